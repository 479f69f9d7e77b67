//! The refinement core, and its bidirectional checker.

pub mod calculus;
mod check;
mod declare;
pub mod effects;
pub mod env;
mod failure;
pub mod finding;
pub mod term;
pub mod ty;
pub mod typing;
mod walk;

pub use check::{Checker, Keep};
pub use declare::declare;
pub use env::Env;
pub use failure::{Failure, Phrase, Problem, Report, Space, Subject, Unproved};
