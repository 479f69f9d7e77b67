//! What the declarations say of a type. Visibility is not asked.

use super::{Argument, Bitrange, Env, TypeDef, TypeKind};
use crate::base::{Con, Shape, Variance};
use crate::logic::{Term, Var};
use crate::refine::known;
use crate::refine::term::Literal;
use crate::refine::ty::{Substitution, Type};
use crate::source::{Name, Symbol};

impl Env<'_> {
    /// The definition of a named type, and its arguments.
    pub fn definition_of(&self, ty: &Type) -> Option<(&TypeDef, Substitution)> {
        let Shape::Con(Con::Named(name), types, index) = ty.shape() else {
            return None;
        };
        let definition = &self.types.get(name)?.item;
        Some((definition, definition.generics.instantiation(types, index)))
    }

    pub fn bitranges(&self, ty: &Type) -> Option<&[Bitrange]> {
        match &self.definition_of(ty)?.0.kind {
            TypeKind::Struct { ranges, .. } => ranges.as_deref(),
            _ => None,
        }
    }

    /// The fields of a struct type, as declared.
    pub fn fields(&self, ty: &Type) -> Option<&[(Name, Type)]> {
        let Shape::Con(Con::Named(name), ..) = ty.shape() else {
            return None;
        };
        match &self.types.get(name)?.item.kind {
            TypeKind::Struct { fields, .. } => Some(fields),
            _ => None,
        }
    }

    pub fn field_type(&self, ty: &Type, field: u32) -> Option<Type> {
        let (definition, instance) = self.definition_of(ty)?;
        match &definition.kind {
            TypeKind::Struct { fields, .. } => Some(instance.ty(&fields.get(field as usize)?.1)),
            _ => None,
        }
    }

    /// That of a vector's elements, or else `bit`.
    pub fn element_type(&self, whole: &Type) -> Type {
        (whole.element_of(Con::Vector).cloned()).unwrap_or_else(|| self.bit())
    }

    /// A text that tells types apart, and does not depend on how ghosts are numbered.
    pub fn outline_of(&self, ty: &Type) -> String {
        let (mut text, mut bound) = (String::new(), Vec::new());
        ty.any(&mut |shape| {
            let terms = match shape {
                Shape::Con(_, _, index) => &index[..],
                Shape::Exists(ghosts, _) => {
                    bound.extend(ghosts.vars.iter().copied());
                    std::slice::from_ref(&ghosts.constraint)
                }
                _ => &[],
            };
            let name = |var: Var| match (
                bound.iter().rposition(|it| *it == var),
                self.fixed.get(&var),
            ) {
                (Some(at), _) => format!("#{at}"),
                (None, Some(_)) => self.ghosts[var.index()].name.to_string(),
                (None, None) => "_".to_owned(),
            };
            text += &match shape {
                Shape::Con(con, parts, _) => format!(" {con:?}/{}", parts.len()),
                Shape::Tuple(parts) => format!(" tuple/{}", parts.len()),
                Shape::Var(var, _) => format!(" {}", var.name),
                _ => " some".to_owned(),
            };
            terms
                .iter()
                .for_each(|it| text += &format!("[{}]", it.render(&name)));
            false
        });
        text
    }

    pub fn exception_type(&self) -> Option<Type> {
        let name = Symbol::new(known::EXCEPTION);
        let definition = &self.types.get(&name)?.item;
        match &definition.kind {
            _ if !definition.generics.parameters.is_empty() => None,
            TypeKind::Synonym(Argument::Type(ty)) => Some(ty.clone()),
            _ => Some(Type::atom(Con::Named(name))),
        }
    }

    pub fn variance(&self, con: Con, argument: usize) -> Variance {
        let is_invariant = match con {
            Con::Named(name) => {
                (self.types.get(&name)).is_some_and(|it| it.item.invariant.contains(&argument))
            }
            con => con == Con::Register,
        };
        match is_invariant {
            true => Variance::Invariant,
            false => Variance::Covariant,
        }
    }

    /// Whether `ty` refers to a register anywhere inside.
    pub fn holds_register(&self, ty: &Type) -> bool {
        ty.any(&mut |shape| match shape {
            Shape::Con(Con::Named(name), ..) => {
                (self.types.get(name)).is_some_and(|it| it.item.holds_register)
            }
            shape => matches!(shape, Shape::Con(Con::Register, ..)),
        })
    }

    pub fn literal_type(&self, literal: &Literal) -> Type {
        match literal {
            Literal::Unit => Type::unit(),
            Literal::Bool(value) => Type::indexed(Con::Bool, Term::Bool(*value)),
            Literal::Bit(_) => self.bit(),
            Literal::Int(value) => Type::indexed(Con::Int, Term::Int(value.clone())),
            Literal::Bits { width, .. } => Type::indexed(Con::Bits, Term::int(i64::from(*width))),
            Literal::Real(_) => Type::atom(Con::Real),
            Literal::String(_) if self.dialect.string_literal_type => {
                Type::indexed(Con::String, Term::TRUE)
            }
            Literal::String(_) => Type::string(),
        }
    }

    pub fn bit(&self) -> Type {
        if self.dialect.modern {
            Type::indexed(Con::Bits, Term::int(1))
        } else {
            Type::atom(Con::Bit)
        }
    }
}
