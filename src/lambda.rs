//! The front end of the calculi: reads a program, types it and evaluates it.

use crate::solve::Solver;
use crate::source::{Code, Diagnostic, FileId, Sources, Span};
use std::io::{self, Write};

#[derive(Clone, Debug)]
pub struct Options {
    /// Evaluate without typing.
    pub untyped: bool,
    /// Print each reduction with the name of its rule.
    pub steps: bool,
    /// Print each statement's typing derivation.
    pub derivation: bool,
    /// The most reductions that one statement may take.
    pub step_limit: u64,
    /// Print the refinements that were inferred.
    pub show_inferred: bool,
}

impl Options {
    pub const DEFAULT_STEP_LIMIT: u64 = 1_000_000;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            untyped: false,
            steps: false,
            derivation: false,
            step_limit: Self::DEFAULT_STEP_LIMIT,
            show_inferred: false,
        }
    }
}

/// Runs the statements of `file` in order, and writes their results to `out`.
pub fn run(
    file: FileId,
    _sources: &Sources,
    _options: &Options,
    _solver: &Solver,
    _out: &mut dyn Write,
) -> io::Result<Vec<Diagnostic>> {
    let message = "the calculi cannot be read yet";
    Ok(vec![Diagnostic::error(
        Code::Syntax,
        Span::new(file, 0, 0),
        message,
    )])
}
