//! The ways in which a path, or a whole run, can end.

use crate::source::{Span, Symbol};
use crate::verify::site::Site;
use crate::verify::symbolic::{Id, Value};

/// Why a computation has no value.
#[derive(Debug)]
pub enum Stop {
    /// Every path has left it, and how is on record.
    Gone,
    OutOfBudget,
    TooLarge,
    /// A running program cannot print.
    Unwritable(std::io::Error),
    /// Start again, once under each of these conditions. One of them always holds.
    Split(Vec<Id>),
}

pub type Run<T> = Result<T, Stop>;

/// Something that happens at `span` on the paths where `when` holds.
#[derive(Clone, Debug)]
pub struct Event {
    pub when: Id,
    /// The last part of `when`: that an assertion fails, say, without the path to it.
    pub test: Id,
    pub span: Span,
    pub site: Site,
    pub kind: EventKind,
    /// [`super::Path::world`] at that moment.
    pub world: Option<Id>,
}

#[derive(Clone, Debug)]
pub enum EventKind {
    /// With the message of an assertion, or the exception.
    Fault(Fault, Option<Value>),
    /// Nothing is known of what follows.
    Cut(Cut),
    /// This external function was taken to give any value of its type. The path goes on.
    Opaque(Symbol),
    /// `sail_assume` says to ignore the path.
    Assumed,
    /// The path needs a value of a type that has none, or is of no interest.
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Assertion,
    Match,
    Exit,
    Uncaught,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    Loop,
    /// So many rounds or nested calls that there may be no end to them.
    Endless,
    Recursion(Symbol),
    External(Symbol),
    /// What cannot be executed, as a noun phrase.
    Unsupported(&'static str),
    /// The configuration's value at this key does not have its type.
    Config(String),
    /// A running program needs this, and nothing gives it a value.
    Unset(String),
}

impl Event {
    pub fn is_cut(&self) -> bool {
        matches!(self.kind, EventKind::Cut(_))
    }

    pub fn fault(&self) -> Option<Fault> {
        match self.kind {
            EventKind::Fault(fault, _) => Some(fault),
            _ => None,
        }
    }
}
