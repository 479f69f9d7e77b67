//! Text that is no Sail, but is known for what it is: conflict markers and lookalike characters.

use crate::source::{Code, Diagnostic, Span};

/// Stands where mending took text out. It is no token, and the definition that has it gets no other
/// syntax error. So a file that holds this character by itself gets an error when it is mended.
pub const REPORTED: &str = "\u{1A}";

/// Characters that word processors and web pages put for Sail's, with their names.
pub const LOOKALIKES: &[(&str, &str, &str)] = &[
    ("“”„″«»", "\"", "a typographic quotation mark"),
    ("‘’′´", "'", "a typographic quote"),
    ("‐‑‒–—−", "-", "a typographic dash"),
    (
        "\u{A0}\u{2002}\u{2003}\u{2007}\u{2009}\u{200A}\u{202F}\u{3000}\u{2028}\u{B}\u{C}\r",
        " ",
        "an unusual space",
    ),
    (
        "\u{1A}\u{AD}\u{200B}\u{200C}\u{200D}\u{2060}\u{FEFF}",
        "",
        "an invisible character",
    ),
    ("≤", "<=", "a mathematical sign"),
    ("≥", ">=", "a mathematical sign"),
    ("≠", "!=", "a mathematical sign"),
    ("×", "*", "a mathematical sign"),
    ("→", "->", "an arrow"),
    ("⇒", "=>", "an arrow"),
    ("↔", "<->", "an arrow"),
    ("…", "..", "an ellipsis"),
    ("；\u{37E}", ";", "a lookalike"),
    ("，", ",", "a lookalike"),
    ("：", ":", "a lookalike"),
    ("（", "(", "a lookalike"),
    ("）", ")", "a lookalike"),
];

/// Whether `line` is one of those that version control leaves around a conflict.
pub fn is_conflict_marker(line: &str) -> bool {
    let sign = line.get(..7).unwrap_or("");
    matches!(sign, "<<<<<<<" | "|||||||" | "=======" | ">>>>>>>")
        && line[7..].chars().next().is_none_or(char::is_whitespace)
}

pub fn conflict(span: Span) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, "this is a marker of a merge conflict")
        .help("keep the side that is meant, and remove the other and the markers")
}

/// The error for a character that looks like one of Sail's, and what it stands for.
pub fn lookalike(found: char, span: Span) -> Option<(Diagnostic, &'static str)> {
    let &(_, plain, name) = LOOKALIKES.iter().find(|it| it.0.contains(found))?;
    let help = match plain {
        "" => "remove it".into(),
        " " => "write a plain space".into(),
        _ => format!("write `{plain}`"),
    };
    let message = format!("U+{:04X} is {name}, which Sail cannot read", found as u32);
    Some((
        Diagnostic::error(Code::Syntax, span, message).help(help),
        plain,
    ))
}
