//! Types and data declarations.

use super::{Elaborated, Elaborator, Meaning, distinct, fail, labels};
use crate::base::{Con, Constant, Form, MAX_TYPE_SIZE, Primitive, Shape, Variable};
use crate::lambda::ast::{self, Argument, TypeKind};
use crate::refine::calculus::{Annotation, Binder, DataDeclaration, Expression, Predicate};
use crate::source::{Code, Name, Span, Symbol};

impl Elaborator {
    pub(super) fn annotation(&mut self, ty: &ast::Type) -> Elaborated<Annotation> {
        let annotation = self.ty(ty)?;
        if annotation.bounded_size().is_none() {
            let message = format!("this type has more than {MAX_TYPE_SIZE} parts when written out");
            return fail(Code::LimitExceeded, ty.span, message);
        }
        Ok(annotation)
    }

    pub(super) fn optional(&mut self, ty: Option<&ast::Type>) -> Elaborated<Option<Annotation>> {
        ty.map(|ty| self.annotation(ty)).transpose()
    }

    pub(super) fn bound(&mut self, ty: Option<&ast::Type>) -> Elaborated<Annotation> {
        Ok(self.optional(ty)?.unwrap_or(Annotation::new(Shape::Top)))
    }

    fn ty(&mut self, ty: &ast::Type) -> Elaborated<Annotation> {
        self.nested(ty.span, |this| this.type_kind(&ty.kind, ty.span))
    }

    fn type_kind(&mut self, kind: &TypeKind, span: Span) -> Elaborated<Annotation> {
        Ok(Annotation::new(match kind {
            TypeKind::Named(name, arguments) => return self.named(*name, arguments, span),
            TypeKind::List(element) => Shape::Con(Con::List, vec![self.ty(element)?], Vec::new()),
            TypeKind::Class(name) if name.symbol.as_str() == "Ord" => {
                return Ok(Annotation::ordered_class());
            }
            TypeKind::Class(name) => {
                let message = format!("unknown class `{name}`; the one class is `Ord`");
                return fail(Code::UnknownName, span, message);
            }
            TypeKind::Record(fields) => Shape::Record(self.fields(fields, span)?),
            TypeKind::Variant(cases) => Shape::Variant(self.fields(cases, span)?),
            TypeKind::Sum(left, right) => Shape::Variant(vec![
                (Symbol::new("inl"), self.ty(left)?),
                (Symbol::new("inr"), self.ty(right)?),
            ]),
            TypeKind::Arrow(None, from, to) => Shape::Arrow(self.ty(from)?, self.ty(to)?),
            TypeKind::Arrow(Some(name), from, to) => {
                let from = self.ty(from)?;
                let parameter = Binder::Parameter(self.bind(*name, Meaning::Value));
                Shape::Forall(parameter, Annotation::arrow(from, self.ty(to)?))
            }
            TypeKind::All(name, bound, body) => {
                let bound = self.bound(bound.as_ref())?;
                Shape::All(self.bind_type(*name), bound, self.ty(body)?)
            }
            TypeKind::AllPredicate(name, signature, body) => {
                let (predicate, signature) = self.bind_predicate(*name, signature)?;
                Shape::Forall(Binder::Predicate(predicate, signature), self.ty(body)?)
            }
            TypeKind::Refined(name, base, formula) => {
                let base = self.ty(base)?;
                let value = self.bind(*name, Meaning::Value);
                Shape::Exists(Binder::Value(value, self.formula(formula)?), base)
            }
        }))
    }

    fn fields(
        &mut self,
        fields: &[ast::Field<ast::Type>],
        span: Span,
    ) -> Elaborated<Vec<(Symbol, Annotation)>> {
        let labelled = labels(fields, span)?.into_iter().zip(fields);
        labelled
            .map(|(label, (_, ty))| Ok((label.symbol, self.ty(ty)?)))
            .collect()
    }

    fn named(&mut self, name: Name, arguments: &[Argument], span: Span) -> Elaborated<Annotation> {
        let ty = match self.meaning(name)? {
            Some(Meaning::Data { types, predicates }) => {
                return self.data_type(name, (types, predicates), arguments, span);
            }
            Some(Meaning::Type(ty)) => ty,
            _ => self.built_in(name).unwrap_or_else(|| {
                self.nominal.insert(name.symbol);
                Annotation::atom(Con::Named(name.symbol))
            }),
        };
        if !arguments.is_empty() {
            return fail(
                Code::IllFormedType,
                span,
                format!("`{name}` takes no arguments"),
            );
        }
        Ok(ty)
    }

    fn built_in(&self, name: Name) -> Option<Annotation> {
        Some(match name.symbol.as_str() {
            "Top" => Annotation::new(Shape::Top),
            "Bot" => Annotation::new(Shape::Bot),
            "Unit" => Annotation::atom(Con::Unit),
            "Bool" => Annotation::atom(Con::Bool),
            "String" => Annotation::atom(Con::String),
            "Float" => Annotation::atom(Con::Real),
            "Int" => Annotation::atom(Con::Int),
            "Nat" if self.is_refined => natural(name),
            "Nat" => Annotation::atom(Con::Named(name.symbol)),
            _ => return None,
        })
    }

