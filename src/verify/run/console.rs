//! The host of a running program: where it prints, its clock, and the addresses of its ELF file.

use super::Elf;
use crate::base::Con;
use crate::refine::lowered::Call;
use crate::source::Symbol;
use crate::verify::execute::{Executor, Host, Path, Run, Stop};
use crate::verify::show::Printer;
use crate::verify::site::stable_hash;
use crate::verify::specification::Effect;
use crate::verify::symbolic::{Constant, Id, Origin, Rational, Typing, Value};
use std::cell::{Cell, RefCell};
use std::io::{self, Write};

pub struct Console<'e> {
    out: RefCell<Box<dyn Write>>,
    error: RefCell<Box<dyn Write>>,
    cycles: Cell<i64>,
    pub(super) elf: Option<&'e Elf>,
    ends_last_line: bool,
    is_within_line: Cell<bool>,
}

impl<'e> Console<'e> {
    pub fn new(out: Box<dyn Write>, error: Box<dyn Write>, elf: Option<&'e Elf>) -> Self {
        Self {
            out: out.into(),
            error: error.into(),
            cycles: Cell::new(0),
            elf,
            ends_last_line: false,
            is_within_line: Cell::new(false),
        }
    }

    /// The same console, for output that other lines will follow.
    pub fn ending_last_line(self) -> Self {
        Self {
            ends_last_line: true,
            ..self
        }
    }

    pub(super) fn finish(&self) -> io::Result<()> {
        if self.ends_last_line && self.is_within_line.get() {
            self.out.borrow_mut().write_all(b"\n")?;
        }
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
            self.is_within_line
                .update(|was| bytes.last().map_or(was, |it| *it != b'\n'));
            &self.out
        };
        stream.borrow_mut().write_all(&bytes)
    }
}

impl<'e> Host<'e> for Console<'e> {
    fn external(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Value> {
        let (spec, path) = (executor.spec, &mut executor.path);
        let bound = spec.meaning(call.function).bound.as_str();
        let result = spec.env.signature(call.function).scheme.result.skeleton();
        let address = match (bound.trim_start_matches("Elf_loader."), self.elf) {
            _ if result.con() != Some(Con::Int) => None,
            ("elf_entry" | "elf_tohost", None) => {
                return Err(path.unsupported("an address of the ELF file, and `--elf` names none"));
            }
            ("elf_entry", Some(elf)) => Some(elf.entry),
            ("elf_tohost", Some(elf)) => Some(elf.tohost.ok_or_else(|| {
                path.unsupported("`elf_tohost`, and the ELF file has no symbol `tohost`")
            })?),
            _ => None,
        };
        match address {
            Some(address) => Ok(Value::Int(path.terms.int(address))),
            None => executor.arbitrary_external(call, arguments),
        }
    }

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
