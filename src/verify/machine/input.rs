//! Arbitrary values of a type: arguments, initial registers, abstract types and `undefined`.
//!
//! Each leaf is an input with a name, and a replay finds its value by that name.

use super::call::Ghosts;
use super::{Event, EventKind, Machine, Run, Shown, Stop};
use crate::base::{Con, Shape};
use crate::logic::{self, Term, Var};
use crate::refine::env::{FunctionId, Scheme, TypeKind, Value as Declared};
use crate::refine::ty::Type;
use crate::solve::Origin;
use crate::source::Symbol;
use crate::verify::term::{Constant, FALSE, Id, Range, Sort, TRUE};
use crate::verify::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// Arbitrary lists up to this length are searched for a counterexample.
const MAX_LIST: usize = 4;
/// Marks the name of an input that is not known to be read only once.
const SITE: char = '#';

/// The inputs that are made when they are first needed, and then stay.
#[derive(Default)]
pub struct Globals {
    made: FxHashMap<String, Made>,
    abstract_types: Option<Ghosts>,
    /// What pure external functions have given.
    pub results: FxHashMap<(FunctionId, Value, Ghosts), Value>,
    fixable: FxHashSet<Id>,
    /// The inputs with too many values to split on.
    pub too_many: Vec<Id>,
}

#[derive(Clone)]
struct Made {
    value: Value,
    events: Vec<Event>,
}

impl Globals {
    /// Whether a run can be split on this input.
    pub fn can_fix(&self, input: Id) -> bool {
        self.fixable.contains(&input)
    }
}

