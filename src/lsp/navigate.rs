//! From a name to its declaration, its definitions and its uses.

use super::analysis::Analysis;
use super::resolve::{self, Entity, Occurrence, Role};
use crate::refine::term::Decl;
use crate::source::Span;
use lsp_types::Location;
use rayon::prelude::*;

/// Occurrences, each with the declaration that holds it.
pub type Found<'a> = Vec<(Occurrence, &'a Decl)>;

/// Every occurrence of `entity`, in the order that they are read.
/// A field whose owner is not known matches that field of any owner.
pub fn occurrences_of(analysis: &Analysis, entity: Entity) -> Found<'_> {
    let (decls, word): (Vec<_>, _) = match entity {
        Entity::Local(span) => (analysis.decls_at(span).collect(), ""),
        Entity::Value(name)
        | Entity::Function(name)
        | Entity::Type(name)
        | Entity::TypeVariable(_, name)
        | Entity::Field(_, name) => (analysis.decls().collect(), name.as_str()),
    };
    let is_it = |it: &Occurrence| match (entity, it.entity) {
        (Entity::Field(None, wanted), Entity::Field(_, found)) => wanted == found,
        _ => it.entity == entity,
    };
    let mut found: Vec<_> = (decls.into_par_iter())
        .filter(|decl| analysis.text(decl.span).contains(word))
        .flat_map_iter(|decl| {
            resolve::occurrences(analysis, decl)
                .into_iter()
                .filter(is_it)
                .map(move |it| (it, decl))
        })
        .collect();
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|it| seen.insert(it.0.span));
    found
}

fn with_role(all: &[(Occurrence, &Decl)], role: Role) -> Vec<Span> {
    all.iter()
        .filter(|it| it.0.role == role)
        .map(|it| it.0.span)
        .collect()
}

/// The places of the first of `roles` that `entity` has any of.
fn first_of(analysis: &Analysis, entity: Entity, roles: [Role; 2]) -> Vec<Span> {
    let all = occurrences_of(analysis, entity);
    let mut places = roles.into_iter().map(|role| with_role(&all, role));
    places.find(|it| !it.is_empty()).unwrap_or_default()
}

fn locations(analysis: &Analysis, spans: Vec<Span>) -> Vec<Location> {
    spans
        .into_iter()
        .filter_map(|it| analysis.location(it))
        .collect()
}

/// What the name under the cursor means there.
pub fn meaning(analysis: &Analysis, at: Span) -> Option<(Entity, Occurrence)> {
    let (occurrence, _) = resolve::occurrence_at(analysis, at)?;
    Some((occurrence.entity, occurrence))
}

/// From a definition itself, it goes on to the clauses that are about it, or else to its `val`.
pub fn definitions(analysis: &Analysis, at: Span) -> Vec<Location> {
    let roles = |role| match role {
        Role::Definition => [Role::Head, Role::Signature],
        _ => [Role::Definition, Role::Signature],
    };
    let found = meaning(analysis, at).map(|(entity, it)| {
        match first_of(analysis, entity, roles(it.role)) {
            none if none.is_empty() && it.role == Role::Definition => vec![it.span],
            spans => spans,
        }
    });
    locations(analysis, found.unwrap_or_default())
}

pub fn declarations(analysis: &Analysis, at: Span) -> Vec<Location> {
    let found = meaning(analysis, at)
        .map(|it| first_of(analysis, it.0, [Role::Signature, Role::Definition]));
    locations(analysis, found.unwrap_or_default())
}

/// The scattered clauses for a constructor or a member, or those of a function.
pub fn clauses(analysis: &Analysis, at: Span) -> Vec<Location> {
    let found =
        meaning(analysis, at).map(|it| first_of(analysis, it.0, [Role::Head, Role::Definition]));
    locations(analysis, found.unwrap_or_default())
}

pub fn references(analysis: &Analysis, at: Span, with_own: bool) -> Vec<Location> {
    let Some((occurrence, _)) = resolve::occurrence_at(analysis, at) else {
        return Vec::new();
    };
    let all = occurrences_of(analysis, occurrence.entity)
        .into_iter()
        .map(|it| it.0);
    let wanted = all.filter(|it| with_own || matches!(it.role, Role::Use | Role::Head));
    locations(analysis, wanted.map(|it| it.span).collect())
}
