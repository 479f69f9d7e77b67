//! Formula in, answer out. Nothing here knows of Sail.
//!
//! No one way settles every query, so a [`Session`] tries several, the cheapest first:
//!
//! | strategy | settles |
//! |---|---|
//! | a few guesses | most satisfiable queries |
//! | the session's circuit, briefly | most others; it keeps its clauses from query to query |
//! | a new circuit, after rewriting at word level | two computations that differ only in a branch that is ruled out, or in the order of a sum |
//! | that, with reads of register files left arbitrary | the same, over a large register file |
//! | Z3, on integers and then on bitvectors | algebra, unbounded integers, reals and strings |
//! | a circuit, with bounds on all integers | a counterexample that Z3 does not find |
//! | the prover, if there is one | whatever it is good at |
//!
//! The last of the budget goes to the circuit or to Z3, whichever suits the query.

mod circuit;
mod gates;
mod guess;
mod lower;
mod parity;
mod propagate;
mod prover;
mod reading;
mod relax;
mod shrink;
mod smt;
mod smtlib;
#[cfg(test)]
pub mod tests;

pub use guess::draw;
pub use prover::Prover;
pub use shrink::shrink;
pub use smtlib::{Printer, literal};

use super::budget::Budget;
use super::symbolic::{FALSE, Id, Model, Op, Sort, TRUE, Terms};
use crate::solve::Method;
use circuit::Circuit;
use lower::Lowered;
use std::time::Duration;

/// How long the session's circuit, and then each other strategy, may take before the long try.
const FIRST_TRY: Duration = Duration::from_millis(600);
const BRIEF_TRY: Duration = Duration::from_millis(1500);
/// A circuit of more terms than this is dropped when a query has little use for it.
const MAX_IDLE_TERMS: usize = 4000;

#[derive(Debug)]
pub enum Answer {
    Sat(Model),
    Unsat,
    Unknown(Unknown),
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unknown {
    OutOfBudget,
    TooLarge,
    GaveUp,
    /// A solver reported an error. This is a clause that says which.
    Failed(String),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Give every query to Z3, as it is.
    pub solver_only: bool,
    pub prover: Option<Prover>,
}

/// Answers queries about the terms of one graph.
pub struct Session<'o> {
    options: &'o Options,
    circuit: Option<Box<Circuit>>,
}

impl<'o> Session<'o> {
    pub fn new(options: &'o Options) -> Self {
        Self {
            options,
            circuit: None,
        }
    }

    /// Whether all `assertions` can hold, and what found that out.
    pub fn ask(
        &mut self,
        terms: &mut Terms,
        assertions: &[Id],
        budget: &Budget,
    ) -> (Answer, Method) {
        let before = budget.spent();
        let answer = budget.solving(|| self.answer(terms, assertions, budget));
        tracing::trace!(steps = budget.spent().steps - before.steps, time = ?budget.spent().time - before.time, "spent");
        answer
    }

