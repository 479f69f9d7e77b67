//! Assignment: declaring mutable variables, and writing to places.

use super::Inference;
use super::context::Mark;
use super::expr::expected_because;
use crate::base::{Con, Shape};
use crate::logic::{Op, Term};
use crate::refine::env::Value;
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::names::Meaning;
use crate::refine::term::{Expr, ExprKind, Place, PlaceKind};
use crate::refine::ty::{Type, slice_width};
use crate::refine::typed::{
    self, Accessors, Copies, Declared, ExprId, Level, Packed, PlaceKind as Kind,
};
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl Inference<'_, '_> {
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
        let global = || self.env.values[&name.symbol].span;
        let declared = match self.scope.meaning(name, self.env, self.view)? {
            Meaning::Local(_, local) if local.is_lost => {
                return Err(Failure::new(name.span, Problem::Broken).settled());
            }
            Meaning::Local(_, local) if local.mutable => {
                return Ok(Some((local.ty.clone(), local.name.span)));
            }
            Meaning::Local(_, local) => local.name.span,
            Meaning::Global(Value::Register { ty, .. }) => return Ok(Some((ty.clone(), global()))),
            Meaning::Global(_) => global(),
            Meaning::Unknown if self.env.broken.contains(&name.symbol) => {
                return Err(self.env.unknown(name, Space::Value));
            }
            Meaning::Unknown => return Ok(None),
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

    /// A variable without an annotation keeps the type of its first value.
    pub(super) fn declare(&mut self, place: &Place, value: &Expr) -> Checked<typed::Statement> {
        let mut variables = Vec::new();
        let (declared, id) = match self.annotation_of(place)? {
            Some(ty) => {
                let outcome = self
                    .check(value, &ty)
                    .map_err(|failure| expected_because(failure, place.span, &ty));
                let id = self.recover_expr(outcome, value.span)?;
                let declared =
                    self.split_declaration(place, &ty, None, value.span, &mut variables)?;
                (declared, self.tree.ascribe(id, &ty))
            }
            None => self.scoped(|this| {
                let mark = Some(this.mark());
                let mut found = this.synth(value)?;
                if matches!(
                    (&place.kind, found.ty.shape()),
                    (PlaceKind::Tuple(_), Shape::Exists(..))
                ) {
                    found = this.open_value(&found, Some(value));
                }
                let declared =
                    this.split_declaration(place, &found.ty, mark, value.span, &mut variables)?;
                Ok((declared, found.id))
            })?,
        };
        for (name, ty) in variables {
            self.add_local(name, ty, true)?;
        }
        Ok(typed::Statement::Var(declared, id))
    }

    fn annotation_of(&mut self, place: &Place) -> Checked<Option<Type>> {
        Ok(match &place.kind {
            PlaceKind::Ascribed(_, written) => Some(self.resolver().resolve_type(written)?),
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

    /// Each part keeps its refinement. `inferred` is from before the value, if `ty` is its own type
    /// and not made of the annotations.
    fn split_declaration(
        &mut self,
        place: &Place,
        ty: &Type,
        inferred: Option<Mark>,
        value: Span,
        variables: &mut Vec<(Name, Type)>,
    ) -> Checked<Declared> {
        let plain = |ty| Packed {
            ty,
            witnesses: Box::default(),
        };
        let (name, packed) = match (&place.kind, ty.shape(), inferred) {
            (PlaceKind::Name(symbol), _, Some(mark)) => {
                let name = Name {
                    symbol: *symbol,
                    span: place.span,
                };
                let tried = self.trial.annotation(&mut self.reasoner, name, ty)?;
                (
                    name,
                    tried.map_or_else(|| self.reasoner.pack(ty, mark.point), plain),
                )
            }
            (PlaceKind::Ascribed(name, _), _, None) => (*name, plain(ty.clone())),
            (PlaceKind::Ascribed(name, written), ..) => {
                let declared = self.resolver().resolve_type(written)?;
                self.reasoner.subsume(ty, &declared, value)?;
                (*name, plain(declared))
            }
            (PlaceKind::Tuple(parts), Shape::Tuple(types), _) if parts.len() == types.len() => {
                let parts = (parts.iter().zip(types))
                    .map(|(part, ty)| self.split_declaration(part, ty, inferred, value, variables));
                return parts.collect::<Checked<_>>().map(Declared::Tuple);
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
        let level = Level((self.scope.locals().len() + variables.len()) as u32);
        variables.push((name, packed.ty.clone()));
        Ok(Declared::Variable(level, packed))
    }

    /// Assigns to a place that exists. Only a statement `may_narrow` a variable.
    pub(super) fn update(
        &mut self,
        place: &Place,
        value: &Expr,
        may_narrow: bool,
        span: Span,
    ) -> Checked<typed::Statement> {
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
        let (ty, target, value) = self
            .scoped(|this| {
                let (ty, target) = this.place(place, 0)?;
                let value = this
                    .check(value, &ty)
                    .map_err(|it| this.blame_place(it, place, &ty))?;
                Ok((ty, target, value))
            })
            .map_err(Failure::settled)?;
        // The narrower type shadows the variable to the end of this block only, so it outlives
        // neither a branch nor a round of a loop.
        let narrowed = match &place.kind {
            PlaceKind::Ascribed(name, _)
                if may_narrow && self.scope.local(name.symbol).is_some() =>
            {
                Some(self.add_local(*name, ty, true)?)
            }
            _ => None,
        };
        let assign = typed::Assign {
            place: target,
            value,
            narrowed,
        };
        let id = self
            .tree
            .add(typed::ExprKind::Assign(Box::new(assign)), span);
        Ok(match narrowed {
            Some(_) => typed::Statement::Establish(id),
            None => typed::Statement::Do(id),
        })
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

    /// The type of value that `place` can hold. The projections `outside` it read it so many times.
    fn place(&mut self, place: &Place, outside: usize) -> Checked<(Type, typed::Place)> {
        let span = place.span;
        let (ty, kind) = match &place.kind {
            PlaceKind::Name(symbol) => self.existing(Name {
                symbol: *symbol,
                span,
            })?,
            PlaceKind::Ascribed(name, written) => {
                let (narrow, (wide, kind)) = (
                    self.resolver().resolve_type(written)?,
                    self.existing(*name)?,
                );
                self.reasoner.subsume(&narrow, &wide, written.span)?;
                let variable = Box::new(typed::Place { kind, span });
                (narrow.clone(), Kind::Ascribed(variable, narrow))
            }
            PlaceKind::Deref(reference) => {
                let (ty, copies) = self.copies(outside, |this| {
                    this.synth_open(reference).map(|it| (it.ty, it.id))
                })?;
                let content = ty.element_of(Con::Register).ok_or_else(|| {
                    failure!(
                        TypeMismatch,
                        reference.span,
                        "expected a reference to a register, found `{}`",
                        ty
                    )
                })?;
                (content.clone(), Kind::Referenced(copies))
            }
            PlaceKind::Field(base, field) => {
                let (ty, whole) = self.place(base, outside + 1)?;
                let (number, ty) = self.field_type(&ty, *field, base.span)?;
                (ty, Kind::Field(Box::new(whole), number))
            }
            PlaceKind::Index(base, index) => self.element_place(base, index, outside, span)?,
            PlaceKind::Slice(base, ends) => {
                let (ty, whole) = self.place(base, outside + 1)?;
                let unsliceable = || {
                    failure!(
                        BadAssignment,
                        span,
                        "cannot assign to a slice of `{}`, which is not a bitvector of known width",
                        ty
                    )
                };
                let length = ty.index_of(Con::Bits).ok_or_else(unsliceable)?;
                let first = self.copies(outside, |this| this.number(&ends[0]))?;
                let last = self.copies(outside, |this| this.number(&ends[1]))?;
                let (low, high) = self.env.in_order(self.view, &first.0, &last.0, span)?;
                if !self.env.dialect.no_lexp_bounds_check {
                    self.reasoner.prove_slice(low, high, length, span)?;
                }
                let ty = Type::indexed(Con::Bits, slice_width(low, high));
                (ty, Kind::Slice(Box::new(whole), [first.1, last.1]))
            }
            PlaceKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.place(part, outside));
                let (types, parts) = parts.collect::<Checked<_>>()?;
                (Type::new(Shape::Tuple(types)), Kind::Tuple(parts))
            }
            PlaceKind::Concat(parts) => {
                let (mut types, mut pieces) = (Vec::new(), Vec::new());
                for part in parts {
                    let (ty, piece) = self.place(part, outside)?;
                    pieces.push((
                        piece,
                        ty.length()
                            .and_then(|it| self.run_time().compute(it, part.span).ok()),
                    ));
                    types.push((part.span, ty));
                }
                (self.concatenation(&types)?, Kind::Concat(pieces))
            }
        };
        Ok((ty, typed::Place { kind, span }))
    }

    fn existing(&self, name: Name) -> Checked<(Type, Kind)> {
        let Some((ty, _)) = self.writable(name)? else {
            return Err(self.scope.with_locals(self.env.unknown(name, Space::Value)));
        };
        Ok(match self.scope.local(name.symbol) {
            Some((at, _)) => (ty, Kind::Variable(Level(at as u32))),
            None => (ty, Kind::Register(name.symbol)),
        })
    }

    /// Reads an expression in a place, and again for `more` evaluations if it has ghosts.
    fn copies<T>(
        &mut self,
        more: usize,
        read: impl Fn(&mut Self) -> Checked<(T, ExprId)>,
    ) -> Checked<(T, Copies)> {
        let (mark, frame) = (self.mark(), self.memo.frame);
        let (found, first) = read(self)?;
        let mut copies = Copies::from_slice(&[first]);
        if self.reasoner.first_ghost_since(mark.point) < self.reasoner.next_ghost() {
            for _ in 0..more {
                self.memo.enter_new();
                copies.push(self.scoped(&read)?.1);
            }
            self.memo.frame = frame;
        }
        Ok((found, copies))
    }

    fn element_place(
        &mut self,
        base: &Place,
        index: &Expr,
        outside: usize,
        span: Span,
    ) -> Checked<(Type, Kind)> {
        // A field of a bitfield is two projections, and only the type can tell that this is one.
        let may_be_field = matches!(index.kind, ExprKind::Name(_));
        let (ty, whole) = self.place(base, outside + 1 + usize::from(may_be_field))?;
        let whole = Box::new(whole);
        if let Some(ranges) = self.env.bitranges(&ty) {
            let range = self.bitrange(&ty, ranges, index)?;
            let accessors = Accessors {
                getter: range.getter,
                updater: range.updater,
                is_one_slice: range.slices.len() == 1,
            };
            let ty = Type::indexed(Con::Bits, range.width.clone());
            return Ok((ty, Kind::Bitrange(whole, accessors)));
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
        let (at, copies) = self.copies(outside, |this| this.number(index))?;
        if !self.env.dialect.no_lexp_bounds_check {
            self.reasoner.prove_chain(
                &[(&Term::int(0), Op::Le, &at), (&at, Op::Lt, length)],
                Purpose::Bounds,
                span,
            )?;
        }
        Ok((self.env.element_type(&ty), Kind::Element(whole, copies)))
    }
}
