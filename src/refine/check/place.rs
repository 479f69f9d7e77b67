//! Assignment: declaring mutable variables, and writing to places.

use super::Context;
use super::context::Mark;
use super::expr::expected_because;
use crate::base::{Con, Shape};
use crate::logic::{Op, Term};
use crate::refine::env::Value;
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::term::{Expr, Order, Place, PlaceKind};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl Context<'_, '_> {
    /// Whether assigning to `place` declares its variables. It may not declare only some.
    pub(super) fn declares(&self, place: &Place) -> Checked<bool> {
        match &place.kind {
            PlaceKind::Name(symbol) => Ok(self
                .writable(Name {
                    symbol: *symbol,
                    span: place.span,
                })?
                .is_none()),
            PlaceKind::Ascribed(name, _) => Ok(self.writable(*name)?.is_none()),
            PlaceKind::Tuple(parts) => {
                let (mut new, mut old) = (None, None);
                for part in parts {
                    *(if self.declares(part)? {
                        &mut new
                    } else {
                        &mut old
                    }) = Some(part.span);
                }
                match (new, old) {
                    (Some(new), Some(old)) => Err(failure!(
                        BadAssignment,
                        new,
                        "one assignment cannot both declare a variable and update another"
                    )
                    .also(old, phrase!("this one exists already"))),
                    _ => Ok(new.is_some()),
                }
            }
            _ => Ok(false),
        }
    }

    /// The type of a mutable variable or a register and where it is declared; `None` for a new name.
    fn writable(&self, name: Name) -> Checked<Option<(Type, Span)>> {
        let declared = match self.local(name.symbol) {
            Some((_, local)) if local.mutable => {
                return Ok(Some((local.ty.clone(), local.name.span)));
            }
            Some((_, local)) => local.name.span,
            None => match self.env.value(name, self.view)? {
                None if self.env.broken.contains(&name.symbol) => {
                    return Err(self.env.unknown(name, Space::Value));
                }
                None => return Ok(None),
                Some(Value::Register { ty, .. }) => {
                    return Ok(Some((ty.clone(), self.env.values[&name.symbol].span)));
                }
                Some(_) => self.env.values[&name.symbol].span,
            },
        };
        Err(failure!(
            BadAssignment,
            name.span,
            "cannot assign to `{}`, because it is not mutable",
            name
        )
        .also(declared, phrase!("`{}` is bound here", name))
        .help(phrase!("only a `var` or a register can change"))
        .settled())
    }

    /// TYPING_LEXP_MVAR_NOT_BOUND and TYPING_LEXP_CAST_NOT_BOUND. A variable without an annotation keeps the type of its first value.
    pub(super) fn declare(&mut self, place: &Place, value: &Expr) -> Checked<()> {
        let mut variables = Vec::new();
        match self.annotation_of(place)? {
            Some(ty) => {
                let outcome = self
                    .check(value, &ty)
                    .map_err(|failure| expected_because(failure, place.span, &ty));
                self.recover(outcome)?;
                self.split_declaration(place, &ty, self.mark(), value.span, &mut variables)?;
            }
            None => self.scoped(|this| {
                let mark = this.mark();
                let mut ty = this.synth(value)?;
                if matches!(
                    (&place.kind, ty.shape()),
                    (PlaceKind::Tuple(_), Shape::Exists(..))
                ) {
                    ty = this.open_value(&ty, value);
                }
                this.split_declaration(place, &ty, mark, value.span, &mut variables)
            })?,
        }
        variables
            .into_iter()
            .try_for_each(|(name, ty)| self.add_local(name, ty, true))
    }

    fn annotation_of(&mut self, place: &Place) -> Checked<Option<Type>> {
        Ok(match &place.kind {
            PlaceKind::Ascribed(_, written) => Some(self.resolve_type(written)?),
            PlaceKind::Tuple(parts) => {
                let types = parts
                    .iter()
                    .map(|part| self.annotation_of(part))
                    .collect::<Checked<Option<Vec<_>>>>()?;
                types.map(|types| Type::new(Shape::Tuple(types)))
            }
            _ => None,
        })
    }

    /// CHECK_LEXP_TUPLE: each part keeps its refinement, and each new variable is kept.
    fn split_declaration(
        &mut self,
        place: &Place,
        ty: &Type,
        mark: Mark,
        value: Span,
        variables: &mut Vec<(Name, Type)>,
    ) -> Checked<()> {
        let (name, declared) = match (&place.kind, ty.shape()) {
            (PlaceKind::Name(symbol), _) => {
                let name = Name {
                    symbol: *symbol,
                    span: place.span,
                };
                (
                    name,
                    self.trial_annotation(name, ty)?
                        .unwrap_or_else(|| self.pack(ty, mark)),
                )
            }
            (PlaceKind::Ascribed(name, written), _) => {
                let declared = self.resolve_type(written)?;
                self.subsume(ty, &declared, value)?;
                (*name, declared)
            }
            (PlaceKind::Tuple(parts), Shape::Tuple(types)) if parts.len() == types.len() => {
                return parts.iter().zip(types).try_for_each(|(part, ty)| {
                    self.split_declaration(part, ty, mark, value, variables)
                });
            }
            _ => {
                return Err(failure!(
                    TypeMismatch,
                    place.span,
                    "a value of type `{}` cannot be split like this",
                    ty
                ));
            }
        };
        self.note_type(place, &declared);
        variables.push((name, declared));
        Ok(())
    }

    /// CHECK_LEXP_SUBTYPE_INFER, for places that exist.
    pub(super) fn update(&mut self, place: &Place, value: &Expr) -> Checked<()> {
        if self.declares(place)? {
            return Err(failure!(
                BadAssignment,
                place.span,
                "a variable declared here would have no scope"
            )
            .help(phrase!(
                "declare it with `var` beforehand, or put this in a block"
            ))
            .settled());
        }
        let ty = self
            .scoped(|this| {
                let ty = this.place_type(place)?;
                this.check(value, &ty)
                    .map_err(|failure| this.blame_place(failure, place, &ty))?;
                Ok(ty)
            })
            .map_err(Failure::settled)?;
        // TYPING_LEXP_CAST_BOUND: the narrower type shadows the variable to the end of this block
        // only, so it outlives neither a branch nor a round of a loop.
        match &place.kind {
            PlaceKind::Ascribed(name, _) if self.local(name.symbol).is_some() => {
                self.add_local(*name, ty, true)
            }
            _ => Ok(()),
        }
    }

    fn blame_place(&self, mut failure: Failure, place: &Place, ty: &Type) -> Failure {
        match (&place.kind, &failure.problem) {
            (PlaceKind::Name(symbol), Problem::Mismatch { expected, .. })
                if expected == ty && failure.related.is_empty() =>
            {
                let name = Name {
                    symbol: *symbol,
                    span: place.span,
                };
                let declared = self
                    .writable(name)
                    .ok()
                    .flatten()
                    .map_or(place.span, |(_, span)| span);
                failure.variable = Some(Name {
                    span: declared,
                    ..name
                });
                failure.also(
                    declared,
                    phrase!("`{}` is declared here, with type `{}`", name, ty),
                )
            }
            _ => expected_because(failure, place.span, ty),
        }
    }

    /// The type of value that `place` can hold.
    fn place_type(&mut self, place: &Place) -> Checked<Type> {
        let span = place.span;
        let existing = |this: &Self, name| match this.writable(name)? {
            Some((ty, _)) => Ok(ty),
            None => Err(this.with_locals(this.env.unknown(name, Space::Value))),
        };
        let ty = match &place.kind {
            // INFER_LEXP_VAR_BOUND, TYPING_LEXP_MVAR_BOUND
            PlaceKind::Name(symbol) => existing(
                self,
                Name {
                    symbol: *symbol,
                    span,
                },
            )?,
            PlaceKind::Ascribed(name, written) => {
                let (narrow, wide) = (self.resolve_type(written)?, existing(self, *name)?);
                self.subsume(&narrow, &wide, written.span)?;
                narrow
            }
            PlaceKind::Deref(reference) => {
                let ty = self.synth(reference)?;
                let content = self
                    .open_value(&ty, reference)
                    .element_of(Con::Register)
                    .cloned();
                content.ok_or_else(|| {
                    failure!(
                        TypeMismatch,
                        reference.span,
                        "expected a reference to a register, found `{}`",
                        ty
                    )
                })?
            }
            // INFER_LEXP_FIELD, TYPING_LEXP_FIELD
            PlaceKind::Field(base, field) => {
                let ty = self.place_type(base)?;
                self.field_type(&ty, *field, base.span)?
            }
            PlaceKind::Index(base, index) => self.element_place(base, index, span)?,
            PlaceKind::Slice(base, ends) => {
                let ty = self.place_type(base)?;
                let unsliceable = || {
                    failure!(
                        BadAssignment,
                        span,
                        "cannot assign to a slice of `{}`, which is not a bitvector of known width",
                        ty
                    )
                };
                let length = ty.index_of(Con::Bits).ok_or_else(unsliceable)?;
                let (first, last) = (self.number(&ends[0])?, self.number(&ends[1])?);
                let (low, high) = self.in_order(&first, &last, span)?;
                if !self.env.dialect.no_lexp_bounds_check {
                    self.prove_slice(low, high, length, span)?;
                }
                Type::indexed(Con::Bits, slice_width(low, high))
            }
            PlaceKind::Tuple(parts) => Type::new(Shape::Tuple(
                parts
                    .iter()
                    .map(|part| self.place_type(part))
                    .collect::<Checked<_>>()?,
            )),
            PlaceKind::Concat(parts) => {
                let types = parts
                    .iter()
                    .map(|part| Ok((part.span, self.place_type(part)?)))
                    .collect::<Checked<Vec<_>>>()?;
                self.concatenation(&types)?
            }
        };
        self.note_type(place, &ty);
        Ok(ty)
    }

    fn element_place(&mut self, base: &Place, index: &Expr, span: Span) -> Checked<Type> {
        let ty = self.place_type(base)?;
        if let Some(ranges) = self.env.bitranges(&ty) {
            return Ok(Type::indexed(
                Con::Bits,
                self.bitrange(&ty, ranges, index)?.width.clone(),
            ));
        }
        let unindexable = || {
            failure!(
                BadAssignment,
                span,
                "cannot assign to an element of `{}`, which is not a vector of known length",
                ty
            )
        };
        let length = ty.length().ok_or_else(unindexable)?;
        let at = self.number(index)?;
        if !self.env.dialect.no_lexp_bounds_check {
            self.prove_chain(
                &[(&Term::int(0), Op::Le, &at), (&at, Op::Lt, length)],
                Purpose::Bounds,
                span,
            )?;
        }
        Ok(ty
            .element_of(Con::Vector)
            .cloned()
            .unwrap_or_else(|| self.env.bit()))
    }

    /// The ends of a slice as `(low, high)`, under the default order.
    pub fn in_order<'a, T>(
        &self,
        first: &'a T,
        last: &'a T,
        span: Span,
    ) -> Checked<(&'a T, &'a T)> {
        match self
            .env
            .order
            .as_ref()
            .filter(|order| order.clock < self.view.clock)
            .map(|order| order.item)
        {
            Some(Order::Increasing) => Ok((first, last)),
            Some(Order::Decreasing) => Ok((last, first)),
            None => Err(failure!(
                BadDefinition,
                span,
                "a slice needs a bit order, and none is set"
            )
            .help(phrase!(
                "put `default Order dec` at the top of the first file"
            ))
            .settled()),
        }
    }

    pub fn prove_slice(
        &mut self,
        low: &Term,
        high: &Term,
        length: &Term,
        span: Span,
    ) -> Checked<()> {
        self.prove_chain(
            &[
                (&Term::int(0), Op::Le, low),
                (low, Op::Le, high),
                (high, Op::Lt, length),
            ],
            Purpose::Bounds,
            span,
        )
    }
}

pub fn slice_width(low: &Term, high: &Term) -> Term {
    Term::binary(Op::Add, &Term::binary(Op::Sub, high, low), &Term::int(1))
}
