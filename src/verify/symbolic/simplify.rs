//! Local rewrites, made as a term is built. They keep decoded fields, widths and tags constant,
//! so that execution follows only the branches that can be taken.

use super::{FALSE, Id, Op, Sort, TRUE, Terms};
use num_bigint::BigInt;
use num_traits::{One, Zero};
use smallvec::SmallVec;

/// How many nodes of a sum are searched for parts that cancel.
const SUM_BUDGET: usize = 24;
/// Bitvectors of more pieces than this are merged whole.
const MAX_FIELDS: usize = 24;

impl Terms {
    /// A constant operand of a commutative operation comes last.
    pub(super) fn simplify(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        match (op, operands) {
            (Op::Ite, &[test, yes, no]) => self.simplify_ite(test, yes, no),
            (Op::Not, &[a]) => self.operands(a, Op::Not).map(|[inner]| inner),
            (Op::Eq, &[a, b]) => self.simplify_eq(a, b),
            (Op::Le | Op::SignedLe, &[a, b])
                if a == b || self.range(a).never_exceeds(&self.range(b)) =>
            {
                Some(TRUE)
            }
            (Op::Le, &[a, b]) => self.range(b).is_below(&self.range(a)).then_some(FALSE),
            (Op::And | Op::Or | Op::Min | Op::Max, &[a, b]) if a == b => Some(a),
            (Op::And, &[a, b]) if self.sort(a) == Sort::Bool => self.simplify_and(a, b),
            (Op::Min | Op::Max, &[a, b]) => [(a, b), (b, a)]
                .into_iter()
                .find(|(low, high)| self.range(*low).never_exceeds(&self.range(*high)))
                .map(|(low, high)| if op == Op::Min { low } else { high }),
            (Op::Concat, &[a, b]) if self.sort(a) != Sort::Text => self.simplify_concat(a, b),
            (Op::Extract { low, width }, &[a]) => self.simplify_extract(a, low, width),
            (Op::ShiftLeft | Op::ShiftRight | Op::ShiftRightSigned, &[a, b]) => {
                self.simplify_shift(op, a, b)
            }
            (Op::Unsigned, &[a]) => {
                let [high, low] = self.operands(a, Op::Concat)?;
                self.as_number(high)?
                    .is_zero()
                    .then(|| self.apply(op, &[low]))
            }
            (Op::ToBits(width), &[a]) => match self.as_apply(a)? {
                (Op::Unsigned, &[bits]) => Some(self.resize(bits, width)),
                (Op::Signed, &[bits]) => Some(self.resize_signed(bits, width)),
                // So ASL aligns an address.
                (Op::Mul, &[factor, Id::Small(power @ 1..)]) if power.count_ones() == 1 => {
                    let ([bits], zeros) = (
                        self.operands(factor, Op::Unsigned)?,
                        self.bits(power.ilog2(), 0),
                    );
                    let scaled = self.concat(bits, zeros);
                    Some(self.resize(scaled, width))
                }
                _ => None,
            },
            (_, &[a, b]) => self.simplify_arithmetic(op, a, b),
            _ => None,
        }
    }

    fn simplify_and(&mut self, a: Id, b: Id) -> Option<Id> {
        if b == TRUE {
            return Some(a);
        }
        if b == FALSE || self.operands(b, Op::Not) == Some([a]) {
            return Some(FALSE);
        }
        if self
            .operands::<2>(b, Op::And)
            .is_some_and(|parts| parts.contains(&a))
        {
            return Some(b);
        }
        let implies = |a, b| {
            self.operands(b, Op::Not)
                .is_some_and(|[b]| self.excludes(a, b))
        };
        match () {
            () if implies(a, b) => Some(a),
            () if implies(b, a) => Some(b),
            () => self.excludes(a, b).then_some(FALSE),
        }
    }

    /// Whether they equate one term with two different constants.
    fn excludes(&self, a: Id, b: Id) -> bool {
        let equation = |id| {
            self.operands(id, Op::Eq)
                .filter(|[_, value]| self.is_constant(*value))
        };
        equation(a)
            .zip(equation(b))
            .is_some_and(|([x, one], [y, other])| x == y && one != other)
    }

