//! Types are erased, so a value that is made from a type needs the numbers in it at run time.
//! That holds of `sizeof`, implicit arguments and `undefined`.

use crate::base::{Con, Shape};
use crate::logic::{Int, Op, Sort, Term, Var};
use crate::refine::env::Env;
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::lowered::{Config, Operation};
use crate::refine::reasoner::Reasoner;
use crate::refine::scope::Local;
use crate::refine::term::Literal;
use crate::refine::ty::{Form, Type};
use crate::refine::typed::Tree;
use crate::refine::typed::{ExprId, ExprKind, Level, Operands};
use crate::solve::{Origin, Purpose};
use crate::source::{Span, Symbol};

/// The terms that a type's sizes are made of, each with the code for its value.
pub type Sizes = Vec<(Term, ExprId)>;

/// Finds code for a term in a way that takes proof.
type Fallback<'f, C> = &'f mut dyn FnMut(&mut C, &Term) -> Option<ExprId>;

/// It writes code that computes numbers from the variables in scope.
pub struct RunTime<'r, 'e, 's> {
    env: &'e Env<'e>,
    reasoner: &'r mut Reasoner<'e, 's>,
    locals: &'r [Local],
    tree: &'r mut Tree,
}

impl<'r, 'e, 's> RunTime<'r, 'e, 's> {
    pub(super) fn new(
        reasoner: &'r mut Reasoner<'e, 's>,
        locals: &'r [Local],
        tree: &'r mut Tree,
    ) -> Self {
        let env = reasoner.env;
        Self {
            env,
            reasoner,
            locals,
            tree,
        }
    }

    /// Code for the value of `term`, from the variables in scope.
    pub(super) fn compute(&mut self, term: &Term, span: Span) -> Checked<ExprId> {
        let found = self.held(term, span, &mut |_, _| None);
        let found =
            found.or_else(|| self.held(term, span, &mut |this, it| this.provably_held(it, span)));
        found.ok_or_else(|| {
            failure!(
                CannotInfer,
                span,
                "the value of `{}` is needed at run time, but no variable holds it",
                term
            )
            .help(phrase!(
                "pass it as a parameter of type `implicit(...)` or `int(...)`"
            ))
        })
    }

