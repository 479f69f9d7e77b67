//! A record of a run on constants, to find where two revisions part.

use crate::source::{Sources, Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::ops::Range;

const MAX_STEPS: usize = 1 << 18;

#[derive(Default)]
pub struct Trail {
    /// Each statement as it ends, with a hash of its value.
    steps: Vec<(Span, u64)>,
    /// In the order that they end.
    calls: Vec<Called>,
    /// The calls that have not ended, each with its start and its first step.
    open: Vec<((Symbol, u64, u64), usize)>,
    /// A hash of the writes to registers so far.
    writes: u64,
}

struct Called {
    /// The function, and hashes of its arguments and of the writes before it.
    start: (Symbol, u64, u64),
    /// Hashes of its result, if it has one, and of the writes after it.
    end: (Option<u64>, u64),
    steps: Range<usize>,
}

impl Trail {
    pub fn is_full(&self) -> bool {
        self.steps.len() >= MAX_STEPS
    }

    /// This and the next three take hashes of values.
    pub fn step(&mut self, span: Span, value: u64) {
        self.steps.push((span, value ^ self.writes));
    }

    pub fn write(&mut self, register: Symbol, value: u64) {
        self.writes = FxBuildHasher.hash_one((self.writes, register, value));
    }

    pub fn enter(&mut self, function: Symbol, arguments: u64) {
        self.open
            .push(((function, arguments, self.writes), self.steps.len()));
    }

    pub fn leave(&mut self, result: Option<u64>) {
        if let Some((start, first)) = self.open.pop() {
            self.calls.push(Called {
                start,
                end: (result, self.writes),
                steps: first..self.steps.len(),
            });
        }
    }

    /// The first steps that differ, inside the innermost call that starts alike and ends otherwise.
    pub fn parting([old, new]: [&Trail; 2], sources: &Sources) -> [Option<Span>; 2] {
        let partners: FxHashMap<_, _> = new.calls.iter().rev().map(|it| (it.start, it)).collect();
        let is_users = |it: &&(Span, u64)| !sources.file(it.0.file).is_library;
        let differing = old.calls.iter().filter_map(|call| {
            let partner = partners.get(&call.start).filter(|it| it.end != call.end)?;
            Some([
                &old.steps[call.steps.clone()],
                &new.steps[partner.steps.clone()],
            ])
        });
        let mut stretches = differing.chain([[&old.steps[..], &new.steps[..]]]);
        let stretch = stretches.find(|it| it[1].iter().any(|it| is_users(&it)));
        let [mut old, mut new] = stretch
            .unwrap_or_default()
            .map(|it| it.iter().filter(is_users));
        let words = |step: &(Span, u64)| {
            (
                step.1,
                sources.text(step.0).split_whitespace().collect::<String>(),
            )
        };
        let mut first = None;
        loop {
            let pair = [old.next(), new.next()];
            let spans = pair.map(|it| it.map(|it| it.0));
            // Other words for the same value are the place only if no values differ.
            match pair {
                [Some(a), Some(b)] if words(a) == words(b) => {}
                [Some(a), Some(b)] if a.1 == b.1 => drop(first.get_or_insert(spans)),
                [Some(_), Some(_)] => return spans,
                _ => return first.unwrap_or(spans),
            }
        }
    }
}
