//! Printing the results of proofs as they come. A fault that several share is described once, and
//! listed at the end with all that reach it.

use crate::cli::progress;
use crate::cli::report::{ReportFlags, Reporter};
use crate::source::{Diagnostic, Sources, Span, Symbol};
use crate::verify::{Limit, Proof, Verdict, line_of};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::io;

pub struct Results<'a, 'r> {
    pub flags: &'a ReportFlags,
    pub reporter: &'a mut Reporter<'r>,
    pub sources: &'a Sources,
    pub shows_times: bool,
    /// The name of the prover, if there is one.
    pub prover: Option<&'a str>,
    pub tally: Tally,
}

#[derive(Default)]
pub struct Tally {
    verdicts: Vec<Verdict>,
    /// The results that reach each place.
    places: IndexMap<Span, Vec<Symbol>>,
    /// The places that have had an error.
    errors: FxHashSet<Span>,
    /// Whether it has been said that the run was ended early.
    is_cut_short: bool,
    /// The first write that failed.
    failure: Option<io::Error>,
}

fn is_open(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Undecided | Verdict::Possible)
}

impl Results<'_, '_> {
    pub fn add(&mut self, proof: Proof) {
        let (mut lines, mut diagnostics) = (self.lines_of(&proof), Vec::<Diagnostic>::new());
        let is_cut_short = matches!(proof.limit, Some(Limit::Interrupt));
        let is_old_news = is_cut_short && std::mem::replace(&mut self.tally.is_cut_short, true);
        for (diagnostic, place) in proof.diagnostics {
            let reachers = place.map(|it| self.tally.places.entry(it).or_default());
            // A fault that was only possible is described again when a run to it is found.
            let is_first_error =
                diagnostic.is_error() && place.is_none_or(|it| self.tally.errors.insert(it));
            let is_new =
                is_first_error || reachers.as_ref().is_none_or(|it| it.is_empty()) && !is_old_news;
            reachers
                .into_iter()
                .for_each(|it| it.push(proof.name.symbol));
            lines.extend(
                place
                    .filter(|_| !is_new)
                    .map(|it| format!("{:10}at {}, as above", "", line_of(self.sources, it))),
            );
            diagnostics.extend((is_new || self.reporter.has_cases()).then_some(diagnostic));
        }
        self.tally.verdicts.push(proof.verdict);
        let written = progress::suspend(|| {
            self.flags.say(&lines)?;
            self.reporter.emit_case(
                proof.name,
                proof.spent.time,
                is_open(proof.verdict),
                &diagnostics,
            )
        });
        self.tally.failure = self.tally.failure.take().or(written.err());
    }

    fn lines_of(&self, proof: &Proof) -> Vec<String> {
        let mut lines = vec![format!("{:<10}{}", proof.verdict.word(), proof.name)];
        if self.shows_times {
            let [all, own] = [
                proof.spent.time,
                proof.spent.time.saturating_sub(proof.spent.solver_time),
            ]
            .map(|it| it.as_secs_f64());
            lines[0] += &format!(" ({all:.3} s, of which {own:.3} s to execute)");
        }
        let mut trusted = proof.trusted.phrases(self.sources);
        trusted.extend(
            self.prover
                .filter(|_| proof.used_prover)
                .map(|it| format!("the prover `{it}`")),
        );
        if proof.verdict == Verdict::Proved && !trusted.is_empty() {
            lines.push(format!("{:10}trusting {}", "", trusted.join("; ")));
        }
        if let Some(needed) = proof
            .needed
            .as_ref()
            .filter(|_| !proof.trusted.assumptions.is_empty())
        {
            let places: Vec<String> = needed.iter().map(|it| line_of(self.sources, *it)).collect();
            let which = if places.is_empty() {
                "none of its assumptions".to_owned()
            } else {
                format!("the assumptions at {}", places.join(", "))
            };
            lines.push(format!("{:10}needing {which}", ""));
        }
        lines.extend(proof.is_vacuous.then(|| format!("{:10}vacuously", "")));
        lines
    }

    /// Prints the shared places and the counts, or else `if_none`. Gives whether anything is undecided.
    pub fn finish(self, if_none: &str) -> io::Result<bool> {
        let Tally {
            verdicts,
            places,
            failure,
            ..
        } = self.tally;
        failure.map_or(Ok(()), Err)?;
        let mut lines = Vec::new();
        for (place, names) in places.iter().filter(|it| it.1.len() > 1) {
            let names: Vec<&str> = names.iter().map(|it| it.as_str()).collect();
            let note = format!("reached by {}", names.join(", "));
            lines.push(format!("{} is {note}", line_of(self.sources, *place)));
            self.reporter.annotate(*place, &note);
        }
        let count = |verdict: Verdict| {
            format!(
                "{} {}",
                verdicts.iter().filter(|it| **it == verdict).count(),
                verdict.word()
            )
        };
        let rarer = [Verdict::Possible, Verdict::Accepted, Verdict::Unreached]
            .into_iter()
            .filter(|it| verdicts.contains(it));
        let counts: Vec<String> = [Verdict::Proved, Verdict::Refuted, Verdict::Undecided]
            .into_iter()
            .chain(rarer)
            .map(count)
            .collect();
        lines.push(if verdicts.is_empty() {
            if_none.to_owned()
        } else {
            counts.join(", ")
        });
        self.flags.say(&lines)?;
        Ok(verdicts.into_iter().any(is_open))
    }
}
