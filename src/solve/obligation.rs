//! What is asked of the solver, and what it answers.

use crate::logic::{Term, Var};
use crate::source::{Span, Symbol};

/// Why a fact may be assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The constraint of the signature being checked.
    Signature,
    /// The refinement in the type of a value.
    Type,
    /// The equation that defines a variable.
    Definition,
    /// A top-level `constraint`.
    Global,
    ThenBranch,
    ElseBranch,
    Guard,
    Pattern,
    Assertion,
    LeftOperand,
    EarlyExit,
    LoopCondition,
    LoopBounds,
}

#[derive(Clone, Debug)]
pub struct Fact {
    pub term: Term,
    pub origin: Origin,
    pub span: Span,
}

/// Why a goal must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The constraint of the function that is called.
    Precondition(Symbol),
    /// The constraint of the type that is applied.
    TypeConstraint(Symbol),
    /// A value meets the refinement of its expected type.
    Refinement,
    /// Two bitvectors or vectors are equally long.
    Width,
    /// An index or slice lies inside its vector.
    Bounds,
    /// A width or an exponent is not negative.
    NonNegative,
    /// A declaration keeps a width or an exponent from being negative. If not, its users must.
    Probe,
    /// An expression has the value of a type-level number.
    Size,
    /// The facts contradict each other.
    Contradiction,
    /// The cases of a match leave nothing out.
    Coverage,
    /// The source asks for the proof.
    Requested,
}

/// Gives variables the names that the user knows them by. Names need not be distinct.
pub trait Naming {
    fn name(&self, var: Var) -> String;
}

/// Where and why a goal arose. Only dumps and statistics read it.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub span: Span,
    pub purpose: Purpose,
    pub definition: Symbol,
    pub naming: &'a dyn Naming,
}

/// A goal with the facts that bear on it, cut loose from the prover.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub facts: Vec<Fact>,
    pub goal: Term,
    /// The file that holds this query, when dumping is on.
    pub dump: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Unknown,
}

pub fn describe_purpose(purpose: Purpose) -> String {
    match purpose {
        Purpose::Precondition(name) => {
            return format!("the constraint of `{name}` holds at this call");
        }
        Purpose::TypeConstraint(name) => {
            return format!("the constraint of the type `{name}` holds");
        }
        Purpose::Refinement => "the value meets the refinement of its expected type",
        Purpose::Width => "the widths are equal",
        Purpose::Bounds => "the index or slice lies inside its vector",
        Purpose::NonNegative => "the width or exponent is not negative",
        Purpose::Size => "the expression has the value of a type-level number",
        Purpose::Probe => "the declaration keeps a width or an exponent from being negative",
        Purpose::Contradiction => "this code cannot be reached",
        Purpose::Coverage => "the cases of the match leave nothing out",
        Purpose::Requested => "the constraint that the source asks to prove holds",
    }
    .into()
}
