//! From types as written to checked types: scope, kinds, synonyms and well-formedness.
//!
//! Both `declare` and inference use it, and it imports nothing from either. It proves that a type is
//! well formed, as `S(n)` is if `n` meets the constraint of `S`, but only to refuse one that is not:
//! the kernel assumes no such thing.

use super::notes::Notes;
use super::reasoner::Reasoner;
use super::report::Report;
use super::scope::Scope;
use crate::base::{Con, Shape};
use crate::logic::{MAX_EXPONENT, Op, Sort, Term};
use crate::refine::env::{Argument, Generics, Parameter, Scheme, TypeKind};
use crate::refine::env::{Env, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase, too_large};
use crate::refine::term::{self, Kind, Quantifier, TypeExpr, TypeExprKind};
use crate::refine::ty::{
    ANY_INT, Form, Ghost, GhostRole, Index, MAX_TYPE_SIZE, Substitution, Type,
};
use crate::solve::{Origin, Prover, Purpose};
use crate::source::{Name, Span, Symbol};

/// It binds type variables, and may warn. It sees no expression.
pub struct Resolver<'r, 'e, 's> {
    env: &'e Env<'e>,
    view: Viewpoint,
    pub reasoner: &'r mut Reasoner<'e, 's>,
    scope: &'r mut Scope,
    notes: &'r mut Notes,
}

pub fn is_built_in_type(env: &Env<'_>, name: Symbol) -> bool {
    match name.as_str() {
        // The library of 0.20 declares it, as what it already is here.
        "bit" => !env.dialect.modern,
        name => built_in_arity(name).is_some() || matches!(name, "abs" | "div" | "mod"),
    }
}

