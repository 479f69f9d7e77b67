//! What each operation of the lowered form does to values.

use super::{EventKind, Fault, Machine, Run, Stop};
use crate::refine::lowered::{Cell, Operation, Otherwise, Test};
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;
use std::rc::Rc;

impl<'e> Machine<'e> {
    pub(super) fn operate(&mut self, operation: &'e Operation, values: &[Value]) -> Run<Value> {
        use Value::{Bits, Bool, Int, Struct, Tuple, Unit};
        let is_increasing = self.spec.is_increasing;
        Ok(match (operation, values) {
            (Operation::Copy | Operation::Ascribe(_) | Operation::Pack(..), [value]) => {
                value.clone()
            }
            (Operation::Call(call), _) => return self.call(call, values),

            (Operation::Global(name), []) => self.global(*name)?,
            (Operation::Fixed(ghost), []) => {
                let value = self.known(&(*ghost).into())?;
                self.terms.scalar(value)
            }
            (Operation::Undefined(ty, sizes), _) => self.with_sizes(sizes, values, |this| {
                this.at_site(this.span, |this| this.undefined(ty))
            })?,
            (Operation::Config(it), _) => {
                self.with_sizes(&it.sizes, values, |this| this.configured(&it.key, &it.ty))?
            }

            (Operation::Declare(_), [value]) => {
                self.state.variables.push(value.clone());
                Unit
            }
            (Operation::Read(Cell::Variable(at)), []) => self.state.variables[*at as usize].clone(),
            (Operation::Read(Cell::Register(name)), []) => self.read_register(*name)?,
            (Operation::Read(Cell::Referenced), [reference]) => self.read_through(reference)?,
            (Operation::Write(cell), [reference @ .., value]) => {
                match cell {
                    Cell::Variable(at) => self.state.variables[*at as usize] = value.clone(),
                    Cell::Register(name) => self.write_register(*name, value.clone())?,
                    Cell::Referenced => self.write_through(&reference[0], value)?,
                }
                Unit
            }
            (Operation::Reference(name), []) => Value::Reference(vec![(*name, TRUE)].into()),

            (Operation::Compute(op), _) => {
                let operands: Option<Vec<Id>> = values.iter().map(Value::as_scalar).collect();
                let operands = self.expect(operands)?;
                let value = self.compute(*op, &operands)?;
                self.terms.scalar(value)
            }
            (Operation::Length, [whole]) => Int(self.length_of(whole)?),

            (Operation::Tuple, _) => Tuple(values.to_vec().into()),
            (Operation::Project(at), [Tuple(parts)])
            | (Operation::Field(at), [Struct(_, parts)]) => {
                self.expect(parts.get(*at as usize).cloned())?
            }
            (Operation::Struct(ty, fields), _) => {
                let name = self.expect(ty.name())?;
                with_fields(name, vec![Unit; fields.len()], fields, values)
            }
            (Operation::WithFields(fields), [Struct(name, old), values @ ..]) => {
                with_fields(*name, old.to_vec(), fields, values)
            }
            (Operation::Bits | Operation::Concat, _) => self.concatenate(values)?,
            (Operation::Vector(_), _) => self.vector(values.to_vec()),
            (Operation::List(_, false), _) => list(values, &[]),
            (Operation::List(_, true), [heads @ .., Value::List(tail)]) => list(heads, tail),
            (Operation::Append, [first, rest @ ..]) => {
                (rest.iter()).try_fold(first.clone(), |text, more| self.join_texts(&text, more))?
            }
            (Operation::Element, [whole, Int(at)]) => self.element(whole, *at, is_increasing)?,
            (Operation::WithElement, [whole, Int(at), value]) => {
                self.with_element(whole, *at, value, is_increasing)?
            }
            (Operation::Slice, [Bits(whole), Int(first), Int(last)]) => {
                Bits(self.subrange(*whole, *first, *last, is_increasing)?)
            }
            (Operation::WithSlice, [Bits(whole), Int(first), Int(last), Bits(part)]) => {
                Bits(self.with_subrange(*whole, *first, *last, *part, is_increasing)?)
            }
            (Operation::Split, [whole, widths @ ..]) => {
                let widths: Option<Vec<Id>> = widths.iter().map(Value::as_scalar).collect();
                let widths = self.expect(widths)?;
                Tuple(self.split(whole, &widths)?.into())
            }
            (Operation::Elements(count), [whole]) => {
                let pieces = self.split(whole, &vec![Id::Small(1); *count as usize])?;
                let element = |piece| match piece {
                    Value::Vector(only) => only[0].clone(),
                    bit => bit,
                };
                Tuple(Rc::new(pieces.into_iter().map(element).collect()))
            }

            (Operation::Test(test, Otherwise::Fault), _) => {
                let (passes, part) = self.test(*test, values, TRUE)?;
                self.fail_unless(passes, Fault::Match).map(|()| part)?
            }
            (Operation::Assert, [Bool(holds), message @ ..]) => {
                let fault = Fault::Assertion(message.first().cloned());
                self.fail_unless(*holds, fault).map(|()| Unit)?
            }
            // The checker took it on trust, so the types after it may be false.
            (Operation::Assume(_), _) => return Err(self.unsupported("`_assume`")),
            (Operation::Return, [value]) => {
                let exit = self.exit(self.frame.first_guard, value.clone());
                self.frame.returns.push(exit);
                return Err(Stop::Gone);
            }
            (Operation::Throw, [value]) => return Err(self.throw(value.clone())),
            (Operation::Exit, _) => return Err(self.end(EventKind::Fault(Fault::Exit))),
            _ => return Err(self.ill_typed()),
        })
    }

