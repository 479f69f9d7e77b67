//! Symbolic execution of the checked core: proofs of properties, and audits of encodings.
//!
//! `machine` runs core terms on `value`s, whose leaves are `term`s, and `query` asks Z3 about them.
//! Whatever cannot be executed is a cut-off with a condition, and nothing is proved while one can
//! be reached.

mod accepted;
mod bits;
mod cube;
mod encoding;
mod inquiry;
mod machine;
mod property;
mod query;
mod show;
mod specification;
mod term;
mod value;

pub use accepted::Accepted;
pub use encoding::{Encoding, Finding};
pub use inquiry::{Limits, Setting};
pub use property::{Proof, Property, Verdict};
pub use specification::Specification;
