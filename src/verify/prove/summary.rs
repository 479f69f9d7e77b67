//! What a call may do, in a few terms: a *summary*.
//!
//! A summary is a symbolic run of the callee on arbitrary arguments and registers, with every large
//! term replaced by a new input and every large condition dropped. Whatever the real call does is
//! therefore among what the summary allows. Its faults have been put to the solver, and those that
//! cannot happen are gone, so the PMP checks under a load are proved once and not for each load.

use super::candidate::{Candidate, Found, find};
use super::template::{Leaves, Template};
use crate::refine::env::FunctionId;
use crate::source::{Span, Symbol};
use crate::verify::execute::{Cut, EventKind, Executor, Fault, Memory, Path, Run, Throw, Trusted};
use crate::verify::site::Site;
use crate::verify::symbolic::{
    Bits, Constant, FALSE, Formula, Id, Origin, Range, Sort, TRUE, Terms, Typing, Value,
};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex};

/// A wider constant is taken for data, which is not worth a summary of its own.
const MAX_FIXED_WIDTH: u32 = 16;
/// The most leaves in the arguments of a call that is summarised.
const MAX_ARGUMENTS: usize = 200;

/// The calls that one summary serves: those with these constants among their arguments and registers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Context {
    pub function: FunctionId,
    arguments: Vec<Template>,
    registers: Vec<(Symbol, Template)>,
    /// Of other registers: which bits are known, and their values.
    bits: Vec<(Symbol, (u64, u64))>,
    leaves: Vec<Leaf>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Leaf {
    Fixed(Constant),
    Any(Sort, Range),
}

impl Context {
    /// With the terms that the call has for the leaves. `None` if the arguments are too large.
    pub fn of(
        executor: &mut Executor<'_>,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<(Context, Vec<Id>)> {
        let is_odd = |it: &Value| matches!(it, Value::Reference(_) | Value::Smashed(..));
        if arguments.iter().map(Value::leaves).sum::<usize>() > MAX_ARGUMENTS
            || arguments.iter().any(|it| it.any(&is_odd))
        {
            return None;
        }
        let (footprint, bits) = (
            executor.spec.footprint(function),
            settled_bits(executor, function),
        );
        let path = &mut executor.path;
        let mut fixed: Vec<_> = executor.state.registers.iter().collect();
        fixed.retain(|(name, value)| {
            footprint.reads.contains(*name)
                && !footprint.writes.contains(*name)
                && path.terms.is_ground(value)
        });
        fixed.sort_by_key(|it| it.0.as_str());
        let mut leaves = Leaves::default();
        let registers = fixed
            .into_iter()
            .map(|(name, value)| (*name, Template::of(value, &mut leaves)))
            .collect();
        let of_registers = leaves.len();
        let has_lists = arguments
            .iter()
            .any(|it| it.any(&|it| matches!(it, Value::List(_))));
        let arguments = Template::of_each(arguments, &mut leaves);
        let leaf = |(at, id): (usize, &Id)| {
            let (id, sort) = (path.decided(*id), path.terms.sort(*id));
            let is_data =
                at >= of_registers && !has_lists && path.terms.width(id) > MAX_FIXED_WIDTH;
            match path.terms.as_constant(id).filter(|_| !is_data) {
                Some(constant) => Leaf::Fixed(constant.into_owned()),
                None if sort == Sort::Int => Leaf::Any(
                    sort,
                    Some(path.bounds(id))
                        .filter(|it| !it.is_empty())
                        .unwrap_or(Range::ALL),
                ),
                None => Leaf::Any(sort, Range::ALL),
            }
        };
        let context = Context {
            function,
            arguments,
            registers,
            bits,
            leaves: leaves.iter().enumerate().map(leaf).collect(),
        };
        Some((context, leaves.into_iter().collect()))
    }

