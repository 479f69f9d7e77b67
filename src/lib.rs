//! Keel: a refinement type checker and verifier for Sail.

mod base;
mod logic;
mod refine;
mod sail;
mod solve;
mod source;
