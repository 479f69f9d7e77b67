//! Finding out which goals of a claim can happen, by counterexample-guided abstraction refinement
//! (Clarke and others, CAV 2000; calls are inlined on demand as in Lal, Qadeer and Lahiri, CAV 2012).
//!
//! The first run forgets all that it can. A goal that cannot happen there cannot happen at all. For
//! one that can, the solver's inputs are replayed on constants, and only that makes it a failure. If
//! the replay does not fail, the abstractions that the solver's answer leaned on are refined, and
//! the claim is run again. In the end nothing is forgotten.

mod trial;

use super::abstraction::{Abstraction, Forgotten, Kind, Precision, Workshop};
use super::candidate::Candidate;
use super::claim::Claim;
use super::goal::{Goal, Goals, Sieve, Sifted};
use super::replay::{Replay, Stubs, blended, replay};
use crate::solve::Method;

use crate::source::Span;
use crate::verify::budget::{Budget, Limit};
use crate::verify::execute::{Evaluation, Event, EventKind, Executor, Options, Stop, Trusted};
use crate::verify::inquiry::{Doubt, Example, Inquiry, Question};
use crate::verify::symbolic::{Constant, FALSE, Id, Inputs, Model, Origin, Range, TRUE};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;
use trial::{Task, Trial};

/// After so many refinements, nothing is forgotten.
const MAX_REFINEMENTS: u32 = 16;
/// After so many for its own sake, a candidate that may be broken counts as broken.
const MAX_FOR_CANDIDATE: usize = 3;
/// How often the solver is asked for inputs that keep away from the abstractions, and for how long.
const MAX_DETOURS: usize = 3;
const DETOUR_LIMIT: Duration = Duration::from_millis(500);
/// Once something is refuted, the search for more takes this long, or three times what it has taken.
const MIN_AFTERMATH: Duration = Duration::from_secs(5);
/// A replay has this long, even if the search has used up the budget.
const REPLAY_LIMIT: Duration = Duration::from_millis(500);

/// A run on constants in which a goal happens.
pub struct Failure<'e> {
    pub replay: Replay<'e>,
    /// The inputs that the solver needed for it, without those that only an assumption needs.
    pub needed: FxHashSet<Origin>,
    /// Whether those are all that it needs.
    pub is_explained: bool,
    /// The file of its query.
    pub query: Option<String>,
}

#[derive(Default)]
pub struct Findings<'e> {
    pub failures: IndexMap<Goal, Failure<'e>>,
    /// Goals that can happen, of which no run is wanted: [`Goal::Breaks`] and [`Goal::Reached`].
    pub possible: IndexSet<Goal>,
    /// With `None` for a doubt about the whole run.
    pub doubts: IndexMap<Option<Goal>, Doubt>,
    pub trusted: Trusted,
    pub used_prover: bool,
    /// Candidates that would rule out the failures, and those that the summaries need.
    pub suggestions: IndexSet<Candidate>,
    /// For some candidates that were broken, those that would have kept them from that.
    pub causes: IndexMap<usize, Vec<Candidate>>,
}

pub struct Search<'c, 'e> {
    claim: &'c dyn Claim<'e>,
    workshop: Workshop<'e>,
    budget: Budget,
    findings: Findings<'e>,
    /// Where the first run must not forget. It grows with what the search learns.
    precision: &'c mut Precision,
}

