//! Values of two revisions, paired by the names of their fields, constructors and members.

use super::renames::Renames;
use crate::refine::env::TypeKind;
use crate::source::Symbol;
use crate::verify::specification::{Numbering, Specification};
use crate::verify::symbolic::{Constant, FALSE, Id, Op, TRUE, Terms, Value};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// The constructors of a union or the members of an enum, in order. Other types have none.
fn constructors(spec: &Specification<'_>, ty: Symbol) -> Vec<Symbol> {
    let is_choice = matches!(
        spec.kind_of(ty),
        Some(TypeKind::Union(_) | TypeKind::Enum(_))
    );
    spec.parts_of(ty)
        .into_iter()
        .filter(|_| is_choice)
        .map(|it| it.0)
        .collect()
}

/// Makes two specifications use the same names, and number their constructors alike, those that both have first. A type
/// that has been renamed is found by its constructors.
pub fn pair(old: &mut Specification<'_>, new: &mut Specification<'_>, renames: &Renames) {
    renames.apply(old);
    new.serial = old.serial + 1;
    let mut owners = FxHashMap::default();
    for &ty in old
        .env
        .types
        .keys()
        .filter(|it| !new.env.types.contains_key(it))
    {
        owners.extend(constructors(old, ty).into_iter().map(|it| (it, ty)));
    }
    let mut types: Vec<Symbol> = new.env.types.keys().copied().collect();
    types.sort_by_key(|it| it.as_str());
    for ty in types {
        let now = constructors(new, ty);
        let renamed = || now.iter().find_map(|it| owners.get(it).copied());
        let earlier = Some(ty)
            .filter(|it| old.env.types.contains_key(it))
            .or_else(renamed);
        let Some(earlier) = earlier.filter(|it| !now.is_empty() && old.numbering(*it).is_none())
        else {
            continue;
        };
        let (before, kept): (_, IndexSet<&Symbol>) =
            (constructors(old, earlier), now.iter().collect());
        let mut names: IndexSet<Symbol> = before
            .iter()
            .copied()
            .filter(|it| kept.contains(it))
            .collect();
        let of_inputs = names.len();
        names.extend(before.iter().chain(&now));
        let numbering = |own: &[Symbol]| Numbering {
            numbers: own.iter().filter_map(|it| names.get_index_of(it)).collect(),
            names: names.iter().copied().collect(),
            of_inputs,
            label: ty,
        };
        old.numberings.insert(earlier, numbering(&before));
        new.numberings.insert(ty, numbering(&now));
    }
}

/// How two values are compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compared {
    /// Constant sizes that differ mean that the types do not pair.
    Input,
    Output,
    /// As an output, but its text does not count.
    Exception,
}

/// Compares values of two revisions, or of one with itself.
pub struct Comparer<'a, 'e> {
    pub terms: &'a mut Terms,
    pub specs: [&'e Specification<'e>; 2],
    pub how: Compared,
}

fn field_names(spec: &Specification<'_>, name: Symbol) -> Vec<Symbol> {
    match spec.kind_of(name) {
        Some(TypeKind::Struct { fields, .. }) => fields
            .iter()
            .map(|it| spec.aliases.field(name, it.0.symbol))
            .collect(),
        _ => Vec::new(),
    }
}

