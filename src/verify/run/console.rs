//! The host of a running program: where it prints, and its clock.

use crate::source::Symbol;
use crate::verify::execute::{Executor, Host, Path, Run, Stop};
use crate::verify::show::Printer;
use crate::verify::site::stable_hash;
use crate::verify::specification::Effect;
use crate::verify::symbolic::{Constant, Id, Origin, Rational, Typing, Value};
use std::cell::{Cell, RefCell};
use std::io::{self, Write};

pub struct Console {
    out: RefCell<Box<dyn Write>>,
    error: RefCell<Box<dyn Write>>,
    cycles: Cell<i64>,
}

impl Console {
    pub fn new(out: Box<dyn Write>, error: Box<dyn Write>) -> Self {
        Self {
            out: out.into(),
            error: error.into(),
            cycles: Cell::new(0),
        }
    }

    pub(super) fn flush(&self) -> io::Result<()> {
        self.out
            .borrow_mut()
            .flush()
            .and(self.error.borrow_mut().flush())
    }

    fn print(
        &self,
        executor: &Executor<'_>,
        effect: Effect,
        arguments: &[Value],
    ) -> io::Result<()> {
        let (terms, mut bytes) = (&executor.path.terms, Vec::new());
        for argument in arguments {
            match argument
                .as_leaf()
                .and_then(|it| terms.as_constant(it))
                .as_deref()
            {
                Some(Constant::Text(text)) => bytes.extend(text.iter().map(|it| *it as u8)),
                Some(Constant::Int(code)) if effect == Effect::PrintCharacter => {
                    bytes.extend(code.to_signed_bytes_le().first())
                }
                Some(Constant::Real(value)) => bytes.extend(value.to_string().bytes()),
                Some(Constant::Bits(0, _)) => bytes.extend(b"0x"),
                _ => bytes.extend(
                    Printer::new(executor.spec, terms)
                        .value(argument, None)
                        .bytes(),
                ),
            }
        }
        bytes.extend(matches!(effect, Effect::PrintLine | Effect::ComplainLine).then_some(b'\n'));
        let stream = if matches!(effect, Effect::Complain | Effect::ComplainLine) {
            &self.error
        } else {
            &self.out
        };
        stream.borrow_mut().write_all(&bytes)
    }
}

impl<'e> Host<'e> for Console {
    fn effect(
        &self,
        executor: &mut Executor<'e>,
        effect: Effect,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        match effect {
            Effect::Cycles => return Ok(Some(Value::Int(Id::Small(self.cycles.get())))),
            // Any sequence will do, and this one is the same in every run.
            Effect::Random => {
                let [above, below] = [0, 1].map(|it| stable_hash((executor.path.steps, it)) as i64);
                let value = Rational::new(above.into(), (below | 1).into());
                return Ok(Some(Value::Real(
                    executor.path.terms.constant(Constant::Real(value)),
                )));
            }
            Effect::CountCycle => self.cycles.update(|it| it + 1),
            Effect::Notice => {}
            _ => self
                .print(executor, effect, arguments)
                .map_err(Stop::Unwritable)?,
        }
        Ok(Some(Value::Unit))
    }

    /// Every input of a program is a default, so it needs no identity.
    fn undefined(&self, _: &mut Path<'e>, _: u64, _: &[Id]) -> (Origin, Typing) {
        (Origin::Auxiliary("undefined"), Typing::Declared)
    }

    fn register(&self, executor: &mut Executor<'e>, name: Symbol) -> Option<Value> {
        executor.spec.unset_option(name)
    }
}
