//! Memory: one array of bytes, arbitrary at the start, with 64-bit addresses that wrap. Each
//! address has a tag bit too, for capabilities.
//!
//! A byte that no write explains is an input of its own, so a query stays one of bitvectors. That
//! two such bytes at equal addresses are equal is told to the solver only when a model denies it.

use super::event::Run;
use super::path::{Evaluation, Path};
use super::recall::Place;
use super::size::MAX_ROOM;
use super::{Executor, Observation};
use crate::verify::symbolic::{
    Bits, Constant, FALSE, Id, Inputs, Key, Model, Op, Origin, Range, Sort, Space, TRUE, Terms,
    Typing, Value,
};

use rustc_hash::FxHashMap;
use std::rc::Rc;

pub const ADDRESS_BITS: u32 = 64;

/// A term and a constant, whose sum is the address. Equal terms need no solver to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address(Id, u64, Space);

/// What has been written.
#[derive(Clone, Default)]
pub struct Memory(Option<Rc<Layer>>);

#[derive(Clone)]
enum Layer {
    /// Bytes at constant offsets from one term, over what was there.
    Written((Id, Space), FxHashMap<u64, Id>, Memory),
    Either(Id, Memory, Memory),
    /// The abstraction with this number has forgotten all of it, so each read gives a new byte.
    Forgotten(u32),
}

impl Memory {
    pub fn is(&self, other: &Memory) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    pub fn forgotten(abstraction: u32) -> Memory {
        Memory(Some(Rc::new(Layer::Forgotten(abstraction))))
    }

    pub fn is_untouched(&self) -> bool {
        self.0.is_none()
    }

    pub fn is_forgotten(&self) -> bool {
        matches!(self.0.as_deref(), Some(Layer::Forgotten(_)))
    }

    /// The addresses that a run on constants has written.
    pub fn written(&self) -> Vec<(Space, u64)> {
        let (mut addresses, mut memory) = (Vec::new(), self);
        while let Some(Layer::Written((_, space), bytes, below)) = memory.0.as_deref() {
            addresses.extend(bytes.keys().map(|it| (*space, *it)));
            memory = below;
        }
        addresses
    }

    /// The byte that a run on constants has written at an address.
    pub(super) fn written_at(&self, space: Space, address: u64) -> Option<Id> {
        let mut memory = self;
        while let Some(Layer::Written((_, own), bytes, below)) = memory.0.as_deref() {
            if let Some(byte) = bytes.get(&address).filter(|_| *own == space) {
                return Some(*byte);
            }
            memory = below;
        }
        None
    }

    pub fn either(test: Id, yes: &Memory, no: &Memory) -> Memory {
        if yes.is(no) {
            return yes.clone();
        }
        Memory(Some(Rc::new(Layer::Either(test, yes.clone(), no.clone()))))
    }

    fn has_on_top(&self, base: (Id, Space)) -> bool {
        matches!(self.0.as_deref(), Some(Layer::Written(own, ..)) if *own == base)
    }

    fn write(&mut self, address @ Address(base, offset, space): Address, byte: Id) {
        let base = (base, space);
        // Data and tags do not meet, so writing them by turns need not pile up layers.
        let belongs_below = matches!(self.0.as_deref(),
            Some(Layer::Written((_, other), _, below)) if *other != space && below.has_on_top(base));
        if belongs_below && let Some(Layer::Written(.., below)) = self.0.as_mut().map(Rc::make_mut)
        {
            return below.write(address, byte);
        }
        if !self.has_on_top(base) {
            let below = std::mem::take(self);
            self.0 = Some(Rc::new(Layer::Written(base, FxHashMap::default(), below)));
        }
        if let Some(Layer::Written(_, bytes, _)) = self.0.as_mut().map(Rc::make_mut) {
            bytes.insert(offset, byte);
        }
    }
}

impl Address {
    fn of(terms: &mut Terms, bits: Id, space: Space) -> Address {
        let mut base = terms.resize(bits, ADDRESS_BITS);
        let mut offset = 0u64;
        while let Some([inner, Id::Word(_, more)]) = terms.operands(base, Op::Add) {
            (base, offset) = (inner, offset.wrapping_add(more));
        }
        match base {
            Id::Word(_, value) => Address(Id::Word(ADDRESS_BITS, 0), value, space),
            _ => Address(base, offset, space),
        }
    }

    fn pair(self) -> (Id, u64, Space) {
        (self.0, self.1, self.2)
    }

