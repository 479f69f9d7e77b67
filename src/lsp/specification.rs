//! The last check of a specification, and whether it still holds.

use super::analysis::Analysis;
use super::diagnostics::ByFile;
use super::recipe::{Recipe, Texts};
use crate::driver::Progress;
use crate::source::overlay::Stamp;
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

pub struct Specification {
    pub recipe: Recipe,
    /// Or why it could not be checked.
    pub analysis: Result<Analysis, String>,
    /// Tells this text of it from those before and after.
    pub edition: u64,
    /// The files that it read, or tried to.
    pub asked: FxHashMap<PathBuf, Stamp>,
    pub state: State,
    pub confirmation: Confirmation,
}

#[derive(PartialEq)]
pub enum State {
    Fresh,
    /// All that has happened since it was checked is that this document was edited.
    Edited(PathBuf),
    Stale,
}

/// The full check that follows the check of one body.
pub enum Confirmation {
    Needless,
    Due,
    Running,
    /// It met a syntax error. The next edit is better checked against the analysis without that.
    Gave(ByFile),
}

fn next_edition() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Specification {
    /// `None` if `progress` was stopped.
    pub fn check(recipe: Recipe, progress: &Progress) -> Option<Self> {
        let overlay = recipe.overlay();
        let check = AssertUnwindSafe(|| match recipe.read_with(&overlay) {
            _ if progress.is_stopped() => None,
            Ok(reading) => Analysis::check(reading, recipe.clone(), progress).map(Ok),
            Err(error) => Some(Err(error.0)),
        });
        let crashed = |_| Some(Err("Keel failed on this text: please report it".to_owned()));
        let analysis =
            (!progress.is_stopped()).then(|| catch_unwind(check).unwrap_or_else(crashed))??;
        Some(Self::new(
            recipe,
            analysis,
            overlay.asked(),
            Confirmation::Needless,
        ))
    }

    /// After an edit of one body in the file at `path`, checks only that body.
    pub fn revise(&self, path: &Path, texts: Texts) -> Option<Self> {
        let (analysis, recipe) = (
            self.analysis.as_ref().ok()?,
            Recipe {
                texts,
                ..self.recipe.clone()
            },
        );
        let revise = AssertUnwindSafe(|| analysis.revise(path, recipe.clone()));
        let revised = catch_unwind(revise).ok()??;
        Some(Self::new(
            recipe,
            Ok(revised),
            self.asked.clone(),
            Confirmation::Due,
        ))
    }

    fn new(
        recipe: Recipe,
        analysis: Result<Analysis, String>,
        asked: FxHashMap<PathBuf, Stamp>,
        confirmation: Confirmation,
    ) -> Self {
        Self {
            analysis,
            recipe,
            edition: next_edition(),
            asked,
            state: State::Fresh,
            confirmation,
        }
    }

    /// Whether it failed before it could say which files are its own.
    pub fn is_broken(&self) -> bool {
        let is_empty = |it: &Analysis| it.decls().next().is_none() && !it.diagnostics().is_empty();
        self.analysis.as_ref().map_or(true, is_empty)
    }
}
