//! Proving that nothing goes wrong: of a `$property`, whatever its inputs.
//!
//! | module | job |
//! |---|---|
//! | `property` | a property as a claim, and its result |
//! | `search` | which goals of a claim can happen: run, ask, replay, refine |
//! | `abstraction` | where a run forgets, and what is carried across those places |
//! | `summaries` | making each summary once |
//! | `summary`, `widen` | what a call and a loop become |

mod abstraction;
mod candidate;
mod compress;
mod counterexample;
mod goal;
mod outcome;
mod property;
mod search;
mod summaries;
mod summary;
mod template;
mod watch;
mod widen;

pub use outcome::{Proof, Verdict};
pub use property::Property;
pub use summaries::Summaries;
