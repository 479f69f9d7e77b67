//! Explaining a failed proof: what was required, what was known, and when it fails.

use super::Renderer;
use crate::refine::Unproved;
use crate::solve::{Purpose, Verdict};
use crate::source::{Code, Diagnostic, Span};

const MAX_FACTS: usize = 4;

impl Renderer<'_> {
    pub(super) fn unproved(&self, unproved: &Unproved, span: Span) -> Diagnostic {
        let required = self.notation.term(&unproved.required);
        let message = match unproved.purpose {
            Purpose::Precondition(name) | Purpose::TypeConstraint(name) => {
                format!("`{name}` requires `{required}`")
            }
            Purpose::Bounds => format!("this index may be out of bounds: it requires `{required}`"),
            _ => format!("cannot prove `{required}`"),
        };
        let code = if unproved.verdict == Verdict::Unknown {
            Code::Undecided
        } else {
            Code::UnprovedConstraint
        };
        self.with_evidence(Diagnostic::error(code, span, message), unproved)
    }

    pub(super) fn with_evidence(
        &self,
        mut diagnostic: Diagnostic,
        unproved: &Unproved,
    ) -> Diagnostic {
        for fact in unproved.obligation.facts.iter().rev().take(MAX_FACTS) {
            diagnostic = diagnostic.also(
                fact.span,
                format!("`{}` is known from here", self.notation.term(&fact.term)),
            );
        }
        if let Some(values) = self
            .solver
            .counterexample(&unproved.obligation)
            .filter(|values| !values.is_empty())
        {
            let values: Vec<_> = values
                .iter()
                .map(|(var, value)| {
                    format!(
                        "`{} = {}`",
                        self.notation.var(*var),
                        self.notation.term(value)
                    )
                })
                .collect();
            diagnostic = diagnostic.note(format!("it fails when {}", values.join(", ")));
        }
        match &unproved.obligation.dump {
            Some(path) => diagnostic.note(format!("the query is in {path}")),
            None => diagnostic,
        }
    }
}
