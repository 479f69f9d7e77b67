//! The path condition, and what has happened under it.
//!
//! The condition is a stack of guards, two for each open branch: its test, and what has not left it
//! since. A value is right only where the condition holds.

use super::event::{Cut, Event, EventKind, Fault, Run, Stop};
use crate::refine::ty::Type;
use crate::source::Span;
use crate::verify::budget::Budget;
use crate::verify::site::{Hop, Hops, Site};
use crate::verify::symbolic::{
    Constant, FALSE, Formula, Id, Key, Knowledge, Model, Origin, Range, Sort, Space, TRUE, Terms,
    Typing, Value,
};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;
use std::time::Duration;

/// More terms than this would take a gigabyte.
const MAX_TERMS: usize = 5_000_000;
/// How many steps pass between two looks at the budget.
const STRIDE: u64 = 256;
/// How long a solver may take to show that a branch need not be followed.
const PRUNING_LIMIT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evaluation {
    /// Inputs are unknowns, and nothing is lost.
    Exact,
    /// The same, but a vector whose length is unknown keeps only that length.
    Smashing,
    /// Every input is a constant.
    Replay,
    /// The same, for a program that runs as under an emulator: what is not given is an error.
    Program,
}

pub enum Possibility {
    Possible(Model),
    Impossible,
    Unknown,
}

/// An input that a counterexample may show.
#[derive(Clone)]
pub struct Shown {
    pub origin: Origin,
    pub label: String,
    pub value: Value,
    pub ty: Type,
}

/// Gives a run its inputs, and answers its questions about them.
pub trait Source {
    fn evaluation(&self) -> Evaluation;

    /// `None` leaves the input unknown.
    fn value(&self, key: &Key, sort: Sort, range: &Range) -> Option<Constant>;

    /// What memory starts with under [`Evaluation::Program`].
    fn loaded(&self, _: Space, _address: u64) -> u8 {
        0
    }

    /// Whether all `assertions` can hold.
    fn satisfy(&self, _: &mut Terms, _assertions: &[Id], _: &Budget) -> Possibility {
        Possibility::Unknown
    }

    /// Notes a whole input, once its leaves have been given.
    fn note(&self, _: Shown) {}
}

/// Gives each input what Sail's C runtime would: zero, or the first value of a range.
pub struct Defaults;

impl Source for Defaults {
    fn evaluation(&self) -> Evaluation {
        Evaluation::Program
    }

    fn value(&self, _: &Key, sort: Sort, range: &Range) -> Option<Constant> {
        Some(Constant::first(sort, range))
    }
}

/// Why a condition is part of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Type,
    Case,
    Assumption,
    Branch,
    /// An assertion, a match or a bounds check.
    Check,
    /// It only names a value.
    Value,
}

/// The case of a split that a run is.
#[derive(Default)]
pub struct Case {
    /// They are among the assumptions. `None` if this run may not be split.
    pub conditions: Option<Vec<Id>>,
    /// What follows from them.
    pub knowledge: Knowledge,
    /// Into how many cases it may still be split for the sake of widths.
    pub cases_left: usize,
    /// The inputs with too many values to split on.
    pub too_many: Vec<Id>,
    pub has_open_sizes: bool,
}

/// What a run has left for its client.
#[derive(Default)]
pub struct Record {
    /// What the types and the case say of the inputs.
    pub assumptions: IndexSet<Id, FxBuildHasher>,
    pub events: Vec<Event>,
    /// The bytes of the first memory that have been read, by address: a term, an offset from it, and the space.
    pub(super) first_bytes: IndexMap<(Id, u64, Space), Id, FxBuildHasher>,
    /// Where conditions came from. Only a run that will be dumped keeps those of values too.
    pub reasons: FxHashMap<Id, (Reason, Span)>,
    pub explains: bool,
    /// Takes the assumptions instead, while a value is made that is the same on every path.
    pub(super) captured: Option<Vec<Id>>,
    /// Counts whatever would differ if the same code ran again: new unknowns, assumptions, a solver's answers.
    pub(super) novelties: u64,
}

