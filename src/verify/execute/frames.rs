//! The running functions, and the paths that leave them early by `return` or `throw`.

use super::Executor;
use super::event::{EventKind, Fault, Run, Stop};
use super::state::State;
use crate::refine::env::FunctionId;
use crate::refine::lowered;
use crate::source::Span;
use crate::verify::site::Site;
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};

/// A place that throws, and when it does.
#[derive(Clone)]
pub struct Throw {
    pub when: Id,
    pub span: Span,
    pub site: Site,
}

/// A `return` or a `throw`, whose `when` starts from the call or the `try` that it leaves.
pub struct Exit {
    when: Id,
    pub state: State,
    value: Value,
    /// Where an exception was first thrown.
    origins: Vec<Throw>,
}

#[derive(Default)]
pub struct Frame<'e> {
    pub constants: &'e [lowered::Constant],
    pub first_slot: usize,
    pub returns: Vec<Exit>,
    pub first_guard: usize,
}

#[derive(Default)]
pub struct Frames<'e> {
    pub top: Frame<'e>,
    /// The immutable values of all running functions. A branch never needs to copy or merge them.
    pub slots: Vec<Value>,
    /// The variables of the functions that are waiting for a call.
    pub waiting: Vec<Vec<Value>>,
    /// The running functions, each with its first guard.
    pub running: Vec<(FunctionId, usize)>,
    pub throws: Vec<Exit>,
    /// 0 outside any `try`.
    first_guard_of_try: usize,
    /// How many calls of [`Executor::attempt`] are under way.
    pub attempts: usize,
}

/// How a computation ends, if it does not fail.
pub struct Ending {
    pub returns: Id,
    pub result: Value,
    pub throws: Id,
    pub exception: Value,
    pub origins: Vec<Throw>,
    /// Where it returns or throws.
    pub state: State,
}

/// A moment that a run can go back to, as long as it stays in the same function.
pub struct Checkpoint {
    state: State,
    events: usize,
    throws: usize,
    returns: usize,
}

/// The paths that reach the end of something, and its value there.
type End = Option<(Id, Value)>;

