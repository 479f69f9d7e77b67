//! A record of a run on constants, to find where two revisions part.

use super::Machine;
use crate::source::{Sources, Span, Symbol};
use crate::verify::pairing::Speller;
use crate::verify::value::Value;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::ops::Range;

const MAX_STEPS: usize = 1 << 18;

#[derive(Default)]
pub struct Trail {
    /// Otherwise it holds only the effects.
    has_steps: bool,
    /// Each statement as it ends, with a hash of its value.
    steps: Vec<(Span, u64)>,
    /// In the order that they end.
    calls: Vec<Called>,
    /// A hash of the writes to registers so far.
    writes: u64,
    /// The calls of external functions that have effects: as compared, and as shown.
    pub effects: Vec<(String, String)>,
}

struct Called {
    /// The function, and hashes of its arguments and of the writes before it.
    start: (Symbol, u64, u64),
    /// Hashes of its result, if it has one, and of the writes after it.
    end: (Option<u64>, u64),
    steps: Range<usize>,
}

impl Trail {
    pub fn new(has_steps: bool) -> Self {
        Self {
            has_steps,
            ..Self::default()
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

impl Machine<'_> {
    fn trail(&mut self) -> Option<&mut Trail> {
        (self.twin.as_mut()?.trail.as_mut()).filter(|it| it.has_steps && it.steps.len() < MAX_STEPS)
    }

    fn hash_of(&self, values: &[Value]) -> u64 {
        let mut speller = Speller {
            terms: &self.terms,
            spec: self.spec,
            resolve: &|id| id,
            pieces: Vec::new(),
        };
        values.iter().for_each(|it| speller.value(it));
        FxBuildHasher.hash_one(speller.pieces)
    }

    #[inline]
    pub(super) fn trace_step(&mut self, span: Span, value: &Value) {
        if self.trail().is_some() {
            let hash = self.hash_of(std::slice::from_ref(value));
            self.trail()
                .into_iter()
                .for_each(|it| it.steps.push((span, hash ^ it.writes)));
        }
    }

    pub(super) fn trace_write(&mut self, register: Symbol, value: &Value) {
        if self.trail().is_some() {
            let hash = self.hash_of(std::slice::from_ref(value));
            (self.trail().into_iter())
                .for_each(|it| it.writes = FxBuildHasher.hash_one((it.writes, register, hash)));
        }
    }

    #[inline]
    pub(super) fn trace_call(
        &mut self,
        name: Symbol,
        arguments: &[Value],
        run: impl FnOnce(&mut Self) -> super::Run<Value>,
    ) -> super::Run<Value> {
        let Some((first, writes)) = self.trail().map(|it| (it.steps.len(), it.writes)) else {
            return run(self);
        };
        let (start, outcome) = ((name, self.hash_of(arguments), writes), run(self));
        let result = outcome
            .as_ref()
            .ok()
            .map(|it| self.hash_of(std::slice::from_ref(it)));
        if let Some(trail) = self.trail() {
            let (end, steps) = ((result, trail.writes), first..trail.steps.len());
            trail.calls.push(Called { start, end, steps });
        }
        outcome
    }
}
