//! The flags that say how a model is run, and `keel verify` on a whole machine.

use crate::cli::progress;
use crate::sail::CallError;
use crate::source::{Diagnostic, FileId, Sources};
use crate::verify::{Harness, Limits, Machine, Property, Specification, Verifier};
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

#[derive(Args)]
#[command(next_help_heading = "Machines")]
pub struct MachineFlags {
    /// Verify all states that this function and any number of steps reach
    #[arg(long, value_name = "NAME", requires = "step")]
    pub reset: Option<String>,
    /// The function that takes one step; its arguments are arbitrary each time
    #[arg(long, value_name = "NAME", requires = "reset")]
    pub step: Option<String>,
    /// Start a register that has no initial value as `keel run` does
    #[arg(long, requires = "reset")]
    zeroed: bool,
    /// Give a result for each constructor, clause or top-level case of this function
    #[arg(long, value_name = "NAME")]
    instructions: Option<String>,
    /// Start only where this function gives `true`; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<String>,
    /// Check the invariant in this file, from `--emit invariant`, and guess no other
    #[arg(long, value_name = "FILE", requires = "reset", value_hint = ValueHint::FilePath)]
    pub invariant: Option<PathBuf>,
}

impl MachineFlags {
    pub fn harness<'e>(&self, spec: &'e Specification<'e>) -> Result<Harness, CallError> {
        Harness::new(
            spec,
            self.instructions.as_deref(),
            &self.assume,
            self.zeroed,
        )
        .map_err(CallError)
    }

    pub fn machine<'e>(&self, verifier: Verifier<'e>) -> Result<Option<Machine<'e>>, CallError> {
        let names = self.reset.as_deref().zip(self.step.as_deref());
        names
            .map(|(reset, step)| Machine::new(verifier, reset, step))
            .transpose()
            .map_err(CallError)
    }

    pub fn invariant_file(&self, sources: &Sources) -> Option<FileId> {
        let wanted = self.invariant.as_ref()?.canonicalize().ok()?;
        sources
            .files()
            .find(|it| {
                Path::new(&it.1.path)
                    .canonicalize()
                    .is_ok_and(|it| it == wanted)
            })
            .map(|it| it.0)
    }

    pub fn infer(
        &self,
        machine: &mut Machine<'_>,
        results: &[Property],
        limits: &Limits,
    ) -> Option<Diagnostic> {
        progress::show("Inferring", |progress| {
            machine.infer(results, self.invariant.is_none(), limits, &|| {
                progress.prolong()
            })
        })
    }
}
