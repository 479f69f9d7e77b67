//! `keel verify`: check, then prove the properties or audit the encodings.

mod machine;
mod results;
mod table;

use super::accepted::{read_accepted, write_accepted};
use super::check::{self, CheckFlags};
use super::limits::LimitFlags;
use super::report::{Reporter, count};
use super::{Ended, Status, progress};
use crate::driver::verify::{self, AuditRequest, Shard};
use crate::sail::CallError;
use crate::source::{Code, Diagnostic};
use crate::verify::{Accepted, Limits, Setting, Specification, Summaries, Verifier};
use clap::{ArgGroup, Args, ValueEnum, ValueHint};
use machine::MachineFlags;
use results::{Results, Tally};
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// What was inferred of a machine, as Sail
    Invariant,
    /// Each `--encoding`, as JSON
    Table,
}

#[derive(Args)]
#[command(group = ArgGroup::new("findings").multiple(true).args(["encoding", "reset"]))]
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
    /// Say which of its `sail_assume`s each proof needs, by proving it again without each
    #[arg(long, help_heading = "Properties")]
    needed_assumptions: bool,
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
    #[arg(long, value_name = "FILE", requires = "findings", value_hint = ValueHint::FilePath, help_heading = "Findings")]
    accepted: Option<PathBuf>,
    /// Record the present findings in that file, and drop those that are gone
    #[arg(long, requires = "accepted", help_heading = "Findings")]
    update_accepted: bool,
    /// Print this in place of the results
    #[arg(
        long,
        value_name = "FORM",
        requires_if("invariant", "reset"),
        requires_if("table", "encoding"),
        help_heading = "Findings"
    )]
    emit: Option<Emit>,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn main(arguments: &Arguments) -> Ended {
    let (flags, start) = (&arguments.flags, Instant::now());
    if arguments.emit == Some(Emit::Table) && arguments.accepted.is_some() {
        return Err(CallError(
            "a table has no findings, so leave out `--accepted`".into(),
        ));
    }
    let accepted = arguments
        .accepted
        .as_deref()
        .map(|path| read_accepted(path, arguments.update_accepted))
        .transpose()?;
    let mut request = flags.request()?;
    request
        .options
        .splices
        .extend(arguments.machine.invariant.clone());
    flags.with_model_of(&request, |model, solver| {
        let queries = arguments.limits.queries(solver)?;
        let (model, checked) = check::check_specialised(model, solver);
        let mut reporter = Reporter::new(&flags.report, &model.sources);
        reporter.emit_all(&checked.diagnostics)?;
        let mut has_doubts = false;
        if !checked.diagnostics.iter().any(Diagnostic::is_error) {
            let code = crate::verify::Code::new(&checked.env);
            let spec = Specification::new(&code, &model.sources, model.loaded.config.as_ref());
            let (summaries, limits) = (Summaries::default(), arguments.limits.limits(start));
            let harness = arguments.machine.harness(&spec)?;
            let setting = Setting {
                spec: &spec,
                solver,
                queries: &queries,
            };
            has_doubts = checked.phases.time("verify", || {
                if arguments.emit == Some(Emit::Table) {
                    let names = (&arguments.encoding[..], arguments.printer.as_deref());
                    table::emit(names, setting, &limits, (&flags.report, &mut reporter))
                } else if arguments.encoding.is_empty() {
                    arguments.prove(
                        Verifier {
                            setting,
                            summaries: &summaries,
                            harness: &harness,
                        },
                        &limits,
                        accepted,
                        &mut reporter,
                    )
                } else {
                    arguments.audit(setting, &limits, accepted, &mut reporter)
                }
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
    fn prove(
        &self,
        verifier: Verifier<'_>,
        limits: &Limits,
        mut accepted: Option<Accepted>,
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        let (setting, mut machine) = (verifier.setting, self.machine.machine(verifier)?);
        let properties = Shard::take(
            self.limits.shard,
            verify::select(verifier, machine.as_ref(), &self.only, self.split)?,
        );
        if let Some(machine) = &mut machine {
            if let errors @ [_, ..] =
                &machine.bad_hints(self.machine.invariant_file(setting.spec.sources))[..]
            {
                return Ok(reporter.emit_all(errors).map(|()| false)?);
            }
            reporter.emit_all(self.machine.infer(machine, &properties, limits).as_slice())?;
            if self.emit == Some(Emit::Invariant) {
                let doubts = machine.doubts();
                write!(std::io::stdout(), "{}", machine.invariant_text(limits))?;
                return Ok(reporter.emit_all(&doubts).map(|()| !doubts.is_empty())?);
            }
        }
        let mut results = Results {
            flags: &self.flags.report,
            reporter,
            sources: setting.spec.sources,
            shows_times: self.flags.solver.stats,
            prover: setting.queries.prover.as_ref().map(|it| it.name()),
            tally: Tally::default(),
        };
        let is_known =
            |key: &str| self.update_accepted || accepted.as_ref().is_some_and(|it| it.has(key));
        let prove = |property, limits: &Limits| match &machine {
            Some(machine) => machine.prove(property, limits, &is_known),
            None => verifier.prove(property, limits, self.needed_assumptions),
        };
        let (mut keys, mut is_complete) = (
            Vec::new(),
            self.limits.shard.is_none() && self.only.is_empty(),
        );
        progress::show("Proving", |progress| {
            verify::prove(&properties, (limits, progress), prove, |proof| {
                keys.extend(proof.keys.iter().cloned());
                is_complete &= proof.is_complete;
                results.add(proof);
            })
        });
        let if_none = if self.limits.shard.is_some() {
            "this shard has no properties"
        } else {
            "no function is marked `$property`"
        };
        let has_doubts = results.finish(if_none)?;
        if let Some((accepted, step)) = accepted.as_mut().zip(self.machine.step.as_deref()) {
            accepted.sift_faults(step, &keys, is_complete, self.update_accepted);
        }
        self.close(accepted).map(|()| has_doubts)
    }

    fn audit(
        &self,
        setting: Setting<'_>,
        limits: &Limits,
        mut accepted: Option<Accepted>,
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        let report = &self.flags.report;
        let request = AuditRequest {
            encodings: &self.encoding,
            printer: self.printer.as_deref(),
            is_two_way_asked: report.optional_warnings().contains(&Code::OneWayEncoding),
            is_ambiguity_asked: report.optional_warnings().contains(&Code::AmbiguousText),
            records: self.update_accepted,
        };
        let audits = verify::audit(&request, setting, limits, accepted.as_mut())?;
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
        self.close(accepted)?;
        Ok(audits.iter().any(|it| it.is_incomplete()))
    }

    /// Writes the accepted findings, or names those that are gone.
    fn close(&self, accepted: Option<Accepted>) -> Result<(), CallError> {
        let report = &self.flags.report;
        match accepted.zip(self.accepted.as_deref()) {
            Some((accepted, path)) if self.update_accepted => write_accepted(path, &accepted)?,
            Some((accepted, path)) => {
                let gone =
                    |line| format!("{}:{line} accepts a finding that is gone", path.display());
                report.say(&accepted.stale_lines().map(gone).collect::<Vec<_>>())?;
            }
            None => {}
        }
        Ok(())
    }
}