    fn plus(self, more: u32) -> Address {
        Address(self.0, self.1.wrapping_add(more.into()), self.2)
    }

    fn term(self, terms: &mut Terms) -> Id {
        terms.add(self.0, Id::Word(ADDRESS_BITS, self.1))
    }

    /// The bytes of one access share the difference, and compare it with constants.
    fn equals(self, other: Address, terms: &mut Terms) -> Id {
        let (low, high) = if self.0 <= other.0 {
            (self, other)
        } else {
            (other, self)
        };
        let gap = terms.sub(high.0, low.0);
        terms.eq(gap, Id::Word(ADDRESS_BITS, low.1.wrapping_sub(high.1)))
    }
}

impl Executor<'_> {
    /// `count` bytes, the first of them least significant.
    pub(super) fn load(&mut self, space: Space, address: Bits, count: Id) -> Run<Bits> {
        let (count, eight) = (
            self.path.size_within(count, MAX_ROOM / 8)?,
            self.path.terms.int(8),
        );
        let start = Address::of(&mut self.path.terms, address.term, space);
        let mut data = self.path.terms.bits(0, 0);
        self.use_memory()?;
        self.memo.state_reads += 1;
        for at in 0..count.room {
            self.path.step()?;
            self.recall.note_read(Place::Byte(space, start.plus(at).1));
            let byte = self.path.byte(
                &self.state.memory,
                start.plus(at),
                &mut FxHashMap::default(),
            )?;
            data = self.path.terms.concat(byte, data);
        }
        let mut size = self.path.terms.size_of(self.path.terms.whole(data));
        size.width = self.path.terms.mul(count.width, eight);
        Ok(self.path.terms.fit(data, size))
    }

    pub(super) fn store(&mut self, space: Space, address: Bits, data: Bits) -> Run<()> {
        let size = self
            .path
            .size_within(data.width, self.path.terms.width(data.term))?;
        let start = Address::of(&mut self.path.terms, address.term, space);
        self.use_memory()?;
        self.recall.note_change();
        for at in 0..size.room / 8 {
            self.path.step()?;
            let (mut byte, low) = (
                self.path.terms.extract(data.term, 8 * at, 8),
                self.path.terms.int(8 * at),
            );
            let is_inside = self.path.terms.lt(low, size.width);
            if is_inside != TRUE {
                let old = self.path.byte(
                    &self.state.memory,
                    start.plus(at),
                    &mut FxHashMap::default(),
                )?;
                byte = self.path.terms.ite(is_inside, byte, old);
            }
            self.state.memory.write(start.plus(at), byte);
        }
        Ok(())
    }

    pub(super) fn tag(&mut self, address: Bits) -> Run<Bits> {
        let byte = self.load(Space::Tags, address, Id::Small(1))?.term;
        let bit = self.path.terms.extract(byte, 0, 1);
        Ok(self.path.terms.whole(bit))
    }

    /// `tag` is a boolean or a bit.
    pub(super) fn set_tag(&mut self, address: Bits, tag: &Value) -> Run<()> {
        let byte = match tag {
            Value::Bool(is_set) => self.path.terms.ite(*is_set, Id::Word(8, 1), Id::Word(8, 0)),
            Value::Bits(bit) => self.path.terms.resize(bit.term, 8),
            _ => return Err(self.path.ill_typed()),
        };
        self.store(Space::Tags, address, self.path.terms.whole(byte))
    }

    /// One byte of some memory of this run.
    pub fn byte_in(&mut self, memory: &Memory, space: Space, address: Id) -> Run<Id> {
        let address = Address::of(&mut self.path.terms, address, space);
        self.path.byte(memory, address, &mut FxHashMap::default())
    }

    fn use_memory(&mut self) -> Run<()> {
        self.trusted.memory = true;
        self.observe(Observation::UsesMemory)
    }
}

