//! The values that an integer term may have, which say how many bits it needs.

use super::{Id, Op, Terms};
use crate::logic::{Bounds, Int};
use num_bigint::BigInt;
use num_traits::One;

/// Precise enough for the number in a whole vector register.
pub type Range = Bounds<{ 1 << 17 }>;

impl Range {
    pub fn between(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        Self {
            low: Some(low.into().into()),
            high: Some(high.into().into()),
        }
    }

    pub fn is_natural(&self) -> bool {
        self.is_at_least(0)
    }

    /// The bits that hold every value: unsigned if none is negative, else in two's complement.
    pub fn bits(&self) -> Option<u32> {
        let needs = |end: &Int| match end.is_negative() {
            true => (end + &Int::ONE).bits(),
            false => end.bits(),
        };
        let (low, high) = self.ends()?;
        Some(match self.is_natural() {
            true => high.bits().max(1) as u32,
            false => needs(low).max(needs(high)) as u32 + 1,
        })
    }

    /// The range of `op` on integers from two ranges. No path goes on from a division by zero.
    pub fn combine(&self, op: Op, other: &Range) -> Range {
        let size = |range: &Range| range.greater(&range.negated());
        let as_divisor = || size(other).greater(&Range::point(&Int::ONE));
        match op {
            Op::Add => self.plus(other),
            Op::Sub => self.plus(&other.negated()),
            Op::Min => self.lesser(other),
            Op::Max => self.greater(other),
            Op::Mul => self.times(other),
            Op::Div if self.is_natural() && other.is_natural() => self.quotient(&as_divisor()),
            Op::Div => self.hull(&self.negated()),
            Op::Mod if self.is_natural() => as_divisor().remainders().lesser(self),
            Op::Mod => as_divisor().remainders(),
            _ => Range::ALL,
        }
    }

    /// No path goes on from a negative exponent.
    pub fn powers(&self) -> Range {
        self.greater(&Range::point(&Int::ZERO)).pow2()
    }
}

impl Terms {
    pub(super) fn result_range(&self, op: Op, operands: &[Id]) -> Range {
        match (op, operands) {
            (Op::Ite, &[_, yes, no]) => self.range(yes).hull(&self.range(no)),
            (Op::Pow2, &[exponent]) => self.range(exponent).powers(),
            (Op::Unsigned, &[bits]) => Range::between(0, (BigInt::one() << self.width(bits)) - 1),
            (Op::Signed, &[bits]) => {
                let half = BigInt::one() << (self.width(bits) - 1);
                Range::between(-&half, half - 1)
            }
            (Op::Length, _) => Range {
                low: Some(Int::ZERO),
                high: None,
            },
            (_, &[left, right]) => self.range(left).combine(op, &self.range(right)),
            _ => Range::ALL,
        }
    }
}
