//! Symbolic execution of the lowered form, with state merging.
//!
//! Both arms of a branch run, and their states are merged at the join, so there is one state at
//! any time. Paths that leave early are recorded with their conditions: a `return` or a `throw`
//! joins in again further out, and a fault or a cut-off stays as an [`Event`]. A path's condition
//! is a stack of local conditions, so equal calls give equal terms wherever they are made.
//!
//! With every input given a constant, the same code is a concrete evaluator.

mod call;
mod config;
mod data;
mod external;
mod ghost;
mod input;
mod looping;
mod memory;
mod operation;
mod primitive;
mod program;
mod size;
mod statement;
#[cfg(test)]
mod tests;

pub use call::Mode;
pub use external::Console;
pub use primitive::Primitive;

use super::Limits;
use super::query::{self, Answer};
use super::specification::Specification;
use super::term::{Constant, FALSE, Id, Inputs, Op, TRUE, Terms};
use super::value::Value;
use crate::logic::Term;
use crate::refine::env::{BodyId, FunctionId};
use crate::refine::lowered;
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};
use indexmap::{IndexMap, IndexSet};
use memory::{FirstBytes, Memory};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::time::{Duration, Instant};

/// More terms than this would take gigabytes.
const MAX_TERMS: usize = 8_000_000;
/// How long Z3 may take to show that a branch need not be followed.
const PRUNING_LIMIT: Duration = Duration::from_secs(1);

/// Why a computation has no value.
#[derive(Debug)]
pub enum Stop {
    /// Every path has left it, and how is on record.
    Gone,
    OutOfTime,
    TooLarge,
    /// A running program cannot print.
    Unwritable(std::io::Error),
    /// Start again, once for each of these values of the named input.
    Split(String, Vec<Constant>),
}

pub type Run<T> = Result<T, Stop>;

/// Something that happens at `span` on the paths where `when` holds.
#[derive(Clone, Debug)]
pub struct Event {
    pub when: Id,
    pub span: Span,
    pub kind: EventKind,
}

#[derive(Clone, Debug)]
pub enum EventKind {
    Fault(Fault),
    /// Nothing is known of what follows.
    Cut(Cut),
    /// This external function was taken to give any value of its type. The path goes on.
    Opaque(Symbol),
    /// The specification says to ignore the path.
    Assumed,
}

#[derive(Clone, Debug)]
pub enum Fault {
    Assertion(Option<Value>),
    Match,
    Exit,
    Uncaught(Value),
}

#[derive(Clone, Debug)]
pub enum Cut {
    Loop,
    /// So many rounds or nested calls that there may be no end to them.
    Endless,
    Recursion(Symbol),
    External(Symbol),
    /// What cannot be executed, as a noun phrase.
    Unsupported(&'static str),
    /// The configuration's value at this key does not have its type.
    Config(String),
    /// A running program needs this, and nothing gives it a value.
    Unset(String),
}

/// What a run has taken on trust.
#[derive(Clone, Debug, Default)]
pub struct Trusted {
    /// Those that were taken to change no register and no memory.
    pub externals: IndexSet<Symbol, FxBuildHasher>,
    pub memory: bool,
}

/// How far loops and recursion are followed.
#[derive(Clone, Copy)]
struct Reach {
    /// The rounds or nested calls that the inputs may decide on.
    unroll: usize,
    /// The rounds of one loop, and the nested calls, however they are decided.
    rounds: usize,
    depth: usize,
}

/// An input that a counterexample shows.
pub struct Shown {
    pub label: String,
    pub value: Value,
    pub ty: Type,
}

#[derive(Clone, Default)]
struct State {
    /// Those of the running function, innermost last.
    variables: Vec<Value>,
    /// Those that have been written.
    registers: Rc<IndexMap<Symbol, Value, FxBuildHasher>>,
    memory: Memory,
}

/// A `return` or a `throw`, whose `when` starts from the call or the `try` that it leaves.
struct Exit {
    when: Id,
    state: State,
    value: Value,
    span: Span,
}

#[derive(Default)]
struct Frame<'e> {
    constants: &'e [lowered::Constant],
    first_slot: usize,
    returns: Vec<Exit>,
    first_guard: usize,
}

