//! `keel verify`: check, then prove the properties or audit the encodings.

use super::accepted::{read_accepted, write_accepted};
use super::check::{self, CheckFlags};
use super::report::{Reporter, count, one_line};
use super::{Outcome, Status};
use crate::driver;
use crate::sail::CallError;
use crate::source::{Code, Diagnostic, nearest_name};
use crate::verify::{Accepted, Encoding, Limits, Proof, Property, Setting, Specification, Verdict};
use clap::{Args, ValueHint};
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CheckFlags,
    /// Prove only this property; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        help_heading = "Properties"
    )]
    only: Vec<String>,
    /// Prove only every Nth property, starting with the Ith, where I is from 1 to N
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Properties")]
    shard: Option<(usize, usize)>,
    /// The time for each property, or for each question about an encoding; 0 is no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Properties")]
    timeout: Duration,
    /// How far to unroll a loop or a recursion whose end depends on the inputs
    #[arg(
        long,
        value_name = "N",
        default_value_t = 256,
        help_heading = "Properties"
    )]
    unroll: usize,
    /// Audit this mapping to bits, and prove no property; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', conflicts_with_all = ["only", "shard"], help_heading = "Encodings")]
    encoding: Vec<String>,
    /// Pass the findings recorded in this file, and make errors of all others
    #[arg(long, value_name = "FILE", requires = "encoding", value_hint = ValueHint::FilePath, help_heading = "Encodings")]
    accepted: Option<PathBuf>,
    /// Record the present findings in that file, and drop those that are gone
    #[arg(long, requires = "accepted", help_heading = "Encodings")]
    update_accepted: bool,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, total)| index.parse().ok().zip(total.parse().ok()));
    parts
        .filter(|&(index, total)| (1..=total).contains(&index))
        .ok_or("expected I/N with I from 1 to N, such as `2/4`")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let time = number
        .and_then(|it| Duration::try_from_secs_f64(it).ok())
        .ok_or("expected a number of seconds, such as `30` or `0.5`")?;
    Ok(if time.is_zero() {
        Limits::NONE.time
    } else {
        time.min(Limits::NONE.time)
    })
}

fn is_undecided(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|it| it.code == Code::Undecided)
}

pub fn main(arguments: &Arguments) -> Outcome {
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
            let spec = Specification::new(&code, model.loaded.config.as_ref());
            let limits = Limits {
                time: arguments.timeout,
                unroll: arguments.unroll,
            };
            let setting = Setting {
                spec: &spec,
                sources: &model.sources,
                solver,
                limits,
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
    fn say(&self, line: &str) -> std::io::Result<()> {
        let mut out = self.flags.report.free_stream();
        writeln!(out, "{}", one_line(line))?;
        out.flush()
    }

    fn selected(&self, spec: &Specification<'_>) -> Result<Vec<Property>, CallError> {
        let mut properties = Property::all(spec);
        let names = || properties.iter().map(|it| it.name.symbol.as_str());
        if let Some(unknown) = self.only.iter().find(|it| names().all(|name| name != *it)) {
            let hint = nearest_name(unknown, names()).map(|it| format!(": did you mean `{it}`?"));
            return Err(CallError(format!(
                "there is no property `{unknown}`{}",
                hint.unwrap_or_default()
            )));
        }
        properties.retain(|it| {
            self.only.is_empty() || self.only.iter().any(|name| name == it.name.symbol.as_str())
        });
        let (index, total) = self.shard.unwrap_or((1, 1));
        Ok(properties
            .into_iter()
            .skip(index - 1)
            .step_by(total)
            .collect())
    }

    /// Gives whether anything is undecided, as does [`Self::audit`].
    fn prove(&self, setting: Setting<'_>, reporter: &mut Reporter<'_>) -> Result<bool, CallError> {
        let properties = self.selected(setting.spec)?;
        // A stream that fails here fails again for the summary, which reports it.
        let proofs = driver::verify::prove(&properties, setting, |proof| {
            drop(self.say(&self.line_of(proof)))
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
        self.say(&match proofs.len() {
            0 if self.shard.is_some() => "this shard has no properties".into(),
            0 => "no function is marked `$property`".into(),
            _ => format!("{proved} proved, {refuted} refuted, {undecided} undecided"),
        })?;
        Ok(undecided > 0)
    }

    fn line_of(&self, proof: &Proof) -> String {
        let verdict = match proof.verdict {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Undecided => "undecided",
        };
        let line = format!("{verdict:<10}{}", proof.property.name);
        match self.flags.solver.stats {
            true => format!(
                "{line} ({:.3} s, of which {:.3} s to execute)",
                proof.time.as_secs_f64(),
                proof.execution.as_secs_f64()
            ),
            false => line,
        }
    }

    fn audit(
        &self,
        setting: Setting<'_>,
        mut accepted: Option<Accepted>,
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        let names: indexmap::IndexSet<&String> = self.encoding.iter().collect();
        let encodings: Vec<_> = names
            .iter()
            .map(|name| Encoding::find(setting.spec, name).map_err(CallError))
            .collect::<Result<_, _>>()?;
        let mut has_doubts = false;
        for (encoding, (mut findings, time)) in encodings
            .iter()
            .zip(driver::verify::audit(&encodings, setting))
        {
            let name = encoding.name;
            let passed = accepted
                .as_mut()
                .map(|it| it.sift(name.symbol, &mut findings, self.update_accepted));
            let found = findings.iter().filter(|it| it.key.is_some()).count();
            let diagnostics: Vec<Diagnostic> =
                findings.into_iter().map(|it| it.diagnostic).collect();
            let is_incomplete = is_undecided(&diagnostics);
            has_doubts |= is_incomplete;
            reporter.emit_case(name, time, is_incomplete, &diagnostics)?;
            let tally = passed.map_or_else(
                || count(found, "finding"),
                |passed| format!("{}, {passed} accepted", count(found, "new finding")),
            );
            let verdict = if is_incomplete {
                "undecided"
            } else {
                "audited"
            };
            self.say(&format!(
                "{verdict:<10}{name}: {}, {tally}",
                count(encoding.clause_count(), "clause")
            ))?;
        }
        match accepted.zip(self.accepted.as_deref()) {
            Some((accepted, path)) if self.update_accepted => write_accepted(path, &accepted)?,
            Some((accepted, path)) => {
                for line in accepted.stale_lines() {
                    self.say(&format!(
                        "{}:{line} accepts a finding that is gone",
                        path.display()
                    ))?;
                }
            }
            None => {}
        }
        Ok(has_doubts)
    }
}
