//! Templates: types with unknown refinements, and the candidates that each unknown starts from.

use super::scope::{Class, Entry, constructor};
use super::view::{self, View, parameters, view};
use super::{Checker, Inferred, Statement};
use crate::base::{Con, Shape, Variance};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::ty::Type;
use crate::solve::Qualifier;
use crate::source::{Span, Symbol};
use indexmap::IndexSet;

/// An unknown speaks of this many of the nearest values in scope.
const MAX_SCOPE: usize = 12;
/// And of this many of the nearest arguments.
const MAX_ARGUMENTS: usize = 6;
const MAX_APPLICATIONS: usize = 32;
const MAX_CONSTANTS: usize = 8;

/// The arguments of an unknown are its own values, then values in scope, then applications of
/// the predicates in scope. Passing those in lets substitution for a predicate reach them.
pub struct Unknown {
    /// The classes of the values of both kinds.
    classes: Vec<Class>,
    pub own: usize,
    /// Set if callers that are not known may supply the value, so that nothing can be assumed.
    is_released: bool,
}

impl Unknown {
    /// Those of its `formals` that it may say something of.
    pub fn subjects<'f>(&self, formals: &'f [Var]) -> &'f [Var] {
        &formals[..if self.is_released { 0 } else { self.own }]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Polarity {
    /// That of a predicate parameter for which no use has been found yet.
    Neither,
    Positive,
    Negative,
    Both,
}

impl Polarity {
    pub fn flipped(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Neither | Self::Both => self,
        }
    }

    /// The polarity of a place that has the polarity `inner` within one that has this.
    pub fn within(self, inner: Self) -> Self {
        match (self, inner) {
            (Self::Neither, _) | (_, Self::Neither) => Self::Neither,
            (_, Self::Positive) => self,
            (_, Self::Negative) => self.flipped(),
            (_, Self::Both) => Self::Both,
        }
    }

    /// The polarity of something that stands in both places.
    pub fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Neither, only) | (only, Self::Neither) => only,
            _ if self == other => self,
            _ => Self::Both,
        }
    }

    fn under(self, variance: Variance) -> Self {
        if variance == Variance::Invariant {
            Self::Both
        } else {
            self
        }
    }
}

/// One place in a type where a formula stands.
pub struct Position {
    /// What the formula is about: one value, or the arguments of a predicate.
    pub values: Vec<(Term, Class)>,
    pub formula: Term,
    pub polarity: Polarity,
    pub is_predicate_argument: bool,
}

type Change<'f, 's> = &'f mut dyn FnMut(&mut Checker<'s>, Position) -> Term;

impl<'s> Checker<'s> {
    /// Replaces every formula in `ty`, from left to right, with the binders above it in scope.
    pub(super) fn map_formulas(
        &mut self,
        ty: &Type,
        polarity: Polarity,
        change: Change<'_, 's>,
    ) -> Type {
        let position = |values, formula| Position {
            values,
            formula,
            polarity,
            is_predicate_argument: false,
        };
        let changed = match (view(ty), ty.shape()) {
            (View::Refined(var, formula, base), _) => {
                let formula = change(
                    self,
                    position(vec![(var.into(), self.class(base))], formula.clone()),
                );
                view::refined(var, formula, &self.map_arguments(base, polarity, change))
            }
            (View::Exactly(index), _) => {
                let var = self.vars.value(index.sort());
                let formula = Term::verbatim(Op::Eq, [var.into(), index.clone()]);
                let formula = change(self, position(vec![(var.into(), self.class(ty))], formula));
                view::refined(var, formula, &self.map_arguments(ty, polarity, change))
            }
            (View::Guarded(formula, body), _) => {
                let formula = change(self, position(Vec::new(), formula.clone()));
                view::guarded(formula, &self.map_formulas(body, polarity, change))
            }
            (View::Some(binders, formula, body), _) => {
                let formula = change(self, position(Vec::new(), formula.clone()));
                let body = self.map_formulas(body, polarity, change);
                view::for_some(binders.to_vec(), formula, body)
            }
            (View::Function(parameter, domain, result), _) => self.scoped(|this| {
                let domain = this.map_formulas(&domain, polarity.flipped(), change);
                this.scope
                    .extend(parameter.map(|var| Entry::Value(var.into(), this.class(&domain))));
                view::function(
                    parameter,
                    &domain,
                    this.map_formulas(result, polarity, change),
                )
            }),
            (View::AllPredicates(predicate, body), _) => self.scoped(|this| {
                this.scope.push(Entry::Predicate(predicate));
                view::for_all(
                    predicate,
                    Term::TRUE,
                    this.map_formulas(body, polarity, change),
                )
            }),
            (View::Structure, Shape::All(var, bound, body)) => {
                let bound = self.map_formulas(bound, polarity.flipped(), change);
                Type::new(Shape::All(
                    *var,
                    bound,
                    self.map_formulas(body, polarity, change),
                ))
            }
            (View::Structure, _) => ty.map_parts(|part| self.map_formulas(part, polarity, change)),
        };
        ty.with_shape(changed.shape().clone())
    }

