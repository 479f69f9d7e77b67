//! Subtyping of refinement types, and instantiation by matching. The structure is walked by
//! `base`; this supplies the leaves, where two indices must be proved equal.

use super::Context;
use crate::base::{Con, Relation, Shape, TypeVar, Variance, subtype};
use crate::logic::{Int, Op, Sort, Term, Var};
use crate::refine::env::Generics;
use crate::refine::failure::{Checked, Failure, Problem, Unproved};
use crate::refine::ty::{Form, Ghosts, Index, Refined, Substitution, Type};
use crate::solve::Purpose;
use crate::source::Span;
use smallvec::SmallVec;

/// Variables to be found by matching, and what has been found.
#[derive(Clone, Debug, Default)]
pub struct Goals {
    pub vars: SmallVec<[Var; 4]>,
    pub type_vars: SmallVec<[TypeVar; 1]>,
    pub solution: Substitution,
}

/// Whether a guess may divide. Division is tried last, since it makes harder proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Simple,
    Full,
}

impl Goals {
    pub fn of(generics: &Generics) -> Self {
        Self {
            vars: generics.vars().collect(),
            type_vars: generics.type_vars().collect(),
            ..Self::default()
        }
    }

    pub fn is_open(&self, var: Var) -> bool {
        self.vars.contains(&var) && self.solution.term_for(var).is_none()
    }

    pub fn is_open_type(&self, var: TypeVar) -> bool {
        self.type_vars.contains(&var) && self.solution.type_for(var).is_none()
    }

    pub fn all_solved(&self) -> bool {
        self.solution.terms.len() == self.vars.len()
            && self.solution.types.len() == self.type_vars.len()
    }

    pub fn open_in_term(&self, term: &Term) -> bool {
        !self.all_solved() && term.any_var(&mut |var| self.is_open(var))
    }

    pub fn open_in(&self, ty: &Type) -> bool {
        !self.all_solved()
            && (ty.any_var(&mut |var| self.is_open(var))
                || !self.type_vars.is_empty()
                    && ty.any(
                        &mut |shape| matches!(shape, Shape::Var(var, _) if self.is_open_type(*var)),
                    ))
    }

    /// Guesses open variables so that `pattern` equals `actual`. The guess is not a proof.
    pub fn guess(&mut self, pattern: &Term, actual: &Term, effort: Effort) {
        let (op, args) = match pattern {
            Term::Var(var) if self.is_open(*var) => {
                return self.solution.terms.push((*var, actual.clone()));
            }
            Term::Node(node) => (node.op, &node.args[..]),
            _ => return,
        };
        let open: SmallVec<[bool; 2]> = args.iter().map(|arg| self.open_in_term(arg)).collect();
        let known = |at: usize| self.solution.term(&args[at]);
        let like = actual
            .as_node()
            .filter(|(other, parts)| *other == op && parts.len() == args.len());
        let (at, value) = match (op, &open[..]) {
            (Op::Add, &[left, right]) if left != right => {
                let other = known(usize::from(left));
                (
                    usize::from(right),
                    cancel(like, &other).unwrap_or_else(|| Term::binary(Op::Sub, actual, &other)),
                )
            }
            (Op::Sub, [true, false]) => (0, Term::binary(Op::Add, actual, &known(1))),
            (Op::Sub, [false, true]) => (1, Term::binary(Op::Sub, &known(0), actual)),
            (Op::Neg | Op::Not, [true]) => (0, Term::new(op, [actual.clone()])),
            (Op::Mul, &[left, right]) if left != right => {
                let other = known(usize::from(left));
                let quotient =
                    cancel(like, &other).unwrap_or_else(|| Term::binary(Op::Div, actual, &other));
                if effort == Effort::Simple && matches!(quotient.as_node(), Some((Op::Div, _))) {
                    return;
                }
                (usize::from(right), quotient)
            }
            (Op::Pow2, [true]) if like.is_none() => match actual.as_int() {
                Some(power) if *power > Int::ZERO => (0, Term::int(power.bits() as i64 - 1)),
                _ => return,
            },
            _ => {
                if let Some((_, parts)) = like.filter(|_| effort == Effort::Full || op == Op::Pow2)
                {
                    args.iter()
                        .zip(parts)
                        .for_each(|(arg, part)| self.guess(arg, part, effort));
                }
                return;
            }
        };
        self.guess(&args[at], &value, effort);
    }

    /// Solves what the equations among `constraint`'s conjuncts define.
    pub fn follow_equations(&mut self, constraint: &Term) {
        while self.open_in_term(constraint) {
            let before = self.solution.terms.len();
            for conjunct in constraint.conjuncts() {
                if let Some((Op::Eq, [left, right])) = conjunct.as_node() {
                    match (self.open_in_term(left), self.open_in_term(right)) {
                        (true, false) => self.guess(left, &self.solution.term(right), Effort::Full),
                        (false, true) => self.guess(right, &self.solution.term(left), Effort::Full),
                        _ => {}
                    }
                }
            }
            if self.solution.terms.len() == before {
                break;
            }
        }
    }
}

