//! F<: types, with the one structural walk that subtyping and unification share; and plain terms,
//! with their typing and evaluation.

mod binding;
mod context;
mod derivation;
mod eval;
mod lattice;
mod order;
#[cfg(test)]
mod properties;
mod relate;
mod term;
mod ty;
mod typing;

pub use binding::{MAX_TYPE_SIZE, Variable};
pub use context::{Context, Data, Failure, SEARCH_LIMIT};
pub use derivation::{Assumption, Derivation, Judgement};
pub use eval::{Definitions, Halt, Machine};
pub use lattice::{Lattice, Way, field, join};
pub use order::is_ordered;
pub use relate::{Relation, Variance, subtype};
pub use term::{Arm, Constant, Form, ListOp, Pattern, Primitive, Recursion, Term};
pub use term::{is_injection, is_tuple, positional};
pub use ty::{Con, Decoration, Plain, Rewrite, Shape, Type, TypeVar};
pub use typing::{TypeError, TypeFault};