    fn map_arguments(&mut self, base: &Type, polarity: Polarity, change: Change<'_, 's>) -> Type {
        let Shape::Con(con, arguments, index) = base.shape() else {
            return base.map_parts(|inside| self.map_formulas(inside, polarity, change));
        };
        let arguments: Vec<_> = (arguments.iter().enumerate())
            .map(|(at, ty)| self.map_formulas(ty, polarity.under(self.variance(*con, at)), change))
            .collect();
        let mut index = index.clone();
        if let Con::Named(name) = con {
            for (at, formula) in index.iter_mut().skip(1).enumerate() {
                let signature = self.predicate_signature(*name, at, &arguments);
                let position = Position {
                    values: self.parameter_values(&signature),
                    formula: formula.clone(),
                    polarity: polarity.within(self.data[name].predicates[at].1),
                    is_predicate_argument: true,
                };
                *formula = change(self, position);
            }
        }
        Type::new(Shape::Con(*con, arguments, index))
    }

    fn parameter_values(&self, signature: &[Type]) -> Vec<(Term, Class)> {
        let value = |(var, ty): (Var, &Type)| {
            (
                view::decode(&var.into(), view::sort(ty).unwrap_or(Sort::Int)),
                self.class(ty),
            )
        };
        parameters(signature.len())
            .into_iter()
            .zip(signature)
            .map(value)
            .collect()
    }

    /// A new unknown, applied to `own` and to what is in scope.
    pub(super) fn unknown(&mut self, own: &[(Term, Class)]) -> Term {
        let is_comparable = |class: &Class| match class.shape() {
            Shape::Con(Con::Int | Con::Bool, ..) | Shape::Var(..) => true,
            Shape::Con(con, ..) => self.spoken_of.contains(con),
            _ => false,
        };
        let (mut nearest, mut arguments) = (IndexSet::new(), IndexSet::new());
        let mut predicates = Vec::new();
        for entry in self.scope.iter().rev() {
            match entry {
                Entry::Value(index, class) if nearest.len() < MAX_SCOPE && is_comparable(class) => {
                    nearest.insert((index.clone(), class.clone()));
                }
                Entry::Argument(index, class)
                    if arguments.len() < MAX_ARGUMENTS && is_comparable(class) =>
                {
                    arguments.insert((index.clone(), class.clone()));
                }
                Entry::Value(..) | Entry::Argument(..) => {}
                Entry::Predicate(predicate) => predicates.push(*predicate),
            }
        }
        arguments.retain(|argument| !nearest.contains(argument));
        let values: Vec<_> = own
            .iter()
            .cloned()
            .chain(nearest.into_iter().rev())
            .chain(arguments.into_iter().rev())
            .collect();
        let applications: Vec<_> = (predicates.iter().rev())
            .flat_map(|predicate| self.applications(*predicate, own, &values))
            .collect();
        if applications.is_empty()
            && !own.is_empty()
            && !own.iter().any(|(_, class)| is_comparable(class))
        {
            return Term::TRUE;
        }
        let (indices, classes): (Vec<_>, _) = values.into_iter().unzip();
        let actuals: Vec<_> = indices.into_iter().chain(applications).collect();
        let unknown = self.vars.fresh(Symbol::new("k"), Sort::Predicate);
        let formals = actuals
            .iter()
            .map(|actual| self.vars.value(actual.sort()))
            .collect();
        self.horn.declare(unknown, formals);
        self.statement.unknowns.insert(
            unknown,
            Unknown {
                classes,
                own: own.len(),
                is_released: false,
            },
        );
        Term::new(Op::Apply, std::iter::once(unknown.into()).chain(actuals))
    }

