//! External functions on bitvectors.

use super::numbers::{multiply, pow2};
use crate::verify::execute::data;
use crate::verify::execute::event::Run;
use crate::verify::execute::path::Path;
use crate::verify::execute::size::MAX_ROOM;
use crate::verify::specification::Function as F;
use crate::verify::symbolic::{self, Constant, FALSE, Id, Op, TRUE, Value};
use num_bigint::BigInt;

pub fn on_bits(
    path: &mut Path<'_>,
    function: F,
    is_increasing: bool,
    arguments: &[Value],
) -> Run<Option<Value>> {
    use Value::{Bits, Int};
    let terms = &mut path.terms;
    Ok(Some(Int(match (function, arguments) {
        (F::Unsigned, [Bits(bits)]) => terms.apply(Op::Unsigned, &[bits.term]),
        (F::Signed, [Bits(bits)]) => {
            let filled = terms.sign_filled(*bits, terms.width(bits.term));
            terms.apply(Op::Signed, &[filled])
        }
        (F::IsHex | F::IsDecimal, [Int(width), Value::Text(text)]) => {
            let is_valid = parse(path, function, *width, *text)?.is_some();
            return Ok(Some(Value::Bool(if is_valid { TRUE } else { FALSE })));
        }
        (F::LeadingZeros, [Bits(bits)]) => terms.leading_zeros(*bits),
        (F::TrailingZeros, [Bits(bits)]) => terms.trailing_zeros(*bits),
        (F::SetSliceOfInteger, [Int(width), Int(number), Int(low), Bits(part)]) => {
            let old = slice_of_integer(path, *width, *number, *low)?;
            let [old, new] = [old, *part].map(|it| path.terms.apply(Op::Unsigned, &[it.term]));
            let (change, weight) = (path.terms.sub(new, old), pow2(path, *low)?);
            let change = multiply(path, change, weight)?;
            path.terms.add(*number, change)
        }
        _ => {
            return Ok(making_bits(path, function, is_increasing, arguments)?.map(Bits));
        }
    })))
}

fn making_bits(
    path: &mut Path<'_>,
    function: F,
    is_increasing: bool,
    arguments: &[Value],
) -> Run<Option<symbolic::Bits>> {
    use Value::{Bits, Int};
    let terms = &mut path.terms;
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
                symbolic::Bits { term, ..*a },
            )
        }
        (F::NotBits, [Bits(a)]) => {
            let flipped = terms.not(a.term);
            terms.fit(flipped, terms.size_of(*a))
        }
        (F::MultiplyBits | F::MultiplySigned, [Bits(a), Bits(b)]) => {
            let width = terms.add(a.width, b.width);
            let size = path.size(width)?;
            let terms = &mut path.terms;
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

        (F::ShiftLeft, [Bits(bits), Int(amount)]) => shift(path, Op::ShiftLeft, *bits, *amount)?,
        (F::ShiftRight, [Bits(bits), Int(amount)]) => shift(path, Op::ShiftRight, *bits, *amount)?,
        (F::ShiftRightSigned, [Bits(bits), Int(amount)]) => {
            shift(path, Op::ShiftRightSigned, *bits, *amount)?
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
            let size = path.size(*width)?;
            let term = path.terms.bits(size.room, -i32::from(function == F::Ones));
            path.terms.fit(term, size)
        }
        (F::Resize, [Bits(bits), Int(width)]) => {
            let size = path.size(*width)?;
            path.terms.fit(bits.term, size)
        }
        (F::SignExtend, [Bits(bits), Int(width)]) => {
            let size = path.size(*width)?;
            let filled = path.terms.sign_filled(*bits, size.room);
            path.terms.fit(filled, size)
        }
        (F::KeepHigh, [Bits(bits), Int(width)]) => {
            let low = terms.sub(bits.width, *width);
            slice(path, *bits, low, *width)?
        }
        (F::Replicate, [Bits(bits), Int(copies)]) => {
            let width = terms.mul(bits.width, *copies);
            let (size, most) = (path.size(width)?, path.bounded(*copies, MAX_ROOM)?.room);
            path.require_room(u64::from(most) * u64::from(path.terms.width(bits.term)))?;
            path.terms.replicate(*bits, most, size)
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
            data::subrange(path, *bits, *first, *last, is_increasing)?
        }
        (F::UpdateSubrange, [Bits(bits), Int(first), Int(last), Bits(part)]) => {
            data::with_subrange(path, *bits, *first, *last, *part, is_increasing)?
        }
        (F::Slice, [Bits(bits), Int(start), Int(width)]) => {
            let low = data::low_end(path, *bits, *start, *width, is_increasing);
            slice(path, *bits, low, *width)?
        }
        (F::SetSlice, [Int(_), Int(_), Bits(bits), Int(low), Bits(part)]) => {
            require_natural(path, *low)?;
            path.terms.splice(*bits, *low, *part)
        }
        (F::ParseHex | F::ParseDecimal, [Int(width), Value::Text(text)]) => {
            let value = parse(path, function, *width, *text)?.unwrap_or_default();
            let size = path.size(*width)?;
            let term = path.terms.bits(size.room, value);
            path.terms.fit(term, size)
        }
        (F::SliceOfInteger, [Int(width), Int(number), Int(low)]) => {
            slice_of_integer(path, *width, *number, *low)?
        }
        _ => return Ok(None),
    }))
}

/// The number that `text` spells, if it fits in `width` bits.
fn parse(path: &mut Path<'_>, function: F, width: Id, text: Id) -> Run<Option<BigInt>> {
    let (Some(width), Some(Constant::Text(text))) = (
        path.terms.as_size(width),
        path.terms.as_constant(text).map(|it| it.into_owned()),
    ) else {
        return Err(path.unsupported("the parsing of a string that depends on the inputs"));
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

fn require_natural(path: &mut Path<'_>, amount: Id) -> Run<()> {
    if let Id::Small(0..) = amount {
        return Ok(());
    }
    let is_negative = path.terms.is_negative(amount);
    path.unsupported_if(is_negative, "a shift or a slice by a negative amount")
}

fn shift(path: &mut Path<'_>, op: Op, bits: symbolic::Bits, amount: Id) -> Run<symbolic::Bits> {
    require_natural(path, amount)?;
    Ok(path.terms.shifted(op, bits, amount))
}

fn slice(path: &mut Path<'_>, bits: symbolic::Bits, low: Id, width: Id) -> Run<symbolic::Bits> {
    require_natural(path, low)?;
    let size = path.size(width)?;
    Ok(path.terms.slice(bits, low, size))
}

fn slice_of_integer(path: &mut Path<'_>, width: Id, number: Id, low: Id) -> Run<symbolic::Bits> {
    let (size, low) = (path.size(width)?, path.bounded(low, MAX_ROOM)?);
    let digits = path
        .terms
        .apply(Op::ToBits(size.room + low.room), &[number]);
    let digits = path.terms.whole(digits);
    Ok(path.terms.slice(digits, low.width, size))
}
