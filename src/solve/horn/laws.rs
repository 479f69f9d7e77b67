//! What holds of every application of a function. A query gets the instances for the applications
//! in it, so it needs no quantifier.

use super::instance;
use crate::logic::{Op, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// For each function, its laws with their formal parameters.
#[derive(Default)]
pub struct Laws(FxHashMap<Var, Vec<(Vec<Var>, Term)>>);

impl Laws {
    /// The instances of laws must not bring new applications without end.
    pub fn add(&mut self, function: Var, formals: Vec<Var>, law: Term) {
        self.0.entry(function).or_default().push((formals, law));
    }

    /// The laws of the applications in `term`, and of those in these laws.
    pub fn about(&self, term: &Term) -> Term {
        if self.0.is_empty() {
            return Term::TRUE;
        }
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![term.clone()];
        while let Some(term) = pending.pop() {
            if let Some((function, actuals)) = term.as_application() {
                if !seen.insert(term.clone()) {
                    continue;
                }
                for (formals, law) in self.0.get(&function).into_iter().flatten() {
                    let law = instance(law, formals, actuals);
                    pending.push(law.clone());
                    found.push(law);
                }
            }
            pending.extend(
                term.as_node()
                    .into_iter()
                    .flat_map(|(_, parts)| parts)
                    .cloned(),
            );
        }
        Term::new(Op::And, found)
    }
}
