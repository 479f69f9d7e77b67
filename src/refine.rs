//! The refinement core, and its bidirectional checker.

pub mod calculus;
mod check;
mod checker;
mod declare;
pub mod effects;
pub mod env;
mod failure;
pub mod finding;
mod ghosts;
pub mod guess;
mod kernel;
pub mod known;
mod lower;
pub mod lowered;
pub mod term;
pub mod ty;
mod typed;
pub mod walk;

pub use checker::{Checker, Keep};
pub use declare::declare;
pub use env::Env;
pub use failure::{Failure, Phrase, Problem, Report, Space, Subject, Unproved};
