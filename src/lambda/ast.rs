//! Programs as they are written: names are not resolved, and derived forms are still there.

use crate::base::{Constant, Primitive};
use crate::source::{Name, Span};

pub enum Statement {
    Term(Term),
    /// `x = t`
    Define(Name, Term),
    /// `x : T`, or `x /`
    Declare(Name, Option<Type>),
    /// `X = T`
    Abbreviate(Name, Type),
    /// `X <: T`
    Bound(Name, Type),
    Data(Data),
    /// `measure m : T = arms`
    Measure(Name, Type, Vec<Arm>),
}

pub struct Data {
    pub name: Name,
    /// A predicate parameter has a signature, and a type parameter has none.
    pub parameters: Vec<(Name, Option<Type>)>,
    pub constructors: Vec<(Name, Vec<Field<Type>>)>,
}

/// A field with no label is known by its position.
pub type Field<T> = (Option<Name>, T);

pub struct Spanned<K> {
    pub kind: Box<K>,
    pub span: Span,
}

impl<K> Spanned<K> {
    pub fn new(kind: K, span: Span) -> Self {
        let kind = Box::new(kind);
        Self { kind, span }
    }
}

pub type Type = Spanned<TypeKind>;
pub type Term = Spanned<TermKind>;

pub enum TypeKind {
    Named(Name, Vec<Argument>),
    List(Type),
    /// The `C` of `X:C`, which stands where a bound does.
    Class(Name),
    Record(Vec<Field<Type>>),
    Variant(Vec<Field<Type>>),
    Sum(Type, Type),
    Arrow(Option<Name>, Type, Type),
    All(Name, Option<Type>, Type),
    AllPredicate(Name, Type, Type),
    Refined(Name, Type, Term),
}

/// What stands in square brackets.
pub enum Argument {
    Type(Type),
    /// A predicate variable, or `_`.
    Name(Name),
    /// `{x, y | formula}`
    Predicate(Vec<Name>, Term),
}

pub enum TermKind {
    Var(Name),
    Constructor(Name),
    Constant(Constant),
    /// A prefix, and the term that extends as far to the right as it can.
    Prefixed(Prefix, Term),
    Apply(Term, Term),
    Instantiate(Term, Argument),
    Ascribe(Term, Type),
    Record(Vec<Field<Term>>),
    Project(Term, Name),
    Tag(Name, Term),
    Case(Term, Vec<Arm>),
    Fix(Term),
    Sequence(Term, Term),
    Primitive(Primitive, Vec<Term>),
    Connective(Connective, Term, Term),
}

pub enum Prefix {
    Lambda(Name, Option<Type>),
    TypeLambda(Name, Option<Type>),
    PredicateLambda(Name, Type),
    /// The condition and the first branch.
    If(Term, Term),
    Let(Pattern, Term),
    LetRec(Name, Option<Type>, Term),
}

#[derive(Clone, Copy)]
pub enum Connective {
    And,
    Or,
    Implies,
}

pub enum Pattern {
    Var(Name, Option<Type>),
    Record(Span, Vec<Field<Pattern>>),
}

pub struct Arm {
    pub label: Name,
    pub variables: Vec<Name>,
    pub body: Term,
}
