//! Looking for a model by trying a few. Many queries have one that is easy to hit, and trying
//! costs less than starting a solver.

use crate::verify::site::stable_hash;
use crate::verify::symbolic::{Constant, Id, Knowledge, Model, Range, Sort, TRUE, Terms};
use num_bigint::BigInt;

/// How many terms may be evaluated in all, beyond the first guess.
const BUDGET: usize = 20_000;
const MAX_GUESSES: usize = 24;

/// The same query always gets the same guesses. The first has every input as small as it can be.
pub fn guess(terms: &mut Terms, assertions: &[Id], nodes: &[Id]) -> Option<Model> {
    let mut knowledge = Knowledge::default();
    assertions.iter().for_each(|it| knowledge.learn(terms, *it));
    let inputs: Vec<Id> = nodes
        .iter()
        .copied()
        .filter(|it| terms.key(*it).is_some())
        .collect();
    (0..(BUDGET / nodes.len().max(1)).clamp(1, MAX_GUESSES)).find_map(|round| {
        let pick = |(at, id): (usize, &Id)| {
            let seed = if round == 0 {
                0
            } else {
                stable_hash((round, at))
            };
            (*id, choose(terms, &mut knowledge, *id, seed))
        };
        let model: Model = inputs.iter().enumerate().map(pick).collect();
        let values = terms.values(nodes, &model);
        assertions
            .iter()
            .all(|it| values[it] == TRUE)
            .then_some(model)
    })
}

/// A value that agrees with what the query says outright.
fn choose(terms: &mut Terms, knowledge: &mut Knowledge, input: Id, seed: u64) -> Constant {
    let (known, sort) = (knowledge.refined(terms, input), terms.sort(input));
    if let Some(value) = terms.as_constant(known) {
        return value.into_owned();
    }
    let range = Some(knowledge.bounds(terms, input)).filter(|it| !it.is_empty());
    match draw(
        sort,
        &range.unwrap_or_else(|| terms.range(input).into_owned()),
        seed,
    ) {
        Constant::Bits(width, value) => {
            let (mask, fixed) = knowledge.fixed_bits(terms, input);
            Constant::bits(width, value & !BigInt::from(mask) | BigInt::from(fixed))
        }
        other => other,
    }
}

/// Zeros, small values and the ends of a range come up often. With `seed` at 0 it is the least.
pub fn draw(sort: Sort, range: &Range, seed: u64) -> Constant {
    let (kind, noise) = (seed % 8, seed >> 3);
    match (sort, kind) {
        (_, 0 | 1) | (Sort::Bits(_), 2) => Constant::least(sort, range),
        (Sort::Bool, _) => Constant::Bool(kind > 2),
        (Sort::Bits(width), 3) => Constant::bits(width, BigInt::from(-1)),
        (Sort::Bits(width), 4 | 5) => {
            Constant::bits(width, BigInt::from((noise >> 3) % (2 << (noise % 8))))
        }
        (Sort::Bits(width), _) => {
            let words = (0..=width / u64::BITS).map(|at| stable_hash((seed, at)));
            Constant::bits(
                width,
                words.fold(BigInt::ZERO, |all, word| {
                    all << u64::BITS | BigInt::from(word)
                }),
            )
        }
        (Sort::Int, _) => {
            let step = BigInt::from(
                [1 << (noise % 14), noise % 4, noise % 8, noise % 1024][kind as usize % 4],
            );
            let [low, high] = [&range.low, &range.high].map(|it| it.clone().map(BigInt::from));
            Constant::Int(match (low, high) {
                (_, Some(high)) if kind == 2 => high,
                (Some(low), Some(high)) => &low + step % (high - &low + 1),
                (None, Some(high)) => high - step,
                (low, None) => low.unwrap_or_default() + step,
            })
        }
        _ => Constant::least(sort, range),
    }
}
