//! Running statements, and the steps that choose among them.

use super::event::{EventKind, Fault, Run};
use super::frames::{Throw, origins_of};
use super::path::Reason;
use super::{Executor, Observation};
use crate::refine::lowered::{
    Arm, Atom, Block, Constant, If, Match, Operation, Otherwise, Slot, Statement, Step,
};
use crate::refine::term::Literal;
use crate::verify::symbolic::{self, Bits, FALSE, Id, TRUE, Value};
use smallvec::SmallVec;

/// How many steps pass between two samples of the running functions, and two looks for dead constants.
const SAMPLING: u64 = 256;

type Values = SmallVec<[Value; 4]>;

impl<'e> Executor<'e> {
    /// The caller ends the scope of its variables.
    pub fn block(&mut self, block: &'e Block) -> Run<Value> {
        for statement in &block.statements {
            self.statement(statement)?;
        }
        let value = self.atom(block.result)?;
        if let Atom::Constant(_) = block.result {
            self.observe(Observation::Computed(block.span, &value))?;
        }
        Ok(value)
    }

    fn statement(&mut self, statement: &'e Statement) -> Run<()> {
        self.path.step()?;
        if self.path.steps.is_multiple_of(SAMPLING) {
            self.take_stock();
        }
        self.path.span = statement.span;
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
            step @ (Step::Loop(_) | Step::For(_))
                if !self.path.is_concrete() && self.host.clone().whole_loop(self, step)? =>
            {
                Value::Unit
            }
            Step::Loop(looping) => self.run_loop(looping)?,
            Step::For(looping) => self.run_foreach(looping)?,
        };
        if (self.options.is_observed || self.path.record.explains) && !is_harmless(&statement.step)
        {
            self.path.span = statement.span;
            value
                .as_leaf()
                .into_iter()
                .for_each(|it| self.path.explain(it, Reason::Value));
            self.observe(Observation::Computed(statement.span, &value))?;
        }
        if let Some(slot) = statement.target {
            self.set(slot, value);
        }
        Ok(())
    }

    #[cold]
    fn take_stock(&mut self) {
        if self.path.is_concrete() {
            self.collect_garbage();
        } else {
            self.profile
                .sample(self.frames.running.iter().map(|it| it.0));
        }
    }

    #[inline(always)]
    fn apply(&mut self, operation: &'e Operation, values: &[Value]) -> Run<Value> {
        if let Some(first) = values.first() {
            self.observe(Observation::Operand(first))?;
        }
        self.operate(operation, values)
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) {
        self.frames.slots[self.frames.top.first_slot + slot.0 as usize] = value;
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Run<Values> {
        let mut values = Values::new();
        for atom in atoms {
            values.push(self.atom(*atom)?);
        }
        Ok(values)
    }

    #[inline(always)]
    pub fn atom(&mut self, atom: Atom) -> Run<Value> {
        match atom {
            Atom::Unit => Ok(Value::Unit),
            Atom::Slot(slot) => {
                let value = self.frames.slots[self.frames.top.first_slot + slot.0 as usize].clone();
                Ok(match self.path.knowledge.depth() {
                    0 => value,
                    _ => self.refined(value),
                })
            }
            Atom::Constant(at) => self.constant(&self.frames.top.constants[at as usize]),
        }
    }

    /// A constant, if the path makes it one.
    fn refined(&mut self, value: Value) -> Value {
        let (known, terms) = (&mut self.path.knowledge, &mut self.path.terms);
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
        let terms = &mut self.path.terms;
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
                let constant = self.path.expect(symbolic::Constant::real(digits))?;
                Value::Real(self.path.terms.constant(constant))
            }
            Literal::String(text) => Value::Text(terms.constant(symbolic::Constant::text(text))),
        })
    }

    fn choose(&mut self, choice: &'e If) -> Run<Value> {
        let test = self.atom(choice.test)?;
        self.observe(Observation::Operand(&test))?;
        let test = self.path.truth(&test)?;
        self.branch(
            test,
            |this| this.block(&choice.yes),
            |this| this.block(&choice.no),
        )
    }

    /// If no arm is taken, `thrown` is thrown on, and without it the match fails.
    fn first_arm(&mut self, arms: &'e [Arm], thrown: Option<(&Value, &[Throw])>) -> Run<Value> {
        let span = self.path.span;
        for (at, arm) in arms.iter().enumerate() {
            let is_taken = self.scoped(|this| this.passes(&arm.tests))?;
            self.path.span = span;
            if self.path.decided(is_taken) != FALSE {
                let rest = |this: &mut Self| {
                    this.path.span = span;
                    this.first_arm(&arms[at + 1..], thrown)
                };
                return self.branch(is_taken, |this| this.take(arm), rest);
            }
        }
        Err(match thrown {
            Some((exception, origins)) => self.throw_from(exception.clone(), origins),
            None => self.path.end(EventKind::Fault(Fault::Match, None)),
        })
    }

    #[inline]
    pub(super) fn take(&mut self, arm: &'e Arm) -> Run<Value> {
        self.observe(Observation::Takes(arm))?;
        self.block(&arm.body)
    }

    /// When all of an arm's tests pass. What cannot go wrong is run whether or not those before it
    /// have passed, so that a pattern becomes one conjunction.
    pub(super) fn passes(&mut self, tests: &'e [Statement]) -> Run<Id> {
        let mut holds = TRUE;
        for (at, statement) in tests.iter().enumerate() {
            match &statement.step {
                Step::Apply(Operation::Test(test, Otherwise::NextArm), operands) => {
                    self.path.span = statement.span;
                    self.recall.tests += 1;
                    let values = self.atoms(operands)?;
                    let (passes, part) = self.test(*test, &values, holds)?;
                    let passes = self.path.decided(passes);
                    holds = self.path.terms.and(holds, passes);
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
                    return self.path.truth(&all);
                }
            }
        }
        Ok(holds)
    }

    fn catch(&mut self, body: &'e Block, slot: Slot, matching: &'e Match) -> Run<Value> {
        let span = self.path.span;
        let (end, thrown) = self.catching(|this| this.block(body))?;
        let (stays, value) = end.unwrap_or((FALSE, Value::Absent));
        if thrown.is_empty() {
            return self.path.restrict(stays).map(|()| value);
        }
        let (unthrown, origins) = (self.snapshot(), origins_of(&thrown));
        let (is_thrown, exception) = self.gather(None, thrown)?;
        self.set(slot, exception.clone());
        self.path.span = span;
        let handle = |this: &mut Self| this.first_arm(&matching.arms, Some((&exception, &origins)));
        self.branch(is_thrown, handle, |this| {
            this.restore(unthrown);
            this.path.restrict(stays).map(|()| value)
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