impl Path<'_> {
    /// Both arms of a branch lie over the same layers, so `known` keeps what each gave.
    fn byte(
        &mut self,
        memory: &Memory,
        address: Address,
        known: &mut FxHashMap<*const Layer, Id>,
    ) -> Run<Id> {
        let Some(layer) = &memory.0 else {
            return Ok(self.first_byte(address));
        };
        if let Some(byte) = known.get(&Rc::as_ptr(layer)) {
            return Ok(*byte);
        }
        self.step()?;
        if super::stack::is_low() {
            return Err(super::event::Stop::TooLarge);
        }
        let byte = match &**layer {
            Layer::Forgotten(number) => {
                self.fresh(Origin::Forgotten(*number), Sort::Bits(8), Range::ALL)
            }
            Layer::Either(test, yes, no) => match self.decided(*test) {
                TRUE => self.byte(yes, address, known)?,
                FALSE => self.byte(no, address, known)?,
                _ => {
                    let (yes, no) = (
                        self.byte(yes, address, known)?,
                        self.byte(no, address, known)?,
                    );
                    self.terms.ite(*test, yes, no)
                }
            },
            Layer::Written(base, bytes, below) if *base == (address.0, address.2) => {
                return bytes
                    .get(&address.1)
                    .map_or_else(|| self.byte(below, address, known), |it| Ok(*it));
            }
            Layer::Written((_, space), _, below) if *space != address.2 => {
                return self.byte(below, address, known);
            }
            Layer::Written((base, space), bytes, below) => {
                let mut in_order: Vec<_> = bytes.iter().collect();
                in_order.sort_unstable();
                self.spend(in_order.len() as u64)?;
                let old = self.byte(below, address, known)?;
                in_order.into_iter().fold(old, |old, (offset, byte)| {
                    let is_here = address.equals(Address(*base, *offset, *space), &mut self.terms);
                    self.terms.ite(is_here, *byte, old)
                })
            }
        };
        known.insert(Rc::as_ptr(layer), byte);
        Ok(byte)
    }

    fn first_byte(&mut self, address: Address) -> Id {
        if self.evaluation == Evaluation::Program {
            return Id::Word(8, self.source.loaded(address.2, address.1).into());
        }
        if let Some(byte) = self.record.first_bytes.get(&address.pair()) {
            return *byte;
        }
        let byte = match address {
            Address(Id::Word(..), at, space) => self.input(
                &Origin::Byte(space, at).into(),
                Typing::Declared,
                Sort::Bits(8),
                Range::ALL,
            ),
            _ => self.fresh(Origin::Auxiliary("memory"), Sort::Bits(8), Range::ALL),
        };
        self.record.first_bytes.insert(address.pair(), byte);
        byte
    }

    /// The bytes that `model` reads, by address. If it has two values for one, gives `None`, and
    /// assumes from now on that those reads agree.
    pub fn settle_memory(&mut self, model: &Model) -> Option<Inputs> {
        let reads = self
            .record
            .first_bytes
            .iter()
            .filter(|it| model.contains_key(it.1));
        let reads: Vec<(Address, Id)> = reads
            .map(|(&(base, at, space), byte)| (Address(base, at, space), *byte))
            .collect();
        let roots: Vec<Id> = reads
            .iter()
            .flat_map(|it| [it.0.term(&mut self.terms), it.1])
            .collect();
        let values = self.terms.evaluate(&roots, model);
        let (mut readers, mut bytes, mut is_settled) =
            (FxHashMap::default(), Inputs::default(), true);
        for (&(address, byte), values) in reads.iter().zip(values.chunks(2)) {
            let &[Id::Word(_, at), value @ Id::Word(_, number)] = values else {
                continue;
            };
            let (other, other_byte, other_value) = *readers
                .entry((at, address.2))
                .or_insert((address, byte, value));
            if other_value != value {
                let (is_same, agrees) = (
                    address.equals(other, &mut self.terms),
                    self.terms.eq(byte, other_byte),
                );
                // A model that breaks what is already assumed will not be mended by asking again.
                is_settled &= !self
                    .record
                    .assumptions
                    .insert(self.terms.implies(is_same, agrees));
            }
            bytes.insert(
                Key::from(Origin::Byte(address.2, at)),
                Constant::Bits(8, number.into()),
            );
        }
        is_settled.then_some(bytes)
    }

    /// The bytes that a run on constants read of the first state, in runs of neighbours.
    pub fn bytes_read(&self) -> Vec<String> {
        let bytes = self
            .record
            .first_bytes
            .iter()
            .filter_map(|(address, byte)| match byte {
                Id::Word(_, value) => Some((address.2, address.1, *value)),
                _ => None,
            });
        let mut bytes: Vec<(Space, u64, u64)> = bytes.collect();
        bytes.sort_unstable();
        let show = |run: &[(Space, u64, u64)]| {
            let digits: Vec<String> = run.iter().map(|it| format!("{:02X}", it.2)).collect();
            format!(
                "{} = {}",
                Origin::Byte(run[0].0, run[0].1),
                digits.join(" ")
            )
        };
        bytes
            .chunk_by(|a, b| a.0 == b.0 && a.1.checked_add(1) == Some(b.1))
            .map(show)
            .collect()
    }
}
