//! The syntax tree of one definition.
//!
//! It lives in an arena, from parsing until elaboration, and so is freed at once and without
//! recursion. Literals are still tokens. Operators are already grouped by their fixity.

use super::token::Token;
use crate::source::{Name, Span};
use std::cell::Cell;

#[derive(Debug)]
pub struct Node<K> {
    pub kind: K,
    pub span: Span,
}

pub type Type<'a> = &'a Node<TypeKind<'a>>;
pub type Exp<'a> = &'a Node<ExpKind<'a>>;
pub type Pat<'a> = &'a Node<PatKind<'a>>;

#[derive(Debug)]
pub enum TypeKind<'a> {
    Wild,
    Var(Name),
    Literal(Token),
    /// `inc` or `dec`
    Order(Token),
    /// A name, with or without arguments.
    Named(Name, &'a [Type<'a>]),
    Prefix(Token, Type<'a>),
    Infix(Type<'a>, Token, Type<'a>),
    If(Type<'a>, Type<'a>, Type<'a>),
    Group(Type<'a>),
    Tuple(&'a [Type<'a>]),
    Set(&'a [Token]),
    Exists(&'a Quantifier<'a>, Type<'a>),
}

/// Variables that share a kind, as in `('n 'm : Int)`.
#[derive(Debug)]
pub struct Binder<'a> {
    pub names: &'a [Name],
    pub kind: Option<Token>,
    pub is_constant: bool,
    /// Where kind inference keeps what it has learnt of them.
    pub unknown: Cell<usize>,
}

#[derive(Debug, Default)]
pub struct Quantifier<'a> {
    pub binders: &'a [&'a Binder<'a>],
    pub constraint: Option<Type<'a>>,
}

#[derive(Debug)]
pub struct Scheme<'a> {
    pub quantifier: &'a Quantifier<'a>,
    pub from: Type<'a>,
    pub to: Type<'a>,
    pub is_mapping: bool,
    pub has_effects: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatKind<'a> {
    Wild,
    Literal(Token),
    Name(Name),
    TypeVar(Name),
    Apply(Name, &'a [Pat<'a>]),
    Slice(Name, &'a [Token; 2]),
    Ascribe(Pat<'a>, Type<'a>),
    As(Pat<'a>, Type<'a>),
    Attributed(Pat<'a>),
    Group(Pat<'a>),
    Tuple(&'a [Pat<'a>]),
    Vector(&'a [Pat<'a>]),
    List(&'a [Pat<'a>]),
    /// Two or more patterns, joined by one of `@`, `::` and `^`.
    Joined(Token, &'a [Pat<'a>]),
    /// A field without a name is `_`.
    Struct(Option<Name>, &'a [(Option<Name>, Pat<'a>)]),
}

