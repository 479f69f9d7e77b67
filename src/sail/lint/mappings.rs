//! A mapping clause that an earlier one hides in one direction.
//!
//! Patterns are compared by their shape alone. Encodings need more, and get it from `verify`.

use crate::base::Con;
use crate::logic::Int;
use crate::refine::env::{FunctionId, Role, TypeKind, Value, Work};
use crate::refine::finding::Finding;
use crate::refine::term::{Literal, MappingClause, MappingClauseKind, Pattern, PatternKind};
use crate::refine::ty::Type;
use crate::refine::walk::Node;
use crate::refine::{Env, Report};
use crate::source::{Code, Diagnostic, Sources, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// A clause is compared with no more than this many of those that start as it does.
const MOST_COMPARED: usize = 64;

/// What a pattern tests first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head<'p> {
    Anything,
    Named(Symbol),
    Number(&'p Int),
    Text(&'p str),
    Truth(bool),
    Other,
}

/// The pattern that a clause has for one direction, and whether it is free of a guard.
fn input(clause: &MappingClause, forwards: bool) -> Option<(&Pattern, bool)> {
    let (pattern, guard) =
        match (&clause.kind, forwards) {
            (MappingClauseKind::Both(side, _), true)
            | (MappingClauseKind::Both(_, side), false) => (&side.pattern, &side.guard),
            (MappingClauseKind::Forwards(arm), true)
            | (MappingClauseKind::Backwards(arm), false) => (&arm.pattern, &arm.guard),
            _ => return None,
        };
    Some((pattern, guard.is_none()))
}

/// The directions that are called, and both of each mapping that a two-way clause applies.
pub fn used_directions(env: &Env<'_>, reports: &[Report]) -> FxHashSet<FunctionId> {
    let called = (reports.iter().flat_map(|it| &it.findings)).filter_map(|it| match it {
        Finding::SuspectCall(id, _) => Some(*id),
        _ => None,
    });
    let mut used: FxHashSet<FunctionId> = called.collect();
    let clauses = env.bodies().iter().flat_map(|it| match it.work {
        Work::Mapping(_, clauses) => clauses,
        _ => &[],
    });
    for clause in clauses {
        let MappingClauseKind::Both(left, right) = &clause.kind else {
            continue;
        };
        for node in [left, right]
            .into_iter()
            .flat_map(|it| Node::Pattern(&it.pattern).descendants())
        {
            if let Node::Pattern(Pattern {
                kind: PatternKind::Apply(name, _),
                ..
            }) = node
                && let Some(id) = env.functions.get(&name.symbol)
                && let Role::Mapping {
                    forwards,
                    backwards,
                } = env.signature(*id).role
            {
                used.extend([forwards, backwards]);
            }
        }
    }
    used
}

pub fn lint(
    env: &Env<'_>,
    id: FunctionId,
    is_used: impl Fn(FunctionId) -> bool,
    sources: &Sources,
    found: &mut Vec<Diagnostic>,
) {
    let signature = env.signature(id);
    let Role::Mapping {
        forwards,
        backwards,
    } = signature.role
    else {
        return;
    };
    let clauses = signature
        .bodies
        .iter()
        .flat_map(|id| match env.body(*id).work {
            Work::Mapping(_, clauses) => clauses,
            _ => &[],
        });
    let clauses: Vec<&MappingClause> = clauses.collect();
    let types = [&signature.scheme.parameters[0], &signature.scheme.result];
    let hidden = [true, false].map(|forwards| hidden_by(env, &clauses, forwards));
    for (at, clause) in clauses.iter().enumerate() {
        let Some((side, earlier)) = (0..2).find_map(|side| Some((side, hidden[side][at]?))) else {
            continue;
        };
        let is_dead = hidden[1 - side][at].is_some() || input(clause, side == 1).is_none();
        let missing = unmentioned(env, &clauses, side == 0, types[side]);
        // Models map many to one on purpose: where they go only the other way, to give one value
        // several spellings in one list, to fold codes into members, and to share a constructor's code.
        let is_alias = types[1 - side].con() == Some(Con::String) && signature.bodies.len() == 1;
        let other_head = |clause| input(clause, side == 1).map(|it| head(env, it.0));
        let is_meant = || {
            is_alias
                || matches!(types[side].con(), Some(Con::Named(_)))
                || other_head(clause) == other_head(earlier)
                || !is_used([forwards, backwards][side])
        };
        if !is_dead && missing.is_none() && is_meant() {
            continue;
        }
        let pattern = input(clause, side == 0).map_or(clause.span, |it| it.0.span);
        let text = sources.text(pattern);
        let taken = match text.len() > 60 || text.contains('\n') {
            true => "what it would".into(),
            false => format!("`{text}`"),
        };
        let direction = if is_dead {
            ""
        } else {
            [" forwards", " backwards"][side]
        };
        let name = signature.name;
        let message = format!(
            "this clause of `{name}` is never used{direction}: an earlier one takes {taken}"
        );
        let help = match missing {
            Some(missing) => format!("no clause is for `{missing}`: was that meant?"),
            None if is_dead => "remove one of the two, or correct it".into(),
            None => {
                let other = ["backwards", "forwards"][side];
                format!("if it is meant only {other}, write it as `{other} pattern => value`")
            }
        };
        let warning = Diagnostic::warning(Code::RedundantCase, pattern, message);
        let hider = input(earlier, side == 0).map_or(earlier.span, |it| it.0.span);
        found.push(warning.also(hider, "taken here").help(help));
    }
}

/// For each clause, the earlier one that takes all that it would in this direction.
fn hidden_by<'p>(
    env: &Env<'_>,
    clauses: &[&'p MappingClause],
    forwards: bool,
) -> Vec<Option<&'p MappingClause>> {
    let mut earlier: FxHashMap<Head<'p>, Vec<(&Pattern, &MappingClause)>> = FxHashMap::default();
    let find = |clause: &&'p MappingClause| {
        let (pattern, is_unguarded) = input(clause, forwards)?;
        let head = head(env, pattern);
        let rivals =
            [head, Head::Anything].map(|it| earlier.get(&it).map_or(&[][..], Vec::as_slice));
        let hider = (rivals.into_iter().flatten())
            .find(|it| covers(env, it.0, pattern))
            .map(|it| it.1);
        let alike = earlier.entry(head).or_default();
        if is_unguarded && alike.len() < MOST_COMPARED {
            alike.push((pattern, clause));
        }
        hider
    };
    clauses.iter().map(find).collect()
}