impl<'c, 'e> Search<'c, 'e> {
    pub fn run(
        claim: &'c dyn Claim<'e>,
        workshop: &Workshop<'e>,
        precision: &'c mut Precision,
        budget: Budget,
    ) -> Findings<'e> {
        if workshop.setting.solver.is_solver_only() {
            *precision = Precision::exact();
        }
        let mut tasks = vec![Task {
            precision: precision.clone(),
            ..Task::default()
        }];
        let mut search = Search {
            claim,
            workshop: workshop.clone(),
            budget,
            findings: Findings::default(),
            precision,
        };
        let mut done = 0;
        while let Some(task) = tasks.pop() {
            if task
                .wanted
                .as_ref()
                .is_some_and(|it| it.iter().all(|goal| !search.is_open(goal)))
            {
                continue;
            }
            if search.budget.is_spent() {
                let mut doubt = Doubt::of_budget(&search.budget, &workshop.limits);
                let left = tasks.len() + 1;
                doubt.notes.extend(
                    (left > 1)
                        .then(|| format!("{left} cases of a split were left, after {done} runs")),
                );
                search.findings.doubts.entry(None).or_insert(doubt);
                break;
            }
            done += 1;
            tasks.extend(search.perform(task));
        }
        let Findings {
            doubts, failures, ..
        } = &mut search.findings;
        doubts.retain(|goal, _| goal.as_ref().is_none_or(|it| !failures.contains_key(it)));
        search.findings
    }

    fn is_open(&self, goal: &Goal) -> bool {
        let is_blocked =
            matches!(goal, Goal::Cut(..)) && self.findings.doubts.contains_key(&Some(goal.clone()));
        !is_blocked
            && !self.findings.failures.contains_key(goal)
            && !self.findings.possible.contains(goal)
    }

    /// Gives the tasks that take its place.
    fn perform(&mut self, task: Task) -> Vec<Task> {
        let _span = tracing::debug_span!("trial", name = %self.claim.name(), refinements = task.refinements, exact = task.precision.is_exact).entered();
        let (name, precision) = (self.claim.name(), &task.precision);
        let evaluation = if precision.has_lengths {
            Evaluation::Exact
        } else {
            Evaluation::Smashing
        };
        let inquiry = Inquiry::new(self.workshop.setting, name, self.claim.fixed(), evaluation);
        // Some of the budget is kept for the faults that a run has met by the time it is stopped.
        let mut path = inquiry.path(
            self.budget
                .part(self.budget.left() * if precision.is_exact { 3 } else { 2 } / 4),
        );
        task.case.begin(&mut path, precision.is_exact);
        let host = Rc::new(Abstraction::new(self.workshop.clone(), precision.clone()));
        let mut executor = self.claim.executor(
            path,
            host.clone(),
            Options::unrolling(self.workshop.limits.unroll),
        );
        let ran = self.claim.run(&mut executor).and_then(|own| {
            let mut candidates = host.needs.borrow().clone();
            self.findings.suggestions.extend(candidates.iter().cloned());
            // They serve to rule out faults.
            candidates.retain(|_| !self.claim.is_screening());
            candidates.extend(self.claim.candidates().iter().cloned());
            host.carry(&mut executor, &inquiry, &Vec::from_iter(candidates))
                .map(|()| own)
        });
        if let Err(Stop::Split(conditions)) = &ran {
            let cases = task.case.split(&executor.path, conditions).into_iter();
            return cases
                .map(|case| Task {
                    case,
                    ..task.clone()
                })
                .collect();
        }
        self.findings.trusted.add(&executor.trusted);
        let mut stopped = ran
            .as_ref()
            .err()
            .map(|stop| Doubt::of_stop(stop, &executor, &self.workshop.limits));
        executor.path.budget = self.budget.clone();
        let next = Task {
            wanted: Some(Vec::new()),
            refinements: task.refinements + 1,
            ..task.clone()
        };
        let mut trial = Trial {
            executor,
            inquiry,
            host,
            next,
        };
        let lost =
            self.claim.candidates().iter().enumerate().filter(|it| {
                self.claim.trusts_callees() && trial.host.lost.borrow().contains(it.1)
            });
        self.findings
            .possible
            .extend(lost.map(|it| Goal::Breaks(it.0)));
        let mut goals = self.goals_of(&mut trial.executor, ran.unwrap_or_default());
        goals.retain(|goal, _| !task.settled.contains(goal));
        self.examine_all(&mut trial, &goals);
        let Trial {
            mut executor,
            inquiry,
            mut next,
            ..
        } = trial;
        let wanted = next.wanted.take().unwrap_or_default();
        if let Some(doubt) = stopped.take_if(|it| {
            precision.is_exact || matches!(it.limit, Some(Limit::Memory | Limit::Interrupt))
        }) {
            let doubt = doubt.dumped(inquiry.dump_stop(&mut executor.path, name));
            self.findings.doubts.entry(None).or_insert(doubt);
            return Vec::new();
        }
        // Nothing is known of what lies beyond a cut-off, so nothing has been ruled out there.
        if stopped.is_some() || wanted.iter().any(|it| matches!(it, Goal::Cut(..))) {
            next.settled = task.settled;
        } else if wanted.is_empty() {
            return Vec::new();
        } else {
            next.wanted = Some(wanted);
        }
        if stopped.is_some() || next.refinements > MAX_REFINEMENTS {
            next.precision = Precision::exact();
        } else if !next.precision.has_lengths {
            *self.precision = next.precision.clone();
        }
        vec![next]
    }

    fn goals_of(&self, executor: &mut Executor<'e>, own: Vec<(Goal, Id)>) -> Goals {
        let (mut goals, span) = (Goals::default(), self.claim.name().span);
        for event in executor.path.record.events.clone() {
            if let Some(goal) = Goal::of_event(&event.kind, event.span, &event.site, executor.spec)
            {
                goals
                    .entry(goal)
                    .or_default()
                    .push((self.claim.counts(&event, &mut executor.path), event.span));
            }
        }
        own.into_iter()
            .for_each(|(goal, when)| goals.entry(goal).or_default().push((when, span)));
        goals.retain(|goal, cases| {
            cases.retain(|it| it.0 != FALSE || *goal == Goal::False);
            !cases.is_empty()
        });
        goals
    }

    fn examine_all(&mut self, trial: &mut Trial<'e>, goals: &Goals) {
        let (name, is_exact) = (self.claim.name(), trial.next.precision.is_exact);
        let (mut sieve, share) = (Sieve::new(goals), self.budget.part(self.budget.left() / 3));
        // A hard query is better asked of the exact run, which splits by width.
        let is_final = is_exact
            || trial.executor.path.has_only_constant_sizes()
                && trial.host.forgotten.borrow().len() == 1;
        loop {
            let budget = if is_final {
                self.budget.clone()
            } else {
                share.clone()
            };
            // Candidates lean on much the same calls, so all wait for the run that has looked into them.
            let wanted = trial.next.wanted.get_or_insert_default();
            if wanted.iter().any(|it| matches!(it, Goal::Breaks(_))) {
                return wanted.extend(
                    goals
                        .keys()
                        .filter(|it| self.is_open(it) && !trial.next.settled.contains(it))
                        .cloned(),
                );
            }
            let is_open = |at: usize| goals.get_index(at).is_some_and(|it| self.is_open(it.0));
            let Some(sifted) = sieve.next(
                (&trial.inquiry, &mut trial.executor.path),
                (name, goals),
                is_open,
                &budget,
            ) else {
                return;
            };
            let found: Vec<Goal> = sifted
                .goals
                .iter()
                .filter_map(|it| Some(goals.get_index(*it)?.0.clone()))
                .collect();
            let goal = found[0].clone();
            match &sifted.reply.found {
                Ok(None) => {
                    self.findings.used_prover |= sifted.reply.method == Method::Prover;
                    trial.inquiry.dump(
                        &mut trial.executor.path,
                        &sifted.question(name),
                        &sifted.reply,
                    );
                    trial.next.settled.extend(found);
                }
                _ if matches!(goal, Goal::Reached | Goal::HandsOver(_)) => {
                    _ = self.findings.possible.insert(goal)
                }
                Err(_) if matches!(goal, Goal::Breaks(_)) => {
                    _ = self.findings.possible.insert(goal)
                }
                Ok(Some(_)) => self.examine(trial, goal, sifted, goals),
                Err(_) if !is_final && !self.budget.is_spent() => trial.refine_all(goal),
                Err(why) => {
                    let file = trial.inquiry.dump(
                        &mut trial.executor.path,
                        &sifted.question(name),
                        &sifted.reply,
                    );
                    let doubt = Doubt::of_query(why.clone(), &self.budget, &self.workshop.limits)
                        .with_profile(&trial.executor);
                    let doubt = match goal {
                        Goal::Fault(place) => {
                            doubt.at(place, "the solver could not tell whether this can fail")
                        }
                        Goal::Cut(_, place) => doubt.at(
                            place,
                            "the solver could not tell whether this is within bounds",
                        ),
                        _ => doubt,
                    };
                    self.findings
                        .doubts
                        .entry(Some(goal))
                        .or_insert(doubt.dumped(file));
                }
            }
        }
    }

    /// Follows up inputs under which `goal` happens in a run that may have forgotten something.
    fn examine(&mut self, trial: &mut Trial<'e>, goal: Goal, mut sifted: Sifted, goals: &Goals) {
        let name = self.claim.name();
        let (happens, mut avoided) = (
            sifted
                .question(name)
                .condition(&mut trial.executor.path.terms),
            FALSE,
        );
        let (mut suspects, mut doubt) = (None, None);
        for _ in 0..=MAX_DETOURS {
            let Ok(Some(example)) = &sifted.reply.found else {
                break;
            };
            let (mut leaned_on, needed) = trial.leaned_on(happens, example);
            if matches!(goal, Goal::Breaks(_)) {
                self.drop_unpromising(trial, &mut leaned_on);
                leaned_on.retain(|_| !self.claim.is_expendable(&goal));
            }
            if matches!(goal, Goal::Breaks(_))
                && (leaned_on.is_empty()
                    || trial.next.asked.iter().filter(|it| **it == goal).count()
                        >= MAX_FOR_CANDIDATE)
            {
                if self.claim.suggests()
                    && let Goal::Breaks(number) = goal
                {
                    let causes = trial.against(&goal, happens, &example.model);
                    self.findings.causes.insert(number, causes);
                }
                self.findings.possible.insert(goal);
                self.note_broken(trial, example, goals);
                for variant in trial.variants(example, &needed) {
                    self.note_broken(trial, &variant, goals);
                }
                return;
            }
            let stubs = self.stubs(trial, &example.model);
            let mut replayed = self.replay(example.inputs.clone(), &stubs);
            if self.claim.allows_stubs()
                && leaned_on
                    .iter()
                    .any(|it| !trial.host.forgotten.borrow()[*it].is_early)
            {
                self.drop_early(trial, &mut leaned_on);
            }
            if !replayed.goals.contains(&goal) && !leaned_on.is_empty() && suspects.is_none() {
                replayed = self
                    .borrow_witness(trial, (&goal, happens), example)
                    .unwrap_or(replayed);
            }
            if replayed.goals.contains(&goal)
                && (replayed.doubt.is_none() || matches!(goal, Goal::Cut(..)))
            {
                let failure = Failure {
                    replay: replayed,
                    needed,
                    is_explained: leaned_on.is_empty(),
                    query: None,
                };
                return self.confirm(trial, goal, sifted, failure);
            }
            let is_opaque = trial
                .executor
                .path
                .happens(|it| matches!(it.kind, EventKind::Opaque(_)));
            let terms = &mut trial.executor.path.terms;
            let entered = leaned_on
                .iter()
                .map(|it| trial.host.forgotten.borrow()[*it].entered)
                .filter(|it| *it != TRUE);
            let more = terms.any(
                entered
                    .chain([avoided])
                    .chain(replayed.doubt.as_ref().map(|_| is_opaque)),
            );
            suspects.get_or_insert_with(|| (leaned_on, example.model.clone()));
            doubt = doubt.or(replayed.doubt);
            if more == avoided || matches!(goal, Goal::Breaks(_)) {
                break;
            }
            avoided = more;
            let cases = [(terms.and_not(happens, avoided), name.span)];
            let budget = if is_opaque == FALSE {
                self.budget.part(DETOUR_LIMIT)
            } else {
                self.budget.part(self.budget.left() / 2)
            };
            let reply = trial.inquiry.ask(
                &mut trial.executor.path,
                &Question {
                    subject: name,
                    purpose: sifted.purpose,
                    cases: &cases,
                },
                &budget,
            );
            if !matches!(reply.found, Ok(Some(_))) {
                break;
            }
            sifted.reply = reply;
        }
        let (mut leaned_on, model) = suspects.unwrap_or_default();
        let is_spared = self.spare_witnessed(trial, &goal, &mut leaned_on);
        trial.next.asked.push(goal.clone());
        if !trial.refine(&goal, leaned_on, &model, (doubt.is_none(), !is_spared)) {
            let file = trial.inquiry.dump(
                &mut trial.executor.path,
                &sifted.question(name),
                &sifted.reply,
            );
            let is_own = |it: &&Event| {
                Goal::of_event(&it.kind, it.span, &it.site, trial.executor.spec).as_ref()
                    == Some(&goal)
            };
            let own = trial
                .executor
                .path
                .record
                .events
                .iter()
                .find(is_own)
                .and_then(|it| Doubt::of_event(it, &self.workshop.limits));
            self.findings
                .doubts
                .entry(Some(goal))
                .or_insert(own.or(doubt).unwrap_or_else(Doubt::of_replay).dumped(file));
        }
    }

    /// A replay in which `goal` happens, with the help of what has led another result to the same place.
    fn borrow_witness(
        &self,
        trial: &mut Trial<'e>,
        (goal, happens): (&Goal, Id),
        example: &Example,
    ) -> Option<Replay<'e>> {
        let Goal::Fault(place) = goal else {
            return None;
        };
        let witnesses = Some(self.witnesses(*place)).filter(|it| !it.is_empty())?;
        let simpler = trial
            .inquiry
            .shrunk(&mut trial.executor.path, happens, example)?;
        let stubs = self.stubs(trial, &simpler.model);
        let guesses = witnesses.iter().flat_map(|it| blended(&simpler.inputs, it));
        guesses
            .map(|it| self.replay(it, &stubs))
            .find(|it| it.goals.contains(goal) && it.doubt.is_none())
    }

    fn replay(&self, inputs: Inputs, stubs: &Rc<Stubs>) -> Replay<'e> {
        let budget = self.budget.at_least(REPLAY_LIMIT);
        replay(
            self.claim,
            &self.workshop,
            (inputs, stubs.clone()),
            budget.part(REPLAY_LIMIT.max(self.budget.left() / 4)),
        )
    }

    /// Dropping a candidate is always safe, so it needs no replay. All that the example breaks go.
    fn note_broken(&mut self, trial: &mut Trial<'e>, example: &Example, goals: &Goals) {
        let others: Vec<(&Goal, Id)> = goals
            .iter()
            .filter(|it| matches!(it.0, Goal::Breaks(_)) && self.is_open(it.0))
            .map(|it| (it.0, it.1[0].0))
            .collect();
        let values = trial.executor.path.terms.evaluate(
            &others.iter().map(|it| it.1).collect::<Vec<_>>(),
            &example.model,
        );
        let fallen: Vec<(&Goal, Id)> = others
            .into_iter()
            .zip(values)
            .filter(|it| it.1 == TRUE)
            .map(|it| it.0)
            .collect();
        let mut is_real = |whens: &[Id]| {
            let all = trial.executor.path.terms.all(whens.iter().copied());
            let mut leaned_on = trial.leaned_on(all, example).0;
            self.drop_unpromising(trial, &mut leaned_on);
            leaned_on.is_empty()
        };
        let are_all_real =
            fallen.is_empty() || is_real(&fallen.iter().map(|it| it.1).collect::<Vec<_>>());
        let real: Vec<Goal> = fallen
            .iter()
            .filter(|it| {
                are_all_real
                    || self.claim.is_expendable(it.0)
                    || fallen.len() > 1 && is_real(&[it.1])
            })
            .map(|it| it.0.clone())
            .collect();
        self.findings.possible.extend(real);
    }

    fn stubs(&self, trial: &mut Trial<'e>, model: &Model) -> Rc<Stubs> {
        Rc::new(if self.claim.allows_stubs() {
            trial.stubs(model)
        } else {
            Stubs::default()
        })
    }

    /// Keeps the abstractions that are worth a look for the sake of a candidate. Loops, and calls
    /// that use memory, are dear, and have been asked what they keep.
    fn drop_unpromising(&self, trial: &Trial<'e>, abstractions: &mut Vec<usize>) {
        let is_dear = |it: &Forgotten| it.kind != Kind::Call || self.uses_memory(it);
        self.drop_early(trial, abstractions);
        abstractions.retain(|it| {
            !(self.claim.is_screening() && is_dear(&trial.host.forgotten.borrow()[*it]))
        });
    }

    fn uses_memory(&self, forgotten: &Forgotten) -> bool {
        let (spec, call) = (
            self.workshop.setting.spec,
            forgotten
                .site
                .calls()
                .next()
                .filter(|_| forgotten.kind == Kind::Call),
        );
        call.and_then(|it| spec.env.functions.get(&it.1))
            .is_some_and(|it| spec.footprint(*it).uses_memory)
    }

    /// A witness may serve for the call that fails, once the way to that call is right.
    fn spare_witnessed(
        &self,
        trial: &Trial<'e>,
        goal: &Goal,
        abstractions: &mut Vec<usize>,
    ) -> bool {
        let has_witness = matches!(goal, Goal::Fault(place) if !self.witnesses(*place).is_empty());
        let is_on_way = |it: &usize| !self.uses_memory(&trial.host.forgotten.borrow()[*it]);
        let is_spared = has_witness && abstractions.iter().any(is_on_way);
        abstractions.retain(|it| !is_spared || is_on_way(it));
        is_spared
    }

    /// Which there are depends on the order of the results, so none is used under a limit on work.
    fn witnesses(&self, place: Span) -> Vec<Arc<Inputs>> {
        let all = self
            .workshop
            .limits
            .work
            .is_none()
            .then(|| self.workshop.summaries.witnesses(place));
        all.unwrap_or_default()
    }

    fn drop_early(&self, trial: &Trial<'e>, abstractions: &mut Vec<usize>) {
        abstractions
            .retain(|it| !(self.claim.is_focused() && trial.host.forgotten.borrow()[*it].is_early));
    }

    /// Records a goal that has happened in a replay, with inputs as simple as they can be made.
    fn confirm(
        &mut self,
        trial: &mut Trial<'e>,
        goal: Goal,
        mut sifted: Sifted,
        mut failure: Failure<'e>,
    ) {
        let name = self.claim.name();
        if let Goal::Breaks(_) = goal {
            let broken = failure
                .replay
                .goals
                .into_iter()
                .filter(|it| matches!(it, Goal::Breaks(_)));
            return self.findings.possible.extend(broken);
        }
        let happens = sifted
            .question(name)
            .condition(&mut trial.executor.path.terms);
        if let Ok(Some(example)) = &mut sifted.reply.found {
            if let Some(simpler) = trial
                .inquiry
                .shrunk(&mut trial.executor.path, happens, example)
            {
                let stubs = self.stubs(trial, &simpler.model);
                let replayed = self.replay(simpler.inputs.clone(), &stubs);
                if replayed.goals.contains(&goal) && replayed.doubt == failure.replay.doubt {
                    (failure.replay, failure.needed) =
                        (replayed, trial.leaned_on(happens, &simpler).1);
                    *example = simpler;
                }
            }
            if self.claim.suggests() {
                self.findings
                    .suggestions
                    .extend(trial.against(&goal, happens, &example.model));
            }
        }
        failure.query = trial.inquiry.dump(
            &mut trial.executor.path,
            &sifted.question(name),
            &sifted.reply,
        );
        match failure.replay.doubt.take() {
            Some(doubt) => drop(
                self.findings
                    .doubts
                    .insert(Some(goal), doubt.dumped(failure.query)),
            ),
            None => {
                if let Goal::Fault(place) = goal {
                    let mut state = failure.replay.source.given.borrow().clone();
                    state.retain(|key, value| {
                        matches!(key.origin, Origin::Register(_) | Origin::Byte(..))
                            && *value != Constant::least(value.sort(), &Range::ALL)
                    });
                    self.workshop.summaries.add_witness(place, state);
                }
                if self.findings.failures.is_empty() {
                    self.budget = self.budget.part(MIN_AFTERMATH.max(3 * self.budget.used()));
                }
                self.findings.failures.insert(goal, failure);
            }
        }
    }
}
