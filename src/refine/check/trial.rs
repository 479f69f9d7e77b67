//! The changes that a definition is checked again with, to see whether they would mend it.

use super::operand::Operand;
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::failure::Checked;
use crate::refine::reasoner::Reasoner;
use crate::refine::ty::{ANY_INT, Form, Type};
use crate::source::{Name, Span};

#[derive(Clone, Default)]
pub struct Trial {
    /// Over the ghosts of the function's quantifier, which have the same numbers in every run.
    pub precondition: Vec<Term>,
    /// By where each `var` is declared. `None` leaves its refinement unknown, to be inferred.
    pub annotations: Vec<(Span, Option<Type>)>,
    pub unknowns: Vec<(Span, Var)>,
    /// Two arguments of one call, which change places.
    pub swapped: Option<[Span; 2]>,
}

impl Trial {
    pub(super) fn reorder(&self, operands: &mut [Operand<'_>]) {
        let place = |span| operands.iter().position(|it| it.span() == span);
        if let Some([Some(first), Some(second)]) = self.swapped.map(|it| it.map(place)) {
            operands.swap(first, second);
        }
    }

    /// The type of an unannotated `var` whose first value has type `first`, if a trial changes it.
    pub fn annotation(
        &mut self,
        reasoner: &mut Reasoner<'_, '_>,
        name: Name,
        first: &Type,
    ) -> Checked<Option<Type>> {
        let Some((_, chosen)) = self.annotations.iter().find(|(span, _)| *span == name.span) else {
            return Ok(None);
        };
        let ty = chosen.clone().unwrap_or_else(|| {
            let unknown = reasoner.fresh_result(Sort::Predicate, name.span);
            reasoner.deferred.get_or_insert_default();
            self.unknowns.push((name.span, unknown));
            Type::some_int(refinement(unknown), Form::General)
        });
        reasoner.subsume(first, &ty, name.span).map(|()| Some(ty))
    }
}

/// That `unknown` holds of a variable's value.
pub fn refinement(unknown: Var) -> Term {
    Term::new(Op::Apply, [unknown.into(), ANY_INT.into()])
}
