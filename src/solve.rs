//! Obligation in, verdict out.

mod dump;
mod eliminate;
pub mod engine;
mod fact_index;
mod horn;
mod lemmas;
mod memo;
mod obligation;
mod prover;
mod search;
mod smt;
mod smtlib;
mod solver;
mod stats;
#[cfg(test)]
mod tests;
mod witness;

pub use dump::{DumpOptions, Paragraph};
pub use horn::{Checkpoint, Clause, Horn, Owner, Premises, Qualifier, Solution, Violation};
pub use obligation::{Fact, Naming, Obligation, Origin, Purpose, Site, Verdict};
pub use prover::Prover;
pub use smt::z3_version;
pub use solver::{Options, Solver};
pub use stats::{Method, Script, Stats};

/// Whether some formulas can hold together.
#[derive(Debug)]
enum Answer {
    Sat(crate::logic::Model),
    Unsat,
    Unknown,
}

impl Answer {
    /// The verdict on a goal, when the formulas were its negation and the facts.
    fn verdict(&self) -> Verdict {
        match self {
            Answer::Sat(_) => Verdict::Refuted,
            Answer::Unsat => Verdict::Proved,
            Answer::Unknown => Verdict::Unknown,
        }
    }
}
