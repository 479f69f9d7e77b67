//! The two judgements on expressions. Each gives the expression as it read it.

use super::Inference;
use super::call::CallSite;
use super::names::COMMON;
use super::operand::Operand;
use crate::base::{Con, Shape};
use crate::logic::Sort;
use crate::refine::env::{Bitrange, Value};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::finding::Seen;
use crate::refine::lowered::Binder;
use crate::refine::lowered::{Cell, Constant, Operation};
use crate::refine::names::Meaning;
use crate::refine::resolve::require_small;
use crate::refine::term::{Expr, ExprKind, Literal, Probe, TypeExpr};
use crate::refine::ty::Type;
use crate::refine::typed::Typed;
use crate::refine::typed::{self, ExprId, Level};
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl Inference<'_, '_> {
    /// `Γ ⊢ expr ⇐ expected`
    pub fn check(&mut self, expr: &Expr, expected: &Type) -> Checked<ExprId> {
        self.leeway.spend_fuel(expr.span)?;
        let mark = self.mark();
        let outcome = self.check_unscoped(expr, expected);
        self.leave(mark);
        outcome
    }

    fn check_unscoped(&mut self, expr: &Expr, expected: &Type) -> Checked<ExprId> {
        let span = expr.span;
        let found = match &expr.kind {
            ExprKind::Block(statements) => {
                return Ok(self.block(statements, Some(expected), span)?.id);
            }
            ExprKind::If(parts) => return Ok(self.check_if(parts, expected, span)?.1),
            ExprKind::Match(matching) => return self.check_match(matching, expected, span),
            ExprKind::Try(body, arms) => return self.check_try(body, arms, expected, span),
            ExprKind::Call(name, operands) => {
                let site = CallSite::of(expr);
                let outcome = self.call(site, *name, &mut Operand::all(operands), Some(expected));
                return Ok(outcome.map_err(|it| self.with_part_widths(it, expr))?.id);
            }
            ExprKind::Tuple(parts) => {
                return self.check_tuple(&parts.iter().collect::<Vec<_>>(), expected, span);
            }
            ExprKind::Vector(elements) => return self.check_vector(elements, expected, span),
            ExprKind::List(elements, tail) => {
                return self.check_list(elements, tail.as_deref(), expected, span);
            }
            ExprKind::Struct(name, fields) => {
                return self.check_struct(name.as_deref(), fields, expected, span);
            }
            ExprKind::StructUpdate(base, fields) if !expected.is_packed() => {
                let base = self.check(base, expected)?;
                let base = self.tree.ascribe(base, expected);
                return self.update_fields(base, fields, expected, span);
            }
            ExprKind::Undefined => return self.run_time().undefined(expected, span),
            ExprKind::Config(key) => return Ok(self.run_time().config(key, expected, span)),
            ExprKind::Assemble(how, parts) => self.assemble(*how, parts, Some(expected), span)?,
            _ => self.synth(expr)?,
        };
        self.reasoner
            .subsume(&found.ty, expected, span)
            .map(|()| found.id)
    }

    /// Opens the type of `value`, whose ghosts are named after `expr` if there is one.
    pub(super) fn open_value(&mut self, value: &Typed, expr: Option<&Expr>) -> Typed {
        if !value.ty.is_packed() {
            return value.clone();
        }
        let symbol = match expr.map(|it| &it.kind) {
            Some(ExprKind::Name(symbol)) => *symbol,
            Some(ExprKind::Call(name, _) | ExprKind::Field(_, name)) => name.symbol,
            _ => COMMON.value,
        };
        let span = expr.map_or(self.tree[value.id].span, |it| it.span);
        let first = self.reasoner.next_ghost() as u32;
        let ty = self.reasoner.open_as(&value.ty, Name { symbol, span });
        let binder = Binder::Open(first..self.reasoner.next_ghost() as u32);
        let id = self.tree.add(typed::ExprKind::Bind(value.id, binder), span);
        Typed { ty, id }
    }

    pub(super) fn synth_open(&mut self, expr: &Expr) -> Checked<Typed> {
        let value = self.synth(expr)?;
        Ok(self.open_value(&value, Some(expr)))
    }

    /// `Γ ⊢ expr ⇒ type`. After a failure, the caller must restore the context.
    pub fn synth(&mut self, expr: &Expr) -> Checked<Typed> {
        self.leeway.spend_fuel(expr.span)?;
        let span = expr.span;
        let (ty, id) = match &expr.kind {
            ExprKind::Literal(it) => (
                self.env.literal_type(it),
                self.tree.literal(it.clone(), span),
            ),
            ExprKind::Name(symbol) => self.variable(Name {
                symbol: *symbol,
                span,
            })?,
            ExprKind::Reference(name) => match self.env.value(*name, self.view)? {
                Some(Value::Register { ty, .. }) => (
                    Type::container(Con::Register, ty.clone()),
                    self.tree.apply(Operation::Reference(name.symbol), [], span),
                ),
                None if self.scope.local(name.symbol).is_none() => {
                    return Err(self.env.unknown(*name, Space::Value));
                }
                _ => {
                    return Err(failure!(
                        TypeMismatch,
                        span,
                        "`ref` needs a register, and `{}` is not one",
                        name
                    )
                    .settled());
                }
            },
            ExprKind::Ascribe(inner, written) => {
                let ty = self.resolver().resolve_type(written)?;
                let inner = self
                    .check(inner, &ty)
                    .map_err(|failure| expected_because(failure, written.span, &ty).settled())?;
                (
                    ty.clone(),
                    self.tree.add(typed::ExprKind::Ascribe(inner, ty), span),
                )
            }
            ExprKind::Call(name, operands) => {
                return self.call(CallSite::of(expr), *name, &mut Operand::all(operands), None);
            }
            ExprKind::Index(parts) => return self.index(expr, &parts[..], false),
            ExprKind::Update(parts) => return self.index(expr, &parts[..], true),
            ExprKind::Field(base, field) => {
                let whole = self.synth_open(base).map_err(Failure::settled)?;
                let (number, ty) = self.field_type(&whole.ty, *field, base.span)?;
                (
                    ty,
                    self.tree.apply(Operation::Field(number), [whole.id], span),
                )
            }
            ExprKind::Tuple(parts) => {
                let tuple = self.synth_tuple(parts.iter(), span)?;
                return require_small(&tuple.ty, span).map(|()| tuple);
            }
            ExprKind::Vector(elements) => return self.synth_vector(elements, span),
            ExprKind::List(elements, tail) => {
                return self.synth_list(elements, tail.as_deref(), span);
            }
            ExprKind::Struct(Some(name), fields) => {
                return self.synth_struct(**name, fields, None, span);
            }
            ExprKind::StructUpdate(base, fields) => {
                let Typed { ty, id } = self.synth_open(base)?;
                let id = self.update_fields(id, fields, &ty, span)?;
                (ty, id)
            }
            ExprKind::Assemble(how, parts) => return self.assemble(*how, parts, None, span),
            ExprKind::Block(statements) => return self.block(statements, None, span),
            ExprKind::Assign(place, value) => {
                let update = self.scoped(|this| this.update(place, value, false, span))?;
                let block = typed::ExprKind::Block(vec![update], None);
                (Type::unit(), self.tree.add(block, span))
            }
            ExprKind::If(parts) => return self.synth_if(parts, span),
            ExprKind::Loop(looping) => (Type::unit(), self.check_loop(looping, span)?),
            ExprKind::For(looping) => (Type::unit(), self.check_for(looping, span)?),
            ExprKind::Return(value) | ExprKind::Throw(value) | ExprKind::Exit(value) => {
                let id = self.check_escape(expr, value).map_err(Failure::settled)?;
                (Type::new(Shape::Bot), id)
            }
            ExprKind::Assert(condition, message) => (
                Type::unit(),
                self.scoped(|this| this.assertion(condition, message.as_deref(), span))?,
            ),
            ExprKind::SizeOf(written) => return self.run_time_value(written, Sort::Int),
            // It is true exactly when the constraint holds. Nothing is assumed.
            ExprKind::Constraint(written) => return self.run_time_value(written, Sort::Bool),
            ExprKind::Probe(probe) => {
                self.probe(probe, span).map_err(Failure::settled)?;
                (Type::unit(), self.tree.literal(Literal::Unit, span))
            }
            ExprKind::Undefined => return Err(needs_type("`undefined`", span)),
            ExprKind::Config(_) => return Err(needs_type("a configuration value", span)),
            ExprKind::Struct(None, _) => return Err(needs_type("this struct", span)),
            ExprKind::Match(_) => return Err(needs_type("a `match`", span)),
            ExprKind::Try(..) => return Err(needs_type("a `try`", span)),
        };
        Ok(Typed { ty, id })
    }

    /// An immutable variable's type is open, so it keeps its identity. A mutable one's is
    /// packed, so each read is a new value.
    fn variable(&mut self, name: Name) -> Checked<(Type, ExprId)> {
        let apply = |operation| typed::ExprKind::Apply(operation, typed::Operands::new());
        let (ty, kind) = match self.scope.meaning(name, self.env, self.view)? {
            Meaning::Local(_, local) if local.is_lost => {
                return Err(Failure::new(name.span, Problem::Broken).settled());
            }
            Meaning::Local(at, local) => {
                (local.ty.clone(), typed::ExprKind::Local(Level(at as u32)))
            }
            Meaning::Global(Value::Let { ty, .. }) => {
                (ty.clone(), apply(Operation::Global(name.symbol)))
            }
            Meaning::Global(Value::Register { ty, .. }) => (
                ty.clone(),
                apply(Operation::Read(Cell::Register(name.symbol))),
            ),
            Meaning::Global(&Value::Member {
                enumeration,
                number,
            }) => (
                Type::atom(Con::Named(enumeration)),
                typed::ExprKind::Constant(Constant::Member(enumeration, number)),
            ),
            Meaning::Unknown => {
                return Err(self.scope.with_locals(self.env.unknown(name, Space::Value)));
            }
        };
        self.observe(name.span, &ty, Seen::Variable);
        Ok((ty, self.tree.add(kind, name.span)))
    }

    pub(super) fn synth_tuple<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Expr>,
        span: Span,
    ) -> Checked<Typed> {
        let parts = parts.map(|part| self.synth(part).map(|it| (it.ty, it.id)));
        let (types, ids): (_, typed::Operands) = parts.collect::<Checked<_>>()?;
        Ok(Typed {
            ty: Type::new(Shape::Tuple(types)),
            id: self.tree.apply(Operation::Tuple, ids, span),
        })
    }

    pub(super) fn check_tuple(
        &mut self,
        parts: &[&Expr],
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        match expected.shape() {
            Shape::Tuple(types) if types.len() == parts.len() => {
                let ids = parts
                    .iter()
                    .zip(types)
                    .map(|(part, ty)| self.check(part, ty));
                let ids: typed::Operands = ids.collect::<Checked<_>>()?;
                Ok(self.tree.apply(Operation::Tuple, ids, span))
            }
            _ => self.scoped(|this| {
                let found = this.synth_tuple(parts.iter().copied(), span)?;
                let inside = (parts.iter()).fold(parts[0].span, |span, part| span.to(part.span));
                this.reasoner
                    .subsume(&found.ty, expected, inside)
                    .map(|()| found.id)
            }),
        }
    }

    /// `v[i]` or `[v with i = x]`: a bitfield's accessor, or else the vector function.
    fn index(&mut self, expr: &Expr, parts: &[Expr], is_update: bool) -> Checked<Typed> {
        let site = CallSite::of(expr);
        self.memoising(|this| {
            let mut operands = Operand::all(parts);
            if let Err(failure) = this.synth_operand(&mut operands[0])
                && failure.is_settled
            {
                return Err(failure);
            }
            let env = this.env;
            let bitfield = operands[0]
                .known_type()
                .and_then(|ty| Some((ty.clone(), env.bitranges(ty)?)));
            let symbol = if is_update {
                COMMON.vector_update
            } else {
                COMMON.vector_access
            };
            let name = Name {
                symbol,
                span: expr.span,
            };
            let Some((ty, ranges)) = bitfield else {
                return this.call(site, name, &mut operands, None);
            };
            match this.bitrange(&ty, ranges, &parts[1]) {
                Ok(range) => {
                    operands.remove(1);
                    let accessor = if is_update {
                        range.updater
                    } else {
                        range.getter
                    };
                    this.call_one_of(site, name, &[accessor], &mut operands, None)
                }
                // A model may define indexing on its bitfields.
                Err(failure) => this
                    .attempt(|this| this.call(site, name, &mut operands, None))
                    .or(Err(failure)),
            }
        })
    }

    pub(super) fn bitrange<'a>(
        &mut self,
        ty: &Type,
        ranges: &'a [Bitrange],
        field: &Expr,
    ) -> Checked<&'a Bitrange> {
        self.observe(field.span, ty, Seen::Field);
        let (ExprKind::Name(symbol), Some(Con::Named(bitfield))) = (&field.kind, ty.con()) else {
            return Err(failure!(
                BadField,
                field.span,
                "`{}` is a bitfield, so it is indexed by the name of a field",
                ty
            )
            .help(phrase!("its bits are in `.bits`")));
        };
        let name = Name {
            symbol: *symbol,
            span: field.span,
        };
        let range = ranges.iter().find(|range| range.name.symbol == *symbol);
        let range = range.ok_or_else(|| self.env.unknown(name, Space::Field(bitfield)))?;
        self.env.type_def(
            Name {
                symbol: bitfield,
                ..name
            },
            self.view,
        )?;
        Ok(range)
    }

    fn run_time_value(&mut self, written: &TypeExpr, sort: Sort) -> Checked<Typed> {
        let term = self.resolver().resolve_term(written, sort)?;
        let id = self
            .run_time()
            .compute(&term, written.span)
            .map_err(Failure::settled)?;
        let ty = Type::exactly(term);
        Ok(Typed { ty, id })
    }

    fn probe(&mut self, probe: &Probe, span: Span) -> Checked<()> {
        match probe {
            Probe::Proves(wanted, written) => {
                let goal = self.resolver().resolve_term(written, Sort::Bool)?;
                match self.reasoner.prove_instance(
                    &goal,
                    &Default::default(),
                    Purpose::Requested,
                    span,
                ) {
                    Ok(()) if !wanted => Err(failure!(
                        UnprovedConstraint,
                        span,
                        "`{}` can be proved, and should not be",
                        goal
                    )),
                    Err(_) if !wanted => Ok(()),
                    outcome => outcome,
                }
            }
            Probe::Checks(wanted, inner, written) => {
                let ty = self.resolver().resolve_type(written)?;
                match self.attempt(|this| this.check(inner, &ty).map(drop)) {
                    Ok(()) if !wanted => Err(failure!(
                        TypeMismatch,
                        span,
                        "this has type `{}`, and should not",
                        ty
                    )),
                    Err(_) if !wanted => Ok(()),
                    outcome => outcome,
                }
            }
            Probe::Assume(_) => Err(failure!(
                BadDefinition,
                span,
                "`_assume` must be a statement with others after it"
            )),
        }
    }
}

pub(super) fn needs_type(what: &str, span: Span) -> Failure {
    failure!(
        CannotInfer,
        span,
        "the type of {} must be given",
        what.to_owned()
    )
    .help(phrase!(
        "annotate it, as in `let x : TYPE = ...` or `(... : TYPE)`"
    ))
}

/// Points at the annotation that asked for `ty`, if a mismatch with it is the failure.
pub(super) fn expected_because(failure: Failure, annotation: Span, ty: &Type) -> Failure {
    match &failure.problem {
        Problem::Mismatch { expected, .. } if expected == ty && failure.related.is_empty() => {
            failure.also(annotation, phrase!("expected because of this"))
        }
        _ => failure,
    }
}
