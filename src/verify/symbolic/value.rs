//! Symbolic values: Sail's data, with terms at the leaves.

use super::{FALSE, Id, Op, Sort, TRUE, Terms};
use crate::refine::env::FunctionId;
use crate::source::Symbol;
use smallvec::SmallVec;
use std::rc::Rc;

/// A bitvector whose width may depend on the inputs. `term` has room for the largest width, and
/// its bits from `width` up are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits {
    pub term: Id,
    pub width: Id,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// Stands in on the paths where there is no value, as for the result of a mapping that does not match.
    Absent,
    Unit,
    Bool(Id),
    Int(Id),
    Real(Id),
    Text(Id),
    /// Also a `bit`.
    Bits(Bits),
    /// The number of the member.
    Enum(Symbol, Id),
    Tuple(Parts),
    /// The fields in the order of their declaration.
    Struct(Symbol, Parts),
    /// The elements by index.
    Vector(Parts),
    /// A vector of which only the length and the form of the elements are known. The value is one of that form.
    Smashed(Id, Rc<Value>),
    /// Each element, with the condition that the list reaches it.
    List(Parts<(Id, Value)>),
    /// The constructors that it may have, each with its condition. Exactly one holds.
    Union(Parts<(FunctionId, Id, Value)>),
    /// The registers that it may refer to, likewise.
    Reference(Rc<Vec<(Symbol, Id)>>),
}

/// The parts of a value, which other values may share, and how many leaves they have when written out.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Parts<T = Value>(Rc<(usize, Vec<T>)>);

impl<T> Clone for Parts<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> std::ops::Deref for Parts<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0.1
    }
}

/// A part of a value.
pub trait Weighed {
    fn weight(&self) -> usize;
}

impl Weighed for Value {
    fn weight(&self) -> usize {
        self.leaves()
    }
}

impl Weighed for (Id, Value) {
    fn weight(&self) -> usize {
        self.1.leaves()
    }
}

impl Weighed for (FunctionId, Id, Value) {
    fn weight(&self) -> usize {
        self.2.leaves()
    }
}

impl<T: Weighed> From<Vec<T>> for Parts<T> {
    fn from(parts: Vec<T>) -> Self {
        let weight = parts
            .iter()
            .fold(1, |all: usize, it| all.saturating_add(it.weight()));
        Self(Rc::new((weight, parts)))
    }
}

impl<T: Weighed> FromIterator<T> for Parts<T> {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Self {
        Vec::from_iter(parts).into()
    }
}

impl Value {
    /// About how many steps it takes to compare it, or to print it.
    #[inline]
    pub fn leaves(&self) -> usize {
        match self {
            Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => parts.0.0,
            Value::List(cells) => cells.0.0,
            Value::Union(cases) => cases.0.0,
            _ => 1,
        }
    }

    /// Whether `test` holds of it, or of a value inside it.
    pub fn any(&self, test: &impl Fn(&Value) -> bool) -> bool {
        test(self)
            || match self {
                Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => {
                    parts.iter().any(|it| it.any(test))
                }
                Value::List(cells) => cells.iter().any(|it| it.1.any(test)),
                Value::Union(cases) => cases.iter().any(|it| it.2.any(test)),
                _ => false,
            }
    }

    /// Several arguments as the one value that a pattern sees.
    pub fn tupled(mut parts: Vec<Value>) -> Value {
        match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Value::Unit),
            _ => Value::Tuple(parts.into()),
        }
    }

    pub fn constructed(constructor: FunctionId, payload: Value) -> Value {
        Value::Union(vec![(constructor, TRUE, payload)].into())
    }

    /// The term of an integer or a boolean.
    pub fn as_scalar(&self) -> Option<Id> {
        match self {
            Value::Int(id) | Value::Bool(id) => Some(*id),
            _ => None,
        }
    }

    /// The term of a value that is only one.
    pub fn as_leaf(&self) -> Option<Id> {
        match self {
            Value::Real(id) | Value::Text(id) | Value::Enum(_, id) => Some(*id),
            Value::Bits(bits) => Some(bits.term),
            other => other.as_scalar(),
        }
    }

    /// Whether it is made of zeros and `false` alone, but for its widths.
    pub fn is_blank(&self) -> bool {
        match self {
            Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => {
                parts.iter().all(Value::is_blank)
            }
            other => matches!(other.as_leaf(), Some(Id::Small(0) | Id::Word(_, 0) | FALSE)),
        }
    }

    /// Visits every term in it.
    pub fn each_leaf(&self, visit: &mut impl FnMut(Id)) {
        match self {
            Value::Bits(bits) => [bits.term, bits.width].into_iter().for_each(visit),
            Value::Tuple(parts) | Value::Struct(_, parts) | Value::Vector(parts) => {
                parts.iter().for_each(|it| it.each_leaf(visit))
            }
            Value::List(cells) => cells.iter().for_each(|(when, it)| {
                visit(*when);
                it.each_leaf(visit)
            }),
            Value::Union(cases) => cases.iter().for_each(|(_, when, it)| {
                visit(*when);
                it.each_leaf(visit)
            }),
            Value::Smashed(length, sample) => {
                visit(*length);
                sample.each_leaf(visit)
            }
            Value::Reference(targets) => targets.iter().for_each(|it| visit(it.1)),
            leaf => leaf.as_leaf().into_iter().for_each(visit),
        }
    }
}

