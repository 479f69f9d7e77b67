//! The flags that steer the solver and look into its work.

use super::report::{Place, one_line};
use super::stream::Stream;
use crate::driver::Phases;
use crate::sail::CallError;
use crate::solve::{DumpOptions, Options, Solver, Stats, Verdict};
use crate::source::Sources;
use clap::{Args, ValueHint};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Args)]
#[command(next_help_heading = "Inspection")]
pub struct SolverFlags {
    /// Print the time of each phase, what decided the obligations, and the slowest queries
    #[arg(long)]
    pub stats: bool,
    /// Send every obligation and every query of a proof to Z3, skipping the shortcuts
    #[arg(long)]
    solver_only: bool,
    /// Write each distinct query to this folder, as a stand-alone SMT-LIB file
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    dump_smt: Option<PathBuf>,
    /// Dump only the queries that were not proved
    #[arg(long, requires = "dump_smt")]
    dump_failed: bool,
    /// Dump only the queries that reached a solver
    #[arg(long, requires = "dump_smt")]
    dump_z3: bool,
    /// Dump only the queries of this definition
    #[arg(long, value_name = "NAME", requires = "dump_smt")]
    dump_definition: Option<String>,
    /// Dump only the queries of this line
    #[arg(long, value_name = "FILE:LINE", requires = "dump_smt", value_parser = line)]
    dump_at: Option<(String, usize)>,
}

/// Reads `FILE:LINE`, also with the column that a diagnostic adds.
fn line(place: &str) -> Result<(String, usize), &'static str> {
    let split = |text: &str| {
        let (file, number) = text.rsplit_once(':')?;
        Some((file.to_owned(), number.parse().ok().filter(|&it| it > 0)?))
    };
    let outer = split(place).ok_or("expected a place such as `model.sail:42`")?;
    Ok(split(&outer.0).unwrap_or(outer))
}

fn dump_failure(error: io::Error) -> CallError {
    CallError(error.to_string())
}

impl SolverFlags {
    /// A solver for these sources. A dump folder that cannot be written fails here, before any work.
    pub fn start(&self, sources: &Sources) -> Result<Solver, CallError> {
        let solver = Solver::new(Options {
            solver_only: self.solver_only,
            stats: self.stats,
            dump: self.dump_smt.clone().map(|folder| DumpOptions {
                folder,
                only_failed: self.dump_failed,
                only_z3: self.dump_z3,
                definition: self.dump_definition.clone(),
                line: self.dump_at.clone(),
            }),
        });
        solver.dump.begin(sources).map_err(dump_failure)?;
        Ok(solver)
    }

    /// Writes the dumps and the statistics that were asked for.
    pub fn finish(
        &self,
        solver: &Solver,
        phases: &Phases,
        sources: &Sources,
    ) -> Result<(), CallError> {
        let dumped = solver.dump.finish(sources).map_err(dump_failure)?;
        if self.stats {
            let mut out = Stream::stderr();
            write_stats(&mut out, phases, &solver.stats(), sources)?;
            if self.dump_smt.is_some() {
                writeln!(out, "{:<22}{dumped:>10}\n", "queries dumped")?;
            }
            out.flush()?;
        }
        Ok(())
    }
}

fn write_stats(
    out: &mut Stream,
    phases: &Phases,
    stats: &Stats,
    sources: &Sources,
) -> io::Result<()> {
    let ms = |time: Duration| format!("{:>10.1} ms", time.as_secs_f64() * 1e3);
    let total = phases.0.iter().map(|it| it.1).sum();
    writeln!(out, "{:<32}{}", "phases", ms(total))?;
    for (phase, time) in &phases.0 {
        writeln!(out, "  {phase:<30}{}", ms(*time))?;
    }
    writeln!(out, "\n{:<22}{:>10}", "obligations", stats.obligations())?;
    for (method, tally) in stats.decided_by() {
        writeln!(
            out,
            "  by {:<17}{:>10}{}",
            method.name(),
            tally.count,
            ms(tally.time)
        )?;
    }
    writeln!(out, "  {:<20}{:>10}", "refuted", stats.refuted)?;
    writeln!(out, "  {:<20}{:>10}", "undecided", stats.undecided)?;
    let queries: u64 = stats.proof_queries().map(|it| it.1.count).sum();
    if queries > 0 {
        writeln!(out, "\n{:<22}{queries:>10}", "queries of proofs")?;
    }
    for (method, tally) in stats.proof_queries() {
        writeln!(
            out,
            "  by {:<17}{:>10}{}",
            method.name(),
            tally.count,
            ms(tally.time)
        )?;
    }
    if !stats.slowest.is_empty() {
        writeln!(out, "\nslowest queries")?;
    }
    for query in &stats.slowest {
        let verdict = match query.verdict {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Unknown => "undecided",
        };
        let place = Place::of(query.span, sources);
        let about = format!("{place} in `{}`: {}", query.definition, query.purpose);
        let (time, method) = (ms(query.time), query.method.name());
        writeln!(out, "{time}  {verdict:<9} {method:<7} {}", one_line(&about))?;
    }
    writeln!(out)
}
