//! External functions on integers and reals.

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

impl Machine<'_> {
    pub(super) fn on_numbers(&mut self, name: &str, arguments: &[Value]) -> Run<Option<Value>> {
        use Value::{Bool, Int, Real};
        let terms = &mut self.terms;
        Ok(Some(match (name, arguments) {
            ("lteq" | "lteq_int" | "lteq_real", [Int(a), Int(b)] | [Real(a), Real(b)])
            | ("gteq" | "gteq_int" | "gteq_real", [Int(b), Int(a)] | [Real(b), Real(a)]) => {
                Bool(terms.le(*a, *b))
            }
            ("lt" | "lt_int" | "lt_real", [Int(a), Int(b)] | [Real(a), Real(b)])
            | ("gt" | "gt_int" | "gt_real", [Int(b), Int(a)] | [Real(b), Real(a)]) => {
                Bool(terms.lt(*a, *b))
            }
            (_, [Int(a), Int(b)]) => return Ok(self.on_integers(name, *a, *b)?.map(Int)),
            ("neg_int" | "negate", [Int(a)]) => Int(terms.negate(*a)),
            ("abs_int", [Int(a)]) => Int(terms.abs(*a)),
            ("pow2", [Int(a)]) => Int(self.pow2(*a)?),

            ("add_real", [Real(a), Real(b)]) => Real(terms.add(*a, *b)),
            ("sub_real", [Real(a), Real(b)]) => Real(terms.sub(*a, *b)),
            ("mult_real", [Real(a), Real(b)]) => Real(self.multiply(*a, *b)?),
            ("div_real" | "quotient_real", [Real(a), Real(b)]) => {
                Real(self.divide(Op::Div, *a, *b)?)
            }
            ("min_real", [Real(a), Real(b)]) => Real(terms.min(*a, *b)),
            ("max_real", [Real(a), Real(b)]) => Real(terms.max(*a, *b)),
            ("neg_real" | "negate_real", [Real(a)]) => Real(terms.negate(*a)),
            ("abs_real", [Real(a)]) => Real(terms.abs(*a)),
            ("to_real", [Int(a)]) => Real(terms.apply(Op::ToReal, &[*a])),
            ("round_down", [Real(a)]) => Int(terms.apply(Op::Floor, &[*a])),
            ("round_up", [Real(a)]) => {
                let negated = terms.negate(*a);
                let floor = terms.apply(Op::Floor, &[negated]);
                Int(terms.negate(floor))
            }
            ("sqrt_real", [Real(a)]) => Real(self.square_root(*a)?),
            ("real_power", [Real(base), Int(exponent)]) => {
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

    fn on_integers(&mut self, name: &str, a: Id, b: Id) -> Run<Option<Id>> {
        let terms = &mut self.terms;
        Ok(Some(match name {
            "add_int" => terms.add(a, b),
            "sub_int" => terms.sub(a, b),
            "sub_nat" => {
                let (difference, zero) = (terms.sub(a, b), terms.int(0));
                terms.max(difference, zero)
            }
            "mult_int" | "mult" => self.multiply(a, b)?,
            "min_int" => terms.min(a, b),
            "max_int" => terms.max(a, b),
            "ediv_int" | "quotient" => self.divide(Op::Div, a, b)?,
            "emod_int" | "modulus" | "mod" => self.divide(Op::Mod, a, b)?,
            "tdiv_int" | "quot_round_zero" => self.truncating(Op::Div, a, b)?,
            "tmod_int" | "rem_round_zero" => self.truncating(Op::Mod, a, b)?,
            "fdiv_int" | "fmod_int" => {
                let flips = terms.is_negative(b);
                let (a, b) = (terms.negate_if(flips, a), terms.negate_if(flips, b));
                let result =
                    self.divide(if name == "fdiv_int" { Op::Div } else { Op::Mod }, a, b)?;
                if name == "fdiv_int" {
                    result
                } else {
                    self.terms.negate_if(flips, result)
                }
            }
            "shl_int" | "shl_mach_int" => {
                let power = self.pow2(b)?;
                self.multiply(a, power)?
            }
            "shr_int" | "shr_mach_int" => {
                let power = self.pow2(b)?;
                self.divide(Op::Div, a, power)?
            }
            "pow_int" | "int_power" if terms.as_size(a) == Some(2) => self.pow2(b)?,
            "pow_int" | "int_power" => self.power(a, b)?,
            _ => return Ok(None),
        }))
    }

    pub(in crate::verify::machine) fn multiply(&mut self, a: Id, b: Id) -> Run<Id> {
        let size = |id| match self.terms.as_constant(id) {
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
        let most = if self.terms.as_constant(exponent).is_some() {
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
        if let Some(Constant::Real(value)) = self.terms.as_constant(square) {
            let root = Rational::new(value.numer().abs().sqrt(), value.denom().sqrt());
            if &root * &root == *value {
                return Ok(self.terms.constant(Constant::Real(root)));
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