#[derive(Debug)]
pub enum ExpKind<'a> {
    Literal(Token),
    Name(Name),
    TypeVar(Name),
    Reference(Name),
    Config(Name),
    Call(Name, &'a [Exp<'a>]),
    Prefix(Token, Exp<'a>),
    Infix(Exp<'a>, Token, Exp<'a>),
    Ascribe(Exp<'a>, Type<'a>),
    Field(Exp<'a>, Name),
    Index(Exp<'a>, Exp<'a>),
    Slice(Exp<'a>, Exp<'a>, Exp<'a>),
    Group(Exp<'a>),
    Tuple(&'a [Exp<'a>]),
    Vector(&'a [Exp<'a>]),
    List(&'a [Exp<'a>]),
    VectorUpdate(Exp<'a>, &'a [Update<'a>]),
    Struct(Option<Name>, &'a [(Name, Exp<'a>)]),
    StructUpdate(Exp<'a>, &'a [(Name, Exp<'a>)]),
    SizeOf(Type<'a>),
    Constraint(Type<'a>),
    Exit(Exp<'a>),
    Assert(Exp<'a>, Option<Exp<'a>>),
    Block(&'a [Statement<'a>]),
    If(Exp<'a>, Exp<'a>, Option<Exp<'a>>),
    Match(Exp<'a>, &'a [Arm<'a>]),
    Try(Exp<'a>, &'a [Arm<'a>]),
    /// A construct whose last part reaches as far to the right as it can.
    Headed(Head<'a>, Exp<'a>),
    /// Text that could not be read, and the names in it of which it may have established something.
    Broken(&'a [Name]),
}

pub type Head<'a> = &'a Node<HeadKind<'a>>;

#[derive(Debug)]
pub enum HeadKind<'a> {
    Attributes(&'a [Attribute<'a>]),
    Assign(Exp<'a>),
    /// `let p = e in`, or `var x = e in`
    Bind(Statement<'a>),
    Return,
    Throw,
    For(&'a For<'a>),
    /// The measure, and the condition.
    While(Option<Exp<'a>>, Exp<'a>),
    /// The measure, and the body.
    Repeat(Option<Exp<'a>>, Exp<'a>),
    InternalLet(Pat<'a>, Exp<'a>),
    InternalReturn,
    InternalAssume(Type<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Statement<'a> {
    Let(Pat<'a>, Exp<'a>),
    Var(Exp<'a>, Exp<'a>),
    Do(Exp<'a>),
}

#[derive(Debug)]
pub struct For<'a> {
    pub variable: Name,
    pub from: Exp<'a>,
    /// `to` as a [`Tok::Inc`](super::token::Tok::Inc), or `downto` as a `Dec`.
    pub direction: Token,
    pub to: Exp<'a>,
    pub step: Option<Exp<'a>>,
    pub order: Option<Type<'a>>,
}

/// `first = value`, or `first .. last = value`.
#[derive(Debug)]
pub struct Update<'a> {
    pub first: Exp<'a>,
    pub last: Option<Exp<'a>>,
    pub value: Exp<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub pattern: Pat<'a>,
    pub guard: Option<Exp<'a>>,
    pub body: Exp<'a>,
}

#[derive(Debug)]
pub struct Attribute<'a> {
    pub name: &'a str,
    pub data: Option<&'a Data<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Data<'a> {
    /// A name or a string.
    Text(Name),
    Object(&'a [(Name, &'a Data<'a>)]),
    /// A number, a boolean or a list: nothing that checking reads.
    Other,
}

/// What may stand before a definition or one of its parts.
#[derive(Clone, Copy, Debug)]
pub enum Note<'a> {
    Private(Span),
    Doc(Span),
    Attribute(&'a Attribute<'a>),
}

pub type Notes<'a> = &'a [Note<'a>];

#[derive(Debug)]
pub struct Clause<'a> {
    pub notes: Notes<'a>,
    pub name: Name,
    pub quantifier: Option<&'a Quantifier<'a>>,
    pub result: Option<Type<'a>>,
    pub arm: Arm<'a>,
}

pub type Side<'a> = (Pat<'a>, Option<Exp<'a>>);

#[derive(Debug)]
pub struct MappingClause<'a> {
    pub notes: Notes<'a>,
    pub rule: &'a Node<Rule<'a>>,
    pub when: Option<Exp<'a>>,
}

#[derive(Debug)]
pub enum Rule<'a> {
    Both(Side<'a>, Side<'a>),
    /// `pattern => value`, without the word `forwards`.
    Undirected(Arm<'a>),
    Forwards(Arm<'a>),
    Backwards(Arm<'a>),
}

pub type Fields<'a> = &'a [(Name, Type<'a>)];

#[derive(Debug)]
pub struct Case<'a> {
    pub notes: Notes<'a>,
    pub name: Name,
    pub payload: Payload<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Payload<'a> {
    Type(Type<'a>),
    Fields(Fields<'a>),
}

/// Slices `(first, last)` of a bitfield.
pub type Slices<'a> = &'a [(Type<'a>, Type<'a>)];

#[derive(Debug)]
pub struct External<'a> {
    /// `pure` or `impure`
    pub purity: Option<Token>,
    pub bindings: &'a [(Name, Name)],
}

#[derive(Debug)]
pub enum Substitution<'a> {
    Type(Name, Type<'a>),
    Function(Name, Name),
}

#[derive(Debug)]
pub struct Def<'a> {
    pub notes: Notes<'a>,
    pub kind: &'a DefKind<'a>,
}

#[derive(Debug)]
pub enum DefKind<'a> {
    Directive(Token),
    Fixity(Token),
    /// The kind and the order.
    Default(Token, Token),
    Synonym(Name, &'a Quantifier<'a>, Option<Token>, Type<'a>),
    /// The last part is the key after `= config`, or empty.
    Abstract(Name, Token, &'a [Name]),
    Constraint(Type<'a>),
    Struct(Name, &'a Quantifier<'a>, Fields<'a>),
    Union(Name, &'a Quantifier<'a>, &'a [&'a Case<'a>]),
    /// The functions after `with`, and each member's values for them.
    Enum(Name, Fields<'a>, &'a [(Name, Option<Exp<'a>>)]),
    Bitfield(Name, Type<'a>, &'a [(Name, Slices<'a>)]),
    Val(Name, Option<&'a External<'a>>, &'a Scheme<'a>),
    /// The measure and the clauses.
    Function(Option<Arm<'a>>, &'a [&'a Clause<'a>]),
    Mutual(&'a [&'a DefKind<'a>]),
    Mapping(Name, Option<&'a Scheme<'a>>, &'a [&'a MappingClause<'a>]),
    Overload(Name, &'a [Name]),
    Let(Pat<'a>, Exp<'a>),
    Register(Name, Type<'a>, Option<Exp<'a>>),
    ScatteredEnum(Name),
    ScatteredUnion(Name, &'a Quantifier<'a>),
    /// A function or a mapping.
    Scattered(Name, Option<&'a Scheme<'a>>),
    EnumClause(Name, Name),
    UnionClause(Name, &'a Case<'a>),
    FunctionClause(&'a Clause<'a>),
    MappingClause(Name, &'a MappingClause<'a>),
    End(Name),
    Measure(Name, Arm<'a>),
    LoopMeasures(&'a [Exp<'a>]),
    Outcome(Name, &'a Scheme<'a>, &'a Quantifier<'a>, &'a [Def<'a>]),
    Impl(&'a Clause<'a>),
    Instantiation(Name, &'a [&'a Substitution<'a>]),
}
