//! What is noted of a body for others: the checks that span the whole program, and an editor.

use super::Inference;
use crate::logic::Term;
use crate::refine::finding::{Observation, Seen};

use crate::refine::env::{FunctionId, Role};
use crate::refine::finding::Finding;
use crate::refine::ty::{Substitution, Type};
use crate::source::Span;

impl Inference<'_, '_> {
    /// For an editor, if it asks. It outlasts a failed attempt, since the operands of a faulty call are of the most interest.
    pub(super) fn observe(&mut self, span: Span, ty: &Type, seen: Seen) {
        let Some(focus) = self.keep.focus else {
            return;
        };
        let is_in_focus = span.file == focus.file && (span.start..=span.end).contains(&focus.start);
        let facts = self.reasoner.prover.facts().iter().filter(|_| is_in_focus);
        self.notes
            .observed
            .push(Finding::Observation(Box::new(Observation {
                span,
                ty: ty.clone(),
                facts: facts.map(|it| it.term.clone()).collect(),
                seen,
            })));
    }

    /// A call is chosen only if every attempt around it succeeds.
    pub(super) fn observe_call(
        &mut self,
        span: Span,
        id: FunctionId,
        instance: &Substitution,
        implicits: usize,
    ) {
        if self.keep.focus.is_some() {
            let scheme = &self.env.signature(id).scheme;
            let value = |ty: &Type| ty.value().map_or(Term::FALSE, |it| instance.term(it));
            let implicits = scheme.parameters[..implicits].iter().map(value).collect();
            self.notes.find(Finding::Observation(Box::new(Observation {
                span,
                ty: instance.ty(&scheme.result),
                facts: Vec::new(),
                seen: Seen::Call(id, implicits),
            })));
        }
    }

    pub(super) fn note_string_split(&mut self, span: Span) {
        if self.result.is_some() {
            self.notes.find(Finding::SplitsString(span));
        }
    }

    pub(super) fn note_callee(&mut self, callee: FunctionId, call: Span) {
        let signature = self.env.signature(callee);
        if matches!(signature.role, Role::Direction { .. })
            || self.env.non_executable.contains(&signature.name.symbol)
        {
            self.notes.find(Finding::SuspectCall(callee, call));
        }
    }
}
