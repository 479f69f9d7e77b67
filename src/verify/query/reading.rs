//! Reading the constants that a solver prints.

use crate::verify::symbolic::{Constant, Rational, Sort};
use num_bigint::BigInt;
use num_traits::Zero;

/// `None` for a value that has no constant, such as an irrational number.
pub fn constant(text: &str, sort: Sort) -> Option<Constant> {
    Some(match sort {
        Sort::Bool => Constant::Bool(text.parse().ok()?),
        Sort::Int => Constant::Int(number(text)?.to_integer()),
        Sort::Real => Constant::Real(number(text)?),
        Sort::Text => Constant::Text(unescape(
            &text
                .strip_prefix('"')?
                .strip_suffix('"')?
                .replace("\"\"", "\""),
        )),
        Sort::Bits(width) => {
            let (digits, radix) = match text.split_at_checked(2)? {
                ("#x", digits) => (digits, 16),
                ("#b", digits) => (digits, 2),
                _ => (text.strip_prefix("(_ bv")?.split(' ').next()?, 10),
            };
            Constant::bits(width, BigInt::parse_bytes(digits.as_bytes(), radix)?)
        }
    })
}

/// Reads `3`, `(- 3)` or `(- (/ 1.0 2.0))`.
fn number(text: &str) -> Option<Rational> {
    let words = text
        .split(|c: char| "()/-".contains(c) || c.is_whitespace())
        .filter(|it| !it.is_empty());
    let numbers: Option<Vec<BigInt>> = words
        .map(|it| it.strip_suffix(".0").unwrap_or(it).parse().ok())
        .collect();
    let size = match &numbers?[..] {
        [whole] => whole.clone().into(),
        [above, below] if !below.is_zero() => Rational::new(above.clone(), below.clone()),
        _ => return None,
    };
    Some(if text.contains('-') { -size } else { size })
}

pub fn unescape(mut text: &str) -> Vec<char> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let coded = text
            .strip_prefix("\\u{")
            .and_then(|rest| rest.split_once('}'));
        let coded = coded.and_then(|(code, rest)| {
            Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest))
        });
        let (next, rest) = coded.unwrap_or((first, &text[first.len_utf8()..]));
        found.push(next);
        text = rest;
    }
    found
}

/// The items of a list in parentheses, as text. Strings and quoted symbols may hold anything.
pub fn items(list: &str) -> Option<Vec<&str>> {
    let inner = list.trim().strip_prefix('(')?.strip_suffix(')')?;
    let (mut depth, mut quote) = (0usize, None);
    let is_gap = |c: char| {
        match (quote, c) {
            (Some(open), _) => quote = Some(open).filter(|it| *it != c),
            (None, '"' | '|') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.saturating_sub(1),
            _ => return depth == 0 && c.is_whitespace(),
        }
        false
    };
    Some(inner.split(is_gap).filter(|it| !it.is_empty()).collect())
}
