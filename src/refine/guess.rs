//! Guessing values for variables: a callee's, or the witnesses of an existential.
//!
//! A guess is never a proof. Whoever uses one proves the equations afterwards, so nothing here can
//! make a verdict wrong.

use super::env::{Generics, Parameter};
use super::ty::{Ghosts, Substitution, Type};
use crate::base::{Con, Shape, TypeVar};
use crate::logic::{Int, Op, Sort, Term, Var};
use smallvec::SmallVec;

/// The most ways to complete a solution that are tried.
const MAX_COMPLETIONS: usize = 128;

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
        let mut goals = Self::default();
        for parameter in &generics.parameters {
            match *parameter {
                Parameter::Term(var) => goals.vars.push(var),
                Parameter::Type(var) => goals.type_vars.push(var),
            }
        }
        goals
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

/// Likely values for the variables of `ghosts`, each list in their order, for which `actual` would
/// be a subtype of `body` and the constraint would hold.
pub fn witnesses(ghosts: &Ghosts, body: &Type, actual: &Type) -> Vec<Vec<Term>> {
    let mut goals = Goals {
        vars: ghosts.vars.iter().copied().collect(),
        ..Goals::default()
    };
    let equation = value_equation(body, actual);
    if equation.is_none() {
        goals.guess_by_shape(body, actual, &mut Vec::new());
    }
    let goal = equation.unwrap_or(Term::TRUE).and(&ghosts.constraint);
    goals.follow_equations(&goal);
    let in_order = |found: Substitution| {
        // A variable that nothing mentions may be anything.
        let any = |var: &Var| match var.sort() {
            Sort::Int => Term::int(0),
            _ => Term::FALSE,
        };
        let value = |var: &Var| found.term_for(*var).cloned().unwrap_or_else(|| any(var));
        ghosts.vars.iter().map(value).collect()
    };
    goals.completions(&goal).into_iter().map(in_order).collect()
}

/// What makes `actual` the value of `body`, if that is an integer or a boolean given by a formula.
pub fn value_equation(body: &Type, actual: &Type) -> Option<Term> {
    let of = |con| body.index_of(con).zip(actual.index_of(con));
    match of(Con::Int).or(of(Con::Bool))? {
        (pattern @ Term::Node(_), actual) => Some(pattern.equals(actual)),
        _ => None,
    }
}

impl Goals {
    /// `hidden` holds the variables that are bound inside `actual`, which no guess may mention.
    fn guess_by_shape(&mut self, pattern: &Type, actual: &Type, hidden: &mut Vec<Var>) {
        let mut guess = |pattern: &Term, actual: &Term| {
            if !actual.any_var(&mut |var| hidden.contains(&var)) {
                self.guess(pattern, actual, Effort::Full);
            }
        };
        if let (Some(wanted), Some(found)) = (pattern.range_bounds(), actual.range_bounds()) {
            guess(wanted.0, found.0);
            guess(wanted.1, found.1);
        }
        let (wanted, found) = match (pattern.shape(), actual.shape()) {
            (_, Shape::Exists(ghosts, body)) => {
                hidden.extend(&ghosts.vars);
                return self.guess_by_shape(pattern, body, hidden);
            }
            (Shape::Exists(_, body), _) => return self.guess_by_shape(body, actual, hidden),
            (Shape::Con(_, wanted, patterns), Shape::Con(_, found, index)) => {
                patterns.iter().zip(index).for_each(|it| guess(it.0, it.1));
                (wanted, found)
            }
            (Shape::Tuple(wanted), Shape::Tuple(found)) => (wanted, found),
            _ => return,
        };
        for (pattern, actual) in wanted.iter().zip(found) {
            self.guess_by_shape(pattern, actual, hidden);
        }
    }

    /// The solution, completed with likely values for the open variables of `goal`.
    pub fn completions(&self, goal: &Term) -> Vec<Substitution> {
        let mut found = Vec::new();
        self.complete(goal, &mut found);
        found
    }

    fn complete(&self, goal: &Term, found: &mut Vec<Substitution>) {
        let rest = self.solution.term(goal);
        let mut open = None;
        rest.each_var(|var| open = open.or(self.is_open(var).then_some(var)));
        let Some(var) = open else {
            return found.push(self.solution.clone());
        };
        let mut values = Vec::new();
        match var.sort() {
            Sort::Int => {
                compared_with(&rest, &Term::Var(var), self, &mut values);
                for small in [Term::int(0), Term::int(1)] {
                    if !values.contains(&small) {
                        values.push(small);
                    }
                }
            }
            _ => values.extend([Term::TRUE, Term::FALSE]),
        }
        for value in values {
            if found.len() < MAX_COMPLETIONS {
                let mut chosen = self.clone();
                chosen.solution.terms.push((var, value));
                chosen.follow_equations(&rest);
                chosen.complete(&rest, found);
            }
        }
    }
}

/// The known terms at which a comparison of `var` in `term` changes its answer.
fn compared_with(term: &Term, var: &Term, goals: &Goals, values: &mut Vec<Term>) {
    let Some((op, args)) = term.as_node() else {
        return;
    };
    if args.contains(var) && term.sort() == Sort::Bool {
        for other in args.iter().filter(|other| !goals.open_in_term(other)) {
            let steps: &[i64] = if matches!(op, Op::Lt | Op::Gt | Op::Ne) {
                &[0, -1, 1]
            } else {
                &[0]
            };
            for &step in steps {
                let value = Term::binary(Op::Add, other, &Term::int(step));
                if !values.contains(&value) {
                    values.push(value);
                }
            }
        }
    }
    args.iter()
        .for_each(|arg| compared_with(arg, var, goals, values));
}
