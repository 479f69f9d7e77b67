//! Calls, and the values that are made from a type alone: `undefined` and `config`.
//!
//! No value has a negative width. Sail does not ask that of whoever makes one, so here it is a
//! warning: a call must show it of each width that the callee's signature leaves open.

use super::{Kernel, malformed, require_domain};
use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term};
use crate::refine::env::{Caveat, Role, Signature, TypeKind};
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase, too_large};
use crate::refine::finding::{ConfigUse, Finding};
use crate::refine::lowered::{Call, Config};
use crate::refine::ty::{Form, MAX_TYPE_SIZE, Substitution, Type};
use crate::solve::{Origin, Purpose};
use crate::source::{Name, Span};

impl<'k> Kernel<'k, '_> {
    /// INFER_APP_APP_HEAD
    pub(super) fn call(&mut self, call: &Call, arguments: &[Type], span: Span) -> Checked<Type> {
        let (signature, instance) = (self.env.signature(call.function), call.instance());
        let scheme = &signature.scheme;
        require_domain(&scheme.generics, instance, span)?;
        if arguments.len() != scheme.parameters.len()
            || matches!(signature.role, Role::Mapping { .. })
        {
            return Err(malformed(span, "a call does not suit its signature"));
        }
        for (_, term) in &instance.terms {
            self.premises.require_known(term, span)?;
        }
        for (_, ty) in &instance.types {
            self.premises.require_formed(ty, span)?;
        }
        for (argument, parameter) in arguments.iter().zip(&scheme.parameters) {
            if !instance.plainly_gives(parameter, argument) {
                (self.premises).subtype(argument, &instance.ty(parameter), span)?;
            }
        }
        if scheme.generics.constraint != Term::TRUE {
            let name = self.env.written_name(call.function);
            let purpose = match call.is_indexing {
                true => Purpose::Bounds,
                false => Purpose::Precondition(name),
            };
            let proof = (self.premises).prove(&scheme.generics.constraint, instance, purpose, span);
            proof.map_err(|why| {
                Failure::new(span, Problem::Unproved(*why))
                    .also(scheme.generics.span, phrase!("required by `{}`", name))
            })?;
        }
        for width in self.open_widths(signature) {
            self.require_width(&instance.term(width), span);
        }
        let result = instance.ty(&scheme.result);
        if signature.role == Role::Undefined && signature.bodies.is_empty() {
            self.require_value(&result, span)?;
        } else if scheme.generics.parameters.is_empty()
            && self.env.definition(call.function).is_empty()
        {
            self.warn_if_empty(&result, span);
        }
        Ok(match signature.caveat {
            Some(caveat) => self.qualified(result, caveat, signature, arguments, span),
            None => result,
        })
    }

    /// The test of a mapping runs the patterns and guards of its direction, which assume the widths
    /// of the direction's result.
    fn open_widths(&self, signature: &'k Signature<'k>) -> &'k [Term] {
        if let Role::Direction {
            mapping,
            forwards: is_forwards,
            test: true,
            ..
        } = signature.role
            && let Role::Mapping {
                forwards,
                backwards,
            } = self.env.signature(mapping).role
            && signature.bodies.is_empty()
        {
            let direction = if is_forwards { forwards } else { backwards };
            return &self.env.signature(direction).open_widths;
        }
        &signature.open_widths
    }

    /// The result of a library function whose signature is false of some arguments.
    fn qualified(
        &mut self,
        result: Type,
        caveat: Caveat,
        signature: &Signature<'_>,
        arguments: &[Type],
        span: Span,
    ) -> Type {
        let Shape::Exists(ghosts, body) = result.shape() else {
            return result;
        };
        let values: Vec<Option<&Term>> = arguments.iter().map(|it| it.index_of(Con::Int)).collect();
        let (reason, danger) = match (caveat, &values[..]) {
            (Caveat::NaturalDividend, _)
                if self.premises.is_surely(&arguments[0], &Type::nat(), span) =>
            {
                return result;
            }
            (Caveat::NaturalDividend, [dividend, ..]) => (
                dividend.map(|it| Term::binary(Op::Ge, it, &Term::int(0))),
                "its first argument may be negative, and then so is the remainder",
            ),
            (_, values) => (
                match values {
                    [Some(low), Some(high)] => Some(Term::binary(Op::Le, low, high)),
                    _ => None,
                },
                "that range may be empty",
            ),
        };
        let warning = failure!(
            UnprovedAssumption,
            span,
            "`{}` is declared to give `{}`, but {}",
            signature.name,
            result,
            danger.to_owned()
        );
        let believed = self.premises.doubt(reason.unwrap_or(Term::FALSE), warning);
        let constraint = believed.implies(&ghosts.constraint);
        Type::exists(ghosts.vars.clone(), constraint, Form::General, body.clone())
    }

    /// That the widths of the values in scope, and of the one that the caller asked for, are not negative.
    fn existing_widths(&self) -> Vec<Term> {
        let slots = self.named.iter().flat_map(|it| &self.slots[it.0 as usize]);
        let mut facts = Vec::new();
        let mut add = |width: &Term| facts.push(Term::binary(Op::Ge, width, &Term::int(0)));
        self.result.iter().for_each(|it| it.each_width(&mut add));
        for ty in slots.chain(&self.variables) {
            ty.each_width(&mut |width| facts.push(Term::binary(Op::Ge, width, &Term::int(0))));
            if let Some((length, element)) = ty.length().zip(ty.element_of(Con::Vector)) {
                let has_one = Term::binary(Op::Gt, length, &Term::int(0));
                let natural =
                    |width: &Term| has_one.implies(&Term::binary(Op::Ge, width, &Term::int(0)));
                element.each_width(&mut |width| facts.push(natural(width)));
            }
        }
        facts
    }

    pub(super) fn require_width(&mut self, width: &Term, span: Span) {
        let (goal, purpose) = (
            Term::binary(Op::Ge, width, &Term::int(0)),
            Purpose::NonNegative,
        );
        if self.premises.follows(&[], &goal, purpose, span)
            || (self.premises).follows(&self.existing_widths(), &goal, purpose, span)
        {
            return;
        }
        let is = if goal == Term::FALSE { "is" } else { "may be" };
        let warning = failure!(
            UnprovedAssumption,
            span,
            "this makes a value of width `{}`, which {} negative",
            width,
            is.to_owned()
        );
        let help = phrase!("no such value exists, so what its type says of it may be false");
        self.premises.warnings.push(warning.help(help));
    }

    /// For a value that comes from outside, with nothing but its type to vouch for it.
    fn warn_if_empty(&mut self, ty: &Type, span: Span) {
        let is_empty = match (ty.shape(), ty.length()) {
            (Shape::Tuple(parts), _) => {
                return parts.iter().for_each(|it| self.warn_if_empty(it, span));
            }
            (Shape::Exists(..), _) => self.premises.is_empty(ty, span),
            (_, length) => {
                length.is_some_and(|it| Term::binary(Op::Lt, it, &Term::int(0)) == Term::TRUE)
            }
        };
        if is_empty {
            let warning = failure!(UnprovedAssumption, span, "no value has the type `{}`", ty);
            let help = phrase!("whatever follows is accepted, because it cannot be reached");
            self.premises.warnings.push(warning.help(help));
        }
    }

    /// The operands are the values of the terms.
    fn require_sizes(
        &mut self,
        ty: &Type,
        sizes: &[Term],
        types: &[Type],
        span: Span,
    ) -> Checked<()> {
        self.premises.require_formed(ty, span)?;
        if sizes.len() != types.len() {
            return Err(malformed(span, "a type is given the wrong number of sizes"));
        }
        sizes.iter().zip(types).try_for_each(|(size, found)| {
            self.premises.require_known(size, span)?;
            (self.premises).subtype(found, &Type::exactly(size.clone()), span)
        })
    }

    /// The value is taken to have the type. Whoever has the configuration holds it to that.
    pub(super) fn config(&mut self, config: &Config, types: &[Type], span: Span) -> Checked<Type> {
        self.require_sizes(&config.ty, &config.sizes, types, span)?;
        self.warn_if_empty(&config.ty, span);
        self.findings.push(Finding::Config(Box::new(ConfigUse {
            key: config.key.clone(),
            ty: config.ty.clone(),
            facts: self.premises.facts()[self.global_facts..].to_vec(),
            span,
        })));
        Ok(config.ty.clone())
    }

    pub(super) fn undefined(
        &mut self,
        ty: &Type,
        sizes: &[Term],
        types: &[Type],
        span: Span,
    ) -> Checked<Type> {
        self.require_sizes(ty, sizes, types, span)?;
        self.require_value(ty, span).map(|()| ty.clone())
    }

    /// A value of an empty type would prove anything.
    pub(super) fn require_value(&mut self, ty: &Type, span: Span) -> Checked<()> {
        self.unfolded = 0;
        self.require_inhabited(ty, span)
    }

    fn require_inhabited(&mut self, ty: &Type, span: Span) -> Checked<()> {
        let none = || failure!(BadUndefined, span, "`{}` has no `undefined` value", ty);
        let parts = match ty.shape() {
            Shape::Exists(_, body) => {
                let example = match (ty.range_bounds(), body.value().ok_or_else(none)?.sort()) {
                    (Some((low, _)), _) => low.clone(),
                    (None, Sort::Int) => Term::int(0),
                    (None, _) => Term::FALSE,
                };
                let depth = self.premises.facts().len();
                if ty.range_bounds().is_some_and(|it| it.1.as_int().is_none()) {
                    for fact in self.existing_widths() {
                        self.premises.assume(fact, Origin::Type, span);
                    }
                }
                self.premises.require_known(&example, span)?;
                let outcome = self.premises.subtype(&Type::exactly(example), ty, span);
                self.premises.retract(depth);
                return outcome;
            }
            Shape::Tuple(parts) => parts,
            Shape::Con(Con::Unit | Con::Bit | Con::Real | Con::String, parts, _) => parts,
            Shape::Con(Con::Bits | Con::Vector, elements, index) => {
                let depth = self.premises.facts().len();
                for length in index {
                    self.require_width(length, span);
                    let has_one = Term::binary(Op::Gt, length, &Term::int(0));
                    self.premises.assume(has_one, Origin::Type, span);
                }
                let outcome = (elements.iter()).try_for_each(|it| self.require_inhabited(it, span));
                self.premises.retract(depth);
                return outcome;
            }
            Shape::Con(Con::Named(name), ..) => {
                let (definition, instance) = self.env.definition_of(ty).ok_or_else(none)?;
                let constraint = instance.term(&definition.generics.constraint);
                (self.premises).require(&constraint, Purpose::TypeConstraint(*name), span)?;
                return match &definition.kind {
                    // Whoever makes such a value is given one of each type argument.
                    _ if definition.is_inhabited => (instance.types.iter())
                        .try_for_each(|it| self.require_inhabited(&it.1, span)),
                    TypeKind::Enum(members) if !members.is_empty() => Ok(()),
                    TypeKind::Struct { fields, .. } => self.require_fields(fields, &instance, span),
                    _ => Err(none()),
                };
            }
            _ => return Err(none()),
        };
        parts
            .iter()
            .try_for_each(|it| self.require_inhabited(it, span))
    }

    /// Structs inside structs can have very many fields, so one warning is enough.
    fn require_fields(
        &mut self,
        fields: &[(Name, Type)],
        instance: &Substitution,
        span: Span,
    ) -> Checked<()> {
        let warnings = self.premises.warnings.len();
        for (_, field) in fields {
            self.unfolded += 1;
            if self.unfolded > MAX_TYPE_SIZE {
                return Err(too_large(span));
            }
            self.require_inhabited(&instance.ty(field), span)?;
            if self.premises.warnings.len() > warnings {
                break;
            }
        }
        Ok(())
    }
}
