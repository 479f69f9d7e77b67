//! The parts of vectors, bitvectors and bitfields.

use super::event::Run;
use super::path::Path;
use super::primitive::word_slice;
use crate::source::Symbol;
use crate::verify::symbolic::{Bits, FALSE, Id, Size, TRUE, Value};

/// `[a, b, c]`
pub fn vector(mut elements: Vec<Value>, is_increasing: bool) -> Value {
    if !is_increasing {
        elements.reverse();
    }
    Value::Vector(elements.into())
}

pub fn length_of(path: &mut Path<'_>, whole: &Value) -> Run<Id> {
    match whole {
        Value::Bits(bits) => Ok(bits.width),
        Value::Vector(elements) => Ok(path.terms.int(elements.len())),
        Value::Smashed(length, _) => Ok(*length),
        _ => Err(path.ill_typed()),
    }
}

/// `a @ b @ c`, of bitvectors or of vectors.
pub fn concatenate(path: &mut Path<'_>, parts: &[Value], is_increasing: bool) -> Run<Value> {
    let nothing = path.terms.bits(0, 0);
    let mut whole = match parts.first() {
        Some(Value::Vector(_)) => Value::Vector(Vec::new().into()),
        _ => Value::Bits(path.terms.whole(nothing)),
    };
    for part in parts {
        whole = match (&whole, part) {
            (Value::Bits(high), Value::Bits(low)) => {
                path.require_room(
                    u64::from(path.terms.width(high.term)) + u64::from(path.terms.width(low.term)),
                )?;
                Value::Bits(path.terms.append(*high, *low))
            }
            (Value::Vector(a), Value::Vector(b)) => {
                path.require_room((a.len() + b.len()) as u64)?;
                let ordered = if is_increasing {
                    [&a[..], b]
                } else {
                    [&b[..], a]
                };
                Value::Vector(ordered.concat().into())
            }
            _ => return Err(path.ill_typed()),
        };
    }
    Ok(whole)
}

/// A bitvector or a vector in pieces, in the order that they are written.
pub fn split(
    path: &mut Path<'_>,
    whole: &Value,
    widths: &[Id],
    is_increasing: bool,
) -> Run<Vec<Value>> {
    let (length, mut pieces) = (length_of(path, whole)?, Vec::with_capacity(widths.len()));
    let mut after = length;
    for &width in widths {
        if let (Value::Bits(bits), Id::Small(end @ 1..), Id::Small(count @ 1..)) =
            (whole, after, width)
            && let Some(piece) = word_slice(*bits, Id::Small(end - 1), Id::Small(end - count))
        {
            pieces.push(Value::Bits(piece));
            after = Id::Small(end - count);
            continue;
        }
        let before = path.terms.sub(length, after);
        after = path.terms.sub(after, width);
        pieces.push(match whole {
            Value::Bits(bits) => {
                // On a path that the types rule out, the value may have less room.
                let room = path
                    .terms
                    .as_size(width)
                    .unwrap_or(path.terms.width(bits.term));
                path.require_room(room.into())?;
                let size = path.size_within(width, room)?;
                Value::Bits(path.terms.slice(*bits, after, size))
            }
            Value::Vector(elements) => {
                let start = path.length(if is_increasing { before } else { after })?;
                let piece = elements.get(start..start + path.length(width)?);
                Value::Vector(path.expect(piece)?.to_vec().into())
            }
            _ => return Err(path.ill_typed()),
        });
    }
    Ok(pieces)
}

/// A bitfield's type and bits.
fn open_bitfield(path: &mut Path<'_>, whole: &Value) -> Run<(Symbol, Bits)> {
    if let Value::Struct(name, fields) = whole
        && let [Value::Bits(bits)] = &fields[..]
    {
        return Ok((*name, *bits));
    }
    Err(path.ill_typed())
}

/// The range of a bitfield whose slices have these ends.
pub fn bitrange(
    path: &mut Path<'_>,
    whole: &Value,
    slices: &[[Id; 2]],
    is_increasing: bool,
) -> Run<Value> {
    let (_, bits) = open_bitfield(path, whole)?;
    let mut range = path.terms.whole(Id::Word(0, 0));
    for &[first, last] in slices {
        let piece = subrange(path, bits, first, last, is_increasing)?;
        range = path.terms.append(range, piece);
    }
    Ok(Value::Bits(range))
}

pub fn with_bitrange(
    path: &mut Path<'_>,
    whole: &Value,
    slices: &[[Id; 2]],
    part: &Value,
    is_increasing: bool,
) -> Run<Value> {
    let (name, mut bits) = open_bitfield(path, whole)?;
    let Value::Bits(part) = part else {
        return Err(path.ill_typed());
    };
    let mut low = part.width;
    for &[first, last] in slices {
        let old = subrange(path, bits, first, last, is_increasing)?;
        low = path.terms.sub(low, old.width);
        let piece = path.terms.slice(*part, low, path.terms.size_of(old));
        bits = with_subrange(path, bits, first, last, piece, is_increasing)?;
    }
    Ok(Value::Struct(name, vec![Value::Bits(bits)].into()))
}

