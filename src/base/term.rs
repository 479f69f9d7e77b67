//! Terms of the calculi. Every term is a form and a list of parts, so that substitution, erasure
//! and the search for a redex are each written once and not once for each construct.

use super::{Decoration, Plain, Shape, Type, TypeVar, Variable};
use crate::source::{Name, Span, Symbol};
use num_bigint::BigInt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Unit,
    Bool(bool),
    Number(BigInt),
    Float(f64),
    String(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Succ,
    Pred,
    IsZero,
    TimesFloat,
    Not,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// Euclidean, like `Remainder`.
    Divide,
    Remainder,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Primitive {
    pub fn is_comparison(self) -> bool {
        use Primitive::*;
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListOp {
    Nil,
    Cons,
    IsNil,
    Head,
    Tail,
}

/// Where the type of a fixed point comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// `fix t` has the least type that `t` can give.
    Fix,
    /// `letrec x:T` has the type that it declares.
    LetRec,
}

#[derive(Clone, Debug)]
pub enum Pattern<D: Decoration> {
    Var(Variable, Option<Type<D>>),
    Record(Vec<(Name, Pattern<D>)>),
}

/// The left side of one arm of a `case`: a variant's label or a constructor, and what it binds.
#[derive(Clone, Debug)]
pub struct Arm {
    pub label: Name,
    pub variables: Vec<Variable>,
}

/// What a term is. The comments list its parts.
#[derive(Clone, Debug)]
pub enum Form<D: Decoration> {
    Var(Variable),
    Constant(Constant),
    /// A constructor, and its position in its data type. It is a value, and stays one when applied
    /// to values.
    Constructor(Symbol, usize),
    /// The body.
    Lambda(Variable, Option<Type<D>>),
    /// The function and the argument.
    Apply,
    /// The body. The type is the bound.
    TypeLambda(TypeVar, Type<D>),
    /// The function.
    TypeApply(Type<D>),
    /// The condition and the two branches.
    If,
    /// The bound term and the body.
    Let(Rc<Pattern<D>>),
    /// The term.
    Ascribe(Type<D>),
    /// The fields. A tuple's labels are its positions, from 1.
    Record(Rc<[Symbol]>),
    /// The record.
    Project(Symbol),
    /// The payload. A sum is a variant with the labels `inl` and `inr`.
    Tag(Symbol, Option<Type<D>>),
    /// The scrutinee, then the body of each arm.
    Case(Rc<[Arm]>),
    /// The function.
    Fix(Recursion),
    /// The operands.
    Primitive(Primitive),
    /// The operands. The type is that of the elements.
    List(ListOp, Type<D>),
    /// The body of an abstraction that erasure removes.
    GhostLambda(D::Ghosts),
    /// The function of an application that erasure removes.
    GhostApply(D::Index),
}

/// A shared term. Two terms are equal only if they are the same allocation.
#[derive(Clone, Debug)]
pub struct Term<D: Decoration>(Rc<Node<D>>);

#[derive(Debug)]
struct Node<D: Decoration> {
    form: Form<D>,
    parts: Vec<Term<D>>,
    span: Span,
    depth: u32,
    /// The smallest number among the variables that the form itself mentions.
    oldest_in_form: u32,
    /// The smallest number among the free variables of both kinds. Substitution always concerns
    /// the outermost binder, so this tells it which parts to leave shared.
    oldest_free: u32,
    progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Pending,
    Value,
    /// A value with a constructor at its head.
    Data,
}

impl<D: Decoration> PartialEq for Term<D> {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl<D: Decoration> Eq for Term<D> {}

impl<D: Decoration> Hash for Term<D> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Rc::as_ptr(&self.0).hash(state);
    }
}

/// The label of the field at `position`, counted from 0, in a tuple.
pub fn positional(position: usize) -> Symbol {
    Symbol::new(&(position + 1).to_string())
}

/// Whether a record with these labels is a tuple.
pub fn is_tuple(labels: impl IntoIterator<Item = Symbol>) -> bool {
    let mut labels = labels.into_iter().enumerate().peekable();
    labels.peek().is_some() && labels.all(|(at, label)| label == positional(at))
}

/// Whether `label` tags one side of a sum.
pub fn is_injection(label: Symbol) -> bool {
    matches!(label.as_str(), "inl" | "inr")
}

impl<D: Decoration> Pattern<D> {
    /// The variables, from left to right, with their annotations.
    pub fn variables(&self) -> Vec<(Variable, Option<&Type<D>>)> {
        match self {
            Pattern::Var(variable, ty) => vec![(*variable, ty.as_ref())],
            Pattern::Record(fields) => fields.iter().flat_map(|(_, p)| p.variables()).collect(),
        }
    }

    /// The type that this spells out, if every variable in it is annotated.
    pub fn annotation(&self) -> Option<Type<D>> {
        match self {
            Pattern::Var(_, ty) => ty.clone(),
            Pattern::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(l, p)| Some((l.symbol, p.annotation()?)));
                Some(Type::new(Shape::Record(fields.collect::<Option<_>>()?)))
            }
        }
    }

    fn map<E: Decoration>(&self, change: &mut impl FnMut(&Type<D>) -> Type<E>) -> Pattern<E> {
        match self {
            Pattern::Var(variable, ty) => Pattern::Var(*variable, ty.as_ref().map(change)),
            Pattern::Record(fields) => {
                Pattern::Record(fields.iter().map(|(l, p)| (*l, p.map(change))).collect())
            }
        }
    }
}