    /// Sets the registers, and gives arguments that stand for those of all the calls.
    pub fn enter(&self, executor: &mut Executor<'_>) -> Run<Vec<Value>> {
        let (path, name) = (&mut executor.path, Symbol::new("argument"));
        let leaf = |(at, leaf): (u32, &Leaf)| match leaf {
            Leaf::Fixed(constant) => path.terms.constant(constant.clone()),
            Leaf::Any(sort, range) => path.input(
                &Origin::Argument(at, name).into(),
                Typing::Declared,
                *sort,
                range.clone(),
            ),
        };
        let leaves: Vec<Id> = (0..).zip(&self.leaves).map(leaf).collect();
        for (name, template) in &self.registers {
            executor.write_register(*name, template.fill(&leaves))?;
        }
        for &(name, known) in &self.bits {
            let value = executor.initial_value(name)?;
            let value = with_bits(&mut executor.path.terms, &value, known);
            executor.write_register(name, value)?;
        }
        let arguments: Vec<Value> = self.arguments.iter().map(|it| it.fill(&leaves)).collect();
        arguments
            .iter()
            .for_each(|it| assume_well_formed(&mut executor.path, it));
        Ok(arguments)
    }
}

/// The word that a register is, if it is one.
fn word_of(value: &Value) -> Option<Id> {
    match value {
        Value::Bits(Bits {
            term,
            width: Id::Small(..=64),
        }) => Some(*term),
        Value::Struct(_, only) if only.len() == 1 => word_of(&only[0]),
        _ => None,
    }
}

/// What is lastingly known of the registers that `function` reads. Those that are constants are left out.
fn settled_bits(executor: &mut Executor<'_>, function: FunctionId) -> Vec<(Symbol, (u64, u64))> {
    let reads = &executor.spec.footprint(function).reads;
    let written = executor.state.registers.iter().map(|it| (*it.0, it.1));
    let values = written.chain(
        executor
            .first_values()
            .filter(|it| !executor.state.registers.contains_key(&it.0)),
    );
    let words: Vec<(Symbol, Id)> = values
        .filter(|it| reads.contains(&it.0))
        .filter_map(|it| Some((it.0, word_of(it.1)?)))
        .collect();
    let open = words.into_iter().filter(|it| it.1.number().is_some());
    let mut known: Vec<_> = open
        .map(|(name, word)| (name, executor.path.settled_bits(word)))
        .filter(|it| it.1.0 != 0)
        .collect();
    known.sort_by_key(|it| it.0.as_str());
    known
}

fn with_bits(terms: &mut Terms, value: &Value, (mask, values): (u64, u64)) -> Value {
    match value {
        Value::Struct(name, only) => Value::Struct(
            *name,
            vec![with_bits(terms, &only[0], (mask, values))].into(),
        ),
        Value::Bits(bits) => {
            let term =
                (0..terms.width(bits.term).min(u64::BITS)).fold(Id::Word(0, 0), |below, at| {
                    let bit = if mask >> at & 1 == 1 {
                        Id::Word(1, values >> at & 1)
                    } else {
                        terms.extract(bits.term, at, 1)
                    };
                    terms.concat(bit, below)
                });
            Value::Bits(if terms.width(term) == terms.width(bits.term) {
                Bits { term, ..*bits }
            } else {
                *bits
            })
        }
        other => other.clone(),
    }
}

/// Assumes what holds of every value: a union has one constructor, and a bitvector no bits above its width.
fn assume_well_formed(path: &mut Path<'_>, value: &Value) {
    match value {
        Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => {
            parts.iter().for_each(|it| assume_well_formed(path, it))
        }
        Value::Bits(bits) => {
            let fitted = path.terms.fit(bits.term, path.terms.size_of(*bits));
            let fits = path.terms.eq(fitted.term, bits.term);
            path.assume(fits);
        }
        Value::Union(cases) => {
            let (mut any, mut is_one) = (FALSE, TRUE);
            for (_, when, payload) in cases.iter() {
                let both = path.terms.and(any, *when);
                (any, is_one) = (path.terms.or(any, *when), path.terms.and_not(is_one, both));
                let entered = path.enter(*when);
                assume_well_formed(path, payload);
                drop(path.leave(entered, Ok(())));
            }
            let is_one = path.terms.and(any, is_one);
            path.assume(is_one);
        }
        _ => {}
    }
}

