//! Inferring one body against the environment as it stood at its place.

use super::Inference;
use super::coverage::Owner;
use super::expr::expected_because;
use crate::base::Shape;
use crate::logic::Term;
use crate::refine::env::{Argument, Body, Parameter, Scheme, Work};
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::lowered::{ClauseSource, Operation};
use crate::refine::term::{Arm, Expr, Function, Pattern, PatternKind};
use crate::refine::ty::{Substitution, Type};
use crate::refine::typed::{self, ExprId, ExprKind, Level, Packed};
use crate::solve::{Origin, Purpose};
use crate::source::Span;

impl Inference<'_, '_> {
    /// Adds the clauses of `body` to the tree.
    pub fn check_work(&mut self, body: &Body<'_>) -> Checked<()> {
        let env = self.env;
        match &body.work {
            Work::Function(id, function) => {
                let parameter = self.check_function(&env.signature(*id).scheme, function)?;
                let owner = (Owner::Function(body.name), function.name.span);
                self.cover_arms(&function.clauses, &parameter, body.marks.complete, owner);
                Ok(())
            }
            Work::Clause(id, clause) => {
                let scheme = &env.signature(*id).scheme;
                let (parameter, result) = self.enter_scheme(scheme);
                self.check_clauses(std::slice::from_ref(clause), &parameter, &result, scheme)?;
                self.cover_scattered(*id, body, &parameter);
                Ok(())
            }
            Work::Implementation(setting, clause) => {
                self.rebind(&setting.parameters);
                self.local_functions.clone_from(&setting.required);
                let (parameter, result) = self.enter_scheme(&setting.scheme);
                self.check_clauses(
                    std::slice::from_ref(clause),
                    &parameter,
                    &result,
                    &setting.scheme,
                )
            }
            Work::Mapping(id, clauses) => {
                let (left, right) = self.enter_scheme(&env.signature(*id).scheme);
                clauses.iter().try_for_each(|clause| {
                    let outcome =
                        self.scoped(|this| this.check_mapping_clause(clause, &left, &right));
                    self.recover(outcome)
                })
            }
            Work::Measure(id, measure) => {
                let (parameter, _) = self.enter_scheme(&env.signature(*id).scheme);
                let arm = self.check_measure(measure, &parameter)?;
                self.add_measure(arm, measure, &env.signature(*id).scheme);
                Ok(())
            }
            Work::Let(pattern, value, promised) => {
                let (tuple, own) = self.bind_global(pattern, value, true)?;
                let ty = promised.clone();
                let id = self.tree.pack(tuple, Packed { ty, ..own });
                self.add_value(id, body.span);
                Ok(())
            }
            Work::Initial(ty, value) => {
                let id = self.check(value, ty)?;
                self.add_value(id, body.span);
                Ok(())
            }
        }
    }

    /// Binds a top-level `let`. Gives a tuple of its variables and its whole value, and a type for
    /// that which holds all that has been learned. An annotated value is skipped unless `is_whole`.
    pub fn bind_global(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
        is_whole: bool,
    ) -> Checked<(ExprId, Packed)> {
        let (mark, span) = (self.mark(), pattern.span);
        let ((whole, bound), id) = match &pattern.kind {
            PatternKind::Ascribe(inner, written) if !is_whole => {
                let ty = self.resolve_type(written)?;
                (self.bind_pattern(inner, &ty)?, self.tree.unreachable(span))
            }
            _ => self.bind_let(pattern, value)?,
        };
        let last = Level(self.locals.len() as u32);
        let bound = typed::Pattern::new(typed::PatternKind::As(Box::new(bound), last), span);
        let types = self.locals.iter().map(|it| it.ty.clone()).chain([whole]);
        let ty = Type::new(Shape::Tuple(types.collect()));
        let parts = (0..=last.0).map(|it| self.tree.add(ExprKind::Local(Level(it)), span));
        let parts: Vec<ExprId> = parts.collect();
        let tuple = self.tree.apply(Operation::Tuple, parts, span);
        let block = ExprKind::Block(vec![typed::Statement::Let(bound, id)], Some(tuple));
        Ok((self.tree.add(block, span), self.pack_all(&ty, mark)))
    }

    /// Adds the one clause of a body that has no parameters.
    fn add_value(&mut self, body: ExprId, span: Span) {
        let arm = typed::Arm {
            pattern: typed::Pattern::new(typed::PatternKind::Wild, span),
            guard: None,
            body,
        };
        self.tree.clauses.push(typed::Clause {
            parameters: Vec::new(),
            arm,
            source: one_way(span, span, span),
        });
    }

    fn add_measure(&mut self, arm: typed::Arm, measure: &Arm, scheme: &Scheme) {
        self.tree.clauses.push(typed::Clause {
            parameters: vec![0..0; scheme.parameters.len()],
            arm,
            source: source_of(measure),
        });
    }

