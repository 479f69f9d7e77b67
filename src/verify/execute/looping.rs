//! Loops, which unroll. Only a round that the inputs decide on counts towards the bound.

use super::Executor;
use super::event::{Cut, EventKind, Run};
use crate::refine::lowered::{Atom, For, Loop};
use crate::refine::term::Order;
use crate::source::Span;
use crate::verify::site::Hop;
use crate::verify::symbolic::{FALSE, Id, TRUE, Terms, Value};

/// How far a `foreach` has come, as a round begins.
pub struct Progress {
    pub round: u32,
    /// The rounds that are left, unless the inputs decide that.
    pub left: Option<u64>,
    /// What the earlier rounds took.
    pub steps: u64,
}

/// The rounds of a `foreach`, from `first` on.
pub struct Rounds<'e> {
    looping: &'e For,
    span: Span,
    pub first: u32,
    pub from: Id,
    pub to: Id,
    pub step: Id,
}

impl<'e> Rounds<'e> {
    /// The counter in a round, and whether the loop has that round.
    pub fn counter(&self, terms: &mut Terms, round: Id) -> (Id, Id) {
        let moved = terms.mul(self.step, round);
        if self.looping.order == Order::Increasing {
            let counter = terms.add(self.from, moved);
            (counter, terms.le(counter, self.to))
        } else {
            let counter = terms.sub(self.from, moved);
            (counter, terms.le(self.to, counter))
        }
    }

    /// How far the counter has to go.
    pub fn distance(&self, terms: &mut Terms) -> Id {
        if self.looping.order == Order::Increasing {
            terms.sub(self.to, self.from)
        } else {
            terms.sub(self.from, self.to)
        }
    }

    /// Runs the body once.
    pub fn run(&self, executor: &mut Executor<'e>, counter: Id) -> Run<Value> {
        executor.set(self.looping.counter, Value::Int(counter));
        executor.in_round(self.span, self.first, |this| this.block(&self.looping.body))
    }
}

/// Counts the rounds of one loop.
struct Unrolling {
    span: Span,
    round: u32,
    open_rounds: usize,
    /// When the last round ran, and what had not left by then.
    last: (Id, Id),
}

impl<'e> Executor<'e> {
    fn in_round<T>(&mut self, span: Span, round: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        self.path.hops.push(Hop::Round(span, round));
        let outcome = work(self);
        self.path.hops.pop();
        outcome
    }

    fn unrolling(&self) -> Unrolling {
        Unrolling {
            span: self.path.span,
            round: 0,
            open_rounds: 0,
            last: (TRUE, self.stays()),
        }
    }

    fn stays(&self) -> Id {
        self.path.guards[self.path.guards.len() - 1]
    }

    pub(super) fn run_loop(&mut self, looping: &'e Loop) -> Run<Value> {
        let (mut count, mut running) = (self.unrolling(), TRUE);
        loop {
            let (span, round) = (count.span, count.round);
            let head = |this: &mut Self| {
                let test = this.in_round(span, round, |this| this.block(&looping.head))?;
                let test = this.path.truth(&test)?;
                Ok(Value::Bool(
                    this.path.terms.eq(test, Id::Bool(looping.goes_on)),
                ))
            };
            let test = self.branch(running, head, |_| Ok(Value::Bool(FALSE)))?;
            running = self.path.truth(&test)?;
            if self.path.decided(running) == FALSE
                || !self.begin_round(&mut count, running, false)?
            {
                return Ok(Value::Unit);
            }
            let body =
                |this: &mut Self| this.in_round(span, round, |this| this.block(&looping.body));
            self.branch(running, body, |_| Ok(Value::Unit))?;
        }
    }

    pub(super) fn run_foreach(&mut self, looping: &'e For) -> Run<Value> {
        let (from, to, step) = (
            self.number(looping.from)?,
            self.number(looping.to)?,
            self.number(looping.step)?,
        );
        let (mut count, start) = (self.unrolling(), self.path.steps);
        let mut rounds = Rounds {
            looping,
            span: count.span,
            first: 0,
            from,
            to,
            step,
        };
        let (mut running, mut may_offer) = (TRUE, !self.path.is_concrete());
        for round in 0i64.. {
            let (counter, is_within) = rounds.counter(&mut self.path.terms, Id::Small(round));
            // With a positive step, a round implies those before it.
            running = if matches!(step, Id::Small(1..)) {
                is_within
            } else {
                self.path.terms.and(running, is_within)
            };
            if self.path.decided(running) == FALSE {
                break;
            }
            (rounds.first, self.path.span) = (count.round, count.span);
            if may_offer && self.host_takes(&rounds, self.path.steps - start) {
                let (host, mut is_done) = (self.host.clone(), true);
                let rest = |this: &mut Self| {
                    host.finish_loop(this, &rounds).map(|it| {
                        is_done = it;
                        Value::Unit
                    })
                };
                self.branch(running, rest, |_| Ok(Value::Unit))?;
                if is_done {
                    break;
                }
                may_offer = false;
            }
            if !self.begin_round(&mut count, running, true)? {
                break;
            }
            self.branch(
                running,
                |this| rounds.run(this, counter),
                |_| Ok(Value::Unit),
            )?;
        }
        Ok(Value::Unit)
    }

    /// A loop whose step is not known to be positive may never end, so it is never offered.
    fn host_takes(&mut self, rounds: &Rounds<'e>, steps: u64) -> bool {
        let Id::Small(step @ 1..) = rounds.step else {
            return false;
        };
        let left = match rounds.distance(&mut self.path.terms) {
            Id::Small(distance) => {
                Some((distance / step + 1 - i64::from(rounds.first)).max(0) as u64)
            }
            _ => None,
        };
        self.host.clone().takes_loop(
            &mut self.path,
            &Progress {
                round: rounds.first,
                left,
                steps,
            },
        )
    }

    fn number(&mut self, atom: Atom) -> Run<Id> {
        let number = self.atom(atom)?.as_scalar();
        self.path.expect(number)
    }

    /// Whether to run a round, which happens where `running` holds. A loop that `is_counted` ends
    /// by itself, so an early exit from it does not make a round open.
    fn begin_round(&mut self, count: &mut Unrolling, running: Id, is_counted: bool) -> Run<bool> {
        self.path.step()?;
        // A round is open if the inputs could have ended the loop since the last one.
        let before = std::mem::replace(&mut count.last, (running, self.stays()));
        let is_open = before.0 != running || !is_counted && before.1 != count.last.1;
        count.open_rounds += usize::from(is_open);
        count.round = count.round.saturating_add(1);
        let is_endless = count.round as usize > self.options.rounds;
        if is_endless || count.open_rounds > self.options.unroll {
            self.path.span = count.span;
            let cut = if is_endless { Cut::Endless } else { Cut::Loop };
            return self
                .path
                .happen_if(running, EventKind::Cut(cut))
                .map(|()| false);
        }
        let is_due = is_open && count.open_rounds > 4 && (count.open_rounds - 1).is_power_of_two();
        Ok(!is_due || self.path.may_hold(running))
    }
}