/// Something that may end the call other than by returning.
pub struct Hazard {
    pub kind: HazardKind,
    /// `None` for the place of the call.
    pub span: Option<Span>,
    /// Below the call.
    pub site: Site,
    /// The root that holds whenever it happens.
    pub condition: usize,
    /// It does not happen if one of these holds as the call begins.
    pub unless: Vec<Candidate>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum HazardKind {
    Fault(Fault),
    Cut(Cut),
    Throw,
}

pub struct Summary {
    /// Its roots are the leaves of the templates, and the conditions of the hazards.
    pub formula: Formula,
    /// `None` if it never returns.
    pub result: Option<Template>,
    pub exception: Template,
    pub registers: Vec<(Symbol, Template)>,
    pub writes_memory: bool,
    pub hazards: Vec<Hazard>,
    pub trusted: Trusted,
}

/// What is known of the calls of one context.
pub struct Entry {
    pub context: Context,
    /// `None` if the call is better run.
    pub summary: Option<Summary>,
    /// The steps that it took, without those of the entries that it `consulted`.
    pub cost: u64,
    pub consulted: Vec<Arc<Entry>>,
    /// Whether the call keeps each candidate that has been asked about.
    pub kept: Mutex<FxHashMap<Candidate, bool>>,
}

impl Summary {
    /// Does to the run what the call may do. `actual` has the terms of the context's leaves, and
    /// `site` is that of the call. `on_written` is called once the state is the new one.
    pub fn apply<'e>(
        &self,
        executor: &mut Executor<'e>,
        (actual, site): (&[Id], &Site),
        number: u32,
        on_written: impl FnOnce(&mut Executor<'e>),
    ) -> Run<Value> {
        let roots = self.roots(executor, actual, number)?;
        executor.trusted.add(&self.trusted);
        executor.forget_results();
        let (before, mut throws) = (executor.snapshot(), Vec::new());
        for hazard in &self.hazards {
            // The call may still pass, so a hazard does not end the path.
            let happens = executor
                .path
                .fresh(Origin::Forgotten(number), Sort::Bool, Range::ALL);
            let mut when = executor.path.terms.and(roots[hazard.condition], happens);
            for candidate in hazard
                .unless
                .iter()
                .filter(|_| roots[hazard.condition] != FALSE)
            {
                let holds = candidate.holds(executor, &before)?;
                when = executor.path.terms.and_not(when, holds);
            }
            let (path, span) = (&mut executor.path, hazard.span);
            let (when, span, site) = (
                path.decided(when),
                span.unwrap_or(path.span),
                site.join(&hazard.site),
            );
            match &hazard.kind {
                _ if when == FALSE => {}
                HazardKind::Fault(fault) => {
                    path.record_at(when, span, site, EventKind::Fault(*fault, None))
                }
                HazardKind::Cut(cut) => {
                    path.record_at(when, span, site, EventKind::Cut(cut.clone()))
                }
                HazardKind::Throw => throws.push(Throw { when, span, site }),
            }
        }
        for (name, template) in &self.registers {
            executor.write_register(*name, template.fill(&roots))?;
        }
        if self.writes_memory {
            executor.state.memory = Memory::forgotten(number);
        }
        on_written(executor);
        let is_thrown = executor.path.terms.any(throws.iter().map(|it| it.when));
        executor.branch(
            is_thrown,
            |it| Err(it.throw_from(self.exception.fill(&roots), &throws)),
            |it| {
                self.result
                    .as_ref()
                    .map(|it| it.fill(&roots))
                    .ok_or_else(|| it.path.end(EventKind::Empty))
            },
        )
    }

    fn roots(&self, executor: &mut Executor<'_>, actual: &[Id], number: u32) -> Run<Vec<Id>> {
        executor.path.spend(self.formula.size() as u64)?;
        let mut values = Vec::new();
        for variable in self.formula.variables() {
            let (key, sort, range) = (&variable.key, variable.sort, variable.range.clone());
            let known = match key.origin {
                Origin::Argument(at, _) => Some(actual[at as usize]),
                Origin::Register(name) => {
                    let value = executor.read_register(name)?;
                    match find(executor.spec, &mut executor.path.terms, &value, &key.parts) {
                        Found::Leaf(leaf, _) => Some(leaf),
                        Found::Missing | Found::Hidden => None,
                    }
                }
                // A hashed typing may depend on the callee's own terms.
                Origin::Config(..) | Origin::Type(_) | Origin::Setting(..)
                    if variable.typing == Typing::Declared =>
                {
                    Some(
                        executor
                            .path
                            .input(key, variable.typing, sort, range.clone()),
                    )
                }
                _ => None,
            };
            values
                .push(known.unwrap_or_else(|| {
                    executor.path.fresh(Origin::Forgotten(number), sort, range)
                }));
        }
        Ok(self.formula.instantiate(&mut executor.path.terms, &values))
    }
}
