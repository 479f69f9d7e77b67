//! From the checker's failures to diagnostics in Sail's own notation.

mod advice;
mod blame;
mod convert;
mod facts;
mod hints;
mod names;
mod notation;
mod proof;

use crate::base::Con;
use crate::logic::Term;
use crate::refine::env::{Body, FunctionId};
use crate::refine::known;
use crate::refine::ty::Type;
use crate::refine::{Env, Failure, Problem, Report, Unproved};
use crate::solve::{Purpose, Solver};
use crate::source::{Code, Diagnostic, Severity, Sources, Span, Symbol};
pub use blame::blame_user;
pub use hints::hint_at_call;
pub use notation::Notation;

/// Looking for a near name costs a pass over all names, so only this many reports do it.
pub const MAX_SUGGESTING: usize = 200;

pub fn diagnostics(
    report: &Report,
    env: &Env<'_>,
    solver: &Solver,
    sources: &Sources,
    suggests: bool,
) -> Vec<Diagnostic> {
    diagnostics_of(None, report, env, solver, sources, suggests)
}

/// The same, where `report` may be of a `revised` body, which `env` does not hold.
pub fn diagnostics_of(
    revised: Option<&Body<'_>>,
    report: &Report,
    env: &Env<'_>,
    solver: &Solver,
    sources: &Sources,
    suggests: bool,
) -> Vec<Diagnostic> {
    let renderer = Renderer {
        revised,
        notation: Notation::new(env, sources, Some(report)),
        env,
        report,
        solver,
        sources,
        suggests: suggests && report.errors.len() <= MAX_SUGGESTING,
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
    revised: Option<&'a Body<'a>>,
    notation: Notation<'a>,
    env: &'a Env<'a>,
    report: &'a Report,
    solver: &'a Solver,
    sources: &'a Sources,
    suggests: bool,
}

impl Renderer<'_> {
    fn render(&self, failure: &Failure) -> Option<Diagnostic> {
        let span = failure.span;
        self.notation.forget_names();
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
            Problem::BadPart { found, of_bits } => {
                let wanted = if *of_bits { "bitvector" } else { "vector" };
                let found = self.notation.plain(found);
                let message = format!(
                    "each part of this concatenation must be a {wanted}, but this one has type `{found}`"
                );
                Diagnostic::error(Code::TypeMismatch, span, message)
            }
            Problem::Unproved(unproved) => {
                facts::by_relevance(unproved, |it| self.unproved(it, span))
            }
            Problem::NoOverload {
                name,
                operands,
                nearest,
                operand,
                candidates,
            } => self
                .no_overload(*name, operands, (*nearest, *operand), span)
                .note(format!(
                    "`{name}` has {candidates} meanings here; the nearest is `{}`",
                    self.signature(*nearest)
                )),
        };
        for (span, phrase) in &failure.related {
            diagnostic = diagnostic.also(*span, self.notation.phrase(phrase));
        }
        if failure.is_mended {
            diagnostic.helps.clear();
        }
        diagnostic
            .helps
            .extend(failure.help.iter().map(|help| self.notation.phrase(help)));
        if self.suggests && !self.report.errors.is_empty() && !failure.is_mended {
            self.advise(failure, &mut diagnostic);
        }
        Some(diagnostic)
    }

    fn signature(&self, id: FunctionId) -> String {
        let general = self.notation.general();
        format!(
            "{} : {}",
            self.env.written_name(id),
            general.scheme(&self.env.signature(id).scheme)
        )
    }

    fn no_overload(
        &self,
        name: Symbol,
        operands: &[Option<Type>],
        (nearest, at): (FunctionId, usize),
        span: Span,
    ) -> Diagnostic {
        let shown = |ty: &Option<Type>| {
            ty.as_ref()
                .map_or("_".to_owned(), |ty| self.notation.plain(ty))
        };
        let all = operands.iter().map(shown).collect::<Vec<_>>().join(", ");
        let all = if operands.len() == 1 {
            all
        } else {
            format!("({all})")
        };
        let parameters = &self.env.signature(nearest).scheme.parameters;
        let wanted = parameters
            .len()
            .checked_sub(operands.len())
            .map(|skipped| &parameters[skipped + at]);
        let found = shown(&operands[at]);
        let label = match wanted {
            Some(wanted) => format!(
                "expected `{}`, found `{found}`",
                self.notation.general().ty(wanted)
            ),
            None => format!("this has type `{found}`"),
        };
        let message = match (name.as_str(), &operands[0]) {
            (
                known::VECTOR_ACCESS
                | known::VECTOR_UPDATE
                | known::VECTOR_SUBRANGE
                | known::VECTOR_UPDATE_SUBRANGE,
                _,
            ) if at == 0 => format!("a value of type `{found}` cannot be indexed"),
            (known::VECTOR_ACCESS | known::VECTOR_UPDATE, _) if at == 1 => {
                format!("an index must be an integer, not `{found}`")
            }
            (known::APPEND, _) => format!("`@` cannot join `{all}`"),
            _ => format!("`{name}` cannot be applied to `{all}`"),
        };
        let mut error = Diagnostic::error(Code::NoOverload, span, message).labelled(label);
        let is_call = name.as_str().starts_with(char::is_alphabetic);
        let both = operands[at]
            .as_ref()
            .zip(wanted)
            .filter(|(_, wanted)| is_call && wanted.con() != Some(Con::Unit));
        error.helps.extend(
            both.and_then(|(found, wanted)| conversion(found, wanted))
                .map(str::to_owned),
        );
        error
    }

    fn mismatch(
        &self,
        found: &Type,
        expected: &Type,
        unproved: Option<&Unproved>,
        span: Span,
    ) -> Diagnostic {
        let Some(unproved) = unproved else {
            let message = format!(
                "expected {}, found {}",
                self.notation.quoted_plainly(expected, found),
                self.notation.quoted_plainly(found, expected)
            );
            let mut diagnostic = Diagnostic::error(Code::TypeMismatch, span, message);
            diagnostic
                .helps
                .extend(conversion(found, expected).map(str::to_owned));
            return diagnostic;
        };
        let message = format!(
            "expected {}, found {}",
            self.notation.quoted(expected),
            self.notation.quoted(found)
        );
        let code = match unproved.purpose {
            Purpose::Width => Code::WidthMismatch,
            _ if found.con() == Some(Con::Int) => Code::UnprovedConstraint,
            _ => Code::TypeMismatch,
        };
        facts::by_relevance(unproved, |it| {
            self.unmet_type(Diagnostic::error(code, span, message), it)
        })
    }
}

