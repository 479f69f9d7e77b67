//! Building vectors, lists and structs.

use super::Inference;
use super::call::Application;
use super::expr::needs_type;
use super::names::COMMON;
use super::operand::Operand;
use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::refine::env::TypeKind;
use crate::refine::failure::{Checked, Failure, Space, failure, phrase};
use crate::refine::finding::Seen;
use crate::refine::guess::{Effort, Goals};
use crate::refine::lowered::Operation;
use crate::refine::term::Expr;
use crate::refine::ty::Type;
use crate::refine::typed::Typed;
use crate::refine::typed::{ExprId, Operands};
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl<'e> Inference<'e, '_> {
    pub(super) fn check_vector(
        &mut self,
        elements: &[Expr],
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let count = Term::int(elements.len() as i64);
        let (element, found) = match expected.skeleton().shape() {
            Shape::Con(Con::Bits, ..) => (self.env.bit(), Type::indexed(Con::Bits, count)),
            Shape::Con(Con::Vector, types, _) => {
                (types[0].clone(), Type::vector(count, types[0].clone()))
            }
            _ => {
                return Err(failure!(
                    TypeMismatch,
                    span,
                    "expected `{}`, found a vector",
                    expected
                ));
            }
        };
        let (ty, ids) = self.check_elements(elements, &element, &found, expected, span)?;
        Ok(self.tree.apply(making(&ty), ids, span))
    }

    pub(super) fn check_list(
        &mut self,
        elements: &[Expr],
        tail: Option<&Expr>,
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let list = expected.skeleton();
        let element = list
            .element_of(Con::List)
            .ok_or_else(|| failure!(TypeMismatch, span, "expected `{}`, found a list", expected))?;
        let (list, mut ids) = self.check_elements(elements, element, list, expected, span)?;
        ids.extend(tail.map(|it| self.check(it, &list)).transpose()?);
        let element = list.element_of(Con::List).unwrap_or(element).clone();
        Ok(self
            .tree
            .apply(Operation::List(element, tail.is_some()), ids, span))
    }

    fn check_each(&mut self, exprs: &[Expr], expected: &Type) -> Checked<Operands> {
        exprs.iter().map(|it| self.check(it, expected)).collect()
    }

    /// Checks the elements of a `whole`, where both may mention the ghosts that `expected` binds.
    fn check_elements(
        &mut self,
        elements: &[Expr],
        element: &Type,
        whole: &Type,
        expected: &Type,
        span: Span,
    ) -> Checked<(Type, Operands)> {
        let Shape::Exists(ghosts, body) = expected.shape() else {
            self.reasoner.subsume(whole, expected, span)?;
            return Ok((whole.clone(), self.check_each(elements, element)?));
        };
        let mut goals = Goals {
            vars: ghosts.vars.iter().copied().collect(),
            ..Goals::default()
        };
        if let Some((pattern, count)) = body.length().zip(whole.length()) {
            goals.guess(pattern, count, Effort::Full);
        }
        let application = Application {
            name: COMMON.value,
            span,
            declared: span,
            parameters: &vec![element.clone(); elements.len()],
            constraint: &ghosts.constraint,
            result: whole,
            expected: None,
        };
        let ids = self.memoising(|this| {
            this.instantiate(&application, &mut goals, &mut Operand::all(elements))
        })?;
        if goals.open_in(whole) {
            return Err(needs_type("these elements", span));
        }
        let found = goals.solution.ty(whole);
        self.reasoner
            .subsume(&found, expected, span)
            .map(|()| (found, ids))
    }

    pub(super) fn synth_vector(&mut self, elements: &[Expr], span: Span) -> Checked<Typed> {
        let (element, ids) =
            self.common_element(elements, || needs_type("an empty vector", span))?;
        let count = Term::int(elements.len() as i64);
        let is_bit = match element.index_of(Con::Bits) {
            Some(width) if self.env.dialect.modern => {
                self.reasoner
                    .holds(&width.equals(&Term::int(1)), Purpose::Width, span)
            }
            _ => element.con() == Some(Con::Bit),
        };
        let ty = if is_bit {
            Type::indexed(Con::Bits, count)
        } else {
            Type::vector(count, element)
        };
        let id = self.tree.apply(making(&ty), ids, span);
        Ok(Typed { ty, id })
    }

    pub(super) fn synth_list(
        &mut self,
        elements: &[Expr],
        tail: Option<&Expr>,
        span: Span,
    ) -> Checked<Typed> {
        let (element, ids) = match tail {
            None => self.common_element(elements, || needs_type("an empty list", span))?,
            Some(tail) => {
                let found = self.synth(tail)?;
                let list = self.open_value(&found, Some(tail));
                let element = list.ty.element_of(Con::List).ok_or_else(|| {
                    failure!(
                        TypeMismatch,
                        tail.span,
                        "expected a list, found `{}`",
                        found.ty
                    )
                })?;
                let mut ids = self.check_each(elements, element)?;
                ids.push(list.id);
                (element.clone(), ids)
            }
        };
        Ok(Typed {
            ty: Type::container(Con::List, element.clone()),
            id: self
                .tree
                .apply(Operation::List(element, tail.is_some()), ids, span),
        })
    }

    /// The first element that shows its type sets it for all.
    fn common_element(
        &mut self,
        elements: &[Expr],
        when_empty: impl FnOnce() -> Failure,
    ) -> Checked<(Type, Operands)> {
        let mut first_failure = None;
        for (at, expr) in elements.iter().enumerate() {
            match self.attempt(|this| this.synth_packed(expr)) {
                Ok(Typed { ty, id }) => {
                    let mut ids = self.check_each(&elements[..at], &ty)?;
                    ids.push(id);
                    ids.extend(self.check_each(&elements[at + 1..], &ty)?);
                    return Ok((ty, ids));
                }
                Err(failure) if failure.wants_context() => {
                    first_failure = first_failure.or(Some(failure))
                }
                Err(failure) => return Err(failure),
            }
        }
        Err(first_failure.unwrap_or_else(when_empty))
    }

    /// A type for `expr` that mentions none of the ghosts made on the way.
    pub(super) fn synth_packed(&mut self, expr: &Expr) -> Checked<Typed> {
        self.scoped(|this| {
            let mark = this.mark();
            let found = this.synth(expr)?;
            let packed = this.reasoner.pack(&found.ty, mark.point);
            Ok(Typed {
                ty: packed.ty.clone(),
                id: this.tree.pack(found.id, packed),
            })
        })
    }

    /// The fields of a struct type, as declared.
    pub(super) fn fields_of(&self, ty: &Type, span: Span) -> Checked<&'e [(Name, Type)]> {
        if let Some(Con::Named(symbol)) = ty.con()
            && self.env.types.contains_key(&symbol)
            && let TypeKind::Struct { fields, .. } =
                &self.env.type_def(Name { symbol, span }, self.view)?.kind
        {
            return Ok(fields);
        }
        Err(failure!(
            BadField,
            span,
            "`{}` is not a struct, so it has no fields",
            ty
        ))
    }

    /// The number of a field, and its type.
    pub(super) fn field_type(
        &mut self,
        ty: &Type,
        field: Name,
        span: Span,
    ) -> Checked<(u32, Type)> {
        self.observe(field.span, ty, Seen::Field);
        let declared = self
            .fields_of(ty, span)?
            .iter()
            .zip(0..)
            .find(|((name, _), _)| name.symbol == field.symbol);
        match (declared, self.env.definition_of(ty), ty.con()) {
            (Some(((_, declared), at)), Some((_, instance)), _) => Ok((at, instance.ty(declared))),
            (None, _, Some(Con::Named(owner))) => Err(self.env.unknown(field, Space::Field(owner))),
            _ => Err(failure!(
                BadField,
                span,
                "the fields of `{}` have no fixed types",
                ty
            )),
        }
    }

    /// Each new field is checked against its declared type.
    fn check_fields(
        &mut self,
        fields: &[(Name, Expr)],
        ty: &Type,
        span: Span,
    ) -> Checked<(Vec<u32>, Operands)> {
        let check = |(name, value): &(Name, Expr)| {
            let (number, expected) = self.field_type(ty, *name, span)?;
            Ok((number, self.check(value, &expected)?))
        };
        fields.iter().map(check).collect()
    }

    pub(super) fn update_fields(
        &mut self,
        base: ExprId,
        fields: &[(Name, Expr)],
        ty: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let (numbers, mut ids) = self.check_fields(fields, ty, span)?;
        ids.insert(0, base);
        Ok(self
            .tree
            .apply(Operation::WithFields(numbers.into()), ids, span))
    }

    pub(super) fn check_struct(
        &mut self,
        name: Option<&Name>,
        fields: &[(Name, Expr)],
        expected: &Type,
        span: Span,
    ) -> Checked<ExprId> {
        let Some(Con::Named(symbol)) = expected
            .con()
            .filter(|_| self.fields_of(expected, span).is_ok() || name.is_none())
        else {
            return Err(failure!(
                TypeMismatch,
                span,
                "expected `{}`, found a struct",
                expected
            ));
        };
        if expected.is_packed() || name.is_some_and(|name| name.symbol != symbol) {
            let found = self.synth_struct(
                name.copied().unwrap_or(Name { symbol, span }),
                fields,
                Some(expected),
                span,
            )?;
            return self
                .reasoner
                .subsume(&found.ty, expected, span)
                .map(|()| found.id);
        }
        let (numbers, ids) = self.check_fields(fields, expected, span)?;
        self.require_all_fields(expected, fields.iter().map(|(name, _)| *name), false, span)?;
        Ok(self.tree.apply(
            Operation::Struct(expected.clone(), numbers.into()),
            ids,
            span,
        ))
    }

    /// A named struct, whose arguments are found from its fields.
    pub(super) fn synth_struct(
        &mut self,
        name: Name,
        fields: &[(Name, Expr)],
        expected: Option<&Type>,
        span: Span,
    ) -> Checked<Typed> {
        let definition = self.env.type_def(name, self.view)?;
        let generics = &definition.generics;
        let generic = generics.applied(name.symbol);
        let (numbers, parameters): (Vec<_>, Vec<_>) = fields
            .iter()
            .map(|(field, _)| self.field_type(&generic, *field, span))
            .collect::<Checked<_>>()?;
        self.require_all_fields(&generic, fields.iter().map(|(name, _)| *name), false, span)?;
        let application = Application {
            name: name.symbol,
            span,
            declared: span,
            parameters: &parameters,
            constraint: &generics.constraint,
            result: &generic,
            expected,
        };
        let mut goals = Goals::of(generics);
        let mut operands = Operand::all(fields.iter().map(|(_, value)| value));
        let ids =
            self.memoising(|this| this.instantiate(&application, &mut goals, &mut operands))?;
        self.require_solved(&generics.parameters, &goals, &application)?;
        self.reasoner.prove_instance(
            &generics.constraint,
            &goals.solution,
            Purpose::TypeConstraint(name.symbol),
            span,
        )?;
        let ty = goals.solution.ty(&generic);
        let id = self
            .tree
            .apply(Operation::Struct(ty.clone(), numbers.into()), ids, span);
        Ok(Typed { ty, id })
    }

    /// No field twice and, unless `some_suffice`, none left out.
    pub(super) fn require_all_fields(
        &self,
        ty: &Type,
        given: impl Iterator<Item = Name>,
        some_suffice: bool,
        span: Span,
    ) -> Checked<()> {
        let mut seen = rustc_hash::FxHashMap::default();
        for name in given {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                return Err(
                    failure!(Duplicate, name.span, "the field `{}` is given twice", name)
                        .also(first, phrase!("first given here")),
                );
            }
        }
        let declared = self.fields_of(ty, span)?.iter().map(|(name, _)| name);
        let missing: Vec<_> = declared
            .filter(|name| !some_suffice && !seen.contains_key(&name.symbol))
            .map(|name| format!("`{name}`"))
            .collect();
        match missing.is_empty() {
            true => Ok(()),
            false => Err(failure!(
                BadField,
                span,
                "this `{}` lacks {}",
                ty,
                missing.join(", ")
            )),
        }
    }
}

/// What makes a bitvector or a vector of this type from its elements.
fn making(whole: &Type) -> Operation {
    (whole.element_of(Con::Vector).cloned()).map_or(Operation::Bits, Operation::Vector)
}
