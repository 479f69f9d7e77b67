//! The normal form of an integer term: a constant plus multiples of atoms.

use super::{Int, Interval, Op, Term};
use num_integer::Integer;
use smallvec::SmallVec;

/// An atom is a variable, or a product, quotient, remainder, power or conditional of normal forms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    /// Sorted by atom, with no zero coefficient.
    terms: SmallVec<[(Term, Int); 2]>,
    pub constant: Int,
}

impl Linear {
    pub fn constant(constant: Int) -> Linear {
        Linear {
            terms: SmallVec::new(),
            constant,
        }
    }

    pub fn zero() -> Linear {
        Linear::constant(Int::ZERO)
    }

    pub fn terms(&self) -> &[(Term, Int)] {
        &self.terms
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn coefficient(&self, atom: &Term) -> Option<&Int> {
        let found = self.terms.iter().find(|(other, _)| other == atom);
        found.map(|(_, coefficient)| coefficient)
    }

    pub fn add_constant(&mut self, value: &Int) {
        self.constant = &self.constant + value;
    }

    pub fn add_atom(&mut self, atom: Term, factor: &Int) {
        match self.terms.binary_search_by(|(other, _)| other.cmp(&atom)) {
            Ok(at) => {
                self.terms[at].1 = &self.terms[at].1 + factor;
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
            Err(_) if factor.is_zero() => {}
            Err(at) => self.terms.insert(at, (atom, factor.clone())),
        }
    }

    pub fn add_scaled(&mut self, other: &Linear, factor: &Int) {
        self.add_constant(&(&other.constant * factor));
        for (atom, coefficient) in &other.terms {
            self.add_atom(atom.clone(), &(coefficient * factor));
        }
    }

    pub fn scaled(&self, factor: &Int) -> Linear {
        let mut result = Linear::zero();
        result.add_scaled(self, factor);
        result
    }

    pub fn negated(mut self) -> Linear {
        self.constant = -&self.constant;
        for (_, coefficient) in &mut self.terms {
            *coefficient = -&*coefficient;
        }
        self
    }

    /// The value of `atom` that makes this zero, when its coefficient is 1 or -1.
    pub fn solved_for(&self, atom: &Term) -> Option<Linear> {
        let coefficient = self.coefficient(atom).filter(|it| it.abs() == Int::ONE)?;
        let mut value = self.scaled(&-coefficient);
        value.add_atom(atom.clone(), &Int::ONE);
        Some(value)
    }

    /// Divides by the coefficients' common factor, rounding the constant up, which preserves
    /// `self <= 0` over the integers. Returns whether the division was exact.
    pub fn tighten(&mut self) -> bool {
        let mut divisor = Int::ZERO;
        for (_, coefficient) in &self.terms {
            divisor = gcd(&divisor, coefficient);
            if divisor == Int::ONE {
                return true;
            }
        }
        let Some(floor) = (-&self.constant).div_euclid(&divisor) else {
            return true;
        };
        let rounded = -&floor;
        let exact = &rounded * &divisor == self.constant;
        self.constant = rounded;
        for (_, coefficient) in &mut self.terms {
            *coefficient = coefficient.div_euclid(&divisor).expect("it is not zero");
        }
        exact
    }

    /// `(whole, rest)` with `self = divisor * whole + rest`, for a divisor that is not zero.
    pub fn split_multiples(&self, divisor: &Int) -> (Linear, Linear) {
        let divide = |value: &Int| value.div_euclid(divisor).expect("it is not zero");
        let mut whole = Linear::constant(divide(&self.constant));
        for (atom, coefficient) in &self.terms {
            if coefficient.rem_euclid(divisor) == Some(Int::ZERO) {
                whole.add_atom(atom.clone(), &divide(coefficient));
            }
        }
        let mut rest = self.clone();
        rest.add_scaled(&whole, &-divisor);
        (whole, rest)
    }

    pub fn to_term(&self) -> Term {
        let multiples = self.terms.iter().map(|(atom, coefficient)| {
            Term::new(Op::Mul, [Term::Int(coefficient.clone()), atom.clone()])
        });
        let mut parts: SmallVec<[Term; 4]> = multiples.collect();
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(Term::Int(self.constant.clone()));
        }
        match parts.len() {
            1 => parts.remove(0),
            _ => Term::verbatim(Op::Add, parts),
        }
    }
}

impl Interval {
    /// The `x` with `coefficient * x + rest <= 0`, for a coefficient that is not zero.
    pub fn solving(coefficient: &Int, rest: &Int) -> Interval {
        let bound = (-rest).div_euclid(&coefficient.abs());
        if coefficient.is_negative() {
            Interval {
                low: bound.map(|bound| -&bound),
                high: None,
            }
        } else {
            Interval {
                low: None,
                high: bound,
            }
        }
    }
}

fn gcd(a: &Int, b: &Int) -> Int {
    match (a.abs().to_i64(), b.abs().to_i64()) {
        (Some(a), Some(b)) => Int::from(a.gcd(&b)),
        _ => Int::from(a.to_big().gcd(&b.to_big())),
    }
}