impl Comparer<'_, '_> {
    /// When they are equal. `None` if their types do not pair.
    pub fn same(&mut self, left: &Value, right: &Value) -> Option<Id> {
        use Value::*;
        let [old, new] = self.specs;
        let of_other_size = (self.how != Compared::Input).then_some(FALSE);
        match (left, right) {
            (Absent, _) | (_, Absent) => Some(TRUE),
            (Text(_), Text(_)) if self.how == Compared::Exception => Some(TRUE),
            (Enum(a, _), Enum(b, _)) if old.label_of(*a) != new.label_of(*b) => None,
            (Bits(a), Bits(b)) if self.terms.apply(Op::Eq, &[a.width, b.width]) == FALSE => {
                of_other_size
            }
            (Vector(a), Vector(b)) if a.len() != b.len() => of_other_size,
            (Tuple(a), Tuple(b)) | (Vector(a), Vector(b)) => {
                (a.len() == b.len()).then_some(())?;
                self.all_same(a.iter().zip(b.iter()))
            }
            (Struct(name, only), Bits(_)) if old.is_bitfield(*name) => self.same(&only[0], right),
            (Bits(_), Struct(name, only)) if new.is_bitfield(*name) => self.same(left, &only[0]),
            (Struct(a, before), Struct(b, now)) => {
                let (a, b) = (field_names(old, *a), field_names(new, *b));
                let partner =
                    |(name, value)| Some((value, &now[b.iter().position(|it| it == name)?]));
                let pairs: Vec<_> = a.iter().zip(before.iter()).filter_map(partner).collect();
                (!pairs.is_empty()).then_some(())?;
                self.all_same(pairs.into_iter())
            }
            (List(a), List(b)) => {
                let mut holds = TRUE;
                for at in 0..a.len().max(b.len()) {
                    let [a, b] = [a, b].map(|list| list.get(at).unwrap_or(&(FALSE, Absent)));
                    let (same, both) = (self.same(&a.1, &b.1)?, self.terms.eq(a.0, b.0));
                    let here = self.terms.ite(a.0, same, TRUE);
                    holds = self.terms.all([holds, both, here]);
                }
                Some(holds)
            }
            // Exactly one case of each holds, so it is enough that the left one has its partner.
            (Union(a), Union(b)) => {
                let name = |spec: &Specification<'_>, id| {
                    spec.aliases.value(spec.env.signature(id).name.symbol)
                };
                let mut holds = TRUE;
                for (id, when, payload) in a.iter().filter(|it| it.1 != FALSE) {
                    let matched = match b.iter().find(|it| name(new, it.0) == name(old, *id)) {
                        Some((_, too, other)) => {
                            let same = self.same(payload, other)?;
                            if too == when {
                                same
                            } else {
                                self.terms.and(*too, same)
                            }
                        }
                        None => FALSE,
                    };
                    let here = self.terms.ite(*when, matched, TRUE);
                    holds = self.terms.and(holds, here);
                }
                Some(holds)
            }
            (Reference(a), Reference(_)) => {
                let aliased = a.iter().map(|it| (old.aliases.value(it.0), it.1));
                let own = if std::ptr::eq(old, new) {
                    left.clone()
                } else {
                    Reference(Vec::from_iter(aliased).into())
                };
                self.terms.equal(&own, right)
            }
            // Constructors and fields have other numbers in the other revision.
            (Union(_) | Struct(..), _) => None,
            _ => self.terms.equal(left, right),
        }
    }

    pub fn all_same<'v>(
        &mut self,
        pairs: impl Iterator<Item = (&'v Value, &'v Value)>,
    ) -> Option<Id> {
        let parts: Option<Vec<Id>> = pairs.map(|(a, b)| self.same(a, b)).collect();
        Some(self.terms.all(parts?))
    }
}

/// A piece of a value written out, in a form that is the same in both revisions.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Term(Id),
    Constant(Constant),
    Name(Symbol),
    Count(usize),
}

/// Writes values out. Those that give the same pieces are equal.
pub struct Speller<'a, 'e> {
    pub terms: &'a Terms,
    pub spec: &'a Specification<'e>,
    /// What to put for each term.
    pub resolve: &'a dyn Fn(Id) -> Id,
    pub pieces: Vec<Piece>,
}

impl Speller<'_, '_> {
    pub fn term(&mut self, id: Id) {
        self.pieces.push(match (self.resolve)(id) {
            // The room of a bitvector is no part of its value.
            Id::Word(_, value) if value <= i64::MAX as u64 => Piece::Term(Id::Small(value as i64)),
            id => match self.terms.as_constant(id).map(|it| it.into_owned()) {
                Some(Constant::Bits(_, value)) => match i64::try_from(&value) {
                    Ok(small) => Piece::Term(Id::Small(small)),
                    Err(_) => Piece::Constant(Constant::Int(value)),
                },
                Some(constant) if id.number().is_some() => Piece::Constant(constant),
                _ => Piece::Term(id),
            },
        });
    }

    pub fn value(&mut self, value: &Value) {
        let is_possible = |when: Id| (self.resolve)(when) != FALSE;
        let mut parts: Vec<(Option<Symbol>, Id, &Value)> = match value {
            Value::Tuple(parts) | Value::Vector(parts) => {
                parts.iter().map(|it| (None, TRUE, it)).collect()
            }
            Value::Struct(name, only) if self.spec.is_bitfield(*name) => {
                return self.value(&only[0]);
            }
            Value::Struct(name, parts) => {
                let fields = field_names(self.spec, *name).into_iter().zip(parts.iter());
                fields.map(|(name, it)| (Some(name), TRUE, it)).collect()
            }
            Value::List(cells) => cells.iter().map(|it| (None, it.0, &it.1)).collect(),
            Value::Union(cases) => {
                let name = |id| {
                    Some(
                        self.spec
                            .aliases
                            .value(self.spec.env.signature(id).name.symbol),
                    )
                };
                cases.iter().map(|it| (name(it.0), it.1, &it.2)).collect()
            }
            Value::Reference(all) => all
                .iter()
                .map(|it| (Some(self.spec.aliases.value(it.0)), it.1, &Value::Unit))
                .collect(),
            Value::Enum(name, number) => {
                self.pieces.push(Piece::Name(self.spec.label_of(*name)));
                return self.term(*number);
            }
            leaf => return leaf.each_leaf(&mut |id| self.term(id)),
        };
        parts.retain(|it| is_possible(it.1));
        parts.sort_by_key(|it| it.0.map(Symbol::as_str));
        self.pieces.push(Piece::Count(parts.len()));
        for (name, when, part) in parts {
            self.pieces.extend(name.map(Piece::Name));
            self.term(when);
            self.value(part);
        }
    }
}
