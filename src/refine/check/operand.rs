//! The operands of a call. Each is synthesized at most once and checked at most once against
//! any one type, however many overloads, here or further out, ask for it.

use super::Inference;
use super::memo::Found;
use crate::logic::{Op, Term};
use crate::refine::failure::{Checked, Failure};
use crate::refine::term::{Expr, ExprKind};
use crate::refine::ty::Type;
use crate::refine::typed::ExprId;
use crate::refine::typed::Typed;
use crate::solve::{Fact, Origin};
use crate::source::Span;
use smallvec::SmallVec;

/// Beyond this many, an operand's facts become one, so that a long chain does not copy them all
/// at each link.
const MAX_LOOSE_FACTS: usize = 16;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Expr(&'a Expr),
    /// The operands of a constructor or a mapping, taken together.
    Tuple(&'a [&'a Expr]),
}

impl Source<'_> {
    fn span(self) -> Span {
        match self {
            Source::Expr(expr) => expr.span,
            Source::Tuple(parts) => (parts.iter()).fold(parts[0].span, |span, it| span.to(it.span)),
        }
    }
}

pub struct Operand<'a> {
    pub source: Source<'a>,
    /// The outcome of synthesis, once it has been tried.
    pub found: Option<Checked<Found>>,
}

pub type Operands<'a> = SmallVec<[Operand<'a>; 4]>;

impl<'a> Operand<'a> {
    pub fn all(exprs: impl IntoIterator<Item = &'a Expr>) -> Operands<'a> {
        exprs
            .into_iter()
            .map(|expr| Operand {
                source: Source::Expr(expr),
                found: None,
            })
            .collect()
    }

    /// A value that has been typed already.
    pub fn given(stand_in: &'a Expr, value: Typed) -> Self {
        let found = Found {
            value,
            facts: None,
            notes: None,
            first_ghost: usize::MAX,
        };
        Self {
            source: Source::Expr(stand_in),
            found: Some(Ok(found)),
        }
    }

    pub fn expr(&self) -> Option<&'a Expr> {
        match self.source {
            Source::Expr(expr) => Some(expr),
            Source::Tuple(_) => None,
        }
    }

    pub fn span(&self) -> Span {
        self.source.span()
    }

    pub fn known_type(&self) -> Option<&Type> {
        Some(&self.found.as_ref()?.as_ref().ok()?.value.ty)
    }

    /// Whether an expected type could change what it means.
    pub fn is_flexible(&self) -> bool {
        use ExprKind::*;
        !matches!(
            self.source,
            Source::Expr(Expr {
                kind: Literal(_) | Name(_) | Field(..) | Ascribe(..) | SizeOf(_) | Reference(_),
                ..
            })
        )
    }
}

impl Inference<'_, '_> {
    /// Runs `work` with the memo alive.
    pub(super) fn memoising<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.memo.open_call();
        let outcome = work(self);
        self.memo.close_call();
        outcome
    }

    /// `operand`, to be found again under an assumption. The caller leaves the memo's frame.
    pub(super) fn under_assumption<'a>(&mut self, operand: &Operand<'a>) -> Operand<'a> {
        if let Some(expr) = operand.expr() {
            self.memo.enter_assumption(expr);
        }
        Operand {
            source: operand.source,
            found: operand.found.clone().filter(Result::is_ok),
        }
    }

    pub(super) fn synth_operand(&mut self, operand: &mut Operand<'_>) -> Checked<Found> {
        if let Some(found) = &operand.found {
            return found.clone();
        }
        operand
            .found
            .insert(self.find(operand.source, None))
            .clone()
    }

    /// An operand is first tried without the facts of those before it, to choose among overloads.
    /// If it failed a proof that those facts allow, it is tried again with them.
    pub(super) fn synth_in_turn(&mut self, operand: &mut Operand<'_>) -> Checked<Found> {
        let was_tried = operand.found.is_some();
        let failure = match self.synth_operand(operand) {
            Err(failure) if was_tried && self.is_provable_now(&failure) => failure,
            outcome => return outcome,
        };
        let outer = self.memo.frame;
        let mut again = self.under_assumption(operand);
        let outcome = self.synth_operand(&mut again);
        self.memo.frame = outer;
        outcome.or(Err(failure))
    }

    fn is_provable_now(&mut self, failure: &Failure) -> bool {
        let Some(why) = failure
            .unproved()
            .filter(|it| it.obligation.goal != Term::FALSE)
        else {
            return false;
        };
        self.scoped(|this| {
            (why.obligation.facts.iter()).for_each(|it| this.reasoner.prover.assume(it.clone()));
            this.reasoner
                .holds(&why.obligation.goal, why.purpose, failure.span)
        })
    }

    pub(super) fn check_operand(
        &mut self,
        operand: &Operand<'_>,
        expected: &Type,
    ) -> Checked<ExprId> {
        let found = self.find(operand.source, Some(expected))?;
        self.replay(&found);
        Ok(found.value.id)
    }

    /// Adds to the context what finding an operand had added.
    pub(super) fn replay(&mut self, found: &Found) {
        found
            .facts
            .iter()
            .flat_map(|facts| facts.iter())
            .for_each(|fact| self.reasoner.prover.assume(fact.clone()));
        if let Some(notes) = &found.notes {
            self.notes.restore(notes);
        }
    }

    fn find(&mut self, source: Source<'_>, expected: Option<&Type>) -> Checked<Found> {
        let expr = match source {
            Source::Expr(expr)
                if !matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Name(_)) =>
            {
                expr
            }
            _ => return self.find_afresh(source, expected),
        };
        if let Some(outcome) = self.memo.recall(expr, expected) {
            let first_ghost = outcome.as_ref().map(|found| found.first_ghost);
            self.reasoner.replays.extend(first_ghost);
            return outcome.clone();
        }
        let outcome = self.find_afresh(source, expected);
        self.memo.remember(expr, expected, &outcome);
        outcome
    }

    fn find_afresh(&mut self, source: Source<'_>, expected: Option<&Type>) -> Checked<Found> {
        let mark = self.mark();
        let span = source.span();
        let at = |ty: &Type, id| Typed { ty: ty.clone(), id };
        let value = self.attempt(|this| match (source, expected) {
            (Source::Expr(expr), None) => this.synth(expr),
            (Source::Expr(expr), Some(ty)) => Ok(at(ty, this.check(expr, ty)?)),
            (Source::Tuple(parts), None) => this.synth_tuple(parts.iter().copied(), span),
            (Source::Tuple(parts), Some(ty)) => Ok(at(ty, this.check_tuple(parts, ty, span)?)),
        })?;
        let facts = match self.reasoner.facts_since(mark.point) {
            [] => None,
            few if few.len() <= MAX_LOOSE_FACTS => Some(few.into()),
            many => {
                let term = Term::new(Op::And, many.iter().map(|fact| fact.term.clone()));
                Some(
                    [Fact {
                        term,
                        origin: Origin::Type,
                        span: many[0].span.to(many[many.len() - 1].span),
                    }]
                    .into(),
                )
            }
        };
        let notes = self.notes.take_since(mark.notes);
        let first_ghost = self.reasoner.first_ghost_since(mark.point);
        self.leave(mark);
        Ok(Found {
            value,
            facts,
            notes,
            first_ghost,
        })
    }
}
