//! One type grammar, parameterised by what decorates it.

use crate::source::Symbol;
use std::convert::Infallible;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// What a type system adds to F<:. This module never looks inside.
pub trait Decoration: Clone + Debug + Eq + Hash {
    /// Sits on a constructor or a variable.
    type Index: Clone + Debug + Eq + Hash + Default;
    /// Binds what indices may mention.
    type Ghosts: Clone + Debug + Eq + Hash;
}

/// No decoration: F<: itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Plain;

impl Decoration for Plain {
    type Index = ();
    type Ghosts = Infallible;
}

/// A type variable. Binders are distinct by number; the name is only for show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeVar {
    pub id: u32,
    pub name: Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Con {
    Unit,
    Bool,
    Int,
    Real,
    String,
    Bit,
    Bits,
    Vector,
    List,
    Register,
    Named(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape<D: Decoration> {
    Top,
    Bot,
    Var(TypeVar, D::Index),
    Con(Con, Vec<Type<D>>, D::Index),
    Tuple(Vec<Type<D>>),
    Record(Vec<(Symbol, Type<D>)>),
    Variant(Vec<(Symbol, Type<D>)>),
    Arrow(Type<D>, Type<D>),
    /// `All X <: bound. body`
    All(TypeVar, Type<D>, Type<D>),
    /// The body, for some values of the ghosts.
    Exists(D::Ghosts, Type<D>),
    /// The body, for all values of the ghosts.
    Forall(D::Ghosts, Type<D>),
}

/// A shared shape, and the synonym that the user wrote for it. Comparison ignores the synonym.
#[derive(Clone, Debug)]
pub struct Type<D: Decoration> {
    shape: Arc<Shape<D>>,
    pub alias: Option<Symbol>,
}

impl<D: Decoration> PartialEq for Type<D> {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape
    }
}

impl<D: Decoration> Eq for Type<D> {}

impl<D: Decoration> Hash for Type<D> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.shape.hash(state);
    }
}

/// A change to the leaves of a type. `None` leaves a part as it is.
pub trait Rewrite<D: Decoration> {
    fn var(&mut self, _var: TypeVar, _index: &D::Index) -> Option<Type<D>> {
        None
    }

    fn index(&mut self, _index: &D::Index) -> Option<D::Index> {
        None
    }

    /// Rewrites a binder and its body together, so that it can respect shadowing.
    fn ghosts(&mut self, ghosts: &D::Ghosts, body: &Type<D>) -> Option<(D::Ghosts, Type<D>)>
    where
        Self: Sized,
    {
        Some((ghosts.clone(), body.rewritten(self)?))
    }
}

impl<D: Decoration> Type<D> {
    pub fn new(shape: Shape<D>) -> Self {
        Self {
            shape: Arc::new(shape),
            alias: None,
        }
    }

    /// A constructor with no arguments.
    pub fn atom(con: Con) -> Self {
        Self::new(Shape::Con(con, Vec::new(), D::Index::default()))
    }

    pub fn var(var: TypeVar) -> Self {
        Self::new(Shape::Var(var, D::Index::default()))
    }

    pub fn shape(&self) -> &Shape<D> {
        &self.shape
    }

    /// Whether `test` holds of this type or of any type inside it.
    pub fn any(&self, test: &mut impl FnMut(&Shape<D>) -> bool) -> bool {
        test(self.shape())
            || match self.shape() {
                Shape::Top | Shape::Bot | Shape::Var(..) => false,
                Shape::Con(_, parts, _) | Shape::Tuple(parts) => {
                    parts.iter().any(|part| part.any(test))
                }
                Shape::Record(fields) | Shape::Variant(fields) => {
                    fields.iter().any(|(_, part)| part.any(test))
                }
                Shape::Arrow(first, second) | Shape::All(_, first, second) => {
                    first.any(test) || second.any(test)
                }
                Shape::Exists(_, body) | Shape::Forall(_, body) => body.any(test),
            }
    }

    pub fn rewrite(&self, change: &mut impl Rewrite<D>) -> Self {
        self.rewritten(change).unwrap_or_else(|| self.clone())
    }

    /// The changed type, or `None` if nothing changed, so that unchanged parts stay shared.
    pub fn rewritten(&self, change: &mut impl Rewrite<D>) -> Option<Self> {
        Some(Self::new(match self.shape() {
            Shape::Top | Shape::Bot => return None,
            Shape::Var(var, index) => {
                let new_index = change.index(index);
                if let Some(replacement) = change.var(*var, new_index.as_ref().unwrap_or(index)) {
                    return Some(replacement);
                }
                Shape::Var(*var, new_index?)
            }
            Shape::Con(con, args, index) if args.is_empty() => {
                Shape::Con(*con, Vec::new(), change.index(index)?)
            }
            Shape::Con(con, args, index) => {
                let new_args = changed_each(args, |arg| arg.rewritten(change));
                let (args, index) = either(args, new_args, index, change.index(index))?;
                Shape::Con(*con, args, index)
            }
            Shape::Tuple(parts) => {
                Shape::Tuple(changed_each(parts, |part| part.rewritten(change))?)
            }
            Shape::Record(fields) => Shape::Record(changed_fields(fields, change)?),
            Shape::Variant(cases) => Shape::Variant(changed_fields(cases, change)?),
            Shape::Arrow(from, to) => {
                let (from, to) = either(from, from.rewritten(change), to, to.rewritten(change))?;
                Shape::Arrow(from, to)
            }
            Shape::All(var, bound, body) => {
                let (bound, body) =
                    either(bound, bound.rewritten(change), body, body.rewritten(change))?;
                Shape::All(*var, bound, body)
            }
            Shape::Exists(ghosts, body) => {
                let (ghosts, body) = change.ghosts(ghosts, body)?;
                Shape::Exists(ghosts, body)
            }
            Shape::Forall(ghosts, body) => {
                let (ghosts, body) = change.ghosts(ghosts, body)?;
                Shape::Forall(ghosts, body)
            }
        }))
    }
}

fn either<A: Clone, B: Clone>(a: &A, new_a: Option<A>, b: &B, new_b: Option<B>) -> Option<(A, B)> {
    (new_a.is_some() || new_b.is_some()).then(|| {
        (
            new_a.unwrap_or_else(|| a.clone()),
            new_b.unwrap_or_else(|| b.clone()),
        )
    })
}

fn changed_fields<D: Decoration>(
    fields: &[(Symbol, Type<D>)],
    change: &mut impl Rewrite<D>,
) -> Option<Vec<(Symbol, Type<D>)>> {
    changed_each(fields, |(label, ty)| Some((*label, ty.rewritten(change)?)))
}

fn changed_each<T: Clone>(items: &[T], mut change: impl FnMut(&T) -> Option<T>) -> Option<Vec<T>> {
    let mut changed: Option<Vec<T>> = None;
    for (at, item) in items.iter().enumerate() {
        if let Some(new) = change(item) {
            changed.get_or_insert_with(|| items.to_vec())[at] = new;
        }
    }
    changed
}
