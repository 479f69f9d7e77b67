//! Asking another solver: a program that reads a file of SMT-LIB, named by its last argument.

use super::smtlib::Printer;
use super::{Answer, Unknown, reading};
use crate::verify::budget::Budget;
use crate::verify::symbolic::{Id, Model, Sort, Terms};
use std::io::{self, Read, Seek, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(5);
/// The work that the time between two looks counts as.
const STEPS_IN_POLL: u64 = 10_000;
/// How much of its output is read.
const MAX_OUTPUT: u64 = 64 << 20;

#[derive(Clone, Debug)]
pub struct Prover {
    program: String,
    arguments: Vec<String>,
}

impl Prover {
    /// Splits `command` into words as a shell would, and tries it on a query. The error is a sentence.
    pub fn start(command: &str) -> Result<Prover, String> {
        let mut words = shlex::split(command).unwrap_or_default().into_iter();
        let program = words
            .next()
            .ok_or("`--prover` needs a command, such as `cvc5`")?;
        let prover = Prover {
            program,
            arguments: words.collect(),
        };
        let start = Instant::now();
        let script = "(set-logic QF_BV)\n(declare-const x (_ BitVec 2))\n(assert (bvult x #b01))\n(check-sat)\n";
        match prover.run(script, || start.elapsed() > Duration::from_secs(20)) {
            Ok(Some(output)) if output.trim() == "sat" => Ok(prover),
            Ok(output) => Err(format!(
                "the prover `{command}` must answer `sat` to a file of SMT-LIB that is named last, but it said `{}`",
                output
                    .unwrap_or_default()
                    .lines()
                    .next()
                    .unwrap_or_default()
            )),
            Err(error) => Err(format!("cannot run the prover `{command}`: {error}")),
        }
    }

    pub fn name(&self) -> &str {
        &self.program
    }

    pub(super) fn solve(&self, terms: &Terms, assertions: &[Id], budget: &Budget) -> Answer {
        let printer = Printer::new(terms, assertions, true);
        let is_finite = |id: &Id| matches!(terms.sort(*id), Sort::Bool | Sort::Bits(_));
        let logic = if terms.reachable(assertions).iter().all(is_finite) {
            "QF_BV"
        } else {
            "ALL"
        };
        let names: Vec<&str> = printer.inputs.keys().map(|it| printer.text(*it)).collect();
        let script = format!(
            "(set-option :produce-models true)\n(set-logic {logic})\n{}(check-sat)\n(get-value ({}))\n",
            printer.script(assertions),
            names.join(" ")
        );
        let failed = |what: &str| {
            Answer::Unknown(Unknown::Failed(format!(
                "the prover `{}` failed: {what}",
                self.program
            )))
        };
        let output = match self.run(&script, || {
            budget.spend(STEPS_IN_POLL);
            budget.is_spent()
        }) {
            Ok(Some(output)) => output,
            Ok(None) => return Answer::Unknown(Unknown::OutOfBudget),
            Err(error) => return failed(&error.to_string()),
        };
        // An error comes before the answer, so only the first line can be one.
        let (first, rest) = output.split_once('\n').unwrap_or((&output, ""));
        match first.trim() {
            "unsat" => Answer::Unsat,
            "unknown" => Answer::Unknown(Unknown::GaveUp),
            "sat" => read_model(terms, &printer, rest)
                .map_or_else(|| failed("it gave no model"), Answer::Sat),
            "" => failed("it gave no answer"),
            other => failed(other),
        }
    }

    /// What it prints, unless it must be stopped first.
    fn run(&self, script: &str, must_stop: impl Fn() -> bool) -> io::Result<Option<String>> {
        let mut input = tempfile::Builder::new()
            .prefix("keel-")
            .suffix(".smt2")
            .tempfile()?;
        input.write_all(script.as_bytes())?;
        let mut output = tempfile::tempfile()?;
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).arg(input.path());
        let mut child = command
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(Stdio::null())
            .spawn()?;
        while child.try_wait()?.is_none() {
            if must_stop() {
                child.kill()?;
                return child.wait().map(|_| None);
            }
            std::thread::sleep(POLL);
        }
        let mut bytes = Vec::new();
        output.rewind()?;
        output.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
        Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
    }
}

fn read_model(terms: &Terms, printer: &Printer<'_>, text: &str) -> Option<Model> {
    let pairs = reading::items(text).filter(|it| it.len() == printer.inputs.len())?;
    let read = |(id, pair): (&Id, &str)| {
        Some((
            *id,
            reading::constant(reading::items(pair)?.get(1)?, terms.sort(*id))?,
        ))
    };
    printer.inputs.keys().zip(pairs).map(read).collect()
}
