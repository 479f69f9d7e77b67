//! Refinement types: the base grammar, decorated with terms.
//!
//! A refinement's defining equation is its index, and its other conjuncts sit on a ghost binder:
//! `{z : Int | z = n}` is `Int[n]`, and `{z : Int | 0 <= z}` is `Exists v, 0 <= v. Int[v]`.
//! Instantiating a variable is therefore matching, not solving.

use crate::base::{self, Con, Decoration, Rewrite, Shape, TypeVar};
use crate::logic::{Op, Sort, Term, Var};
use crate::source::{Span, Symbol};
use smallvec::{SmallVec, smallvec};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Refined;

impl Decoration for Refined {
    /// The value of an `Int` or `Bool`, the length of `Bits` or a `Vector`, or the integer and
    /// boolean arguments of a named type.
    type Index = Index;
    type Ghosts = Ghosts;
}

/// The binders of `int`, `nat` and `range`, and of `bool`. All such types share them.
pub const ANY_INT: Var = Var::new(0, Sort::Int);
pub const ANY_BOOL: Var = Var::new(1, Sort::Bool);

/// Synonyms that double at each step would otherwise fill memory.
pub const MAX_TYPE_SIZE: u32 = 100_000;

pub type Type = base::Type<Refined>;
pub type Index = SmallVec<[Term; 1]>;

/// Variables that exist only in types, and what is known of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ghosts {
    pub vars: SmallVec<[Var; 2]>,
    pub constraint: Term,
    pub form: Form,
}

/// How an existential was written. It decides how it prints, and whether it may be `undefined`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `int` or `bool`: any value.
    Any,
    Nat,
    /// The constraint is `low <= v & v <= high`.
    Range,
    General,
}

/// How a ghost is spoken of.
#[derive(Clone, Copy, Debug)]
pub struct Ghost {
    pub name: Symbol,
    pub role: GhostRole,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GhostRole {
    /// The user wrote it: a type variable or an abstract type.
    Written,
    /// The value of the variable `name`.
    Value,
    /// The length of the variable `name`.
    Length,
    /// The value of the expression at `span`, of which `name` is a hint.
    Result,
    /// The length of the expression at `span`.
    ResultLength,
}

/// Types that nearly every body needs. Each thread has its own, so that none fights over counts.
macro_rules! common_types {
    ($($name:ident = $make:expr;)*) => {
        impl Type {$(
            pub fn $name() -> Type {
                thread_local!(static TYPE: Type = $make);
                TYPE.with(Type::clone)
            }
        )*}
    };
}

common_types! {
    unit = Type::atom(Con::Unit);
    string = Type::atom(Con::String);
    any_int = Type::some_int(Term::TRUE, Form::Any);
    any_bool = Type::exists([ANY_BOOL], Term::TRUE, Form::Any, Type::exactly(ANY_BOOL.into()));
}

impl Type {
    /// The type of the one integer or boolean that is `value`.
    pub fn exactly(value: Term) -> Type {
        match value.sort() {
            Sort::Int => Type::indexed(Con::Int, value),
            _ => Type::indexed(Con::Bool, value),
        }
    }

    /// The term that an integer or a boolean is equal to.
    pub fn value(&self) -> Option<&Term> {
        match self.shape() {
            Shape::Con(Con::Int | Con::Bool, _, index) => index.first(),
            _ => None,
        }
    }

    pub fn is_bottom(&self) -> bool {
        matches!(self.shape(), Shape::Bot)
    }

    /// A vector of the same elements, or else a bitvector, of this length.
    pub fn with_length(&self, length: Term) -> Type {
        match self.element_of(Con::Vector) {
            Some(element) => Type::vector(length, element.clone()),
            None => Type::indexed(Con::Bits, length),
        }
    }

    /// Visits the lengths that are not negative if a value of this type exists.
    pub fn each_width(&self, visit: &mut impl FnMut(&Term)) {
        match self.shape() {
            Shape::Tuple(parts) => parts.iter().for_each(|it| it.each_width(visit)),
            _ => self.length().into_iter().for_each(visit),
        }
    }

