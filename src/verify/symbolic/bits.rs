//! Operations on bitvectors whose widths may be symbolic. With constant widths, the masks and
//! shifts here fold to plain slices.

use super::{Bits, Id, Op, Terms, word};

/// A width, with a constant that it does not exceed.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub width: Id,
    pub room: u32,
}

impl Bits {
    /// For a constant that fills its room, and fits in a word.
    fn word_width(self) -> Option<u32> {
        match self.term {
            Id::Word(room @ 1.., _) if self.width == Id::Small(room.into()) => Some(room),
            _ => None,
        }
    }

    /// The width and the value of such a constant.
    #[inline]
    pub fn as_word(self) -> Option<(u32, u64)> {
        match self.term {
            Id::Word(_, value) => Some((self.word_width()?, value)),
            _ => None,
        }
    }

    /// The low `width` bits of `value`, which are at most 64.
    #[inline]
    pub fn word(width: u32, value: u64) -> Bits {
        Bits {
            term: Id::Word(width, value & word::mask(width)),
            width: Id::Small(width.into()),
        }
    }
}

impl Terms {
    pub fn size_of(&self, bits: Bits) -> Size {
        Size {
            width: bits.width,
            room: self.width(bits.term),
        }
    }

    /// All the bits of a term.
    pub fn whole(&self, term: Id) -> Bits {
        Bits {
            term,
            width: Id::Small(self.width(term).into()),
        }
    }

    /// The low bits of a term, or the term with zeros added.
    pub fn fit(&mut self, term: Id, size: Size) -> Bits {
        if size.width == Id::Small(size.room.into()) {
            let term = self.resize(term, size.room);
            return Bits {
                term,
                width: size.width,
            };
        }
        let (term, mask) = (
            self.resize(term, size.room),
            self.mask(size.width, size.room),
        );
        Bits {
            term: self.and(term, mask),
            width: size.width,
        }
    }

    /// `count` ones at the low end of `room` bits.
    fn mask(&mut self, count: Id, room: u32) -> Id {
        let ones = self.bits(room, -1);
        let above = self.shift(Op::ShiftLeft, ones, count);
        self.not(above)
    }

    /// Both terms, in the same room.
    pub fn aligned(&mut self, a: Bits, b: Bits) -> [Id; 2] {
        let room = self.width(a.term).max(self.width(b.term));
        [a, b].map(|it| self.resize(it.term, room))
    }

    pub fn wrapping(&mut self, op: Op, a: Bits, b: Bits) -> Bits {
        if a.word_width().is_some() && a.word_width() == b.word_width() {
            let term = self.apply(op, &[a.term, b.term]);
            return Bits { term, ..a };
        }
        let operands = self.aligned(a, b);
        let term = self.apply(op, &operands);
        self.fit(term, self.size_of(a))
    }

    /// The value with its sign repeated to fill `room`.
    pub fn sign_filled(&mut self, bits: Bits, room: u32) -> Id {
        let all = self.int(self.width(bits.term));
        let spare = self.sub(all, bits.width);
        let raised = self.shift(Op::ShiftLeft, bits.term, spare);
        let filled = self.shift(Op::ShiftRightSigned, raised, spare);
        self.resize_signed(filled, room)
    }

    pub fn shifted(&mut self, op: Op, bits: Bits, amount: Id) -> Bits {
        if let (Some(width), Id::Small(amount @ 0..)) = (bits.word_width(), amount) {
            let amount = Id::Word(width, amount.min(width.into()) as u64);
            let term = self.apply(op, &[bits.term, amount]);
            return Bits { term, ..bits };
        }
        let size = self.size_of(bits);
        let term = if op == Op::ShiftRightSigned {
            self.sign_filled(bits, size.room)
        } else {
            bits.term
        };
        let term = self.shift(op, term, amount);
        self.fit(term, size)
    }

    pub fn append(&mut self, high: Bits, low: Bits) -> Bits {
        let width = self.add(high.width, low.width);
        let (above, below) = (self.width(high.term), self.width(low.term));
        if self.as_size(low.width) == Some(below) {
            return Bits {
                term: self.concat(high.term, low.term),
                width,
            };
        }
        let [high, rest] = [high, low].map(|it| self.resize(it.term, above + below));
        let high = self.shift(Op::ShiftLeft, high, low.width);
        Bits {
            term: self.apply(Op::Or, &[high, rest]),
            width,
        }
    }

    /// The bits from `low` up. Those beyond the top are zero.
    pub fn slice(&mut self, bits: Bits, low: Id, size: Size) -> Bits {
        let lowered = self.shift(Op::ShiftRight, bits.term, low);
        self.fit(lowered, size)
    }

    /// Replaces the bits from `low` up. What does not fit is dropped.
    pub fn splice(&mut self, bits: Bits, low: Id, part: Bits) -> Bits {
        let size = self.size_of(bits);
        let term = match (self.as_size(low), self.as_size(part.width)) {
            (Some(low), Some(width)) if low.saturating_add(width) <= size.room => {
                let (above, below) = (
                    self.extract(bits.term, low + width, size.room - low - width),
                    self.extract(bits.term, 0, low),
                );
                let part = self.resize(part.term, width);
                let lower = self.concat(part, below);
                self.concat(above, lower)
            }
            _ => {
                let placed = [
                    self.mask(part.width, size.room),
                    self.resize(part.term, size.room),
                ];
                let [hole, part] = placed.map(|it| self.shift(Op::ShiftLeft, it, low));
                let kept = self.and_not(bits.term, hole);
                self.apply(Op::Or, &[kept, part])
            }
        };
        self.fit(term, size)
    }

    /// `copies` copies, of which there are at most `most`, cut to `size`.
    pub fn replicate(&mut self, bits: Bits, most: u32, size: Size) -> Bits {
        let (mut run, mut copies) = (bits, 1);
        while copies < most {
            run = self.append(run, run);
            copies *= 2;
        }
        self.fit(run.term, size)
    }

    /// The number of zeros below the lowest one.
    pub fn trailing_zeros(&mut self, bits: Bits) -> Id {
        if let Some(value) = self.as_number(bits.term) {
            return value.trailing_zeros().map_or(bits.width, |it| self.int(it));
        }
        (0..self.width(bits.term))
            .rev()
            .fold(bits.width, |count, at| {
                let (is_set, here) = (self.is_set(bits.term, at), self.int(at));
                self.ite(is_set, here, count)
            })
    }

    pub fn leading_zeros(&mut self, bits: Bits) -> Id {
        if let Some(value) = self.as_number(bits.term) {
            let used = self.int(value.bits());
            return self.sub(bits.width, used);
        }
        (0..self.width(bits.term)).fold(bits.width, |count, at| {
            let (is_set, used) = (self.is_set(bits.term, at), self.int(at + 1));
            let above = self.sub(bits.width, used);
            self.ite(is_set, above, count)
        })
    }
}
