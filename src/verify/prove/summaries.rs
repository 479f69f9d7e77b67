//! Making each summary once, for all results and threads.
//!
//! A summary depends on its context alone, and each result is charged for the work of those that it
//! uses. So a verdict under `--max-work` does not depend on which thread made them.

use super::abstraction::{Abstraction, Library, Precision, Workshop};
use super::candidate::Candidate;
use super::claim::Claim;
use super::compress::Compressor;
use super::goal::{Goal, Goals, Sieve};
use super::search::Search;
use super::summary::{Context, Entry, Hazard, HazardKind, Summary};
use crate::refine::env::FunctionId;
use crate::source::{Name, Span};
use crate::verify::budget::Budget;
use crate::verify::execute::{
    Cut, Ending, Evaluation, Event, EventKind, Executor, Fault, Host, Options, Path, Run, Scope,
    State, Stop,
};
use crate::verify::inquiry::Inquiry;
use crate::verify::specification::Specification;
use crate::verify::symbolic::{FALSE, Formula, Id, Inputs, Model, TRUE, Value};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

/// A call of fewer steps than this is run each time, which loses nothing.
const MIN_STEPS: u64 = 1500;
/// What the run for one summary may take, and each stage of its queries.
const RUN_LIMIT: Duration = Duration::from_secs(8);
const QUERY_LIMIT: Duration = Duration::from_secs(6);
/// How long it may take to show that one candidate rules a fault out, and how large a new one may be.
const GUARD_LIMIT: Duration = Duration::from_millis(800);
const MAX_MINED: usize = 36;
const MAX_WITNESSES: usize = 4;
/// How long a thread sleeps while another makes the summary that it needs.
const WAIT: Duration = Duration::from_millis(1);

#[derive(Default)]
pub struct Summaries {
    slots: Mutex<FxHashMap<Context, Arc<Slot>>>,
    witnesses: Mutex<FxHashMap<Span, Vec<Arc<Inputs>>>>,
    /// Where it has proved necessary to look, to see what each function keeps.
    precisions: Mutex<FxHashMap<FunctionId, Precision>>,
}

/// The thread that makes an entry holds this lock meanwhile.
type Slot = Mutex<Option<Arc<Entry>>>;

const ILL_CALLED: &str = "a call whose arguments do not have their types";

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for a lock for as long as the budget lasts.
fn locked_within<'m, T>(mutex: &'m Mutex<T>, budget: &Budget) -> Run<MutexGuard<'m, T>> {
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::Poisoned(guard)) => return Ok(guard.into_inner()),
            Err(TryLockError::WouldBlock) if budget.is_spent() => return Err(Stop::OutOfBudget),
            Err(TryLockError::WouldBlock) => std::thread::sleep(WAIT),
        }
    }
}

/// A run of a callee on all the arguments and registers of a context.
struct Generalised<'e> {
    name: Name,
    executor: Executor<'e>,
    inquiry: Rc<Inquiry<'e>>,
    host: Rc<Abstraction<'e>>,
    start: State,
    ending: Ending,
}

impl Library for Summaries {
    fn witnesses(&self, place: Span) -> Vec<Arc<Inputs>> {
        locked(&self.witnesses)
            .get(&place)
            .cloned()
            .unwrap_or_default()
    }

    fn add_witness(&self, place: Span, inputs: Inputs) {
        let mut all = locked(&self.witnesses);
        let own = all.entry(place).or_default();
        own.extend((own.len() < MAX_WITNESSES).then(|| inputs.into()));
    }