impl Terms {
    /// Whether no part of it depends on the inputs.
    pub fn is_ground(&self, value: &Value) -> bool {
        let mut is_ground = !value.any(&|it| matches!(it, Value::Smashed(..)));
        value.each_leaf(&mut |id| is_ground &= self.is_constant(id));
        is_ground
    }

    /// A value with the same sizes, and nothing else. `None` unless it is made of bits and booleans.
    pub fn form_of(&mut self, value: &Value) -> Option<Value> {
        Some(match value {
            Value::Bits(bits) => Value::Bits(Bits {
                term: self.bits(self.width(bits.term), 0),
                ..*bits
            }),
            Value::Bool(_) => Value::Bool(FALSE),
            Value::Smashed(..) => value.clone(),
            Value::Vector(elements) => {
                let sample = self.form_of(elements.first()?)?;
                let is_uniform = elements
                    .iter()
                    .all(|it| self.form_of(it).as_ref() == Some(&sample));
                Value::Smashed(
                    self.int(elements.len()),
                    is_uniform.then_some(sample)?.into(),
                )
            }
            _ => return None,
        })
    }

    /// When two results of [`Self::form_of`] have equal sizes.
    pub fn same_form(&mut self, left: &Value, right: &Value) -> Option<Id> {
        match (left, right) {
            (Value::Smashed(a, first), Value::Smashed(b, second)) => {
                let parts = [self.eq(*a, *b), self.same_form(first, second)?];
                Some(self.all(parts))
            }
            _ => self.equal(left, right),
        }
    }

    /// An integer or a boolean as a value.
    pub fn scalar(&self, id: Id) -> Value {
        match self.sort(id) {
            Sort::Bool => Value::Bool(id),
            _ => Value::Int(id),
        }
    }

