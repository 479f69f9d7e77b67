//! The form of a value without its terms, which can be kept after its run, and sent to another thread.

use crate::refine::env::FunctionId;
use crate::source::Symbol;
use crate::verify::symbolic::{Bits, Id, Value};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The terms of some values, each once. A template knows them by their places here.
pub type Leaves = IndexSet<Id, FxBuildHasher>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Template {
    Absent,
    Unit,
    Bool(usize),
    Int(usize),
    Real(usize),
    Text(usize),
    /// The term and the width.
    Bits(usize, usize),
    Enum(Symbol, usize),
    Tuple(Vec<Template>),
    Struct(Symbol, Vec<Template>),
    Vector(Vec<Template>),
    Smashed(usize, Box<Template>),
    List(Vec<(usize, Template)>),
    Union(Vec<(FunctionId, usize, Template)>),
    Reference(Vec<(Symbol, usize)>),
}

impl Template {
    pub fn of(value: &Value, leaves: &mut Leaves) -> Template {
        let mut leaf = |id: &Id| leaves.insert_full(*id).0;
        match value {
            Value::Absent => Self::Absent,
            Value::Unit => Self::Unit,
            Value::Bool(id) => Self::Bool(leaf(id)),
            Value::Int(id) => Self::Int(leaf(id)),
            Value::Real(id) => Self::Real(leaf(id)),
            Value::Text(id) => Self::Text(leaf(id)),
            Value::Bits(bits) => Self::Bits(leaf(&bits.term), leaf(&bits.width)),
            Value::Enum(name, id) => Self::Enum(*name, leaf(id)),
            Value::Reference(targets) => {
                Self::Reference(targets.iter().map(|it| (it.0, leaf(&it.1))).collect())
            }
            Value::Smashed(length, sample) => {
                Self::Smashed(leaf(length), Self::of(sample, leaves).into())
            }
            Value::Tuple(parts) => Self::Tuple(Self::of_each(parts, leaves)),
            Value::Struct(name, parts) => Self::Struct(*name, Self::of_each(parts, leaves)),
            Value::Vector(parts) => Self::Vector(Self::of_each(parts, leaves)),
            Value::List(cells) => Self::List(
                cells
                    .iter()
                    .map(|it| (leaves.insert_full(it.0).0, Self::of(&it.1, leaves)))
                    .collect(),
            ),
            Value::Union(cases) => Self::Union(
                cases
                    .iter()
                    .map(|it| (it.0, leaves.insert_full(it.1).0, Self::of(&it.2, leaves)))
                    .collect(),
            ),
        }
    }

    pub fn of_each(values: &[Value], leaves: &mut Leaves) -> Vec<Template> {
        values.iter().map(|it| Self::of(it, leaves)).collect()
    }

    pub fn fill(&self, leaves: &[Id]) -> Value {
        let each = |parts: &[Template]| parts.iter().map(|it| it.fill(leaves)).collect();
        match self {
            Self::Absent => Value::Absent,
            Self::Unit => Value::Unit,
            Self::Bool(at) => Value::Bool(leaves[*at]),
            Self::Int(at) => Value::Int(leaves[*at]),
            Self::Real(at) => Value::Real(leaves[*at]),
            Self::Text(at) => Value::Text(leaves[*at]),
            Self::Bits(term, width) => Value::Bits(Bits {
                term: leaves[*term],
                width: leaves[*width],
            }),
            Self::Enum(name, at) => Value::Enum(*name, leaves[*at]),
            Self::Reference(targets) => Value::Reference(
                targets
                    .iter()
                    .map(|it| (it.0, leaves[it.1]))
                    .collect::<Vec<_>>()
                    .into(),
            ),
            Self::Smashed(length, sample) => {
                Value::Smashed(leaves[*length], sample.fill(leaves).into())
            }
            Self::Tuple(parts) => Value::Tuple(each(parts)),
            Self::Struct(name, parts) => Value::Struct(*name, each(parts)),
            Self::Vector(parts) => Value::Vector(each(parts)),
            Self::List(cells) => Value::List(
                cells
                    .iter()
                    .map(|it| (leaves[it.0], it.1.fill(leaves)))
                    .collect(),
            ),
            Self::Union(cases) => Value::Union(
                cases
                    .iter()
                    .map(|it| (it.0, leaves[it.1], it.2.fill(leaves)))
                    .collect(),
            ),
        }
    }
}
