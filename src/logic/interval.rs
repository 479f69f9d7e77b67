//! Ranges of integers. Every operation may widen its result, and none may narrow it.

use super::Int;

/// Bounds beyond `2 ^ PRECISION` are not worth computing.
const PRECISION: i64 = 1024;

/// The integers from `low` to `high`. A missing end is unbounded.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: Option<Int>,
    pub high: Option<Int>,
}

fn both(a: &Option<Int>, b: &Option<Int>, op: impl Fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(op(a.as_ref()?, b.as_ref()?))
}

impl Interval {
    pub fn point(value: &Int) -> Interval {
        Interval {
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

    pub fn hull(&self, other: &Interval) -> Interval {
        Interval {
            low: both(&self.low, &other.low, |a, b| a.min(b).clone()),
            high: both(&self.high, &other.high, |a, b| a.max(b).clone()),
        }
    }

    pub fn meet(&self, other: &Interval) -> Interval {
        Interval {
            low: self.low.iter().chain(&other.low).max().cloned(),
            high: self.high.iter().chain(&other.high).min().cloned(),
        }
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval {
            low: both(&self.low, &other.low, |a, b| a + b),
            high: both(&self.high, &other.high, |a, b| a + b),
        }
    }

    pub fn scaled(self, factor: &Int) -> Interval {
        if *factor == Int::ONE {
            return self;
        }
        if factor.is_zero() {
            return Interval::point(factor);
        }
        let scale = |end: Option<Int>| {
            end.filter(|end| end.bits() <= PRECISION as u64)
                .map(|end| &end * factor)
        };
        let (mut low, mut high) = (scale(self.low), scale(self.high));
        if factor.is_negative() {
            std::mem::swap(&mut low, &mut high);
        }
        Interval { low, high }
    }

    pub fn times(&self, other: &Interval) -> Interval {
        for (a, b) in [(self, other), (other, self)] {
            if let (Some(low), Some(high)) = (&a.low, &a.high) {
                return b.clone().scaled(low).hull(&b.clone().scaled(high));
            }
        }
        if self.is_at_least(0) && other.is_at_least(0) {
            let least = self.clone().scaled(&other.nearest_zero());
            return Interval {
                low: least.low,
                high: None,
            };
        }
        Interval::default()
    }

    pub fn quotient(&self, divisor: &Interval) -> Interval {
        if !divisor.is_at_least(1) {
            return Interval::default();
        }
        let by = |end: &Int, by: &Option<Int>| end.div_euclid(by.as_ref()?);
        Interval {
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
    pub fn remainders(&self) -> Interval {
        if !self.is_at_least(1) {
            return Interval::default();
        }
        Interval {
            low: Some(Int::ZERO),
            high: self.high.as_ref().map(|high| high - &Int::ONE),
        }
    }

    pub fn pow2(&self) -> Interval {
        if !self.is_at_least(0) {
            let (low, high) = (Some(Int::ZERO), None);
            return Interval { low, high };
        }
        let power = |exponent: &Int| match exponent.to_i64() {
            Some(small) if small <= PRECISION => Some(Int::pow2(small as u32)),
            _ => None,
        };
        let least = |low| power(low).unwrap_or_else(|| Int::pow2(PRECISION as u32));
        Interval {
            low: Some(self.low.as_ref().map_or(Int::ONE, least)),
            high: self.high.as_ref().and_then(power),
        }
    }
}
