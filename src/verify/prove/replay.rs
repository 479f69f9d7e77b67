//! Running a claim on constants, which is the only thing that can refute it.

use super::abstraction::Workshop;
use super::claim::Claim;
use super::goal::Goal;
use super::invariant::Saved;
use super::template::{Leaves, Template};
use crate::refine::lowered::Call;
use crate::verify::budget::Budget;
use crate::verify::execute::{Executor, Host, Options, Run};
use crate::verify::inquiry::{Constants, Doubt};
use crate::verify::site::{Hop, Site};
use crate::verify::symbolic::{Constant, Inputs, Model, TRUE, Terms, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Results that stand in for some calls, such as the word for a fetch. A replay that has any is no real run.
#[derive(Default)]
pub struct Stubs(FxHashMap<Site, Saved>);

impl Stubs {
    pub fn add(&mut self, site: Site, result: &Value, terms: &mut Terms, model: &Model) {
        let mut leaves = Leaves::default();
        let template = Template::of(result, &mut leaves);
        let value = template.fill(&terms.evaluate(&Vec::from_iter(leaves), model));
        if terms.is_ground(&value) {
            self.0.insert(site, Saved::of(&taken(&value), terms));
        }
    }
}

/// A constant without the constructors and the cells that it does not have.
fn taken(value: &Value) -> Value {
    let each = |parts: &[Value]| parts.iter().map(taken).collect();
    match value {
        Value::Tuple(parts) => Value::Tuple(each(parts)),
        Value::Struct(name, parts) => Value::Struct(*name, each(parts)),
        Value::Vector(parts) => Value::Vector(each(parts)),
        Value::List(cells) => Value::List(
            cells
                .iter()
                .filter(|it| it.0 == TRUE)
                .map(|it| (TRUE, taken(&it.1)))
                .collect(),
        ),
        Value::Union(cases) => cases
            .iter()
            .find(|it| it.1 == TRUE)
            .map_or(Value::Absent, |it| Value::constructed(it.0, taken(&it.2))),
        other => other.clone(),
    }
}

impl<'e> Host<'e> for Stubs {
    fn call(&self, executor: &mut Executor<'e>, call: &Call, _: &[Value]) -> Run<Option<Value>> {
        let (path, name) = (
            &mut executor.path,
            executor.spec.env.signature(call.function).name.symbol,
        );
        let site = path.hops.site().then(Hop::Call(path.span, name));
        Ok(self.0.get(&site).map(|it| it.restore(&mut path.terms)))
    }
}

pub struct Replay<'e> {
    pub executor: Executor<'e>,
    pub source: Rc<Constants>,
    pub stubs: Rc<Stubs>,
    /// The goals that have happened.
    pub goals: Vec<Goal>,
    /// Why the run shows nothing, if it does not.
    pub doubt: Option<Doubt>,
}

/// Runs a claim on constants.
pub fn replay<'e>(
    claim: &dyn Claim<'e>,
    workshop: &Workshop<'e>,
    (inputs, stubs): (Inputs, Rc<Stubs>),
    budget: Budget,
) -> Replay<'e> {
    let (source, limits) = (Constants::new(inputs, None), &*workshop.limits);
    let mut executor = claim.executor(
        source.path(budget, claim.name().span),
        stubs.clone(),
        Options {
            has_stubs: !stubs.0.is_empty(),
            ..Options::unrolling(limits.unroll)
        },
    );
    let (mut goals, mut doubt) = (Vec::new(), None);
    match claim.run(&mut executor) {
        Ok(own) => goals.extend(own.into_iter().filter(|it| it.1 == TRUE).map(|it| it.0)),
        Err(stop) => doubt = Some(Doubt::of_stop(&stop, &executor, limits)),
    }
    for event in executor.path.record.events.clone() {
        doubt = doubt.or_else(|| Doubt::of_event(&event, limits));
        if claim.counts(&event, &mut executor.path) == TRUE {
            goals.extend(Goal::of_event(
                &event.kind,
                event.span,
                &event.site,
                executor.spec,
            ));
        }
    }
    if !executor.path.record.assumptions.is_empty() {
        (goals, doubt) = (Vec::new(), Some(Doubt::of_replay()));
    }
    Replay {
        executor,
        source,
        stubs,
        goals,
        doubt,
    }
}

/// Guesses at inputs that lead to a fault deep inside a shared callee. `own` get as far as the call, and
/// those of a `witness` have led another caller to the fault. Both are mostly zero.
pub fn blended(own: &Inputs, witness: &Inputs) -> [Inputs; 2] {
    [true, false].map(|joins_bits| {
        let mut both = own.clone();
        for (key, given) in witness {
            let value = match (own.get(key), given) {
                (Some(Constant::Bits(_, own)), Constant::Bits(width, bits)) if joins_bits => {
                    Constant::bits(*width, own | bits)
                }
                _ => given.clone(),
            };
            both.insert(key.clone(), value);
        }
        both
    })
}
