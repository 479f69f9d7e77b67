//! What is made when it is first needed, and then stays: top-level `let`s, abstract types, the first
//! values of registers, and settings.

use super::Executor;
use super::event::{Cut, Event, EventKind, Run, Stop};
use super::ghost::Scope;
use super::path::{Evaluation, Shown};
use crate::base::Con;
use crate::logic::{self, Term, Var};
use crate::refine::env::{BodyId, FunctionId, Value as Declared};
use crate::refine::ty::Type;
use crate::solve;
use crate::source::Symbol;
use crate::verify::site::Hop;
use crate::verify::symbolic::{FALSE, Id, Key, Origin, TRUE, Typing, Value};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many large constants a program may make before the dead ones are first dropped.
const FIRST_COLLECTION: usize = 1 << 12;

#[derive(Default)]
pub struct Globals {
    made: FxHashMap<(Key, Typing), Rc<Made>>,
    /// `None` while one is being evaluated.
    lets: FxHashMap<BodyId, Option<Rc<Made>>>,
    pub is_in_let: bool,
    /// The first values of registers, each with whether making it gave no event.
    registers: IndexMap<Symbol, (Value, bool), FxBuildHasher>,
    /// The values that each key of the configuration has been given: one for each type that it is read at.
    pub readings: IndexMap<Symbol, Vec<Reading>, FxBuildHasher>,
    /// The pure external function that was called last, and what it has given since.
    pub results: (Option<FunctionId>, FxHashMap<Vec<Value>, Value>),
    /// At so many terms, a program drops the dead ones.
    next_collection: usize,
}

#[derive(Clone)]
pub struct Reading {
    pub value: Value,
    /// The paths on which it is read.
    pub paths: Vec<Id>,
}

struct Made {
    value: Value,
    events: Vec<Event>,
    /// What its type says of it.
    facts: Vec<Id>,
}

impl<'e> Executor<'e> {
    /// Makes a value that is the same on every path. What went wrong then happens at each use, and
    /// what its type says is assumed at each use: on another path, the type may be empty.
    pub fn once(
        &mut self,
        key: Key,
        typing: Typing,
        make: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let name = (key, typing);
        let made = match self.globals.made.get(&name) {
            Some(made) => made.clone(),
            None => {
                let made = self.make(make)?;
                self.globals.made.insert(name, made.clone());
                made
            }
        };
        self.use_made(&made)
    }

