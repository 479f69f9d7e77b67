//! Widths and lengths that depend on the inputs: split by case where the cases are few, and
//! otherwise given room for their largest value.

use super::{Machine, Run, Stop};
use crate::verify::bits::Size;
use crate::verify::query::{self, Answer};
use crate::verify::term::{Constant, Id, Sort};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The most bits in a bitvector, and elements in a vector.
pub const MAX_ROOM: u32 = 1 << 20;
/// The most room for a symbolic width whose own bounds do not settle it.
const ROOMS: [u32; 4] = [64, 128, 512, 4096];
/// A width is trusted to need its known bound only up to this.
const LOOSE_ROOM: u32 = 256;
/// The most values of an input that are tried without asking which are possible.
const MAX_RANGE: u32 = 300;
/// The most values that Z3 is asked to list.
const MAX_LISTED: usize = 32;

impl Machine<'_> {
    pub(super) fn require_room(&mut self, room: u64) -> Run<()> {
        if room > u64::from(MAX_ROOM) {
            Err(self.unsupported("a value too large to represent"))
        } else {
            Ok(())
        }
    }

    pub(super) fn size(&mut self, width: Id) -> Run<Size> {
        self.size_within(width, MAX_ROOM)
    }

    pub(super) fn size_within(&mut self, width: Id, most: u32) -> Run<Size> {
        if let Some(room) = self.terms.as_size(width).filter(|it| *it <= most) {
            return Ok(Size { width, room });
        }
        self.split_on(width)?;
        self.bounded(width, most)
    }

    /// `count` with a bound, no greater than `most`. Paths where it is outside are cut off.
    pub(super) fn bounded(&mut self, count: Id, most: u32) -> Run<Size> {
        let is_negative = self.terms.is_negative(count);
        self.unsupported_if(is_negative, "a negative width, count or exponent")?;
        let known = self
            .terms
            .range(count)
            .high
            .as_ref()
            .and_then(ToPrimitive::to_u32);
        let mut room = known.map_or(most, |it| it.min(most));
        let exceeds = |this: &mut Self, room: u32| {
            let room = this.terms.int(room);
            this.terms.lt(room, count)
        };
        if room > LOOSE_ROOM && !self.terms.is_constant(count) {
            let smaller = ROOMS.into_iter().filter(|it| *it < room);
            let tests: Vec<(u32, Id)> = smaller.map(|it| (it, exceeds(self, it))).collect();
            let anywhere = tests.iter().find(|it| !self.may_ever_hold(it.1));
            let here = anywhere.or_else(|| tests.iter().find(|it| !self.may_hold(it.1)));
            room = here.map_or(if room <= 1 << 16 { room } else { ROOMS[2] }, |it| it.0);
        }
        let test = exceeds(self, room);
        self.unsupported_if(test, "a width, count or exponent with no small bound")?;
        Ok(Size {
            width: self.terms.clamp(count, room),
            room,
        })
    }

    /// The length of a vector, which must be a constant.
    pub(super) fn length(&mut self, length: Id) -> Run<usize> {
        self.split_on(length)?;
        match self.terms.is_constant(length) {
            true => Ok(self.bounded(length, MAX_ROOM)?.room as usize),
            false => Err(self.unsupported("a vector whose length is not from a small set")),
        }
    }

    /// Asks for a case split if fixing a few inputs would make `term` a constant.
    fn split_on(&mut self, term: Id) -> Run<()> {
        if self.cases_left < 2 || self.terms.is_constant(term) {
            return Ok(());
        }
        let mut inputs = self.terms.reachable(&[term]);
        inputs.retain(|it| self.terms.name(*it).is_some());
        if !inputs.iter().all(|it| self.globals.can_fix(*it)) {
            return Ok(());
        }
        let (mut cases, mut first) = (1usize, None);
        for input in inputs {
            let Some(values) = self.values_of(input) else {
                return Ok(());
            };
            cases = cases.saturating_mul(values.len());
            first.get_or_insert((input, values));
        }
        match first.filter(|_| cases <= self.cases_left) {
            Some((input, values)) => Err(Stop::Split(
                self.terms.name(input).unwrap_or_default().to_owned(),
                values,
            )),
            None => Ok(()),
        }
    }

    /// Every value that an input may have, and perhaps some that it may not.
    fn values_of(&mut self, input: Id) -> Option<Vec<Constant>> {
        if self.terms.sort(input) == Sort::Bool {
            return Some(vec![Constant::Bool(false), Constant::Bool(true)]);
        }
        let range = self.terms.range(input).into_owned();
        let (low, high) = range.ends()?;
        if let Some(steps) = (high - low).to_u32().filter(|it| *it < MAX_RANGE) {
            return Some((0..=steps).map(|step| Constant::Int(low + step)).collect());
        }
        if self.globals.too_many.contains(&input) {
            return None;
        }
        let (mut assertions, mut values) = (self.assumptions.clone(), Vec::<BigInt>::new());
        let mut next = Some(low.clone());
        while let Some(value) = next.take().filter(|_| values.len() <= MAX_LISTED) {
            let constant = self.terms.int(value.clone());
            let same = self.terms.eq(input, constant);
            assertions.push(self.terms.not(same));
            values.push(value);
            match query::ask(&mut self.terms, &assertions, self.deadline).answer {
                Answer::Impossible => {
                    values.sort();
                    return Some(values.into_iter().map(Constant::Int).collect());
                }
                Answer::Possible(mut found) => {
                    if let Some(Constant::Int(value)) = found.remove(self.terms.name(input)?) {
                        next = Some(value);
                    }
                }
                Answer::Unknown => {}
            }
        }
        self.globals.too_many.push(input);
        None
    }
}