    fn answer(
        &mut self,
        terms: &mut Terms,
        assertions: &[Id],
        budget: &Budget,
    ) -> (Answer, Method) {
        if self.options.solver_only {
            return (smt::solve(terms, assertions, budget), Method::Z3);
        }
        if assertions.iter().all(|it| *it == TRUE) {
            return (Answer::Sat(Model::default()), Method::Constant);
        } else if assertions.contains(&FALSE) {
            return (Answer::Unsat, Method::Constant);
        } else if budget.is_spent() {
            return (Answer::Unknown(Unknown::OutOfBudget), Method::Constant);
        }
        let nodes = terms.reachable(assertions);
        let _span = tracing::debug_span!("query", terms = nodes.len()).entered();
        budget.spend(nodes.len() as u64);
        if let Some(model) = guess::guess(terms, assertions, &nodes) {
            return (Answer::Sat(model), Method::Search);
        }
        self.circuit
            .take_if(|it| it.size() > MAX_IDLE_TERMS.max(8 * nodes.len()));
        let first = budget.part(FIRST_TRY.min(budget.left() / 2));
        match self
            .circuit
            .get_or_insert_default()
            .solve(terms, assertions, &nodes, &first)
        {
            Answer::Unknown(why) => {
                self.circuit.take_if(|_| why == Unknown::TooLarge);
                HardQuery::new(terms, assertions, self.options).solve(budget)
            }
            answer => (answer, Method::Circuit),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Strategy {
    Circuit,
    WithoutLookups,
    Z3OnIntegers,
    Z3OnBits,
    WithBounds,
    Prover,
}

/// A query that the first tries have not settled.
struct HardQuery<'a> {
    terms: &'a mut Terms,
    options: &'a Options,
    assertions: Vec<Id>,
    nodes: Vec<Id>,
    /// It goes on where it stopped.
    circuit: Circuit,
}

impl<'a> HardQuery<'a> {
    fn new(terms: &'a mut Terms, assertions: &[Id], options: &'a Options) -> Self {
        let assertions = propagate::propagate(terms, assertions);
        let nodes = terms.reachable(&assertions);
        let has_xor = nodes
            .iter()
            .any(|it| terms.operands::<2>(*it, Op::Xor).is_some());
        let circuit = if has_xor {
            Circuit::with_parities()
        } else {
            Circuit::default()
        };
        Self {
            terms,
            options,
            assertions,
            nodes,
            circuit,
        }
    }

    /// The strategies in order, each with its share of what is `left`.
    fn plan(&self, left: Duration) -> Vec<(Strategy, Duration)> {
        use Strategy::*;
        let (terms, brief) = (&*self.terms, BRIEF_TRY.min(left / 8));
        let is_open = |id: &Id| match terms.sort(*id) {
            Sort::Int => terms.range(*id).ends().is_none(),
            sort => matches!(sort, Sort::Real | Sort::Text),
        };
        let has_bits = self.nodes.iter().any(|it| terms.width(*it) > 0);
        let has_integers = self.nodes.iter().any(|it| terms.sort(*it) == Sort::Int);
        let mut plan = if self.nodes.iter().any(is_open) {
            let (better, other) = if has_bits {
                (Z3OnBits, Z3OnIntegers)
            } else {
                (Z3OnIntegers, Z3OnBits)
            };
            vec![
                (better, brief),
                (Circuit, brief),
                (WithBounds, brief),
                (other, brief),
                (better, left),
            ]
        } else if has_bits {
            vec![
                (WithoutLookups, brief),
                (Circuit, brief),
                (Z3OnIntegers, brief),
                (Z3OnBits, brief),
                (Circuit, left),
                (Z3OnBits, left),
            ]
        } else {
            // Algebra is easy over the integers and hard over their bits.
            vec![
                (Z3OnIntegers, brief),
                (Circuit, left / 2),
                (Z3OnIntegers, left),
            ]
        };
        plan.retain(|it| it.0 != Z3OnIntegers || has_integers || !has_bits);
        if self.options.prover.is_some() {
            plan.insert(2.min(plan.len() - 1), (Prover, left / 2));
        }
        plan
    }

    fn solve(mut self, budget: &Budget) -> (Answer, Method) {
        let (mut reason, mut failure) = (Unknown::OutOfBudget, None);
        for (strategy, share) in self.plan(budget.left()) {
            if budget.is_spent() {
                break;
            }
            let _span = tracing::debug_span!("strategy", ?strategy).entered();
            match self.attempt(strategy, &budget.part(share)) {
                Answer::Unknown(why @ Unknown::Failed(_)) => failure = Some(why),
                Answer::Unknown(why) => reason = why,
                answer => return (answer, strategy.method()),
            }
        }
        if budget.is_spent() {
            reason = Unknown::OutOfBudget;
        }
        (Answer::Unknown(failure.unwrap_or(reason)), Method::Z3)
    }

    fn attempt(&mut self, strategy: Strategy, budget: &Budget) -> Answer {
        let (terms, assertions, nodes) = (&mut *self.terms, &self.assertions[..], &self.nodes[..]);
        let gave_up = Answer::Unknown(Unknown::GaveUp);
        let on_new_circuit = |terms: &mut Terms, form: &[Id]| {
            let nodes = terms.reachable(form);
            Circuit::default().solve(terms, form, &nodes, budget)
        };
        match strategy {
            Strategy::Circuit => self.circuit.solve(terms, assertions, nodes, budget),
            Strategy::Z3OnIntegers => smt::solve(terms, assertions, budget),
            Strategy::WithoutLookups => match relax::without_lookups(terms, assertions, nodes)
                .map(|it| on_new_circuit(terms, &it))
            {
                Some(Answer::Unsat) => Answer::Unsat,
                _ => gave_up,
            },
            Strategy::WithBounds => {
                let stand_ins = relax::bounded_stand_ins(terms, nodes);
                let bounded = terms.replaced(assertions, &stand_ins);
                let Answer::Sat(mut model) = on_new_circuit(terms, &bounded) else {
                    return gave_up;
                };
                for (input, stand_in) in stand_ins {
                    let value = model.remove(&stand_in);
                    model.extend(value.map(|it| (input, it)));
                }
                Answer::Sat(model)
            }
            Strategy::Z3OnBits | Strategy::Prover => {
                let mut lowered = Lowered::default();
                let form = lowered.lower(terms, assertions, nodes);
                let answer = match &self.options.prover {
                    Some(prover) if strategy == Strategy::Prover => {
                        prover.solve(terms, &form, budget)
                    }
                    _ => smt::solve(terms, &form, budget),
                };
                match answer {
                    Answer::Sat(model) => Answer::Sat(lowered.raise(terms, nodes, &model)),
                    other => other,
                }
            }
        }
    }
}

impl Strategy {
    fn method(self) -> Method {
        match self {
            Strategy::Circuit | Strategy::WithoutLookups | Strategy::WithBounds => Method::Circuit,
            Strategy::Z3OnIntegers | Strategy::Z3OnBits => Method::Z3,
            Strategy::Prover => Method::Prover,
        }
    }
}
