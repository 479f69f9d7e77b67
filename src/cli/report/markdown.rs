//! A summary for a pull request. Text from the input is always set as code, so it is never markup.

use super::{Place, count, details, level, one_line};
use crate::source::{Diagnostic, Sources};

/// A page shows no more diagnostics, which keeps it within what a comment may hold.
const MAX_SHOWN: usize = 30;

/// `lead` is a command's own summary.
pub fn render(lead: &str, diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let errors = diagnostics.iter().filter(|it| it.is_error()).count();
    let warnings = count(diagnostics.len() - errors, "warning");
    let mut parts = vec![format!("### Keel: {}, {warnings}", count(errors, "error"))];
    parts.extend(Some(lead.to_owned()).filter(|it| !it.is_empty()));
    for diagnostic in diagnostics.iter().take(MAX_SHOWN) {
        let place = Place::of(diagnostic.primary.span, sources).to_string();
        parts.push(format!(
            "**{}** {} at {}",
            level(diagnostic),
            code(&diagnostic.code.to_string()),
            code(&place)
        ));
        let lines = std::iter::once(diagnostic.message.clone()).chain(details(diagnostic));
        let indented: Vec<String> = lines.map(|it| format!("    {}", one_line(&it))).collect();
        parts.push(indented.join("\n"));
    }
    let hidden = diagnostics.len().saturating_sub(MAX_SHOWN);
    parts.extend((hidden > 0).then(|| format!("And {hidden} more.")));
    parts.join("\n\n")
}

/// A code span, between more backticks than any run of them inside it.
pub fn code(text: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, space) = ("`".repeat(longest + 1), if longest > 0 { " " } else { "" });
    format!("{fence}{space}{}{space}{fence}", one_line(text))
}
