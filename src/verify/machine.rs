//! Symbolic execution of the lowered form, with state merging.
//!
//! Both arms of a branch run, and their states are merged at the join, so there is one state at
//! any time. Paths that leave early are recorded with their conditions: a `return` or a `throw`
//! joins in again further out, and a fault or a cut-off stays as an [`Event`]. A path's condition
//! is a stack of local conditions, and a value is right only where the condition holds.
//!
//! With every input given a constant, the same code is a concrete evaluator.

mod call;
mod config;
mod data;
mod effort;
mod external;
mod ghost;
mod input;
mod looping;
mod memory;
mod operation;
mod primitive;
mod program;
mod sharing;
mod size;
mod solver;
mod split;
mod statement;
#[cfg(test)]
mod tests;
mod trail;
mod trusted;
mod twin;
mod unknown;

pub use call::Mode;
pub use effort::Effort;
pub use external::Console;
pub use primitive::{Effect, Primitive};
pub use solver::Probe;
pub use trail::Trail;
pub use trusted::Trusted;
pub use twin::{Ending, Footprint, NEW, OLD, Summaries};

use super::budget::{Budget, Limits};
use super::specification::Specification;
use super::term::{FALSE, Id, Inputs, Knowledge, TRUE, Terms};
use super::value::Value;
use crate::logic::Term;
use crate::refine::env::{BodyId, FunctionId};
use crate::refine::lowered;
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};
use indexmap::IndexMap;
use memory::{FirstBytes, Memory};
use rustc_hash::{FxBuildHasher, FxHashMap};
use sharing::{Shared, Traces};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

/// More terms than this would take gigabytes.
const MAX_TERMS: usize = 8_000_000;
/// How many steps pass between two looks at the budget.
const STRIDE: u64 = 256;

/// Why a computation has no value.
#[derive(Debug)]
pub enum Stop {
    /// Every path has left it, and how is on record.
    Gone,
    OutOfBudget,
    TooLarge,
    /// A running program cannot print.
    Unwritable(std::io::Error),
    /// Start again, once under each of these conditions. One of them always holds.
    Split(Vec<Id>),
    /// These inputs reach a fault.
    Refuted(Inputs),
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
    /// Stands for the unknown calls with effects that have been made, if any have.
    world: Option<Id>,
}

impl State {
    fn world(&self) -> Id {
        self.world.unwrap_or(Id::Word(unknown::WORLD_BITS, 0))
    }

    /// All but the variables.
    fn shared_part(&self) -> State {
        State {
            variables: Vec::new(),
            registers: self.registers.clone(),
            memory: self.memory.clone(),
            world: self.world,
        }
    }

    /// Whether nothing has been written between the two.
    fn is(&self, other: &State) -> bool {
        Rc::ptr_eq(&self.registers, &other.registers)
            && self.memory.is(&other.memory)
            && self.world == other.world
    }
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
    pub budget: Budget,
    pub effort: Effort,
    /// Into how many cases this run may still be split for the sake of widths.
    pub cases_left: usize,
    /// `None` if a fault does not end the run.
    pub probe: Option<Probe>,
    /// The conditions of the case, if this run may be split. They are among the assumptions.
    supposed: Option<Vec<Id>>,
    /// What follows from those, and what follows from the path too.
    case: Knowledge,
    knowledge: Knowledge,
    shared: Shared,
    traces: Traces,
    /// Only when two revisions are compared.
    twin: Option<Box<twin::Twin<'e>>>,
    spec: &'e Specification<'e>,
    reach: Reach,
    pub given: Inputs,
    /// On constants, an input that is not given is drawn with this seed, and is then given.
    pub dice: Option<u64>,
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
    /// 0 outside any `try`.
    first_guard_of_try: usize,
    /// The running functions, each with its first guard.
    stack: Vec<(FunctionId, usize)>,
    /// Stands for the calls and the rounds that led here, to name inputs as a replay will.
    site: u64,
    span: Span,
    pub steps: u64,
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
            budget: limits.budget(),
            effort: Effort::default(),
            cases_left: 0,
            probe: None,
            supposed: None,
            case: Knowledge::default(),
            knowledge: Knowledge::default(),
            shared: Shared::default(),
            traces: Traces::default(),
            twin: None,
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
            dice: None,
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

