//! What holds of every application of a function. A query gets the instances for the applications
//! in it, so it needs no quantifier.

use super::instance;
use crate::logic::{Op, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often a growing law is applied to what such a law has brought.
const ROUNDS: usize = 2;

#[derive(Default)]
pub struct Laws(FxHashMap<Var, Vec<Law>>);

struct Law {
    formals: Vec<Var>,
    term: Term,
    grows: bool,
}

impl Laws {
    /// The instances of these laws must not bring new applications without end.
    pub fn add(&mut self, function: Var, formals: Vec<Var>, term: Term) {
        let grows = false;
        self.0.entry(function).or_default().push(Law {
            formals,
            term,
            grows,
        });
    }

    /// One whose instances may, as do those of `size(Box(size(x))) > 0`. A query gets only the first few.
    pub fn add_growing(&mut self, function: Var, formals: Vec<Var>, term: Term) {
        let grows = true;
        self.0.entry(function).or_default().push(Law {
            formals,
            term,
            grows,
        });
    }

    /// The laws of the applications in `term`, and of those in these laws.
    pub fn about(&self, term: &Term) -> Term {
        if self.0.is_empty() {
            return Term::TRUE;
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut next_round = vec![term.clone()];
        for _ in 0..=ROUNDS {
            let mut pending = std::mem::take(&mut next_round);
            while let Some(term) = pending.pop() {
                if let Some((function, actuals)) = term.as_application() {
                    if !seen.insert(term.clone()) {
                        continue;
                    }
                    for law in self.0.get(&function).into_iter().flatten() {
                        let fact = instance(&law.term, &law.formals, actuals);
                        let round = if law.grows {
                            &mut next_round
                        } else {
                            &mut pending
                        };
                        round.push(fact.clone());
                        found.push(fact);
                    }
                }
                let parts = term.as_node().into_iter().flat_map(|(_, parts)| parts);
                pending.extend(parts.cloned());
            }
        }
        Term::new(Op::And, found)
    }
}
