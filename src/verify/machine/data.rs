//! Registers, and the parts of vectors and bitfields.

use super::{Machine, Run};
use crate::refine::env::{Bitrange, TypeKind};
use crate::source::Symbol;
use crate::verify::bits::Size;
use crate::verify::term::{FALSE, Id};
use crate::verify::value::{Bits, Value};
use std::rc::Rc;

impl<'e> Machine<'e> {
    fn require_started(&mut self) -> Run<()> {
        if self.is_in_let {
            Err(self.unsupported("a top-level `let` that uses a register"))
        } else {
            Ok(())
        }
    }

    pub(super) fn read_register(&mut self, name: Symbol) -> Run<Value> {
        self.require_started()?;
        self.require_unhidden(Some(name))?;
        self.traces.state_reads += 1;
        match self.state.registers.get(&name) {
            Some(value) => Ok(self.pruned(value.clone())),
            None => self.initial_value(name),
        }
    }

    /// Without the writes that this path rules out, so that it reads just what it wrote.
    fn pruned(&mut self, value: Value) -> Value {
        match value {
            _ if self.knowledge.depth() == 0 => value,
            Value::Bits(bits) => Value::Bits(Bits {
                term: self.knowledge.pruned(&mut self.terms, bits.term),
                ..bits
            }),
            Value::Struct(name, only) if only.len() == 1 => {
                Value::Struct(name, vec![self.pruned(only[0].clone())].into())
            }
            _ => value,
        }
    }

    pub(super) fn write_register(&mut self, name: Symbol, value: Value) -> Run<()> {
        self.require_started()?;
        self.require_unhidden(Some(name))?;
        self.trace_write(name, &value);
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

    /// `[a, b, c]`
    pub(super) fn vector(&self, mut elements: Vec<Value>) -> Value {
        if !self.spec.is_increasing {
            elements.reverse();
        }
        Value::Vector(elements.into())
    }

    pub(super) fn length_of(&mut self, whole: &Value) -> Run<Id> {
        match whole {
            Value::Bits(bits) => Ok(bits.width),
            Value::Vector(elements) => Ok(self.terms.int(elements.len())),
            _ => Err(self.ill_typed()),
        }
    }

    /// `a @ b @ c`, of bitvectors or of vectors.
    pub(super) fn concatenate(&mut self, parts: &[Value]) -> Run<Value> {
        let nothing = self.terms.bits(0, 0);
        let mut whole = match parts.first() {
            Some(Value::Vector(_)) => Value::Vector(Rc::default()),
            _ => Value::Bits(self.terms.whole(nothing)),
        };
        for part in parts {
            whole = match (&whole, part) {
                (Value::Bits(high), Value::Bits(low)) => {
                    self.require_room(
                        u64::from(self.terms.width(high.term))
                            + u64::from(self.terms.width(low.term)),
                    )?;
                    Value::Bits(self.terms.append(*high, *low))
                }
                (Value::Vector(a), Value::Vector(b)) => {
                    self.require_room((a.len() + b.len()) as u64)?;
                    let ordered = if self.spec.is_increasing {
                        [&a[..], b]
                    } else {
                        [&b[..], a]
                    };
                    Value::Vector(ordered.concat().into())
                }
                _ => return Err(self.ill_typed()),
            };
        }
        Ok(whole)
    }

    /// A bitvector or a vector in pieces, in the order that they are written.
    pub(super) fn split(&mut self, whole: &Value, widths: &[Id]) -> Run<Vec<Value>> {
        let (length, mut pieces) = (self.length_of(whole)?, Vec::with_capacity(widths.len()));
        let mut after = length;
        for &width in widths {
            let before = self.terms.sub(length, after);
            after = self.terms.sub(after, width);
            pieces.push(match whole {
                Value::Bits(bits) => {
                    // On a path that the types rule out, the value may have less room.
                    let room = self
                        .terms
                        .as_size(width)
                        .unwrap_or(self.terms.width(bits.term));
                    self.require_room(room.into())?;
                    let size = self.size_within(width, room)?;
                    Value::Bits(self.terms.slice(*bits, after, size))
                }
                Value::Vector(elements) => {
                    let start = self.length(if self.spec.is_increasing {
                        before
                    } else {
                        after
                    })?;
                    let piece = elements.get(start..start + self.length(width)?);
                    Value::Vector(self.expect(piece)?.to_vec().into())
                }
                _ => return Err(self.ill_typed()),
            });
        }
        Ok(pieces)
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
            (self.open_bitfield(whole, range)?, self.spec.is_increasing);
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
            (self.open_bitfield(whole, range)?, self.spec.is_increasing);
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
