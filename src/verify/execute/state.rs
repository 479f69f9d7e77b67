//! What a branch copies and merges: variables, registers and memory.

use super::event::{Run, Stop};
use super::memory::Memory;
use super::recall::Place;
use super::{Executor, Observation};
use crate::base::{Con, Shape};
use crate::source::Symbol;
use crate::verify::symbolic::{Bits, FALSE, Id, TRUE, Value};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct State {
    /// Those of the running function, innermost last.
    pub variables: Vec<Value>,
    /// Those that have been written.
    pub registers: Rc<IndexMap<Symbol, Value, FxBuildHasher>>,
    pub memory: Memory,
    /// [`super::Path::world`], while the state is set aside.
    pub world: Option<Id>,
}

impl State {
    /// Whether nothing but variables has been written between the two.
    pub fn is(&self, other: &State) -> bool {
        Rc::ptr_eq(&self.registers, &other.registers) && self.memory.is(&other.memory)
    }
}

impl<'e> Executor<'e> {
    /// The state as it is now.
    pub fn snapshot(&self) -> State {
        State {
            world: self.path.world,
            ..self.state.clone()
        }
    }

    /// Gives the state that it replaces.
    pub fn restore(&mut self, state: State) -> State {
        let world = std::mem::replace(&mut self.path.world, state.world);
        State {
            world,
            ..std::mem::replace(&mut self.state, state)
        }
    }

