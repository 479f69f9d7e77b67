//! Why a result is undecided, in words.

use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use crate::verify::budget::{Budget, Limit, Limits};
use crate::verify::execute::{Cut, Event, EventKind, Executor, Stop};
use crate::verify::query::Unknown;

/// How many functions and inputs are named as the cause of a limit.
const MAX_NAMED: usize = 4;

/// Why something is undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// A clause, such as "a loop reached the bound".
    pub reason: String,
    /// With its label.
    pub place: Option<(Span, &'static str)>,
    pub limit: Option<Limit>,
    /// The external function that stands in the way.
    pub external: Option<Symbol>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
}

impl Doubt {
    pub fn general(reason: impl Into<String>, help: Option<&'static str>) -> Self {
        Self {
            reason: reason.into(),
            place: None,
            limit: None,
            external: None,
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
        if let Some((place, label)) = self.place.filter(|it| it.0 != subject.span) {
            warning = warning.also(place, label);
        }
        let warning = self.notes.iter().cloned().fold(warning, Diagnostic::note);
        self.help.iter().cloned().fold(warning, Diagnostic::help)
    }

    /// `None` for an event that leaves nothing in doubt.
    pub fn of_event(event: &Event, limits: &Limits) -> Option<Doubt> {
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
            EventKind::Fault(..) | EventKind::Assumed | EventKind::Empty => return None,
        };
        Some(Doubt {
            reason,
            place: Some((event.span, "here")),
            limit: None,
            external: match event.kind {
                EventKind::Cut(Cut::External(name)) | EventKind::Opaque(name) => Some(name),
                _ => None,
            },
            notes: Vec::new(),
            help: help.into_iter().collect(),
        })
    }

    pub fn of_replay() -> Self {
        Self::general("the solver's counterexample did not replay", None)
    }

    pub fn of_limit(limit: Limit, limits: &Limits) -> Self {
        let (reason, help) = match limit {
            Limit::Time => (
                format!("the time limit of {} s ran out", limits.time.as_secs_f64()),
                "raise it with `--timeout`",
            ),
            Limit::Work => (
                format!(
                    "the work limit of {} ran out",
                    limits.work.unwrap_or_default()
                ),
                "raise it with `--max-work`",
            ),
            Limit::Memory => (
                format!("the memory limit of {} MB was reached", limits.memory >> 20),
                "raise it with `--max-memory`, or use fewer `--jobs`",
            ),
            Limit::WholeRun => (
                "the budget of the run ran out".to_owned(),
                "raise it with `--budget`",
            ),
            Limit::Interrupt => {
                return Self {
                    limit: Some(limit),
                    ..Self::general("the run was interrupted", None)
                };
            }
        };
        Self {
            limit: Some(limit),
            ..Self::general(reason, Some(help))
        }
    }

    /// For work that used up its share of `budget`, if not all of that.
    pub fn of_budget(budget: &Budget, limits: &Limits) -> Self {
        Self::of_limit(
            budget.exhausted().unwrap_or_else(|| budget.nearest_limit()),
            limits,
        )
    }

    pub fn of_query(why: Unknown, budget: &Budget, limits: &Limits) -> Self {
        match why {
            Unknown::OutOfBudget => Self::of_budget(budget, limits),
            Unknown::TooLarge => Self::general("a query grew too large", None),
            Unknown::GaveUp => Self::general("Z3 gave up", None),
            Unknown::Failed(message) => Self::general(message, None),
        }
    }

    /// Says which limit stopped a run.
    pub fn of_stop(stop: &Stop, executor: &Executor<'_>, limits: &Limits) -> Self {
        let doubt = match stop {
            Stop::OutOfBudget => Self::of_budget(&executor.path.budget, limits),
            _ => Self::general("its terms grew too large", None),
        };
        doubt.with_profile(executor)
    }

    /// Adds where the effort went, and what to constrain, if a limit was reached.
    pub fn with_profile(mut self, executor: &Executor<'_>) -> Self {
        let spent = executor.path.budget.spent();
        let share = match self.limit {
            None | Some(Limit::Interrupt) => return self,
            Some(Limit::Work) => spent.solver_steps as f64 / spent.steps.max(1) as f64,
            Some(_) => spent.solver_time.as_secs_f64() / spent.time.as_secs_f64().max(1e-9),
        };
        let in_solver = (100.0 * share.min(1.0)).round();
        self.notes.push(format!(
            "the solvers took {in_solver}% of the effort, and execution {}%",
            100.0 - in_solver
        ));
        let busiest = executor.profile.busiest();
        let innermost = busiest[busiest.len().saturating_sub(MAX_NAMED)..].iter();
        let name = |(id, share): &(_, u32)| {
            format!("`{}` ({share}%)", executor.spec.env.signature(*id).name)
        };
        let busiest: Vec<String> = innermost.map(name).collect();
        if !busiest.is_empty() {
            self.notes
                .push(format!("execution was mostly in {}", busiest.join(", ")));
        }
        let mut influences = executor.profile.influences(&executor.path.terms);
        influences.truncate(MAX_NAMED);
        if !influences.is_empty() {
            self.help.push(format!("the most branches depend on `{}`: fix what you can with `sail_assume` or `--config`", influences.join("`, `")));
        }
        self
    }

    pub fn at(self, span: Span, label: &'static str) -> Self {
        Self {
            place: Some((span, label)),
            ..self
        }
    }

    /// Names the file that holds the query, if it was dumped.
    pub fn dumped(mut self, file: Option<String>) -> Self {
        self.notes
            .extend(file.map(|it| format!("the query is in {it}")));
        self
    }
}
