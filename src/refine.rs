//! The refinement core, and its bidirectional checker.

mod abstracts;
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
pub mod names;
mod notes;
mod position;
mod propose;
mod reasoner;
mod report;
mod resolve;
mod scope;
mod summary;
pub mod term;
pub mod ty;
mod typed;
pub mod walk;

pub use abstracts::fix_abstract_types;
pub use check::Keep;
pub use checker::Checker;
pub use declare::declare;
pub use env::Env;
pub use failure::{Failure, Phrase, Problem, Space, Subject, Unproved};
pub use propose::propose;
pub use report::Report;