/// How one usually gets from the type that was found to the one that is expected.
fn conversion(found: &Type, expected: &Type) -> Option<&'static str> {
    let is_one_wide = |ty: &Type| ty.length() == Some(&Term::int(1));
    Some(match (found.con()?, expected.con()?) {
        (Con::Bits, Con::Int) => "`unsigned(...)` or `signed(...)` reads a bitvector as an integer",
        (Con::Int, Con::Bits) => {
            "a bitvector literal starts with `0b` or `0x`; `get_slice_int(width, n, 0)` converts an integer"
        }
        (Con::Bit, Con::Bits) if is_one_wide(expected) => "`[...]` makes a bitvector of one bit",
        (Con::Bits, Con::Bit) if is_one_wide(found) => "`...[0]` takes the bit out of a bitvector",
        (Con::Bits | Con::Bit, Con::Bool) => "compare it with `==` to get a `bool`",
        (Con::Int, Con::Bool) => "an integer is no condition: compare it, as in `n != 0`",
        (Con::Bool, Con::Bits) if is_one_wide(expected) => "write `if ... then 0b1 else 0b0`",
        (Con::Bool, Con::Bits) => "write `if ... then 0b1 else 0b0`, and extend that",
        (_, Con::Unit) => "to drop a value, write `let _ = ...`",
        _ => return None,
    })
}
