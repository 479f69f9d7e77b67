//! Keel: a refinement type checker and verifier for the Sail ISA description language.
//!
//! [`Check`] checks a specification from another program. [`main`] is the `keel` command.

mod api;
mod base;
mod cli;
mod driver;
mod lambda;
mod logic;
mod lsp;
mod refine;
mod sail;
mod solve;
mod source;
mod verify;

pub use api::{Check, Finding};
pub use cli::main;
pub use sail::{CallError, Version as SailVersion};
pub use source::Severity;
