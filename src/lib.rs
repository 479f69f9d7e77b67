//! Keel: a refinement type checker and verifier for Sail.

mod base;
mod cli;
mod driver;
mod lambda;
mod logic;
mod refine;
mod sail;
mod solve;
mod source;

pub use cli::main;
