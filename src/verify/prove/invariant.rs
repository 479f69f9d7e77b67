//! What is claimed of every state of a machine, between two steps.

use super::candidate::Candidate;
use super::template::{Leaves, Template};
use crate::source::Symbol;
use crate::verify::execute::{EventKind, Executor, Run, State};
use crate::verify::symbolic::{Formula, Id, Terms, Value};
use indexmap::IndexMap;
use std::sync::Arc;

/// A value that outlives its run.
#[derive(Debug, PartialEq, Eq)]
pub struct Saved(Template, Formula);

impl Saved {
    pub fn of(value: &Value, terms: &Terms) -> Self {
        let mut leaves = Leaves::default();
        let template = Template::of(value, &mut leaves);
        Self(template, Formula::of(terms, &Vec::from_iter(leaves)))
    }

    pub fn formula(&self) -> &Formula {
        &self.1
    }

    pub fn restore(&self, terms: &mut Terms) -> Value {
        self.0.fill(&self.1.restore(terms))
    }
}

#[derive(Clone, Default)]
pub struct Invariant {
    /// The registers that keep their values from reset.
    pub frozen: IndexMap<Symbol, Arc<Saved>>,
    pub facts: Vec<Candidate>,
}

/// One conjunct of an invariant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Conjunct {
    Frozen(Symbol),
    Fact(Candidate),
}

impl Invariant {
    /// The facts come first.
    pub fn conjunct(&self, number: usize) -> Option<Conjunct> {
        match self.facts.get(number) {
            Some(fact) => Some(Conjunct::Fact(fact.clone())),
            None => self
                .frozen
                .get_index(number - self.facts.len())
                .map(|it| Conjunct::Frozen(*it.0)),
        }
    }

    pub fn len(&self) -> usize {
        self.facts.len() + self.frozen.len()
    }

    /// Narrows an arbitrary state to those that it holds of.
    pub fn impose(&self, executor: &mut Executor<'_>) -> Run<()> {
        for (name, saved) in &self.frozen {
            let value = saved.restore(&mut executor.path.terms);
            executor.write_register(*name, value)?;
        }
        let (state, mut all) = (executor.snapshot(), Vec::new());
        for fact in &self.facts {
            all.push(fact.holds(executor, &state)?);
        }
        let holds = executor.path.terms.all(all);
        let fails = executor.path.terms.not(holds);
        executor.path.happen_if(fails, EventKind::Assumed)
    }

    /// When each conjunct is false of the present state, by its number. If all held `earlier`, those whose
    /// registers have not changed since are left out.
    pub fn violations(
        &self,
        executor: &mut Executor<'_>,
        earlier: Option<&State>,
    ) -> Run<Vec<(usize, Id)>> {
        let (state, mut found) = (executor.snapshot(), Vec::new());
        for (number, fact) in self.facts.iter().enumerate() {
            if earlier.is_none_or(|it| fact.is_touched(it, &state)) {
                let holds = fact.holds(executor, &state)?;
                let holds = executor.path.decided(holds);
                found.push((number, executor.path.terms.not(holds)));
            }
        }
        for (number, (name, saved)) in (self.facts.len()..).zip(&self.frozen) {
            if earlier.is_none_or(|it| it.registers.get(name) != state.registers.get(name)) {
                let (now, first) = (
                    executor.register_in(&state, *name)?,
                    saved.restore(&mut executor.path.terms),
                );
                let is_same = if now == first {
                    Some(Id::Bool(true))
                } else {
                    executor.path.terms.equal(&now, &first)
                };
                found.push((
                    number,
                    executor.path.terms.not(is_same.unwrap_or(Id::Bool(false))),
                ));
            }
        }
        Ok(found)
    }
}
