//! Proving a `$property` function: it returns true, with no fault, whatever its inputs.

use super::abstraction::{Precision, Workshop};
use super::counterexample;
use super::goal::Goal;
use super::outcome::{Proof, Verdict};
use super::search::{Claim, Findings, Search};
use super::summaries::Summaries;
use super::watch::Watch;
use crate::base::Con;
use crate::refine::env::{FunctionId, TypeKind};
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use crate::verify::budget::{Budget, Limits};
use crate::verify::execute::{Executor, Host, Maker, Mode, Options, Path, Run, Scope};
use crate::verify::inquiry::Setting;
use crate::verify::show::summarise;
use crate::verify::specification::Specification;
use crate::verify::specification::written::{Premise, only_clause, parameter_names, premise_of};
use crate::verify::symbolic::{
    Constant, FALSE, Id, Inputs, Key, Origin, Part, TRUE, Typing, Value,
};
use std::rc::Rc;
use std::time::Duration;

/// How long the inputs of one counterexample may be tried for whether they matter.
const TIDYING_LIMIT: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug)]
pub struct Property {
    function: FunctionId,
    /// With `/` and the constructor, if it has one.
    pub name: Name,
    /// The number of the constructor or member that its first argument has.
    constructor: Option<usize>,
}

struct PropertyClaim<'e> {
    property: Property,
    spec: &'e Specification<'e>,
    parameters: Vec<Symbol>,
    premise: Option<Premise>,
    /// The assumptions that it is to hold without.
    ignored: Vec<Span>,
}

impl Property {
    /// In the order of their declaration.
    pub fn all(spec: &Specification<'_>) -> Vec<Property> {
        let property = |function| {
            let signature = spec.env.signature(function);
            signature.is_property.then_some(Property {
                function,
                name: signature.name,
                constructor: None,
            })
        };
        spec.env.function_ids().filter_map(property).collect()
    }

    /// One for each constructor or member that its first argument may have, or else itself.
    pub fn split(self, spec: &Specification<'_>) -> Vec<Property> {
        let parameters = &spec.env.signature(self.function).scheme.parameters;
        let constructors = spec.constructors(&parameters[0]);
        let part = |(number, constructor)| Property {
            name: Name::new(&format!("{}/{constructor}", self.name), self.name.span),
            constructor: Some(number),
            ..self
        };
        if constructors.is_empty() {
            return vec![self];
        }
        constructors.into_iter().enumerate().map(part).collect()
    }

    /// With `finds_needed`, a proof is tried again without each of its assumptions.
    pub fn prove<'e>(
        self,
        setting: Setting<'e>,
        summaries: &'e Summaries,
        limits: &Limits,
        finds_needed: bool,
    ) -> Proof {
        let _span = tracing::info_span!("property", name = %self.name).entered();
        let (spec, budget) = (setting.spec, limits.budget());
        if let Some(flaw) = self.flaw(spec) {
            let error = Diagnostic::error(
                Code::BadDefinition,
                self.name.span,
                format!("the property `{}` {flaw}", self.name),
            );
            return Proof {
                diagnostics: vec![(error, None)],
                ..Proof::new(self.name, Verdict::Undecided)
            };
        }
        let parameters = spec.env.signature(self.function).scheme.parameters.iter();
        let is_union = |name: &Symbol| matches!(spec.kind_of(*name), Some(TypeKind::Union(cases)) if cases.len() > 2);
        let unions = parameters
            .take(1)
            .filter_map(|it| it.name())
            .filter(is_union)
            .collect();
        let workshop = Workshop::new(setting, summaries, limits, (unions, Vec::new()));
        let mut claim = PropertyClaim {
            property: self,
            spec,
            parameters: parameter_names(spec.env, self.function),
            premise: only_clause(spec.env, self.function).and_then(|it| premise_of(&it.body)),
            ignored: Vec::new(),
        };
        let mut precision = Precision::default();
        let findings = Search::run(&claim, &workshop, &mut precision, budget.clone());
        let mut proof = claim.conclude(findings, &workshop, &budget);
        if finds_needed && proof.verdict == Verdict::Proved {
            let mut is_needed = |place: &Span| {
                claim.ignored.push(*place);
                let findings =
                    Search::run(&claim, &workshop, &mut precision.clone(), budget.clone());
                let is_needed = !findings.failures.is_empty() || !findings.doubts.is_empty();
                claim
                    .ignored
                    .truncate(claim.ignored.len() - usize::from(is_needed));
                is_needed
            };
            proof.needed = Some(
                proof
                    .trusted
                    .assumptions
                    .iter()
                    .copied()
                    .filter(|it| is_needed(it))
                    .collect(),
            );
        }
        Proof {
            spent: budget.spent(),
            ..proof
        }
    }

    fn flaw(&self, spec: &Specification<'_>) -> Option<&'static str> {
        match spec.env.signature(self.function).scheme.result.con() {
            _ if spec.clauses(self.function).is_none_or(|it| it.is_empty()) => {
                Some("has no definition")
            }
            Some(Con::Bool | Con::Unit) => None,
            _ => Some("must return `bool` or `unit`"),
        }
    }
}

