//! Keeps what a terminal would obey out of text that came from the input.

use std::borrow::Cow;

/// Control characters, and those that break lines or reverse the direction of the text.
pub fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A visible character that takes the place of an unsafe one.
pub fn picture(c: char) -> char {
    match c {
        '\0'..='\u{1f}' => char::from_u32(0x2400 + c as u32).unwrap_or(c),
        '\u{7f}' => '\u{2421}',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

pub fn one_line(text: &str) -> Cow<'_, str> {
    replace(text, |_| false)
}

pub fn lines(text: &str) -> Cow<'_, str> {
    replace(text, |c| c == '\n')
}

fn replace(text: &str, keep: impl Fn(char) -> bool) -> Cow<'_, str> {
    let must_go = |c| is_unsafe(c) && !keep(c);
    if !text.contains(must_go) {
        return text.into();
    }
    let shown = text.chars().map(|c| match c {
        _ if !must_go(c) => c,
        '\n' | '\t' => ' ',
        _ => picture(c),
    });
    shown.collect()
}

/// Escapes what JSON allows raw in a string but a terminal should not get.
pub fn harden_json(json: String) -> String {
    let must_go = |c| c != '\n' && is_unsafe(c);
    if !json.contains(must_go) {
        return json;
    }
    let escaped = json.chars().map(|c| match must_go(c) {
        true => format!("\\u{:04x}", c as u32),
        false => c.to_string(),
    });
    escaped.collect()
}
