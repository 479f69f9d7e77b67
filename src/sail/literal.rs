//! The values of number and string literals.

use crate::logic::Int;
use crate::refine::term::Literal;
use crate::source::{Code, Diagnostic, Span};
use num_bigint::BigInt;

/// The value of digits that the lexer has already found to be in this radix.
pub fn integer(digits: &str, radix: u32) -> Int {
    i64::from_str_radix(digits, radix)
        .map(Int::from)
        .unwrap_or_else(|_| {
            let digits = digits.replace('_', "");
            BigInt::parse_bytes(digits.as_bytes(), radix).map_or(Int::ZERO, Int::from)
        })
}

/// A literal such as `0b0110` or `0xFF_FF`.
pub fn bits(text: &str, bits_per_digit: u32) -> Literal {
    let digits = &text[2..];
    Literal::Bits {
        width: digits.bytes().filter(|&digit| digit != b'_').count() as u32 * bits_per_digit,
        value: integer(digits, 1 << bits_per_digit),
    }
}

pub fn is_multiline(quoted: &str) -> bool {
    quoted.starts_with("\"\"\"")
}

/// The contents of the string literal `quoted`, which stands at `span`.
pub fn string(quoted: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let start = span.start as usize;
    let fail = |at: usize, length: usize, message: &str| {
        let span = Span::new(span.file, start + at, start + at + length);
        Box::new(Diagnostic::error(Code::Syntax, span, message))
    };
    let bad_escape = |at| {
        let help = r#"the escapes are \\ \" \' \n \t \b \r, \065 and \x41"#;
        Box::new(fail(at, 1, "this backslash begins no escape").help(help))
    };
    if !is_multiline(quoted) {
        return unescape(&quoted[1..quoted.len() - 1]).map_err(|at| bad_escape(at + 1));
    }
    // The closing quotes set the indentation, which is no part of the string.
    let mut at = quoted.find('\n').map_or(0, |first| first + 1);
    let last = quoted.rfind('\n').map_or(0, |last| last + 1);
    let indentation = &quoted[last..quoted.len() - 3];
    if !indentation.trim().is_empty() {
        let message = "the closing quotes of a multi-line string must begin their line";
        return Err(fail(quoted.len() - 3, 3, message));
    }
    let mut lines = Vec::new();
    for line in quoted[at..last].lines() {
        let Some(text) = line
            .strip_prefix(indentation)
            .or(line.is_empty().then_some(""))
        else {
            let message = "this line is indented less than the string's closing quotes";
            return Err(fail(at, line.len(), message));
        };
        lines.push(unescape(text).map_err(|bad| bad_escape(at + indentation.len() + bad))?);
        at += line.len() + 1;
    }
    Ok(lines.join("\n"))
}

/// Fails with the offset of a backslash that begins no escape.
fn unescape(text: &str) -> Result<String, usize> {
    let (mut contents, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        contents.push_str(plain);
        let at = text.len() - escape.len() - 1;
        let code = |from: usize, radix| {
            let digits = escape.get(from..3).filter(|it| !it.starts_with('+'));
            digits
                .and_then(|it| u8::from_str_radix(it, radix).ok())
                .ok_or(at)
        };
        let (byte, length) = match *escape.as_bytes() {
            [b'\n', b' ' | b'\t', ..] => {
                rest = escape[1..].trim_start_matches([' ', '\t']);
                continue;
            }
            [same @ (b'\\' | b'"' | b'\''), ..] => (same, 1),
            [b'n', ..] => (b'\n', 1),
            [b't', ..] => (b'\t', 1),
            [b'r', ..] => (b'\r', 1),
            [b'b', ..] => (8, 1),
            [b'x', ..] => (code(1, 16)?, 3),
            _ => (code(0, 10)?, 3),
        };
        contents.push(char::from(byte));
        rest = &escape[length..];
    }
    contents.push_str(rest);
    Ok(contents)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    fn contents(quoted: &str) -> Result<String, u32> {
        let file = Sources::default().add("", quoted, false);
        string(quoted, Span::new(file, 0, quoted.len())).map_err(|it| it.primary.span.start)
    }

    #[test]
    fn escapes_are_replaced() {
        assert_eq!(contents(r#""a\n\x41\066\"""#).unwrap(), "a\nAB\"");
        assert_eq!(contents("\"a\\\n   b\"").unwrap(), "ab");
        assert_eq!(contents(r#""ab\q""#), Err(3));
        assert_eq!(contents(r#""\256""#), Err(1));
    }

    #[test]
    fn a_multiline_string_loses_its_indentation() {
        assert_eq!(
            contents("\"\"\"\n  a\n\n   b\n  \"\"\"").unwrap(),
            "a\n\n b"
        );
        assert_eq!(contents("\"\"\"\n a\n  \"\"\""), Err(4));
    }

    #[test]
    fn underscores_add_no_width() {
        let Literal::Bits { width, value } = bits("0x0_1F", 4) else {
            panic!()
        };
        assert_eq!((width, value), (12, Int::from(31)));
    }
}
