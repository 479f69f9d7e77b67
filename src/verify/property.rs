//! Proving a `$property` function: it returns true, with no fault, whatever its inputs.

use super::inquiry::{Doubt, Setting};
use super::machine::{EventKind, Fault, Machine, Mode, Run, Stop};
use super::show::Printer;
use super::specification::{Clause, Specification};
use super::term::{FALSE, Id, Inputs, TRUE};
use super::value::Value;
use crate::base::Con;
use crate::refine::env::{FunctionId, Work};
use crate::refine::term::{Arm, Expr, ExprKind, Literal, Pattern, PatternKind, Statement};
use crate::source::{Code, Diagnostic, Name, Span};
use std::time::{Duration, Instant};

/// Into how many cases the widths of one property are split.
const MAX_CASES: usize = 2048;
/// How long the search for inputs that meet a precondition may take.
const VACUITY_LIMIT: Duration = Duration::from_secs(2);
/// How many characters of a counterexample stand in the one-line message.
const MAX_SUMMARY: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct Property {
    function: FunctionId,
    pub name: Name,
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
        let marked = spec
            .env
            .function_ids()
            .filter(|id| spec.env.signature(*id).is_property);
        marked
            .map(|function| Property {
                function,
                name: spec.env.signature(function).name,
            })
            .collect()
    }

    pub fn prove(self, setting: Setting<'_>) -> Proof {
        let _span = tracing::info_span!("property", name = %self.name).entered();
        let (start, clauses) = (
            Instant::now(),
            setting.spec.clauses(self.function).unwrap_or_default(),
        );
        let mut attempt = Attempt {
            property: self,
            setting,
            clauses,
            deadline: setting.limits.deadline(),
            execution: Duration::ZERO,
            is_met: false,
        };
        let (verdict, diagnostic) = attempt.conclude();
        Proof {
            property: self,
            verdict,
            diagnostics: diagnostic.into_iter().collect(),
            time: start.elapsed(),
            execution: attempt.execution,
        }
    }
}

struct Attempt<'e> {
    property: Property,
    setting: Setting<'e>,
    clauses: &'e [Clause<'e>],
    deadline: Instant,
    execution: Duration,
    /// Whether some inputs may meet the precondition.
    is_met: bool,
}

impl<'e> Attempt<'e> {
    fn conclude(&mut self) -> (Verdict, Option<Diagnostic>) {
        let (name, signature) = (
            self.property.name,
            self.setting.spec.env.signature(self.property.function),
        );
        let flaw = match signature.scheme.result.con() {
            _ if self.clauses.is_empty() => Some("has no definition"),
            Some(Con::Bool | Con::Unit) => None,
            _ => Some("must return `bool` or `unit`"),
        };
        if let Some(flaw) = flaw {
            return (
                Verdict::Undecided,
                Some(Diagnostic::error(
                    Code::BadDefinition,
                    name.span,
                    format!("the property `{name}` {flaw}"),
                )),
            );
        }
        match self.all_cases() {
            Case::Refuted(diagnostic) => (Verdict::Refuted, Some(*diagnostic)),
            Case::Undecided(doubt) => (
                Verdict::Undecided,
                Some(doubt.diagnostic(name, format!("`{name}` is undecided"))),
            ),
            Case::Holds if self.is_met => (Verdict::Proved, None),
            Case::Holds => {
                let message =
                    format!("the precondition of `{name}` cannot be met, so it holds of nothing");
                let warning = Diagnostic::warning(Code::VacuousProperty, name.span, message);
                let premise = self.premise().map(|it| it.condition);
                (
                    Verdict::Proved,
                    Some(premise.into_iter().fold(warning, |warning, span| {
                        warning.also(span, "no inputs get past this condition")
                    })),
                )
            }
        }
    }

