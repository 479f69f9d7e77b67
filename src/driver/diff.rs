//! Loads two revisions, and compares them upward from what has changed.

mod base;

pub use base::Base;

use super::schedule::{Tried, schedule};
use super::verify::Shard;
use super::{Model, Progress, load};
use crate::sail::{self, CallError, Request};
use crate::source::overlay::Overlay;
use crate::source::{Diagnostic, spelling};
use crate::verify::diff::{Executed, Revisions, Standing, Verdict};
use crate::verify::{FOREVER, Limit, Limits, Setting, Spent};
use std::sync::Arc;
use std::time::Duration;

/// How long a subject that was asked for is tried before the changes beneath it are.
const FIRST_TRY: Duration = Duration::from_secs(3);
/// Of the subjects that only use what has changed: how many are compared unasked, and for how long.
const MAX_GLANCES: usize = 24;
const GLANCE: Duration = Duration::from_millis(400);

/// The old revision and the new. The old one's sources hold the new one's too.
pub fn load_both(mut request: Request, base: Base) -> Result<[Model; 2], CallError> {
    request.options.hides_places = true;
    let (new, base) = (load(&request)?, Arc::new(base));
    request.overlay = Overlay::elsewhere(base.clone());
    let mut sources = new.sources.clone();
    let loaded = sail::load(&request, &mut sources)
        .map_err(|error| CallError(format!("in the old revision, {}", error.0)))?;
    if !base.has_given() {
        return Err(CallError("the model lies outside the folder that `--base-dir` stands for, so name it by a relative path".into()));
    }
    sources.relabel(new.sources.files().count(), &base.label);
    Ok([Model { sources, loaded }, new])
}

pub struct Selection<'a> {
    /// With none, the root causes are compared in full, and what they reach at a glance.
    pub only: &'a [String],
    /// Compares everything in full.
    pub all: bool,
    pub shard: Option<Shard>,
    /// The changes that are intended.
    pub accepted: &'a [String],
}

/// What became of one subject.
pub struct Compared {
    pub subject: usize,
    /// `None` if it uses something that has changed, and was left at that.
    pub verdict: Option<Verdict>,
    pub diagnostic: Option<Diagnostic>,
    /// False if it lowers to the same code, or to code whose changes were all shown harmless.
    pub was_executed: bool,
    /// Whether its verdict counts by itself, and not as the effect of a root cause.
    pub stands_alone: bool,
    /// For a root cause, the subjects above it that may differ.
    pub reaches: Vec<usize>,
    /// `--accept` names it, or every root cause beneath it.
    pub is_accepted: bool,
    pub spent: Spent,
    is_lenient: bool,
}

impl Tried for Executed {
    fn limit(&self) -> Option<Limit> {
        self.limit
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}

struct Run<'r, 'e> {
    revisions: &'e Revisions<'e>,
    setting: Setting<'e>,
    limits: &'r Limits,
    progress: &'r Progress,
    results: Vec<Compared>,
    standing: Standing,
}

/// The results of the subjects that were selected, in their order.
pub fn compare<'e>(
    revisions: &'e Revisions<'e>,
    selection: &Selection<'_>,
    setting: Setting<'e>,
    (limits, progress): (&Limits, &Progress),
) -> Result<Vec<Compared>, CallError> {
    let selected = select(revisions, selection)?;
    let is_brief = selection.only.is_empty() && !selection.all;
    let blank = |subject| Compared {
        subject,
        verdict: revisions.one_sided(subject),
        diagnostic: None,
        was_executed: false,
        stands_alone: true,
        reaches: Vec::new(),
        is_accepted: false,
        spent: Spent::default(),
        is_lenient: false,
    };
    let count = revisions.subjects.len();
    let mut run = Run {
        revisions,
        setting,
        results: (0..count).map(blank).collect(),
        limits,
        progress,
        standing: revisions.standing(&vec![false; count], &vec![false; count]),
    };
    if setting.solver.is_solver_only() {
        // The long way: no subject is settled by its fingerprint, or by another.
        run.execute_all(
            &selected
                .iter()
                .copied()
                .filter(|it| revisions.one_sided(*it).is_none())
                .collect::<Vec<_>>(),
            FOREVER,
        );
    } else if !is_brief {
        run.execute(&selected, FIRST_TRY);
    }
    let is_root = revisions.graph.roots();
    let roots = (0..count).filter(|it| is_root[*it] && revisions.subjects[*it].is_listed);
    let all_roots: Vec<(usize, Vec<bool>)> = roots
        .map(|it| (it, revisions.graph.reached_by(it)))
        .collect();
    let mut roots = all_roots.clone();
    roots.retain(|(_, reached)| selected.iter().any(|it| reached[*it] && run.is_open(*it)));
    let whole = FOREVER;
    for wave in waves(&roots) {
        let (asked, beneath): (Vec<_>, Vec<_>) =
            wave.into_iter().partition(|it| selected.contains(it));
        run.execute(&beneath, FIRST_TRY);
        run.execute(&asked, whole);
    }
    let above: Vec<usize> = selected
        .iter()
        .copied()
        .filter(|it| !is_root[*it] && run.is_open(*it))
        .collect();
    // A root cause that is not shown, as in another shard, explains nothing.
    let is_explained = |subject: &usize| {
        roots.iter().any(|(root, reached)| {
            reached[*subject] && run.standing.in_doubt[*root] && selected.contains(root)
        })
    };
    let (explained, unexplained): (Vec<_>, Vec<_>) = above
        .into_iter()
        .partition(|it| is_brief && is_explained(it));
    run.execute(&unexplained, whole);
    // A subject that is the same but for its text puts in doubt those that may read that.
    let is_new = |run: &Run<'_, '_>, it: &usize| {
        run.is_open(*it) && !run.results[*it].was_executed && !explained.contains(it)
    };
    while let readers @ [_, ..] = &selected
        .iter()
        .copied()
        .filter(|it| is_new(&run, it))
        .collect::<Vec<_>>()[..]
    {
        run.execute(readers, whole);
    }
    if explained.len() <= MAX_GLANCES {
        run.execute(&explained, GLANCE);
    }
    for subject in explained {
        let result = &mut run.results[subject];
        result.stands_alone = false;
        result.verdict = result.verdict.filter(|it| *it != Verdict::Undecided);
    }
    for (root, reached) in roots.iter().filter(|it| run.standing.in_doubt[it.0]) {
        let is_above = |it: &usize| {
            reached[*it]
                && it != root
                && run.standing.in_doubt[*it]
                && revisions.subjects[*it].is_listed
        };
        run.results[*root].reaches = (0..count).filter(is_above).collect();
    }
    let is_named = |subject: usize| {
        selection
            .accepted
            .iter()
            .any(|it| revisions.subjects[subject].answers_to(it))
    };
    for subject in
        (0..count).filter(|it| run.standing.in_doubt[*it] || revisions.one_sided(*it).is_some())
    {
        let mut beneath = all_roots
            .iter()
            .filter(|(root, reached)| reached[subject] && run.standing.in_doubt[*root])
            .peekable();
        let follows =
            !is_root[subject] && beneath.peek().is_some() && beneath.all(|it| is_named(it.0));
        run.results[subject].is_accepted = is_named(subject) || follows;
    }
    let mut is_selected = vec![false; count];
    selected.into_iter().for_each(|it| is_selected[it] = true);
    run.results.retain(|it| is_selected[it.subject]);
    for result in &mut run.results {
        let is_settled = !run.standing.in_doubt[result.subject] && !setting.solver.is_solver_only();
        if is_settled && revisions.one_sided(result.subject).is_none() {
            (result.verdict, result.diagnostic) = (Some(Verdict::Same), None);
        }
    }
    Ok(run.results)
}

