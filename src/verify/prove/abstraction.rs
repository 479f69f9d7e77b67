//! The host of a proof. It puts summaries in place of large calls, and widens loops, wherever the
//! [`Precision`] does not say otherwise. Each such place is an *abstraction*, with a number that the
//! inputs for what it has forgotten carry.

mod carry;

use super::candidate::Candidate;
use super::summary::{Context, Entry};
use super::widen::{self, Widened};
use crate::refine::env::FunctionId;
use crate::refine::lowered::Call;
use crate::source::{Span, Symbol};
use crate::verify::budget::{Budget, Limits};
use crate::verify::execute::{Executor, Host, Path, Progress, Rounds, Run, SMASHED, State};
use crate::verify::inquiry::Setting;
use crate::verify::site::{Hop, Route, Site};
use crate::verify::symbolic::{FALSE, Id, Inputs, TRUE, Value};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// A callee that reaches fewer statements than this is always run, unless it has a loop.
const MIN_STATEMENTS: usize = 300;
/// The steps that the use of a summary counts as.
const STEPS_OF_USE: u64 = 256;
/// A loop with a known number of rounds is widened if they would take more steps than this.
const MAX_UNROLLED_STEPS: u64 = 2500;
/// A loop that has been peeled this far is unrolled in full.
const MAX_PEELED: u32 = 4;

/// Where a run must not forget.
#[derive(Clone, Default)]
pub struct Precision {
    /// Nothing is forgotten anywhere.
    pub is_exact: bool,
    /// No vector is smashed.
    pub has_lengths: bool,
    inlined: FxHashSet<Route>,
    /// How many rounds of a loop are run before the rest is widened.
    peeled: FxHashMap<Route, u32>,
}

impl Precision {
    pub fn exact() -> Self {
        Self {
            is_exact: true,
            has_lengths: true,
            ..Self::default()
        }
    }

    /// Runs all the calls that lead to `site`.
    pub fn inline(&mut self, site: &Site) {
        self.inlined.extend(site.ancestors().map(Site::route));
    }

    pub fn add(&mut self, more: &Precision) {
        self.inlined.extend(&more.inlined);
        self.peeled.extend(&more.peeled);
    }

    pub fn refine(&mut self, forgotten: &Forgotten) {
        match forgotten.kind {
            Kind::Elements => self.has_lengths = true,
            Kind::Call => self.inline(&forgotten.site),
            Kind::Loop { first, is_counted } => {
                let rounds = if is_counted || first >= MAX_PEELED {
                    u32::MAX
                } else {
                    2 * first + 1
                };
                self.peeled.insert(forgotten.site.route(), rounds);
            }
        }
    }
}

/// One abstraction.
#[derive(Clone)]
pub struct Forgotten {
    pub kind: Kind,
    pub site: Site,
    /// The path on which it was made.
    pub entered: Id,
    /// It was made before what the claim is about had begun, as a fetch is before an instruction.
    pub is_early: bool,
    /// What a call gave.
    pub result: Option<Value>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Those of all smashed vectors.
    Elements,
    Call,
    /// The rounds from `first` on.
    Loop {
        first: u32,
        is_counted: bool,
    },
}

/// A change of state of which only a part is known.
struct Havoc {
    entered: Id,
    before: State,
    cause: Cause,
}

enum Cause {
    Call(Arc<Entry>, State),
    Loop(Widened),
}

/// Where summaries come from.
pub trait Library {
    fn entry<'e>(
        &self,
        context: Context,
        workshop: &Workshop<'e>,
        budget: &Budget,
    ) -> Run<Arc<Entry>>;

    /// The registers and memory of some runs that have failed at a place.
    fn witnesses(&self, place: Span) -> Vec<Arc<Inputs>>;

    fn add_witness(&self, place: Span, inputs: Inputs);

    /// For each candidate, whether it is shown to hold after the call if it holds before.
    fn kept<'e>(
        &self,
        entry: &Entry,
        candidates: &[&Candidate],
        workshop: &Workshop<'e>,
        budget: &Budget,
    ) -> Run<Vec<bool>>;
}

/// What all runs for one result, or for one summary, share.
#[derive(Clone)]
pub struct Workshop<'e> {
    pub setting: Setting<'e>,
    pub limits: Rc<Limits>,
    pub summaries: &'e dyn Library,
    /// A function that takes or gives one of these types, or leads to one of these functions, is never summarised.
    subjects: Rc<(Vec<Symbol>, Vec<FunctionId>)>,
    /// The function whose summary the runs are for.
    summarising: Option<FunctionId>,
    /// The summaries whose work this result has been charged for.
    charged: Rc<RefCell<FxHashSet<*const Entry>>>,
}

impl<'e> Workshop<'e> {
    pub fn new(
        setting: Setting<'e>,
        summaries: &'e dyn Library,
        limits: &Limits,
        subjects: (Vec<Symbol>, Vec<FunctionId>),
    ) -> Self {
        Self {
            setting,
            summaries,
            limits: limits.clone().into(),
            subjects: subjects.into(),
            summarising: None,
            charged: Rc::default(),
        }
    }

    pub fn for_summary_of(&self, function: FunctionId) -> Self {
        Self {
            summarising: Some(function),
            ..self.clone()
        }
    }

    /// The work of a summary and of those beneath it, as far as this result has not paid for it.
    fn charge(&self, entry: &Arc<Entry>) -> u64 {
        if self.summarising.is_some() || !self.charged.borrow_mut().insert(Arc::as_ptr(entry)) {
            return 0;
        }
        entry.cost
            + entry
                .consulted
                .iter()
                .map(|it| self.charge(it))
                .sum::<u64>()
    }
}

