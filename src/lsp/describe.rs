//! Hover: what a name is, in the words of its declaration.

use super::analysis::Analysis;
use super::insight::Insight;
use super::navigate;
use super::resolve::Entity;
use crate::logic::{Op, Term};
use crate::refine::env::{FunctionId, Parameter, Value};
use crate::refine::term::{Decl, DeclKind};
use crate::sail::report::Notation;
use crate::source::Span;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

const MAX_LINES: usize = 16;

pub fn hover(analysis: &Analysis, at: Span, kind: MarkupKind) -> Option<Hover> {
    let (entity, occurrence, decl) = navigate::meaning(analysis, at)?;
    let (code, remarks) = match entity {
        Entity::Local(binder) => variable(analysis, decl, occurrence.span, binder)?,
        _ => describe(analysis, entity)?,
    };
    let code = match kind {
        MarkupKind::Markdown => format!("```sail\n{code}\n```"),
        MarkupKind::PlainText => code,
    };
    let value = [code]
        .into_iter()
        .chain(remarks)
        .collect::<Vec<_>>()
        .join("\n\n");
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind, value }),
        range: Some(analysis.range(occurrence.span)),
    })
}

/// Its type, and what is known of it at `name`.
fn variable(
    analysis: &Analysis,
    decl: &Decl,
    name: Span,
    binder: Span,
) -> Option<(String, Vec<String>)> {
    let insight = Insight::of(analysis, decl, name)?;
    let (seen, notation) = (
        insight.variable(name).or(insight.variable(binder))?,
        insight.notation(),
    );
    // `i : int(i)` would say nothing.
    let ty = match (notation.ty(&seen.ty), analysis.text(name)) {
        (ty, name) if ty.ends_with(&format!("({name})")) && seen.ty.value().is_some() => {
            notation.plain(&seen.ty)
        }
        (ty, _) => ty,
    };
    let mut expanded = seen.ty.clone();
    let meaning = expanded
        .alias
        .take()
        .map(|alias| (alias, notation.ty(&expanded)));
    let meaning = meaning
        .filter(|it| it.0.as_str() != "bit")
        .map(|(alias, ty)| format!("`{alias}` is `{ty}`."));
    let facts = insight.known(seen);
    let known = (!facts.is_empty()).then(|| {
        format!(
            "Known here: `{}`",
            notation.term(&Term::new(Op::And, facts))
        )
    });
    Some((
        format!("{} : {ty}", analysis.text(name)),
        meaning.into_iter().chain(known).collect(),
    ))
}

/// Some Sail, and the paragraphs that go under it.
fn describe(analysis: &Analysis, entity: Entity) -> Option<(String, Vec<String>)> {
    let env = analysis.env();
    let all = navigate::occurrences_of(analysis, entity);
    let own: Vec<_> = all.iter().filter(|it| it.0.role.declares()).collect();
    let (first, decl) = own.first()?;
    let notation = Notation::new(env, analysis.sources(), None);
    let code = match entity {
        Entity::Function(name)
            if matches!(decl.kind, DeclKind::Overload { .. })
                || !env.functions.contains_key(&name) =>
        {
            let overloads = own
                .iter()
                .filter(|it| matches!(it.1.kind, DeclKind::Overload { .. }));
            shortened(
                &overloads
                    .map(|it| analysis.text(it.1.span))
                    .collect::<Vec<_>>()
                    .join("\n"),
            )
        }
        Entity::Function(name) => match &decl.kind {
            DeclKind::Val { scheme, .. } if analysis.text(decl.span).starts_with("val") => {
                format!("val {name} : {}", analysis.text(scheme.span))
            }
            _ => signature(analysis, *env.functions.get(&name)?),
        },
        Entity::Value(name) => match &env.values.get(&name)?.item {
            Value::Let { ty, .. } if analysis.text(decl.span).contains('\n') => {
                format!("let {name} : {}", notation.ty(ty))
            }
            Value::Let { .. } => analysis.text(decl.span).to_owned(),
            Value::Register { ty, .. } => format!("register {name} : {}", notation.ty(ty)),
            Value::Member { enumeration, .. } => format!("{name} : {enumeration}"),
        },
        Entity::Field(Some(owner), name) => {
            let written = super::tokens::within(
                analysis,
                Span {
                    end: decl.span.end,
                    ..first.span
                },
            );
            let outermost = super::tokens::outermost(&written).into_iter();
            let comma = outermost
                .into_iter()
                .find(|at| written[*at].kind == crate::sail::Tok::Comma);
            let last = written
                .get(comma.unwrap_or(written.len() - 1).checked_sub(1)?)?
                .span;
            let rest = analysis.text(Span {
                start: first.span.end,
                ..last
            });
            format!("{owner}.{name} {}", rest.trim_start())
        }
        Entity::Type(_) => shortened(analysis.text(decl.span)),
        Entity::TypeVariable(owner, name) => {
            let declared = quantifier(analysis, *env.functions.get(&owner?)?);
            let declared = declared.trim_end_matches([' ', '.']).to_owned();
            return super::tokens::mentions(&declared, name.as_str())
                .then_some((declared, Vec::new()));
        }
        Entity::Local(_) | Entity::Field(..) => return None,
    };
    let comment = own.iter().take(2).find_map(|(it, decl)| {
        let is_part = analysis
            .text(Span {
                end: it.span.start,
                ..decl.span
            })
            .contains('{');
        comment_before(analysis, if is_part { it.span } else { decl.span })
    });
    Some((code, comment.into_iter().collect()))
}

