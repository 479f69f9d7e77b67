//! Loads a specification, checks it in parallel, and collects what was found.

mod collect;
mod configuration;
pub mod diff;
mod pool;
mod revise;
mod schedule;
pub mod verify;

pub use pool::{MAX_JOBS, in_pool};
pub use revise::Revision;

use crate::refine::env::FunctionId;
use crate::refine::{self, Checker, Env, Keep, effects};
use crate::sail::{self, CallError, Loaded, Request};
use crate::solve::Solver;
use crate::source::{Diagnostic, Sources, share_out};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A specification that has been read and elaborated.
pub struct Model {
    pub sources: Sources,
    pub loaded: Loaded,
}

/// What checking a [`Model`] found.
pub struct Checked<'m> {
    pub env: Env<'m>,
    /// In source order, each fault once.
    pub diagnostics: Vec<Diagnostic>,
    pub phases: Phases,
}

/// The time that each phase took, in order.
#[derive(Default)]
pub struct Phases(pub Vec<(&'static str, Duration)>);

impl Phases {
    pub fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let _span = tracing::info_span!("phase", name = phase).entered();
        let start = Instant::now();
        let result = work();
        self.0.push((phase, start.elapsed()));
        result
    }
}

/// How far a run has come, for another thread to watch.
#[derive(Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    is_stopped: Arc<AtomicBool>,
}

impl Progress {
    pub fn start(&self, total: usize) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn advance(&self) {
        self.done.fetch_add(1, Relaxed);
    }

    /// Counts a step of work whose end is not known.
    pub fn prolong(&self) {
        self.total.fetch_add(1, Relaxed);
        self.advance();
    }

    /// Ends the run early. What it then gives is incomplete.
    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    /// The flag that [`Self::stop`] sets, for a proof to watch.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.is_stopped.clone()
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }

    /// The steps done and the steps in all, which is 0 until it is known.
    pub fn position(&self) -> (usize, usize) {
        (self.done.load(Relaxed), self.total.load(Relaxed))
    }
}

/// Reads, parses and elaborates. Call it [`in_pool`].
pub fn load(request: &Request) -> Result<Model, CallError> {
    let _span = tracing::info_span!("load").entered();
    let mut sources = Sources::default();
    let loaded = sail::load(request, &mut sources)?;
    Ok(Model { sources, loaded })
}

/// The lowered form of each body outside the library in which inference finds no error.
pub fn lowered_text(model: &Model, env: &Env<'_>, solver: &Solver) -> String {
    let solver = solver.unobserved();
    let own = (env.bodies().par_iter())
        .filter(|it| !it.marks.generated && !model.sources.file(it.span.file).is_library);
    let print = |checker: &mut Checker<'_>, body| match checker.infer(body, Keep::default()) {
        (report, Some(code)) => sail::emit::lowered(body, &code, &report, env, &model.sources),
        (_, None) => String::new(),
    };
    own.map_init(|| Checker::new(env, &solver), print).collect()
}

/// The errors in starting a run at `function`, which takes `()`: its precondition must hold.
pub fn check_entry(
    model: &Model,
    env: &Env<'_>,
    solver: &Solver,
    function: FunctionId,
) -> Vec<Diagnostic> {
    let report = Checker::new(env, solver).check_entry(function);
    sail::report::diagnostics(&report, env, solver, &model.sources, false)
}

/// Declares everything in order, then checks the bodies on all threads. Call it [`in_pool`].
pub fn check<'m>(model: &'m Model, solver: &'m Solver, progress: &Progress) -> Checked<'m> {
    let mut phases = Phases(model.loaded.phases.clone());
    let (env, mut reports) =
        phases.time("declare", || refine::declare(&model.loaded.program, solver));
    let keep = Keep {
        warnings: !model.loaded.options.no_warn,
        ..Keep::default()
    };
    progress.start(env.bodies().len());
    let of_bodies: Vec<_> = phases.time("check", || {
        share_out(
            env.bodies(),
            |body| body.span,
            || Checker::new(&env, solver),
            |checker, body| {
                if progress.is_stopped() {
                    return None;
                }
                let (mut report, _) = checker.check_body(body, keep);
                refine::propose(&env, body, &mut report, solver);
                progress.advance();
                (!report.is_empty()).then_some((body, report))
            },
        )
    });
    phases.time("effects", || {
        reports.extend(effects::check_initialisers(&env, &of_bodies, solver));
        reports.extend(effects::unexecutable_functions(&env, &of_bodies));
    });
    reports.extend(of_bodies.into_iter().map(|(_, report)| report));
    reports.sort_by_key(|report| report.errors.is_empty());
    let diagnostics = phases.time("report", || {
        let mut found = model.loaded.diagnostics.clone();
        found.extend(configuration::validate(
            &model.loaded,
            &env,
            reports.iter(),
            solver,
            &model.sources,
        ));
        found.par_extend(
            reports
                .par_iter()
                .enumerate()
                .flat_map_iter(|(number, report)| {
                    let suggests = number < sail::report::MAX_SUGGESTING;
                    sail::report::diagnostics(report, &env, solver, &model.sources, suggests)
                }),
        );
        collect::arrange(found, model, &env, &reports)
    });
    Checked {
        env,
        diagnostics,
        phases,
    }
}
