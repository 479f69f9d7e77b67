//! Puts diagnostics in source order, and drops those that would tell the reader nothing new.

use super::Model;
use crate::refine::term::{DeclKind, Module, Program};
use crate::refine::{Env, Report};
use crate::sail::{self, Loaded};
use crate::source::{Code, Diagnostic, FileId, Label, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn arrange(
    mut diagnostics: Vec<Diagnostic>,
    model: &Model,
    env: &Env<'_>,
    reports: &[Report],
) -> Vec<Diagnostic> {
    diagnostics.extend(sail::lint(&model.loaded, env, reports, &model.sources));
    let mut diagnostics = settle(diagnostics, &model.loaded, &model.sources, env);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(unreported(&model.loaded.program, reports));
    }
    diagnostics
}

/// Many failures are silenced because they follow from another. That must never leave none.
fn unreported(program: &Program, reports: &[Report]) -> Option<Diagnostic> {
    let failed = reports.iter().flat_map(|it| &it.errors).map(|it| it.span);
    let unread = (program.decls.iter()).filter(|it| matches!(it.kind, DeclKind::Broken(_)));
    let span = failed.chain(unread.map(|it| it.span)).next()?;
    let error = Diagnostic::error(Code::CannotInfer, span, "Keel could not check this");
    Some(error.help("no source program should lead here, so please report it"))
}

/// The same, without the lints.
pub fn settle(
    mut diagnostics: Vec<Diagnostic>,
    loaded: &Loaded,
    sources: &Sources,
    env: &Env<'_>,
) -> Vec<Diagnostic> {
    diagnostics.retain(|it| it.is_error() || wants_warnings(it.primary.span.file, loaded, sources));
    if diagnostics.is_empty() {
        return diagnostics;
    }
    sail::report::blame_user(&mut diagnostics, loaded, env, sources);
    let order = ReadingOrder::of(&loaded.program);
    diagnostics.sort_by_cached_key(|it| order.key(it.primary.span));
    let mut seen = FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.code, it.primary.span, it.message.clone())));
    drop_consequences(&mut diagnostics, &loaded.program, env);
    let mut diagnostics = merge_repeats(diagnostics, env.modules);
    sail::report::hint_at_call(&mut diagnostics, loaded, sources);
    diagnostics
}

fn wants_warnings(file: FileId, loaded: &Loaded, sources: &Sources) -> bool {
    !loaded.options.no_warn && !loaded.quiet_files.contains(&file) && !sources.file(file).is_library
}

/// Drops the warnings about cases that another diagnostic may account for.
fn drop_consequences(diagnostics: &mut Vec<Diagnostic>, program: &Program, env: &Env<'_>) {
    let spans = |keep: fn(&Diagnostic) -> bool| {
        let mut all: Vec<Span> = (diagnostics.iter().filter(|it| keep(it)))
            .map(|it| it.primary.span)
            .collect();
        all.sort_unstable();
        all
    };
    let (errors, misspelt) = (
        spans(Diagnostic::is_error),
        spans(|it| it.code == Code::MisspeltName),
    );
    let any_within = |all: &[Span], outer: Span| {
        let first = all.partition_point(|it| (it.file, it.start) < (outer.file, outer.start));
        all.get(first)
            .is_some_and(|it| it.file == outer.file && it.start < outer.end)
    };
    let (mut is_unread, mut has_lost_clause, mut scattered) = (false, false, FxHashSet::default());
    for decl in &program.decls {
        match &decl.kind {
            DeclKind::Broken(_) => is_unread = true,
            DeclKind::Scattered(name) => drop(scattered.insert(name.span)),
            DeclKind::FunctionClause { name, clause } => {
                scattered.insert(name.span);
                has_lost_clause |= any_within(&errors, name.span.to(clause.pattern.span));
            }
            _ => {}
        }
    }
    has_lost_clause |= !env.broken.is_empty();
    let is_follower = |it: &Diagnostic| {
        it.secondary
            .iter()
            .any(|it| any_within(&misspelt, it.span) || any_within(&errors, it.span))
    };
    diagnostics.retain(|it| match it.code {
        _ if it.is_error() => true,
        Code::IncompleteMatch => {
            !(is_unread || has_lost_clause && scattered.contains(&it.primary.span))
        }
        Code::RedundantCase => !(is_unread || is_follower(it)),
        // The error is for that very name.
        Code::MisspeltName | Code::UnusedVariable => {
            errors.binary_search(&it.primary.span).is_err()
        }
        _ => true,
    });
}

