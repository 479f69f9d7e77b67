//! Control flow, and the facts that each path may assume.

use super::Inference;
use super::context::Mark;
use super::coverage::{Coverage, Owner};
use super::expr::expected_because;
use super::operand::Operand;
use crate::base::Con;
use crate::logic::{Op, Sort, Term};
use crate::refine::env::Argument;
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::known;
use crate::refine::lowered::Operation;
use crate::refine::term::{
    Arm, Expr, ExprKind, For, Literal, Loop, Match, Order, TypeExpr, TypeExprKind,
};
use crate::refine::ty::{Ghost, GhostRole, Type};
use crate::refine::typed::Typed;
use crate::refine::typed::{self, ExprId};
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

impl Inference<'_, '_> {
    /// The term that is true exactly when the boolean `expr` is.
    pub(super) fn condition(&mut self, expr: &Expr) -> Checked<(Term, ExprId)> {
        self.memoising(|this| this.truth_of(&mut Operand::all([expr])[0]))
            .map_err(Failure::settled)
    }

    pub(super) fn truth_of(&mut self, operand: &mut Operand<'_>) -> Checked<(Term, ExprId)> {
        let boolean = match self.synth_operand(operand) {
            Ok(found) if found.value.ty.con() == Some(Con::Bool) => {
                self.replay(&found);
                found.value
            }
            Err(failure) if failure.is_settled => return Err(failure),
            _ => {
                let ty = Type::any_bool();
                let id = self.check_operand(operand, &ty)?;
                let id = self.tree.ascribe(id, &ty);
                Typed { ty, id }
            }
        };
        let Typed { ty, id } = self.open_value(&boolean, operand.expr());
        Ok((ty.value().cloned().unwrap_or(Term::FALSE), id))
    }

    /// The value of an integer expression.
    pub(super) fn number(&mut self, expr: &Expr) -> Checked<(Term, ExprId)> {
        let found = self.synth(expr)?;
        let Typed { ty, id } = self.open_value(&found, Some(expr));
        let value = ty.index_of(Con::Int).ok_or_else(|| {
            let mismatch = Problem::Mismatch {
                found: found.ty,
                expected: Type::any_int(),
                unproved: None,
            };
            Failure::new(expr.span, mismatch)
        })?;
        Ok((value.clone(), id))
    }

