//! Blocks: statements in order, each adding names or facts for those after it.

use super::Context;
use super::expr::expected_because;
use crate::logic::Sort;
use crate::refine::failure::{Checked, Failure, failure, phrase};
use crate::refine::term::{Expr, ExprKind, Pattern, PatternKind, Probe, Statement};
use crate::refine::ty::Type;
use crate::solve::Origin;
use crate::source::Span;

impl Context<'_, '_> {
    pub(super) fn block(
        &mut self,
        statements: &[Statement],
        expected: Option<&Type>,
        span: Span,
    ) -> Checked<Type> {
        let mark = self.mark();
        let (last, leading) = match statements {
            [leading @ .., Statement::Do(last)] if !matches!(last.kind, ExprKind::Assign(..)) => {
                (Some(last), leading)
            }
            _ => (None, statements),
        };
        leading
            .iter()
            .try_for_each(|statement| self.statement(statement).map_err(Failure::settled))?;
        let ty = match (last, expected) {
            (Some(last), Some(expected)) => {
                self.check(last, expected).map(|()| expected.clone())?
            }
            (Some(last), None) => self.synth(last)?,
            (None, _) => {
                let unit = self.common.unit.clone();
                if let Some(expected) = expected {
                    let end = match statements.last() {
                        Some(Statement::Do(last)) => last.span,
                        _ => span,
                    };
                    self.subsume(&unit, expected, end)?;
                }
                unit
            }
        };
        self.unbind(mark);
        if expected.is_none() && !self.mentions_new_ghost(&ty, mark) {
            self.leave(mark);
        }
        Ok(ty)
    }

    fn statement(&mut self, statement: &Statement) -> Checked<()> {
        let expr = match statement {
            Statement::Let(pattern, value) => return self.bind_let(pattern, value),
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
        let unit = self.common.unit.clone();
        let outcome = match &expr.kind {
            ExprKind::Assign(place, value) if self.declares(place)? => {
                if self.env.dialect.strict_var {
                    let undeclared =
                        failure!(BadAssignment, place.span, "this variable is not declared");
                    self.recover(Err(undeclared
                        .help(phrase!("declare it with `var`, as `--strict-var` requires"))))?;
                }
                return self.declare(place, value);
            }
            ExprKind::Assign(place, value) => self.update(place, value),
            // What it would have established is missed by what follows, so there is no going on.
            ExprKind::Assert(condition, message) => {
                return self.assertion(condition, message.as_deref());
            }
            ExprKind::Probe(probe) if matches!(**probe, Probe::Assume(_)) => {
                if let Probe::Assume(written) = &**probe {
                    let fact = self.resolve_term(written, Sort::Bool)?;
                    self.assume(fact, Origin::Assertion, expr.span);
                }
                return Ok(());
            }
            ExprKind::If(parts) if leaves_early(&parts[1]) => {
                let condition = self.check_if(parts, &unit, expr.span)?;
                self.assume(condition.negated(), Origin::EarlyExit, parts[0].span);
                Ok(())
            }
            _ => self.check(expr, &unit),
        };
        self.recover(outcome)
    }

    /// LETBIND_CHECK and LETBIND_INFER. An annotation is all that is remembered of the value.
    pub fn bind_let(&mut self, pattern: &Pattern, value: &Expr) -> Checked<()> {
        let ty = match &pattern.kind {
            PatternKind::Ascribe(inner, written) => {
                let ty = self.resolve_type(written)?;
                let outcome = self
                    .check(value, &ty)
                    .map_err(|failure| expected_because(failure, written.span, &ty));
                self.recover(outcome)?;
                self.note_type(pattern, &ty);
                self.cover_let(inner, &ty);
                return self.bind_pattern(inner, &ty);
            }
            _ => self.synth(value)?,
        };
        let opened = self.open_value(&ty, value);
        self.cover_let(pattern, &opened);
        self.bind_pattern(pattern, &opened)
    }

    pub(super) fn assertion(&mut self, condition: &Expr, message: Option<&Expr>) -> Checked<()> {
        let holds = self.condition(condition)?;
        if let Some(message) = message {
            let string = self.common.string.clone();
            self.check(message, &string).map_err(Failure::settled)?;
        }
        self.assume(holds, Origin::Assertion, condition.span);
        Ok(())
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
