//! Bidirectional refinement checking of core terms, after MiniSail.
//!
//! `synth` finds a type, and may leave facts about fresh ghosts on the prover's stack for its
//! caller. `check` takes a type, and leaves the stack as it found it. Existentials are opened
//! where a value is used, so the context is always a flat list of facts.
//!
//! | type | job | may touch |
//! |---|---|---|
//! | `Inference` | the judgements on expressions, patterns and places | all those below |
//! | `Reasoner` | ghosts, facts and proofs; here also existentials and subtyping | the prover |
//! | `Resolver` | from types as written to checked types | the reasoner, type variables, warnings |
//! | `RunTime` | code for a type-level number | the reasoner, the tree |
//! | `Coverage` | unmatched values and unused cases | `Inference`, which it leaves as it was |
//! | `Consultant` | answers to `declare`, which believes none of them | `Inference` |
//! | `Scope`, `Notes`, `Memo`, `Leeway`, `Trial` | names, reports, operands, recovery, repairs | only themselves |

mod block;
mod body;
mod call;
mod concat;
mod consult;
mod context;
mod coverage;
mod data;
mod existential;
mod expr;
mod findings;
mod flow;
mod gathering;
mod implied;
mod leeway;
mod mapping;
mod memo;
mod names;
mod operand;
mod overload;
mod pattern;
mod place;
mod recover;
mod runtime;
mod side;
mod trial;
mod unify;

pub(super) use consult::{Consultant, LetType};
pub(super) use context::Inference;
pub use context::Keep;
pub(super) use trial::{Trial, refinement};
