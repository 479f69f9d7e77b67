//! Renaming. The result is checked before it is offered, so it never brings a new error.

use super::analysis::Analysis;
use super::fixes::{Edit, workspace_edit};
use super::resolve::{self, Entity, Occurrence, Role};
use super::{navigate, tokens};
use crate::driver::{self, Progress};
use crate::refine::term::{Decl, DeclKind};
use crate::sail::{Scan, Tok};
use crate::source::{Diagnostic, Span};
use lsp_types::{Range, WorkspaceEdit};

/// The name under the cursor, and all its occurrences.
fn target(analysis: &Analysis, at: Span) -> Result<(Occurrence, navigate::Found<'_>), String> {
    let (own, _) = resolve::occurrence_at(analysis, at).ok_or("there is no name here")?;
    let (name, all) = (
        analysis.text(own.span),
        navigate::occurrences_of(analysis, own.entity),
    );
    let is_unread = |decl: &Decl| {
        matches!(decl.kind, DeclKind::Broken(_)) && tokens::mentions(analysis.text(decl.span), name)
    };
    let is_left_out = || {
        let spans = analysis.reading().model.loaded.left_out().into_iter();
        let own = spans.filter(|it| !analysis.sources().file(it.file).is_library);
        own.flat_map(|it| tokens::within(analysis, it))
            .any(|it| analysis.text(it.span) == name)
    };
    let obstacle = match own.entity {
        _ if !name.starts_with(tokens::is_name_part) => "is an operator",
        _ if all
            .iter()
            .any(|it| analysis.sources().file(it.0.span.file).is_library) =>
        {
            "belongs to the library"
        }
        _ if all
            .iter()
            .all(|it| matches!(it.0.role, Role::Use | Role::Head)) =>
        {
            "is not defined in this specification"
        }
        Entity::Field(None, _) => {
            "is a field of several types, and Keel cannot tell which is meant here"
        }
        Entity::Local(_) => return Ok((own, all)),
        _ if analysis.decls().any(is_unread) => "stands in a definition that has a syntax error",
        _ if !matches!(own.entity, Entity::TypeVariable(..)) && is_left_out() => {
            "stands in a definition that an `$ifdef` leaves out"
        }
        _ => return Ok((own, all)),
    };
    Err(format!("`{name}` {obstacle}, so it cannot be renamed"))
}

pub fn prepare(analysis: &Analysis, at: Span) -> Result<Range, String> {
    target(analysis, at).map(|(own, _)| analysis.range(own.span))
}

pub fn rename(analysis: &Analysis, at: Span, name: &str) -> Result<WorkspaceEdit, String> {
    let (own, all) = target(analysis, at)?;
    let is_type_variable = matches!(own.entity, Entity::TypeVariable(..));
    let tokens: Vec<_> = Scan::new(name, Span::new(at.file, 0, name.len())).collect();
    let fits = |kind: Tok| {
        if is_type_variable {
            kind == Tok::TypeVar
        } else {
            kind == Tok::Id
        }
    };
    if !matches!(&tokens[..], [Ok(only)] if fits(only.kind) && (only.span.end - only.span.start) as usize == name.len())
    {
        return Err(format!("`{name}` is not a name of this kind"));
    }
    // The new name could capture another, or be captured, and leave a program that still checks.
    let has_it = |decl: &Decl| {
        tokens::mentions(analysis.text(decl.span), name)
            && resolve::occurrences(analysis, decl).iter().any(|it| {
                analysis.text(it.span) == name
                    && it.entity != own.entity
                    && shares_scope(it.entity, own.entity)
            })
    };
    let is_taken = match own.entity {
        Entity::Local(_) | Entity::TypeVariable(..) => {
            all.iter().any(|it| has_it(it.1)) || names_member(analysis, name)
        }
        _ => analysis.decls().any(has_it),
    };
    if is_taken {
        return Err(format!("`{name}` is already in use"));
    }
    let edits: Vec<Edit> = all
        .iter()
        .map(|it| (it.0.span, spelt_out(analysis, it.0, it.1, name)))
        .collect();
    if let Some(message) = new_error(analysis, &edits)? {
        return Err(format!("renaming would bring an error: {message}"));
    }
    workspace_edit(analysis, edits).ok_or_else(|| "a file of this name has no URI".to_owned())
}

fn shares_scope(one: Entity, other: Entity) -> bool {
    use Entity::*;
    match (one, other) {
        (Field(a, _), Field(b, _)) => a == b,
        (Field(..) | Type(_), _) | (_, Field(..) | Type(_)) => {
            matches!((one, other), (Type(_), Type(_)))
        }
        _ => true,
    }
}

/// In a pattern, such a name tests and does not bind.
fn names_member(analysis: &Analysis, name: &str) -> bool {
    let value = analysis
        .env()
        .values
        .iter()
        .find(|it| it.0.as_str() == name);
    value.is_some_and(|it| matches!(it.1.item, crate::refine::env::Value::Member { .. }))
}

/// In `struct { x }` one word is a field and a variable, and only one of them changes.
fn spelt_out(analysis: &Analysis, occurrence: Occurrence, decl: &Decl, name: &str) -> String {
    let is_field = |it: &Occurrence| matches!(it.entity, Entity::Field(..));
    let is_twin =
        |it: &Occurrence| it.span == occurrence.span && is_field(it) != is_field(&occurrence);
    let (old, may_pun) = (
        analysis.text(occurrence.span),
        analysis.text(decl.span).contains('{'),
    );
    match may_pun && resolve::occurrences(analysis, decl).iter().any(is_twin) {
        true if is_field(&occurrence) => format!("{name} = {old}"),
        true => format!("{old} = {name}"),
        false => name.to_owned(),
    }
}

fn new_error(analysis: &Analysis, edits: &[Edit]) -> Result<Option<String>, String> {
    let mut recipe = analysis.recipe.clone();
    let mut edits = edits.to_vec();
    edits.sort();
    for in_file in edits.chunk_by(|a, b| a.0.file == b.0.file) {
        let file = in_file[0].0.file;
        let (old, mut new, mut copied) = (&analysis.sources().file(file).text, String::new(), 0);
        for (span, text) in in_file {
            new.extend([&old[copied..span.start as usize], text]);
            copied = span.end as usize;
        }
        recipe.texts.insert(
            analysis.path(file).to_owned(),
            (new + &old[copied..]).into(),
        );
    }
    let reading = recipe.read().map_err(|error| error.0)?;
    let check = || driver::check(&reading.model, &reading.solver, &Progress::default());
    let after = recipe.in_folder(check).diagnostics;
    // A rename moves no line.
    let place = |it: &Diagnostic, sources: &crate::source::Sources| {
        (
            it.code,
            it.primary.span.file,
            sources.position(it.primary.span).line,
        )
    };
    let before: Vec<_> = analysis
        .diagnostics()
        .iter()
        .map(|it| place(it, analysis.sources()))
        .collect();
    let is_new =
        |it: &Diagnostic| it.is_error() && !before.contains(&place(it, &reading.model.sources));
    Ok(after.into_iter().find(is_new).map(|it| it.message))
}
