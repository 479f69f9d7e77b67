//! Finding out which goals of a claim can happen, by counterexample-guided abstraction refinement
//! (Clarke and others, CAV 2000; calls are inlined on demand as in Lal, Qadeer and Lahiri, CAV 2012).
//!
//! The first run forgets all that it can. A goal that cannot happen there cannot happen at all. For
//! one that can, the solver's inputs are replayed on constants, and only that makes it a failure. If
//! the replay does not fail, the abstractions that the solver's answer leaned on are refined, and
//! the claim is run again. In the end nothing is forgotten.

use super::abstraction::{Abstraction, Kind, Precision, Workshop};
use super::candidate::Candidate;
use super::goal::{Goal, Goals, Sieve, Sifted};
use crate::solve::Method;
use crate::source::Name;
use crate::verify::budget::{Budget, Limit};
use crate::verify::execute::{
    Evaluation, Event, EventKind, Executor, Host, Options, Path, Plain, Run, Stop, Trusted,
};
use crate::verify::inquiry::{Case, Constants, Doubt, Example, Inquiry, Question};
use crate::verify::symbolic::{FALSE, Id, Inputs, Model, Origin, TRUE};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::time::Duration;

/// After so many refinements, nothing is forgotten.
const MAX_REFINEMENTS: u32 = 16;
/// After so many, a candidate that may be broken counts as broken.
const MAX_FOR_CANDIDATE: u32 = 3;
/// How often the solver is asked for inputs that keep away from the abstractions, and for how long.
const MAX_DETOURS: usize = 3;
const DETOUR_LIMIT: Duration = Duration::from_millis(500);
/// Once something is refuted, the search for more takes this long, or three times what it has taken.
const MIN_AFTERMATH: Duration = Duration::from_secs(5);
/// A replay has this long, even if the search has used up the budget.
const REPLAY_LIMIT: Duration = Duration::from_millis(500);

/// Something to prove of one run.
pub trait Claim<'e> {
    fn name(&self) -> Name;

    /// The inputs that it fixes.
    fn fixed(&self) -> Inputs {
        Inputs::default()
    }

    /// A new executor for it, whose host passes on to `inner` what it does not care about.
    fn executor(
        &self,
        path: Path<'e>,
        inner: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Executor<'e>;

    /// Gives its goals, besides the faults and the cut-offs.
    fn run(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>>;

    /// When an event of its run counts against it.
    fn counts(&self, event: &Event, _: &mut Path<'e>) -> Id {
        event.when
    }

    /// What it knows of the state at the start, and may need later on.
    fn candidates(&self) -> &[Candidate] {
        &[]
    }

    /// Whether candidates are wanted that would rule out what is found.
    fn suggests(&self) -> bool {
        false
    }

    /// Whether it is about one instruction, for which what is fetched may as well be arbitrary.
    fn is_focused(&self) -> bool {
        false
    }

    /// Whether a candidate that a callee does not keep counts as broken, with no look inside.
    fn trusts_callees(&self) -> bool {
        false
    }
}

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

pub struct Replay<'e> {
    pub executor: Executor<'e>,
    pub source: Rc<Constants>,
    /// The goals that have happened.
    pub goals: Vec<Goal>,
    /// Why the run shows nothing, if it does not.
    pub doubt: Option<Doubt>,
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

#[derive(Clone, Default)]
struct Task {
    case: Case,
    precision: Precision,
    /// The goals that a coarser run has ruled out in this case.
    settled: FxHashSet<Goal>,
    /// The goals for whose sake it runs, if it is a refinement.
    wanted: Option<Vec<Goal>>,
    refinements: u32,
}

/// One symbolic run, while its goals are looked at.
struct Trial<'e> {
    executor: Executor<'e>,
    inquiry: Rc<Inquiry<'e>>,
    host: Rc<Abstraction<'e>>,
    /// The run that follows it, if one is needed.
    next: Task,
}

pub struct Search<'c, 'e> {
    claim: &'c dyn Claim<'e>,
    workshop: Workshop<'e>,
    budget: Budget,
    findings: Findings<'e>,
    /// Where the first run must not forget. It grows with what the search learns.
    precision: &'c mut Precision,
}

