//! Integer and boolean terms: the language of refinements.

mod formula;
mod int;
mod interval;
mod knowledge;
mod linear;
mod model;
mod normalise;
mod print;
mod term;

pub use formula::{Formula, Relation};
pub use int::Int;
pub use interval::{Bounds, Interval};
pub use knowledge::{Contradiction, Knowledge};
pub use linear::Linear;
pub use model::Model;
pub use term::{MAX_EXPONENT, Op, Sort, Term, Var};
