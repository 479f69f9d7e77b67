//! Subtyping of refinement types, and instantiation by matching. The structure is walked by
//! `base`; this supplies the leaves, where two indices must be proved equal.

use crate::base::{Con, Relation, Shape, Variance, subtype};
use crate::logic::{Op, Sort, Term};
use crate::refine::failure::{Checked, Failure, Problem, Unproved};
use crate::refine::guess::{Effort, Goals, value_equation};
use crate::refine::reasoner::Reasoner;
use crate::refine::ty::{Form, Ghosts, Index, Refined, Substitution, Type};
use crate::solve::Purpose;
use crate::source::Span;

enum Unrelated {
    Shape,
    /// An open variable could not be found here. It may be found elsewhere.
    Stuck,
    Unproved(Box<Unproved>),
}

struct Unifier<'u, 'e, 's> {
    pub reasoner: &'u mut Reasoner<'e, 's>,
    pub goals: &'u mut Goals,
    pub span: Span,
}

impl Unifier<'_, '_, '_> {
    /// SUBTYPE_SUBTYPE with an existential on the left: the value is any that fits it.
    fn open_left(&mut self, sub: &Type, sup: &Type) -> Result<(), Unrelated> {
        let point = self.reasoner.point();
        let (terms, types) = (
            self.goals.solution.terms.len(),
            self.goals.solution.types.len(),
        );
        let first = self.reasoner.next_ghost();
        let opened = self.reasoner.open(&self.goals.solution.ty(sub), self.span);
        let outcome = subtype(self, &opened, sup);
        self.reasoner.retract(point);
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

        let equation = value_equation(body, sub);
        if equation.is_none() {
            let mut unifier = Unifier {
                reasoner: self.reasoner,
                goals: &mut inner,
                span: self.span,
            };
            subtype(&mut unifier, sub, body)?;
        }
        let goal = equation.unwrap_or(Term::TRUE).and(&ghosts.constraint);
        if goal.any_var(&mut |var| !ghosts.vars.contains(&var) && inner.is_open(var)) {
            return Err(Unrelated::Stuck);
        }
        self.reasoner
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
        self.reasoner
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

    fn variance(&self, con: Con, argument: usize) -> Variance {
        self.reasoner.env.variance(con, argument)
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

impl Reasoner<'_, '_> {
    /// SUBTYPE_SUBTYPE: `found <: expected`.
    pub(super) fn subsume(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
        if found == expected {
            return Ok(());
        }
        self.unify(found, expected, &mut Goals::default(), span)
    }

    /// `found <: expected`, solving the `goals` in `expected`. A failure leaves them as they were.
    pub(super) fn unify(
        &mut self,
        found: &Type,
        expected: &Type,
        goals: &mut Goals,
        span: Span,
    ) -> Checked<()> {
        let (terms, types) = (goals.solution.terms.len(), goals.solution.types.len());
        subtype(
            &mut Unifier {
                reasoner: self,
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

    /// Proves `goal` for some values of the open `goals`. The solver takes no quantifiers, so it
    /// becomes a disjunction over likely witnesses.
    fn prove_exists(
        &mut self,
        goal: &Term,
        goals: &mut Goals,
        span: Span,
    ) -> Result<(), Box<Unproved>> {
        goals.follow_equations(goal);
        if !goals.open_in_term(goal) {
            return self.try_prove(goal, &goals.solution, Purpose::Refinement, span);
        }
        let cases = goals.completions(goal).into_iter().map(|it| it.term(goal));
        let some_case = Term::new(Op::Or, cases);
        self.try_prove(
            &some_case,
            &Substitution::default(),
            Purpose::Refinement,
            span,
        )
    }

    pub(super) fn same_type(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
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
