//! The two judgements on expressions. An arm that is a MiniSail rule names it.

use super::Context;
use super::operand::Operand;
use super::resolve::require_small;
use crate::base::{Con, Shape};
use crate::logic::{Sort, Term};
use crate::refine::env::{Bitrange, Value};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::term::{Expr, ExprKind, Literal, Probe};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl Context<'_, '_> {
    /// `Γ ⊢ expr ⇐ expected`
    pub fn check(&mut self, expr: &Expr, expected: &Type) -> Checked<()> {
        self.spend_fuel(expr.span)?;
        let mark = self.mark();
        let outcome = self.check_unscoped(expr, expected);
        self.leave(mark);
        outcome
    }

    fn check_unscoped(&mut self, expr: &Expr, expected: &Type) -> Checked<()> {
        let span = expr.span;
        match &expr.kind {
            // CHECK_E_SEQ_SINGLE, CHECK_E_SEQ_CONS, CHECK_E_LET, CHECK_E_ASSIGN
            ExprKind::Block(statements) => drop(self.block(statements, Some(expected), span)?),
            // CHECK_E_IF
            ExprKind::If(parts) => drop(self.check_if(parts, expected, span)?),
            // CHECK_E_MATCH
            ExprKind::Match(matching) => self.check_match(matching, expected, span)?,
            ExprKind::Try(body, arms) => self.check_try(body, arms, expected, span)?,
            ExprKind::Call(name, operands) => {
                let outcome = self.call(expr, *name, &mut Operand::all(operands), Some(expected));
                let ty = outcome.map_err(|failure| self.with_part_widths(failure, expr))?;
                self.note_type(expr, &ty);
                return Ok(());
            }
            // CHECK_E_LIST_NIL, CHECK_E_LIST_CONS
            ExprKind::Tuple(parts) => {
                self.check_tuple(&parts.iter().collect::<Vec<_>>(), expected)?
            }
            ExprKind::Vector(elements) => self.check_vector(elements, expected, span)?,
            ExprKind::List(elements, tail) => {
                self.check_list(elements, tail.as_deref(), expected, span)?
            }
            // CHECK_E_RECORD
            ExprKind::Struct(name, fields) => {
                self.check_struct(name.as_deref(), fields, expected, span)?
            }
            ExprKind::StructUpdate(base, fields) if !expected.is_packed() => {
                self.check(base, expected)?;
                self.check_fields(fields, expected, span)?;
            }
            ExprKind::Undefined => self.require_undefinable(expected, span)?,
            ExprKind::Config(key) => self.note_config(key, expected, span),
            // CHECK_E_SUBTYPE, CHECK_V_V
            _ => {
                let found = self.synth(expr)?;
                return self.subsume(&found, expected, span);
            }
        }
        self.note_type(expr, expected);
        Ok(())
    }

    /// `Γ ⊢ expr ⇒ type`. After a failure, the caller must restore the context.
    pub fn synth(&mut self, expr: &Expr) -> Checked<Type> {
        self.spend_fuel(expr.span)?;
        let span = expr.span;
        let ty = match &expr.kind {
            // INFER_E_VAL, and the INFER_V rules of literals
            ExprKind::Literal(literal) => self.literal_type(literal),
            // INFER_V_VAR, INFER_E_MVAR
            ExprKind::Name(symbol) => self.variable_type(Name {
                symbol: *symbol,
                span,
            })?,
            ExprKind::Reference(name) => match self.env.value(*name, self.view)? {
                Some(Value::Register { ty, .. }) => Type::container(Con::Register, ty.clone()),
                None if self.local(name.symbol).is_none() => {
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
                let ty = self.resolve_type(written)?;
                self.check(inner, &ty)
                    .map_err(|failure| expected_because(failure, written.span, &ty).settled())?;
                ty
            }
            // INFER_E_APP
            ExprKind::Call(name, operands) => {
                self.call(expr, *name, &mut Operand::all(operands), None)?
            }
            ExprKind::Index(parts) => self.index(expr, &parts[..], false)?,
            ExprKind::Update(parts) => self.index(expr, &parts[..], true)?,
            // INFER_E_FIELD_ACCESS
            ExprKind::Field(base, field) => {
                let ty = self.synth(base).map_err(Failure::settled)?;
                let opened = self.open_value(&ty, base);
                self.field_type(&opened, *field, base.span)?
            }
            // INFER_E_TUPLE, INFER_V_TUPLE
            ExprKind::Tuple(parts) => {
                let ty = self.synth_tuple(parts.iter())?;
                require_small(&ty, span).map(|()| ty)?
            }
            ExprKind::Vector(elements) => self.synth_vector(elements, span)?,
            ExprKind::List(elements, tail) => self.synth_list(elements, tail.as_deref(), span)?,
            ExprKind::Struct(Some(name), fields) => {
                self.synth_struct(**name, fields, None, span)?
            }
            // INFER_E_RECORD_UPDATE
            ExprKind::StructUpdate(base, fields) => {
                let ty = self.synth(base)?;
                let opened = self.open_value(&ty, base);
                self.check_fields(fields, &opened, span)?;
                opened
            }
            ExprKind::Block(statements) => self.block(statements, None, span)?,
            ExprKind::Assign(place, value) => self
                .scoped(|this| this.update(place, value))
                .map(|()| self.common.unit.clone())?,
            ExprKind::If(parts) => self.synth_if(parts, span)?,
            // INFER_E_LOOP
            ExprKind::Loop(looping) => self
                .check_loop(looping)
                .map(|()| self.common.unit.clone())?,
            ExprKind::For(looping) => self.check_for(looping).map(|()| self.common.unit.clone())?,
            // CHECK_E_RETURN, CHECK_E_EXIT: each has the type `Bot`.
            ExprKind::Return(_) | ExprKind::Throw(_) | ExprKind::Exit(_) => {
                self.check_escape(expr).map_err(Failure::settled)?;
                Type::new(Shape::Bot)
            }
            ExprKind::Assert(condition, message) => {
                self.scoped(|this| this.assertion(condition, message.as_deref()))?;
                self.common.unit.clone()
            }
            // INFER_E_SIZEOF
            ExprKind::SizeOf(written) => {
                Type::indexed(Con::Int, self.run_time_term(written, Sort::Int)?)
            }
            // INFER_E_CONSTRAINT: true exactly when the constraint holds. Nothing is assumed.
            ExprKind::Constraint(written) => {
                Type::indexed(Con::Bool, self.run_time_term(written, Sort::Bool)?)
            }
            ExprKind::Probe(probe) => self
                .probe(probe, span)
                .map(|()| self.common.unit.clone())
                .map_err(Failure::settled)?,
            ExprKind::Undefined => return Err(needs_type("`undefined`", span)),
            ExprKind::Config(_) => return Err(needs_type("a configuration value", span)),
            ExprKind::Struct(None, _) => return Err(needs_type("this struct", span)),
            ExprKind::Match(_) => return Err(needs_type("a `match`", span)),
            ExprKind::Try(..) => return Err(needs_type("a `try`", span)),
        };
        self.note_type(expr, &ty);
        Ok(ty)
    }

    fn spend_fuel(&mut self, span: Span) -> Checked<()> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 {
            return Err(failure!(
                LimitExceeded,
                span,
                "there are too many ways to read this definition's overloads"
            )
            .help(phrase!("give some of its parts a `let` with a type"))
            .settled());
        }
        Ok(())
    }

    pub(super) fn literal_type(&self, literal: &Literal) -> Type {
        match literal {
            Literal::Unit => self.common.unit.clone(),
            Literal::Bool(value) => Type::indexed(Con::Bool, Term::Bool(*value)),
            Literal::Bit(_) => self.env.bit(),
            Literal::Int(value) => Type::indexed(Con::Int, Term::Int(value.clone())),
            Literal::Bits { width, .. } => Type::indexed(Con::Bits, Term::int(i64::from(*width))),
            Literal::Real(_) => Type::atom(Con::Real),
            Literal::String(_) if self.env.dialect.string_literal_type => {
                Type::indexed(Con::String, Term::TRUE)
            }
            Literal::String(_) => self.common.string.clone(),
        }
    }

    /// An immutable variable's type is open, so it keeps its identity. A mutable one's is
    /// packed, so each read is a new value.
    fn variable_type(&self, name: Name) -> Checked<Type> {
        if let Some((_, local)) = self.local(name.symbol) {
            return Ok(local.ty.clone());
        }
        match self.env.value(name, self.view)? {
            Some(Value::Let { ty, .. } | Value::Register { ty, .. }) => Ok(ty.clone()),
            Some(Value::Member { enumeration }) => Ok(Type::atom(Con::Named(*enumeration))),
            None => Err(self.with_locals(self.env.unknown(name, Space::Value))),
        }
    }

    /// Adds the variables in scope to an unknown name, as things that may have been meant.
    pub(super) fn with_locals(&self, mut failure: Failure) -> Failure {
        if let Problem::Unknown { locals, .. } = &mut failure.problem {
            locals.extend(self.locals.iter().map(|local| local.name.symbol));
        }
        failure
    }

    pub(super) fn synth_tuple<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Expr>,
    ) -> Checked<Type> {
        Ok(Type::new(Shape::Tuple(
            parts.map(|part| self.synth(part)).collect::<Checked<_>>()?,
        )))
    }

    pub(super) fn check_tuple(&mut self, parts: &[&Expr], expected: &Type) -> Checked<()> {
        match expected.shape() {
            Shape::Tuple(types) if types.len() == parts.len() => parts
                .iter()
                .zip(types)
                .try_for_each(|(part, ty)| self.check(part, ty)),
            _ => self.scoped(|this| {
                let found = this.synth_tuple(parts.iter().copied())?;
                this.subsume(
                    &found,
                    expected,
                    parts
                        .iter()
                        .fold(parts[0].span, |span, part| span.to(part.span)),
                )
            }),
        }
    }

    /// `v[i]` or `[v with i = x]`: a bitfield's accessor, or else the vector function.
    fn index(&mut self, expr: &Expr, parts: &[Expr], is_update: bool) -> Checked<Type> {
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
                this.common.vector_update
            } else {
                this.common.vector_access
            };
            let name = Name {
                symbol,
                span: expr.span,
            };
            let Some((ty, ranges)) = bitfield else {
                return this.call(expr, name, &mut operands, None);
            };
            match this.bitrange(&ty, ranges, &parts[1]) {
                Ok(range) => {
                    operands.remove(1);
                    let accessor = if is_update {
                        range.updater
                    } else {
                        range.getter
                    };
                    this.call_one_of(expr, name, &[accessor], &mut operands, None)
                }
                // A model may define indexing on its bitfields.
                Err(failure) => this
                    .attempt(|this| this.call(expr, name, &mut operands, None))
                    .or(Err(failure)),
            }
        })
    }

    pub(super) fn bitrange<'a>(
        &self,
        ty: &Type,
        ranges: &'a [Bitrange],
        field: &Expr,
    ) -> Checked<&'a Bitrange> {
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

    fn probe(&mut self, probe: &Probe, span: Span) -> Checked<()> {
        match probe {
            Probe::Proves(wanted, written) => {
                let goal = self.resolve_term(written, Sort::Bool)?;
                match self.prove_instance(&goal, &Default::default(), Purpose::Requested, span) {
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
                let ty = self.resolve_type(written)?;
                match self.attempt(|this| this.check(inner, &ty)) {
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
