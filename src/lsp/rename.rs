//! Renaming, which is whole or refused.
//!
//! 1. `members` lists the specifications of the workspace, and the files that each may read.
//! 2. `survey` reads one in as many configurations as it takes to resolve each place that has the name.
//! 3. `plan` follows the name from one specification to the next, through the places that they share.
//!    It refuses if a word that is spelt like the name is not accounted for.
//! 4. Each of those configurations is checked with the new text, and must have no new error.

mod configured;
mod members;
mod plan;
mod survey;
mod texts;
mod variants;
mod words;

use super::analysis::Analysis;
use super::recipe::Recipe;
use super::resolve::{self, Entity, derived};
use super::workspace::Workspace;
use super::{Level, edits, navigate, tokens, uri};
use crate::driver::Progress;
use crate::sail::{Scan, Tok};
use crate::source::{Code, Span, Symbol};
use lsp_types::{Range, TextEdit, WorkspaceEdit};
use plan::Plan;
use std::path::PathBuf;
use survey::Names;
use texts::{Site, Snapshot};

/// The name under the cursor, unless it plainly cannot be renamed.
fn name_at(analysis: &Analysis, at: Span) -> Result<Span, String> {
    let Some((own, _)) = resolve::occurrence_at(analysis, at) else {
        // It may stand in a branch that is left out, or in an attribute.
        let at = analysis.current(at);
        return words::name_at(analysis.text(analysis.whole(at.file)), at)
            .ok_or_else(|| "there is no name here".to_owned());
    };
    let name = analysis.text(own.span);
    let is_library = |it: Span| analysis.sources().file(it.file).is_library;
    if !name.starts_with(tokens::is_name_part) {
        Err(plan::refusal(name, "is an operator"))
    } else if let Some(source) = made_from(analysis, own.entity) {
        Err(plan::refusal(
            name,
            &format!("is made from the name `{source}`"),
        ))
    } else if navigate::occurrences_of(analysis, own.entity)
        .iter()
        .any(|it| is_library(it.0.span))
    {
        Err(plan::refusal(name, plan::OF_LIBRARY))
    } else {
        Ok(analysis.current(own.span))
    }
}

fn made_from(analysis: &Analysis, entity: Entity) -> Option<Symbol> {
    let Entity::Function(name) = entity else {
        return None;
    };
    derived::parts(analysis, name).last()?.1.name()
}

pub fn prepare(analysis: &Analysis, at: Span) -> Result<Range, String> {
    name_at(analysis, at).map(|it| analysis.range(it))
}

pub fn rename(
    workspace: &Workspace,
    analysis: &Analysis,
    at: Span,
    new: &str,
    progress: &Progress,
) -> Result<WorkspaceEdit, String> {
    let span = name_at(analysis, at)?;
    let written = analysis.text(span);
    // A type variable keeps its tick, so that `let 'n` renames `n` and `'n` together.
    let old = written.trim_start_matches('\'');
    let bare = new
        .strip_prefix('\'')
        .filter(|_| old != written)
        .unwrap_or(new);
    let scanned: Vec<_> = Scan::new(bare, Span::new(at.file, 0, bare.len())).collect();
    if !matches!(&scanned[..], [Ok(only)] if only.kind == Tok::Id && only.span.length() == bare.len())
        || !bare.starts_with(tokens::is_name_part)
    {
        return Err(format!("`{new}` is not a name of this kind"));
    }
    if ["__FILE__", "__LINE__", "__LOC__"].contains(&bare) {
        return Err(format!("`{new}` is already in use"));
    }
    if bare == old {
        return Ok(edits::gathered(Vec::new()));
    }
    let start = Site {
        path: analysis.path(span.file).into(),
        offset: span.end - old.len() as u32,
    };
    let is_field = resolve::occurrence_at(analysis, at).map(|it| it.0.entity.is_field());
    let snapshot = Snapshot::new(workspace.texts());
    let members = members::all(workspace, &analysis.recipe, &snapshot)?;
    let names = Names { old, new: bare };
    let plan = Plan::new(&members, (start, is_field), names, &snapshot, progress)?;

    let (mut renamed, mut all) = (workspace.texts(), Vec::new());
    for (path, changes) in &plan.changes {
        let (text, lines) = (snapshot.text(path), snapshot.lines(path));
        let changes = changes
            .iter()
            .map(|(at, new)| (*at..at + old.len() as u32, &**new));
        renamed.insert(path.clone(), edits::applied(&text, changes.clone()).into());
        let uri = uri::of_path(path).ok_or("a file of this name has no URI")?;
        all.extend(changes.map(|(it, new)| {
            (
                uri.clone(),
                TextEdit::new(lines.range(it.start, it.end), new.to_owned()),
            )
        }));
    }
    for before in &plan.configurations {
        let after = Recipe {
            texts: renamed.clone(),
            ..before.clone()
        };
        if let Some(message) = new_error(before, after, progress)? {
            return Err(format!(
                "renaming would bring an error{}: {message}",
                survey::described(before)
            ));
        }
    }
    for path in plan.changes.keys() {
        snapshot.confirm(path)?;
    }
    Ok(edits::gathered(all))
}

fn new_error(
    before: &Recipe,
    after: Recipe,
    progress: &Progress,
) -> Result<Option<String>, String> {
    let mut found = errors(after, progress)?;
    if !found.is_empty() {
        for (place, _) in errors(before.clone(), progress)? {
            let same = found.iter().position(|it| it.0 == place);
            same.map(|at| found.remove(at));
        }
    }
    Ok(found.into_iter().next().map(|it| it.1))
}

/// A rename moves no line, so this tells an error from every other.
type Place = (Code, PathBuf, u32);

fn errors(recipe: Recipe, progress: &Progress) -> Result<Vec<(Place, String)>, String> {
    let analysis = survey::check(recipe, progress)?;
    let judge = &analysis.reading().judge;
    let errors = analysis
        .diagnostics()
        .iter()
        .filter(|it| matches!(judge(it), Some(Level::Error)));
    let placed = errors.map(|it| {
        let (span, line) = (it.primary.span, analysis.range(it.primary.span).start.line);
        (
            (it.code, analysis.path(span.file).to_owned(), line),
            it.message.clone(),
        )
    });
    Ok(placed.collect())
}
