//! The command line: flags, output formats and exit status.

mod accepted;
mod check;
mod diff;
mod explain;
mod limits;
mod lsp;
mod manifest;
mod model;
mod progress;
mod report;
mod run;
mod sail_flags;
mod solver;
mod spelling;
mod stream;
mod verify;

use crate::sail::CallError;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use std::io::{self, Write};
use std::process::ExitCode;
use stream::Stream;
use tracing_subscriber::{filter::Targets, fmt::format::FmtSpan, prelude::*};

const AFTER_HELP: &str = "\
With no command, Keel checks: `keel FLAGS FILES` stands in for `sail --just-check FLAGS FILES`.
`keel check --help` lists the flags.

Exit status:
  0  no errors
  1  errors in the input
  2  a wrong call, or a named file that cannot be read
  3  `verify` or `diff` found no error, but left something undecided";

/// A refinement type checker and verifier for the Sail ISA description language
#[derive(Parser)]
#[command(
    name = "keel",
    bin_name = "keel",
    after_help = AFTER_HELP,
    override_usage = "keel <COMMAND>\n       keel [OPTIONS] [FILE]...",
    args_override_self = true,
    max_term_width = 110
)]
struct Cli {
    /// Print the version, with that of Z3
    #[arg(short = 'V', short_alias = 'v', long, exclusive = true)]
    version: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Type-check Sail files or a project
    Check(Box<check::Arguments>),
    /// Check, then prove the `$property` functions or audit an encoding
    Verify(Box<verify::Arguments>),
    /// Check two revisions, and compare what their functions do
    Diff(Box<diff::Arguments>),
    /// Check and run a Sail program, or a `.f` program of the calculi underneath
    Run(Box<run::Arguments>),
    /// Serve an editor, on standard input and output
    Lsp(lsp::Arguments),
    /// Describe a diagnostic, with an example and its fix
    Explain(explain::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// How a command ended. The value is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Clean = 0,
    Errors = 1,
    WrongCall = 2,
    Undecided = 3,
}

type Ended = Result<Status, CallError>;

impl From<io::Error> for CallError {
    fn from(error: io::Error) -> Self {
        CallError(format!("cannot write the output: {error}"))
    }
}

/// Runs the `keel` command with the arguments of this process.
pub fn main() -> ExitCode {
    let status = start_log().and_then(|()| dispatch());
    ExitCode::from(status.unwrap_or_else(|error| {
        report::wrong_call(&report::one_line(&error.0));
        Status::WrongCall
    }) as u8)
}

fn dispatch() -> Ended {
    let definition = Cli::command();
    let environment = spelling::flags_of_environment();
    let words = manifest::supply(
        spelling::normalise(std::env::args_os(), &environment, &definition)?,
        &definition,
    )?;
    let parsed = definition
        .try_get_matches_from(words)
        .and_then(|matches| Cli::from_arg_matches(&matches));
    let command = match parsed {
        Ok(cli) => cli.command,
        Err(error) if error.use_stderr() => {
            report::wrong_call(error.to_string().trim_start_matches("error: ").trim_end());
            return Ok(Status::WrongCall);
        }
        Err(help) => {
            // A stream that is closed has no reader left to tell.
            let _ = help.print();
            return Ok(Status::Clean);
        }
    };
    match command {
        Some(Command::Check(arguments)) => check::main(&arguments),
        Some(Command::Verify(arguments)) => verify::main(&arguments),
        Some(Command::Diff(arguments)) => diff::main(&arguments),
        Some(Command::Run(arguments)) => run::main(&arguments),
        Some(Command::Lsp(arguments)) => lsp::main(&arguments),
        Some(Command::Explain(arguments)) => explain::main(&arguments),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "keel", &mut script);
            print(script)
        }
        None => print(format!(
            "keel {} (Sail 0.19 and 0.20, Z3 {})\n",
            env!("CARGO_PKG_VERSION"),
            crate::solve::z3_version()
        )),
    }
}

/// Ends a command whose whole result is `text`.
fn print(text: impl AsRef<[u8]>) -> Ended {
    let mut out = Stream::stdout();
    out.write_all(text.as_ref())?;
    out.flush()?;
    Ok(Status::Clean)
}

/// Sends `tracing` spans and events to standard error, as `KEEL_LOG` asks.
fn start_log() -> Result<(), CallError> {
    let Some(filter) = std::env::var("KEEL_LOG").ok().filter(|it| !it.is_empty()) else {
        return Ok(());
    };
    let targets: Targets = filter.parse().map_err(|_| {
        CallError(format!(
            "KEEL_LOG is `{filter}`, but must be a level such as `info`, or a list such as `keel::solve=debug,info`"
        ))
    })?;
    let layer = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_span_events(FmtSpan::CLOSE);
    // A program that embeds Keel may have its own subscriber, which then stays.
    let _ = tracing_subscriber::registry()
        .with(layer.with_filter(targets))
        .try_init();
    Ok(())
}
