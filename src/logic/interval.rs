//! Ranges of integers. Every operation may widen its result, and none may narrow it.

use super::Int;

/// No bound of more bits than this is made, so that long chains of operations stay cheap.
const MAX_BOUND_BITS: u64 = 1 << 18;

/// What is known of a type-level number.
pub type Interval = Bounds<1024>;

/// The integers from `low` to `high`. A missing end is unbounded. Ends beyond
/// `2 ^ PRECISION` are not worth multiplying.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bounds<const PRECISION: i64> {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

fn both(a: &Option<Int>, b: &Option<Int>, op: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(op(a.as_ref()?, b.as_ref()?))
}

fn affordable(end: Option<Int>) -> Option<Int> {
    end.filter(|it| it.bits() <= MAX_BOUND_BITS)
}

impl<const PRECISION: i64> Bounds<PRECISION> {
    pub const ALL: Self = Self {
        low: None,
        high: None,
    };

    pub fn point(value: &Int) -> Self {
        Self {
            low: Some(value.clone()),
            high: Some(value.clone()),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub fn as_point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn ends(&self) -> Option<(&Int, &Int)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    /// Whether each of its values is less than each of the other's.
    pub fn is_below(&self, other: &Self) -> bool {
        matches!((&self.high, &other.low), (Some(a), Some(b)) if a < b)
    }

    pub fn never_exceeds(&self, other: &Self) -> bool {
        matches!((&self.high, &other.low), (Some(a), Some(b)) if a <= b)
    }

    pub fn width(&self) -> Option<Int> {
        both(&self.high, &self.low, |high, low| high - low)
    }

    pub fn is_at_least(&self, bound: i64) -> bool {
        self.low.as_ref().is_some_and(|low| *low >= bound.into())
    }

    pub fn is_at_most(&self, bound: i64) -> bool {
        self.high.as_ref().is_some_and(|high| *high <= bound.into())
    }

    pub fn nearest_zero(&self) -> Int {
        match (&self.low, &self.high) {
            (Some(low), _) if *low > Int::ZERO => low.clone(),
            (_, Some(high)) if high.is_negative() => high.clone(),
            _ => Int::ZERO,
        }
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn meet(&self, other: &Self) -> Self {
        Self {
            low: self.low.iter().chain(&other.low).max().cloned(),
            high: self.high.iter().chain(&other.high).min().cloned(),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            low: affordable(both(&self.low, &other.low, |a, b| a + b)),
            high: affordable(both(&self.high, &other.high, |a, b| a + b)),
        }
    }

    pub fn negated(&self) -> Self {
        Self {
            low: self.high.as_ref().map(|it| -it),
            high: self.low.as_ref().map(|it| -it),
        }
    }

    /// Of the greater of two values.
    pub fn greater(&self, other: &Self) -> Self {
        Self {
            low: self.meet(other).low,
            high: self.hull(other).high,
        }
    }

    pub fn lesser(&self, other: &Self) -> Self {
        Self {
            low: self.hull(other).low,
            high: self.meet(other).high,
        }
    }

    pub fn scaled(self, factor: &Int) -> Self {
        if *factor == Int::ONE {
            return self;
        }
        if factor.is_zero() {
            return Self::point(factor);
        }
        let scale = |end: Option<Int>| {
            let end = end.filter(|end| end.bits() <= PRECISION as u64);
            affordable(end.map(|end| &end * factor))
        };
        let (mut low, mut high) = (scale(self.low), scale(self.high));
        if factor.is_negative() {
            std::mem::swap(&mut low, &mut high);
        }
        Self { low, high }
    }

    pub fn times(&self, other: &Self) -> Self {
        for (a, b) in [(self, other), (other, self)] {
            if let (Some(low), Some(high)) = (&a.low, &a.high) {
                return b.clone().scaled(low).hull(&b.clone().scaled(high));
            }
        }
        if self.is_at_least(0) && other.is_at_least(0) {
            let least = self.clone().scaled(&other.nearest_zero());
            return Self {
                low: least.low,
                high: None,
            };
        }
        Self::ALL
    }

    pub fn quotient(&self, divisor: &Self) -> Self {
        if !divisor.is_at_least(1) {
            return Self::ALL;
        }
        let by = |end: &Int, by: &Option<Int>| end.div_euclid(by.as_ref()?);
        Self {
            low: self.low.as_ref().and_then(|low| match low.is_negative() {
                true => by(low, &divisor.low),
                false => by(low, &divisor.high).or(Some(Int::ZERO)),
            }),
            high: self
                .high
                .as_ref()
                .and_then(|high| match high.is_negative() {
                    true => by(high, &divisor.high).or(Some(Int::from(-1))),
                    false => by(high, &divisor.low),
                }),
        }
    }

    /// The remainders that division by one of these values can leave.
    pub fn remainders(&self) -> Self {
        if !self.is_at_least(1) {
            return Self::ALL;
        }
        Self {
            low: Some(Int::ZERO),
            high: self.high.as_ref().map(|high| high - &Int::ONE),
        }
    }

    pub fn pow2(&self) -> Self {
        if !self.is_at_least(0) {
            let (low, high) = (Some(Int::ZERO), None);
            return Self { low, high };
        }
        let power = |exponent: &Int| match exponent.to_i64() {
            Some(small) if small <= PRECISION => Some(Int::pow2(small as u32)),
            _ => None,
        };
        let least = |low| power(low).unwrap_or_else(|| Int::pow2(PRECISION as u32));
        Self {
            low: Some(self.low.as_ref().map_or(Int::ONE, least)),
            high: self.high.as_ref().and_then(power),
        }
    }
}
