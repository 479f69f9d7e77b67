//! Types as a program gives them: the base grammar, decorated with formulas that are still terms.
//! Well-formedness turns them into refinement types.

use crate::base::{self, Arm, Decoration, TypeVar, Variable};
use crate::source::{Name, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Written;

impl Decoration for Written {
    /// The predicate arguments of a data type. None are given if they are left to a default.
    type Index = Vec<Predicate>;
    type Ghosts = Binder;
}

pub type Annotation = base::Type<Written>;
pub type Expression = base::Term<Written>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// The `v` and `p` of `{v:T | p}`, on an `Exists` over `T`.
    Value(Variable, Expression),
    /// The `x` of `x:A -> B`, on a `Forall` over the arrow.
    Parameter(Variable),
    /// A predicate variable, and the types of its arguments.
    Predicate(Variable, Vec<Annotation>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    Named(Variable, Span),
    /// `{x, y | formula}`
    Literal(Vec<Variable>, Expression),
}

pub struct MeasureDeclaration {
    pub variable: Variable,
    pub signature: Annotation,
    /// That of the signature.
    pub span: Span,
    pub equations: Vec<(Arm, Expression)>,
}

pub struct DataDeclaration {
    pub name: Name,
    pub parameters: Vec<TypeVar>,
    pub predicates: Vec<(Variable, Vec<Annotation>)>,
    /// Each constructor's fields. A field's type may mention the fields before it.
    pub constructors: Vec<(Name, Vec<(Variable, Annotation)>)>,
}
