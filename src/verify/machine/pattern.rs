//! Patterns: matching a value against one, and building a value from a side of a mapping.

use super::{EventKind, Fault, Machine, Mode, Run};
use crate::logic::Int;
use crate::refine::env::{Role, Value as Declared};
use crate::refine::term::{Pattern, PatternKind};
use crate::refine::typing::Instance;
use crate::source::Symbol;
use crate::verify::bits::Size;
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;
use std::collections::VecDeque;

/// What is left to do once the shape of a pattern has matched.
#[derive(Default)]
struct Pending<'e> {
    /// Each mapping in the pattern, the pattern inside it, and the value that it must take.
    mappings: VecDeque<(&'e Pattern, &'e Pattern, Value)>,
    /// Each literal that matches by a call of `==`, and its two operands.
    comparisons: Vec<(&'e Instance, Vec<Value>)>,
    /// The pieces `x[high .. low]`, each with its lowest index.
    slices: Vec<(Symbol, &'e Int, Value)>,
}

impl<'e> Machine<'e> {
    /// `let pattern = value`
    pub(super) fn bind(&mut self, pattern: &'e Pattern, value: &Value) -> Run<()> {
        let matches = self.matches(pattern, value)?;
        let (fails, span) = (
            self.terms.not(matches),
            std::mem::replace(&mut self.span, pattern.span),
        );
        self.happen_if(fails, EventKind::Fault(Fault::Match))?;
        self.span = span;
        Ok(())
    }

    /// When `value` matches. Unless that is never, the pattern's variables are bound.
    pub(super) fn matches(&mut self, pattern: &'e Pattern, value: &Value) -> Run<Id> {
        let mut pending = Pending::default();
        let mut matches = self.fits(pattern, value, &mut pending)?;
        while let Some((outer, inner, value)) =
            pending.mappings.pop_front().filter(|_| matches != FALSE)
        {
            let instance = self.instance(outer)?;
            let apply = |this: &mut Self| {
                this.at_site(outer.span, |this| {
                    this.map(instance.function, instance, &value, Mode::Partial)
                })
            };
            let Value::Tuple(pair) = self.branch(matches, apply, |_| {
                Ok(Value::tupled(vec![Value::Bool(FALSE), Value::Absent]))
            })?
            else {
                return Err(self.ill_typed());
            };
            let (is_mapped, fits) = (
                self.as_truth(&pair[0])?,
                self.fits(inner, &pair[1], &mut pending)?,
            );
            matches = self.terms.and(is_mapped, fits);
        }
        for (instance, operands) in pending.comparisons {
            let compare = |this: &mut Self| this.apply(instance.function, instance, operands);
            let is_equal = self.branch(matches, compare, |_| Ok(Value::Bool(FALSE)))?;
            matches = self.as_truth(&is_equal)?;
        }
        let is_increasing = self.spec.is_increasing();
        pending.slices.sort_by(|a, b| {
            if is_increasing {
                a.1.cmp(b.1)
            } else {
                b.1.cmp(a.1)
            }
        });
        while let Some(&(name, ..)) = pending.slices.first() {
            let pieces: Vec<Value> = pending
                .slices
                .extract_if(.., |it| it.0 == name)
                .map(|it| it.2)
                .collect();
            let whole = self.concatenate(&pieces)?;
            self.state.locals.push((name, whole));
        }
        Ok(matches)
    }

    fn is_member(&self, name: Symbol) -> bool {
        matches!(self.global(name), Some(Declared::Member { .. })) && self.local(name).is_none()
    }

    fn fits(&mut self, pattern: &'e Pattern, value: &Value, pending: &mut Pending<'e>) -> Run<Id> {
        if *value == Value::Absent {
            return Ok(FALSE);
        }
        if let Some(ty) = self
            .frame
            .typing
            .and_then(|it| it.types.get(&pattern.into()))
        {
            self.frame.matched.push((ty, value.clone()));
        }
        match (&pattern.kind, value) {
            (PatternKind::Wild, _) => Ok(TRUE),
            (PatternKind::Literal(literal), _) => {
                let literal = self.literal(literal)?;
                match self
                    .frame
                    .typing
                    .and_then(|it| it.calls.get(&pattern.into()))
                {
                    Some(instance) => pending
                        .comparisons
                        .push((instance, vec![value.clone(), literal])),
                    None => return self.same(value, &literal),
                }
                Ok(TRUE)
            }
            (PatternKind::Name(name), Value::Enum(..)) if self.is_member(*name) => {
                let member = self.variable(*name)?;
                self.same(value, &member)
            }
            (PatternKind::Name(name), _) => {
                self.state.locals.push((*name, value.clone()));
                Ok(TRUE)
            }
            (PatternKind::Ascribe(inner, _) | PatternKind::BindTypes(inner, _), _) => {
                self.fits(inner, value, pending)
            }
            (PatternKind::As(inner, name), _) => {
                let fits = self.fits(inner, value, pending)?;
                self.state.locals.push((name.symbol, value.clone()));
                Ok(fits)
            }
            (PatternKind::Apply(_, inner), _) => {
                let function = self.instance(pattern)?.function;
                let (Role::Constructor { .. }, Value::Union(cases)) =
                    (self.spec.env.signature(function).role, value)
                else {
                    pending.mappings.push_back((pattern, inner, value.clone()));
                    return Ok(TRUE);
                };
                let Some((_, is_case, payload)) = cases.iter().find(|case| case.0 == function)
                else {
                    return Ok(FALSE);
                };
                let fits = self.fits(inner, payload, pending)?;
                Ok(self.terms.and(*is_case, fits))
            }
            (PatternKind::Tuple(parts), Value::Tuple(values)) if parts.len() == values.len() => {
                self.all_fit(parts, values, pending)
            }
            (PatternKind::Vector(parts), _) => {
                let mut elements = self.split(value, &vec![1; parts.len()])?;
                for element in &mut elements {
                    if let Value::Vector(only) = element {
                        *element = only[0].clone();
                    }
                }
                self.all_fit(parts, &elements, pending)
            }
            (PatternKind::Concat(parts), _) => {
                let widths: Vec<u32> = parts
                    .iter()
                    .map(|it| self.width_of_part(it))
                    .collect::<Run<_>>()?;
                let pieces = self.split(value, &widths)?;
                self.all_fit(parts, &pieces, pending)
            }
            (PatternKind::Slice(name, ends), _) => {
                pending
                    .slices
                    .push((*name, (&ends.0).min(&ends.1), value.clone()));
                Ok(TRUE)
            }
            (PatternKind::List(parts, tail), Value::List(cells)) => {
                let Some((heads, rest)) = cells.split_at_checked(parts.len()) else {
                    return Ok(FALSE);
                };
                let values: Vec<Value> = heads.iter().map(|it| it.1.clone()).collect();
                let fit = self.all_fit(parts, &values, pending)?;
                let ends_well = match tail {
                    Some(tail) => self.fits(tail, &Value::List(rest.to_vec().into()), pending)?,
                    None => self.terms.not(rest.first().map_or(FALSE, |it| it.0)),
                };
                Ok(self
                    .terms
                    .all([heads.last().map_or(TRUE, |it| it.0), fit, ends_well]))
            }
            (PatternKind::Struct { fields, .. }, _) => {
                let values: Vec<Value> = fields
                    .iter()
                    .map(|it| self.field(value, it.0.symbol))
                    .collect::<Run<_>>()?;
                self.all_fit(fields.iter().map(|it| &it.1), &values, pending)
            }
            (PatternKind::Append(_), _) => {
                self.span = pattern.span;
                Err(self.unsupported("matching a string against a `^` pattern"))
            }
            _ => Err(self.ill_typed()),
        }
    }

    fn all_fit(
        &mut self,
        parts: impl IntoIterator<Item = &'e Pattern>,
        values: &[Value],
        pending: &mut Pending<'e>,
    ) -> Run<Id> {
        parts
            .into_iter()
            .zip(values)
            .try_fold(TRUE, |all, (part, value)| {
                let fits = if all == FALSE {
                    FALSE
                } else {
                    self.fits(part, value, pending)?
                };
                Ok(self.terms.and(all, fits))
            })
    }

    pub(super) fn same(&mut self, left: &Value, right: &Value) -> Run<Id> {
        let same = self.terms.equal(left, right);
        self.expect(same)
    }

    fn width_of_part(&mut self, part: &'e Pattern) -> Run<u32> {
        let width = self
            .type_of(part)?
            .length()
            .and_then(|it| it.as_int()?.to_i64()?.try_into().ok());
        self.expect(width)
    }

    /// A bitvector or a vector in pieces, in the order that they are written.
    fn split(&mut self, whole: &Value, widths: &[u32]) -> Run<Vec<Value>> {
        let total = widths.iter().map(|it| u64::from(*it)).sum();
        self.require_room(total)?;
        let (total, mut before) = (total as u32, 0);
        let mut pieces = Vec::with_capacity(widths.len());
        for &width in widths {
            let after = total - before - width;
            pieces.push(match whole {
                Value::Bits(bits) => {
                    let term = self.terms.resize(bits.term, total);
                    let piece = self.terms.extract(term, after, width);
                    Value::Bits(self.terms.whole(piece))
                }
                Value::Vector(elements) if elements.len() == total as usize => {
                    let start = if self.spec.is_increasing() {
                        before
                    } else {
                        after
                    } as usize;
                    Value::Vector(elements[start..start + width as usize].to_vec().into())
                }
                _ => return Err(self.ill_typed()),
            });
            before += width;
        }
        Ok(pieces)
    }

    /// The value that a side of a mapping stands for, once the other side has bound its variables.
    pub(super) fn build(&mut self, side: &'e Pattern) -> Run<Value> {
        self.span = side.span;
        self.build_part(side, side)
    }

    fn build_part(&mut self, pattern: &'e Pattern, side: &'e Pattern) -> Run<Value> {
        let build_all = |this: &mut Self, parts: &'e [Pattern]| {
            parts
                .iter()
                .map(|it| this.build_part(it, side))
                .collect::<Run<Vec<_>>>()
        };
        match &pattern.kind {
            PatternKind::Wild => Err(self.unsupported("building a value from `_`")),
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Name(name) => self.variable(*name),
            PatternKind::As(_, name) => self.variable(name.symbol),
            PatternKind::Ascribe(inner, _) | PatternKind::BindTypes(inner, _) => {
                self.build_part(inner, side)
            }
            PatternKind::Apply(_, inner) => {
                let (env, instance, argument) = (
                    self.spec.env,
                    self.instance(pattern)?,
                    self.build_part(inner, side)?,
                );
                let mut function = instance.function;
                if let Role::Direction { mapping, .. } = env.signature(function).role
                    && let Role::Mapping {
                        forwards,
                        backwards,
                    } = env.signature(mapping).role
                {
                    function = if function == forwards {
                        backwards
                    } else {
                        forwards
                    };
                }
                self.span = pattern.span;
                self.at_site(pattern.span, |this| {
                    this.apply(function, instance, vec![argument])
                })
            }
            PatternKind::Tuple(parts) => Ok(Value::Tuple(build_all(self, parts)?.into())),
            PatternKind::Vector(parts) => {
                let (ty, elements) = (self.type_of(pattern)?, build_all(self, parts)?);
                self.vector(ty, elements)
            }
            PatternKind::Concat(parts) => {
                let parts = build_all(self, parts)?;
                self.concatenate(&parts)
            }
            PatternKind::Slice(name, ends) => self.build_slice(*name, ends, side),
            PatternKind::List(parts, tail) => {
                let elements = build_all(self, parts)?;
                let tail = tail
                    .as_deref()
                    .map(|it| self.build_part(it, side))
                    .transpose()?;
                self.list(elements, tail)
            }
            PatternKind::Append(parts) => {
                let mut parts = build_all(self, parts)?.into_iter();
                let first = self.expect(parts.next())?;
                parts.try_fold(first, |text, part| match (text, part) {
                    (Value::Text(text), Value::Text(part)) => {
                        Ok(Value::Text(self.terms.concat(text, part)))
                    }
                    _ => Err(self.ill_typed()),
                })
            }
            PatternKind::Struct { rest: true, .. } => {
                Err(self.unsupported("building a value from `_`"))
            }
            PatternKind::Struct { fields, .. } => {
                let ty = self.type_of(pattern)?;
                let blank = self.blank_struct(ty, fields.len())?;
                self.with_fields(blank, fields, |this, it| this.build_part(it, side))
            }
        }
    }

    fn build_slice(
        &mut self,
        name: Symbol,
        (first, last): &(Int, Int),
        side: &Pattern,
    ) -> Run<Value> {
        let Value::Bits(bits) = self.variable(name)? else {
            return Err(self.ill_typed());
        };
        // The variable is its slices put together, so its indices start at the least of theirs.
        let base = lowest_slice(side, name).unwrap_or(Int::ZERO);
        let room = (&(first - last).abs() + &Int::ONE)
            .to_i64()
            .and_then(|it| it.try_into().ok());
        let room: u32 = self.expect(room)?;
        let (start, width) = (
            self.terms.int((first.min(last) - &base).to_big()),
            self.terms.int(room),
        );
        let low = self.low_end(bits, start, width, self.spec.is_increasing());
        Ok(Value::Bits(self.terms.slice(
            bits,
            low,
            Size { width, room },
        )))
    }
}

fn lowest_slice(pattern: &Pattern, name: Symbol) -> Option<Int> {
    let among = |parts: &mut dyn Iterator<Item = &Pattern>| {
        parts.filter_map(|it| lowest_slice(it, name)).min()
    };
    match &pattern.kind {
        PatternKind::Slice(own, ends) if *own == name => Some((&ends.0).min(&ends.1).clone()),
        PatternKind::Ascribe(inner, _)
        | PatternKind::As(inner, _)
        | PatternKind::BindTypes(inner, _)
        | PatternKind::Apply(_, inner) => lowest_slice(inner, name),
        PatternKind::Tuple(parts)
        | PatternKind::Vector(parts)
        | PatternKind::Concat(parts)
        | PatternKind::Append(parts) => among(&mut parts.iter()),
        PatternKind::List(parts, tail) => among(&mut parts.iter().chain(tail.as_deref())),
        PatternKind::Struct { fields, .. } => among(&mut fields.iter().map(|it| &it.1)),
        _ => None,
    }
}
