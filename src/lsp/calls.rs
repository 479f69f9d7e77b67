//! The call hierarchy. A call of an overload is one of the member that was chosen.

use super::analysis::Analysis;
use super::insight::Insight;
use super::navigate;
use super::resolve::{self, Entity, Occurrence, Role};
use super::symbols;
use crate::refine::env;
use crate::refine::term::{Decl, DeclKind};
use crate::source::{Span, Symbol};
use indexmap::IndexMap;
use lsp_types::{CallHierarchyIncomingCall, CallHierarchyItem, CallHierarchyOutgoingCall, Range};
use rayon::prelude::*;

fn item(analysis: &Analysis, decl: &Decl) -> Option<CallHierarchyItem> {
    let own = symbols::items(decl).into_iter().next()?;
    let kind = match decl.kind {
        DeclKind::Val { .. } | DeclKind::Outcome(_) | DeclKind::Overload { .. } => {
            lsp_types::SymbolKind::FUNCTION
        }
        _ => own.kind,
    };
    Some(CallHierarchyItem {
        name: own.name,
        kind,
        tags: None,
        detail: None,
        uri: analysis.uri(own.span.file)?,
        range: analysis.range(own.span),
        selection_range: analysis.range(own.focus),
        data: None,
    })
}

fn is_clause(decl: &Decl) -> bool {
    matches!(
        decl.kind,
        DeclKind::FunctionClause { .. } | DeclKind::MappingClause { .. }
    )
}

fn has_code(decl: &Decl) -> bool {
    use DeclKind::*;
    is_clause(decl)
        || matches!(
            decl.kind,
            Function(_) | Mapping { .. } | Let { .. } | Register { .. } | Outcome(_)
        )
}

fn is_constructor(analysis: &Analysis, name: Symbol) -> bool {
    let env = analysis.env();
    let role = env.functions.get(&name).map(|id| env.signature(*id).role);
    matches!(role, Some(env::Role::Constructor { .. }))
}

/// The declarations and definitions of a function.
fn own_decls(analysis: &Analysis, name: Symbol) -> Vec<&Decl> {
    let all = navigate::occurrences_of(analysis, Entity::Function(name));
    all.into_iter()
        .filter(|it| it.0.role.declares())
        .map(|it| it.1)
        .collect()
}

/// It stands at the definition, or at the `val` if that is scattered or there is none.
fn function_item(analysis: &Analysis, name: Symbol) -> Option<CallHierarchyItem> {
    let own = own_decls(analysis, name);
    let whole = own.iter().find(|it| has_code(it) && !is_clause(it));
    item(analysis, whole.or(own.first())?)
}

fn function_at(analysis: &Analysis, at: Span) -> Option<Symbol> {
    match navigate::meaning(analysis, at)?.0 {
        Entity::Function(name) if !is_constructor(analysis, name) => Some(name),
        _ => None,
    }
}

/// The clause, `let` or register whose own name is at `at`. It makes calls apart from any other.
fn part_at(analysis: &Analysis, at: Span) -> Option<&Decl> {
    let (it, decl) = resolve::occurrence_at(analysis, at)?;
    let is_part = match it.entity {
        Entity::Function(_) => is_clause(decl),
        entity => matches!(entity, Entity::Value(_)) && has_code(decl),
    };
    (is_part && it.role == Role::Definition).then_some(decl)
}

pub fn prepare(analysis: &Analysis, at: Span) -> Option<Vec<CallHierarchyItem>> {
    let found = match part_at(analysis, at) {
        Some(decl) => item(analysis, decl),
        None => function_item(analysis, function_at(analysis, at)?),
    };
    Some(vec![found?])
}

/// `and f` repeats the name of a function, and is no call.
fn is_call(analysis: &Analysis, it: &Occurrence, decl: &Decl) -> bool {
    let before = analysis
        .text(Span {
            end: it.span.start,
            ..decl.span
        })
        .trim_end();
    let repeats = before
        .strip_suffix("and")
        .is_some_and(|it| !it.ends_with(super::tokens::is_name_part));
    has_code(decl) && !it.role.declares() && !repeats
}

pub fn incoming(analysis: &Analysis, at: Span) -> Option<Vec<CallHierarchyIncomingCall>> {
    let name = function_at(analysis, at)?;
    let mut uses = navigate::occurrences_of(analysis, Entity::Function(name));
    uses.extend(navigate::indirect_uses(analysis, name));
    uses.retain(|(it, decl)| is_call(analysis, it, decl));
    uses.sort_by_key(|(it, decl)| (analysis.place(decl), it.span));
    let callers = uses
        .chunk_by(|a, b| std::ptr::eq(a.1, b.1))
        .filter_map(|uses| {
            Some(CallHierarchyIncomingCall {
                from: item(analysis, uses[0].1)?,
                from_ranges: uses.iter().map(|it| analysis.range(it.0.span)).collect(),
            })
        });
    Some(callers.collect())
}

pub fn outgoing(analysis: &Analysis, at: Span) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let decls = match part_at(analysis, at) {
        Some(decl) => vec![decl],
        None => own_decls(analysis, function_at(analysis, at)?),
    };
    let mut callees = IndexMap::<Symbol, Vec<Range>>::new();
    for decl in decls.into_iter().filter(|it| has_code(it)) {
        let insight = Insight::of(analysis, decl, decl.span);
        for it in resolve::occurrences(analysis, decl) {
            let Entity::Function(written) = it.entity else {
                continue;
            };
            let is_overload = analysis.env().overloads.contains_key(&written);
            let chosen = insight
                .as_ref()
                .filter(|_| is_overload)
                .and_then(|all| navigate::chosen(all, analysis, it.span));
            if let Entity::Function(name) = chosen.unwrap_or(it.entity)
                && is_call(analysis, &it, decl)
                && !is_constructor(analysis, name)
            {
                // The protocol has only ranges in the caller's own file, and clauses may lie in others.
                let is_here = analysis.current(it.span).file == analysis.current(at).file;
                callees
                    .entry(name)
                    .or_default()
                    .extend(is_here.then(|| analysis.range(it.span)));
            }
        }
    }
    let call = |(name, from_ranges)| {
        Some(CallHierarchyOutgoingCall {
            to: function_item(analysis, name)?,
            from_ranges,
        })
    };
    Some(
        Vec::from_iter(callees)
            .into_par_iter()
            .filter_map(call)
            .collect(),
    )
}
