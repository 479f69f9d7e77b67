//! Inferring one body against the environment as it stood at its place.

use super::Inference;
use super::coverage::{Coverage, Owner};
use super::expr::expected_because;
use crate::base::Shape;
use crate::logic::Term;
use crate::refine::env::{Body, Scheme, Work};
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::lowered::{ClauseSource, Operation};
use crate::refine::term::{Arm, Expr, Function, Pattern, PatternKind};
use crate::refine::ty::Type;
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
                Coverage::new(self).cover_arms(
                    &function.clauses,
                    &parameter,
                    body.marks.complete,
                    owner,
                );
                Ok(())
            }
            Work::Clause(id, clause) => {
                let scheme = &env.signature(*id).scheme;
                let (parameter, result) = self.enter_scheme(scheme);
                self.check_clauses(std::slice::from_ref(clause), &parameter, &result, scheme)?;
                Coverage::new(self).cover_scattered(*id, body, &parameter);
                Ok(())
            }
            Work::Implementation(setting, clause) => {
                self.resolver().rebind(&setting.parameters);
                self.scope.functions.clone_from(&setting.required);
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
            Work::Implied(implied) => self.check_implied(implied, body.span),
        }
    }

    /// Binds a top-level `let`. Gives a tuple of its variables and its whole value, and a type for
    /// that which holds all that has been learned. An annotated value is skipped unless `is_whole`.
    pub(super) fn bind_global(
        &mut self,
        pattern: &Pattern,
        value: &Expr,
        is_whole: bool,
    ) -> Checked<(ExprId, Packed)> {
        let (mark, span) = (self.mark(), pattern.span);
        let ((whole, bound), id) = match &pattern.kind {
            PatternKind::Ascribe(inner, written) if !is_whole => {
                let ty = self.resolver().resolve_type(written)?;
                (self.bind_pattern(inner, &ty)?, self.tree.unreachable(span))
            }
            _ => self.bind_let(pattern, value)?,
        };
        let last = Level(self.scope.locals().len() as u32);
        let bound = typed::Pattern::new(typed::PatternKind::As(Box::new(bound), last), span);
        let types = self
            .scope
            .locals()
            .iter()
            .map(|it| it.ty.clone())
            .chain([whole]);
        let ty = Type::new(Shape::Tuple(types.collect()));
        let parts = (0..=last.0).map(|it| self.tree.add(ExprKind::Local(Level(it)), span));
        let parts: Vec<ExprId> = parts.collect();
        let tuple = self.tree.apply(Operation::Tuple, parts, span);
        let block = ExprKind::Block(vec![typed::Statement::Let(bound, id)], Some(tuple));
        Ok((
            self.tree.add(block, span),
            self.reasoner.pack_all(&ty, mark.point),
        ))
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

    /// Gives the parameters, as one type, and the result.
    pub(super) fn enter_scheme(&mut self, scheme: &Scheme) -> (Type, Type) {
        let (generics, parameter, result) = self.resolver().enter_scheme(scheme);
        for term in &self.trial.precondition {
            self.reasoner
                .assume(term.clone(), Origin::Signature, scheme.span);
        }
        self.tree.generics = generics;
        (parameter, result)
    }

    /// Gives the type of the parameters.
    fn check_function(&mut self, scheme: &Scheme, function: &Function) -> Checked<Type> {
        let (parameter, result) = self.enter_scheme(scheme);
        if let Some(written) = &function.result {
            let annotation = self.resolver().resolve_type(written)?;
            if self
                .reasoner
                .same_type(&annotation, &result, written.span)
                .is_err()
            {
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
            && self
                .reasoner
                .holds(&Term::FALSE, Purpose::Contradiction, scheme.span)
        {
            return Err(Failure::new(scheme.span, Problem::Broken));
        }
        self.result = Some((result.clone(), scheme.span));
        let mark = self.mark();
        let outcome = clauses.iter().try_for_each(|clause| {
            let outcome = self.scoped(|this| this.check_clause(clause, parameter, result, scheme));
            self.recover(outcome)
        });
        self.notes
            .amend_errors_since(mark.notes, |failure| match &failure.problem {
                Problem::Mismatch { .. }
                    if clauses.iter().any(|clause| {
                        clause.pattern.span.to(failure.span) == clause.pattern.span
                    }) =>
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
                let (parts, ghosts) = parts
                    .iter()
                    .map(|it| self.reasoner.open_to(it, scheme.span))
                    .unzip();
                (Type::new(Shape::Tuple(parts)), ghosts)
            }
            _ => {
                let (only, ghosts) = self.reasoner.open_to(parameter, scheme.span);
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
        guard: None,
        result,
    }
}
