//! The configurations of a specification that a rename reads.
//!
//! There is one for each choice of files, one for each branch that has the old name or the new and has
//! not yet been read, and a last with all those branches together. Other combinations are not tried:
//! a top-level name is the same thing in all of them.

use crate::lsp::analysis::Analysis;
use crate::lsp::recipe::Variant;
use crate::sail::Supposition;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::path::PathBuf;

/// A branch, by its file and its start.
type Start = (PathBuf, u32);

#[derive(Default)]
pub struct Variants {
    /// Each with the branch that it is for, if it is for one.
    pending: VecDeque<(Variant, Option<Start>)>,
    /// The branches that have been read, or tried.
    visited: FxHashSet<Start>,
    /// What each variant for a branch has supposed.
    supposed: Vec<Vec<Supposition>>,
}

impl Variants {
    pub fn new(of_files: &[Variant]) -> Self {
        let pending = of_files.iter().map(|it| (it.clone(), None)).collect();
        Self {
            pending,
            ..Self::default()
        }
    }

    /// Takes note of the branches of the last variant.
    pub fn learn(&mut self, analysis: &Analysis, names: [&str; 2]) {
        for branch in analysis.branches() {
            let start = (
                analysis.path(branch.span.file).to_owned(),
                branch.span.start,
            );
            let text = analysis.text(branch.span);
            if branch.is_read {
                self.visited.insert(start);
            } else if text.contains("$include") || names.iter().any(|it| text.contains(it)) {
                let mut variant = analysis.recipe.variant.clone();
                variant.supposed.extend(branch.needs);
                self.pending.push_back((variant, Some(start)));
            }
        }
    }
}

impl Iterator for Variants {
    type Item = Variant;

    fn next(&mut self) -> Option<Variant> {
        while let Some((variant, branch)) = self.pending.pop_front() {
            let Some(branch) = branch else {
                return Some(variant);
            };
            if self.visited.insert(branch) {
                self.supposed.push(variant.supposed.clone());
                return Some(variant);
            }
        }
        let all = std::mem::take(&mut self.supposed);
        (all.len() > 1).then(|| Variant {
            supposed: all.concat(),
            ..Variant::default()
        })
    }
}
