//! External functions on integers and reals.

use super::Function as F;
use crate::base::Con;
use crate::refine::ty::Type;
use crate::verify::machine::ghost::MAX_EXPONENT;
use crate::verify::machine::size::MAX_ROOM;
use crate::verify::machine::{Machine, Run};
use crate::verify::term::{Constant, Id, Op, Rational};
use crate::verify::value::Value;
use num_traits::Signed;

/// The largest exponent of a symbolic base other than two.
const MAX_POWER: u32 = 1024;
/// How many bits of an irrational square root a running program gets.
const ROOT_BITS: u32 = 128;

impl Machine<'_> {
    pub(super) fn on_numbers(&mut self, function: F, arguments: &[Value]) -> Run<Option<Value>> {
        use Value::{Bool, Int, Real};
        let terms = &mut self.terms;
        Ok(Some(match (function, arguments) {
            (F::AtMost, [Int(a), Int(b)] | [Real(a), Real(b)])
            | (F::AtLeast, [Int(b), Int(a)] | [Real(b), Real(a)]) => Bool(terms.le(*a, *b)),
            (F::Below, [Int(a), Int(b)] | [Real(a), Real(b)])
            | (F::Above, [Int(b), Int(a)] | [Real(b), Real(a)]) => Bool(terms.lt(*a, *b)),
            (_, [Int(a), Int(b)]) => return Ok(self.on_integers(function, *a, *b)?.map(Int)),
            (F::Negate, [Int(a)]) => Int(terms.negate(*a)),
            (F::Abs, [Int(a)]) => Int(terms.abs(*a)),
            (F::Pow2, [Int(a)]) => Int(self.pow2(*a)?),

            (F::Add, [Real(a), Real(b)]) => Real(terms.add(*a, *b)),
            (F::Subtract, [Real(a), Real(b)]) => Real(terms.sub(*a, *b)),
            (F::Multiply, [Real(a), Real(b)]) => Real(self.multiply(*a, *b)?),
            (F::Divide, [Real(a), Real(b)]) => Real(self.divide(Op::Div, *a, *b)?),
            (F::Min, [Real(a), Real(b)]) => Real(terms.min(*a, *b)),
            (F::Max, [Real(a), Real(b)]) => Real(terms.max(*a, *b)),
            (F::Negate, [Real(a)]) => Real(terms.negate(*a)),
            (F::Abs, [Real(a)]) => Real(terms.abs(*a)),
            (F::ToReal, [Int(a)]) => Real(terms.apply(Op::ToReal, &[*a])),
            (F::Floor, [Real(a)]) => Int(terms.apply(Op::Floor, &[*a])),
            (F::Ceiling, [Real(a)]) => {
                let negated = terms.negate(*a);
                let floor = terms.apply(Op::Floor, &[negated]);
                Int(terms.negate(floor))
            }
            (F::SquareRoot, [Real(a)]) => Real(self.square_root(*a)?),
            (F::Power, [Real(base), Int(exponent)]) => {
                let (is_negative, size, one) = (
                    terms.is_negative(*exponent),
                    terms.abs(*exponent),
                    terms.number_like(*base, 1),
                );
                let power = self.power(*base, size)?;
                self.branch(
                    is_negative,
                    |this| this.divide(Op::Div, one, power).map(Real),
                    |_| Ok(Real(power)),
                )?
            }
            _ => return Ok(None),
        }))
    }

    fn on_integers(&mut self, function: F, a: Id, b: Id) -> Run<Option<Id>> {
        let terms = &mut self.terms;
        Ok(Some(match function {
            F::Add => terms.add(a, b),
            F::Subtract => terms.sub(a, b),
            F::SubtractToZero => {
                let (difference, zero) = (terms.sub(a, b), terms.int(0));
                terms.max(difference, zero)
            }
            F::Multiply => self.multiply(a, b)?,
            F::Min => terms.min(a, b),
            F::Max => terms.max(a, b),
            F::Divide => self.divide(Op::Div, a, b)?,
            F::Modulo => self.divide(Op::Mod, a, b)?,
            F::TruncatingDivide => self.truncating(Op::Div, a, b)?,
            F::TruncatingModulo => self.truncating(Op::Mod, a, b)?,
            F::FloorDivide | F::FloorModulo => {
                let flips = terms.is_negative(b);
                let (a, b) = (terms.negate_if(flips, a), terms.negate_if(flips, b));
                let result = self.divide(
                    if function == F::FloorDivide {
                        Op::Div
                    } else {
                        Op::Mod
                    },
                    a,
                    b,
                )?;
                if function == F::FloorDivide {
                    result
                } else {
                    self.terms.negate_if(flips, result)
                }
            }
            F::Scale => {
                let power = self.pow2(b)?;
                self.multiply(a, power)?
            }
            F::Unscale => {
                let power = self.pow2(b)?;
                self.divide(Op::Div, a, power)?
            }
            F::Power if terms.as_size(a) == Some(2) => self.pow2(b)?,
            F::Power => self.power(a, b)?,
            _ => return Ok(None),
        }))
    }

    pub(in crate::verify::machine) fn multiply(&mut self, a: Id, b: Id) -> Run<Id> {
        if let (Id::Small(_), Id::Small(_)) = (a, b) {
            return Ok(self.terms.mul(a, b));
        }
        let size = |id| match self.terms.as_constant(id).as_deref() {
            Some(Constant::Int(value)) => value.bits(),
            Some(Constant::Real(value)) => value.numer().bits() + value.denom().bits(),
            _ => 0,
        };
        self.require_room(size(a) + size(b))?;
        Ok(self.terms.mul(a, b))
    }

    pub(in crate::verify::machine) fn divide(
        &mut self,
        op: Op,
        dividend: Id,
        divisor: Id,
    ) -> Run<Id> {
        let (is_zero, one) = (
            self.terms.is_zero(divisor),
            self.terms.number_like(divisor, 1),
        );
        self.unsupported_if(is_zero, "a division by zero")?;
        let divisor = self.terms.ite(is_zero, one, divisor);
        Ok(self.terms.apply(op, &[dividend, divisor]))
    }

    /// Division that rounds towards zero.
    fn truncating(&mut self, op: Op, dividend: Id, divisor: Id) -> Run<Id> {
        let is_negative = self.terms.is_negative(dividend);
        let size = self.terms.abs(dividend);
        let result = self.divide(op, size, divisor)?;
        Ok(self.terms.negate_if(is_negative, result))
    }

    pub(in crate::verify::machine) fn pow2(&mut self, exponent: Id) -> Run<Id> {
        let most = if self.terms.is_constant(exponent) {
            MAX_ROOM
        } else {
            MAX_EXPONENT
        };
        let exponent = self.bounded(exponent, most)?.width;
        Ok(self.terms.apply(Op::Pow2, &[exponent]))
    }

    /// By squaring, with one choice for each bit of the exponent.
    fn power(&mut self, base: Id, exponent: Id) -> Run<Id> {
        let most = if self
            .terms
            .as_constant(base)
            .and(self.terms.as_constant(exponent))
            .is_some()
        {
            MAX_ROOM
        } else {
            MAX_POWER
        };
        let exponent = self.bounded(exponent, most)?;
        let places = u32::BITS - exponent.room.leading_zeros();
        let digits = self.terms.apply(Op::ToBits(places), &[exponent.width]);
        let one = self.terms.number_like(base, 1);
        (0..places).rev().try_fold(one, |power, at| {
            let is_set = self.terms.is_set(digits, at);
            let (square, factor) = (
                self.multiply(power, power)?,
                self.terms.ite(is_set, base, one),
            );
            self.multiply(square, factor)
        })
    }

    fn square_root(&mut self, square: Id) -> Run<Id> {
        let is_negative = self.terms.is_negative(square);
        self.unsupported_if(is_negative, "the square root of a negative number")?;
        if let Some(Constant::Real(value)) = self.terms.as_constant(square).as_deref() {
            let root = Rational::new(value.numer().abs().sqrt(), value.denom().sqrt());
            if &root * &root == *value {
                return Ok(self.terms.constant(Constant::Real(root)));
            }
            // A running program must have a number, so it gets one just below the root.
            if self.console.is_some() {
                let scaled = (value.numer() * value.denom()) << (2 * ROOT_BITS);
                let near = Rational::new(scaled.sqrt(), value.denom() << ROOT_BITS);
                return Ok(self.terms.constant(Constant::Real(near)));
            }
        }
        let Value::Real(root) = self.unnamed(&Type::atom(Con::Real), "sqrt")? else {
            return Err(self.ill_typed());
        };
        let (product, is_below) = (self.terms.mul(root, root), self.terms.is_negative(root));
        let is_root = self.terms.eq(product, square);
        let fact = self.terms.and_not(is_root, is_below);
        self.assume(fact);
        Ok(root)
    }
}
