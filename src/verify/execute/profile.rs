//! Samples of where execution spends its steps, and of what its branches depend on.

use crate::refine::env::FunctionId;
use crate::verify::symbolic::{Id, Origin, Terms};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// How many branches are kept, and how many terms of each are searched for inputs.
const MAX_BRANCHES: usize = 256;
const MAX_SEARCHED: usize = 2000;

#[derive(Default)]
pub struct Profile {
    samples: u32,
    /// For each function: how many samples it was running in, and the last of them.
    running: IndexMap<FunctionId, (u32, u32), FxBuildHasher>,
    branches: usize,
    tests: Vec<Id>,
}

impl Profile {
    /// `stack` has the outermost function first.
    pub fn sample(&mut self, stack: impl Iterator<Item = FunctionId>) {
        self.samples += 1;
        for function in stack {
            let (count, last) = self.running.entry(function).or_default();
            *count += u32::from(std::mem::replace(last, self.samples) != self.samples);
        }
    }

    /// Both arms of a branch on `test` have run.
    pub fn branch(&mut self, test: Id) {
        self.branches += 1;
        let stride = (self.branches.div_ceil(MAX_BRANCHES)).next_power_of_two();
        if self.tests.len() < MAX_BRANCHES {
            self.tests.push(test);
        } else if self.branches.is_multiple_of(stride) {
            self.tests[(self.branches / stride * 2 + 1) % MAX_BRANCHES] = test;
        }
    }

    /// The functions that were running half of the time, callers first, with their percentages.
    pub fn busiest(&self) -> Vec<(FunctionId, u32)> {
        let share = |count: u32| (u64::from(count) * 100 / u64::from(self.samples)) as u32;
        let all = self.running.iter().map(|(id, it)| (*id, share(it.0)));
        let mut busy: Vec<_> = all.filter(|it| it.1 >= 50).collect();
        busy.sort_by_key(|it| std::cmp::Reverse(it.1));
        busy
    }

    /// The arguments, registers and settings that branches depend on, the commonest first.
    pub fn influences(&self, terms: &Terms) -> Vec<String> {
        let mut counts: IndexMap<&Origin, usize> = IndexMap::new();
        for test in &self.tests {
            let (mut seen, mut names) = (IndexSet::from([*test]), IndexSet::new());
            for at in 0..MAX_SEARCHED {
                let Some(&id) = seen.get_index(at) else { break };
                seen.extend(terms.as_apply(id).into_iter().flat_map(|it| it.1));
                names.extend(
                    terms
                        .key(id)
                        .map(|it| &it.origin)
                        .filter(|it| it.is_lasting() && !matches!(it, Origin::Byte(..))),
                );
            }
            (names.into_iter()).for_each(|it| *counts.entry(it).or_default() += 1);
        }
        counts.sort_by(|_, a, _, b| b.cmp(a));
        counts.into_keys().map(ToString::to_string).collect()
    }
}
