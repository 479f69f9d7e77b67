//! What the command line says about how a model is run: where it starts, and what its instructions are.

use super::instructions::Instructions;
use super::invariant::Saved;
use crate::base::Con;
use crate::refine::env::FunctionId;
use crate::source::Symbol;
use crate::verify::budget::Limits;
use crate::verify::execute::{Defaults, EventKind, Executor, Options, Path, Plain, Run};
use crate::verify::specification::Specification;
use crate::verify::symbolic::{Id, Value};
use std::rc::Rc;
use std::sync::OnceLock;

#[derive(Default)]
pub struct Harness {
    pub(super) instructions: Option<Instructions>,
    /// The functions that give `true` at the start.
    pub(super) assumed: Vec<FunctionId>,
    /// What the registers without an initial value start with, if that is not arbitrary.
    zeroes: Vec<(Symbol, Saved)>,
    /// The registers that start arbitrary in spite of their initial values.
    pub(super) loose: OnceLock<Vec<Symbol>>,
}

/// Whether a function takes nothing and gives `bool`.
pub fn is_predicate(spec: &Specification<'_>, function: FunctionId) -> bool {
    let scheme = &spec.env.signature(function).scheme;
    matches!(&scheme.parameters[..], [only] if only.con() == Some(Con::Unit))
        && scheme.result.con() == Some(Con::Bool)
}

/// When a predicate gives `true`, with no fault. What it writes is forgotten.
pub fn truth_of(executor: &mut Executor<'_>, predicate: FunctionId) -> Run<Id> {
    let (state, first) = (executor.snapshot(), executor.path.record.events.len());
    let ending = executor.ending(|it| it.run_body(predicate, &[Value::Unit]))?;
    executor.restore(state);
    let events = &mut executor.path.record.events;
    let own = events.split_off(first);
    events.extend(own.into_iter().filter(|it| it.fault().is_none()));
    let gives = ending.result.as_scalar().unwrap_or(Id::Bool(false));
    Ok(executor.path.terms.and(ending.returns, gives))
}

impl Harness {
    /// The error is a sentence about the call.
    pub fn new<'e>(
        spec: &'e Specification<'e>,
        instructions: Option<&str>,
        assumed: &[String],
        is_zeroed: bool,
    ) -> Result<Self, String> {
        let predicate = |name: &String| {
            let function = spec.function_named(name)?;
            is_predicate(spec, function)
                .then_some(function)
                .ok_or(format!(
                    "`{name}` must have the type `unit -> bool` to be assumed"
                ))
        };
        Ok(Self {
            instructions: instructions
                .map(|it| Instructions::find(spec, it))
                .transpose()?,
            assumed: assumed.iter().map(predicate).collect::<Result<_, _>>()?,
            zeroes: if is_zeroed { zeroes(spec) } else { Vec::new() },
            loose: OnceLock::new(),
        })
    }

    /// Gives the registers the values that they have before reset.
    pub(super) fn power_on(&self, executor: &mut Executor<'_>) -> Run<()> {
        for (name, zero) in &self.zeroes {
            let value = zero.restore(&mut executor.path.terms);
            executor.write_register(*name, value)?;
        }
        executor.initialise_registers()?;
        for &name in self.loose.get().into_iter().flatten() {
            let value = executor.initial_value(name)?;
            executor.write_register(name, value)?;
        }
        Ok(())
    }

    /// Unless this `is_start`, only what cannot have changed since then is assumed.
    pub(super) fn assume(&self, executor: &mut Executor<'_>, is_start: bool) -> Run<()> {
        for &predicate in &self.assumed {
            let (name, footprint) = (
                executor.spec.env.signature(predicate).name,
                executor.spec.footprint(predicate),
            );
            executor.trusted.predicates.insert(name.symbol);
            if !is_start
                && (!footprint.reads.is_empty() || footprint.uses_memory || footprint.has_effects)
            {
                continue;
            }
            let holds = truth_of(executor, predicate)?;
            let fails = executor.path.terms.not(holds);
            executor.path.span = name.span;
            executor.path.happen_if(fails, EventKind::Assumed)?;
        }
        Ok(())
    }
}

/// As under `keel run`. A register whose size is not known there stays arbitrary.
fn zeroes<'e>(spec: &'e Specification<'e>) -> Vec<(Symbol, Saved)> {
    let zero = |name: Symbol| {
        let path = Path::new(
            Rc::new(Defaults),
            Limits::none().budget(),
            spec.env.values[&name].span,
        );
        let mut executor = Executor::new(spec, path, Rc::new(Plain), Options::unrolling(0));
        let value = spec
            .unset_option(name)
            .or_else(|| Some(executor.attempt(|it| it.initial_value(name)).ok()?.1))?;
        (value != Value::Absent).then(|| (name, Saved::of(&value, &executor.path.terms)))
    };
    spec.registers()
        .into_iter()
        .filter(|it| it.1.is_none())
        .filter_map(|it| zero(it.0))
        .collect()
}
