//! From the errors of typing and evaluation to diagnostics.

use super::formula::Refinements;
use super::print::{Level, Printer};
use crate::base::{self, Failure, Halt, MAX_TYPE_SIZE, Plain, SEARCH_LIMIT, TypeError, TypeFault};
use crate::refine::calculus::{self, Vars};
use crate::refine::ty::Type;
use crate::solve::{Purpose, Solver, Verdict, Violation};
use crate::source::{Code, Diagnostic, Span};
use indexmap::IndexSet;

/// The most characters of one type or formula in a message.
const EXCERPT: usize = 400;
const MAX_FACTS: usize = 8;

fn plain(ty: &base::Type<Plain>) -> String {
    Printer::new(EXCERPT, &|_| false)
        .plain_type(ty, true)
        .take()
}

fn refined(names: &mut Refinements, ty: &Type) -> String {
    let mut printer = Printer::new(EXCERPT, &|_| false);
    printer.ty(names, ty, Level::Any, true);
    printer.take()
}

fn excerpt(text: String) -> String {
    Printer::new(EXCERPT, &|_| false).put(text).take()
}

fn undecidable(span: Span, question: String) -> Diagnostic {
    Diagnostic::error(
        Code::SubtypingDiverges,
        span,
        format!("cannot decide {question}"),
    )
    .note(format!(
        "subtyping in full F<: is undecidable, so the search stops after {SEARCH_LIMIT} steps"
    ))
}

fn cannot_infer(span: Span, what: &str) -> Diagnostic {
    let help = match what {
        "sum" => "write `inl t as A+B`",
        _ => "write `lambda x:T. t` or `letrec x:T = t`, or run with `--untyped`",
    };
    Diagnostic::error(
        Code::CannotInfer,
        span,
        format!("cannot infer the type of this {what}"),
    )
    .help(help)
}

pub fn ill_typed(TypeError { span, fault }: TypeError) -> Diagnostic {
    let error = |code, message: String| Diagnostic::error(code, span, message);
    match fault {
        TypeFault::NotSubtype {
            found,
            expected,
            failure: Failure::Exhausted,
        } => undecidable(
            span,
            format!(
                "whether `{}` is a subtype of `{}`",
                plain(&found),
                plain(&expected)
            ),
        ),
        TypeFault::NotSubtype {
            found,
            expected,
            failure: Failure::Mismatch(sub, sup),
        } => {
            let mismatch = error(
                Code::TypeMismatch,
                format!("expected `{}`, found `{}`", plain(&expected), plain(&found)),
            );
            match (&sub, &sup) == (&found, &expected) {
                true => mismatch,
                false => mismatch.note(format!(
                    "`{}` is not a subtype of `{}`",
                    plain(&sub),
                    plain(&sup)
                )),
            }
        }
        TypeFault::NoJoin(a, b) => undecidable(
            span,
            format!("the join of `{}` and `{}`", plain(&a), plain(&b)),
        ),
        TypeFault::NotA(what, ty) => error(
            Code::TypeMismatch,
            format!("expected {what}, found `{}`", plain(&ty)),
        ),
        TypeFault::NoField(label, ty) => error(
            Code::BadField,
            format!("`{}` has no field `{label}`", plain(&ty)),
        ),
        TypeFault::NoCase(label, ty) => error(
            Code::BadField,
            format!("`{}` has no case `{label}`", plain(&ty)),
        ),
        TypeFault::MissingArm(label) => error(
            Code::IncompleteMatch,
            format!("this `case` has no arm for `{label}`"),
        ),
        TypeFault::FieldCount(label, count) => {
            let plural = if count == 1 { "" } else { "s" };
            error(
                Code::BadPattern,
                format!("an arm for `{label}` binds {count} variable{plural}"),
            )
        }
        TypeFault::NeedsAnnotation(what) => cannot_infer(span, what),
        TypeFault::TooLarge => error(
            Code::LimitExceeded,
            format!("the type of this term has more than {MAX_TYPE_SIZE} parts when written out"),
        ),
    }
}

