//! The forms that the calculi give to refinement types, and how to take them apart and build them.
//!
//! | written | represented |
//! |---|---|
//! | `{v:C \| p}` | `Exists v, p. C[v]`, or `C[e]` if `p` is `v == e` |
//! | `{v:T \| p}`, where `T` has no index | `Exists p. T` |
//! | `x:{v:C \| p} -> T` | `Forall x, p. C[x] -> T` |
//! | `All [p:C -> Bool]. T` | `Forall p. T` |
//!
//! Two more forms are only inferred. A *box*, an `Exists` with an integer where its constraint would
//! be, gives an index to a type that has none, so that it can stand for a type variable. And
//! `Some {y | p}. T` hides the intermediate values that `T` mentions.
//!
//! A data type's index goes on with its predicate arguments, as formulas over [`parameters`].

use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::ty::{Form, Ghosts, Substitution, Type};

pub const MAX_ARITY: usize = 8;

/// The variables that stand for a predicate's arguments in its definition.
pub fn parameters(arity: usize) -> Vec<Var> {
    (0..arity).map(|at| Var::new(at, Sort::Int)).collect()
}

pub enum View<'t> {
    /// `base` has the index `var`, of which `constraint` holds.
    Refined(Var, &'t Term, &'t Type),
    /// The one value with this index.
    Exactly(&'t Term),
    /// A type without an index, and a fact that comes with each of its values.
    Guarded(&'t Term, &'t Type),
    /// The type, for some values of the variables of which the formula holds.
    Some(&'t [Var], &'t Term, &'t Type),
    /// The parameter if it has an index, the domain and the result.
    Function(Option<Var>, Type, &'t Type),
    AllPredicates(Var, &'t Type),
    /// `Top`, `Bot`, a record, a variant or `All`.
    Structure,
}

pub fn view(ty: &Type) -> View<'_> {
    match ty.shape() {
        Shape::Exists(ghosts, _) if is_box(ghosts) => View::Exactly(&ghosts.constraint),
        Shape::Exists(ghosts, body) if ghosts.form == Form::Any => {
            View::Some(&ghosts.vars, &ghosts.constraint, body)
        }
        Shape::Exists(ghosts, body) => match ghosts.vars.first() {
            Some(var) => View::Refined(*var, &ghosts.constraint, body),
            None => View::Guarded(&ghosts.constraint, body),
        },
        Shape::Forall(ghosts, body) => match (ghosts.vars[0], body.shape()) {
            (var, Shape::Arrow(from, to)) if var.sort() != Sort::Predicate => {
                let mut base = from.clone();
                let alias = base.alias.take();
                let mut domain =
                    Type::exists([var], ghosts.constraint.clone(), Form::General, base);
                domain.alias = alias;
                View::Function(Some(var), domain, to)
            }
            (var, _) => View::AllPredicates(var, body),
        },
        Shape::Arrow(from, to) => View::Function(None, from.clone(), to),
        _ => index(ty).map_or(View::Structure, View::Exactly),
    }
}

fn is_box(ghosts: &Ghosts) -> bool {
    ghosts.constraint.sort() == Sort::Int
}

/// The value of `ty` whose index is `own`.
pub fn boxed(own: Term, ty: &Type) -> Type {
    Type::exists([], own, Form::General, ty.clone())
}

/// What is inside `ty`, if it is a box or a refinement of one.
pub fn unboxed(ty: &Type) -> Option<&Type> {
    match base(ty).shape() {
        Shape::Exists(ghosts, inner) if is_box(ghosts) => Some(inner),
        _ => None,
    }
}

/// `ty` without its refinement.
pub fn base(ty: &Type) -> &Type {
    match ty.shape() {
        Shape::Exists(ghosts, base) if ghosts.form != Form::Any && !ghosts.vars.is_empty() => base,
        _ => ty,
    }
}

/// The index of a constructor, a type variable or a box.
pub fn index(ty: &Type) -> Option<&Term> {
    match ty.shape() {
        Shape::Con(_, _, index) | Shape::Var(_, index) => index.first(),
        Shape::Exists(ghosts, _) if is_box(ghosts) => Some(&ghosts.constraint),
        _ => None,
    }
}

/// The sort of the index that values of `ty` have, if they have one.
pub fn sort(ty: &Type) -> Option<Sort> {
    match base(ty).shape() {
        Shape::Con(Con::Bool, ..) => Some(Sort::Bool),
        _ => index(base(ty)).map(|_| Sort::Int),
    }
}

/// The constructor, type variable or box `base`, at another index.
pub fn at(base: &Type, own: Term) -> Type {
    let mut shape = base.shape().clone();
    match &mut shape {
        Shape::Con(_, _, index) | Shape::Var(_, index) => index[0] = own,
        Shape::Exists(ghosts, _) if is_box(ghosts) => ghosts.constraint = own,
        _ => {}
    }
    Type::new(shape)
}

/// What `ty` says of the value with the index `own`, and the type of exactly that value.
pub fn specialise(ty: &Type, own: &Term) -> (Term, Type) {
    match view(ty) {
        View::Refined(var, constraint, base) => {
            let lookup = |other| (other == var).then(|| own.clone());
            (constraint.substitute(&lookup), at(base, own.clone()))
        }
        View::Exactly(index) => (own.equals(index), at(ty, own.clone())),
        _ => (Term::TRUE, ty.clone()),
    }
}

/// `{var:base | constraint}`
pub fn refined(var: Var, constraint: Term, base: &Type) -> Type {
    match constraint.as_node() {
        Some((Op::Eq, [left, right]))
            if *left == var.into() && !right.any_var(&mut |v| v == var) =>
        {
            at(base, right.clone())
        }
        _ => Type::exists([var], constraint, Form::General, at(base, var.into())),
    }
}

pub fn guarded(constraint: Term, ty: &Type) -> Type {
    match view(ty) {
        _ if constraint == Term::TRUE => ty.clone(),
        View::Guarded(inner, body) => guarded(constraint.and(inner), body),
        _ => Type::exists([], constraint, Form::General, ty.clone()),
    }
}

/// `parameter:domain -> result`. There is a parameter exactly if the domain has an index.
pub fn function(parameter: Option<Var>, domain: &Type, result: Type) -> Type {
    let Some(parameter) = parameter else {
        return Type::arrow(domain.clone(), result);
    };
    let (constraint, mut from) = specialise(domain, &parameter.into());
    from.alias = domain.alias;
    for_all(parameter, constraint, Type::arrow(from, result))
}

pub fn for_all(var: Var, constraint: Term, body: Type) -> Type {
    let (vars, form) = (smallvec::smallvec![var], Form::General);
    Type::new(Shape::Forall(
        Ghosts {
            vars,
            constraint,
            form,
        },
        body,
    ))
}

pub fn for_some(vars: Vec<Var>, constraint: Term, body: Type) -> Type {
    Type::exists(vars, constraint, Form::Any, body)
}

pub fn renaming(from: &[Var], to: &[Var]) -> Substitution {
    let pairs = from.iter().zip(to).map(|(old, new)| (*old, (*new).into()));
    Substitution {
        terms: pairs.collect(),
        ..Substitution::default()
    }
}

/// `[var ↦ term] ty`
pub fn replace(ty: &Type, var: Var, term: Term) -> Type {
    let mut substitution = Substitution::default();
    substitution.terms.push((var, term));
    substitution.ty(ty)
}

/// An index as an integer, which is what predicates and type variables take.
pub fn encode(index: &Term) -> Term {
    match index.sort() {
        Sort::Bool => Term::new(Op::Ite, [index.clone(), Term::int(1), Term::int(0)]),
        _ => index.clone(),
    }
}

pub fn decode(number: &Term, sort: Sort) -> Term {
    match sort {
        Sort::Bool => number.equals(&Term::int(1)),
        _ => number.clone(),
    }
}

/// A predicate or a function, applied to the indices of some values.
pub fn apply<'t>(predicate: Var, indices: impl IntoIterator<Item = &'t Term>) -> Term {
    let arguments = indices.into_iter().map(encode);
    Term::new(
        Op::Apply,
        std::iter::once(predicate.into()).chain(arguments),
    )
}

/// The definition of a predicate that only applies another one.
pub fn forward(predicate: Var, arity: usize) -> Term {
    let parameters: Vec<_> = parameters(arity).into_iter().map(Term::from).collect();
    apply(predicate, &parameters)
}
