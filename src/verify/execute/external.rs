//! Functions without bodies: primitives with effects, and those of which nothing is known.

use super::Executor;
use super::event::{Cut, EventKind, Run};
use super::ghost::Scope;
use super::path::Evaluation;
use super::{data, primitive};
use crate::base::Con;
use crate::refine::env::Role;
use crate::refine::lowered::Call;
use crate::refine::ty::{Substitution, Type};
use crate::verify::specification::{Effect, Primitive};
use crate::verify::symbolic::{Key, Origin, Part, Range, Sort, Space, TRUE, Typing, Value};

impl<'e> Executor<'e> {
    pub(super) fn external(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let meaning = self.spec.meaning(call.function);
        if let Some(&Primitive::Function(function, false)) = meaning.primitives.first()
            && !meaning.is_borrowed
            && let Some(value) = primitive::on_words(function, arguments)
        {
            return Ok(value);
        }
        if !meaning.is_borrowed || self.options.borrows_meanings {
            for primitive in &meaning.primitives {
                let value = match *primitive {
                    Primitive::Function(it, order) => primitive::apply(
                        &mut self.path,
                        it,
                        order,
                        self.spec.is_increasing,
                        arguments,
                    )?,
                    Primitive::Effect(effect) => self.effect(effect, call, arguments)?,
                };
                if let Some(value) = value {
                    if meaning.is_borrowed {
                        self.trusted
                            .borrowed
                            .insert(self.spec.env.signature(call.function).name.symbol);
                    }
                    return Ok(value);
                }
            }
        }
        self.recall.note_change();
        self.host.clone().external(self, call, arguments)
    }

    /// Takes an external function to give any value of its type, if it can change nothing.
    pub fn arbitrary_external(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let (spec, signature) = (self.spec, self.spec.env.signature(call.function));
        let name = signature.name.symbol;
        let is_clock = |it: &Primitive| {
            matches!(
                it,
                Primitive::Effect(Effect::Outside | Effect::Cycles | Effect::Random)
            )
        };
        let is_outside = signature.role == Role::Outcome
            || spec.meaning(call.function).primitives.iter().any(is_clock);
        let (gives_nothing, is_program) = (
            spec.gives_nothing(call),
            self.path.evaluation == Evaluation::Program,
        );
        if spec.sees_registers(call)
            || !is_outside && !spec.is_pure(call)
            || is_program && !gives_nothing
        {
            return Err(self.path.cut(Cut::External(name)));
        }
        self.trusted.externals.insert(name);
        if gives_nothing {
            return Ok(Value::Unit);
        }
        self.path.happen_if(TRUE, EventKind::Opaque(name))?;
        if is_outside {
            self.new_result(call, arguments)
        } else {
            self.pure_result(call, arguments)
        }
    }

    fn new_result(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let origin = Origin::External(
            self.spec.env.signature(call.function).name.symbol,
            self.path.here(),
        );
        let typing = self.path.terms.fresh_typing();
        let (scope, ty) = self.result_type(call, arguments);
        scope.maker(origin, typing).arbitrary(&ty)
    }

    /// The one value of a pure external function that has no arguments, if the call is of one.
    pub fn setting(&mut self, call: &Call, arguments: &[Value]) -> Run<Option<Value>> {
        let signature = self.spec.env.signature(call.function);
        if arguments != [Value::Unit]
            || !signature.scheme.generics.parameters.is_empty()
            || !self.spec.is_pure(call)
        {
            return Ok(None);
        }
        let ty = &signature.scheme.result;
        let origin = Origin::Setting(
            self.spec.meaning(call.function).bound,
            self.spec.fingerprint(ty, []),
        );
        let label = format!("{}()", signature.name);
        let make = |this: &mut Self| {
            Scope::new(this)
                .maker(origin.clone(), Typing::Declared)
                .labelled(ty, label)
        };
        self.once(origin.clone().into(), Typing::Declared, make)
            .map(Some)
    }

    /// Equal arguments give equal results, but only until another such function is called: that
    /// may be a write which is declared `pure`, and this the read.
    fn pure_result(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        if let Some(value) = self.setting(call, arguments)? {
            return Ok(value);
        }
        let (last, results) = &mut self.globals.results;
        if last.replace(call.function) != Some(call.function) {
            results.clear();
        }
        if let Some(known) = results.get(arguments) {
            return Ok(known.clone());
        }
        let assumed = self.path.record.assumptions.len();
        let value = self.new_result(call, arguments)?;
        let generics = self
            .spec
            .env
            .signature(call.function)
            .scheme
            .generics
            .parameters
            .len();
        // What its type says is assumed on this path only, and the arguments may not settle that type.
        if assumed == self.path.record.assumptions.len()
            && self.result_type(call, arguments).0.sizes.len() == generics
        {
            self.globals
                .results
                .1
                .insert(arguments.to_vec(), value.clone());
        }
        Ok(value)
    }

    /// Says that an external function may have been called without the executor seeing it.
    pub fn forget_results(&mut self) {
        self.globals.results = Default::default();
    }

    /// The type of a call's result, in a scope that has the sizes which the arguments show.
    pub fn result_type(&mut self, call: &Call, arguments: &[Value]) -> (Scope<'_, 'e>, Type) {
        let scheme = &self.spec.env.signature(call.function).scheme;
        let mut scope = Scope::new(self);
        scope.learn_arguments(scheme, arguments);
        let mut unshown: Substitution = call.instance().clone();
        unshown
            .terms
            .retain(|(var, _)| scope.sizes.iter().all(|it| it.0 != (*var).into()));
        (scope, unshown.ty(&scheme.result))
    }

    pub(super) fn undefined_result(&mut self, call: &Call, arguments: &[Value]) -> Run<Value> {
        let (scope, ty) = self.result_type(call, arguments);
        scope.undefined(&ty)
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
            (Effect::Undefined, _) => Some(self.undefined_result(call, arguments)?),
            (Effect::UndefinedVector, [Int(length), element]) => {
                Some(self.path.filled(*length, element)?)
            }
            (Effect::Pick, [Value::List(cells)])
                if cells.iter().all(|it| it.0 == TRUE) && !cells.is_empty() =>
            {
                let (origin, typing) =
                    self.host
                        .clone()
                        .undefined(&mut self.path, cells.len() as u64, &[]);
                let key = Key::from(origin).with(Part::Tag);
                let choice =
                    self.path
                        .input(&key, typing, Sort::Int, Range::between(0, cells.len() - 1));
                let all = Value::Vector(cells.iter().map(|it| it.1.clone()).collect());
                Some(data::element(&mut self.path, &all, choice, false)?)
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
                Some(Value::Bool(self.path.terms.is_set(tag, 0)))
            }
            (Effect::WriteTag, [.., Bits(address), tag]) if done.is_some() => {
                self.set_tag(*address, tag).map(|()| done)?
            }
            (Effect::Cycles | Effect::Random, _) => {
                self.recall.note_change();
                self.host.clone().effect(self, effect, arguments)?
            }
            _ if effect.is_output() && result == Some(Con::Unit) => {
                if effect != Effect::Notice {
                    self.recall.note_change();
                }
                self.host.clone().effect(self, effect, arguments)?
            }
            _ => None,
        })
    }
}
