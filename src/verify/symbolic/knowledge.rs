//! What a path's condition plainly implies: the values of terms, some bits of bitvectors, and the
//! bounds of integers. It prunes branches and turns operands into constants, with no solver.
//!
//! Every answer follows from what was learned. None has to be complete, so each search has fuel.

use super::word::mask;
use super::{Id, Op, Range, Sort, Terms};
use crate::logic::Int;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// How many terms one question may look at.
const FUEL: u32 = 24;
const PRUNING_FUEL: u32 = 512;

#[derive(Clone, Default)]
struct Known {
    value: Option<Id>,
    bits: KnownBits,
    range: Option<Box<Range>>,
    /// How many constants it is known to differ from.
    excluded: u32,
    mark: Mark,
}

/// Of a bitvector of at most 64. `values` is zero outside `mask`.
#[derive(Clone, Copy, Default)]
struct KnownBits {
    mask: u64,
    values: u64,
}

/// Where something that was learned stands in the trail, and which of those that ever stood there it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark {
    pub depth: usize,
    serial: u64,
}

#[derive(Clone, Default)]
pub struct Knowledge {
    known: FxHashMap<u32, Known>,
    /// Each change, with its serial number and what it replaced.
    trail: Vec<(u32, u64, Option<Known>)>,
    changes: u64,
    /// What answers have relied on.
    pub used: Vec<Mark>,
    fuel: u32,
}

impl KnownBits {
    fn of(mask: u64, values: u64) -> Self {
        Self {
            mask,
            values: values & mask,
        }
    }

    fn slice(self, low: u32, width: u32) -> Self {
        let down = |it: u64| it.checked_shr(low).unwrap_or(0);
        Self::of(down(self.mask) & mask(width), down(self.values))
    }

    fn raised(self, by: u32) -> Self {
        let up = |it: u64| it.checked_shl(by).unwrap_or(0);
        Self::of(up(self.mask), up(self.values))
    }

    fn and(self, more: Self) -> Self {
        Self::of(
            self.mask | more.mask,
            self.values | more.values & !self.mask,
        )
    }
}