    fn data_type(
        &mut self,
        name: Name,
        (type_count, predicate_count): (usize, usize),
        arguments: &[Argument],
        span: Span,
    ) -> Elaborated<Annotation> {
        let (mut types, mut predicates) = (Vec::new(), Vec::new());
        for argument in arguments {
            match argument {
                Argument::Type(ty) if predicates.is_empty() => types.push(self.ty(ty)?),
                _ => predicates.push(self.predicate(argument)?),
            }
        }
        if types.len() != type_count || ![0, predicate_count].contains(&predicates.len()) {
            let message = format!(
                "`{name}` takes {type_count} type and {predicate_count} predicate arguments, but has {} and {}",
                types.len(),
                predicates.len()
            );
            return fail(Code::IllFormedType, span, message);
        }
        Ok(Annotation::new(Shape::Con(
            Con::Named(name.symbol),
            types,
            predicates,
        )))
    }

    pub(super) fn predicate(&mut self, argument: &Argument) -> Elaborated<Predicate> {
        match argument {
            Argument::Type(ty) => fail(
                Code::IllFormedType,
                ty.span,
                "expected a predicate, found a type",
            ),
            Argument::Name(name) => match self.meaning(*name)? {
                Some(Meaning::Predicate(variable)) => Ok(Predicate::Named(variable, name.span)),
                _ => fail(
                    Code::UnknownName,
                    name.span,
                    format!("unknown predicate `{name}`"),
                ),
            },
            Argument::Predicate(names, formula) => self.nested(formula.span, |this| {
                distinct("variable", names.iter().copied())?;
                let variables = names
                    .iter()
                    .map(|name| this.bind(*name, Meaning::Value))
                    .collect();
                Ok(Predicate::Literal(variables, this.formula(formula)?))
            }),
        }
    }

    /// Binds a predicate variable whose signature is `A -> ... -> Bool`.
    pub(super) fn bind_predicate(
        &mut self,
        name: Name,
        signature: &ast::Type,
    ) -> Elaborated<(Variable, Vec<Annotation>)> {
        let (mut arguments, mut rest) = (Vec::new(), self.annotation(signature)?);
        let is_plain = !rest.any(&mut |shape| match shape {
            Shape::Con(_, _, predicates) => !predicates.is_empty(),
            _ => matches!(shape, Shape::Exists(..) | Shape::Forall(..)),
        });
        while let Shape::Arrow(from, to) = rest.shape() {
            arguments.push(from.clone());
            rest = to.clone();
        }
        if !is_plain || arguments.is_empty() || rest != Annotation::atom(Con::Bool) {
            let message = "the type of a predicate is `A -> ... -> Bool`, with no refinement in it";
            return fail(Code::IllFormedType, signature.span, message);
        }
        Ok((self.bind(name, Meaning::Predicate), arguments))
    }

    pub(super) fn data(&mut self, data: &ast::Data) -> Elaborated<DataDeclaration> {
        let name = data.name;
        if self.built_in(name).is_some() || !self.nominal.insert(name.symbol) {
            return fail(
                Code::Duplicate,
                name.span,
                format!("`{name}` already names a type"),
            );
        }
        distinct("parameter", data.parameters.iter().map(|(name, _)| *name))?;
        distinct(
            "constructor",
            data.constructors.iter().map(|(name, _)| *name),
        )?;
        let types = data
            .parameters
            .iter()
            .filter(|(_, ty)| ty.is_none())
            .count();
        let predicates = data.parameters.len() - types;
        self.declare(name.symbol, Meaning::Data { types, predicates });
        self.nested(name.span, |this| {
            let (mut parameters, mut predicates, mut constructors) =
                (Vec::new(), Vec::new(), Vec::new());
            for (name, signature) in &data.parameters {
                match signature {
                    Some(signature) => predicates.push(this.bind_predicate(*name, signature)?),
                    None if predicates.is_empty() => parameters.push(this.bind_type(*name)),
                    None => {
                        let message = "type parameters come before predicate parameters";
                        return fail(Code::IllFormedType, name.span, message);
                    }
                }
            }
            for (position, (name, fields)) in data.constructors.iter().enumerate() {
                if let Some(Some(_)) = this.constructors.insert(name.symbol, Some(position)) {
                    return fail(
                        Code::Duplicate,
                        name.span,
                        format!("`{name}` is already a constructor"),
                    );
                }
                let fields = this.nested(name.span, |this| {
                    let labelled = labels(fields, name.span)?.into_iter().zip(fields);
                    labelled
                        .map(|(label, (written, ty))| {
                            let ty = this.annotation(ty)?;
                            let label = written.unwrap_or(Name::new("x", label.span));
                            let variable = match written {
                                Some(_) => this.bind(label, Meaning::Value),
                                None => Variable::fresh(label.symbol),
                            };
                            Ok((variable, ty))
                        })
                        .collect()
                })?;
                constructors.push((*name, fields));
            }
            Ok(DataDeclaration {
                name,
                parameters,
                predicates,
                constructors,
            })
        })
    }
}

/// `{v:Int | v >= 0}`
fn natural(Name { symbol, span }: Name) -> Annotation {
    let value = Variable::fresh(Symbol::new("v"));
    let operands = vec![
        Expression::new(Form::Var(value), Vec::new(), span),
        Expression::constant(Constant::Number(0.into()), span),
    ];
    let formula = Expression::new(Form::Primitive(Primitive::AtLeast), operands, span);
    let mut ty = Annotation::new(Shape::Exists(
        Binder::Value(value, formula),
        Annotation::atom(Con::Int),
    ));
    ty.alias = Some(symbol);
    ty
}
