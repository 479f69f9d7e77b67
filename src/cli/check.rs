//! `keel check`, and the part of it that `keel verify` starts with.

use super::model::ModelFlags;
use super::report::{self, ReportFlags, Reporter};
use super::solver::SolverFlags;
use super::{Ended, Status, print, progress};
use crate::driver::{self, Checked, Model};
use crate::sail::{CallError, Request, emit};
use crate::solve::Solver;
use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use std::io::Write;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub flags: CheckFlags,
    /// Print the definitions in an intermediate form
    #[arg(long, value_name = "WHAT", help_heading = "Inspection")]
    emit: Option<Emit>,
    /// Print the folder of Sail's library, or an empty line for the built-in one, and stop
    #[arg(long, help_heading = "Inspection")]
    dir: bool,
    /// Stop, with status 0 if Sail defines this symbol for `$ifdef` and otherwise 2
    #[arg(long, value_name = "SYMBOL", help_heading = "Inspection")]
    have_feature: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Emit {
    /// As elaborated, with types in `{z : b | φ}` notation
    Core,
    /// As the kernel checks them and the executor runs them
    Lowered,
}

/// The flags of every command that checks Sail.
#[derive(Args)]
pub struct CheckFlags {
    #[command(flatten)]
    pub model: ModelFlags,
    /// The number of threads [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=driver::MAX_JOBS as u64))]
    pub jobs: Option<usize>,
    #[command(flatten)]
    pub report: ReportFlags,
    #[command(flatten)]
    pub solver: SolverFlags,
}

pub fn main(arguments: &Arguments) -> Ended {
    let flags = &arguments.flags;
    if arguments.dir {
        let folder = flags.model.sail_dir().map(|it| it.display().to_string());
        return print(folder.unwrap_or_default() + "\n");
    }
    if let Some(symbol) = &arguments.have_feature {
        return Ok(match flags.model.has_feature(symbol) {
            true => Status::Clean,
            false => Status::WrongCall,
        });
    }
    flags.with_model(|model, solver| {
        let model = &*model;
        let checked = check(model, solver);
        if let Some(form) = arguments.emit {
            let text = match form {
                Emit::Core => emit::core(&model.loaded.program, &model.sources),
                Emit::Lowered => driver::lowered_text(model, &checked.env, solver),
            };
            let mut out = flags.report.free_stream();
            out.write_all(report::lines(&text).as_bytes())?;
            out.flush()?;
        }
        let mut reporter = Reporter::new(&flags.report, &model.sources);
        reporter.emit_all(&checked.diagnostics)?;
        flags
            .solver
            .finish(solver, &checked.phases, &model.sources)?;
        Ok(reporter.finish(&subject(model))?)
    })
}

impl CheckFlags {
    pub fn request(&self) -> Result<Request, CallError> {
        let mut request = self.model.request()?;
        request.options.optional_warnings = self.report.optional_warnings();
        Ok(request)
    }

    /// Loads what the flags name, and hands it to `work` in the thread pool.
    ///
    /// Nothing is freed afterwards: the process is about to end, which is much quicker.
    pub fn with_model(
        &self,
        work: impl FnOnce(&'static mut Model, &'static Solver) -> Ended + Send,
    ) -> Ended {
        self.with_model_of(&self.request()?, work)
    }

    pub fn with_model_of(
        &self,
        request: &Request,
        work: impl FnOnce(&'static mut Model, &'static Solver) -> Ended + Send,
    ) -> Ended {
        driver::in_pool(self.jobs, || {
            let model = Box::leak(Box::new(driver::load(request)?));
            if model.loaded.options.list_files {
                return self.list_files(model);
            }
            let solver = Box::leak(Box::new(self.solver.start(&model.sources)?));
            work(model, solver)
        })?
    }

    /// Prints the files on one line, as Sail does, for `$(shell ...)` in a Makefile.
    fn list_files(&self, model: &Model) -> Ended {
        let diagnostics = &model.loaded.diagnostics;
        if diagnostics.iter().any(|it| it.is_error()) {
            let mut reporter = Reporter::new(&self.report, &model.sources);
            reporter.emit_all(diagnostics)?;
            return Ok(reporter.finish("the project")?);
        }
        let files: Vec<_> = model
            .loaded
            .files
            .iter()
            .map(|it| report::one_line(it))
            .collect();
        print(files.join(self.model.list_files_separated.as_deref().unwrap_or(" ")) + "\n")
    }
}

/// Checks `model` behind a progress bar. Like the model, the result is never freed.
pub fn check(model: &'static Model, solver: &'static Solver) -> &'static mut Checked<'static> {
    let checked = progress::show("Checking", |progress| {
        driver::check(model, solver, progress)
    });
    Box::leak(Box::new(checked))
}

/// The same for a model that is to be executed.
pub fn check_specialised(
    model: &'static mut Model,
    solver: &'static Solver,
) -> (&'static Model, &'static mut Checked<'static>) {
    let (model, checked) = progress::show("Checking", |progress| {
        driver::verify::check_specialised(model, solver, progress)
    });
    (model, Box::leak(Box::new(checked)))
}

/// What the summary line says was checked.
pub fn subject(model: &Model) -> String {
    match &model.loaded.files[..] {
        [file] => file.clone(),
        files => format!("{} files", files.len()),
    }
}