    /// Visits each occurrence of a variable that no existential inside the type binds.
    pub fn each_free_var(&self, visit: &mut dyn FnMut(Var)) {
        match self.shape() {
            Shape::Con(_, parts, index) => {
                index.iter().for_each(|it| it.each_var(&mut *visit));
                parts.iter().for_each(|it| it.each_free_var(visit));
            }
            Shape::Tuple(parts) => parts.iter().for_each(|it| it.each_free_var(visit)),
            Shape::Exists(ghosts, body) => {
                let mut unless_bound = |var| {
                    if !ghosts.vars.contains(&var) {
                        visit(var)
                    }
                };
                body.each_free_var(&mut unless_bound);
                ghosts.constraint.each_var(unless_bound);
            }
            _ => {}
        }
    }

    /// Whether it has existential binders at the top or in a tuple, which a value's type opens.
    pub fn is_packed(&self) -> bool {
        match self.shape() {
            Shape::Exists(..) => true,
            Shape::Tuple(parts) => parts.iter().any(Type::is_packed),
            _ => false,
        }
    }

    /// The length of a bitvector or a vector.
    pub fn length(&self) -> Option<&Term> {
        self.index_of(Con::Bits)
            .or_else(|| self.index_of(Con::Vector))
    }

    /// The bounds of `range(low, high)`.
    pub fn range_bounds(&self) -> Option<(&Term, &Term)> {
        let Shape::Exists(
            Ghosts {
                constraint,
                form: Form::Range,
                ..
            },
            _,
        ) = self.shape()
        else {
            return None;
        };
        let (_, [above, below]) = constraint.as_node()? else {
            return None;
        };
        Some((above.as_node()?.1.first()?, below.as_node()?.1.get(1)?))
    }

    /// Whether the outermost shapes alone show that neither type can be a subtype of the other.
    pub fn clashes_with(&self, other: &Type) -> bool {
        match (self.skeleton().shape(), other.skeleton().shape()) {
            (Shape::Con(a, ..), Shape::Con(b, ..)) => a != b,
            (Shape::Tuple(a), Shape::Tuple(b)) => a.len() != b.len(),
            (Shape::Con(..), Shape::Tuple(_)) | (Shape::Tuple(_), Shape::Con(..)) => true,
            _ => false,
        }
    }

    pub fn indexed(con: Con, index: Term) -> Type {
        Type::new(Shape::Con(con, Vec::new(), smallvec![index]))
    }

    pub fn vector(length: Term, element: Type) -> Type {
        Type::new(Shape::Con(Con::Vector, vec![element], smallvec![length]))
    }

    /// A list or a register.
    pub fn container(con: Con, element: Type) -> Type {
        Type::new(Shape::Con(con, vec![element], Index::new()))
    }

    pub fn exists(
        vars: impl IntoIterator<Item = Var>,
        constraint: Term,
        form: Form,
        body: Type,
    ) -> Type {
        Type::new(Shape::Exists(
            Ghosts {
                vars: vars.into_iter().collect(),
                constraint,
                form,
            },
            body,
        ))
    }

    /// The integers of which `constraint` holds, where it calls them [`ANY_INT`].
    pub fn some_int(constraint: Term, form: Form) -> Type {
        Type::exists(
            [ANY_INT],
            constraint,
            form,
            Type::indexed(Con::Int, ANY_INT.into()),
        )
    }

    pub fn nat() -> Type {
        Type::some_int(Term::new(Op::Le, [Term::int(0), ANY_INT.into()]), Form::Nat)
    }

    pub fn range(low: Term, high: Term) -> Type {
        let (above, below) = (
            Term::new(Op::Le, [low, ANY_INT.into()]),
            Term::new(Op::Le, [ANY_INT.into(), high]),
        );
        Type::some_int(above.and(&below), Form::Range)
    }

    /// The type under any existential binders. Its ghosts are not in scope.
    pub fn skeleton(&self) -> &Type {
        match self.shape() {
            Shape::Exists(_, body) => body.skeleton(),
            _ => self,
        }
    }

    /// The outermost constructor, seen through existentials.
    pub fn con(&self) -> Option<Con> {
        match self.skeleton().shape() {
            Shape::Con(con, ..) => Some(*con),
            _ => None,
        }
    }

    /// That of a struct, a union or an enum, seen through existentials.
    pub fn name(&self) -> Option<Symbol> {
        match self.con()? {
            Con::Named(name) => Some(name),
            _ => None,
        }
    }

