//! Sharing the work of equal calls, such as the checks that each step of a translation repeats.
//!
//! A call's result is kept if it left no trace. It serves again while the state that the call
//! read, and what it relied on of its path, are still the same.

use super::Executor;
use super::event::Run;
use super::state::State;
use crate::refine::env::FunctionId;
use crate::verify::symbolic::{Id, Mark, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A call of fewer steps is cheaper to run than to look up.
const MIN_STEPS: u64 = 24;
const MAX_RELIED_ON: usize = 32;
const MAX_KEPT: usize = 1 << 14;

#[derive(Default)]
pub struct Memo {
    results: FxHashMap<FunctionId, FxHashMap<Vec<Value>, Kept>>,
    /// Counts the reads of registers and memory.
    pub state_reads: u64,
}

struct Kept {
    value: Value,
    /// `None` if it read no register and no memory.
    state: Option<State>,
    /// A host may treat the same call otherwise in another world.
    world: Option<Id>,
    relied_on: SmallVec<[Mark; 4]>,
}

fn is_small(value: &Value) -> bool {
    match value {
        Value::Vector(_) | Value::List(_) => false,
        Value::Tuple(parts) | Value::Struct(_, parts) => parts.iter().all(is_small),
        Value::Union(cases) => cases.len() <= 16 && cases.iter().all(|it| is_small(&it.2)),
        _ => true,
    }
}

impl Executor<'_> {
    /// `run`, which calls `function`, or what it gave before.
    pub(super) fn memoised(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        run: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let results = self.memo.results.get(&function);
        let kept = results.filter(|_| arguments.iter().all(is_small));
        if let Some(kept) = kept.and_then(|it| it.get(arguments))
            && kept.world == self.path.world
            && kept.state.as_ref().is_none_or(|it| it.is(&self.state))
            && (kept.relied_on.iter()).all(|it| self.path.knowledge.still_has(*it))
        {
            self.memo.state_reads += u64::from(kept.state.is_some());
            self.path.knowledge.used.extend(&kept.relied_on);
            return Ok(kept.value.clone());
        }
        let counts = |it: &Self| {
            (
                it.path.record.events.len(),
                it.frames.throws.len(),
                it.path.record.novelties,
                it.path.world,
            )
        };
        let (before, reads, steps) = (counts(self), self.memo.state_reads, self.path.steps);
        let (depth, state) = (
            self.path.knowledge.depth(),
            State {
                variables: Vec::new(),
                registers: self.state.registers.clone(),
                memory: self.state.memory.clone(),
                world: None,
            },
        );
        let outer = std::mem::take(&mut self.path.knowledge.used);
        let outcome = run(self);
        let mut relied_on = std::mem::replace(&mut self.path.knowledge.used, outer);
        relied_on.retain(|it| it.depth < depth);
        relied_on.sort_unstable();
        relied_on.dedup();
        self.path.knowledge.used.extend(&relied_on);
        let value = outcome?;
        if self.path.steps - steps >= MIN_STEPS
            && counts(self) == before
            && state.is(&self.state)
            && relied_on.len() <= MAX_RELIED_ON
            && arguments.iter().all(is_small)
        {
            let results = self.memo.results.entry(function).or_default();
            if results.len() >= MAX_KEPT {
                results.clear();
            }
            let kept = Kept {
                value: value.clone(),
                state: Some(state).filter(|_| self.memo.state_reads != reads),
                world: self.path.world,
                relied_on: relied_on.into(),
            };
            results.insert(arguments.to_vec(), kept);
        }
        Ok(value)
    }
}
