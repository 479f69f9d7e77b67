//! Ghosts: making and naming them, opening existentials into them, and packing them again.

use super::context::{Context, Mark};
use crate::base::{Con, Shape, TypeVar};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::term::{Expr, ExprKind};
use crate::refine::ty::{Form, Ghost, GhostRole, Substitution, Type};
use crate::solve::{Naming, Origin};
use crate::source::{Name, Span, Symbol};

pub fn reserved_ghosts(span: Span) -> Vec<Ghost> {
    ["'n", "'p"]
        .map(|name| Ghost {
            name: Symbol::new(name),
            role: GhostRole::Written,
            span,
        })
        .into()
}

/// The ghosts of the environment, followed by those of one body.
pub(super) struct GhostTable<'e> {
    pub global: &'e [Ghost],
    pub own: Vec<Ghost>,
}

impl GhostTable<'_> {
    fn get(&self, var: Var) -> &Ghost {
        self.global
            .get(var.index())
            .unwrap_or_else(|| &self.own[var.index() - self.global.len()])
    }
}

impl Naming for GhostTable<'_> {
    fn name(&self, var: Var) -> String {
        let ghost = self.get(var);
        match ghost.role {
            GhostRole::Written | GhostRole::Value | GhostRole::Result => ghost.name.to_string(),
            GhostRole::Length | GhostRole::ResultLength => format!("length_of_{}", ghost.name),
        }
    }
}

impl Context<'_, '_> {
    pub(super) fn next_ghost(&self) -> usize {
        self.ghosts.global.len() + self.ghosts.own.len()
    }

    pub fn ghost(&self, var: Var) -> &Ghost {
        self.ghosts.get(var)
    }

    pub fn fresh(&mut self, sort: Sort, ghost: Ghost) -> Var {
        self.ghosts.own.push(ghost);
        Var::new(self.next_ghost() - 1, sort)
    }

    pub(super) fn fresh_result(&mut self, sort: Sort, span: Span) -> Var {
        self.fresh(
            sort,
            Ghost {
                name: self.common.value,
                role: GhostRole::Result,
                span,
            },
        )
    }

    pub(super) fn fresh_type_var(&mut self, name: Name) -> TypeVar {
        let var = self.fresh(
            Sort::Int,
            Ghost {
                name: name.symbol,
                role: GhostRole::Written,
                span: name.span,
            },
        );
        TypeVar {
            id: var.index() as u32,
            name: name.symbol,
        }
    }

    /// Gives a ghost that has no name of the user's a better one.
    pub(super) fn rename_ghost(&mut self, term: &Term, name: Name, role: GhostRole) {
        if let Term::Var(var) = term
            && let Some(own) = var.index().checked_sub(self.ghosts.global.len())
            && matches!(
                self.ghosts.own[own].role,
                GhostRole::Result | GhostRole::ResultLength
            )
        {
            self.ghosts.own[own] = Ghost {
                name: name.symbol,
                role,
                span: name.span,
            };
        }
    }

    pub(super) fn name_ghost_after(&mut self, ty: &Type, name: Name) {
        if let Some(value) = ty.index_of(Con::Int).or_else(|| ty.index_of(Con::Bool)) {
            self.rename_ghost(value, name, GhostRole::Value);
        } else if let Some(length) = ty.length() {
            self.rename_ghost(length, name, GhostRole::Length);
        }
    }

    /// The lowest number that a ghost made by the work since `mark` can have.
    pub(super) fn first_ghost_since(&self, mark: Mark) -> usize {
        self.replays[mark.replays..]
            .iter()
            .copied()
            .fold(mark.ghosts, usize::min)
    }

    pub(super) fn mentions_new_ghost(&self, ty: &Type, mark: Mark) -> bool {
        let first = self.first_ghost_since(mark);
        first < self.next_ghost() && ty.any_var(&mut |var| var.index() >= first)
    }

    /// Replaces the existential binders of a value's type by fresh ghosts, and assumes their constraints.
    pub fn open(&mut self, ty: &Type, span: Span) -> Type {
        self.open_as(
            ty,
            Name {
                symbol: self.common.value,
                span,
            },
        )
    }

    pub(super) fn open_value(&mut self, ty: &Type, expr: &Expr) -> Type {
        let symbol = match &expr.kind {
            ExprKind::Name(symbol) => *symbol,
            ExprKind::Call(name, _) | ExprKind::Field(_, name) => name.symbol,
            _ => self.common.value,
        };
        let opened = self.open_as(
            ty,
            Name {
                symbol,
                span: expr.span,
            },
        );
        self.note_type(expr, &opened);
        opened
    }

    fn open_as(&mut self, ty: &Type, hint: Name) -> Type {
        match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let mut renaming = Substitution::default();
                for &bound in &ghosts.vars {
                    let is = |term: Option<&Term>| term == Some(&Term::Var(bound));
                    let ghost = if is(body.index_of(Con::Int)) || is(body.index_of(Con::Bool)) {
                        Ghost {
                            name: hint.symbol,
                            role: GhostRole::Result,
                            span: hint.span,
                        }
                    } else if is(body.length()) {
                        Ghost {
                            name: hint.symbol,
                            role: GhostRole::ResultLength,
                            span: hint.span,
                        }
                    } else {
                        *self.ghost(bound)
                    };
                    renaming
                        .terms
                        .push((bound, self.fresh(bound.sort(), ghost).into()));
                }
                self.assume(renaming.term(&ghosts.constraint), Origin::Type, hint.span);
                self.open_as(&renaming.ty(body), hint)
            }
            Shape::Tuple(parts) if ty.is_packed() => Type::new(Shape::Tuple(
                parts.iter().map(|part| self.open_as(part, hint)).collect(),
            )),
            _ => ty.clone(),
        }
    }

    /// Binds the ghosts made since `mark` in an existential, with the facts that speak of them.
    pub(super) fn pack(&self, ty: &Type, mark: Mark) -> Type {
        let first = self.first_ghost_since(mark);
        let mut vars = Vec::new();
        let add = |var: Var, vars: &mut Vec<Var>| {
            if var.index() >= first && !vars.contains(&var) {
                vars.push(var);
            }
        };
        ty.any_var(&mut |var| {
            add(var, &mut vars);
            false
        });
        if vars.is_empty() {
            return ty.clone();
        }
        let mut facts: Vec<&Term> = self
            .facts_since(mark)
            .iter()
            .flat_map(|fact| fact.term.conjuncts())
            .collect();
        let mut kept = Vec::new();
        while let Some(at) = facts
            .iter()
            .position(|fact| fact.any_var(&mut |var| vars.contains(&var)))
        {
            let fact = facts.remove(at);
            fact.each_var(|var| add(var, &mut vars));
            kept.push(fact.clone());
        }
        Type::exists(vars, Term::new(Op::And, kept), Form::General, ty.clone())
    }
}
