//! External functions on bitvectors.

use crate::verify::machine::size::MAX_ROOM;
use crate::verify::machine::{Machine, Run};
use crate::verify::term::{Constant, FALSE, Id, Op, TRUE};
use crate::verify::value::{self, Value};
use num_bigint::BigInt;

impl Machine<'_> {
    pub(super) fn on_bits(&mut self, name: &str, arguments: &[Value]) -> Run<Option<Value>> {
        use Value::{Bits, Int};
        let terms = &mut self.terms;
        Ok(Some(Int(match (name, arguments) {
            ("sail_unsigned" | "uint", [Bits(bits)]) => terms.apply(Op::Unsigned, &[bits.term]),
            ("sail_signed" | "sint", [Bits(bits)]) => {
                let filled = terms.sign_filled(*bits, terms.width(bits.term));
                terms.apply(Op::Signed, &[filled])
            }
            ("valid_hex_bits" | "valid_dec_bits", [Int(width), Value::Text(text)]) => {
                let is_valid = self.parse(name, *width, *text)?.is_some();
                return Ok(Some(Value::Bool(if is_valid { TRUE } else { FALSE })));
            }
            ("count_leading_zeros", [Bits(bits)]) => terms.leading_zeros(*bits),
            ("count_trailing_zeros", [Bits(bits)]) => terms.trailing_zeros(*bits),
            ("set_slice_int", [Int(width), Int(number), Int(low), Bits(part)]) => {
                let old = self.slice_of_integer(*width, *number, *low)?;
                let [old, new] = [old, *part].map(|it| self.terms.apply(Op::Unsigned, &[it.term]));
                let (change, weight) = (self.terms.sub(new, old), self.pow2(*low)?);
                let change = self.multiply(change, weight)?;
                self.terms.add(*number, change)
            }
            _ => return Ok(self.making_bits(name, arguments)?.map(Bits)),
        })))
    }

    fn making_bits(&mut self, name: &str, arguments: &[Value]) -> Run<Option<value::Bits>> {
        use Value::{Bits, Int};
        let is_increasing = name.ends_with("_inc");
        let terms = &mut self.terms;
        Ok(Some(
            match (
                name.trim_end_matches("_inc").trim_end_matches("_dec"),
                arguments,
            ) {
                ("and_bits" | "and_vec", [Bits(a), Bits(b)]) => terms.wrapping(Op::And, *a, *b),
                ("or_bits" | "or_vec", [Bits(a), Bits(b)]) => terms.wrapping(Op::Or, *a, *b),
                ("xor_bits" | "xor_vec", [Bits(a), Bits(b)]) => terms.wrapping(Op::Xor, *a, *b),
                ("add_bits" | "add_vec", [Bits(a), Bits(b)]) => terms.wrapping(Op::Add, *a, *b),
                ("sub_bits" | "sub_vec", [Bits(a), Bits(b)]) => terms.wrapping(Op::Sub, *a, *b),
                (
                    name @ ("add_bits_int" | "add_vec_int" | "sub_bits_int" | "sub_vec_int"),
                    [Bits(a), Int(b)],
                ) => {
                    let term = terms.apply(Op::ToBits(terms.width(a.term)), &[*b]);
                    terms.wrapping(
                        if name.starts_with("add") {
                            Op::Add
                        } else {
                            Op::Sub
                        },
                        *a,
                        value::Bits { term, ..*a },
                    )
                }
                ("not_bits" | "not_vec", [Bits(a)]) => {
                    let flipped = terms.not(a.term);
                    terms.fit(flipped, terms.size_of(*a))
                }
                (name @ ("mult_vec" | "mults_vec"), [Bits(a), Bits(b)]) => {
                    let width = terms.add(a.width, b.width);
                    let size = self.size(width)?;
                    let terms = &mut self.terms;
                    let [a, b] = [*a, *b].map(|it| {
                        if name == "mults_vec" {
                            terms.sign_filled(it, size.room)
                        } else {
                            terms.resize(it.term, size.room)
                        }
                    });
                    let product = terms.mul(a, b);
                    terms.fit(product, size)
                }

                ("shiftl", [Bits(bits), Int(amount)]) => {
                    self.shift(Op::ShiftLeft, *bits, *amount)?
                }
                ("shiftr", [Bits(bits), Int(amount)]) => {
                    self.shift(Op::ShiftRight, *bits, *amount)?
                }
                ("arith_shiftr", [Bits(bits), Int(amount)]) => {
                    self.shift(Op::ShiftRightSigned, *bits, *amount)?
                }
                (
                    name @ ("shift_bits_left" | "shift_bits_right" | "shift_bits_right_arith"),
                    [Bits(bits), Bits(amount)],
                ) => {
                    let op = match name {
                        "shift_bits_left" => Op::ShiftLeft,
                        "shift_bits_right" => Op::ShiftRight,
                        _ => Op::ShiftRightSigned,
                    };
                    let amount = terms.apply(Op::Unsigned, &[amount.term]);
                    terms.shifted(op, *bits, amount)
                }

                (name @ ("zeros" | "ones"), [Int(width)]) => {
                    let size = self.size(*width)?;
                    let term = self.terms.bits(size.room, -i32::from(name == "ones"));
                    self.terms.fit(term, size)
                }
                (
                    "zero_extend" | "sail_truncate" | "vector_truncate" | "truncate",
                    [Bits(bits), Int(width)],
                ) => {
                    let size = self.size(*width)?;
                    self.terms.fit(bits.term, size)
                }
                ("sign_extend", [Bits(bits), Int(width)]) => {
                    let size = self.size(*width)?;
                    let filled = self.terms.sign_filled(*bits, size.room);
                    self.terms.fit(filled, size)
                }
                (
                    "sail_truncateLSB" | "vector_truncateLSB" | "truncateLSB",
                    [Bits(bits), Int(width)],
                ) => {
                    let low = terms.sub(bits.width, *width);
                    self.slice(*bits, low, *width)?
                }
                ("replicate_bits", [Bits(bits), Int(copies)]) => {
                    let width = terms.mul(bits.width, *copies);
                    let (size, most) = (self.size(width)?, self.bounded(*copies, MAX_ROOM)?.room);
                    self.require_room(u64::from(most) * u64::from(self.terms.width(bits.term)))?;
                    self.terms.replicate(*bits, most, size)
                }
                ("reverse_endianness", [Bits(bits)])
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

                (
                    "vector_subrange" | "subrange" | "subrange_bits",
                    [Bits(bits), Int(first), Int(last)],
                ) => self.subrange(*bits, *first, *last, is_increasing)?,
                (
                    "vector_update_subrange" | "update_subrange",
                    [Bits(bits), Int(first), Int(last), Bits(part)],
                ) => self.with_subrange(*bits, *first, *last, *part, is_increasing)?,
                ("slice", [Bits(bits), Int(start), Int(width)]) => {
                    let low = self.low_end(*bits, *start, *width, is_increasing);
                    self.slice(*bits, low, *width)?
                }
                ("set_slice", [Int(_), Int(_), Bits(bits), Int(low), Bits(part)]) => {
                    self.require_natural(*low)?;
                    self.terms.splice(*bits, *low, *part)
                }
                (name @ ("parse_hex_bits" | "parse_dec_bits"), [Int(width), Value::Text(text)]) => {
                    let value = self.parse(name, *width, *text)?.unwrap_or_default();
                    let size = self.size(*width)?;
                    let term = self.terms.bits(size.room, value);
                    self.terms.fit(term, size)
                }
                ("get_slice_int", [Int(width), Int(number), Int(low)]) => {
                    self.slice_of_integer(*width, *number, *low)?
                }
                _ => return Ok(None),
            },
        ))
    }

    /// The number that `text` spells, if it fits in `width` bits.
    fn parse(&mut self, primitive: &str, width: Id, text: Id) -> Run<Option<BigInt>> {
        let (Some(width), Some(Constant::Text(text))) =
            (self.terms.as_size(width), self.terms.as_constant(text))
        else {
            return Err(self.unsupported("the parsing of a string that depends on the inputs"));
        };
        let (prefix, radix) = if primitive.contains("hex") {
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