    fn simplify_ite(&mut self, test: Id, yes: Id, no: Id) -> Option<Id> {
        if let Some([positive]) = self.operands(test, Op::Not) {
            return Some(self.ite(positive, no, yes));
        }
        Some(match (test, yes, no) {
            (TRUE, ..) => yes,
            (FALSE, ..) => no,
            _ if yes == no => yes,
            (_, TRUE, _) => self.or(test, no),
            (_, FALSE, _) => self.and_not(no, test),
            (_, _, FALSE) => self.and(test, yes),
            (_, _, TRUE) => {
                let fails = self.and_not(test, yes);
                self.not(fails)
            }
            // A count stays a sum.
            _ if self.operands(yes, Op::Add) == Some([no, Id::Small(1)]) => {
                let step = self.ite(test, Id::Small(1), Id::Small(0));
                self.add(no, step)
            }
            _ => match (self.operands(yes, Op::Ite), self.operands(no, Op::Ite)) {
                (Some([same, yes, _]), _) if same == test => self.ite(test, yes, no),
                (_, Some([same, _, no])) if same == test => self.ite(test, yes, no),
                (Some([inner, first, old]), Some([same, second, other]))
                    if inner == same && old == other =>
                {
                    let written = self.ite(test, first, second);
                    self.ite(inner, written, old)
                }
                // One write among many, as to a register file, stays one choice.
                (Some([inner, written, old]), _) if old == no => {
                    let both = self.and(test, inner);
                    self.ite(both, written, old)
                }
                (_, Some([inner, written, old])) if old == yes => {
                    let only_inner = self.and_not(inner, test);
                    self.ite(only_inner, written, old)
                }
                _ => return None,
            },
        })
    }

    /// An `if` with a constant branch, whose other branch an operation can be moved into cheaply.
    fn as_table(&self, id: Id) -> Option<[Id; 3]> {
        self.operands(id, Op::Ite)
            .filter(|[_, yes, no]| self.is_constant(*yes) || self.is_constant(*no))
    }

    /// Two choices with a branch in common, as after two writes that may go to one register, are
    /// equal if their other branches are. Every register then shares that one question.
    fn compare_writes(&mut self, a: Id, b: Id) -> Option<Id> {
        let ([test, yes, no], [same, other_yes, other_no]) =
            (self.operands(a, Op::Ite)?, self.operands(b, Op::Ite)?);
        (test == same && (yes == other_yes || no == other_no)).then_some(())?;
        let (yes, no) = (self.eq(yes, other_yes), self.eq(no, other_no));
        Some(self.ite(test, yes, no))
    }

    /// A bitvector equals its own high bits over others if its low bits are those.
    fn compare_low_bits(&mut self, whole: Id, joined: Id) -> Option<Id> {
        let [high, low] = self
            .operands(joined, Op::Concat)
            .filter(|_| self.width(joined) > 0)?;
        let (split, width) = (self.width(low), self.width(high));
        (self.operands(high, Op::Extract { low: split, width }) == Some([whole])).then_some(())?;
        let own = self.extract(whole, 0, split);
        Some(self.eq(own, low))
    }

    fn simplify_eq(&mut self, a: Id, b: Id) -> Option<Id> {
        match b {
            _ if a == b => return Some(TRUE),
            TRUE => return Some(a),
            FALSE => return Some(self.not(a)),
            _ if self.sort(a) != Sort::Int => {}
            _ if self.range(a).is_below(&self.range(b))
                || self.range(b).is_below(&self.range(a)) =>
            {
                return Some(FALSE);
            }
            _ => {}
        }
        if let Some(simpler) = self
            .compare_writes(a, b)
            .or_else(|| self.compare_low_bits(a, b))
        {
            return Some(simpler);
        }
        self.is_constant(b).then_some(())?;
        if let Some((Op::Unsigned | Op::Signed, &[bits])) = self.as_apply(a) {
            let value = self.apply(Op::ToBits(self.width(bits)), &[b]);
            return Some(self.eq(bits, value));
        }
        if let Some([test, yes, no]) = self.as_table(a) {
            let (yes, no) = (self.eq(yes, b), self.eq(no, b));
            return Some(self.ite(test, yes, no));
        }
        let [high, low] = self
            .operands(a, Op::Concat)
            .filter(|_| self.sort(a) != Sort::Text)?;
        let split = self.width(low);
        let (above, below) = (
            self.extract(b, split, self.width(high)),
            self.extract(b, 0, split),
        );
        let (high, low) = (self.eq(high, above), self.eq(low, below));
        Some(self.and(high, low))
    }

