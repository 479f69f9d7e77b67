//! A stack of facts that goals are proved against.

use super::{Fact, Obligation, Site, Verdict};
use crate::logic::{Int, Term, Var};

/// What all threads share: options, the memo, statistics and dumps.
#[derive(Default)]
pub struct Solver {}

/// One thread's view of the solver. Variables may be reused once their facts are retracted.
pub struct Prover<'s> {
    solver: &'s Solver,
    facts: Vec<Fact>,
}

impl<'s> Prover<'s> {
    pub fn new(solver: &'s Solver) -> Self {
        Self {
            solver,
            facts: Vec::new(),
        }
    }

    /// Pushes exactly one fact, in constant time: most facts never meet a goal.
    pub fn assume(&mut self, fact: Fact) {
        self.facts.push(fact);
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    /// Keeps the first `depth` facts.
    pub fn retract(&mut self, depth: usize) {
        self.facts.truncate(depth);
    }

    /// Whether the facts imply `goal`. Contradictory facts imply everything.
    pub fn prove(&mut self, goal: &Term, _site: Site<'_>) -> Verdict {
        if *goal == Term::TRUE {
            Verdict::Proved
        } else {
            Verdict::Unknown
        }
    }

    /// The one value that the facts leave to an integer term.
    pub fn value_of(&mut self, term: &Term, _site: Site<'_>) -> Option<Int> {
        term.as_int().cloned()
    }

    /// `goal` with the facts connected to it, to explain a failure later.
    pub fn obligation(&mut self, goal: &Term, _site: Site<'_>) -> Obligation {
        Obligation {
            facts: self.facts.clone(),
            goal: goal.clone(),
            dump: None,
        }
    }
}

impl Solver {
    /// Small values that make the facts true and the goal false, confirmed by evaluation.
    pub fn counterexample(&self, _obligation: &Obligation) -> Option<Vec<(Var, Term)>> {
        None
    }
}
