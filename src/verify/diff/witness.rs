//! Running both revisions on constants, and saying how they differ.

use super::compare::{Aspect, Comparison, Halt};
use crate::source::{Code, Diagnostic};
use crate::verify::inquiry::Doubt;
use crate::verify::machine::{Ending, EventKind, Fault, Machine, NEW, OLD, Trail};
use crate::verify::show::{Printer, summarise};
use crate::verify::term::{Inputs, TRUE};
use crate::verify::value::Value;
use indexmap::IndexMap;

/// How many differences are listed, how many inputs, and how many characters of each.
const MAX_DIFFERENCES: usize = 4;
const MAX_INPUTS: usize = 8;
const MAX_TEXT: usize = 160;

pub fn replay(comparison: &Comparison<'_, '_>, mut inputs: Inputs) -> Result<Diagnostic, Doubt> {
    let (specs, setting, name) = (
        comparison.specs,
        comparison.setting,
        comparison.subject.name,
    );
    inputs.extend(comparison.given());
    let machine = Machine::concrete(specs[OLD], setting.limits, inputs, name.span);
    let (mut machine, mut shown) = (machine.twinned(specs, None), IndexMap::new());
    let ran = comparison.run(&mut machine, |machine, side| {
        for input in std::mem::take(&mut machine.shown) {
            let text = Printer::new(specs[side], machine).input(&input);
            shown.insert(input.label, (input.value.is_blank(), text));
        }
    });
    let bytes = machine.bytes_read();
    let found = ran.and_then(|both| Ok((comparison.differences(&mut machine, &both)?, both)));
    let (differences, both) = found.map_err(|halt| match halt {
        Halt::Stop(stop) => setting.doubt_of_stop(&machine, &stop),
        _ => Doubt::of_replay(),
    })?;
    let events = || machine.events.iter();
    events()
        .find_map(|it| Doubt::of_event(it, setting.limits))
        .map_or(Ok(()), Err)?;
    let is_ignored = events().any(|it| matches!(it.kind, EventKind::Assumed));
    let mut aspects: Vec<Aspect> = differences
        .into_iter()
        .filter(|it| it.1 == TRUE)
        .map(|it| it.0)
        .collect();
    aspects.dedup();
    if aspects.is_empty() || is_ignored || !machine.assumptions.is_empty() {
        return Err(Doubt::of_replay());
    }
    let hidden = aspects.drain(MAX_DIFFERENCES.min(aspects.len())..).count();
    let [old, new] = [OLD, NEW].map(|side| {
        let parts = aspects
            .iter()
            .map(|it| shorten(outcome(comparison, &mut machine, side, &both[side], it)));
        parts.collect::<Vec<_>>()
    });
    let arguments = comparison.parameters();
    // Of the registers and settings, those that are all zeros come last.
    shown.sort_by_key(|label, (is_blank, _)| *is_blank && !arguments.contains(label));
    let inputs: Vec<String> = shown
        .into_values()
        .map(|it| shorten(it.1))
        .chain(bytes)
        .collect();
    let (summary, rest) = summarise(&inputs);
    let message = format!(
        "`{name}` has changed{summary}: before, it {}; now it {}",
        old[0], new[0]
    );
    let mut error = Diagnostic::error(Code::ChangedBehaviour, name.span, message);
    let trails = both[OLD].trail.as_ref().zip(both[NEW].trail.as_ref());
    let parting = trails
        .map(|(old, new)| Trail::parting([old, new], setting.sources))
        .unwrap_or_default();
    let [before, now] = [OLD, NEW].map(|it| {
        parting[it]
            .or(comparison.subject.spans[it])
            .unwrap_or(name.span)
    });
    error.primary.span = if setting.sources.file(now.file).is_library {
        name.span
    } else {
        now
    };
    error = error
        .labelled("the new revision parts from the old here")
        .also(before, "the old one had this");
    if aspects.len() > 1 {
        let more = if hidden > 0 {
            format!("; and {hidden} more")
        } else {
            String::new()
        };
        error = error
            .note(format!("before, it {}{more}", old.join("; ")))
            .note(format!("now it {}{more}", new.join("; ")));
    }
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
    Ok(error)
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
    machine: &mut Machine<'e>,
    side: usize,
    ending: &Ending,
    aspect: &Aspect,
) -> String {
    let spec = comparison.specs[side];
    let show =
        |machine: &Machine<'_>, value: &Value, ty| Printer::new(spec, machine).value(value, ty);
    match aspect {
        Aspect::Ending if ending.returns == TRUE => {
            format!(
                "gives {}",
                show(
                    machine,
                    &ending.result,
                    comparison.scheme(side).map(|it| &it.result)
                )
            )
        }
        Aspect::Ending if ending.throws == TRUE => {
            format!("throws {}", show(machine, &ending.exception, None))
        }
        Aspect::Ending => match ending.events.first().map(|it| &it.kind) {
            Some(EventKind::Fault(Fault::Assertion(_))) => "fails an assertion".to_owned(),
            Some(EventKind::Fault(Fault::Match)) => "fails a match".to_owned(),
            _ => "exits".to_owned(),
        },
        Aspect::Register(name) => {
            let value = machine
                .register_of(side, Some(ending), *name)
                .ok()
                .flatten();
            format!(
                "leaves {name} = {}",
                show(
                    machine,
                    &value.unwrap_or(Value::Absent),
                    spec.register_type(*name)
                )
            )
        }
        Aspect::Memory(name, bytes) => {
            let byte = Value::Bits(machine.terms.whole(bytes[side]));
            format!("leaves {name} = {}", show(machine, &byte, None))
        }
        Aspect::Effects => {
            let calls: Vec<&str> = ending
                .trail
                .iter()
                .flat_map(|it| &it.effects)
                .map(|it| &*it.1)
                .collect();
            match calls.is_empty() {
                true => "calls no external function".to_owned(),
                false => format!("calls {}", calls.join(", ")),
            }
        }
    }
}
