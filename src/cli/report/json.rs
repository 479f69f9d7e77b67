//! One JSON object for each diagnostic, on one line.

use super::{Place, human, level, text};
use crate::source::{Diagnostic, Label, Sources};
use serde_json::{Value, json};

pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let located = |it| label(it, sources);
    let object = json!({
        "severity": level(diagnostic),
        "code": diagnostic.code.as_str(),
        "message": diagnostic.message,
        "primary": located(&diagnostic.primary),
        "secondary": diagnostic.secondary.iter().map(located).collect::<Value>(),
        "notes": diagnostic.notes,
        "helps": diagnostic.helps,
        "rendered": human::Style::PLAIN.render(diagnostic, sources),
    });
    text::harden_json(object.to_string())
}

fn label(label: &Label, sources: &Sources) -> Value {
    let Place { path, start, end } = Place::of(label.span, sources);
    json!({
        "file": path,
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "label": label.text,
    })
}
