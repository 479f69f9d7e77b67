//! Which subjects are executed, in what order, and for how long. Every one that is needed gets a
//! short try before any gets a long one.

use super::run::Run;
use crate::verify::FOREVER;
use std::time::Duration;

const FIRST_TRY: Duration = Duration::from_secs(3);
const SECOND_TRY: Duration = Duration::from_secs(15);
/// Of the subjects that only use what has changed: how many are compared unasked, and for how long.
const MAX_GLANCES: usize = 24;
const GLANCE: Duration = Duration::from_millis(400);
/// How many subjects are tried together on the way to an entry.
const BATCH: usize = 4;

/// Compares the root causes from the bottom up, and then what they do not explain.
pub fn from_roots(run: &mut Run<'_, '_>) {
    let selected = run.selected.clone();
    if !run.is_brief() {
        run.execute(&selected, FIRST_TRY);
    }
    let mut roots = run.roots.clone();
    roots.retain(|(_, reached)| selected.iter().any(|it| reached[*it] && run.is_open(*it)));
    let mut waves = waves(&roots);
    for share in [FIRST_TRY, FOREVER] {
        for wave in &mut waves {
            run.execute(wave, share);
            wave.retain(|it| selected.binary_search(it).is_ok() && !run.is_named[*it]);
        }
        until_none_is_new(run, share, |run, it| {
            run.callees[it]
                .iter()
                .any(|it| run.is_up_to_callers(*it) && !run.is_named[*it])
        });
    }
    // One that is the same but for its text puts in doubt those that may read that.
    until_none_is_new(run, FOREVER, |run, it| {
        let is_due = !run.is_root[it] || !run.results[it].was_executed;
        is_due
            && selected.binary_search(&it).is_ok()
            && !run.is_explained(it)
            && !run.is_accepted(it)
    });
    glance(run, &selected, GLANCE);
}

/// Executes each open subject that `is_wanted` once, also if only the others make it so.
fn until_none_is_new(
    run: &mut Run<'_, '_>,
    share: Duration,
    is_wanted: impl Fn(&Run<'_, '_>, usize) -> bool,
) {
    let mut left: Vec<usize> = (0..run.results.len()).collect();
    loop {
        let wanted: Vec<usize>;
        (wanted, left) = left
            .iter()
            .partition(|it| run.is_open(**it) && is_wanted(run, **it));
        if wanted.is_empty() {
            return;
        }
        run.execute(&wanted, share);
    }
}

fn glance(run: &mut Run<'_, '_>, subjects: &[usize], share: Duration) {
    let mut untried = subjects.to_vec();
    untried.retain(|it| run.is_open(*it) && !run.results[*it].was_executed);
    if untried.len() <= MAX_GLANCES {
        run.execute(&untried, share);
    }
}

/// Works upward until each entry is decided. A difference is carried up by the shortest way, and
/// otherwise callees go before their callers, since one that is the same may settle them all.
pub fn to_entries(run: &mut Run<'_, '_>) {
    let count = run.results.len();
    for share in [FIRST_TRY, SECOND_TRY, FOREVER] {
        // For each subject that has been tried, how many of its callees had witnesses then.
        let mut tried: Vec<Option<usize>> = vec![None; count];
        loop {
            let mut entries = run.selected.clone();
            entries.retain(|it| run.is_open(*it));
            let depths = run.depths(&entries);
            let leads = |it: usize| {
                let callees = run.callees[it].iter();
                callees
                    .filter(|it| run.has_witness(**it) && depths[**it].is_some())
                    .count()
            };
            let is_due = |it: &usize| {
                depths[*it].is_some()
                    && run.is_open(*it)
                    && tried[*it].is_none_or(|then| then == 0 && leads(*it) > 0)
            };
            let mut due: Vec<usize> = (0..count).filter(is_due).collect();
            let waits = |it: usize| run.callees[it].iter().any(is_due);
            let rank = |it: &usize| match (leads(*it), depths[*it].unwrap_or(0)) {
                (1.., depth) => (0, depth),
                _ if !waits(*it) => (1, 0),
                (_, depth) => (2, count - depth),
            };
            let Some(best) = due.iter().map(rank).min() else {
                break;
            };
            due.retain(|it| rank(it) == best);
            due.truncate(BATCH);
            let leads: Vec<usize> = due.iter().map(|it| leads(*it)).collect();
            due.iter()
                .zip(leads)
                .for_each(|(it, leads)| tried[*it] = Some(leads));
            run.execute(
                &due,
                if best.0 == 0 {
                    share.max(SECOND_TRY)
                } else {
                    share
                },
            );
        }
    }
    let depths = run.depths(&run.selected);
    let executes = run.revisions.executes();
    let (mut roots, mut instructions) = (Vec::new(), Vec::new());
    for subject in (0..count).filter(|it| depths[*it].is_some()) {
        if run.is_root[subject] {
            roots.push(subject);
        } else if Some(run.revisions.subjects[subject].whole[0]) == executes {
            instructions.push(subject);
        }
    }
    glance(run, &roots, FIRST_TRY);
    glance(run, &instructions, FIRST_TRY / 2);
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
