//! Types are erased, so a value that is made from a type needs the numbers in it at run time.
//! That holds of `sizeof`, implicit arguments and `undefined`.

use super::Context;
use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term};
use crate::refine::failure::{Checked, Failure, failure, phrase};
use crate::refine::term::TypeExpr;
use crate::refine::ty::{Form, Type};
use crate::solve::Purpose;
use crate::source::Span;

impl Context<'_, '_> {
    pub(super) fn run_time_term(&mut self, written: &TypeExpr, sort: Sort) -> Checked<Term> {
        let term = self.resolve_term(written, sort)?;
        self.require_computable(&term, written.span)
            .map_err(Failure::settled)?;
        Ok(term)
    }

    pub(super) fn require_computable(&mut self, term: &Term, span: Span) -> Checked<()> {
        if self.is_held(term, &mut |_, _| false)
            || self.is_held(term, &mut |this, part| this.is_provably_held(part, span))
        {
            return Ok(());
        }
        Err(failure!(
            CannotInfer,
            span,
            "the value of `{}` is needed at run time, but no variable holds it",
            term
        )
        .help(phrase!(
            "pass it as a parameter of type `implicit(...)` or `int(...)`"
        )))
    }

    /// Whether `term` can be computed from variables in scope. `otherwise` may vouch for a part.
    fn is_held(
        &mut self,
        term: &Term,
        otherwise: &mut impl FnMut(&mut Self, &Term) -> bool,
    ) -> bool {
        let shows = |ty: &Type| {
            let index = ty
                .index_of(Con::Int)
                .or(ty.index_of(Con::Bool))
                .or(ty.length());
            index.map(without_offset) == Some(without_offset(term))
        };
        match term {
            Term::Bool(_) | Term::Int(_) => true,
            Term::Var(var) if var.index() < self.held_ghosts.max(self.env.ghosts.len()) => true,
            _ if self.locals.iter().rev().any(|local| shows(&local.ty)) => true,
            Term::Node(node) if node.args.iter().all(|arg| self.is_held(arg, otherwise)) => true,
            _ => otherwise(self, term),
        }
    }

    fn is_provably_held(&mut self, term: &Term, span: Span) -> bool {
        if term.sort() != Sort::Int {
            return false;
        }
        let values = self
            .locals
            .iter()
            .rev()
            .filter_map(|local| local.ty.index_of(Con::Int).or(local.ty.length()));
        let values: Vec<Term> = values
            .filter(|value| value.as_int().is_none())
            .cloned()
            .collect();
        self.constant(term, span).is_some()
            || values
                .iter()
                .any(|value| self.holds(&value.equals(term), Purpose::Size, span))
    }

    /// Treats the ghosts made so far as known at run time.
    pub fn hold_all_ghosts(&mut self) {
        self.held_ghosts = self.next_ghost();
    }

    /// The type must have a value, and one that can be made up.
    pub fn require_undefinable(&mut self, ty: &Type, span: Span) -> Checked<()> {
        self.require_default(ty, span)?;
        self.require_lengths(ty, span)
    }

    /// As in Sail, the elements of a vector are not asked: there may be none.
    fn require_lengths(&mut self, ty: &Type, span: Span) -> Checked<()> {
        match (ty.shape(), ty.length()) {
            (Shape::Tuple(parts), _) => parts
                .iter()
                .try_for_each(|part| self.require_lengths(part, span)),
            (_, Some(length)) => self.prove_chain(
                &[(length, Op::Ge, &Term::int(0))],
                Purpose::NonNegative,
                span,
            ),
            _ => Ok(()),
        }
    }

    /// A value can be made up from the type alone. An empty range would let it prove anything.
    pub fn require_default(&mut self, ty: &Type, span: Span) -> Checked<()> {
        let refuse = || {
            failure!(BadUndefined, span, "`{}` has no `undefined` value", ty)
                .help(phrase!("integers, booleans, bitvectors and enums have one, and so do vectors, tuples and structs of them"))
        };
        let has_undefined = || {
            self.env
                .definition_of(ty)
                .is_some_and(|(definition, _)| definition.has_undefined)
        };
        match ty.shape() {
            Shape::Exists(ghosts, _) if ghosts.form == Form::General => Err(refuse()),
            Shape::Exists(..) => match ty.range_bounds() {
                Some((low, high)) => {
                    [low, high]
                        .into_iter()
                        .try_for_each(|bound| self.require_computable(bound, span))?;
                    self.prove_chain(&[(low, Op::Le, high)], Purpose::Refinement, span)
                }
                None => Ok(()),
            },
            Shape::Tuple(parts) => parts
                .iter()
                .try_for_each(|part| self.require_default(part, span)),
            Shape::Con(Con::Bit | Con::Real, ..) => Ok(()),
            Shape::Con(Con::String, _, index) if index.is_empty() => Ok(()),
            Shape::Con(Con::Unit, ..) if self.env.dialect.modern => Ok(()),
            Shape::Con(con, types, index)
                if matches!(con, Con::Bits | Con::Vector) || has_undefined() =>
            {
                index
                    .iter()
                    .try_for_each(|term| self.require_computable(term, span))?;
                types
                    .iter()
                    .try_for_each(|argument| self.require_default(argument, span))
            }
            _ => Err(refuse()),
        }
    }
}

/// `n` for `n + 1`. Offsets are summed as terms are built, so `n + 1` is no part of `n + 1 + 1`.
fn without_offset(term: &Term) -> &Term {
    match term.as_node() {
        Some((Op::Add | Op::Sub, [base, Term::Int(_)])) => base,
        _ => term,
    }
}
