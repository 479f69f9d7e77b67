//! Which specification each document belongs to.

use super::{Document, Workspace};
use crate::lsp::analysis::library_copies;
use crate::lsp::recipe::Recipe;
use crate::lsp::specification::{Specification, State};
use crate::lsp::{discover, projects, uri};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

/// The files that a list leads to.
struct Reach {
    files: IndexSet<PathBuf>,
    is_broken: bool,
}

impl Workspace {
    /// The known manifests and projects, those above `path` first.
    fn lists(&self, path: &Path) -> Vec<PathBuf> {
        let others = self.lists_below.iter().chain(&self.lists_above);
        let all = discover::above(path)
            .into_iter()
            .chain(others.map(|it| it.0.clone()));
        IndexSet::<_>::from_iter(all).into_iter().collect()
    }

    /// A Sail file that is a root stands alone, unless a project lists it under other variables.
    pub fn recipe(&self, root: &Path) -> Recipe {
        let lists = self.lists(root);
        let of = |input: &Path| {
            let alone = Recipe::new(input.to_owned(), self.caller, self.texts());
            projects::with_needed(alone, &lists)
        };
        let selected = |recipe: Recipe| {
            let mut variants = projects::selections(&recipe).variants.into_iter();
            let (variant, _) = variants.find(|it| it.1.iter().any(|it| it == root))?;
            Some(Recipe { variant, ..recipe })
        };
        let mut around: Vec<_> = lists
            .iter()
            .filter(|it| {
                !discover::is_list(root) && it.parent().is_some_and(|it| root.starts_with(it))
            })
            .collect();
        around.sort_by_key(|it| !discover::is_manifest(it));
        around
            .into_iter()
            .find_map(|it| selected(of(it)))
            .unwrap_or_else(|| of(root))
    }

    /// After a list has come, gone or changed.
    pub(super) fn forget_homes(&mut self) {
        self.documents.values_mut().for_each(|it| it.home = None);
        for at in 0..self.specifications.len() {
            let is_same = |(root, it): (&PathBuf, &Specification)| {
                it.state == State::Stale || it.recipe.is_like(&self.recipe(root))
            };
            if !self.specifications.get_index(at).is_some_and(is_same) {
                self.specifications[at].state = State::Stale;
            }
        }
    }

    pub(super) fn find_homes(&mut self) {
        let (copies, mut seen) = (library_copies(), FxHashMap::default());
        for at in 0..self.documents.len() {
            if let Some((path, Document { home: None, .. })) = self.documents.get_index(at)
                && !path.starts_with(&copies)
            {
                let listed = (!uri::is_untitled(path)).then(|| self.home_of(path, &mut seen));
                self.documents[at].home = Some(listed.flatten().unwrap_or_else(|| path.clone()));
            }
        }
    }

    /// The first list that names `path`: manifests come first, and projects that need others last.
    /// Failing that, the first above it that includes it, or that is too broken to tell.
    fn home_of(
        &self,
        path: &Path,
        seen: &mut FxHashMap<(PathBuf, bool), Reach>,
    ) -> Option<PathBuf> {
        let (above, mut lists) = (discover::above(path), self.lists(path));
        lists.sort_by_cached_key(|it| {
            (!discover::is_manifest(it), self.recipe(it).extensions.len())
        });
        let mut is_home = |list: &PathBuf, only_lists| {
            let reach = seen.entry((list.clone(), only_lists));
            let reach = reach.or_insert_with(|| self.reach(list, only_lists));
            reach.files.contains(path) || reach.is_broken && !only_lists && !discover::is_list(path)
        };
        if let Some(list) = lists.iter().find(|list| is_home(list, true)) {
            return Some((*list).clone());
        }
        lists.retain(|list| above.contains(list) || self.specifications.contains_key(list));
        lists.into_iter().find(|list| is_home(list, false))
    }

    fn reach(&self, root: &Path, only_lists: bool) -> Reach {
        if let Some(known) = self
            .specifications
            .get(root)
            .filter(|it| it.state == State::Fresh && !only_lists)
        {
            let (files, is_broken) = (known.asked.keys().cloned().collect(), known.is_broken());
            return Reach { files, is_broken };
        }
        let recipe = self.recipe(root);
        let overlay = recipe.overlay();
        let read = || {
            if only_lists {
                return recipe.listed(&overlay);
            }
            let loaded = recipe.read_with(&overlay).ok()?.model.loaded;
            (!loaded.program.decls.is_empty() || loaded.diagnostics.is_empty()).then(Vec::new)
        };
        let listed = catch_unwind(AssertUnwindSafe(read)).ok().flatten();
        Reach {
            is_broken: listed.is_none(),
            files: listed
                .into_iter()
                .flatten()
                .chain(overlay.asked().into_keys())
                .collect(),
        }
    }

    /// Takes its home from each document that has left it, or that stands alone though some list now
    /// includes it. Tells whether there was one.
    pub(super) fn evict(&mut self) -> bool {
        let mut has_evicted = false;
        for (path, document) in &mut self.documents {
            let reads = |it: &Specification| it.asked.contains_key(path);
            let mut lists = self
                .specifications
                .iter()
                .filter(|(root, _)| discover::is_list(root));
            let is_misplaced = match &document.home {
                Some(home) if discover::is_list(home) => self
                    .specifications
                    .get(home)
                    .is_some_and(|it| !reads(it) && !it.is_broken()),
                Some(_) => lists.any(|(_, it)| reads(it)),
                None => false,
            };
            if is_misplaced {
                (document.home, has_evicted) = (None, true);
            }
        }
        has_evicted
    }
}
