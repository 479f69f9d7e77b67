//! JUnit XML: one test case for the type check, and one for each property or encoding.

use super::{Place, details, one_line, short};
use crate::source::{Diagnostic, Name, Sources};
use std::time::Duration;

pub struct Case {
    pub name: Name,
    pub time: Duration,
    pub is_undecided: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// A refutation is a `failure`. What is undecided is an `error`, so that it never shows as passed.
pub fn render(of_check: &[Diagnostic], cases: &[Case], sources: &Sources) -> String {
    let mut results = vec![result(
        r#"classname="keel" name="check""#,
        of_check,
        false,
        sources,
    )];
    for case in cases {
        let Place { path, start, .. } = Place::of(case.name.span, sources);
        let (name, path, line, time) = (
            escape(case.name.symbol.as_str()),
            escape(path),
            start.line,
            case.time.as_secs_f64(),
        );
        let attributes = format!(
            r#"classname="{path}" name="{name}" file="{path}" line="{line}" time="{time:.3}""#
        );
        results.push(result(
            &attributes,
            &case.diagnostics,
            case.is_undecided,
            sources,
        ));
    }
    let [failures, errors] =
        ["failure", "error"].map(|tag| results.iter().filter(|it| it.0 == tag).count());
    let time = cases
        .iter()
        .map(|it| it.time)
        .sum::<Duration>()
        .as_secs_f64();
    let totals = format!(
        r#"name="keel" tests="{}" failures="{failures}" errors="{errors}" time="{time:.3}""#,
        results.len()
    );
    let body: String = results.into_iter().map(|it| it.1).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n{body}  </testsuite>\n</testsuites>"
    )
}

/// The tag of the element inside a test case, and the whole case.
fn result(
    attributes: &str,
    diagnostics: &[Diagnostic],
    is_undecided: bool,
    sources: &Sources,
) -> (&'static str, String) {
    let (tag, cause) = match diagnostics.iter().find(|it| it.is_error()) {
        Some(error) => ("failure", Some(error)),
        None if is_undecided => ("error", diagnostics.last()),
        None if diagnostics.is_empty() => return ("", format!("    <testcase {attributes}/>\n")),
        None => ("system-out", None),
    };
    let cause = cause
        .map(|it| format!(r#" type="{}" message="{}""#, it.code, escape(&it.message)))
        .unwrap_or_default();
    let lines = diagnostics.iter().flat_map(|it| {
        let labels = it
            .secondary
            .iter()
            .map(|label| format!("{}: {}", Place::of(label.span, sources), label.text));
        std::iter::once(short(it, sources))
            .chain(labels)
            .chain(details(it))
    });
    let text = lines.map(|it| escape(&it)).collect::<Vec<_>>().join("\n");
    (
        tag,
        format!(
            "    <testcase {attributes}>\n      <{tag}{cause}>{text}</{tag}>\n    </testcase>\n"
        ),
    )
}

fn escape(text: &str) -> String {
    let plain = one_line(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    plain
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
