//! Control flow, and the facts that each path may assume.

use super::Context;
use super::context::Mark;
use super::coverage::Owner;
use super::expr::expected_because;
use super::operand::Operand;
use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term};
use crate::refine::env::Argument;
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::term::{
    Arm, Expr, ExprKind, For, Literal, Loop, Match, Order, TypeExpr, TypeExprKind,
};
use crate::refine::ty::{Ghost, GhostRole, Type};
use crate::solve::{Origin, Purpose};
use crate::source::{Name, Span, Symbol};

/// What one branch of an `if` gives, when no type is expected of it.
enum Branch {
    /// An integer, with the facts about the ghosts in it.
    Number {
        value: Term,
        facts: Term,
        is_own_ghost: bool,
        has_ghosts: bool,
    },
    Other(Type),
}

impl Context<'_, '_> {
    /// The term that is true exactly when the boolean `expr` is.
    pub(super) fn condition(&mut self, expr: &Expr) -> Checked<Term> {
        self.memoising(|this| this.truth_of(&mut Operand::all([expr])[0]))
            .map_err(Failure::settled)
    }

    pub(super) fn truth_of(&mut self, operand: &mut Operand<'_>) -> Checked<Term> {
        match (self.synth_operand(operand), operand.expr()) {
            (Ok(found), Some(expr)) if found.ty.con() == Some(Con::Bool) => {
                self.replay(&found);
                if let Some(truth) = self.open_value(&found.ty, expr).index_of(Con::Bool) {
                    return Ok(truth.clone());
                }
            }
            (Err(failure), _) if failure.is_settled => return Err(failure),
            _ => {}
        }
        let boolean = self.common.bool.clone();
        self.check_operand(operand, &boolean)?;
        let truth = Term::from(self.fresh_result(Sort::Bool, operand.span()));
        if let Some(expr) = operand.expr() {
            self.note_type(expr, &Type::indexed(Con::Bool, truth.clone()));
        }
        Ok(truth)
    }

    /// The value of an integer expression.
    pub(super) fn number(&mut self, expr: &Expr) -> Checked<Term> {
        let ty = self.synth(expr)?;
        self.open_value(&ty, expr)
            .index_of(Con::Int)
            .cloned()
            .ok_or_else(|| {
                Failure::new(
                    expr.span,
                    Problem::Mismatch {
                        found: ty,
                        expected: self.common.int.clone(),
                        unproved: None,
                    },
                )
            })
    }

    fn assuming<T>(
        &mut self,
        truth: &Term,
        is_then: bool,
        test: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(|this| {
            match is_then {
                true => this.assume(truth.clone(), Origin::ThenBranch, test),
                false => this.assume(truth.negated(), Origin::ElseBranch, test),
            }
            work(this)
        })
    }

    /// CHECK_E_IF: the condition is a fact throughout its branch. Gives the condition.
    pub(super) fn check_if(
        &mut self,
        [test, yes, no]: &[Expr; 3],
        expected: &Type,
        span: Span,
    ) -> Checked<Term> {
        let truth = self.condition(test)?;
        let outcome = self.assuming(&truth, true, test.span, |this| this.check(yes, expected));
        self.recover(outcome)?;
        let outcome = self.assuming(&truth, false, test.span, |this| this.check(no, expected));
        self.recover(outcome.map_err(|failure| explain_missing_else(failure, no, span)))?;
        Ok(truth)
    }

    /// Integers join to their union. Otherwise one branch gives the type, and the other must have it.
    pub(super) fn synth_if(&mut self, [test, yes, no]: &[Expr; 3], span: Span) -> Checked<Type> {
        let mark = self.mark();
        let truth = self.condition(test)?;
        let branch = |this: &mut Self, is_then, expr| {
            this.assuming(&truth, is_then, test.span, |this| {
                this.attempt(|this| this.branch(expr))
            })
        };
        let first = branch(self, true, yes);
        let (ty, other, other_is_then) = match first {
            Err(failure) if failure.is_settled => return Err(failure),
            Ok(Branch::Other(ty)) if !is_bottom(&ty) => (ty, no, false),
            first => match (first, branch(self, false, no)) {
                (Ok(first @ Branch::Number { .. }), Ok(second))
                | (Ok(first), Ok(second @ Branch::Number { .. })) => {
                    return self.join_numbers(truth, [(first, yes), (second, no)], mark, span);
                }
                (Ok(_), Ok(Branch::Other(ty))) => return Ok(ty),
                (Err(_), Ok(Branch::Other(ty))) if !is_bottom(&ty) => (ty, yes, true),
                (Err(first), Err(second)) if first.wants_context() => return Err(second),
                (Err(failure), _) | (_, Err(failure)) => return Err(failure),
            },
        };
        let ty = if ty.con() == Some(Con::Bool) {
            self.common.bool.clone()
        } else {
            ty
        };
        self.assuming(&truth, other_is_then, test.span, |this| {
            this.check(other, &ty)
        })
        .map_err(|failure| {
            let source = if other_is_then { no } else { yes };
            explain_missing_else(expected_because(failure, source.span, &ty), no, span)
        })?;
        Ok(ty)
    }

