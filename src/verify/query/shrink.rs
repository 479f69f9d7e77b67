//! Making a model easier to read: as many of its inputs, and of their bits, as can be are zero.

use crate::verify::budget::Budget;
use crate::verify::symbolic::{Constant, Id, Model, Range, Sort, TRUE, Terms};
use num_bigint::BigInt;
use num_traits::One;
use std::collections::VecDeque;

/// How many terms may be evaluated in all.
const BUDGET: usize = 1_000_000;

/// `model` makes `conditions` true, before and after.
pub fn shrink(terms: &mut Terms, conditions: &[Id], model: &mut Model, budget: &Budget) {
    let nodes = terms.reachable(conditions);
    // The inputs that the conditions do not need are all cleared at once.
    let values = terms.values(&nodes, model);
    if conditions.iter().any(|it| values[it] != TRUE) {
        return;
    }
    let needed = terms.justification(conditions, &values, |_| 0);
    model.retain(|id, _| needed.binary_search(id).is_ok());
    let mut tries = BUDGET / nodes.len().max(1);
    // Each is an input, and the bits of it to clear. Whole inputs come first, and then their halves.
    let mut pending: VecDeque<(Id, u32, u32)> =
        needed.iter().map(|id| (*id, 0, terms.width(*id))).collect();
    while let Some((id, low, count)) = pending
        .pop_front()
        .filter(|_| tries > 0 && !budget.is_spent())
    {
        let Some(old) = model.get(&id).cloned() else {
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
        model.insert(id, new);
        let values = terms.values(&nodes, model);
        let holds = conditions.iter().all(|it| values[it] == TRUE);
        match (terms.sort(id), holds) {
            (Sort::Bits(_), false) if count > 1 => {
                let half = count / 2;
                pending.extend([(id, low + half, count - half), (id, low, half)]);
            }
            // An integer that cannot be least is halved for as long as that works.
            (Sort::Int, _) if holds == (low > 0) => pending.push_back((id, 1, 0)),
            _ => {}
        }
        if !holds {
            model.insert(id, old);
        }
    }
}

fn is_within(value: BigInt, range: &Range) -> bool {
    !range.meet(&Range::between(value.clone(), value)).is_empty()
}
