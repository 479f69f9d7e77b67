//! Bidirectional refinement checking of core terms, after MiniSail.
//!
//! `synth` finds a type, and may leave facts about fresh ghosts on the prover's stack for its
//! caller. `check` takes a type, and leaves the stack as it found it. Existentials are opened
//! where a value is used, so the context is always a flat list of facts.
//!
//! | type | job | may touch |
//! |---|---|---|
//! | `Inference` | the judgements on expressions, patterns and places | all those below |
//! | `Reasoner` | ghosts, facts, proofs and subtyping | the prover |
//! | `Resolver` | from types as written to checked types | the reasoner, type variables, warnings |
//! | `RunTime` | code for a type-level number | the reasoner, the tree |
//! | `Coverage` | unmatched values and unused cases | `Inference`, which it leaves as it was |
//! | `Scope`, `Notes`, `Memo`, `Leeway`, `Trial` | names, reports, operands, recovery, repairs | only themselves |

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
mod gathering;
mod leeway;
mod mapping;
mod memo;
mod names;
mod notes;
mod operand;
mod overload;
mod pattern;
mod place;
mod reasoner;
mod recover;
mod resolve;
mod runtime;
mod scope;
mod side;
mod trial;

pub(super) use context::Inference;
pub use context::Keep;
pub(super) use reasoner::reserved_ghosts;
pub(super) use resolve::{Resolver, is_built_in_type};
pub(super) use trial::{Trial, refinement};
