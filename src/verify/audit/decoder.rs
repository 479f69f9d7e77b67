//! Applying the clauses that decode to one arbitrary word, in turn.

use super::cube::Cover;
use super::{Applied, Audit, apply, arbitrary};
use crate::refine::env::TypeKind;
use crate::verify::inquiry::Doubt;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};

pub struct Decoder<'e> {
    pub word: Value,
    /// The clauses so far, each with when it takes the word.
    earlier: Vec<(&'e Clause<'e>, Id, Cover)>,
}

/// What one clause makes of the word.
pub struct Decoding<'e> {
    pub applied: Applied,
    /// The earlier clauses that may share words with it, each with when it takes the word.
    pub rivals: Vec<(&'e Clause<'e>, Id)>,
    /// When it matches, and none of those does.
    pub is_used: Id,
}

/// One of the constructors or members that a decoded value may have.
pub struct Alternative {
    pub name: String,
    pub when: Id,
    pub value: Value,
}

impl<'e> Audit<'_, 'e> {
    /// Decoders with different labels have independent words, in one state.
    pub(super) fn decoder(&mut self, label: &str) -> Result<Decoder<'e>, Doubt> {
        let decode = &self.encoding.decode;
        Ok(Decoder {
            word: self.run(|executor| arbitrary(executor, decode, label))?,
            earlier: Vec::new(),
        })
    }

    /// Applies the next clause.
    pub(super) fn decode(
        &mut self,
        decoder: &mut Decoder<'e>,
        clause: &'e Clause<'e>,
    ) -> Result<Decoding<'e>, Doubt> {
        let (decode, word) = (&self.encoding.decode, &decoder.word);
        let applied = self.run(|executor| apply(executor, decode, clause, word))?;
        let terms = &mut self.executor.path.terms;
        let cover = Cover::of(terms, applied.takes, word.as_leaf().unwrap_or(FALSE));
        let rivals: Vec<_> = (decoder.earlier.iter())
            .filter(|it| it.2.meets(&cover))
            .map(|it| (it.0, it.1))
            .collect();
        decoder.earlier.push((clause, applied.takes, cover));
        let taken = terms.any(rivals.iter().map(|it| it.1));
        Ok(Decoding {
            is_used: terms.and_not(applied.matches, taken),
            applied,
            rivals,
        })
    }

    /// A value of a type without constructors or members is named as `clause` writes it.
    pub(super) fn alternatives(&mut self, clause: &Clause<'e>, value: &Value) -> Vec<Alternative> {
        let spec = self.setting.spec;
        let all: Vec<(String, Id, Value)> = match value {
            Value::Absent => Vec::new(),
            Value::Union(cases) => (cases.iter())
                .map(|(id, when, payload)| {
                    let name = spec.env.signature(*id).name.to_string();
                    (name, *when, Value::constructed(*id, payload.clone()))
                })
                .collect(),
            Value::Enum(ty, number) => {
                let members = match spec.kind_of(*ty) {
                    Some(TypeKind::Enum(members)) => &members[..],
                    _ => &[],
                };
                let terms = &mut self.executor.path.terms;
                (members.iter().enumerate())
                    .map(|(at, member)| {
                        let own = terms.int(spec.number_of(*ty, at));
                        let when = terms.eq(*number, own);
                        (member.0.to_string(), when, Value::Enum(*ty, own))
                    })
                    .collect()
            }
            _ => vec![(self.title(clause, false), TRUE, value.clone())],
        };
        (all.into_iter().filter(|it| it.1 != FALSE))
            .map(|(name, when, value)| Alternative { name, when, value })
            .collect()
    }
}