    /// `ite` of bitvectors, which leaves outside it the fields that both have in common. So a
    /// register's other fields stay as they were after a branch writes one.
    pub fn ite_by_field(&mut self, test: Id, yes: Id, no: Id) -> Id {
        let mut cuts = SmallVec::<[u32; 16]>::new();
        let mut pending = SmallVec::<[(Id, u32); 16]>::from_slice(&[(yes, 0), (no, 0)]);
        while let Some((id, low)) = pending.pop().filter(|_| cuts.len() <= MAX_FIELDS) {
            if let Some([above, below]) = self.operands(id, Op::Concat) {
                let cut = low + self.width(below);
                cuts.push(cut);
                pending.extend([(above, cut), (below, low)]);
            }
        }
        if cuts.is_empty() || cuts.len() > MAX_FIELDS {
            return self.ite(test, yes, no);
        }
        cuts.extend([0, self.width(yes)]);
        cuts.sort_unstable();
        cuts.dedup();
        let field = |ends: &[u32]| [yes, no].map(|it| self.extract(it, ends[0], ends[1] - ends[0]));
        let fields: SmallVec<[[Id; 2]; 16]> = cuts.windows(2).map(field).collect();
        if fields.iter().all(|[a, b]| a != b) {
            return self.ite(test, yes, no);
        }
        let nothing = self.bits(0, 0);
        fields.into_iter().fold(nothing, |below, [yes, no]| {
            let field = self.ite(test, yes, no);
            self.concat(field, below)
        })
    }

    fn simplify_concat(&mut self, high: Id, low: Id) -> Option<Id> {
        if self.width(high) == 0 || self.width(low) == 0 {
            return Some(if self.width(low) == 0 { high } else { low });
        }
        if let Some(joined) = self.adjoin(high, low) {
            return Some(joined);
        }
        if let Some([top, middle]) = self.operands(high, Op::Concat)
            && let Some(joined) = self.adjoin(middle, low)
        {
            return Some(self.concat(top, joined));
        }
        let [middle, bottom] = self.operands(low, Op::Concat)?;
        let joined = self.adjoin(high, middle)?;
        Some(self.concat(joined, bottom))
    }

    /// Two constants, or neighbouring slices of one bitvector, as one.
    fn adjoin(&mut self, high: Id, low: Id) -> Option<Id> {
        if self.is_constant(high) && self.is_constant(low) {
            return Some(self.concat(high, low));
        }
        match (self.as_apply(high)?, self.as_apply(low)?) {
            (
                (
                    Op::Extract {
                        low: above,
                        width: more,
                    },
                    &[a],
                ),
                (Op::Extract { low, width }, &[b]),
            ) if a == b && above == low + width => Some(self.extract(a, low, width + more)),
            _ => None,
        }
    }

    fn simplify_extract(&mut self, bits: Id, low: u32, width: u32) -> Option<Id> {
        if width == self.width(bits) {
            return Some(bits);
        }
        if let Some([test, yes, no]) = self.as_table(bits) {
            let (yes, no) = (self.extract(yes, low, width), self.extract(no, low, width));
            return Some(self.ite(test, yes, no));
        }
        Some(match self.as_apply(bits)? {
            (Op::Extract { low: base, .. }, &[inner]) => self.extract(inner, base + low, width),
            (Op::SignExtend(_), &[inner]) if low + width <= self.width(inner) => {
                self.extract(inner, low, width)
            }
            (Op::Concat, &[above, below]) => {
                let split = self.width(below);
                if low >= split {
                    self.extract(above, low - split, width)
                } else if low + width <= split {
                    self.extract(below, low, width)
                } else {
                    let above = self.extract(above, 0, low + width - split);
                    let below = self.extract(below, low, split - low);
                    self.concat(above, below)
                }
            }
            _ => return None,
        })
    }

    fn simplify_shift(&mut self, op: Op, bits: Id, amount: Id) -> Option<Id> {
        let width = self.width(bits);
        self.is_constant(amount).then_some(())?;
        let amount = self.as_size(amount).map_or(width, |it| it.min(width));
        Some(match op {
            Op::ShiftLeft => {
                let (kept, zeros) = (self.extract(bits, 0, width - amount), self.bits(amount, 0));
                self.concat(kept, zeros)
            }
            Op::ShiftRight => {
                let kept = self.extract(bits, amount, width - amount);
                self.resize(kept, width)
            }
            _ => {
                let amount = amount.min(width - 1);
                let kept = self.extract(bits, amount, width - amount);
                self.resize_signed(kept, width)
            }
        })
    }

