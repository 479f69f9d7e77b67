//! What an input stands for.
//!
//! A [`Key`] says where an input comes from, as `register tlb[3].Some.vpn` does. It means the same
//! in every run, so it carries a counterexample from the search to the replay. Within one run, two
//! inputs are one term only if their keys, their sorts and their [`Typing`]s all agree.

use super::Constant;
use crate::source::Symbol;
use crate::verify::site::Site;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    Data,
    /// Only the lowest bit of each byte counts.
    Tags,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// Its position, and what to call it.
    Argument(u32, Symbol),
    /// The value that the register starts with.
    Register(Symbol),
    /// A key of the configuration, and a fingerprint of the type that it is read at.
    Config(Symbol, u64),
    /// An abstract type, or a quantified variable that no argument shows.
    Type(Symbol),
    /// A pure external function without arguments, and a fingerprint of its type.
    Setting(Symbol, u64),
    /// What memory starts with at a constant address.
    Byte(Space, u64),
    /// An `undefined`, at a site or else by a fingerprint of its type.
    Undefined(Site, u64),
    /// What an external function gives at a site.
    External(Symbol, Site),
    /// What an uninterpreted call of this function gives, by the call's number.
    Call(Symbol, u64),
    /// A value that the abstraction with this number has forgotten.
    Forgotten(u32),
    /// Something that no replay needs by this name.
    Auxiliary(&'static str),
}

/// One step from a value to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Field(Symbol),
    /// Of a tuple.
    Component(u32),
    /// Of a vector or a list.
    Element(u32),
    /// The payload of this constructor.
    Case(Symbol),
    /// The number of a union's constructor.
    Tag,
    /// Of a bitvector, a vector or a list.
    Length,
    /// A variable of the type that no part of the value shows: its position, and the type's fingerprint.
    Ghost(u32, u64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub origin: Origin,
    pub parts: SmallVec<[Part; 3]>,
}

/// Tells apart inputs of one key that may have different values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Typing {
    /// The key names one value, which has every type that it is made at.
    Declared,
    /// A hash of all that the type depends on. Inputs with equal hashes have equal types.
    Hashed(u64),
    /// It is like no other input.
    Fresh(u32),
}

/// The values of inputs, for a run on constants. One that is missing may be anything.
pub type Inputs = FxHashMap<Key, Constant>;

impl Origin {
    /// Whether it has one value from the start of a run to its end.
    pub fn is_lasting(&self) -> bool {
        use Origin::*;
        matches!(
            self,
            Argument(..) | Register(_) | Config(..) | Type(_) | Setting(..) | Byte(..)
        )
    }
}

impl From<Origin> for Key {
    fn from(origin: Origin) -> Key {
        Key {
            origin,
            parts: SmallVec::new(),
        }
    }
}

impl Key {
    pub fn with(mut self, part: Part) -> Key {
        self.parts.push(part);
        self
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Argument(_, name) => write!(f, "{name}"),
            Origin::Register(name) => write!(f, "register {name}"),
            Origin::Config(key, _) => write!(f, "config {key}"),
            Origin::Type(name) => write!(f, "type {name}"),
            Origin::Setting(name, _) | Origin::External(name, _) | Origin::Call(name, _) => {
                write!(f, "{name}()")
            }
            Origin::Byte(Space::Data, address) => write!(f, "memory[0x{address:016X}]"),
            Origin::Byte(Space::Tags, address) => write!(f, "tag[0x{address:016X}]"),
            Origin::Undefined(..) => f.write_str("undefined"),
            Origin::Forgotten(_) => f.write_str("forgotten"),
            Origin::Auxiliary(what) => f.write_str(what),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.origin)?;
        self.parts.iter().try_for_each(|part| match part {
            Part::Field(name) | Part::Case(name) => write!(f, ".{name}"),
            Part::Component(at) => write!(f, ".{at}"),
            Part::Element(at) => write!(f, "[{at}]"),
            Part::Tag => f.write_str(".constructor"),
            Part::Length => f.write_str(".length"),
            Part::Ghost(at, _) => write!(f, ".'{at}"),
        })
    }
}
