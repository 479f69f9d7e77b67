//! What proofs and audits have in common: their queries, and why one is undecided.

use super::budget::Limits;
use super::machine::{Cut, Event, EventKind, Machine, Stop};
use super::query::{self, Answer};
use super::specification::Specification;
use super::term::{Id, Inputs, TRUE};
use crate::solve::{Script, Solver, Verdict};
use crate::source::{Code, Diagnostic, Name, Sources, Span};
use std::time::Instant;

/// How many functions and inputs are named as the cause of a limit.
const MAX_NAMED: usize = 4;

#[derive(Clone, Copy)]
pub struct Setting<'e> {
    pub spec: &'e Specification<'e>,
    pub sources: &'e Sources,
    /// It keeps the dump.
    pub solver: &'e Solver,
    pub limits: Limits,
}

/// Why something is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// A clause, such as "a loop reached the bound".
    pub reason: String,
    pub place: Option<Span>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
}

impl Doubt {
    pub(super) fn general(reason: impl Into<String>, help: Option<&'static str>) -> Self {
        Self {
            reason: reason.into(),
            place: None,
            notes: Vec::new(),
            help: help.into_iter().map(str::to_owned).collect(),
        }
    }

    /// `verdict` says what is undecided.
    pub fn diagnostic(&self, subject: Name, verdict: String) -> Diagnostic {
        let mut warning = Diagnostic::warning(
            Code::Undecided,
            subject.span,
            format!("{verdict}: {}", self.reason),
        );
        if let Some(place) = self.place.filter(|it| *it != subject.span) {
            warning = warning.also(place, "here");
        }
        let warning = self.notes.iter().cloned().fold(warning, Diagnostic::note);
        self.help.iter().cloned().fold(warning, Diagnostic::help)
    }

    /// `None` for an event that leaves nothing in doubt.
    pub fn of_event(event: &Event, limits: Limits) -> Option<Doubt> {
        let (bound, unroll) = (
            limits.unroll,
            "raise the bound with `--unroll`, or narrow the arguments' types",
        );
        let (reason, help) = match &event.kind {
            EventKind::Cut(Cut::Loop) => (
                format!("a loop may pass the unrolling bound of {bound}"),
                Some(unroll.to_owned()),
            ),
            EventKind::Cut(Cut::Endless) => ("a loop or a recursion may never end".into(), None),
            EventKind::Cut(Cut::Recursion(name)) => (
                format!("the recursion of `{name}` may pass the unrolling bound of {bound}"),
                Some(unroll.to_owned()),
            ),
            EventKind::Cut(Cut::External(name)) | EventKind::Opaque(name) => (
                format!("the external function `{name}` has no known meaning"),
                Some(format!(
                    "write `function {name}(...) = ...` in a file of your own, and give that to `--splice`"
                )),
            ),
            EventKind::Cut(Cut::Unsupported(what)) => (format!("it can reach {what}"), None),
            EventKind::Cut(Cut::Config(key)) => (
                format!("`{key}` in the configuration does not have the type that is asked of it"),
                None,
            ),
            EventKind::Cut(Cut::Unset(what)) => (
                format!("{what} has no value"),
                Some("give it one with `--config` or `--instantiate`".to_owned()),
            ),
            EventKind::Fault(_) | EventKind::Assumed => return None,
        };
        Some(Doubt {
            reason,
            place: Some(event.span),
            notes: Vec::new(),
            help: help.into_iter().collect(),
        })
    }

    pub fn of_replay() -> Self {
        Self::general("Z3's counterexample did not replay", None)
    }
}

