//! Proves properties and audits encodings of a checked specification, on all threads.

use super::{Model, Progress};
use crate::solve::Solver;
use crate::source::Diagnostic;
use crate::verify::{Encoding, Finding, Proof, Property, Setting};
use rayon::prelude::*;
use std::time::{Duration, Instant};

/// Gives abstract types the values that the call has for them, and drops the modules that it did
/// not select. If that changes `model`, gives what checking it as written found.
pub fn specialise(model: &mut Model, solver: &Solver) -> Option<Vec<Diagnostic>> {
    let check = || super::check(model, solver, &Progress::default()).diagnostics;
    let as_written = model.loaded.can_specialise().then(check)?;
    model.loaded.specialise();
    Some(as_written)
}

/// Proves each property, and calls `on_end` as each ends. The proofs are in the order given.
pub fn prove(
    properties: &[Property],
    setting: Setting<'_>,
    on_end: impl Fn(&Proof) + Sync,
) -> Vec<Proof> {
    let prove = |(at, property): (usize, &Property)| {
        let proof = property.prove(setting);
        on_end(&proof);
        (at, proof)
    };
    // A bridge hands out one at a time, so that no property waits behind a slow one.
    let mut proofs: Vec<_> = properties
        .iter()
        .enumerate()
        .par_bridge()
        .map(prove)
        .collect();
    proofs.sort_by_key(|it| it.0);
    proofs.into_iter().map(|it| it.1).collect()
}

/// The findings of each encoding, and the time that its audit took.
pub fn audit<'e>(
    encodings: &[Encoding<'e>],
    setting: Setting<'e>,
) -> Vec<(Vec<Finding>, Duration)> {
    let audit = |encoding: &Encoding<'e>| {
        let start = Instant::now();
        (encoding.audit(setting), start.elapsed())
    };
    encodings.par_iter().map(audit).collect()
}
