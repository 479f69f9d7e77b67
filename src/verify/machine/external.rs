//! Functions without bodies: primitives with effects, and those of which nothing is known.

use super::memory::Space;
use super::primitive::{Effect, Primitive};
use super::{Cut, EventKind, Machine, Run};
use crate::base::Con;
use crate::refine::env::{Role, Signature};
use crate::refine::lowered::Call;
use crate::refine::ty::{Substitution, Type};
use crate::source::Symbol;
use crate::verify::show::Printer;
use crate::verify::term::{Constant, Id, Range, Rational, Sort, TRUE};
use crate::verify::value::Value;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use std::io::Write;

/// Where a running program prints, and its clock.
pub struct Console {
    pub out: Box<dyn Write>,
    pub error: Box<dyn Write>,
    cycles: i64,
}

impl Console {
    pub fn new(out: Box<dyn Write>, error: Box<dyn Write>) -> Self {
        Self {
            out,
            error,
            cycles: 0,
        }
    }
}

/// What an emulator knows an external function by.
fn bound_name(signature: &Signature<'_>) -> Symbol {
    let bindings = signature.external.map_or(&[][..], |it| &it.bindings);
    let bound = |target: &str| bindings.iter().find(|it| it.0.as_str() == target);
    let first = ["c", "cpp", "_"]
        .into_iter()
        .find_map(bound)
        .or(bindings.first());
    first.map_or(signature.name.symbol, |it| it.1)
}

impl<'e> Machine<'e> {
    pub(super) fn external(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let (env, primitives) = (self.spec.env, self.spec.primitives(call.function));
        for primitive in primitives {
            let value = match *primitive {
                Primitive::Function(it, order) => self.primitive(it, order, arguments)?,
                Primitive::Effect(effect) => self.effect(effect, call, arguments)?,
            };
            if let Some(value) = value {
                return Ok(value);
            }
        }
        let signature = env.signature(call.function);
        let (name, scheme) = (signature.name.symbol, &signature.scheme);
        let gives_nothing = call.instance().ty(&scheme.result).con() == Some(Con::Unit);
        let is_outside = signature.role == Role::Outcome
            || primitives.iter().any(|it| {
                matches!(
                    it,
                    Primitive::Effect(Effect::Outside | Effect::Cycles | Effect::Random)
                )
            });
        // One that gives nothing is there for its effect, whatever it is declared as.
        let is_pure = signature.external.is_some_and(|it| it.pure) && !gives_nothing;
        let sees_registers =
            (scheme.parameters.iter()).any(|it| env.holds_register(&call.instance().ty(it)));
        if self.twin.is_some() && !sees_registers && (!is_pure || arguments != [Value::Unit]) {
            return self.unknown_external(call, bound_name(signature), arguments, is_pure);
        }
        if sees_registers || !is_outside && !is_pure || self.console.is_some() && !gives_nothing {
            return Err(self.end(EventKind::Cut(Cut::External(name))));
        }
        self.trusted.externals.insert(name);
        if gives_nothing {
            return Ok(Value::Unit);
        }
        if self.twin.is_none() {
            self.happen_if(TRUE, EventKind::Opaque(name))?;
        }
        match is_outside {
            true => self.made_up(call, arguments, |this, ty| this.unnamed(ty, name.as_str())),
            false => self.pure_result(call, arguments),
        }
    }

    /// Equal arguments give equal results, but only until another such function is called: that
    /// may be a write which is declared `pure`, and this the read.
    fn pure_result(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let signature = self.spec.env.signature(call.function);
        let name = signature.name.symbol;
        if arguments == [Value::Unit] && signature.scheme.generics.parameters.is_empty() {
            let (key, label) = (format!("{}()", bound_name(signature)), format!("{name}()"));
            return self.once(&key, |this| {
                this.labelled(&signature.scheme.result, &key, &label)
            });
        }
        if self.twin.is_some() {
            return self.unknown_external(call, bound_name(signature), arguments, true);
        }
        let (last, results) = &mut self.globals.results;
        if last.replace(call.function) != Some(call.function) {
            results.clear();
        }
        if let Some(known) = results.get(arguments) {
            return Ok(known.clone());
        }
        let assumed = self.assumptions.len();
        let value = self.made_up(call, arguments, |this, ty| this.unnamed(ty, name.as_str()))?;
        // What its type says is assumed on this path only.
        if assumed == self.assumptions.len() && self.are_shown_by(call, arguments) {
            self.globals
                .results
                .1
                .insert(arguments.to_vec(), value.clone());
        }
        Ok(value)
    }

    /// Whether the arguments settle all of the callee's quantified variables.
    fn are_shown_by(&mut self, call: &Call, arguments: &[Value]) -> bool {
        let scheme = &self.spec.env.signature(call.function).scheme;
        self.sizes_in(scheme, arguments).len() == scheme.generics.parameters.len()
    }

    /// A value of the type of the call's result, from `make`.
    pub(super) fn made_up(
        &mut self,
        call: &Call,
        arguments: &[Value],
        make: impl FnOnce(&mut Self, &Type) -> Run<Value>,
    ) -> Run<Value> {
        let scheme = &self.spec.env.signature(call.function).scheme;
        let (sizes, outer) = (self.sizes_in(scheme, arguments), self.sizes.len());
        let mut unshown: Substitution = call.instance().clone();
        unshown
            .terms
            .retain(|(var, _)| sizes.iter().all(|it| it.0 != (*var).into()));
        self.sizes.extend(sizes);
        let value = self.at_site(self.span, |this| make(this, &unshown.ty(&scheme.result)));
        self.sizes.truncate(outer);
        value
    }

