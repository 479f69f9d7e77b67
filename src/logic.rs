//! Integer and boolean terms: the language of refinements.

mod int;
mod print;
mod term;

pub use int::Int;
pub use term::{MAX_EXPONENT, Op, Sort, Term, Var};