pub struct Abstraction<'e> {
    workshop: Workshop<'e>,
    precision: Precision,

    /// By number.
    pub forgotten: RefCell<Vec<Forgotten>>,
    havocs: RefCell<Vec<Havoc>>,
    /// What the summaries that were used need of the state.
    pub needs: RefCell<IndexSet<Candidate>>,
    /// The candidates that some call was not shown to keep.
    pub lost: RefCell<FxHashSet<Candidate>>,
    /// All entries that were looked up.
    pub consulted: RefCell<IndexMap<*const Entry, Arc<Entry>>>,
}

impl<'e> Abstraction<'e> {
    pub fn new(workshop: Workshop<'e>, precision: Precision) -> Self {
        let elements = Forgotten {
            kind: Kind::Elements,
            site: Site::default(),
            entered: TRUE,
            is_early: false,
            result: None,
        };
        let mut forgotten = Vec::new();
        forgotten.insert(SMASHED as usize, elements);
        Self {
            workshop,
            precision,

            forgotten: forgotten.into(),
            havocs: RefCell::default(),
            needs: RefCell::default(),
            lost: RefCell::default(),
            consulted: RefCell::default(),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.precision.is_exact
    }

    fn forget(&self, path: &mut Path<'_>, kind: Kind, site: Site) -> (u32, Id) {
        let (mut all, entered) = (self.forgotten.borrow_mut(), path.condition());
        all.push(Forgotten {
            kind,
            site,
            entered,
            is_early: path.world == Some(FALSE),
            result: None,
        });
        (all.len() as u32 - 1, entered)
    }

    fn may_summarise(&self, function: FunctionId) -> bool {
        let (spec, (types, functions)) = (self.workshop.setting.spec, &*self.workshop.subjects);
        let footprint = spec.footprint(function);
        let leads_to = |other: &FunctionId| *other == function || footprint.callees.contains(other);
        let scheme = &spec.env.signature(function).scheme;
        let takes_subject = || {
            scheme
                .parameters
                .iter()
                .chain([&scheme.result])
                .any(|it| it.name().is_some_and(|it| types.contains(&it)))
        };
        // A summary that needed itself could never be finished.
        (footprint.size >= MIN_STATEMENTS || footprint.has_loops)
            && !self.workshop.summarising.as_ref().is_some_and(leads_to)
            && (self.workshop.summarising.is_some()
                || !functions.iter().any(leads_to) && !takes_subject())
    }
}

impl<'e> Host<'e> for Abstraction<'e> {
    fn call(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        if self.precision.is_exact || !executor.is_outermost() || !self.may_summarise(call.function)
        {
            return Ok(None);
        }
        let Some((context, actual)) = Context::of(executor, call.function, arguments) else {
            return Ok(None);
        };
        let hop = Hop::Call(
            executor.path.span,
            executor.spec.env.signature(call.function).name.symbol,
        );
        let site = executor.path.hops.site().then(hop);
        if self.precision.inlined.contains(&site.route()) {
            return Ok(None);
        }
        let entry =
            self.workshop
                .summaries
                .entry(context, &self.workshop, &executor.path.budget)?;
        self.consulted
            .borrow_mut()
            .entry(Arc::as_ptr(&entry))
            .or_insert_with(|| entry.clone());
        executor.path.budget.spend(self.workshop.charge(&entry));
        let Some(summary) = &entry.summary else {
            return Ok(None);
        };
        let ((number, entered), before) = (
            self.forget(&mut executor.path, Kind::Call, site.clone()),
            executor.snapshot(),
        );
        self.needs
            .borrow_mut()
            .extend(summary.hazards.iter().flat_map(|it| &it.unless).cloned());
        executor.path.count_as(STEPS_OF_USE);
        let on_written = |executor: &mut Executor<'e>| {
            let cause = Cause::Call(entry.clone(), executor.snapshot());
            self.havocs.borrow_mut().push(Havoc {
                entered,
                before,
                cause,
            });
        };
        let result = summary.apply(executor, (&actual, &site), number, on_written)?;
        self.forgotten.borrow_mut()[number as usize].result = Some(result.clone());
        Ok(Some(result))
    }

    fn takes_loop(&self, path: &mut Path<'e>, progress: &Progress) -> bool {
        let is_long = |left: u64| {
            left > 2
                && progress.round > 0
                && left.saturating_mul(progress.steps / u64::from(progress.round))
                    > MAX_UNROLLED_STEPS
        };
        !self.precision.is_exact
            && progress.left.is_none_or(is_long)
            && self
                .precision
                .peeled
                .get(&path.here().route())
                .is_none_or(|it| progress.round >= *it)
    }

    fn finish_loop(&self, executor: &mut Executor<'e>, rounds: &Rounds<'e>) -> Run<bool> {
        if !executor.is_outermost() {
            return Ok(false);
        }
        let (before, site, path) = (
            executor.snapshot(),
            executor.path.here(),
            &mut executor.path,
        );
        let is_counted = rounds.distance(&mut path.terms).number().is_none();
        let (number, entered) = self.forget(
            path,
            Kind::Loop {
                first: rounds.first,
                is_counted,
            },
            site,
        );
        let havocs = self.havocs.borrow().len();
        let Some(widened) = widen::run(executor, rounds, number, || {
            self.havocs.borrow_mut().truncate(havocs)
        })?
        else {
            return Ok(false);
        };
        self.havocs.borrow_mut().push(Havoc {
            entered,
            before,
            cause: Cause::Loop(widened),
        });
        Ok(true)
    }
}
