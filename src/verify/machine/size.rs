//! Widths and lengths that depend on the inputs: split by case where the cases are few, and
//! otherwise given room for their largest value.

use super::split::Need;
use super::{Machine, Run};
use crate::verify::bits::Size;
use crate::verify::term::Id;
use num_traits::ToPrimitive;

/// The most bits in a bitvector, and elements in a vector.
pub const MAX_ROOM: u32 = 1 << 20;
/// The most room for a symbolic width whose own bounds do not settle it.
const ROOMS: [u32; 4] = [64, 128, 512, 4096];
/// A width is trusted to need its known bound only up to this.
const LOOSE_ROOM: u32 = 256;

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
                    if enough.is_none() && !may_exceed(self, test)? {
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
        match self.terms.is_constant(length) {
            true => Ok(self.bounded(length, MAX_ROOM)?.room as usize),
            false => Err(self.unsupported("a vector whose length is not from a small set")),
        }
    }
}
