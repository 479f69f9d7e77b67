//! Looking for a model by trying a few. Many queries have one that is easy to hit, and trying
//! costs less than starting Z3.

use super::{Constant, Id, Inputs, Knowledge, Range, Sort, TRUE, Terms};
use num_bigint::BigInt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

/// How many terms may be evaluated in all, beyond the first few guesses.
const BUDGET: usize = 20_000;
const MIN_GUESSES: usize = 3;
const MAX_GUESSES: usize = 48;

/// The same query always gets the same guesses. The first has every input as small as it can be.
pub fn guess(terms: &mut Terms, assertions: &[Id], nodes: &[Id]) -> Option<Inputs> {
    let mut knowledge = Knowledge::default();
    assertions.iter().for_each(|it| knowledge.learn(terms, *it));
    let inputs: Vec<(Id, String)> = nodes
        .iter()
        .filter_map(|id| Some((*id, terms.name(*id)?.to_owned())))
        .collect();
    (0..(BUDGET / nodes.len()).clamp(MIN_GUESSES, MAX_GUESSES)).find_map(|round| {
        let mut model = Inputs::default();
        for (id, name) in &inputs {
            let dice = roll((round, name));
            let value = choose(
                terms,
                &mut knowledge,
                *id,
                if round == 0 { 0 } else { dice },
            );
            // A run on constants gives all inputs of one name one value, which might not suit all.
            if model
                .insert(name.clone(), value.clone())
                .is_some_and(|it| it != value)
            {
                return None;
            }
        }
        terms
            .evaluate_among(nodes, assertions, &model)
            .iter()
            .all(|it| *it == TRUE)
            .then_some(model)
    })
}

/// A value that agrees with what the query says outright.
fn choose(terms: &mut Terms, knowledge: &mut Knowledge, input: Id, dice: u64) -> Constant {
    let (known, sort) = (knowledge.refined(terms, input), terms.sort(input));
    if let Some(value) = terms.as_constant(known) {
        return value.into_owned();
    }
    let range = Some(knowledge.bounds(terms, input)).filter(|it| !it.is_empty());
    match draw(
        sort,
        &range.unwrap_or_else(|| terms.range(input).into_owned()),
        dice,
    ) {
        Constant::Bits(width, value) => {
            let (mask, fixed) = knowledge.fixed_bits(terms, input);
            Constant::bits(width, value & !BigInt::from(mask) | BigInt::from(fixed))
        }
        other => other,
    }
}

/// A number that looks random, and is always the same for one `seed`.
pub fn roll(seed: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(seed)
}

/// Zeros, small values and the ends of a range come up often. With `dice` at 0 it is the least.
pub fn draw(sort: Sort, range: &Range, dice: u64) -> Constant {
    let (kind, noise) = (dice % 8, dice >> 3);
    match (sort, kind) {
        (_, 0 | 1) | (Sort::Bits(_), 2) => Constant::least(sort, range),
        (Sort::Bool, _) => Constant::Bool(kind > 2),
        (Sort::Bits(width), 3) => Constant::bits(width, BigInt::from(-1)),
        (Sort::Bits(width), 4 | 5) => {
            Constant::bits(width, BigInt::from((noise >> 3) % (2 << (noise % 8))))
        }
        (Sort::Bits(width), _) => {
            let words = (0..=width / u64::BITS).map(|at| roll((dice, at)));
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
