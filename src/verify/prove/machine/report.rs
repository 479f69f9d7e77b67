//! Describing a machine's faults: with a run from reset, or else with the state that causes one.

use crate::refine::lowered::ClauseSource;
use crate::source::{Code, Diagnostic, Span, Symbol};
use crate::verify::budget::Budget;
use crate::verify::execute::{Event, Executor};
use crate::verify::prove::abstraction::Workshop;
use crate::verify::prove::counterexample;
use crate::verify::prove::goal::Goal;
use crate::verify::prove::harness::Harness;
use crate::verify::prove::property::{Property, Role};
use crate::verify::prove::replay::replay;
use crate::verify::prove::scenario::{Scenario, Stage};
use crate::verify::prove::search::Failure;
use crate::verify::show::{Printer, summarise};
use crate::verify::specification::{Clause, Specification};
use crate::verify::symbolic::{Origin, Value};
use std::time::Duration;

/// How many steps of a run are shown at each end, and how many changes of one step.
const MAX_STEPS: usize = 12;
const MAX_CHANGES: usize = 8;
const MAX_VALUE: usize = 100;

/// What leads to a fault.
#[derive(Clone, Default)]
pub struct Cause {
    pub registers: Vec<Symbol>,
    /// The instructions that the step runs, by number.
    pub executed: Vec<usize>,
}