impl Knowledge {
    pub fn depth(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_after(&mut self, depth: usize) {
        while self.trail.len() > depth {
            match self.trail.pop() {
                Some((term, _, Some(old))) => drop(self.known.insert(term, old)),
                Some((term, _, None)) => drop(self.known.remove(&term)),
                None => {}
            }
        }
    }

    pub fn still_has(&self, mark: Mark) -> bool {
        (self.trail.get(mark.depth)).is_some_and(|it| it.1 == mark.serial)
    }

    fn get(&mut self, id: Id) -> Option<&Known> {
        let known = self.known.get(&id.number()?)?;
        if self.used.last() != Some(&known.mark) {
            self.used.push(known.mark);
        }
        Some(known)
    }

    fn change(&mut self, id: Id, change: impl FnOnce(&mut Known)) {
        let Some(term) = id.number() else { return };
        let old = self.get(id).cloned();
        let mut new = old.clone().unwrap_or_default();
        change(&mut new);
        self.changes += 1;
        new.mark = Mark {
            depth: self.trail.len(),
            serial: self.changes,
        };
        self.trail.push((term, self.changes, old));
        self.known.insert(term, new);
    }

    fn burns(&mut self) -> bool {
        let has_fuel = self.fuel > 0;
        self.fuel -= u32::from(has_fuel);
        has_fuel
    }

    /// The constant that `id` is here, or else `id`.
    #[inline]
    pub fn refined(&mut self, terms: &mut Terms, id: Id) -> Id {
        if id.number().is_none() || self.trail.is_empty() {
            return id;
        }
        self.fuel = FUEL;
        self.value(terms, id).unwrap_or(id)
    }

    /// A bitvector, without those of its outermost choices that are settled here.
    pub fn pruned(&mut self, terms: &mut Terms, id: Id) -> Id {
        self.fuel = PRUNING_FUEL;
        self.prune(terms, id)
    }

    fn prune(&mut self, terms: &mut Terms, id: Id) -> Id {
        match terms.as_apply(id).filter(|_| self.burns()) {
            Some((Op::Ite, &[test, yes, no])) => match self.truth(terms, test) {
                Some(is_taken) => self.prune(terms, if is_taken { yes } else { no }),
                None => id,
            },
            Some((Op::Concat, &[high, low])) => {
                let pruned = [self.prune(terms, high), self.prune(terms, low)];
                if pruned == [high, low] {
                    id
                } else {
                    terms.apply(Op::Concat, &pruned)
                }
            }
            _ => id,
        }
    }

    /// Which of the low bits of a bitvector are known here, and their values.
    pub fn fixed_bits(&mut self, terms: &mut Terms, id: Id) -> (u64, u64) {
        self.fuel = FUEL;
        let bits = self.bits(terms, id);
        (bits.mask, bits.values)
    }

    /// The bounds of an integer here.
    pub fn bounds(&mut self, terms: &mut Terms, id: Id) -> Range {
        self.fuel = FUEL;
        self.range(terms, id)
    }

    fn truth(&mut self, terms: &mut Terms, id: Id) -> Option<bool> {
        Some(self.value(terms, id)? == Id::Bool(true))
    }

    fn value(&mut self, terms: &mut Terms, id: Id) -> Option<Id> {
        if terms.is_constant(id) {
            return Some(id);
        }
        if let Some(value) = self.get(id).and_then(|it| it.value) {
            return Some(value);
        }
        self.burns().then_some(())?;
        match (terms.sort(id), terms.as_apply(id)?) {
            (_, (Op::Ite, &[test, yes, no])) => {
                let taken = if self.truth(terms, test)? { yes } else { no };
                self.value(terms, taken)
            }
            (Sort::Bits(width @ ..=u64::BITS), _) => {
                let bits = self.bits(terms, id);
                (bits.mask == mask(width)).then_some(Id::Word(width, bits.values))
            }
            (Sort::Int, (op @ (Op::Unsigned | Op::Signed), &[bits])) => {
                let bits = self.value(terms, bits)?;
                Some(terms.apply(op, &[bits]))
            }
            (Sort::Bool, (Op::Not, &[a])) => Some(Id::Bool(!self.truth(terms, a)?)),
            (Sort::Bool, (Op::And, &[a, b])) => match self.truth(terms, b) {
                Some(false) => Some(Id::Bool(false)),
                second => match self.truth(terms, a)? {
                    true => second.map(Id::Bool),
                    false => Some(Id::Bool(false)),
                },
            },
            (Sort::Bool, (Op::Eq, &[a, b])) => self.are_equal(terms, a, b).map(Id::Bool),
            (Sort::Bool, (Op::Le, &[a, b])) if terms.sort(a) == Sort::Int => {
                let (a, b) = (self.range(terms, a), self.range(terms, b));
                let is_decided = a.never_exceeds(&b) || b.is_below(&a);
                is_decided.then(|| Id::Bool(a.never_exceeds(&b)))
            }
            _ => None,
        }
    }

    /// Nothing has been learned of this very equation.
    fn are_equal(&mut self, terms: &mut Terms, a: Id, b: Id) -> Option<bool> {
        let count = match (terms.sort(a), b) {
            (_, Id::Word(width, value)) => {
                let bits = self.bits(terms, a);
                if value & bits.mask != bits.values || bits.mask == mask(width) {
                    return Some(value == bits.values && bits.mask == mask(width));
                }
                1u32.checked_shl(width)
            }
            (Sort::Int, _) => {
                let (own, other) = (self.range(terms, a), self.range(terms, b));
                if own.is_below(&other) || other.is_below(&own) {
                    return Some(false);
                }
                if own.as_point().is_some() && own == other {
                    return Some(true);
                }
                (terms.range(a).width()).and_then(|it| (it.to_big() + 1u8).to_u32())
            }
            _ => None,
        };
        let is_last = terms.is_constant(b) && Some(self.get(a)?.excluded + 1) == count;
        is_last.then_some(true)
    }

    fn bits(&mut self, terms: &mut Terms, id: Id) -> KnownBits {
        if let Id::Word(width, value) = id {
            return KnownBits::of(mask(width), value);
        }
        let own = self.get(id).map(|it| it.bits).unwrap_or_default();
        if terms.width(id) > u64::BITS || !self.burns() {
            return own;
        }
        own.and(match terms.as_apply(id) {
            Some((Op::Extract { low, width }, &[whole])) => {
                self.bits(terms, whole).slice(low, width)
            }
            Some((Op::Concat, &[high, low])) => {
                let above = self.bits(terms, high).raised(terms.width(low));
                above.and(self.bits(terms, low))
            }
            Some((Op::And, &[a, Id::Word(width, kept)])) => {
                KnownBits::of(!kept & mask(width), 0).and(self.bits(terms, a))
            }
            Some((Op::Ite, &[test, yes, no])) => match self.truth(terms, test) {
                Some(is_taken) => self.bits(terms, if is_taken { yes } else { no }),
                None => KnownBits::default(),
            },
            _ => KnownBits::default(),
        })
    }

    fn range(&mut self, terms: &mut Terms, id: Id) -> Range {
        let mut range = terms.range(id).into_owned();
        if let Some(learned) = self.get(id).and_then(|it| it.range.as_deref()) {
            range = range.meet(learned);
        }
        if id.number().is_none() || !self.burns() {
            return range;
        }
        let derived = match terms.as_apply(id) {
            Some((Op::Ite, &[test, yes, no])) => match self.truth(terms, test) {
                Some(is_taken) => self.range(terms, if is_taken { yes } else { no }),
                None => return range,
            },
            Some((Op::Unsigned, &[whole])) if terms.width(whole) <= u64::BITS => {
                let bits = self.bits(terms, whole);
                Range::between(
                    bits.values,
                    bits.values | !bits.mask & mask(terms.width(whole)),
                )
            }
            Some((Op::Pow2, &[exponent])) => self.range(terms, exponent).powers(),
            Some((op, &[a, b])) => self.range(terms, a).combine(op, &self.range(terms, b)),
            _ => return range,
        };
        range.meet(&derived)
    }

    /// Takes the boolean `fact` to hold.
    pub fn learn(&mut self, terms: &mut Terms, fact: Id) {
        let mut pending = vec![(fact, true)];
        while let Some((id, holds)) = pending.pop() {
            if let Some([inner]) = terms.operands(id, Op::Not) {
                pending.push((inner, !holds));
                continue;
            }
            if id.number().is_none() || self.get(id).is_some_and(|it| it.value.is_some()) {
                continue;
            }
            self.change(id, |it| it.value = Some(Id::Bool(holds)));
            self.fuel = FUEL;
            match (terms.as_apply(id), holds) {
                (Some((Op::And, &[a, b])), true) => pending.extend([(b, true), (a, true)]),
                (Some((Op::And, &[a, b])), false) => {
                    for (one, other) in [(a, b), (b, a)] {
                        if self.truth(terms, one) == Some(true) {
                            pending.push((other, false));
                        }
                    }
                }
                (Some((Op::Eq, &[a, b])), true) if terms.is_constant(b) => self.fix(terms, a, b),
                (Some((Op::Eq, &[a, b])), false) if terms.is_constant(b) => {
                    self.exclude(terms, a, b)
                }
                (Some((Op::Le, &[a, b])), _) if terms.sort(a) == Sort::Int => {
                    let (less, more, gap) = if holds { (a, b, 0) } else { (b, a, 1) };
                    let high = self.range(terms, more).high.map(|it| &it - &gap.into());
                    let low = self.range(terms, less).low.map(|it| &it + &gap.into());
                    self.bound(terms, less, Range { low: None, high });
                    self.bound(terms, more, Range { low, high: None });
                }
                _ => {}
            }
        }
    }

    fn fix(&mut self, terms: &mut Terms, id: Id, value: Id) {
        match (value, terms.sort(id)) {
            (Id::Word(width, bits), _) => {
                self.fix_bits(terms, id, KnownBits::of(mask(width), bits))
            }
            (_, Sort::Int) => self.bound(terms, id, terms.range(value).into_owned()),
            _ => self.change(id, |it| it.value = Some(value)),
        }
    }

    fn exclude(&mut self, terms: &mut Terms, id: Id, value: Id) {
        if let Id::Word(1, bit) = value {
            return self.fix(terms, id, Id::Word(1, 1 - bit));
        }
        self.change(id, |it| it.excluded += 1);
        if let (Sort::Int, Some(value)) = (terms.sort(id), terms.as_number(value)) {
            let (mut range, value) = (self.range(terms, id), Int::from(value));
            match () {
                () if range.low.as_ref() == Some(&value) => range.low = Some(&value + &Int::ONE),
                () if range.high.as_ref() == Some(&value) => range.high = Some(&value - &Int::ONE),
                () => return,
            }
            self.bound(terms, id, range);
        }
    }

    fn fix_bits(&mut self, terms: &mut Terms, id: Id, bits: KnownBits) {
        let width = terms.width(id);
        if bits.mask == 0 || width > u64::BITS || terms.is_constant(id) {
            return;
        }
        self.change(id, |it| {
            it.bits = it.bits.and(bits);
            it.value = (it.bits.mask == mask(width)).then_some(Id::Word(width, it.bits.values));
        });
        match terms.as_apply(id).filter(|_| self.burns()) {
            Some((Op::Extract { low, .. }, &[whole])) => {
                self.fix_bits(terms, whole, bits.raised(low))
            }
            Some((Op::Concat, &[high, low])) => {
                let split = terms.width(low);
                self.fix_bits(terms, high, bits.slice(split, width - split));
                self.fix_bits(terms, low, bits.slice(0, split));
            }
            Some((Op::And, &[a, Id::Word(_, kept)])) => {
                self.fix_bits(terms, a, KnownBits::of(bits.mask & kept, bits.values))
            }
            _ => {}
        }
    }

    fn bound(&mut self, terms: &mut Terms, id: Id, bounds: Range) {
        let learned = self.get(id).and_then(|it| it.range.as_deref().cloned());
        let old = learned.unwrap_or_else(|| terms.range(id).into_owned());
        let new = old.meet(&bounds);
        // A path with an empty range is never taken, so whatever is known of it will do.
        if new == old || new.is_empty() {
            return;
        }
        let value = new.as_point().map(|it| terms.int(it.to_big()));
        self.change(id, |it| {
            (it.value, it.range) = (value, Some(new.clone().into()))
        });
        match (terms.as_apply(id).filter(|_| self.burns()), value) {
            (Some((Op::Unsigned | Op::Signed, &[bits])), Some(value)) => {
                let value = terms.apply(Op::ToBits(terms.width(bits)), &[value]);
                self.fix(terms, bits, value);
            }
            (Some((Op::Unsigned, &[bits])), None) => {
                let used = new.high.as_ref().map_or(u64::MAX, Int::bits).min(64) as u32;
                let spare = mask(terms.width(bits).min(u64::BITS)) & !mask(used);
                self.fix_bits(terms, bits, KnownBits::of(spare, 0));
            }
            (Some((op @ (Op::Add | Op::Sub), &[a, b @ Id::Small(_)])), _) => {
                let undo = if op == Op::Add { Op::Sub } else { Op::Add };
                self.bound(terms, a, new.combine(undo, &terms.range(b)));
            }
            _ => {}
        }
    }
}