    fn entry<'e>(
        &self,
        context: Context,
        workshop: &Workshop<'e>,
        budget: &Budget,
    ) -> Run<Arc<Entry>> {
        let slot = locked(&self.slots)
            .entry(context.clone())
            .or_default()
            .clone();
        let mut slot = locked_within(&slot, budget)?;
        if let Some(entry) = &*slot {
            return Ok(entry.clone());
        }
        let workshop = workshop.for_summary_of(context.function);
        Ok(slot
            .insert(make(context, &workshop, budget)?.into())
            .clone())
    }

    fn kept<'e>(
        &self,
        entry: &Entry,
        candidates: &[&Candidate],
        workshop: &Workshop<'e>,
        budget: &Budget,
    ) -> Run<Vec<bool>> {
        let mut kept = locked_within(&entry.kept, budget)?;
        let new: Vec<Candidate> = candidates
            .iter()
            .filter(|it| !kept.contains_key(**it))
            .map(|it| (*it).clone())
            .collect();
        if !new.is_empty() {
            let claim = Keeps {
                spec: workshop.setting.spec,
                context: &entry.context,
                candidates: &new,
            };
            let _span =
                tracing::debug_span!("keeps", name = %claim.name(), count = new.len()).entered();
            let workshop = workshop.for_summary_of(entry.context.function);
            let (function, is_shared) = (entry.context.function, workshop.limits.work.is_none());
            let mut precision = locked(&self.precisions)
                .get(&function)
                .cloned()
                .unwrap_or_default();
            let found = Search::run(
                &claim,
                &workshop,
                &mut precision,
                budget.separate(work_limit(&workshop)),
            );
            if is_shared {
                locked(&self.precisions)
                    .entry(function)
                    .or_default()
                    .add(&precision);
            }
            if budget.is_spent() {
                return Err(Stop::OutOfBudget);
            }
            let is_kept =
                |at: usize| found.doubts.is_empty() && !found.possible.contains(&Goal::Breaks(at));
            kept.extend(
                new.iter()
                    .enumerate()
                    .map(|(at, it)| (it.clone(), is_kept(at))),
            );
        }
        Ok(candidates.iter().map(|it| kept[*it]).collect())
    }
}

fn work_limit(workshop: &Workshop<'_>) -> Duration {
    let most = RUN_LIMIT + 2 * QUERY_LIMIT;
    workshop
        .limits
        .work
        .map_or(most, |it| most.min(Duration::from_secs_f64(it)))
}

fn make(context: Context, workshop: &Workshop<'_>, outer: &Budget) -> Run<Entry> {
    let (budget, name) = (
        outer.separate(work_limit(workshop)),
        workshop.setting.spec.env.signature(context.function).name,
    );
    let _span = tracing::debug_span!("summary", %name).entered();
    let inquiry = Inquiry::new(
        workshop.setting,
        name,
        Inputs::default(),
        Evaluation::Smashing,
    );
    let host = Rc::new(Abstraction::new(workshop.clone(), Precision::default()));
    let mut executor = workshop.setting.executor(
        inquiry.path(budget.part(RUN_LIMIT)),
        host.clone(),
        &workshop.limits,
    );
    let summary = generalise(&context, &mut executor).and_then(|(start, ending)| {
        // What a callee assumes must reach its caller in full.
        let is_worth = executor.path.steps >= MIN_STEPS && executor.trusted.assumptions.is_empty();
        executor.path.budget = budget.clone();
        is_worth
            .then(|| {
                Generalised {
                    name,
                    executor,
                    inquiry,
                    host: host.clone(),
                    start,
                    ending,
                }
                .summarise(&budget)
            })
            .transpose()
    });
    // What the caller's own limit has cut short would be a poor summary for the others.
    if outer.is_spent() {
        return Err(Stop::OutOfBudget);
    }
    let consulted = host.consulted.take().into_values().collect();
    Ok(Entry {
        context,
        summary: summary.ok().flatten(),
        cost: budget.spent().steps,
        consulted,
        kept: Mutex::default(),
    })
}

/// Runs a callee on all the arguments and registers of a context. Gives the state that it starts in.
fn generalise<'e>(context: &Context, executor: &mut Executor<'e>) -> Run<(State, Ending)> {
    let (scheme, mut ran) = (&executor.spec.env.signature(context.function).scheme, None);
    executor.attempt(|executor| {
        let arguments = context.enter(executor)?;
        let start = executor.snapshot();
        let call = |executor: &mut Executor<'e>| {
            // The signature is not believed: each caller shows that its arguments meet it.
            for fact in Scope::new(executor).precondition(scheme, &arguments)? {
                let fails = executor.path.terms.not(fact);
                executor.path.unsupported_if(fails, ILL_CALLED)?;
            }
            executor.run_body(context.function, &arguments)
        };
        ran = Some((start, executor.ending(call)?));
        Ok(Value::Unit)
    })?;
    ran.ok_or(Stop::TooLarge)
}