    /// The index, if this is exactly `con`.
    pub fn index_of(&self, con: Con) -> Option<&Term> {
        match self.shape() {
            Shape::Con(found, _, index) if *found == con => index.first(),
            _ => None,
        }
    }

    /// The type argument, if this is exactly `con`.
    pub fn element_of(&self, con: Con) -> Option<&Type> {
        match self.shape() {
            Shape::Con(found, args, _) if *found == con => args.first(),
            _ => None,
        }
    }

    /// Whether `test` holds of some variable, bound or free.
    pub fn any_var(&self, test: &mut impl FnMut(Var) -> bool) -> bool {
        self.any(&mut |shape| match shape {
            Shape::Con(_, _, index) | Shape::Var(_, index) => {
                index.iter().any(|term| term.any_var(test))
            }
            Shape::Exists(ghosts, _) | Shape::Forall(ghosts, _) => ghosts.constraint.any_var(test),
            _ => false,
        })
    }
}

pub fn slice_width(low: &Term, high: &Term) -> Term {
    Term::binary(Op::Add, &Term::binary(Op::Sub, high, low), &Term::int(1))
}

/// Replacements for variables of both kinds, made all at once.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    pub terms: SmallVec<[(Var, Term); 4]>,
    pub types: Vec<(TypeVar, Type)>,
}

impl Substitution {
    pub fn term_for(&self, var: Var) -> Option<&Term> {
        self.terms
            .iter()
            .rev()
            .find(|(key, _)| *key == var)
            .map(|(_, term)| term)
    }

    pub fn type_for(&self, var: TypeVar) -> Option<&Type> {
        self.types
            .iter()
            .find(|(key, _)| *key == var)
            .map(|(_, ty)| ty)
    }

    pub fn term(&self, term: &Term) -> Term {
        match term {
            Term::Var(var) => self.term_for(*var).unwrap_or(term).clone(),
            Term::Node(_) if !self.terms.is_empty() => {
                term.substitute(&|var| self.term_for(var).cloned())
            }
            _ => term.clone(),
        }
    }

    pub fn ty(&self, ty: &Type) -> Type {
        if self.terms.is_empty() && self.types.is_empty() {
            ty.clone()
        } else {
            ty.rewrite(&mut &*self)
        }
    }

    /// Whether `general` is a type such as `bits('n)`, and becomes exactly `ty`. It builds nothing.
    pub fn plainly_gives(&self, general: &Type, ty: &Type) -> bool {
        let (Shape::Con(con, parts, index), Shape::Con(own, own_parts, own_index)) =
            (general.shape(), ty.shape())
        else {
            return false;
        };
        let ([Term::Var(var)], [term]) = (&index[..], &own_index[..]) else {
            return false;
        };
        con == own && parts.is_empty() && own_parts.is_empty() && self.term_for(*var) == Some(term)
    }

    fn touches(&self, term: &Term) -> bool {
        term.any_var(&mut |var| self.term_for(var).is_some())
    }
}

impl Rewrite<Refined> for &Substitution {
    fn var(&mut self, var: TypeVar, _index: &Index) -> Option<Type> {
        self.type_for(var).cloned()
    }

    fn index(&mut self, index: &Index) -> Option<Index> {
        match &index[..] {
            [Term::Var(var)] => Some(Index::from_buf([self.term_for(*var)?.clone()])),
            terms => (terms.iter().any(|term| self.touches(term)))
                .then(|| terms.iter().map(|term| self.term(term)).collect()),
        }
    }

    fn ghosts(&mut self, ghosts: &Ghosts, body: &Type) -> Option<(Ghosts, Type)> {
        if ghosts.vars.iter().any(|var| self.term_for(*var).is_some()) {
            let mut unshadowed = (*self).clone();
            unshadowed
                .terms
                .retain(|(var, _)| !ghosts.vars.contains(var));
            return (&unshadowed).ghosts(ghosts, body);
        }
        let new_body = body.rewritten(self);
        (new_body.is_some() || self.touches(&ghosts.constraint)).then(|| {
            let ghosts = Ghosts {
                constraint: self.term(&ghosts.constraint),
                ..ghosts.clone()
            };
            (ghosts, new_body.unwrap_or_else(|| body.clone()))
        })
    }
}
