//! Calls: choosing a clause, and the functions that declarations imply.

use super::event::{Cut, EventKind, Run, Stop};
use super::frames::Frame;
use super::{Executor, Observation, data, stack};
use crate::refine::env::{Accessor, BodyId, FunctionId, Role};
use crate::refine::lowered::Call;
use crate::verify::site::Hop;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{FALSE, TRUE, Value};

/// From this depth of open recursion on, a solver is asked whether a call can happen.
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

impl<'e> Executor<'e> {
    pub fn call(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let (spec, function) = (self.spec, call.function);
        let signature = spec.env.signature(function);
        if let Some(given) = signature.stands_for {
            return self.call(&Call::new(given, Default::default()), arguments);
        }
        if !spec.env.definition(function).is_empty() {
            if (!self.path.is_concrete() || self.options.has_stubs)
                && let Some(value) = self.host.clone().call(self, call, arguments)?
            {
                return Ok(value);
            }
            return self.run_body(function, arguments);
        }
        match (signature.role, arguments) {
            (Role::Constructor { .. }, [payload]) => {
                Ok(Value::constructed(function, payload.clone()))
            }
            (Role::MakeBitfield(name), _) => Ok(Value::Struct(name, arguments.to_vec().into())),
            (
                Role::Accessor {
                    bitfield,
                    range,
                    kind,
                },
                _,
            ) => {
                let (slices, order) = (self.slices_of(bitfield, range)?, spec.is_increasing);
                match (kind, arguments) {
                    (Accessor::Get, [whole]) => {
                        data::bitrange(&mut self.path, whole, &slices, order)
                    }
                    (Accessor::Update, [whole, part]) => {
                        data::with_bitrange(&mut self.path, whole, &slices, part, order)
                    }
                    (Accessor::Set, [reference, part]) => {
                        let whole = self.read_through(reference)?;
                        let whole =
                            data::with_bitrange(&mut self.path, &whole, &slices, part, order)?;
                        self.write_through(reference, &whole).map(|()| Value::Unit)
                    }
                    _ => Err(self.path.ill_typed()),
                }
            }
            (Role::Undefined, _) => self.undefined_result(call, arguments),
            (Role::Identity, [value]) => Ok(value.clone()),
            (Role::Assume, _) if !self.host.assumes(self.path.span) => Ok(Value::Unit),
            (Role::Assume, [Value::Bool(holds)]) => {
                self.trusted.assumptions.insert(self.path.span);
                let fails = self.path.terms.not(*holds);
                self.path
                    .happen_if(fails, EventKind::Assumed)
                    .map(|()| Value::Unit)
            }
            _ => self.external(call, arguments),
        }
    }

    /// Calls a function that has a body, whatever the host would put in its place.
    pub fn run_body(&mut self, function: FunctionId, arguments: &[Value]) -> Run<Value> {
        let signature = self.spec.env.signature(function);
        let is_test = signature.bodies.is_empty()
            && matches!(signature.role, Role::Direction { test: true, .. });
        let mode = if is_test { Mode::Test } else { Mode::Total };
        let clauses = self.spec.clauses(function);
        let clauses =
            clauses.ok_or_else(|| self.path.unsupported("a definition that does not check"))?;
        if !self.path.is_concrete() {
            return self.memoised(function, arguments, |this| {
                this.invoke(function, clauses, arguments, mode)
            });
        }
        // A `let` runs apart from the registers.
        if self.recall.is_on() && self.is_outermost() {
            return self.recalled(function, arguments, |this| {
                this.invoke(function, clauses, arguments, mode)
            });
        }
        self.observe(Observation::Enters(signature.name.symbol, arguments))?;
        let outcome = self.invoke(function, clauses, arguments, mode);
        self.observe(Observation::Leaves(outcome.as_ref().ok()))?;
        outcome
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
        let signature = self.spec.env.signature(function);
        if signature.is_spliced {
            self.trusted.spliced.insert(signature.name.symbol);
        }
        self.frames.running.push((function, self.path.guards.len()));
        self.path
            .hops
            .push(Hop::Call(self.path.span, signature.name.symbol));
        let outcome = self.in_frame(clauses, arguments, mode);
        self.path.hops.pop();
        self.frames.running.pop();
        outcome
    }