    /// Ends the scope of the variables that `work` declares.
    #[inline]
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = self.state.variables.len();
        let outcome = work(self);
        self.state.variables.truncate(variables);
        outcome
    }

    /// Runs `work` where `test` holds. Gives what has not left by its end, and its value.
    #[inline]
    pub fn under<T>(
        &mut self,
        test: Id,
        work: impl FnOnce(&mut Self) -> Run<T>,
    ) -> Run<Option<(Id, T)>> {
        let entered = self.path.enter(test);
        let outcome = self.scoped(work);
        self.path.leave(entered, outcome)
    }

    #[inline]
    pub fn branch(
        &mut self,
        test: Id,
        yes: impl FnOnce(&mut Self) -> Run<Value>,
        no: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        match self.path.decided(test) {
            TRUE => self.scoped(yes),
            FALSE => self.scoped(no),
            _ => self.both_arms(test, yes, no),
        }
    }

    #[inline(never)]
    fn both_arms(
        &mut self,
        test: Id,
        yes: impl FnOnce(&mut Self) -> Run<Value>,
        no: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        self.profile.branch(test);
        let (before, span) = (self.snapshot(), self.path.span);
        let first = self.under(test, yes)?;
        let after_first = self.restore(before);
        let otherwise = self.path.terms.not(test);
        self.path.span = span;
        let second = self.under(otherwise, no)?;
        let [stays_first, stays_second] =
            [&first, &second].map(|it| it.as_ref().map_or(FALSE, |it| it.0));
        let stays = self.path.terms.ite(test, stays_first, stays_second);
        self.path.span = span;
        self.path.restrict(stays)?;
        match (first, second) {
            (Some((_, first)), Some((_, second))) => {
                self.join(test, &after_first)?;
                self.path.merge(test, &first, &second)
            }
            (Some((_, value)), None) => {
                self.restore(after_first);
                Ok(value)
            }
            (None, second) => second.map(|it| it.1).ok_or(Stop::Gone),
        }
    }

    /// Makes the state `other` where `test` holds. Only the variables that both have are kept.
    pub(super) fn join(&mut self, test: Id, other: &State) -> Run<()> {
        self.state.variables.truncate(other.variables.len());
        for (own, other) in self.state.variables.iter_mut().zip(&other.variables) {
            if own != other {
                *own = self.path.merge(test, other, own)?;
            }
        }
        self.state.memory = Memory::either(test, &other.memory, &self.state.memory);
        // A host that has a world gives it a value before anything runs.
        if let (Some(own), Some(other)) = (self.path.world, other.world) {
            self.path.world = Some(self.path.terms.ite(test, other, own));
        }
        if Rc::ptr_eq(&self.state.registers, &other.registers) {
            return Ok(());
        }
        let own = self.state.registers.clone();
        let only_other = other.registers.keys().filter(|it| !own.contains_key(*it));
        for &name in own.keys().chain(only_other) {
            if own.get(&name) != other.registers.get(&name) {
                let (yes, no) = (
                    self.register_in(other, name)?,
                    self.register_of(&own, name)?,
                );
                let merged = self.path.merge(test, &yes, &no)?;
                Rc::make_mut(&mut self.state.registers).insert(name, merged);
            }
        }
        Ok(())
    }

    fn register_of(
        &mut self,
        written: &IndexMap<Symbol, Value, FxBuildHasher>,
        name: Symbol,
    ) -> Run<Value> {
        written
            .get(&name)
            .cloned()
            .map_or_else(|| self.initial_value(name), Ok)
    }

    /// The value of a register in some state of this run.
    pub fn register_in(&mut self, state: &State, name: Symbol) -> Run<Value> {
        self.register_of(&state.registers, name)
    }

    fn require_started(&mut self) -> Run<()> {
        if self.globals.is_in_let {
            return Err(self
                .path
                .unsupported("a top-level `let` that uses a register"));
        }
        Ok(())
    }

    pub fn read_register(&mut self, name: Symbol) -> Run<Value> {
        self.require_started()?;
        self.observe(Observation::Reads(name))?;
        self.memo.state_reads += 1;
        self.recall.note_read(Place::Register(name));
        match self.state.registers.get(&name) {
            Some(value) => Ok(self.pruned(value.clone())),
            None => self.initial_value(name),
        }
    }

    /// Without the writes that this path rules out, so that it reads just what it wrote.
    fn pruned(&mut self, value: Value) -> Value {
        match value {
            _ if self.path.knowledge.depth() == 0 => value,
            Value::Bits(bits) => Value::Bits(Bits {
                term: self.path.knowledge.pruned(&mut self.path.terms, bits.term),
                ..bits
            }),
            Value::Struct(name, only) if only.len() == 1 => {
                Value::Struct(name, vec![self.pruned(only[0].clone())].into())
            }
            _ => value,
        }
    }

    /// A register's type may fix a width that the value has only on this path, as after `if n == 64`.
    /// The constant then takes its place, so that the width is plain to see where paths have merged.
    #[cold]
    fn with_declared_width(&mut self, name: Symbol, bits: Bits) -> Run<Bits> {
        let is_fixed = self
            .spec
            .register_type(name)
            .is_some_and(|it| matches!(it.shape(), Shape::Con(Con::Bits, ..)));
        Ok(
            match is_fixed.then(|| self.initial_value(name)).transpose()? {
                Some(Value::Bits(first)) if self.path.terms.is_constant(first.width) => {
                    let term = self
                        .path
                        .terms
                        .resize(bits.term, self.path.terms.width(first.term));
                    Bits { term, ..first }
                }
                _ => bits,
            },
        )
    }

    pub fn write_register(&mut self, name: Symbol, mut value: Value) -> Run<()> {
        self.require_started()?;
        if let Value::Bits(bits) = &mut value
            && bits.width.number().is_some()
        {
            *bits = self.with_declared_width(name, *bits)?;
        }
        self.observe(Observation::Writes(name, &value))?;
        self.recall.note_change();
        Rc::make_mut(&mut self.state.registers).insert(name, value);
        Ok(())
    }

    fn targets_of(&mut self, reference: &Value) -> Run<Vec<(Symbol, Id)>> {
        match reference {
            Value::Reference(targets) => {
                Ok(targets.iter().copied().filter(|it| it.1 != FALSE).collect())
            }
            _ => Err(self.path.ill_typed()),
        }
    }

    pub(super) fn read_through(&mut self, reference: &Value) -> Run<Value> {
        self.targets_of(reference)?
            .into_iter()
            .try_fold(Value::Absent, |others, (name, when)| {
                let value = self.read_register(name)?;
                self.path.merge(when, &value, &others)
            })
    }

    pub(super) fn write_through(&mut self, reference: &Value, value: &Value) -> Run<()> {
        self.targets_of(reference)?
            .into_iter()
            .try_for_each(|(name, when)| {
                let old = self.read_register(name)?;
                let new = self.path.merge(when, value, &old)?;
                self.write_register(name, new)
            })
    }
}