/// Runs `work` outside any body. The report has its warnings, and the ghosts that it made.
pub fn resolving<T>(
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    view: Viewpoint,
    definition: Symbol,
    work: impl FnOnce(&mut Resolver<'_, '_, '_>) -> T,
) -> (T, Report) {
    let mut reasoner = Reasoner::new(env, prover, view, definition);
    let (mut scope, mut notes) = (Scope::default(), Notes::default());
    let outcome = work(&mut Resolver::new(
        view,
        &mut reasoner,
        &mut scope,
        &mut notes,
    ));
    let mut report = reasoner.finish(view);
    notes.file_in(&mut report);
    (outcome, report)
}

impl<'r, 'e, 's> Resolver<'r, 'e, 's> {
    pub(super) fn new(
        view: Viewpoint,
        reasoner: &'r mut Reasoner<'e, 's>,
        scope: &'r mut Scope,
        notes: &'r mut Notes,
    ) -> Self {
        Self {
            env: reasoner.env,
            view,
            reasoner,
            scope,
            notes,
        }
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (point, extent) = (self.reasoner.point(), self.scope.extent());
        let outcome = work(self);
        self.scope.shrink(extent);
        self.reasoner.retract(point);
        outcome
    }

    /// Makes a ghost for each quantified variable and assumes the precondition. Gives those ghosts, the
    /// parameters, as one type, and the result.
    pub fn enter_scheme(&mut self, scheme: &Scheme) -> (Substitution, Type, Type) {
        let mut own = Substitution::default();
        for parameter in &scheme.generics.parameters {
            let entry = match *parameter {
                Parameter::Term(var) => {
                    let ghost = *self.reasoner.ghost(var);
                    let fresh = self.reasoner.fresh(var.sort(), ghost);
                    own.terms.push((var, fresh.into()));
                    (ghost.name, Argument::Term(fresh.into()))
                }
                Parameter::Type(var) => {
                    let fresh = Type::var(self.reasoner.fresh_type_var(Name {
                        symbol: var.name,
                        span: scheme.span,
                    }));
                    own.types.push((var, fresh.clone()));
                    (var.name, Argument::Type(fresh))
                }
            };
            self.scope.type_vars.push(entry);
        }
        self.reasoner.assume(
            own.term(&scheme.generics.constraint),
            Origin::Signature,
            scheme.generics.span,
        );
        let parameter = match &scheme.parameters[..] {
            [only] => own.ty(only),
            several => Type::new(Shape::Tuple(several.iter().map(|ty| own.ty(ty)).collect())),
        };
        let result = own.ty(&scheme.result);
        (own, parameter, result)
    }

    /// Brings a quantifier's variables into scope and assumes its constraint.
    pub fn enter_quantifier(
        &mut self,
        quantifier: &Quantifier,
        origin: Origin,
        span: Span,
    ) -> Checked<Generics> {
        let mut generics = Generics::none(span);
        for &(name, kind) in &quantifier.binders {
            let ghost = Ghost {
                name: name.symbol,
                role: GhostRole::Written,
                span: name.span,
            };
            let (parameter, argument) = if kind == Kind::Type {
                let var = self.reasoner.fresh_type_var(name);
                (Parameter::Type(var), Argument::Type(Type::var(var)))
            } else {
                let var = self.reasoner.fresh(
                    if kind == Kind::Bool {
                        Sort::Bool
                    } else {
                        Sort::Int
                    },
                    ghost,
                );
                if kind == Kind::Nat {
                    generics.constraint = generics
                        .constraint
                        .and(&Term::new(Op::Ge, [var.into(), Term::int(0)]));
                }
                (Parameter::Term(var), Argument::Term(var.into()))
            };
            generics.parameters.push(parameter);
            self.scope.type_vars.push((name.symbol, argument));
        }
        self.reasoner
            .assume(generics.constraint.clone(), origin, span);
        if let Some(written) = &quantifier.constraint {
            let constraint = self.resolve_term(written, Sort::Bool)?;
            let is_own = |var| generics.vars().any(|it| it == var);
            let constraint =
                self.reasoner
                    .with_signs_of_exponents(constraint, is_own, written.span);
            self.reasoner
                .assume(constraint.clone(), origin, written.span);
            generics.constraint = generics.constraint.and(&constraint);
            generics.span = written.span;
        }
        Ok(generics)
    }

    pub fn in_order<'a, T>(
        &self,
        first: &'a T,
        last: &'a T,
        span: Span,
    ) -> Checked<(&'a T, &'a T)> {
        self.env.in_order(self.view, first, last, span)
    }

    /// Brings the variables of a checked quantifier back into scope.
    pub fn rebind(&mut self, generics: &Generics) {
        for parameter in &generics.parameters {
            let entry = match *parameter {
                Parameter::Term(var) => (self.reasoner.ghost(var).name, Argument::Term(var.into())),
                Parameter::Type(var) => (var.name, Argument::Type(Type::var(var))),
            };
            self.scope.type_vars.push(entry);
        }
        self.reasoner.assume(
            generics.constraint.clone(),
            Origin::Signature,
            generics.span,
        );
    }

    pub fn resolve_scheme(&mut self, scheme: &term::Scheme) -> Checked<Scheme> {
        let parameters: Vec<_> = scheme.parameters.iter().collect();
        self.resolve_signature(&scheme.quantifier, &parameters, &scheme.result, scheme.span)
    }

    pub fn resolve_signature(
        &mut self,
        quantifier: &Quantifier,
        parameters: &[&TypeExpr],
        result: &TypeExpr,
        span: Span,
    ) -> Checked<Scheme> {
        self.scoped(|this| {
            let generics = this.enter_quantifier(quantifier, Origin::Signature, span)?;
            let mut implicits = 0;
            for (at, parameter) in parameters.iter().enumerate() {
                let TypeExprKind::Named(name, arguments) = &parameter.kind else {
                    continue;
                };
                if arguments.len() != 1 || name.symbol.as_str() != "implicit" {
                    continue;
                }
                if !matches!(arguments[0].kind, TypeExprKind::Var(_)) {
                    return Err(failure!(
                        IllFormedType,
                        parameter.span,
                        "`implicit` takes a single type variable"
                    ));
                }
                if at != implicits {
                    return Err(failure!(
                        IllFormedType,
                        parameter.span,
                        "implicit parameters must come before all others"
                    ));
                }
                implicits += 1;
            }
            let parameters: Vec<Type> = parameters
                .iter()
                .map(|parameter| this.resolve_type(parameter))
                .collect::<Checked<_>>()?;
            // The width of an argument that exists is fit to be an exponent in the result.
            for width in parameters
                .iter()
                .filter_map(Type::length)
                .filter(|_| this.env.dialect.strict_exponentials)
            {
                this.reasoner.assume(
                    Term::binary(Op::Ge, width, &Term::int(0)),
                    Origin::Type,
                    span,
                );
            }
            Ok(Scheme {
                generics,
                parameters,
                implicits,
                result: this.resolve_type(result)?,
                span,
            })
        })
    }

    pub fn resolve_type(&mut self, written: &TypeExpr) -> Checked<Type> {
        match self.resolve(written)? {
            Argument::Type(ty) => Ok(ty),
            Argument::Term(term) => {
                let wrapper = if term.sort() == Sort::Int {
                    "int"
                } else {
                    "bool"
                }
                .to_owned();
                Err(failure!(
                    KindMismatch,
                    written.span,
                    "expected a type, but `{}` is {}",
                    term,
                    kind_of(&term)
                )
                .help(phrase!(
                    "the type of that one value is `{}({})`",
                    wrapper,
                    term
                ))
                .settled())
            }
        }
    }

    pub fn resolve_term(&mut self, written: &TypeExpr, sort: Sort) -> Checked<Term> {
        let wanted = || {
            if sort == Sort::Int {
                "an integer"
            } else {
                "a constraint"
            }
            .to_owned()
        };
        match self.resolve(written)? {
            Argument::Term(term) if term.sort() == sort => Ok(term),
            Argument::Term(term) => Err(failure!(
                KindMismatch,
                written.span,
                "expected {}, but `{}` is {}",
                wanted(),
                term,
                kind_of(&term)
            )),
            Argument::Type(ty) => Err(failure!(
                KindMismatch,
                written.span,
                "expected {}, but `{}` is a type",
                wanted(),
                ty
            )),
        }
        .map_err(Failure::settled)
    }

    pub fn resolve(&mut self, written: &TypeExpr) -> Checked<Argument> {
        self.resolve_unsettled(written).map_err(Failure::settled)
    }

    fn resolve_unsettled(&mut self, written: &TypeExpr) -> Checked<Argument> {
        let span = written.span;
        Ok(match &written.kind {
            TypeExprKind::Int(value) => Argument::Term(Term::Int(value.clone())),
            TypeExprKind::Bool(value) => Argument::Term(Term::Bool(*value)),
            TypeExprKind::Var(symbol) => self.type_variable(Name {
                symbol: *symbol,
                span,
            })?,
            TypeExprKind::Op(op, operands) => {
                Argument::Term(self.resolve_operation(*op, operands, span)?)
            }
            TypeExprKind::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.resolve_type(part))
                    .collect::<Checked<_>>()?;
                Argument::Type(Type::new(Shape::Tuple(parts)))
            }
            TypeExprKind::Set(members) => {
                let operands =
                    std::iter::once(ANY_INT.into()).chain(members.iter().cloned().map(Term::Int));
                Argument::Type(Type::some_int(Term::new(Op::In, operands), Form::General))
            }
            TypeExprKind::Exists(quantifier, body) => {
                Argument::Type(self.resolve_existential(quantifier, body, span)?)
            }
            TypeExprKind::Named(name, arguments) => match built_in_arity(name.symbol.as_str()) {
                Some(_) => Argument::Type(self.resolve_built_in(*name, arguments, span)?),
                None => self.resolve_declared(*name, arguments, span)?,
            },
        })
    }

    fn type_variable(&self, name: Name) -> Checked<Argument> {
        if let Some((_, argument)) = self
            .scope
            .type_vars
            .iter()
            .rev()
            .find(|(symbol, _)| *symbol == name.symbol)
        {
            return Ok(argument.clone());
        }
        let globals = self.env.type_vars.get(&name.symbol).into_iter().flatten();
        match globals.rev().find(|(_, clock)| *clock < self.view.clock) {
            Some((term, _)) => Ok(Argument::Term(term.clone())),
            None => {
                let mut failure = self.env.unknown(name, Space::TypeVariable);
                if let Problem::Unknown { locals, .. } = &mut failure.problem {
                    locals.extend(self.scope.type_vars.iter().map(|(symbol, _)| *symbol));
                }
                Err(failure)
            }
        }
    }

    fn resolve_operation(&mut self, op: Op, operands: &[TypeExpr], span: Span) -> Checked<Term> {
        let arity = match op {
            Op::Neg | Op::Abs | Op::Pow2 | Op::Not => 1,
            Op::Ite => 3,
            Op::In | Op::And | Op::Or => operands.len(),
            _ => 2,
        };
        if operands.len() != arity {
            return Err(failure!(
                KindMismatch,
                span,
                "this operator takes {} operands, not {}",
                arity,
                operands.len()
            ));
        }
        let mut terms: Vec<Term> = Vec::with_capacity(arity);
        for (at, operand) in operands.iter().enumerate() {
            let sort = match (op, at) {
                (Op::Not | Op::And | Op::Or, _) | (Op::Ite, 0) => Some(Sort::Bool),
                (Op::Eq | Op::Ne, 0) | (Op::Ite, 1) => None,
                (Op::Eq | Op::Ne | Op::Ite, _) => Some(terms[at - 1].sort()),
                _ => Some(Sort::Int),
            };
            let point = self.reasoner.point();
            if op == Op::Ite && at > 0 {
                let taken = if at == 1 {
                    terms[0].clone()
                } else {
                    terms[0].negated()
                };
                self.reasoner.assume(
                    taken,
                    if at == 1 {
                        Origin::ThenBranch
                    } else {
                        Origin::ElseBranch
                    },
                    operands[0].span,
                );
            }
            let term = match sort {
                Some(sort) => self.resolve_term(operand, sort),
                None => self.resolve(operand).and_then(|argument| match argument {
                    Argument::Term(term) => Ok(term),
                    Argument::Type(_) => self.resolve_term(operand, Sort::Int),
                }),
            };
            self.reasoner.retract(point);
            terms.push(term?);
        }
        if op == Op::Pow2 {
            if terms[0]
                .as_int()
                .is_some_and(|exponent| *exponent > MAX_EXPONENT.into())
            {
                let limit = MAX_EXPONENT as usize;
                return Err(failure!(
                    LimitExceeded,
                    span,
                    "this exponent is above the limit of {}",
                    limit
                ));
            }
            if self.env.dialect.strict_exponentials {
                self.reasoner.prove_chain(
                    &[(&terms[0], Op::Ge, &Term::int(0))],
                    Purpose::NonNegative,
                    span,
                )?;
            }
        }
        within_limit(Term::new(op, terms), span)
    }

    fn resolve_existential(
        &mut self,
        quantifier: &Quantifier,
        body: &TypeExpr,
        span: Span,
    ) -> Checked<Type> {
        if let Some(inner) = written_existential(body) {
            return Err(failure!(
                IllFormedType,
                inner,
                "an existential type cannot be written inside another"
            )
            .help(phrase!("bind all the variables in the outer one")));
        }
        self.scoped(|this| {
            let generics = this.enter_quantifier(quantifier, Origin::Type, span)?;
            if let Some(var) = generics.type_vars().next() {
                return Err(failure!(
                    KindMismatch,
                    span,
                    "an existential binds integers and booleans, but `{}` is a type",
                    var.name
                ));
            }
            let body = this.resolve_type(body)?;
            let vars: Vec<_> = generics.vars().collect();
            Ok(Type::exists(vars, generics.constraint, Form::General, body))
        })
    }

    fn resolve_built_in(
        &mut self,
        name: Name,
        arguments: &[TypeExpr],
        span: Span,
    ) -> Checked<Type> {
        let text = name.symbol.as_str();
        let int = |this: &mut Self, written| this.resolve_term(written, Sort::Int);
        Ok(match (text, arguments) {
            ("unit", []) => Type::unit(),
            ("bit", []) => self.env.bit(),
            ("bool", []) => Type::any_bool(),
            ("int", []) => Type::any_int(),
            ("nat", []) => Type::nat(),
            ("real", []) => Type::atom(Con::Real),
            ("string", []) => Type::string(),
            ("string_literal", []) => Type::indexed(Con::String, Term::TRUE),
            ("int" | "atom" | "implicit", [value]) => Type::indexed(Con::Int, int(self, value)?),
            ("itself", [value]) => Type::indexed(Con::Named(name.symbol), int(self, value)?),
            ("bool" | "atom_bool", [value]) => {
                Type::indexed(Con::Bool, self.resolve_term(value, Sort::Bool)?)
            }
            ("range", [low, high]) => Type::range(int(self, low)?, int(self, high)?),
            ("bitvector", [width]) => {
                let width = int(self, width)?;
                if self.env.dialect.strict_bitvector {
                    self.reasoner.prove_chain(
                        &[(&width, Op::Ge, &Term::int(0))],
                        Purpose::NonNegative,
                        span,
                    )?;
                }
                Type::indexed(Con::Bits, width)
            }
            ("vector", [length, element]) => {
                Type::vector(int(self, length)?, self.resolve_type(element)?)
            }
            ("list", [element]) => Type::container(Con::List, self.resolve_type(element)?),
            ("register", [element]) => Type::container(Con::Register, self.resolve_type(element)?),
            (_, []) if text.starts_with("float") => Type::atom(Con::Named(name.symbol)),
            _ => {
                return Err(wrong_arity(
                    name,
                    built_in_arity(text).unwrap_or(0),
                    arguments.len(),
                    span,
                ));
            }
        })
    }

    fn resolve_declared(
        &mut self,
        name: Name,
        arguments: &[TypeExpr],
        span: Span,
    ) -> Checked<Argument> {
        let definition = match self.env.type_def(name, self.view) {
            Ok(definition) => definition,
            Err(failure) => match self.env.tolerated_enum(name, self.view) {
                Some(definition) => {
                    self.notes.warn(failure);
                    definition
                }
                None => return Err(self.scope.with_locals(failure)),
            },
        };
        let generics = &definition.generics;
        if arguments.len() != generics.parameters.len() {
            return Err(wrong_arity(
                name,
                generics.parameters.len(),
                arguments.len(),
                span,
            ));
        }
        let mut instance = Substitution::default();
        for (parameter, argument) in generics.parameters.iter().zip(arguments) {
            match *parameter {
                Parameter::Term(var) => instance
                    .terms
                    .push((var, self.resolve_term(argument, var.sort())?)),
                Parameter::Type(var) => instance.types.push((var, self.resolve_type(argument)?)),
            }
        }
        let ty = match &definition.kind {
            TypeKind::Abstract(var) => return Ok(Argument::Term((*var).into())),
            TypeKind::Synonym(Argument::Term(term)) => {
                return within_limit(instance.term(term), span).map(Argument::Term);
            }
            TypeKind::Synonym(Argument::Type(ty)) if arguments.is_empty() => {
                let mut ty = ty.clone();
                ty.alias = Some(name.symbol);
                ty
            }
            TypeKind::Synonym(Argument::Type(ty)) => instance.ty(ty),
            _ => {
                let index: Index = instance
                    .terms
                    .iter()
                    .map(|(_, term)| term.clone())
                    .collect();
                let types = instance.types.iter().map(|(_, ty)| ty.clone()).collect();
                Type::new(Shape::Con(Con::Named(name.symbol), types, index))
            }
        };
        require_small(&ty, span)?;
        self.reasoner
            .prove_instance(
                &generics.constraint,
                &instance,
                Purpose::TypeConstraint(name.symbol),
                span,
            )
            .map_err(|failure| failure.also(generics.span, phrase!("required by `{}`", name)))?;
        Ok(Argument::Type(ty))
    }
}

