//! A record of a run on constants, to find where two revisions part.

use super::edits::Edits;
use crate::source::{Sources, Span, Symbol};
use crate::verify::symbolic::Value;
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
    pub instructions: Instructions,
}

/// Finds the first instruction that a run executes, and the word that it was decoded from.
#[derive(Default)]
pub struct Instructions {
    /// For each open call, its last argument if that is a bitvector.
    open: Vec<Option<Value>>,
    /// The calls that have made a constructor from a bitvector.
    decoded: Vec<(Value, Value)>,
    pub first: Option<(Value, Option<Value>)>,
}

impl Instructions {
    pub fn enter(&mut self, arguments: &[Value], executes: bool) {
        if let (None, true, [instruction, ..]) = (&self.first, executes, arguments) {
            let mut decoded = self.decoded.iter().rev();
            let word = decoded.find(|it| it.1.any(&|part| part == instruction));
            self.first = Some((instruction.clone(), word.map(|it| it.0.clone())));
        }
        self.open.push(
            arguments
                .last()
                .filter(|it| matches!(it, Value::Bits(_)))
                .cloned(),
        );
    }

    pub fn leave(&mut self, result: Option<&Value>) {
        if let (Some(Some(word)), Some(result @ Value::Union(_)), None) =
            (self.open.pop(), result, &self.first)
        {
            self.decoded.push((word, result.clone()));
        }
    }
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

    /// Where the runs part. A step that is not on an edited line gives way to the next that is,
    /// or else to the last.
    pub fn blame(trails: [&Trail; 2], edits: &Edits<'_>, sources: &Sources) -> [Option<Span>; 2] {
        let parting = Self::parting(trails, sources);
        [0, 1].map(|side| {
            let steps = &trails[side].steps;
            let at = parting[side].map_or(steps.len(), |it| it.min(steps.len()));
            let mut nearest = steps[at..].iter().chain(steps[..at].iter().rev());
            let edited = nearest.find(|it| edits.has(it.0, sources));
            edited.or(steps.get(at)).map(|it| it.0)
        })
    }

    /// The first steps that differ, inside the innermost call that starts alike and ends otherwise.
    fn parting([old, new]: [&Trail; 2], sources: &Sources) -> [Option<usize>; 2] {
        let partners: FxHashMap<_, _> = new.calls.iter().rev().map(|it| (it.start, it)).collect();
        let trails = [old, new];
        let users_steps = |side: usize, range: Range<usize>| {
            range.filter(move |it| !sources.file(trails[side].steps[*it].0.file).is_library)
        };
        let differing = old.calls.iter().filter_map(|call| {
            let partner = partners.get(&call.start).filter(|it| it.end != call.end)?;
            Some([call.steps.clone(), partner.steps.clone()])
        });
        let mut stretches = differing.chain([trails.map(|it| 0..it.steps.len())]);
        let stretch = stretches.find(|it| users_steps(1, it[1].clone()).next().is_some());
        let [before, now] = stretch.unwrap_or_default();
        let (mut before, mut now) = (users_steps(0, before), users_steps(1, now));
        let words = |span: Span| sources.text(span).split_whitespace().collect::<String>();
        let mut first = None;
        loop {
            let pair = [before.next(), now.next()];
            let [Some(a), Some(b)] = pair else {
                return first.unwrap_or(pair);
            };
            let (a, b) = (old.steps[a], new.steps[b]);
            if a.1 != b.1 {
                return pair;
            }
            // Other words for the same value are the place only if no values differ.
            if words(a.0) != words(b.0) {
                first.get_or_insert(pair);
            }
        }
    }
}
