//! `keel verify`: check, then prove the properties or audit the encodings.

use super::accepted::{read_accepted, write_accepted};
use super::check::{self, CheckFlags};
use super::limits::LimitFlags;
use super::report::{Reporter, count};
use super::{Ended, Status};
use crate::driver::verify::{self, AuditRequest, Shard};
use crate::sail::CallError;
use crate::source::{Code, Diagnostic, Sources};
use crate::verify::{Accepted, Proof, Setting, Specification, Verdict};
use clap::{Args, ValueHint};
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CheckFlags,
    /// Prove only this property, or `NAME/CONSTRUCTOR`; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        help_heading = "Properties"
    )]
    only: Vec<String>,
    /// Prove a property apart for each constructor or member that its first argument may have
    #[arg(long, help_heading = "Properties")]
    split: bool,
    /// Audit this mapping to bits, and prove no property; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', conflicts_with_all = ["only", "shard", "split"], help_heading = "Encodings")]
    encoding: Vec<String>,
    /// Find the decoded values that this mapping or function cannot print
    #[arg(
        long,
        value_name = "NAME",
        requires = "encoding",
        help_heading = "Encodings"
    )]
    printer: Option<String>,
    /// Pass the findings recorded in this file, and make errors of all others
    #[arg(long, value_name = "FILE", requires = "encoding", value_hint = ValueHint::FilePath, help_heading = "Encodings")]
    accepted: Option<PathBuf>,
    /// Record the present findings in that file, and drop those that are gone
    #[arg(long, requires = "accepted", help_heading = "Encodings")]
    update_accepted: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn main(arguments: &Arguments) -> Ended {
    let flags = &arguments.flags;
    let accepted = arguments
        .accepted
        .as_deref()
        .map(|path| read_accepted(path, arguments.update_accepted))
        .transpose()?;
    flags.with_model(|model, solver| {
        let (model, checked) = check::check_specialised(model, solver);
        let mut reporter = Reporter::new(&flags.report, &model.sources);
        reporter.emit_all(&checked.diagnostics)?;
        let mut has_doubts = false;
        if !checked.diagnostics.iter().any(Diagnostic::is_error) {
            let code = crate::verify::Code::new(&checked.env);
            let setting = Setting {
                spec: &Specification::new(&code, model.loaded.config.as_ref()),
                sources: &model.sources,
                solver,
                limits: arguments.limits.limits(),
            };
            has_doubts = checked
                .phases
                .time("verify", || match arguments.encoding.is_empty() {
                    true => arguments.prove(setting, &mut reporter),
                    false => arguments.audit(setting, accepted, &mut reporter),
                })?;
        }
        flags
            .solver
            .finish(solver, &checked.phases, &model.sources)?;
        Ok(match reporter.finish(&check::subject(model))? {
            Status::Clean if has_doubts => Status::Undecided,
            status => status,
        })
    })
}

impl Arguments {
    /// Gives whether anything is undecided, as does [`Self::audit`].
    fn prove(&self, setting: Setting<'_>, reporter: &mut Reporter<'_>) -> Result<bool, CallError> {
        let (report, shard) = (&self.flags.report, self.limits.shard);
        let properties = Shard::take(shard, verify::select(setting.spec, &self.only, self.split)?);
        // A stream that fails here fails again for the summary, which reports it.
        let proofs = verify::prove(&properties, setting, |proof| {
            drop(report.say(&self.lines_of(proof, setting.sources)))
        });
        for proof in &proofs {
            reporter.emit_case(
                proof.property.name,
                proof.time,
                proof.verdict == Verdict::Undecided,
                &proof.diagnostics,
            )?;
        }
        let [proved, refuted, undecided] = [Verdict::Proved, Verdict::Refuted, Verdict::Undecided]
            .map(|verdict| proofs.iter().filter(|it| it.verdict == verdict).count());
        report.say(&[match proofs.len() {
            0 if shard.is_some() => "this shard has no properties".into(),
            0 => "no function is marked `$property`".into(),
            _ => format!("{proved} proved, {refuted} refuted, {undecided} undecided"),
        }])?;
        Ok(undecided > 0)
    }

    fn lines_of(&self, proof: &Proof, sources: &Sources) -> Vec<String> {
        let verdict = match proof.verdict {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Undecided => "undecided",
        };
        let mut lines = vec![format!("{verdict:<10}{}", proof.property.name)];
        if self.flags.solver.stats {
            let [all, own] = [proof.time, proof.execution].map(|it| it.as_secs_f64());
            lines[0] += &format!(" ({all:.3} s, of which {own:.3} s to execute)");
        }
        let trusted = proof.trusted.phrases(sources);
        if proof.verdict == Verdict::Proved && !trusted.is_empty() {
            lines.push(format!("{:10}trusting {}", "", trusted.join("; ")));
        }
        lines
    }

    fn audit(
        &self,
        setting: Setting<'_>,
        mut accepted: Option<Accepted>,
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        let report = &self.flags.report;
        let request = AuditRequest {
            encodings: &self.encoding,
            printer: self.printer.as_deref(),
            is_two_way_asked: report.optional_warnings().contains(&Code::OneWayEncoding),
            records: self.update_accepted,
        };
        let audits = verify::audit(&request, setting, accepted.as_mut())?;
        for audit in &audits {
            let is_incomplete = audit.is_incomplete();
            reporter.emit_case(audit.name, audit.time, is_incomplete, &audit.diagnostics)?;
            let tally = audit.accepted.map_or_else(
                || count(audit.findings, "finding"),
                |passed| {
                    format!(
                        "{}, {passed} accepted",
                        count(audit.findings, "new finding")
                    )
                },
            );
            let verdict = if is_incomplete {
                "undecided"
            } else {
                "audited"
            };
            let clauses = count(audit.clauses, "clause");
            report.say(&[format!("{verdict:<10}{}: {clauses}, {tally}", audit.name)])?;
        }
        match accepted.zip(self.accepted.as_deref()) {
            Some((accepted, path)) if self.update_accepted => write_accepted(path, &accepted)?,
            Some((accepted, path)) => {
                let gone =
                    |line| format!("{}:{line} accepts a finding that is gone", path.display());
                report.say(&accepted.stale_lines().map(gone).collect::<Vec<_>>())?;
            }
            None => {}
        }
        Ok(audits.iter().any(|it| it.is_incomplete()))
    }
}
