//! Skipping the calls that a running program repeats, such as decoding a word or checking an address.
//!
//! A call that changed nothing is kept with the registers and bytes that it read. While those have
//! the same values, the same arguments give the same result, as with the verifying traces of a build
//! system. A function that seldom gains by this is left alone.

use super::Executor;
use super::event::Run;
use crate::refine::env::FunctionId;
use crate::source::Symbol;
use crate::verify::symbolic::{Space, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What looking a call up and keeping it cost, in steps.
const LOOKUP_COST: i64 = 3;
const KEEPING_COST: i64 = 12;
/// A call of fewer steps is not kept.
const MIN_STEPS: u64 = 12;
/// The steps that a function may lose before it is left alone, at first and at most.
const FIRST_CREDIT: i64 = 1 << 11;
const MAX_CREDIT: i64 = 1 << 16;
/// For how many calls it is then left alone. It doubles each time.
const FIRST_PAUSE: u64 = 1 << 11;

const MAX_ARGUMENT_LEAVES: usize = 64;
const MAX_READS: usize = 64;
const MAX_LOG: usize = 4096;
const MAX_LEAVES: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Register(Symbol),
    Byte(Space, u64),
}

#[derive(Default)]
pub struct Recall {
    is_on: bool,
    /// By function.
    calls: Vec<Calls>,
    /// What has been read since the last change.
    log: Vec<Place>,
    changes: u64,
    /// The tests of patterns so far. They are no steps, and yet a long list of clauses is little else.
    pub tests: u64,
    /// Of all that is kept.
    leaves: usize,
}

#[derive(Default)]
struct Calls {
    kept: FxHashMap<Box<[Value]>, Kept>,
    leaves: usize,
    /// The steps lost, less those gained.
    debt: i64,
    pause_left: u64,
    pauses: u32,
}

struct Kept {
    value: Value,
    steps: u64,
    /// A place that has not been written is `Absent`.
    reads: Box<[(Place, Value)]>,
}

impl Recall {
    pub fn new(functions: usize) -> Self {
        Self {
            is_on: true,
            calls: (0..functions).map(|_| Calls::default()).collect(),
            ..Self::default()
        }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    #[inline]
    pub fn note_read(&mut self, place: Place) {
        if self.is_on {
            self.log.push(place);
            if self.log.len() > MAX_LOG {
                self.note_change();
            }
        }
    }

    /// None of the running calls can be kept now.
    #[inline]
    pub fn note_change(&mut self) {
        self.changes += 1;
        self.log.clear();
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let all = self.calls.iter().flat_map(|it| &it.kept);
        all.flat_map(|(arguments, kept)| {
            let read = kept.reads.iter().map(|it| &it.1);
            arguments.iter().chain([&kept.value]).chain(read)
        })
    }

    fn forget(&mut self, function: usize) {
        let calls = &mut self.calls[function];
        calls.kept = FxHashMap::default();
        self.leaves -= std::mem::take(&mut calls.leaves);
    }

    fn charge(&mut self, function: usize, steps: i64) {
        let calls = &mut self.calls[function];
        calls.debt = (calls.debt + steps).max(FIRST_CREDIT - MAX_CREDIT);
        if calls.debt > FIRST_CREDIT {
            (calls.debt, calls.pause_left) = (0, FIRST_PAUSE << calls.pauses.min(32));
            calls.pauses += 1;
            self.forget(function);
        }
    }
}

impl Executor<'_> {
    /// `run`, which calls `function`, or what it gave before.
    #[inline]
    pub(super) fn recalled(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        run: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let at = function.index();
        let calls = &mut self.recall.calls[at];
        if calls.pause_left > 0 {
            calls.pause_left -= 1;
            return run(self);
        }
        if !calls.kept.is_empty()
            && let Some(value) = self.look_up(at, arguments)
        {
            return Ok(value);
        }
        let (changes, first_read) = (self.recall.changes, self.recall.log.len());
        let start = self.path.steps + self.recall.tests;
        let value = run(self)?;
        let steps = self.path.steps + self.recall.tests - start;
        if steps >= MIN_STEPS && changes == self.recall.changes {
            self.keep(at, arguments, &value, steps, first_read);
        }
        Ok(value)
    }

    fn look_up(&mut self, function: usize, arguments: &[Value]) -> Option<Value> {
        let mut found = None;
        if is_small(arguments)
            && let Some(kept) = self.recall.calls[function].kept.get(arguments)
            && kept.reads.iter().all(|(place, old)| match place {
                Place::Register(name) => {
                    self.state.registers.get(name).unwrap_or(&Value::Absent) == old
                }
                Place::Byte(..) => self.now_at(*place) == *old,
            })
        {
            found = Some((kept.value.clone(), kept.steps));
            self.recall.log.extend(kept.reads.iter().map(|it| it.0));
        }
        if self.recall.log.len() > MAX_LOG {
            self.recall.note_change();
        }
        let gained = found.as_ref().map_or(0, |it| it.1);
        self.recall.charge(function, LOOKUP_COST - gained as i64);
        found.map(|it| it.0)
    }

    fn now_at(&self, place: Place) -> Value {
        match place {
            Place::Register(name) => {
                let written = self.state.registers.get(&name);
                written.cloned().unwrap_or(Value::Absent)
            }
            Place::Byte(space, address) => {
                let written = self.state.memory.written_at(space, address);
                written.map_or(Value::Absent, Value::Int)
            }
        }
    }

    /// Nothing has changed since the call began, so what it read is still there.
    fn keep(&mut self, at: usize, arguments: &[Value], value: &Value, steps: u64, first: usize) {
        let mut places = SmallVec::<[Place; MAX_READS]>::new();
        for place in &self.recall.log[first..] {
            if !places.contains(place) {
                if places.len() == MAX_READS {
                    return self.recall.note_change();
                }
                places.push(*place);
            }
        }
        self.recall.log.truncate(first);
        self.recall.log.extend(&places);
        if !is_small(arguments) {
            return;
        }
        let reads: Box<[_]> = places.iter().map(|it| (*it, self.now_at(*it))).collect();
        let held = reads.iter().map(|it| &it.1).chain(arguments).chain([value]);
        let leaves = held.fold(4, |all: usize, it| all.saturating_add(it.leaves()));
        let recall = &mut self.recall;
        if leaves <= MAX_LEAVES / 256 {
            if recall.leaves + leaves > MAX_LEAVES {
                let largest = (0..recall.calls.len()).max_by_key(|it| recall.calls[*it].leaves);
                recall.forget(largest.unwrap_or(at));
            }
            let kept = Kept {
                value: value.clone(),
                steps,
                reads,
            };
            recall.calls[at].kept.insert(arguments.into(), kept);
            recall.calls[at].leaves += leaves;
            recall.leaves += leaves;
        }
        recall.charge(at, KEEPING_COST);
    }
}

fn is_small(arguments: &[Value]) -> bool {
    arguments
        .iter()
        .all(|it| it.leaves() <= MAX_ARGUMENT_LEAVES)
}