    fn all_cases(&mut self) -> Case {
        let (mut pending, mut outcome) = (vec![(Inputs::default(), MAX_CASES)], Case::Holds);
        while let Some((fixed, cases_left)) = pending.pop() {
            let mut machine = Machine::new(
                self.setting.spec,
                self.setting.limits,
                fixed.clone(),
                self.property.name.span,
            );
            (machine.deadline, machine.cases_left) = (self.deadline, cases_left);
            let start = Instant::now();
            let ran = if start < self.deadline {
                self.run(&mut machine)
            } else {
                Err(Stop::OutOfTime)
            };
            self.execution += start.elapsed();
            let case = match ran {
                Ok((ends, fails)) => self
                    .decide(&mut machine, &fixed, ends, fails)
                    .unwrap_or_else(Case::Undecided),
                Err(Stop::Split(input, values)) => {
                    let each = cases_left / values.len().max(1);
                    pending.extend(values.into_iter().rev().map(|value| {
                        (
                            fixed
                                .clone()
                                .into_iter()
                                .chain([(input.clone(), value)])
                                .collect(),
                            each,
                        )
                    }));
                    continue;
                }
                Err(stop) => return Case::Undecided(self.setting.doubt_of_stop(&stop)),
            };
            match (case, &outcome) {
                (refuted @ Case::Refuted(_), _) => return refuted,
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
        let names = parameter_names(self.only_clause(), scheme.parameters.len());
        machine.watched = self.premise().map(|it| (it.statement, it.wanted, FALSE));
        let (ends, result) = machine.attempt(|machine| {
            let arguments = machine.arguments(scheme, &names)?;
            machine.invoke(function, self.clauses, &arguments, Mode::Total)
        })?;
        let holds = match result {
            Value::Bool(truth) => truth,
            Value::Unit => TRUE,
            _ => FALSE,
        };
        Ok((ends, machine.terms.and_not(ends, holds)))
    }

    fn decide(
        &mut self,
        machine: &mut Machine<'e>,
        fixed: &Inputs,
        ends: Id,
        fails: Id,
    ) -> Result<Case, Doubt> {
        let (setting, name) = (self.setting, self.property.name);
        let faults = machine.happens(|it| matches!(it, EventKind::Fault(_)));
        let is_opaque = machine.happens(|it| matches!(it, EventKind::Opaque(_)));
        let is_cut = machine.happens(|it| matches!(it, EventKind::Cut(_)));
        let violated = machine.terms.or(fails, faults);
        let refuted = machine.terms.and_not(violated, is_opaque);
        if let Some(mut inputs) =
            setting.ask(machine, refuted, name, "no inputs refute the property")?
        {
            inputs.extend(fixed.clone());
            return self.replay(inputs).map(|it| Case::Refuted(it.into()));
        }
        let doubtful = machine.terms.ite(is_opaque, violated, FALSE);
        let doubtful = machine.terms.or(is_cut, doubtful);
        if let Some(inputs) =
            setting.ask(machine, doubtful, name, "the proof rests on no cut-off")?
        {
            return Err(setting.doubt_under(machine, &inputs));
        }
        if !self.is_met {
            let met = machine
                .terms
                .and(ends, machine.watched.map_or(TRUE, |it| it.2));
            machine.deadline = Instant::now() + VACUITY_LIMIT;
            self.is_met = !matches!(
                setting.ask(machine, met, name, "the precondition cannot be met"),
                Ok(None)
            );
        }
        Ok(Case::Holds)
    }

    /// Runs the property on constants, and says how it fails.
    fn replay(&self, inputs: Inputs) -> Result<Diagnostic, Doubt> {
        let (spec, name) = (self.setting.spec, self.property.name);
        let mut machine = Machine::concrete(spec, self.setting.limits, inputs, name.span);
        let (_, fails) = self
            .run(&mut machine)
            .map_err(|stop| self.setting.doubt_of_stop(&stop))?;
        if let Some(doubt) = machine
            .events
            .iter()
            .find_map(|it| Doubt::of_event(it, self.setting.limits))
        {
            return Err(doubt);
        }
        let fault = machine.events.iter().find_map(|event| match &event.kind {
            EventKind::Fault(fault) if event.when == TRUE => Some((fault, event.span)),
            _ => None,
        });
        if !machine.assumptions.is_empty() || fault.is_none() && fails != TRUE {
            return Err(Doubt::of_replay());
        }
        let printer = Printer::new(spec, &machine);
        let (verb, label) = match fault.map(|it| it.0) {
            None => ("returns false", String::new()),
            Some(Fault::Assertion(None)) => ("fails an assertion", "this assertion fails".into()),
            Some(Fault::Assertion(Some(text))) => (
                "fails an assertion",
                format!("this assertion fails, with {}", printer.value(text, None)),
            ),
            Some(Fault::Match) => ("fails a match", "no pattern matches here".into()),
            Some(Fault::Exit) => ("exits", "it exits here".into()),
            Some(Fault::Uncaught(value)) => (
                "throws an exception",
                format!("nothing catches `{}`", printer.value(value, None)),
            ),
        };
        let inputs = machine.shown.iter().map(|it| printer.input(it));
        let inputs: Vec<String> = inputs.chain(machine.bytes_read()).collect();
        let mut length = 0;
        let fits = |text: &&String| {
            length += text.len() + 2;
            length <= MAX_SUMMARY
        };
        let (brief, rest) = inputs.split_at(inputs.iter().take_while(fits).count());
        let summary = match (brief, rest) {
            ([], _) => String::new(),
            (_, []) => format!(" for {}", brief.join(", ")),
            _ => format!(" for {}, ...", brief.join(", ")),
        };
        let mut error = Diagnostic::error(
            Code::RefutedProperty,
            name.span,
            format!("`{name}` {verb}{summary}"),
        );
        if let Some((_, span)) = fault {
            error = error.also(span, label);
        }
        Ok(rest
            .iter()
            .fold(error, |error, input| error.note(format!("with {input}"))))
    }

    /// The property as it was written, unless it has several clauses.
    fn only_clause(&self) -> Option<&'e Arm> {
        let env = self.setting.spec.env;
        match env.definition(self.property.function) {
            [body] => match env.body(*body).work {
                Work::Function(_, function) if function.clauses.len() == 1 => {
                    function.clauses.first()
                }
                Work::Clause(_, clause) => Some(clause),
                _ => None,
            },
            _ => None,
        }
    }

    fn premise(&self) -> Option<Premise> {
        premise_of(&self.only_clause()?.body)
    }
}

/// The condition that guards a claim.
struct Premise {
    /// The `if` or the call whose first operand it is.
    statement: Span,
    condition: Span,
    /// The value that lets inputs through to the claim.
    wanted: bool,
}

fn premise(statement: &Expr, condition: &Expr, wanted: bool) -> Option<Premise> {
    Some(Premise {
        statement: statement.span,
        condition: condition.span,
        wanted,
    })
}

/// Finds the last of `if p then claim else true`, `p ==> claim` and `if p then return true`.
fn premise_of(expr: &Expr) -> Option<Premise> {
    match &expr.kind {
        ExprKind::Block(statements) => {
            statements
                .iter()
                .rev()
                .enumerate()
                .find_map(|(from_end, statement)| match statement {
                    Statement::Do(last) if from_end == 0 => premise_of(last),
                    Statement::Do(
                        early @ Expr {
                            kind: ExprKind::If(parts),
                            ..
                        },
                    ) if gives_true(&parts[1]) => premise(early, &parts[0], false),
                    _ => None,
                })
        }
        ExprKind::If(parts) => match (gives_true(&parts[1]), gives_true(&parts[2])) {
            (false, true) => premise(expr, &parts[0], true),
            (true, false) if !matches!(parts[2].kind, ExprKind::Literal(_)) => {
                premise(expr, &parts[0], false)
            }
            _ => None,
        },
        ExprKind::Call(name, operands)
            if matches!(name.symbol.as_str(), "==>" | "-->" | "implies") =>
        {
            premise(expr, operands.first()?, true)
        }
        _ => None,
    }
}

fn gives_true(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(Literal::Bool(truth)) => *truth,
        ExprKind::Return(value) => gives_true(value),
        ExprKind::Block(statements) => {
            matches!(&statements[..], [Statement::Do(only)] if gives_true(only))
        }
        _ => false,
    }
}

/// What to call each parameter: its variable if it has one, and otherwise its position.
fn parameter_names(clause: Option<&Arm>, count: usize) -> Vec<String> {
    let patterns = match clause.map(|it| (&it.pattern, &it.pattern.kind)) {
        Some((_, PatternKind::Tuple(parts))) if count > 1 => &parts[..],
        Some((only, _)) if count == 1 => std::slice::from_ref(only),
        _ => &[],
    };
    let mut names = Vec::new();
    for at in 0..count {
        let own = patterns
            .get(at)
            .and_then(variable_of)
            .filter(|it| !names.contains(it));
        names.push(own.unwrap_or_else(|| format!("argument {}", at + 1)));
    }
    names
}

fn variable_of(pattern: &Pattern) -> Option<String> {
    match &pattern.kind {
        PatternKind::Name(name) | PatternKind::As(_, Name { symbol: name, .. }) => {
            Some(name.to_string())
        }
        PatternKind::Ascribe(inner, _) | PatternKind::BindTypes(inner, _) => variable_of(inner),
        _ => None,
    }
}