/// The other operand, if `known` is one of the two.
fn cancel(node: Option<(Op, &[Term])>, known: &Term) -> Option<Term> {
    match node?.1 {
        [left, right] if left == known => Some(right.clone()),
        [left, right] if right == known => Some(left.clone()),
        _ => None,
    }
}

pub(super) enum Unrelated {
    Shape,
    /// An open variable could not be found here. It may be found elsewhere.
    Stuck,
    Unproved(Box<Unproved>),
}

pub(super) struct Unifier<'u, 'e, 's> {
    pub context: &'u mut Context<'e, 's>,
    pub goals: &'u mut Goals,
    pub span: Span,
}

impl Unifier<'_, '_, '_> {
    /// SUBTYPE_SUBTYPE with an existential on the left: the value is any that fits it.
    fn open_left(&mut self, sub: &Type, sup: &Type) -> Result<(), Unrelated> {
        let mark = self.context.mark();
        let (terms, types) = (
            self.goals.solution.terms.len(),
            self.goals.solution.types.len(),
        );
        let first = self.context.next_ghost();
        let opened = self.context.open(&self.goals.solution.ty(sub), self.span);
        let outcome = subtype(self, &opened, sup);
        self.context.leave(mark);
        outcome?;
        // A ghost that stands for any element of a container cannot serve as one for all of them.
        let found = &self.goals.solution;
        let escapes = found.terms[terms..]
            .iter()
            .any(|(_, term)| term.any_var(&mut |var| var.index() >= first))
            || found.types[types..]
                .iter()
                .any(|(_, ty)| ty.any_var(&mut |var| var.index() >= first));
        if escapes {
            Err(Unrelated::Shape)
        } else {
            Ok(())
        }
    }

    /// SUBTYPE_SUBTYPE with an existential on the right: find witnesses, then prove its constraint.
    fn open_right(&mut self, sub: &Type, ghosts: &Ghosts, body: &Type) -> Result<(), Unrelated> {
        if ghosts.form == Form::Any {
            return if sub.con() == body.con() {
                Ok(())
            } else {
                Err(Unrelated::Shape)
            };
        }
        let mut inner = Goals {
            vars: self.goals.vars.clone(),
            ..self.goals.clone()
        };
        inner.vars.retain(|var| !ghosts.vars.contains(var));
        inner
            .solution
            .terms
            .retain(|(var, _)| !ghosts.vars.contains(var));
        inner.vars.extend(ghosts.vars.iter().copied());
        let solved = inner.solution.terms.len();

        let mut equation = Term::TRUE;
        let value = body.index_of(Con::Int).zip(sub.index_of(Con::Int));
        match value.or(body.index_of(Con::Bool).zip(sub.index_of(Con::Bool))) {
            Some((pattern @ Term::Node(_), actual)) => equation = pattern.equals(actual),
            _ => subtype(
                &mut Unifier {
                    context: self.context,
                    goals: &mut inner,
                    span: self.span,
                },
                sub,
                body,
            )?,
        }
        let goal = equation.and(&ghosts.constraint);
        if goal.any_var(&mut |var| !ghosts.vars.contains(&var) && inner.is_open(var)) {
            return Err(Unrelated::Stuck);
        }
        self.context
            .prove_exists(&goal, &mut inner, self.span)
            .map_err(Unrelated::Unproved)?;

        let outer = inner
            .solution
            .terms
            .drain(solved..)
            .filter(|(var, _)| !ghosts.vars.contains(var));
        self.goals.solution.terms.extend(outer);
        self.goals.solution.types = inner.solution.types;
        Ok(())
    }

    fn equate(&mut self, found: &Term, wanted: &Term, purpose: Purpose) -> Result<(), Unrelated> {
        for (pattern, actual) in [(wanted, found), (found, wanted)] {
            if self.goals.open_in_term(pattern) {
                self.goals
                    .guess(pattern, &self.goals.solution.term(actual), Effort::Full);
                if matches!(pattern, Term::Var(_)) {
                    return Ok(());
                }
                if self.goals.open_in_term(pattern) {
                    return Err(Unrelated::Stuck);
                }
            }
        }
        let (found, wanted) = (
            self.goals.solution.term(found),
            self.goals.solution.term(wanted),
        );
        if found == wanted {
            return Ok(());
        }
        let goal = Term::verbatim(Op::Eq, [found, wanted]);
        self.context
            .try_prove(&goal, &Substitution::default(), purpose, self.span)
            .map_err(Unrelated::Unproved)
    }
}

