//! Keel: a refinement type checker and verifier for Sail.

mod base;
mod lambda;
mod logic;
mod refine;
mod sail;
mod solve;
mod source;
