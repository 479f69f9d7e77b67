//! Data types: their declarations, the types of their constructors, and variance.

use super::template::Polarity;
use super::view::{self, View, view};
use super::{Checked, Checker, DataDeclaration};
use crate::base::{self, Con, Shape, TypeVar, Variance};
use crate::logic::{Op, Term, Var};
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};

pub struct Data {
    pub parameters: Vec<(TypeVar, Variance)>,
    pub predicates: Vec<(Var, Variance)>,
}

impl Checker<'_> {
    /// Declares a data type. Gives its shape, and the type of each constructor.
    pub fn declare(&mut self, declaration: &DataDeclaration) -> Checked<(base::Data, Vec<Type>)> {
        self.begin(|this| this.data_type(declaration))
    }

    fn data_type(&mut self, declaration: &DataDeclaration) -> Checked<(base::Data, Vec<Type>)> {
        let (name, parameters) = (declaration.name, &declaration.parameters);
        let predicates = (declaration.predicates.iter())
            .map(|(variable, signature)| self.bind_predicate(*variable, signature, name.span))
            .collect::<Checked<Vec<_>>>()?;
        let data = Data {
            parameters: parameters
                .iter()
                .map(|var| (*var, Variance::Covariant))
                .collect(),
            predicates: predicates
                .iter()
                .map(|var| (*var, Variance::Covariant))
                .collect(),
        };
        self.data.insert(name.symbol, data);
        let arities = declaration
            .predicates
            .iter()
            .map(|(_, signature)| signature.len());
        self.vars.arities.insert(name.symbol, arities.collect());
        let arguments = parameters.iter().map(|var| self.any_of_var(*var)).collect();
        let forward = |var: &Var| view::forward(*var, self.vars.signature(*var).len());
        let forwarded = predicates.iter().map(forward).collect();
        let result = self.any_of(Con::Named(name.symbol), arguments, forwarded);

        let (mut all_fields, mut shapes, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for (constructor, written) in &declaration.constructors {
            let mut fields = Vec::new();
            for (variable, annotation) in written {
                let ty = self.well_formed(annotation, constructor.span)?;
                fields.push((self.binder(*variable, &ty), ty));
            }
            let ty = fields
                .iter()
                .rev()
                .fold(result.clone(), |ty, (var, field)| {
                    view::function(*var, field, ty)
                });
            let ty = predicates
                .iter()
                .rev()
                .fold(ty, |ty, var| view::for_all(*var, Term::TRUE, ty));
            let all = |ty, var: &TypeVar| Type::new(Shape::All(*var, Type::new(Shape::Top), ty));
            let ty = parameters.iter().rev().fold(ty, all);
            self.constructors.insert(constructor.symbol, ty.clone());
            types.push(ty);
            shapes.push((
                constructor.symbol,
                fields.iter().map(|(_, ty)| ty.erased()).collect(),
            ));
            all_fields.extend(fields.into_iter().map(|(_, ty)| ty));
        }
        while self.restrict_variance(name.symbol, &all_fields) {}
        let parameters = self.data[&name.symbol].parameters.clone();
        let shape = base::Data {
            parameters,
            constructors: shapes,
        };
        self.shapes.data.insert(name.symbol, shape.clone());
        Ok((shape, types))
    }

    /// Makes invariant each parameter that a field uses negatively, or compares. Tells whether any is new.
    fn restrict_variance(&mut self, name: Symbol, fields: &[Type]) -> bool {
        // Values that differ may share an index as values of a supertype.
        let (mut types, mut predicates) = (self.statement.compared.clone(), Vec::new());
        for field in fields {
            self.map_formulas(field, Polarity::Positive, &mut |_, position| {
                if let [(_, class)] = &position.values[..]
                    && let Shape::Var(var, ()) = class.shape()
                    && position.polarity != Polarity::Positive
                {
                    types.push(*var);
                }
                negative_predicates(&position.formula, position.polarity, &mut predicates);
                position.formula
            });
        }
        self.data.get_mut(&name).is_some_and(|data| {
            restrict(&mut data.parameters, &types) | restrict(&mut data.predicates, &predicates)
        })
    }

    pub(super) fn variance(&self, con: Con, argument: usize) -> Variance {
        match con {
            Con::Named(name) => self.data[&name].parameters[argument].1,
            _ => Variance::Covariant,
        }
    }

    /// The argument types of the predicate parameter at `position` of `name[arguments]`.
    pub(super) fn predicate_signature(
        &mut self,
        name: Symbol,
        position: usize,
        arguments: &[Type],
    ) -> Vec<Type> {
        let data = &self.data[&name];
        let signature = self.vars.signature(data.predicates[position].0).to_vec();
        let mut types = data
            .parameters
            .iter()
            .map(|(var, _)| *var)
            .zip(arguments.iter().cloned())
            .collect();
        signature
            .iter()
            .map(|ty| self.substitute_types(ty, &mut types))
            .collect()
    }

    /// Binds `variables` to the fields that `constructor` has in a value of type `scrutinee`.
    pub(super) fn bind_fields(
        &mut self,
        constructor: Symbol,
        scrutinee: &Type,
        variables: &[base::Variable],
        span: Span,
    ) {
        let Shape::Con(_, arguments, index) = scrutinee.shape() else {
            return;
        };
        let mut ty = self.constructors[&constructor].clone();
        for argument in arguments {
            if let Shape::All(var, _, body) = ty.shape() {
                ty = self.substitute_type(body, *var, argument);
            }
        }
        for definition in &index[1..] {
            if let View::AllPredicates(predicate, body) = view(&ty) {
                ty = self.substitute_predicate(body, predicate, definition);
            }
        }
        for variable in variables {
            if let View::Function(parameter, domain, rest) = view(&ty) {
                let field = self.bind(*variable, &domain, span);
                ty = match parameter.zip(view::index(&field)) {
                    Some((parameter, index)) => view::replace(rest, parameter, index.clone()),
                    None => rest.clone(),
                };
            }
        }
    }
}

fn restrict<V: PartialEq>(parameters: &mut [(V, Variance)], negative: &[V]) -> bool {
    let is_new = |(var, variance): &&mut (V, Variance)| {
        *variance == Variance::Covariant && negative.contains(var)
    };
    let restricted = parameters.iter_mut().filter(is_new);
    restricted
        .map(|(_, variance)| *variance = Variance::Invariant)
        .count()
        > 0
}

fn negative_predicates(formula: &Term, polarity: Polarity, found: &mut Vec<Var>) {
    let Some((op, operands)) = formula.as_node() else {
        return;
    };
    if polarity != Polarity::Positive {
        found.extend(formula.as_application().map(|(predicate, _)| predicate));
    }
    let inside = match op {
        Op::And | Op::Or => polarity,
        Op::Not => polarity.flipped(),
        _ => Polarity::Both,
    };
    for operand in operands {
        negative_predicates(operand, inside, found);
    }
}
