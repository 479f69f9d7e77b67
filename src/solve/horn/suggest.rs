//! Candidates that the clauses themselves suggest.
//!
//! The strongest meaning that one clause allows its unknown is its premises, with every variable
//! but the formals quantified away. Equations eliminate those that they can, and the conjuncts
//! that are then free of them are worth trying: `k(y, y + 1)` suggests `v == u + 1`.

use super::{Clause, Horn, Premises, Solution};
use crate::logic::{Op, Sort, Term, Var};

/// Only this many of a clause's newest facts are looked at.
const MAX_FACTS: usize = 24;
const MAX_SIZE: u32 = 24;

impl Horn {
    /// Formulas over an unknown's formals and the constants, each with its unknown.
    pub fn suggestions(
        &self,
        solution: &Solution,
        is_constant: impl Fn(Var) -> bool,
    ) -> Vec<(Var, Term)> {
        let mut found = Vec::new();
        for clause in &self.clauses {
            if let Some((head, actuals)) = clause.goal.as_application()
                && let Some(formals) = self.unknowns.get(&head)
            {
                let is_kept = |var| is_constant(var) || formals.contains(&var);
                let passed = (formals.iter().zip(actuals))
                    .map(|(formal, actual)| Term::from(*formal).equals(&solution.apply(actual)));
                let known = passed.chain(self.newest_facts(clause, solution)).collect();
                let conjuncts = eliminate(known, is_kept).into_iter();
                found.extend(conjuncts.flat_map(with_bounds).map(|term| (head, term)));
            }
        }
        found
    }

    fn newest_facts(&self, clause: &Clause, solution: &Solution) -> Vec<Term> {
        let facts = self.facts(Premises::default(), clause.premises);
        let solved = facts.take(MAX_FACTS).map(|fact| solution.apply(&fact.term));
        let all = Term::new(Op::And, solved);
        all.conjuncts().into_iter().cloned().collect()
    }
}

/// What `known` says of the kept variables alone, once equations have replaced the others.
fn eliminate(mut known: Vec<Term>, is_kept: impl Fn(Var) -> bool) -> Vec<Term> {
    let solved = |term: &Term| {
        let (Op::Eq, [left, right]) = term.as_node()? else {
            return None;
        };
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|sides| match sides {
                (Term::Var(var), value)
                    if !is_kept(*var) && !value.any_var(&mut |it| it == *var) =>
                {
                    Some((*var, value.clone()))
                }
                _ => None,
            })
    };
    known.retain(|term| term.size() <= MAX_SIZE);
    while let Some((at, (var, value))) =
        (known.iter().enumerate()).find_map(|(at, term)| Some((at, solved(term)?)))
    {
        known.remove(at);
        for term in &mut known {
            *term = term.substitute(&|other| (other == var).then(|| value.clone()));
        }
        known.retain(|term| term.size() <= MAX_SIZE);
    }
    known.retain(|term| !term.any_var(&mut |var| !is_kept(var)));
    known
}

/// An equation may hold for one clause only, and a half of it for all.
fn with_bounds(term: Term) -> Vec<Term> {
    match term.as_node() {
        Some((Op::Eq, [left, right])) if left.sort() == Sort::Int => {
            let sides = [Op::Eq, Op::Le, Op::Ge];
            sides.map(|op| Term::binary(op, left, right)).into()
        }
        _ => vec![term],
    }
}
