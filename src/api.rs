//! The library's entry point: checks a specification and returns what was found as plain data.

use crate::driver::{self, Progress};
use crate::sail::{CallError, Input, Request, Version};
use crate::solve::Solver;
use crate::source::Severity;
use std::path::PathBuf;

/// One run of the checker, over files on disk or text in memory.
///
/// ```
/// let findings = keel::Check::new(keel::SailVersion::V0_20)
///     .source("prelude.sail", "default Order dec\n$include <prelude.sail>\n")
///     .source("model.sail", "let byte : bits(8) = 0x123\n")
///     .run()?;
///
/// assert_eq!(findings.len(), 1);
/// assert_eq!(findings[0].code, "width-mismatch");
/// assert_eq!((findings[0].path.as_str(), findings[0].line), ("model.sail", 1));
/// # Ok::<(), keel::CallError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Check(Request);

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it makes the specification wrong.
    pub severity: Severity,
    /// A stable word, such as `width-mismatch`, which `keel explain` describes.
    pub code: &'static str,
    /// One line that stands alone.
    pub message: String,
    /// The file, as it was named.
    pub path: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
}

impl Check {
    /// A run with no input yet, which uses the built-in library.
    pub fn new(version: Version) -> Self {
        let mut request = Request {
            version,
            ..Request::default()
        };
        request.options.all_modules = true;
        Self(request)
    }

    /// Adds a Sail file after those so far, or a project file with all its modules.
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.inputs.push(Input::file(path));
        self
    }

    /// As [`Self::file`], with `text` in place of what the file holds.
    #[must_use]
    pub fn source(mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        self.0.inputs.push(Input {
            path: path.into(),
            text: Some(text.into()),
        });
        self
    }

    /// Checks on all cores, and returns the findings in source order.
    ///
    /// # Errors
    ///
    /// If an input cannot be read. A fault within an input is a [`Finding`].
    pub fn run(&self) -> Result<Vec<Finding>, CallError> {
        driver::in_pool(None, || {
            let (model, solver) = (driver::load(&self.0)?, Solver::default());
            let checked = driver::check(&model, &solver, &Progress::default());
            let findings = checked.diagnostics.iter().map(|diagnostic| {
                let span = diagnostic.primary.span;
                let position = model.sources.position(span);
                Finding {
                    severity: diagnostic.severity,
                    code: diagnostic.code.as_str(),
                    message: diagnostic.message.clone(),
                    path: model.sources.file(span.file).path.clone(),
                    line: position.line,
                    column: position.column,
                }
            });
            Ok(findings.collect())
        })?
    }
}
