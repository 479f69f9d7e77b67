//! Symbolic execution of the lowered form, with state merging (as in Torlak and Bodik, "A
//! Lightweight Symbolic Virtual Machine for Solver-Aided Host Languages", PLDI 2014).
//!
//! Both arms of a branch run, and their states are merged at the join, so there is one state at
//! any time: after `if c then x = 1 else x = 2`, `x` is the term `ite(c, 1, 2)`. Paths that leave
//! early are recorded with their conditions: a `return` or a `throw` joins in again further out,
//! and a fault or a cut-off stays as an [`Event`]. With every input given a constant, the same code
//! is an interpreter.
//!
//! | type | holds |
//! |---|---|
//! | [`Path`] | the terms, the path condition, and the assumptions and events so far; primitives need nothing more |
//! | [`State`] | variables, registers and memory, which a branch copies and merges |
//! | `Frames` | the running functions, with their slots and pending exits |
//! | `Globals` | what is made once, when first needed: `let`s, the configuration, the first values of registers |
//! | [`Maker`] | one arbitrary value of a type, while it is made |
//!
//! All that the executor does not compute comes from its client: the leaves of values and the
//! solver's answers from a [`Source`], and whole calls and loops from a [`Host`].

mod arbitrary;
mod call;
mod config;
mod data;
mod event;
mod external;
mod frames;
mod ghost;
mod globals;
mod looping;
mod memo;
mod memory;
mod operation;
mod path;
mod primitive;
mod profile;
mod recall;
mod size;
mod split;
mod stack;
mod state;
mod statement;

mod trusted;

pub use arbitrary::Maker;
pub use call::Mode;
pub use event::{Cut, Event, EventKind, Fault, Run, Stop};
pub use frames::{Ending, Throw};
pub use ghost::Scope;

pub use looping::{Progress, Rounds};
pub use memory::{ADDRESS_BITS, Memory};
pub use path::{Defaults, Evaluation, Path, Possibility, Reason, Shown, Source};
#[cfg(test)]
pub use primitive::apply as apply_primitive;
pub use profile::Profile;
pub use size::SMASHED;
pub use stack::note_stack_size;
pub use state::State;
pub use trusted::Trusted;

use super::specification::{Effect, Specification};
use super::symbolic::{Id, Origin, Typing, Value};
use crate::refine::lowered::{Arm, Call, Step};
use crate::source::{Span, Symbol};
use std::rc::Rc;

/// What a client makes of the things that the specification leaves open. The defaults give the
/// meaning that `docs/verify.md` describes.
pub trait Host<'e> {
    /// What a call of a function with a body gives, in place of running that.
    fn call(&self, _: &mut Executor<'e>, _: &Call, _arguments: &[Value]) -> Run<Option<Value>> {
        Ok(None)
    }

    /// A call of a function that has no body, and is no primitive.
    fn external(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Value> {
        executor.arbitrary_external(call, arguments)
    }

    /// Printing, announcements and clocks. `None` leaves the call to [`Self::external`].
    fn effect(
        &self,
        _: &mut Executor<'e>,
        effect: Effect,
        _arguments: &[Value],
    ) -> Run<Option<Value>> {
        Ok((!matches!(effect, Effect::Cycles | Effect::Random)).then_some(Value::Unit))
    }

    /// The identity of an `undefined`, given a fingerprint of its type and the sizes in that.
    fn undefined(&self, path: &mut Path<'e>, _fingerprint: u64, _sizes: &[Id]) -> (Origin, Typing) {
        (Origin::Undefined(path.here(), 0), path.terms.fresh_typing())
    }

    /// Whether the `sail_assume` at this place has its effect.
    fn assumes(&self, _place: Span) -> bool {
        true
    }

    /// What a register starts with, if that is not arbitrary.
    fn register(&self, _: &mut Executor<'e>, _name: Symbol) -> Option<Value> {
        None
    }

    /// Stands in for a whole loop, or gives `false` and leaves no trace.
    fn whole_loop(&self, _: &mut Executor<'e>, _: &'e Step) -> Run<bool> {
        Ok(false)
    }

    /// Whether to offer the rest of a `foreach` to [`Self::finish_loop`].
    fn takes_loop(&self, _: &mut Path<'e>, _: &Progress) -> bool {
        false
    }

    /// Runs all the rounds that are left, or gives `false` and leaves no trace.
    fn finish_loop(&self, _: &mut Executor<'e>, _: &Rounds<'e>) -> Run<bool> {
        Ok(false)
    }

    /// Called only under [`Options::is_observed`].
    fn observe(&self, _: &mut Executor<'e>, _: Observation<'_>) -> Run<()> {
        Ok(())
    }
}

/// The host that takes every default.
pub struct Plain;

impl Host<'_> for Plain {}

/// Something that a run has just done, or is about to do.
pub enum Observation<'v> {
    /// The current statement, an `if` or an operation, has this first operand.
    Operand(&'v Value),
    /// A statement that does more than move data has given this value.
    Computed(Span, &'v Value),
    Enters(Symbol, &'v [Value]),
    /// The tests of this clause or case have passed.
    Takes(&'v Arm),
    /// The innermost call has ended, with this result if it has one.
    Leaves(Option<&'v Value>),
    Reads(Symbol),
    Writes(Symbol, &'v Value),
    UsesMemory,
}

#[derive(Clone, Copy)]
pub struct Options {
    /// The rounds of a loop, or the nested calls of a function, that the inputs may decide on.
    pub unroll: usize,
    /// The rounds of one loop, and the nested calls, however they are decided.
    pub rounds: usize,
    pub depth: usize,
    pub is_observed: bool,
    /// Whether [`Host::call`] is asked in a run on constants too.
    pub has_stubs: bool,
    /// Whether a call may be skipped if it repeats an earlier one. Only for a program that nothing observes.
    pub skips_repeats: bool,
    /// Whether an external function that only another back end gives a known name has that meaning.
    pub borrows_meanings: bool,
    /// Whether a type variable has arbitrary values, which are told apart as integers are.
    pub has_opaque_types: bool,
}

impl Options {
    pub fn unrolling(unroll: usize) -> Self {
        Self {
            unroll,
            rounds: 1 << 20,
            depth: 4096,
            is_observed: false,
            has_stubs: false,
            skips_repeats: false,
            borrows_meanings: true,
            has_opaque_types: false,
        }
    }
}

pub struct Executor<'e> {
    pub spec: &'e Specification<'e>,
    pub path: Path<'e>,
    pub state: State,
    pub trusted: Trusted,
    pub profile: Profile,
    host: Rc<dyn Host<'e> + 'e>,
    options: Options,
    frames: frames::Frames<'e>,
    globals: globals::Globals,
    memo: memo::Memo,
    recall: recall::Recall,
}

impl<'e> Executor<'e> {
    pub fn new(
        spec: &'e Specification<'e>,
        path: Path<'e>,
        host: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Self {
        Self {
            recall: if options.skips_repeats {
                recall::Recall::new(spec.env.function_ids().count())
            } else {
                recall::Recall::default()
            },
            spec,
            path,
            state: State::default(),
            trusted: Trusted::default(),
            profile: Profile::default(),
            host,
            options,
            frames: frames::Frames::default(),
            globals: globals::Globals::default(),
            memo: memo::Memo::default(),
        }
    }

    #[inline]
    fn observe(&mut self, observation: Observation<'_>) -> Run<()> {
        if self.options.is_observed {
            return self.host.clone().observe(self, observation);
        }
        Ok(())
    }
}