    /// The same, for one that may need to be told that it is an integer.
    fn any_number(&mut self, expr: &Expr) -> Checked<ExprId> {
        if let Ok((_, id)) = self.attempt(|this| this.number(expr)) {
            return Ok(id);
        }
        let ty = Type::any_int();
        let id = self.check(expr, &ty)?;
        let id = self.tree.ascribe(id, &ty);
        Ok(self.open_value(&Typed { ty, id }, Some(expr)).id)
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
                true => this
                    .reasoner
                    .assume(truth.clone(), Origin::ThenBranch, test),
                false => this
                    .reasoner
                    .assume(truth.negated(), Origin::ElseBranch, test),
            }
            work(this)
        })
    }

    /// The condition is a fact throughout its branch. Gives the condition too, unless it is in error.
    pub(super) fn check_if(
        &mut self,
        [test, yes, no]: &[Expr; 3],
        expected: &Type,
        span: Span,
    ) -> Checked<(Option<Term>, ExprId)> {
        let (truth, condition) = match self.condition(test) {
            Ok(condition) => condition,
            Err(failure) => {
                let branches = |this: &mut Self| {
                    this.look_into(yes, expected)?;
                    this.look_into(no, expected)
                };
                return Ok((None, self.lose_head(failure, span, branches)?));
            }
        };
        let outcome = self.assuming(&truth, true, test.span, |this| this.check(yes, expected));
        let first = self.recover_expr(outcome, yes.span)?;
        let outcome = self.assuming(&truth, false, test.span, |this| this.check(no, expected));
        let outcome = outcome.map_err(|failure| explain_missing_else(failure, no, span));
        let parts = [condition, first, self.recover_expr(outcome, no.span)?];
        let choice = typed::ExprKind::If(parts, Some(expected.clone()));
        Ok((Some(truth), self.tree.add(choice, span)))
    }

    /// Integers join to their union. Otherwise one branch gives the type, and the other must have it.
    pub(super) fn synth_if(&mut self, [test, yes, no]: &[Expr; 3], span: Span) -> Checked<Typed> {
        let mark = self.mark();
        let (truth, condition) = self.condition(test)?;
        let branch = |this: &mut Self, is_then, expr| {
            this.assuming(&truth, is_then, test.span, |this| {
                this.attempt(|this| this.branch(expr))
            })
        };
        let choice = |this: &mut Self, yes, no, ty: Option<Type>| {
            (this.tree).add(typed::ExprKind::If([condition, yes, no], ty), span)
        };
        let first = branch(self, true, yes);
        let (ty, given, other, other_is_then) = match first {
            Err(failure) if failure.is_settled => return Err(failure),
            Ok((Branch::Other(ty), id)) if !ty.is_bottom() => (ty, id, no, false),
            first => match (first, branch(self, false, no)) {
                (Ok(first @ (Branch::Number { .. }, _)), Ok(second))
                | (Ok(first), Ok(second @ (Branch::Number { .. }, _))) => {
                    let id = choice(self, first.1, second.1, None);
                    let branches = [(first.0, yes), (second.0, no)];
                    return self.join_numbers(truth, branches, mark, id, span);
                }
                (Ok((_, first)), Ok((Branch::Other(ty), second))) => {
                    let id = choice(self, first, second, Some(ty.clone()));
                    return Ok(Typed { ty, id });
                }
                (Err(_), Ok((Branch::Other(ty), id))) if !ty.is_bottom() => (ty, id, yes, true),
                (Err(first), Err(second)) if first.wants_context() => return Err(second),
                (Err(failure), _) | (_, Err(failure)) => return Err(failure),
            },
        };
        let ty = if ty.con() == Some(Con::Bool) {
            Type::any_bool()
        } else {
            ty
        };
        let checked = self
            .assuming(&truth, other_is_then, test.span, |this| {
                this.check(other, &ty)
            })
            .map_err(|failure| {
                let source = if other_is_then { no } else { yes };
                explain_missing_else(expected_because(failure, source.span, &ty), no, span)
            })?;
        let id = match other_is_then {
            true => choice(self, checked, given, Some(ty.clone())),
            false => choice(self, given, checked, Some(ty.clone())),
        };
        Ok(Typed { ty, id })
    }

    fn branch(&mut self, expr: &Expr) -> Checked<(Branch, ExprId)> {
        let mark = self.mark();
        let found = self.synth(expr)?;
        if found.ty.con() != Some(Con::Int) {
            let packed = self.reasoner.pack(&found.ty, mark.point);
            return Ok((
                Branch::Other(packed.ty.clone()),
                self.tree.pack(found.id, packed),
            ));
        }
        let opened = self.open_value(&found, Some(expr));
        let has_ghosts = self.reasoner.mentions_new_ghost(&opened.ty, mark.point);
        let value = opened.ty.value().cloned().unwrap_or(Term::int(0));
        let facts = if has_ghosts {
            self.reasoner.take_facts(mark.point)
        } else {
            Term::TRUE
        };
        let number = Branch::Number {
            is_own_ghost: has_ghosts && matches!(value, Term::Var(_)),
            value,
            facts,
            has_ghosts,
        };
        Ok((number, opened.id))
    }

    fn join_numbers(
        &mut self,
        truth: Term,
        branches: [(Branch, &Expr); 2],
        mark: Mark,
        id: ExprId,
        span: Span,
    ) -> Checked<Typed> {
        // A condition on values that have no name cannot be spoken of afterwards.
        let is_stable = !self
            .reasoner
            .mentions_new_ghost(&Type::indexed(Con::Bool, truth.clone()), mark.point);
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
            let ty = Type::exactly(Term::new(Op::Ite, [truth, a.clone(), b.clone()]));
            return Ok(Typed { ty, id });
        }
        let ghost = self.reasoner.fresh_result(Sort::Int, span);
        let joined = Term::from(ghost);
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
                Branch::Other(ty) if ty.is_bottom() => continue,
                Branch::Other(found) => {
                    let mismatch = Problem::Mismatch {
                        found,
                        expected: Type::any_int(),
                        unproved: None,
                    };
                    let failure = Failure::new(expr.span, mismatch)
                        .help(phrase!("the other branch of this `if` gives an integer"));
                    return Err(explain_missing_else(failure, expr, span));
                }
            };
            cases.push(if is_stable { taken.and(&case) } else { case });
        }
        self.reasoner
            .assume(Term::new(Op::Or, cases), Origin::Definition, span);
        Ok(Typed {
            ty: Type::exactly(joined),
            id: self.tree.define(id, ghost),
        })
    }

    pub(super) fn check_match(
        &mut self,
        matching: &Match,
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let Typed { ty: scrutinee, id } = match self.synth_open(&matching.scrutinee) {
            Ok(scrutinee) => scrutinee,
            Err(failure) => {
                return self.lose_head(failure.settled(), span, |this| {
                    (matching.arms.iter()).try_for_each(|arm| this.look_into_arm(arm, expected))
                });
            }
        };
        let first_note = self.notes.count();
        let arms = self.check_arms(&matching.arms, &scrutinee, expected)?;
        self.notes.amend_errors_since(first_note, |failure| {
            let is_of_pattern = |arm: &Arm| arm.pattern.span == failure.span;
            match matches!(failure.problem, Problem::Mismatch { .. })
                && matching.arms.iter().any(is_of_pattern)
            {
                true => failure.also(
                    matching.scrutinee.span,
                    phrase!("this has type `{}`", scrutinee),
                ),
                false => failure,
            }
        });
        let head = Span {
            end: span.start,
            ..span
        }
        .to(matching.scrutinee.span);
        Coverage::new(self).cover_arms(
            &matching.arms,
            &scrutinee,
            matching.complete,
            (Owner::Match, head),
        );
        Ok(self
            .tree
            .add(typed::ExprKind::Match(id, arms, expected.clone()), span))
    }

    pub(super) fn check_try(
        &mut self,
        body: &Expr,
        arms: &[Arm],
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let outcome = self.check(body, expected);
        let body = self.recover_expr(outcome, body.span)?;
        let exception = self.exception_type(span)?;
        let arms = self.check_arms(arms, &exception, expected)?;
        Ok(self
            .tree
            .add(typed::ExprKind::Try(body, arms, expected.clone()), span))
    }

    fn check_arms(
        &mut self,
        arms: &[Arm],
        scrutinee: &Type,
        expected: &Type,
    ) -> Checked<Vec<typed::Arm>> {
        let mut checked = Vec::with_capacity(arms.len());
        for arm in arms {
            let outcome = self.scoped(|this| this.check_arm(arm, scrutinee, expected));
            self.recover(outcome.map(|it| checked.push(it)))?;
        }
        Ok(checked)
    }

    /// The pattern and the guard are facts in their own arm only. The caller ends the scope.
    pub(super) fn check_arm(
        &mut self,
        arm: &Arm,
        scrutinee: &Type,
        expected: &Type,
    ) -> Checked<typed::Arm> {
        let (_, pattern) = self.bind_pattern(&arm.pattern, scrutinee)?;
        let mark = self.mark();
        let mut outcome = self.scoped(|this| {
            let guard = this.assume_guard(arm.guard.as_ref())?;
            Ok((guard, this.check(&arm.body, expected)?))
        });
        // Sail 0.20 does not look into an arm that no value can reach.
        if self.env.dialect.modern
            && (outcome.is_err() || self.notes.has_errors_since(mark.notes))
            && self
                .reasoner
                .holds(&Term::FALSE, Purpose::Contradiction, arm.pattern.span)
        {
            self.notes.truncate(mark.notes);
            outcome = Ok((None, self.tree.unreachable(arm.body.span)));
        }
        outcome.map(|(guard, body)| typed::Arm {
            pattern,
            guard,
            body,
        })
    }

    pub(super) fn assume_guard(&mut self, guard: Option<&Expr>) -> Checked<Option<ExprId>> {
        let Some(guard) = guard else { return Ok(None) };
        let (truth, id) = self.condition(guard)?;
        self.reasoner.assume(truth, Origin::Guard, guard.span);
        Ok(Some(id))
    }

    fn exception_type(&mut self, span: Span) -> Checked<Type> {
        let name = Name::new(known::EXCEPTION, span);
        let written = TypeExpr {
            kind: TypeExprKind::Named(name, Vec::new()),
            span,
        };
        self.resolver().resolve_type(&written).map_err(|failure| {
            failure.help(phrase!(
                "declare `union exception = { ... }` to throw and catch"
            ))
        })
    }

    pub(super) fn check_escape(&mut self, escape: &Expr, value: &Expr) -> Checked<ExprId> {
        let (operation, value) = match &escape.kind {
            ExprKind::Return(_) => {
                let outside = || {
                    failure!(
                        BadDefinition,
                        escape.span,
                        "`return` can only be used in a function"
                    )
                };
                let (ty, declared) = self.result.clone().ok_or_else(outside)?;
                let outcome = self.check(value, &ty);
                (
                    Operation::Return,
                    outcome.map_err(|it| expected_because(it, declared, &ty))?,
                )
            }
            ExprKind::Throw(_) => {
                let exception = self.exception_type(escape.span)?;
                (Operation::Throw, self.check(value, &exception)?)
            }
            _ => (Operation::Exit, self.check(value, &Type::unit())?),
        };
        Ok(self.tree.apply(operation, [value], escape.span))
    }

    /// The condition says nothing of mutable variables, so it holds on every round.
    pub(super) fn check_loop(&mut self, looping: &Loop, span: Span) -> Checked<ExprId> {
        let (until, unit) = (looping.until, Type::unit());
        self.scoped(|this| {
            let measure = looping
                .measure
                .as_ref()
                .map(|it| this.check(it, &Type::any_int()));
            let measure = measure.transpose()?;
            let (body, condition) = if until {
                (
                    this.check(&looping.body, &unit)?,
                    this.condition(&looping.condition)?.1,
                )
            } else {
                let (truth, condition) = match this.condition(&looping.condition) {
                    Ok(condition) => condition,
                    Err(failure) => {
                        return this
                            .lose_head(failure, span, |it| it.look_into(&looping.body, &unit));
                    }
                };
                this.reasoner
                    .assume(truth, Origin::LoopCondition, looping.condition.span);
                (this.check(&looping.body, &unit)?, condition)
            };
            let looping = typed::Loop {
                until,
                condition,
                body,
                measure,
            };
            Ok(this
                .tree
                .add(typed::ExprKind::Loop(Box::new(looping)), span))
        })
        .map_err(Failure::settled)
    }

    pub(super) fn check_for(&mut self, looping: &For, whole: Span) -> Checked<ExprId> {
        self.scoped(|this| {
            let start = this.number(&looping.from);
            let ends = start.and_then(|start| Ok((start, this.number(&looping.to)?)));
            let ((from, first), (to, last)) = match ends {
                Ok(ends) => ends,
                Err(failure) => {
                    return this.lose_head(failure, whole, |this| {
                        this.add_lost_local(looping.variable);
                        this.look_into(&looping.body, &Type::unit())
                    });
                }
            };
            let range = [first, last, this.any_number(&looping.step)?];
            let (low, high) = if looping.order == Order::Increasing {
                (from, to)
            } else {
                (to, from)
            };
            let Name { symbol, span } = looping.variable;
            let ghost = this.reasoner.fresh(
                Sort::Int,
                Ghost {
                    name: symbol,
                    role: GhostRole::Value,
                    span,
                },
            );
            let (counter, header) = (Term::from(ghost), span.to(looping.to.span));
            let bounds =
                Term::binary(Op::Le, &low, &counter).and(&Term::binary(Op::Le, &counter, &high));
            this.reasoner.assume(bounds, Origin::LoopBounds, header);
            // Types may speak of the counter `i` as `'loop_i`.
            this.scope.type_vars.push((
                Symbol::new(&format!("'loop_{symbol}")),
                Argument::Term(counter.clone()),
            ));
            let looping = typed::For {
                counter: this.add_local(looping.variable, Type::exactly(counter), false)?,
                ghost,
                range,
                order: looping.order,
                body: this.check(&looping.body, &Type::unit())?,
                header,
            };
            Ok(this
                .tree
                .add(typed::ExprKind::For(Box::new(looping)), whole))
        })
        .map_err(Failure::settled)
    }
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
