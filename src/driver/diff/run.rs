//! What a comparison of two revisions has found so far, and what that means for its status.

use super::{Compared, Selection, Weight};
use crate::driver::Progress;
use crate::driver::schedule::{Tried, schedule};
use crate::verify::diff::{Executed, Revisions, Standing, Start, Verdict};
use crate::verify::{FOREVER, Limit, Limits, Setting, Spent};
use std::time::Duration;

/// How many witnesses of its callees one subject starts from.
const MAX_LEADS: usize = 2;

impl Tried for Executed {
    fn limit(&self) -> Option<Limit> {
        self.limit
    }

    fn spent(&mut self) -> &mut Spent {
        &mut self.spent
    }
}

/// What the last execution of a subject has left, beside its result.
#[derive(Clone, Default)]
struct Attempt {
    is_lenient: bool,
    is_conditional: bool,
    start: Option<Start>,
    /// If no limit stopped it, how many subjects were decided then. Only more can help it.
    stuck_at: Option<usize>,
}

pub struct Run<'r, 'e> {
    pub revisions: &'e Revisions<'e>,
    pub selection: &'r Selection<'r>,
    pub selected: Vec<usize>,
    context: (Setting<'e>, &'r Limits, &'r Progress),
    pub is_root: Vec<bool>,
    /// Each listed root cause, with whether it reaches each subject.
    pub roots: Vec<(usize, Vec<bool>)>,
    pub callers: Vec<Vec<usize>>,
    pub callees: Vec<Vec<usize>>,
    /// Whether `--accept` names it.
    pub is_named: Vec<bool>,
    pub results: Vec<Compared>,
    attempts: Vec<Attempt>,
    standing: Standing,
    /// Whether it would be in doubt even if what `--accept` names were the same.
    is_unaccepted: Vec<bool>,
    /// The selected subjects that have not been handed on, last first.
    unsent: Vec<usize>,
    on_ready: &'r mut (dyn FnMut(&Compared) + Send),
}

impl<'r, 'e> Run<'r, 'e> {
    pub fn new(
        revisions: &'e Revisions<'e>,
        selection: &'r Selection<'r>,
        selected: Vec<usize>,
        context: (Setting<'e>, &'r Limits, &'r Progress),
        on_ready: &'r mut (dyn FnMut(&Compared) + Send),
    ) -> Self {
        let (subjects, graph) = (&revisions.subjects, &revisions.graph);
        let (count, is_root, callers) = (subjects.len(), graph.roots(), graph.callers());
        let mut callees = vec![Vec::new(); count];
        for (callee, callers) in callers.iter().enumerate() {
            callers.iter().for_each(|it| callees[*it].push(callee));
        }
        let blank = |subject| Compared {
            subject,
            verdict: revisions.one_sided(subject),
            diagnostics: Vec::new(),
            was_executed: false,
            weight: Weight::Counts,
            reaches: Vec::new(),
            causes: Vec::new(),
            spent: Spent::default(),
        };
        let is_named = |at: usize| {
            selection
                .accepted
                .iter()
                .any(|it| subjects[at].answers_to(it))
        };
        let roots = (0..count).filter(|it| is_root[*it] && subjects[*it].is_listed);
        let mut unsent = selected.clone();
        unsent.sort_by_key(|it| std::cmp::Reverse((!is_root[*it], *it)));
        let mut run = Self {
            roots: roots.map(|it| (it, graph.reached_by(it))).collect(),
            is_named: (0..count).map(is_named).collect(),
            results: (0..count).map(blank).collect(),
            attempts: vec![Attempt::default(); count],
            standing: revisions.standing(&vec![false; count], &vec![false; count]),
            is_unaccepted: Vec::new(),
            revisions,
            selection,
            selected,
            context,
            is_root,
            callers,
            callees,
            unsent,
            on_ready,
        };
        run.take_stock();
        run
    }

    /// Whether only root causes count, and not what they reach.
    pub fn is_brief(&self) -> bool {
        let Selection {
            only, entries, all, ..
        } = self.selection;
        only.is_empty() && entries.is_empty() && !all
    }

    /// Whether it is not known to be the same.
    pub fn may_differ(&self, subject: usize) -> bool {
        match self.results[subject].verdict {
            Some(Verdict::Same | Verdict::Added | Verdict::Removed) => false,
            // On the long way, a result that contradicts a shortcut must show.
            Some(_) if self.context.0.solver.is_solver_only() => true,
            _ => self.standing.in_doubt[subject],
        }
    }

    pub fn is_open(&self, subject: usize) -> bool {
        let verdict = self.results[subject].verdict;
        self.may_differ(subject) && matches!(verdict, None | Some(Verdict::Undecided))
    }

    pub fn is_accepted(&self, subject: usize) -> bool {
        self.is_named[subject] || self.standing.in_doubt[subject] && !self.is_unaccepted[subject]
    }

    pub fn has_witness(&self, subject: usize) -> bool {
        self.attempts[subject].start.is_some()
    }

    /// Whether its callers have the last word: its signature has changed, or it differs from a
    /// function that was only guessed to be its old self.
    pub fn is_up_to_callers(&self, subject: usize) -> bool {
        let is_guessed = || {
            let mut guessed = self.selection.guessed.iter();
            guessed.any(|it| self.revisions.subjects[subject].answers_to(it))
        };
        self.selection.only.is_empty()
            && self.selection.entries.is_empty()
            && self.may_differ(subject)
            && !self.callers[subject].is_empty()
            && (self.results[subject].verdict == Some(Verdict::Signature) || is_guessed())
    }

    /// Whether every way up from it ends at a caller that is the same, or accepted.
    fn is_contained(&self, subject: usize, above: &mut Vec<usize>) -> bool {
        if above.contains(&subject) || !self.is_up_to_callers(subject) {
            return false;
        }
        above.push(subject);
        let mut callers = self.callers[subject].iter();
        let is_contained = callers
            .all(|it| !self.may_differ(*it) || self.is_named[*it] || self.is_contained(*it, above));
        above.pop();
        is_contained
    }

    /// The root causes beneath it that are not the same.
    pub fn causes(&self, subject: usize) -> impl Iterator<Item = usize> {
        let beneath = self
            .roots
            .iter()
            .filter(move |it| it.1[subject] && it.0 != subject);
        beneath.map(|it| it.0).filter(|it| self.may_differ(*it))
    }

    /// Whether a root cause counts in its place. One in another shard does not, nor one that is contained.
    pub fn is_explained(&self, subject: usize) -> bool {
        let counts = |root: usize| {
            self.selected.binary_search(&root).is_ok() && !self.is_contained(root, &mut Vec::new())
        };
        let counts_itself = |root: usize| counts(root) && !self.is_accepted(root);
        self.is_brief()
            && !self.is_root[subject]
            && self
                .causes(subject)
                .any(|it| counts_itself(it) || counts(it) && self.is_accepted(subject))
    }

    /// Compares those of `subjects` that are open, each for at most `share` of the limit.
    pub fn execute(&mut self, subjects: &[usize], share: Duration) {
        let decided = Some(self.decided());
        let is_due = |it: &usize| self.is_open(*it) && self.attempts[*it].stuck_at != decided;
        let open: Vec<usize> = subjects.iter().copied().filter(is_due).collect();
        if !open.is_empty() {
            self.execute_all(&open, share);
        }
    }

    /// The long way: no subject is settled by its fingerprint, or by another.
    pub fn execute_every_pair(&mut self) {
        let mut paired = self.selected.clone();
        paired.retain(|it| self.revisions.one_sided(*it).is_none());
        self.execute_all(&paired, FOREVER);
    }

    fn decided(&self) -> usize {
        let is_decided =
            |it: &&Compared| matches!(it.verdict, Some(Verdict::Same | Verdict::Differs));
        self.results.iter().filter(is_decided).count()
    }

    fn execute_all(&mut self, subjects: &[usize], share: Duration) {
        let (revisions, (setting, limits, progress)) = (self.revisions, self.context);
        let (standing, decided) = (self.standing.clone(), self.decided());
        let prepare = |subject: &usize| {
            let lead = |it: &usize| Some((*it, self.attempts[*it].start.clone()?));
            let leads = self.callees[*subject]
                .iter()
                .filter_map(lead)
                .take(MAX_LEADS);
            (self.results[*subject].spent, leads.collect::<Vec<_>>())
        };
        let earlier: Vec<_> = subjects.iter().map(prepare).collect();
        let work = |at: usize, limits: &Limits| {
            let (mut limits, (spent, leads)) = (limits.clone(), &earlier[at]);
            limits.spent += *spent;
            revisions.compare(subjects[at], (&standing, leads), (setting, &limits), share)
        };
        let record = |at: usize, found: Executed| {
            let result = &mut self.results[subjects[at]];
            (result.verdict, result.diagnostics) = (Some(found.verdict), found.diagnostics);
            result.was_executed = true;
            result.spent += found.spent;
            self.attempts[subjects[at]] = Attempt {
                is_lenient: found.is_lenient,
                is_conditional: found.is_conditional,
                start: found.start,
                stuck_at: found.limit.is_none().then_some(decided),
            };
            self.send_ready();
        };
        schedule(subjects.len(), (limits, progress), work, record);
        self.take_stock();
        self.send_ready();
    }

    fn take_stock(&mut self) {
        let both = self.results.iter().zip(&self.attempts);
        let proves = |(result, attempt): (&Compared, &Attempt)| {
            result.verdict == Some(Verdict::Same) && !attempt.is_conditional
        };
        let proved: Vec<bool> = both.map(proves).collect();
        let lenient: Vec<bool> = self.attempts.iter().map(|it| it.is_lenient).collect();
        self.standing = self.revisions.standing(&proved, &lenient);
        let passed: Vec<bool> = proved
            .iter()
            .zip(&self.is_named)
            .map(|it| *it.0 || *it.1)
            .collect();
        [self.is_unaccepted, _] = self.revisions.graph.in_doubt(&passed, &lenient);
    }

    /// Hands on the first results, as far as nothing that is still to be found can change them.
    fn send_ready(&mut self) {
        while let Some(&subject) = self.unsent.last() {
            let counts =
                self.is_root[subject] || !self.is_brief() && self.selection.accepted.is_empty();
            let is_final = match self.results[subject].verdict {
                Some(Verdict::Same | Verdict::Added | Verdict::Removed) => true,
                Some(Verdict::Differs) => counts && !self.is_up_to_callers(subject),
                // Any root cause that is proved may be so but for its text, which puts its readers in doubt.
                None => !self.may_differ(subject) && self.is_beyond_change(subject),
                _ => false,
            };
            if !is_final {
                break;
            }
            self.send_next();
        }
    }

    fn is_beyond_change(&self, subject: usize) -> bool {
        !self.context.0.solver.is_solver_only() && self.roots.iter().all(|it| !it.1[subject])
    }

    fn send_next(&mut self) {
        let Some(subject) = self.unsent.pop() else {
            return;
        };
        self.settle(subject, true);
        if self.results[subject].weight == Weight::Counts {
            (self.on_ready)(&self.results[subject]);
        }
    }

    /// Gives a result its last verdict and its weight.
    fn settle(&mut self, subject: usize, is_selected: bool) {
        let is_one_sided = self.revisions.one_sided(subject).is_some();
        let may_differ = self.may_differ(subject);
        let is_felt = |entry: &usize| self.is_beneath(subject, *entry) && !self.is_accepted(*entry);
        let weight = if !may_differ && !is_one_sided {
            Weight::Counts
        } else if self.is_accepted(subject) {
            Weight::Accepted
        } else if is_one_sided {
            Weight::Counts
        } else if self.is_contained(subject, &mut Vec::new()) {
            Weight::Contained
        } else if is_selected && !self.is_explained(subject) {
            Weight::Counts
        } else if is_selected || self.selected.iter().any(is_felt) {
            Weight::Follows
        } else {
            Weight::Contained
        };
        let result = &mut self.results[subject];
        result.weight = weight;
        if !may_differ && !is_one_sided {
            (result.verdict, result.diagnostics) = (Some(Verdict::Same), Vec::new());
        } else if weight == Weight::Counts || weight == Weight::Contained && self.is_root[subject] {
            result.verdict.get_or_insert(Verdict::Undecided);
        } else if !self.is_root[subject] {
            result.verdict = result.verdict.filter(|it| *it != Verdict::Undecided);
        }
    }

    /// Whether `caller` uses `subject` by way of subjects that may all differ.
    fn is_beneath(&self, subject: usize, caller: usize) -> bool {
        self.may_differ(caller) && self.depths(&[caller])[subject].is_some()
    }

    /// For each subject that may differ, the fewest calls from one of `tops` to it by way of others
    /// that may. No way leads through one that is accepted.
    pub fn depths(&self, tops: &[usize]) -> Vec<Option<usize>> {
        let mut depths = vec![None; self.results.len()];
        let mut pending: std::collections::VecDeque<_> = tops.iter().map(|it| (*it, 0)).collect();
        while let Some((subject, depth)) = pending.pop_front() {
            if depths[subject].is_none() && self.may_differ(subject) && !self.is_accepted(subject) {
                depths[subject] = Some(depth);
                pending.extend(self.callees[subject].iter().map(|it| (*it, depth + 1)));
            }
        }
        depths
    }

    pub fn finish(mut self) -> Vec<Compared> {
        while !self.unsent.is_empty() {
            self.send_next();
        }
        let (subjects, count) = (&self.revisions.subjects, self.results.len());
        let is_selected = |run: &Self, it: usize| run.selected.binary_search(&it).is_ok();
        let shows_all = !self.selection.entries.is_empty() && self.selection.shard.is_none();
        let mut shown: Vec<usize> = (0..count).collect();
        shown.retain(|it| is_selected(&self, *it) || shows_all && subjects[*it].is_listed);
        for &subject in &shown {
            if !is_selected(&self, subject) {
                self.settle(subject, false);
            }
            if !self.may_differ(subject) {
                continue;
            }
            match self.roots.iter().find(|it| it.0 == subject) {
                Some((_, reached)) => {
                    let is_above = |it: &usize| {
                        reached[*it]
                            && *it != subject
                            && self.may_differ(*it)
                            && subjects[*it].is_listed
                    };
                    self.results[subject].reaches = (0..count).filter(is_above).collect();
                }
                None => self.results[subject].causes = self.causes(subject).collect(),
            }
        }
        self.results
            .retain(|it| shown.binary_search(&it.subject).is_ok());
        self.results
    }
}
