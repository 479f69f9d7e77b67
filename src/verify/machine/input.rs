//! Arbitrary values of a type: arguments, initial registers, abstract types and `undefined`.
//!
//! Each leaf is an input with a name, and a replay finds its value by that name.

use super::config::Readings;
use super::{Cut, Event, EventKind, Machine, Run, Shown, Stop};
use crate::base::{Con, Shape};
use crate::logic::{self, Term, Var};
use crate::refine::env::{FunctionId, Scheme, TypeKind, Value as Declared};
use crate::refine::known;
use crate::refine::ty::Type;
use crate::solve::Origin;
use crate::source::Symbol;
use crate::verify::term::{Constant, FALSE, Id, Range, Sort, TRUE, draw, roll};
use crate::verify::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// Arbitrary lists up to this length are searched for a counterexample.
const MAX_LIST: usize = 4;

/// The inputs that are made when they are first needed, and then stay.
#[derive(Default)]
pub struct Globals {
    made: FxHashMap<String, Made>,
    abstract_types: Option<Vec<(Term, Id)>>,
    pub readings: Readings,
    /// The first values of those registers that are made without any event.
    registers: FxHashMap<Symbol, Value>,
    /// Takes the assumptions, while [`Machine::once`] makes a value.
    facts: Option<Vec<Id>>,
    assumed: FxHashSet<Id>,
    /// The pure external function that was called last, and what it has given since.
    pub results: (Option<FunctionId>, FxHashMap<Vec<Value>, Value>),
    /// The inputs with too many values to split on.
    pub too_many: Vec<Id>,
}

#[derive(Clone)]
struct Made {
    value: Value,
    events: Vec<Event>,
    /// What its type says of it.
    facts: Vec<Id>,
}

impl Globals {
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.made
            .values()
            .map(|it| &it.value)
            .chain(self.readings.values())
    }

    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.made.values().flat_map(|it| &it.events)
    }
}

