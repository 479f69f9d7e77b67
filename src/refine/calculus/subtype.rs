//! The leaves of refinement subtyping. The structure is walked by [`base::subtype`].

use super::template::Polarity;
use super::view::{self, View, parameters, view};
use super::{Checked, Checker, Error, RefinementFault, fail};
use crate::base::{self, Con, Relation, Shape, TypeVar, Variance};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::ty::{Index, Refined, Type};
use crate::solve::{Origin, Purpose};
use crate::source::{Span, Symbol};

impl Checker<'_> {
    /// Leaves the clauses under which `found <: expected`.
    pub(super) fn subtype(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
        self.statement.expected.insert(span, expected.clone());
        self.relate(found, expected, span)
    }

    fn relate(&mut self, sub: &Type, sup: &Type, span: Span) -> Checked<()> {
        base::subtype(
            &mut Implication {
                checker: self,
                span,
            },
            sub,
            sup,
        )
    }

    /// `found` as a value of the constructor or variable of `expected`, and its index as such.
    /// If its shape is another one, as `Bot` is, nothing is known of the index.
    pub(super) fn witness(
        &mut self,
        found: &Type,
        expected: &Type,
        span: Span,
    ) -> Checked<(Type, Term)> {
        if view::unboxed(expected).is_some() {
            return Ok(self.box_up(found, span));
        }
        let stop = match view::base(expected).shape() {
            Shape::Var(var, _) => Some(*var),
            _ => None,
        };
        let exposed = self.expose(found, stop, span)?;
        let sort = view::sort(expected).unwrap_or(Sort::Int);
        let index = view::index(&exposed)
            .filter(|index| index.sort() == sort)
            .cloned();
        let index = index.unwrap_or_else(|| self.ghost(Symbol::new("result"), sort).into());
        Ok((exposed, index))
    }

    /// `found` in a box, and its index.
    fn box_up(&mut self, found: &Type, span: Span) -> (Type, Term) {
        let found = self.open(found, span);
        let index = view::index(&found).map(view::encode);
        let index = index.unwrap_or_else(|| self.ghost(Symbol::new("result"), Sort::Int).into());
        let inner = view::unboxed(&found).unwrap_or(&found);
        match inner.shape() {
            Shape::Bot => (inner.clone(), index),
            _ => (view::boxed(index.clone(), inner), index),
        }
    }

    /// Settles a pair that has a binder or a variable at its head.
    fn unbind(&mut self, sub: &Type, sup: &Type, span: Span) -> Checked<bool> {
        let (sub, sup) = match (view(sub), view(sup)) {
            // S-Class
            _ if sup.is_ordered_class() && self.shapes.is_ordered(&sub.erased()) => {
                return Ok(true);
            }
            // Only the result of a function is inferred to be existential, and nothing expects one.
            (_, View::Some(..)) => {
                return fail(span, RefinementFault::Mismatch(sub.clone(), sup.clone()));
            }
            // Sub-Pred: the supertype's predicate is arbitrary, and the subtype's is then inferred.
            (_, View::AllPredicates(predicate, body)) => {
                let arbitrary = self.arbitrary_predicate(predicate);
                (
                    sub.clone(),
                    view::replace(body, predicate, arbitrary.into()),
                )
            }
            (View::AllPredicates(predicate, body), _) if view::unboxed(sup).is_none() => {
                (self.infer_predicate(predicate, body, span), sup.clone())
            }
            (View::Refined(..) | View::Guarded(..) | View::Some(..), _) => {
                (self.open_as(Symbol::new("v"), sub, span), sup.clone())
            }
            (_, View::Guarded(goal, body)) => {
                self.require(goal.clone(), Purpose::Refinement, span);
                (sub.clone(), body.clone())
            }
            // Sub-Base
            (_, View::Refined(var, constraint, base)) => {
                let (sub, index) = self.witness(sub, base, span)?;
                if *sub.shape() != Shape::Bot {
                    let goal = unfolded(constraint, var, &index);
                    self.require(goal, Purpose::Refinement, span);
                }
                (sub, view::at(base, index))
            }
            // Two boxes have one index, and contents that are related.
            (_, View::Exactly(wanted)) if view::unboxed(sup).is_some() => {
                let (sub, index) = self.box_up(sub, span);
                if *sub.shape() != Shape::Bot && index != *wanted {
                    let goal = Term::verbatim(Op::Eq, [index, wanted.clone()]);
                    self.require(goal, Purpose::Refinement, span);
                }
                let inside = |ty| view::unboxed(ty).unwrap_or(ty).clone();
                (inside(&sub), inside(sup))
            }
            (View::Exactly(_), _)
                if is_other_variable(sub, sup) || view::unboxed(sub).is_some() =>
            {
                (self.witness(sub, sup, span)?.0, sup.clone())
            }
            // Sub-Fun: the results are compared for an arbitrary argument of the supertype,
            (_, View::Function(Some(parameter), domain, result)) => {
                let name = self.vars.symbol(parameter);
                let (argument, exact) = self.arbitrary(name, parameter.sort(), &domain, span);
                (
                    sub.clone(),
                    Type::arrow(exact, view::replace(result, parameter, argument.into())),
                )
            }
            // which the subtype has to accept.
            (
                View::Function(Some(parameter), domain, result),
                View::Function(None, argument, wanted),
            ) => {
                let (argument, index) = self.witness(&argument, &domain, span)?;
                let (goal, exact) = view::specialise(&domain, &index);
                if *argument.shape() == Shape::Bot {
                    return Ok(true);
                }
                self.require(goal, Purpose::Refinement, span);
                let result = view::replace(result, parameter, index);
                (
                    Type::arrow(exact, result),
                    Type::arrow(argument, wanted.clone()),
                )
            }
            _ => return self.predicate_arguments(sub, sup, span).map(|()| false),
        };
        self.relate(&sub, &sup, span).map(|()| true)
    }

    /// Sub-Con: each predicate argument implies the other side's, or follows from it, of any values
    /// that the subtype may hold.
    fn predicate_arguments(&mut self, sub: &Type, sup: &Type, span: Span) -> Checked<()> {
        let (Shape::Con(Con::Named(name), sub_types, have), Shape::Con(other, _, want)) =
            (sub.shape(), sup.shape())
        else {
            return Ok(());
        };
        if *other != Con::Named(*name) {
            return Ok(());
        }
        for (at, (have, want)) in have.iter().zip(want).skip(1).enumerate() {
            let signature = self.predicate_signature(*name, at, sub_types);
            let polarity = self.data[name].predicates[at].1;
            self.scoped(|this| this.implies(have, want, &signature, polarity, span));
        }
        Ok(())
    }

    fn implies(
        &mut self,
        have: &Term,
        want: &Term,
        signature: &[Type],
        polarity: Polarity,
        span: Span,
    ) {
        let mut values = Vec::new();
        for ty in signature {
            let ty = self.indexed(ty);
            let value = self.open_as(Symbol::new("u"), &ty, span);
            if view::unboxed(&value).is_some_and(|inner| *inner.shape() == Shape::Bot) {
                return;
            }
            values.extend(view::index(&value).map(view::encode));
        }
        let formals = parameters(signature.len());
        let of = |formula: &Term| {
            formula.substitute(&|var| {
                Some(values[formals.iter().position(|formal| *formal == var)?].clone())
            })
        };
        let (have, want) = (of(have), of(want));
        let forwards = (polarity != Polarity::Negative).then_some((&have, &want));
        let backwards = (polarity != Polarity::Positive).then_some((&want, &have));
        for (fact, goal) in backwards.into_iter().chain(forwards) {
            self.scoped(|this| {
                this.assume(fact.clone(), Origin::Type, span);
                this.require(goal.clone(), Purpose::Refinement, span);
            });
        }
    }
}

