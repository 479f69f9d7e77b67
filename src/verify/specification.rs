//! A checked specification as execution needs it, shared by all threads.

use crate::logic::Var;
use crate::refine::env::{BodyId, Entry, FunctionId, TypeDef, TypeKind, Value, Work};
use crate::refine::term::{Arm, Expr, MappingClauseKind, Order, Pattern};
use crate::refine::typing::Typing;
use crate::refine::{Checker, Env, Keep};
use crate::solve::{Options, Solver};
use crate::source::{Span, Symbol};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

pub struct Specification<'e> {
    pub env: &'e Env<'e>,
    pub(super) config: Option<&'e serde_json::Value>,
    pub(super) abstract_types: Vec<(Var, Symbol)>,
    /// For each ghost in the type of a top-level `let`, the first such `let`.
    pub(super) holders: FxHashMap<Var, Symbol>,
    /// A body is typed when execution first reaches it.
    typings: Vec<OnceLock<Option<Typing>>>,
    /// Apart from the checker's, so that typing a body again adds nothing to dumps or statistics.
    solver: Solver,
}

/// A clause of a function, or one direction of a clause of a mapping.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'e> {
    /// `None` for an arm of the body that is running.
    pub body: Option<BodyId>,
    pub pattern: &'e Pattern,
    pub guard: Option<&'e Expr>,
    pub result: Outcome<'e>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Outcome<'e> {
    Expr(&'e Expr),
    /// The other side of a two-way clause.
    Side(&'e Pattern),
}

impl<'e> Clause<'e> {
    pub fn of_arm(body: Option<BodyId>, arm: &'e Arm) -> Self {
        let (pattern, guard) = (&arm.pattern, arm.guard.as_ref());
        Self {
            body,
            pattern,
            guard,
            result: Outcome::Expr(&arm.body),
            span: pattern.span,
        }
    }
}

impl<'e> Specification<'e> {
    pub fn new(env: &'e Env<'e>, config: Option<&'e serde_json::Value>) -> Self {
        let abstract_of = |(name, entry): (&Symbol, &Entry<TypeDef>)| match entry.item.kind {
            TypeKind::Abstract(var) => Some((var, *name)),
            _ => None,
        };
        let mut abstract_types: Vec<_> = env.types.iter().filter_map(abstract_of).collect();
        abstract_types.sort_by_key(|it| it.0);
        let mut values: Vec<_> = env.values.iter().collect();
        values.sort_by_key(|(_, entry)| entry.clock);
        let mut holders = FxHashMap::default();
        for (name, entry) in values {
            if let Value::Let { ty, .. } = &entry.item {
                ty.any_var(&mut |var| {
                    holders.entry(var).or_insert(*name);
                    false
                });
            }
        }
        let typings = env.bodies().iter().map(|_| OnceLock::new()).collect();
        Self {
            env,
            config,
            abstract_types,
            holders,
            typings,
            solver: Solver::new(Options::default()),
        }
    }

    /// `None` if the body does not check.
    pub(super) fn typing(&self, body: BodyId) -> Option<&Typing> {
        let check = || {
            let keep = Keep {
                typing: true,
                ..Keep::default()
            };
            let report = Checker::new(self.env, &self.solver).check_body(self.env.body(body), keep);
            report.errors.is_empty().then_some(report.typing)
        };
        self.typings[body.index()].get_or_init(check).as_ref()
    }

    pub(super) fn is_increasing(&self) -> bool {
        self.env
            .order
            .as_ref()
            .is_some_and(|it| it.item == Order::Increasing)
    }

    /// The clauses of a function, or those that serve one direction of a mapping, in order.
    pub(super) fn clauses(&self, function: FunctionId, forwards: bool) -> Vec<Clause<'e>> {
        let mut found = Vec::new();
        for &id in &self.env.signature(function).bodies {
            let body = Some(id);
            match self.env.body(id).work {
                Work::Function(_, function) => {
                    found.extend(function.clauses.iter().map(|arm| Clause::of_arm(body, arm)))
                }
                Work::Clause(_, arm) => found.push(Clause::of_arm(body, arm)),
                Work::Mapping(_, clauses) => found.extend(clauses.iter().filter_map(|clause| {
                    let span = clause.span;
                    match (&clause.kind, forwards) {
                        (MappingClauseKind::Both(from, to), true)
                        | (MappingClauseKind::Both(to, from), false) => {
                            let (pattern, guard) = (&from.pattern, from.guard.as_ref());
                            Some(Clause {
                                body,
                                pattern,
                                guard,
                                result: Outcome::Side(&to.pattern),
                                span,
                            })
                        }
                        (MappingClauseKind::Forwards(arm), true)
                        | (MappingClauseKind::Backwards(arm), false) => Some(Clause {
                            span,
                            ..Clause::of_arm(body, arm)
                        }),
                        _ => None,
                    }
                })),
                _ => {}
            }
        }
        found
    }

    pub(super) fn kind_of(&self, name: Symbol) -> Option<&'e TypeKind> {
        Some(&self.env.types.get(&name)?.item.kind)
    }

    pub(super) fn field_index(&self, owner: Symbol, field: Symbol) -> Option<usize> {
        match self.kind_of(owner)? {
            TypeKind::Struct { fields, .. } => fields.iter().position(|it| it.0.symbol == field),
            _ => None,
        }
    }

    pub(super) fn members(
        &self,
        enumeration: Symbol,
    ) -> impl ExactSizeIterator<Item = Symbol> + use<'e> {
        let members = match self.kind_of(enumeration) {
            Some(TypeKind::Enum(members)) => &members[..],
            _ => &[],
        };
        members.iter().map(|it| it.0)
    }
}
