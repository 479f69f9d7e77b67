//! Memory: one array of bytes, arbitrary at the start, with 64-bit addresses that wrap. Each
//! address has a tag bit too, for capabilities.
//!
//! A byte that no write explains is an input of its own, so a query stays one of bitvectors. That
//! two such bytes at equal addresses are equal is told to the solver only when a model denies it.

use super::size::MAX_ROOM;
use super::{Machine, Run};
use crate::verify::term::{Constant, FALSE, Id, Inputs, Op, Range, Sort, TRUE, Terms};
use crate::verify::value::{Bits, Value};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

const ADDRESS_BITS: u32 = 64;

/// A term and a constant, whose sum is the address. Equal terms need no solver to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address(Id, u64, Space);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    Data,
    /// Only the lowest bit of each byte counts.
    Tags,
}

/// What has been written.
#[derive(Clone, Default)]
pub struct Memory(Option<Rc<Layer>>);

#[derive(Clone)]
enum Layer {
    /// Bytes at constant offsets from one term, over what was there.
    Written((Id, Space), FxHashMap<u64, Id>, Memory),
    Either(Id, Memory, Memory),
}

/// The bytes of the first state that have been read, in order.
#[derive(Default)]
pub struct FirstBytes(IndexMap<Address, Id, FxBuildHasher>);

impl Memory {
    pub fn is(&self, other: &Memory) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    pub fn either(test: Id, yes: &Memory, no: &Memory) -> Memory {
        match yes.is(no) {
            true => yes.clone(),
            false => Memory(Some(Rc::new(Layer::Either(test, yes.clone(), no.clone())))),
        }
    }

    fn write(&mut self, Address(base, offset, space): Address, byte: Id) {
        let base = (base, space);
        let is_on_top = matches!(self.0.as_deref(), Some(Layer::Written(own, ..)) if *own == base);
        if !is_on_top {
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

fn name_of(address: u64, space: Space) -> String {
    let array = if space == Space::Data {
        "memory"
    } else {
        "tag"
    };
    format!(
        "{array}[{}]",
        Constant::literal(ADDRESS_BITS, &address.into())
    )
}

impl Machine<'_> {
    /// `count` bytes, the first of them least significant.
    pub(super) fn load(&mut self, space: Space, address: Bits, count: Id) -> Run<Bits> {
        let (count, eight) = (self.size_within(count, MAX_ROOM / 8)?, self.terms.int(8));
        let start = Address::of(&mut self.terms, address.term, space);
        let mut data = self.terms.bits(0, 0);
        self.require_unhidden(None)?;
        self.traces.state_reads += 1;
        for at in 0..count.room {
            self.step()?;
            let memory = self.state.memory.clone();
            let byte = self.byte(&memory, start.plus(at), &mut FxHashMap::default());
            data = self.terms.concat(byte, data);
        }
        let mut size = self.terms.size_of(self.terms.whole(data));
        size.width = self.terms.mul(count.width, eight);
        Ok(self.terms.fit(data, size))
    }

    pub(super) fn store(&mut self, space: Space, address: Bits, data: Bits) -> Run<()> {
        let size = self.size_within(data.width, self.terms.width(data.term))?;
        let start = Address::of(&mut self.terms, address.term, space);
        self.require_unhidden(None)?;
        self.trusted.memory = true;
        for at in 0..size.room / 8 {
            self.step()?;
            let (mut byte, low) = (
                self.terms.extract(data.term, 8 * at, 8),
                self.terms.int(8 * at),
            );
            let is_inside = self.terms.lt(low, size.width);
            if is_inside != TRUE {
                let memory = self.state.memory.clone();
                let old = self.byte(&memory, start.plus(at), &mut FxHashMap::default());
                byte = self.terms.ite(is_inside, byte, old);
            }
            self.state.memory.write(start.plus(at), byte);
        }
        Ok(())
    }

    pub(super) fn tag(&mut self, address: Bits) -> Run<Bits> {
        let byte = self.load(Space::Tags, address, Id::Small(1))?.term;
        let bit = self.terms.extract(byte, 0, 1);
        Ok(self.terms.whole(bit))
    }

    /// `tag` is a boolean or a bit.
    pub(super) fn set_tag(&mut self, address: Bits, tag: &Value) -> Run<()> {
        let byte = match tag {
            Value::Bool(is_set) => self.terms.ite(*is_set, Id::Word(8, 1), Id::Word(8, 0)),
            Value::Bits(bit) => self.terms.resize(bit.term, 8),
            _ => return Err(self.ill_typed()),
        };
        self.store(Space::Tags, address, self.terms.whole(byte))
    }

    /// Both arms of a branch lie over the same layers, so `known` keeps what each gave.
    fn byte(
        &mut self,
        memory: &Memory,
        address: Address,
        known: &mut FxHashMap<*const Layer, Id>,
    ) -> Id {
        let Some(layer) = &memory.0 else {
            return self.first_byte(address);
        };
        if let Some(byte) = known.get(&Rc::as_ptr(layer)) {
            return *byte;
        }
        let byte = match &**layer {
            Layer::Either(test, yes, no) => match self.decided(*test) {
                TRUE => self.byte(yes, address, known),
                FALSE => self.byte(no, address, known),
                _ => {
                    let (yes, no) = (
                        self.byte(yes, address, known),
                        self.byte(no, address, known),
                    );
                    self.terms.ite(*test, yes, no)
                }
            },
            Layer::Written(base, bytes, below) if *base == (address.0, address.2) => {
                match bytes.get(&address.1) {
                    Some(byte) => return *byte,
                    None => self.byte(below, address, known),
                }
            }
            Layer::Written((_, space), _, below) if *space != address.2 => {
                self.byte(below, address, known)
            }
            Layer::Written((base, space), bytes, below) => {
                let mut in_order: Vec<_> = bytes.iter().collect();
                in_order.sort_unstable();
                let old = self.byte(below, address, known);
                in_order.into_iter().fold(old, |old, (offset, byte)| {
                    let is_here = address.equals(Address(*base, *offset, *space), &mut self.terms);
                    self.terms.ite(is_here, *byte, old)
                })
            }
        };
        known.insert(Rc::as_ptr(layer), byte);
        byte
    }

    fn first_byte(&mut self, address: Address) -> Id {
        self.trusted.memory = true;
        if self.console.is_some() {
            return Id::Word(8, 0);
        }
        if let Some(byte) = self.first_bytes.0.get(&address) {
            return *byte;
        }
        let name = match address {
            Address(Id::Word(..), offset, space) => name_of(offset, space),
            _ => format!("memory#{}", self.first_bytes.0.len()),
        };
        let byte = self.input(&name, Sort::Bits(8), Range::ALL);
        *self.first_bytes.0.entry(address).or_insert(byte)
    }

    /// Gives `model` the bytes that it read, by address. If it has two values for one, gives
    /// `false`, and assumes from now on that those reads agree.
    pub(super) fn settle_memory(&mut self, model: &mut Inputs) -> bool {
        let is_chosen = |byte: &Id| {
            self.terms
                .name(*byte)
                .is_some_and(|it| model.contains_key(it))
        };
        let reads = self.first_bytes.0.iter().filter(|it| is_chosen(it.1));
        let reads: Vec<(Address, Id)> = reads.map(|it| (*it.0, *it.1)).collect();
        let roots: Vec<Id> = reads
            .iter()
            .flat_map(|it| [it.0.term(&mut self.terms), it.1])
            .collect();
        let values = self.terms.evaluate(&roots, model);
        let (mut readers, mut is_settled) = (FxHashMap::default(), true);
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
                self.assumptions.push(self.terms.ite(is_same, agrees, TRUE));
                is_settled = false;
            }
            model.insert(name_of(at, address.2), Constant::Bits(8, number.into()));
        }
        is_settled
    }

