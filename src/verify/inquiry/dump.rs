//! A query as a person reads it: each assertion under a comment on where it came from, each
//! assumption with a name, and the counterexample at the end.

use crate::solve::Paragraph;
use crate::source::{Sources, Span};
use crate::verify::execute::{Path, Reason};
use crate::verify::query::{Printer, literal};
use crate::verify::symbolic::{Id, Model, Origin};
use rustc_hash::FxHashSet;

/// The longest quotation of the source in a comment.
const LONGEST_QUOTE: usize = 60;

/// What stands before `(check-sat)`, and the comments after it.
pub fn write(
    path: &mut Path<'_>,
    cases: &[(Id, Span)],
    model: Option<&Model>,
    sources: &Sources,
) -> (Vec<Paragraph>, String) {
    let (mut facts, goals) = factor(path, cases);
    facts.splice(0..0, path.assuming(&[]));
    let roots: Vec<Id> = facts
        .iter()
        .copied()
        .chain(goals.iter().map(|it| it.0))
        .collect();
    let printer = Printer::new(&path.terms, &roots, true);
    let mut header = format!(
        "(set-option :produce-unsat-cores true)\n(set-logic ALL)\n{}",
        printer.declarations()
    );
    if printer.inputs.keys().any(|it| {
        matches!(
            path.terms.key(*it).map(|it| &it.origin),
            Some(Origin::Forgotten(_))
        )
    }) {
        header += "; `forgotten` is what a summary of a call or of a loop left open. `--solver-only` leaves nothing open.\n";
    }
    let mut paragraphs = vec![Paragraph::plain(header)];
    let mut definitions = String::new();
    for definition in &printer.definitions {
        let source = path
            .record
            .reasons
            .get(&definition.0)
            .map(|it| quote(sources, it.1));
        definitions.extend(source.map(|it| format!("; {it}\n")));
        definitions += &printer.define(definition);
    }
    paragraphs.extend((!definitions.is_empty()).then(|| Paragraph::plain(definitions)));
    let mut assumptions = 0;
    for group in facts.chunk_by(|a, b| path.record.reasons.get(a) == path.record.reasons.get(b)) {
        let reason = path.record.reasons.get(&group[0]).copied();
        let mut assert = |id: &Id| match reason {
            Some((Reason::Assumption, span)) => {
                assumptions += 1;
                let line = sources.position(span).line;
                format!(
                    "(assert (! {} :named assumption-{assumptions}-line-{line}))\n",
                    printer.text(*id)
                )
            }
            _ => format!("(assert {})\n", printer.text(*id)),
        };
        let text: String = group.iter().map(&mut assert).collect();
        paragraphs.push(match reason {
            Some((reason, span)) => Paragraph::at(span, describe(reason), text),
            None => Paragraph::plain(format!("; From the path that leads here\n{text}")),
        });
    }
    for (at, (goal, span)) in goals.iter().enumerate() {
        let text = format!(
            "(define-fun failure!{} () Bool {})\n",
            at + 1,
            printer.text(*goal)
        );
        paragraphs.push(Paragraph::at(*span, "What else it takes to go wrong", text));
    }
    let failures: String = (1..=goals.len())
        .map(|at| format!(" failure!{at}"))
        .collect();
    let goal = match goals.len() {
        0 => " false".to_owned(),
        1 => failures,
        _ => format!(" (or{failures})"),
    };
    paragraphs.push(Paragraph::plain(format!(
        "; The goal, negated\n(assert{goal})\n"
    )));
    (
        paragraphs,
        model
            .map(|it| counterexample(&printer, it))
            .unwrap_or_default(),
    )
}

/// The conditions that all cases share, and what is left of each.
fn factor(path: &mut Path<'_>, cases: &[(Id, Span)]) -> (Vec<Id>, Vec<(Id, Span)>) {
    let parts: Vec<Vec<Id>> = cases.iter().map(|it| path.terms.conjuncts(it.0)).collect();
    let mut shared = parts.first().cloned().unwrap_or_default();
    for own in &parts {
        let own: FxHashSet<&Id> = own.iter().collect();
        shared.retain(|it| own.contains(it));
    }
    // What stands at the failure itself is the goal, and no fact.
    let is_goal = |id: &Id| {
        path.record
            .reasons
            .get(id)
            .is_some_and(|reason| cases.iter().any(|it| it.1 == reason.1))
    };
    shared.retain(|it| !is_goal(it));
    shared.sort_by_key(|it| {
        (
            !matches!(path.record.reasons.get(it), Some((Reason::Assumption, _))),
            *it,
        )
    });
    let is_shared: FxHashSet<Id> = shared.iter().copied().collect();
    let rest = |(own, case): (Vec<Id>, &(Id, Span))| {
        (
            path.terms
                .all(own.into_iter().filter(|it| !is_shared.contains(it))),
            case.1,
        )
    };
    (shared, parts.into_iter().zip(cases).map(rest).collect())
}

fn describe(reason: Reason) -> &'static str {
    match reason {
        Reason::Type => "From a type",
        Reason::Case => "From the case that the proof was split into",
        Reason::Assumption => "From the assumption",
        Reason::Branch | Reason::Value => "From the branch",
        Reason::Check => "From the check",
    }
}

fn quote(sources: &Sources, span: Span) -> String {
    let words = sources
        .text(span)
        .split(|c: char| c.is_whitespace() || c.is_control());
    let text = words
        .filter(|it| !it.is_empty())
        .collect::<Vec<_>>()
        .join(" ");
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

fn counterexample(printer: &Printer<'_>, model: &Model) -> String {
    let line =
        |(id, name): (&Id, &String)| Some(format!(";   |{name}| = {}\n", literal(model.get(id)?)));
    let lines: String = printer.inputs.iter().filter_map(line).collect();
    format!(
        "\n; The counterexample. An input that is not listed is as near to zero as it can be.\n{lines}"
    )
}
