//! The outline of a file, and the search for a name across the workspace.

use super::analysis::Analysis;
use super::capabilities::Capabilities;
use crate::refine::term::{Decl, DeclKind, MappingClauseKind, Pattern, PatternKind};
use crate::source::{FileId, Name, Span};
use indexmap::IndexSet;
use lsp_types::{self as lsp, SymbolKind as Kind};
use serde_json::{Value, json};

const MAX_MATCHES: usize = 256;

pub struct Item {
    pub name: String,
    pub kind: Kind,
    pub span: Span,
    /// That of the name.
    pub focus: Span,
    parts: Vec<Item>,
}

fn item(name: Name, kind: Kind) -> Item {
    Item {
        name: name.to_string(),
        kind,
        span: name.span,
        focus: name.span,
        parts: Vec::new(),
    }
}

/// The constructor or the member that a clause is for.
fn case_of(pattern: &Pattern) -> Option<String> {
    match &pattern.kind {
        PatternKind::Apply(name, _) => Some(name.to_string()),
        PatternKind::Name(symbol) => Some(symbol.to_string()),
        PatternKind::Ascribe(inner, _) => case_of(inner),
        _ => None,
    }
}

pub fn items(decl: &Decl) -> Vec<Item> {
    let with = |name: &Name, kind, parts: &mut dyn Iterator<Item = Name>, part_kind| Item {
        parts: parts.map(|it| item(it, part_kind)).collect(),
        ..item(*name, kind)
    };
    let clause = |name: &Name, pattern| Item {
        name: case_of(pattern).map_or(name.to_string(), |case| format!("{name} {case}")),
        ..item(*name, Kind::METHOD)
    };
    let mut found = Vec::new();
    found.extend(match &decl.kind {
        DeclKind::Synonym { name, .. } | DeclKind::Abstract { name, .. } => {
            Some(item(*name, Kind::TYPE_PARAMETER))
        }
        DeclKind::Struct { name, fields, .. } => Some(with(
            name,
            Kind::STRUCT,
            &mut fields.iter().map(|it| it.0),
            Kind::FIELD,
        )),
        DeclKind::Bitfield { name, fields, .. } => Some(with(
            name,
            Kind::STRUCT,
            &mut fields.iter().map(|it| it.name),
            Kind::FIELD,
        )),
        DeclKind::Union { name, cases, .. } => Some(with(
            name,
            Kind::ENUM,
            &mut cases.iter().map(|it| it.name),
            Kind::CONSTRUCTOR,
        )),
        DeclKind::Enum { name, members, .. } => Some(with(
            name,
            Kind::ENUM,
            &mut members.iter().copied(),
            Kind::ENUM_MEMBER,
        )),
        DeclKind::UnionCase { case, .. } => Some(item(case.name, Kind::CONSTRUCTOR)),
        DeclKind::EnumMember { member, .. } => Some(item(*member, Kind::ENUM_MEMBER)),
        DeclKind::Val { name, .. } => Some(item(*name, Kind::INTERFACE)),
        DeclKind::Outcome(outcome) => Some(item(outcome.name, Kind::INTERFACE)),
        DeclKind::Function(function) => Some(item(function.name, Kind::FUNCTION)),
        DeclKind::Mapping { name, .. } => Some(item(*name, Kind::FUNCTION)),
        DeclKind::Overload { name, .. } => Some(item(*name, Kind::OPERATOR)),
        DeclKind::Register { name, .. } => Some(item(*name, Kind::VARIABLE)),
        DeclKind::FunctionClause { name, clause: arm } => Some(clause(name, &arm.pattern)),
        DeclKind::MappingClause { name, clause: it } => Some(match &it.kind {
            MappingClauseKind::Both(left, _) => clause(name, &left.pattern),
            MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                clause(name, &arm.pattern)
            }
        }),
        _ => None,
    });
    if let DeclKind::Let { pattern, .. } = &decl.kind {
        pattern.each_name(&mut |name| found.push(item(name, Kind::CONSTANT)));
    }
    // A client refuses an outline in which a name lies outside its definition.
    found.retain(|it| it.focus.file == decl.span.file);
    for it in &mut found {
        it.span = decl.span.to(it.focus);
    }
    found
}

fn flat(analysis: &Analysis, item: &Item, kind: Kind, container: Option<&str>) -> Option<Value> {
    let location = analysis.location(item.focus)?;
    Some(json!({"name": item.name, "kind": kind, "location": location, "containerName": container}))
}

fn nested(analysis: &Analysis, item: &Item, client: &Capabilities) -> Value {
    let children: Vec<_> = item
        .parts
        .iter()
        .map(|it| nested(analysis, it, client))
        .collect();
    let (range, focus): (lsp::Range, _) = (analysis.range(item.span), analysis.range(item.focus));
    json!({"name": item.name, "kind": client.outline_kind(item.kind), "range": range, "selectionRange": focus, "children": children})
}

/// An item and its parts, each with the name of what holds it.
fn with_parts(item: &Item) -> impl Iterator<Item = (&Item, Option<&str>)> {
    std::iter::once((item, None)).chain(item.parts.iter().map(|part| (part, Some(&*item.name))))
}

pub fn of_document(analysis: &Analysis, file: FileId, client: &Capabilities) -> Vec<Value> {
    let items: Vec<_> = analysis
        .decls()
        .filter(|it| analysis.is_in(it.span, file))
        .flat_map(items)
        .collect();
    if client.nests_symbols() {
        return items
            .iter()
            .map(|it| nested(analysis, it, client))
            .collect();
    }
    (items.iter().flat_map(with_parts))
        .filter_map(|(item, container)| {
            flat(analysis, item, client.outline_kind(item.kind), container)
        })
        .collect()
}

/// The user's names that hold the letters of `query` in order, the closest first.
pub fn matching<'a>(
    analyses: impl Iterator<Item = &'a Analysis>,
    query: &str,
    client: &Capabilities,
) -> Vec<Value> {
    let query = query.to_lowercase();
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let mut letters = name.chars();
        let is_match = query.chars().all(|wanted| letters.any(|it| it == wanted));
        is_match.then(|| (name.find(&query).unwrap_or(usize::MAX), name.len()))
    };
    let own = |analysis: &'a Analysis| {
        let decls = analysis
            .decls()
            .filter(|it| !analysis.sources().file(it.span.file).is_library);
        decls.flat_map(items).map(move |item| (analysis, item))
    };
    let items: Vec<_> = analyses.flat_map(own).collect();
    let all = items
        .iter()
        .flat_map(|(analysis, item)| with_parts(item).map(move |it| (*analysis, it)));
    let mut found: Vec<_> = all
        .filter_map(|it| Some((distance(&it.1.0.name)?, it)))
        .collect();
    found.sort_by_key(|it| it.0);
    let best = found.into_iter().take(MAX_MATCHES);
    let found = best.filter_map(|(_, (analysis, (item, container)))| {
        flat(analysis, item, client.search_kind(item.kind), container)
    });
    // Two specifications may share a file.
    IndexSet::<_>::from_iter(found).into_iter().collect()
}