/// That the calls of a context keep some candidates.
struct Keeps<'a, 'e> {
    spec: &'e Specification<'e>,
    context: &'a Context,
    candidates: &'a [Candidate],
}

impl<'e> Claim<'e> for Keeps<'_, 'e> {
    fn name(&self) -> Name {
        self.spec.env.signature(self.context.function).name
    }

    fn executor(
        &self,
        path: Path<'e>,
        inner: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Executor<'e> {
        Executor::new(self.spec, path, inner, options)
    }

    fn run(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>> {
        let (start, ending) = generalise(self.context, executor)?;
        let (lives, mut goals) = (
            executor.path.terms.or(ending.returns, ending.throws),
            Vec::new(),
        );
        for (at, candidate) in self.candidates.iter().enumerate() {
            let (before, after) = (
                candidate.holds(executor, &start)?,
                candidate.holds(executor, &ending.state)?,
            );
            let breaks = executor.path.terms.and_not(before, after);
            goals.push((Goal::Breaks(at), executor.path.terms.and(lives, breaks)));
        }
        Ok(goals)
    }

    /// The summary has the faults and the precondition. Beyond any other cut-off, the state is unknown.
    fn counts(&self, event: &Event, _: &mut Path<'e>) -> Id {
        match &event.kind {
            EventKind::Cut(cut) if *cut != Cut::Unsupported(ILL_CALLED) => event.when,
            _ => FALSE,
        }
    }

    fn candidates(&self) -> &[Candidate] {
        self.candidates
    }

    fn trusts_callees(&self) -> bool {
        true
    }
}

impl Generalised<'_> {
    /// The faults, cut-offs and throws, by where they stand.
    fn events(&self) -> IndexMap<(HazardKind, Span), Vec<Event>> {
        let thrown = self.ending.origins.iter().map(|it| {
            let kind = EventKind::Fault(Fault::Uncaught, None);
            (
                HazardKind::Throw,
                Event {
                    when: it.when,
                    test: TRUE,
                    span: it.span,
                    site: it.site.clone(),
                    kind,
                    world: None,
                },
            )
        });
        let failed =
            self.executor
                .path
                .record
                .events
                .iter()
                .filter_map(|event| match &event.kind {
                    EventKind::Fault(fault, _) => Some((HazardKind::Fault(*fault), event.clone())),
                    EventKind::Cut(cut) => Some((HazardKind::Cut(cut.clone()), event.clone())),
                    _ => None,
                });
        let mut groups = IndexMap::<_, Vec<Event>>::new();
        for (kind, event) in failed.chain(thrown).filter(|it| it.1.when != FALSE) {
            let place = if let HazardKind::Cut(_) = kind {
                event.span
            } else {
                self.executor.spec.place_of(event.span, &event.site)
            };
            groups.entry((kind, place)).or_default().push(event);
        }
        groups
    }

