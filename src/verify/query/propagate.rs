//! Putting what a query says outright to use inside it. Two computations that differ only in a
//! branch which it rules out then become one term, and no solver need compare their circuits.

use crate::verify::symbolic::{FALSE, Id, Op, TRUE, Terms};
use rustc_hash::FxHashMap;

/// Assertions that hold exactly when `assertions` do.
pub fn propagate(terms: &mut Terms, assertions: &[Id]) -> Vec<Id> {
    let (mut stated, mut literals) = (FxHashMap::default(), Vec::new());
    let mut pending: Vec<(Id, Id)> = assertions.iter().rev().map(|it| (*it, TRUE)).collect();
    while let Some((id, value)) = pending.pop() {
        if let Some([inner]) = terms.operands(id, Op::Not) {
            pending.push((inner, terms.not(value)));
            continue;
        }
        match (stated.insert(id, value), terms.operands(id, Op::And)) {
            (Some(before), _) if before != value => return vec![FALSE],
            (Some(_), _) => {}
            (None, Some([a, b])) if value == TRUE => pending.extend([(b, TRUE), (a, TRUE)]),
            (None, _) => literals.push((id, value)),
        }
    }
    // A literal is rewritten by those inside it, and never by itself.
    let inside = |(id, _): &(Id, Id)| terms.as_apply(*id).map_or(&[][..], |it| it.1).to_vec();
    let operands: Vec<Id> = literals.iter().flat_map(inside).collect();
    stated.retain(|id, _| id.number().is_some());
    let mut operands = terms.replaced(&operands, &stated).into_iter();
    let restate = |(id, value): (Id, Id)| {
        let rebuilt = match terms.as_apply(id).map(|it| (it.0, it.1.len())) {
            Some((op, count)) => {
                terms.apply(op, &operands.by_ref().take(count).collect::<Vec<_>>())
            }
            None => id,
        };
        terms.eq(rebuilt, value)
    };
    literals.into_iter().map(restate).collect()
}
