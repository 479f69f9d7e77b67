//! Proving a `$property` function: it returns true, with no fault, whatever its inputs.

mod counterexample;
pub(super) mod written;

use super::cases::Cases;
use super::inquiry::{Doubt, Setting};
use super::machine::{EventKind, Machine, Mode, Probe, Run, Stop, Trusted};
use super::specification::{Clause, Specification};
use super::term::{Constant, FALSE, Id, Inputs, TRUE};
use super::value::Value;
use crate::base::Con;
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic, Name};
use std::time::{Duration, Instant};
use written::{Premise, only_clause, parameter_names, premise_of};

/// How long the search for inputs that meet a precondition may take.
const VACUITY_LIMIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub struct Property {
    function: FunctionId,
    /// With `/` and the constructor, if it has one.
    pub name: Name,
    /// The number of the constructor or member that its first argument has.
    constructor: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Undecided,
}

pub struct Proof {
    pub property: Property,
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    pub trusted: Trusted,
    pub time: Duration,
    /// The part of `time` that went into symbolic execution.
    pub execution: Duration,
}

/// What one case of a property came to.
enum Case {
    Holds,
    Refuted(Box<Diagnostic>),
    Undecided(Doubt),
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
        match constructors.is_empty() {
            true => vec![self],
            false => constructors.into_iter().enumerate().map(part).collect(),
        }
    }

    pub fn prove(self, setting: Setting<'_>) -> Proof {
        let _span = tracing::info_span!("property", name = %self.name).entered();
        let (start, env) = (Instant::now(), setting.spec.env);
        let written = only_clause(env, self.function);
        let count = env.signature(self.function).scheme.parameters.len();
        let mut attempt = Attempt {
            property: self,
            setting,
            clauses: setting.spec.clauses(self.function).unwrap_or_default(),
            parameters: parameter_names(written, count),
            premise: written.and_then(|it| premise_of(&it.body)),
            cases: Cases::new(setting.limits.budget()),
            trusted: Trusted::default(),
            is_met: false,
        };
        let (verdict, diagnostic) = attempt.conclude();
        let time = start.elapsed();
        Proof {
            property: self,
            verdict,
            diagnostics: diagnostic.into_iter().collect(),
            trusted: attempt.trusted,
            time,
            execution: time.saturating_sub(attempt.cases.budget.spent.solver_time),
        }
    }
}

struct Attempt<'e> {
    property: Property,
    setting: Setting<'e>,
    clauses: &'e [Clause<'e>],
    parameters: Vec<String>,
    premise: Option<Premise>,
    cases: Cases,
    trusted: Trusted,
    /// Whether some inputs may meet the precondition.
    is_met: bool,
}

impl<'e> Attempt<'e> {
    fn conclude(&mut self) -> (Verdict, Option<Diagnostic>) {
        let Property { name, function, .. } = self.property;
        let flaw = match self
            .setting
            .spec
            .env
            .signature(function)
            .scheme
            .result
            .con()
        {
            _ if self.clauses.is_empty() => Some("has no definition"),
            Some(Con::Bool | Con::Unit) => None,
            _ => Some("must return `bool` or `unit`"),
        };
        if let Some(flaw) = flaw {
            let message = format!("the property `{name}` {flaw}");
            let error = Diagnostic::error(Code::BadDefinition, name.span, message);
            return (Verdict::Undecided, Some(error));
        }
        match self.all_cases() {
            Case::Refuted(diagnostic) => (Verdict::Refuted, Some(*diagnostic)),
            Case::Undecided(doubt) => {
                let warning = doubt.diagnostic(name, format!("`{name}` is undecided"));
                (Verdict::Undecided, Some(warning))
            }
            Case::Holds if self.is_met => (Verdict::Proved, None),
            Case::Holds => {
                let message =
                    format!("the precondition of `{name}` cannot be met, so it holds of nothing");
                let mut warning = Diagnostic::warning(Code::VacuousProperty, name.span, message);
                if let Some(premise) = &self.premise {
                    warning = warning.also(premise.condition, "no inputs get past this condition");
                }
                (Verdict::Proved, Some(warning))
            }
        }
    }

    /// The inputs that the property itself fixes.
    fn given(&self) -> Inputs {
        let tag = |it: usize| {
            (
                format!("argument {}", self.parameters[0]),
                Constant::Int(it.into()),
            )
        };
        self.property.constructor.map(tag).into_iter().collect()
    }

