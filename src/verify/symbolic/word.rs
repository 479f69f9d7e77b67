//! Operations on the constants that fit in a machine word, which is most of a concrete run.
//! `constant` defines them all; this gives the same answers without the heap.

use super::{Id, Op};

pub fn mask(width: u32) -> u64 {
    u64::MAX.checked_shr(u64::BITS - width).unwrap_or(0)
}

fn word(width: u32, value: u64) -> Option<Id> {
    (width <= u64::BITS).then(|| Id::Word(width, value & mask(width)))
}

fn signed(width: u32, value: u64) -> i64 {
    let spare = u64::BITS - width;
    (value.checked_shl(spare).unwrap_or(0) as i64)
        .checked_shr(spare)
        .unwrap_or(0)
}

/// `None` unless the operands and the result are all words.
#[inline]
pub fn fold(op: Op, operands: &[Id]) -> Option<Id> {
    use Id::{Bool, Small, Word};
    match (op, operands) {
        (_, &[Small(a), Small(b)]) => on_integers(op, a, b),
        (Op::Concat, &[Word(high, a), Word(low, b)]) => {
            word(high + low, a.checked_shl(low).unwrap_or(0) | b)
        }
        (_, &[Word(width, a), Word(_, b)]) => on_bits(op, width, a, b),
        (Op::Not, &[Bool(a)]) => Some(Bool(!a)),
        (Op::And, &[Bool(a), Bool(b)]) => Some(Bool(a && b)),
        (Op::Eq, &[Bool(a), Bool(b)]) => Some(Bool(a == b)),
        (Op::Ite, &[Bool(test), yes, no]) => Some(if test { yes } else { no }),
        (Op::Not, &[Word(width, a)]) => word(width, !a),
        (Op::Extract { low, width }, &[Word(_, a)]) => word(width, a.checked_shr(low).unwrap_or(0)),
        (Op::SignExtend(to), &[Word(width, a)]) => word(to, signed(width, a) as u64),
        (Op::Unsigned, &[Word(_, a)]) => a.try_into().ok().map(Small),
        (Op::Signed, &[Word(width, a)]) => Some(Small(signed(width, a))),
        (Op::ToBits(width), &[Small(a)]) => word(width, a as u64),
        _ => None,
    }
}

fn on_integers(op: Op, a: i64, b: i64) -> Option<Id> {
    Some(Id::Small(match op {
        Op::Eq => return Some(Id::Bool(a == b)),
        Op::Le => return Some(Id::Bool(a <= b)),
        Op::Add => a.checked_add(b)?,
        Op::Sub => a.checked_sub(b)?,
        Op::Mul => a.checked_mul(b)?,
        Op::Div => a.checked_div_euclid(b)?,
        Op::Mod => a.checked_rem_euclid(b)?,
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        _ => return None,
    }))
}

fn on_bits(op: Op, width: u32, a: u64, b: u64) -> Option<Id> {
    let amount = b.min(u64::from(u64::BITS)) as u32;
    let value = match op {
        Op::Eq => return Some(Id::Bool(a == b)),
        Op::Le => return Some(Id::Bool(a <= b)),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::ShiftLeft => a.checked_shl(amount).unwrap_or(0),
        Op::ShiftRight => a.checked_shr(amount).unwrap_or(0),
        Op::ShiftRightSigned => (signed(width, a) >> amount.min(63)) as u64,
        _ => return None,
    };
    word(width, value)
}

#[cfg(test)]
mod tests {
    use super::super::{Constant, Terms, constant};
    use super::*;

    #[test]
    fn words_fold_as_constants_do() {
        let mut terms = Terms::default();
        let numbers = [0, 1, 2, 7, 63, 64, 65, -1, -2, i64::MAX, i64::MIN];
        let mut groups = vec![
            numbers.map(Id::Small).to_vec(),
            vec![Id::Bool(false), Id::Bool(true)],
        ];
        groups.extend(
            [1, 7, 32, 63, 64].map(|width| numbers.map(|it| terms.bits(width, it)).to_vec()),
        );
        let unary = [
            Op::Not,
            Op::Unsigned,
            Op::Signed,
            Op::ToBits(5),
            Op::ToBits(64),
            Op::SignExtend(64),
            Op::Extract { low: 0, width: 1 },
        ];
        let binary = [
            Op::Eq,
            Op::Le,
            Op::And,
            Op::Or,
            Op::Xor,
            Op::Add,
            Op::Sub,
            Op::Mul,
            Op::Div,
            Op::Mod,
            Op::Min,
            Op::Max,
            Op::ShiftLeft,
            Op::ShiftRight,
            Op::ShiftRightSigned,
            Op::Concat,
        ];
        let mut folded = 0;
        for group in &groups {
            for (&a, &b) in group.iter().flat_map(|a| group.iter().map(move |b| (a, b))) {
                let cases = unary
                    .map(|op| (op, vec![a]))
                    .into_iter()
                    .chain(binary.map(|op| (op, vec![a, b])));
                for (op, operands) in cases {
                    let Some(quick) = fold(op, &operands) else {
                        continue;
                    };
                    let constants: Vec<Constant> = operands
                        .iter()
                        .map(|it| terms.as_constant(*it).unwrap().into_owned())
                        .collect();
                    let slow = constant::fold(op, &constants.iter().collect::<Vec<_>>()).unwrap();
                    assert_eq!(quick, terms.constant(slow), "{op:?} {operands:?}");
                    folded += 1;
                }
            }
        }
        assert!(folded > 10_000);
    }
}
