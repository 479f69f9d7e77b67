//! Assignments become reads, updates and writes, in the order that Sail's C back end gives them.
//!
//! `p[i] = e` is `p = [p with i = e]`, and so on inwards, so the indices in `p` are evaluated
//! again. A whole variable is read last, as is a path of fields that ends in one. A tuple or a
//! concatenation takes its value first, and then assigns its parts from left to right.

use super::{Local, Lowering};
use crate::refine::lowered::{Atom, Call, Cell, Operands, Operation, Step};
use crate::refine::ty::{Substitution, Type};
use crate::refine::typed::{Assign, Copies, Declared, Level, Place, PlaceKind};
use crate::source::Span;

/// Emits the code for a value, at the point where it is wanted.
type Value<'v, 'a> = &'v mut dyn FnMut(&mut Lowering<'a>) -> Atom;

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, declared: &Declared, mut value: Atom, span: Span) {
        match declared {
            Declared::Variable(level, packed) => {
                if !packed.witnesses.is_empty() {
                    let pack = Operation::Pack(packed.ty.clone(), packed.witnesses.clone());
                    value = self.apply(pack, [value], span);
                }
                self.add_variable(*level, &packed.ty, None, value, span);
            }
            Declared::Tuple(parts) => {
                for (at, part) in parts.iter().enumerate() {
                    let value = self.apply(Operation::Project(at as u32), [value], span);
                    self.declare(part, value, span);
                }
            }
        }
    }

    fn add_variable(
        &mut self,
        at: Level,
        ty: &Type,
        narrows: Option<Level>,
        value: Atom,
        span: Span,
    ) {
        self.perform(Operation::Declare(ty.clone()), [value], span);
        let number = self.depth.variables;
        self.depth.variables += 1;
        self.bind_local(at, Local::Variable { number, narrows });
    }

    pub(super) fn assignment(&mut self, assign: &Assign) {
        let mut given = Atom::Unit;
        self.assign(&assign.place, 0, &mut |this| {
            given = this.expr(assign.value);
            given
        });
        if let (Some(level), PlaceKind::Ascribed(variable, ty)) =
            (assign.narrowed, &assign.place.kind)
            && let PlaceKind::Variable(wide) = variable.kind
        {
            self.add_variable(level, ty, Some(wide), given, assign.place.span);
        }
    }

    /// `outside` counts the reads that the projections around `place` make of it.
    fn assign(&mut self, place: &Place, outside: usize, value: Value<'_, 'a>) {
        let span = place.span;
        match &place.kind {
            PlaceKind::Variable(level) => {
                let (value, mut next) = (value(self), Some(*level));
                while let Some(Local::Variable { number, narrows }) = next.map(|it| self.local(it))
                {
                    self.perform(Operation::Write(Cell::Variable(number)), [value], span);
                    next = narrows;
                }
            }
            PlaceKind::Register(name) => {
                let value = value(self);
                self.perform(Operation::Write(Cell::Register(*name)), [value], span);
            }
            PlaceKind::Ascribed(variable, _) => self.assign(variable, outside, value),
            PlaceKind::Referenced(reference) => {
                let operands = [self.copy(reference, 0), value(self)];
                self.perform(Operation::Write(Cell::Referenced), operands, span);
            }
            PlaceKind::Field(base, field) => {
                let update = Operation::WithFields([*field].into());
                self.update(base, is_path(base), outside, (update, &[], span), value);
            }
            // Sail sees a slice of the field `bits` here, which is one more projection.
            PlaceKind::Bitrange(base, accessors) => {
                let update = call(accessors.updater);
                self.assign(base, outside + 2, &mut |this| {
                    let mut given = (!accessors.is_one_slice).then(|| value(this));
                    if !is_path(base) {
                        this.read(base, outside + 2);
                    }
                    let whole = this.read(base, outside + 1);
                    let part = given.take().unwrap_or_else(|| value(this));
                    this.apply(update.clone(), [whole, part], span)
                });
            }
            PlaceKind::Element(base, index) => {
                let update = (Operation::WithElement, std::slice::from_ref(index), span);
                self.update(base, is_whole(base), outside, update, value);
            }
            PlaceKind::Slice(base, ends) => {
                let update = (Operation::WithSlice, &ends[..], span);
                self.update(base, is_whole(base), outside, update, value);
            }
            PlaceKind::Tuple(parts) => {
                let tuple = value(self);
                self.assign_each(parts.iter(), outside, tuple);
            }
            PlaceKind::Concat(parts) => {
                let mut operands = Operands::from_slice(&[value(self)]);
                for (part, width) in parts {
                    operands.push(match width {
                        Some(width) => self.expr(*width),
                        None => {
                            let old = self.read(part, outside + 1);
                            self.apply(Operation::Length, [old], part.span)
                        }
                    });
                }
                let pieces = self.name(Step::Apply(Operation::Split, operands), span);
                self.assign_each(parts.iter().map(|it| &it.0), outside, pieces);
            }
        }
    }

    fn assign_each<'t>(
        &mut self,
        parts: impl Iterator<Item = &'t Place>,
        outside: usize,
        of: Atom,
    ) {
        for (at, part) in parts.enumerate() {
            let value = self.apply(Operation::Project(at as u32), [of], part.span);
            self.assign(part, outside, &mut |_| value);
        }
    }

    /// Assigns to `base` an update of itself.
    fn update(
        &mut self,
        base: &Place,
        is_read_last: bool,
        outside: usize,
        (operation, indices, span): (Operation, &[Copies], Span),
        value: Value<'_, 'a>,
    ) {
        self.assign(base, outside + 1, &mut |this| {
            let early = (!is_read_last).then(|| this.read(base, outside + 1));
            let mut operands: Operands = indices.iter().map(|it| this.copy(it, 0)).collect();
            operands.push(value(this));
            operands.insert(0, early.unwrap_or_else(|| this.read(base, outside + 1)));
            this.name(Step::Apply(operation.clone(), operands), span)
        });
    }

    fn copy(&mut self, copies: &Copies, number: usize) -> Atom {
        self.expr(copies[number.min(copies.len() - 1)])
    }

    /// The present value of `place`, from copy number `nth` of its expressions.
    fn read(&mut self, place: &Place, nth: usize) -> Atom {
        let (operation, operands): (_, &[Atom]) = match &place.kind {
            PlaceKind::Variable(level) => match self.local(*level) {
                Local::Value(value) => return value,
                Local::Variable { number, .. } => (Operation::Read(Cell::Variable(number)), &[]),
            },
            PlaceKind::Register(name) => (Operation::Read(Cell::Register(*name)), &[]),
            PlaceKind::Ascribed(base, ty) => {
                (Operation::Ascribe(ty.clone()), &[self.read(base, nth)])
            }
            PlaceKind::Referenced(it) => (Operation::Read(Cell::Referenced), &[self.copy(it, nth)]),
            PlaceKind::Field(base, field) => (Operation::Field(*field), &[self.read(base, nth)]),
            PlaceKind::Bitrange(base, accessors) => {
                (call(accessors.getter), &[self.read(base, nth)])
            }
            PlaceKind::Element(base, index) => (
                Operation::Element,
                &[self.read(base, nth), self.copy(index, nth)],
            ),
            PlaceKind::Slice(base, [first, last]) => (
                Operation::Slice,
                &[
                    self.read(base, nth),
                    self.copy(first, nth),
                    self.copy(last, nth),
                ],
            ),
            PlaceKind::Tuple(parts) => (
                Operation::Tuple,
                &parts
                    .iter()
                    .map(|it| self.read(it, nth))
                    .collect::<Operands>(),
            ),
            PlaceKind::Concat(parts) => (
                Operation::Concat,
                &parts
                    .iter()
                    .map(|it| self.read(&it.0, nth))
                    .collect::<Operands>(),
            ),
        };
        self.name(
            Step::Apply(operation, Operands::from_slice(operands)),
            place.span,
        )
    }
}

fn call(function: crate::refine::env::FunctionId) -> Operation {
    Operation::Call(Call::new(function, Substitution::default()))
}

fn is_whole(place: &Place) -> bool {
    matches!(
        place.kind,
        PlaceKind::Variable(_) | PlaceKind::Register(_) | PlaceKind::Ascribed(..)
    )
}

fn is_path(mut place: &Place) -> bool {
    while let PlaceKind::Field(base, _) = &place.kind {
        place = base;
    }
    is_whole(place)
}
