//! Horn constraints over unknown predicates, solved by predicate abstraction (Houdini, as in
//! Liquid Types). Each unknown starts as the conjunction of all its candidates, and loses those
//! that some clause does not imply, until every clause holds. That is the strongest solution.
//!
//! The search only proposes. [`Horn::verify`] then proves every clause under the solution, so a
//! constraint that is not Horn can be refused but never wrongly accepted.

mod cursor;
mod laws;
mod qualifier;
mod suggest;
#[cfg(test)]
mod tests;

pub use qualifier::Qualifier;

use super::{Fact, Naming, Obligation, Options, Origin, Purpose, Solver, Verdict};
use crate::logic::{Op, Term, Var};
use crate::source::{Span, Symbol};
use cursor::Cursor;
use indexmap::IndexMap;
use laws::Laws;
use rustc_hash::FxHashMap;

/// The most queries that one search may ask. One with many facts counts as several.
const MAX_WORK: usize = 200_000;

/// A list of facts. Lists share their beginnings, so one is as cheap to keep as a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Premises(Option<usize>);

/// The premises imply the goal. Both may apply unknowns.
#[derive(Clone, Debug)]
pub struct Clause {
    pub premises: Premises,
    pub goal: Term,
    pub span: Span,
    pub purpose: Purpose,
}

/// A moment to go back to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    clauses: usize,
    unknowns: usize,
}

#[derive(Default)]
pub struct Horn {
    facts: Vec<(Fact, Premises)>,
    clauses: Vec<Clause>,
    /// The formal parameters of each unknown.
    unknowns: IndexMap<Var, Vec<Var>>,
    pub laws: Laws,
}

/// For each unknown, its formal parameters and the conjuncts that it stands for.
#[derive(Debug, Default)]
pub struct Solution {
    meanings: FxHashMap<Var, (Vec<Var>, Vec<Term>)>,
    work: usize,
}

/// A clause that does not hold under a solution.
#[derive(Debug)]
pub struct Violation {
    pub clause: Clause,
    pub verdict: Verdict,
    pub obligation: Obligation,
}

/// Whose constraints these are, for dumps and statistics.
#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub definition: Symbol,
    pub naming: &'a dyn Naming,
}

impl Solver {
    /// A solver that decides as this one does, but neither dumps nor counts: one for guesses.
    pub fn unobserved(&self) -> Solver {
        Solver::new(Options {
            solver_only: self.options.solver_only,
            ..Options::default()
        })
    }
}

impl Term {
    /// The predicate and its arguments, if this applies one.
    pub fn as_application(&self) -> Option<(Var, &[Term])> {
        match self.as_node()? {
            (Op::Apply, [Term::Var(predicate), arguments @ ..]) => Some((*predicate, arguments)),
            _ => None,
        }
    }

    /// Replaces each application of a predicate for which `define` gives formals and a body.
    pub fn expand(&self, define: &impl Fn(Var) -> Option<(Vec<Var>, Term)>) -> Term {
        let Some((op, args)) = self.as_node() else {
            return self.clone();
        };
        let expanded: Vec<_> = args.iter().map(|arg| arg.expand(define)).collect();
        match self
            .as_application()
            .and_then(|(predicate, _)| define(predicate))
        {
            Some((formals, body)) => instance(&body, &formals, &expanded[1..]),
            None if expanded == args => self.clone(),
            None => Term::new(op, expanded),
        }
    }
}

fn instance(body: &Term, formals: &[Var], actuals: &[Term]) -> Term {
    body.substitute(&|var| {
        actuals
            .get(formals.iter().position(|formal| *formal == var)?)
            .cloned()
    })
}

impl Solution {
    /// Whether finding it took so little that another search is affordable.
    pub fn was_cheap(&self) -> bool {
        self.work <= MAX_WORK / 4
    }

    /// `term` with every unknown replaced by what it stands for.
    pub fn apply(&self, term: &Term) -> Term {
        term.expand(&|unknown| {
            let (formals, conjuncts) = self.meanings.get(&unknown)?;
            Some((
                formals.clone(),
                Term::new(Op::And, conjuncts.iter().cloned()),
            ))
        })
    }
}

impl Horn {
    /// Makes the predicate variable `unknown` one to solve for.
    pub fn declare(&mut self, unknown: Var, formals: Vec<Var>) {
        self.unknowns.insert(unknown, formals);
    }

    pub fn is_unknown(&self, var: Var) -> bool {
        self.unknowns.contains_key(&var)
    }

    fn has_unknown(&self, term: &Term) -> bool {
        term.any_var(&mut |var| self.is_unknown(var))
    }

    pub fn assume(&mut self, premises: Premises, fact: Fact) -> Premises {
        if fact.term == Term::TRUE {
            return premises;
        }
        self.facts.push((fact, premises));
        Premises(Some(self.facts.len() - 1))
    }

    fn positions(&self, premises: Premises) -> impl Iterator<Item = usize> {
        std::iter::successors(premises.0, |at| self.facts[*at].1.0)
    }

