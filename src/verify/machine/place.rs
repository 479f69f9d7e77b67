//! Parts of values, registers, and assignment to them.

use super::{Machine, Run};
use crate::base::Con;
use crate::refine::env::{Bitrange, TypeKind, Value as Declared};
use crate::refine::term::{ExprKind, Place, PlaceKind};
use crate::source::{Name, Symbol};
use crate::verify::bits::Size;
use crate::verify::term::{FALSE, Id};
use crate::verify::value::{Bits, Value};
use std::rc::Rc;

/// A place whose expressions have been evaluated.
enum Target {
    Variable(Symbol),
    Reference(Value),
    Part(Box<Target>, Part),
    Tuple(Vec<Target>),
    Concat(Vec<Target>),
}

#[derive(Clone, Copy)]
enum Part {
    Field(Symbol),
    Bitrange(usize),
    Element(Id),
    /// The ends as written.
    Slice(Id, Id),
}

impl<'e> Machine<'e> {
    /// Declares the variables that do not exist.
    pub(super) fn assign(&mut self, place: &'e Place, value: Value) -> Run<()> {
        let target = self.target(place)?;
        self.write(&target, value)
    }

    /// `var place = value`
    pub(super) fn declare(&mut self, place: &'e Place, value: Value) -> Run<()> {
        match (&place.kind, value) {
            (PlaceKind::Name(name) | PlaceKind::Ascribed(Name { symbol: name, .. }, _), value) => {
                self.state.locals.push((*name, value))
            }
            (PlaceKind::Tuple(parts), Value::Tuple(values)) => {
                return parts
                    .iter()
                    .zip(values.iter())
                    .try_for_each(|(part, value)| self.declare(part, value.clone()));
            }
            _ => return Err(self.ill_typed()),
        }
        Ok(())
    }

    fn target(&mut self, place: &'e Place) -> Run<Target> {
        let (base, part) = match &place.kind {
            PlaceKind::Name(name) => return Ok(Target::Variable(*name)),
            PlaceKind::Ascribed(name, _) => return Ok(Target::Variable(name.symbol)),
            PlaceKind::Deref(reference) => return self.eval(reference).map(Target::Reference),
            PlaceKind::Tuple(parts) => {
                return parts
                    .iter()
                    .map(|it| self.target(it))
                    .collect::<Run<_>>()
                    .map(Target::Tuple);
            }
            PlaceKind::Concat(parts) => {
                return parts
                    .iter()
                    .map(|it| self.target(it))
                    .collect::<Run<_>>()
                    .map(Target::Concat);
            }
            PlaceKind::Field(base, field) => (self.target(base)?, Part::Field(field.symbol)),
            PlaceKind::Slice(base, ends) => (
                self.target(base)?,
                Part::Slice(self.number(&ends[0])?, self.number(&ends[1])?),
            ),
            PlaceKind::Index(base, index) => match (self.type_of(&**base)?.con(), &index.kind) {
                (Some(Con::Named(bitfield)), ExprKind::Name(field)) => {
                    let range = self
                        .bitranges(bitfield)
                        .iter()
                        .position(|it| it.name.symbol == *field);
                    (self.target(base)?, Part::Bitrange(self.expect(range)?))
                }
                _ => (self.target(base)?, Part::Element(self.number(index)?)),
            },
        };
        Ok(Target::Part(Box::new(base), part))
    }

    fn read(&mut self, target: &Target) -> Run<Value> {
        let is_increasing = self.spec.is_increasing();
        match target {
            Target::Variable(name) => self.variable(*name),
            Target::Reference(reference) => self.read_through(reference),
            Target::Tuple(parts) => Ok(Value::Tuple(self.read_all(parts)?.into())),
            Target::Concat(parts) => {
                let parts = self.read_all(parts)?;
                self.concatenate(&parts)
            }
            Target::Part(base, part) => match (self.read(base)?, *part) {
                (whole, Part::Field(field)) => self.field(&whole, field),
                (whole, Part::Bitrange(range)) => self.bitrange(&whole, range),
                (whole, Part::Element(index)) => self.element(&whole, index, is_increasing),
                (Value::Bits(bits), Part::Slice(first, last)) => self
                    .subrange(bits, first, last, is_increasing)
                    .map(Value::Bits),
                _ => Err(self.ill_typed()),
            },
        }
    }

    fn read_all(&mut self, targets: &[Target]) -> Run<Vec<Value>> {
        targets.iter().map(|it| self.read(it)).collect()
    }

