//! Interval arithmetic, which says how many bits an integer needs.

use super::{Id, Op, Terms};
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// A bound with more bits than this is forgotten, so that repeated products stay cheap.
const MAX_BOUND_BITS: u64 = 1 << 17;

/// Inclusive bounds, where `None` is no bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Option<BigInt>,
    pub high: Option<BigInt>,
}

type Bound = Option<BigInt>;

fn both(a: &Bound, b: &Bound, combine: impl Fn(&BigInt, &BigInt) -> BigInt) -> Bound {
    Some(combine(a.as_ref()?, b.as_ref()?)).filter(|it| it.bits() <= MAX_BOUND_BITS)
}

fn either(a: &Bound, b: &Bound, combine: impl Fn(&BigInt, &BigInt) -> BigInt) -> Bound {
    both(a, b, combine)
        .or_else(|| a.clone())
        .or_else(|| b.clone())
}

fn least(a: &BigInt, b: &BigInt) -> BigInt {
    a.min(b).clone()
}

fn most(a: &BigInt, b: &BigInt) -> BigInt {
    a.max(b).clone()
}

impl Range {
    pub const ALL: Range = Range {
        low: None,
        high: None,
    };

    pub fn between(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        Self {
            low: Some(low.into()),
            high: Some(high.into()),
        }
    }

    pub fn ends(&self) -> Option<(&BigInt, &BigInt)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub fn only(&self) -> Option<&BigInt> {
        self.ends().filter(|(low, high)| low == high).map(|it| it.0)
    }

    pub fn is_empty(&self) -> bool {
        self.is_below(self)
    }

    pub fn is_natural(&self) -> bool {
        self.low.as_ref().is_some_and(|low| !low.is_negative())
    }

    /// Whether each of its values is less than each of the other's.
    pub fn is_below(&self, other: &Range) -> bool {
        self.high
            .as_ref()
            .zip(other.low.as_ref())
            .is_some_and(|(a, b)| a < b)
    }

    pub fn is_at_most(&self, other: &Range) -> bool {
        self.high
            .as_ref()
            .zip(other.low.as_ref())
            .is_some_and(|(a, b)| a <= b)
    }

    /// The bits that hold every value: unsigned if none is negative, else in two's complement.
    pub fn width(&self) -> Option<u32> {
        match self.is_natural() {
            true => Some(self.high.as_ref()?.bits().max(1) as u32),
            false => self.signed_width(),
        }
    }

    pub fn signed_width(&self) -> Option<u32> {
        let needs = |end: &BigInt| {
            if end.is_negative() {
                (!end).bits()
            } else {
                end.bits()
            }
        };
        self.ends()
            .map(|(low, high)| needs(low).max(needs(high)) as u32 + 1)
    }

    pub fn join(&self, other: &Range) -> Range {
        Range {
            low: both(&self.low, &other.low, least),
            high: both(&self.high, &other.high, most),
        }
    }

    pub fn meet(&self, other: &Range) -> Range {
        Range {
            low: either(&self.low, &other.low, most),
            high: either(&self.high, &other.high, least),
        }
    }

    fn magnitude(&self) -> Bound {
        both(&self.low, &self.high, |low, high| low.abs().max(high.abs()))
    }

    /// The range of `op` on integers from two ranges.
    pub fn combine(&self, op: Op, other: &Range) -> Range {
        let (a, b) = (self, other);
        let (low, high) = match op {
            Op::Add => (
                both(&a.low, &b.low, |a, b| a + b),
                both(&a.high, &b.high, |a, b| a + b),
            ),
            Op::Sub => (
                both(&a.low, &b.high, |a, b| a - b),
                both(&a.high, &b.low, |a, b| a - b),
            ),
            Op::Min => (both(&a.low, &b.low, least), either(&a.high, &b.high, least)),
            Op::Max => (either(&a.low, &b.low, most), both(&a.high, &b.high, most)),
            Op::Mul => {
                let corners = [
                    (&a.low, &b.low),
                    (&a.low, &b.high),
                    (&a.high, &b.low),
                    (&a.high, &b.high),
                ];
                let products: Option<Vec<_>> = corners
                    .iter()
                    .map(|(a, b)| both(a, b, |a, b| a * b))
                    .collect();
                match products {
                    Some(all) => (all.iter().min().cloned(), all.iter().max().cloned()),
                    None => ((a.is_natural() && b.is_natural()).then(BigInt::zero), None),
                }
            }
            Op::Div if a.is_natural() && b.is_natural() => {
                let divide = |a: &BigInt, b: &BigInt| a / b.max(&BigInt::one());
                (
                    both(&a.low, &b.high, divide).or(Some(BigInt::ZERO)),
                    both(&a.high, &b.low, divide),
                )
            }
            Op::Div => (a.magnitude().map(|it| -it), a.magnitude()),
            Op::Mod => {
                let below_divisor = b
                    .magnitude()
                    .map(|it| (it - BigInt::one()).max(BigInt::ZERO));
                let dividend = a.high.clone().filter(|_| a.is_natural());
                (Some(BigInt::ZERO), either(&below_divisor, &dividend, least))
            }
            _ => (None, None),
        };
        Range { low, high }
    }

    pub fn pow2(&self) -> Range {
        let power = |end: &Bound| {
            let exponent = end.as_ref()?.max(&BigInt::ZERO).to_u64()?;
            (exponent <= MAX_BOUND_BITS).then(|| BigInt::one() << exponent)
        };
        Range {
            low: power(&self.low).or(Some(BigInt::one())),
            high: power(&self.high),
        }
    }
}

impl Terms {
    pub(super) fn result_range(&self, op: Op, operands: &[Id]) -> Range {
        match (op, operands) {
            (Op::Ite, &[_, yes, no]) => self.range(yes).join(&self.range(no)),
            (Op::Pow2, &[exponent]) => self.range(exponent).pow2(),
            (Op::Unsigned, &[bits]) => Range::between(0, (BigInt::one() << self.width(bits)) - 1),
            (Op::Signed, &[bits]) => {
                let half = BigInt::one() << (self.width(bits) - 1);
                Range::between(-&half, half - 1)
            }
            (Op::Length, _) => Range {
                low: Some(BigInt::ZERO),
                high: None,
            },
            (_, &[left, right]) => self.range(left).combine(op, &self.range(right)),
            _ => Range::ALL,
        }
    }
}
