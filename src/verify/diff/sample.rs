//! Looking for a difference by running both revisions on constants. It finds what is common in
//! code that is too large to solve. A start that takes a new number of steps has found a new path,
//! so later starts are varied from it.

use super::compare::Comparison;
use super::host::Method;
use super::witness::{self, Witness};
use crate::verify::budget::Budget;
use crate::verify::inquiry::Constants;
use crate::verify::site::stable_hash;
use crate::verify::symbolic::{Inputs, Key, TRUE};
use indexmap::IndexMap;
use std::time::Duration;

/// How long one run may take.
const RUN_LIMIT: Duration = Duration::from_millis(60);
const MAX_RUNS: u64 = 20_000;
/// How many more runs look for a difference on which neither revision fails.
const MORE_RUNS: u64 = 300;
/// The work that it takes to set a run up.
const SETTING_UP: u64 = 2_000;

pub fn search(comparison: &Comparison<'_, '_>, budget: &Budget) -> Option<Witness> {
    let (mut failing, mut last) = (None, MAX_RUNS);
    let mut paths: IndexMap<u64, Inputs> = IndexMap::new();
    for seed in 0..MAX_RUNS {
        if budget.is_spent() || seed > last {
            break;
        }
        let earlier = paths
            .get_index(stable_hash(seed) as usize % paths.len().max(1))
            .filter(|_| seed % 4 != 0);
        let mut start = earlier.map(|it| it.1.clone()).unwrap_or_default();
        let odds = [4, 8, 16][seed as usize % 3];
        start.retain(|name, _| !stable_hash((seed, name.to_string())).is_multiple_of(odds));
        let Some((found, steps, inputs)) = run(comparison, start, Some(seed), budget) else {
            continue;
        };
        match found {
            Found::Difference => {
                return witness::replay(comparison, shrink(comparison, inputs, found, budget)).ok();
            }
            Found::Failure if failing.is_none() => {
                (failing, last) = (Some(inputs.clone()), seed + MORE_RUNS)
            }
            _ => {}
        }
        paths.insert(steps, inputs);
    }
    witness::replay(
        comparison,
        shrink(comparison, failing?, Found::Failure, budget),
    )
    .ok()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Found {
    Nothing,
    /// They differ, and one of them fails or throws.
    Failure,
    Difference,
}

/// How the revisions differ, after how many steps, and on what. `None` if that is not known.
fn run(
    comparison: &Comparison<'_, '_>,
    mut start: Inputs,
    seed: Option<u64>,
    budget: &Budget,
) -> Option<(Found, u64, Inputs)> {
    start.extend(comparison.fixed());
    let (source, span) = (Constants::new(start, seed), comparison.subject.name.span);
    let mut twin = comparison.twin(
        || source.path(budget.part(RUN_LIMIT), span),
        Method::default(),
    );
    let found = comparison
        .run(&mut twin, |_, _| ())
        .and_then(|it| comparison.differences(&mut twin, &it));
    budget.spend(SETTING_UP);
    let differences = found.ok().filter(|_| witness::is_sound(twin.path()))?;
    let found = match differences.returns {
        _ if differences.ways.iter().all(|it| it.1 != TRUE) => Found::Nothing,
        [TRUE, TRUE] => Found::Difference,
        _ => Found::Failure,
    };
    Some((found, twin.path().steps, source.given.take()))
}

/// Leaves out the inputs that the difference does not need, half of them at a time.
fn shrink(
    comparison: &Comparison<'_, '_>,
    mut inputs: Inputs,
    wanted: Found,
    budget: &Budget,
) -> Inputs {
    let mut names: Vec<Key> = inputs.keys().cloned().collect();
    names.sort_by_cached_key(ToString::to_string);
    let mut pending = vec![&names[..]];
    while let Some(group) = pending.pop().filter(|_| !budget.is_spent()) {
        let mut fewer = inputs.clone();
        group.iter().for_each(|it| drop(fewer.remove(it)));
        match run(comparison, fewer.clone(), None, budget) {
            Some((found, ..)) if found == wanted => inputs = fewer,
            _ if group.len() > 1 => pending.extend(group.chunks(group.len().div_ceil(2))),
            _ => {}
        }
    }
    inputs
}