impl Setting<'_> {
    /// Whether `condition` can hold. `purpose` says what it means if it cannot.
    pub(super) fn ask(
        &self,
        machine: &mut Machine<'_>,
        condition: Id,
        subject: Name,
        purpose: &str,
    ) -> Result<Option<Inputs>, Doubt> {
        loop {
            let mut found = self.ask_once(machine, condition, subject, purpose)?;
            if found.as_mut().is_none_or(|it| machine.settle(it)) {
                return Ok(found);
            }
        }
    }

    fn ask_once(
        &self,
        machine: &mut Machine<'_>,
        condition: Id,
        subject: Name,
        purpose: &str,
    ) -> Result<Option<Inputs>, Doubt> {
        let (assertions, start) = (
            [&machine.assumptions[..], &[condition]].concat(),
            Instant::now(),
        );
        let reply = query::ask(&mut machine.terms, &assertions, &mut machine.budget);
        let (verdict, found) = match reply.answer {
            Answer::Impossible => (Verdict::Proved, Ok(None)),
            Answer::Possible(inputs) => (Verdict::Refuted, Ok(Some(inputs))),
            Answer::Unknown if machine.budget.is_spent() => (
                Verdict::Unknown,
                Err(self.doubt_of_stop(machine, &Stop::OutOfBudget)),
            ),
            Answer::Unknown => (Verdict::Unknown, Err(Doubt::general("Z3 gave up", None))),
        };
        if self.solver.is_dumping() && !reply.script.is_empty() {
            let (span, definition, purpose) = (subject.span, subject.symbol, purpose.to_owned());
            self.solver.dump_script(Script {
                span,
                definition,
                purpose,
                text: reply.script,
                verdict,
                time: start.elapsed(),
            });
        }
        found
    }

    /// Says which limit was reached, where the effort went, and what to constrain.
    pub(super) fn doubt_of_stop(&self, machine: &Machine<'_>, stop: &Stop) -> Doubt {
        let mut doubt = match (stop, self.limits.work) {
            (Stop::OutOfBudget, Some(work)) if machine.budget.steps_left() == Some(0) => {
                Doubt::general(
                    format!("the work limit of {work} ran out"),
                    Some("raise it with `--max-work`"),
                )
            }
            (Stop::OutOfBudget, _) => Doubt::general(
                format!(
                    "the time limit of {} s ran out",
                    self.limits.time.as_secs_f64()
                ),
                Some("raise it with `--timeout`"),
            ),
            _ => Doubt::general("its terms grew too large", None),
        };
        let spent = machine.budget.spent;
        let share = match self.limits.work {
            Some(_) => spent.solver_steps as f64 / spent.steps.max(1) as f64,
            None => {
                let taken = self.limits.time.saturating_sub(machine.budget.time_left());
                spent.solver_time.as_secs_f64() / taken.as_secs_f64().max(1e-9)
            }
        };
        let in_solver = (100.0 * share.min(1.0)).round();
        doubt.notes.push(format!(
            "Z3 took {in_solver}% of the effort, and execution {}%",
            100.0 - in_solver
        ));
        let busiest = machine.effort.busiest();
        let innermost = busiest[busiest.len().saturating_sub(MAX_NAMED)..].iter();
        let name =
            |(id, share): &(_, u32)| format!("`{}` ({share}%)", self.spec.env.signature(*id).name);
        let busiest: Vec<String> = innermost.map(name).collect();
        if !busiest.is_empty() {
            doubt
                .notes
                .push(format!("execution was mostly in {}", busiest.join(", ")));
        }
        let mut influences = machine.effort.influences(&machine.terms);
        influences.truncate(MAX_NAMED);
        if !influences.is_empty() {
            doubt.help.push(format!(
                "the most branches depend on `{}`: fix what you can with `sail_assume` or `--config`",
                influences.join("`, `")
            ));
        }
        doubt
    }

    /// The doubt that `inputs` lead to: a cut-off if there is one.
    pub(super) fn doubt_under(&self, machine: &mut Machine<'_>, inputs: &Inputs) -> Doubt {
        let conditions: Vec<Id> = machine.events.iter().map(|it| it.when).collect();
        let values = machine.terms.evaluate(&conditions, inputs);
        let reached = machine
            .events
            .iter()
            .zip(values)
            .filter(|it| it.1 == TRUE)
            .map(|it| it.0);
        let mut events: Vec<&Event> = reached.collect();
        events.sort_by_key(|it| !matches!(it.kind, EventKind::Cut(_)));
        let mut candidates = events.into_iter().chain(&machine.events);
        candidates
            .find_map(|it| Doubt::of_event(it, self.limits))
            .unwrap_or_else(Doubt::of_replay)
    }
}
