//! The part of two large values that differs.

use super::pairing::{Compared, Comparer};
use crate::verify::specification::Specification;
use crate::verify::symbolic::{TRUE, Terms, Value};

/// A value of no more leaves, or a text of no more bytes, is shown whole.
const MAX_LEAVES: usize = 5;
const MAX_TEXT: usize = 80;

/// The first element or field that differs, as `[3].size`, and its values. `None` for small values.
pub fn of_values<'v, 'e>(
    specs: [&'e Specification<'e>; 2],
    terms: &mut Terms,
    values: [&'v Value; 2],
) -> Option<(String, [&'v Value; 2])> {
    let parts: Vec<(String, [&Value; 2])> = match values {
        _ if values[1].leaves() <= MAX_LEAVES => return None,
        [Value::Vector(a), Value::Vector(b)] => {
            let pairs = a.iter().zip(b.iter()).enumerate();
            pairs
                .map(|(at, it)| (format!("[{at}]"), it.into()))
                .collect()
        }
        [Value::Struct(old, a), Value::Struct(new, b)] => {
            let (before, now) = (specs[0].parts_of(*old), specs[1].parts_of(*new));
            let paired = now.iter().zip(b.iter()).filter_map(|(field, value)| {
                let earlier = &a[before.iter().position(|it| it.0 == field.0)?];
                Some((format!(".{}", field.0), [earlier, value]))
            });
            paired.collect()
        }
        _ => return None,
    };
    let how = Compared::Output;
    let mut comparer = Comparer { terms, specs, how };
    let mut parts = parts.into_iter();
    let (place, pair) = parts.find(|(_, [a, b])| comparer.same(a, b) != Some(TRUE))?;
    let (inner, pair) = of_values(specs, terms, pair).unwrap_or((String::new(), pair));
    Some((place + &inner, pair))
}

/// Long texts with `...` for the items that both have at their start and at their end.
pub fn of_texts(texts: [String; 2]) -> [String; 2] {
    if texts.iter().all(|it| it.len() <= MAX_TEXT) {
        return texts;
    }
    let [old, new] = (texts.each_ref()).map(|it| it.split(", ").collect::<Vec<_>>());
    let shortest = old.len().min(new.len());
    let start = (0..shortest - 1)
        .take_while(|it| old[*it] == new[*it])
        .count();
    let ends = old
        .iter()
        .rev()
        .zip(new.iter().rev())
        .take(shortest - 1 - start);
    let end = ends.take_while(|(a, b)| a == b).count();
    [&old, &new].map(|items| {
        // The first item says what is done, and the last that opens a call says to what.
        let opening = |item: &str| item.rfind(['(', '{', '[']).map(|at| item[..=at].to_owned());
        let verb = items[0].split(' ').next().unwrap_or_default();
        let is_call = |it: &&&str| it.contains('(') && !it.ends_with(')');
        let head = match items[..start].iter().rposition(|it| is_call(&it)) {
            _ if start == 0 => String::new(),
            Some(0) | None => format!("{}..., ", opening(items[0]).unwrap_or(format!("{verb} "))),
            Some(at) => format!(
                "{verb} ..., {}..., ",
                opening(items[at]).unwrap_or_default()
            ),
        };
        let tail = if end > 0 { ", ..." } else { "" };
        format!("{head}{}{tail}", items[start..items.len() - end].join(", "))
    })
}
