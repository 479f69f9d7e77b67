//! Code that a declaration implies, and that nobody writes. It is checked like any other body.
//!
//! `bitfield B : bits('n) = { high : 7 .. 4 }` implies a function from `bits('n)` to `bits(4)` that
//! takes the slice, so it is the kernel that proves `7 < 'n`.

use super::{FunctionId, Generics, Scheme};
use crate::logic::Term;
use crate::refine::failure::Failure;
use crate::refine::ty::{ANY_BOOL, Form, Substitution, Type};
use crate::solve::Purpose;
use crate::source::{Name, Span};

#[derive(Debug)]
pub struct Implied {
    /// What the code must take and give.
    pub scheme: Scheme,
    pub code: ImpliedCode,
    /// If Sail takes the matter for granted: the warning to give in place of any error.
    pub doubt: Option<Failure>,
}

#[derive(Debug)]
pub enum ImpliedCode {
    /// What a register without an initial value starts as: `None()` or `undefined`.
    Default,
    /// These slices of the parameter, each as `(first, last)`, end to end.
    Slices(Vec<(Term, Term, Span)>),
    /// `()`, at a type which says that this term holds under this instance.
    Claim(Term, Substitution, Purpose),
    /// A call of this function with the parameters, in place of the function of that name.
    StandIn(FunctionId, Name),
    /// A call of this function with `()`, as a run starts. Its result is dropped.
    Entry(FunctionId),
}

impl Implied {
    pub fn new(scheme: Scheme, code: ImpliedCode) -> Self {
        Self {
            scheme,
            code,
            doubt: None,
        }
    }

    /// One that takes nothing.
    pub fn value(result: Type, code: ImpliedCode, span: Span) -> Self {
        let scheme = Scheme {
            generics: Generics::none(span),
            parameters: Vec::new(),
            implicits: 0,
            result,
            span,
        };
        Self::new(scheme, code)
    }

    pub fn claim(term: Term, instance: Substitution, purpose: Purpose, span: Span) -> Self {
        let ty = Type::exists(
            [ANY_BOOL],
            instance.term(&term),
            Form::General,
            Type::unit(),
        );
        Self::value(ty, ImpliedCode::Claim(term, instance, purpose), span)
    }
}