/// `[var ↦ index] formula`, with nothing computed, so that a failure reads `11 % 2 == 0`.
fn unfolded(formula: &Term, var: Var, index: &Term) -> Term {
    match formula.as_node() {
        Some((op, operands)) => {
            Term::verbatim(op, operands.iter().map(|part| unfolded(part, var, index)))
        }
        None if *formula == var.into() => index.clone(),
        None => formula.clone(),
    }
}

fn is_other_variable(sub: &Type, sup: &Type) -> bool {
    match (sub.shape(), sup.shape()) {
        (Shape::Var(a, _), Shape::Var(b, _)) => a != b,
        (shape, _) => matches!(shape, Shape::Var(..)),
    }
}

struct Implication<'c, 's> {
    checker: &'c mut Checker<'s>,
    span: Span,
}

impl Relation<Refined> for Implication<'_, '_> {
    type Error = Box<Error>;

    fn intercept(&mut self, sub: &Type, sup: &Type) -> Option<Checked<()>> {
        if sub == sup || *sup.shape() == Shape::Top || *sub.shape() == Shape::Bot {
            return Some(Ok(()));
        }
        let span = self.span;
        let settled = self.checker.scoped(|checker| {
            checker.work(span)?;
            checker.unbind(sub, sup, span)
        });
        settled.map(|settled| settled.then_some(())).transpose()
    }

    fn indices(&mut self, _: Option<Con>, sub: &Index, sup: &Index) -> Checked<()> {
        if sub[0] != sup[0] {
            let goal = Term::verbatim(Op::Eq, [sub[0].clone(), sup[0].clone()]);
            self.checker.require(goal, Purpose::Refinement, self.span);
        }
        Ok(())
    }

    fn variance(&self, con: Con, argument: usize) -> Variance {
        self.checker.variance(con, argument)
    }

    fn mismatch(&mut self, sub: &Type, sup: &Type) -> Box<Error> {
        let fault = RefinementFault::Mismatch(sub.clone(), sup.clone());
        Box::new(Error {
            span: self.span,
            fault,
        })
    }

    // Sub-All
    fn open_bodies(
        &mut self,
        bound: &Type,
        (x, sub): (TypeVar, &Type),
        (y, sup): (TypeVar, &Type),
    ) -> Option<(Type, Type)> {
        let (checker, var) = (&mut *self.checker, y.renamed());
        checker.bound(var, bound.clone());
        let opened = checker.any_of_var(var);
        Some((
            checker.substitute_type(sub, x, &opened),
            checker.substitute_type(sup, y, &opened),
        ))
    }
}