/// Runs a claim on constants.
pub fn replay<'e>(
    claim: &dyn Claim<'e>,
    workshop: &Workshop<'e>,
    inputs: Inputs,
    budget: Budget,
) -> Replay<'e> {
    let (source, limits) = (Constants::new(inputs, None), &*workshop.limits);
    let mut executor = claim.executor(
        source.path(budget, claim.name().span),
        Rc::new(Plain),
        Options::unrolling(limits.unroll),
    );
    let (mut goals, mut doubt) = (Vec::new(), None);
    match claim.run(&mut executor) {
        Ok(own) => goals.extend(own.into_iter().filter(|it| it.1 == TRUE).map(|it| it.0)),
        Err(stop) => doubt = Some(Doubt::of_stop(&stop, &executor, limits)),
    }
    for event in executor.path.record.events.clone() {
        doubt = doubt.or_else(|| Doubt::of_event(&event, limits));
        if claim.counts(&event, &mut executor.path) == TRUE {
            goals.extend(Goal::of_event(
                &event.kind,
                event.span,
                &event.site,
                executor.spec,
            ));
        }
    }
    if !executor.path.record.assumptions.is_empty() {
        (goals, doubt) = (Vec::new(), Some(Doubt::of_replay()));
    }
    Replay {
        executor,
        source,
        goals,
        doubt,
    }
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
                self.drop_early(trial, &mut leaned_on);
            }
            if matches!(goal, Goal::Breaks(_))
                && (leaned_on.is_empty() || trial.next.refinements > MAX_FOR_CANDIDATE)
            {
                if self.claim.suggests()
                    && let Goal::Breaks(number) = goal
                {
                    let causes = trial.against(&goal, happens, &example.model);
                    self.findings.causes.insert(number, causes);
                }
                return self.note_broken(trial, goal, example, goals);
            }
            let replayed = self.replay(example.inputs.clone());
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
        let (leaned_on, model) = suspects.unwrap_or_default();
        if !trial.refine(&goal, leaned_on, &model, doubt.is_none()) {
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

    fn replay(&self, inputs: Inputs) -> Replay<'e> {
        let budget = self.budget.at_least(REPLAY_LIMIT);
        replay(
            self.claim,
            &self.workshop,
            inputs,
            budget.part(REPLAY_LIMIT.max(self.budget.left() / 4)),
        )
    }

    /// Dropping a candidate is always safe, so it needs no replay. The others that fall with it go too.
    fn note_broken(&mut self, trial: &mut Trial<'e>, goal: Goal, example: &Example, goals: &Goals) {
        self.findings.possible.insert(goal);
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
            self.drop_early(trial, &mut leaned_on);
            leaned_on.is_empty()
        };
        let are_all_real = is_real(&fallen.iter().map(|it| it.1).collect::<Vec<_>>());
        let real: Vec<Goal> = fallen
            .iter()
            .filter(|it| are_all_real || fallen.len() > 1 && is_real(&[it.1]))
            .map(|it| it.0.clone())
            .collect();
        self.findings.possible.extend(real);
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
                let replayed = self.replay(simpler.inputs.clone());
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
                if self.findings.failures.is_empty() {
                    self.budget = self.budget.part(MIN_AFTERMATH.max(3 * self.budget.used()));
                }
                self.findings.failures.insert(goal, failure);
            }
        }
    }
}

