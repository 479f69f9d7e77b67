//! Calls whose meaning is not known, but is the same in both revisions: external functions, and
//! callees that need not be executed.
//!
//! Such a call gives new inputs, which another shares if its arguments are the same terms. That
//! equal arguments give equal results is told to the solver only when a model denies it. The
//! *world* is one more argument, and for a call with effects one more result, so two runs end in
//! one world only if they make the same calls in the same order.

use super::twin::Footprint;
use super::{EventKind, Fault, Machine, Run, Shown};
use crate::refine::env::FunctionId;
use crate::refine::lowered::Call;
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::pairing::{Compared, Comparer, Piece, Speller};
use crate::verify::show::Printer;
use crate::verify::term::{Id, Inputs, Range, Sort, TRUE, roll};
use crate::verify::value::Value;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub const WORLD_BITS: u32 = 32;
/// Starts the names of the inputs that a call gives. Its number and a blank follow.
const CALL: &str = "call#";
/// A register of more terms than this is not given a new value, but hidden in the world.
const MAX_LEAVES: usize = 24;

#[derive(Default)]
pub struct Unknowns {
    /// By their arguments, written out.
    calls: IndexMap<Vec<Piece>, Application, FxBuildHasher>,
    /// The pairs of calls that the solver has been told about.
    related: FxHashSet<(usize, usize)>,
    /// The registers that the running side may no longer use, because they are in the world.
    hidden: FxHashSet<Symbol>,
    is_memory_hidden: bool,
    /// Whether values are being made that may have constructors of one revision only.
    pub is_open: bool,
}

struct Application {
    /// The function, and the registers whose values follow the arguments.
    heading: Vec<Symbol>,
    side: usize,
    arguments: Vec<Value>,
    world: Id,
    is_pure: bool,
    /// What it gives, by the rest of each input's name.
    inputs: Vec<(String, Id)>,
}

impl Unknowns {
    pub fn start_side(&mut self) {
        (self.hidden, self.is_memory_hidden) = Default::default();
    }

    /// Notes an input, if a call gives it.
    pub fn record(&mut self, name: &str, input: Id) {
        if let Some((number, rest)) = name.strip_prefix(CALL).and_then(|it| it.split_once(' '))
            && let Some((_, call)) = number
                .parse()
                .ok()
                .and_then(|it| self.calls.get_index_mut(it))
        {
            call.inputs.push((rest.to_owned(), input));
        }
    }
}

/// What a call on constants is known by, in any machine. A pure one ignores the world, which is last.
fn lasting_name(pieces: &[Piece], is_pure: bool) -> String {
    let pieces = &pieces[..pieces.len() - usize::from(is_pure)];
    format!("call({:x})", roll(pieces))
}

fn has_reference(value: &Value) -> bool {
    match value {
        Value::Reference(_) => true,
        Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => {
            parts.iter().any(has_reference)
        }
        Value::List(cells) => cells.iter().any(|it| has_reference(&it.1)),
        Value::Union(cases) => cases.iter().any(|it| has_reference(&it.2)),
        _ => false,
    }
}

impl<'e> Machine<'e> {
    fn spelt(&self, call: &Application, resolve: &dyn Fn(Id) -> Id) -> Vec<Piece> {
        let mut speller = Speller {
            terms: &self.terms,
            spec: self
                .twin
                .as_ref()
                .map_or(self.spec, |it| it.specs[call.side]),
            resolve,
            pieces: call.heading.iter().map(|it| Piece::Name(*it)).collect(),
        };
        call.arguments.iter().for_each(|it| speller.value(it));
        speller.term(call.world);
        speller.pieces
    }

    /// Gives the start of the names of what the call gives.
    fn apply_unknown(
        &mut self,
        heading: Vec<Symbol>,
        arguments: Vec<Value>,
        is_pure: bool,
    ) -> String {
        self.traces.novelties += 1;
        let call = Application {
            heading,
            side: self.twin.as_ref().map_or(0, |it| it.side),
            arguments,
            world: self.state.world(),
            is_pure,
            inputs: Vec::new(),
        };
        let pieces = self.spelt(&call, &|id| id);
        match self.twin.as_deref_mut().filter(|_| !self.is_concrete) {
            Some(twin) => {
                let entry = twin.unknowns.calls.entry(pieces);
                let name = format!("{CALL}{}", entry.index());
                entry.or_insert(call);
                name
            }
            None => lasting_name(&pieces, is_pure),
        }
    }

    fn given_by(&mut self, call: &str, part: &str, ty: &Type) -> Run<Value> {
        let name = format!("{call} {part}");
        self.once(&name, |this| this.arbitrary(ty, &name))
    }

