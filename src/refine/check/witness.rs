//! Proving an existential whose witnesses matching did not find.
//!
//! The solver takes no quantifiers, so the goal becomes a disjunction over likely witnesses.
//! That is sound, and incomplete.

use super::Context;
use super::unify::Goals;
use crate::logic::{Op, Sort, Term};
use crate::refine::failure::Unproved;
use crate::refine::ty::Substitution;
use crate::solve::Purpose;
use crate::source::Span;

/// The most instances that one disjunction holds.
const MAX_INSTANCES: usize = 128;

impl Context<'_, '_> {
    /// Proves `goal` for some values of the open `goals`.
    pub(super) fn prove_exists(
        &mut self,
        goal: &Term,
        goals: &mut Goals,
        span: Span,
    ) -> Result<(), Box<Unproved>> {
        goals.follow_equations(goal);
        if !goals.open_in_term(goal) {
            return self.try_prove(goal, &goals.solution, Purpose::Refinement, span);
        }
        let mut instances = Vec::new();
        instantiate(goal, goals, &mut instances);
        self.try_prove(
            &Term::new(Op::Or, instances),
            &Substitution::default(),
            Purpose::Refinement,
            span,
        )
    }
}

fn instantiate(goal: &Term, goals: &Goals, instances: &mut Vec<Term>) {
    let rest = goals.solution.term(goal);
    let mut open = None;
    rest.each_var(|var| open = open.or(goals.is_open(var).then_some(var)));
    let Some(var) = open else {
        return instances.push(rest);
    };
    let mut values = Vec::new();
    match var.sort() {
        Sort::Int => {
            compared_with(&rest, &Term::Var(var), goals, &mut values);
            values.extend(
                [Term::int(0), Term::int(1)]
                    .into_iter()
                    .filter(|small| !values.contains(small))
                    .collect::<Vec<_>>(),
            );
        }
        _ => values.extend([Term::TRUE, Term::FALSE]),
    }
    for value in values {
        if instances.len() < MAX_INSTANCES {
            let mut chosen = goals.clone();
            chosen.solution.terms.push((var, value));
            chosen.follow_equations(&rest);
            instantiate(&rest, &chosen, instances);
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
