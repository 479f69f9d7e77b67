//! Rewrites bounded integers as bitvectors that are wide enough never to wrap, so that a query
//! about a machine stays within one theory.

use super::parity::Parities;
use crate::verify::symbolic::{
    Constant, Id, Key, Model, Node, Op, Origin, Range, Sort, TRUE, Terms,
};
use rustc_hash::FxHashMap;

/// What has been rewritten so far. It serves any number of queries on one graph.
#[derive(Default)]
pub struct Lowered {
    /// Each term, in its own sort.
    plain: FxHashMap<Id, Id>,
    /// Each integer that is made of bounded ones, in the width of its range.
    packed: FxHashMap<Id, Id>,
    low_bits: FxHashMap<(Id, u32), Id>,
    /// For each bounded input, what keeps its bits within its range.
    bounds: FxHashMap<Id, Id>,
    parities: Option<Parities>,
}

impl Lowered {
    /// One that also finds equations which hold by the algebra of exclusive or.
    pub fn with_parities() -> Self {
        Self {
            parities: Some(Parities::default()),
            ..Self::default()
        }
    }

    /// Assertions that can hold exactly when `assertions` can. `nodes` are all that those are made of.
    pub fn lower(&mut self, terms: &mut Terms, assertions: &[Id], nodes: &[Id]) -> Vec<Id> {
        let mut lowering = Lowering { terms, done: self };
        for &id in nodes {
            if !lowering.done.plain.contains_key(&id) {
                lowering.visit(id);
            }
        }
        let bounds = nodes.iter().filter_map(|it| self.bounds.get(it).copied());
        bounds
            .chain(assertions.iter().map(|it| self.plain[it]))
            .collect()
    }

    /// A model of the rewritten assertions, as one of the inputs among `nodes`.
    pub fn raise(&self, terms: &mut Terms, nodes: &[Id], model: &Model) -> Model {
        let inputs: Vec<Id> = nodes
            .iter()
            .copied()
            .filter(|it| terms.key(*it).is_some())
            .collect();
        let forms: Vec<Id> = inputs.iter().map(|it| self.plain[it]).collect();
        let values = terms.evaluate(&forms, model);
        let pair = |(input, value): (Id, Id)| -> Option<(Id, Constant)> {
            let (own, range) = (terms.range(value), terms.range(input));
            // An input that the rewritten assertions do not use was not kept within its range.
            (!own.meet(&range).is_empty())
                .then_some((input, terms.as_constant(value)?.into_owned()))
        };
        inputs.into_iter().zip(values).filter_map(pair).collect()
    }
}

struct Lowering<'t> {
    terms: &'t mut Terms,
    done: &'t mut Lowered,
}

