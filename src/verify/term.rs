//! Symbolic terms: a hash-consed graph over booleans, bitvectors, integers, reals and strings.
//!
//! Every operation is total, and one on constants folds to a constant. A term's operands are
//! older than it is, so ascending order is an order of evaluation.

mod constant;
mod lower;
mod parity;
mod range;
mod simplify;
mod smtlib;

pub use constant::{Constant, Rational};
pub use lower::lower;
pub use range::Range;
pub use smtlib::{input_name, script};

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

/// The values of inputs, by name. One that is missing may be anything.
pub type Inputs = FxHashMap<String, Constant>;

pub const FALSE: Id = Id(0);
pub const TRUE: Id = Id(1);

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
    /// An unknown, by number. An integer input has a second form as a bitvector.
    Input(usize, Sort),
    Apply(Op, SmallVec<[Id; 3]>),
}

pub struct Terms {
    nodes: IndexMap<Node, (Sort, Range), FxBuildHasher>,
    names: Vec<String>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            nodes: IndexMap::default(),
            names: Vec::new(),
        };
        terms.constant(Constant::Bool(false));
        terms.constant(Constant::Bool(true));
        terms
    }
}

impl Terms {
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: Id) -> &Node {
        self.nodes
            .get_index(id.0 as usize)
            .expect("an id names a term")
            .0
    }

    pub fn sort(&self, id: Id) -> Sort {
        self.nodes[id.0 as usize].0
    }

    /// The bounds of an integer, whatever the inputs are.
    pub fn range(&self, id: Id) -> &Range {
        &self.nodes[id.0 as usize].1
    }

    /// The width of a bitvector.
    pub fn width(&self, id: Id) -> u32 {
        match self.sort(id) {
            Sort::Bits(width) => width,
            _ => 0,
        }
    }

    pub fn name(&self, id: Id) -> Option<&str> {
        match self.node(id) {
            Node::Input(number, _) => Some(&self.names[*number]),
            _ => None,
        }
    }

    pub fn as_constant(&self, id: Id) -> Option<&Constant> {
        match self.node(id) {
            Node::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The value of a constant integer, or the unsigned value of a constant bitvector.
    pub fn as_number(&self, id: Id) -> Option<&BigInt> {
        match self.as_constant(id)? {
            Constant::Int(value) | Constant::Bits(_, value) => Some(value),
            _ => None,
        }
    }

    pub fn as_size(&self, id: Id) -> Option<u32> {
        self.as_number(id)?.to_u32()
    }

    pub fn as_apply(&self, id: Id) -> Option<(Op, &[Id])> {
        match self.node(id) {
            Node::Apply(op, operands) => Some((*op, operands)),
            _ => None,
        }
    }

    /// The operands of `id`, if it applies `op`.
    pub fn operands<const N: usize>(&self, id: Id, op: Op) -> Option<[Id; N]> {
        self.as_apply(id).filter(|it| it.0 == op)?.1.try_into().ok()
    }

    /// Everything that `roots` are made of, operands first.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id)
                && let Some((_, operands)) = self.as_apply(id)
            {
                pending.extend(operands);
            }
        }
        let mut found: Vec<Id> = seen.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// The constants that `roots` are under `inputs`, where a missing input is as small as it can be.
    pub fn evaluate(&mut self, roots: &[Id], inputs: &Inputs) -> Vec<Id> {
        let mut values = FxHashMap::default();
        for id in self.reachable(roots) {
            let value = match self.node(id).clone() {
                Node::Constant(_) => id,
                Node::Input(number, sort) => {
                    let given = inputs
                        .get(&self.names[number])
                        .filter(|it| it.sort() == sort)
                        .cloned();
                    self.constant(given.unwrap_or_else(|| Constant::least(sort, self.range(id))))
                }
                Node::Apply(op, operands) => self.apply(
                    op,
                    &operands.iter().map(|it| values[it]).collect::<Vec<_>>(),
                ),
            };
            values.insert(id, value);
        }
        roots.iter().map(|it| values[it]).collect()
    }

    fn intern(&mut self, node: Node, sort: Sort, range: Range) -> Id {
        let entry = self.nodes.entry(node);
        let id = Id(entry.index() as u32);
        entry.or_insert((sort, range));
        id
    }

    pub fn constant(&mut self, constant: Constant) -> Id {
        let sort = constant.sort();
        let node = Node::Constant(constant);
        if let Some(at) = self.nodes.get_index_of(&node) {
            return Id(at as u32);
        }
        let range = match &node {
            Node::Constant(Constant::Int(value)) => Range::between(value.clone(), value.clone()),
            _ => Range::ALL,
        };
        self.intern(node, sort, range)
    }

    /// A new unknown. Every query keeps an integer within `range`, which must not be empty.
    pub fn input(&mut self, name: &str, sort: Sort, range: Range) -> Id {
        if sort == Sort::Bits(0) {
            return self.bits(0, 0);
        }
        self.names.push(name.to_owned());
        self.intern(Node::Input(self.names.len() - 1, sort), sort, range)
    }

    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        let constants: Option<SmallVec<[&Constant; 3]>> =
            operands.iter().map(|it| self.as_constant(*it)).collect();
        if let Some(folded) = constants.and_then(|it| constant::fold(op, &it)) {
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
            operands.sort_by_key(|id: &Id| (self.as_constant(*id).is_some(), *id));
        }
        if let Some(simpler) = self.simplify(op, &operands) {
            return simpler;
        }
        let range = if sort == Sort::Int {
            self.result_range(op, &operands)
        } else {
            Range::ALL
        };
        match range.only() {
            Some(value) => self.int(value.clone()),
            None => self.intern(Node::Apply(op, operands), sort, range),
        }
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

    pub fn int(&mut self, value: impl Into<BigInt>) -> Id {
        self.constant(Constant::Int(value.into()))
    }

    pub fn bits(&mut self, width: u32, value: impl Into<BigInt>) -> Id {
        self.constant(Constant::bits(width, value.into()))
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
        match (1..width).contains(&self.width(bits)) {
            true => self.apply(Op::SignExtend(width), &[bits]),
            false => self.resize(bits, width),
        }
    }

    pub fn is_set(&mut self, bits: Id, at: u32) -> Id {
        let (bit, one) = (self.extract(bits, at, 1), self.bits(1, 1));
        self.eq(bit, one)
    }

    /// Shifts by an integer, where a negative one counts as zero.
    pub fn shift(&mut self, op: Op, bits: Id, amount: Id) -> Id {
        let width = self.width(bits);
        let amount = self.clamp(amount, width);
        let amount = self.apply(Op::ToBits(u32::BITS - width.leading_zeros()), &[amount]);
        let amount = self.resize(amount, width);
        self.apply(op, &[bits, amount])
    }
}