impl Relation<Refined> for Unifier<'_, '_, '_> {
    type Error = Unrelated;

    fn intercept(&mut self, sub: &Type, sup: &Type) -> Option<Result<(), Unrelated>> {
        for (side, other, is_sup) in [(sup, sub, true), (sub, sup, false)] {
            if let Shape::Var(var, _) = side.shape()
                && self.goals.type_vars.contains(var)
            {
                return Some(match self.goals.solution.type_for(*var).cloned() {
                    Some(known) if is_sup => subtype(self, other, &known),
                    Some(known) => subtype(self, &known, other),
                    None if matches!(other.shape(), Shape::Bot) => Ok(()),
                    None => {
                        self.goals.solution.types.push((*var, other.clone()));
                        Ok(())
                    }
                });
            }
        }
        if let (Some((low, high)), Some((low_pattern, high_pattern))) =
            (sub.range_bounds(), sup.range_bounds())
        {
            self.goals.guess(low_pattern, low, Effort::Full);
            self.goals.guess(high_pattern, high, Effort::Full);
        }
        match (sub.shape(), sup.shape()) {
            (Shape::Bot, _) => None,
            (Shape::Exists(..), _) if sub == sup => Some(Ok(())),
            (_, Shape::Exists(ghosts, body)) if ghosts.form == Form::Any || !sub.is_packed() => {
                Some(self.open_right(sub, ghosts, body))
            }
            (Shape::Exists(..), _) | (_, Shape::Exists(..)) => Some(self.open_left(sub, sup)),
            _ => None,
        }
    }

    fn indices(&mut self, con: Option<Con>, sub: &Index, sup: &Index) -> Result<(), Unrelated> {
        // Only `string` and `string_literal` differ in the number of their indices.
        if sub.len() < sup.len() {
            return Err(Unrelated::Shape);
        }
        let purpose = if matches!(con, Some(Con::Bits | Con::Vector)) {
            Purpose::Width
        } else {
            Purpose::Refinement
        };
        sub.iter()
            .zip(sup)
            .try_for_each(|(found, wanted)| self.equate(found, wanted, purpose))
    }

    fn variance(&self, con: Con, _argument: usize) -> Variance {
        self.context.env.variance(con)
    }

    fn mismatch(&mut self, _sub: &Type, _sup: &Type) -> Unrelated {
        Unrelated::Shape
    }
}

/// Learns what it can of a callee's variables from the type expected of its result. It proves
/// nothing: the result is compared with the expectation afterwards.
struct Hint<'g> {
    goals: &'g mut Goals,
    effort: Effort,
    with_types: bool,
}

impl Relation<Refined> for Hint<'_> {
    type Error = ();

    fn intercept(&mut self, result: &Type, expected: &Type) -> Option<Result<(), ()>> {
        match (result.shape(), expected.shape()) {
            (Shape::Var(var, _), _) => {
                if self.with_types && self.goals.is_open_type(*var) {
                    self.goals.solution.types.push((*var, expected.clone()));
                }
                Some(Ok(()))
            }
            (Shape::Exists(..), _) | (_, Shape::Exists(..)) => Some(Ok(())),
            _ => None,
        }
    }

    fn indices(&mut self, _con: Option<Con>, result: &Index, expected: &Index) -> Result<(), ()> {
        for (pattern, actual) in result.iter().zip(expected) {
            // Many pairs of operands give one truth value, so it says nothing of them.
            if pattern.sort() == Sort::Int || matches!(pattern, Term::Var(_)) {
                self.goals.guess(pattern, actual, self.effort);
            }
        }
        Ok(())
    }

    fn variance(&self, _con: Con, _argument: usize) -> Variance {
        Variance::Covariant
    }

    fn mismatch(&mut self, _result: &Type, _expected: &Type) {}
}

impl Goals {
    pub(super) fn take_hint(
        &mut self,
        result: &Type,
        expected: &Type,
        effort: Effort,
        with_types: bool,
    ) {
        let is_general = matches!(
            expected.shape(),
            Shape::Exists(
                Ghosts {
                    form: Form::General,
                    ..
                },
                _
            )
        );
        if !self.all_solved() && !is_general {
            // A mismatch is reported when the result is checked.
            let _ = subtype(
                &mut Hint {
                    goals: self,
                    effort,
                    with_types,
                },
                result,
                expected,
            );
        }
    }
}

impl Context<'_, '_> {
    /// SUBTYPE_SUBTYPE: `found <: expected`.
    pub fn subsume(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
        if found == expected {
            return Ok(());
        }
        self.unify(found, expected, &mut Goals::default(), span)
    }

    /// `found <: expected`, solving the `goals` in `expected`. A failure leaves them as they were.
    pub fn unify(
        &mut self,
        found: &Type,
        expected: &Type,
        goals: &mut Goals,
        span: Span,
    ) -> Checked<()> {
        let (terms, types) = (goals.solution.terms.len(), goals.solution.types.len());
        subtype(
            &mut Unifier {
                context: self,
                goals,
                span,
            },
            found,
            expected,
        )
        .map_err(|reason| {
            goals.solution.terms.truncate(terms);
            goals.solution.types.truncate(types);
            let unproved = match reason {
                Unrelated::Unproved(unproved) => Some(*unproved),
                Unrelated::Shape | Unrelated::Stuck => None,
            };
            Failure::new(
                span,
                Problem::Mismatch {
                    found: found.clone(),
                    expected: goals.solution.ty(expected),
                    unproved,
                },
            )
        })
    }

    pub fn same_type(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
        self.subsume(found, expected, span)?;
        self.subsume(expected, found, span).map_err(|mut failure| {
            if let Problem::Mismatch {
                found,
                expected,
                unproved,
            } = &mut failure.problem
            {
                std::mem::swap(found, expected);
                *unproved = None;
            }
            failure
        })
    }
}
