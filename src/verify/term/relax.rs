//! Easier queries, each of which can settle the real one in one direction.

use super::{Id, Op, Range, Sort, Terms};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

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
            .filter(|it| terms.name(it.0).is_some());
        let length = length
            .map(|it| lengths.get(&it.1).unwrap_or(&0) + 1)
            .max()
            .unwrap_or(0);
        lengths.insert(id, length);
        if length >= MIN_CHOICES {
            stand_ins.insert(id, terms.stand_in(id, "lookup", Range::ALL));
        }
    }
    (!stand_ins.is_empty()).then(|| terms.replaced(assertions, &stand_ins))
}

/// Leaves out the assertions about integers that have no bounds, which keep the rest from being a
/// circuit. If that cannot hold, nor can the query.
pub fn without_unbounded(terms: &Terms, assertions: &[Id], nodes: &[Id]) -> Option<Vec<Id>> {
    let mut open = FxHashSet::default();
    for &id in nodes {
        let is_open = match terms.as_apply(id) {
            Some((_, operands)) => operands.iter().any(|it| open.contains(it)),
            None => terms.sort(id) == Sort::Int && terms.range(id).ends().is_none(),
        };
        open.extend(is_open.then_some(id));
    }
    let kept: Vec<Id> = assertions
        .iter()
        .copied()
        .filter(|it| !open.contains(it))
        .collect();
    (1..assertions.len()).contains(&kept.len()).then_some(kept)
}

/// Gives bounds to the integers that have none, so that they can become bitvectors. A model of
/// that is a model of the query.
pub fn with_bounds(terms: &mut Terms, assertions: &[Id], nodes: &[Id]) -> Option<Vec<Id>> {
    let most = BigInt::from(1) << SEARCHED_BITS;
    let (searched, mut stand_ins) = (Range::between(-&most, most), FxHashMap::default());
    for &id in nodes {
        let range = terms.range(id);
        let is_open = terms.sort(id) == Sort::Int && range.ends().is_none();
        let bounded = Some(range.meet(&searched)).filter(|it| is_open && !it.is_empty());
        if let Some((name, range)) = terms.name(id).map(str::to_owned).zip(bounded) {
            stand_ins.insert(id, terms.stand_in(id, &name, range));
        }
    }
    (!stand_ins.is_empty()).then(|| terms.replaced(assertions, &stand_ins))
}