    fn branch(&mut self, expr: &Expr) -> Checked<Branch> {
        let mark = self.mark();
        let ty = self.synth(expr)?;
        if ty.con() != Some(Con::Int) {
            return Ok(Branch::Other(self.pack(&ty, mark)));
        }
        let opened = self.open_value(&ty, expr);
        let has_ghosts = self.mentions_new_ghost(&opened, mark);
        let value = opened.index_of(Con::Int).cloned().unwrap_or(Term::int(0));
        let facts = if has_ghosts {
            self.take_facts(mark)
        } else {
            Term::TRUE
        };
        Ok(Branch::Number {
            is_own_ghost: has_ghosts && matches!(value, Term::Var(_)),
            value,
            facts,
            has_ghosts,
        })
    }

    fn join_numbers(
        &mut self,
        truth: Term,
        branches: [(Branch, &Expr); 2],
        mark: Mark,
        span: Span,
    ) -> Checked<Type> {
        // A condition on values that have no name cannot be spoken of afterwards.
        let is_stable = !self.mentions_new_ghost(&Type::indexed(Con::Bool, truth.clone()), mark);
        self.leave(mark);
        if let [
            (
                Branch::Number {
                    value: a,
                    has_ghosts: false,
                    ..
                },
                _,
            ),
            (
                Branch::Number {
                    value: b,
                    has_ghosts: false,
                    ..
                },
                _,
            ),
        ] = &branches
            && (is_stable || a == b)
        {
            return Ok(Type::indexed(
                Con::Int,
                Term::new(Op::Ite, [truth, a.clone(), b.clone()]),
            ));
        }
        let joined = Term::from(self.fresh_result(Sort::Int, span));
        let mut cases = Vec::new();
        for ((branch, expr), taken) in branches.into_iter().zip([truth.clone(), truth.negated()]) {
            let case = match branch {
                Branch::Number {
                    value,
                    facts,
                    is_own_ghost: true,
                    ..
                } => facts.substitute(&|var| (value == Term::Var(var)).then(|| joined.clone())),
                Branch::Number { value, facts, .. } => facts.and(&joined.equals(&value)),
                Branch::Other(ty) if is_bottom(&ty) => continue,
                Branch::Other(found) => {
                    let mismatch = Problem::Mismatch {
                        found,
                        expected: self.common.int.clone(),
                        unproved: None,
                    };
                    let failure = Failure::new(expr.span, mismatch)
                        .help(phrase!("the other branch of this `if` gives an integer"));
                    return Err(explain_missing_else(failure, expr, span));
                }
            };
            cases.push(if is_stable { taken.and(&case) } else { case });
        }
        self.assume(Term::new(Op::Or, cases), Origin::Definition, span);
        Ok(Type::indexed(Con::Int, joined))
    }

    pub(super) fn check_match(
        &mut self,
        matching: &Match,
        expected: &Type,
        span: Span,
    ) -> Checked<()> {
        let ty = self.synth(&matching.scrutinee).map_err(Failure::settled)?;
        let scrutinee = self.open_value(&ty, &matching.scrutinee);
        self.check_arms(&matching.arms, &scrutinee, expected)?;
        let head = Span {
            end: span.start,
            ..span
        }
        .to(matching.scrutinee.span);
        self.cover_arms(
            &matching.arms,
            &scrutinee,
            matching.complete,
            (Owner::Match, head),
        );
        Ok(())
    }

    pub(super) fn check_try(
        &mut self,
        body: &Expr,
        arms: &[Arm],
        expected: &Type,
        span: Span,
    ) -> Checked<()> {
        let outcome = self.check(body, expected);
        self.recover(outcome)?;
        let exception = self.exception_type(span)?;
        self.check_arms(arms, &exception, expected)
    }

    pub(super) fn check_arms(
        &mut self,
        arms: &[Arm],
        scrutinee: &Type,
        expected: &Type,
    ) -> Checked<()> {
        arms.iter().try_for_each(|arm| {
            let outcome = self.scoped(|this| this.check_arm(arm, scrutinee, expected));
            self.recover(outcome)
        })
    }