pub fn ill_refined(
    calculus::Error { span, fault }: calculus::Error,
    vars: &Vars,
    solver: &Solver,
) -> Diagnostic {
    use calculus::RefinementFault::*;
    let names = &mut Refinements::new(vars);
    let error = |code, message: String| Diagnostic::error(code, span, message);
    match fault {
        IllFormed(message) => error(Code::IllFormedType, message),
        CannotInfer(what) => cannot_infer(span, what),
        Mismatch(found, expected) => error(
            Code::TypeMismatch,
            format!(
                "expected `{}`, found `{}`",
                plain(&expected.erased()),
                plain(&found.erased())
            ),
        ),
        WrongOperand(found, expected) => error(
            Code::IllFormedType,
            format!(
                "expected `{}` in this formula, found `{}`",
                plain(&expected),
                plain(&found)
            ),
        ),
        Shape(fault) => ill_typed(TypeError { span, fault }),
        NoPredicateParameter(ty) => error(
            Code::TypeMismatch,
            format!("`{}` takes no predicate here", plain(&ty.erased())),
        ),
        Unproved(violation, expected) => unproved(&violation, expected.as_ref(), names, solver),
        TooMuchWork => error(
            Code::LimitExceeded,
            "inferring the refinements of this statement takes too much work".to_owned(),
        )
        .help("split the statement, or write more of its refinements"),
    }
}

fn unproved(
    violation: &Violation,
    expected: Option<&Type>,
    names: &mut Refinements,
    solver: &Solver,
) -> Diagnostic {
    let Violation {
        clause,
        verdict,
        obligation,
    } = violation;
    let goal = excerpt(names.formula(&obligation.goal));
    let mut error = match verdict {
        Verdict::Unknown => Diagnostic::error(
            Code::Undecided,
            clause.span,
            format!("the solver could not decide `{goal}`"),
        ),
        _ => Diagnostic::error(
            Code::UnprovedConstraint,
            clause.span,
            format!("cannot prove `{goal}`"),
        ),
    };
    error = match (clause.purpose, expected) {
        (Purpose::Precondition(_), _) => error.labelled("this is a divisor"),
        (_, Some(ty)) => error.labelled(format!("expected `{}`", refined(names, ty))),
        _ => error,
    };
    let facts = obligation.facts.iter().map(|fact| &fact.term);
    let facts: IndexSet<_> = facts.filter(|fact| names.can_write(fact)).collect();
    for fact in facts.iter().rev().take(MAX_FACTS).rev() {
        error = error.note(format!("known: {}", excerpt(names.formula(fact))));
    }
    let values = solver.counterexample(obligation).unwrap_or_default();
    let values: Vec<_> = (values.iter().take(MAX_FACTS))
        .map(|(var, value)| format!("{} = {}", names.name(*var), names.formula(value)))
        .collect();
    if !values.is_empty() {
        error = error.note(format!("it fails for {}", values.join(", ")));
    }
    obligation.dump.iter().fold(error, |error, path| {
        error.note(format!("the query is in {path}"))
    })
}

pub fn out_of_steps(span: Span, limit: u64) -> Diagnostic {
    Diagnostic::error(
        Code::StepLimit,
        span,
        format!("evaluation did not stop within {limit} steps"),
    )
    .help("raise the limit with `--step-limit N`")
}

/// `span` is that of the statement.
pub fn halted(halt: Halt, span: Span) -> Diagnostic {
    let while_running =
        |error: Diagnostic| match (span.start..span.end).contains(&error.primary.span.start) {
            true => error,
            false => error.also(span, "while evaluating this"),
        };
    match halt {
        Halt::EmptyList(at) => {
            while_running(Diagnostic::error(Code::RunTime, at, "the list is empty"))
        }
        Halt::DivisionByZero(at) => {
            while_running(Diagnostic::error(Code::RunTime, at, "division by zero"))
        }
        Halt::TooLarge => Diagnostic::error(
            Code::LimitExceeded,
            span,
            "evaluation built a term, a type or a number that is too large",
        ),
        Halt::OutOfWork => Diagnostic::error(
            Code::StepLimit,
            span,
            "evaluation did not stop within the work that its step limit allows",
        )
        .help("raise the limit with `--step-limit N`"),
    }
}