pub struct Machine<'e> {
    pub terms: Terms,
    /// What the types say of the inputs.
    pub assumptions: Vec<Id>,
    pub events: Vec<Event>,
    pub shown: Vec<Shown>,
    pub trusted: Trusted,
    /// A statement to watch, and when it was reached with the wanted first operand.
    pub watched: Option<(Span, bool, Id)>,
    pub deadline: Instant,
    /// Into how many cases this run may still be split.
    pub cases_left: usize,
    spec: &'e Specification<'e>,
    reach: Reach,
    given: Inputs,
    /// Inputs that are not given get a default, so nothing is symbolic.
    is_concrete: bool,
    /// Only a running program has one.
    console: Option<Console>,
    state: State,
    /// The immutable values of all running functions. A branch never needs to copy or merge them.
    slots: Vec<Value>,
    /// The variables of the functions that are waiting for a call.
    waiting: Vec<Vec<Value>>,
    frame: Frame<'e>,
    /// The values of type-level terms, while a value is made from a type.
    sizes: Vec<(Term, Id)>,
    first_bytes: FirstBytes,
    /// The path's condition. The last is what has not left since the innermost branch began.
    guards: Vec<Id>,
    throws: Vec<Exit>,
    first_guard_of_try: usize,
    /// The running functions, each with its first guard.
    stack: Vec<(FunctionId, usize)>,
    /// Stands for the calls and the rounds that led here, to name inputs as a replay will.
    site: u64,
    span: Span,
    steps: u32,
    globals: input::Globals,
    /// `None` while one is being evaluated.
    lets: FxHashMap<BodyId, Option<Rc<call::Global>>>,
    /// How many calls of [`Self::attempt`] are under way.
    attempts: usize,
    /// At so many terms, the dead ones are dropped.
    next_sweep: usize,
    is_in_let: bool,
    /// What [`Self::may_ever_hold`] has answered.
    possible: FxHashMap<Id, bool>,
}

impl<'e> Machine<'e> {
    pub fn new(spec: &'e Specification<'e>, limits: Limits, given: Inputs, span: Span) -> Self {
        Self {
            terms: Terms::default(),
            assumptions: Vec::new(),
            events: Vec::new(),
            shown: Vec::new(),
            watched: None,
            deadline: limits.deadline(),
            cases_left: 1,
            spec,
            reach: Reach {
                unroll: limits.unroll,
                rounds: 1 << 20,
                depth: 4096,
            },
            trusted: Trusted::default(),
            console: None,
            slots: Vec::new(),
            waiting: Vec::new(),
            sizes: Vec::new(),
            first_bytes: FirstBytes::default(),
            attempts: 0,
            next_sweep: usize::MAX,
            given,
            is_concrete: false,
            state: State::default(),
            frame: Frame::default(),
            guards: vec![TRUE],
            throws: Vec::new(),
            first_guard_of_try: 0,
            stack: Vec::new(),
            site: 0,
            span,
            steps: 0,
            globals: input::Globals::default(),
            lets: FxHashMap::default(),
            is_in_let: false,
            possible: FxHashMap::default(),
        }
    }

    pub fn concrete(
        spec: &'e Specification<'e>,
        limits: Limits,
        given: Inputs,
        span: Span,
    ) -> Self {
        Self {
            is_concrete: true,
            ..Self::new(spec, limits, given, span)
        }
    }

