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

impl Type {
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
        term.substitute(&|var| self.term_for(var).cloned())
    }

    pub fn ty(&self, ty: &Type) -> Type {
        if self.terms.is_empty() && self.types.is_empty() {
            ty.clone()
        } else {
            ty.rewrite(&mut &*self)
        }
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
        index
            .iter()
            .any(|term| self.touches(term))
            .then(|| index.iter().map(|term| self.term(term)).collect())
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