    fn summarise(mut self, budget: &Budget) -> Run<Summary> {
        let needs: Vec<Candidate> = self.host.needs.take().into_iter().collect();
        self.host.carry(&mut self.executor, &self.inquiry, &needs)?;
        let groups = self.events();
        // Only the places of the goals count here, so each gets a name of its own.
        let cases = |events: &Vec<Event>| events.iter().map(|it| (it.when, it.span)).collect();
        let goals: Goals = groups
            .values()
            .enumerate()
            .map(|(at, events)| (Goal::Breaks(at), cases(events)))
            .collect();
        let (mut sieve, mut possible, limit) =
            (Sieve::new(&goals), Vec::new(), budget.part(QUERY_LIMIT));
        while let Some(sifted) = sieve.next(
            (&self.inquiry, &mut self.executor.path),
            (self.name, &goals),
            |_| true,
            &limit,
        ) {
            match sifted.reply.found {
                Ok(None) => {}
                found => possible.push((sifted.goals[0], found.ok().flatten().map(|it| it.model))),
            }
        }
        possible.sort_by_key(|it| it.0);
        let examples: Vec<&Event> = possible
            .iter()
            .map(|(at, model)| self.example(&groups[*at], model.as_ref()))
            .collect();
        let (limit, mut unless) = (budget.part(QUERY_LIMIT), Vec::new());
        for ((at, model), event) in possible.iter().zip(&examples) {
            let mut guards = self.guards(&groups[*at], &needs, &limit)?;
            if guards.is_empty() {
                let mut mined = self.mine(event, model.as_ref());
                mined.retain(|it| !needs.contains(it));
                guards = self.guards(&groups[*at], &mined, &limit)?;
            }
            unless.push(guards);
        }

        let mut compressor = Compressor::new(&mut self.executor.path);
        let hazard = |((at, _), (event, unless)): (&(usize, _), (&Event, _))| Hazard {
            kind: groups
                .get_index(*at)
                .map_or(HazardKind::Throw, |it| it.0.0.clone()),
            span: Some(event.span).filter(|it| *it != self.name.span),
            site: event.site.below_outermost(),
            condition: compressor
                .condition(&groups[*at].iter().map(|it| it.when).collect::<Vec<_>>()),
            unless,
        };
        let hazards = possible
            .iter()
            .zip(examples.into_iter().zip(unless))
            .map(hazard)
            .collect();
        let Ending {
            returns,
            result,
            throws,
            exception,
            state,
            ..
        } = &self.ending;
        let written = state
            .registers
            .iter()
            .filter(|it| self.start.registers.get(it.0) != Some(it.1));
        let registers = written
            .map(|(name, value)| (*name, compressor.template(value, TRUE)))
            .collect();
        let (result, exception) = (
            (*returns != FALSE).then(|| compressor.template(result, *returns)),
            compressor.template(exception, *throws),
        );
        let roots: Vec<Id> = compressor.leaves.into_iter().collect();
        let places = || {
            possible
                .iter()
                .filter_map(|it| Some(self.inquiry.line_of(groups.get_index(it.0)?.0.1)))
        };
        let formula = Formula::of(&self.executor.path.terms, &roots);
        tracing::debug!(name = %self.name, steps = self.executor.path.steps, size = formula.size(), hazards = ?places().collect::<Vec<_>>(), "summarised");
        Ok(Summary {
            formula,
            result,
            exception,
            registers,
            writes_memory: !state.memory.is_untouched(),
            hazards,
            trusted: self.executor.trusted,
        })
    }

    /// One of `events` that happens in the model.
    fn example<'v>(&mut self, events: &'v [Event], model: Option<&Model>) -> &'v Event {
        let conditions: Vec<Id> = events.iter().map(|it| it.when).collect();
        let values = model.map(|it| self.executor.path.terms.evaluate(&conditions, it));
        &events[values
            .and_then(|it| it.iter().position(|it| *it == TRUE))
            .unwrap_or(0)]
    }

    /// A caller's small conditions serve for the other registers.
    fn mine(&mut self, event: &Event, model: Option<&Model>) -> Vec<Candidate> {
        let mut found = model
            .map(|it| Candidate::against((event.when, event.test), it, &mut self.executor))
            .unwrap_or_default();
        found.retain(|it| it.each.is_some() && it.formula.size() <= MAX_MINED);
        found
    }

    /// Those of `candidates` that rule out all `events`, if they hold at the start.
    fn guards(
        &mut self,
        events: &[Event],
        candidates: &[Candidate],
        budget: &Budget,
    ) -> Run<Vec<Candidate>> {
        let _span = tracing::debug_span!("guards", place = %self.inquiry.line_of(events[0].span), candidates = candidates.len()).entered();
        let happens = self
            .executor
            .path
            .terms
            .any(events.iter().map(|it| it.when));
        let mut all = Vec::new();
        for candidate in candidates {
            all.push((candidate, candidate.holds(&mut self.executor, &self.start)?));
        }
        let path = &mut self.executor.path;
        let mut rules_out = |holds: &[Id]| {
            let both = path.terms.all(holds.iter().copied().chain([happens]));
            self.inquiry
                .rules_out(path, both, &budget.part(GUARD_LIMIT))
        };
        if all.len() > 2 && !rules_out(&all.iter().map(|it| it.1).collect::<Vec<_>>()) {
            return Ok(Vec::new());
        }
        Ok(all
            .into_iter()
            .filter(|it| rules_out(&[it.1]))
            .map(|it| it.0.clone())
            .collect())
    }
}