    /// `yes` where `test` holds, and otherwise `no`. `None` if they have no common shape.
    pub fn merge(&mut self, test: Id, yes: &Value, no: &Value) -> Option<Value> {
        use Value::*;
        Some(match (yes, no) {
            _ if test == TRUE || yes == no => yes.clone(),
            _ if test == FALSE => no.clone(),
            (Absent, other) | (other, Absent) => other.clone(),
            (Bool(a), Bool(b)) => Bool(self.ite(test, *a, *b)),
            (Int(a), Int(b)) => Int(self.ite(test, *a, *b)),
            (Real(a), Real(b)) => Real(self.ite(test, *a, *b)),
            (Text(a), Text(b)) => Text(self.ite(test, *a, *b)),
            (Enum(name, a), Enum(_, b)) => Enum(*name, self.ite(test, *a, *b)),
            (Bits(a), Bits(b)) => {
                let [yes, no] = self.aligned(*a, *b);
                Bits(self::Bits {
                    term: self.ite_by_field(test, yes, no),
                    width: self.ite(test, a.width, b.width),
                })
            }
            (Tuple(a), Tuple(b)) => Tuple(self.merge_each(test, a, b)?),
            (Struct(name, a), Struct(_, b)) => Struct(*name, self.merge_each(test, a, b)?),
            (Vector(a), Vector(b)) => Vector(self.merge_each(test, a, b)?),
            (Smashed(..), Vector(_)) | (Vector(_), Smashed(..)) => {
                let (yes, no) = (self.form_of(yes)?, self.form_of(no)?);
                self.merge(test, &yes, &no)?
            }
            (Smashed(a, first), Smashed(b, second)) => Smashed(
                self.ite(test, *a, *b),
                self.merge(test, first, second)?.into(),
            ),
            (List(a), List(b)) => {
                let mut cells = Vec::new();
                for at in 0..a.len().max(b.len()) {
                    let [a, b] = [a, b].map(|list| list.get(at).unwrap_or(&(FALSE, Absent)));
                    cells.push((self.ite(test, a.0, b.0), self.merge(test, &a.1, &b.1)?));
                }
                List(cells.into())
            }
            (Union(a), Union(b)) => {
                let mut cases = Vec::new();
                for constructor in keys_of(a, b, |case| case.0) {
                    let [a, b] = [a, b].map(|cases| {
                        cases
                            .iter()
                            .find(|it| it.0 == constructor)
                            .map_or((FALSE, &Absent), |it| (it.1, &it.2))
                    });
                    cases.push((
                        constructor,
                        self.ite(test, a.0, b.0),
                        self.merge(test, a.1, b.1)?,
                    ));
                }
                Union(cases.into())
            }
            (Reference(a), Reference(b)) => {
                let target = |register| {
                    let [a, b] = [a, b].map(|targets| {
                        targets
                            .iter()
                            .find(|it| it.0 == register)
                            .map_or(FALSE, |it| it.1)
                    });
                    (register, self.ite(test, a, b))
                };
                Reference(Rc::new(
                    keys_of(a, b, |it| it.0).into_iter().map(target).collect(),
                ))
            }
            _ => return None,
        })
    }

    fn merge_each(&mut self, test: Id, yes: &[Value], no: &[Value]) -> Option<Parts> {
        let pairs = (yes.len() == no.len()).then(|| yes.iter().zip(no))?;
        pairs.map(|(yes, no)| self.merge(test, yes, no)).collect()
    }

    /// Structural equality. `None` for values of different types.
    pub fn equal(&mut self, left: &Value, right: &Value) -> Option<Id> {
        use Value::*;
        let mut parts = SmallVec::<[Id; 4]>::new();
        match (left, right) {
            (Unit, Unit) => {}

            (Bool(a), Bool(b))
            | (Int(a), Int(b))
            | (Real(a), Real(b))
            | (Text(a), Text(b))
            | (Enum(_, a), Enum(_, b)) => parts.push(self.eq(*a, *b)),
            (Bits(a), Bits(b)) => parts.extend(
                [self.aligned(*a, *b), [a.width, b.width]].map(|pair| self.apply(Op::Eq, &pair)),
            ),
            (Tuple(a), Tuple(b)) | (Struct(_, a), Struct(_, b)) | (Vector(a), Vector(b)) => {
                parts.push(if a.len() == b.len() { TRUE } else { FALSE });
                for (a, b) in a.iter().zip(b.iter()) {
                    parts.push(self.equal(a, b)?);
                }
            }
            (List(a), List(b)) => {
                for (a, b) in a.iter().zip(b.iter()) {
                    let same = self.equal(&a.1, &b.1)?;
                    parts.extend([self.eq(a.0, b.0), self.ite(a.0, same, TRUE)]);
                }
                parts.extend(
                    a.get(b.len())
                        .or(b.get(a.len()))
                        .map(|extra| self.not(extra.0)),
                );
            }
            (Union(a), Union(b)) => {
                for a in a.iter() {
                    if let Some(b) = b.iter().find(|b| b.0 == a.0) {
                        let same = self.equal(&a.2, &b.2)?;
                        parts.push(self.all([a.1, b.1, same]));
                    }
                }
                return Some(self.any(parts));
            }
            (Reference(a), Reference(b)) => {
                parts.extend(
                    a.iter()
                        .filter_map(|a| Some(self.and(a.1, b.iter().find(|b| b.0 == a.0)?.1))),
                );
                return Some(self.any(parts));
            }
            _ => return None,
        }
        Some(self.all(parts))
    }
}

/// The keys of two lists, each once.
fn keys_of<T, K: PartialEq>(a: &[T], b: &[T], key: impl Fn(&T) -> K) -> Vec<K> {
    let only_in_b = b
        .iter()
        .map(&key)
        .filter(|it| a.iter().all(|other| key(other) != *it));
    a.iter().map(&key).chain(only_in_b).collect()
}
