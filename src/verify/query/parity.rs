//! Finds equations that hold by the algebra of exclusive or. A SAT solver takes exponential time
//! to see that two long sums of bits differ only in their order, as in a carry-less product.

use crate::verify::symbolic::{FALSE, Id, Node, Op, TRUE, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many summands may be handled for one query.
const BUDGET: usize = 4_000_000;

/// A bit, as the exclusive or of distinct booleans in ascending order.
type Sum = Rc<[Id]>;

pub struct Parities {
    known: FxHashMap<(Id, u32), Sum>,
    budget: usize,
}

impl Default for Parities {
    fn default() -> Self {
        Self {
            known: FxHashMap::default(),
            budget: BUDGET,
        }
    }
}

impl Parities {
    /// True only if two bitvectors are always equal.
    pub fn are_equal(&mut self, terms: &mut Terms, a: Id, b: Id) -> bool {
        (0..terms.width(a)).all(|at| {
            self.bit(terms, a, at)
                .is_some_and(|sum| self.bit(terms, b, at) == Some(sum))
        })
    }

    /// `None` once the budget is spent.
    fn bit(&mut self, terms: &mut Terms, bits: Id, at: u32) -> Option<Sum> {
        if let Some(known) = self.known.get(&(bits, at)) {
            return Some(known.clone());
        }
        // The charge also bounds the depth of this recursion.
        self.budget = self.budget.checked_sub(64)?;
        let (op, operands) = match terms.node(bits).into_owned() {
            Node::Apply(op, operands) => (Some(op), operands),
            _ => (None, Default::default()),
        };
        let summands = match (op, &operands[..]) {
            (Some(Op::Extract { low, .. }), &[whole]) => self.bit(terms, whole, low + at)?.to_vec(),
            (Some(Op::Concat), &[high, low]) => match at.checked_sub(terms.width(low)) {
                Some(above) => self.bit(terms, high, above)?.to_vec(),
                None => self.bit(terms, low, at)?.to_vec(),
            },
            (Some(Op::Not), &[a]) => [&self.bit(terms, a, at)?[..], &[TRUE]].concat(),
            (Some(Op::Xor), &[a, b]) => [self.bit(terms, a, at)?, self.bit(terms, b, at)?].concat(),
            (Some(Op::And), &[a, b]) => {
                let (a, b) = (self.bit(terms, a, at)?, self.bit(terms, b, at)?);
                self.product(terms, &a, &b)?
            }
            // if c then a else b is b ^ c & (a ^ b).
            // Any other choice, as among registers, would only multiply the summands.
            (Some(Op::Ite), &[test, yes, no]) if compared_bits(terms, test).is_some() => {
                let (yes, no) = (self.bit(terms, yes, at)?, self.bit(terms, no, at)?);
                let (test, change) = (self.truth(terms, test)?, cancel([&yes[..], &no].concat()));
                [&self.product(terms, &test, &change)?[..], &no].concat()
            }
            _ => vec![terms.is_set(bits, at)],
        };
        self.budget = self.budget.checked_sub(summands.len())?;
        let sum = cancel(summands);
        self.known.insert((bits, at), sum.clone());
        Some(sum)
    }

    /// A condition that tests one bit is that bit.
    fn truth(&mut self, terms: &mut Terms, test: Id) -> Option<Sum> {
        let [a, b] = compared_bits(terms, test)?;
        let (a, b) = (self.bit(terms, a, 0)?, self.bit(terms, b, 0)?);
        Some(cancel([&a[..], &b, &[TRUE]].concat()))
    }

    fn product(&mut self, terms: &mut Terms, a: &[Id], b: &[Id]) -> Option<Vec<Id>> {
        self.budget = self.budget.checked_sub(a.len() * b.len())?;
        let pairs = a.iter().flat_map(|a| b.iter().map(move |b| (*a, *b)));
        Some(pairs.map(|(a, b)| terms.and(a, b)).collect())
    }
}

fn compared_bits(terms: &Terms, test: Id) -> Option<[Id; 2]> {
    (terms.operands(test, Op::Eq)).filter(|[bit, _]| terms.width(*bit) == 1)
}

fn cancel(mut summands: Vec<Id>) -> Sum {
    summands.sort_unstable();
    let odd = summands
        .chunk_by(|a, b| a == b)
        .filter(|run| run.len() % 2 == 1);
    odd.map(|run| run[0]).filter(|it| *it != FALSE).collect()
}