    fn held(&mut self, term: &Term, span: Span, otherwise: Fallback<'_, Self>) -> Option<ExprId> {
        match term {
            Term::Bool(truth) => return Some(self.tree.literal(Literal::Bool(*truth), span)),
            Term::Int(number) => {
                return Some(self.tree.literal(Literal::Int(number.clone()), span));
            }
            Term::Var(var) if var.index() < self.env.ghosts.len() => {
                return Some(self.tree.apply(Operation::Fixed(*var), [], span));
            }
            _ => {}
        }
        let (base, offset) = split_offset(term);
        let shown = self
            .locals
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, local)| {
                let (own_base, own_offset) = split_offset(local.ty.value().or(local.ty.length())?);
                (own_base == base).then(|| (at, &offset - &own_offset))
            });
        if let Some((at, gap)) = shown {
            let value = self.number_in(at, span);
            if gap.is_zero() {
                return Some(value);
            }
            let gap = self.tree.literal(Literal::Int(gap), span);
            return Some(
                self.tree
                    .apply(Operation::Compute(Op::Add), [value, gap], span),
            );
        }
        if let Some((op, parts)) = term.as_node() {
            let parts = parts.iter().map(|it| self.held(it, span, otherwise));
            if let Some(parts) = parts.collect::<Option<Operands>>() {
                return Some(self.tree.apply(Operation::Compute(op), parts, span));
            }
        }
        otherwise(self, term)
    }

    /// The value or the length of local number `at`.
    fn number_in(&mut self, at: usize, span: Span) -> ExprId {
        let local = self.tree.add(ExprKind::Local(Level(at as u32)), span);
        match self.locals[at].ty.value() {
            Some(_) => local,
            None => self.tree.apply(Operation::Length, [local], span),
        }
    }

    fn provably_held(&mut self, term: &Term, span: Span) -> Option<ExprId> {
        if term.sort() != Sort::Int {
            return None;
        }
        if let Some(value) = self.reasoner.constant(term, span) {
            return Some(self.tree.literal(Literal::Int(value), span));
        }
        let at = (0..self.locals.len()).rev().find(|at| {
            let ty = &self.locals[*at].ty;
            let value = ty.index_of(Con::Int).or(ty.length());
            let equation = value
                .filter(|it| it.as_int().is_none())
                .map(|it| it.equals(term));
            equation.is_some_and(|it| self.reasoner.holds(&it, Purpose::Size, span))
        })?;
        Some(self.number_in(at, span))
    }

    pub(super) fn undefined(&mut self, ty: &Type, span: Span) -> Checked<ExprId> {
        let sizes = self.require_undefinable(ty, span)?;
        Ok(self.made_up(ty, sizes, span))
    }

    /// The same for a register, of which Sail does not ask whether its widths may be negative.
    pub(super) fn default(&mut self, ty: &Type, span: Span) -> Checked<ExprId> {
        let mut sizes = Sizes::new();
        self.require_default(ty, span, &mut sizes)?;
        Ok(self.made_up(ty, sizes, span))
    }

    fn made_up(&mut self, ty: &Type, sizes: Sizes, span: Span) -> ExprId {
        let (terms, values): (Vec<_>, Operands) = sizes.into_iter().unzip();
        (self.tree).apply(Operation::Undefined(ty.clone(), terms.into()), values, span)
    }

    /// A size that no variable holds is left to the configuration.
    pub(super) fn config(&mut self, key: &[Symbol], ty: &Type, span: Span) -> ExprId {
        let (mut ghosts, first_own) = (Vec::new(), self.env.ghosts.len());
        ty.each_free_var(&mut |var| ghosts.extend(Some(var).filter(|it| it.index() >= first_own)));
        ghosts.dedup();
        let held = |var: Var| Some((var.into(), self.compute(&var.into(), span).ok()?));
        let (sizes, values): (Vec<Term>, Operands) = ghosts.into_iter().filter_map(held).unzip();
        let config = Config {
            key: key.to_vec(),
            ty: ty.clone(),
            sizes: sizes.into(),
        };
        self.tree
            .apply(Operation::Config(Box::new(config)), values, span)
    }

    /// The type must have a value, and one that can be made up.
    pub fn require_undefinable(&mut self, ty: &Type, span: Span) -> Checked<Sizes> {
        let mut sizes = Sizes::new();
        self.require_default(ty, span, &mut sizes)?;
        self.require_lengths(ty, span).map(|()| sizes)
    }

    /// As in Sail, the elements of a vector are not asked: there may be none.
    fn require_lengths(&mut self, ty: &Type, span: Span) -> Checked<()> {
        match (ty.shape(), ty.length()) {
            (Shape::Tuple(parts), _) => parts
                .iter()
                .try_for_each(|part| self.require_lengths(part, span)),
            (_, Some(length)) => self.reasoner.prove_chain(
                &[(length, Op::Ge, &Term::int(0))],
                Purpose::NonNegative,
                span,
            ),
            _ => Ok(()),
        }
    }

    /// A value can be made up from the type alone. An empty range would let it prove anything.
    fn require_default(&mut self, ty: &Type, span: Span, sizes: &mut Sizes) -> Checked<()> {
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
                        .try_for_each(|bound| self.add_size(bound, span, sizes))?;
                    let point = self.reasoner.point();
                    self.assume_widths(span);
                    let outcome = self.reasoner.prove_chain(
                        &[(low, Op::Le, high)],
                        Purpose::Refinement,
                        span,
                    );
                    self.reasoner.retract(point);
                    outcome
                }
                None => Ok(()),
            },
            Shape::Tuple(parts) => parts
                .iter()
                .try_for_each(|part| self.require_default(part, span, sizes)),
            Shape::Con(Con::Bit | Con::Real, ..) => Ok(()),
            Shape::Con(Con::String, _, index) if index.is_empty() => Ok(()),
            Shape::Con(Con::Unit, ..) if self.env.dialect.modern => Ok(()),
            Shape::Con(con, types, index)
                if matches!(con, Con::Bits | Con::Vector) || has_undefined() =>
            {
                index
                    .iter()
                    .try_for_each(|term| self.add_size(term, span, sizes))?;
                types
                    .iter()
                    .try_for_each(|argument| self.require_default(argument, span, sizes))
            }
            _ => Err(refuse()),
        }
    }

    fn add_size(&mut self, term: &Term, span: Span, sizes: &mut Sizes) -> Checked<()> {
        if term.any_var(&mut |_| true) && sizes.iter().all(|it| it.0 != *term) {
            sizes.push((term.clone(), self.compute(term, span)?));
        }
        Ok(())
    }

    /// The variables exist, so none has a negative width.
    fn assume_widths(&mut self, span: Span) {
        let mut facts = Vec::new();
        for local in self.locals {
            (local.ty).each_width(&mut |it| facts.push(Term::binary(Op::Ge, it, &Term::int(0))));
        }
        (facts.into_iter()).for_each(|it| self.reasoner.assume(it, Origin::Type, span));
    }
}

/// `n` and 1 for `n + 1`. Offsets are summed as terms are built, so `n + 1` is no part of `n + 1 + 1`.
fn split_offset(term: &Term) -> (&Term, Int) {
    match term.as_node() {
        Some((Op::Add, [base, Term::Int(offset)])) => (base, offset.clone()),
        Some((Op::Sub, [base, Term::Int(offset)])) => (base, -offset),
        _ => (term, Int::ZERO),
    }
}
