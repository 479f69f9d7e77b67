//! Carrying what is known of the state across the places that forget it.
//!
//! A summary forgets the entries of a TLB, say, but a later call needs them to be valid. If the call
//! is shown to keep a candidate, the run may assume that it holds afterwards if it held before. For a
//! loop, an arbitrary round is shown to keep it, and induction does the rest.

use super::{Abstraction, Cause, Havoc};
use crate::verify::execute::{Executor, Run, State};
use crate::verify::inquiry::Inquiry;
use crate::verify::prove::candidate::Candidate;
use crate::verify::symbolic::{FALSE, Id, Value};
use std::time::Duration;

/// How long a solver has to show that one candidate is kept.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether `candidate` holds in the second state, wherever it holds in the first and `when` does.
fn is_kept(
    executor: &mut Executor<'_>,
    inquiry: &Inquiry<'_>,
    candidate: &Candidate,
    when: Id,
    states: [&State; 2],
) -> Run<bool> {
    let (before, after) = (
        candidate.holds(executor, states[0])?,
        candidate.holds(executor, states[1])?,
    );
    let path = &mut executor.path;
    let breaks = path.terms.and_not(before, after);
    let (breaks, budget) = (path.terms.and(when, breaks), path.budget.part(PATIENCE));
    Ok(breaks == FALSE || inquiry.rules_out(path, breaks, &budget))
}

impl<'e> Abstraction<'e> {
    /// Adds to the run's assumptions all that can be shown of `candidates` in this way.
    pub fn carry(
        &self,
        executor: &mut Executor<'e>,
        inquiry: &Inquiry<'e>,
        candidates: &[Candidate],
    ) -> Run<()> {
        let all = |executor: &mut Executor<'e>| {
            // What lies inside a loop comes before it, so a round knows what its calls keep.
            for havoc in self.havocs.borrow().iter() {
                self.carry_across(executor, inquiry, havoc, candidates)?;
            }
            Ok(Value::Unit)
        };
        executor.attempt(all).map(drop)
    }

    fn carry_across(
        &self,
        executor: &mut Executor<'e>,
        inquiry: &Inquiry<'e>,
        havoc: &Havoc,
        candidates: &[Candidate],
    ) -> Run<()> {
        let after = match &havoc.cause {
            Cause::Call(_, after) => after,
            Cause::Loop(widened) => &widened.head,
        };
        let (mut touched, mut facts) = (Vec::new(), Vec::new());
        for candidate in candidates
            .iter()
            .filter(|it| it.is_touched(&havoc.before, after))
        {
            let (held, holds) = (
                candidate.holds(executor, &havoc.before)?,
                candidate.holds(executor, after)?,
            );
            let premise = executor.path.terms.and(havoc.entered, held);
            if held != holds && premise != FALSE {
                touched.push(candidate);
                facts.push(executor.path.terms.implies(premise, holds));
            }
        }
        let kept = match &havoc.cause {
            Cause::Call(entry, _) => {
                let kept = self.workshop.summaries.kept(
                    entry,
                    &touched,
                    &self.workshop,
                    &executor.path.budget,
                )?;
                self.lost.borrow_mut().extend(
                    touched
                        .iter()
                        .zip(&kept)
                        .filter(|it| !it.1)
                        .map(|it| (*it.0).clone()),
                );
                kept
            }
            Cause::Loop(widened) => {
                let keeps = |it: &&Candidate| match &widened.round {
                    Some((when, end)) => {
                        is_kept(executor, inquiry, it, *when, [&widened.head, end])
                    }
                    None => Ok(true),
                };
                touched.iter().map(keeps).collect::<Run<_>>()?
            }
        };
        for (fact, _) in facts.into_iter().zip(kept).filter(|it| it.1) {
            executor.path.assume(fact);
        }
        Ok(())
    }
}
