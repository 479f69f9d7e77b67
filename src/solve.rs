//! Obligation in, verdict out.

mod obligation;
mod prover;

pub use obligation::{Fact, Naming, Obligation, Origin, Purpose, Site, Verdict};
pub use prover::{Prover, Solver};
