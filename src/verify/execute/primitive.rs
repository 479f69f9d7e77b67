//! The primitives whose results depend on their arguments alone.

mod bits;
mod numbers;
mod word;

pub use numbers::compute;
pub use word::{on_words, same_words, word_slice};

use super::data;
use super::event::Run;
use super::path::Path;
use crate::verify::specification::Function;
use crate::verify::symbolic::{Notation, Op, Value};

/// `None` if it has no meaning on such arguments. Indices count as `is_increasing` says, and `order`
/// is the same for the specification's vectors.
pub fn apply(
    path: &mut Path<'_>,
    function: Function,
    is_increasing: bool,
    order: bool,
    arguments: &[Value],
) -> Run<Option<Value>> {
    use Function as F;
    use Value::{Bits, Bool, Int, Smashed, Text, Vector};
    let terms = &mut path.terms;
    let mut format = |notation, operands: &[_]| Text(terms.apply(Op::Format(notation), operands));
    Ok(Some(match (function, arguments) {
        (F::Equal, [a, b]) => Bool(path.same(a, b)?),
        (F::Unequal, [a, b]) => {
            let same = path.same(a, b)?;
            Bool(path.terms.not(same))
        }
        (F::Not, [Bool(a)]) => Bool(terms.not(*a)),
        (F::And, [Bool(a), Bool(b)]) => Bool(terms.and(*a, *b)),
        (F::Or, [Bool(a), Bool(b)]) => Bool(terms.or(*a, *b)),
        (F::Identity, [value]) => value.clone(),

        (F::Length, [whole @ (Bits(_) | Vector(_) | Smashed(..))]) => {
            Int(data::length_of(path, whole)?)
        }
        (F::Access, [whole @ (Bits(_) | Vector(_) | Smashed(..)), Int(index)]) => {
            data::element(path, whole, *index, is_increasing)?
        }
        (
            F::Update,
            [
                whole @ (Bits(_) | Vector(_) | Smashed(..)),
                Int(index),
                value,
            ],
        ) => data::with_element(path, whole, *index, value, is_increasing)?,
        (F::Append, [Bits(_), Bits(_)] | [Vector(_), Vector(_)]) => {
            data::concatenate(path, arguments, order)?
        }
        (F::VectorInit, [Int(length), value]) => path.filled(*length, value)?,

        (F::JoinTexts, [a @ Text(_), b @ Text(_)]) => join_texts(path, a, b)?,
        (F::TextLength, [Text(text)]) => Int(terms.apply(Op::Length, &[*text])),
        (F::StartsWith, [Text(text), Text(prefix)]) => {
            Bool(terms.apply(Op::StartsWith, &[*text, *prefix]))
        }
        (F::Take, [Text(text), Int(count)]) => {
            let start = terms.int(0);
            Text(terms.apply(Op::Substring, &[*text, start, *count]))
        }
        (F::Drop, [Text(text), Int(count)]) => {
            let length = terms.apply(Op::Length, &[*text]);
            Text(terms.apply(Op::Substring, &[*text, *count, length]))
        }
        (F::Decimal, [Int(value)]) => format(Notation::Decimal, &[*value]),
        (F::Hex, [Int(value)]) => format(Notation::Hex, &[*value]),
        (F::UpperHex, [Int(value)]) => format(Notation::UpperHex, &[*value]),
        (F::Decimal, [Bits(bits)]) => {
            let value = terms.apply(Op::Unsigned, &[bits.term]);
            Text(terms.apply(Op::Format(Notation::Decimal), &[value]))
        }
        (F::BitsLiteral, [Bits(bits)]) => {
            let value = terms.apply(Op::Unsigned, &[bits.term]);
            Text(terms.apply(Op::Format(Notation::Literal), &[value, bits.width]))
        }
        _ => {
            return match bits::on_bits(path, function, is_increasing, arguments)? {
                None => numbers::on_numbers(path, function, arguments),
                found => Ok(found),
            };
        }
    }))
}

pub fn join_texts(path: &mut Path<'_>, first: &Value, second: &Value) -> Run<Value> {
    let (Value::Text(first), Value::Text(second)) = (first, second) else {
        return Err(path.ill_typed());
    };
    let joined = path.terms.concat(*first, *second);
    let length = path.terms.apply(Op::Length, &[joined]);
    path.require_room(path.terms.as_size(length).unwrap_or(0).into())?;
    Ok(Value::Text(joined))
}
