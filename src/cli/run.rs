//! `keel run`: checks and runs a Sail program, or a program of the calculi.

use super::Ended;
use super::check::{self, CheckFlags};
use super::report::{ReportFlags, Reporter};
use super::stream::Stream;
use crate::driver::{self, Phases};
use crate::lambda::{self, Options};
use crate::sail::CallError;
use crate::source::{Diagnostic, Sources, decode};
use crate::verify::{Code, Console, Elf, Entry, Specification};
use clap::{Args, ValueHint};
use std::fs::File;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CheckFlags,
    /// The Sail function to run [default: main]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Run each function that is marked `$[test]`, from a fresh state
    #[arg(long, conflicts_with = "entry")]
    tests: bool,
    /// Load this ELF file into memory first
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    elf: Option<PathBuf>,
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
    let has_sail_flag = arguments.entry.is_some() || arguments.tests || arguments.elf.is_some();
    match arguments.flags.model.foreign_file() {
        Some(file) if !has_sail_flag => run_calculus(file, it, &arguments.flags),
        _ if has_calculus_flag => Err(CallError(
            "that flag is for the calculi, so name one `.f` file".into(),
        )),
        _ => run_sail(arguments),
    }
}

fn run_sail(arguments: &Arguments) -> Ended {
    let (flags, elf) = (&arguments.flags, arguments.elf.as_deref());
    let elf = elf.map(read_elf).transpose()?;
    flags.with_model(|model, solver| {
        let (model, checked) = check::check_specialised(model, solver);
        let mut reporter = Reporter::new(&flags.report, &model.sources);
        if !arguments.tests {
            reporter = reporter.on_stderr();
        }
        reporter.emit_all(&checked.diagnostics)?;
        if !checked.diagnostics.iter().any(Diagnostic::is_error) {
            let code = Code::new(&checked.env);
            let spec = Specification::new(&code, &model.sources, model.loaded.config.as_ref());
            let run = |entry: &Entry, console| {
                let mut stops = driver::check_entry(model, &checked.env, solver, entry.function);
                if stops.is_empty() {
                    stops.extend(entry.run(&spec, console)?);
                }
                std::io::Result::Ok(stops)
            };
            checked.phases.time("run", || {
                if arguments.tests {
                    return run_tests(&spec, elf.as_ref(), run, &flags.report, &mut reporter);
                }
                let entry = arguments.entry.as_deref().unwrap_or("main");
                let entry = Entry::find(&spec, entry).map_err(CallError)?;
                let stops = run(&entry, console(true, elf.as_ref()))?;
                Ok(reporter.emit_all(&stops)?)
            })?;
        }
        flags
            .solver
            .finish(solver, &checked.phases, &model.sources)?;
        Ok(reporter.finish_quietly(&check::subject(model))?)
    })
}

fn read_elf(path: &Path) -> Result<Elf, CallError> {
    let file = File::open(path).map_err(|error| error.to_string());
    file.and_then(Elf::read)
        .map_err(|fault| CallError(format!("cannot load `{}`: {fault}", path.display())))
}

fn console(has_stdout: bool, elf: Option<&Elf>) -> Console<'_> {
    // Somebody who is watching wants each line as it is printed.
    let out: Box<dyn Write> = if !has_stdout {
        Box::new(Stream::stderr())
    } else if std::io::stdout().is_terminal() {
        Box::new(std::io::stdout())
    } else {
        Box::new(Stream::stdout())
    };
    Console::new(out, Box::new(std::io::stderr()), elf)
}

fn run_tests<'e>(
    spec: &Specification<'_>,
    elf: Option<&'e Elf>,
    run: impl Fn(&Entry, Console<'e>) -> std::io::Result<Vec<Diagnostic>>,
    report: &ReportFlags,
    reporter: &mut Reporter<'_>,
) -> Result<(), CallError> {
    let (mut passed, mut failed) = (0, 0);
    let has_stdout = !report.message_format.is_for_machines();
    for (name, entry) in Entry::tests(spec) {
        let start = Instant::now();
        let stops = match entry {
            Ok(entry) => run(&entry, console(has_stdout, elf).ending_last_line())?,
            Err(refusal) => vec![refusal],
        };
        let (verdict, count) = if stops.is_empty() {
            ("passed", &mut passed)
        } else {
            ("failed", &mut failed)
        };
        *count += 1;
        report.say(&[format!("{verdict:<10}{name}")])?;
        reporter.emit_case(name, start.elapsed(), false, &stops)?;
    }
    Ok(report.say(&[match passed + failed {
        0 => "no function is marked `$[test]`".to_owned(),
        _ => format!("{passed} passed, {failed} failed"),
    }])?)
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
