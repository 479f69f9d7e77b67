//! Bidirectional refinement checking of core terms, after MiniSail.
//!
//! `synth` finds a type, and may leave facts about fresh ghosts on the prover's stack for its
//! caller. `check` takes a type, and leaves the stack as it found it. Existentials are opened
//! where a value is used, so the context is always a flat list of facts.

mod block;
mod body;
mod call;
mod concat;
mod context;
mod coverage;
mod data;
mod expr;
mod findings;
mod flow;
mod ghost;
mod mapping;
mod observe;
mod operand;
mod overload;
mod pattern;
mod place;
mod propose;
mod prove;
mod recover;
mod resolve;
mod runtime;
mod side;
mod unify;

pub(super) use context::Inference;
pub(super) use ghost::reserved_ghosts;
