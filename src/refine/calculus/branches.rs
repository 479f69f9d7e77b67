//! `if` and `case`: what each branch knows, and the type that covers them all.

use super::check::{bottom, exactly};
use super::scope::Mark;
use super::well_formed::conditional;
use super::{Checked, Checker, Expression, RefinementFault, fail};
use crate::base::{Arm, Con, Form, Shape, field};
use crate::logic::{Op, Sort, Term};
use crate::refine::ty::Type;
use crate::solve::{Origin, Premises};
use crate::source::Span;

/// The condition of an `if`, the context that the branches share, and what came of each.
pub struct Branches<T> {
    condition: Option<Term>,
    shared: Mark,
    results: Vec<T>,
}

struct Branch {
    ty: Type,
    premises: Premises,
    span: Span,
}

impl Checker<'_> {
    /// Visits each branch of `term` with what is known in it.
    pub(super) fn each_branch<T>(
        &mut self,
        term: &Expression,
        mut visit: impl FnMut(&mut Self, &Expression) -> Checked<T>,
    ) -> Checked<Branches<T>> {
        let (first, bodies) = (&term.parts()[0], &term.parts()[1..]);
        let (condition, scrutinee) = match term.form() {
            Form::If => (Some(self.index(first, Sort::Bool)?), bottom()),
            _ => (None, self.exposed(first)?),
        };
        let (shared, mut results) = (self.mark(), Vec::new());
        for (at, body) in bodies.iter().enumerate() {
            results.push(self.scoped(|this| {
                match (term.form(), &condition) {
                    (Form::Case(arms), _) => this.bind_arm(&arms[at], &scrutinee),
                    (_, Some(holds)) if at == 0 => {
                        this.assume(holds.clone(), Origin::ThenBranch, first.span())
                    }
                    (_, Some(holds)) => {
                        this.assume(holds.negated(), Origin::ElseBranch, first.span())
                    }
                    (_, None) => {}
                }
                visit(this, body)
            })?);
        }
        Ok(Branches {
            condition,
            shared,
            results,
        })
    }

    fn bind_arm(&mut self, Arm { label, variables }: &Arm, scrutinee: &Type) {
        let payload = match scrutinee.shape() {
            Shape::Con(..) => {
                return self.bind_fields(label.symbol, scrutinee, variables, label.span);
            }
            Shape::Variant(cases) => field(cases, label.symbol).cloned(),
            _ => None,
        };
        for variable in variables {
            self.bind(*variable, payload.as_ref().unwrap_or(&bottom()), label.span);
        }
    }

    pub(super) fn branching(&mut self, term: &Expression) -> Checked<Type> {
        let span = term.span();
        let Branches {
            condition,
            shared,
            results,
        } = self.each_branch(term, |this, body| {
            let ty = this.synth(body)?;
            Ok(Branch {
                ty,
                premises: this.premises,
                span: body.span(),
            })
        })?;
        let mut shape = bottom().erased();
        for branch in &results {
            shape = self
                .shapes
                .join(&shape, &branch.ty.erased())
                .or_else(|_| fail(span, RefinementFault::TooMuchWork))?;
        }
        if let (Some(condition), [yes, no], Shape::Con(con @ (Con::Int | Con::Bool), ..)) =
            (&condition, &results[..], shape.shape())
        {
            let like = self.any_of(*con, Vec::new(), Vec::new());
            let yes = self.chosen_if(condition, yes, &like, shared)?;
            let no = self.chosen_if(&condition.negated(), no, &like, shared)?;
            return Ok(exactly(conditional(condition.clone(), yes, no)));
        }
        let first = &results[0].ty;
        if results.iter().all(|branch| branch.ty == *first)
            && !first.any_var(&mut |var| self.is_local(var, shared))
        {
            return Ok(first.clone());
        }
        let model = match results.iter().find(|branch| branch.ty.erased() == shape) {
            Some(branch) => branch.ty.clone(),
            None => self.well_formed(&shape.undecorated(), span)?,
        };
        let joined = self.outside(&model, shared, true);
        for branch in &results {
            self.scoped(|this| {
                this.premises = branch.premises;
                this.subtype(&branch.ty, &joined, branch.span)
            })?;
        }
        Ok(joined)
    }

    /// The index of a branch's value. What the branch has learnt is kept, under its condition.
    fn chosen_if(
        &mut self,
        condition: &Term,
        branch: &Branch,
        like: &Type,
        shared: Mark,
    ) -> Checked<Term> {
        let (index, learnt) = self.scoped(|this| {
            this.premises = branch.premises;
            let (_, index) = this.witness(&branch.ty, like, branch.span)?;
            let facts = this.horn.facts(shared.premises, this.premises);
            let learnt = facts
                .map(|fact| fact.term.clone())
                .filter(|fact| fact != condition);
            Checked::Ok((index, Term::new(Op::And, learnt)))
        })?;
        self.assume(condition.implies(&learnt), Origin::Type, branch.span);
        Ok(index)
    }
}
