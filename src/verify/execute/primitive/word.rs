//! Shortcuts for the commonest primitives on constants that fit in a machine word, with indices that
//! count down. Each gives what the general code gives, or else `None`.

use crate::verify::specification::Function as F;
use crate::verify::symbolic::{Bits, Id, Value};

#[inline]
pub fn on_words(function: F, arguments: &[Value]) -> Option<Value> {
    use Id::Small;
    use Value::{Bool, Int};
    let truth = |it| Some(Bool(Id::Bool(it)));
    let width = |it: i64| u32::try_from(it).ok().filter(|it| (1..=64).contains(it));
    let bits = match (function, arguments) {
        (F::Equal, [a, b]) => return truth(same_words(a, b)?),
        (F::Unequal, [a, b]) => return truth(!same_words(a, b)?),
        (F::Not, &[Bool(Id::Bool(a))]) => return truth(!a),
        (_, &[Int(Small(a)), Int(Small(b))]) => {
            let number = match function {
                F::AtMost => return truth(a <= b),
                F::AtLeast => return truth(a >= b),
                F::Below => return truth(a < b),
                F::Above => return truth(a > b),
                F::Add => a.checked_add(b),
                F::Subtract => a.checked_sub(b),
                F::Multiply => a.checked_mul(b),
                _ => None,
            };
            return Some(Int(Small(number?)));
        }
        (F::Zeros, &[Int(Small(count))]) => Bits::word(width(count)?, 0),
        (
            F::SliceOfInteger,
            &[
                Int(Small(count)),
                Int(Small(number)),
                Int(Small(low @ 0..64)),
            ],
        ) => Bits::word(width(count)?, (number >> low) as u64),
        (_, [Value::Bits(first), rest @ ..]) => {
            let (own, a) = first.as_word()?;
            let signed = (a << (64 - own)) as i64 >> (64 - own);
            match (function, rest) {
                (F::Unsigned, []) => return Some(Int(Small(a.try_into().ok()?))),
                (F::Signed, []) => return Some(Int(Small(signed))),
                (F::NotBits, []) => Bits::word(own, !a),
                (F::Subrange, &[Int(high), Int(low)]) => word_slice(*first, high, low)?,
                (F::Access, &[Int(at)]) => word_slice(*first, at, at)?,
                (F::Resize, &[Int(Small(to))]) => Bits::word(width(to)?, a),
                (F::SignExtend, &[Int(Small(to))]) => Bits::word(width(to)?, signed as u64),
                (F::ShiftLeft, &[Int(Small(by @ 0..64))]) => Bits::word(own, a << by),
                (F::ShiftRight, &[Int(Small(by @ 0..64))]) => Bits::word(own, a >> by),
                (F::AddBits, &[Int(Small(b))]) => Bits::word(own, a.wrapping_add(b as u64)),
                (_, [Value::Bits(second)]) => on_two_words(function, (own, a), second.as_word()?)?,
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(Value::Bits(bits))
}

#[inline]
fn on_two_words(function: F, (width, a): (u32, u64), (other, b): (u32, u64)) -> Option<Bits> {
    let value = match function {
        F::Append if width + other <= 64 => return Some(Bits::word(width + other, a << other | b)),
        _ if width != other => return None,
        F::AndBits => a & b,
        F::OrBits => a | b,
        F::XorBits => a ^ b,
        F::AddBits => a.wrapping_add(b),
        F::SubtractBits => a.wrapping_sub(b),
        _ => return None,
    };
    Some(Bits::word(width, value))
}

#[inline]
pub fn same_words(left: &Value, right: &Value) -> Option<bool> {
    use Value::{Bool, Enum, Int};
    match (left, right) {
        (Int(Id::Small(a)), Int(Id::Small(b))) | (Enum(_, Id::Small(a)), Enum(_, Id::Small(b))) => {
            Some(a == b)
        }
        (Bool(Id::Bool(a)), Bool(Id::Bool(b))) => Some(a == b),
        (Value::Bits(a), Value::Bits(b)) => Some(a.as_word()? == b.as_word()?),
        _ => None,
    }
}

/// `bits[high .. low]`
#[inline]
pub fn word_slice(bits: Bits, high: Id, low: Id) -> Option<Bits> {
    let ((width, value), Id::Small(high), Id::Small(low)) = (bits.as_word()?, high, low) else {
        return None;
    };
    (0 <= low && low <= high && high < width.into())
        .then(|| Bits::word((high - low + 1) as u32, value >> low))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::{Sources, Span};
    use crate::verify::budget::Limits;
    use crate::verify::execute::{Evaluation, Path, Source, apply_primitive};
    use crate::verify::symbolic::{Constant, Key, Range, Sort};
    use std::rc::Rc;

    struct NoInputs;

    impl Source for NoInputs {
        fn evaluation(&self) -> Evaluation {
            Evaluation::Replay
        }

        fn value(&self, _: &Key, _: Sort, _: &Range) -> Option<Constant> {
            None
        }
    }

    #[test]
    fn shortcuts_give_what_the_general_code_gives() {
        let span = Span::new(Sources::default().add("", "", false), 0, 0);
        let mut path = Path::new(Rc::new(NoInputs), Limits::none().budget(), span);
        let numbers = [0, 1, 2, 7, 63, 64, 65, -1, -77, i64::MAX, i64::MIN];
        let mut values = Vec::from(numbers.map(|it| Value::Int(Id::Small(it))));
        values.extend([true, false].map(|it| Value::Bool(Id::Bool(it))));
        for width in [0, 1, 7, 32, 63, 64] {
            let words = [0, 1, -1, -77, i64::MAX].map(|it| Bits::word(width, it as u64));
            values.extend(words.map(Value::Bits));
        }
        let mut lists = Vec::new();
        for a in &values {
            lists.push(vec![a.clone()]);
            for b in &values {
                lists.push(vec![a.clone(), b.clone()]);
                let thirds = values[..numbers.len()].iter();
                lists.extend(thirds.map(|c| vec![a.clone(), b.clone(), c.clone()]));
            }
        }
        use F::*;
        #[rustfmt::skip]
        let functions = [
            Equal, Unequal, Not, AtMost, AtLeast, Below, Above, Add, Subtract, Multiply, Zeros,
            SliceOfInteger, Unsigned, Signed, NotBits, Subrange, Access, Resize, SignExtend, ShiftLeft,
            ShiftRight, Append, AndBits, OrBits, XorBits, AddBits, SubtractBits,
        ];
        for function in functions {
            let mut taken = 0;
            for arguments in &lists {
                if let Some(quick) = on_words(function, arguments) {
                    let slow = apply_primitive(&mut path, function, false, false, arguments);
                    assert_eq!(Some(quick), slow.unwrap(), "{function:?} {arguments:?}");
                    taken += 1;
                }
            }
            assert!(taken > 0, "{function:?}");
        }
    }
}
