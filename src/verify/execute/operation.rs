//! What each operation of the lowered form does to values.

use super::event::{EventKind, Fault, Run};
use super::ghost::Scope;
use super::{Executor, data, primitive};
use crate::refine::lowered::{Cell, Operation, Otherwise, Test};
use crate::source::Symbol;
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};
use smallvec::SmallVec;

impl<'e> Executor<'e> {
    pub(super) fn operate(&mut self, operation: &'e Operation, values: &[Value]) -> Run<Value> {
        use Value::{Bits, Bool, Int, Struct, Tuple, Unit};
        let is_increasing = self.spec.is_increasing;
        let path = &mut self.path;
        let value = match (operation, values) {
            (Operation::Copy | Operation::Ascribe(_) | Operation::Pack(..), [value]) => {
                value.clone()
            }
            (Operation::Call(call), _) => return self.call(call, values),

            (Operation::Global(name), []) => self.global(*name)?,
            (Operation::Fixed(ghost), []) => {
                let value = Scope::new(self).known(&(*ghost).into())?;
                self.path.terms.scalar(value)
            }
            (Operation::Undefined(ty, sizes), _) => {
                Scope::with_sizes(self, sizes, values).undefined(ty)?
            }
            (Operation::Config(it), _) => {
                Scope::with_sizes(self, &it.sizes, values).configured(&it.key, &it.ty)?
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
                let operands: Option<SmallVec<[Id; 3]>> =
                    values.iter().map(Value::as_scalar).collect();
                let operands = self.path.expect(operands)?;
                let value = primitive::compute(&mut self.path, *op, &operands)?;
                self.path.terms.scalar(value)
            }
            (Operation::Length, [whole]) => Int(data::length_of(path, whole)?),

            (Operation::Tuple, _) => Tuple(values.to_vec().into()),
            (Operation::Project(at), [Tuple(parts)])
            | (Operation::Field(at), [Struct(_, parts)]) => {
                self.path.expect(parts.get(*at as usize).cloned())?
            }
            (Operation::Struct(ty, fields), _) => {
                let name = self.path.expect(ty.name())?;
                with_fields(name, vec![Unit; fields.len()], fields, values)
            }
            (Operation::WithFields(fields), [Struct(name, old), values @ ..]) => {
                with_fields(*name, old.to_vec(), fields, values)
            }
            (Operation::Bits | Operation::Concat, _) => {
                data::concatenate(path, values, is_increasing)?
            }
            (Operation::Vector(_), _) => data::vector(values.to_vec(), is_increasing),
            (Operation::List(_, false), _) => data::list(values, &[]),
            (Operation::List(_, true), [heads @ .., Value::List(tail)]) => data::list(heads, tail),
            (Operation::Append, [first, rest @ ..]) => (rest.iter())
                .try_fold(first.clone(), |text, more| {
                    primitive::join_texts(path, &text, more)
                })?,
            (Operation::Element, [whole, Int(at)]) => {
                data::element(path, whole, *at, is_increasing)?
            }
            (Operation::WithElement, [whole, Int(at), value]) => {
                data::with_element(path, whole, *at, value, is_increasing)?
            }
            (Operation::Slice, [Bits(whole), Int(first), Int(last)]) => {
                Bits(data::subrange(path, *whole, *first, *last, is_increasing)?)
            }
            (Operation::WithSlice, [Bits(whole), Int(first), Int(last), Bits(part)]) => Bits(
                data::with_subrange(path, *whole, *first, *last, *part, is_increasing)?,
            ),
            (Operation::Split, [whole, widths @ ..]) => {
                let widths: Option<Vec<Id>> = widths.iter().map(Value::as_scalar).collect();
                let widths = self.path.expect(widths)?;
                Tuple(data::split(&mut self.path, whole, &widths, is_increasing)?.into())
            }
            (Operation::Elements(count), [whole]) => {
                let pieces = data::split(
                    path,
                    whole,
                    &vec![Id::Small(1); *count as usize],
                    is_increasing,
                )?;
                let element = |piece| match piece {
                    Value::Vector(only) => only[0].clone(),
                    bit => bit,
                };
                Tuple(pieces.into_iter().map(element).collect())
            }

            (Operation::Test(test, Otherwise::Fault), _) => {
                let (passes, part) = self.test(*test, values, TRUE)?;
                self.fail_unless(passes, Fault::Match, None)
                    .map(|()| part)?
            }
            (Operation::Assert, [Bool(holds), message @ ..]) => self
                .fail_unless(*holds, Fault::Assertion, message.first())
                .map(|()| Unit)?,
            // The checker took it on trust, so the types after it may be false.
            (Operation::Assume(_), _) => return Err(self.path.unsupported("`_assume`")),
            (Operation::Return, [value]) => return Err(self.return_with(value.clone())),
            (Operation::Throw, [value]) => return Err(self.throw(value.clone())),
            (Operation::Exit, _) => return Err(self.path.end(EventKind::Fault(Fault::Exit, None))),
            _ => return Err(self.path.ill_typed()),
        };
        self.path.require_size(&value).map(|()| value)
    }

    fn fail_unless(&mut self, holds: Id, fault: Fault, message: Option<&Value>) -> Run<()> {
        let fails = self.path.terms.not(holds);
        self.path
            .happen_if(fails, EventKind::Fault(fault, message.cloned()))
    }

    /// When the test passes, and what it gives then. It is made only where `reached` holds.
    pub(super) fn test(&mut self, test: Test, values: &[Value], reached: Id) -> Run<(Id, Value)> {
        let never = (FALSE, Value::Absent);
        Ok(match (test, values) {
            (Test::True, [Value::Bool(holds)]) => (*holds, Value::Unit),
            (Test::Equal, [value, constant]) => (self.path.same(value, constant)?, Value::Unit),
            (Test::Case(constructor), [Value::Union(cases)]) => {
                let case = cases.iter().find(|it| it.0 == constructor);
                let mut others = cases.iter().filter(|it| it.0 != constructor);
                match case {
                    // Exactly one case holds.
                    Some(it) if others.all(|it| self.path.decided(it.1) == FALSE) => {
                        (TRUE, it.2.clone())
                    }
                    Some(it) => (it.1, it.2.clone()),
                    None => never,
                }
            }
            (Test::Nil, [Value::List(cells)]) => (
                self.path.terms.not(cells.first().map_or(FALSE, |it| it.0)),
                Value::Unit,
            ),
            (Test::Cons, [Value::List(cells)]) => match cells.split_first() {
                Some(((is_there, head), tail)) => (
                    *is_there,
                    Value::tupled(vec![head.clone(), data::list(&[], tail)]),
                ),
                None => never,
            },
            (Test::Pieces(_), _) => {
                self.path
                    .unsupported_if(reached, "matching a string against a `^` pattern")?;
                never
            }
            _ => return Err(self.path.ill_typed()),
        })
    }
}

fn with_fields(name: Symbol, mut all: Vec<Value>, fields: &[u32], values: &[Value]) -> Value {
    for (field, value) in fields.iter().zip(values) {
        all[*field as usize] = value.clone();
    }
    Value::Struct(name, all.into())
}