/// How far from the least significant end the `count` bits from index `start` up lie.
pub fn low_end(path: &mut Path<'_>, bits: Bits, start: Id, count: Id, is_increasing: bool) -> Id {
    if !is_increasing {
        return start;
    }
    let end = path.terms.add(start, count);
    path.terms.sub(bits.width, end)
}

/// Types rule this out, unless a flag or an external function's own type has let it through.
fn require_within(path: &mut Path<'_>, start: Id, end: Id, length: Id) -> Run<()> {
    let outside = [path.terms.is_negative(start), path.terms.lt(length, end)];
    let outside = path.terms.any(outside);
    path.unsupported_if(outside, "an index that is out of bounds")
}

fn locate(
    path: &mut Path<'_>,
    bits: Bits,
    first: Id,
    last: Id,
    is_increasing: bool,
) -> Run<(Id, Id)> {
    let (start, top) = if is_increasing {
        (first, last)
    } else {
        (last, first)
    };
    let end = path.terms.offset(top, 1);
    require_within(path, start, end, bits.width)?;
    let count = path.terms.sub(end, start);
    Ok((low_end(path, bits, start, count, is_increasing), count))
}

pub fn subrange(
    path: &mut Path<'_>,
    bits: Bits,
    first: Id,
    last: Id,
    is_increasing: bool,
) -> Run<Bits> {
    if !is_increasing && let Some(part) = word_slice(bits, first, last) {
        return Ok(part);
    }
    let (low, count) = locate(path, bits, first, last, is_increasing)?;
    let size: Size = path.size_within(count, path.terms.width(bits.term))?;
    Ok(path.terms.slice(bits, low, size))
}

pub fn with_subrange(
    path: &mut Path<'_>,
    bits: Bits,
    first: Id,
    last: Id,
    part: Bits,
    is_increasing: bool,
) -> Run<Bits> {
    let (low, _) = locate(path, bits, first, last, is_increasing)?;
    Ok(path.terms.splice(bits, low, part))
}

/// The indices that `index` may be, each with its condition.
fn positions(path: &mut Path<'_>, index: Id, length: usize) -> Run<Vec<(usize, Id)>> {
    let (end, total) = (path.terms.offset(index, 1), path.terms.int(length));
    require_within(path, index, end, total)?;
    let candidates = path
        .terms
        .as_size(index)
        .map_or(0..length, |at| at as usize..at as usize + 1);
    let position = |at: usize| {
        let here = path.terms.int(at);
        (at, path.terms.eq(index, here))
    };
    Ok(candidates
        .map(position)
        .filter(|it| it.1 != FALSE)
        .collect())
}

pub fn element(path: &mut Path<'_>, whole: &Value, index: Id, is_increasing: bool) -> Run<Value> {
    match whole {
        Value::Bits(bits) => subrange(path, *bits, index, index, is_increasing).map(Value::Bits),
        Value::Vector(elements) if matches!(index, Id::Small(at @ 0..) if (at as usize) < elements.len()) => {
            Ok(elements[path.terms.as_size(index).unwrap_or(0) as usize].clone())
        }
        Value::Smashed(length, sample) => {
            let end = path.terms.offset(index, 1);
            require_within(path, index, end, *length)?;
            Ok(path.any_like(sample))
        }
        Value::Vector(elements) => positions(path, index, elements.len())?
            .into_iter()
            .try_fold(Value::Absent, |others, (at, when)| {
                path.merge(when, &elements[at], &others)
            }),
        _ => Err(path.ill_typed()),
    }
}

pub fn with_element(
    path: &mut Path<'_>,
    whole: &Value,
    index: Id,
    value: &Value,
    is_increasing: bool,
) -> Run<Value> {
    match (whole, value) {
        (Value::Bits(bits), Value::Bits(bit)) => {
            with_subrange(path, *bits, index, index, *bit, is_increasing).map(Value::Bits)
        }
        (Value::Smashed(length, sample), _) => {
            let end = path.terms.offset(index, 1);
            require_within(path, index, end, *length)?;
            path.require_form(sample, value).map(|()| whole.clone())
        }
        (Value::Vector(elements), _) => {
            path.traverse(whole)?;
            let mut elements = elements.to_vec();
            for (at, when) in positions(path, index, elements.len())? {
                elements[at] = path.merge(when, value, &elements[at])?;
            }
            Ok(Value::Vector(elements.into()))
        }
        _ => Err(path.ill_typed()),
    }
}

pub fn list(heads: &[Value], tail: &[(Id, Value)]) -> Value {
    let heads = heads.iter().map(|it| (TRUE, it.clone()));
    Value::List(heads.chain(tail.iter().cloned()).collect())
}