    fn write(&mut self, target: &Target, value: Value) -> Run<()> {
        let is_increasing = self.spec.is_increasing();
        match (target, &value) {
            (Target::Variable(name), _) => match (self.local(*name), self.global(*name)) {
                (Some(at), _) => self.state.locals[at].1 = value,
                (None, Some(Declared::Register { .. })) => self.write_register(*name, value)?,
                (None, _) => self.state.locals.push((*name, value)),
            },
            (Target::Reference(reference), _) => self.write_through(reference, &value)?,
            (Target::Tuple(parts), Value::Tuple(values)) if parts.len() == values.len() => {
                parts
                    .iter()
                    .zip(values.iter())
                    .try_for_each(|(part, value)| self.write(part, value.clone()))?;
            }
            (Target::Concat(parts), Value::Bits(bits)) => {
                let mut low = bits.width;
                for part in parts {
                    let Value::Bits(old) = self.read(part)? else {
                        return Err(self.ill_typed());
                    };
                    low = self.terms.sub(low, old.width);
                    let piece = self.terms.slice(*bits, low, self.terms.size_of(old));
                    self.write(part, Value::Bits(piece))?;
                }
            }
            (Target::Concat(_), _) => {
                return Err(self.unsupported("assigning to a concatenation of vectors"));
            }
            (Target::Part(base, part), _) => {
                let whole = match (self.read(base)?, *part, value) {
                    (whole, Part::Field(field), value) => self.with_field(whole, field, value)?,
                    (whole, Part::Bitrange(range), value) => {
                        self.with_bitrange(&whole, range, &value)?
                    }
                    (whole, Part::Element(index), value) => {
                        self.with_element(&whole, index, &value, is_increasing)?
                    }
                    (Value::Bits(bits), Part::Slice(first, last), Value::Bits(part)) => {
                        Value::Bits(self.with_subrange(bits, first, last, part, is_increasing)?)
                    }
                    _ => return Err(self.ill_typed()),
                };
                self.write(base, whole)?;
            }
            _ => return Err(self.ill_typed()),
        }
        Ok(())
    }

    fn require_started(&mut self) -> Run<()> {
        if self.is_in_let {
            Err(self.unsupported("a top-level `let` that uses a register"))
        } else {
            Ok(())
        }
    }

    pub(super) fn read_register(&mut self, name: Symbol) -> Run<Value> {
        self.require_started()?;
        match self.state.registers.get(&name) {
            Some(value) => Ok(value.clone()),
            None => self.initial_value(name),
        }
    }

    fn write_register(&mut self, name: Symbol, value: Value) -> Run<()> {
        self.require_started()?;
        Rc::make_mut(&mut self.state.registers).insert(name, value);
        Ok(())
    }

    fn targets_of(&mut self, reference: &Value) -> Run<Vec<(Symbol, Id)>> {
        match reference {
            Value::Reference(targets) => {
                Ok(targets.iter().copied().filter(|it| it.1 != FALSE).collect())
            }
            _ => Err(self.ill_typed()),
        }
    }

    pub(super) fn read_through(&mut self, reference: &Value) -> Run<Value> {
        self.targets_of(reference)?
            .into_iter()
            .try_fold(Value::Absent, |others, (name, when)| {
                let value = self.read_register(name)?;
                self.merge(when, &value, &others)
            })
    }

    pub(super) fn write_through(&mut self, reference: &Value, value: &Value) -> Run<()> {
        self.targets_of(reference)?
            .into_iter()
            .try_for_each(|(name, when)| {
                let old = self.read_register(name)?;
                let new = self.merge(when, value, &old)?;
                self.write_register(name, new)
            })
    }

    pub(super) fn field(&mut self, whole: &Value, field: Symbol) -> Run<Value> {
        let found = match whole {
            Value::Struct(name, fields) => self
                .spec
                .field_index(*name, field)
                .and_then(|at| fields.get(at).cloned()),
            _ => None,
        };
        self.expect(found)
    }

    pub(super) fn with_field(
        &mut self,
        mut whole: Value,
        field: Symbol,
        value: Value,
    ) -> Run<Value> {
        let slot = match &mut whole {
            Value::Struct(name, fields) => self
                .spec
                .field_index(*name, field)
                .and_then(|at| Rc::make_mut(fields).get_mut(at)),
            _ => None,
        };
        *self.expect(slot)? = value;
        Ok(whole)
    }

