//! Proving a property of all states: it gives `true`, with no fault, whatever its inputs.

use super::abstraction::{Precision, Workshop};
use super::counterexample;
use super::goal::Goal;
use super::harness::Harness;
use super::outcome::{Proof, Verdict};
use super::property::{Focus, Property, Role};
use super::scenario::{Aim, Scenario, Start};
use super::search::{Findings, Search};
use super::summaries::Summaries;
use crate::base::Con;
use crate::source::{Code, Diagnostic, Span};
use crate::verify::budget::{Budget, Limits};
use crate::verify::inquiry::{Doubt, Setting};
use crate::verify::show::summarise;
use crate::verify::specification::Specification;

/// What all results of one command share.
#[derive(Clone, Copy)]
pub struct Verifier<'e> {
    pub setting: Setting<'e>,
    pub summaries: &'e Summaries,
    pub harness: &'e Harness,
}

impl<'e> Verifier<'e> {
    pub(super) fn scenario<'a>(
        &self,
        property: Property,
        start: Start<'a>,
        aim: Aim<'a>,
    ) -> Scenario<'a, 'e> {
        Scenario::new(self.setting.spec, self.harness, property, start, aim)
    }

    /// With `finds_needed`, a proof is tried again without each of its assumptions.
    pub fn prove(&self, property: Property, limits: &Limits, finds_needed: bool) -> Proof {
        let _span = tracing::info_span!("property", name = %property.name).entered();
        if let Some(proof) = refusal(property, self.setting.spec) {
            return proof;
        }
        let (mut scenario, budget) = (
            self.scenario(property, Start::Anywhere, Aim::NoFault),
            limits.budget(),
        );
        let (workshop, mut precision) = (
            scenario.workshop(self.setting, self.summaries, limits),
            Precision::default(),
        );
        let findings = Search::run(&scenario, &workshop, &mut precision, budget.clone());
        let mut proof = conclude(
            &scenario,
            &findings,
            refutations(&scenario, &findings, &workshop, &budget),
            self.setting.spec,
        );
        if finds_needed && proof.verdict == Verdict::Proved {
            let mut is_needed = |place: &Span| {
                scenario.ignored.push(*place);
                let findings =
                    Search::run(&scenario, &workshop, &mut precision.clone(), budget.clone());
                let is_needed = !findings.failures.is_empty() || !findings.doubts.is_empty();
                scenario
                    .ignored
                    .truncate(scenario.ignored.len() - usize::from(is_needed));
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
}

/// The result of something that cannot be a property.
pub fn refusal(property: Property, spec: &Specification<'_>) -> Option<Proof> {
    let flaw = match spec.env.signature(property.function).scheme.result.con() {
        _ if property.role != Role::Property => return None,
        _ if spec
            .clauses(property.function)
            .is_none_or(|it| it.is_empty()) =>
        {
            "has no definition"
        }
        Some(Con::Bool | Con::Unit) => return None,
        _ => "must return `bool` or `unit`",
    };
    let error = Diagnostic::error(
        Code::BadDefinition,
        property.name.span,
        format!("the property `{}` {flaw}", property.name),
    );
    Some(Proof {
        diagnostics: vec![(error, None)],
        ..Proof::new(property.name, Verdict::Undecided)
    })
}

fn refutations<'e>(
    scenario: &Scenario<'_, 'e>,
    findings: &Findings<'e>,
    workshop: &Workshop<'e>,
    budget: &Budget,
) -> Vec<(Diagnostic, Option<Span>)> {
    let (name, mut all) = (scenario.property.name, Vec::new());
    for (goal, failure) in &findings.failures {
        let shown = counterexample::inputs_that_matter(scenario, workshop, goal, failure, budget);
        let inputs = counterexample::describe(&shown, failure);
        let (summary, rest) = summarise(&inputs);
        let message = format!(
            "`{name}` {}{summary}",
            counterexample::verb(&failure.replay)
        );
        let error = rest.iter().fold(
            Diagnostic::error(Code::RefutedProperty, name.span, message),
            |error, it| error.note(format!("with {it}")),
        );
        all.push(counterexample::place(error, failure));
    }
    all
}

/// The result of a search, given a diagnostic for each of its failures.
pub fn conclude(
    scenario: &Scenario<'_, '_>,
    findings: &Findings<'_>,
    diagnostics: Vec<(Diagnostic, Option<Span>)>,
    spec: &Specification<'_>,
) -> Proof {
    let Property {
        name, focus, role, ..
    } = scenario.property;
    let mut proof = Proof {
        used_prover: findings.used_prover,
        trusted: findings.trusted.clone(),
        diagnostics,
        ..Proof::new(name, Verdict::Proved)
    };
    proof.diagnostics.sort_by_key(|it| (it.1.is_none(), it.1));
    // A cut-off says more than the limit that the search for a way round it ran into.
    let doubt = findings.doubts.values().min_by_key(|it| it.limit.is_some());
    proof.is_complete = doubt.is_none();
    if let Some((first, place)) = proof.diagnostics.first_mut() {
        first.notes.extend(
            doubt
                .filter(|_| place.is_some())
                .map(|it| format!("more may fail, but {}", it.reason)),
        );
        proof.verdict = Verdict::Refuted;
    } else if let Some(doubt) = doubt {
        proof
            .diagnostics
            .push(undecided(scenario.property, doubt, spec));
        (proof.verdict, proof.limit) = (
            Verdict::Undecided,
            findings.doubts.values().find_map(|it| it.limit),
        );
    } else if !findings.possible.contains(&Goal::Reached) && focus != Focus::Outside {
        if focus != Focus::Whole {
            return Proof::new(name, Verdict::Unreached);
        }
        let message = match role {
            Role::Property => {
                format!("the precondition of `{name}` cannot be met, so it holds of nothing")
            }
            Role::Reset | Role::Step => {
                format!("no run meets the assumptions and gets to the end of `{name}`")
            }
        };
        let mut warning = Diagnostic::warning(Code::VacuousProperty, name.span, message);
        if let Some(premise) = &scenario.premise {
            warning = warning.also(premise.condition, "no inputs get past this condition");
        }
        proof.diagnostics.push((warning, None));
        proof.is_vacuous = true;
    }
    proof
}

/// An external function may block many instructions, which then share its declaration as their place.
pub fn undecided(
    property: Property,
    doubt: &Doubt,
    spec: &Specification<'_>,
) -> (Diagnostic, Option<Span>) {
    let mut warning = doubt.diagnostic(property.name, format!("`{}` is undecided", property.name));
    let external = doubt
        .external
        .filter(|_| property.focus != Focus::Whole || property.role != Role::Property);
    let Some(signature) = external
        .and_then(|it| spec.env.functions.get(&it))
        .map(|it| spec.env.signature(*it))
    else {
        return (warning, None);
    };
    let parameters = vec!["_"; signature.scheme.parameters.len()].join(", ");
    let body = if signature.scheme.result.con() == Some(Con::Unit) {
        "()"
    } else {
        "undefined"
    };
    warning.helps = vec![format!(
        "if it changes no register and no memory, put this in a file for `--splice`:\n  function {}({parameters}) = {body}",
        signature.name
    )];
    (warning, Some(signature.name.span))
}
