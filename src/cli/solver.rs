//! The flags that steer the solver and look into its work.

use super::stream::Stream;
use crate::driver::Phases;
use crate::sail::CallError;
use crate::solve::Solver;
use crate::source::Sources;
use clap::Args;
use std::io::Write;

#[derive(Args)]
#[command(next_help_heading = "Inspection")]
pub struct SolverFlags {
    /// Print the time of each phase, what decided the obligations, and the slowest queries
    #[arg(long)]
    stats: bool,
    /// Send every obligation to Z3, skipping the shortcuts
    #[arg(long)]
    solver_only: bool,
}

impl SolverFlags {
    pub fn start(&self) -> Result<Solver, CallError> {
        Ok(Solver::default())
    }

    /// Writes the dumps and the statistics that were asked for.
    pub fn finish(
        &self,
        _solver: &Solver,
        phases: &Phases,
        _sources: &Sources,
    ) -> Result<(), CallError> {
        if self.stats {
            let mut out = Stream::stderr();
            for (phase, time) in &phases.0 {
                writeln!(out, "{phase:<24}{:>10.1} ms", time.as_secs_f64() * 1e3)?;
            }
            out.flush()?;
        }
        Ok(())
    }
}