    fn fail_unless(&mut self, holds: Id, fault: Fault) -> Run<()> {
        let fails = self.terms.not(holds);
        self.happen_if(fails, EventKind::Fault(fault))
    }

    /// When the test passes, and what it gives then. It is made only where `reached` holds.
    pub(super) fn test(&mut self, test: Test, values: &[Value], reached: Id) -> Run<(Id, Value)> {
        let never = (FALSE, Value::Absent);
        Ok(match (test, values) {
            (Test::True, [Value::Bool(holds)]) => (*holds, Value::Unit),
            (Test::Equal, [value, constant]) => (self.same(value, constant)?, Value::Unit),
            (Test::Case(constructor), [Value::Union(cases)]) => {
                let case = cases.iter().find(|it| it.0 == constructor);
                let mut others = cases.iter().filter(|it| it.0 != constructor);
                match case {
                    // Exactly one case holds.
                    Some(it) if others.all(|it| self.decided(it.1) == FALSE) => {
                        (TRUE, it.2.clone())
                    }
                    Some(it) => (it.1, it.2.clone()),
                    None => never,
                }
            }
            (Test::Nil, [Value::List(cells)]) => (
                self.terms.not(cells.first().map_or(FALSE, |it| it.0)),
                Value::Unit,
            ),
            (Test::Cons, [Value::List(cells)]) => match cells.split_first() {
                Some(((is_there, head), tail)) => (
                    *is_there,
                    Value::tupled(vec![head.clone(), list(&[], tail)]),
                ),
                None => never,
            },
            (Test::Pieces(_), _) => {
                self.unsupported_if(reached, "matching a string against a `^` pattern")?;
                never
            }
            _ => return Err(self.ill_typed()),
        })
    }

    pub(super) fn same(&mut self, left: &Value, right: &Value) -> Run<Id> {
        let same = self.terms.equal(left, right);
        self.expect(same)
    }

    pub(super) fn as_truth(&mut self, value: &Value) -> Run<Id> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            _ => Err(self.ill_typed()),
        }
    }
}

fn with_fields(
    name: crate::source::Symbol,
    mut all: Vec<Value>,
    fields: &[u32],
    values: &[Value],
) -> Value {
    for (field, value) in fields.iter().zip(values) {
        all[*field as usize] = value.clone();
    }
    Value::Struct(name, all.into())
}

pub fn list(heads: &[Value], tail: &[(Id, Value)]) -> Value {
    let heads = heads.iter().map(|it| (TRUE, it.clone()));
    Value::List(Rc::new(heads.chain(tail.iter().cloned()).collect()))
}
