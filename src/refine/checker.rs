//! Checking one body: infer, lower, and let the kernel decide.

use super::check::Inference;
use super::effects::summary::Summary;
use super::env::{Body, Env, Work};
use super::failure::Report;
use super::finding::Finding;
use super::kernel;
use super::lower::lower;
use super::lowered::Lowered;
use crate::solve::{Prover, Solver};
use crate::source::Span;

/// What to find out beside the errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Keep {
    pub warnings: bool,
    /// Which matches may fail, as findings. It takes the place of warnings about them.
    pub partial_matches: bool,
    /// Asks for observations, and for the facts that hold at this place.
    pub focus: Option<Span>,
}

/// One thread's checker.
pub struct Checker<'e> {
    pub(super) env: &'e Env<'e>,
    pub(super) prover: Prover<'e>,
}

impl<'e> Checker<'e> {
    pub fn new(env: &'e Env<'e>, solver: &'e Solver) -> Self {
        Self {
            env,
            prover: Prover::new(solver),
        }
    }

    /// Gives the lowered body too, if the kernel accepts it.
    pub fn check_body(&mut self, body: &Body<'_>, keep: Keep) -> (Report, Option<Lowered>) {
        let _span = tracing::debug_span!("body", name = %body.name).entered();
        let (mut report, lowered) = self.infer(body, keep);
        if let Some(lowered) = &lowered {
            self.confirm(body, lowered, &mut report);
        }
        if !keep.warnings {
            report.warnings.clear();
        }
        let lowered = lowered.filter(|_| report.errors.is_empty());
        if let (Some(lowered), Work::Let(..) | Work::Initial(..)) = (&lowered, &body.work) {
            let mut summary = Summary::of(self.env, lowered, true);
            if summary.has_tests && matches!(body.work, Work::Let(..)) {
                summary = self.summarise(body, true);
            }
            if !summary.is_empty() {
                report
                    .findings
                    .push(Finding::Initialiser(Box::new(summary)));
            }
        }
        (report, lowered)
    }

    /// Adds the kernel's verdict to the report that [`Self::infer`] gave last.
    pub fn confirm(&mut self, body: &Body<'_>, lowered: &Lowered, report: &mut Report) {
        kernel::check(lowered, body, self.env, &mut self.prover, report);
    }

    /// Lowers a body in which inference finds no error. It leaves the body's global facts assumed.
    pub fn infer(&mut self, body: &Body<'_>, keep: Keep) -> (Report, Option<Lowered>) {
        let mut context =
            Inference::new(self.env, &mut self.prover, body.view, body.name, body.span);
        context.keep = keep;
        context.keep.warnings &= !body.marks.generated;
        let outcome = context.check_work(body);
        let tree = std::mem::take(&mut context.tree);
        let report = context.finish(outcome.err());
        let lowered = report.errors.is_empty().then(|| lower(&tree, self.env));
        (report, lowered)
    }
}