    fn all_cases(&mut self) -> Case {
        let (Setting { spec, limits, .. }, span) = (self.setting, self.property.name.span);
        let mut outcome = Case::Holds;
        while let Some(mut machine) =
            self.cases
                .next(Machine::new(spec, limits, self.given(), span))
        {
            machine.probe = Some(Probe::FIRST);
            let case = match self.run(&mut machine) {
                Ok((ends, fails)) => self.decide(&mut machine, ends, fails),
                Err(Stop::Refuted(inputs)) => self.replay(inputs),
                Err(Stop::Split(conditions)) => {
                    self.cases.end(machine, &conditions);
                    continue;
                }
                Err(stop) => Err(self.setting.doubt_of_stop(&machine, &stop)),
            };
            self.trusted.add(&machine.trusted);
            self.cases.end(machine, &[]);
            match (case.unwrap_or_else(Case::Undecided), &outcome) {
                (refuted @ Case::Refuted(_), _) => return refuted,
                (Case::Undecided(mut doubt), _) if self.cases.budget.is_spent() => {
                    doubt.notes.extend(self.cases.progress());
                    return Case::Undecided(doubt);
                }
                (case, Case::Holds) => outcome = case,
                _ => {}
            }
        }
        outcome
    }

    /// Gives when the property returns, and when it returns false.
    fn run(&self, machine: &mut Machine<'e>) -> Run<(Id, Id)> {
        let function = self.property.function;
        let scheme = &self.setting.spec.env.signature(function).scheme;
        machine.watched = (self.premise.as_ref()).map(|it| (it.statement, it.wanted, FALSE));
        let (ends, result) = machine.attempt(|machine| {
            machine.require_budget()?;
            let arguments = machine.arguments(scheme, &self.parameters, "")?;
            let result = machine.invoke(function, self.clauses, &arguments, Mode::Total);
            match result {
                Ok(_) | Err(Stop::Gone) => machine.probe_last().and(result),
                _ => result,
            }
        })?;
        let holds = match result {
            Value::Bool(truth) => truth,
            Value::Unit => TRUE,
            _ => FALSE,
        };
        Ok((ends, machine.terms.and_not(ends, holds)))
    }

    fn decide(&mut self, machine: &mut Machine<'e>, ends: Id, fails: Id) -> Result<Case, Doubt> {
        let (setting, name) = (self.setting, self.property.name);
        let faults = machine.happens(|it| matches!(it, EventKind::Fault(_)));
        let is_opaque = machine.happens(|it| matches!(it, EventKind::Opaque(_)));
        let is_cut = machine.happens(|it| matches!(it, EventKind::Cut(_)));
        let violated = machine.terms.or(fails, faults);
        let is_wrong = machine.terms.or(violated, is_cut);
        // One question settles a property that holds. The others tell a refutation from a doubt.
        let purpose = "no inputs refute the property, or reach a cut-off";
        if let Some(inputs) = setting.ask(machine, is_wrong, name, purpose)? {
            let refuted = machine.terms.and_not(violated, is_opaque);
            if machine.terms.evaluate(&[refuted], &inputs) == [TRUE] || refuted == is_wrong {
                return self.replay(machine.shrunk(refuted, inputs));
            }
            return match setting.ask(machine, refuted, name, "no inputs refute the property") {
                Ok(Some(inputs)) => self.replay(machine.shrunk(refuted, inputs)),
                _ => Err(setting.doubt_under(machine, &inputs)),
            };
        }
        if !self.is_met {
            let met = machine.watched.map_or(TRUE, |it| it.2);
            let met = machine.terms.and(ends, met);
            let whole = machine.budget;
            machine.budget = whole.afresh(VACUITY_LIMIT);
            let answer = setting.ask(machine, met, name, "the precondition cannot be met");
            (self.is_met, machine.budget) = (!matches!(answer, Ok(None)), whole);
        }
        Ok(Case::Holds)
    }

    /// Runs the property on constants, and says how it fails.
    fn replay(&self, mut inputs: Inputs) -> Result<Case, Doubt> {
        let (Setting { spec, limits, .. }, name) = (self.setting, self.property.name);
        inputs.extend(self.given());
        let mut machine = Machine::concrete(spec, limits, inputs, name.span);
        let ran = self.run(&mut machine);
        let (_, fails) = ran.map_err(|stop| self.setting.doubt_of_stop(&machine, &stop))?;
        if let Some(doubt) = (machine.events.iter()).find_map(|it| Doubt::of_event(it, limits)) {
            return Err(doubt);
        }
        let fault = machine.events.iter().find_map(|event| match &event.kind {
            EventKind::Fault(fault) if event.when == TRUE => Some((fault, event.span)),
            _ => None,
        });
        if !machine.assumptions.is_empty() || fault.is_none() && fails != TRUE {
            return Err(Doubt::of_replay());
        }
        let error = counterexample::describe(name, fault, spec, &machine);
        Ok(Case::Refuted(error.into()))
    }
}
