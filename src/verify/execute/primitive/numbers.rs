//! External functions on integers and reals.

use crate::logic::Op as Logic;
use crate::source::Symbol;
use crate::verify::execute::event::Run;
use crate::verify::execute::path::{Evaluation, Path};
use crate::verify::execute::size::MAX_ROOM;
use crate::verify::specification::Function as F;
use crate::verify::symbolic::{Constant, Id, Op, Origin, Range, Rational, Sort, Value};
use num_traits::Signed;

/// The largest exponent of a symbolic power of two.
const MAX_EXPONENT: u32 = 1 << 16;
/// The largest exponent of a symbolic base other than two.
const MAX_POWER: u32 = 1024;
/// How many bits of an irrational square root a running program gets.
const ROOT_BITS: u32 = 128;

pub fn on_numbers(path: &mut Path<'_>, function: F, arguments: &[Value]) -> Run<Option<Value>> {
    use Value::{Bool, Int, Real};
    let terms = &mut path.terms;
    Ok(Some(match (function, arguments) {
        (F::AtMost, [Int(a), Int(b)] | [Real(a), Real(b)])
        | (F::AtLeast, [Int(b), Int(a)] | [Real(b), Real(a)]) => Bool(terms.le(*a, *b)),
        (F::Below, [Int(a), Int(b)] | [Real(a), Real(b)])
        | (F::Above, [Int(b), Int(a)] | [Real(b), Real(a)]) => Bool(terms.lt(*a, *b)),
        (_, [Int(a), Int(b)]) => return Ok(on_integers(path, function, *a, *b)?.map(Int)),
        (F::Negate, [Int(a)]) => Int(terms.negate(*a)),
        (F::Abs, [Int(a)]) => Int(terms.abs(*a)),
        (F::Pow2, [Int(a)]) => Int(pow2(path, *a)?),

        (F::Add, [Real(a), Real(b)]) => Real(terms.add(*a, *b)),
        (F::Subtract, [Real(a), Real(b)]) => Real(terms.sub(*a, *b)),
        (F::Multiply, [Real(a), Real(b)]) => Real(multiply(path, *a, *b)?),
        (F::Divide, [Real(a), Real(b)]) => Real(divide(path, Op::Div, *a, *b)?),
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
        (F::SquareRoot, [Real(a)]) => Real(square_root(path, *a)?),
        (F::Power, [Real(base), Int(exponent)]) => {
            let (is_negative, size, one) = (
                terms.is_negative(*exponent),
                terms.abs(*exponent),
                terms.number_like(*base, 1),
            );
            let power = power(path, *base, size)?;
            let divisor = path.terms.ite(is_negative, power, one);
            let inverse = divide(path, Op::Div, one, divisor)?;
            Real(path.terms.ite(is_negative, inverse, power))
        }
        _ => return Ok(None),
    }))
}

fn on_integers(path: &mut Path<'_>, function: F, a: Id, b: Id) -> Run<Option<Id>> {
    let terms = &mut path.terms;
    Ok(Some(match function {
        F::Add => terms.add(a, b),
        F::Subtract => terms.sub(a, b),
        F::SubtractToZero => {
            let (difference, zero) = (terms.sub(a, b), terms.int(0));
            terms.max(difference, zero)
        }
        F::Multiply => multiply(path, a, b)?,
        F::Min => terms.min(a, b),
        F::Max => terms.max(a, b),
        F::Divide => divide(path, Op::Div, a, b)?,
        F::Modulo => divide(path, Op::Mod, a, b)?,
        F::TruncatingDivide => truncating(path, Op::Div, a, b)?,
        F::TruncatingModulo => truncating(path, Op::Mod, a, b)?,
        F::FloorDivide | F::FloorModulo => {
            let flips = terms.is_negative(b);
            let (a, b) = (terms.negate_if(flips, a), terms.negate_if(flips, b));
            let result = divide(
                path,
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
                path.terms.negate_if(flips, result)
            }
        }
        F::Scale => {
            let power = pow2(path, b)?;
            multiply(path, a, power)?
        }
        F::Unscale => {
            let power = pow2(path, b)?;
            divide(path, Op::Div, a, power)?
        }
        F::Power if terms.as_size(a) == Some(2) => pow2(path, b)?,
        F::Power => power(path, a, b)?,
        _ => return Ok(None),
    }))
}

pub fn multiply(path: &mut Path<'_>, a: Id, b: Id) -> Run<Id> {
    if let (Id::Small(_), Id::Small(_)) = (a, b) {
        return Ok(path.terms.mul(a, b));
    }
    let size = |id| match path.terms.as_constant(id).as_deref() {
        Some(Constant::Int(value)) => value.bits(),
        Some(Constant::Real(value)) => value.numer().bits() + value.denom().bits(),
        _ => 0,
    };
    let bits = size(a) + size(b);
    path.require_room(bits)?;
    if bits > 4096 {
        path.spend(bits / 64)?;
    }
    Ok(path.terms.mul(a, b))
}

