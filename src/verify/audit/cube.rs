//! The fixed bits of the words that a clause can match. Most pairs of clauses differ in one, and
//! then need no solver.

use crate::verify::symbolic::{FALSE, Id, Op, TRUE, Terms};
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// A longer union is widened to the bits that all its members share.
const MAX_CUBES: usize = 64;

/// The words whose bits under `mask` are `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cube {
    mask: u128,
    bits: u128,
}

const EVERY_WORD: Cube = Cube { mask: 0, bits: 0 };

/// A set of words that holds every word for which some condition can be true.
#[derive(Clone, Debug)]
pub struct Cover(Vec<Cube>);

impl Cover {
    pub fn of(terms: &Terms, condition: Id, word: Id) -> Cover {
        Search {
            terms,
            word,
            known: FxHashMap::default(),
        }
        .cover(condition, true)
    }

    pub fn meets(&self, other: &Cover) -> bool {
        self.common(other).next().is_some()
    }

    fn common(&self, other: &Cover) -> impl Iterator<Item = Cube> {
        let pairs = self
            .0
            .iter()
            .flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs
            .filter(|(a, b)| (a.bits ^ b.bits) & a.mask & b.mask == 0)
            .map(|(a, b)| Cube {
                mask: a.mask | b.mask,
                bits: a.bits | b.bits,
            })
    }

    fn and(&self, other: &Cover) -> Cover {
        Cover::new(self.common(other).collect())
    }

    fn or(&self, other: &Cover) -> Cover {
        Cover::new([&self.0[..], &other.0].concat())
    }

    fn new(mut cubes: Vec<Cube>) -> Cover {
        cubes.sort_unstable();
        cubes.dedup();
        if cubes.len() <= MAX_CUBES && !cubes.contains(&EVERY_WORD) {
            return Cover(cubes);
        }
        let shared = |a: Cube, b: Cube| {
            let mask = a.mask & b.mask & !(a.bits ^ b.bits);
            Cube {
                mask,
                bits: a.bits & mask,
            }
        };
        Cover(cubes.into_iter().reduce(shared).into_iter().collect())
    }
}

struct Search<'t> {
    terms: &'t Terms,
    word: Id,
    known: FxHashMap<(Id, bool), Cover>,
}

impl Search<'_> {
    /// The words for which `condition` can be `wanted`.
    fn cover(&mut self, condition: Id, wanted: bool) -> Cover {
        if let Some(known) = self.known.get(&(condition, wanted)) {
            return known.clone();
        }
        let cover = match self.terms.as_apply(condition) {
            _ if condition == if wanted { FALSE } else { TRUE } => Cover(Vec::new()),
            Some((Op::Not, &[inner])) => self.cover(inner, !wanted),
            Some((Op::And, &[a, b])) if wanted => self.cover(a, true).and(&self.cover(b, true)),
            Some((Op::And, &[a, b])) => self.cover(a, false).or(&self.cover(b, false)),
            Some((Op::Ite, &[test, yes, no])) => {
                let first = self.cover(test, true).and(&self.cover(yes, wanted));
                first.or(&self.cover(test, false).and(&self.cover(no, wanted)))
            }
            Some((Op::Eq, &[field, value])) if wanted => {
                Cover(vec![self.cube(field, value).unwrap_or(EVERY_WORD)])
            }
            _ => Cover(vec![EVERY_WORD]),
        };
        self.known.insert((condition, wanted), cover.clone());
        cover
    }

    fn cube(&self, field: Id, value: Id) -> Option<Cube> {
        let low = match self.terms.as_apply(field) {
            _ if field == self.word => 0,
            Some((Op::Extract { low, .. }, &[whole])) if whole == self.word => low,
            _ => return None,
        };
        let ones = u128::MAX.checked_shr(u128::BITS.checked_sub(self.terms.width(field))?)?;
        Some(Cube {
            mask: ones.checked_shl(low)?,
            bits: self.terms.as_number(value)?.to_u128()?.checked_shl(low)?,
        })
    }
}
