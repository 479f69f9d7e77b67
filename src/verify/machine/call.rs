//! Calls: choosing a clause, and the functions that declarations imply.

use super::{Cut, Event, EventKind, Fault, Frame, Machine, Run, Stop};
use crate::refine::env::{Accessor, BodyId, FunctionId, Role, Value as Declared};
use crate::refine::lowered::Call;
use crate::source::Symbol;
use crate::verify::specification::Clause;
use crate::verify::stack;
use crate::verify::term::{FALSE, TRUE};
use crate::verify::value::Value;
use std::rc::Rc;

/// From this depth of open recursion on, Z3 is asked whether a call can happen.
const PRUNING_DEPTH: usize = 8;

/// What choosing among clauses gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The result. It is a fault if no clause matches.
    Total,
    /// Whether a clause matches.
    Test,
    /// Whether a clause matches, paired with its result.
    Partial,
}

/// What evaluating a top-level `let` gave.
pub struct Global {
    pub value: Value,
    pub events: Vec<Event>,
}

impl<'e> Machine<'e> {
    pub fn call(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let (spec, function) = (self.spec, call.function);
        let signature = spec.env.signature(function);
        if let Some(given) = signature.stands_for {
            return self.call(&Call::new(given, Default::default()), arguments);
        }
        if !spec.env.definition(function).is_empty() {
            let is_test = signature.bodies.is_empty()
                && matches!(signature.role, Role::Direction { test: true, .. });
            let mode = if is_test { Mode::Test } else { Mode::Total };
            self.trusted
                .spliced
                .extend(signature.is_spliced.then_some(signature.name.symbol));
            let clauses = spec.clauses(function);
            let clauses =
                clauses.ok_or_else(|| self.unsupported("a definition that does not check"))?;
            if self.twin.is_some()
                && let Some(value) = self.summarised(call, arguments)?
            {
                return Ok(value);
            }
            let run = |this: &mut Self| {
                this.at_site(this.span, |this| {
                    this.invoke(function, clauses, arguments, mode)
                })
            };
            return match self.is_concrete {
                true => self.trace_call(signature.name.symbol, arguments, run),
                false => self.shared(function, arguments, run),
            };
        }
        match (signature.role, arguments) {
            (Role::Constructor { .. }, [payload]) => {
                Ok(Value::constructed(function, payload.clone()))
            }
            (Role::MakeBitfield(name), _) => Ok(Value::Struct(name, arguments.to_vec().into())),
            (Role::Accessor { range, kind, .. }, _) => match (kind, arguments) {
                (Accessor::Get, [whole]) => self.bitrange(whole, range),
                (Accessor::Update, [whole, part]) => self.with_bitrange(whole, range, part),
                (Accessor::Set, [reference, part]) => {
                    let whole = self.read_through(reference)?;
                    let whole = self.with_bitrange(&whole, range, part)?;
                    self.write_through(reference, &whole).map(|()| Value::Unit)
                }
                _ => Err(self.ill_typed()),
            },
            (Role::Undefined, _) => self.made_up(call, arguments, Self::undefined),
            (Role::Identity, [value]) => Ok(value.clone()),
            (Role::Assume, [Value::Bool(holds)]) => {
                self.trusted.assumptions.insert(self.span);
                let fails = self.terms.not(*holds);
                self.happen_if(fails, EventKind::Assumed)
                    .map(|()| Value::Unit)
            }
            _ => self.external(call, arguments),
        }
    }