impl<D: Decoration> Form<D> {
    /// This form with each annotation changed, or `None` for a ghost.
    pub fn map_types(
        &self,
        mut change: impl FnMut(&Type<D>) -> Type<Plain>,
    ) -> Option<Form<Plain>> {
        Some(match self {
            Form::Var(variable) => Form::Var(*variable),
            Form::Constant(constant) => Form::Constant(constant.clone()),
            Form::Constructor(name, position) => Form::Constructor(*name, *position),
            Form::Lambda(variable, ty) => Form::Lambda(*variable, ty.as_ref().map(change)),
            Form::Apply => Form::Apply,
            Form::TypeLambda(var, bound) => Form::TypeLambda(*var, change(bound)),
            Form::TypeApply(ty) => Form::TypeApply(change(ty)),
            Form::If => Form::If,
            Form::Let(pattern) => Form::Let(Rc::new(pattern.map(&mut change))),
            Form::Ascribe(ty) => Form::Ascribe(change(ty)),
            Form::Record(labels) => Form::Record(labels.clone()),
            Form::Project(label) => Form::Project(*label),
            Form::Tag(label, ty) => Form::Tag(*label, ty.as_ref().map(change)),
            Form::Case(arms) => Form::Case(arms.clone()),
            Form::Fix(recursion) => Form::Fix(*recursion),
            Form::Primitive(primitive) => Form::Primitive(*primitive),
            Form::List(op, ty) => Form::List(*op, change(ty)),
            Form::GhostLambda(_) | Form::GhostApply(_) => return None,
        })
    }

    fn oldest_mentioned(&self) -> u32 {
        let mut oldest = match self {
            Form::Var(variable) => variable.id,
            _ => u32::MAX,
        };
        self.map_types(|ty| {
            oldest = oldest.min(ty.oldest_free());
            Type::new(Shape::Top)
        });
        oldest
    }

    /// The number of the first variable that is bound over the part at `position`.
    fn first_binder(&self, position: usize) -> Option<u32> {
        match (self, position) {
            (Form::Lambda(variable, _), _) => Some(variable.id),
            (Form::TypeLambda(var, _), _) => Some(var.id),
            (Form::Let(pattern), 1) => Some(pattern.variables().first()?.0.id),
            (Form::Case(arms), 1..) => Some(arms[position - 1].variables.first()?.id),
            _ => None,
        }
    }
}

impl<D: Decoration> Term<D> {
    pub fn new(form: Form<D>, parts: Vec<Self>, span: Span) -> Self {
        let oldest_in_form = form.oldest_mentioned();
        Self::build(form, oldest_in_form, parts, span)
    }

    pub fn constant(constant: Constant, span: Span) -> Self {
        Self::build(Form::Constant(constant), u32::MAX, Vec::new(), span)
    }

    /// The same form over other parts.
    pub fn with_parts(&self, parts: Vec<Self>) -> Self {
        Self::build(
            self.form().clone(),
            self.0.oldest_in_form,
            parts,
            self.span(),
        )
    }

    fn build(form: Form<D>, oldest_in_form: u32, parts: Vec<Self>, span: Span) -> Self {
        let progress = match (&form, &parts[..]) {
            (Form::Constructor(..), _) => Progress::Data,
            (Form::Apply | Form::TypeApply(_), [head, rest @ ..])
                if head.0.progress == Progress::Data && rest.iter().all(Self::is_value) =>
            {
                Progress::Data
            }
            (Form::Constant(_) | Form::Lambda(..) | Form::TypeLambda(..), _) => Progress::Value,
            (Form::Record(_) | Form::Tag(..) | Form::List(ListOp::Nil | ListOp::Cons, _), _)
                if parts.iter().all(Self::is_value) =>
            {
                Progress::Value
            }
            _ => Progress::Pending,
        };
        let (mut oldest_free, mut depth) = (oldest_in_form, 0);
        for (position, part) in parts.iter().enumerate() {
            let oldest = part.0.oldest_free;
            if form
                .first_binder(position)
                .is_none_or(|first| oldest < first)
            {
                oldest_free = oldest_free.min(oldest);
            }
            depth = depth.max(part.0.depth);
        }
        Self(Rc::new(Node {
            form,
            parts,
            span,
            depth: depth + 1,
            oldest_in_form,
            oldest_free,
            progress,
        }))
    }

    pub fn form(&self) -> &Form<D> {
        &self.0.form
    }

    pub fn parts(&self) -> &[Self] {
        &self.0.parts
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    pub fn is_value(&self) -> bool {
        self.0.progress != Progress::Pending
    }

    /// Whether a variable numbered `id` or lower is free in this term.
    pub fn mentions_up_to(&self, id: u32) -> bool {
        self.0.oldest_free <= id
    }

    pub fn as_constant(&self) -> Option<&Constant> {
        match self.form() {
            Form::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The head of an application, and its term arguments in order.
    pub fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let (Form::Apply | Form::TypeApply(_), [function, rest @ ..]) =
            (head.form(), head.parts())
        {
            arguments.extend(rest);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The same, but the head keeps its type arguments.
    pub fn operands(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let (Form::Apply, [function, argument]) = (head.form(), head.parts()) {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// This term without ghosts, and with the shape of each annotation.
    pub fn erased(&self) -> Term<Plain> {
        match self.form().map_types(Type::erased) {
            Some(form) => {
                let parts = self.parts().iter().map(Self::erased).collect();
                Term::new(form, parts, self.span())
            }
            None => self.parts()[0].erased(),
        }
    }
}
