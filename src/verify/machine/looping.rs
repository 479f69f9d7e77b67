//! Loops, which unroll. Only a round that the inputs decide on counts towards the bound.

use super::{Cut, EventKind, Machine, Run};
use crate::refine::term::{For, Loop, Order};
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;

/// The most rounds of a loop that is certain to go on.
const MAX_ROUNDS: usize = 1 << 20;

impl<'e> Machine<'e> {
    pub(super) fn run_loop(&mut self, looping: &'e Loop) -> Run<Value> {
        let mut goes_on = |this: &mut Self, round| match looping.until {
            true if round == 0 => Ok(TRUE),
            true => this
                .truth(&looping.condition)
                .map(|ends| this.terms.not(ends)),
            false => this.truth(&looping.condition),
        };
        self.unrolled(false, &mut goes_on, &mut |this, _| this.eval(&looping.body))
    }

    pub(super) fn run_foreach(&mut self, looping: &'e For) -> Run<Value> {
        let (from, to, step) = (
            self.number(&looping.from)?,
            self.number(&looping.to)?,
            self.number(&looping.step)?,
        );
        let (ty, is_rising) = (self.type_of(looping)?, looping.order == Order::Increasing);
        let step = if is_rising {
            step
        } else {
            self.terms.negate(step)
        };
        let counter = |this: &mut Self, round: usize| {
            let round = this.terms.int(round);
            let moved = this.terms.mul(step, round);
            this.terms.add(from, moved)
        };
        let mut goes_on = |this: &mut Self, round| {
            let counter = counter(this, round);
            Ok(if is_rising {
                this.terms.le(counter, to)
            } else {
                this.terms.le(to, counter)
            })
        };
        self.unrolled(true, &mut goes_on, &mut |this, round| {
            let counter = Value::Int(counter(this, round));
            this.frame.matched.push((ty, counter.clone()));
            this.state.locals.push((looping.variable.symbol, counter));
            this.eval(&looping.body)
        })
    }

    /// A loop that `is_counted` ends by itself, so an early exit from it does not make a round open.
    fn unrolled(
        &mut self,
        is_counted: bool,
        goes_on: &mut dyn FnMut(&mut Self, usize) -> Run<Id>,
        body: &mut dyn FnMut(&mut Self, usize) -> Run<Value>,
    ) -> Run<Value> {
        let (mut running, mut open_rounds, span) = (TRUE, 0usize, self.span);
        let mut condition = (running, self.guards[self.guards.len() - 1]);
        for round in 0.. {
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
            if open_rounds > self.unroll || round >= MAX_ROUNDS {
                let cut = if round >= MAX_ROUNDS {
                    Cut::Endless
                } else {
                    Cut::Loop
                };
                self.happen_if(running, EventKind::Cut(cut))?;
                break;
            }
            if is_open
                && open_rounds > 4
                && (open_rounds - 1).is_power_of_two()
                && !self.may_hold(running)
            {
                break;
            }
            self.branch(
                running,
                |this| this.at_site((span, round), |this| body(this, round)),
                |_| Ok(Value::Unit),
            )?;
        }
        Ok(Value::Unit)
    }
}
