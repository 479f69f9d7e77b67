//! Checking one body: infer, lower, and let the kernel decide.

use super::check::{Inference, Keep};
use super::env::{Body, Env, FunctionId, Implied, ImpliedCode, Phase, Work};
use super::finding::Finding;
use super::kernel;
use super::lower::lower;
use super::lowered::Lowered;
use super::report::Report;
use super::summary::Summary;
use super::term::Marks;
use super::ty::Type;
use crate::solve::{Prover, Solver};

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
        let has_failed = !report.errors.is_empty();
        if let Work::Implied(implied) = &body.work
            && let Some(doubt) = implied.doubt.as_ref().filter(|_| has_failed)
        {
            (report.errors, report.warnings) = (Vec::new(), vec![doubt.clone()]);
        }
        if !keep.warnings {
            report.warnings.clear();
        }
        let lowered = lowered.filter(|_| !has_failed);
        // Only a function of the author's gives a register's default anything to read.
        let has_calls = |phase| phase != Phase::Defaults || !self.env.own_undefined.is_empty();
        if let Some(lowered) = &lowered
            && body.phase().is_some_and(has_calls)
        {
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

    /// The faults of calling `function` with `()`, as a run does. Nothing else proves its precondition.
    pub fn check_entry(&mut self, function: FunctionId) -> Report {
        let name = self.env.signature(function).name;
        let implied = Implied::value(Type::unit(), ImpliedCode::Entry(function), name.span);
        let body = Body {
            name: name.symbol,
            span: name.span,
            place: usize::MAX,
            view: self.env.final_view(),
            marks: Marks::default(),
            work: Work::Implied(Box::new(implied)),
        };
        self.check_body(&body, Keep::default()).0
    }

    /// Under Sail 0.19, a match that may fail is an effect.
    pub(super) fn summarise(&mut self, body: &Body<'_>, is_forwards: bool) -> Summary {
        let keep = Keep {
            partial_matches: !self.env.dialect.modern,
            ..Keep::default()
        };
        let (report, lowered) = self.infer(body, keep);
        let mut summary = Summary::default();
        for finding in report.findings {
            if let Finding::PartialMatch(span) = finding {
                summary.note_partial_match(span);
            }
        }
        summary.add(Summary::of(
            self.env,
            &lowered.unwrap_or_default(),
            is_forwards,
        ));
        summary
    }

    /// Adds the kernel's verdict to the report that [`Self::infer`] gave last.
    pub fn confirm(&mut self, body: &Body<'_>, lowered: &Lowered, report: &mut Report) {
        kernel::check(lowered, body, self.env, &mut self.prover, report);
    }

    /// Lowers a body in which inference finds no error. It leaves the body's global facts assumed.
    pub fn infer(&mut self, body: &Body<'_>, keep: Keep) -> (Report, Option<Lowered>) {
        let mut inference =
            Inference::new(self.env, &mut self.prover, body.view, body.name, body.span);
        inference.tree.reserve(body.span.likely_parts());
        inference.keep = keep;
        inference.keep.warnings &= !body.marks.generated;
        let outcome = inference.check_work(body);
        let tree = std::mem::take(&mut inference.tree);
        let report = inference.finish(outcome.err());
        let lowered = report.errors.is_empty().then(|| lower(&tree, self.env));
        (report, lowered)
    }
}
