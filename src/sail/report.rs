//! From the checker's failures to diagnostics in Sail's own notation.

mod names;
mod notation;
mod proof;

use crate::base::Con;
use crate::refine::ty::Type;
use crate::refine::{Env, Failure, Problem, Report, Unproved};
use crate::solve::{Purpose, Solver, Verdict};
use crate::source::{Code, Diagnostic, Severity, Sources, Span};
pub use notation::Notation;

pub fn diagnostics(
    report: &Report,
    env: &Env<'_>,
    solver: &Solver,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let renderer = Renderer {
        notation: Notation::new(env, sources, Some(report)),
        env,
        report,
        solver,
        sources,
    };
    let errors = report
        .errors
        .iter()
        .map(|failure| (failure, Severity::Error));
    let warnings = report
        .warnings
        .iter()
        .map(|failure| (failure, Severity::Warning));
    errors
        .chain(warnings)
        .filter_map(|(failure, severity)| {
            Some(Diagnostic {
                severity,
                ..renderer.render(failure)?
            })
        })
        .collect()
}

struct Renderer<'a> {
    notation: Notation<'a>,
    env: &'a Env<'a>,
    report: &'a Report,
    solver: &'a Solver,
    sources: &'a Sources,
}

impl Renderer<'_> {
    fn render(&self, failure: &Failure) -> Option<Diagnostic> {
        let span = failure.span;
        let mut diagnostic = match &failure.problem {
            Problem::Broken => return None,
            Problem::Rule(code, phrase) => {
                Diagnostic::error(*code, span, self.notation.phrase(phrase))
            }
            Problem::Unknown {
                name,
                space,
                locals,
            } => self.unknown(*name, *space, locals, span),
            Problem::Hidden {
                name,
                declared,
                access,
            } => self.hidden(*name, *declared, *access, span),
            Problem::Mismatch {
                found,
                expected,
                unproved,
            } => self.mismatch(found, expected, unproved.as_ref(), span),
            Problem::Unproved(unproved) => self.unproved(unproved, span),
            Problem::NoOverload {
                name,
                operands,
                nearest,
                operand,
                candidates,
            } => {
                let shown: Vec<_> = operands
                    .iter()
                    .map(|ty| {
                        ty.as_ref()
                            .map_or("_".to_owned(), |ty| self.notation.ty(ty))
                    })
                    .collect();
                let signature = self.env.signature(*nearest);
                Diagnostic::error(
                    Code::NoOverload,
                    span,
                    format!("no meaning of `{name}` takes `({})`", shown.join(", ")),
                )
                .labelled(format!("this has type `{}`", shown[*operand]))
                .note(format!(
                    "the nearest of its {candidates} meanings is `{} : {}`",
                    signature.name,
                    self.notation.scheme(&signature.scheme)
                ))
            }
        };
        for (span, phrase) in &failure.related {
            diagnostic = diagnostic.also(*span, self.notation.phrase(phrase));
        }
        diagnostic
            .helps
            .extend(failure.help.iter().map(|help| self.notation.phrase(help)));
        Some(diagnostic)
    }

    fn mismatch(
        &self,
        found: &Type,
        expected: &Type,
        unproved: Option<&Unproved>,
        span: Span,
    ) -> Diagnostic {
        let message = format!(
            "expected {}, found {}",
            self.notation.quoted(expected),
            self.notation.quoted(found)
        );
        let Some(unproved) = unproved else {
            return Diagnostic::error(Code::TypeMismatch, span, message);
        };
        let code = match unproved.purpose {
            _ if unproved.verdict == Verdict::Unknown => Code::Undecided,
            Purpose::Width => Code::WidthMismatch,
            _ if found.con() == Some(Con::Int) => Code::UnprovedConstraint,
            _ => Code::TypeMismatch,
        };
        self.with_evidence(Diagnostic::error(code, span, message), unproved)
    }
}
