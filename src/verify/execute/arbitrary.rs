//! Arbitrary values of a type.
//!
//! Each leaf is an input whose key is its place in the value. A variable of the type is named by the
//! place that shows it: in `{'n, 'n > 0. bits('n)}`, `'n` is the length. So a key means the same
//! however the type is written.

use super::event::{EventKind, Run, Stop};
use super::ghost::Scope;
use super::path::{Evaluation, Path, Shown};
use crate::base::{Con, Shape};
use crate::logic::{self, Term, Var};
use crate::refine::Env;
use crate::refine::env::{FunctionId, Scheme, TypeKind};
use crate::refine::known;
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::symbolic::{FALSE, Id, Key, Origin, Part, Range, Sort, TRUE, Typing, Value};

/// Arbitrary lists up to this length are searched for a counterexample.
const MAX_LIST: usize = 4;

pub struct Maker<'x, 'e> {
    scope: Scope<'x, 'e>,
    /// That of the part which is being made.
    key: Key,
    typing: Typing,
}

/// The place in a value of type `ty` that is `var`, if there is one.
fn place_of(env: &Env<'_>, var: Var, ty: &Type) -> Option<Vec<Part>> {
    let is_var = |index: &[Term]| index.first() == Some(&var.into());
    let inside = |part: Part, ty: &Type| Some([vec![part], place_of(env, var, ty)?].concat());
    match ty.skeleton().shape() {
        Shape::Con(Con::Int | Con::Bool, _, index) => is_var(index).then(Vec::new),
        Shape::Con(Con::Bits | Con::Vector, _, index) => is_var(index).then(|| vec![Part::Length]),
        Shape::Tuple(parts) => (0..)
            .zip(parts)
            .find_map(|(at, ty)| inside(Part::Component(at), ty)),
        Shape::Con(Con::Named(_), _, index) if index.contains(&var.into()) => {
            let (ty, mut fields) = (ty.skeleton(), (0..).zip(env.fields(ty.skeleton())?));
            fields.find_map(|(at, field)| {
                inside(Part::Field(field.0.symbol), &env.field_type(ty, at)?)
            })
        }
        _ => None,
    }
}

impl<'x, 'e> Scope<'x, 'e> {
    pub fn maker(self, key: impl Into<Key>, typing: Typing) -> Maker<'x, 'e> {
        Maker {
            scope: self,
            key: key.into(),
            typing,
        }
    }

    /// A value that is new each time that this place is reached.
    pub fn undefined(mut self, ty: &Type) -> Run<Value> {
        let (host, sizes): (_, Vec<Id>) = (
            self.executor.host.clone(),
            self.sizes.iter().map(|it| it.1).collect(),
        );
        let fingerprint = if self.path().evaluation == Evaluation::Program {
            0
        } else {
            self.fingerprint(ty)
        };
        let (origin, typing) = host.undefined(self.path(), fingerprint, &sizes);
        self.maker(origin, typing).labelled(ty, "undefined".into())
    }

    /// Stands for `ty` and for which of its terms the sizes are, in any specification.
    pub fn fingerprint(&self, ty: &Type) -> u64 {
        self.executor
            .spec
            .fingerprint(ty, self.sizes.iter().map(|it| &it.0))
    }
}