    /// CHECK_PEXP_EXP and CHECK_PEXP_WHEN: the pattern and the guard are facts in their own arm only.
    fn check_arm(&mut self, arm: &Arm, scrutinee: &Type, expected: &Type) -> Checked<()> {
        self.bind_pattern(&arm.pattern, scrutinee)?;
        let mark = self.mark();
        let outcome = self.scoped(|this| {
            this.assume_guard(arm.guard.as_ref())?;
            this.check(&arm.body, expected)
        });
        // Sail 0.20 does not look into an arm that no value can reach.
        if self.env.dialect.modern
            && (outcome.is_err() || self.has_errors_since(mark))
            && self.holds(&Term::FALSE, Purpose::Contradiction, arm.pattern.span)
        {
            self.notes.truncate(mark.notes);
            return Ok(());
        }
        outcome
    }

    pub(super) fn assume_guard(&mut self, guard: Option<&Expr>) -> Checked<()> {
        if let Some(guard) = guard {
            let truth = self.condition(guard)?;
            self.assume(truth, Origin::Guard, guard.span);
        }
        Ok(())
    }

    fn exception_type(&mut self, span: Span) -> Checked<Type> {
        let name = Name::new("exception", span);
        let written = TypeExpr {
            kind: TypeExprKind::Named(name, Vec::new()),
            span,
        };
        self.resolve_type(&written).map_err(|failure| {
            failure.help(phrase!(
                "declare `union exception = { ... }` to throw and catch"
            ))
        })
    }

    pub(super) fn check_escape(&mut self, escape: &Expr) -> Checked<()> {
        match &escape.kind {
            ExprKind::Return(value) => {
                let outside = || {
                    failure!(
                        BadDefinition,
                        escape.span,
                        "`return` can only be used in a function"
                    )
                };
                let (ty, declared) = self.result.clone().ok_or_else(outside)?;
                self.check(value, &ty)
                    .map_err(|failure| expected_because(failure, declared, &ty))
            }
            ExprKind::Throw(value) => {
                let exception = self.exception_type(escape.span)?;
                self.check(value, &exception)
            }
            ExprKind::Exit(value) => self.check(value, &self.common.unit.clone()),
            _ => Ok(()),
        }
    }

    /// The condition says nothing of mutable variables, so it holds on every round.
    pub(super) fn check_loop(&mut self, looping: &Loop) -> Checked<()> {
        let (int, unit) = (self.common.int.clone(), self.common.unit.clone());
        self.scoped(|this| {
            looping
                .measure
                .iter()
                .try_for_each(|measure| this.check(measure, &int))?;
            if looping.until {
                this.check(&looping.body, &unit)?;
                return this.condition(&looping.condition).map(drop);
            }
            let truth = this.condition(&looping.condition)?;
            this.assume(truth, Origin::LoopCondition, looping.condition.span);
            this.check(&looping.body, &unit)
        })
        .map_err(Failure::settled)
    }

    pub(super) fn check_for(&mut self, looping: &For) -> Checked<()> {
        let (int, unit) = (self.common.int.clone(), self.common.unit.clone());
        self.scoped(|this| {
            let (from, to) = (this.number(&looping.from)?, this.number(&looping.to)?);
            this.check(&looping.step, &int)?;
            let (low, high) = if looping.order == Order::Increasing {
                (from, to)
            } else {
                (to, from)
            };
            let Name { symbol, span } = looping.variable;
            let counter = Term::from(this.fresh(
                Sort::Int,
                Ghost {
                    name: symbol,
                    role: GhostRole::Value,
                    span,
                },
            ));
            let bounds =
                Term::binary(Op::Le, &low, &counter).and(&Term::binary(Op::Le, &counter, &high));
            this.assume(bounds, Origin::LoopBounds, span.to(looping.to.span));
            // Types may speak of the counter `i` as `'loop_i`.
            this.type_vars.push((
                Symbol::new(&format!("'loop_{symbol}")),
                Argument::Term(counter.clone()),
            ));
            let ty = Type::indexed(Con::Int, counter);
            this.note_type(looping, &ty);
            this.add_local(looping.variable, ty, false)?;
            this.check(&looping.body, &unit)
        })
        .map_err(Failure::settled)
    }
}

fn is_bottom(ty: &Type) -> bool {
    matches!(ty.shape(), Shape::Bot)
}

fn explain_missing_else(failure: Failure, branch: &Expr, whole: Span) -> Failure {
    match branch.kind {
        ExprKind::Literal(Literal::Unit) if branch.span == whole && failure.span == whole => {
            failure.help(phrase!(
                "an `if` without an `else` gives `()` when its condition is false"
            ))
        }
        _ => failure,
    }
}
