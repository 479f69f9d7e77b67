//! Data types: their declarations, the types of their constructors, and variance.

use super::scope::Class;
use super::template::Polarity;
use super::view::{self, View, view};
use super::{Checked, Checker, DataDeclaration};
use crate::base::{self, Con, Shape, TypeVar, Variance};
use crate::logic::{Op, Term, Var};
use crate::refine::ty::Type;
use crate::solve::Origin;
use crate::source::{Span, Symbol};

pub struct Data {
    pub parameters: Vec<(TypeVar, Variance)>,
    pub predicates: Vec<(Var, Polarity)>,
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
                .map(|var| (*var, Polarity::Neither))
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
        if self.reflects_data {
            let constructors = declaration.constructors.iter();
            let counts: Vec<_> = constructors
                .map(|(name, fields)| (name.symbol, fields.len()))
                .collect();
            self.reflect(name.symbol, &counts);
        }

        let (mut all_fields, mut shapes, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for (constructor, written) in &declaration.constructors {
            let mut fields = Vec::new();
            for (variable, annotation) in written {
                let ty = self.well_formed(annotation, constructor.span)?;
                let ty = if self.reflects_data {
                    self.indexed(&ty)
                } else {
                    ty
                };
                fields.push((self.binder(*variable, &ty), ty));
            }
            // R-Con: where formulas speak of constructors, the result is known exactly.
            let indices: Vec<_> = fields
                .iter()
                .filter_map(|(var, _)| Some(Term::from((*var)?)))
                .collect();
            let result = match self.reflected.get(&constructor.symbol) {
                Some(it) => view::specialise(&result, &view::apply(it.function, &indices)).1,
                None => result.clone(),
            };
            let ty = fields
                .iter()
                .rev()
                .fold(result, |ty, (var, field)| view::function(*var, field, ty));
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
        let predicates = self
            .data
            .get_mut(&name.symbol)
            .map(|data| &mut data.predicates);
        for (_, polarity) in predicates.into_iter().flatten() {
            if *polarity == Polarity::Neither {
                *polarity = Polarity::Positive;
            }
        }
        let shape = base::Data {
            parameters: self.data[&name.symbol].parameters.clone(),
            is_ordered: self.are_ordered(&all_fields, declaration),
            constructors: shapes,
        };
        self.shapes.data.insert(name.symbol, shape.clone());
        Ok((shape, types))
    }

    /// Whether `fields` are ordered, if the type that they belong to and its parameters are.
    fn are_ordered(&self, fields: &[Type], declaration: &DataDeclaration) -> bool {
        let class = Class::ordered_class();
        let shapes: Vec<_> = fields.iter().map(Type::erased).collect();
        let bound = |var| match declaration.parameters.contains(&var) {
            true => Some(&class),
            false => self.shapes.bounds.get(&var),
        };
        let named = |name| {
            name == declaration.name.symbol
                || self
                    .shapes
                    .data
                    .get(&name)
                    .is_some_and(|data| data.is_ordered)
        };
        shapes
            .iter()
            .all(|shape| base::is_ordered(shape, &bound, &named))
    }

    /// Makes invariant each type parameter that a field uses negatively, and gives each predicate
    /// parameter the polarity of its uses. Tells whether anything changed.
    fn restrict_variance(&mut self, name: Symbol, fields: &[Type]) -> bool {
        let (mut negative, mut uses) = (Vec::new(), Vec::new());
        for field in fields {
            self.map_formulas(field, Polarity::Positive, &mut |_, position| {
                if let [(_, class)] = &position.values[..]
                    && let Shape::Var(var, ()) = class.shape()
                    && position.polarity != Polarity::Positive
                    && !position.is_predicate_argument
                {
                    negative.push(*var);
                }
                predicate_uses(&position.formula, position.polarity, &mut uses);
                position.formula
            });
        }
        let Some(data) = self.data.get_mut(&name) else {
            return false;
        };
        let before = (data.parameters.clone(), data.predicates.clone());
        for (var, variance) in &mut data.parameters {
            if negative.contains(var) {
                *variance = Variance::Invariant;
            }
        }
        for (var, polarity) in &mut data.predicates {
            let own = uses.iter().filter(|(used, _)| used == var);
            *polarity = own.fold(*polarity, |all, (_, one)| all.joined(*one));
        }
        before.0 != data.parameters || before.1 != data.predicates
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
        if let Some(built) = view::index(&ty) {
            self.assume(index[0].equals(built), Origin::Type, span);
        }
    }
}

fn predicate_uses(formula: &Term, polarity: Polarity, found: &mut Vec<(Var, Polarity)>) {
    let Some((op, operands)) = formula.as_node() else {
        return;
    };
    found.extend(
        formula
            .as_application()
            .map(|(predicate, _)| (predicate, polarity)),
    );
    let inside = polarity.within(match op {
        Op::And | Op::Or => Polarity::Positive,
        Op::Not => Polarity::Negative,
        _ => Polarity::Both,
    });
    for operand in operands {
        predicate_uses(operand, inside, found);
    }
}
