//! JSON as Sail reads it, which may have comments, and keys without quotes.

use super::token::string_length;
use serde_json::Value;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::ops::Range;

/// Fails with the place of the fault in `text`, and what it is.
pub fn parse(text: &str) -> Result<Value, (Range<usize>, String)> {
    let (strict, added_quotes) = strict(text);
    serde_json::from_slice(&strict).map_err(|error| {
        let lines = strict.split_inclusive(|&byte| byte == b'\n');
        let line: usize = lines
            .take(error.line().saturating_sub(1))
            .map(<[u8]>::len)
            .sum();
        let at = line + error.column().saturating_sub(1);
        let at = (at - added_quotes.partition_point(|&quote| quote < at)).min(text.len());
        let start = (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
        let reason = match super::stray::is_conflict_marker(&text[start..]) {
            true => "it has a marker of a merge conflict".into(),
            false => error.to_string(),
        };
        (
            start..end,
            reason
                .rsplit_once(" at line ")
                .map_or(&*reason, |(reason, _)| reason)
                .into(),
        )
    })
}

/// Where the value at `path` is written in `text`, which is valid, and where its key is.
/// A path is like `regions[2].size`. One that leads nowhere gives the last value on its way.
pub fn locate(text: &str, path: &str) -> (Range<usize>, Range<usize>) {
    let (json, added_quotes) = strict(text);
    let json = String::from_utf8_lossy(&json);
    let within = |part: &str| {
        let start = part.as_ptr().addr() - json.as_ptr().addr();
        let [start, end] =
            [start, start + part.len()].map(|at| at - added_quotes.partition_point(|&it| it < at));
        start..end
    };
    let root = serde_json::from_str::<&RawValue>(&json).map_or(&*json, RawValue::get);
    let (mut value, mut key) = (root, root);
    for step in path.split(['.', '[']).filter(|it| !it.is_empty()) {
        let inner = match step
            .strip_suffix(']')
            .and_then(|it| it.parse::<usize>().ok())
        {
            Some(index) => (serde_json::from_str::<Vec<&RawValue>>(value).ok())
                .and_then(|it| it.get(index).copied()),
            None => (serde_json::from_str::<BTreeMap<String, &RawValue>>(value).ok())
                .and_then(|it| it.get(step).copied()),
        };
        let Some(inner) = inner.map(RawValue::get) else {
            break;
        };
        let before = &json[..inner.as_ptr().addr() - json.as_ptr().addr()];
        let written = before
            .rfind(&format!("\"{step}\""))
            .map(|at| &before[at..at + step.len() + 2]);
        (value, key) = (inner, written.unwrap_or(inner));
    }
    (within(value), within(key))
}

/// Standard JSON, with blanks for comments, and the offsets in it of the quotes that were added.
fn strict(text: &str) -> (Vec<u8>, Vec<usize>) {
    let (mut json, mut added_quotes, mut rest) = (Vec::with_capacity(text.len()), Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match rest.as_bytes() {
            [b'"', ..] => string_length(&rest[1..]).map(|length| length + 1),
            [b'/', b'/', ..] => rest.find('\n'),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)),
            _ => Some(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        if token.starts_with("//") || token.starts_with("/*") && length.is_some() {
            json.extend(
                token
                    .bytes()
                    .map(|byte| if byte == b'\n' { byte } else { b' ' }),
            );
        } else if is_in_word(first) && after.trim_start().starts_with(':') {
            added_quotes.extend([json.len(), json.len() + token.len() + 1]);
            json.extend(format!("\"{token}\"").bytes());
        } else {
            json.extend(token.bytes());
        }
        rest = after;
    }
    (json, added_quotes)
}

#[cfg(test)]
mod tests {
    use super::parse;
    use serde_json::json;

    #[test]
    fn comments_and_bare_keys_are_read() {
        let text = "{ a : \"// b:\", /* é\n */ \"c\" : [true] } // end";
        assert_eq!(parse(text), Ok(json!({ "a": "// b:", "c": [true] })));
    }

    #[test]
    fn a_path_leads_to_its_value_and_its_key() {
        let text = "{ a : 1, /* b */ b : [0, { \"c\": true }] }";
        let (value, key) = super::locate(text, "b[1].c");
        assert_eq!((&text[value], &text[key]), ("true", "\"c\""));
        assert_eq!(&text[super::locate(text, "a.none").0], "1");
    }

    #[test]
    fn a_fault_is_placed_in_the_text_as_written() {
        let text = "{ a : 1,\n b : 2, c : ? }";
        assert_eq!(&text[parse(text).unwrap_err().0], "?");
    }
}
