//! Blocks: statements in order, each adding names or facts for those after it.

use super::Inference;
use super::coverage::Coverage;
use super::expr::expected_because;
use super::leeway::Excuse;
use crate::logic::Sort;
use crate::refine::failure::{Checked, Failure, Space, failure, phrase};
use crate::refine::lowered::Operation;
use crate::refine::term::{
    Expr, ExprKind, Pattern, PatternKind, Place, PlaceKind, Probe, Statement,
};
use crate::refine::ty::Type;
use crate::refine::typed::Typed;
use crate::refine::typed::{self, ExprId};
use crate::solve::Origin;
use crate::source::{Name, Span};

impl Inference<'_, '_> {
    pub(super) fn block(
        &mut self,
        statements: &[Statement],
        expected: Option<&Type>,
        span: Span,
    ) -> Checked<Typed> {
        let mark = self.mark();
        let (last, leading) = match statements {
            [leading @ .., Statement::Do(last)] if !matches!(last.kind, ExprKind::Assign(..)) => {
                (Some(last), leading)
            }
            _ => (None, statements),
        };
        let mut typed = Vec::with_capacity(leading.len());
        for statement in leading {
            let before = self.mark();
            match self.statement(statement) {
                Ok(statement) => typed.push(statement),
                Err(failure) => {
                    self.leave(before);
                    self.lose_statement(statement, failure)
                        .map_err(Failure::settled)?;
                }
            }
        }
        let (ty, last) = match (last, expected) {
            (Some(last), Some(expected)) => {
                let id = self
                    .check(last, expected)
                    .map_err(|it| self.leeway.excused(it))?;
                (expected.clone(), Some(id))
            }
            (Some(last), None) => {
                let Typed { ty, id } = self.synth(last).map_err(|it| self.leeway.excused(it))?;
                (ty, Some(id))
            }
            (None, _) => {
                let unit = Type::unit();
                if let Some(expected) = expected {
                    let end = match statements.last() {
                        Some(Statement::Do(last)) => last.span,
                        _ => span,
                    };
                    self.reasoner.subsume(&unit, expected, end)?;
                }
                (unit, None)
            }
        };
        self.unbind(mark);
        if expected.is_none() && !self.reasoner.mentions_new_ghost(&ty, mark.point) {
            self.leave(mark);
        }
        let id = self.tree.add(typed::ExprKind::Block(typed, last), span);
        Ok(Typed { ty, id })
    }

    /// Records a statement's failure, and stands in for what it would have bound or established.
    fn lose_statement(&mut self, statement: &Statement, failure: Failure) -> Checked<()> {
        self.recover(Err(failure))?;
        match statement {
            Statement::Let(pattern, _) => self.lose_pattern(pattern),
            Statement::Var(place, _) => self.lose_place(place),
            Statement::Do(expr) => match &expr.kind {
                ExprKind::Assign(place, _) if self.declares(place).unwrap_or(false) => {
                    self.lose_place(place);
                }
                ExprKind::Assert(test, _) => self.excuse_after(test),
                ExprKind::Probe(it) if matches!(**it, Probe::Assume(_)) => {
                    self.leeway.excuses.push(Excuse::Open)
                }
                _ => {}
            },
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement) -> Checked<typed::Statement> {
        let expr = match statement {
            Statement::Let(pattern, value) => {
                let ((_, pattern), value) = self.bind_let(pattern, value)?;
                return Ok(typed::Statement::Let(pattern, value));
            }
            Statement::Var(place, value) if self.declares(place)? => {
                return self.declare(place, value);
            }
            Statement::Var(place, _) => {
                return Err(failure!(
                    BadAssignment,
                    place.span,
                    "`var` declares a new variable, but this one exists"
                )
                .help(phrase!("leave out `var` to assign to it")));
            }
            Statement::Do(expr) => expr,
        };
        let unit = Type::unit();
        match &expr.kind {
            ExprKind::Assign(place, value) if self.declares(place)? => {
                if self.env.dialect.strict_var {
                    self.recover(Err(self.undeclared(place)))?;
                }
                self.declare(place, value)
            }
            ExprKind::Assign(place, value) => self.update(place, value, true, expr.span),
            ExprKind::Assert(condition, message) => {
                let assertion = self.assertion(condition, message.as_deref(), expr.span)?;
                Ok(typed::Statement::Establish(assertion))
            }
            ExprKind::Probe(probe) if matches!(**probe, Probe::Assume(_)) => {
                let (Probe::Assume(written)
                | Probe::Proves(_, written)
                | Probe::Checks(_, _, written)) = &**probe;
                let fact = self.resolver().resolve_term(written, Sort::Bool)?;
                self.reasoner
                    .assume(fact.clone(), Origin::Assertion, expr.span);
                let assumption = self.tree.apply(Operation::Assume(fact), [], expr.span);
                Ok(typed::Statement::Establish(assumption))
            }
            ExprKind::If(parts) if leaves_early(&parts[1]) => {
                let (condition, id) = self.check_if(parts, &unit, expr.span)?;
                match condition {
                    Some(it) => {
                        self.reasoner
                            .assume(it.negated(), Origin::EarlyExit, parts[0].span)
                    }
                    None => self.excuse_after(&parts[0]),
                }
                Ok(typed::Statement::Establish(id))
            }
            _ => self.check(expr, &unit).map(typed::Statement::Do),
        }
    }

    fn undeclared(&self, place: &Place) -> Failure {
        match place.kind {
            PlaceKind::Name(symbol) if self.env.values.contains_key(&symbol) => self.env.unknown(
                Name {
                    symbol,
                    span: place.span,
                },
                Space::Value,
            ),
            _ => failure!(BadAssignment, place.span, "this variable is not declared")
                .help(phrase!("declare it with `var`, as `--strict-var` requires")),
        }
    }

    /// An annotation is all that is remembered of the value.
    pub fn bind_let(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
    ) -> Checked<((Type, typed::Pattern), ExprId)> {
        let (pattern, Typed { ty, id }) = match &pattern.kind {
            PatternKind::Ascribe(inner, written) => {
                let ty = self.resolver().resolve_type(written)?;
                let outcome = self
                    .check(value, &ty)
                    .map_err(|failure| expected_because(failure, written.span, &ty));
                let id = self.recover_expr(outcome, value.span)?;
                let id = self.tree.ascribe(id, &ty);
                (&**inner, Typed { ty, id })
            }
            _ => (pattern, self.synth_open(value)?),
        };
        Coverage::new(self).cover_let(pattern, &ty);
        Ok((self.bind_pattern(pattern, &ty)?, id))
    }

    pub(super) fn assertion(
        &mut self,
        condition: &Expr,
        message: Option<&Expr>,
        span: Span,
    ) -> Checked<ExprId> {
        let (holds, id) = self.condition(condition)?;
        let message = message.map(|it| self.check(it, &Type::string()));
        let message = message.transpose().map_err(Failure::settled)?;
        self.reasoner
            .assume(holds, Origin::Assertion, condition.span);
        Ok(self
            .tree
            .apply(Operation::Assert, [id].into_iter().chain(message), span))
    }
}

/// Whether control never passes the end of `branch`.
fn leaves_early(branch: &Expr) -> bool {
    match &branch.kind {
        ExprKind::Throw(_) | ExprKind::Return(_) | ExprKind::Exit(_) => true,
        ExprKind::Block(statements) => {
            matches!(statements.last(), Some(Statement::Do(last)) if leaves_early(last))
        }
        _ => false,
    }
}
