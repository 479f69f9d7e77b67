//! Going on after a failure, without reporting what only follows from it.
//!
//! Nothing here is done during an attempt, so the failure that others follow from is on record.

use super::Inference;
use crate::logic::{Term, Var};
use crate::refine::env::{Env, TypeKind, Value, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem, Space};
use crate::refine::term::{Arm, Expr, ExprKind, Pattern, PatternKind, Place, PlaceKind};
use crate::refine::ty::Type;
use crate::refine::typed::ExprId;
use crate::refine::walk::Node;
use crate::source::{Name, Span};

/// The failed proofs that some code in error might have allowed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Doubt {
    About(Var),
    /// Those that are not plainly false. Unknown type variables too.
    Open,
    /// The code might have shown that this place is never reached.
    All,
}

impl Doubt {
    /// A top-level `constraint` that failed may have spoken of any abstract type.
    pub fn of_program(env: &Env<'_>, view: Viewpoint) -> Vec<Doubt> {
        if env.lost_constraint.is_none_or(|it| it >= view.clock) {
            return Vec::new();
        }
        let abstract_types = env.types.values().filter_map(|it| match it.item.kind {
            TypeKind::Abstract(var) => Some(Doubt::About(var)),
            _ => None,
        });
        abstract_types.collect()
    }
}

impl Inference<'_, '_> {
    /// Records a failure and goes on, so that one run finds more, unless this is only an attempt.
    pub(super) fn recover(&mut self, outcome: Checked<()>) -> Checked<()> {
        match outcome {
            Err(failure) if self.speculation == 0 && self.fuel > 0 => {
                let failure = self.excused(failure);
                self.note_error(failure);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// The same for an expression, which leaves a stand-in.
    pub(super) fn recover_expr(&mut self, outcome: Checked<ExprId>, span: Span) -> Checked<ExprId> {
        outcome.or_else(|failure| {
            self.recover(Err(failure))?;
            Ok(self.tree.unreachable(span))
        })
    }

    /// Silences a failure that is in doubt.
    pub(super) fn excused(&self, mut failure: Failure) -> Failure {
        let explains = |doubt: &Doubt| match (*doubt, failure.unproved()) {
            (Doubt::About(var), Some(why)) => {
                let facts = why.obligation.facts.iter().map(|fact| &fact.term);
                let mut terms = facts.chain([&why.obligation.goal]);
                terms.any(|term| term.any_var(&mut |it| it == var))
            }
            (Doubt::Open, Some(why)) => why.obligation.goal != Term::FALSE,
            (Doubt::All, Some(_)) => true,
            (Doubt::About(_), None) => false,
            (Doubt::Open | Doubt::All, None) => matches!(
                failure.problem,
                Problem::Unknown {
                    space: Space::TypeVariable,
                    ..
                }
            ),
        };
        if self.speculation == 0 && self.doubts.iter().any(explains) {
            failure.problem = Problem::Broken;
        }
        failure
    }

    /// Doubts, to the end of this scope, what a `test` that is in error might have established.
    pub(super) fn doubt(&mut self, test: &Expr) {
        for node in Node::Expr(test).descendants() {
            let Node::Expr(expr) = node else { continue };
            let symbol = match expr.kind {
                ExprKind::Name(symbol) => symbol,
                ExprKind::SizeOf(_) | ExprKind::Constraint(_) => {
                    self.doubts.push(Doubt::All);
                    continue;
                }
                _ => continue,
            };
            let global = self.env.values.get(&symbol).map(|it| &it.item);
            let ty = match (self.local(symbol), global) {
                (Some((_, local)), _) if !local.is_lost => local.ty.clone(),
                (None, Some(Value::Let { ty, .. })) => ty.clone(),
                (None, Some(_)) => continue,
                _ => {
                    self.doubts.push(Doubt::Open);
                    continue;
                }
            };
            if matches!(ty.value(), Some(Term::Int(_) | Term::Bool(_))) {
                self.doubts.push(Doubt::All);
            }
            ty.each_free_var(&mut |var| self.doubts.push(Doubt::About(var)));
        }
    }

    /// Binds the variables of a pattern that has no type.
    pub(super) fn lose_pattern(&mut self, pattern: &Pattern) {
        pattern.each_name(&mut |name| {
            if matches!(self.member(name), Ok(None)) {
                self.add_lost_local(name);
            }
        });
        let binds_types =
            |it| matches!(it, Node::Pattern(it) if matches!(it.kind, PatternKind::BindTypes(..)));
        if Node::Pattern(pattern).descendants().any(binds_types) {
            self.doubts.push(Doubt::Open);
        }
    }

    pub(super) fn lose_place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Name(symbol) => self.add_lost_local(Name {
                symbol: *symbol,
                span: place.span,
            }),
            PlaceKind::Ascribed(name, _) => self.add_lost_local(*name),
            PlaceKind::Tuple(parts) => parts.iter().for_each(|it| self.lose_place(it)),
            _ => {}
        }
    }

    /// Records the failure of what leads into some branches, and looks for other faults in them.
    pub(super) fn lose_head(
        &mut self,
        failure: Failure,
        span: Span,
        branches: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<ExprId> {
        self.recover(Err(failure))?;
        self.scoped(|this| {
            this.doubts.push(Doubt::All);
            branches(this)
        })?;
        Ok(self.tree.unreachable(span))
    }

    pub(super) fn look_into(&mut self, branch: &Expr, expected: &Type) -> Checked<()> {
        let outcome = self.check(branch, expected);
        self.recover(outcome.map(drop))
    }

    pub(super) fn look_into_arm(&mut self, arm: &Arm, expected: &Type) -> Checked<()> {
        self.scoped(|this| {
            this.lose_pattern(&arm.pattern);
            this.look_into(&arm.body, expected)
        })
    }
}