    /// `None` if it has no meaning on such arguments.
    fn effect(&mut self, effect: Effect, call: &Call, arguments: &[Value]) -> Run<Option<Value>> {
        use Value::{Bits, Int};
        let result = self.spec.env.signature(call.function).scheme.result.con();
        let done = match result {
            Some(Con::Unit) => Some(Value::Unit),
            Some(Con::Bool) => Some(Value::Bool(TRUE)),
            _ => None,
        };
        Ok(match (effect, arguments) {
            (Effect::Dereference, [reference @ Value::Reference(_)]) => {
                Some(self.read_through(reference)?)
            }
            (Effect::Undefined, _) => Some(self.made_up(call, arguments, Self::undefined)?),
            (Effect::UndefinedVector, [Int(length), element]) => Some(Value::Vector(
                vec![element.clone(); self.length(*length)?].into(),
            )),
            (Effect::Pick, [Value::List(cells)])
                if cells.iter().all(|it| it.0 == TRUE) && !cells.is_empty() =>
            {
                let name = self.at_site(self.span, |this| this.site_name("undefined"));
                let choice = self.input(&name, Sort::Int, Range::between(0, cells.len() - 1));
                let all = Value::Vector(
                    cells
                        .iter()
                        .map(|it| it.1.clone())
                        .collect::<Vec<_>>()
                        .into(),
                );
                Some(self.element(&all, choice, false)?)
            }
            (Effect::ReadMemory, [.., Bits(address), Int(count)])
            | (Effect::ReadRam, [_, Int(count), _, Bits(address)])
                if result == Some(Con::Bits) =>
            {
                Some(Bits(self.load(Space::Data, *address, *count)?))
            }
            (Effect::WriteMemory, [.., Bits(address), Int(_), Bits(data)])
            | (Effect::WriteRam, [_, Int(_), _, Bits(address), Bits(data)])
                if done.is_some() =>
            {
                self.store(Space::Data, *address, *data).map(|()| done)?
            }
            (Effect::ReadTagged, [.., Bits(address), Int(count)]) => {
                let data = Bits(self.load(Space::Data, *address, *count)?);
                Some(Value::tupled(vec![data, Bits(self.tag(*address)?)]))
            }
            (Effect::WriteTagged, [.., Bits(address), Int(_), Bits(data), tag])
                if done.is_some() =>
            {
                self.store(Space::Data, *address, *data)?;
                self.set_tag(*address, tag).map(|()| done)?
            }
            (Effect::ReadTag, [.., Bits(address)]) if result == Some(Con::Bool) => {
                let tag = self.tag(*address)?.term;
                Some(Value::Bool(self.terms.is_set(tag, 0)))
            }
            (Effect::WriteTag, [.., Bits(address), tag]) if done.is_some() => {
                self.set_tag(*address, tag).map(|()| done)?
            }
            (Effect::CountCycle | Effect::Notice, _) if self.twin.is_some() => None,
            (Effect::CountCycle, _) if result == Some(Con::Unit) => {
                self.console.iter_mut().for_each(|it| it.cycles += 1);
                done
            }
            (Effect::Cycles, _) => self.console.as_ref().map(|it| Int(Id::Small(it.cycles))),
            // Any sequence will do, and this one is the same in every run.
            (Effect::Random, _) if self.console.is_some() => {
                let [above, below] =
                    [0, 1].map(|it| FxBuildHasher.hash_one((self.steps, it)) as i64);
                let value = Rational::new(above.into(), (below | 1).into());
                Some(Value::Real(self.terms.constant(Constant::Real(value))))
            }
            _ if result != Some(Con::Unit) => None,
            (Effect::Notice, _) => done,
            (
                Effect::Print
                | Effect::PrintLine
                | Effect::PrintCharacter
                | Effect::Complain
                | Effect::ComplainLine,
                _,
            ) => self.print(effect, arguments).map(|()| done)?,
            _ => None,
        })
    }

    fn print(&mut self, effect: Effect, arguments: &[Value]) -> Run<()> {
        if self.console.is_none() {
            return Ok(());
        }
        let mut bytes = Vec::new();
        for argument in arguments {
            match (
                argument,
                argument
                    .as_leaf()
                    .and_then(|it| self.terms.as_constant(it))
                    .as_deref(),
            ) {
                (_, Some(Constant::Text(text))) => bytes.extend(text.iter().map(|it| *it as u8)),
                (_, Some(Constant::Int(code))) if effect == Effect::PrintCharacter => {
                    bytes.extend(code.to_signed_bytes_le().first())
                }
                (_, Some(Constant::Real(value))) => bytes.extend(value.to_string().bytes()),
                (_, Some(Constant::Bits(0, _))) => bytes.extend(b"0x"),
                (other, _) => {
                    bytes.extend(Printer::new(self.spec, self).value(other, None).bytes())
                }
            }
        }
        bytes.extend(matches!(effect, Effect::PrintLine | Effect::ComplainLine).then_some(b'\n'));
        let written = self
            .console
            .as_mut()
            .map_or(Ok(()), |console| match effect {
                Effect::Complain | Effect::ComplainLine => console.error.write_all(&bytes),
                _ => console.out.write_all(&bytes),
            });
        written.map_err(super::Stop::Unwritable)
    }
}