    /// Makes a ghost for each quantified variable and assumes the precondition. Gives the
    /// parameters, as one type, and the result.
    pub fn enter_scheme(&mut self, scheme: &Scheme) -> (Type, Type) {
        let mut own = Substitution::default();
        for parameter in &scheme.generics.parameters {
            let entry = match *parameter {
                Parameter::Term(var) => {
                    let ghost = *self.ghost(var);
                    let fresh = self.fresh(var.sort(), ghost);
                    own.terms.push((var, fresh.into()));
                    (ghost.name, Argument::Term(fresh.into()))
                }
                Parameter::Type(var) => {
                    let fresh = Type::var(self.fresh_type_var(crate::source::Name {
                        symbol: var.name,
                        span: scheme.span,
                    }));
                    own.types.push((var, fresh.clone()));
                    (var.name, Argument::Type(fresh))
                }
            };
            self.type_vars.push(entry);
        }
        self.assume(
            own.term(&scheme.generics.constraint),
            Origin::Signature,
            scheme.generics.span,
        );
        let parameter = match &scheme.parameters[..] {
            [only] => own.ty(only),
            several => Type::new(Shape::Tuple(several.iter().map(|ty| own.ty(ty)).collect())),
        };
        let result = own.ty(&scheme.result);
        self.trial
            .precondition
            .clone()
            .into_iter()
            .for_each(|term| self.assume(term, Origin::Signature, scheme.span));
        self.tree.generics = own;
        (parameter, result)
    }

    /// Gives the type of the parameters.
    fn check_function(&mut self, scheme: &Scheme, function: &Function) -> Checked<Type> {
        let (parameter, result) = self.enter_scheme(scheme);
        if let Some(written) = &function.result {
            let annotation = self.resolve_type(written)?;
            if self.same_type(&annotation, &result, written.span).is_err() {
                return Err(failure!(
                    TypeMismatch,
                    written.span,
                    "this function says that it gives `{}`, but its `val` says `{}`",
                    annotation,
                    result
                )
                .also(scheme.span, phrase!("the `val` is here")));
            }
        }
        function
            .measure
            .iter()
            .try_for_each(|measure| self.check_measure(measure, &parameter).map(drop))?;
        self.check_clauses(&function.clauses, &parameter, &result, scheme)?;
        Ok(parameter)
    }

    fn check_clauses(
        &mut self,
        clauses: &[Arm],
        parameter: &Type,
        result: &Type,
        scheme: &Scheme,
    ) -> Checked<()> {
        if !self.trial.precondition.is_empty()
            && self.holds(&Term::FALSE, Purpose::Contradiction, scheme.span)
        {
            return Err(Failure::new(scheme.span, Problem::Broken));
        }
        self.result = Some((result.clone(), scheme.span));
        let mark = self.mark();
        let outcome = clauses.iter().try_for_each(|clause| {
            let outcome = self.scoped(|this| this.check_clause(clause, parameter, result, scheme));
            self.recover(outcome)
        });
        self.amend_errors_since(mark, |failure| match &failure.problem {
            Problem::Mismatch { .. }
                if clauses
                    .iter()
                    .any(|clause| clause.pattern.span.to(failure.span) == clause.pattern.span) =>
            {
                failure.also(scheme.span, phrase!("the parameters are declared here"))
            }
            _ => expected_because(failure, scheme.span, result),
        });
        outcome
    }

    fn check_clause(
        &mut self,
        clause: &Arm,
        parameter: &Type,
        result: &Type,
        scheme: &Scheme,
    ) -> Checked<()> {
        let (parameter, parameters) = match parameter.shape() {
            Shape::Tuple(parts) if scheme.parameters.len() > 1 => {
                let (parts, ghosts) = parts.iter().map(|it| self.open_to(it, scheme.span)).unzip();
                (Type::new(Shape::Tuple(parts)), ghosts)
            }
            _ => {
                let (only, ghosts) = self.open_to(parameter, scheme.span);
                (only, vec![ghosts])
            }
        };
        let arm = self.check_arm(clause, &parameter, result)?;
        self.tree.clauses.push(typed::Clause {
            parameters,
            arm,
            source: source_of(clause),
        });
        Ok(())
    }

    fn check_measure(&mut self, measure: &Arm, parameter: &Type) -> Checked<typed::Arm> {
        self.scoped(|this| this.check_arm(measure, parameter, &Type::any_int()))
    }
}

fn source_of(clause: &Arm) -> ClauseSource {
    one_way(clause.pattern.span, clause.pattern.span, clause.body.span)
}

pub(super) fn one_way(whole: Span, pattern: Span, result: Span) -> ClauseSource {
    ClauseSource {
        is_forwards: true,
        is_two_way: false,
        whole,
        pattern,
        result,
    }
}
