//! What the executor asks Z3 as it runs: whether a path can be taken, and whether a fault that it
//! has already met can happen. One such fault ends a proof, however much is left to execute.

use super::{EventKind, Machine, Run, Stop};
use crate::verify::query::{self, Answer};
use crate::verify::term::{self, FALSE, Id, Inputs, TRUE};
use std::time::Duration;

/// How long Z3 may take to show that a branch need not be followed.
const PRUNING_LIMIT: Duration = Duration::from_secs(1);
/// How long it may look for an early refutation.
const PROBING_LIMIT: Duration = Duration::from_secs(3);
/// After how many steps that is first done. Each later stretch is four times as long.
const FIRST_PROBE: u64 = 1 << 16;

/// Faults of more terms than this are asked about in batches.
const MAX_LIGHT: usize = 3000;
const FIRST_BATCH: usize = 8;
/// How many models it may give that misread memory.
const MAX_MODELS: usize = 4;

/// The search for an early refutation.
#[derive(Clone, Copy)]
pub struct Probe {
    next_step: u64,
    /// The events before this one have been asked about.
    next_event: usize,
}

impl Probe {
    pub const FIRST: Probe = Probe {
        next_step: FIRST_PROBE,
        next_event: 0,
    };
}

impl Machine<'_> {
    /// False only if Z3 shows that `test` cannot hold on this path.
    pub(super) fn may_hold(&mut self, test: Id) -> Run<bool> {
        if !self.may_ever_hold(test)? {
            return Ok(false);
        }
        self.traces.novelties += 1;
        let path = self.path_from(0);
        // The path alone settles all that is left of it.
        if !self.may_ever_hold(path)? {
            return Err(Stop::Gone);
        }
        let here = self.terms.and(path, test);
        self.may_ever_hold(here)
    }

    /// The same for any path, which is a much smaller question and often enough.
    pub(super) fn may_ever_hold(&mut self, test: Id) -> Run<bool> {
        if let Some(&known) = self.possible.get(&test).or((test == TRUE).then_some(&true)) {
            return Ok(known);
        }
        // Each of these questions may cost as much as a stretch of steps.
        self.probe(self.steps + FIRST_PROBE * (1 + self.possible.len() as u64))?;
        let is_possible = !matches!(self.ask(test, PRUNING_LIMIT), Answer::Impossible);
        Ok(*self.possible.entry(test).or_insert(is_possible))
    }

    fn ask(&mut self, condition: Id, limit: Duration) -> Answer {
        let (assertions, terms) = (
            [&self.assumptions[..], &[condition]].concat(),
            &mut self.terms,
        );
        (self.budget).within(limit, |part| query::ask(terms, &assertions, part).answer)
    }

    /// Looks for inputs that reach a fault, if that is due after so many steps.
    pub(super) fn probe(&mut self, steps: u64) -> Run<()> {
        // What goes wrong in an inner attempt happens only where its value is used.
        let Some(probe) =
            (self.probe.as_mut()).filter(|it| steps >= it.next_step && self.attempts == 1)
        else {
            return Ok(());
        };
        let first = std::mem::replace(&mut probe.next_event, self.events.len());
        probe.next_step = steps.saturating_mul(4);
        let is_fault = |at: &usize| matches!(self.events[*at].kind, EventKind::Fault(_));
        let faults: Vec<usize> = (first..self.events.len()).filter(is_fault).collect();
        // The earliest have the least behind them, so they are asked about first and apart.
        let (mut rest, mut count) = (&faults[..], FIRST_BATCH);
        if self.are_light(&faults) {
            count = faults.len();
        }
        while !rest.is_empty() {
            let (batch, later) = rest.split_at(count.min(rest.len()));
            if !self.rules_out(batch)? {
                break;
            }
            batch.iter().for_each(|it| self.events[*it].when = FALSE);
            (rest, count) = (later, 4 * count);
        }
        Ok(())
    }

    /// Before one question about the whole run, unless its faults make a small one.
    pub fn probe_last(&mut self) -> Run<()> {
        let is_fault = |at: &usize| matches!(self.events[*at].kind, EventKind::Fault(_));
        let faults: Vec<usize> = (0..self.events.len()).filter(is_fault).collect();
        match self.are_light(&faults) {
            true => Ok(()),
            false => self.probe(u64::MAX),
        }
    }

    fn are_light(&self, events: &[usize]) -> bool {
        let conditions: Vec<Id> = events.iter().map(|it| self.events[*it].when).collect();
        self.terms.reachable(&conditions).len() <= MAX_LIGHT
    }

    /// Completes a model for a run on constants. If it reads one byte or makes one call in two
    /// ways, gives `false`, and the next model will not.
    pub fn settle(&mut self, model: &mut Inputs) -> bool {
        self.settle_memory(model) & self.settle_calls(model)
    }

    /// Simpler inputs that make `condition` hold, as `inputs` do.
    pub fn shrunk(&mut self, condition: Id, inputs: Inputs) -> Inputs {
        let (conditions, mut simpler) = (
            [&self.assumptions[..], &[condition]].concat(),
            inputs.clone(),
        );
        term::shrink(&mut self.terms, &conditions, &mut simpler);
        if self.settle(&mut simpler) {
            simpler
        } else {
            inputs
        }
    }

    /// Whether Z3 shows that none of these events happens.
    fn rules_out(&mut self, faults: &[usize]) -> Run<bool> {
        let happens = self
            .terms
            .any(faults.iter().map(|it| self.events[*it].when));
        let mut answer = self.ask(happens, PROBING_LIMIT);
        if let Answer::Impossible = answer {
            return Ok(true);
        }
        let is_opaque = self.happens(|it| matches!(it, EventKind::Opaque(_)));
        let refutes = self.terms.and_not(happens, is_opaque);
        for _ in 0..MAX_MODELS {
            let Answer::Possible(mut inputs) = answer else {
                break;
            };
            if self.settle(&mut inputs) && self.terms.evaluate(&[refutes], &inputs) == [TRUE] {
                return Err(Stop::Refuted(self.shrunk(refutes, inputs)));
            }
            answer = self.ask(refutes, PROBING_LIMIT);
        }
        Ok(false)
    }
}
