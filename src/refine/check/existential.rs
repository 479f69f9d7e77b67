//! Opening existentials into ghosts, naming those, and packing them again.

use super::names::COMMON;
use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::reasoner::{Point, Reasoner};
use crate::refine::ty::{Form, Ghost, GhostRole, Substitution, Type};
use crate::refine::typed::Packed;
use crate::solve::Origin;
use crate::source::{Name, Span};
use std::ops::Range;

impl Reasoner<'_, '_> {
    pub(super) fn fresh_result(&mut self, sort: Sort, span: Span) -> Var {
        self.fresh(
            sort,
            Ghost {
                name: COMMON.value,
                role: GhostRole::Result,
                span,
            },
        )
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

    /// The lowest number that a ghost made by the work since `point` can have.
    pub(super) fn first_ghost_since(&self, point: Point) -> usize {
        self.replays[point.replays..]
            .iter()
            .copied()
            .fold(point.ghosts, usize::min)
    }

    pub(super) fn mentions_new_ghost(&self, ty: &Type, point: Point) -> bool {
        let first = self.first_ghost_since(point);
        first < self.next_ghost() && ty.any_var(&mut |var| var.index() >= first)
    }

    /// Replaces the existential binders of a value's type by fresh ghosts, and assumes their constraints.
    pub(super) fn open(&mut self, ty: &Type, span: Span) -> Type {
        self.open_as(
            ty,
            Name {
                symbol: COMMON.value,
                span,
            },
        )
    }

    /// The same, and gives the ghosts too.
    pub(super) fn open_to(&mut self, ty: &Type, span: Span) -> (Type, Range<u32>) {
        let first = self.next_ghost() as u32;
        let opened = self.open(ty, span);
        (opened, first..self.next_ghost() as u32)
    }

    pub(super) fn open_as(&mut self, ty: &Type, hint: Name) -> Type {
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

    /// Binds the ghosts made since `point` in an existential, with the facts that speak of them.
    pub(super) fn pack(&mut self, ty: &Type, point: Point) -> Packed {
        let (first, mut vars) = (self.first_ghost_since(point), Vec::new());
        if first < self.next_ghost() {
            ty.each_free_var(&mut |var| add_new(var, first, &mut vars));
        }
        let facts = self.facts_since(point).iter().filter(|_| !vars.is_empty());
        let mut facts: Vec<&Term> = facts.flat_map(|fact| fact.term.conjuncts()).collect();
        let mut kept = Vec::new();
        while let Some(at) = facts
            .iter()
            .position(|fact| fact.any_var(&mut |var| vars.contains(&var)))
        {
            let fact = facts.remove(at);
            fact.each_var(|var| add_new(var, first, &mut vars));
            kept.push(fact.clone());
        }
        self.quantify(vars, Term::new(Op::And, kept), ty)
    }

    /// The same, with every fact since `point`.
    pub(super) fn pack_all(&mut self, ty: &Type, point: Point) -> Packed {
        let facts = self.facts_since(point).iter().map(|it| it.term.clone());
        let (facts, mut vars) = (Term::new(Op::And, facts), Vec::new());
        ty.each_free_var(&mut |var| add_new(var, point.ghosts, &mut vars));
        facts.each_var(|var| add_new(var, point.ghosts, &mut vars));
        if vars.is_empty() && facts != Term::TRUE {
            // Packing is asked for by having a witness.
            let unused = self.fresh_result(Sort::Bool, self.facts_since(point)[0].span);
            let ty = Type::exists([unused], facts, Form::General, ty.clone());
            let witnesses = [Term::TRUE].into();
            return Packed { ty, witnesses };
        }
        self.quantify(vars, facts, ty)
    }

    /// The binders are new, because a variable may not be both a ghost and bound by a type.
    fn quantify(&mut self, vars: Vec<Var>, constraint: Term, ty: &Type) -> Packed {
        let witnesses = vars.iter().copied().map(Term::from).collect();
        if vars.is_empty() {
            let ty = ty.clone();
            return Packed { ty, witnesses };
        }
        let binders: Vec<Var> = (vars.iter())
            .map(|var| self.fresh(var.sort(), *self.ghost(*var)))
            .collect();
        let renaming = Substitution {
            terms: (vars
                .into_iter()
                .zip(binders.iter().copied().map(Term::from)))
            .collect(),
            types: Vec::new(),
        };
        let (constraint, body) = (renaming.term(&constraint), renaming.ty(ty));
        let ty = Type::exists(binders, constraint, Form::General, body);
        Packed { ty, witnesses }
    }
}

fn add_new(var: Var, first: usize, vars: &mut Vec<Var>) {
    if var.index() >= first && !vars.contains(&var) {
        vars.push(var);
    }
}