    fn simplify_arithmetic(&mut self, op: Op, a: Id, b: Id) -> Option<Id> {
        let is_bits = self.sort(a) != Sort::Int;
        if let Some(right) = self.as_number(b) {
            let ones = right.magnitude().count_ones();
            let (is_full, places) = (
                is_bits && ones == u64::from(self.width(a)),
                right.bits().saturating_sub(1) as u32,
            );
            match op {
                Op::Add | Op::Sub | Op::Or | Op::Xor if right.is_zero() => return Some(a),
                Op::Mul | Op::And if right.is_zero() => return Some(b),
                Op::Mul | Op::Div if right.is_one() => return Some(a),
                Op::And if is_full => return Some(a),
                Op::Or if is_full => return Some(b),
                Op::Mul | Op::Div if is_bits && ones == 1 => {
                    let amount = self.bits(self.width(a), places);
                    return self.simplify_shift(
                        if op == Op::Mul {
                            Op::ShiftLeft
                        } else {
                            Op::ShiftRight
                        },
                        a,
                        amount,
                    );
                }
                Op::Div | Op::Mod if !is_bits && ones == 1 && right > BigInt::ZERO => {
                    let [bits] = self.operands(a, Op::Unsigned)?;
                    let (width, split) = (self.width(bits), places.min(self.width(bits)));
                    let part = match op {
                        Op::Div => self.extract(bits, split, width - split),
                        _ => self.extract(bits, 0, split),
                    };
                    return Some(self.apply(Op::Unsigned, &[part]));
                }
                Op::Mod if is_bits && ones == 1 => {
                    let kept = self.extract(a, 0, places);
                    return Some(self.resize(kept, self.width(a)));
                }
                _ => {}
            }
        }
        match op {
            Op::Sub | Op::Xor if a == b => Some(self.number_like(a, 0)),
            Op::Add | Op::Sub if !is_bits => {
                let (total, rest) = self.cancelled_sum(a, b, if op == Op::Add { 1 } else { -1 })?;
                let total = self.int(total);
                Some(rest.map_or(total, |it| self.add(it, total)))
            }
            _ => None,
        }
    }

    /// `a + sign * b` as a constant and at most one unknown, if the others cancel, as in the width of `x[i + 7 .. i]`.
    fn cancelled_sum(&self, a: Id, b: Id, sign: i32) -> Option<(BigInt, Option<Id>)> {
        // A sum with a constant is already as simple as it gets, unless it has a second constant.
        let has_constant = |id| matches!(self.as_apply(id), Some((Op::Add | Op::Sub, &[_, last])) if self.is_constant(last));
        if self.is_constant(a) || self.is_constant(b) && !has_constant(a) {
            return None;
        }
        let mut pending = vec![(a, BigInt::one()), (b, BigInt::from(sign))];
        let (mut total, mut unknowns) = (BigInt::ZERO, SmallVec::<[(Id, BigInt); 4]>::new());
        for _ in 0..SUM_BUDGET {
            let Some((id, factor)) = pending.pop() else {
                unknowns.retain(|it| !it.1.is_zero());
                return match &unknowns[..] {
                    [] => Some((total, None)),
                    [(only, factor)] if factor.is_one() => Some((total, Some(*only))),
                    _ => None,
                };
            };
            match (self.as_number(id), self.as_apply(id)) {
                (Some(value), _) => total += value * factor,
                (_, Some((Op::Add, &[a, b]))) => pending.extend([(a, factor.clone()), (b, factor)]),
                (_, Some((Op::Sub, &[a, b]))) => pending.extend([(b, -&factor), (a, factor)]),
                (_, Some((Op::Mul, &[a, b]))) if self.as_number(b).is_some() => {
                    pending.push((a, self.as_number(b)? * factor))
                }
                _ => match unknowns.iter_mut().find(|it| it.0 == id) {
                    Some(known) => known.1 += factor,
                    None => unknowns.push((id, factor)),
                },
            }
        }
        None
    }
}