impl Machine<'_> {
    pub(super) fn input(&mut self, name: &str, sort: Sort, mut range: Range) -> Id {
        if range.is_empty() {
            // The constraint that gave the range is assumed too, so no path has this value.
            range.high.clone_from(&range.low);
        }
        if let Some(seed) = self.dice.filter(|_| !self.given.contains_key(name)) {
            (self.given).insert(name.to_owned(), draw(sort, &range, roll((seed, name))));
        }
        let is_settled = self.is_concrete || range.as_point().is_some();
        let given = self.given.get(name).filter(|it| it.sort() == sort).cloned();
        // Sail's C runtime gives the first value of a range.
        let first = range
            .low
            .clone()
            .filter(|_| self.console.is_some())
            .map(|it| Constant::Int(it.into()));
        let constant = given
            .or(first)
            .or_else(|| is_settled.then(|| Constant::least(sort, &range)));
        if let Some(constant) = constant {
            return self.terms.constant(constant);
        }
        let input = self.terms.input(name, sort, range);
        self.twin
            .iter_mut()
            .for_each(|it| it.unknowns.record(name, input));
        // Only the case has a say: the input may outlive this path.
        self.case.refined(&mut self.terms, input)
    }

    /// A bitvector input. A replay knows the width, and so may have less room than the search had.
    fn bits_input(&mut self, name: &str, room: u32) -> Id {
        match self.given.get(name) {
            Some(Constant::Bits(_, value)) => self.terms.bits(room, value.clone()),
            _ => self.input(name, Sort::Bits(room), Range::ALL),
        }
    }

    /// Assumes `fact` on this path. It must be about new inputs only, or hold of all that matter.
    pub(super) fn assume(&mut self, fact: Id) {
        if fact != TRUE {
            self.traces.novelties += 1;
            let path = self.path_from(0);
            let fact = self.terms.ite(path, fact, TRUE);
            match &mut self.globals.facts {
                Some(facts) => facts.push(fact),
                None => self
                    .assumptions
                    .extend(self.globals.assumed.insert(fact).then_some(fact)),
            }
        }
    }

    /// Binds `vars` to inputs that meet `constraint`.
    fn quantify(
        &mut self,
        vars: &[Var],
        constraint: &Term,
        name_of: impl Fn(usize) -> String,
    ) -> Run<()> {
        let mut ranges = self.ranges(vars, constraint)?;
        for (at, var) in vars.iter().enumerate() {
            let value = match var.sort() {
                logic::Sort::Int => self.input(
                    &name_of(at),
                    Sort::Int,
                    ranges.remove(var).unwrap_or(Range::ALL),
                ),
                _ => self.input(&name_of(at), Sort::Bool, Range::ALL),
            };
            self.sizes.push(((*var).into(), value));
        }
        // A later part may have a meaning only where the earlier ones hold.
        let (depth, learned) = (self.guards.len(), self.knowledge.depth());
        let mut outcome = Ok(());
        for part in constraint.conjuncts() {
            self.guards.push(TRUE);
            match self.known(part) {
                Ok(holds) => {
                    let has_meaning = self.guards.pop().unwrap_or(TRUE);
                    self.knowledge.forget_after(learned);
                    let fact = self.terms.ite(has_meaning, holds, TRUE);
                    self.assume(fact);
                    if holds == FALSE {
                        outcome = Err(match self.console {
                            Some(_) => {
                                self.unsupported("a type whose first value is not plain to see")
                            }
                            None => Stop::Gone,
                        });
                    }
                    self.guards.push(holds);
                }
                Err(stop) => outcome = Err(stop),
            }
            if outcome.is_err() {
                break;
            }
        }
        self.guards.truncate(depth);
        self.knowledge.forget_after(learned);
        outcome
    }

    /// Any arguments that `scheme` allows. The names of their inputs start with `prefix`.
    pub fn arguments(
        &mut self,
        scheme: &Scheme,
        names: &[String],
        prefix: &str,
    ) -> Run<Vec<Value>> {
        let vars: Vec<Var> = scheme.generics.vars().collect();
        let env = self.spec.env;
        let name_of = |at: usize| env.ghosts[vars[at].index()].name.to_string();
        self.quantify(&vars, &scheme.generics.constraint, |at| {
            format!("{prefix}{}", name_of(at))
        })?;
        let (mut values, mut shown) = (Vec::new(), Vec::new());
        for (ty, label) in scheme.parameters.iter().zip(names) {
            let value = self.arbitrary(ty, &format!("{prefix}argument {label}"))?;
            if value != Value::Unit {
                shown.push(Shown {
                    label: label.clone(),
                    value: value.clone(),
                    ty: ty.clone(),
                });
            }
            values.push(value);
        }
        self.shown.splice(0..0, shown);
        let ghosts = std::mem::take(&mut self.sizes);
        for (at, (var, value)) in ghosts.into_iter().enumerate() {
            let shows = |ty: &Type| ty.value().or(ty.length()) == Some(&var);
            if !scheme.parameters.iter().any(shows) {
                self.show_ghost(name_of(at), value);
            }
        }
        Ok(values)
    }

    fn show_ghost(&mut self, label: String, value: Id) {
        if self.shown.iter().all(|it| it.label != label) {
            let value = self.terms.scalar(value);
            self.shown.push(Shown {
                label,
                value,
                ty: Type::atom(Con::Unit),
            });
        }
    }

    /// All abstract types are made at once, because their constraints may link them.
    pub(super) fn abstract_value(&mut self, var: Var) -> Run<Option<Id>> {
        let all = &self.spec.abstract_types;
        if let Some((_, name)) = all.iter().find(|it| it.0 == var && self.console.is_some()) {
            return Err(self.end(EventKind::Cut(Cut::Unset(format!("the type `{name}`")))));
        }
        if self.globals.abstract_types.is_none() {
            let facts = self
                .spec
                .env
                .facts
                .iter()
                .filter(|it| it.origin == Origin::Global)
                // One on a `let` has been proved.
                .filter(|it| {
                    !it.term
                        .any_var(&mut |var| all.iter().all(|own| own.0 != var))
                });
            let constraint = Term::new(logic::Op::And, facts.map(|it| it.term.clone()));
            let vars: Vec<Var> = all.iter().map(|it| it.0).collect();
            self.always("type", |this| {
                let first = this.sizes.len();
                this.quantify(&vars, &constraint, |at| format!("type {}", all[at].1))?;
                this.globals.abstract_types = Some(this.sizes[first..].to_vec());
                Ok(Value::Unit)
            })?;
        }
        let value = self
            .globals
            .abstract_types
            .iter()
            .flatten()
            .find(|it| it.0 == var.into())
            .map(|it| it.1);
        if let (Some(value), Some((_, name))) = (value, all.iter().find(|it| it.0 == var)) {
            self.once("type", |_| Ok(Value::Unit))?;
            self.show_ghost(format!("type {name}"), value);
        }
        Ok(value)
    }

    /// Makes a value that is the same on every path. What went wrong then happens at each use, and
    /// what its type says is assumed at each use: on another path, the type may be empty.
    pub(super) fn once(
        &mut self,
        key: &str,
        make: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let made = match self.globals.made.get(key) {
            Some(made) => made.clone(),
            None => {
                let (first_event, sizes) = (self.events.len(), self.sizes.len());
                let outer = self.globals.facts.replace(Vec::new());
                let outcome = self.attempt(make);
                self.sizes.truncate(sizes);
                let made = Made {
                    facts: std::mem::replace(&mut self.globals.facts, outer).unwrap_or_default(),
                    value: outcome?.1,
                    events: self.events.split_off(first_event),
                };
                self.globals.made.insert(key.to_owned(), made.clone());
                made
            }
        };
        made.facts.into_iter().for_each(|it| self.assume(it));
        (made.events.into_iter()).try_for_each(|event| self.happen_if(event.when, event.kind))?;
        match made.value {
            Value::Absent => Err(Stop::Gone),
            value => Ok(value),
        }
    }

    /// The same for what exists on every path, so that what its type says holds on all of them.
    fn always(&mut self, key: &str, make: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Value> {
        self.once(key, |this| {
            let outer = this.globals.facts.take();
            let value = make(this);
            this.globals.facts = outer;
            value
        })
    }

    /// An arbitrary value that a counterexample shows as `label`.
    pub fn labelled(&mut self, ty: &Type, name: &str, label: &str) -> Run<Value> {
        let value = self.arbitrary(ty, name)?;
        if self.shown.iter().all(|it| it.label != label) {
            self.shown.push(Shown {
                label: label.to_owned(),
                value: value.clone(),
                ty: ty.clone(),
            });
        }
        Ok(value)
    }

    pub(super) fn initial_value(&mut self, register: Symbol) -> Run<Value> {
        if let Some(value) = self.globals.registers.get(&register) {
            return Ok(value.clone());
        }
        let Some(Declared::Register { ty, .. }) =
            self.spec.env.values.get(&register).map(|it| &it.item)
        else {
            return Err(self.ill_typed());
        };
        if let Some(value) = self.unset_register(ty) {
            return Ok(value);
        }
        if let Some(twin) = &mut self.twin {
            twin.started[twin.side].insert(register);
        }
        let label = format!("register {register}");
        let value = self.always(&label, |this| this.labelled(ty, &label, &label))?;
        if self.globals.made[&label].events.is_empty() {
            self.globals.registers.insert(register, value.clone());
        }
        Ok(value)
    }

    /// For an input that is new each time that this place is reached.
    pub(super) fn site_name(&mut self, what: &str) -> String {
        self.traces.novelties += 1;
        match self.twin {
            // Revisions have no places in common, so theirs are paired in the order that they are made.
            Some(_) => format!("{what}#"),
            None => format!("{what}#{:x}", self.site),
        }
    }

    /// A value that is new each time that this place is reached.
    pub(super) fn unnamed(&mut self, ty: &Type, what: &str) -> Run<Value> {
        let name = self.site_name(what);
        self.arbitrary(ty, &name)
    }

    /// A replay shows the value, if the solver had a say in it.
    pub(super) fn undefined(&mut self, ty: &Type) -> Run<Value> {
        let mut name = self.site_name("undefined");
        if self.twin.is_some() {
            name += &self.spec.env.outline_of(ty);
        }
        let value = self.arbitrary(ty, &name)?;
        if self.is_concrete && self.given.keys().any(|it| it.starts_with(&name)) {
            self.shown.push(Shown {
                label: "undefined".into(),
                value: value.clone(),
                ty: ty.clone(),
            });
        }
        Ok(value)
    }

    pub(super) fn arbitrary(&mut self, ty: &Type, name: &str) -> Run<Value> {
        self.step()?;
        let (con, types, index) = match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let bound = self.sizes.len();
                let inner = format!("{name}'");
                let value = self
                    .quantify(&ghosts.vars, &ghosts.constraint, |at| {
                        format!("{inner}{at}")
                    })
                    .and_then(|()| self.arbitrary(body, &inner));
                self.sizes.truncate(bound);
                return value;
            }
            Shape::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(at, ty)| self.arbitrary(ty, &format!("{name}.{at}")));
                return Ok(Value::Tuple(parts.collect::<Run<Vec<_>>>()?.into()));
            }
            Shape::Con(con, types, index) => (*con, &types[..], &index[..]),
            // All that can be done with it is to pass it on and to compare it.
            Shape::Var(..) if self.twin.is_some() => {
                return Ok(Value::Int(self.input(name, Sort::Int, Range::ALL)));
            }
            _ => return Err(self.unsupported("an arbitrary value of a type variable")),
        };
        Ok(match (con, types, index) {
            (Con::Named(own), _, [value]) if own.as_str() == known::ITSELF => {
                Value::Int(self.known(value)?)
            }
            (Con::Unit, ..) => Value::Unit,
            (Con::Bool, _, [truth]) => Value::Bool(
                self.evaluate(truth)?
                    .unwrap_or_else(|| self.input(name, Sort::Bool, Range::ALL)),
            ),
            (Con::Int, _, [value]) => Value::Int(self.known(value)?),
            (Con::Real, ..) => Value::Real(self.input(name, Sort::Real, Range::ALL)),
            (Con::String, ..) => Value::Text(self.input(name, Sort::Text, Range::ALL)),
            (Con::Bit, ..) => {
                let bit = self.bits_input(name, 1);
                Value::Bits(self.terms.whole(bit))
            }
            (Con::Bits, _, [width]) => {
                let width = self.natural(width)?;
                let size = self.size(width)?;
                let term = self.bits_input(name, size.room);
                Value::Bits(self.terms.fit(term, size))
            }
            (Con::Vector, [element], [length]) => {
                let length = self.natural(length)?;
                let elements = (0..self.length(length)?)
                    .map(|at| self.arbitrary(element, &format!("{name}[{at}]")));
                Value::Vector(elements.collect::<Run<Vec<_>>>()?.into())
            }
            (Con::List, [element], _) => self.arbitrary_list(element, name)?,
            (Con::Named(own), ..) => self.arbitrary_named(own, ty, name)?,
            _ => return Err(self.unsupported("an arbitrary reference to a register")),
        })
    }

    /// The length of a value that exists, so it is not negative.
    fn natural(&mut self, length: &Term) -> Run<Id> {
        let length = self.known(length)?;
        let is_negative = self.terms.is_negative(length);
        self.happen_if(is_negative, EventKind::Assumed)?;
        Ok(length)
    }

    /// An arbitrary value where `when` holds. If the type is empty, `when` cannot hold.
    fn arbitrary_if(&mut self, when: Id, ty: &Type, name: &str) -> Run<Value> {
        self.branch(when, |this| this.arbitrary(ty, name), |_| Ok(Value::Absent))
    }

    fn arbitrary_list(&mut self, element: &Type, name: &str) -> Run<Value> {
        let length = self.input(
            &format!("{name}.length"),
            Sort::Int,
            Range::between(0, MAX_LIST + 1),
        );
        let mut cells = Vec::new();
        for at in 0..=MAX_LIST {
            let here = self.terms.int(at);
            let reaches = self.terms.lt(here, length);
            match at {
                MAX_LIST => {
                    self.unsupported_if(reaches, "an arbitrary list of more than 4 elements")?
                }
                _ => cells.push((
                    reaches,
                    self.arbitrary_if(reaches, element, &format!("{name}[{at}]"))?,
                )),
            }
        }
        cells.retain(|it| it.1 != Value::Absent);
        Ok(Value::List(cells.into()))
    }

    /// The number of any of the `count` constructors or members of `ty`.
    fn choice(&mut self, name: &str, ty: Symbol, count: usize) -> Run<Id> {
        let Some(numbering) = self.spec.numberings.get(&ty) else {
            return match count.checked_sub(1) {
                Some(last) => Ok(self.input(name, Sort::Int, Range::between(0, last))),
                None => Err(self.end(EventKind::Assumed)),
            };
        };
        let is_open = self.twin.as_ref().is_some_and(|it| it.unknowns.is_open);
        let among = if is_open {
            numbering.names.len()
        } else {
            numbering.shared
        };
        if among == 0 {
            return Err(self.unsupported("a type that has kept none of its constructors"));
        }
        let tag = self.input(name, Sort::Int, Range::between(0, among - 1));
        for foreign in (numbering.shared..among).filter(|it| !numbering.numbers.contains(it)) {
            let is_foreign = self.terms.eq(tag, Id::Small(foreign as i64));
            self.happen_if(is_foreign, EventKind::Assumed)?;
        }
        Ok(tag)
    }

    fn arbitrary_named(&mut self, own: Symbol, ty: &Type, name: &str) -> Run<Value> {
        let Some((definition, instance)) = self.spec.env.definition_of(ty) else {
            return Err(self.unsupported("an arbitrary value of a built-in abstract type"));
        };
        match &definition.kind {
            TypeKind::Enum(members) => Ok(Value::Enum(own, self.choice(name, own, members.len())?)),
            // It pairs with a plain bitvector.
            TypeKind::Struct {
                fields,
                ranges: Some(_),
            } => Ok(Value::Struct(
                own,
                vec![self.arbitrary(&instance.ty(&fields[0].1), name)?].into(),
            )),
            TypeKind::Struct { fields, .. } => {
                let fields = fields.iter().map(|(field, ty)| {
                    self.arbitrary(&instance.ty(ty), &format!("{name}.{field}"))
                });
                Ok(Value::Struct(own, fields.collect::<Run<Vec<_>>>()?.into()))
            }
            // The one type that may hold itself.
            TypeKind::Union(_) if own.as_str() == known::REGISTER_VALUE => {
                Err(self.unsupported("an arbitrary value of a recursive type"))
            }
            TypeKind::Union(constructors) => {
                let tag = self.choice(name, own, constructors.len())?;
                let mut cases: Vec<(FunctionId, Id, Value)> = Vec::new();
                for (number, &id) in constructors.iter().enumerate() {
                    let (number, signature) = (
                        self.terms.int(self.spec.number_of(own, number)),
                        self.spec.env.signature(id),
                    );
                    let (when, payload) = (
                        self.terms.eq(tag, number),
                        instance.ty(&signature.scheme.parameters[0]),
                    );
                    cases.push((
                        id,
                        when,
                        self.arbitrary_if(when, &payload, &format!("{name}.{}", signature.name))?,
                    ));
                }
                cases.retain(|it| it.2 != Value::Absent);
                Ok(Value::Union(cases.into()))
            }
            _ => Err(self.ill_typed()),
        }
    }
}
