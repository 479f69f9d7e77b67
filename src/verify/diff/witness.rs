//! Running both revisions on constants, and saying how they differ.

use super::compare::{Aspect, Comparison, Halt};
use super::excerpt;
use super::host::Method;
use super::trail::Trail;
use super::twin::{NEW, OLD, Observed, Twin};
use crate::source::{Code, Diagnostic};
use crate::verify::execute::{EventKind, Fault, Path};
use crate::verify::inquiry::{Constants, Doubt};
use crate::verify::show::{Printer, summarise};
use crate::verify::symbolic::{Inputs, Origin, TRUE, Value};
use indexmap::IndexMap;

/// How many differences are listed, how many inputs, and how many characters of each.
const MAX_DIFFERENCES: usize = 4;
const MAX_INPUTS: usize = 8;
const MAX_TEXT: usize = 160;
/// A replay has this long, even if the search has used up the budget.
const REPLAY_LIMIT: std::time::Duration = std::time::Duration::from_millis(500);
const MAX_REPLAY: std::time::Duration = std::time::Duration::from_secs(5);

/// A difference that runs on constants have shown.
pub struct Witness {
    /// One for each start. The other fields are of the first.
    pub diagnostics: Vec<Diagnostic>,
    pub inputs: Inputs,
    pub aspects: Vec<Aspect>,
    /// Whether each side returns.
    pub returns: [bool; 2],
}

/// Whether a run on constants started where both revisions allow, and met nothing that is unknown.
pub fn is_sound(path: &Path<'_>) -> bool {
    path.record.assumptions.is_empty()
        && path
            .record
            .events
            .iter()
            .all(|it| matches!(it.kind, EventKind::Fault(..) | EventKind::Assumed))
}

pub fn replay(comparison: &Comparison<'_, '_>, mut inputs: Inputs) -> Result<Witness, Doubt> {
    let (specs, limits, name) = (comparison.specs, comparison.limits, comparison.subject.name);
    inputs.extend(comparison.fixed());
    let (source, budget) = (
        Constants::new(inputs.clone(), None),
        limits.budget().part(MAX_REPLAY).at_least(REPLAY_LIMIT),
    );
    let (mut twin, mut shown) = (
        comparison.twin(
            || source.path(budget.clone(), name.span),
            Method {
                has_trail: true,
                ..Method::default()
            },
        ),
        IndexMap::new(),
    );
    let ran = comparison.run(&mut twin, |twin, side| {
        for input in source.shown.take() {
            let (text, is_argument) = (
                Printer::new(specs[side], &twin.path().terms).input(&input),
                matches!(input.origin, Origin::Argument(..)),
            );
            shown.insert(input.label, (input.value.is_blank() && !is_argument, text));
        }
    });
    let bytes = twin.path().bytes_read();
    let found = ran.and_then(|both| Ok((comparison.differences(&mut twin, &both)?.ways, both)));
    let (differences, both) = found.map_err(|halt| match halt {
        Halt::Stop(stop) => Doubt::of_stop(&stop, twin.executor(), limits),
        Halt::Unpaired(_) => Doubt::of_replay(),
    })?;
    twin.path()
        .record
        .events
        .iter()
        .find_map(|it| Doubt::of_event(it, limits))
        .map_or(Ok(()), Err)?;
    let mut aspects: Vec<Aspect> = differences
        .into_iter()
        .filter(|it| it.1 == TRUE)
        .map(|it| it.0)
        .collect();
    aspects.dedup();
    if aspects.is_empty() || !is_sound(twin.path()) {
        return Err(Doubt::of_replay());
    }
    let [mut old, mut new] = [Vec::new(), Vec::new()];
    for aspect in aspects.iter().take(MAX_DIFFERENCES) {
        let [before, now] = outcomes(comparison, &mut twin, &both, aspect);
        old.push(shorten(before));
        new.push(shorten(now));
    }
    let hidden = aspects.len() - old.len();

    // Of the registers and settings, those that are all zeros come last.
    shown.sort_by_key(|_, (is_dull, _)| *is_dull);
    let texts: Vec<String> = shown
        .into_values()
        .map(|it| shorten(it.1))
        .chain(bytes)
        .collect();
    let (summary, rest) = summarise(&texts);
    let more = if hidden > 0 {
        format!(" (and {hidden} more)")
    } else {
        String::new()
    };
    let message = format!(
        "`{name}` has changed{}{summary}: before, it {}; now it {}{more}",
        instruction(comparison, &mut twin).unwrap_or_default(),
        old.join(" and "),
        new.join(" and ")
    );
    let mut error = Diagnostic::error(Code::ChangedBehaviour, name.span, message);
    let (edits, sources) = (comparison.edits, specs[NEW].sources);
    let trails = twin.hosts[OLD]
        .trail
        .as_ref()
        .zip(twin.hosts[NEW].trail.as_ref());
    let parting = trails
        .map(|(old, new)| Trail::blame([&old.borrow(), &new.borrow()], edits, sources))
        .unwrap_or_default();
    let [before, now] = [OLD, NEW].map(|it| {
        let own = comparison.subject.spans[it];
        (parting[it].filter(|it| edits.has(*it, sources)))
            .or_else(|| edits.first_in(own?, sources))
            .or(parting[it])
            .or(own)
            .unwrap_or(name.span)
    });
    error.primary.span = if specs[NEW].sources.file(now.file).is_library {
        name.span
    } else {
        now
    };
    error = error
        .labelled("the new revision parts from the old here")
        .also(before, "the old one had this");
    if !rest.is_empty() {
        let more = rest
            .len()
            .checked_sub(MAX_INPUTS + 1)
            .map(|it| format!(", and {} more", it + 1));
        error = error.note(format!(
            "with {}{}",
            rest[..rest.len().min(MAX_INPUTS)].join(", "),
            more.unwrap_or_default()
        ));
    }
    Ok(Witness {
        diagnostics: vec![error],
        inputs,
        aspects,
        returns: both.each_ref().map(|it| it.ending.returns == TRUE),
    })
}

