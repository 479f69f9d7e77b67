//! What has been found of the operands of a call, for as long as the outermost call is open.

use crate::refine::failure::Checked;
use crate::refine::notes::Group;
use crate::refine::term::Expr;
use crate::refine::ty::Type;
use crate::refine::typed::Typed;
use crate::solve::Fact;
use crate::source::Span;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// A table that has grown past this is dropped, since clearing costs as much as its size.
const MAX_KEPT_CAPACITY: usize = 64;

/// An operand's type with all that finding it added to the context, ready to be added again.
#[derive(Clone, Debug)]
pub struct Found {
    pub value: Typed,
    pub facts: Option<Rc<[Fact]>>,
    pub notes: Option<Group>,
    pub first_ghost: usize,
}

/// Tells one set of local variables and assumptions from another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Frame(u32);

/// An expression, by its address, and the frame that it is read in.
type Key = (usize, Frame);

type Outcomes = SmallVec<[(Option<Type>, Checked<Found>); 1]>;

#[derive(Default)]
pub struct Memo {
    pub frame: Frame,
    frames_made: u32,
    outcomes: FxHashMap<Key, Outcomes>,
    /// The frame of each operand that is checked under an assumption of its own.
    assumptions: FxHashMap<Key, Frame>,
    /// The frame that a binding opened, by where it stands and in which frame, with its type.
    bindings: FxHashMap<(Span, Frame), (Type, Frame)>,
    open_calls: u32,
}

impl Memo {
    pub fn open_call(&mut self) {
        self.open_calls += 1;
    }

    pub fn close_call(&mut self) {
        self.open_calls -= 1;
        if self.open_calls == 0 {
            empty(&mut self.outcomes);
            empty(&mut self.assumptions);
            empty(&mut self.bindings);
        }
    }

    pub fn recall(&self, expr: &Expr, expected: Option<&Type>) -> Option<&Checked<Found>> {
        let mut outcomes = self.outcomes.get(&self.key(expr))?.iter();
        Some(&outcomes.find(|(asked, _)| asked.as_ref() == expected)?.1)
    }

    /// The outermost call holds its own operands.
    pub fn remember(&mut self, expr: &Expr, expected: Option<&Type>, outcome: &Checked<Found>) {
        if self.open_calls > 1 {
            let outcomes = self.outcomes.entry(self.key(expr)).or_default();
            outcomes.push((expected.cloned(), outcome.clone()));
        }
    }

    /// Enters a frame in which nothing has been found.
    pub fn enter_new(&mut self) {
        self.frames_made += 1;
        self.frame = Frame(self.frames_made);
    }

    /// So that what is found of `operand` under an assumption is not reused by an overload that
    /// does not make the assumption.
    pub fn enter_assumption(&mut self, operand: &Expr) {
        let key = self.key(operand);
        self.enter_new();
        self.frame = *self.assumptions.entry(key).or_insert(self.frame);
    }

    /// Binding a variable again at the same type, for another overload further out, enters the
    /// same frame, so that what was found there serves again.
    pub fn enter_binding(&mut self, span: Span, ty: &Type) {
        let key = (span, self.frame);
        self.enter_new();
        if self.open_calls > 0 {
            match self.bindings.get(&key) {
                Some((earlier, frame)) if earlier == ty => self.frame = *frame,
                _ => drop(self.bindings.insert(key, (ty.clone(), self.frame))),
            }
        }
    }

    fn key(&self, expr: &Expr) -> Key {
        (std::ptr::from_ref(expr).addr(), self.frame)
    }
}

fn empty<K, V>(table: &mut FxHashMap<K, V>) {
    match table.capacity() > MAX_KEPT_CAPACITY {
        true => *table = FxHashMap::default(),
        false => table.clear(),
    }
}
