//! Holding each `config a.b.c` expression against the configuration.

use super::value::{Reader, written_form};
use crate::refine::finding::{ConfigUse, Finding};
use crate::refine::term::DeclKind;
use crate::refine::{Checker, Env, Report};
use crate::sail::Loaded;
use crate::sail::report::{self, Notation};
use crate::solve::{Fact, Prover, Solver};
use crate::source::{Code, Diagnostic, Sources, Symbol};
use serde_json::Value;

/// The faults in the values of abstract types, and in the `config` expressions among the findings.
pub fn validate<'r>(
    loaded: &Loaded,
    env: &Env<'_>,
    reports: impl Iterator<Item = &'r Report>,
    solver: &Solver,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let given: Vec<_> = (loaded.fixed.iter())
        .filter_map(|(_, synonym)| match synonym {
            DeclKind::Synonym { name, body, .. } => Some((*name, body)),
            _ => None,
        })
        .collect();
    let (values, faults) = Checker::new(env, solver).fix_abstract_types(&given);
    let mut found = faults.map_or(Vec::new(), |it| {
        report::diagnostics(&it, env, solver, sources, true)
    });
    // Under a value that is refused, every type that mentions it would be reported too.
    let config = loaded.config.as_ref().filter(|_| found.is_empty());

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
        found.extend(fault_in(it, config, &mut reader, &notation));
        prover.retract(known);
    }
    found.extend(nested_keys(uses.into_iter().map(|(it, _)| it).collect()));
    found
}

fn fault_in(
    it: &ConfigUse,
    config: Option<&Value>,
    reader: &mut Reader<'_, '_>,
    notation: &Notation<'_>,
) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::error(Code::BadConfig, it.span, message);
    if let Some(part) = reader.unwritable_part(&it.ty) {
        let message = format!(
            "a configuration cannot give a value of type {}",
            notation.quoted(&part)
        );
        return Some(error(message).help("use integers, booleans, strings, enums, bitvectors and vectors of a fixed length, and lists, structs and unions of those"));
    }
    let mut json = config?;
    for (depth, part) in it.key.iter().enumerate() {
        let Value::Object(members) = json else {
            let place = match depth {
                0 => "the configuration".to_owned(),
                _ => format!("`{}` in the configuration", dotted(&it.key[..depth])),
            };
            let found = written_form(json);
            return Some(error(format!(
                "{place} must be an object with the key `{part}`, but it is `{found}`"
            )));
        };
        let Some(inner) = members.get(part.as_str()) else {
            let message = format!("the configuration has no `{}`", dotted(&it.key[..=depth]));
            let warning = Diagnostic::warning(Code::BadConfig, it.span, message);
            return Some(warning.note("its value is left to be given when the model runs"));
        };
        json = inner;
    }
    let fault = reader.read(json, &it.ty, &dotted(&it.key)).err()?;
    let message = format!("`{}` in the configuration {}", fault.path, fault.complaint);
    Some(error(message).labelled(format!("this has type {}", notation.quoted(&it.ty))))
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

fn dotted(key: &[Symbol]) -> String {
    let parts: Vec<_> = key.iter().map(|part| part.as_str()).collect();
    parts.join(".")
}