pub fn divide(path: &mut Path<'_>, op: Op, dividend: Id, divisor: Id) -> Run<Id> {
    // Long division takes time that a step does not cover.
    if dividend.number().is_some() {
        path.spend(path.terms.range(dividend).bits().map_or(0, u64::from) / 64)?;
    }
    let (is_zero, one) = (
        path.terms.is_zero(divisor),
        path.terms.number_like(divisor, 1),
    );
    path.unsupported_if(is_zero, "a division by zero")?;
    let divisor = path.terms.ite(is_zero, one, divisor);
    Ok(path.terms.apply(op, &[dividend, divisor]))
}

/// Division that rounds towards zero.
fn truncating(path: &mut Path<'_>, op: Op, dividend: Id, divisor: Id) -> Run<Id> {
    let is_negative = path.terms.is_negative(dividend);
    let size = path.terms.abs(dividend);
    let result = divide(path, op, size, divisor)?;
    Ok(path.terms.negate_if(is_negative, result))
}

pub fn pow2(path: &mut Path<'_>, exponent: Id) -> Run<Id> {
    let most = if path.terms.is_constant(exponent) {
        MAX_ROOM
    } else {
        MAX_EXPONENT
    };
    let exponent = path.bounded(exponent, most)?.width;
    Ok(path.terms.apply(Op::Pow2, &[exponent]))
}

/// By squaring, with one choice for each bit of the exponent.
fn power(path: &mut Path<'_>, base: Id, exponent: Id) -> Run<Id> {
    let most = if path
        .terms
        .as_constant(base)
        .and(path.terms.as_constant(exponent))
        .is_some()
    {
        MAX_ROOM
    } else {
        MAX_POWER
    };
    let exponent = path.bounded(exponent, most)?;
    let places = u32::BITS - exponent.room.leading_zeros();
    let digits = path.terms.apply(Op::ToBits(places), &[exponent.width]);
    let one = path.terms.number_like(base, 1);
    (0..places).rev().try_fold(one, |power, at| {
        let is_set = path.terms.is_set(digits, at);
        let (square, factor) = (
            multiply(path, power, power)?,
            path.terms.ite(is_set, base, one),
        );
        multiply(path, square, factor)
    })
}

fn square_root(path: &mut Path<'_>, square: Id) -> Run<Id> {
    let is_negative = path.terms.is_negative(square);
    path.unsupported_if(is_negative, "the square root of a negative number")?;
    if let Some(Constant::Real(value)) = path.terms.as_constant(square).as_deref() {
        let root = Rational::new(value.numer().abs().sqrt(), value.denom().sqrt());
        if &root * &root == *value {
            return Ok(path.terms.constant(Constant::Real(root)));
        }
        // A running program must have a number, so it gets one just below the root.
        if path.evaluation == Evaluation::Program {
            let scaled = (value.numer() * value.denom()) << (2 * ROOT_BITS);
            let near = Rational::new(scaled.sqrt(), value.denom() << ROOT_BITS);
            return Ok(path.terms.constant(Constant::Real(near)));
        }
    }
    let origin = Origin::External(Symbol::new("sqrt"), path.here());
    let root = path.fresh(origin, Sort::Real, Range::ALL);
    let (product, is_below) = (path.terms.mul(root, root), path.terms.is_negative(root));
    let is_root = path.terms.eq(product, square);
    let fact = path.terms.and_not(is_root, is_below);
    path.assume(fact);
    Ok(root)
}

/// An operator of the logic.
pub fn compute(path: &mut Path<'_>, op: Logic, operands: &[Id]) -> Run<Id> {
    let terms = &mut path.terms;
    Ok(match (op, operands) {
        (Logic::Add, &[a, b]) => terms.add(a, b),
        (Logic::Sub, &[a, b]) => terms.sub(a, b),
        (Logic::Mul, &[a, b]) => multiply(path, a, b)?,
        (Logic::Div, &[a, b]) => divide(path, Op::Div, a, b)?,
        (Logic::Mod, &[a, b]) => divide(path, Op::Mod, a, b)?,
        (Logic::Neg, &[a]) => terms.negate(a),
        (Logic::Abs, &[a]) => terms.abs(a),
        (Logic::Pow2, &[a]) => pow2(path, a)?,
        (Logic::Ite, &[test, yes, no]) => terms.ite(test, yes, no),
        (Logic::Eq, &[a, b]) => terms.eq(a, b),
        (Logic::Ne, &[a, b]) => {
            let same = terms.eq(a, b);
            terms.not(same)
        }
        (Logic::Le, &[a, b]) | (Logic::Ge, &[b, a]) => terms.le(a, b),
        (Logic::Lt, &[a, b]) | (Logic::Gt, &[b, a]) => terms.lt(a, b),
        (Logic::In, [value, members @ ..]) => {
            let cases: Vec<Id> = members.iter().map(|it| terms.eq(*value, *it)).collect();
            terms.any(cases)
        }
        (Logic::Not, &[a]) => terms.not(a),
        (Logic::And, _) => terms.all(operands.iter().copied()),
        (Logic::Or, _) => terms.any(operands.iter().copied()),
        _ => return Err(path.ill_typed()),
    })
}