    /// The ways to apply `predicate` to `values` that end with one of `own`.
    fn applications(
        &self,
        predicate: Var,
        own: &[(Term, Class)],
        values: &[(Term, Class)],
    ) -> Vec<Term> {
        let signature = self.vars.signature(predicate);
        let mut choices = vec![Vec::new()];
        for (at, ty) in signature.iter().enumerate() {
            let (class, pool) = (
                self.class(ty),
                if at + 1 == signature.len() {
                    own
                } else {
                    values
                },
            );
            let fitting = || {
                pool.iter()
                    .filter(|(_, other)| *other == class)
                    .map(|(index, _)| index)
            };
            let extended = choices.iter().flat_map(|chosen: &Vec<&Term>| {
                fitting().map(move |next| [&chosen[..], &[next]].concat())
            });
            choices = extended.take(MAX_APPLICATIONS).collect();
        }
        choices
            .into_iter()
            .map(|chosen| view::apply(predicate, chosen))
            .collect()
    }

    /// Comparisons are with the numerals that the program compares with, and perhaps with its others.
    pub(super) fn candidates(
        &self,
        unknown: Var,
        formals: &[Var],
        with_numerals: bool,
    ) -> Vec<Term> {
        let Unknown {
            classes,
            own,
            is_released,
        } = &self.statement.unknowns[&unknown];
        if *is_released {
            return Vec::new();
        }
        let (number, truth) = (Class::atom(Con::Int), Class::atom(Con::Bool));
        let mut found = IndexSet::from([Term::FALSE]);
        found.extend(
            formals[classes.len()..]
                .iter()
                .map(|application| Term::from(*application)),
        );
        let is_a = |formal: Var, kind: &Option<Con>| {
            let class = formals
                .iter()
                .position(|other| *other == formal)
                .map(|at| &classes[at]);
            kind.is_none() || class.and_then(constructor) == *kind
        };
        // The last value first, since that is how a relation is usually written.
        for at in (0..*own).rev() {
            let (value, class) = (formals[at], &classes[at]);
            let others = |wanted: &dyn Fn(&Class) -> bool| -> Vec<Var> {
                let others = (0..classes.len()).filter(|other| *other < at || other >= own);
                others
                    .filter(|other| wanted(&classes[*other]))
                    .map(|other| formals[other])
                    .collect()
            };
            let mut alike: Vec<_> = others(&|other| other == class)
                .into_iter()
                .map(Term::from)
                .collect();
            let operands = others(&|_| true);
            let mined = self.qualifiers.iter();
            found.extend(mined.flat_map(|mined| mined.instances(value, &operands, is_a)));
            if *class != number && *class != truth && self.shapes.is_ordered(class) {
                found.extend(Qualifier::comparisons(&value.into(), &alike));
            } else if *class == number {
                let Statement {
                    constants,
                    numerals,
                    ..
                } = &self.statement;
                alike.insert(0, Term::int(0));
                let numerals = numerals.difference(constants).filter(|_| with_numerals);
                alike.extend(
                    constants
                        .iter()
                        .chain(numerals)
                        .take(MAX_CONSTANTS)
                        .cloned(),
                );
                found.extend(Qualifier::comparisons(&value.into(), &alike));
                found.insert(Term::binary(Op::Ne, &value.into(), &Term::int(0)));
            } else {
                found.extend(
                    (*class == truth)
                        .then(|| [value.into(), Term::from(value).negated()])
                        .into_iter()
                        .flatten(),
                );
                found.extend(alike.iter().map(|other| Term::from(value).equals(other)));
            }
        }
        found.into_iter().collect()
    }

    /// `ty`, with an unknown wherever no refinement is written.
    pub(super) fn template(&mut self, ty: &Type) -> Type {
        self.map_formulas(
            ty,
            Polarity::Positive,
            &mut |this, position| match position.formula {
                Term::TRUE => this.unknown(&position.values),
                written => written,
            },
        )
    }

    /// Inst: `body` with an unknown for its predicate variable.
    pub(super) fn infer_predicate(&mut self, predicate: Var, body: &Type, span: Span) -> Type {
        let definition = self.unknown(&self.parameter_values(self.vars.signature(predicate)));
        let key = (span, Some(self.vars.symbol(predicate)));
        self.statement
            .inferred
            .insert(key, Inferred::Predicate(predicate, definition.clone()));
        self.substitute_predicate(body, predicate, &definition)
    }

    /// Later statements may pass anything to a value of `ty`.
    pub(super) fn release_parameters(&mut self, ty: &Type) {
        self.map_formulas(ty, Polarity::Positive, &mut |this, position| {
            if position.polarity != Polarity::Positive {
                position.formula.each_var(|var| {
                    if let Some(unknown) = this.statement.unknowns.get_mut(&var) {
                        unknown.is_released = true;
                    }
                });
            }
            position.formula
        });
    }
}
