//! Running statements, and the steps that choose among them.

use super::{EventKind, Exit, Fault, Machine, Run, Stop};
use crate::refine::lowered::{
    Arm, Atom, Block, Constant, If, Match, Operation, Otherwise, Slot, Statement, Step,
};
use crate::refine::term::Literal;
use crate::verify::term::{self, FALSE, Id, TRUE};
use crate::verify::value::{Bits, Value};
use smallvec::SmallVec;

pub type Values = SmallVec<[Value; 4]>;

impl<'e> Machine<'e> {
    /// The caller ends the scope of its variables.
    pub(super) fn block(&mut self, block: &'e Block) -> Run<Value> {
        for statement in &block.statements {
            self.statement(statement)?;
        }
        let value = self.atom(block.result)?;
        if let Atom::Constant(_) = block.result {
            self.trace_step(block.span, &value);
        }
        Ok(value)
    }

    fn statement(&mut self, statement: &'e Statement) -> Run<()> {
        self.step()?;
        if self.terms.count() > self.next_sweep {
            self.sweep();
        }
        self.span = statement.span;
        let value = match &statement.step {
            // Few operands are the rule, and building them in place is what makes a run fast.
            Step::Apply(operation, operands) => match operands[..] {
                [] => self.apply(operation, &[])?,
                [a] => {
                    let values = [self.atom(a)?];
                    self.apply(operation, &values)?
                }
                [a, b] => {
                    let values = [self.atom(a)?, self.atom(b)?];
                    self.apply(operation, &values)?
                }
                _ => {
                    let values = self.atoms(operands)?;
                    self.apply(operation, &values)?
                }
            },
            Step::Block(block) => self.scoped(|this| this.block(&block.0))?,
            Step::If(choice) => self.choose(choice)?,
            Step::Match(matching) => match &matching.attempt {
                None => self.first_arm(&matching.arms, None)?,
                Some((body, thrown)) => self.catch(body, *thrown, matching)?,
            },
            Step::Loop(looping) => self.run_loop(looping)?,
            Step::For(looping) => self.run_foreach(looping)?,
        };
        if self.twin.is_some() && !is_harmless(&statement.step) {
            self.trace_step(statement.span, &value);
        }
        if let Some(slot) = statement.target {
            self.set(slot, value);
        }
        Ok(())
    }

    #[inline(always)]
    fn apply(&mut self, operation: &'e Operation, values: &[Value]) -> Run<Value> {
        self.watch(values.first());
        self.operate(operation, values)
    }

