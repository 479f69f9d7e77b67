//! What the checking of one body notes for the checks that span the whole program.

use super::env::FunctionId;
use super::summary::Summary;
use super::ty::Type;
use crate::logic::Term;
use crate::solve::Fact;
use crate::source::{Span, Symbol};

#[derive(Clone, Debug)]
pub enum Finding {
    /// Cases that may leave a value unmatched, were their guards to fail. Only noted on request.
    PartialMatch(Span),
    /// A pattern `a ^ b` in a function.
    SplitsString(Span),
    /// A call of a mapping, or of a function that is marked as not executable.
    SuspectCall(FunctionId, Span),
    Config(Box<ConfigUse>),
    /// What a top-level `let` or the initial value of a register does.
    Initialiser(Box<Summary>),
    Observation(Box<Observation>),
}

/// What inference made of one place, for an editor.
#[derive(Clone, Debug)]
pub struct Observation {
    pub span: Span,
    pub ty: Type,
    pub facts: Vec<Term>,
    pub seen: Seen,
}

#[derive(Clone, Debug)]
pub enum Seen {
    /// Where it is bound or read.
    Variable,
    /// The type is that of its owner.
    Field,
    /// With the arguments that the call leaves out. The type is that of the result.
    Call(FunctionId, Vec<Term>),
}

/// A `config a.b.c` expression.
#[derive(Clone, Debug)]
pub struct ConfigUse {
    pub key: Vec<Symbol>,
    pub ty: Type,
    /// What holds there, beyond the global facts.
    pub facts: Vec<Fact>,
    pub span: Span,
}