    /// Runs some clauses of `function` in a frame of their own.
    pub fn invoke(
        &mut self,
        function: FunctionId,
        clauses: &[Clause<'e>],
        arguments: &[Value],
        mode: Mode,
    ) -> Run<Value> {
        self.bound_recursion(function)?;
        self.stack.push((function, self.guards.len()));
        let outcome = self.in_frame(clauses, arguments, mode);
        self.stack.pop();
        outcome
    }

    pub(super) fn in_frame(
        &mut self,
        clauses: &[Clause<'e>],
        arguments: &[Value],
        mode: Mode,
    ) -> Run<Value> {
        let (events, throws, span) = (self.events.len(), self.throws.len(), self.span);
        let frame = Frame {
            first_slot: self.slots.len(),
            first_guard: self.guards.len(),
            ..Frame::default()
        };
        let caller = std::mem::replace(&mut self.frame, frame);
        self.waiting.push(std::mem::take(&mut self.state.variables));
        self.slots.extend_from_slice(arguments);
        let end = self.under(TRUE, |this| this.first_clause(clauses, mode));
        self.slots.truncate(self.frame.first_slot);
        let mut returns = std::mem::replace(&mut self.frame, caller).returns;
        returns
            .iter_mut()
            .for_each(|exit| exit.state.variables.clear());
        self.span = span;
        let gathered = end.and_then(|end| self.gather(end, returns));
        self.state.variables = self.waiting.pop().unwrap_or_default();
        for exit in &mut self.throws[throws..] {
            exit.state.variables.clone_from(&self.state.variables);
        }
        let (comes_back, value) = gathered?;
        // If no path was lost, `comes_back` is true, though it may not look it.
        if (events, throws) != (self.events.len(), self.throws.len()) {
            self.restrict(comes_back)?;
        }
        Ok(value)
    }

    /// A recursive call is open if the inputs decide whether it happens.
    fn bound_recursion(&mut self, function: FunctionId) -> Run<()> {
        if self.stack.len() >= self.reach.depth || stack::is_low() {
            return Err(self.end(EventKind::Cut(Cut::Endless)));
        }
        if self.is_concrete {
            return Ok(());
        }
        let starts = self
            .stack
            .iter()
            .filter(|it| it.0 == function)
            .map(|it| it.1);
        let ends = starts.clone().skip(1).chain([self.guards.len()]);
        let open = starts
            .zip(ends)
            .filter(|&(start, end)| self.guards[start..end].iter().any(|it| *it != TRUE))
            .count();
        if open > self.reach.unroll {
            let name = self.spec.env.signature(function).name.symbol;
            return Err(self.end(EventKind::Cut(Cut::Recursion(name))));
        }
        if open >= PRUNING_DEPTH && open.is_multiple_of(2) && !self.may_hold(TRUE)? {
            return Err(Stop::Gone);
        }
        Ok(())
    }

    /// Each clause starts from the same first slots, which hold the arguments.
    fn first_clause(&mut self, clauses: &[Clause<'e>], mode: Mode) -> Run<Value> {
        let span = self.span;
        for (at, clause) in clauses.iter().enumerate() {
            let slots = self.frame.first_slot + clause.code.slots as usize;
            self.slots.resize(slots.max(self.slots.len()), Value::Unit);
            self.frame.constants = clause.constants;
            let is_taken = self.scoped(|this| this.passes(&clause.code.arm.tests))?;
            self.span = span;
            if self.decided(is_taken) == FALSE {
                continue;
            }
            let result = |this: &mut Self| match mode {
                Mode::Total => this.block(&clause.code.arm.body),
                Mode::Test => Ok(Value::Bool(TRUE)),
                Mode::Partial => (this.block(&clause.code.arm.body))
                    .map(|result| Value::tupled(vec![Value::Bool(TRUE), result])),
            };
            return self.branch(is_taken, result, |this| {
                this.span = span;
                this.first_clause(&clauses[at + 1..], mode)
            });
        }
        match mode {
            Mode::Total => Err(self.end(EventKind::Fault(Fault::Match))),
            Mode::Test => Ok(Value::Bool(FALSE)),
            Mode::Partial => Ok(Value::tupled(vec![Value::Bool(FALSE), Value::Absent])),
        }
    }

    pub(super) fn global(&mut self, name: Symbol) -> Run<Value> {
        if let Declared::Let { body, part, .. } = self.spec.env.values[&name].item
            && let Value::Tuple(parts) = self.top_level(body)?
        {
            return Ok(parts[part].clone());
        }
        Err(self.ill_typed())
    }

    /// A top-level `let` is evaluated once. What went wrong in it happens at each use.
    pub(super) fn top_level(&mut self, body: BodyId) -> Run<Value> {
        let (global, span) = (self.evaluated_let(body)?, self.span);
        for event in &global.events {
            self.span = event.span;
            self.happen_if(event.when, event.kind.clone())?;
        }
        self.span = span;
        Ok(global.value.clone())
    }

    pub fn evaluated_let(&mut self, body: BodyId) -> Run<Rc<Global>> {
        match self.lets.get(&body) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => {
                return Err(self.unsupported("a top-level `let` that needs its own value"));
            }
            None => self.lets.insert(body, None),
        };
        let (first_event, outer) = (self.events.len(), (self.site, self.is_in_let));
        (self.site, self.is_in_let) = (body.index() as u64, true);
        let outcome = self.attempt(|this| this.initial(body));
        (self.site, self.is_in_let) = outer;
        let global = Rc::new(Global {
            value: outcome.inspect_err(|_| drop(self.lets.remove(&body)))?.1,
            events: self.events.split_off(first_event),
        });
        self.lets.insert(body, Some(global.clone()));
        Ok(global)
    }

    /// Runs a body that has no parameters.
    pub fn initial(&mut self, body: BodyId) -> Run<Value> {
        match self.spec.clauses_of(body) {
            Some(clauses) => self.in_frame(&clauses.collect::<Vec<_>>(), &[], Mode::Total),
            None => Err(self.unsupported("a definition that does not check")),
        }
    }
}
