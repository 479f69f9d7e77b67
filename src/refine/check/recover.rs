//! Going on after a failure, without reporting what only follows from it.
//!
//! Nothing here is done during an attempt, so the failure that others follow from is on record.

use super::Inference;
use super::leeway::Excuse;
use crate::logic::Term;
use crate::refine::env::Value;
use crate::refine::failure::{Checked, Failure};
use crate::refine::term::{Arm, Expr, ExprKind, Pattern, PatternKind, Place, PlaceKind};
use crate::refine::ty::Type;
use crate::refine::typed::ExprId;
use crate::refine::walk::Node;
use crate::source::{Name, Span};

impl Inference<'_, '_> {
    /// Records a failure and goes on, so that one run finds more, unless this is only an attempt.
    pub(super) fn recover(&mut self, outcome: Checked<()>) -> Checked<()> {
        match outcome {
            Err(failure) if self.leeway.may_go_on() => {
                let failure = self.leeway.excused(failure);
                self.notes.error(failure);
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

    /// Excuses, to the end of this scope, what a `test` that is in error might have allowed.
    pub(super) fn excuse_after(&mut self, test: &Expr) {
        for node in Node::Expr(test).descendants() {
            let Node::Expr(expr) = node else { continue };
            let symbol = match expr.kind {
                ExprKind::Name(symbol) => symbol,
                ExprKind::SizeOf(_) | ExprKind::Constraint(_) => {
                    self.leeway.excuses.push(Excuse::All);
                    continue;
                }
                _ => continue,
            };
            let global = self.env.values.get(&symbol).map(|it| &it.item);
            let ty = match (self.scope.local(symbol), global) {
                (Some((_, local)), _) if !local.is_lost => local.ty.clone(),
                (None, Some(Value::Let { ty, .. })) => ty.clone(),
                (None, Some(_)) => continue,
                _ => {
                    self.leeway.excuses.push(Excuse::Open);
                    continue;
                }
            };
            if matches!(ty.value(), Some(Term::Int(_) | Term::Bool(_))) {
                self.leeway.excuses.push(Excuse::All);
            }
            ty.each_free_var(&mut |var| self.leeway.excuses.push(Excuse::About(var)));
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
            self.leeway.excuses.push(Excuse::Open);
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
            this.leeway.excuses.push(Excuse::All);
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