fn listed(names: &[Symbol]) -> String {
    names
        .iter()
        .map(|it| format!("`{it}`"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn registers_of<'a>(origins: impl Iterator<Item = &'a Origin>) -> Vec<Symbol> {
    origins
        .filter_map(|it| {
            if let Origin::Register(name) = it {
                Some(*name)
            } else {
                None
            }
        })
        .collect()
}

/// A fault in a state that the invariant allows, and its cause. The registers that `is_unset` have
/// no value from reset.
pub fn possible<'e>(
    scenario: &Scenario<'_, 'e>,
    workshop: &Workshop<'e>,
    (goal, failure): (&Goal, &Failure<'e>),
    budget: &Budget,
    is_unset: impl Fn(Symbol) -> bool,
) -> ((Diagnostic, Option<Span>), Cause) {
    let (name, shown) = (
        scenario.property.name,
        counterexample::inputs_that_matter(scenario, workshop, goal, failure, budget),
    );
    let (inputs, registers) = (
        counterexample::describe(&shown, failure),
        registers_of(shown.iter().map(|it| &it.origin)),
    );
    let (summary, rest) = summarise(&inputs);
    let message = format!(
        "`{name}` {}{summary}, though no run from reset was found that gets there",
        counterexample::verb(&failure.replay)
    );
    let mut warning = rest.iter().fold(
        Diagnostic::warning(Code::PossibleFault, name.span, message),
        |warning, it| warning.note(format!("with {it}")),
    );
    let (stages, mut executor) = stages_of(scenario, workshop, failure, budget);
    let ran = stages.iter().filter(|it| !it.seen.executed.is_empty());
    warning.notes.extend(ran.map(|it| {
        format!(
            "it runs{}",
            describe(it, &mut executor, scenario.harness, false)
        )
    }));
    if !registers.is_empty() {
        warning = warning.note(format!(
            "the invariant does not rule out this value of {}",
            listed(&registers)
        ));
    }
    let unset: Vec<Symbol> = registers
        .iter()
        .copied()
        .filter(|it| is_unset(*it))
        .collect();
    let warning = never_initialised(warning, &unset)
        .help("if no run reaches that state, say why in an `$[invariant]` function");
    let executed = stages
        .iter()
        .flat_map(|it| &it.seen.executed)
        .map(|it| it.0)
        .collect();
    (
        counterexample::place(warning, failure),
        Cause {
            registers,
            executed,
        },
    )
}

/// The calls of a failure's run, and the executor that holds their terms.
fn stages_of<'e>(
    scenario: &Scenario<'_, 'e>,
    workshop: &Workshop<'e>,
    failure: &Failure<'e>,
    budget: &Budget,
) -> (Vec<Stage>, Executor<'e>) {
    let inputs = (
        failure.replay.source.given.borrow().clone(),
        failure.replay.stubs.clone(),
    );
    let executor = replay(
        scenario,
        workshop,
        inputs,
        budget.at_least(Duration::from_secs(2)),
    )
    .executor;
    (scenario.stages.take(), executor)
}

fn never_initialised(diagnostic: Diagnostic, registers: &[Symbol]) -> Diagnostic {
    if registers.is_empty() {
        return diagnostic;
    }
    let verb = if registers.len() == 1 { "is" } else { "are" };
    diagnostic
        .note(format!("{} {verb} never initialised", listed(registers)))
        .help("give a register its value where it is declared or in the reset, or use `--zeroed`")
}

/// A fault with a run from reset.
pub fn reachable<'e>(
    scenario: &Scenario<'_, 'e>,
    workshop: &Workshop<'e>,
    (goal, failure): (&Goal, &Failure<'e>),
    budget: &Budget,
) -> (Diagnostic, Option<Span>) {
    let Property { name, role, .. } = scenario.property;
    let mut shown = counterexample::inputs_that_matter(scenario, workshop, goal, failure, budget);
    shown.retain(|it| !matches!(it.origin, Origin::Argument(..)));
    let (stages, mut executor) = stages_of(scenario, workshop, failure, budget);
    let steps = stages
        .len()
        .saturating_sub(if role == Role::Property { 2 } else { 1 });
    let when = match (role, steps) {
        (Role::Reset, _) => String::new(),
        (Role::Step, _) => format!(" at step {steps} from reset"),
        (Role::Property, 0) => " just after reset".to_owned(),
        (Role::Property, _) => format!(" after step {steps} from reset"),
    };
    let code = if role == Role::Property {
        Code::RefutedProperty
    } else {
        Code::ReachableFault
    };
    let mut error = Diagnostic::error(
        code,
        name.span,
        format!("`{name}` {}{when}", counterexample::verb(&failure.replay)),
    );
    error.notes.extend(
        counterexample::describe(&shown, failure)
            .iter()
            .map(|it| format!("with {it}")),
    );
    let mut lines = vec!["the run:".to_owned()];
    for (number, stage) in stages.iter().enumerate() {
        if number < MAX_STEPS || number + MAX_STEPS >= stages.len() {
            let is_step = number > 0 && number <= steps;
            let title = if is_step {
                format!("step {number}")
            } else {
                executor.spec.env.signature(stage.function).name.to_string()
            };
            lines.push(format!(
                "  {title}{}",
                describe(stage, &mut executor, scenario.harness, is_step)
            ));
        } else if number == MAX_STEPS {
            lines.push("  ...".to_owned());
        }
    }
    counterexample::place(
        never_initialised(
            error.note(lines.join("\n")),
            &registers_of(shown.iter().map(|it| &it.origin)),
        ),
        failure,
    )
}

/// The arguments of a call, its instruction, and if it `shows_changes`, what it changed.
fn describe(
    stage: &Stage,
    executor: &mut Executor<'_>,
    harness: &Harness,
    shows_changes: bool,
) -> String {
    let mut changes = Vec::new();
    for (name, value) in stage
        .after
        .iter()
        .filter(|_| shows_changes)
        .flat_map(|it| it.registers.iter())
    {
        let before = executor
            .attempt(|it| it.register_in(&stage.before, *name))
            .map_or(Value::Absent, |it| it.1);
        changed_parts(name.to_string(), (&before, value), &mut changes);
    }
    let printer = Printer::new(executor.spec, &executor.path.terms);
    let show = |value: &Value| {
        let text = printer.value(value, None);
        text.char_indices()
            .nth(MAX_VALUE)
            .map_or(text.clone(), |it| format!("{}...", &text[..it.0]))
    };
    let names = harness
        .instructions
        .as_ref()
        .map_or(&[][..], |it| &it.names);
    let executed: Vec<String> = stage
        .seen
        .executed
        .iter()
        .map(|(number, value)| value.as_ref().map_or(names[*number].to_string(), show))
        .collect();
    let mut parts: Vec<String> = (!executed.is_empty())
        .then(|| executed.join(", then "))
        .into_iter()
        .collect();
    let word = stage
        .seen
        .word
        .as_ref()
        .filter(|word| !executed.is_empty() && stage.arguments.iter().all(|it| it.1 != **word));
    parts.extend(word.map(|it| format!("word {}", show(it))));
    parts.extend(
        stage
            .arguments
            .iter()
            .filter(|it| it.1 != Value::Unit)
            .map(|it| format!("{} = {}", it.0, show(&it.1))),
    );
    let mut set: Vec<String> = changes
        .iter()
        .take(MAX_CHANGES)
        .map(|it| format!("{} = {}", it.0, show(&it.1)))
        .collect();
    set.extend(
        (changes.len() > MAX_CHANGES).then(|| format!("and {} more", changes.len() - MAX_CHANGES)),
    );
    let both = [
        parts.join(", "),
        if set.is_empty() {
            String::new()
        } else {
            format!("sets {}", set.join(", "))
        },
    ];
    let both: Vec<String> = both.into_iter().filter(|it| !it.is_empty()).collect();
    if both.is_empty() {
        String::new()
    } else {
        format!(": {}", both.join("; "))
    }
}

fn changed_parts(name: String, values: (&Value, &Value), found: &mut Vec<(String, Value)>) {
    match values {
        (before, after) if before == after => {}
        (Value::Vector(before), Value::Vector(after)) if before.len() == after.len() => {
            for (at, pair) in before.iter().zip(after.iter()).enumerate() {
                changed_parts(format!("{name}[{at}]"), pair, found);
            }
        }
        (_, after) => found.push((name, after.clone())),
    }
}

fn extent(clause: &Clause<'_>) -> Span {
    let ClauseSource {
        whole,
        pattern,
        result,
        ..
    } = clause.code.source;
    Span {
        start: whole.start.min(pattern.start),
        end: whole.end.max(result.end),
        ..whole
    }
}

/// What a fault is recorded as: its function and its text, which outlive edits elsewhere.
pub fn key(fault: &Event, spec: &Specification<'_>) -> String {
    const MAX_TEXT: usize = 160;
    let place = spec.place_of(fault.span, &fault.site);
    let around = |name: Symbol| {
        let clauses = spec.clauses(*spec.env.functions.get(&name)?)?;
        let is_around = |whole: Span| {
            whole.file == place.file && whole.start <= place.start && place.end <= whole.end
        };
        Some((
            name,
            clauses.iter().find(|it| is_around(extent(it)))?,
            clauses.len(),
        ))
    };
    let text = spec.sources.text(place);
    // The cases of a match change often, and what it looks at does not.
    let head = if text.starts_with("match") {
        text.split('{').next().unwrap_or(text)
    } else {
        text
    };
    let brief: String = head
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" #", "#")
        .chars()
        .take(MAX_TEXT)
        .collect();
    let Some((function, clause, count)) = fault.site.calls().find_map(|it| around(it.1)) else {
        return brief;
    };
    let constructor = clause
        .constructor()
        .filter(|_| count > 1)
        .map(|it| format!("/{}", spec.env.signature(it).name));
    let earlier = spec
        .sources
        .text(Span {
            end: place.start,
            ..extent(clause)
        })
        .matches(head)
        .count();
    let again = (earlier > 0).then(|| format!(" ({})", earlier + 1));
    format!(
        "{function}{}: {brief}{}",
        constructor.unwrap_or_default(),
        again.unwrap_or_default()
    )
}
