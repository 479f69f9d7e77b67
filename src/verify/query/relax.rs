//! Easier queries, each of which can settle the real one in one direction.

use crate::verify::symbolic::{Id, Key, Op, Origin, Range, Sort, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// A choice among fewer inputs than this is left as it is.
const MIN_CHOICES: usize = 8;
/// Of an integer that has no bound, this many bits are searched.
const SEARCHED_BITS: u32 = 66;

/// Takes each read of a register file to be any value. If that cannot hold, nor can the query.
pub fn without_lookups(terms: &mut Terms, assertions: &[Id], nodes: &[Id]) -> Option<Vec<Id>> {
    let (mut lengths, mut stand_ins) = (FxHashMap::default(), FxHashMap::default());
    for &id in nodes {
        let Some([_, yes, no]) = terms.operands(id, Op::Ite).filter(|_| terms.width(id) > 1) else {
            continue;
        };
        let length = [(yes, no), (no, yes)]
            .into_iter()
            .filter(|it| terms.key(it.0).is_some());
        let length = length
            .map(|it| lengths.get(&it.1).unwrap_or(&0) + 1)
            .max()
            .unwrap_or(0);
        lengths.insert(id, length);
        if length >= MIN_CHOICES {
            let (key, sort) = (Key::from(Origin::Auxiliary("lookup")), terms.sort(id));
            stand_ins.insert(id, terms.fresh(&key, sort, Range::ALL));
        }
    }
    (!stand_ins.is_empty()).then(|| terms.replaced(assertions, &stand_ins))
}

/// Inputs with bounds, to stand for the integers that have none, so that those can become
/// bitvectors. A model with the stand-ins is a model of the query.
pub fn bounded_stand_ins(terms: &mut Terms, nodes: &[Id]) -> FxHashMap<Id, Id> {
    let most = BigInt::from(1) << SEARCHED_BITS;
    let (searched, mut stand_ins) = (Range::between(-&most, most), FxHashMap::default());
    for &id in nodes {
        let range = terms.range(id);
        let is_open = terms.sort(id) == Sort::Int && range.ends().is_none();
        let bounded = Some(range.meet(&searched)).filter(|it| is_open && !it.is_empty());
        if let Some((key, range)) = terms.key(id).cloned().zip(bounded) {
            stand_ins.insert(id, terms.fresh(&key, Sort::Int, range));
        }
    }
    stand_ins
}
