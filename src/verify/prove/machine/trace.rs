//! Looking for a run from reset in which a fault happens, by bounded model checking (Biere and
//! others, TACAS 1999). The search replays what it finds on constants.

use super::report;
use crate::refine::env::FunctionId;
use crate::source::{Diagnostic, Span};
use crate::verify::budget::{Budget, Limits};
use crate::verify::prove::abstraction::Precision;
use crate::verify::prove::goal::Goal;
use crate::verify::prove::proof::Verifier;
use crate::verify::prove::property::{Focus, Property};
use crate::verify::prove::scenario::{Aim, CERTAIN_STEPS, Start};
use crate::verify::prove::search::Search;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const MAX_STEPS: usize = 384;

pub struct Tracer<'a, 'e> {
    pub verifier: Verifier<'e>,
    pub reset: FunctionId,
    pub step: FunctionId,
    pub limits: &'a Limits,
    /// The shortest run that has been too much for a search, on a machine with instructions.
    pub too_long: &'a AtomicUsize,
}

/// What has come of one length of run.
pub enum Attempt {
    Found(Box<Diagnostic>, Option<Span>),
    Impossible,
    Unknown,
}

impl Tracer<'_, '_> {
    /// Whether `goal` can happen in `property` after these steps.
    pub fn attempt(
        &self,
        property: Property,
        goal: &Goal,
        steps: &[Focus],
        budget: &Budget,
    ) -> Attempt {
        let _span =
            tracing::debug_span!("trace", name = %property.name, steps = steps.len()).entered();
        let Verifier {
            setting, summaries, ..
        } = self.verifier;
        let scenario = self.verifier.scenario(
            property,
            Start::After {
                reset: self.reset,
                step: self.step,
                steps,
            },
            Aim::Meets(goal),
        );
        let workshop = scenario.workshop(setting, summaries, self.limits);
        let found = Search::run(
            &scenario,
            &workshop,
            &mut Precision::default(),
            budget.clone(),
        );
        match found.failures.get_key_value(goal) {
            Some(failure) => {
                let (error, place) = report::reachable(&scenario, &workshop, failure, budget);
                Attempt::Found(error.into(), place)
            }
            None if found.doubts.is_empty() => Attempt::Impossible,
            None => Attempt::Unknown,
        }
    }

    /// The shortest run, if it is short. Longer ones are looked for by doubling.
    pub fn find(
        &self,
        property: Property,
        goal: &Goal,
        budget: &Budget,
    ) -> Option<(Diagnostic, Option<Span>)> {
        let lengths = std::iter::successors(Some(0), |it| {
            Some(if *it < CERTAIN_STEPS { it + 1 } else { 2 * it })
        });
        for length in lengths.take_while(|it| *it <= MAX_STEPS && !budget.is_spent()) {
            if length >= self.too_long.load(Relaxed) {
                break;
            }
            match self.attempt(property, goal, &vec![Focus::Whole; length], budget) {
                Attempt::Found(error, place) => return Some((*error, place)),
                Attempt::Unknown
                    if length == 1
                        && budget.is_spent()
                        && property.focus != Focus::Whole
                        && self.limits.work.is_none() =>
                {
                    self.too_long.store(length, Relaxed)
                }
                _ => {}
            }
        }
        None
    }
}