pub struct Path<'e> {
    pub terms: Terms,
    pub budget: Budget,
    pub record: Record,
    /// The statement that is running, and what led to it.
    pub span: Span,
    pub hops: Hops,
    /// Stands for the calls with effects that the host has left uninterpreted, if there are any.
    pub world: Option<Id>,
    pub steps: u64,
    pub case: Case,
    pub(super) guards: Vec<Id>,
    pub(super) knowledge: Knowledge,
    pub(super) evaluation: Evaluation,
    pub(super) source: Rc<dyn Source + 'e>,
    /// What `sail_assume` has said on any path. It may not hold on this one.
    premises: Knowledge,
    /// What [`Self::may_ever_hold`] has answered.
    possible: FxHashMap<Id, bool>,
}

/// What [`Path::leave`] needs to end a branch.
pub struct Entered {
    guards: usize,
    learned: usize,
}

impl<'e> Path<'e> {
    pub fn new(source: Rc<dyn Source + 'e>, budget: Budget, span: Span) -> Self {
        Self {
            terms: Terms::default(),
            budget,
            record: Record::default(),
            span,
            hops: Hops::default(),
            world: None,
            steps: 0,
            case: Case::default(),
            guards: vec![TRUE],
            knowledge: Knowledge::default(),
            evaluation: source.evaluation(),
            source,
            premises: Knowledge::default(),
            possible: FxHashMap::default(),
        }
    }

    /// Makes this run one case of several, which may be split again.
    pub fn suppose(&mut self, conditions: &Formula, cases_left: usize) {
        let conditions = conditions.restore(&mut self.terms);
        for &condition in &conditions {
            self.case.knowledge.learn(&mut self.terms, condition);
            self.explain(condition, Reason::Case);
        }
        self.record.assumptions.extend(&conditions);
        (self.case.conditions, self.case.cases_left) = (Some(conditions), cases_left);
    }

    pub fn is_concrete(&self) -> bool {
        matches!(self.evaluation, Evaluation::Replay | Evaluation::Program)
    }

    /// The site of the current statement.
    pub fn here(&mut self) -> Site {
        self.hops.site().then(Hop::Statement(self.span))
    }

    #[inline]
    pub fn step(&mut self) -> Run<()> {
        self.steps += 1;
        if self.steps.is_multiple_of(STRIDE) {
            self.spend(STRIDE)
        } else {
            Ok(())
        }
    }

    /// Counts something that stands for a stretch of code as a whole number of strides, so that the
    /// code around it is not taken for cheap.
    pub fn count_as(&mut self, steps: u64) {
        self.steps += steps.next_multiple_of(STRIDE);
        self.record.novelties += 1;
    }

    /// Counts work that is more than a step.
    pub fn spend(&mut self, steps: u64) -> Run<()> {
        self.budget.spend(steps);
        if self.terms.count() > MAX_TERMS {
            Err(Stop::TooLarge)
        } else if self.budget.is_spent() {
            Err(Stop::OutOfBudget)
        } else {
            Ok(())
        }
    }

    /// Counts one pass over all of `value`.
    #[inline]
    pub fn traverse(&mut self, value: &Value) -> Run<()> {
        match value.leaves() as u64 / 8 {
            0..8 => Ok(()),
            steps => self.spend(steps),
        }
    }

    pub fn input(&mut self, key: &Key, typing: Typing, sort: Sort, mut range: Range) -> Id {
        if range.is_empty() {
            // The constraint that gave the range is assumed too, so no path has this value.
            range.high.clone_from(&range.low);
        }
        let only = range.as_point().map(|it| Constant::Int(it.to_big()));
        if let Some(constant) = only.or_else(|| self.source.value(key, sort, &range)) {
            return self.terms.constant(constant);
        }
        self.record.novelties += u64::from(!key.origin.is_lasting());
        let input = self.terms.input(key, typing, sort, range);
        // Only the case has a say: the input may outlive this path.
        self.case.knowledge.refined(&mut self.terms, input)
    }

    /// An input that is like no other.
    pub fn fresh(&mut self, origin: Origin, sort: Sort, range: Range) -> Id {
        self.input(&origin.into(), self.terms.fresh_typing(), sort, range)
    }

    pub fn note(&self, shown: Shown) {
        self.source.note(shown);
    }

    pub fn explain(&mut self, id: Id, reason: Reason) {
        let is_kept = self.record.explains || reason == Reason::Assumption;
        if is_kept && id.number().is_some() {
            let parts = if reason == Reason::Value {
                vec![id]
            } else {
                self.terms.conjuncts(id)
            };
            for part in parts {
                let known = self
                    .record
                    .reasons
                    .entry(part)
                    .or_insert((reason, self.span));
                if known.0 == Reason::Value && reason != Reason::Value
                    || reason == Reason::Assumption
                {
                    *known = (reason, self.span);
                }
            }
        }
    }