    fn bitranges(&self, bitfield: Symbol) -> &'e [Bitrange] {
        match self.spec.kind_of(bitfield) {
            Some(TypeKind::Struct {
                ranges: Some(ranges),
                ..
            }) => ranges,
            _ => &[],
        }
    }

    /// A bitfield's type and bits, and the ends of the slices of one of its ranges.
    fn open_bitfield(&mut self, whole: &Value, range: usize) -> Run<(Symbol, Bits, Vec<[Id; 2]>)> {
        if let Value::Struct(name, fields) = whole
            && let ([Value::Bits(bits)], Some(range)) =
                (&fields[..], self.bitranges(*name).get(range))
        {
            let slices = range
                .slices
                .iter()
                .map(|(first, last)| Ok([self.known(first)?, self.known(last)?]));
            return Ok((*name, *bits, slices.collect::<Run<_>>()?));
        }
        Err(self.ill_typed())
    }

    pub(super) fn bitrange(&mut self, whole: &Value, range: usize) -> Run<Value> {
        let ((_, bits, slices), is_increasing) =
            (self.open_bitfield(whole, range)?, self.spec.is_increasing());
        let pieces = slices.iter().map(|&[first, last]| {
            self.subrange(bits, first, last, is_increasing)
                .map(Value::Bits)
        });
        let pieces: Vec<Value> = pieces.collect::<Run<_>>()?;
        self.concatenate(&pieces)
    }

    pub(super) fn with_bitrange(
        &mut self,
        whole: &Value,
        range: usize,
        part: &Value,
    ) -> Run<Value> {
        let ((name, mut bits, slices), is_increasing) =
            (self.open_bitfield(whole, range)?, self.spec.is_increasing());
        let Value::Bits(part) = part else {
            return Err(self.ill_typed());
        };
        let mut low = part.width;
        for [first, last] in slices {
            let old = self.subrange(bits, first, last, is_increasing)?;
            low = self.terms.sub(low, old.width);
            let piece = self.terms.slice(*part, low, self.terms.size_of(old));
            bits = self.with_subrange(bits, first, last, piece, is_increasing)?;
        }
        Ok(Value::Struct(name, vec![Value::Bits(bits)].into()))
    }

    /// How far from the least significant end the `count` bits from index `start` up lie.
    pub(super) fn low_end(&mut self, bits: Bits, start: Id, count: Id, is_increasing: bool) -> Id {
        if !is_increasing {
            return start;
        }
        let end = self.terms.add(start, count);
        self.terms.sub(bits.width, end)
    }

    /// Types rule this out, unless a flag or an external function's own type has let it through.
    fn require_within(&mut self, start: Id, end: Id, length: Id) -> Run<()> {
        let outside = [self.terms.is_negative(start), self.terms.lt(length, end)];
        let outside = self.terms.any(outside);
        self.unsupported_if(outside, "an index that is out of bounds")
    }

    fn locate(&mut self, bits: Bits, first: Id, last: Id, is_increasing: bool) -> Run<(Id, Id)> {
        let (start, top) = if is_increasing {
            (first, last)
        } else {
            (last, first)
        };
        let end = self.terms.offset(top, 1);
        self.require_within(start, end, bits.width)?;
        let count = self.terms.sub(end, start);
        Ok((self.low_end(bits, start, count, is_increasing), count))
    }

    pub(super) fn subrange(
        &mut self,
        bits: Bits,
        first: Id,
        last: Id,
        is_increasing: bool,
    ) -> Run<Bits> {
        let (low, count) = self.locate(bits, first, last, is_increasing)?;
        let size: Size = self.size_within(count, self.terms.width(bits.term))?;
        Ok(self.terms.slice(bits, low, size))
    }

    pub(super) fn with_subrange(
        &mut self,
        bits: Bits,
        first: Id,
        last: Id,
        part: Bits,
        is_increasing: bool,
    ) -> Run<Bits> {
        let (low, _) = self.locate(bits, first, last, is_increasing)?;
        Ok(self.terms.splice(bits, low, part))
    }

    /// The indices that `index` may be, each with its condition.
    fn positions(&mut self, index: Id, length: usize) -> Run<Vec<(usize, Id)>> {
        let (end, total) = (self.terms.offset(index, 1), self.terms.int(length));
        self.require_within(index, end, total)?;
        let candidates = self
            .terms
            .as_size(index)
            .map_or(0..length, |at| at as usize..at as usize + 1);
        let position = |at: usize| {
            let here = self.terms.int(at);
            (at, self.terms.eq(index, here))
        };
        Ok(candidates
            .map(position)
            .filter(|it| it.1 != FALSE)
            .collect())
    }

    pub(super) fn element(&mut self, whole: &Value, index: Id, is_increasing: bool) -> Run<Value> {
        match whole {
            Value::Bits(bits) => self
                .subrange(*bits, index, index, is_increasing)
                .map(Value::Bits),
            Value::Vector(elements) => self
                .positions(index, elements.len())?
                .into_iter()
                .try_fold(Value::Absent, |others, (at, when)| {
                    self.merge(when, &elements[at], &others)
                }),
            _ => Err(self.ill_typed()),
        }
    }

    pub(super) fn with_element(
        &mut self,
        whole: &Value,
        index: Id,
        value: &Value,
        is_increasing: bool,
    ) -> Run<Value> {
        match (whole, value) {
            (Value::Bits(bits), Value::Bits(bit)) => self
                .with_subrange(*bits, index, index, *bit, is_increasing)
                .map(Value::Bits),
            (Value::Vector(elements), _) => {
                let mut elements = elements.to_vec();
                for (at, when) in self.positions(index, elements.len())? {
                    elements[at] = self.merge(when, value, &elements[at])?;
                }
                Ok(Value::Vector(elements.into()))
            }
            _ => Err(self.ill_typed()),
        }
    }
}
