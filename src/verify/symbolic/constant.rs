//! The concrete evaluator: what each operation does to constants.

use super::{Notation, Op, Range, Sort};
use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, ToPrimitive, Zero};

pub type Rational = num_rational::Ratio<BigInt>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Bool(bool),
    Int(BigInt),
    /// The width, and the unsigned value.
    Bits(u32, BigInt),
    Real(Rational),
    /// One character for each byte of the Sail string.
    Text(Vec<char>),
}

impl Constant {
    pub fn bits(width: u32, value: BigInt) -> Self {
        match value.is_negative() || value.bits() > u64::from(width) {
            true => Self::Bits(width, value & ((BigInt::one() << width) - 1)),
            false => Self::Bits(width, value),
        }
    }

    pub fn text(text: &str) -> Self {
        Self::Text(text.bytes().map(char::from).collect())
    }

    /// Reads digits with a decimal point.
    pub fn real(decimal: &str) -> Option<Self> {
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        let digits = format!("{whole}{fraction}").parse().ok()?;
        Some(Self::Real(Rational::new(
            digits,
            BigInt::from(10).pow(fraction.len() as u32),
        )))
    }

    /// The value of `sort` that is nearest to zero.
    pub fn least(sort: Sort, range: &Range) -> Self {
        match sort {
            Sort::Bool => Self::Bool(false),
            Sort::Real => Self::Real(BigInt::ZERO.into()),
            Sort::Text => Self::text(""),
            Sort::Bits(width) => Self::Bits(width, BigInt::ZERO),
            Sort::Int => Self::Int(range.nearest_zero().into()),
        }
    }

    /// The same, but the first value of a range.
    pub fn first(sort: Sort, range: &Range) -> Self {
        range
            .low
            .as_ref()
            .map_or_else(|| Self::least(sort, range), |it| Self::Int(it.to_big()))
    }

    pub fn sort(&self) -> Sort {
        match self {
            Self::Bool(_) => Sort::Bool,
            Self::Int(_) => Sort::Int,
            Self::Bits(width, _) => Sort::Bits(*width),
            Self::Real(_) => Sort::Real,
            Self::Text(_) => Sort::Text,
        }
    }

    /// A bitvector as Sail writes it: in hexadecimal where the width allows.
    pub fn literal(width: u32, value: &BigInt) -> String {
        let (prefix, digits, count) = match width % 4 {
            _ if width == 0 => return "0x".into(),
            0 => ("0x", format!("{value:X}"), width / 4),
            _ => ("0b", format!("{value:b}"), width),
        };
        format!(
            "{prefix}{}{digits}",
            "0".repeat((count as usize).saturating_sub(digits.len()))
        )
    }
}

pub fn signed(width: u32, value: &BigInt) -> BigInt {
    match width > 0 && value.bit(u64::from(width - 1)) {
        true => value - (BigInt::one() << width),
        false => value.clone(),
    }
}

/// `None` where the sorts do not suit `op`.
pub fn fold(op: Op, operands: &[&Constant]) -> Option<Constant> {
    use Constant::{Bits, Bool, Int, Real, Text};
    Some(match (op, operands) {
        (Op::Ite, [Bool(test), yes, no]) => (*if *test { yes } else { no }).clone(),
        (Op::Eq, [a, b]) => Bool(a == b),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::And, [Bool(a), Bool(b)]) => Bool(*a && *b),
        (_, [Int(a), Int(b)]) => return on_integers(op, a, b),
        (_, [Real(a), Real(b)]) => return on_reals(op, a, b),
        (Op::Concat, [Bits(high, a), Bits(low, b)]) => Bits(high + low, (a << *low) | b),
        (_, [Bits(width, a), Bits(_, b)]) => return on_bits(op, *width, a, b),
        (Op::Not, [Bits(width, a)]) => Constant::bits(*width, !a),
        (Op::Extract { low, width }, [Bits(_, a)]) => Constant::bits(width, a >> low),
        (Op::SignExtend(to), [Bits(width, a)]) => Constant::bits(to, signed(*width, a)),
        (Op::Unsigned, [Bits(_, a)]) => Int(a.clone()),
        (Op::Signed, [Bits(width, a)]) => Int(signed(*width, a)),
        (Op::ToBits(width), [Int(a)]) => Constant::bits(width, a.clone()),
        (Op::Pow2, [Int(a)]) => Int(BigInt::one() << a.to_u32().unwrap_or(0)),
        (Op::ToReal, [Int(a)]) => Real(a.clone().into()),
        (Op::Floor, [Real(a)]) => Int(a.floor().to_integer()),
        (Op::Concat, [Text(a), Text(b)]) => Text([&a[..], b].concat()),
        (Op::Length, [Text(a)]) => Int(a.len().into()),
        (Op::StartsWith, [Text(a), Text(b)]) => Bool(a.starts_with(b)),
        (Op::Substring, [Text(a), Int(start), Int(count)]) => {
            let count = if count.is_negative() {
                0
            } else {
                count.to_usize().unwrap_or(usize::MAX)
            };
            Text(
                a.iter()
                    .copied()
                    .skip(start.to_usize().unwrap_or(usize::MAX))
                    .take(count)
                    .collect(),
            )
        }
        (Op::Format(notation), [Int(a)]) => {
            let (sign, size) = (if a.is_negative() { "-" } else { "" }, a.abs());
            Constant::text(&match notation {
                Notation::Hex => format!("{sign}0x{size:x}"),
                Notation::UpperHex => format!("{sign}0x{size:X}"),
                _ => a.to_string(),
            })
        }
        _ => return None,
    })
}

fn on_integers(op: Op, a: &BigInt, b: &BigInt) -> Option<Constant> {
    Some(Constant::Int(match op {
        Op::Le => return Some(Constant::Bool(a <= b)),
        Op::Format(_) => return Some(Constant::text(&Constant::literal(b.to_u32()?, a))),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div | Op::Mod if b.is_zero() => BigInt::ZERO,
        Op::Div => a.div_euclid(b),
        Op::Mod => a.rem_euclid(b),
        Op::Min => a.min(b).clone(),
        Op::Max => a.max(b).clone(),
        _ => return None,
    }))
}

fn on_reals(op: Op, a: &Rational, b: &Rational) -> Option<Constant> {
    Some(Constant::Real(match op {
        Op::Le => return Some(Constant::Bool(a <= b)),
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div if b.is_zero() => b.clone(),
        Op::Div => a / b,
        Op::Min => a.min(b).clone(),
        Op::Max => a.max(b).clone(),
        _ => return None,
    }))
}

fn on_bits(op: Op, width: u32, a: &BigInt, b: &BigInt) -> Option<Constant> {
    let amount = || b.to_u32().map_or(width, |it| it.min(width));
    let value = match op {
        Op::Le => return Some(Constant::Bool(a <= b)),
        Op::SignedLe => return Some(Constant::Bool(signed(width, a) <= signed(width, b))),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        // As SMT-LIB has it.
        Op::Div if b.is_zero() => BigInt::from(-1),
        Op::Mod if b.is_zero() => a.clone(),
        Op::Div => a / b,
        Op::Mod => a % b,
        Op::ShiftLeft => a << amount(),
        Op::ShiftRight => a >> amount(),
        Op::ShiftRightSigned => signed(width, a) >> amount(),
        _ => return None,
    };
    Some(Constant::bits(width, value))
}
