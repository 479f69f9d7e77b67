//! F<: types, with the one structural walk that subtyping and unification share.

mod relate;
mod ty;

pub use relate::{Relation, Variance, subtype};
pub use ty::{Con, Decoration, Plain, Rewrite, Shape, Type, TypeVar};