impl Trial<'_> {
    /// The abstractions whose forgotten values make `happens` true in the example, and the other
    /// inputs that do so outside of assumptions.
    fn leaned_on(&mut self, happens: Id, example: &Example) -> (Vec<usize>, FxHashSet<Origin>) {
        let path = &mut self.executor.path;
        let nodes = path.terms.reachable(&[happens]);
        let (mut values, terms) = (path.terms.values(&nodes, &example.model), &path.terms);
        let mut is_vague = FxHashSet::default();
        for &id in &nodes {
            let is_forgotten =
                matches!(terms.key(id), Some(key) if matches!(key.origin, Origin::Forgotten(_)));
            if is_forgotten
                || terms
                    .as_apply(id)
                    .is_some_and(|it| it.1.iter().any(|it| is_vague.contains(it)))
            {
                is_vague.insert(id);
            }
        }
        let origins = |inputs: Vec<Id>| {
            inputs
                .into_iter()
                .filter_map(|it| Some(terms.key(it)?.origin.clone()))
        };
        let cost = |id: Id| u32::from(is_vague.contains(&id));
        let number = |origin: Origin| {
            if let Origin::Forgotten(number) = origin {
                Some(number as usize)
            } else {
                None
            }
        };
        let leaned_on: IndexSet<usize> = origins(terms.justification(&[happens], &values, cost))
            .filter_map(number)
            .collect();
        values.retain(|id, _| !path.is_assumption(*id));
        // The case of a split has put constants in the place of its inputs.
        let of_case = terms.reachable(path.case.conditions.as_deref().unwrap_or_default());
        (
            leaned_on.into_iter().collect(),
            origins(terms.justification(&[happens], &values, cost))
                .chain(origins(of_case))
                .collect(),
        )
    }

    /// Candidates that would rule out how `goal` happens in the model.
    fn against(&mut self, goal: &Goal, happens: Id, model: &Model) -> Vec<Candidate> {
        let (when, test) = self
            .event_of(goal, model)
            .map_or((happens, TRUE), |it| (it.when, it.test));
        Candidate::against((when, test), model, &mut self.executor)
    }

    /// The event of `goal` that happens in the model.
    fn event_of(&mut self, goal: &Goal, model: &Model) -> Option<Event> {
        let Executor { path, spec, .. } = &mut self.executor;
        let events =
            path.record.events.iter().filter(|it| {
                Goal::of_event(&it.kind, it.span, &it.site, spec).as_ref() == Some(goal)
            });
        let events: Vec<Event> = events.cloned().collect();
        let values = path
            .terms
            .evaluate(&events.iter().map(|it| it.when).collect::<Vec<_>>(), model);
        events
            .into_iter()
            .zip(values)
            .find(|it| it.1 == TRUE)
            .map(|it| it.0)
    }

    fn refine_all(&mut self, goal: Goal) {
        self.next.precision = Precision::exact();
        self.next.wanted.get_or_insert_default().push(goal);
    }

    /// Asks for a more precise run. Gives `false` if that could not help. If the model leaned on
    /// nothing and its replay `went_astray`, something that was forgotten on its way is to blame.
    fn refine(
        &mut self,
        goal: &Goal,
        mut suspects: Vec<usize>,
        model: &Model,
        went_astray: bool,
    ) -> bool {
        if self.host.is_exact() {
            return false;
        }
        let forgotten = self.host.forgotten.borrow().clone();
        // A cut-off may be the work of an abstraction that left no trace in its condition.
        if suspects.is_empty() && (went_astray || matches!(goal, Goal::Cut(..))) {
            let entered = self.executor.path.terms.evaluate(
                &forgotten.iter().map(|it| it.entered).collect::<Vec<_>>(),
                model,
            );
            suspects = (0..forgotten.len())
                .filter(|it| entered[*it] == TRUE && forgotten[*it].kind != Kind::Elements)
                .collect();
            if suspects.is_empty() || matches!(goal, Goal::Cut(..)) {
                self.refine_all(goal.clone());
                return true;
            }
        }
        if suspects.is_empty() {
            return false;
        }
        if *goal == Goal::False {
            self.refine_all(goal.clone());
            return true;
        }
        // Lengths multiply the runs, so they come last.
        if suspects
            .iter()
            .any(|it| forgotten[*it].kind != Kind::Elements)
        {
            suspects.retain(|it| forgotten[*it].kind != Kind::Elements);
        }
        let places = || {
            suspects
                .iter()
                .map(|it| {
                    forgotten[*it]
                        .site
                        .hops()
                        .next()
                        .map(|it| self.inquiry.line_of(it.span()))
                })
                .collect::<Vec<_>>()
        };
        tracing::debug!(suspects = ?places(), "refining");
        suspects
            .iter()
            .for_each(|it| self.next.precision.refine(&forgotten[*it]));
        if let Some(event) = self.event_of(goal, model) {
            self.next.precision.inline(&event.site);
        }
        self.next.wanted.get_or_insert_default().push(goal.clone());
        true
    }
}