impl<'x, 'e> Maker<'x, 'e> {
    fn path(&mut self) -> &mut Path<'e> {
        self.scope.path()
    }

    fn input(&mut self, sort: Sort, range: Range) -> Id {
        self.scope
            .executor
            .path
            .input(&self.key, self.typing, sort, range)
    }

    fn inside<T>(&mut self, part: Part, make: impl FnOnce(&mut Self) -> T) -> T {
        self.key.parts.push(part);
        let made = make(self);
        self.key.parts.pop();
        made
    }

    /// Binds `vars` to inputs with these `keys` that meet `constraint`.
    pub(super) fn quantify(&mut self, vars: &[Var], constraint: &Term, keys: &[Key]) -> Run<()> {
        let mut ranges = self.scope.ranges(vars, constraint)?;
        for (var, key) in vars.iter().zip(keys) {
            let (sort, range) = match var.sort() {
                logic::Sort::Int => (Sort::Int, ranges.remove(var).unwrap_or(Range::ALL)),
                _ => (Sort::Bool, Range::ALL),
            };
            let value = self
                .scope
                .executor
                .path
                .input(key, self.typing, sort, range);
            self.scope.sizes.push(((*var).into(), value));
        }
        // A later part may have a meaning only where the earlier ones hold.
        let all = self.path().enter(TRUE);
        let outcome = constraint
            .conjuncts()
            .into_iter()
            .try_for_each(|part| self.assume_part(part));
        self.path().leave(all, outcome)?.map(drop).ok_or(Stop::Gone)
    }

    fn assume_part(&mut self, part: &Term) -> Run<()> {
        let entered = self.path().enter(TRUE);
        let holds = self.scope.known(part);
        let path = self.path();
        let (has_meaning, holds) = path.leave(entered, holds)?.ok_or(Stop::Gone)?;
        let fact = path.terms.implies(has_meaning, holds);
        path.assume(fact);
        match (holds, path.evaluation) {
            (FALSE, Evaluation::Program) => {
                Err(path.unsupported("a type whose first value is not plain to see"))
            }
            (FALSE, _) => Err(Stop::Gone),
            _ => {
                // The path learns nothing from it, so that each part is assumed in full.
                path.guards.push(holds);
                Ok(())
            }
        }
    }

    pub(super) fn into_sizes(self) -> Vec<(Term, Id)> {
        self.scope.sizes
    }

    /// Any arguments that `scheme` allows.
    pub fn arguments(
        mut scope: Scope<'x, 'e>,
        scheme: &Scheme,
        names: &[Symbol],
        typing: Typing,
    ) -> Run<Vec<Value>> {
        let (spec, path) = (scope.executor.spec, scope.path());
        path.spend(0)?;
        let origin_of = |at: usize| Origin::Argument(at as u32, names[at]);
        let vars: Vec<Var> = scheme.generics.vars().collect();
        let key_of = |(number, var): (u32, &Var)| {
            let mut parameters = scheme.parameters.iter().enumerate();
            let shown = parameters.find_map(|(at, ty)| {
                Some(Key {
                    origin: origin_of(at),
                    parts: place_of(spec.env, *var, ty)?.into(),
                })
            });
            let hidden = || {
                Key::from(Origin::Type(spec.env.ghosts[var.index()].name))
                    .with(Part::Ghost(number, spec.fingerprint_of(scheme)))
            };
            shown.unwrap_or_else(hidden)
        };
        let keys: Vec<Key> = (0..).zip(&vars).map(key_of).collect();
        let mut maker = scope.maker(Origin::Auxiliary("argument"), typing);
        maker.quantify(&vars, &scheme.generics.constraint, &keys)?;
        let mut values = Vec::new();
        for (at, ty) in scheme.parameters.iter().enumerate() {
            maker.key = origin_of(at).into();
            values.push(maker.labelled(ty, names[at].to_string())?);
        }
        for (key, (_, value)) in keys.into_iter().zip(maker.scope.sizes.clone()) {
            if let Origin::Type(name) = key.origin {
                let (value, ty) = (maker.path().terms.scalar(value), Type::atom(Con::Unit));
                maker.path().note(Shown {
                    origin: key.origin,
                    label: name.to_string(),
                    value,
                    ty,
                });
            }
        }
        Ok(values)
    }

    /// An arbitrary value that a counterexample shows as `label`.
    pub fn labelled(&mut self, ty: &Type, label: String) -> Run<Value> {
        let value = self.arbitrary(ty)?;
        self.path().require_size(&value)?;
        if value != Value::Unit && self.path().evaluation == Evaluation::Replay {
            let origin = self.key.origin.clone();
            self.path().note(Shown {
                origin,
                label,
                value: value.clone(),
                ty: ty.clone(),
            });
        }
        Ok(value)
    }

    pub fn arbitrary(&mut self, ty: &Type) -> Run<Value> {
        self.path().step()?;
        if super::stack::is_low() {
            return Err(self
                .path()
                .unsupported("an arbitrary value of a recursive type"));
        }
        let (con, types, index) = match ty.shape() {
            Shape::Exists(ghosts, body) => {
                return self.packed(ty, &ghosts.vars, &ghosts.constraint, body);
            }
            Shape::Tuple(parts) => {
                let parts = (0..)
                    .zip(parts)
                    .map(|(at, ty)| self.inside(Part::Component(at), |it| it.arbitrary(ty)));
                return Ok(Value::Tuple(parts.collect::<Run<_>>()?));
            }
            Shape::Con(con, types, index) => (*con, &types[..], &index[..]),
            // All that can be done with it is to pass it on and to compare it.
            Shape::Var(..) if self.scope.executor.options.has_opaque_types => {
                return Ok(Value::Int(self.input(Sort::Int, Range::ALL)));
            }
            _ => {
                return Err(self
                    .path()
                    .unsupported("an arbitrary value of a type variable"));
            }
        };
        Ok(match (con, types, index) {
            (Con::Named(own), _, [value]) if own.as_str() == known::ITSELF => {
                Value::Int(self.scope.known(value)?)
            }
            (Con::Unit, ..) => Value::Unit,
            (Con::Bool, _, [truth]) => Value::Bool(
                self.scope
                    .evaluate(truth)?
                    .unwrap_or_else(|| self.input(Sort::Bool, Range::ALL)),
            ),
            (Con::Int, _, [value]) => Value::Int(self.scope.known(value)?),
            (Con::Real, ..) => Value::Real(self.input(Sort::Real, Range::ALL)),
            (Con::String, ..) => Value::Text(self.input(Sort::Text, Range::ALL)),
            (Con::Bit, ..) => {
                let bit = self.input(Sort::Bits(1), Range::ALL);
                Value::Bits(self.path().terms.whole(bit))
            }
            (Con::Bits, _, [width]) => {
                let width = self.natural(width)?;
                let size = self.path().size(width)?;
                let term = self.input(Sort::Bits(size.room), Range::ALL);
                Value::Bits(self.path().terms.fit(term, size))
            }
            (Con::Vector, [element], [length]) => self.vector(element, length)?,
            (Con::List, [element], _) => self.list(element)?,
            (Con::Named(own), ..) => self.named(own, ty)?,
            _ => {
                return Err(self
                    .path()
                    .unsupported("an arbitrary reference to a register"));
            }
        })
    }

    fn packed(&mut self, whole: &Type, vars: &[Var], constraint: &Term, body: &Type) -> Run<Value> {
        let (spec, outer) = (self.scope.executor.spec, self.scope.sizes.len());
        let key_of = |(number, var): (u32, &Var)| {
            let mut key = self.key.clone();
            let hidden = || vec![Part::Ghost(number, spec.fingerprint(whole, []))];
            key.parts
                .extend(place_of(spec.env, *var, body).unwrap_or_else(hidden));
            key
        };
        let keys: Vec<Key> = (0..).zip(vars).map(key_of).collect();
        let value = self
            .quantify(vars, constraint, &keys)
            .and_then(|()| self.arbitrary(body));
        self.scope.sizes.truncate(outer);
        value
    }

    /// The length of a value that exists, so it is not negative.
    fn natural(&mut self, length: &Term) -> Run<Id> {
        let length = self.scope.known(length)?;
        let is_negative = self.path().terms.is_negative(length);
        self.path().happen_if(is_negative, EventKind::Empty)?;
        Ok(length)
    }

    fn vector(&mut self, element: &Type, length: &Term) -> Run<Value> {
        let length = self.natural(length)?;
        // A lasting input is left whole, so that a counterexample has its elements.
        let is_plain = matches!(element.shape(), Shape::Con(Con::Bits | Con::Bit, ..));
        if is_plain && !self.key.origin.is_lasting() && self.path().smashes(length) {
            let is_empty = self.path().terms.is_zero(length);
            let has_elements = self.path().terms.not(is_empty);
            let sample = self.arbitrary_if(has_elements, Part::Element(0), element)?;
            return self.path().filled(length, &sample);
        }
        let length = self.path().length(length)? as u32;
        let (mut elements, mut leaves) = (Vec::new(), 0);
        for at in 0..length {
            elements.push(self.inside(Part::Element(at), |it| it.arbitrary(element))?);
            leaves += elements[at as usize].leaves();
            self.path().require_leaves(leaves)?;
        }
        Ok(Value::Vector(elements.into()))
    }

    /// An arbitrary part where `when` holds. If the type is empty, `when` cannot hold.
    fn arbitrary_if(&mut self, when: Id, part: Part, ty: &Type) -> Run<Value> {
        if self.path().decided(when) == FALSE {
            return Ok(Value::Absent);
        }
        let entered = self.path().enter(when);
        let made = self.inside(part, |it| it.arbitrary(ty));
        let path = self.path();
        let (stays, value) = path.leave(entered, made)?.unwrap_or((FALSE, Value::Absent));
        let goes_on = path.terms.implies(when, stays);
        path.restrict(goes_on).map(|()| value)
    }

    fn list(&mut self, element: &Type) -> Run<Value> {
        let length = self.inside(Part::Length, |it| {
            it.input(Sort::Int, Range::between(0, MAX_LIST + 1))
        });
        let mut cells = Vec::new();
        for at in 0..=MAX_LIST {
            let reaches = self.path().terms.lt(Id::Small(at as i64), length);
            if at == MAX_LIST {
                self.path()
                    .unsupported_if(reaches, "an arbitrary list of more than 4 elements")?;
            } else {
                cells.push((
                    reaches,
                    self.arbitrary_if(reaches, Part::Element(at as u32), element)?,
                ));
            }
        }
        // The list reaches no cell after one that it cannot reach.
        cells.truncate(
            cells
                .iter()
                .position(|it| it.1 == Value::Absent)
                .unwrap_or(MAX_LIST),
        );
        Ok(Value::List(cells.into()))
    }

    /// The number of any of the `count` constructors or members of `ty`.
    fn choice(&mut self, ty: Symbol, count: usize) -> Run<Id> {
        let numbering = self.scope.executor.spec.numbering(ty);
        let among = numbering.map_or(count, |it| {
            if self.key.origin.is_lasting() {
                it.of_inputs
            } else {
                it.names.len()
            }
        });
        if among == 0 {
            let path = self.path();
            return Err(if count == 0 {
                path.end(EventKind::Empty)
            } else {
                path.unsupported("a type that has kept none of its constructors")
            });
        }
        let tag = self.inside(Part::Tag, |it| {
            it.input(Sort::Int, Range::between(0, among - 1))
        });
        for unused in (0..among).filter(|at| {
            numbering.is_some_and(|it| *at >= it.of_inputs && !it.numbers.contains(at))
        }) {
            let is_unused = self.path().terms.eq(tag, Id::Small(unused as i64));
            self.path().happen_if(is_unused, EventKind::Empty)?;
        }
        Ok(tag)
    }

    fn named(&mut self, own: Symbol, ty: &Type) -> Run<Value> {
        let spec = self.scope.executor.spec;
        let Some((definition, instance)) = spec.env.definition_of(ty) else {
            return Err(self
                .path()
                .unsupported("an arbitrary value of a built-in abstract type"));
        };
        match &definition.kind {
            TypeKind::Enum(members) => Ok(Value::Enum(own, self.choice(own, members.len())?)),
            // It has the key of a plain bitvector.
            TypeKind::Struct {
                fields,
                ranges: Some(_),
            } => Ok(Value::Struct(
                own,
                vec![self.arbitrary(&instance.ty(&fields[0].1))?].into(),
            )),
            TypeKind::Struct { fields, .. } => {
                let fields = fields.iter().map(|(field, ty)| {
                    self.inside(Part::Field(spec.aliases.field(own, field.symbol)), |it| {
                        it.arbitrary(&instance.ty(ty))
                    })
                });
                Ok(Value::Struct(own, fields.collect::<Run<_>>()?))
            }
            TypeKind::Union(_) if spec.is_recursive(own) => Err(self
                .path()
                .unsupported("an arbitrary value of a recursive type")),
            TypeKind::Union(constructors) => {
                let tag = self.choice(own, constructors.len())?;
                let mut cases: Vec<(FunctionId, Id, Value)> = Vec::new();
                for (place, &id) in constructors.iter().enumerate() {
                    let when = self
                        .path()
                        .terms
                        .eq(tag, Id::Small(spec.number_of(own, place) as i64));
                    if when != FALSE {
                        let signature = spec.env.signature(id);
                        let payload = instance.ty(&signature.scheme.parameters[0]);
                        cases.push((
                            id,
                            when,
                            self.arbitrary_if(
                                when,
                                Part::Case(spec.aliases.value(signature.name.symbol)),
                                &payload,
                            )?,
                        ));
                    }
                }
                cases.retain(|it| it.2 != Value::Absent);
                Ok(Value::Union(cases.into()))
            }
            _ => Err(self.path().ill_typed()),
        }
    }
}
