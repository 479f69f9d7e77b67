//! Where the arguments of a decoded value lie in its word.

use crate::verify::symbolic::{Id, Op, Terms, Value};
use num_bigint::BigInt;

/// An integer that so few bits decide tells variants apart, as the width of an access does.
const MAX_SELECTING_BITS: u64 = 4;

/// Neighbouring bits of a word, counted from the least significant.
#[derive(Clone, Copy)]
pub struct Slice {
    pub high: u32,
    pub low: u32,
    /// The bit of the field that `low` is copied to, if the field is only copies and constants.
    pub offset: Option<u32>,
}

/// The arguments of a constructor. Any other value is its own only argument.
pub fn arguments(value: &Value) -> Vec<Value> {
    let payload = match value {
        Value::Union(cases) if cases.len() == 1 => &cases[0].2,
        Value::Enum(..) => &Value::Unit,
        other => other,
    };
    match payload {
        Value::Unit => Vec::new(),
        Value::Tuple(parts) => parts.to_vec(),
        only => vec![only.clone()],
    }
}

/// The arguments in `NAME(a, b)` or `(a, b)`, as they are written, if there are `count` of them.
pub fn names(text: &str, count: usize) -> Option<Vec<&str>> {
    let (head, rest) = text.split_once('(')?;
    let is_name = |it: char| it.is_alphanumeric() || "_ '".contains(it);
    let inside = rest
        .strip_suffix(')')
        .filter(|_| head.chars().all(is_name))?;
    let mut depth = 0;
    let parts = inside.split(|it| {
        depth += i32::from("([{".contains(it)) - i32::from(")]}".contains(it));
        it == ',' && depth == 0
    });
    let parts: Vec<&str> = parts.map(str::trim).filter(|it| !it.is_empty()).collect();
    (parts.len() == count).then_some(parts)
}

/// The term of a bitvector, also inside a newtype or a bitfield.
pub fn as_bits(value: &Value) -> Option<Id> {
    match value {
        Value::Bits(bits) => Some(bits.term),
        Value::Union(cases) if cases.len() == 1 => as_bits(&cases[0].2),
        Value::Struct(_, fields) if fields.len() == 1 => as_bits(&fields[0]),
        _ => None,
    }
}

/// The bits of `word` that `field` comes from, the highest first. The `fixed` bits are no part of it.
pub fn slices(terms: &Terms, field: &Value, word: Id, fixed: &BigInt) -> Vec<Slice> {
    let copies = as_bits(field).and_then(|term| {
        let bits = (0..terms.width(term)).map(|at| Some((origin(terms, term, at, word)?, at)));
        bits.collect::<Option<Vec<_>>>()
    });
    let mut bits: Vec<(u32, Option<u32>)> = match copies {
        Some(all) => (all.into_iter())
            .filter_map(|(from, to)| Some((from?, Some(to))))
            .collect(),
        None => {
            let mut leaves = Vec::new();
            field.each_leaf(&mut |it| leaves.push(it));
            let support = support(terms, &leaves, word);
            let all = (0..terms.width(word)).filter(|it| support.bit((*it).into()));
            all.map(|it| (it, None)).collect()
        }
    };
    bits.retain(|it| !fixed.bit(it.0.into()));
    let runs = bits.chunk_by(|a, b| (a.0 + 1, a.1.map(|it| it + 1)) == *b);
    let slice = |run: &[(u32, Option<u32>)]| Slice {
        high: run[run.len() - 1].0,
        low: run[0].0,
        offset: run[0].1,
    };
    let mut slices: Vec<Slice> = runs.map(slice).collect();
    slices.sort_by_key(|it| std::cmp::Reverse(it.high));
    slices
}

/// The bit of `word` that bit `at` of `term` is. `Some(None)` for a constant, and `None` for all else.
fn origin(terms: &Terms, mut term: Id, mut at: u32, word: Id) -> Option<Option<u32>> {
    while term != word {
        (term, at) = match terms.as_apply(term) {
            None => return terms.is_constant(term).then_some(None),
            Some((Op::Extract { low, .. }, &[whole])) => (whole, at + low),
            Some((Op::Concat, &[high, low])) => match at.checked_sub(terms.width(low)) {
                Some(above) => (high, above),
                None => (low, at),
            },
            Some((Op::SignExtend(_), &[short])) if at < terms.width(short) => (short, at),
            // The copies of a sign are not listed.
            Some((Op::SignExtend(_), _)) => return Some(None),
            _ => return None,
        };
    }
    Some(Some(at))
}

/// The bits of `word` that `roots` mention.
fn support(terms: &Terms, roots: &[Id], word: Id) -> BigInt {
    let ones = |low: u32, width: u32| ((BigInt::from(1) << width) - 1) << low;
    let all = ones(0, terms.width(word));
    if roots.contains(&word) {
        return all;
    }
    let reachable = terms.reachable(roots).into_iter();
    let users = reachable.filter_map(|it| terms.as_apply(it).filter(|it| it.1.contains(&word)));
    users.fold(BigInt::ZERO, |bits, (op, _)| match op {
        Op::Extract { low, width } => bits | ones(low, width),
        _ => all.clone(),
    })
}

/// Adds the terms whose values tell the variants of `value` apart.
pub fn selectors(terms: &Terms, value: &Value, word: Id, found: &mut Vec<Id>) {
    match value {
        Value::Bool(id) | Value::Enum(_, id) => found.push(*id),
        Value::Int(id) => {
            let deciding = support(terms, &[*id], word).magnitude().count_ones();
            found.extend((1..=MAX_SELECTING_BITS).contains(&deciding).then_some(id));
        }
        Value::Tuple(parts) | Value::Struct(_, parts) => {
            (parts.iter()).for_each(|it| selectors(terms, it, word, found));
        }
        Value::Union(cases) if cases.len() == 1 => selectors(terms, &cases[0].2, word, found),
        Value::Union(cases) => found.extend(cases.iter().map(|it| it.1)),
        _ => {}
    }
}
