//! External functions on bitvectors.

use super::Function as F;
use crate::verify::machine::size::MAX_ROOM;
use crate::verify::machine::{Machine, Run};
use crate::verify::term::{Constant, FALSE, Id, Op, TRUE};
use crate::verify::value::{self, Value};
use num_bigint::BigInt;

impl Machine<'_> {
    pub(super) fn on_bits(
        &mut self,
        function: F,
        is_increasing: bool,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        use Value::{Bits, Int};
        let terms = &mut self.terms;
        Ok(Some(Int(match (function, arguments) {
            (F::Unsigned, [Bits(bits)]) => terms.apply(Op::Unsigned, &[bits.term]),
            (F::Signed, [Bits(bits)]) => {
                let filled = terms.sign_filled(*bits, terms.width(bits.term));
                terms.apply(Op::Signed, &[filled])
            }
            (F::IsHex | F::IsDecimal, [Int(width), Value::Text(text)]) => {
                let is_valid = self.parse(function, *width, *text)?.is_some();
                return Ok(Some(Value::Bool(if is_valid { TRUE } else { FALSE })));
            }
            (F::LeadingZeros, [Bits(bits)]) => terms.leading_zeros(*bits),
            (F::TrailingZeros, [Bits(bits)]) => terms.trailing_zeros(*bits),
            (F::SetSliceOfInteger, [Int(width), Int(number), Int(low), Bits(part)]) => {
                let old = self.slice_of_integer(*width, *number, *low)?;
                let [old, new] = [old, *part].map(|it| self.terms.apply(Op::Unsigned, &[it.term]));
                let (change, weight) = (self.terms.sub(new, old), self.pow2(*low)?);
                let change = self.multiply(change, weight)?;
                self.terms.add(*number, change)
            }
            _ => {
                return Ok(self
                    .making_bits(function, is_increasing, arguments)?
                    .map(Bits));
            }
        })))
    }

    fn making_bits(
        &mut self,
        function: F,
        is_increasing: bool,
        arguments: &[Value],
    ) -> Run<Option<value::Bits>> {
        use Value::{Bits, Int};
        let terms = &mut self.terms;
        Ok(Some(match (function, arguments) {
            (F::AndBits, [Bits(a), Bits(b)]) => terms.wrapping(Op::And, *a, *b),
            (F::OrBits, [Bits(a), Bits(b)]) => terms.wrapping(Op::Or, *a, *b),
            (F::XorBits, [Bits(a), Bits(b)]) => terms.wrapping(Op::Xor, *a, *b),
            (F::AddBits, [Bits(a), Bits(b)]) => terms.wrapping(Op::Add, *a, *b),
            (F::SubtractBits, [Bits(a), Bits(b)]) => terms.wrapping(Op::Sub, *a, *b),
            (F::AddBits | F::SubtractBits, [Bits(a), Int(b)]) => {
                let term = terms.apply(Op::ToBits(terms.width(a.term)), &[*b]);
                terms.wrapping(
                    if function == F::AddBits {
                        Op::Add
                    } else {
                        Op::Sub
                    },
                    *a,
                    value::Bits { term, ..*a },
                )
            }
            (F::NotBits, [Bits(a)]) => {
                let flipped = terms.not(a.term);
                terms.fit(flipped, terms.size_of(*a))
            }
            (F::MultiplyBits | F::MultiplySigned, [Bits(a), Bits(b)]) => {
                let width = terms.add(a.width, b.width);
                let size = self.size(width)?;
                let terms = &mut self.terms;
                let [a, b] = [*a, *b].map(|it| {
                    if function == F::MultiplySigned {
                        terms.sign_filled(it, size.room)
                    } else {
                        terms.resize(it.term, size.room)
                    }
                });
                let product = terms.mul(a, b);
                terms.fit(product, size)
            }

            (F::ShiftLeft, [Bits(bits), Int(amount)]) => {
                self.shift(Op::ShiftLeft, *bits, *amount)?
            }
            (F::ShiftRight, [Bits(bits), Int(amount)]) => {
                self.shift(Op::ShiftRight, *bits, *amount)?
            }
            (F::ShiftRightSigned, [Bits(bits), Int(amount)]) => {
                self.shift(Op::ShiftRightSigned, *bits, *amount)?
            }
            (F::ShiftLeft | F::ShiftRight | F::ShiftRightSigned, [Bits(bits), Bits(amount)]) => {
                let op = match function {
                    F::ShiftLeft => Op::ShiftLeft,
                    F::ShiftRight => Op::ShiftRight,
                    _ => Op::ShiftRightSigned,
                };
                let amount = terms.apply(Op::Unsigned, &[amount.term]);
                terms.shifted(op, *bits, amount)
            }

            (F::Zeros | F::Ones, [Int(width)]) => {
                let size = self.size(*width)?;
                let term = self.terms.bits(size.room, -i32::from(function == F::Ones));
                self.terms.fit(term, size)
            }
            (F::Resize, [Bits(bits), Int(width)]) => {
                let size = self.size(*width)?;
                self.terms.fit(bits.term, size)
            }
            (F::SignExtend, [Bits(bits), Int(width)]) => {
                let size = self.size(*width)?;
                let filled = self.terms.sign_filled(*bits, size.room);
                self.terms.fit(filled, size)
            }
            (F::KeepHigh, [Bits(bits), Int(width)]) => {
                let low = terms.sub(bits.width, *width);
                self.slice(*bits, low, *width)?
            }
            (F::Replicate, [Bits(bits), Int(copies)]) => {
                let width = terms.mul(bits.width, *copies);
                let (size, most) = (self.size(width)?, self.bounded(*copies, MAX_ROOM)?.room);
                self.require_room(u64::from(most) * u64::from(self.terms.width(bits.term)))?;
                self.terms.replicate(*bits, most, size)
            }
            (F::ReverseBytes, [Bits(bits)])
                if terms.as_size(bits.width).is_some_and(|it| it % 8 == 0) =>
            {
                let bytes: Vec<Id> = (0..terms.as_size(bits.width).unwrap_or(0) / 8)
                    .map(|at| terms.extract(bits.term, 8 * at, 8))
                    .collect();
                let reversed = bytes
                    .into_iter()
                    .reduce(|high, low| terms.concat(high, low));
                terms.whole(reversed.unwrap_or(bits.term))
            }

            (F::Subrange, [Bits(bits), Int(first), Int(last)]) => {
                self.subrange(*bits, *first, *last, is_increasing)?
            }
            (F::UpdateSubrange, [Bits(bits), Int(first), Int(last), Bits(part)]) => {
                self.with_subrange(*bits, *first, *last, *part, is_increasing)?
            }
            (F::Slice, [Bits(bits), Int(start), Int(width)]) => {
                let low = self.low_end(*bits, *start, *width, is_increasing);
                self.slice(*bits, low, *width)?
            }
            (F::SetSlice, [Int(_), Int(_), Bits(bits), Int(low), Bits(part)]) => {
                self.require_natural(*low)?;
                self.terms.splice(*bits, *low, *part)
            }
            (F::ParseHex | F::ParseDecimal, [Int(width), Value::Text(text)]) => {
                let value = self.parse(function, *width, *text)?.unwrap_or_default();
                let size = self.size(*width)?;
                let term = self.terms.bits(size.room, value);
                self.terms.fit(term, size)
            }
            (F::SliceOfInteger, [Int(width), Int(number), Int(low)]) => {
                self.slice_of_integer(*width, *number, *low)?
            }
            _ => return Ok(None),
        }))
    }

    /// The number that `text` spells, if it fits in `width` bits.
    fn parse(&mut self, function: F, width: Id, text: Id) -> Run<Option<BigInt>> {
        let (Some(width), Some(Constant::Text(text))) = (
            self.terms.as_size(width),
            self.terms.as_constant(text).map(|it| it.into_owned()),
        ) else {
            return Err(self.unsupported("the parsing of a string that depends on the inputs"));
        };
        let (prefix, radix) = if matches!(function, F::IsHex | F::ParseHex) {
            ("0x", 16)
        } else {
            ("", 10)
        };
        let text: String = text.iter().collect();
        let digits = text
            .strip_prefix(prefix)
            .filter(|it| it.chars().all(|digit| digit.is_digit(radix)));
        let value = digits.and_then(|it| BigInt::parse_bytes(it.as_bytes(), radix));
        Ok(value.filter(|it| it.bits() <= u64::from(width)))
    }

    fn require_natural(&mut self, amount: Id) -> Run<()> {
        if let Id::Small(0..) = amount {
            return Ok(());
        }
        let is_negative = self.terms.is_negative(amount);
        self.unsupported_if(is_negative, "a shift or a slice by a negative amount")
    }

    fn shift(&mut self, op: Op, bits: value::Bits, amount: Id) -> Run<value::Bits> {
        self.require_natural(amount)?;
        Ok(self.terms.shifted(op, bits, amount))
    }

    fn slice(&mut self, bits: value::Bits, low: Id, width: Id) -> Run<value::Bits> {
        self.require_natural(low)?;
        let size = self.size(width)?;
        Ok(self.terms.slice(bits, low, size))
    }

    fn slice_of_integer(&mut self, width: Id, number: Id, low: Id) -> Run<value::Bits> {
        let (size, low) = (self.size(width)?, self.bounded(low, MAX_ROOM)?);
        let digits = self
            .terms
            .apply(Op::ToBits(size.room + low.room), &[number]);
        let digits = self.terms.whole(digits);
        Ok(self.terms.slice(digits, low.width, size))
    }
}
