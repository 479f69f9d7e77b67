//! The Sail front end: from files to the refinement core.

pub mod emit;
mod library;
pub mod report;
mod request;

pub use request::{CallError, Flag, Input, Options, Request};

use crate::refine::term::Program;
use crate::source::{Diagnostic, Sources};
use std::time::Duration;

/// The edition of the language and its library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V0_19,
    #[default]
    V0_20,
}

/// What the front end made of a [`Request`].
#[derive(Debug)]
pub struct Loaded {
    pub program: Program,
    /// Warnings are included even under `no_warn`.
    pub diagnostics: Vec<Diagnostic>,
    /// The files named on the command line, or those of the selected modules, in order.
    pub files: Vec<String>,
    /// The request's options, after every `$option` directive.
    pub options: Options,
    pub config: Option<serde_json::Value>,
    /// Files that asked for no warnings, with `$suppress_warnings`.
    pub quiet_files: Vec<crate::source::FileId>,
    pub phases: Vec<(&'static str, Duration)>,
}

/// Reads, parses and elaborates everything that `request` names. It uses the current rayon pool,
/// and must be called from a thread with a large stack.
pub fn load(request: &Request, _sources: &mut Sources) -> Result<Loaded, CallError> {
    Err(CallError(format!(
        "cannot load {} files yet",
        request.inputs.len()
    )))
}