/// Some subject must answer to each name.
pub fn require_names(revisions: &Revisions<'_>, names: &[String]) -> Result<(), CallError> {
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
    require_names(revisions, selection.only)?;
    let is_selected = |number: &usize| match (&revisions.subjects[*number], selection.only) {
        (subject, []) => subject.is_listed,
        (subject, only) => only.iter().any(|it| subject.answers_to(it)),
    };
    let all = (0..revisions.subjects.len()).filter(is_selected).collect();
    Ok(Shard::take(selection.shard, all))
}

/// The roots in groups, each after those that its members use. A cycle goes in one group.
fn waves(roots: &[(usize, Vec<bool>)]) -> Vec<Vec<usize>> {
    let (mut left, mut waves): (Vec<_>, _) = (roots.iter().collect(), Vec::new());
    while !left.is_empty() {
        let waits = |(own, above): &(usize, Vec<bool>)| {
            left.iter()
                .any(|(other, reached)| reached[*own] && !above[*other])
        };
        let (mut later, mut ready): (Vec<_>, Vec<_>) =
            left.iter().copied().partition(|it| waits(it));
        if ready.is_empty() {
            ready = std::mem::take(&mut later);
        }
        waves.push(ready.iter().map(|it| it.0).collect());
        left = later;
    }
    waves
}

impl Run<'_, '_> {
    fn is_open(&self, subject: usize) -> bool {
        self.standing.in_doubt[subject]
            && matches!(
                self.results[subject].verdict,
                None | Some(Verdict::Undecided)
            )
    }

    /// Compares those of `subjects` that are open, each for at most `share` of the limit.
    fn execute(&mut self, subjects: &[usize], share: Duration) {
        let open: Vec<usize> = subjects
            .iter()
            .copied()
            .filter(|it| self.is_open(*it))
            .collect();
        self.execute_all(&open, share);
    }

    fn execute_all(&mut self, subjects: &[usize], share: Duration) {
        let (revisions, setting, standing) = (self.revisions, self.setting, &self.standing);
        let earlier: Vec<Spent> = subjects.iter().map(|it| self.results[*it].spent).collect();
        let work = |at: usize, limits: &Limits| {
            let mut limits = limits.clone();
            limits.spent += earlier[at];
            revisions.compare(subjects[at], standing, (setting, &limits), share)
        };
        let results = &mut self.results;
        schedule(
            subjects.len(),
            (self.limits, self.progress),
            work,
            |at, found: Executed| {
                let result = &mut results[subjects[at]];
                (result.verdict, result.diagnostic, result.was_executed) =
                    (Some(found.verdict), found.diagnostic, true);
                result.is_lenient = found.is_lenient;
                result.spent += found.spent;
            },
        );
        let proved: Vec<bool> = self
            .results
            .iter()
            .map(|it| it.verdict == Some(Verdict::Same))
            .collect();
        let lenient: Vec<bool> = self.results.iter().map(|it| it.is_lenient).collect();
        self.standing = revisions.standing(&proved, &lenient);
    }
}
