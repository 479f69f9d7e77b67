//! Substitution of types for type variables, and of formulas for predicate variables.

use super::Checker;
use super::view::{self, View, parameters, view};
use crate::base::{Rewrite, Shape, TypeVar};
use crate::logic::{Sort, Term, Var};
use crate::refine::ty::{Ghosts, Index, Refined, Type};

struct EachTerm<'f>(&'f dyn Fn(&Term) -> Term);

impl Rewrite<Refined> for EachTerm<'_> {
    fn index(&mut self, index: &Index) -> Option<Index> {
        Some(index.iter().map(self.0).collect()).filter(|changed| changed != index)
    }

    fn ghosts(&mut self, ghosts: &Ghosts, body: &Type) -> Option<(Ghosts, Type)> {
        let (constraint, changed) = (self.0(&ghosts.constraint), body.rewritten(self));
        (changed.is_some() || constraint != ghosts.constraint).then(|| {
            let ghosts = Ghosts {
                constraint,
                ..ghosts.clone()
            };
            (ghosts, changed.unwrap_or_else(|| body.clone()))
        })
    }
}

/// Applies `change` to every formula and index in `ty`.
pub fn terms(ty: &Type, change: &dyn Fn(&Term) -> Term) -> Type {
    ty.rewrite(&mut EachTerm(change))
}

impl Checker<'_> {
    /// `ty[predicate ↦ definition]`, where `definition` is a formula over [`parameters`].
    pub(super) fn substitute_predicate(
        &self,
        ty: &Type,
        predicate: Var,
        definition: &Term,
    ) -> Type {
        let arity = self.vars.signature(predicate).len();
        let define = |var| (var == predicate).then(|| (parameters(arity), definition.clone()));
        terms(ty, &|term| term.expand(&define))
    }

    /// `ty[var ↦ replacement]`. Where `var` is refined, the replacement is refined likewise.
    /// What had an index still has one, so nothing that was said of a value is said of another.
    pub(super) fn substitute_type(&mut self, ty: &Type, var: TypeVar, replacement: &Type) -> Type {
        self.substitute_types(ty, &mut vec![(var, replacement.clone())])
    }

    pub(super) fn substitute_types(&mut self, ty: &Type, types: &mut Vec<(TypeVar, Type)>) -> Type {
        // An abbreviation is closed.
        if ty.alias.is_some() {
            return ty.clone();
        }
        let replacement = |types: &[(TypeVar, Type)], ty: &Type| match view::base(ty).shape() {
            Shape::Var(var, _) => types
                .iter()
                .rfind(|(other, _)| other == var)
                .map(|(_, ty)| ty.clone()),
            _ => None,
        };
        if let Some(replacement) = replacement(types, ty) {
            return self.strengthen(&replacement, ty);
        }
        match (view(ty), ty.shape()) {
            (View::Function(parameter, domain, result), _) => {
                let mut result = self.substitute_types(result, types);
                let changed = self.substitute_types(&domain, types);
                let parameter = parameter.zip(view::sort(&changed)).map(|(old, sort)| {
                    if old.sort() == sort {
                        return old;
                    }
                    let new = self.vars.fresh(self.vars.symbol(old), sort);
                    result = view::replace(&result, old, view::encode(&new.into()));
                    new
                });
                view::function(parameter, &changed, result)
            }
            (View::AllPredicates(old, body), _) => {
                let signature = self.vars.signature(old).to_vec();
                let signature = signature
                    .iter()
                    .map(|ty| self.substitute_types(ty, types))
                    .collect();
                let new = self.vars.predicate(self.vars.symbol(old), signature);
                let body = view::replace(&self.substitute_types(body, types), old, new.into());
                view::for_all(new, Term::TRUE, body)
            }
            (_, Shape::All(old, bound, body)) => {
                let (new, bound) = (old.renamed(), self.substitute_types(bound, types));
                self.bound(new, bound.clone());
                types.push((*old, self.any_of_var(new)));
                let body = self.substitute_types(body, types);
                types.pop();
                Type::new(Shape::All(new, bound, body))
            }
            _ => ty.map_parts(|part| self.substitute_types(part, types)),
        }
    }

    /// `ty`, with what `occurrence` says of a value of a type variable.
    fn strengthen(&mut self, ty: &Type, occurrence: &Type) -> Type {
        let ty = self.indexed(ty);
        let value = self.vars.value(view::sort(&ty).unwrap_or(Sort::Int));
        let (extra, _) = view::specialise(occurrence, &view::encode(&value.into()));
        if extra == Term::TRUE {
            return ty;
        }
        let (own, base) = view::specialise(&ty, &value.into());
        view::refined(value, own.and(&extra), &base)
    }
}
