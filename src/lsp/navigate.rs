//! From a name to its declaration, its definitions and its uses.

use super::analysis::{Analysis, extent};
use super::insight::Insight;
use super::resolve::{self, Entity, Occurrence, Role};
use crate::refine::env::{self, Overloaded};
use crate::refine::term::Decl;
use crate::source::{Span, Symbol};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location};
use rayon::prelude::*;

/// Occurrences, each with the declaration that holds it.
pub type Found<'a> = Vec<(Occurrence, &'a Decl)>;

/// Every occurrence of `entity`, in the order that they are read.
/// A field whose owner is not known matches that field of any owner.
pub fn occurrences_of(analysis: &Analysis, entity: Entity) -> Found<'_> {
    occurrences_in(analysis, entity, |_| true)
}

fn occurrences_in(
    analysis: &Analysis,
    entity: Entity,
    is_wanted: impl Fn(&Decl) -> bool + Sync,
) -> Found<'_> {
    let decls: Vec<_> = match entity {
        Entity::Local(span) => analysis.decls_at(span).collect(),
        _ => analysis.decls().collect(),
    };
    let word = entity.name().map_or("", Symbol::as_str);
    let is_it = |it: &Occurrence| match (entity, it.entity) {
        (Entity::Field(None, wanted), Entity::Field(_, found)) => wanted == found,
        _ => it.entity == entity,
    };
    let mut found: Vec<_> = (decls.into_par_iter())
        .filter(|decl| is_wanted(decl) && analysis.text(extent(decl)).contains(word))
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

/// The function that a use of an overload resolves to.
pub fn chosen(insight: &Insight<'_>, analysis: &Analysis, name: Span) -> Option<Entity> {
    let (env, function) = (analysis.env(), insight.callee(name)?);
    Some(match env.signature(function).role {
        env::Role::Accessor { bitfield, .. } => {
            Entity::Field(Some(bitfield), env.written_name(function))
        }
        _ => Entity::Function(env.written_name(function)),
    })
}

/// What the name under the cursor means there: for an overload, the member that was chosen.
pub fn meaning(analysis: &Analysis, at: Span) -> Option<(Entity, Occurrence, &Decl)> {
    let (it, decl) = resolve::occurrence_at(analysis, at)?;
    let member = match it.entity {
        Entity::Function(name) if analysis.env().overloads.contains_key(&name) => {
            Insight::of(analysis, decl, at).and_then(|insight| chosen(&insight, analysis, it.span))
        }
        _ => None,
    };
    Some((member.unwrap_or(it.entity), it, decl))
}

/// The uses of overloads that resolve to `function`.
pub fn indirect_uses(analysis: &Analysis, function: Symbol) -> Found<'_> {
    let env = analysis.env();
    let is_it = |member: &(Overloaded, _)| matches!(member.0, Overloaded::Function(id) if env.written_name(id) == function);
    let overloads = env
        .overloads
        .iter()
        .filter(|it| *it.0 != function && it.1.iter().any(is_it));
    let uses: Vec<_> = overloads
        .flat_map(|it| occurrences_of(analysis, Entity::Function(*it.0)))
        .collect();
    let chosen_in_decls = uses
        .par_chunk_by(|a, b| std::ptr::eq(a.1, b.1))
        .flat_map_iter(|uses| {
            let insight = Insight::of(analysis, uses[0].1, uses[0].1.span);
            uses.iter().copied().filter(move |it| {
                let member = insight
                    .as_ref()
                    .and_then(|all| chosen(all, analysis, it.0.span));
                member == Some(Entity::Function(function))
            })
        });
    chosen_in_decls.collect()
}

/// From a definition itself, it goes on to the clauses that are about it, or else to its `val`.
pub fn definitions(analysis: &Analysis, at: Span) -> Vec<Location> {
    let roles = |role| match role {
        Role::Definition => [Role::Head, Role::Signature],
        _ => [Role::Definition, Role::Signature],
    };
    let found = meaning(analysis, at).map(|(entity, it, _)| {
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
    let wanted = all.filter(|it| with_own || !it.role.declares());
    let mut spans: Vec<_> = wanted.map(|it| it.span).collect();
    if let Entity::Function(name) = occurrence.entity {
        spans.extend(indirect_uses(analysis, name).iter().map(|it| it.0.span));
    }
    locations(analysis, spans)
}

/// The occurrences in the same file of the name under the cursor.
pub fn highlights(analysis: &Analysis, at: Span) -> Option<Vec<DocumentHighlight>> {
    let (own, _) = resolve::occurrence_at(analysis, at)?;
    let file = analysis.current(at).file;
    let is_here = |decl: &Decl| analysis.current(decl.span).file == file;
    let highlight = |(it, _): &(Occurrence, _)| DocumentHighlight {
        range: analysis.range(it.span),
        kind: Some(match (it.entity, it.role) {
            (Entity::Function(_) | Entity::Type(_) | Entity::TypeVariable(..), _) => {
                DocumentHighlightKind::TEXT
            }
            (_, Role::Use | Role::Head) => DocumentHighlightKind::READ,
            _ => DocumentHighlightKind::WRITE,
        }),
    };
    Some(
        occurrences_in(analysis, own.entity, is_here)
            .iter()
            .map(highlight)
            .collect(),
    )
}
