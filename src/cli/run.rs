//! `keel run`: types and evaluates a program of the calculi.

use super::Outcome;
use super::report::{ReportFlags, Reporter};
use super::solver::SolverFlags;
use crate::driver::{self, Phases};
use crate::lambda::{self, Options};
use crate::sail::CallError;
use crate::source::{Sources, decode};
use clap::{Args, ValueHint};
use std::io::Write;
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// The program, in the syntax of Pierce's TAPL checkers
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Evaluate without typing
    #[arg(long)]
    untyped: bool,
    /// Print each reduction, with the name of its rule
    #[arg(long)]
    steps: bool,
    /// Print each statement's typing derivation
    #[arg(long, conflicts_with = "untyped")]
    derivation: bool,
    /// Print the refinements that were inferred
    #[arg(long, conflicts_with = "untyped")]
    show_inferred: bool,
    /// The most reductions that one statement may take
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_STEP_LIMIT)]
    step_limit: u64,
    #[command(flatten)]
    report: ReportFlags,
    #[command(flatten)]
    solver: SolverFlags,
}

pub fn main(arguments: &Arguments) -> Outcome {
    let path = arguments.file.display().to_string();
    let text = decode::read_text(&arguments.file)
        .map_err(|error| CallError(format!("cannot read `{path}`: {error}")))?;
    let mut sources = Sources::default();
    let file = sources.add(&path, text, false);
    let options = Options {
        untyped: arguments.untyped,
        steps: arguments.steps,
        derivation: arguments.derivation,
        step_limit: arguments.step_limit,
        show_inferred: arguments.show_inferred,
    };
    driver::in_pool(Some(1), || {
        let solver = arguments.solver.start(&sources)?;
        let mut phases = Phases::default();
        let mut out = arguments.report.free_stream();
        let diagnostics = phases.time("run", || {
            lambda::run(file, &sources, &options, &solver, &mut out)
        })?;
        out.flush()?;
        let mut reporter = Reporter::new(&arguments.report, &sources);
        reporter.emit_all(&diagnostics)?;
        arguments.solver.finish(&solver, &phases, &sources)?;
        Ok(reporter.finish_quietly(&path)?)
    })?
}