    /// Where two memories may differ: a name, and the byte in each. Any address stands for all,
    /// but on constants those that were written are listed.
    pub(super) fn bytes_to_compare(&mut self, both: [&Memory; 2]) -> Vec<(String, [Id; 2])> {
        let mut addresses = Vec::new();
        if self.is_concrete {
            for mut memory in both {
                while let Some(Layer::Written((base, space), bytes, below)) = memory.0.as_deref() {
                    addresses.extend(bytes.keys().map(|it| Address(*base, *it, *space)));
                    memory = below;
                }
            }
            addresses.sort_unstable_by_key(|it| (it.2, it.1));
            addresses.dedup();
        } else if !both[0].is(both[1]) {
            let any = self.input("any address", Sort::Bits(ADDRESS_BITS), Range::ALL);
            addresses.extend([Space::Data, Space::Tags].map(|it| Address(any, 0, it)));
        }
        let pair = |address: Address| {
            let mut bytes = both.map(|it| self.byte(it, address, &mut FxHashMap::default()));
            if address.2 == Space::Tags {
                bytes = bytes.map(|it| self.terms.extract(it, 0, 1));
            }
            (name_of(address.1, address.2), bytes)
        };
        addresses.into_iter().map(pair).collect()
    }

    /// The bytes that a concrete run read of the first state, in runs of neighbours.
    pub fn bytes_read(&self) -> Vec<String> {
        let bytes = self
            .first_bytes
            .0
            .iter()
            .filter_map(|(address, byte)| match byte {
                Id::Word(_, value) => Some((address.2, address.1, *value)),
                _ => None,
            });
        let mut bytes: Vec<(Space, u64, u64)> = bytes.collect();
        bytes.sort_unstable();
        let show = |run: &[(Space, u64, u64)]| {
            let digits: Vec<String> = run.iter().map(|it| format!("{:02X}", it.2)).collect();
            format!("{} = {}", name_of(run[0].1, run[0].0), digits.join(" "))
        };
        bytes
            .chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1)
            .map(show)
            .collect()
    }
}
