//! An example of a value that no case takes.

use super::lower::Maker;
use super::search::{Known, Search};
use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::refine::env::TypeKind;
use crate::refine::ty::Type;
use crate::solve::Origin;
use crate::source::Symbol;
use rustc_hash::FxHashSet;
use std::fmt::{self, Display};

pub enum Unmatched {
    Any,
    Literal(String),
    Constructor(Symbol, Box<Unmatched>),
    /// A case that this scattered type does not have yet.
    Future(Symbol),
    Tuple(Vec<Unmatched>),
    Vector(Vec<Unmatched>),
    Cons(Vec<Unmatched>),
    Struct(Vec<(Symbol, Unmatched)>),
}

impl Search<'_, '_, '_> {
    /// A value that `part` has in the current branch. Each number chosen becomes a fact.
    pub fn example(&mut self, part: usize) -> Unmatched {
        let (ty, known) = (self.parts[part].ty.clone(), self.parts[part].known.clone());
        if let Some(value) = ty.value() {
            let is_tested = self.is_tested(value);
            return match known {
                Known::Made(Maker::Int(number), _) => Unmatched::Literal(number.to_string()),
                Known::Made(Maker::Bool(truth), _) => Unmatched::Literal(truth.to_string()),
                Known::Nothing if !is_tested => Unmatched::Any,
                _ => self.sample(value),
            };
        }
        match known {
            Known::Nothing => match ty.shape() {
                Shape::Con(Con::Unit, ..) => Unmatched::Tuple(Vec::new()),
                // No pattern has split it, but a guard may speak of its parts.
                Shape::Tuple(types) => {
                    let parts = self.add_parts(types.iter().cloned());
                    let inner: Vec<_> = parts.map(|part| self.example(part)).collect();
                    match inner.iter().all(|it| matches!(it, Unmatched::Any)) {
                        true => Unmatched::Any,
                        false => Unmatched::Tuple(inner),
                    }
                }
                _ => Unmatched::Any,
            },
            Known::Made(maker, inner) => {
                let inner = inner.map(|part| self.example(part)).collect();
                self.made(&ty, maker, inner)
            }
            Known::NoneOf(asked) => self.other_than(&ty, &asked.iter().collect()),
            Known::Bits(cube) => Unmatched::Literal(match cube.width as usize {
                _ if ty.con() == Some(Con::Bit) => if cube.value.bit(0) {
                    "bitone"
                } else {
                    "bitzero"
                }
                .to_owned(),
                width if width > 4 && width % 4 == 0 => {
                    format!("0x{:0>1$X}", cube.value, width / 4)
                }
                width => format!("0b{:0>width$b}", cube.value),
            }),
        }
    }

    /// Whether a pattern or a guard on the way here says something of `value`.
    fn is_tested(&self, value: &Term) -> bool {
        let mut facts = self.reasoner.prover.facts().iter();
        facts.any(|fact| {
            fact.span == self.span
                && fact.origin == Origin::Pattern
                && fact
                    .term
                    .any_var(&mut |var| value.any_var(&mut |own| own == var))
        })
    }

    fn sample(&mut self, value: &Term) -> Unmatched {
        let Some(sample) = self.reasoner.prover.sample(value) else {
            return Unmatched::Any;
        };
        (self.reasoner).assume(value.equals(&sample), Origin::Definition, self.span);
        match sample {
            Term::Int(number) => Unmatched::Literal(number.to_string()),
            truth => Unmatched::Literal((truth == Term::TRUE).to_string()),
        }
    }

    fn made(&self, ty: &Type, maker: Maker, mut inner: Vec<Unmatched>) -> Unmatched {
        let kind = self.reasoner.env.definition_of(ty).map(|(it, _)| &it.kind);
        match (maker, kind) {
            (Maker::Case(name), _) => match inner.pop() {
                Some(payload) => Unmatched::Constructor(name, Box::new(payload)),
                None => Unmatched::Literal(name.to_string()),
            },
            (Maker::Text(text), _) if ty.con() == Some(Con::Real) => {
                Unmatched::Literal(text.into())
            }
            (Maker::Text(text), _) => Unmatched::Literal(format!("{text:?}")),
            (Maker::Nil, _) => Unmatched::Literal("[||]".to_owned()),
            (Maker::Cons, _) => Unmatched::Cons(inner),
            (_, Some(TypeKind::Struct { fields, .. })) => Unmatched::Struct(
                fields
                    .iter()
                    .map(|(name, _)| name.symbol)
                    .zip(inner)
                    .collect(),
            ),
            _ if ty.con() == Some(Con::Vector) => Unmatched::Vector(inner),
            _ => Unmatched::Tuple(inner),
        }
    }

    fn other_than(&self, ty: &Type, asked: &FxHashSet<&Maker>) -> Unmatched {
        let env = self.reasoner.env;
        let is_new = |name: &Symbol| !asked.contains(&Maker::Case(*name));
        let count = self.case_count(ty);
        let found = match (ty.con(), env.definition_of(ty).map(|(it, _)| &it.kind)) {
            (_, Some(TypeKind::Enum(members))) => (members[..count].iter())
                .find(|(name, _)| is_new(name))
                .map(|(name, _)| Unmatched::Literal(name.to_string())),
            (_, Some(TypeKind::Union(cases))) => (cases[..count].iter())
                .map(|id| env.signature(*id))
                .find(|case| is_new(&case.name.symbol))
                .map(|case| {
                    let payload = match case.scheme.parameters[0].con() {
                        Some(Con::Unit) => Unmatched::Tuple(Vec::new()),
                        _ => Unmatched::Any,
                    };
                    Unmatched::Constructor(case.name.symbol, Box::new(payload))
                }),
            (Some(Con::List), _) => Some(match asked.contains(&Maker::Nil) {
                true => Unmatched::Cons(vec![Unmatched::Any, Unmatched::Any]),
                false => self.made(ty, Maker::Nil, Vec::new()),
            }),
            (Some(Con::String), _) => (0..)
                .map(|length| Maker::Text("?".repeat(length).into()))
                .find(|text| !asked.contains(text))
                .map(|text| self.made(ty, text, Vec::new())),
            _ => None,
        };
        found.unwrap_or(match ty.con() {
            Some(Con::Named(name)) => Unmatched::Future(name),
            _ => Unmatched::Any,
        })
    }
}

