//! The class `Ord`: the types whose values can be compared, and the order itself.
//!
//! A class is a bound that no value has as its type. So it is never promoted to, and two variables
//! of the class are not thereby comparable with each other.

use super::{Con, Constant, Decoration, Form, ListOp, Plain, Shape, Term, Type, TypeVar};
use crate::source::Symbol;
use std::cmp::Ordering;

/// No program can write this name.
const NAME: &str = "an ordered type";

impl<D: Decoration> Type<D> {
    /// The bound of `X:Ord`.
    pub fn ordered_class() -> Self {
        Self::atom(Con::Named(Symbol::new(NAME)))
    }

    pub fn is_ordered_class(&self) -> bool {
        matches!(self.shape(), Shape::Con(Con::Named(name), ..) if name.as_str() == NAME)
    }
}

/// Whether `ty` is in the class, given the bounds of variables and the named types that are.
pub fn is_ordered<'t>(
    ty: &'t Type<Plain>,
    bound: &impl Fn(TypeVar) -> Option<&'t Type<Plain>>,
    named: &impl Fn(Symbol) -> bool,
) -> bool {
    match ty.shape() {
        Shape::Bot => true,
        Shape::Var(var, ()) => bound(*var).is_some_and(|ty| is_ordered(ty, bound, named)),
        Shape::Con(Con::Named(name), ..) if !ty.is_ordered_class() && !named(*name) => false,
        Shape::Con(_, arguments, ()) => arguments.iter().all(|ty| is_ordered(ty, bound, named)),
        _ => false,
    }
}

/// Compares two values, parts from left to right. `None` if they are not of one ordered type, or
/// if `spend` refuses a step: shared parts can make a small value take any time.
pub fn compare(
    left: &Term<Plain>,
    right: &Term<Plain>,
    mut spend: impl FnMut() -> bool,
) -> Option<Ordering> {
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        let ((first, fields), (second, others)) = (left.spine(), right.spine());
        let order = match (first.form(), second.form()) {
            _ if !spend() => return None,
            (Form::Constant(a), Form::Constant(b)) => constants(a, b)?,
            (Form::List(a, _), Form::List(b, _)) => (*a == ListOp::Cons).cmp(&(*b == ListOp::Cons)),
            (Form::Constructor(_, a), Form::Constructor(_, b)) => a.cmp(b),
            _ => return None,
        };
        if order.is_ne() {
            return Some(order);
        }
        pending.extend(fields.into_iter().zip(others).rev());
        pending.extend(first.parts().iter().zip(second.parts()).rev());
    }
    Some(Ordering::Equal)
}

fn constants(left: &Constant, right: &Constant) -> Option<Ordering> {
    Some(match (left, right) {
        (Constant::Unit, Constant::Unit) => Ordering::Equal,
        (Constant::Bool(a), Constant::Bool(b)) => a.cmp(b),
        (Constant::Number(a), Constant::Number(b)) => a.cmp(b),
        (Constant::Float(a), Constant::Float(b)) => a.total_cmp(b),
        (Constant::String(a), Constant::String(b)) => a.as_str().cmp(b.as_str()),
        _ => return None,
    })
}
