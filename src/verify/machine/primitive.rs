//! The primitives whose results depend on their arguments alone.

mod bits;
mod names;
mod numbers;

pub use names::{Effect, Function, Primitive};

use super::{Machine, Run};
use crate::verify::term::{Notation, Op};
use crate::verify::value::Value;

impl Machine<'_> {
    /// `None` if it has no meaning on such arguments.
    pub fn primitive(
        &mut self,
        function: Function,
        is_increasing: bool,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        use Function as F;
        use Value::{Bits, Bool, Int, Text, Vector};
        let terms = &mut self.terms;
        let mut format =
            |notation, operands: &[_]| Text(terms.apply(Op::Format(notation), operands));
        Ok(Some(match (function, arguments) {
            (F::Equal, [a, b]) => Bool(self.same(a, b)?),
            (F::Unequal, [a, b]) => {
                let same = self.same(a, b)?;
                Bool(self.terms.not(same))
            }
            (F::Not, [Bool(a)]) => Bool(terms.not(*a)),
            (F::And, [Bool(a), Bool(b)]) => Bool(terms.and(*a, *b)),
            (F::Or, [Bool(a), Bool(b)]) => Bool(terms.or(*a, *b)),
            (F::Identity, [value]) => value.clone(),

            (F::Length, [whole @ (Bits(_) | Vector(_))]) => Int(self.length_of(whole)?),
            (F::Access, [whole @ (Bits(_) | Vector(_)), Int(index)]) => {
                self.element(whole, *index, is_increasing)?
            }
            (F::Update, [whole @ (Bits(_) | Vector(_)), Int(index), value]) => {
                self.with_element(whole, *index, value, is_increasing)?
            }
            (F::Append, [Bits(_), Bits(_)] | [Vector(_), Vector(_)]) => {
                self.concatenate(arguments)?
            }
            (F::VectorInit, [Int(length), value]) => {
                Vector(vec![value.clone(); self.length(*length)?].into())
            }

            (F::JoinTexts, [a @ Text(_), b @ Text(_)]) => self.join_texts(a, b)?,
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
                return match self.on_bits(function, is_increasing, arguments)? {
                    None => self.on_numbers(function, arguments),
                    found => Ok(found),
                };
            }
        }))
    }

    pub(super) fn join_texts(&mut self, first: &Value, second: &Value) -> Run<Value> {
        let (Value::Text(first), Value::Text(second)) = (first, second) else {
            return Err(self.ill_typed());
        };
        let joined = self.terms.concat(*first, *second);
        let length = self.terms.apply(Op::Length, &[joined]);
        self.require_room(self.terms.as_size(length).unwrap_or(0).into())?;
        Ok(Value::Text(joined))
    }
}
