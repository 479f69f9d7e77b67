//! `keel run`: checks and runs a Sail program, or a program of the calculi.

use super::Ended;
use super::check::{self, CheckFlags};
use super::report::Reporter;
use super::stream::Stream;
use crate::driver::{self, Phases};
use crate::lambda::{self, Options};
use crate::sail::CallError;
use crate::source::{Diagnostic, Sources, decode};
use crate::verify::{Code, Console, Entry, Specification};
use clap::Args;
use std::io::{IsTerminal, Write};
use std::path::Path;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CheckFlags,
    /// The Sail function to run [default: main]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    #[command(flatten, next_help_heading = "Calculi")]
    calculus: CalculusFlags,
}

#[derive(Args)]
struct CalculusFlags {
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
}

pub fn main(arguments: &Arguments) -> Ended {
    let it = &arguments.calculus;
    let has_calculus_flag = it.untyped || it.steps || it.derivation || it.show_inferred;
    match arguments.flags.model.foreign_file() {
        Some(file) if arguments.entry.is_none() => run_calculus(file, it, &arguments.flags),
        _ if has_calculus_flag => Err(CallError(
            "that flag is for the calculi, so name one `.f` file".into(),
        )),
        _ => run_sail(
            arguments.entry.as_deref().unwrap_or("main"),
            &arguments.flags,
        ),
    }
}

fn run_sail(entry: &str, flags: &CheckFlags) -> Ended {
    flags.with_model(|model, solver| {
        let (model, checked) = check::check_specialised(model, solver);
        let mut reporter = Reporter::new(&flags.report, &model.sources).on_stderr();
        reporter.emit_all(&checked.diagnostics)?;
        if !checked.diagnostics.iter().any(Diagnostic::is_error) {
            let code = Code::new(&checked.env);
            let spec = Specification::new(&code, &model.sources, model.loaded.config.as_ref());
            let entry = Entry::find(&spec, entry).map_err(CallError)?;
            // Somebody who is watching wants each line as it is printed.
            let out: Box<dyn Write> = match std::io::stdout().is_terminal() {
                true => Box::new(std::io::stdout()),
                false => Box::new(Stream::stdout()),
            };
            let console = Console::new(out, Box::new(std::io::stderr()));
            let mut stops = driver::check_entry(model, &checked.env, solver, entry.0);
            if stops.is_empty() {
                stops.extend(checked.phases.time("run", || entry.run(&spec, console))?);
            }
            reporter.emit_all(&stops)?;
        }
        flags
            .solver
            .finish(solver, &checked.phases, &model.sources)?;
        Ok(reporter.finish_quietly(&check::subject(model))?)
    })
}

fn run_calculus(file: &Path, arguments: &CalculusFlags, flags: &CheckFlags) -> Ended {
    let path = file.display().to_string();
    let text = decode::read_text(file)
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
        let solver = flags.solver.start(&sources)?;
        let mut phases = Phases::default();
        let mut out = flags.report.free_stream();
        let diagnostics = phases.time("run", || {
            lambda::run(file, &sources, &options, &solver, &mut out)
        })?;
        out.flush()?;
        let mut reporter = Reporter::new(&flags.report, &sources);
        reporter.emit_all(&diagnostics)?;
        flags.solver.finish(&solver, &phases, &sources)?;
        Ok(reporter.finish_quietly(&path)?)
    })?
}
