//! Semantic tokens. A branch that a conditional leaves out is shown as a comment, which fades it.

use super::analysis::{Analysis, extent};
use super::capabilities::Capabilities;
use super::resolve::{self, Entity, Occurrence};
use super::{text, tokens};
use crate::refine::env::{self, TypeKind, Value};
use crate::refine::term::{Decl, DeclKind, MappingClauseKind};
use crate::sail::{Tok, Token};
use crate::source::{FileId, Span};
use lsp_types::{Range, SemanticToken, SemanticTokens, SemanticTokensLegend};
use rayon::prelude::*;

/// Each type, and a plainer one for a client that lacks it.
const TYPES: [(&str, &str); 16] = [
    ("function", ""),
    ("type", ""),
    ("struct", "type"),
    ("enum", "type"),
    ("typeParameter", "type"),
    ("enumMember", "variable"),
    ("variable", ""),
    ("parameter", "variable"),
    ("property", "variable"),
    ("keyword", ""),
    ("operator", ""),
    ("number", ""),
    ("string", ""),
    ("comment", ""),
    ("macro", ""),
    ("decorator", "macro"),
];

const MODIFIERS: [&str; 6] = [
    "declaration",
    "readonly",
    "static",
    "modification",
    "defaultLibrary",
    "documentation",
];

struct Colour {
    span: Span,
    kind: &'static str,
    modifiers: Vec<&'static str>,
}

fn plain(span: Span, kind: &'static str) -> Colour {
    let modifiers = Vec::new();
    Colour {
        span,
        kind,
        modifiers,
    }
}

/// The types and the modifiers that the client knows.
pub fn legend(client: &Capabilities) -> SemanticTokensLegend {
    let types = TYPES
        .iter()
        .map(|it| it.0)
        .filter(|it| client.knows_token_type(it));
    let modifiers = MODIFIERS
        .into_iter()
        .filter(|it| client.knows_token_modifier(it));
    SemanticTokensLegend {
        token_types: types.map(Into::into).collect(),
        token_modifiers: modifiers.map(Into::into).collect(),
    }
}

/// Of the whole file, or of what touches `range`.
pub fn of_file(
    analysis: &Analysis,
    file: FileId,
    range: Option<Range>,
    client: &Capabilities,
) -> SemanticTokens {
    let whole = analysis.whole(file);
    let lines = analysis.lines(whole.file);
    let (from, to) = range.map_or((0, whole.end), |it| {
        (lines.offset(it.start), lines.offset(it.end))
    });
    let is_wanted = |span: Span| span.file == whole.file && span.start < to && from < span.end;

    let left_out = analysis.branches().into_iter().filter(|it| !it.is_read);
    let mut all: Vec<_> = left_out
        .map(|it| plain(analysis.current(it.span), "comment"))
        .collect();
    let decls: Vec<_> = analysis
        .decls()
        .filter(|it| is_wanted(analysis.current(extent(it))))
        .collect();
    all.par_extend(decls.into_par_iter().flat_map_iter(|decl| {
        let names = resolve::occurrences(analysis, decl).into_iter();
        let names = names.filter(|it| analysis.text(it.span).starts_with(tokens::is_name_part));
        names.map(move |it| of_name(analysis, decl, it))
    }));
    let written = tokens::within(analysis, whole);
    if !client.has_grammar() {
        all.extend(written.iter().filter_map(|it| of_token(analysis, *it)));
        all.extend(
            tokens::comments(analysis, whole)
                .into_iter()
                .map(|it| plain(it, "comment")),
        );
    }
    all.retain(|it| is_wanted(it.span));
    all.sort_by_key(|it| (it.span.start, std::cmp::Reverse(it.span.end)));
    let data = encode(analysis, whole, &all, &legend(client));
    SemanticTokens {
        result_id: None,
        data,
    }
}

fn of_token(analysis: &Analysis, Token { kind, span }: Token) -> Option<Colour> {
    let text = analysis.text(span);
    let kind = match kind {
        Tok::Doc => {
            return Some(Colour {
                modifiers: vec!["documentation"],
                ..plain(span, "comment")
            });
        }
        Tok::String => "string",
        Tok::Number | Tok::Real | Tok::Binary | Tok::Hex => "number",
        Tok::Directive | Tok::DirectiveBrace => "macro",
        Tok::Attribute => "decorator",
        Tok::Id | Tok::TypeVar => return None,
        _ if kind.is_sign() || matches!(kind, Tok::At | Tok::Cons) => "operator",
        _ if text.starts_with(|it: char| it.is_ascii_alphabetic()) => "keyword",
        _ => return None,
    };
    Some(plain(span, kind))
}