impl<'e> PropertyClaim<'e> {
    fn conclude(&self, findings: Findings<'e>, workshop: &Workshop<'e>, budget: &Budget) -> Proof {
        let name = self.property.name;
        let mut proof = Proof {
            used_prover: findings.used_prover,
            trusted: findings.trusted,
            ..Proof::new(name, Verdict::Proved)
        };
        for (goal, failure) in &findings.failures {
            let shown = counterexample::inputs_that_matter(
                self,
                workshop,
                goal,
                failure,
                &budget.at_least(TIDYING_LIMIT).part(TIDYING_LIMIT),
            );
            let inputs = counterexample::describe(&shown, failure);
            let (summary, rest) = summarise(&inputs);
            let verb = counterexample::words(&failure.replay).map_or("returns false", |it| it.0);
            let error = Diagnostic::error(
                Code::RefutedProperty,
                name.span,
                format!("`{name}` {verb}{summary}"),
            );
            let (mut error, place) = counterexample::place(
                rest.iter()
                    .fold(error, |error, it| error.note(format!("with {it}"))),
                &failure.replay,
            );
            error.notes.extend(
                failure
                    .query
                    .iter()
                    .map(|it| format!("the query is in {it}")),
            );
            proof.diagnostics.push((error, place));
        }
        proof.diagnostics.sort_by_key(|it| (it.1.is_none(), it.1));
        // A cut-off says more than the limit that the search for a way round it ran into.
        let doubt = findings.doubts.values().min_by_key(|it| it.limit.is_some());
        if let Some((first, place)) = proof.diagnostics.first_mut() {
            first.notes.extend(
                doubt
                    .filter(|_| place.is_some())
                    .map(|it| format!("more may fail, but {}", it.reason)),
            );
            proof.verdict = Verdict::Refuted;
        } else if let Some(doubt) = doubt {
            proof.diagnostics.push((
                doubt.diagnostic(name, format!("`{name}` is undecided")),
                None,
            ));
            (proof.verdict, proof.limit) = (
                Verdict::Undecided,
                findings.doubts.values().find_map(|it| it.limit),
            );
        } else if !findings.possible.contains(&Goal::Reached) {
            let message =
                format!("the precondition of `{name}` cannot be met, so it holds of nothing");
            let mut warning = Diagnostic::warning(Code::VacuousProperty, name.span, message);
            if let Some(premise) = &self.premise {
                warning = warning.also(premise.condition, "no inputs get past this condition");
            }
            proof.diagnostics.push((warning, None));
            proof.is_vacuous = true;
        }
        proof
    }
}

impl<'e> Claim<'e> for PropertyClaim<'e> {
    fn name(&self) -> Name {
        self.property.name
    }

    fn fixed(&self) -> Inputs {
        let tag = |it: usize| {
            (
                Key::from(Origin::Argument(0, self.parameters[0])).with(Part::Tag),
                Constant::Int(it.into()),
            )
        };
        self.property.constructor.map(tag).into_iter().collect()
    }

    fn executor(
        &self,
        path: Path<'e>,
        inner: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Executor<'e> {
        let watch = Watch {
            inner,
            premise: self.premise,
            ignored: self.ignored.clone(),
        };
        Executor::new(
            self.spec,
            path,
            Rc::new(watch),
            Options {
                is_observed: self.premise.is_some(),
                ..options
            },
        )
    }

    fn run(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>> {
        let (function, mut is_met) = (self.property.function, TRUE);
        let (scheme, clauses) = (
            &self.spec.env.signature(function).scheme,
            self.spec.clauses(function).unwrap_or_default(),
        );
        let (ends, result) = executor.attempt(|executor| {
            executor.path.world = Some(Id::Bool(self.premise.is_none()));
            let arguments = Maker::arguments(
                Scope::new(executor),
                scheme,
                &self.parameters,
                Typing::Declared,
            )?;
            let result = executor.invoke(function, clauses, &arguments, Mode::Total)?;
            is_met = executor.path.world.unwrap_or(TRUE);
            Ok(result)
        })?;
        let terms = &mut executor.path.terms;
        let reached = (Goal::Reached, terms.and(ends, is_met));
        Ok(match result {
            Value::Bool(holds) => vec![reached, (Goal::False, terms.and_not(ends, holds))],
            Value::Unit => vec![reached],
            _ => vec![reached, (Goal::False, terms.and_not(ends, FALSE))],
        })
    }
}
