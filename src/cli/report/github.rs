//! Workflow commands, which GitHub Actions shows as annotations.

use super::{Place, details, level, text};
use crate::source::{Diagnostic, Sources};
use std::path::Path;

pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let Place { path, start, end } = Place::of(diagnostic.primary.span, sources);
    let mut range = format!("line={},endLine={}", start.line, end.line);
    // GitHub takes columns only within one line, and its last column is inclusive.
    if start.line == end.line {
        let last = start.column.max(end.column - 1);
        range += &format!(",col={},endColumn={last}", start.column);
    }
    let others = (diagnostic.secondary.iter())
        .map(|label| format!("{}: {}", Place::of(label.span, sources), label.text));
    let lines: Vec<String> = std::iter::once(diagnostic.message.clone())
        .chain(details(diagnostic))
        .chain(others)
        .collect();
    format!(
        "::{} file={},{range},title={}::{}",
        level(diagnostic),
        escape(&in_workspace(path))
            .replace(':', "%3A")
            .replace(',', "%2C"),
        diagnostic.code,
        escape(&lines.join("\n"))
    )
}

fn escape(data: &str) -> String {
    text::lines(data).replace('%', "%25").replace('\n', "%0A")
}

/// GitHub finds a file by its path from the root of the checkout, wherever the job's step ran.
pub fn in_workspace(path: &str) -> String {
    let relative = || {
        let root = Path::new(&std::env::var_os("GITHUB_WORKSPACE")?)
            .canonicalize()
            .ok()?;
        let file = Path::new(path).canonicalize().ok()?;
        Some(file.strip_prefix(root).ok()?.to_str()?.to_owned())
    };
    relative().unwrap_or_else(|| path.to_owned())
}
