//! Joins and meets. The two are one walk, which turns round at a domain and at a bound.
//!
//! Full F<: lacks some least upper bounds, so the result for two quantifiers is a bound but may
//! not be the best. With `Top` and `Bot` there always is one.

use super::{Con, Decoration, Relation, Shape, Type, Variance};
use crate::source::Symbol;

/// What joins and meets need besides the leaves of subtyping.
pub trait Lattice<D: Decoration>: Relation<D> {
    /// Whether `sub <: sup`. It fails only if the question cannot be settled.
    fn is_subtype(&mut self, sub: &Type<D>, sup: &Type<D>) -> Result<bool, Self::Error>;

    /// Combines the indices of one constructor.
    fn combine_indices(&mut self, con: Con, way: Way, a: &D::Index, b: &D::Index) -> D::Index;

    /// The variable that [`Relation::open_bodies`] made last.
    fn last_opened(&self) -> Option<super::TypeVar>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Join,
    Meet,
}

type Combined<D, L> = Result<Type<D>, <L as Relation<D>>::Error>;

pub fn join<D: Decoration, L: Lattice<D>>(
    within: &mut L,
    a: &Type<D>,
    b: &Type<D>,
) -> Combined<D, L> {
    combine(within, Way::Join, a, b)
}

pub fn meet<D: Decoration, L: Lattice<D>>(
    within: &mut L,
    a: &Type<D>,
    b: &Type<D>,
) -> Combined<D, L> {
    combine(within, Way::Meet, a, b)
}

fn combine<D: Decoration, L: Lattice<D>>(
    within: &mut L,
    way: Way,
    a: &Type<D>,
    b: &Type<D>,
) -> Combined<D, L> {
    let joining = way == Way::Join;
    if within.is_subtype(a, b)? {
        return Ok(if joining { b } else { a }.clone());
    }
    if within.is_subtype(b, a)? {
        return Ok(if joining { a } else { b }.clone());
    }
    if joining {
        for (one, other) in [(a, b), (b, a)] {
            if let Shape::Var(var, _) = one.shape()
                && let Some(bound) = within.promote(*var)
            {
                return join(within, &bound, other);
            }
        }
    }
    let dual = if joining { meet } else { join };
    let extreme = if joining { Shape::Top } else { Shape::Bot };
    Ok(Type::new(match (a.shape(), b.shape()) {
        (Shape::Record(left), Shape::Record(right)) => {
            Shape::Record(fields(within, way, !joining, left, right)?)
        }
        (Shape::Variant(left), Shape::Variant(right)) => {
            Shape::Variant(fields(within, way, joining, left, right)?)
        }
        (Shape::Arrow(from_a, to_a), Shape::Arrow(from_b, to_b)) => Shape::Arrow(
            dual(within, from_a, from_b)?,
            combine(within, way, to_a, to_b)?,
        ),
        (Shape::Tuple(left), Shape::Tuple(right)) if left.len() == right.len() => {
            let parts = left
                .iter()
                .zip(right)
                .map(|(a, b)| combine(within, way, a, b));
            Shape::Tuple(parts.collect::<Result<_, _>>()?)
        }
        (Shape::Con(con, left, index_a), Shape::Con(other, right, index_b))
            if con == other && left.len() == right.len() =>
        {
            let mut args = Vec::new();
            for (at, (a, b)) in left.iter().zip(right).enumerate() {
                if within.variance(*con, at) == Variance::Invariant && !equivalent(within, a, b)? {
                    return Ok(Type::new(extreme));
                }
                args.push(combine(within, way, a, b)?);
            }
            Shape::Con(
                *con,
                args,
                within.combine_indices(*con, way, index_a, index_b),
            )
        }
        (Shape::All(x, bound_a, body_a), Shape::All(y, bound_b, body_b)) => {
            let bound = &dual(within, bound_a, bound_b)?;
            let bodies = within.open_bodies(bound, (*x, body_a), (*y, body_b));
            match bodies.zip(within.last_opened()) {
                Some(((a, b), var)) => {
                    Shape::All(var, bound.clone(), combine(within, way, &a, &b)?)
                }
                None => extreme,
            }
        }
        _ => extreme,
    }))
}

fn equivalent<D: Decoration, L: Lattice<D>>(
    within: &mut L,
    a: &Type<D>,
    b: &Type<D>,
) -> Result<bool, L::Error> {
    Ok(within.is_subtype(a, b)? && within.is_subtype(b, a)?)
}

/// Combines the labels that both sides have, and keeps the others if `keep_all`.
fn fields<D: Decoration, L: Lattice<D>>(
    within: &mut L,
    way: Way,
    keep_all: bool,
    left: &[(Symbol, Type<D>)],
    right: &[(Symbol, Type<D>)],
) -> Result<Vec<(Symbol, Type<D>)>, L::Error> {
    let mut combined = Vec::new();
    for (label, a) in left {
        match field(right, *label) {
            Some(b) => combined.push((*label, combine(within, way, a, b)?)),
            None if keep_all => combined.push((*label, a.clone())),
            None => {}
        }
    }
    let only_right = |(label, _): &&(Symbol, Type<D>)| keep_all && field(left, *label).is_none();
    combined.extend(right.iter().filter(only_right).cloned());
    Ok(combined)
}

/// The type at `label` in a record or a variant.
pub fn field<D: Decoration>(fields: &[(Symbol, Type<D>)], label: Symbol) -> Option<&Type<D>> {
    let found = fields.iter().find(|(other, _)| *other == label);
    found.map(|(_, ty)| ty)
}
