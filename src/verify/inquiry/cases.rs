//! The cases that the executor splits a run into.
//!
//! Each case is a new run, with new terms and a new solver. All that it has of the run that was
//! split is its conditions, so nothing that one case learns reaches another.

use crate::verify::execute::Path;
use crate::verify::symbolic::{Formula, Id};

/// Into how many cases a run is split for the sake of widths that could stay symbolic.
const MAX_OPTIONAL: usize = 2048;

#[derive(Clone)]
pub struct Case {
    conditions: Formula,
    cases_left: usize,
}

impl Default for Case {
    /// The whole run.
    fn default() -> Self {
        Self {
            conditions: Formula::default(),
            cases_left: MAX_OPTIONAL,
        }
    }
}

impl Case {
    /// Makes a new run this case. Unless it `splits_widths`, it is split again only where it must be.
    pub fn begin(&self, path: &mut Path<'_>, splits_widths: bool) {
        path.suppose(
            &self.conditions,
            if splits_widths { self.cases_left } else { 0 },
        );
    }

    /// The cases that take its place, last first, as a stack wants them.
    pub fn split(&self, path: &Path<'_>, conditions: &[Id]) -> Vec<Case> {
        let own = path.case.conditions.as_deref().unwrap_or_default();
        let part = |more: &Id| Case {
            conditions: Formula::of(&path.terms, &[own, &[*more]].concat()),
            cases_left: self.cases_left / conditions.len(),
        };
        conditions.iter().rev().map(part).collect()
    }
}
