//! Loops, which unroll. Only a round that the inputs decide on counts towards the bound.

use super::{Cut, EventKind, Machine, Run};
use crate::refine::lowered::{Atom, For, Loop};
use crate::refine::term::Order;
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;

impl<'e> Machine<'e> {
    pub(super) fn run_loop(&mut self, looping: &'e Loop) -> Run<Value> {
        let goes_on = |this: &mut Self, _| {
            let test = this.block(&looping.head)?;
            let test = this.as_truth(&test)?;
            Ok(this.terms.eq(test, Id::Bool(looping.goes_on)))
        };
        self.unrolled(false, goes_on, |this| this.block(&looping.body))
    }

    pub(super) fn run_foreach(&mut self, looping: &'e For) -> Run<Value> {
        let goes_on = |this: &mut Self, round: usize| {
            let (from, to) = (this.number(looping.from)?, this.number(looping.to)?);
            let (step, round) = (this.number(looping.step)?, this.terms.int(round));
            let terms = &mut this.terms;
            let moved = terms.mul(step, round);
            let (counter, is_running) = match looping.order {
                Order::Increasing => {
                    let counter = terms.add(from, moved);
                    (counter, terms.le(counter, to))
                }
                Order::Decreasing => {
                    let counter = terms.sub(from, moved);
                    (counter, terms.le(to, counter))
                }
            };
            this.set(looping.counter, Value::Int(counter));
            Ok(is_running)
        };
        self.unrolled(true, goes_on, |this| this.block(&looping.body))
    }

    fn number(&mut self, atom: Atom) -> Run<Id> {
        let number = self.atom(atom)?.as_scalar();
        self.expect(number)
    }

    /// A loop that `is_counted` ends by itself, so an early exit from it does not make a round open.
    fn unrolled(
        &mut self,
        is_counted: bool,
        goes_on: impl Fn(&mut Self, usize) -> Run<Id>,
        body: impl Fn(&mut Self) -> Run<Value>,
    ) -> Run<Value> {
        let (mut running, mut open_rounds, span) = (TRUE, 0usize, self.span);
        let mut condition = (running, self.guards[self.guards.len() - 1]);
        for round in 0.. {
            self.step()?;
            let test = |this: &mut Self| {
                this.at_site((span, round), |this| goes_on(this, round))
                    .map(Value::Bool)
            };
            let test = self.branch(running, test, |_| Ok(Value::Bool(FALSE)))?;
            running = self.as_truth(&test)?;
            if self.decided(running) == FALSE {
                break;
            }
            // A round is open if the inputs could have ended the loop since the last one.
            let before = std::mem::replace(
                &mut condition,
                (running, self.guards[self.guards.len() - 1]),
            );
            let is_open = before.0 != running || !is_counted && before.1 != condition.1;
            open_rounds += usize::from(is_open);
            if open_rounds > self.reach.unroll || round >= self.reach.rounds {
                let cut = if round >= self.reach.rounds {
                    Cut::Endless
                } else {
                    Cut::Loop
                };
                self.span = span;
                self.happen_if(running, EventKind::Cut(cut))?;
                break;
            }
            if is_open
                && open_rounds > 4
                && (open_rounds - 1).is_power_of_two()
                && !self.may_hold(running)?
            {
                break;
            }
            self.branch(
                running,
                |this| this.at_site((span, round), &body),
                |_| Ok(Value::Unit),
            )?;
        }
        Ok(Value::Unit)
    }
}
