//! Calls: choosing a clause, and the functions that declarations imply.

use super::{Cut, Event, EventKind, Fault, Frame, Machine, Run, Stop};
use crate::logic::Var;
use crate::refine::env::{Accessor, BodyId, FunctionId, Role, Work};
use crate::refine::term::{Expr, ExprKind, PatternKind};
use crate::refine::typing::{Instance, NodeId};
use crate::source::Symbol;
use crate::verify::specification::{Clause, Outcome};
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;
use std::rc::Rc;

/// The deepest that calls nest, however they are decided.
const MAX_DEPTH: usize = 4096;
/// From this depth of open recursion on, Z3 is asked whether a call can happen.
const PRUNING_DEPTH: usize = 8;

pub type Ghosts = Vec<(Var, Id)>;

/// What choosing among clauses gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The result. It is a fault if no clause matches.
    Total,
    /// The result. If no clause matches, the value is thrown on.
    Catch,
    /// Whether a clause matches.
    Test,
    /// Whether a clause matches, paired with its result.
    Partial,
}

/// What evaluating a top-level `let` gave.
pub struct Global {
    variables: Vec<(Symbol, Value)>,
    events: Vec<Event>,
}

impl<'e> Machine<'e> {
    pub(super) fn instance(&mut self, node: impl Into<NodeId>) -> Run<&'e Instance> {
        let found = self.frame.typing.and_then(|it| it.calls.get(&node.into()));
        found.ok_or_else(|| self.unsupported("code that the checker left unread"))
    }

    pub(super) fn call(&mut self, call: &'e Expr, operands: &'e [Expr]) -> Run<Value> {
        let instance = self.instance(call)?;
        let signature = self.spec.env.signature(instance.function);
        let mut arguments = Vec::with_capacity(signature.scheme.parameters.len());
        for implicit in &instance.implicits {
            arguments.push(Value::Int(self.known(implicit)?));
        }
        match (signature.role, operands) {
            (Role::ShortCircuit(is_and), [left, right]) => {
                let left = self.truth(left)?;
                let (goes_on, known) = if is_and {
                    (left, FALSE)
                } else {
                    (self.terms.not(left), TRUE)
                };
                return self.branch(goes_on, |this| this.eval(right), |_| Ok(Value::Bool(known)));
            }
            // The second operand names the field.
            (Role::Accessor { .. }, [base, _, rest @ ..])
                if !matches!(call.kind, ExprKind::Call(..)) =>
            {
                arguments.extend(self.eval_all(std::iter::once(base).chain(rest))?);
            }
            _ if arguments.len() == signature.scheme.parameters.len() => {}
            _ => arguments.extend(self.eval_all(operands)?),
        }
        self.at_site(call.span, |this| {
            this.apply(instance.function, instance, arguments)
        })
    }

    /// `instance` may be that of the other direction, if `function` is a direction of a mapping.
    pub(super) fn apply(
        &mut self,
        function: FunctionId,
        instance: &Instance,
        arguments: Vec<Value>,
    ) -> Run<Value> {
        let signature = self.spec.env.signature(function);
        if !signature.bodies.is_empty() {
            let argument = Value::tupled(arguments);
            let ghosts = self.callee_ghosts(function, instance, &argument)?;
            return self.invoke(
                function,
                &self.spec.clauses(function, true),
                ghosts,
                &argument,
                Mode::Total,
            );
        }
        match (signature.role, &arguments[..]) {
            (Role::Constructor { .. }, _) => {
                Ok(Value::constructed(function, Value::tupled(arguments)))
            }
            (Role::Direction { test, .. }, _) => self.map(
                function,
                instance,
                &Value::tupled(arguments),
                if test { Mode::Test } else { Mode::Total },
            ),
            (Role::MakeBitfield(name), _) => Ok(Value::Struct(name, arguments.into())),
            (
                Role::Accessor {
                    range,
                    kind: Accessor::Get,
                    ..
                },
                [whole],
            ) => self.bitrange(whole, range),
            (
                Role::Accessor {
                    range,
                    kind: Accessor::Update,
                    ..
                },
                [whole, part],
            ) => self.with_bitrange(whole, range, part),
            (
                Role::Accessor {
                    range,
                    kind: Accessor::Set,
                    ..
                },
                [reference, part],
            ) => {
                let whole = self.read_through(reference)?;
                let whole = self.with_bitrange(&whole, range, part)?;
                self.write_through(reference, &whole).map(|()| Value::Unit)
            }
            (Role::Undefined, _) => {
                self.undefined(&instance.arguments.ty(&signature.scheme.result))
            }
            (Role::Identity, [value]) => Ok(value.clone()),
            (Role::Assume, [Value::Bool(holds)]) => {
                let fails = self.terms.not(*holds);
                self.happen_if(fails, EventKind::Assumed)
                    .map(|()| Value::Unit)
            }
            _ => self.external(function, instance, arguments),
        }
    }

    /// Runs one direction of a mapping, which clauses or a pair of functions may define.
    pub(super) fn map(
        &mut self,
        direction: FunctionId,
        instance: &Instance,
        value: &Value,
        mode: Mode,
    ) -> Run<Value> {
        let env = self.spec.env;
        let signature = env.signature(direction);
        let Role::Direction {
            mapping, forwards, ..
        } = signature.role
        else {
            return Err(self.ill_typed());
        };
        let test = env
            .functions
            .get(&Symbol::new(&format!("{}_matches", signature.name)));
        if let Some(&test) =
            test.filter(|it| !signature.bodies.is_empty() || !env.signature(**it).bodies.is_empty())
            && mode == Mode::Partial
        {
            let matches = self.apply(test, instance, vec![value.clone()])?;
            let holds = self.as_truth(&matches)?;
            let result = self.branch(
                holds,
                |this| this.apply(direction, instance, vec![value.clone()]),
                |_| Ok(Value::Absent),
            )?;
            return Ok(Value::tupled(vec![matches, result]));
        }
        if env.signature(mapping).bodies.is_empty() {
            return Err(self.end(EventKind::Cut(Cut::External(signature.name.symbol))));
        }
        let ghosts = self.callee_ghosts(direction, instance, value)?;
        self.invoke(
            direction,
            &self.spec.clauses(mapping, forwards),
            ghosts,
            value,
            mode,
        )
    }

    /// Runs some clauses of `function` in a frame of their own.
    pub fn invoke(
        &mut self,
        function: FunctionId,
        clauses: &[Clause<'e>],
        ghosts: Ghosts,
        argument: &Value,
        mode: Mode,
    ) -> Run<Value> {
        self.bound_recursion(function)?;
        let (first_guard, events, throws) =
            (self.guards.len(), self.events.len(), self.throws.len());
        let caller = std::mem::replace(
            &mut self.frame,
            Frame {
                ghosts,
                first_guard,
                ..Frame::default()
            },
        );
        let locals = std::mem::take(&mut self.state.locals);
        self.stack.push((function, first_guard));
        let end = self.under(TRUE, |this| this.first_match(clauses, argument, mode));
        self.stack.pop();
        let mut returns = std::mem::replace(&mut self.frame, caller).returns;
        returns
            .iter_mut()
            .for_each(|exit| exit.state.locals.clear());
        let gathered = end.and_then(|end| self.gather(end, returns));
        self.throws[throws..]
            .iter_mut()
            .for_each(|exit| exit.state.locals.clone_from(&locals));
        self.state.locals = locals;
        let (comes_back, value) = gathered?;
        // If no path was lost, `comes_back` is true, though it may not look it.
        if (events, throws) != (self.events.len(), self.throws.len()) {
            self.restrict(comes_back)?;
        }
        Ok(value)
    }

    /// A recursive call is open if the inputs decide whether it happens.
    fn bound_recursion(&mut self, function: FunctionId) -> Run<()> {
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
        if self.stack.len() >= MAX_DEPTH {
            return Err(self.end(EventKind::Cut(Cut::Endless)));
        }
        if open > self.unroll {
            let name = self.spec.env.signature(function).name.symbol;
            return Err(self.end(EventKind::Cut(Cut::Recursion(name))));
        }
        if open >= PRUNING_DEPTH && open.is_multiple_of(2) && !self.may_hold(TRUE) {
            return Err(Stop::Gone);
        }
        Ok(())
    }

    pub(super) fn first_match(
        &mut self,
        clauses: &[Clause<'e>],
        value: &Value,
        mode: Mode,
    ) -> Run<Value> {
        let (scope, span) = (self.scope(), self.span);
        for (at, clause) in clauses.iter().enumerate() {
            if self.has_other_constructor(clause, value) {
                continue;
            }
            clause.body.map_or(Ok(()), |body| self.enter(body))?;
            let matches = self.matches_clause(clause, value);
            if matches.as_ref().is_ok_and(|it| self.decided(*it) == FALSE) {
                self.leave(scope);
                continue;
            }
            let rest = |this: &mut Self| {
                this.leave(scope);
                this.span = span;
                this.first_match(&clauses[at + 1..], value, mode)
            };
            let result =
                matches.and_then(|it| self.branch(it, |this| this.result_of(clause, mode), rest));
            self.leave(scope);
            return result;
        }
        match mode {
            Mode::Total => Err(self.end(EventKind::Fault(Fault::Match))),
            Mode::Catch => Err(self.throw(value.clone())),
            Mode::Test => Ok(Value::Bool(FALSE)),
            Mode::Partial => Ok(Value::tupled(vec![Value::Bool(FALSE), Value::Absent])),
        }
    }

    /// A test that needs no types, so that the clauses of other instructions are never typed.
    fn has_other_constructor(&self, clause: &Clause<'_>, value: &Value) -> bool {
        let (PatternKind::Apply(name, _), Value::Union(cases)) = (&clause.pattern.kind, value)
        else {
            return false;
        };
        self.spec.env.functions.get(&name.symbol).is_some_and(|id| {
            matches!(self.spec.env.signature(*id).role, Role::Constructor { .. })
                && cases.iter().all(|case| case.0 != *id)
        })
    }

    fn matches_clause(&mut self, clause: &Clause<'e>, value: &Value) -> Run<Id> {
        let matches = self.matches(clause.pattern, value)?;
        let Some(guard) = clause.guard else {
            return Ok(matches);
        };
        let holds = self.branch(matches, |this| this.eval(guard), |_| Ok(Value::Bool(FALSE)))?;
        self.as_truth(&holds)
    }

    fn result_of(&mut self, clause: &Clause<'e>, mode: Mode) -> Run<Value> {
        let result = match clause.result {
            _ if mode == Mode::Test => return Ok(Value::Bool(TRUE)),
            Outcome::Expr(body) => self.eval(body)?,
            Outcome::Side(side) => self.build(side)?,
        };
        Ok(if mode == Mode::Partial {
            Value::tupled(vec![Value::Bool(TRUE), result])
        } else {
            result
        })
    }

    pub(super) fn top_level(&mut self, name: Symbol, body: BodyId) -> Run<Value> {
        let global = self.evaluated_let(body)?;
        let value = global
            .variables
            .iter()
            .find(|it| it.0 == name)
            .map(|it| it.1.clone());
        self.expect(value)
    }

    /// A top-level `let` is evaluated once. What went wrong in it happens at each use.
    fn evaluated_let(&mut self, body: BodyId) -> Run<Rc<Global>> {
        let global = match self.lets.get(&body) {
            Some(known) => known.clone(),
            None => {
                let global = Rc::new(self.evaluate_let(body)?);
                self.lets.insert(body, global.clone());
                global
            }
        };
        let span = self.span;
        let outcome = global.events.iter().try_for_each(|event| {
            self.span = event.span;
            self.happen_if(event.when, event.kind.clone())
        });
        self.span = span;
        outcome.map(|()| global)
    }

    fn evaluate_let(&mut self, body: BodyId) -> Run<Global> {
        let Work::Let(pattern, value) = self.spec.env.body(body).work else {
            return Err(self.ill_typed());
        };
        let (mut variables, first_event) = (Vec::new(), self.events.len());
        let outer = (self.site, self.is_in_let);
        (self.site, self.is_in_let) = (body.index() as u64, true);
        let outcome = self.attempt(|this| {
            this.enter(body)?;
            let value = this.eval(value)?;
            this.bind(pattern, &value)?;
            variables = this.state.locals.clone();
            Ok(Value::Unit)
        });
        (self.site, self.is_in_let) = outer;
        outcome.map(|_| Global {
            variables,
            events: self.events.split_off(first_event),
        })
    }
}