fn shortened(text: &str) -> String {
    let mut lines: Vec<_> = text.lines().take(MAX_LINES + 1).collect();
    if let Some(last) = lines.get_mut(MAX_LINES) {
        *last = "...";
    }
    lines.join("\n")
}

/// `forall 'n, 'n > 0. `, or nothing.
pub fn quantifier(analysis: &Analysis, function: FunctionId) -> String {
    let notation = Notation::new(analysis.env(), analysis.sources(), None);
    let generics = &analysis.env().signature(function).scheme.generics;
    let names = generics.parameters.iter().map(|it| match it {
        Parameter::Term(var) => notation.var(*var),
        Parameter::Type(var) => var.name.to_string(),
    });
    match (names.collect::<Vec<_>>().join(" "), &generics.constraint) {
        (names, _) if names.is_empty() => names,
        (names, &Term::TRUE) => format!("forall {names}. "),
        (names, constraint) => format!("forall {names}, {}. ", notation.term(constraint)),
    }
}

pub fn signature(analysis: &Analysis, function: FunctionId) -> String {
    let (env, notation) = (
        analysis.env(),
        Notation::new(analysis.env(), analysis.sources(), None),
    );
    let signature = env.signature(function);
    let mut ty = notation.scheme(&signature.scheme);
    if matches!(signature.role, crate::refine::env::Role::Mapping { .. }) {
        ty = ty.replacen(" -> ", " <-> ", 1);
    }
    format!(
        "val {} : {}{ty}",
        signature.name,
        quantifier(analysis, function)
    )
}

/// The documentation comment before `span`, or the lines of `//` directly above it.
pub fn comment_before(analysis: &Analysis, span: Span) -> Option<String> {
    let mut before = analysis.text(Span {
        start: 0,
        end: span.start,
        ..span
    });
    // Attributes and `private` stand between a definition and its comment.
    before = before.trim_end_matches([' ', '\t']);
    before = before
        .strip_suffix("private")
        .unwrap_or(before)
        .trim_end_matches([' ', '\t']);
    let mut lines = before
        .strip_suffix('\n')
        .unwrap_or(before)
        .rsplit('\n')
        .peekable();
    while lines
        .next_if(|it| it.trim_start().starts_with("$[") || it.trim() == "$property")
        .is_some()
    {}
    let mut found: Vec<&str> = Vec::new();
    if lines.peek()?.trim_end().ends_with("*/") {
        for line in lines {
            let line = line.trim().trim_end_matches("*/").trim_end();
            if let Some((_, first)) = line.split_once("/*") {
                found.push(first.strip_prefix('!')?.trim_start());
                break;
            }
            found.push(line.strip_prefix('*').map_or(line, str::trim_start));
        }
    } else if before.ends_with('\n') {
        let comments = lines.map_while(|it| it.trim_start().strip_prefix("//"));
        found.extend(comments.map(|it| it.trim_start_matches('/').trim()));
    }
    found.reverse();
    Some(found.join("\n").trim().to_owned()).filter(|it| !it.is_empty())
}
