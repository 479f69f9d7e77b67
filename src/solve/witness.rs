//! A model of a long context, mended as facts arrive.
//!
//! To refute a goal takes a model of all the facts. Finding one afresh each time would make a long
//! body quadratic, while a new fact can usually be met by changing one variable.

use super::Answer;
use super::fact_index::FactIndex;
use super::search::search;
use crate::logic::{Formula, Knowledge, Model, Term, Var};
use std::collections::BTreeSet;

/// A context with fewer clauses is better served by the memo.
pub const LONG_CONTEXT: usize = 128;

#[derive(Default)]
pub struct Witness {
    model: Model,
    /// The model satisfies this many clauses, from the first.
    satisfied: usize,
}

impl Witness {
    /// Notes that only `clauses` remain. Nothing carries over from one long body to the next.
    pub fn truncate(&mut self, clauses: usize) {
        if clauses < self.satisfied.min(LONG_CONTEXT) {
            *self = Witness::default();
        }
        self.satisfied = self.satisfied.min(clauses);
    }

    /// Whether the model could be made to satisfy the whole context and `extra`.
    pub fn extends_to(&mut self, context: &FactIndex, extra: &Formula) -> bool {
        while self.satisfied < context.clause_count() {
            if !self.mend(context, context.formula(self.satisfied)) {
                return false;
            }
            self.satisfied += 1;
        }
        self.mend(context, extra)
    }

    fn mend(&mut self, context: &FactIndex, formula: &Formula) -> bool {
        if self.model.satisfies(formula) == Some(true) {
            return true;
        }
        let vars = vars_of(&[formula]).into_iter().rev();
        let Some(least_used) = vars.min_by_key(|var| context.clauses_with(*var).len()) else {
            return false;
        };
        self.solve(
            context,
            formula,
            context.clauses_with(least_used),
            Some(least_used),
        ) || self.solve(
            context,
            formula,
            &context.slice(formula, usize::MAX).clauses,
            None,
        )
    }

    /// Satisfies `formula` by changing `only` one variable, or else any. `clauses` are all those
    /// that such a change can affect.
    fn solve(
        &mut self,
        context: &FactIndex,
        formula: &Formula,
        clauses: &[usize],
        only: Option<Var>,
    ) -> bool {
        let kept = clauses.iter().filter(|at| **at < self.satisfied);
        let mut query = vec![formula];
        query.extend(kept.map(|at| context.formula(*at)));
        let (free, pinned): (Vec<Var>, Vec<Var>) =
            (vars_of(&query).into_iter()).partition(|var| only.is_none_or(|only| only == *var));
        let pins = pinned.into_iter().filter_map(|var| {
            let equation = Term::Var(var).equals(&self.model.get(var)?);
            Some(Knowledge::default().formula(&equation))
        });
        let pins: Vec<Formula> = pins.collect();
        let Answer::Sat(found) = search(&pins.iter().chain(query).collect::<Vec<_>>()) else {
            return false;
        };
        for var in free {
            found
                .get(var)
                .into_iter()
                .for_each(|value| self.model.set(var, value));
        }
        true
    }
}

fn vars_of(formulas: &[&Formula]) -> BTreeSet<Var> {
    let mut vars = BTreeSet::new();
    for formula in formulas {
        formula.each_var(|var| vars.extend([var]));
    }
    vars
}
