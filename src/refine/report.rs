//! The outcome of checking one declaration or body.

use super::env::{Body, Viewpoint};
use super::failure::Failure;
use super::finding::Finding;
use super::ty::Ghost;

#[derive(Debug)]
pub struct Report {
    pub view: Viewpoint,
    pub errors: Vec<Failure>,
    pub warnings: Vec<Failure>,
    pub findings: Vec<Finding>,
    /// Its own ghosts, which are numbered from `first_ghost`.
    pub ghosts: Vec<Ghost>,
    pub first_ghost: usize,
}

impl Report {
    /// One that says nothing yet, and has no ghosts.
    pub(super) fn at(view: Viewpoint) -> Self {
        Self {
            view,
            errors: Vec::new(),
            warnings: Vec::new(),
            findings: Vec::new(),
            ghosts: Vec::new(),
            first_ghost: usize::MAX,
        }
    }

    /// For a fault that is found in a body after it was checked, and that mentions no ghost.
    pub(super) fn rejecting(body: &Body<'_>, failure: Failure) -> Self {
        Self {
            errors: vec![failure],
            ..Self::at(body.view)
        }
    }

    pub(super) fn warning(body: &Body<'_>, failure: Failure) -> Self {
        Self {
            warnings: vec![failure],
            ..Self::at(body.view)
        }
    }

    pub fn is_empty(&self) -> bool {
        self.errors.is_empty() && self.warnings.is_empty() && self.findings.is_empty()
    }
}
