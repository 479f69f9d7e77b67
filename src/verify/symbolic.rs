//! Symbolic terms: a hash-consed graph over booleans, bitvectors, integers, reals and strings.
//!
//! Every operation is total, and one on constants folds to a constant. A term's operands are
//! older than it is, so ascending order is an order of evaluation.

mod bits;
mod constant;
mod formula;
mod input;
mod knowledge;
mod range;
mod simplify;
mod value;
mod walk;
mod word;

pub use bits::Size;
pub use constant::{Constant, Rational};
pub use formula::Formula;
pub use input::{Inputs, Key, Origin, Part, Space, Typing};
pub use knowledge::{Knowledge, Mark};
pub use range::Range;
pub use value::{Bits, Value};
pub use walk::Model;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;
use std::borrow::Cow;

/// A term. A constant that fits in a word is always written out here, and takes no room in the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Id {
    Bool(bool),
    Small(i64),
    /// A width of at most 64, and the value.
    Word(u32, u64),
    Node(u32),
}

impl Id {
    /// Its place in the graph, unless it needs none.
    pub fn number(self) -> Option<u32> {
        match self {
            Id::Node(number) => Some(number),
            _ => None,
        }
    }
}

pub const FALSE: Id = Id::Bool(false);
pub const TRUE: Id = Id::Bool(true);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    Text,
    Bits(u32),
}

/// How a number is written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Notation {
    Decimal,
    Hex,
    UpperHex,
    /// A bitvector literal, from its value and its width.
    Literal,
}

/// On bitvectors, arithmetic wraps and `Div`, `Mod` and `Le` are unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Ite,
    Eq,
    Le,
    SignedLe,
    /// Of a boolean or a bitvector, as is `And`.
    Not,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// Euclidean on integers. Whoever builds it keeps the divisor from zero.
    Div,
    Mod,
    Min,
    Max,
    /// Of a bounded exponent. A negative one counts as zero.
    Pow2,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    /// Of bitvectors or strings.
    Concat,
    Extract {
        low: u32,
        width: u32,
    },
    SignExtend(u32),
    Unsigned,
    Signed,
    /// The low bits of an integer in two's complement.
    ToBits(u32),
    ToReal,
    Floor,
    Length,
    /// A string, a start and a count.
    Substring,
    StartsWith,
    /// The solver knows only that it is a function.
    Format(Notation),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Constant),
    /// An unknown, by the number of its key and typing.
    Input(usize, Sort),
    Apply(Op, SmallVec<[Id; 3]>),
}

#[derive(Default)]
pub struct Terms {
    nodes: IndexMap<Node, (Sort, Range), FxBuildHasher>,
    inputs: IndexSet<(Key, Typing), FxBuildHasher>,
    /// The places in `nodes` that [`Terms::keep_only`] has freed.
    vacant: Vec<u32>,
}

impl Terms {
    pub fn count(&self) -> usize {
        self.nodes.len() - self.vacant.len()
    }

    fn stored(&self, id: Id) -> Option<(&Node, &(Sort, Range))> {
        self.nodes.get_index(id.number()? as usize)
    }

