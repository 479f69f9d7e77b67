//! Proves properties and audits encodings of a checked specification, on all threads.

use super::schedule::{Tried, in_turn, schedule};
use super::{Checked, Model, Progress};
use crate::sail::CallError;
use crate::solve::Solver;
use crate::source::{Code, Diagnostic, Name, spelling};
use crate::verify::{
    Accepted, Encoding, Limit, Limits, Machine, Proof, Property, Setting, Spent, Verifier,
};
use indexmap::IndexSet;

use std::time::{Duration, Instant};

/// Every `total`th item, starting with number `index`, which counts from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub total: usize,
}

impl Shard {
    pub fn take<T>(shard: Option<Shard>, all: Vec<T>) -> Vec<T> {
        let Shard { index, total } = shard.unwrap_or(Shard { index: 1, total: 1 });
        all.into_iter().skip(index - 1).step_by(total).collect()
    }
}

/// Gives abstract types the values that the call has for them, and drops the modules that it did
/// not select. If that changes `model`, gives what checking it as written found.
pub fn specialise(model: &mut Model, solver: &Solver) -> Option<Vec<Diagnostic>> {
    let check = || super::check(model, solver, &Progress::default()).diagnostics;
    let as_written = model.loaded.can_specialise().then(check)?;
    model.loaded.specialise();
    Some(as_written)
}

/// Checks `model` as it is written, and again with the values of its abstract types, to execute it.
pub fn check_specialised<'m>(
    model: &'m mut Model,
    solver: &'m Solver,
    progress: &Progress,
) -> (&'m Model, Checked<'m>) {
    let as_written = specialise(model, solver);
    let mut checked = super::check(model, solver, progress);
    if let Some(diagnostics) = as_written {
        // Fixing the types makes cases redundant that were not, so only errors are added.
        let was_clean = !diagnostics.iter().any(Diagnostic::is_error);
        checked.diagnostics.retain(|it| it.is_error() && was_clean);
        checked.diagnostics.splice(0..0, diagnostics);
    }
    (model, checked)
}

/// The results that `only` names, or all. A name with a constructor is split whatever `split` is.
pub fn select(
    verifier: Verifier<'_>,
    machine: Option<&Machine<'_>>,
    only: &[String],
    split: bool,
) -> Result<Vec<Property>, CallError> {
    let is_named = |it: &Property| only.iter().any(|name| name == it.name.symbol.as_str());
    let (spec, mut selected, mut names) = (verifier.setting.spec, Vec::new(), Vec::new());
    for whole in machine
        .into_iter()
        .flat_map(Machine::subjects)
        .chain(Property::all(spec))
    {
        let instructions = whole.by_instruction(spec, verifier.harness);
        let (is_split, parts) = (
            split || instructions.is_some(),
            instructions.unwrap_or_else(|| whole.split(spec)),
        );
        names.extend(
            [whole]
                .iter()
                .chain(&parts)
                .map(|it| it.name.symbol.as_str()),
        );
        if !only.is_empty() && !is_named(&whole) {
            selected.extend(parts.into_iter().filter(is_named));
        } else if is_split {
            selected.extend(parts);
        } else {
            selected.push(whole);
        }
    }
    let Some(unknown) = only.iter().find(|it| !names.contains(&it.as_str())) else {
        return Ok(selected);
    };
    let hint = spelling::hint(unknown, names);
    Err(CallError(format!("there is no property `{unknown}`{hint}")))
}

impl Tried for Proof {
    fn limit(&self) -> Option<Limit> {
        self.limit
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}

/// Proves each property, and hands the results to `on_ready` in their order.
pub fn prove(
    properties: &[Property],
    (limits, progress): (&Limits, &Progress),
    prove: impl Fn(Property, &Limits) -> Proof + Sync,
    mut on_ready: impl FnMut(Proof) + Send,
) {
    schedule(
        properties.len(),
        (limits, progress),
        |at, limits| prove(properties[at], limits),
        |_, proof| on_ready(proof),
    );
}

/// Which mappings to audit, and for what beyond the usual.
pub struct AuditRequest<'a> {
    pub encodings: &'a [String],
    pub printer: Option<&'a str>,
    pub is_two_way_asked: bool,
    pub is_ambiguity_asked: bool,
    /// Whether new findings are recorded as accepted.
    pub records: bool,
}

pub struct Audited {
    pub name: Name,
    pub clauses: usize,
    /// Without those that are accepted.
    pub diagnostics: Vec<Diagnostic>,
    pub findings: usize,
    pub accepted: Option<usize>,
    pub time: Duration,
}

impl Audited {
    pub fn is_incomplete(&self) -> bool {
        self.diagnostics.iter().any(|it| it.code == Code::Undecided)
    }
}

pub fn audit(
    request: &AuditRequest<'_>,
    setting: Setting<'_>,
    limits: &Limits,
    mut accepted: Option<&mut Accepted>,
) -> Result<Vec<Audited>, CallError> {
    let find = |name: &String| {
        let mut encoding = Encoding::find(setting.spec, name)?;
        encoding.is_two_way_asked = request.is_two_way_asked;
        encoding.is_ambiguity_asked = request.is_ambiguity_asked;
        let printer = request
            .printer
            .map(|it| encoding.set_printer(setting.spec, it));
        printer.transpose().map(|_| encoding)
    };
    let names: IndexSet<&String> = request.encodings.iter().collect();
    let encodings: Result<Vec<_>, String> = names.into_iter().map(find).collect();
    let encodings = encodings.map_err(CallError)?;
    let found = in_turn(&encodings, |encoding| {
        let start = Instant::now();
        (encoding.audit(setting, limits), start.elapsed())
    });
    let mut audits = Vec::new();
    for (encoding, (mut findings, time)) in encodings.iter().zip(found) {
        let sift = |it: &mut Accepted| {
            it.sift(
                (encoding.name.symbol.as_str(), &encoding.codes()),
                &mut findings,
                request.records,
            )
        };
        audits.push(Audited {
            name: encoding.name,
            clauses: encoding.clause_count(),
            accepted: accepted.as_deref_mut().map(sift),
            findings: findings.iter().filter(|it| it.key.is_some()).count(),
            diagnostics: findings.into_iter().map(|it| it.diagnostic).collect(),
            time,
        });
    }
    Ok(audits)
}
