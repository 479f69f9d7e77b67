//! Every integration test, in one binary.

mod calculi;
mod calls;
mod cli;
mod coverage;
mod diff;
mod encodings;
mod examples;
mod explain;
mod formats;
mod harness;
mod layers;
mod limits;
mod lsp;
mod machines;
mod reading;
mod released;
mod run;
mod smt;
mod ui;
mod verify;
