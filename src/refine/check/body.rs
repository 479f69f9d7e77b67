//! Checking one body against the environment as it stood at its place.

use super::Context;
use super::coverage::Owner;
use super::expr::expected_because;
use crate::base::Shape;
use crate::logic::Term;
use crate::refine::env::{Argument, Body, Env, Parameter, Scheme, Work};
use crate::refine::failure::{Checked, Failure, Problem, Report, failure, phrase};
use crate::refine::term::{Arm, Function};
use crate::refine::ty::{Substitution, Type};
use crate::solve::{Origin, Prover, Purpose, Solver};

/// What to find out beside the errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Keep {
    pub warnings: bool,
    /// The typed core.
    pub typing: bool,
    /// Which matches may fail, as findings. It takes the place of warnings about them.
    pub partial_matches: bool,
}

/// One thread's checker.
pub struct Checker<'e> {
    pub(super) env: &'e Env<'e>,
    pub(super) prover: Prover<'e>,
}

impl<'e> Checker<'e> {
    pub fn new(env: &'e Env<'e>, solver: &'e Solver) -> Self {
        Self {
            env,
            prover: Prover::new(solver),
        }
    }

    pub fn check_body(&mut self, body: &Body<'_>, keep: Keep) -> Report {
        let _span = tracing::debug_span!("body", name = %body.name).entered();
        let mut context = Context::new(self.env, &mut self.prover, body.view, body.name, body.span);
        context.keep = keep;
        context.keep.warnings &= !body.marks.generated;
        let outcome = context.check_work(body);
        context.finish(outcome.err())
    }
}

impl Context<'_, '_> {
    pub(super) fn check_work(&mut self, body: &Body<'_>) -> Checked<()> {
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
                self.check_measure(measure, &parameter)
            }
            Work::Let(pattern, value) => self.bind_let(pattern, value),
            Work::Initial(ty, value) => self.check(value, ty),
        }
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
        self.generics = own;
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
            .try_for_each(|measure| self.check_measure(measure, &parameter))?;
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
        let parameter = self.open(parameter, scheme.span);
        let outcome = self.check_arms(clauses, &parameter, result);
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

    fn check_measure(&mut self, measure: &Arm, parameter: &Type) -> Checked<()> {
        self.check_arms(
            std::slice::from_ref(measure),
            parameter,
            &self.common.int.clone(),
        )
    }
}
