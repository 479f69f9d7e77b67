//! Making a model easier to read: as many of its inputs, and of their bits, as can be are zero.

use super::{Constant, Id, Inputs, Range, Sort, TRUE, Terms};
use num_bigint::BigInt;
use num_traits::One;
use std::collections::VecDeque;

/// How many terms may be evaluated in all.
const BUDGET: usize = 1_000_000;

/// `model` makes `conditions` true, before and after.
pub fn shrink(terms: &mut Terms, conditions: &[Id], model: &mut Inputs) {
    let nodes = terms.reachable(conditions);
    let mut tries = BUDGET / nodes.len().max(1);
    // Each is an input, and the bits of it to clear. Whole inputs come first, and then their halves.
    let whole = |id: &Id| Some((*id, terms.name(*id)?.to_owned(), 0, terms.width(*id)));
    let mut pending: VecDeque<(Id, String, u32, u32)> = nodes.iter().filter_map(whole).collect();
    while let Some((id, name, low, count)) = pending.pop_front().filter(|_| tries > 0) {
        let Some(old) = model.get(&name).cloned() else {
            continue;
        };
        let least = Constant::least(terms.sort(id), &terms.range(id));
        let new = match &old {
            Constant::Bits(width, value) => {
                let cleared: BigInt = ((BigInt::one() << count) - 1u8) << low;
                Constant::Bits(*width, value & !cleared)
            }
            Constant::Int(value) if low > 0 && is_within(value / 2, &terms.range(id)) => {
                Constant::Int(value / 2)
            }
            _ => least,
        };
        if new == old {
            continue;
        }
        tries -= 1;
        model.insert(name.clone(), new);
        let holds = terms
            .evaluate_among(&nodes, conditions, model)
            .iter()
            .all(|it| *it == TRUE);
        match (terms.sort(id), holds) {
            (Sort::Bits(_), false) if count > 1 => {
                let half = count / 2;
                pending.extend([
                    (id, name.clone(), low + half, count - half),
                    (id, name.clone(), low, half),
                ]);
            }
            // An integer that cannot be least is halved for as long as that works.
            (Sort::Int, _) if holds == (low > 0) => pending.push_back((id, name.clone(), 1, 0)),
            _ => {}
        }
        if !holds {
            model.insert(name, old);
        }
    }
}

fn is_within(value: BigInt, range: &Range) -> bool {
    !range.meet(&Range::between(value.clone(), value)).is_empty()
}