fn bare(mut pattern: &Pattern) -> &Pattern {
    while let PatternKind::Ascribe(inner, _) | PatternKind::As(inner, _) = &pattern.kind {
        pattern = inner;
    }
    pattern
}

fn head<'p>(env: &Env<'_>, pattern: &'p Pattern) -> Head<'p> {
    match &bare(pattern).kind {
        PatternKind::Name(name) => match env.values.get(name).map(|it| &it.item) {
            Some(Value::Member { .. }) => Head::Named(*name),
            _ => Head::Anything,
        },
        PatternKind::Wild | PatternKind::Literal(Literal::Unit) => Head::Anything,
        PatternKind::Apply(name, _) => Head::Named(name.symbol),
        PatternKind::Literal(Literal::Int(value) | Literal::Bits { value, .. }) => {
            Head::Number(value)
        }
        PatternKind::Literal(Literal::Bool(value) | Literal::Bit(value)) => Head::Truth(*value),
        PatternKind::Literal(Literal::String(text)) => Head::Text(text),
        _ => Head::Other,
    }
}

/// Whether `first` matches every value that `second` does.
fn covers(env: &Env<'_>, first: &Pattern, second: &Pattern) -> bool {
    use PatternKind::*;
    let (a, b) = (head(env, first), head(env, second));
    match (&bare(first).kind, &bare(second).kind) {
        _ if a == Head::Anything => true,
        (Apply(_, first), Apply(_, second)) => a == b && covers(env, first, second),
        (Tuple(first), Tuple(second)) => {
            first.len() == second.len() && first.iter().zip(second).all(|(a, b)| covers(env, a, b))
        }
        _ => a == b && a != Head::Other,
    }
}

/// A member or constructor of `ty` that no clause takes in this direction.
fn unmentioned(
    env: &Env<'_>,
    clauses: &[&MappingClause],
    forwards: bool,
    ty: &Type,
) -> Option<Symbol> {
    let all: Vec<Symbol> = match &env.definition_of(ty)?.0.kind {
        TypeKind::Enum(members) => members.iter().map(|it| it.0).collect(),
        TypeKind::Union(cases) => cases
            .iter()
            .map(|it| env.signature(*it).name.symbol)
            .collect(),
        _ => return None,
    };
    let inputs = clauses.iter().filter_map(|it| input(it, forwards));
    let heads: FxHashSet<Head<'_>> = inputs.map(|it| head(env, it.0)).collect();
    all.into_iter()
        .find(|it| !heads.contains(&Head::Named(*it)))
}
