//! The operands of a call. Each is synthesized at most once and checked at most once against
//! any one type, however many overloads, here or further out, ask for it.

use super::Inference;
use super::context::{Note, Typed};
use crate::logic::{Op, Term};
use crate::refine::failure::{Checked, Failure};
use crate::refine::term::{Expr, ExprKind};
use crate::refine::ty::Type;
use crate::refine::typed::ExprId;
use crate::solve::{Fact, Origin};
use crate::source::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// Beyond this many, an operand's facts become one, so that a long chain does not copy them all
/// at each link.
const MAX_LOOSE_FACTS: usize = 16;

/// An operand's type with all that finding it added to the context, ready to be added again.
#[derive(Clone, Debug)]
pub struct Found {
    pub value: Typed,
    facts: Option<Rc<[Fact]>>,
    notes: Option<Rc<Vec<Note>>>,
    first_ghost: usize,
}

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

/// An expression, by its address, and the scope that it is read in.
type Key = (usize, u32);

fn key_of(expr: &Expr, scope: u32) -> Key {
    (std::ptr::from_ref(expr).addr(), scope)
}

type Outcomes = SmallVec<[(Option<Type>, Checked<Found>); 1]>;

/// Outcomes by expression and scope. It lives as long as the outermost call.
#[derive(Default)]
pub struct Memo {
    outcomes: FxHashMap<Key, Outcomes>,
    /// The scope of each operand that is checked under an assumption of its own.
    assumptions: FxHashMap<Key, u32>,
    /// The scope that a binding opened, by where it stands and in which scope, with its type.
    bindings: FxHashMap<(Span, u32), (Type, u32)>,
    depth: u32,
}

impl Inference<'_, '_> {
    /// Runs `work` with the memo alive.
    pub(super) fn memoising<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.memo.depth += 1;
        let outcome = work(self);
        self.memo.depth -= 1;
        if self.memo.depth == 0 {
            self.memo = Memo::default();
        }
        outcome
    }

    /// `operand` in a scope of its own, so that what is found of it under an assumption is not
    /// reused by an overload that does not make the assumption.
    pub(super) fn under_assumption<'a>(&mut self, operand: &Operand<'a>) -> Operand<'a> {
        if let Some(expr) = operand.expr() {
            let unused = self.new_scope();
            self.scope = *self
                .memo
                .assumptions
                .entry(key_of(expr, self.scope))
                .or_insert(unused);
        }
        Operand {
            source: operand.source,
            found: operand.found.clone().filter(Result::is_ok),
        }
    }

    /// Enters the scope of a variable. Binding it again at the same type, for another overload
    /// further out, enters the same scope, so that what was found there serves again.
    pub(super) fn enter_binding(&mut self, span: Span, ty: &Type) {
        let (outer, unused) = (self.scope, self.new_scope());
        self.scope = unused;
        if self.memo.depth > 0 {
            match self.memo.bindings.get(&(span, outer)) {
                Some((earlier, scope)) if earlier == ty => self.scope = *scope,
                _ => drop(
                    self.memo
                        .bindings
                        .insert((span, outer), (ty.clone(), unused)),
                ),
            }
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
        let outer = self.scope;
        let mut again = self.under_assumption(operand);
        let outcome = self.synth_operand(&mut again);
        self.scope = outer;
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
            (why.obligation.facts.iter()).for_each(|it| this.prover.assume(it.clone()));
            this.holds(&why.obligation.goal, why.purpose, failure.span)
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
            .for_each(|fact| self.prover.assume(fact.clone()));
        self.notes.extend(found.notes.clone().map(Note::Group));
    }

    fn find(&mut self, source: Source<'_>, expected: Option<&Type>) -> Checked<Found> {
        let key = match source {
            Source::Expr(expr)
                if !matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Name(_)) =>
            {
                Some(key_of(expr, self.scope))
            }
            _ => None,
        };
        let outcomes = key.and_then(|key| self.memo.outcomes.get(&key));
        if let Some((_, outcome)) = outcomes
            .into_iter()
            .flatten()
            .find(|(asked, _)| asked.as_ref() == expected)
        {
            self.replays
                .extend(outcome.as_ref().map(|found| found.first_ghost));
            return outcome.clone();
        }
        let outcome = self.find_afresh(source, expected);
        if let Some(key) = key.filter(|_| self.memo.depth > 1) {
            self.memo
                .outcomes
                .entry(key)
                .or_default()
                .push((expected.cloned(), outcome.clone()));
        }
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
        let facts = match self.facts_since(mark) {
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
        let notes =
            (self.notes.len() > mark.notes).then(|| Rc::new(self.notes.split_off(mark.notes)));
        let first_ghost = self.first_ghost_since(mark);
        self.leave(mark);
        Ok(Found {
            value,
            facts,
            notes,
            first_ghost,
        })
    }
}
