//! `config a.b`: the configuration's value, or else an arbitrary one that stays the same.

use super::data;
use super::event::{Cut, Run};
use super::ghost::Scope;
use super::path::Evaluation;
use crate::base::{Con, Shape};
use crate::refine::env::TypeKind;
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::site::stable_hash;
use crate::verify::specification::dotted;
use crate::verify::symbolic::{Constant, FALSE, Id, Origin, TRUE, Typing, Value};
use num_bigint::BigInt;
use serde_json::Value as Json;

impl Scope<'_, '_> {
    pub(super) fn configured(mut self, parts: &[Symbol], ty: &Type) -> Run<Value> {
        let spec = self.executor.spec;
        if let Some(json) = spec.configured(parts) {
            let value = self.of_json(json, ty)?;
            return value.ok_or_else(|| self.path().cut(Cut::Config(dotted(parts).to_string())));
        }
        let key = spec.aliases.key(dotted(parts));
        if self.path().evaluation == Evaluation::Program {
            return Err(self.path().cut(Cut::Unset(format!("`config {key}`"))));
        }
        let origin = Origin::Config(key, self.fingerprint(ty));
        // A type that speaks of a local value is another type for each value.
        let sizes: Vec<Id> = self.sizes.iter().map(|it| it.1).collect();
        let typing = if sizes.is_empty() {
            Typing::Declared
        } else {
            Typing::Hashed(stable_hash(sizes))
        };
        let Scope { executor, sizes } = self;
        let value = executor.once(origin.clone().into(), typing, |executor| {
            Scope { executor, sizes }
                .maker(origin.clone(), typing)
                .labelled(ty, origin.to_string())
        })?;
        // This makes the abstract types, and so their readings.
        if let Some(ty) = spec.abstract_types.iter().find(|it| it.key == Some(key)) {
            executor.abstract_value(ty.ghost)?;
        }
        executor.relate(key, &value).map(|()| value)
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
                .map(|it| Value::Int(self.executor.path.terms.int(it))),
            (Con::String, _, Json::String(text)) => Some(Value::Text(
                self.executor.path.terms.constant(Constant::text(text)),
            )),
            (Con::Bits | Con::Bit, ..) => self.bits_of_json(json, ty)?,
            (Con::Vector | Con::List, [element], Json::Array(parts)) => {
                match self.all_of_json(parts.iter().map(|it| (Some(it), element.clone())))? {
                    Some(elements) if con == Con::List => Some(data::list(&elements, &[])),
                    Some(elements) => {
                        Some(data::vector(elements, self.executor.spec.is_increasing))
                    }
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
            (None, Some(width)) => self.executor.path.terms.int(width),
            (None, None) => return Ok(None),
        };
        let size = self.path().size(width)?;
        let term = self.executor.path.terms.bits(size.room, value);
        Ok(Some(Value::Bits(self.executor.path.terms.fit(term, size))))
    }

    fn named_of_json(&mut self, name: Symbol, json: &Json, ty: &Type) -> Run<Option<Value>> {
        let env = self.executor.spec.env;
        let Some((definition, instance)) = env.definition_of(ty) else {
            return Ok(None);
        };
        Ok(match (&definition.kind, json) {
            (TypeKind::Enum(members), Json::String(member)) => members
                .iter()
                .position(|it| it.0.as_str() == member)
                .map(|at| {
                    Value::Enum(
                        name,
                        self.executor
                            .path
                            .terms
                            .int(self.executor.spec.number_of(name, at)),
                    )
                }),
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