    fn scalar_given_by(&mut self, call: &str, part: &str, sort: Sort, range: Range) -> Run<Id> {
        let name = format!("{call} {part}");
        let value = self.once(&name, |this| Ok(Value::Int(this.input(&name, sort, range))))?;
        self.expect(value.as_scalar())
    }

    fn move_world(&mut self, call: &str) -> Run<()> {
        let world = self.scalar_given_by(call, "world", Sort::Bits(WORLD_BITS), Range::ALL)?;
        self.state.world = Some(world);
        Ok(())
    }

    /// A call of an external function, which the back ends know as `bound`.
    pub(super) fn unknown_external(
        &mut self,
        call: &Call,
        bound: Symbol,
        arguments: &[Value],
        is_pure: bool,
    ) -> Run<Value> {
        let name = self.apply_unknown(vec![bound], arguments.to_vec(), is_pure);
        let signature = self.spec.env.signature(call.function);
        let value = self.made_up(call, arguments, |this, ty| {
            this.given_by(&name, "result", ty)
        })?;
        if !is_pure {
            self.move_world(&name)?;
        }
        if self.is_concrete {
            let printer = Printer::new(self.spec, self);
            let shown = arguments.iter().filter(|it| **it != Value::Unit);
            let shown: Vec<String> = shown.map(|it| printer.value(it, None)).collect();
            let label = format!("{}({})", signature.name, shown.join(", "));
            if let Some(trail) = self
                .twin
                .as_mut()
                .and_then(|it| it.trail.as_mut())
                .filter(|_| !is_pure)
            {
                trail
                    .effects
                    .push((format!("{bound}({})", shown.join(", ")), label.clone()));
            }
            let earlier = self
                .shown
                .iter()
                .filter(|it| it.label.starts_with(&label))
                .count();
            if value != Value::Unit && (earlier == 0 || !is_pure) {
                let label = match earlier {
                    0 => label,
                    _ => format!("{label} #{}", earlier + 1),
                };
                let (value, ty) = (value.clone(), signature.scheme.result.clone());
                self.shown.push(Shown { label, value, ty });
            }
        }
        Ok(value)
    }

    /// The call without its execution, if it may stay unknown.
    pub(super) fn summarised(&mut self, call: &Call, arguments: &[Value]) -> Run<Option<Value>> {
        let Some(footprint) = self.footprint_for(call.function, arguments) else {
            return Ok(None);
        };
        let mut written: Vec<_> = self.state.registers.iter().collect();
        written.retain(|it| footprint.reads.contains(it.0) || footprint.writes.contains(it.0));
        written.sort_by_key(|it| it.0.as_str());
        let (mut heading, mut all) = (
            vec![self.spec.env.signature(call.function).name.symbol],
            arguments.to_vec(),
        );
        heading.extend(written.iter().map(|it| *it.0));
        all.extend(written.iter().map(|it| it.1.clone()));
        if all.iter().any(has_reference) {
            return Ok(None);
        }
        let name = self.apply_unknown(heading, all, false);
        self.set_open(true);
        let outcome = self.summary(call, arguments, footprint, &name);
        self.set_open(false);
        outcome.map(Some)
    }

    fn footprint_for(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<&'e Footprint> {
        let twin = self.twin.as_deref().filter(|_| self.attempts == 1)?;
        // A constant picks one small clause out of many.
        let is_picked =
            matches!(arguments.first(), Some(Value::Enum(_, id)) if self.terms.is_constant(*id));
        let footprint = twin.summaries.as_ref()?(twin.side, function)
            .filter(|it| it.uses_memory || !is_picked)?;
        (!footprint.uses_memory || self.state.memory.is(&Default::default())).then_some(footprint)
    }

    fn set_open(&mut self, is_open: bool) {
        self.twin
            .iter_mut()
            .for_each(|it| it.unknowns.is_open = is_open);
    }