    #[inline]
    pub(super) fn set(&mut self, slot: Slot, value: Value) {
        self.slots[self.frame.first_slot + slot.0 as usize] = value;
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Run<Values> {
        let mut values = Values::new();
        for atom in atoms {
            values.push(self.atom(*atom)?);
        }
        Ok(values)
    }

    #[inline(always)]
    pub(super) fn atom(&mut self, atom: Atom) -> Run<Value> {
        match atom {
            Atom::Unit => Ok(Value::Unit),
            Atom::Slot(slot) => {
                let value = self.slots[self.frame.first_slot + slot.0 as usize].clone();
                Ok(match self.knowledge.depth() {
                    0 => value,
                    _ => self.refined(value),
                })
            }
            Atom::Constant(at) => self.constant(&self.frame.constants[at as usize]),
        }
    }

    /// A constant, if the path makes it one.
    fn refined(&mut self, value: Value) -> Value {
        let (known, terms) = (&mut self.knowledge, &mut self.terms);
        match value {
            Value::Int(id) => Value::Int(known.refined(terms, id)),
            Value::Enum(name, id) => Value::Enum(name, known.refined(terms, id)),
            Value::Bits(bits) => {
                let (term, width) = (
                    known.refined(terms, bits.term),
                    known.refined(terms, bits.width),
                );
                let room = terms.as_size(width).filter(|_| width != bits.width);
                let term = room
                    .filter(|it| *it <= terms.width(term))
                    .map_or(term, |it| terms.resize(term, it));
                Value::Bits(Bits { term, width })
            }
            // A boolean is decided where it is tested.
            _ => value,
        }
    }

    fn constant(&mut self, constant: &Constant) -> Run<Value> {
        let terms = &mut self.terms;
        let literal = match constant {
            Constant::Member(name, place) => {
                return Ok(Value::Enum(
                    *name,
                    terms.int(self.spec.number_of(*name, *place as usize)),
                ));
            }
            Constant::Literal(literal) => literal,
        };
        Ok(match literal {
            Literal::Unit => Value::Unit,
            Literal::Bool(truth) => Value::Bool(Id::Bool(*truth)),
            Literal::Bit(bit) => Value::Bits(terms.whole(Id::Word(1, u64::from(*bit)))),
            Literal::Bits { width, value } => {
                let term = match value.to_i64() {
                    Some(small) => terms.bits(*width, small),
                    None => terms.bits(*width, value.to_big()),
                };
                Value::Bits(terms.whole(term))
            }
            Literal::Int(value) => Value::Int(terms.integer(value)),
            Literal::Real(digits) => {
                let constant = self.expect(term::Constant::real(digits))?;
                Value::Real(self.terms.constant(constant))
            }
            Literal::String(text) => Value::Text(terms.constant(term::Constant::text(text))),
        })
    }

    /// Notes when the watched statement is reached with its first operand as wanted.
    #[inline]
    fn watch(&mut self, operand: Option<&Value>) {
        if let (Some((span, wanted, before)), Some(Value::Bool(truth))) = (self.watched, operand)
            && span == self.span
        {
            let (path, met) = (self.path_from(0), self.terms.eq(*truth, Id::Bool(wanted)));
            let now = self.terms.and(path, met);
            self.watched = Some((span, wanted, self.terms.or(before, now)));
        }
    }

    fn choose(&mut self, choice: &'e If) -> Run<Value> {
        let test = self.atom(choice.test)?;
        self.watch(Some(&test));
        let test = self.as_truth(&test)?;
        self.branch(
            test,
            |this| this.block(&choice.yes),
            |this| this.block(&choice.no),
        )
    }

    /// If no arm is taken, `thrown` is thrown on, and without it the match fails.
    fn first_arm(&mut self, arms: &'e [Arm], thrown: Option<&Value>) -> Run<Value> {
        let span = self.span;
        for (at, arm) in arms.iter().enumerate() {
            let is_taken = self.scoped(|this| this.passes(&arm.tests))?;
            self.span = span;
            if self.decided(is_taken) != FALSE {
                let rest = |this: &mut Self| {
                    this.span = span;
                    this.first_arm(&arms[at + 1..], thrown)
                };
                return self.branch(is_taken, |this| this.block(&arm.body), rest);
            }
        }
        Err(match thrown {
            Some(exception) => self.throw(exception.clone()),
            None => self.end(EventKind::Fault(Fault::Match)),
        })
    }

    /// When all of an arm's tests pass. What cannot go wrong is run whether or not those before it
    /// have passed, so that a pattern becomes one conjunction.
    pub(super) fn passes(&mut self, tests: &'e [Statement]) -> Run<Id> {
        let mut holds = TRUE;
        for (at, statement) in tests.iter().enumerate() {
            match &statement.step {
                Step::Apply(Operation::Test(test, Otherwise::NextArm), operands) => {
                    self.span = statement.span;
                    let values = self.atoms(operands)?;
                    let (passes, part) = self.test(*test, &values, holds)?;
                    let passes = self.decided(passes);
                    holds = self.terms.and(holds, passes);
                    if holds == FALSE {
                        break;
                    }
                    statement
                        .target
                        .into_iter()
                        .for_each(|it| self.set(it, part.clone()));
                }
                step if holds == TRUE || is_harmless(step) => self.statement(statement)?,
                _ => {
                    let rest = |this: &mut Self| this.passes(&tests[at..]).map(Value::Bool);
                    let all = self.branch(holds, rest, |_| Ok(Value::Bool(FALSE)))?;
                    return self.as_truth(&all);
                }
            }
        }
        Ok(holds)
    }

    pub(super) fn exit(&mut self, first_guard: usize, value: Value) -> Exit {
        Exit {
            when: self.path_from(first_guard),
            state: self.state.clone(),
            value,
            span: self.span,
        }
    }

    pub(super) fn throw(&mut self, value: Value) -> Stop {
        if self.first_guard_of_try == 0 {
            return self.end(EventKind::Fault(Fault::Uncaught(value)));
        }
        let exit = self.exit(self.first_guard_of_try, value);
        self.throws.push(exit);
        Stop::Gone
    }

    fn catch(&mut self, body: &'e Block, slot: Slot, matching: &'e Match) -> Run<Value> {
        let (variables, earlier) = (self.state.variables.len(), self.throws.len());
        let first_guard = std::mem::replace(&mut self.first_guard_of_try, self.guards.len());
        let end = self.under(TRUE, |this| this.block(body));
        self.first_guard_of_try = first_guard;
        let mut thrown = self.throws.split_off(earlier);
        let (stays, value) = end?.unwrap_or((FALSE, Value::Absent));
        if thrown.is_empty() {
            return self.restrict(stays).map(|()| value);
        }
        (thrown.iter_mut()).for_each(|exit| exit.state.variables.truncate(variables));
        let (unthrown, span) = (self.state.clone(), thrown[0].span);
        let (is_thrown, exception) = self.gather(None, thrown)?;
        self.set(slot, exception.clone());
        let handle = |this: &mut Self| {
            this.span = span;
            this.first_arm(&matching.arms, Some(&exception))
        };
        self.branch(is_thrown, handle, |this| {
            this.state = unthrown;
            this.restrict(stays).map(|()| value)
        })
    }
}

/// Whether it only takes a value apart or puts one together.
fn is_harmless(step: &Step) -> bool {
    use Operation::*;
    matches!(
        step,
        Step::Apply(
            Copy | Ascribe(_) | Tuple | Project(_) | Field(_) | Split | Elements(_) | Concat,
            _
        )
    )
}