    /// Makes this run one case of several, which may be split again.
    pub fn suppose(&mut self, conditions: Vec<Id>) {
        for &condition in &conditions {
            self.case.learn(&mut self.terms, condition);
        }
        self.assumptions.extend(&conditions);
        self.supposed = Some(conditions);
    }

    pub fn is_replay(&self) -> bool {
        self.is_concrete
    }

    pub fn supposed(&self) -> &[Id] {
        self.supposed.as_deref().unwrap_or_default()
    }

    fn may_split(&self, most: usize) -> bool {
        self.supposed.as_ref().is_some_and(|it| it.len() < most)
    }

    /// Runs `work` from the initial state. Gives the condition that it ends normally, and its value.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<(Id, Value)> {
        let state = std::mem::take(&mut self.state);
        let guards = std::mem::replace(&mut self.guards, vec![TRUE]);
        let frame = std::mem::take(&mut self.frame);
        let (first_guard, span) = (std::mem::take(&mut self.first_guard_of_try), self.span);
        let stack = std::mem::take(&mut self.stack);
        self.case.used.clear();
        let knowledge = std::mem::replace(&mut self.knowledge, self.case.clone());
        let shared = std::mem::take(&mut self.shared);
        self.attempts += 1;
        let outcome = work(self);
        self.attempts -= 1;
        (self.knowledge, self.shared) = (knowledge, shared);
        let ends = self.path_from(0);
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
        self.steps += 1;
        match self.steps.is_multiple_of(STRIDE) {
            true => self.take_stock(),
            false => Ok(()),
        }
    }

    #[cold]
    fn take_stock(&mut self) -> Run<()> {
        self.budget.spent.steps += STRIDE;
        if !self.is_concrete {
            self.effort.sample(self.stack.iter().map(|it| it.0));
        }
        self.require_budget()?;
        self.probe(self.steps)
    }

    pub fn require_budget(&self) -> Run<()> {
        match () {
            () if self.terms.count() > MAX_TERMS => Err(Stop::TooLarge),
            () if self.budget.is_spent() => Err(Stop::OutOfBudget),
            () => Ok(()),
        }
    }

    fn path_from(&mut self, first_guard: usize) -> Id {
        self.terms.all(self.guards[first_guard..].iter().copied())
    }

    /// `test`, or a constant if the path plainly decides it.
    #[inline]
    fn decided(&mut self, test: Id) -> Id {
        self.knowledge.refined(&mut self.terms, test)
    }

    /// Goes on only where `test` holds.
    pub fn restrict(&mut self, test: Id) -> Run<()> {
        let (last, test) = (self.guards.len() - 1, self.decided(test));
        if test == TRUE {
            return Ok(());
        }
        self.guards[last] = self.terms.and(self.guards[last], test);
        self.knowledge.learn(&mut self.terms, test);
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
        let when = self.terms.and(path, test);
        if let (Some(twin), Some(world), EventKind::Fault(_)) =
            (&mut self.twin, self.state.world, &kind)
        {
            twin.last_worlds.push((when, world));
        }
        self.events.push(Event {
            when,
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
        let (depth, learned) = (self.guards.len(), self.knowledge.depth());
        self.guards.extend([test, TRUE]);
        if test != TRUE {
            self.knowledge.learn(&mut self.terms, test);
        }
        let outcome = self.scoped(work);
        let stays = self.guards[depth + 1];
        self.guards.truncate(depth);
        self.knowledge.forget_after(learned);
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
        self.effort.branch(test);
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
        if self.state.world != other.world {
            self.state.world = Some(self.terms.ite(test, other.world(), self.state.world()));
        }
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