    /// Runs `work` from the initial state. Gives the condition that it ends normally, and its value.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<(Id, Value)> {
        let state = std::mem::take(&mut self.state);
        let guards = std::mem::replace(&mut self.guards, vec![TRUE]);
        let (frame, throws) = (
            std::mem::take(&mut self.frame),
            std::mem::take(&mut self.throws),
        );
        let (first_guard, span) = (std::mem::take(&mut self.first_guard_of_try), self.span);
        let stack = std::mem::take(&mut self.stack);
        self.attempts += 1;
        let outcome = work(self);
        self.attempts -= 1;
        let ends = self.path_from(0);
        let uncaught = std::mem::replace(&mut self.throws, throws);
        self.events.extend(uncaught.into_iter().map(
            |Exit {
                 when, span, value, ..
             }| Event {
                when,
                span,
                kind: EventKind::Fault(Fault::Uncaught(value)),
            },
        ));
        (self.state, self.guards, self.frame, self.stack) = (state, guards, frame, stack);
        (self.first_guard_of_try, self.span) = (first_guard, span);
        match outcome {
            Err(Stop::Gone) => Ok((FALSE, Value::Absent)),
            outcome => Ok((ends, outcome?)),
        }
    }

    /// The condition that one of the `events` of some kind happens.
    pub fn happens(&mut self, wanted: impl Fn(&EventKind) -> bool) -> Id {
        self.terms.any(
            self.events
                .iter()
                .filter(|it| wanted(&it.kind))
                .map(|it| it.when),
        )
    }

    #[inline]
    fn step(&mut self) -> Run<()> {
        self.steps = self.steps.wrapping_add(1);
        match () {
            () if !self.steps.is_multiple_of(256) => Ok(()),
            () if self.terms.count() > MAX_TERMS => Err(Stop::TooLarge),
            () if Instant::now() > self.deadline => Err(Stop::OutOfTime),
            () => Ok(()),
        }
    }

    fn path_from(&mut self, first_guard: usize) -> Id {
        self.terms.all(self.guards[first_guard..].iter().copied())
    }

    /// `test`, or a constant if the path plainly decides it.
    fn decided(&self, test: Id) -> Id {
        let negates = |a: Id, b: Id| self.terms.operands(a, Op::Not) == Some([b]);
        match test {
            TRUE | FALSE => test,
            _ if self.guards.contains(&test) => TRUE,
            _ if self
                .guards
                .iter()
                .any(|it| negates(*it, test) || negates(test, *it)) =>
            {
                FALSE
            }
            _ => test,
        }
    }

    /// False only if Z3 shows that `test` cannot hold on this path.
    fn may_hold(&mut self, test: Id) -> bool {
        self.may_ever_hold(test) && {
            let path = self.path_from(0);
            let here = self.terms.and(path, test);
            self.may_ever_hold(here)
        }
    }

    /// The same for any path, which is a much smaller question and often enough.
    fn may_ever_hold(&mut self, test: Id) -> bool {
        if let Some(&known) = self.possible.get(&test).or((test == TRUE).then_some(&true)) {
            return known;
        }
        let assertions = [&self.assumptions[..], &[test]].concat();
        let deadline = self.deadline.min(Instant::now() + PRUNING_LIMIT);
        let answer = query::ask(&mut self.terms, &assertions, deadline).answer;
        *self
            .possible
            .entry(test)
            .or_insert(!matches!(answer, Answer::Impossible))
    }

    /// Goes on only where `test` holds.
    fn restrict(&mut self, test: Id) -> Run<()> {
        let last = self.guards.len() - 1;
        self.guards[last] = self.terms.and(self.guards[last], test);
        if self.guards[last] == FALSE {
            Err(Stop::Gone)
        } else {
            Ok(())
        }
    }

    /// Records that `kind` happens where `test` holds, and ends those paths unless they go on.
    fn happen_if(&mut self, test: Id, kind: EventKind) -> Run<()> {
        let test = self.decided(test);
        if test == FALSE {
            return Ok(());
        }
        let (path, goes_on) = (self.path_from(0), matches!(kind, EventKind::Opaque(_)));
        self.events.push(Event {
            when: self.terms.and(path, test),
            span: self.span,
            kind,
        });
        let rest = if goes_on { TRUE } else { self.terms.not(test) };
        self.restrict(rest)
    }

    fn end(&mut self, kind: EventKind) -> Stop {
        self.happen_if(TRUE, kind).err().unwrap_or(Stop::Gone)
    }

    fn unsupported(&mut self, what: &'static str) -> Stop {
        self.end(EventKind::Cut(Cut::Unsupported(what)))
    }

    fn unsupported_if(&mut self, test: Id, what: &'static str) -> Run<()> {
        self.happen_if(test, EventKind::Cut(Cut::Unsupported(what)))
    }

    /// For a value that has not the form of its type, as after an external function that lied.
    fn ill_typed(&mut self) -> Stop {
        self.unsupported("a value that does not have the form of its type")
    }

    fn expect<T>(&mut self, found: Option<T>) -> Run<T> {
        found.ok_or_else(|| self.ill_typed())
    }

    /// Ends the scope of the variables that `work` declares.
    #[inline]
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = self.state.variables.len();
        let outcome = work(self);
        self.state.variables.truncate(variables);
        outcome
    }

    /// Runs `work` at a site of its own, which `key` tells from its neighbours.
    fn at_site<T>(&mut self, key: impl Hash, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.site;
        self.site = FxBuildHasher.hash_one((outer.rotate_left(29), key));
        let outcome = work(self);
        self.site = outer;
        outcome
    }

    /// Runs `work` where `test` holds. Gives what has not left by its end, and its value.
    fn under(
        &mut self,
        test: Id,
        work: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Option<(Id, Value)>> {
        let depth = self.guards.len();
        self.guards.extend([test, TRUE]);
        let outcome = self.scoped(work);
        let stays = self.guards[depth + 1];
        self.guards.truncate(depth);
        match outcome {
            Err(Stop::Gone) => Ok(None),
            outcome => Ok(Some((stays, outcome?))),
        }
    }

    fn branch(
        &mut self,
        test: Id,
        yes: impl FnOnce(&mut Self) -> Run<Value>,
        no: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        match self.decided(test) {
            TRUE => return self.scoped(yes),
            FALSE => return self.scoped(no),
            _ => {}
        }
        let (before, span) = (self.state.clone(), self.span);
        let first = self.under(test, yes)?;
        let after_first = std::mem::replace(&mut self.state, before);
        let otherwise = self.terms.not(test);
        let second = self.under(otherwise, no)?;
        let [stays_first, stays_second] =
            [&first, &second].map(|it| it.as_ref().map_or(FALSE, |it| it.0));
        let stays = self.terms.ite(test, stays_first, stays_second);
        self.restrict(stays)?;
        self.span = span;
        match (first, second) {
            (Some((_, first)), Some((_, second))) => {
                self.join(test, &after_first)?;
                self.merge(test, &first, &second)
            }
            (Some((_, value)), None) => {
                self.state = after_first;
                Ok(value)
            }
            (None, second) => second.map(|it| it.1).ok_or(Stop::Gone),
        }
    }

    fn merge(&mut self, test: Id, yes: &Value, no: &Value) -> Run<Value> {
        self.terms
            .merge(test, yes, no)
            .ok_or_else(|| self.unsupported("a vector whose length depends on a branch"))
    }

    /// Makes the state `other` where `test` holds. Only the variables that both have are kept.
    fn join(&mut self, test: Id, other: &State) -> Run<()> {
        self.state.variables.truncate(other.variables.len());
        for at in 0..self.state.variables.len() {
            if self.state.variables[at] != other.variables[at] {
                let own = self.state.variables[at].clone();
                self.state.variables[at] = self.merge(test, &other.variables[at], &own)?;
            }
        }
        self.state.memory = Memory::either(test, &other.memory, &self.state.memory);
        if Rc::ptr_eq(&self.state.registers, &other.registers) {
            return Ok(());
        }
        let mut merged = IndexMap::default();
        let own = self.state.registers.clone();
        for &name in own
            .keys()
            .chain(other.registers.keys().filter(|it| !own.contains_key(*it)))
        {
            let mut value_in = |written: &IndexMap<_, Value, _>| {
                written
                    .get(&name)
                    .cloned()
                    .map_or_else(|| self.initial_value(name), Ok)
            };
            let (yes, no) = (value_in(&other.registers)?, value_in(&own)?);
            merged.insert(name, self.merge(test, &yes, &no)?);
        }
        self.state.registers = merged.into();
        Ok(())
    }

    /// Merges `exits` into the path that reached the end, if one did. Gives when any of them holds.
    fn gather(&mut self, end: Option<(Id, Value)>, exits: Vec<Exit>) -> Run<(Id, Value)> {
        let mut gathered = end;
        for exit in exits.into_iter().rev() {
            gathered = Some(match gathered {
                Some((reached, value)) => {
                    self.join(exit.when, &exit.state)?;
                    (
                        self.terms.or(reached, exit.when),
                        self.merge(exit.when, &exit.value, &value)?,
                    )
                }
                None => {
                    self.state = exit.state;
                    (exit.when, exit.value)
                }
            });
        }
        gathered.ok_or(Stop::Gone)
    }
}
