//! A log in SARIF 2.1.0, the format that code scanning services read.

use super::{Place, details, github, level, text};
use crate::cli::explain;
use crate::source::{Code, Diagnostic, Sources, Span};
use indexmap::IndexSet;
use serde_json::{Value, json};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub fn render(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let codes: IndexSet<Code> = diagnostics.iter().map(|it| it.code).collect();
    let results = (diagnostics.iter()).map(|it| result(it, codes.get_index_of(&it.code), sources));
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "keel",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().copied().map(rule).collect::<Value>(),
            }},
            "columnKind": "unicodeCodePoints",
            "results": results.collect::<Value>(),
        }],
    });
    text::harden_json(format!("{log:#}"))
}

fn rule(code: Code) -> Value {
    let page = explain::page(code).unwrap_or(code.as_str());
    json!({
        "id": code.as_str(),
        "shortDescription": { "text": explain::summary(code) },
        "fullDescription": { "text": description(page) },
        "help": { "text": page, "markdown": page },
    })
}

/// The first paragraph under a page's heading, on one line.
fn description(page: &str) -> String {
    page.split("\n\n").nth(1).unwrap_or(page).replace('\n', " ")
}

fn result(diagnostic: &Diagnostic, rule: Option<usize>, sources: &Sources) -> Value {
    let lines: Vec<String> = std::iter::once(diagnostic.message.clone())
        .chain(details(diagnostic))
        .collect();
    let related = diagnostic.secondary.iter().enumerate().map(|(id, label)| {
        json!({
            "id": id,
            "physicalLocation": location(label.span, sources),
            "message": message(&label.text),
        })
    });
    json!({
        "ruleId": diagnostic.code.as_str(),
        "ruleIndex": rule,
        "level": level(diagnostic),
        "message": message(&lines.join("\n")),
        "locations": [{ "physicalLocation": location(diagnostic.primary.span, sources) }],
        "relatedLocations": related.collect::<Value>(),
    })
}

/// SARIF reads `{0}` as a placeholder and `[a](b)` as a link, and Sail source can look like both.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text
            .replace('\\', "\\\\")
            .replace('[', "\\[")
            .replace(']', "\\]");
    }
    json!({ "text": text })
}

fn location(span: Span, sources: &Sources) -> Value {
    let Place { path, start, end } = Place::of(span, sources);
    json!({
        "artifactLocation": { "uri": uri(&github::in_workspace(path)) },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

fn uri(path: &str) -> String {
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    let escaped = path.bytes().map(|byte| match byte {
        b'/' | b'-' | b'_' | b'.' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    std::iter::once(scheme.to_owned()).chain(escaped).collect()
}