/// " in" and the instruction that a caller runs, with its word. Each revision may decode another.
fn instruction<'e>(comparison: &Comparison<'_, 'e>, twin: &mut Twin<'e>) -> Option<String> {
    (comparison.subject.functions() != comparison.executes).then_some(())?;
    let [old, new] = [OLD, NEW].map(|side| {
        let (value, word) = twin.hosts[side]
            .trail
            .as_ref()?
            .borrow()
            .instructions
            .first
            .clone()?;
        let printer = Printer::new(comparison.specs[side], &twin.path().terms);
        Some((
            shorten(printer.value(&value, None)),
            word.map(|it| printer.value(&it, None)),
        ))
    });
    let (now, word) = new.as_ref().or(old.as_ref())?;
    let word = word
        .as_ref()
        .map(|it| format!("the word {it}, "))
        .unwrap_or_default();
    let before = old.as_ref().filter(|it| it.0 != *now);
    let before = before
        .map(|it| format!(" (which was {})", it.0))
        .unwrap_or_default();
    Some(format!(" in {word}{now}{before},"))
}

/// What each side does, without the parts of a large value that are the same.
fn outcomes<'e>(
    comparison: &Comparison<'_, 'e>,
    twin: &mut Twin<'e>,
    both: &[Observed; 2],
    aspect: &Aspect,
) -> [String; 2] {
    if let Aspect::Register(name) = aspect
        && let [Ok(Some(old)), Ok(Some(new))] =
            [OLD, NEW].map(|it| twin.register_of(it, Some(&both[it]), *name))
        && let Some((place, parts)) =
            excerpt::of_values(comparison.specs, &mut twin.path().terms, [&old, &new])
    {
        return [OLD, NEW].map(|side| {
            let value =
                Printer::new(comparison.specs[side], &twin.path().terms).value(parts[side], None);
            format!("leaves {name}{place} = {value}")
        });
    }
    excerpt::of_texts([OLD, NEW].map(|side| outcome(comparison, twin, side, &both[side], aspect)))
}

fn shorten(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MAX_TEXT) {
        text.replace_range(end.., "...");
    }
    text
}

/// What one side does, as a phrase that follows "it".
fn outcome<'e>(
    comparison: &Comparison<'_, 'e>,
    twin: &mut Twin<'e>,
    side: usize,
    observed: &Observed,
    aspect: &Aspect,
) -> String {
    let (spec, ending) = (comparison.specs[side], &observed.ending);
    let show = |twin: &mut Twin<'_>, value: &Value, ty| {
        Printer::new(spec, &twin.path().terms).value(value, ty)
    };
    match aspect {
        Aspect::Ending if ending.returns == TRUE => format!(
            "gives {}",
            show(
                twin,
                &ending.result,
                comparison.scheme(side).map(|it| &it.result)
            )
        ),
        Aspect::Ending if ending.throws == TRUE => {
            format!("throws {}", show(twin, &ending.exception, None))
        }
        Aspect::Ending => match observed.events.first().map(|it| &it.kind) {
            Some(EventKind::Fault(Fault::Assertion, _)) => "fails an assertion".to_owned(),
            Some(EventKind::Fault(Fault::Match, _)) => "fails a match".to_owned(),
            Some(EventKind::Assumed) => "assumes that this does not happen".to_owned(),
            _ => "exits".to_owned(),
        },
        Aspect::Register(name) => {
            let value = twin.register_of(side, Some(observed), *name).ok().flatten();
            format!(
                "leaves {name} = {}",
                show(
                    twin,
                    &value.unwrap_or(Value::Absent),
                    spec.register_type(spec.aliases.original(*name))
                )
            )
        }
        Aspect::Memory(origin, bytes) => {
            let byte = Value::Bits(twin.path().terms.whole(bytes[side]));
            format!("leaves {origin} = {}", show(twin, &byte, None))
        }
        Aspect::Effects | Aspect::Rounds => match &twin.hosts[side].effects.borrow()[..] {
            [] => "calls no external function".to_owned(),
            calls => format!(
                "calls {}",
                calls.iter().map(|it| &*it.1).collect::<Vec<_>>().join(", ")
            ),
        },
    }
}
