//! Saying how a claim failed, from its run on constants.

use super::abstraction::Workshop;
use super::claim::Claim;
use super::goal::Goal;
use super::replay::{Replay, replay};
use super::search::Failure;
use crate::source::{Diagnostic, Span};
use crate::verify::budget::Budget;
use crate::verify::execute::{Event, EventKind, Fault, Shown};
use crate::verify::show::{Printer, with_stack};
use crate::verify::symbolic::{Origin, Space, Value};
use std::time::Duration;

/// How long the inputs of one counterexample may be tried for whether they matter.
const TIDYING_LIMIT: Duration = Duration::from_millis(500);

/// What a fault is, as a verb and as a label.
fn words(replay: &Replay<'_>) -> Option<(&'static str, String, Event)> {
    let event = replay
        .executor
        .path
        .record
        .events
        .iter()
        .find(|it| it.fault().is_some())?;
    let EventKind::Fault(fault, value) = &event.kind else {
        return None;
    };
    let spec = replay.executor.spec;
    let show = |value: &Value| Printer::new(spec, &replay.executor.path.terms).value(value, None);
    let is_own = spec.place_of(event.span, &event.site) == event.span;
    let what = if is_own {
        "this assertion fails"
    } else {
        "an assertion fails in this call"
    };
    let (verb, label) = match (fault, value) {
        (Fault::Assertion, None) => ("fails an assertion", what.to_owned()),
        (Fault::Assertion, Some(text)) => {
            ("fails an assertion", format!("{what}, with {}", show(text)))
        }
        (Fault::Match, _) => ("fails a match", "no pattern matches here".to_owned()),
        (Fault::Exit, _) => ("exits", "it exits here".to_owned()),
        (Fault::Uncaught, value) => (
            "throws an exception",
            format!(
                "nothing catches `{}`",
                show(value.as_ref().unwrap_or(&Value::Absent))
            ),
        ),
    };
    Some((verb, label, event.clone()))
}

pub fn verb(replay: &Replay<'_>) -> &'static str {
    words(replay).map_or("returns false", |it| it.0)
}

pub fn fault(replay: &Replay<'_>) -> Option<Event> {
    words(replay).map(|it| it.2)
}

/// Puts a diagnostic at the place of the fault, with its call stack. Without a fault it stays where it is.
pub fn place(mut diagnostic: Diagnostic, failure: &Failure<'_>) -> (Diagnostic, Option<Span>) {
    let (replay, query) = (
        &failure.replay,
        failure
            .query
            .iter()
            .map(|it| format!("the query is in {it}")),
    );
    let Some((_, label, event)) = words(replay) else {
        return (query.fold(diagnostic, Diagnostic::note), None);
    };
    let (spec, own) = (replay.executor.spec, diagnostic.primary.span);
    let place = spec.place_of(event.span, &event.site);
    diagnostic.primary.span = place;
    diagnostic = diagnostic.labelled(label);
    if place != own {
        diagnostic = diagnostic.also(own, "while this was being proved");
    }
    (
        query.fold(with_stack(diagnostic, &event.site, spec), Diagnostic::note),
        Some(place),
    )
}

/// The inputs of a failure that matter: those that the solver needed, and those without which it does not replay.
pub fn inputs_that_matter<'e>(
    claim: &dyn Claim<'e>,
    workshop: &Workshop<'e>,
    goal: &Goal,
    failure: &Failure<'e>,
    budget: &Budget,
) -> Vec<Shown> {
    let budget = budget.at_least(TIDYING_LIMIT).part(TIDYING_LIMIT);
    let (given, fixed) = (failure.replay.source.given.borrow().clone(), claim.fixed());
    let is_needed_anyway = |origin: &Origin| {
        let mut fewer = given.clone();
        fewer.retain(|key, _| key.origin != *origin);
        if fewer.len() == given.len() || budget.is_spent() {
            return fewer.len() != given.len();
        }
        let again = replay(
            claim,
            workshop,
            (fewer, failure.replay.stubs.clone()),
            budget.clone(),
        );
        let is_assumed_away = again
            .executor
            .path
            .record
            .events
            .iter()
            .any(|it| matches!(it.kind, EventKind::Assumed));
        !again.goals.contains(goal) && !is_assumed_away
    };
    let mut shown = failure.replay.source.shown.borrow().clone();
    shown.retain(|it| {
        failure.needed.contains(&it.origin)
            || fixed.keys().any(|key| key.origin == it.origin)
            || !failure.is_explained && is_needed_anyway(&it.origin)
    });
    shown.sort_by_key(|it| !matches!(it.origin, Origin::Argument(..)));
    shown
}

/// The same as text, with the bytes of memory if they matter.
pub fn describe(shown: &[Shown], failure: &Failure<'_>) -> Vec<String> {
    let executor = &failure.replay.executor;
    let printer = Printer::new(executor.spec, &executor.path.terms);
    let is_memory = |origin: &Origin| {
        matches!(
            origin,
            Origin::Byte(Space::Data | Space::Tags, _) | Origin::Auxiliary("memory")
        )
    };
    let reads_memory = !failure.is_explained || failure.needed.iter().any(is_memory);
    let bytes = if reads_memory {
        executor.path.bytes_read()
    } else {
        Vec::new()
    };
    shown
        .iter()
        .map(|it| printer.input(it))
        .chain(bytes)
        .collect()
}