    pub fn is_assumption(&self, id: Id) -> bool {
        matches!(self.record.reasons.get(&id), Some((Reason::Assumption, _)))
    }

    /// Whether no width or length has been left unknown for want of a split.
    pub fn has_only_constant_sizes(&self) -> bool {
        !self.case.has_open_sizes
    }

    /// The whole path condition.
    pub fn condition(&mut self) -> Id {
        self.condition_from(0)
    }

    pub(super) fn condition_from(&mut self, first_guard: usize) -> Id {
        self.terms.all(self.guards[first_guard..].iter().copied())
    }

    /// `id`, or a constant if the path plainly decides it.
    #[inline]
    pub fn decided(&mut self, id: Id) -> Id {
        self.knowledge.refined(&mut self.terms, id)
    }

    /// The bounds of an integer on this path.
    pub fn bounds(&mut self, id: Id) -> Range {
        self.knowledge.bounds(&mut self.terms, id)
    }

    /// The bits of a word that are known on this path for a lasting reason, and their values: because
    /// they are constants or have been assumed, and not because some branch has tested them.
    pub fn settled_bits(&mut self, word: Id) -> (u64, u64) {
        let (mask, _) = self.premises.fixed_bits(&mut self.terms, word);
        let (known, values) = if mask == 0 {
            (0, 0)
        } else {
            self.knowledge.fixed_bits(&mut self.terms, word)
        };
        self.premises.used.clear();
        (mask & known, values & mask)
    }

    /// Begins a branch that is taken where `test` holds.
    #[inline]
    pub fn enter(&mut self, test: Id) -> Entered {
        let entered = Entered {
            guards: self.guards.len(),
            learned: self.knowledge.depth(),
        };
        self.guards.extend([test, TRUE]);
        if test != TRUE {
            self.explain(test, Reason::Branch);
            self.knowledge.learn(&mut self.terms, test);
        }
        entered
    }

    /// Ends a branch. Gives what has not left it, and its value.
    #[inline]
    pub fn leave<T>(&mut self, entered: Entered, outcome: Run<T>) -> Run<Option<(Id, T)>> {
        let stays = self.guards[entered.guards + 1];
        self.guards.truncate(entered.guards);
        self.knowledge.forget_after(entered.learned);
        match outcome {
            Err(Stop::Gone) => Ok(None),
            outcome => Ok(Some((stays, outcome?))),
        }
    }

    /// Goes on only where `test` holds.
    pub fn restrict(&mut self, test: Id) -> Run<()> {
        let (last, test) = (self.guards.len() - 1, self.decided(test));
        if test == TRUE {
            return Ok(());
        }
        self.explain(test, Reason::Branch);
        self.guards[last] = self.terms.and(self.guards[last], test);
        self.knowledge.learn(&mut self.terms, test);
        if self.guards[last] == FALSE {
            Err(Stop::Gone)
        } else {
            Ok(())
        }
    }

    /// The same, for paths that are of no interest to the client. It leaves an event, since a call
    /// without one is taken to have lost no path.
    pub fn leave_unless(&mut self, test: Id) -> Run<()> {
        let fails = self.terms.not(test);
        self.happen_if(fails, EventKind::Empty)
    }

    /// Assumes `fact` on this path. It must be about new inputs only, or hold of all that matter.
    pub fn assume(&mut self, fact: Id) {
        if fact != TRUE {
            self.record.novelties += 1;
            let path = self.condition();
            let fact = self.terms.implies(path, fact);
            self.explain(fact, Reason::Type);
            match &mut self.record.captured {
                Some(facts) => facts.push(fact),
                None => _ = self.record.assumptions.insert(fact),
            }
        }
    }

    /// Records that `kind` may happen at a place, where `test` holds. The path goes on.
    pub fn record_at(&mut self, test: Id, span: Span, site: Site, kind: EventKind) {
        let path = self.condition();
        let when = self.terms.and(path, test);
        if when != FALSE {
            self.record.events.push(Event {
                when,
                test,
                span,
                site,
                kind,
                world: self.world,
            });
        }
    }

