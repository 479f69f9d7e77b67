//! The specifications of a workspace, and every file that each may read in some configuration.

use super::texts::Snapshot;
use crate::lsp::analysis::library_copies;
use crate::lsp::recipe::{Recipe, Variant};
use crate::lsp::workspace::Workspace;
use crate::lsp::{discover, projects, tokens, uri};
use crate::sail::Scan;
use crate::source::overlay::identity;
use crate::source::{Sources, Span};
use indexmap::IndexSet;
use std::path::{Path, PathBuf};

pub struct Member {
    /// A list, or a Sail file that no list leads to.
    pub root: PathBuf,
    pub recipe: Recipe,
    /// One for each way in which its projects' variables choose files.
    pub variants: Vec<Variant>,
    pub files: IndexSet<PathBuf>,
    /// Whether a variable may name yet other files.
    pub is_open: bool,
}

impl Member {
    fn new(root: PathBuf, recipe: Recipe, snapshot: &Snapshot) -> Self {
        let selections = projects::selections(&recipe);
        let (variants, listed): (Vec<_>, Vec<_>) = selections.variants.into_iter().unzip();
        let files = with_included(listed.into_iter().flatten().collect(), snapshot);
        Self {
            root,
            recipe,
            variants,
            files,
            is_open: selections.is_open,
        }
    }

    fn alone(root: PathBuf, like: &Recipe, snapshot: &Snapshot) -> Self {
        Self {
            recipe: Recipe::new(root.clone(), like.caller, like.texts.clone()),
            variants: vec![Variant::default()],
            files: with_included(IndexSet::from([root.clone()]), snapshot),
            is_open: false,
            root,
        }
    }

    pub fn is_listed(&self) -> bool {
        discover::is_list(&self.root)
    }

    fn extends(&self, other: &Self) -> bool {
        let (own, others) = (&self.recipe.extensions, &other.recipe.extensions);
        self.recipe.input == other.recipe.input
            && own.len() > others.len()
            && own.starts_with(others)
            && self.files.is_superset(&other.files)
    }

    pub fn is_saved(&self) -> bool {
        !uri::is_untitled(&self.root)
    }

    /// Whether `path` lies in or below the folder of one of its lists, or of its one file.
    pub fn surrounds(&self, path: &Path) -> bool {
        let mut folders = [self.recipe.folder()].into_iter().chain(self.root.parent());
        self.is_saved() && folders.any(|it| path.starts_with(it))
    }
}

/// The disk is searched again, since a project may be new. `home` is where the rename starts.
pub fn all(
    workspace: &Workspace,
    home: &Recipe,
    snapshot: &Snapshot,
) -> Result<Vec<Member>, String> {
    let mut folders = workspace.folders.clone();
    let is_outside = !folders.iter().any(|it| home.input.starts_with(it));
    let mut beside = Vec::new();
    if is_outside && discover::is_list(&home.input) {
        folders.push(home.folder().to_owned());
    } else if is_outside {
        // Its folder may be a home folder, which is too much to search.
        beside = discover::sail_files_in(home.folder());
    }
    let below = discover::all_below(&folders)
        .ok_or("the workspace has too many files to find every use of a name")?;
    // Reading a pipe would never end.
    let below = below.into_iter().chain(beside).filter(|it| it.is_file());
    let open = workspace
        .documents
        .keys()
        .filter(|it| !it.starts_with(library_copies()));
    let around = open.flat_map(|it| discover::above(it).into_iter().chain([it.clone()]));
    let paths: IndexSet<_> = below.chain(around).map(|it| identity(&it)).collect();
    let (lists, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|it| discover::is_list(it));

    let like = Recipe::new(PathBuf::new(), workspace.caller, workspace.texts());
    let of_list = |list: &PathBuf| {
        let recipe = Recipe {
            input: list.clone(),
            ..like.clone()
        };
        Member::new(
            list.clone(),
            projects::with_needed(recipe, &lists),
            snapshot,
        )
    };
    let mut members: Vec<_> = lists.iter().map(of_list).collect();
    // A project adds nothing beside another that is read after it, with the same flags.
    for at in (0..members.len()).rev() {
        if members.iter().any(|it| it.extends(&members[at])) {
            members.remove(at);
        }
    }
    let unlisted = files
        .into_iter()
        .filter(|file| !members.iter().any(|it| it.files.contains(file)));
    let mut others: Vec<_> = unlisted
        .map(|it| Member::alone(it, &like, snapshot))
        .collect();
    // A file that another includes is a part of that one.
    others.sort_by_key(|it| std::cmp::Reverse(it.files.len()));
    let mut included = IndexSet::new();
    for other in others {
        if !included.contains(&other.root) {
            included.extend(other.files.iter().cloned());
            members.push(other);
        }
    }
    Ok(members)
}

/// It follows the `$include`s of every branch.
fn with_included(mut files: IndexSet<PathBuf>, snapshot: &Snapshot) -> IndexSet<PathBuf> {
    let (mut next, file) = (0, Sources::default().add("", "", false));
    while let Some(path) = files.get_index(next).cloned() {
        next += 1;
        let text = snapshot.text(&path);
        let end = text.rfind("$include").map_or(0, |_| text.len());
        for token in Scan::new(&text, Span::new(file, 0, end)).flatten() {
            let include = tokens::directive(&text, token).filter(|it| it.name == "include");
            let name = include.and_then(|it| it.argument.strip_prefix('"')?.strip_suffix('"'));
            files.extend(name.map(|it| identity(&path.with_file_name(it))));
        }
    }
    files
}