impl Machine<'_> {
    fn input(&mut self, name: &str, sort: Sort, mut range: Range) -> Id {
        if range.is_empty() {
            // The constraint that gave the range is assumed too, so no path has this value.
            range.high.clone_from(&range.low);
        }
        let is_settled = self.is_concrete || range.only().is_some();
        let given = self.given.get(name).filter(|it| it.sort() == sort).cloned();
        let constant = given.or_else(|| is_settled.then(|| Constant::least(sort, &range)));
        if let Some(constant) = constant {
            return self.terms.constant(constant);
        }
        let input = self.terms.input(name, sort, range);
        if matches!(sort, Sort::Bool | Sort::Int) && !name.contains(SITE) {
            self.globals.fixable.insert(input);
        }
        input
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
            let path = self.path_from(0);
            self.assumptions.push(self.terms.ite(path, fact, TRUE));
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
            self.frame.ghosts.push((*var, value));
        }
        // A later part may have a meaning only where the earlier ones hold.
        let depth = self.guards.len();
        let mut outcome = Ok(());
        for part in constraint.conjuncts() {
            self.guards.push(TRUE);
            match self.known(part) {
                Ok(holds) => {
                    let has_meaning = self.guards.pop().unwrap_or(TRUE);
                    let fact = self.terms.ite(has_meaning, holds, TRUE);
                    self.assume(fact);
                    self.guards.push(holds);
                    if holds == FALSE {
                        outcome = Err(Stop::Gone);
                    }
                }
                Err(stop) => outcome = Err(stop),
            }
            if outcome.is_err() {
                break;
            }
        }
        self.guards.truncate(depth);
        outcome
    }

    /// Any arguments that `scheme` allows, and the values of its quantified variables.
    pub fn arguments(&mut self, scheme: &Scheme, names: &[String]) -> Run<(Ghosts, Value)> {
        let vars: Vec<Var> = scheme.generics.vars().collect();
        let env = self.spec.env;
        let name_of = |at: usize| env.ghosts[vars[at].index()].name.to_string();
        self.quantify(&vars, &scheme.generics.constraint, name_of)?;
        let (mut values, mut shown) = (Vec::new(), Vec::new());
        for (ty, label) in scheme.parameters.iter().zip(names) {
            let value = self.arbitrary(ty, &format!("argument {label}"))?;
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
        let ghosts = std::mem::take(&mut self.frame.ghosts);
        for (at, &(var, value)) in ghosts.iter().enumerate() {
            let shows = |ty: &Type| {
                ty.index_of(Con::Int)
                    .or(ty.index_of(Con::Bool))
                    .or(ty.length())
                    == Some(&var.into())
            };
            if !scheme.parameters.iter().any(shows) {
                self.show_ghost(name_of(at), value);
            }
        }
        Ok((ghosts, Value::tupled(values)))
    }

    fn show_ghost(&mut self, label: String, value: Id) {
        if self.shown.iter().all(|it| it.label != label) {
            let value = if self.terms.sort(value) == Sort::Bool {
                Value::Bool(value)
            } else {
                Value::Int(value)
            };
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
        if self.globals.abstract_types.is_none() {
            let facts = self
                .spec
                .env
                .facts
                .iter()
                .filter(|it| it.origin == Origin::Global);
            let constraint = Term::new(logic::Op::And, facts.map(|it| it.term.clone()));
            let vars: Vec<Var> = all.iter().map(|it| it.0).collect();
            // A constraint may mention a `let` whose value needs these very types.
            self.globals.abstract_types = Some(Ghosts::new());
            self.once("type".into(), |this| {
                this.quantify(&vars, &constraint, |at| format!("type {}", all[at].1))?;
                this.globals.abstract_types = Some(this.frame.ghosts.clone());
                Ok(Value::Unit)
            })?;
        }
        let value = self
            .globals
            .abstract_types
            .iter()
            .flatten()
            .find(|it| it.0 == var)
            .map(|it| it.1);
        if let (Some(value), Some((_, name))) = (value, all.iter().find(|it| it.0 == var)) {
            self.once("type".into(), |_| Ok(Value::Unit))?;
            self.show_ghost(format!("type {name}"), value);
        }
        Ok(value)
    }

    /// Makes a value that is the same on every path. What went wrong then happens at each use.
    pub(super) fn once(
        &mut self,
        key: String,
        make: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let made = match self.globals.made.get(&key) {
            Some(made) => made.clone(),
            None => {
                let first_event = self.events.len();
                let (_, value) = self.attempt(make)?;
                let made = Made {
                    value,
                    events: self.events.split_off(first_event),
                };
                self.globals.made.insert(key, made.clone());
                made
            }
        };
        made.events
            .into_iter()
            .try_for_each(|event| self.happen_if(event.when, event.kind))?;
        if made.value == Value::Absent {
            Err(Stop::Gone)
        } else {
            Ok(made.value)
        }
    }

    /// An arbitrary value that a counterexample shows as `label`.
    pub fn labelled(&mut self, ty: &Type, label: String) -> Run<Value> {
        let value = self.arbitrary(ty, &label)?;
        self.shown.push(Shown {
            label,
            value: value.clone(),
            ty: ty.clone(),
        });
        Ok(value)
    }

    pub(super) fn initial_value(&mut self, register: Symbol) -> Run<Value> {
        let Some(Declared::Register { ty, .. }) =
            self.spec.env.values.get(&register).map(|it| &it.item)
        else {
            return Err(self.ill_typed());
        };
        let label = format!("register {register}");
        self.once(label.clone(), |this| this.labelled(ty, label))
    }

    /// A value that is new each time that this place is reached.
    pub(super) fn unnamed(&mut self, ty: &Type, what: &str) -> Run<Value> {
        self.arbitrary(ty, &format!("{what}{SITE}{:x}", self.site))
    }

    /// A replay shows the value, if the solver had a say in it.
    pub(super) fn undefined(&mut self, ty: &Type) -> Run<Value> {
        let name = format!("undefined{SITE}{:x}", self.site);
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

    fn arbitrary(&mut self, ty: &Type, name: &str) -> Run<Value> {
        self.step()?;
        let (con, types, index) = match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let bound = self.frame.ghosts.len();
                let inner = format!("{name}'");
                let value = self
                    .quantify(&ghosts.vars, &ghosts.constraint, |at| {
                        format!("{inner}{at}")
                    })
                    .and_then(|()| self.arbitrary(body, &inner));
                self.frame.ghosts.truncate(bound);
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
            _ => return Err(self.unsupported("an arbitrary value of a type variable")),
        };
        Ok(match (con, types, index) {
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

    fn choice(&mut self, name: &str, among: usize) -> Run<Id> {
        match among.checked_sub(1) {
            Some(last) => Ok(self.input(name, Sort::Int, Range::between(0, last))),
            None => Err(self.end(EventKind::Assumed)),
        }
    }

    fn arbitrary_named(&mut self, own: Symbol, ty: &Type, name: &str) -> Run<Value> {
        let Some((definition, instance)) = self.spec.env.definition_of(ty) else {
            return Err(self.unsupported("an arbitrary value of a built-in abstract type"));
        };
        match &definition.kind {
            TypeKind::Enum(members) => Ok(Value::Enum(own, self.choice(name, members.len())?)),
            TypeKind::Struct { fields, .. } => {
                let fields = fields.iter().map(|(field, ty)| {
                    self.arbitrary(&instance.ty(ty), &format!("{name}.{field}"))
                });
                Ok(Value::Struct(own, fields.collect::<Run<Vec<_>>>()?.into()))
            }
            // The one type that may hold itself.
            TypeKind::Union(_) if own.as_str() == "register_value" => {
                Err(self.unsupported("an arbitrary value of a recursive type"))
            }
            TypeKind::Union(constructors) => {
                let tag = self.choice(name, constructors.len())?;
                let mut cases: Vec<(FunctionId, Id, Value)> = Vec::new();
                for (number, &id) in constructors.iter().enumerate() {
                    let (number, signature) = (self.terms.int(number), self.spec.env.signature(id));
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