fn built_in_arity(name: &str) -> Option<usize> {
    match name {
        "unit" | "bit" | "bool" | "int" | "nat" | "real" | "string" | "string_literal" => Some(0),
        "float16" | "float32" | "float64" | "float128" | "float_rounding_mode" => Some(0),
        "atom" | "implicit" | "itself" | "atom_bool" | "bitvector" | "list" | "register" => Some(1),
        "range" | "vector" => Some(2),
        _ => None,
    }
}

fn kind_of(term: &Term) -> String {
    if term.sort() == Sort::Int {
        "an integer"
    } else {
        "a constraint"
    }
    .to_owned()
}

fn written_existential(written: &TypeExpr) -> Option<Span> {
    match &written.kind {
        TypeExprKind::Exists(..) | TypeExprKind::Set(_) => Some(written.span),
        TypeExprKind::Named(_, parts) | TypeExprKind::Tuple(parts) => {
            parts.iter().find_map(written_existential)
        }
        _ => None,
    }
}

fn wrong_arity(name: Name, wanted: usize, given: usize, span: Span) -> Failure {
    failure!(
        KindMismatch,
        span,
        "the type `{}` takes {} argument(s), but has {} here",
        name,
        wanted,
        given
    )
}

/// Shared parts count each time that they occur, since that is what walking the type costs.
pub(super) fn require_small(ty: &Type, span: Span) -> Checked<()> {
    let mut size = 0;
    let is_large = ty.any(&mut |_| {
        size += 1;
        size > MAX_TYPE_SIZE
    });
    if is_large {
        Err(too_large(span).settled())
    } else {
        Ok(())
    }
}

fn within_limit(term: Term, span: Span) -> Checked<Term> {
    if term.size() > MAX_TYPE_SIZE {
        Err(too_large(span))
    } else {
        Ok(term)
    }
}