    /// Records that `kind` happens where `test` holds, and ends those paths unless they go on.
    pub fn happen_if(&mut self, test: Id, kind: EventKind) -> Run<()> {
        let test = self.decided(test);
        if test == FALSE {
            return Ok(());
        }
        let rest = if let EventKind::Opaque(_) = kind {
            TRUE
        } else {
            self.terms.not(test)
        };
        self.explain(test, Reason::Check);
        self.explain(
            rest,
            if let EventKind::Assumed = kind {
                Reason::Assumption
            } else {
                Reason::Check
            },
        );
        if let EventKind::Assumed = kind {
            self.premises.learn(&mut self.terms, rest);
        }
        let site = self.hops.site();
        self.record_at(test, self.span, site, kind);
        self.restrict(rest)
    }

    /// What went wrong when a value was first made happens again at each use.
    pub(super) fn repeat(&mut self, event: &Event) -> Run<()> {
        let span = std::mem::replace(&mut self.span, event.span);
        let outcome = self.happen_if(event.when, event.kind.clone());
        self.span = span;
        outcome
    }

    pub fn end(&mut self, kind: EventKind) -> Stop {
        self.happen_if(TRUE, kind).err().unwrap_or(Stop::Gone)
    }

    /// No clause has matched. The guards from `first_guard` on say why, so they are the event's test.
    pub(super) fn miss_all(&mut self, first_guard: usize) -> Stop {
        let (missed, earlier) = (self.condition_from(first_guard), self.record.events.len());
        let stop = self.end(EventKind::Fault(Fault::Match, None));
        self.record.events[earlier..]
            .iter_mut()
            .for_each(|it| it.test = missed);
        stop
    }

    pub fn cut(&mut self, cut: Cut) -> Stop {
        self.end(EventKind::Cut(cut))
    }

    pub fn unsupported(&mut self, what: &'static str) -> Stop {
        self.cut(Cut::Unsupported(what))
    }

    #[inline]
    pub fn unsupported_if(&mut self, test: Id, what: &'static str) -> Run<()> {
        if test == FALSE {
            return Ok(());
        }
        self.happen_if(test, EventKind::Cut(Cut::Unsupported(what)))
    }

    /// For a value that has not the form of its type, as after an external function that lied.
    pub fn ill_typed(&mut self) -> Stop {
        self.unsupported("a value that does not have the form of its type")
    }

    #[inline]
    pub fn expect<T>(&mut self, found: Option<T>) -> Run<T> {
        found.ok_or_else(|| self.ill_typed())
    }

    /// The condition that one of the `wanted` events happens.
    pub fn happens(&mut self, wanted: impl Fn(&Event) -> bool) -> Id {
        self.terms.any(
            self.record
                .events
                .iter()
                .filter(|it| wanted(it))
                .map(|it| it.when),
        )
    }

    /// The assumptions, and then `more`.
    pub fn assuming(&self, more: &[Id]) -> Vec<Id> {
        self.record
            .assumptions
            .iter()
            .chain(more)
            .copied()
            .collect()
    }

    /// False only if a solver shows that `test` cannot hold on this path.
    pub fn may_hold(&mut self, test: Id) -> bool {
        if !self.may_ever_hold(test) {
            return false;
        }
        self.record.novelties += 1;
        let path = self.condition();
        let here = self.terms.and(path, test);
        self.may_ever_hold(here)
    }

    /// The same for any path, which is a much smaller question and often enough.
    pub(super) fn may_ever_hold(&mut self, test: Id) -> bool {
        if let Id::Bool(truth) = test {
            return truth;
        }
        if let Some(&known) = self.possible.get(&test) {
            return known;
        }
        let (assertions, budget) = (self.assuming(&[test]), self.budget.part(PRUNING_LIMIT));
        let answer = self.source.satisfy(&mut self.terms, &assertions, &budget);
        *self
            .possible
            .entry(test)
            .or_insert(!matches!(answer, Possibility::Impossible))
    }

    pub fn merge(&mut self, test: Id, yes: &Value, no: &Value) -> Run<Value> {
        self.traverse(yes)?;
        let merged = self.terms.merge(test, yes, no);
        merged.ok_or_else(|| self.unsupported("a vector whose length depends on a branch"))
    }

    pub fn same(&mut self, left: &Value, right: &Value) -> Run<Id> {
        if let Some(same) = super::primitive::same_words(left, right) {
            return Ok(Id::Bool(same));
        }
        self.traverse(left)?;
        let same = self.terms.equal(left, right);
        self.expect(same)
    }

    #[inline]
    pub fn truth(&mut self, value: &Value) -> Run<Id> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            _ => Err(self.ill_typed()),
        }
    }
}