    pub fn node(&self, id: Id) -> Cow<'_, Node> {
        Cow::Owned(Node::Constant(match id {
            Id::Bool(truth) => Constant::Bool(truth),
            Id::Small(value) => Constant::Int(value.into()),
            Id::Word(width, value) => Constant::Bits(width, value.into()),
            Id::Node(_) => return Cow::Borrowed(self.stored(id).expect("an id names a term").0),
        }))
    }

    #[inline]
    pub fn sort(&self, id: Id) -> Sort {
        match id {
            Id::Bool(_) => Sort::Bool,
            Id::Small(_) => Sort::Int,
            Id::Word(width, _) => Sort::Bits(width),
            Id::Node(at) => self.nodes[at as usize].0,
        }
    }

    /// The bounds of an integer, whatever the inputs are.
    pub fn range(&self, id: Id) -> Cow<'_, Range> {
        match id {
            Id::Small(value) => Cow::Owned(Range::between(value, value)),
            Id::Node(at) => Cow::Borrowed(&self.nodes[at as usize].1),
            _ => Cow::Owned(Range::ALL),
        }
    }

    /// The width of a bitvector.
    pub fn width(&self, id: Id) -> u32 {
        match self.sort(id) {
            Sort::Bits(width) => width,
            _ => 0,
        }
    }

    /// What `id` stands for, if it is an input.
    pub fn key(&self, id: Id) -> Option<&Key> {
        match self.stored(id)?.0 {
            Node::Input(number, _) => Some(&self.inputs.get_index(*number)?.0),
            _ => None,
        }
    }

    #[inline]
    pub fn is_constant(&self, id: Id) -> bool {
        self.stored(id)
            .is_none_or(|it| matches!(it.0, Node::Constant(_)))
    }

    pub fn as_constant(&self, id: Id) -> Option<Cow<'_, Constant>> {
        match self.node(id) {
            Cow::Borrowed(Node::Constant(constant)) => Some(Cow::Borrowed(constant)),
            Cow::Owned(Node::Constant(constant)) => Some(Cow::Owned(constant)),
            _ => None,
        }
    }

    /// The value of a constant integer, or the unsigned value of a constant bitvector.
    pub fn as_number(&self, id: Id) -> Option<BigInt> {
        match self.as_constant(id)?.into_owned() {
            Constant::Int(value) | Constant::Bits(_, value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub fn as_size(&self, id: Id) -> Option<u32> {
        match id {
            Id::Small(value) => value.to_u32(),
            Id::Word(_, value) => value.to_u32(),
            _ => self.as_number(id)?.to_u32(),
        }
    }

    pub fn as_apply(&self, id: Id) -> Option<(Op, &[Id])> {
        match self.stored(id)?.0 {
            Node::Apply(op, operands) => Some((*op, operands)),
            _ => None,
        }
    }

    /// The operands of `id`, if it applies `op`.
    pub fn operands<const N: usize>(&self, id: Id, op: Op) -> Option<[Id; N]> {
        self.as_apply(id).filter(|it| it.0 == op)?.1.try_into().ok()
    }

    fn intern(&mut self, node: Node, sort: Sort, range: Range) -> Id {
        if let Some(&at) = self.vacant.last()
            && self.nodes.replace_index(at as usize, node.clone()).is_ok()
        {
            self.nodes[at as usize] = (sort, range);
            self.vacant.pop();
            return Id::Node(at);
        }
        let entry = self.nodes.entry(node);
        let id = Id::Node(entry.index() as u32);
        entry.or_insert((sort, range));
        id
    }

    /// Frees all other places. Every term must be a constant, so that none refers to another.
    pub fn keep_only(&mut self, live: &FxHashSet<u32>) {
        self.vacant.clear();
        for at in (0..self.nodes.len() as u32).filter(|it| !live.contains(it)) {
            // No term is an input, so this stands for nothing.
            let nothing = Node::Input(at as usize, Sort::Bool);
            if self.nodes.replace_index(at as usize, nothing).is_ok() {
                self.nodes[at as usize].1 = Range::ALL;
                self.vacant.push(at);
            }
        }
    }

    pub fn constant(&mut self, constant: Constant) -> Id {
        let immediate = match &constant {
            Constant::Bool(truth) => Some(Id::Bool(*truth)),
            Constant::Int(value) => value.to_i64().map(Id::Small),
            Constant::Bits(width @ ..=u64::BITS, value) => {
                value.to_u64().map(|it| Id::Word(*width, it))
            }
            _ => None,
        };
        immediate.unwrap_or_else(|| {
            let range = match &constant {
                Constant::Int(value) => Range::between(value.clone(), value.clone()),
                _ => Range::ALL,
            };
            let sort = constant.sort();
            self.intern(Node::Constant(constant), sort, range)
        })
    }

    /// Every query keeps an integer within the `range` that it is first made with, which must not be empty.
    pub fn input(&mut self, key: &Key, typing: Typing, sort: Sort, range: Range) -> Id {
        if sort == Sort::Bits(0) {
            return self.bits(0, 0);
        }
        let (number, _) = self.inputs.insert_full((key.clone(), typing));
        self.intern(Node::Input(number, sort), sort, range)
    }

    /// An input that is like no other.
    pub fn fresh(&mut self, key: &Key, sort: Sort, range: Range) -> Id {
        self.input(key, self.fresh_typing(), sort, range)
    }

    /// A typing that no input has yet.
    pub fn fresh_typing(&self) -> Typing {
        Typing::Fresh(self.inputs.len() as u32)
    }

    #[inline]
    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        word::fold(op, operands).unwrap_or_else(|| self.build(op, operands))
    }

    fn build(&mut self, op: Op, operands: &[Id]) -> Id {
        if let Some(folded) = self.folded(op, operands) {
            return self.constant(folded);
        }
        let sort = self.result_sort(op, operands);
        if sort == Sort::Bits(0) {
            return self.bits(0, 0);
        }
        let mut operands = SmallVec::from_slice(operands);
        if matches!(
            op,
            Op::Eq | Op::And | Op::Or | Op::Xor | Op::Add | Op::Mul | Op::Min | Op::Max
        ) {
            operands.sort_by_key(|id: &Id| (self.is_constant(*id), *id));
        }
        if let Some(simpler) = self.simplify(op, &operands) {
            return simpler;
        }
        let range = if sort == Sort::Int {
            self.result_range(op, &operands)
        } else {
            Range::ALL
        };
        match range.as_point() {
            Some(value) => self.int(value.to_big()),
            None => self.intern(Node::Apply(op, operands), sort, range),
        }
    }

    fn folded(&self, op: Op, operands: &[Id]) -> Option<Constant> {
        operands
            .iter()
            .all(|it| self.is_constant(*it))
            .then_some(())?;
        let owned: SmallVec<[_; 3]> = operands
            .iter()
            .filter_map(|it| self.as_constant(*it))
            .collect();
        let constants: SmallVec<[&Constant; 3]> = owned.iter().map(|it| &**it).collect();
        constant::fold(op, &constants)
    }

    fn result_sort(&self, op: Op, operands: &[Id]) -> Sort {
        match op {
            Op::Eq | Op::Le | Op::SignedLe | Op::StartsWith => Sort::Bool,
            Op::Ite => self.sort(operands[1]),
            Op::Concat if self.sort(operands[0]) != Sort::Text => {
                Sort::Bits(self.width(operands[0]) + self.width(operands[1]))
            }
            Op::Extract { width, .. } | Op::SignExtend(width) | Op::ToBits(width) => {
                Sort::Bits(width)
            }
            Op::Unsigned | Op::Signed | Op::Floor | Op::Length => Sort::Int,
            Op::ToReal => Sort::Real,
            Op::Format(_) => Sort::Text,
            _ => self.sort(operands[0]),
        }
    }
}

macro_rules! binary {
    ($($name:ident = $op:ident,)*) => {
        $(pub fn $name(&mut self, left: Id, right: Id) -> Id {
            self.apply(Op::$op, &[left, right])
        })*
    };
}

/// Shorthands.
impl Terms {
    binary! { and = And, eq = Eq, le = Le, add = Add, sub = Sub, mul = Mul, min = Min, max = Max, concat = Concat, }

    #[inline]
    pub fn int(&mut self, value: impl Into<BigInt> + ToPrimitive) -> Id {
        match value.to_i64() {
            Some(small) => Id::Small(small),
            None => self.constant(Constant::Int(value.into())),
        }
    }

    pub fn integer(&mut self, value: &crate::logic::Int) -> Id {
        value
            .to_i64()
            .map_or_else(|| self.int(value.to_big()), Id::Small)
    }

    #[inline]
    pub fn bits(&mut self, width: u32, value: impl Into<BigInt> + ToPrimitive) -> Id {
        match value.to_i64().filter(|_| width <= u64::BITS) {
            Some(small) => Id::Word(width, small as u64 & word::mask(width)),
            None => self.constant(Constant::bits(width, value.into())),
        }
    }

    /// The constant `value` of the same numeric sort as `like`.
    pub fn number_like(&mut self, like: Id, value: i32) -> Id {
        match self.sort(like) {
            Sort::Bits(width) => self.bits(width, value),
            Sort::Real => self.constant(Constant::Real(BigInt::from(value).into())),
            _ => self.int(value),
        }
    }

    pub fn not(&mut self, operand: Id) -> Id {
        self.apply(Op::Not, &[operand])
    }

    /// Of booleans.
    pub fn or(&mut self, left: Id, right: Id) -> Id {
        let (left, right) = (self.not(left), self.not(right));
        let neither = self.and(left, right);
        self.not(neither)
    }

    pub fn and_not(&mut self, left: Id, right: Id) -> Id {
        let right = self.not(right);
        self.and(left, right)
    }

    pub fn implies(&mut self, premise: Id, conclusion: Id) -> Id {
        self.ite(premise, conclusion, TRUE)
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        parts
            .into_iter()
            .fold(TRUE, |all, part| self.and(all, part))
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        parts
            .into_iter()
            .fold(FALSE, |any, part| self.or(any, part))
    }

    pub fn ite(&mut self, test: Id, yes: Id, no: Id) -> Id {
        self.apply(Op::Ite, &[test, yes, no])
    }

    pub fn lt(&mut self, left: Id, right: Id) -> Id {
        let at_least = self.le(right, left);
        self.not(at_least)
    }

    pub fn is_zero(&mut self, number: Id) -> Id {
        let zero = self.number_like(number, 0);
        self.eq(number, zero)
    }

    pub fn is_negative(&mut self, number: Id) -> Id {
        let zero = self.number_like(number, 0);
        self.lt(number, zero)
    }

    pub fn negate(&mut self, number: Id) -> Id {
        let zero = self.number_like(number, 0);
        self.sub(zero, number)
    }

    pub fn negate_if(&mut self, test: Id, number: Id) -> Id {
        let negated = self.negate(number);
        self.ite(test, negated, number)
    }

    pub fn abs(&mut self, number: Id) -> Id {
        let (negated, zero) = (self.negate(number), self.number_like(number, 0));
        let larger = self.max(number, negated);
        // The second comparison changes only the known bounds.
        self.max(larger, zero)
    }

    pub fn offset(&mut self, number: Id, by: i32) -> Id {
        let by = self.number_like(number, by);
        self.add(number, by)
    }

    /// The nearest integer from 0 to `most`.
    pub fn clamp(&mut self, number: Id, most: u32) -> Id {
        let (zero, most) = (self.int(0), self.int(most));
        let raised = self.max(number, zero);
        self.min(raised, most)
    }

    pub fn extract(&mut self, bits: Id, low: u32, width: u32) -> Id {
        self.apply(Op::Extract { low, width }, &[bits])
    }

    /// Drops high bits, or adds zeros.
    pub fn resize(&mut self, bits: Id, width: u32) -> Id {
        match width.checked_sub(self.width(bits)) {
            Some(0) => bits,
            Some(more) => {
                let zeros = self.bits(more, 0);
                self.concat(zeros, bits)
            }
            None => self.extract(bits, 0, width),
        }
    }

    /// Drops high bits, or repeats the highest.
    pub fn resize_signed(&mut self, bits: Id, width: u32) -> Id {
        if (1..width).contains(&self.width(bits)) {
            self.apply(Op::SignExtend(width), &[bits])
        } else {
            self.resize(bits, width)
        }
    }

    pub fn is_set(&mut self, bits: Id, at: u32) -> Id {
        let (bit, one) = (self.extract(bits, at, 1), self.bits(1, 1));
        self.eq(bit, one)
    }

    /// Shifts by an integer, where a negative one counts as zero.
    pub fn shift(&mut self, op: Op, bits: Id, amount: Id) -> Id {
        let width = self.width(bits);
        if let Some(amount) = self.as_size(amount) {
            let amount = self.bits(width, amount.min(width));
            return self.apply(op, &[bits, amount]);
        }
        let amount = self.clamp(amount, width);
        let amount = self.apply(Op::ToBits(u32::BITS - width.leading_zeros()), &[amount]);
        let amount = self.resize(amount, width);
        self.apply(op, &[bits, amount])
    }
}
