//! JSON as Sail reads it, which may have comments, and keys without quotes.

use super::token::string_length;
use serde_json::Value;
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
        let reason = error.to_string();
        (
            start..end,
            reason
                .rsplit_once(" at line ")
                .map_or(&*reason, |(reason, _)| reason)
                .into(),
        )
    })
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
    fn a_fault_is_placed_in_the_text_as_written() {
        let text = "{ a : 1,\n b : 2, c : ? }";
        assert_eq!(&text[parse(text).unwrap_err().0], "?");
    }
}