/// What a missing name comes down to.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    Name(String),
    /// A file that is read too late.
    LateFile(FileId),
    /// This module lacks a `requires`.
    Module(Span),
    /// Modules inherit what they require, so one `requires` may be missing for several of them.
    Requirement(String),
}

fn causes(diagnostic: &Diagnostic) -> Vec<Cause> {
    match (diagnostic.code, &diagnostic.secondary[..]) {
        (Code::NotInScope, [_, mend]) => vec![
            Cause::Requirement(mend.text.clone()),
            Cause::Module(mend.span),
        ],
        (Code::UnknownName, [later]) if later.span.file != diagnostic.primary.span.file => {
            vec![Cause::LateFile(later.span.file)]
        }
        (Code::UnknownName | Code::NotInScope, _) => vec![Cause::Name(diagnostic.message.clone())],
        (Code::Syntax, []) if diagnostic.message.ends_with(sail::NO_FIXITY) => {
            vec![Cause::Name(diagnostic.message.clone())]
        }
        _ => Vec::new(),
    }
}

/// Keeps the first diagnostic of each cause, and counts the others in a note.
fn merge_repeats(diagnostics: Vec<Diagnostic>, modules: &[Module]) -> Vec<Diagnostic> {
    let mut kept: Vec<(Diagnostic, usize)> = Vec::new();
    let mut first_use = FxHashMap::default();
    for diagnostic in diagnostics {
        let causes = causes(&diagnostic)
            .into_iter()
            .map(|it| (it, diagnostic.is_error()));
        let causes: Vec<_> = causes.collect();
        let earlier = causes.iter().find_map(|it| first_use.get(it).copied());
        for cause in causes {
            first_use
                .entry(cause)
                .or_insert(earlier.unwrap_or(kept.len()));
        }
        let Some((first, repeats)) = earlier.map(|at| &mut kept[at]) else {
            kept.push((diagnostic, 0));
            continue;
        };
        *repeats += 1;
        let mend = diagnostic.secondary.get(1);
        let is_new = |it: &&Label| first.secondary.iter().all(|other| other.text != it.text);
        first.secondary.extend(mend.filter(is_new).cloned());
    }
    let noted = kept.into_iter().map(|(first, repeats)| match repeats {
        0 => first,
        1 => first.note("the same holds for 1 later use"),
        _ => blame_project(first, repeats, modules)
            .note(format!("the same holds for {repeats} later uses")),
    });
    noted.collect()
}

/// When a module misses many names, the mistake is in its `requires` and not where it uses them.
fn blame_project(mut missing: Diagnostic, repeats: usize, modules: &[Module]) -> Diagnostic {
    const MANY: usize = 5;
    let is_user = |it: &&Module| missing.secondary.get(1).map(|it| it.span) == Some(it.name.span);
    let list = modules.iter().find(is_user).and_then(|it| it.requires_span);
    if let Some(list) = list.filter(|_| missing.code == Code::NotInScope && repeats >= MANY) {
        let first_use = std::mem::replace(&mut missing.primary.span, list);
        return missing.also(first_use, "first used here");
    }
    missing
}

/// Where each declaration starts in its file, and its number in the program. An included file
/// thus sorts at the place of its `$include`.
struct ReadingOrder(FxHashMap<FileId, Vec<(u32, usize)>>);

impl ReadingOrder {
    fn of(program: &Program) -> Self {
        let mut files: FxHashMap<FileId, Vec<(u32, usize)>> = FxHashMap::default();
        for (number, decl) in program.decls.iter().enumerate() {
            let starts = files.entry(decl.span.file).or_default();
            if starts.last().is_none_or(|it| it.0 < decl.span.start) {
                starts.push((decl.span.start, number));
            }
        }
        Self(files)
    }

    fn key(&self, span: Span) -> (usize, FileId, u32) {
        let number = self.0.get(&span.file).map_or(0, |starts| {
            let after = starts.partition_point(|it| it.0 <= span.start);
            starts[after.saturating_sub(1)].1
        });
        (number, span.file, span.start)
    }
}
