//! Proving that nothing goes wrong: in a `$property`, or in a machine from its reset on.
//!
//! | module | job |
//! |---|---|
//! | `proof`, `machine` | one result, for all states or for those that are reached |
//! | `scenario` | a `property` as a claim: where it starts, and what counts against it |
//! | `search` | which goals of a claim can happen: run, ask, replay, refine |
//! | `abstraction` | where a run forgets, and what is carried across those places |
//! | `summaries` | making each summary once |
//! | `summary`, `widen` | what a call and a loop become |

mod abstraction;
mod candidate;
mod claim;
mod compress;
mod counterexample;
mod goal;
mod harness;
mod instructions;
mod invariant;
mod machine;
mod outcome;
mod proof;
mod property;
mod replay;
mod scenario;
mod search;
mod summaries;
mod summary;
mod template;
mod watch;
mod widen;

pub use harness::Harness;
pub use machine::Machine;
pub use outcome::{Proof, Verdict};
pub use proof::Verifier;
pub use property::Property;
pub use summaries::Summaries;
