//! Loads two revisions, and compares them upward from what has changed.

mod base;
mod climb;
mod git;
mod run;

pub use base::Base;

use super::verify::Shard;
use super::{Model, Progress, load};
use crate::sail::{self, CallError, Request};
use crate::source::overlay::Overlay;
use crate::source::{Diagnostic, spelling};
use crate::verify::diff::{Revisions, Verdict};
use crate::verify::{Limits, Setting, Spent};
use run::Run;
use std::sync::Arc;

/// The old revision and the new. The old one's sources hold the new one's too.
pub fn load_both(mut request: Request, base: Base) -> Result<[Model; 2], CallError> {
    request.options.hides_places = true;
    let (new, base) = (load(&request)?, Arc::new(base));
    request.overlay = Overlay::elsewhere(base.clone());
    let mut sources = new.sources.clone();
    let loaded = sail::load(&request, &mut sources);
    base.check_reads(&request.inputs)?;
    let loaded = loaded.map_err(|error| CallError(format!("in the old revision, {}", error.0)))?;
    if !base.has_given() {
        return Err(CallError("the model lies outside the folder that `--base-dir` stands for, so name it by a relative path".into()));
    }
    sources.relabel(new.sources.files().count(), &base.label);
    Ok([Model { sources, loaded }, new])
}

pub struct Selection<'a> {
    /// With none, the root causes are compared in full, and what they reach at a glance.
    pub only: &'a [String],
    /// The model is used only through these, so only they and the registers' initial values count.
    pub entries: &'a [String],
    /// Compares everything in full.
    pub all: bool,
    pub shard: Option<Shard>,
    /// The changes that are intended.
    pub accepted: &'a [String],
    /// The functions that were paired by a guess.
    pub guessed: &'a [String],
}

/// What a result means for the status of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// Its verdict counts by itself.
    Counts,
    /// `--accept` names it, or something on each way from a change to it.
    Accepted,
    /// It is not the same, but all its callers are, or all entries.
    Contained,
    /// Another result counts in its place: a root cause beneath it, or an entry above.
    Follows,
}

/// What became of one subject.
pub struct Compared {
    pub subject: usize,
    /// `None` if it uses something that has changed, and was left at that.
    pub verdict: Option<Verdict>,
    pub diagnostics: Vec<Diagnostic>,
    /// False if it lowers to the same code, or to code whose changes were all shown harmless.
    pub was_executed: bool,
    pub weight: Weight,
    /// For a root cause, the subjects above it that may differ.
    pub reaches: Vec<usize>,
    /// For any other subject, the root causes beneath it that are not the same.
    pub causes: Vec<usize>,
    pub spent: Spent,
}

/// The results to report, in the order of their subjects. Each that counts is given to `on_ready`
/// as soon as it and those before it are final, with root causes first.
pub fn compare<'e>(
    revisions: &'e Revisions<'e>,
    selection: &Selection<'_>,
    (setting, limits): (Setting<'e>, &Limits),
    progress: &Progress,
    on_ready: &mut (dyn FnMut(&Compared) + Send),
) -> Result<Vec<Compared>, CallError> {
    let selected = select(revisions, selection)?;
    let mut run = Run::new(
        revisions,
        selection,
        selected,
        (setting, limits, progress),
        on_ready,
    );
    if setting.solver.is_solver_only() {
        run.execute_every_pair();
    } else if selection.entries.is_empty() {
        climb::from_roots(&mut run);
    } else {
        climb::to_entries(&mut run);
    }
    Ok(run.finish())
}

/// Some subject must answer to each name.
fn require_names(revisions: &Revisions<'_>, names: &[String]) -> Result<(), CallError> {
    let subjects = &revisions.subjects;
    let Some(unknown) = names
        .iter()
        .find(|name| !subjects.iter().any(|it| it.answers_to(name)))
    else {
        return Ok(());
    };
    let known = subjects
        .iter()
        .flat_map(|it| [it.name.symbol.as_str(), it.whole[1].as_str()]);
    let hint = spelling::hint(unknown, known);
    Err(CallError(format!(
        "neither revision defines `{unknown}`{hint}"
    )))
}

fn select(revisions: &Revisions<'_>, selection: &Selection<'_>) -> Result<Vec<usize>, CallError> {
    let names = [selection.only, selection.entries].concat();
    require_names(revisions, &[&names, selection.accepted].concat())?;
    let is_selected = |number: &usize| match (&revisions.subjects[*number], &names[..]) {
        (subject, []) => subject.is_listed,
        (subject, _) if subject.is_register() && selection.only.is_empty() => subject.is_listed,
        (subject, names) => names.iter().any(|it| subject.answers_to(it)),
    };
    let all = (0..revisions.subjects.len()).filter(is_selected).collect();
    Ok(Shard::take(selection.shard, all))
}
