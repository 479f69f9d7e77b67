//! Executing the lowered form: runs, proofs, audits of encodings, and comparisons of revisions.
//!
//! | layer | modules | knows nothing of |
//! |---|---|---|
//! | clients | `run`, `prove`, `audit`, `diff` | each other |
//! | what they share | `inquiry`, `show`, `accepted` | any one client |
//! | one run | `execute`, on a `specification` | properties, revisions, solvers |
//! | formula in, answer out | `query` | Sail |
//! | terms and values | `symbolic` | solvers |
//!
//! Whatever cannot be executed is a cut-off with a condition, and nothing is proved while one can
//! be reached.

mod accepted;
mod audit;
mod budget;
#[cfg(test)]
mod damage_tests;
pub mod diff;
mod execute;
mod inquiry;
#[cfg(test)]
mod primitive_tests;
mod prove;
mod query;
mod run;
mod show;
mod site;
mod specification;
mod symbolic;

pub use accepted::Accepted;
pub use audit::{Encoding, table};
pub use budget::{FOREVER, Limit, Limits, Spent};
pub use execute::note_stack_size;
pub use inquiry::Setting;
pub use prove::{Harness, Machine, Proof, Property, Summaries, Verdict, Verifier};
pub use query::{Options as QueryOptions, Prover};
pub use run::{Console, Elf, Entry};
pub use show::line_of;
pub use specification::{Code, Specification};
