//! When the call is more likely at fault than the code: one file of a project, a file left out,
//! or too old a model.

use crate::refine::term::{Decl, DeclKind};
use crate::sail::elaborate::guess_names;
use crate::sail::outline::outline;
use crate::sail::project::entries;
use crate::sail::relic::Relic;
use crate::sail::{Loaded, Version};
use crate::source::{Code, Diagnostic, Sources, Symbol, decode};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::path::Path;

/// Lists of effects are still legal, so they say something only of a model that fails all over.
const MANY_ERRORS: usize = 10;
const MOST_FILES: usize = 200;

/// `diagnostics` are in order.
pub fn hint_at_call(diagnostics: &mut Vec<Diagnostic>, loaded: &Loaded, sources: &Sources) {
    if diagnostics.iter().any(Diagnostic::is_error) && !part_of_project(diagnostics, loaded) {
        file_left_out(diagnostics, sources, loaded);
        older_sail(diagnostics, loaded, sources);
    }
}

fn part_of_project(diagnostics: &mut Vec<Diagnostic>, loaded: &Loaded) -> bool {
    let lacks_context = |it: &Diagnostic| {
        it.is_error()
            && matches!(
                it.code,
                Code::UnknownName | Code::BadDirective | Code::BadScattered
            )
            || it.message.contains("operator `")
    };
    let Some(first) = diagnostics.iter().position(lacks_context) else {
        return false;
    };
    let Some(project) = loaded.enclosing_project() else {
        return false;
    };
    let mut error = diagnostics[first].clone();
    let file = &loaded.files[0];
    let project = project.display();
    error.helps = vec![format!(
        "`{file}` is part of a project, and needs the files before it: run `keel check {project}`"
    )];
    error.notes.clear();
    if loaded.files.len() > 1 {
        diagnostics[first] = error;
        return true;
    }
    let others = diagnostics.iter().filter(|it| it.is_error()).count() - 1;
    *diagnostics = vec![match others {
        0 => error,
        _ => error.note("the other errors in this file are not shown, as most have the same cause"),
    }];
    true
}

/// Looks for the unknown names in the files that lie beside those that were read.
fn file_left_out(diagnostics: &mut Vec<Diagnostic>, sources: &Sources, loaded: &Loaded) {
    let is_unknown =
        |it: &Diagnostic| it.is_error() && it.code == Code::UnknownName && it.secondary.is_empty();
    // Loose files often lie among others that have nothing to do with them.
    if !loaded.is_project() || !diagnostics.iter().any(is_unknown) {
        return;
    }
    let read: FxHashSet<&Path> = sources.files().map(|it| Path::new(&it.1.path)).collect();
    let folders: IndexSet<&Path> = loaded
        .files
        .iter()
        .filter_map(|it| Path::new(it).parent())
        .collect();
    let beside = folders
        .into_iter()
        .flat_map(|it| entries(it).unwrap_or_default());
    let unread =
        beside.filter(|it| it.extension().is_some_and(|it| it == "sail") && !read.contains(&**it));
    for path in unread.take(MOST_FILES) {
        let declared = declared_names(&decode::read_text(&path).unwrap_or_default());
        let mut is_first = true;
        diagnostics.retain_mut(|error| {
            if !is_unknown(error)
                || !declared.contains(&Symbol::new(sources.text(error.primary.span)))
            {
                return true;
            }
            error.helps = vec![format!(
                "`{}` declares it, but is in no module: add it to the `files` of one",
                path.display()
            )];
            std::mem::take(&mut is_first)
        });
    }
}

fn declared_names(text: &str) -> FxHashSet<Symbol> {
    let file = Sources::default().add("", "", false);
    let pieces = outline(text, file, Version::default()).pieces;
    pieces
        .iter()
        .flat_map(|piece| guess_names(text, piece))
        .collect()
}

fn older_sail(diagnostics: &mut [Diagnostic], loaded: &Loaded, sources: &Sources) {
    let relic = |wanted| {
        (loaded.relics.iter()).find(|it| it.0 == wanted && !sources.file(it.1.file).is_library)
    };
    let is_mismatch = |it: &Diagnostic| {
        matches!(
            it.code,
            Code::TypeMismatch | Code::NoOverload | Code::CannotInfer
        )
    };
    let errors = diagnostics.iter().filter(|it| it.is_error()).count();
    for error in diagnostics.iter_mut().filter(|it| it.is_error()) {
        let is_of_bits =
            error.message.contains("vector(") || error.message.contains("`bits` is already");
        let signs = [
            (
                Relic::VectorOfBits,
                is_of_bits || errors >= MANY_ERRORS,
                "a vector of `bit` was then a bitvector",
            ),
            (
                Relic::Cast,
                is_mismatch(error),
                "a `cast` was then applied without a call",
            ),
            (
                Relic::Effects,
                errors >= MANY_ERRORS,
                "effects were then written out",
            ),
        ];
        let mut signs = signs.into_iter().filter(|it| it.1);
        let note = "this seems to be written for a Sail before 0.18, and Keel reads 0.18 and later";
        if let Some((span, why)) = signs.find_map(|(sign, _, why)| Some((relic(sign)?.1, why))) {
            *error = error.clone().also(span, why).note(note);
            return;
        }
        if takes_library_function(error, loaded, sources) {
            error.notes.push(note.into());
            let name = sources.text(error.primary.span);
            error.helps.push(format!(
                "the library has a function `{name}`, so give the overload another name"
            ));
            return;
        }
    }
}

/// An overload could once have the name of a function, as `print` often had.
fn takes_library_function(error: &Diagnostic, loaded: &Loaded, sources: &Sources) -> bool {
    let is_overload = |it: &Decl| matches!(it.kind, DeclKind::Overload { name, .. } if name.span == error.primary.span);
    error.code == Code::Duplicate
        && (error.secondary.iter()).any(|it| sources.file(it.span.file).is_library)
        && loaded.program.decls.iter().any(is_overload)
}
