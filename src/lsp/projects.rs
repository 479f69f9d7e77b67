//! How project files go together: which others one needs, and what its variables can select.

use super::discover;
use super::recipe::{Recipe, Variant};
use crate::sail::ProjectOutline;
use crate::source::Symbol;
use crate::source::overlay::Overlay;
use std::cmp::Reverse;
use std::path::{Path, PathBuf};

pub fn outline(project: &Path, overlay: &Overlay) -> Option<ProjectOutline> {
    ProjectOutline::of(&overlay.read(project).ok()?)
}

/// A project of properties requires modules that it does not define. This puts before it those of
/// `lists` that do, with the flags of a manifest that names them.
pub fn with_needed(recipe: Recipe, lists: &[PathBuf]) -> Recipe {
    let mut needed = if discover::is_project(&recipe.input) {
        needed(&recipe.input, lists, &recipe.overlay())
    } else {
        Vec::new()
    };
    let Some(first) = needed.first().cloned() else {
        return recipe;
    };
    let manifest = lists
        .iter()
        .filter(|it| discover::is_manifest(it))
        .find_map(|manifest| {
            let input = manifest.clone();
            let named = Recipe {
                input,
                ..recipe.clone()
            }
            .projects();
            (named.contains(&first) && !named.contains(&recipe.input))
                .then(|| (manifest.clone(), named))
        });
    let (input, named) = manifest.unwrap_or((first.clone(), vec![first]));
    needed.retain(|it| !named.contains(it));
    needed.push(recipe.input.clone());
    Recipe {
        input,
        extensions: needed,
        ..recipe
    }
}

/// The most basic first.
fn needed(project: &Path, lists: &[PathBuf], overlay: &Overlay) -> Vec<PathBuf> {
    let Some(mut whole) = outline(project, overlay) else {
        return Vec::new();
    };
    let mut found = Vec::new();
    loop {
        whole.mentioned.retain(|it| !whole.modules.contains(it));
        if whole.mentioned.is_empty() {
            break;
        }
        let count = |wanted: &[Symbol], other: &ProjectOutline| {
            wanted
                .iter()
                .filter(|it| other.modules.contains(it))
                .count()
        };
        let nearness = |other: &Path| {
            project
                .iter()
                .zip(other)
                .take_while(|(a, b)| a == b)
                .count()
        };
        let others = lists.iter().filter(|it| discover::is_project(it));
        let best = others
            .filter_map(|it| Some((it, outline(it, overlay)?)))
            .filter(|(_, it)| count(&whole.modules, it) == 0 && count(&whole.mentioned, it) > 0)
            .min_by_key(|(path, it)| Reverse((count(&whole.mentioned, it), nearness(path))));
        let Some((path, other)) = best else { break };
        let stands_alone = other.mentioned.iter().all(|it| other.modules.contains(it));
        whole.modules.extend(other.modules);
        whole.mentioned.extend(other.mentioned);
        found.push((path.clone(), stands_alone));
    }
    found.reverse();
    found.sort_by_key(|it| !it.1);
    found.into_iter().map(|it| it.0).collect()
}

/// What the variables of a specification's projects can select.
#[derive(Default)]
pub struct Selections {
    /// Each with the files that it lists. No two list the same, and the recipe's own comes first.
    pub variants: Vec<(Variant, Vec<PathBuf>)>,
    /// Whether there may be files that none of those lists.
    pub is_open: bool,
}

pub fn selections(recipe: &Recipe) -> Selections {
    let (overlay, mut found) = (recipe.overlay(), Selections::default());
    let mut variants = vec![recipe.variant.clone()];
    for outline in recipe
        .projects()
        .iter()
        .filter_map(|it| outline(it, &overlay))
    {
        found.is_open |= outline.is_open;
        variants.extend(outline.settings.iter().map(|setting| {
            Variant {
                variables: setting
                    .iter()
                    .map(|(name, value)| format!("{name}={value}"))
                    .collect(),
                ..Variant::default()
            }
        }));
    }
    for variant in variants {
        let recipe = Recipe {
            variant,
            ..recipe.clone()
        };
        match recipe.listed(&overlay) {
            Some(files) if found.variants.iter().any(|it| it.1 == files) => {}
            Some(files) => found.variants.push((recipe.variant, files)),
            None => found.is_open = true,
        }
    }
    found
}
