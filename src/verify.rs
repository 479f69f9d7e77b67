//! Symbolic execution of the lowered form: proofs of properties, audits of encodings, and runs.
//!
//! `machine` runs lowered bodies on `value`s, whose leaves are `term`s, and `query` asks Z3 about them.
//! Whatever cannot be executed is a cut-off with a condition, and nothing is proved while one can
//! be reached.

mod accepted;
mod bits;
mod budget;
mod cases;
mod cube;
#[cfg(test)]
mod damage_tests;
pub mod diff;
mod encoding;
mod inquiry;
mod machine;
mod pairing;
mod property;
mod query;
mod run;
mod show;
mod specification;
mod stack;
mod term;
mod value;

pub use accepted::Accepted;
pub use budget::Limits;
pub use encoding::{Encoding, Finding};
pub use inquiry::Setting;
pub use machine::Console;
pub use property::{Proof, Property, Verdict};
pub use run::Entry;
pub use specification::{Code, Specification};
pub use stack::note_stack_size;