impl Lowering<'_> {
    fn visit(&mut self, id: Id) {
        let width = self.terms.range(id).bits();
        let plain = match (self.terms.node(id).into_owned(), width) {
            (Node::Input(..), Some(width)) => self.pack_input(id, width),
            (Node::Apply(op, operands), _) => {
                if let Some(packed) = width.and_then(|width| self.pack(op, &operands, width)) {
                    self.done.packed.insert(id, packed);
                }
                self.rebuild(op, &operands)
            }
            (_, Some(width)) => {
                self.done
                    .packed
                    .insert(id, self.terms.apply(Op::ToBits(width), &[id]));
                id
            }
            _ => id,
        };
        self.done.plain.insert(id, plain);
    }

    fn pack_input(&mut self, id: Id, width: u32) -> Id {
        let range = self.terms.range(id).into_owned();
        let key = self
            .terms
            .key(id)
            .cloned()
            .unwrap_or_else(|| Key::from(Origin::Auxiliary("integer")));
        let bits = self.terms.fresh(&key, Sort::Bits(width), Range::ALL);
        self.done.packed.insert(id, bits);
        let (at_most, value) = if range.is_natural() {
            (Op::Le, Op::Unsigned)
        } else {
            (Op::SignedLe, Op::Signed)
        };
        if let Some((low, high)) = range.ends() {
            let (low, high) = (
                self.terms.bits(width, low.to_big()),
                self.terms.bits(width, high.to_big()),
            );
            let ends = [[low, bits], [bits, high]].map(|pair| self.terms.apply(at_most, &pair));
            self.done.bounds.insert(id, self.terms.all(ends));
        }
        self.terms.apply(value, &[bits])
    }

    fn rebuild(&mut self, op: Op, operands: &[Id]) -> Id {
        match (op, operands) {
            (Op::Eq | Op::Le, &[a, b]) if self.terms.sort(a) == Sort::Int => self.compare(op, a, b),
            (Op::Eq, &[a, b]) if self.have_same_parities(a, b) => TRUE,
            (Op::ToBits(width), &[a]) => self.low_bits(a, width),
            _ => {
                let operands: Vec<Id> = operands.iter().map(|it| self.done.plain[it]).collect();
                self.terms.apply(op, &operands)
            }
        }
    }

    fn have_same_parities(&mut self, a: Id, b: Id) -> bool {
        let is_open = self.terms.width(a) > 0 && !self.terms.is_constant(b);
        let (one, other) = (self.done.plain[&a], self.done.plain[&b]);
        is_open
            && self
                .done
                .parities
                .as_mut()
                .is_some_and(|it| it.are_equal(self.terms, one, other))
    }

    /// The range of two integers that are both packed.
    fn common_range(&self, a: Id, b: Id) -> Option<Range> {
        self.done.packed.get(&a).and(self.done.packed.get(&b))?;
        Some(self.terms.range(a).hull(&self.terms.range(b)))
    }

    fn compare(&mut self, op: Op, a: Id, b: Id) -> Id {
        let Some((is_natural, width)) = self
            .common_range(a, b)
            .and_then(|it| Some((it.is_natural(), it.bits()?)))
        else {
            return self
                .terms
                .apply(op, &[self.done.plain[&a], self.done.plain[&b]]);
        };
        let operands = [a, b].map(|it| self.low_bits(it, width));
        self.terms.apply(
            if op == Op::Le && !is_natural {
                Op::SignedLe
            } else {
                op
            },
            &operands,
        )
    }

    fn pack(&mut self, op: Op, operands: &[Id], width: u32) -> Option<Id> {
        let is_ready =
            |id: &Id| self.terms.sort(*id) != Sort::Int || self.done.packed.contains_key(id);
        match (op, operands) {
            (Op::Unsigned | Op::Signed, [bits]) => Some(self.done.plain[bits]),
            (Op::Pow2, &[exponent]) => {
                let one = self.terms.bits(width, 1);
                self.shift(Op::ShiftLeft, one, exponent)
            }
            _ if !operands.iter().all(is_ready) => None,
            (Op::Div | Op::Mod, &[a, b]) => self.divide(op, a, b, width),
            _ => self.wrapping(op, operands, width),
        }
    }

    /// Shifts by a bounded integer that is not negative.
    fn shift(&mut self, op: Op, bits: Id, amount: Id) -> Option<Id> {
        let (range, width) = (self.terms.range(amount), self.terms.width(bits));
        let wide = range.bits().filter(|_| range.is_natural())?;
        let amount = self.low_bits(amount, wide);
        let operands =
            [(bits, op == Op::ShiftRightSigned), (amount, false)].map(|(it, is_signed)| {
                if is_signed {
                    self.terms.resize_signed(it, wide.max(width))
                } else {
                    self.terms.resize(it, wide.max(width))
                }
            });
        let shifted = self.terms.apply(op, &operands);
        Some(self.terms.resize(shifted, width))
    }

    /// The low bits of the operations whose low bits depend on those of their operands alone.
    fn wrapping(&mut self, op: Op, operands: &[Id], width: u32) -> Option<Id> {
        let (test, a, b) = match (op, operands) {
            (Op::Ite, &[test, yes, no]) => (Some(self.done.plain[&test]), yes, no),
            (Op::Min, &[a, b]) => (Some(self.compare(Op::Le, a, b)), a, b),
            (Op::Max, &[a, b]) => (Some(self.compare(Op::Le, a, b)), b, a),
            (Op::Add | Op::Sub | Op::Mul, &[a, b]) => (None, a, b),
            _ => return None,
        };
        for (factor, power) in [(a, b), (b, a)] {
            if let (Op::Mul, Some([exponent])) = (op, self.terms.operands(power, Op::Pow2)) {
                let factor = self.low_bits(factor, width);
                return self.shift(Op::ShiftLeft, factor, exponent);
            }
        }
        let [a, b] = [a, b].map(|it| self.low_bits(it, width));
        Some(match test {
            Some(test) => self.terms.ite(test, a, b),
            None => self.terms.apply(op, &[a, b]),
        })
    }

    fn divide(&mut self, op: Op, a: Id, b: Id, width: u32) -> Option<Id> {
        let range = self.common_range(a, b)?;
        let wide = range.bits()? + u32::from(!range.is_natural());
        let [dividend, divisor] = [a, b].map(|it| self.low_bits(it, wide));
        let result = match (self.terms.operands(b, Op::Pow2), op) {
            (Some([exponent]), Op::Div) => self.shift(
                if range.is_natural() {
                    Op::ShiftRight
                } else {
                    Op::ShiftRightSigned
                },
                dividend,
                exponent,
            )?,
            (Some(_), _) => {
                let mask = self.terms.offset(divisor, -1);
                self.terms.and(dividend, mask)
            }
            _ if range.is_natural() => self.terms.apply(op, &[dividend, divisor]),
            _ => self.divide_signed(op, dividend, divisor),
        };
        Some(if range.is_natural() {
            self.terms.resize(result, width)
        } else {
            self.terms.resize_signed(result, width)
        })
    }

    /// Euclidean division, from that of the magnitudes. The operands have a bit to spare.
    fn divide_signed(&mut self, op: Op, dividend: Id, divisor: Id) -> Id {
        let terms = &mut *self.terms;
        let top = terms.width(dividend) - 1;
        let (is_below, flips) = (terms.is_set(dividend, top), terms.is_set(divisor, top));
        // For a negative a, !a is -a - 1, and a div b is !(!a div b).
        let complement = terms.not(dividend);
        let (size, step) = (
            terms.ite(is_below, complement, dividend),
            terms.negate_if(flips, divisor),
        );
        let result = terms.apply(op, &[size, step]);
        let mut mirrored = terms.not(result);
        if op == Op::Mod {
            mirrored = terms.add(mirrored, step);
        }
        let result = terms.ite(is_below, mirrored, result);
        if op == Op::Div {
            terms.negate_if(flips, result)
        } else {
            result
        }
    }

    fn low_bits(&mut self, id: Id, width: u32) -> Id {
        if let Some(&packed) = self.done.packed.get(&id) {
            return if self.terms.range(id).is_natural() {
                self.terms.resize(packed, width)
            } else {
                self.terms.resize_signed(packed, width)
            };
        }
        if let Some(&known) = self.done.low_bits.get(&(id, width)) {
            return known;
        }
        let wrapped = match self.terms.node(id).into_owned() {
            Node::Apply(op, operands) => self.wrapping(op, &operands, width),
            _ => None,
        };
        let bits =
            wrapped.unwrap_or_else(|| self.terms.apply(Op::ToBits(width), &[self.done.plain[&id]]));
        self.done.low_bits.insert((id, width), bits);
        bits
    }
}
