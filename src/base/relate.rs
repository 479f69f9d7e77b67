//! Algorithmic subtyping for full F<:. Unification is the same walk, with variables that a
//! [`Relation`] may solve. This is the only structural comparison of types in Keel.

use super::{Con, Decoration, Shape, Type, TypeVar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variance {
    Covariant,
    Invariant,
}

/// What happens where the structure of two types ends.
pub trait Relation<D: Decoration>: Sized {
    type Error;

    /// Sees every pair before the rules do, and may settle it. Unification variables, ghost
    /// binders and the bound on the search live here.
    fn intercept(&mut self, sub: &Type<D>, sup: &Type<D>) -> Option<Result<(), Self::Error>>;

    /// Relates the indices of one constructor, or of one variable if `con` is `None`.
    fn indices(
        &mut self,
        con: Option<Con>,
        sub: &D::Index,
        sup: &D::Index,
    ) -> Result<(), Self::Error>;

    fn variance(&self, con: Con, argument: usize) -> Variance;

    fn mismatch(&mut self, sub: &Type<D>, sup: &Type<D>) -> Self::Error;

    /// The upper bound of a variable, if it is below `Top`.
    fn promote(&self, _var: TypeVar) -> Option<Type<D>> {
        None
    }

    /// Opens two quantified bodies with one new variable below `bound`.
    /// A system without first-class polymorphism has none to open.
    fn open_bodies(
        &mut self,
        _bound: &Type<D>,
        _sub: (TypeVar, &Type<D>),
        _sup: (TypeVar, &Type<D>),
    ) -> Option<(Type<D>, Type<D>)> {
        None
    }
}

pub fn subtype<D: Decoration, R: Relation<D>>(
    relation: &mut R,
    sub: &Type<D>,
    sup: &Type<D>,
) -> Result<(), R::Error> {
    if let Some(settled) = relation.intercept(sub, sup) {
        return settled;
    }
    match (sub.shape(), sup.shape()) {
        // SA-Top, S-Bot
        (_, Shape::Top) | (Shape::Bot, _) => Ok(()),
        // SA-Refl-TVar
        (Shape::Var(a, left), Shape::Var(b, right)) if a == b => {
            relation.indices(None, left, right)
        }
        // SA-Trans-TVar
        (Shape::Var(var, _), _) => match relation.promote(*var) {
            Some(bound) => subtype(relation, &bound, sup),
            None => Err(relation.mismatch(sub, sup)),
        },
        // S-Con
        (Shape::Con(a, subs, left), Shape::Con(b, sups, right))
            if a == b && subs.len() == sups.len() =>
        {
            relation.indices(Some(*a), left, right)?;
            for (at, (sub, sup)) in subs.iter().zip(sups).enumerate() {
                subtype(relation, sub, sup)?;
                if relation.variance(*a, at) == Variance::Invariant {
                    subtype(relation, sup, sub)?;
                }
            }
            Ok(())
        }
        // S-Tuple
        (Shape::Tuple(subs), Shape::Tuple(sups)) if subs.len() == sups.len() => subs
            .iter()
            .zip(sups)
            .try_for_each(|(sub, sup)| subtype(relation, sub, sup)),
        // SA-Rcd: every field of the supertype is in the subtype.
        (Shape::Record(have), Shape::Record(want)) => {
            want.iter().try_for_each(|(label, wanted)| {
                match have.iter().find(|(other, _)| other == label) {
                    Some((_, found)) => subtype(relation, found, wanted),
                    None => Err(relation.mismatch(sub, sup)),
                }
            })
        }
        // S-Variant: every case of the subtype is in the supertype.
        (Shape::Variant(have), Shape::Variant(want)) => {
            have.iter().try_for_each(|(label, found)| {
                match want.iter().find(|(other, _)| other == label) {
                    Some((_, wanted)) => subtype(relation, found, wanted),
                    None => Err(relation.mismatch(sub, sup)),
                }
            })
        }
        // SA-Arrow
        (Shape::Arrow(sub_from, sub_to), Shape::Arrow(sup_from, sup_to)) => {
            subtype(relation, sup_from, sub_from)?;
            subtype(relation, sub_to, sup_to)
        }
        // SA-All, with contravariant bounds.
        (Shape::All(x, sub_bound, sub_body), Shape::All(y, sup_bound, sup_body)) => {
            subtype(relation, sup_bound, sub_bound)?;
            match relation.open_bodies(sup_bound, (*x, sub_body), (*y, sup_body)) {
                Some((sub_body, sup_body)) => subtype(relation, &sub_body, &sup_body),
                None => Err(relation.mismatch(sub, sup)),
            }
        }
        _ => Err(relation.mismatch(sub, sup)),
    }
}
