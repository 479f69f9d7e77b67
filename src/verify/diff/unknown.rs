//! Calls whose meaning is not known, but is the same in both revisions: external functions, and
//! callees that need not be executed.
//!
//! Such a call gives new inputs, which another shares if its arguments are the same terms. That
//! equal arguments give equal results is told to the solver only when a model denies it (dynamic
//! Ackermannization: de Moura and Bjørner, "Model-based Theory Combination", 2008). The *world* is
//! one more argument, and for a call with effects one more result, so two runs end in one world only
//! if they make the same calls in the same order.

use super::pairing::{Compared, Comparer, Piece, Speller};
use crate::source::Symbol;
use crate::verify::execute::Path;
use crate::verify::inquiry::Example;
use crate::verify::site::stable_hash;
use crate::verify::specification::Specification;
use crate::verify::symbolic::{Id, Key, Origin, TRUE, Terms, Value};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub const WORLD_BITS: u32 = 32;

/// The state that one revision may no longer use, because it is in the world.
#[derive(Default)]
pub struct Hidden {
    pub registers: FxHashSet<Symbol>,
    pub memory: bool,
}

#[derive(Default)]
pub struct Unknowns {
    /// By their arguments, written out.
    calls: IndexMap<Vec<Piece>, Application, FxBuildHasher>,
    /// The pairs of calls that the solver has been told about.
    related: FxHashSet<(usize, usize)>,
}

pub struct Application {
    pub function: Symbol,
    /// What else must be the same for two calls to give the same: the type of the result, or the
    /// registers whose values follow the arguments.
    pub heading: Vec<Piece>,
    pub side: usize,
    pub arguments: Vec<Value>,
    pub world: Id,
    pub is_pure: bool,
    /// What it gives.
    pub inputs: IndexSet<Id>,
}

impl Application {
    fn spelt(
        &self,
        terms: &Terms,
        spec: &Specification<'_>,
        resolve: &dyn Fn(Id) -> Id,
    ) -> Vec<Piece> {
        let pieces = [Piece::Name(self.function)]
            .into_iter()
            .chain(self.heading.iter().cloned())
            .collect();
        let mut speller = Speller {
            terms,
            spec,
            resolve,
            pieces,
        };
        self.arguments.iter().for_each(|it| speller.value(it));
        speller.term(self.world);
        speller.pieces
    }

    /// What a call on constants is known by, in any run. A pure one ignores the world, which is last.
    fn lasting_origin(&self, pieces: &[Piece]) -> Origin {
        Origin::Call(
            self.function,
            stable_hash(&pieces[..pieces.len() - usize::from(self.is_pure)]),
        )
    }
}

impl Unknowns {
    /// The origin of what the call gives.
    pub fn apply(
        &mut self,
        call: Application,
        path: &Path<'_>,
        spec: &Specification<'_>,
    ) -> Origin {
        let pieces = call.spelt(&path.terms, spec, &|id| id);
        if path.is_concrete() {
            return call.lasting_origin(&pieces);
        }
        let entry = self.calls.entry(pieces);
        let origin = Origin::Call(call.function, entry.index() as u64);
        entry.or_insert(call);
        origin
    }

    /// Notes the inputs of a value that the call with this origin has given.
    pub fn record(&mut self, origin: &Origin, value: &Value, terms: &Terms) {
        let (Origin::Call(_, number), mut leaves) = (origin, Vec::new()) else {
            return;
        };
        let Some((_, call)) = usize::try_from(*number)
            .ok()
            .and_then(|it| self.calls.get_index_mut(it))
        else {
            return;
        };
        value.each_leaf(&mut |id| leaves.push(id));
        // The value's sizes may be made of much else, but its own inputs lie just under its leaves.
        for _ in 0..4 {
            call.inputs.extend(
                leaves
                    .iter()
                    .filter(|it| terms.key(**it).is_some_and(|key| key.origin == *origin)),
            );
            leaves = leaves
                .iter()
                .filter_map(|it| terms.as_apply(*it))
                .flat_map(|it| it.1)
                .copied()
                .collect();
        }
    }

    /// Gives the example the results of its calls, by their arguments. If it has two results for one
    /// call, gives `false`, and assumes from now on that those calls agree.
    pub fn settle<'e>(
        &mut self,
        example: &mut Example,
        path: &mut Path<'_>,
        specs: [&'e Specification<'e>; 2],
    ) -> bool {
        let model = &example.model;
        let calls = self
            .calls
            .values()
            .enumerate()
            .filter(|it| it.1.inputs.iter().any(|it| model.contains_key(it)));
        let (calls, mut leaves): (Vec<_>, Vec<Id>) = (calls.collect(), Vec::new());
        for (_, call) in &calls {
            leaves.push(call.world);
            call.arguments
                .iter()
                .for_each(|it| it.each_leaf(&mut |id| leaves.push(id)));
        }
        let values = path.terms.values(&path.terms.reachable(&leaves), model);
        let (mut firsts, mut is_settled) = (FxHashMap::default(), true);
        for (number, call) in calls {
            let pieces = call.spelt(&path.terms, specs[call.side], &|id| {
                *values.get(&id).unwrap_or(&id)
            });
            for (input, value) in call
                .inputs
                .iter()
                .filter_map(|it| Some((*it, model.get(it)?)))
            {
                let parts = path
                    .terms
                    .key(input)
                    .map(|it| it.parts.clone())
                    .unwrap_or_default();
                let (other, other_value) = *firsts
                    .entry((pieces.clone(), parts.clone()))
                    .or_insert((number, value));
                if other_value != value && self.related.insert((other, number)) {
                    let earlier = &self.calls[other];
                    let mut comparer = Comparer {
                        terms: &mut path.terms,
                        specs: [specs[earlier.side], specs[call.side]],
                        how: Compared::Output,
                    };
                    path.record
                        .assumptions
                        .extend(agreement(&mut comparer, earlier, call));
                    is_settled = false;
                }
                example.inputs.insert(
                    Key {
                        origin: call.lasting_origin(&pieces),
                        parts,
                    },
                    value.clone(),
                );
            }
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
    let place = |terms: &Terms, id: &Id| Some((terms.key(*id)?.parts.clone(), terms.sort(*id)));
    let partners: FxHashMap<_, Id> = other
        .inputs
        .iter()
        .map(|it| (place(terms, it), *it))
        .collect();
    for input in &one.inputs {
        if let Some(partner) = partners.get(&place(terms, input)) {
            let is_equal = terms.eq(*input, *partner);
            agrees = terms.and(agrees, is_equal);
        }
    }
    let is_same = terms.and(is_same, in_one_world);
    Some(terms.implies(is_same, agrees))
}