fn of_name(analysis: &Analysis, decl: &Decl, it: Occurrence) -> Colour {
    let env = analysis.env();
    let mut modifiers = Vec::new();
    let (kind, declared) = match it.entity {
        Entity::Local(binder) if is_parameter(decl, binder) => ("parameter", None),
        Entity::Local(_) => ("variable", None),
        Entity::TypeVariable(..) => ("typeParameter", None),
        Entity::Field(..) => ("property", None),
        Entity::Value(name) => {
            let entry = env.values.get(&name);
            let (kind, more): (_, &[_]) = match entry.map(|it| &it.item) {
                Some(Value::Member { .. }) => ("enumMember", &[]),
                Some(Value::Let { .. }) => ("variable", &["static", "readonly"]),
                Some(Value::Register { .. }) => ("variable", &["static"]),
                None => ("variable", &[]),
            };
            modifiers.extend(more);
            (kind, entry.map(|it| it.span))
        }
        Entity::Function(name) => {
            match env.functions.get(&name).map(|id| env.function_entry(*id)) {
                Some(it) if matches!(it.item.role, env::Role::Constructor { .. }) => {
                    ("enumMember", Some(it.span))
                }
                entry => ("function", entry.map(|it| it.span)),
            }
        }
        Entity::Type(name) => {
            let entry = env.types.get(&name);
            let kind = match entry.map(|it| &it.item.kind) {
                Some(TypeKind::Struct { .. }) => "struct",
                Some(TypeKind::Enum(_) | TypeKind::Union(_)) => "enum",
                _ => "type",
            };
            (kind, entry.map(|it| it.span))
        }
    };
    let is_library = declared.is_some_and(|it| analysis.sources().file(it.file).is_library);
    modifiers.extend(is_library.then_some("defaultLibrary"));
    modifiers.extend(it.role.declares().then_some("declaration"));
    modifiers.extend((it.role == resolve::Role::Write).then_some("modification"));
    Colour {
        span: analysis.current(it.span),
        kind,
        modifiers,
    }
}

fn is_parameter(decl: &Decl, binder: Span) -> bool {
    let binds = |pattern: Span| super::analysis::holds(pattern, binder);
    match &decl.kind {
        DeclKind::Function(function) => function.clauses.iter().any(|it| binds(it.pattern.span)),
        DeclKind::FunctionClause { clause, .. } => binds(clause.pattern.span),
        DeclKind::MappingClause { clause, .. } => match &clause.kind {
            MappingClauseKind::Both(..) => true,
            MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                binds(arm.pattern.span)
            }
        },
        _ => false,
    }
}

/// `all` are in order. Of those that overlap the first counts, and each is cut at the ends of lines.
fn encode(
    analysis: &Analysis,
    whole: Span,
    all: &[Colour],
    legend: &SemanticTokensLegend,
) -> Vec<SemanticToken> {
    let (source, lines) = (analysis.text(whole), analysis.lines(whole.file));
    let number = |name: &str| legend.token_types.iter().position(|it| it.as_str() == name);
    let bit = |name: &&str| {
        Some(
            1 << legend
                .token_modifiers
                .iter()
                .position(|it| it.as_str() == *name)?,
        )
    };
    // The line and the offset of the last token, and the end of its colour.
    let (mut data, mut last, mut covered) = (Vec::new(), None, 0);
    for Colour {
        span,
        kind,
        modifiers,
    } in all
    {
        let plainer = || number(TYPES.iter().find(|it| it.0 == *kind)?.1);
        if span.start < covered {
            continue;
        }
        covered = span.end;
        let Some(token_type) = number(kind).or_else(plainer) else {
            continue;
        };
        let mut next = span.start;
        for part in analysis.text(*span).split(['\n', '\r']) {
            let start = next + (part.len() - part.trim_start().len()) as u32;
            next += part.len() as u32 + 1;
            if part.trim().is_empty() {
                continue;
            }
            let line = lines.line(start);
            let (delta_line, delta_start) = match last.replace((line, start)) {
                Some((same, before)) if same == line => {
                    (0, text::width(&source[before as usize..start as usize]))
                }
                earlier => (
                    line - earlier.map_or(0, |it| it.0),
                    lines.position(start).character,
                ),
            };
            data.push(SemanticToken {
                delta_line,
                delta_start,
                length: text::width(part.trim()),
                token_type: token_type as u32,
                token_modifiers_bitset: modifiers.iter().filter_map(bit).sum(),
            });
        }
    }
    data
}
