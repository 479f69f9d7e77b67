//! The refinement core, and its bidirectional checker.

pub mod term;
pub mod ty;
