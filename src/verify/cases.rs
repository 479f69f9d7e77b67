//! Running something once for each case that the executor splits it into.
//!
//! A case is a list of conditions. It starts from the terms of the run that was split, so those
//! conditions mean the same in it.

use super::budget::Budget;
use super::machine::{Effort, Machine};
use super::term::{Id, Terms};

/// Into how many cases a run is split for the sake of widths that could stay symbolic.
const MAX_OPTIONAL: usize = 2048;

struct Case {
    conditions: Vec<Id>,
    /// How many terms existed when it was made.
    terms: usize,
    cases_left: usize,
}

pub struct Cases {
    pending: Vec<Case>,
    terms: Terms,
    pub budget: Budget,
    effort: Effort,
    /// How many have been taken, less those that were split again.
    taken: usize,
}

impl Cases {
    pub fn new(budget: Budget) -> Self {
        let whole = Case {
            conditions: Vec::new(),
            terms: 0,
            cases_left: MAX_OPTIONAL,
        };
        Self {
            pending: vec![whole],
            terms: Terms::default(),
            budget,
            effort: Effort::default(),
            taken: 0,
        }
    }

    /// How far it has come, if it was split.
    pub fn progress(&self) -> Option<String> {
        let (taken, count) = (self.taken, self.taken + self.pending.len());
        (count > 1).then(|| format!("that was in case {taken} of at least {count}"))
    }

    /// Sets a new machine to the next case. Give it back with [`Self::end`].
    pub fn next<'e>(&mut self, mut machine: Machine<'e>) -> Option<Machine<'e>> {
        let case = self.pending.pop()?;
        self.taken += 1;
        self.terms.rewind(case.terms);
        self.effort.forget_terms();
        machine.terms = std::mem::take(&mut self.terms);
        machine.effort = std::mem::take(&mut self.effort);
        (machine.budget, machine.cases_left) = (self.budget, case.cases_left);
        machine.suppose(case.conditions);
        Some(machine)
    }

    /// `split` has the conditions of the cases that take this one's place, if any do.
    pub fn end(&mut self, machine: Machine<'_>, split: &[Id]) {
        self.taken -= usize::from(!split.is_empty());
        self.pending.extend(split.iter().rev().map(|more| Case {
            conditions: [machine.supposed(), &[*more]].concat(),
            terms: machine.terms.count(),
            cases_left: machine.cases_left / split.len(),
        }));
        (self.terms, self.budget, self.effort) = (machine.terms, machine.budget, machine.effort);
    }
}
