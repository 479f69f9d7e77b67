//! Branches, matches and loops, and the facts that each path may assume.

use super::operation::{integer, truth};
use super::{Kernel, malformed};
use crate::base::Con;
use crate::logic::{Op, Sort, Term};
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::lowered::{Block, For, If, Loop, Match};
use crate::refine::term::Order;
use crate::refine::ty::Type;
use crate::solve::{Origin, Purpose};
use crate::source::Span;

/// What is known at the end of a branch.
struct End {
    has_left: bool,
    /// For an `if` without a type: its value, and what was learned on the way.
    exact: Option<(Term, Term)>,
}

impl Kernel<'_, '_> {
    /// CHECK_E_IF: the condition is a fact throughout its branch.
    pub(super) fn choice(&mut self, choice: &If, span: Span) -> Checked<Type> {
        let at = choice.test_span;
        let holds = truth(&self.atom(choice.test, at)?, at)?.clone();
        let fails = holds.negated();
        if let Some(ty) = &choice.ty {
            self.premises.require_formed(ty, span)?;
        }
        let yes = self.branch(choice, &choice.yes, &holds, Origin::ThenBranch)?;
        let no = self.branch(choice, &choice.no, &fails, Origin::ElseBranch)?;
        for (end, taken, untaken) in [(&yes, &holds, &fails), (&no, &fails, &holds)] {
            // What follows is reached only through a branch that has not left.
            if end.has_left {
                self.premises.assume(untaken.clone(), Origin::EarlyExit, at);
            }
            if let Some((_, learned)) = &end.exact {
                (self.premises).assume(taken.implies(learned), Origin::Type, span);
            }
        }
        self.has_left |= yes.has_left && no.has_left;
        let value = match (&choice.ty, yes.exact, no.exact) {
            (Some(ty), ..) => return Ok(ty.clone()),
            (None, Some((a, _)), Some((b, _))) if a.sort() == b.sort() => either(&holds, a, b),
            (None, Some((only, _)), None) | (None, None, Some((only, _))) => only,
            _ => return Err(malformed(span, "these branches have no common type")),
        };
        Ok(Type::exactly(value))
    }

    fn branch(&mut self, choice: &If, block: &Block, taken: &Term, why: Origin) -> Checked<End> {
        let scope = self.scope();
        self.premises.assume(taken.clone(), why, choice.test_span);
        let first_fact = self.premises.facts().len();
        let found = self.value_of(block)?;
        let exact = match (&choice.ty, found.value()) {
            (Some(ty), _) => self
                .premises
                .subtype(&found, ty, block.span)
                .map(|()| None)?,
            (None, Some(value)) => {
                let learned = self.premises.facts()[first_fact..].iter();
                let learned = Term::new(Op::And, learned.map(|it| it.term.clone()));
                Some((value.clone(), learned))
            }
            // No value has the type `Bot`, so no path gets here.
            (None, None) if found.is_bottom() => {
                self.has_left = true;
                None
            }
            (None, None) => return Err(malformed(block.span, "this branch needs a type")),
        };
        Ok(End {
            has_left: self.leave(scope),
            exact,
        })
    }

    /// CHECK_E_MATCH. A handler knows nothing of how far the body of its `try` came.
    pub(super) fn matching(&mut self, matching: &Match, span: Span) -> Checked<Type> {
        let (ty, scope) = (&matching.ty, self.scope());
        self.premises.require_formed(ty, span)?;
        if let Some((body, thrown)) = &matching.attempt {
            self.block(body, ty)?;
            self.leave(scope);
            self.name(*thrown, self.exception_type(span)?, span)?;
        }
        for arm in &matching.arms {
            self.arm(arm, ty)?;
        }
        self.leave(scope);
        Ok(ty.clone())
    }

    pub(super) fn exception_type(&self, span: Span) -> Checked<Type> {
        let ty = self.env.exception_type();
        ty.ok_or_else(|| malformed(span, "there is no type of exceptions"))
    }

    /// INFER_E_LOOP. No fact speaks of a mutable variable, so those from before hold on every round.
    pub(super) fn conditional_loop(&mut self, looping: &Loop) -> Checked<()> {
        let (scope, span) = (self.scope(), looping.head.span);
        if let Some(measure) = &looping.measure {
            self.block(measure, &Type::any_int())?;
            self.leave(scope);
        }
        let holds = truth(&self.value_of(&looping.head)?, span)?.clone();
        let goes_on = if looping.goes_on {
            holds
        } else {
            holds.negated()
        };
        self.variables.truncate(scope.variables);
        self.premises.assume(goes_on, Origin::LoopCondition, span);
        self.block(&looping.body, &Type::unit())?;
        self.leave(scope);
        Ok(())
    }

    /// The loop's test keeps the counter on one side of its last value. Only a step that is not
    /// negative keeps it on the other side of its first.
    pub(super) fn counted_loop(&mut self, looping: &For, span: Span) -> Checked<()> {
        let [from, to, step] = [looping.from, looping.to, looping.step].map(|it| {
            self.atom(it, span)
                .and_then(|ty| integer(&ty, span).cloned())
        });
        let (from, to, step, scope) = (from?, to?, step?, self.scope());
        if looping.ghost.sort() != Sort::Int {
            return Err(malformed(span, "a counter is not an integer"));
        }
        self.premises.introduce(looping.ghost.index(), span)?;
        let counter = Term::from(looping.ghost);
        let (has_started, is_running) = match looping.order {
            Order::Increasing => (at_most(&from, &counter), at_most(&counter, &to)),
            Order::Decreasing => (at_most(&counter, &from), at_most(&to, &counter)),
        };
        let bounds = self
            .advances(&step, looping.step_span)
            .implies(&has_started);
        (self.premises).assume(bounds.and(&is_running), Origin::LoopBounds, looping.header);
        self.name(looping.counter, Type::indexed(Con::Int, counter), span)?;
        self.block(&looping.body, &Type::unit())?;
        self.leave(scope);
        Ok(())
    }

    /// When to believe that a counter with this step never passes back over its first value.
    fn advances(&mut self, step: &Term, span: Span) -> Term {
        let (premises, zero) = (&mut self.premises, Term::int(0));
        let mut holds = |op| {
            premises.follows(
                &[],
                &Term::binary(op, step, &zero),
                Purpose::NonNegative,
                span,
            )
        };
        if holds(Op::Gt) {
            return Term::TRUE;
        }
        let downto = phrase!("a step is a distance: to count down, write `downto`");
        if holds(Op::Le) {
            let endless = failure!(
                UnprovedAssumption,
                span,
                "this step is not positive, so the counter never reaches its last value"
            );
            premises.warnings.push(endless.help(downto));
            return Term::TRUE;
        }
        let warning = failure!(
            UnprovedAssumption,
            span,
            "this step may be negative, and then the counter leaves its bounds"
        );
        premises.doubt(at_most(&zero, step), warning.help(downto))
    }
}

fn at_most(low: &Term, high: &Term) -> Term {
    Term::binary(Op::Le, low, high)
}

fn either(test: &Term, yes: Term, no: Term) -> Term {
    match (&yes, &no) {
        (_, Term::Bool(false)) => test.and(&yes),
        (Term::Bool(true), _) => Term::binary(Op::Or, test, &no),
        _ => Term::new(Op::Ite, [test.clone(), yes, no]),
    }
}
