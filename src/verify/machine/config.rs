//! `config a.b`: the configuration's value, or else an arbitrary one that stays the same.

use super::operation::list;
use super::{Cut, EventKind, Machine, Run};
use crate::base::{Con, Shape};
use crate::refine::env::TypeKind;
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::term::{Constant, FALSE, Id, TRUE};
use crate::verify::value::Value;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::Value as Json;
use std::hash::BuildHasher;

/// The values that have been made for each key: one for each type that it is read at.
#[derive(Default)]
pub struct Readings(FxHashMap<Vec<Symbol>, Vec<Reading>>);

struct Reading {
    value: Value,
    /// The paths on which it is read.
    paths: Vec<Id>,
}

impl Readings {
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.0.values().flatten().map(|it| &it.value)
    }
}

impl Machine<'_> {
    pub(super) fn configured(&mut self, key: &[Symbol], ty: &Type) -> Run<Value> {
        let path = || {
            key.iter()
                .map(|it| it.as_str())
                .collect::<Vec<_>>()
                .join(".")
        };
        let all = self.spec.config;
        if let Some(json) =
            all.and_then(|all| key.iter().try_fold(all, |it, part| it.get(part.as_str())))
        {
            let value = self.of_json(json, ty)?;
            return value.ok_or_else(|| self.end(EventKind::Cut(Cut::Config(path()))));
        }
        if self.console.is_some() {
            return Err(self.end(EventKind::Cut(Cut::Unset(format!("`config {}`", path())))));
        }
        let label = format!("config {}", path());
        let name = format!(
            "{label} {:x}",
            FxBuildHasher.hash_one(self.spec.env.outline_of(ty))
        );
        // A type that speaks of a local value is another type each time.
        let value = match self.sizes.is_empty() {
            true => self.once(&name, |this| this.labelled(ty, &name, &label))?,
            false => self.at_site(self.span, |this| {
                let name = this.site_name(&name);
                this.labelled(ty, &name, &label)
            })?,
        };
        if let Some(ghost) = self.spec.env.configured.get(key) {
            let own = self.known(&(*ghost).into())?;
            let is_same = self.same(&self.terms.scalar(own), &value)?;
            self.agree(is_same)?;
        }
        self.relate(key, &value).map(|()| value)
    }

    /// One key has one value, so this reading agrees with the others wherever they are made too.
    fn relate(&mut self, key: &[Symbol], value: &Value) -> Run<()> {
        self.traces.novelties += 1;
        let path = self.path_from(0);
        let readings = self.globals.readings.0.entry(key.to_vec()).or_default();
        let others = readings.iter().filter(|it| it.value != *value);
        let others: Vec<_> = others
            .map(|it| (it.value.clone(), it.paths.clone()))
            .collect();
        match readings.iter_mut().find(|it| it.value == *value) {
            Some(own) if own.paths.last() == Some(&path) => {}
            Some(own) => own.paths.push(path),
            None => readings.push(Reading {
                value: value.clone(),
                paths: vec![path],
            }),
        }
        for (other, paths) in others {
            let (is_read, is_same) = (self.terms.any(paths), self.terms.equal(&other, value));
            let agrees = self.terms.ite(is_read, is_same.unwrap_or(TRUE), TRUE);
            self.agree(agrees)?;
        }
        Ok(())
    }

    /// No configuration leads to the paths on which this does not hold.
    fn agree(&mut self, holds: Id) -> Run<()> {
        self.assume(holds);
        if holds == FALSE {
            Err(super::Stop::Gone)
        } else {
            Ok(())
        }
    }

    fn all_of_json<'j>(
        &mut self,
        parts: impl Iterator<Item = (Option<&'j Json>, Type)>,
    ) -> Run<Option<Vec<Value>>> {
        parts
            .map(|(json, ty)| json.map_or(Ok(None), |json| self.of_json(json, &ty)))
            .collect()
    }

    fn of_json(&mut self, json: &Json, ty: &Type) -> Run<Option<Value>> {
        let (con, types) = match (ty.skeleton().shape(), json) {
            (Shape::Con(con, types, _), _) => (*con, &types[..]),
            (Shape::Tuple(types), Json::Array(parts)) if types.len() == parts.len() => {
                return Ok(self
                    .all_of_json(parts.iter().map(Some).zip(types.iter().cloned()))?
                    .map(Value::tupled));
            }
            _ => return Ok(None),
        };
        Ok(match (con, types, json) {
            (Con::Unit, _, Json::Null) => Some(Value::Unit),
            (Con::Bool, _, Json::Bool(truth)) => {
                Some(Value::Bool(if *truth { TRUE } else { FALSE }))
            }
            (Con::Int, _, Json::Number(number)) => number
                .as_str()
                .parse::<BigInt>()
                .ok()
                .map(|it| Value::Int(self.terms.int(it))),
            (Con::String, _, Json::String(text)) => {
                Some(Value::Text(self.terms.constant(Constant::text(text))))
            }
            (Con::Bits | Con::Bit, ..) => self.bits_of_json(json, ty)?,
            (Con::Vector | Con::List, [element], Json::Array(parts)) => {
                match self.all_of_json(parts.iter().map(|it| (Some(it), element.clone())))? {
                    Some(elements) if con == Con::List => Some(list(&elements, &[])),
                    Some(elements) => Some(self.vector(elements)),
                    None => None,
                }
            }
            (Con::Named(name), ..) => self.named_of_json(name, json, ty.skeleton())?,
            _ => None,
        })
    }

    fn bits_of_json(&mut self, json: &Json, ty: &Type) -> Run<Option<Value>> {
        let Some((value, written_width)) = digits_of(json) else {
            return Ok(None);
        };
        let width = match (ty.length(), written_width) {
            (Some(width), _) => self.known(width)?,
            (None, Some(width)) => self.terms.int(width),
            (None, None) => return Ok(None),
        };
        let size = self.size(width)?;
        let term = self.terms.bits(size.room, value);
        Ok(Some(Value::Bits(self.terms.fit(term, size))))
    }

    fn named_of_json(&mut self, name: Symbol, json: &Json, ty: &Type) -> Run<Option<Value>> {
        let env = self.spec.env;
        let Some((definition, instance)) = env.definition_of(ty) else {
            return Ok(None);
        };
        Ok(match (&definition.kind, json) {
            (TypeKind::Enum(members), Json::String(member)) => members
                .iter()
                .position(|it| it.0.as_str() == member)
                .map(|at| Value::Enum(name, self.terms.int(self.spec.number_of(name, at)))),
            (TypeKind::Struct { fields, ranges }, _) => {
                let whole = Some(json).filter(|_| ranges.is_some());
                let parts = fields.iter().map(|(field, ty)| {
                    (json.get(field.symbol.as_str()).or(whole), instance.ty(ty))
                });
                self.all_of_json(parts)?
                    .map(|it| Value::Struct(name, it.into()))
            }
            (TypeKind::Union(constructors), Json::Object(cases)) if cases.len() == 1 => {
                let given = constructors.iter().find_map(|id| {
                    Some((*id, cases.get(env.signature(*id).name.symbol.as_str())?))
                });
                let Some((id, payload)) = given else {
                    return Ok(None);
                };
                self.of_json(
                    payload,
                    &instance.ty(&env.signature(id).scheme.parameters[0]),
                )?
                .map(|it| Value::constructed(id, it))
            }
            _ => None,
        })
    }
}

/// A bitvector's value and, if it is written there, its width.
fn digits_of(json: &Json) -> Option<(BigInt, Option<u64>)> {
    match json {
        Json::Bool(bit) => Some((u8::from(*bit).into(), Some(1))),
        Json::Number(number) => Some((number.as_str().parse().ok()?, None)),
        Json::Array(bits) => {
            let value = bits.iter().try_fold(BigInt::ZERO, |value, bit| {
                Some(value * 2 + u8::from(bit.as_bool()?))
            })?;
            Some((value, Some(bits.len() as u64)))
        }
        Json::String(text) => {
            let text = text.replace('_', "");
            let (digits, each) = match text.split_at_checked(2) {
                Some(("0x", digits)) => (digits, 4),
                Some(("0b", digits)) => (digits, 1),
                _ => return Some((text.parse().ok()?, None)),
            };
            Some((
                BigInt::parse_bytes(digits.as_bytes(), 1 << each)?,
                Some(digits.len() as u64 * each),
            ))
        }
        Json::Object(parts) => Some((
            digits_of(parts.get("value")?)?.0,
            parts.get("len")?.as_u64(),
        )),
        Json::Null => None,
    }
}