    fn make(&mut self, make: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Rc<Made>> {
        let first_event = self.path.record.events.len();
        let outer = self.path.record.captured.replace(Vec::new());
        let outcome = self.attempt(make);
        let record = &mut self.path.record;
        let (facts, events) = (
            std::mem::replace(&mut record.captured, outer),
            record.events.split_off(first_event),
        );
        Ok(Rc::new(Made {
            value: outcome?.1,
            events,
            facts: facts.unwrap_or_default(),
        }))
    }

    fn use_made(&mut self, made: &Made) -> Run<Value> {
        made.facts.iter().for_each(|it| self.path.assume(*it));
        made.events.iter().try_for_each(|it| self.path.repeat(it))?;
        match &made.value {
            Value::Absent => Err(Stop::Gone),
            value => Ok(value.clone()),
        }
    }

    /// Runs `make` for something that exists on every path, so that what its type says holds on all of them.
    fn unconditionally(&mut self, make: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Value> {
        let outer = self.path.record.captured.take();
        let value = make(self);
        self.path.record.captured = outer;
        value
    }

    pub fn initial_value(&mut self, register: Symbol) -> Run<Value> {
        if let Some((value, true)) = self.globals.registers.get(&register) {
            return Ok(value.clone());
        }
        let ty = self.spec.register_type(register);
        let (ty, origin) = (
            self.path.expect(ty)?,
            Origin::Register(self.spec.aliases.value(register)),
        );
        let (key, events) = (Key::from(origin.clone()), self.path.record.events.len());
        let make = |this: &mut Self| match this.host.clone().register(this, register) {
            Some(value) => Ok(value),
            None => Scope::new(this)
                .maker(origin.clone(), Typing::Declared)
                .labelled(ty, origin.to_string()),
        };
        let value = self.once(key.clone(), Typing::Declared, |this| {
            this.unconditionally(make)
        })?;
        let is_plain = events == self.path.record.events.len()
            && self.globals.made[&(key, Typing::Declared)]
                .events
                .is_empty();
        self.globals
            .registers
            .insert(register, (value.clone(), is_plain));
        Ok(value)
    }

    /// Gives the registers their initial values, in the order of declaration.
    pub fn initialise_registers(&mut self) -> Run<()> {
        for (name, body) in self
            .spec
            .registers()
            .into_iter()
            .filter_map(|it| Some((it.0, it.1?)))
        {
            self.path.span = self.spec.env.body(body).span;
            self.path.hops.push(Hop::Statement(self.path.span));
            let value = self.initial(body);
            self.path.hops.pop();
            self.write_register(name, value?)?;
        }
        Ok(())
    }

    /// The first values that the run has needed.
    pub fn first_values(&self) -> impl Iterator<Item = (Symbol, &Value)> {
        self.globals.registers.iter().map(|it| (*it.0, &it.1.0))
    }

    pub fn readings(&self) -> &IndexMap<Symbol, Vec<Reading>, FxBuildHasher> {
        &self.globals.readings
    }

    /// All abstract types are made at once, because their constraints may link them.
    pub(super) fn abstract_value(&mut self, var: Var) -> Run<Option<Id>> {
        let all = &self.spec.abstract_types;
        let Some(at) = all.iter().position(|it| it.ghost == var) else {
            return Ok(None);
        };
        if self.path.evaluation == Evaluation::Program {
            return Err(self
                .path
                .cut(Cut::Unset(format!("the type `{}`", all[at].name))));
        }
        let key = Key::from(Origin::Auxiliary("abstract types"));
        let Value::Tuple(values) = self.once(key, Typing::Declared, |this| {
            this.unconditionally(Self::make_abstract_types)
        })?
        else {
            return Ok(None);
        };
        if self.path.evaluation == Evaluation::Replay {
            let (label, value) = (format!("type {}", all[at].name), values[at].clone());
            self.path.note(Shown {
                origin: all[at].origin(),
                label,
                value,
                ty: Type::atom(Con::Unit),
            });
        }
        Ok(values[at].as_scalar())
    }

    fn make_abstract_types(&mut self) -> Run<Value> {
        let all = &self.spec.abstract_types;
        let vars: Vec<Var> = all.iter().map(|it| it.ghost).collect();
        let facts = self
            .spec
            .env
            .facts
            .iter()
            .filter(|it| it.origin == solve::Origin::Global);
        // One on a `let` has been proved.
        let facts = facts.filter(|it| !it.term.any_var(&mut |var| !vars.contains(&var)));
        let constraint = Term::new(logic::Op::And, facts.map(|it| it.term.clone()));
        let keys: Vec<Key> = all.iter().map(|it| it.origin().into()).collect();
        let mut maker = Scope::new(self).maker(Origin::Auxiliary("type"), Typing::Declared);
        maker.quantify(&vars, &constraint, &keys)?;
        let sizes = maker.into_sizes();
        let values: Vec<Value> = sizes
            .iter()
            .map(|it| self.path.terms.scalar(it.1))
            .collect();
        for (key, value) in all
            .iter()
            .zip(&values)
            .filter_map(|(ty, value)| Some((ty.key?, value)))
        {
            self.relate(key, value)?;
        }
        Ok(Value::Tuple(values.into()))
    }

    /// One key has one value, so this reading agrees with the others wherever they are made too.
    pub(super) fn relate(&mut self, key: Symbol, value: &Value) -> Run<()> {
        self.path.record.novelties += 1;
        let (path, readings) = (
            self.path.condition(),
            self.globals.readings.entry(key).or_default(),
        );
        let others: Vec<Reading> = readings
            .iter()
            .filter(|it| it.value != *value)
            .cloned()
            .collect();
        match readings.iter_mut().find(|it| it.value == *value) {
            Some(own) if own.paths.last() == Some(&path) || own.paths[0] == TRUE => {}
            Some(own) => own.paths.push(path),
            None => readings.push(Reading {
                value: value.clone(),
                paths: vec![path],
            }),
        }
        for other in others {
            let terms = &mut self.path.terms;
            let (is_read, is_same) = (terms.any(other.paths), terms.equal(&other.value, value));
            // No configuration leads to the paths on which this does not hold.
            let agrees = terms.implies(is_read, is_same.unwrap_or(TRUE));
            self.path.assume(agrees);
            if agrees == FALSE {
                return Err(Stop::Gone);
            }
        }
        Ok(())
    }

    pub(super) fn global(&mut self, name: Symbol) -> Run<Value> {
        if let Declared::Let { body, part, .. } = self.spec.env.values[&name].item
            && let Value::Tuple(parts) = self.top_level(body)?
        {
            return Ok(parts[part].clone());
        }
        Err(self.path.ill_typed())
    }

    /// The variables of a top-level `let`, which is evaluated once.
    pub fn top_level(&mut self, body: BodyId) -> Run<Value> {
        let made = self.evaluated_let(body)?;
        self.use_made(&made)
    }

    fn evaluated_let(&mut self, body: BodyId) -> Run<Rc<Made>> {
        match self.globals.lets.get(&body) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => {
                return Err(self
                    .path
                    .unsupported("a top-level `let` that needs its own value"));
            }
            None => self.globals.lets.insert(body, None),
        };
        let (outer, span) = (
            std::mem::replace(&mut self.globals.is_in_let, true),
            self.spec.env.body(body).span,
        );
        let made = self.make(|this| {
            this.path.hops.push(Hop::Statement(span));
            this.unconditionally(|this| this.initial(body))
        });
        self.globals.is_in_let = outer;
        let made = made.inspect_err(|_| drop(self.globals.lets.remove(&body)))?;
        self.globals.lets.insert(body, Some(made.clone()));
        Ok(made)
    }

    /// Frees the constants of a running program that no value holds. Between two statements of the
    /// outermost attempt, every value that is still needed is in one of these places.
    pub(super) fn collect_garbage(&mut self) {
        let is_due = self.path.terms.count() > self.globals.next_collection.max(FIRST_COLLECTION);
        if !is_due || self.path.evaluation != Evaluation::Program || !self.is_outermost() {
            return;
        }
        let globals = &self.globals;
        let made = globals.lets.values().flatten().chain(globals.made.values());
        let carried = made
            .clone()
            .flat_map(|it| &it.events)
            .filter_map(|it| match &it.kind {
                EventKind::Fault(_, value) => value.as_ref(),
                _ => None,
            });
        let variables = self
            .frames
            .waiting
            .iter()
            .chain([&self.state.variables])
            .flatten();
        let running = self
            .frames
            .slots
            .iter()
            .chain(variables)
            .chain(self.state.registers.values())
            .chain(self.recall.values());
        let (mut live, mut leaves) = (FxHashSet::default(), 0);
        for value in running.chain(made.map(|it| &it.value)).chain(carried) {
            value.each_leaf(&mut |id| {
                leaves += 1;
                live.extend(id.number());
            });
        }
        self.path.terms.keep_only(&live);
        // The work of one collection is paid for by what is made before the next.
        self.globals.next_collection = live.len() + FIRST_COLLECTION.max(leaves / 4);
    }
}