    /// The facts that `premises` adds to `start`, newest first.
    pub fn facts(&self, start: Premises, premises: Premises) -> impl Iterator<Item = &Fact> {
        let added = self
            .positions(premises)
            .take_while(move |at| Some(*at) != start.0);
        added.map(|at| &self.facts[at].0)
    }

    /// Adds a clause, split so that an unknown stands alone as a goal wherever it can.
    pub fn require(&mut self, clause: Clause) {
        for goal in clause.goal.conjuncts() {
            let mut premises = clause.premises;
            if let Some((Op::Or, cases)) = goal.as_node()
                && let Some(last) = cases.iter().rposition(|case| self.has_unknown(case))
            {
                for (_, other) in cases.iter().enumerate().filter(|(at, _)| *at != last) {
                    let (term, origin, span) = (other.negated(), Origin::LeftOperand, clause.span);
                    premises = self.assume(premises, Fact { term, origin, span });
                }
                self.require(Clause {
                    premises,
                    goal: cases[last].clone(),
                    ..clause
                });
            } else {
                self.clauses.push(Clause {
                    premises,
                    goal: goal.clone(),
                    ..clause
                });
            }
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            clauses: self.clauses.len(),
            unknowns: self.unknowns.len(),
        }
    }

    pub fn clauses_since(&self, checkpoint: Checkpoint) -> &[Clause] {
        &self.clauses[checkpoint.clauses..]
    }

    /// Forgets the later clauses and unknowns. Every [`Premises`] stays valid.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.clauses.truncate(checkpoint.clauses);
        self.unknowns.truncate(checkpoint.unknowns);
    }

    /// The strongest solution made of `candidates`, which are terms over an unknown's formals.
    /// Of conjuncts that imply each other, the earlier stay. `None` after [`MAX_WORK`].
    pub fn solve(
        &self,
        solver: &Solver,
        owner: Owner,
        mut candidates: impl FnMut(Var, &[Var]) -> Vec<Term>,
    ) -> Option<Solution> {
        let initial = (self.unknowns.iter())
            .map(|(unknown, formals)| (*unknown, (formals.clone(), candidates(*unknown, formals))));
        let mut solution = Solution {
            meanings: initial.collect(),
            work: 0,
        };
        let mut cursor = Cursor::new(self, solver, owner);
        // The clauses with an unknown as their goal, and those to revisit when an unknown changes.
        let mut readers: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
        let mut pending = std::collections::BTreeSet::new();
        for (at, clause) in self.clauses.iter().enumerate() {
            if clause
                .goal
                .as_application()
                .is_some_and(|(head, _)| self.is_unknown(head))
            {
                pending.insert(at);
                let facts = self.facts(Premises::default(), clause.premises);
                for term in facts.map(|fact| &fact.term).chain([&clause.goal]) {
                    term.each_var(|var| {
                        if self.is_unknown(var) {
                            readers.entry(var).or_default().push(at);
                        }
                    });
                }
            }
        }
        while let Some(at) = pending.pop_first() {
            let clause = &self.clauses[at];
            let (head, actuals) = clause.goal.as_application()?;
            let actuals: Vec<_> = actuals
                .iter()
                .map(|actual| solution.apply(actual))
                .collect();
            cursor.move_to(clause.premises, &solution);
            let (formals, conjuncts) = solution.meanings.get_mut(&head)?;
            let before = conjuncts.len();
            let goals = conjuncts
                .iter()
                .map(|conjunct| instance(conjunct, formals, &actuals));
            let mut implied = cursor
                .implied(&goals.collect::<Vec<_>>(), clause)
                .into_iter();
            conjuncts.retain(|_| implied.next() == Some(true));
            if conjuncts.len() < before {
                cursor.forget(head);
                pending.extend(readers.get(&head).into_iter().flatten());
            }
            if cursor.work > MAX_WORK {
                return None;
            }
        }
        for (_, conjuncts) in solution.meanings.values_mut() {
            if conjuncts.contains(&Term::FALSE) {
                *conjuncts = vec![Term::FALSE];
            } else if let Some(clause) = self.clauses.first() {
                cursor.drop_redundant(conjuncts, clause);
            }
        }
        solution.work = cursor.work;
        Some(solution)
    }

    /// Proves every clause under `solution`, or gives the first that fails.
    pub fn verify(
        &self,
        solver: &Solver,
        owner: Owner,
        solution: &Solution,
    ) -> Result<(), Box<Violation>> {
        let mut cursor = Cursor::new(self, solver, owner);
        for clause in &self.clauses {
            let goal = solution.apply(&clause.goal);
            cursor.move_to(clause.premises, solution);
            let verdict = cursor.prove(&goal, clause);
            if verdict != Verdict::Proved {
                let obligation = cursor.obligation(&goal, clause);
                let clause = clause.clone();
                return Err(Box::new(Violation {
                    clause,
                    verdict,
                    obligation,
                }));
            }
        }
        Ok(())
    }
}
