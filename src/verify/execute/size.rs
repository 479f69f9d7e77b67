//! Widths and lengths that depend on the inputs: split by case where the cases are few, and
//! otherwise given room for their largest value. Under [`Evaluation::Smashing`], a vector of unknown
//! length forgets its elements instead (array smashing: Blanchet and others, PLDI 2003).

use super::event::Run;
use super::path::{Evaluation, Path};
use super::split::Need;
use crate::verify::symbolic::{Id, Origin, Range, Size, Sort, Value};
use num_traits::ToPrimitive;

/// The most bits in a bitvector, and elements in a vector.
pub const MAX_ROOM: u32 = 1 << 20;
/// The most room for a symbolic width whose own bounds do not settle it.
const ROOMS: [u32; 4] = [64, 128, 512, 4096];
/// A width is trusted to need its known bound only up to this.
const LOOSE_ROOM: u32 = 256;

/// The most leaves in a value, when the parts that it shares are written out.
const MAX_LEAVES: usize = 1 << 24;

/// The number of the abstraction that forgets the elements of vectors.
pub const SMASHED: u32 = 0;

impl Path<'_> {
    #[inline]
    pub(super) fn require_size(&mut self, value: &Value) -> Run<()> {
        self.require_leaves(value.leaves())
    }

    #[inline]
    pub(super) fn require_leaves(&mut self, leaves: usize) -> Run<()> {
        if leaves > MAX_LEAVES {
            return Err(self.unsupported("a value too large to represent"));
        }
        Ok(())
    }

    /// A vector of copies of `element`.
    pub(super) fn filled(&mut self, length: Id, element: &Value) -> Run<Value> {
        if self.smashes(length)
            && let Some(sample) = self.terms.form_of(element)
        {
            let is_negative = self.terms.is_negative(length);
            self.unsupported_if(is_negative, "a negative width, count or exponent")?;
            return Ok(Value::Smashed(length, sample.into()));
        }
        let length = self.length(length)?;
        self.spend(length as u64 / 8)?;
        let vector = Value::Vector(vec![element.clone(); length].into());
        self.require_size(&vector).map(|()| vector)
    }

    pub(super) fn smashes(&mut self, length: Id) -> bool {
        let length = self.decided(length);
        let smashes = self.evaluation == Evaluation::Smashing && !self.terms.is_constant(length);
        self.case.has_open_sizes |= smashes;
        smashes
    }

    /// Any element of a smashed vector.
    pub(super) fn any_like(&mut self, sample: &Value) -> Value {
        match sample {
            Value::Bits(bits) => {
                let size = self.terms.size_of(*bits);
                let term = self.fresh(
                    Origin::Forgotten(SMASHED),
                    Sort::Bits(size.room),
                    Range::ALL,
                );
                Value::Bits(self.terms.fit(term, size))
            }
            Value::Bool(_) => {
                Value::Bool(self.fresh(Origin::Forgotten(SMASHED), Sort::Bool, Range::ALL))
            }
            other => other.clone(),
        }
    }

    /// Cuts off the paths on which `value` has other sizes than `sample`.
    pub fn require_form(&mut self, sample: &Value, value: &Value) -> Run<()> {
        let form = self.terms.form_of(value);
        let is_same = form.and_then(|it| self.terms.same_form(sample, &it));
        let is_same = self.expect(is_same)?;
        let differs = self.terms.not(is_same);
        self.unsupported_if(differs, "a vector whose elements differ in size")
    }

    pub(super) fn require_room(&mut self, room: u64) -> Run<()> {
        if room > u64::from(MAX_ROOM) {
            Err(self.unsupported("a value too large to represent"))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn size(&mut self, width: Id) -> Run<Size> {
        self.size_within(width, MAX_ROOM)
    }

    #[inline]
    pub(super) fn size_within(&mut self, width: Id, most: u32) -> Run<Size> {
        if let Some(room) = self.terms.as_size(width).filter(|it| *it <= most) {
            return Ok(Size { width, room });
        }
        let width = self.split_on(width, Need::Width)?;
        self.bounded(width, most)
    }

    /// `count` with a bound, no greater than `most`. Paths where it is outside are cut off.
    pub(super) fn bounded(&mut self, count: Id, most: u32) -> Run<Size> {
        let is_negative = self.terms.is_negative(count);
        self.unsupported_if(is_negative, "a negative width, count or exponent")?;
        let known = self.knowledge.bounds(&mut self.terms, count).high;
        let known = known.and_then(|it| it.to_big().to_u32());
        let mut room = known.map_or(most, |it| it.min(most));
        let exceeds = |this: &mut Self, room: u32| {
            let room = this.terms.int(room);
            this.terms.lt(room, count)
        };
        if room > LOOSE_ROOM && !self.terms.is_constant(count) {
            let smaller = ROOMS.into_iter().filter(|it| *it < room);
            let tests: Vec<(u32, Id)> = smaller.map(|it| (it, exceeds(self, it))).collect();
            let mut enough = None;
            for may_exceed in [Self::may_ever_hold, Self::may_hold] {
                for &(room, test) in &tests {
                    if enough.is_none() && !may_exceed(self, test) {
                        enough = Some(room);
                    }
                }
            }
            room = enough.unwrap_or(if room <= 1 << 16 { room } else { ROOMS[2] });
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
        let length = self.split_on(length, Need::Length)?;
        if !self.terms.is_constant(length) {
            return Err(self.unsupported("a vector whose length is not from a small set"));
        }
        Ok(self.bounded(length, MAX_ROOM)?.room as usize)
    }
}