impl Unmatched {
    /// The scattered type whose later cases this rests on.
    pub fn open_type(&self) -> Option<Symbol> {
        match self {
            Self::Any | Self::Literal(_) => None,
            Self::Future(name) => Some(*name),
            Self::Constructor(_, payload) => payload.open_type(),
            Self::Tuple(parts) | Self::Vector(parts) | Self::Cons(parts) => {
                parts.iter().find_map(Self::open_type)
            }
            Self::Struct(fields) => fields.iter().find_map(|(_, value)| value.open_type()),
        }
    }
}

impl Display for Unmatched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let listed = |parts: &[Self], between: &str| {
            let parts: Vec<_> = parts.iter().map(Self::to_string).collect();
            parts.join(between)
        };
        match self {
            Self::Any => f.write_str("_"),
            Self::Literal(text) => f.write_str(text),
            Self::Future(name) => write!(f, "<a later clause of {name}>"),
            Self::Constructor(name, payload) => match **payload {
                Self::Tuple(_) => write!(f, "{name}{payload}"),
                _ => write!(f, "{name}({payload})"),
            },
            Self::Tuple(parts) => write!(f, "({})", listed(parts, ", ")),
            Self::Vector(parts) => write!(f, "[{}]", listed(parts, ", ")),
            Self::Cons(parts) => match &parts[..] {
                [head @ Self::Cons(_), tail] => write!(f, "({head}) :: {tail}"),
                _ => f.write_str(&listed(parts, " :: ")),
            },
            Self::Struct(fields) => {
                let fields: Vec<_> = (fields.iter())
                    .map(|(name, value)| format!("{name} = {value}"))
                    .collect();
                write!(f, "struct {{ {} }}", fields.join(", "))
            }
        }
    }
}