    fn in_frame(&mut self, clauses: &[Clause<'e>], arguments: &[Value], mode: Mode) -> Run<Value> {
        let (events, throws, span) = (
            self.path.record.events.len(),
            self.frames.throws.len(),
            self.path.span,
        );
        let frame = Frame {
            first_slot: self.frames.slots.len(),
            first_guard: self.path.guards.len(),
            ..Frame::default()
        };
        let caller = std::mem::replace(&mut self.frames.top, frame);
        self.frames
            .waiting
            .push(std::mem::take(&mut self.state.variables));
        self.frames.slots.extend_from_slice(arguments);
        let end = self.under(TRUE, |this| this.first_clause(clauses, mode));
        self.frames.slots.truncate(self.frames.top.first_slot);
        let mut returns = std::mem::replace(&mut self.frames.top, caller).returns;
        returns
            .iter_mut()
            .for_each(|exit| exit.state.variables.clear());
        let gathered = end.and_then(|end| {
            self.path.span = span;
            self.gather(end, returns)
        });
        self.state.variables = self.frames.waiting.pop().unwrap_or_default();
        for exit in &mut self.frames.throws[throws..] {
            exit.state.variables.clone_from(&self.state.variables);
        }
        let (comes_back, value) = gathered?;
        // If no path was lost, `comes_back` is true, though it may not look it.
        if (events, throws) != (self.path.record.events.len(), self.frames.throws.len()) {
            self.path.restrict(comes_back)?;
        }
        Ok(value)
    }

    /// A recursive call is open if the inputs decide whether it happens.
    fn bound_recursion(&mut self, function: FunctionId) -> Run<()> {
        if self.frames.running.len() >= self.options.depth || stack::is_low() {
            return Err(self.path.cut(Cut::Endless));
        }
        if self.path.is_concrete() {
            return Ok(());
        }
        let starts = self
            .frames
            .running
            .iter()
            .filter(|it| it.0 == function)
            .map(|it| it.1);
        let ends = starts.clone().skip(1).chain([self.path.guards.len()]);
        let open = starts
            .zip(ends)
            .filter(|&(start, end)| self.path.guards[start..end].iter().any(|it| *it != TRUE))
            .count();
        if open > self.options.unroll {
            let name = self.spec.env.signature(function).name.symbol;
            return Err(self.path.cut(Cut::Recursion(name)));
        }
        if open >= PRUNING_DEPTH && open.is_multiple_of(2) && !self.path.may_hold(TRUE) {
            return Err(Stop::Gone);
        }
        Ok(())
    }

    /// Each clause starts from the same first slots, which hold the arguments.
    fn first_clause(&mut self, clauses: &[Clause<'e>], mode: Mode) -> Run<Value> {
        let span = self.path.span;
        let only_case = match self.frames.slots.get(self.frames.top.first_slot) {
            Some(Value::Union(cases)) if cases.len() == 1 => Some(cases[0].0),
            _ => None,
        };
        for (at, clause) in clauses.iter().enumerate() {
            if only_case
                .zip(clause.first_case)
                .is_some_and(|(a, b)| a != b)
            {
                continue;
            }
            let slots = self.frames.top.first_slot + clause.code.slots as usize;
            self.frames
                .slots
                .resize(slots.max(self.frames.slots.len()), Value::Unit);
            self.frames.top.constants = clause.constants;
            let is_taken = self.scoped(|this| this.passes(&clause.code.arm.tests))?;
            self.path.span = span;
            if self.path.decided(is_taken) == FALSE {
                continue;
            }
            let result = |this: &mut Self| match mode {
                Mode::Total => this.take(&clause.code.arm),
                Mode::Test => Ok(Value::Bool(TRUE)),
                Mode::Partial => (this.block(&clause.code.arm.body))
                    .map(|result| Value::tupled(vec![Value::Bool(TRUE), result])),
            };
            return self.branch(is_taken, result, |this| {
                this.path.span = span;
                this.first_clause(&clauses[at + 1..], mode)
            });
        }
        match mode {
            Mode::Total => Err(self.path.miss_all(self.frames.top.first_guard)),
            Mode::Test => Ok(Value::Bool(FALSE)),
            Mode::Partial => Ok(Value::tupled(vec![Value::Bool(FALSE), Value::Absent])),
        }
    }

    /// Runs a body that has no parameters.
    pub fn initial(&mut self, body: BodyId) -> Run<Value> {
        match self.spec.clauses_of(body) {
            Some(clauses) => self.in_frame(&clauses.collect::<Vec<_>>(), &[], Mode::Total),
            None => Err(self.path.unsupported("a definition that does not check")),
        }
    }
}
