//! Asking Z3, as text, on a thread that can be given up on.

use super::smtlib::Printer;
use super::{Answer, Unknown, reading};
use crate::solve::engine::{self, Limits};
use crate::verify::budget::Budget;
use crate::verify::symbolic::{Constant, Id, Sort, Terms};
use z3::{SatResult, StatisticsValue, ast};

/// The work of printing and reading one byte of a query, is a step for so many.
const BYTES_IN_STEP: usize = 8;
/// The work of starting Z3.
const STARTING: u64 = 10_000;

pub fn solve(terms: &Terms, assertions: &[Id], budget: &Budget) -> Answer {
    let printer = Printer::new(terms, assertions, false);
    let script = printer.script(assertions);
    let _span = tracing::debug_span!("z3", bytes = script.len()).entered();
    budget.spend(STARTING + (script.len() / BYTES_IN_STEP) as u64);
    if budget.is_spent() {
        return Answer::Unknown(Unknown::OutOfBudget);
    }
    let job = Job {
        script,
        inputs: printer
            .inputs
            .iter()
            .map(|(id, name)| (name.clone(), terms.sort(*id)))
            .collect(),
        limits: Limits {
            steps: budget.steps_left(),
            deadline: Some(budget.deadline()),
        },
    };
    let Some(outcome) = engine::supervised(|| budget.is_spent(), || job.run()) else {
        return Answer::Unknown(Unknown::OutOfBudget);
    };
    match outcome {
        Ok((result, values, steps)) => {
            budget.spend(steps);
            match result {
                SatResult::Unsat => Answer::Unsat,
                SatResult::Sat => Answer::Sat(
                    printer
                        .inputs
                        .keys()
                        .zip(values)
                        .filter_map(|(id, it)| Some((*id, it?)))
                        .collect(),
                ),
                // Z3 stops a little early.
                SatResult::Unknown if budget.left().as_millis() < 5 => {
                    Answer::Unknown(Unknown::OutOfBudget)
                }
                SatResult::Unknown => Answer::Unknown(Unknown::GaveUp),
            }
        }
        Err(_) if budget.is_spent() => Answer::Unknown(Unknown::OutOfBudget),
        Err(message) => {
            Answer::Unknown(Unknown::Failed(format!("Z3 reported an error: {message}")))
        }
    }
}

struct Job {
    script: String,
    inputs: Vec<(String, Sort)>,
    limits: Limits,
}

impl Job {
    /// The result, the values of the inputs if there is a model, and the steps taken.
    fn run(self) -> Result<(SatResult, Vec<Option<Constant>>, u64), String> {
        let solver = z3::Solver::new();
        self.limits.impose_on(&solver);
        // After an error Z3 holds only some of the assertions, and would answer for those.
        solver.from_string(self.script);
        engine::last_error(&solver)?;
        let result = solver.check();
        engine::last_error(&solver)?;
        let model = (result == SatResult::Sat)
            .then(|| solver.get_model())
            .flatten();
        let values = self
            .inputs
            .into_iter()
            .map(|(name, sort)| read_input(name, sort, model.as_ref()?));
        let steps = match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(steps)) => steps.into(),
            Some(StatisticsValue::Double(steps)) => steps as u64,
            None => 0,
        };
        Ok((result, values.collect(), steps))
    }
}

fn read_input(name: String, sort: Sort, model: &z3::Model) -> Option<Constant> {
    let text = match sort {
        Sort::Bool => model.eval(&ast::Bool::new_const(name), true)?.to_string(),
        Sort::Int => model.eval(&ast::Int::new_const(name), true)?.to_string(),
        Sort::Real => model.eval(&ast::Real::new_const(name), true)?.to_string(),
        Sort::Bits(width) => model
            .eval(&ast::BV::new_const(name, width), true)?
            .to_string(),
        Sort::Text => {
            let text = model
                .eval(&ast::String::new_const(name), true)?
                .as_string()?;
            return Some(Constant::Text(reading::unescape(&text)));
        }
    };
    reading::constant(&text, sort)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_that_z3_cannot_read_has_no_answer() {
        let run = |script: &str| {
            let job = Job {
                script: script.into(),
                inputs: Vec::new(),
                limits: Limits::default(),
            };
            engine::supervised(|| false, || job.run())
                .unwrap()
                .map(|it| it.0)
        };
        assert_eq!(run("(assert false)"), Ok(SatResult::Unsat));
        assert!(run("(assert false)(assert (no_such_function 1))").is_err());
        assert!(run("(assert (= #b1 1))").is_err());
    }
}