impl<'e> Executor<'e> {
    /// Runs `work` from the initial state. Gives the condition that it ends normally, and its value.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<(Id, Value)> {
        let state = self.restore(State::default());
        let (path, frames) = (&mut self.path, &mut self.frames);
        let guards = std::mem::replace(&mut path.guards, vec![TRUE]);
        let (top, running) = (
            std::mem::take(&mut frames.top),
            std::mem::take(&mut frames.running),
        );
        let (first_guard, span) = (std::mem::take(&mut frames.first_guard_of_try), path.span);
        path.case.knowledge.used.clear();
        let knowledge = std::mem::replace(&mut path.knowledge, path.case.knowledge.clone());
        let (memo, hops) = (
            std::mem::take(&mut self.memo),
            std::mem::take(&mut path.hops),
        );
        frames.attempts += 1;
        let outcome = work(self);
        let ends = self.path.condition();
        self.restore(state);
        let (path, frames) = (&mut self.path, &mut self.frames);
        frames.attempts -= 1;
        (path.knowledge, path.guards, path.hops, self.memo) = (knowledge, guards, hops, memo);
        (frames.top, frames.running, frames.first_guard_of_try) = (top, running, first_guard);
        match outcome {
            // The place says where a run that is stopped had come to.
            Err(stop) if !matches!(stop, Stop::Gone) => Err(stop),
            outcome => {
                path.span = span;
                Ok(outcome.map_or((FALSE, Value::Absent), |value| (ends, value)))
            }
        }
    }

    /// Whether what is running is part of the outermost attempt, and not of a `let` or an input.
    pub fn is_outermost(&self) -> bool {
        self.frames.attempts == 1
    }

    /// Runs `work` as if in a `try`. The state is left as it is where `work` returns or throws.
    pub fn ending(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Ending> {
        let (returned, exits) = self.catching(work)?;
        let (returns, result) = returned.unwrap_or((FALSE, Value::Absent));
        let (unthrown, origins) = (self.snapshot(), origins_of(&exits));
        let (mut throws, mut exception) = (FALSE, Value::Absent);
        if !exits.is_empty() {
            (throws, exception) = self.gather(None, exits)?;
            if returns != FALSE {
                self.join(returns, &unthrown)?;
            }
        }
        Ok(Ending {
            returns,
            result,
            throws,
            exception,
            origins,
            state: self.snapshot(),
        })
    }

    /// Gives what reaches the end of `work`, and what it throws.
    pub(super) fn catching(
        &mut self,
        work: impl FnOnce(&mut Self) -> Run<Value>,
    ) -> Run<(End, Vec<Exit>)> {
        let (variables, earlier) = (self.state.variables.len(), self.frames.throws.len());
        let first_guard =
            std::mem::replace(&mut self.frames.first_guard_of_try, self.path.guards.len());
        let end = self.under(TRUE, work);
        self.frames.first_guard_of_try = first_guard;
        let mut thrown = self.frames.throws.split_off(earlier);
        thrown
            .iter_mut()
            .for_each(|exit| exit.state.variables.truncate(variables));
        Ok((end?, thrown))
    }

    pub(super) fn return_with(&mut self, value: Value) -> Stop {
        let when = self.path.condition_from(self.frames.top.first_guard);
        let exit = Exit {
            when,
            state: self.snapshot(),
            value,
            origins: Vec::new(),
        };
        self.frames.top.returns.push(exit);
        Stop::Gone
    }

    pub fn throw(&mut self, exception: Value) -> Stop {
        let here = Throw {
            when: TRUE,
            span: self.path.span,
            site: self.path.hops.site(),
        };
        self.throw_from(exception, &[here])
    }

    /// On this path, one of the `origins` must hold.
    pub fn throw_from(&mut self, value: Value, origins: &[Throw]) -> Stop {
        if self.frames.first_guard_of_try == 0 {
            for Throw { when, span, site } in origins.iter().cloned() {
                self.path.record_at(
                    when,
                    span,
                    site,
                    EventKind::Fault(Fault::Uncaught, Some(value.clone())),
                );
            }
        } else {
            let (path, when) = (
                self.path.condition(),
                self.path.condition_from(self.frames.first_guard_of_try),
            );
            let on_path = |it: &Throw| Throw {
                when: self.path.terms.and(path, it.when),
                ..it.clone()
            };
            let origins = origins.iter().map(on_path).collect();
            self.frames.throws.push(Exit {
                when,
                state: self.snapshot(),
                value,
                origins,
            });
        }
        Stop::Gone
    }

    /// Merges `exits` into the path that reached the end, if one did. Gives when any of them holds.
    pub(super) fn gather(
        &mut self,
        end: Option<(Id, Value)>,
        exits: Vec<Exit>,
    ) -> Run<(Id, Value)> {
        let mut gathered = end;
        for exit in exits.into_iter().rev() {
            gathered = Some(match gathered {
                Some((reached, value)) => {
                    self.join(exit.when, &exit.state)?;
                    (
                        self.path.terms.or(reached, exit.when),
                        self.path.merge(exit.when, &exit.value, &value)?,
                    )
                }
                None => {
                    self.restore(exit.state);
                    (exit.when, exit.value)
                }
            });
        }
        gathered.ok_or(Stop::Gone)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            state: self.snapshot(),
            events: self.path.record.events.len(),
            throws: self.frames.throws.len(),
            returns: self.frames.top.returns.len(),
        }
    }

    pub fn roll_back(&mut self, to: &Checkpoint) {
        self.restore(to.state.clone());
        self.path.record.events.truncate(to.events);
        self.frames.throws.truncate(to.throws);
        self.frames.top.returns.truncate(to.returns);
    }
}

pub fn origins_of(exits: &[Exit]) -> Vec<Throw> {
    exits.iter().flat_map(|it| &it.origins).cloned().collect()
}
