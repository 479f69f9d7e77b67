//! Holding each `config a.b.c` expression against the configuration.

mod value;

use crate::refine::finding::{ConfigUse, Finding};
use crate::refine::ty::MAX_TYPE_SIZE;
use crate::refine::{Env, Report, fix_abstract_types};
use crate::sail::Loaded;
use crate::sail::config::{Document, dotted};
use crate::sail::report::{self, Notation};
use crate::solve::{Fact, Prover, Solver};
use crate::source::{Code, Diagnostic, Severity, Sources};
use value::Reader;

/// The faults in the values of abstract types, and in the `config` expressions among the findings.
pub fn validate<'r>(
    loaded: &Loaded,
    env: &Env<'_>,
    reports: impl Iterator<Item = &'r Report>,
    solver: &Solver,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let given = loaded.given_types();
    let (values, faults) = fix_abstract_types(env, &given, solver);
    let mut found = faults.map_or(Vec::new(), |it| {
        report::diagnostics(&it, env, solver, sources, true)
    });
    // Under a value that is refused, every type that mentions it would be reported too.
    let config = loaded.document(sources).filter(|_| found.is_empty());

    let mut uses = Vec::new();
    for report in reports {
        uses.extend(report.findings.iter().filter_map(|finding| match finding {
            Finding::Config(it) => Some((&**it, report)),
            _ => None,
        }));
    }
    if uses.is_empty() {
        return found;
    }
    let mut prover = Prover::new(solver);
    let assume = |prover: &mut Prover<'_>, facts: &[Fact]| {
        for fact in facts {
            prover.assume(Fact {
                term: values.term(&fact.term),
                ..*fact
            });
        }
    };
    for (it, report) in &uses {
        // What a `let` says of itself, and of those after it, rests on this very value.
        let known = report.view.facts;
        let held = prover.facts().len().min(known);
        prover.retract(held);
        assume(&mut prover, &env.facts[held..known]);
        assume(&mut prover, &it.facts);
        let notation = Notation::new(env, sources, Some(report));
        let mut reader = Reader::new(env, &mut prover, &notation, &values, it.span);
        let mut fault = fault_in(it, config.as_ref(), &mut reader, &notation);
        // A file that the model itself names is as much the model's as the type is.
        if let Some(fault) = fault.as_mut().filter(|_| loaded.has_own_config)
            && let Some(read) = fault
                .secondary
                .first_mut()
                .filter(|label| label.span == it.span)
        {
            std::mem::swap(&mut fault.primary, read);
        }
        found.extend(fault);
        prover.retract(known);
    }
    found.extend(nested_keys(uses.into_iter().map(|(it, _)| it).collect()));
    found
}

fn fault_in(
    it: &ConfigUse,
    config: Option<&Document<'_>>,
    reader: &mut Reader<'_, '_>,
    notation: &Notation<'_>,
) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::error(Code::BadConfig, it.span, message);
    let Ok(unwritable) = reader.unwritable_part(&it.ty) else {
        let ty = notation.quoted(&it.ty);
        let message = format!("written out in full, {ty} has more than {MAX_TYPE_SIZE} parts");
        return Some(Diagnostic::error(Code::LimitExceeded, it.span, message));
    };
    if let Some(part) = unwritable {
        let message = format!(
            "a configuration cannot give a value of type {}",
            notation.quoted(&part)
        );
        return Some(error(message).help("use integers, booleans, strings, enums, bitvectors and vectors of a fixed length, and lists, structs and unions of those"));
    }
    let config = config?;
    let json = match config.value(&it.key, it.span) {
        Ok(json) => json,
        Err(lack) => return Some(*lack),
    };
    let read = reader.read(json, &it.ty, &dotted(&it.key));
    let severity = if read.is_err() {
        Severity::Error
    } else {
        Severity::Warning
    };
    let fault = read.err().or(reader.doubt.take())?;
    let message = format!("`{}` in the configuration {}", fault.path, fault.complaint);
    let error = Diagnostic::error(Code::BadConfig, config.span_of(&fault.path), message);
    let label = format!("read here, as {}", notation.quoted(&it.ty));
    Some(Diagnostic {
        severity,
        ..error.also(it.span, label)
    })
}

/// A key holds either a value or other keys.
fn nested_keys(mut uses: Vec<&ConfigUse>) -> Vec<Diagnostic> {
    uses.sort_by_cached_key(|it| it.key.iter().map(|part| part.as_str()).collect::<Vec<_>>());
    uses.dedup_by(|a, b| a.key == b.key);
    let nested = uses
        .windows(2)
        .filter(|pair| pair[1].key.starts_with(&pair[0].key));
    let fault = |pair: &[&ConfigUse]| {
        let (outer, inner) = (dotted(&pair[0].key), dotted(&pair[1].key));
        let message =
            format!("`{outer}` is read as one value, and so cannot have the key `{inner}`");
        Diagnostic::error(Code::BadConfig, pair[0].span, message)
            .also(pair[1].span, "that key is read here")
    };
    nested.map(fault).collect()
}