    fn summary(
        &mut self,
        call: &Call,
        arguments: &[Value],
        footprint: &Footprint,
        name: &str,
    ) -> Run<Value> {
        let mut hidden = Vec::new();
        for &register in &footprint.writes {
            match self
                .spec
                .register_type(register)
                .filter(|it| self.spec.leaves_of(it) <= MAX_LEAVES)
            {
                Some(ty) => {
                    let value = self.given_by(name, &format!("register {register}"), ty)?;
                    self.write_register(register, value)?;
                }
                None => hidden.push(register),
            }
        }
        if footprint.moves_world || !hidden.is_empty() {
            self.move_world(name)?;
        }
        if let Some(twin) = &mut self.twin {
            twin.unknowns.hidden.extend(hidden);
            twin.unknowns.is_memory_hidden |= footprint.uses_memory;
        }
        let ending = self.scalar_given_by(name, "ending", Sort::Int, Range::between(0, 4))?;
        for (number, fault) in (1..).zip([Fault::Assertion(None), Fault::Match, Fault::Exit]) {
            let is_met = self.terms.eq(ending, Id::Small(number));
            self.happen_if(is_met, EventKind::Fault(fault))?;
        }
        if let Some(ty) = self.spec.env.exception_type() {
            let throws = self.terms.eq(ending, Id::Small(4));
            let throw = |this: &mut Self| {
                let exception = this.given_by(name, "exception", &ty)?;
                Err(this.throw(exception))
            };
            self.branch(throws, throw, |_| Ok(Value::Unit))?;
        }
        self.made_up(call, arguments, |this, ty| {
            this.given_by(name, "result", ty)
        })
    }

    /// Cuts the path off if a summary has taken this register, or with `None` memory, into the world.
    pub(super) fn require_unhidden(&mut self, register: Option<Symbol>) -> Run<()> {
        let is_hidden =
            |it: &Unknowns| register.map_or(it.is_memory_hidden, |name| it.hidden.contains(&name));
        match self.twin.as_ref().is_some_and(|it| is_hidden(&it.unknowns)) {
            true => Err(self.unsupported("state that an unknown callee has written")),
            false => Ok(()),
        }
    }

    /// Gives `model` the results of its calls, by their arguments. If it has two results for one
    /// call, gives `false`, and assumes from now on that those calls agree.
    pub(super) fn settle_calls(&mut self, model: &mut Inputs) -> bool {
        let Some(twin) = self.twin.as_deref_mut() else {
            return true;
        };
        let mut unknowns = std::mem::take(&mut twin.unknowns);
        let specs = twin.specs;
        let chosen =
            |number: usize, rest: &str| model.get(&format!("{CALL}{number} {rest}")).cloned();
        let (mut calls, mut leaves) = (Vec::new(), Vec::new());
        for (number, call) in unknowns.calls.values().enumerate() {
            let given = call
                .inputs
                .iter()
                .filter_map(|it| Some((&it.0, chosen(number, &it.0)?)));
            let given: Vec<_> = given.collect();
            if !given.is_empty() {
                leaves.push(call.world);
                call.arguments
                    .iter()
                    .for_each(|it| it.each_leaf(&mut |id| leaves.push(id)));
                calls.push((number, call, given));
            }
        }
        let values = self.terms.evaluate(&leaves, model);
        let values: FxHashMap<Id, Id> = leaves.into_iter().zip(values).collect();
        let (mut firsts, mut is_settled) = (FxHashMap::default(), true);
        for (number, call, given) in calls {
            let pieces = self.spelt(call, &|id| *values.get(&id).unwrap_or(&id));
            let name = lasting_name(&pieces, call.is_pure);
            for (rest, value) in given {
                let first = firsts.entry((pieces.clone(), rest));
                let (other, other_value) = first.or_insert((number, value.clone()));
                if *other_value != value && unknowns.related.insert((*other, number)) {
                    let earlier = &unknowns.calls[*other];
                    let mut comparer = Comparer {
                        terms: &mut self.terms,
                        specs: [specs[earlier.side], specs[call.side]],
                        how: Compared::Output,
                    };
                    self.assumptions
                        .extend(agreement(&mut comparer, earlier, call));
                    is_settled = false;
                }
                model.insert(format!("{name} {rest}"), value);
            }
        }
        if let Some(twin) = &mut self.twin {
            twin.unknowns = unknowns;
        }
        is_settled
    }
}

/// That two calls of one function give the same, if they are given the same.
fn agreement(
    comparer: &mut Comparer<'_, '_>,
    one: &Application,
    other: &Application,
) -> Option<Id> {
    let is_same = comparer.all_same(one.arguments.iter().zip(&other.arguments))?;
    let terms = &mut *comparer.terms;
    let (in_one_world, mut agrees) = (terms.eq(one.world, other.world), TRUE);
    for (rest, input) in &one.inputs {
        let partners = other.inputs.iter().filter(|it| it.0 == *rest);
        for (_, partner) in partners {
            if terms.sort(*input) == terms.sort(*partner) {
                let is_equal = terms.eq(*input, *partner);
                agrees = terms.and(agrees, is_equal);
            }
        }
    }
    let is_same = terms.and(is_same, in_one_world);
    Some(terms.ite(is_same, agrees, TRUE))
}
