//! Variables, and what binding does to types: substitution, free variables and erasure.

use super::{Decoration, Plain, Shape, Type, TypeVar};
use crate::source::Symbol;
use std::sync::atomic::{AtomicU32, Ordering};

/// The most nodes that a type of the calculi may have, written out as a tree.
pub const MAX_TYPE_SIZE: usize = 20_000;

/// Set in the number of a name that a statement declares, which nothing ever substitutes for.
const TOP_LEVEL: u32 = 1 << 31;

/// Numbers only grow, so an inner binder always has a larger one than the binders around it.
fn next_id() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A term variable. Binders are distinct by number; the name is only for show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub id: u32,
    pub name: Symbol,
}

impl Variable {
    pub fn fresh(name: Symbol) -> Self {
        let id = next_id();
        Self { id, name }
    }

    pub fn top_level(name: Symbol) -> Self {
        let id = next_id() | TOP_LEVEL;
        Self { id, name }
    }
}

impl From<Variable> for TypeVar {
    fn from(Variable { id, name }: Variable) -> Self {
        Self { id, name }
    }
}

impl TypeVar {
    /// A new variable with the same name.
    pub fn renamed(self) -> Self {
        Variable::fresh(self.name).into()
    }
}

impl<D: Decoration> Type<D> {
    pub fn arrow(from: Self, to: Self) -> Self {
        Self::new(Shape::Arrow(from, to))
    }

    /// The number of nodes, or `None` beyond [`MAX_TYPE_SIZE`].
    pub fn bounded_size(&self) -> Option<usize> {
        let mut size = 0;
        let too_large = self.any(&mut |_| {
            size += 1;
            size > MAX_TYPE_SIZE
        });
        (!too_large).then_some(size)
    }

    /// This type with `change` applied to the types directly inside it.
    pub fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let mut fields = |fields: &[(Symbol, Self)]| {
            let changed = fields.iter().map(|(label, ty)| (*label, change(ty)));
            changed.collect()
        };
        let shape = match self.shape() {
            Shape::Top | Shape::Bot | Shape::Var(..) => return self.clone(),
            Shape::Record(parts) => Shape::Record(fields(parts)),
            Shape::Variant(parts) => Shape::Variant(fields(parts)),
            Shape::Con(con, args, index) => {
                Shape::Con(*con, args.iter().map(change).collect(), index.clone())
            }
            Shape::Tuple(parts) => Shape::Tuple(parts.iter().map(change).collect()),
            Shape::Arrow(from, to) => Shape::Arrow(change(from), change(to)),
            Shape::All(var, bound, body) => Shape::All(*var, change(bound), change(body)),
            Shape::Exists(ghosts, body) => Shape::Exists(ghosts.clone(), change(body)),
            Shape::Forall(ghosts, body) => Shape::Forall(ghosts.clone(), change(body)),
        };
        self.with_shape(shape)
    }

    /// A type of the given shape. It keeps this one's synonym if nothing has changed.
    pub fn with_shape(&self, shape: Shape<D>) -> Self {
        if shape == *self.shape() {
            self.clone()
        } else {
            Self::new(shape)
        }
    }

    /// The smallest number among the free type variables, or `u32::MAX`.
    pub fn oldest_free(&self) -> u32 {
        let (mut bound, mut oldest) = (rustc_hash::FxHashSet::default(), u32::MAX);
        // A binder is met before its uses, and no annotation has one number both bound and free.
        self.any(&mut |shape| {
            match shape {
                Shape::All(var, ..) => drop(bound.insert(var.id)),
                Shape::Var(var, _) if !bound.contains(&var.id) => oldest = oldest.min(var.id),
                _ => {}
            }
            false
        });
        oldest
    }

    /// The shape of this type: what is left without its decoration.
    pub fn erased(&self) -> Type<Plain> {
        self.undecorated()
    }

    /// The shape of this type, in a system whose default index says nothing.
    pub fn undecorated<E: Decoration>(&self) -> Type<E> {
        let list = |parts: &[Self]| parts.iter().map(Self::undecorated).collect();
        let fields = |parts: &[(Symbol, Self)]| {
            let erased = parts.iter().map(|(label, ty)| (*label, ty.undecorated()));
            erased.collect()
        };
        let mut erased = match self.shape() {
            Shape::Top => Type::new(Shape::Top),
            Shape::Bot => Type::new(Shape::Bot),
            Shape::Var(var, _) => Type::var(*var),
            Shape::Con(con, args, _) => {
                Type::new(Shape::Con(*con, list(args), E::Index::default()))
            }
            Shape::Tuple(parts) => Type::new(Shape::Tuple(list(parts))),
            Shape::Record(parts) => Type::new(Shape::Record(fields(parts))),
            Shape::Variant(parts) => Type::new(Shape::Variant(fields(parts))),
            Shape::Arrow(from, to) => Type::arrow(from.undecorated(), to.undecorated()),
            Shape::All(var, bound, body) => {
                Type::new(Shape::All(*var, bound.undecorated(), body.undecorated()))
            }
            Shape::Exists(_, body) | Shape::Forall(_, body) => body.undecorated(),
        };
        erased.alias = self.alias;
        erased
    }
}

impl Type<Plain> {
    /// `[var ↦ replacement] self`, without capture.
    pub fn substitute(&self, var: TypeVar, replacement: &Self) -> Self {
        let mut mentioned = rustc_hash::FxHashSet::default();
        replacement.any(&mut |shape| {
            if let Shape::Var(var, ()) = shape {
                mentioned.insert(*var);
            }
            false
        });
        self.replace(var, replacement, &|binder| mentioned.contains(&binder))
    }

    fn replace(&self, var: TypeVar, with: &Self, captures: &dyn Fn(TypeVar) -> bool) -> Self {
        let inside = |part: &Self| part.replace(var, with, captures);
        match self.shape() {
            Shape::Var(found, ()) if *found == var => with.clone(),
            Shape::All(binder, bound, body) if *binder == var => {
                self.with_shape(Shape::All(*binder, inside(bound), body.clone()))
            }
            Shape::All(binder, bound, body) if captures(*binder) && self.alias.is_none() => {
                let renamed = binder.renamed();
                let body = body.substitute(*binder, &Self::var(renamed));
                Self::new(Shape::All(renamed, inside(bound), inside(&body)))
            }
            // An abbreviation is closed.
            _ if self.alias.is_some() => self.clone(),
            _ => self.map_parts(inside),
        }
    }
}
