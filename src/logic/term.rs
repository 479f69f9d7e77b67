//! Terms. Building one folds constants and nothing more, so a term still reads as it was written.

use super::Int;
use smallvec::SmallVec;
use std::sync::Arc;

/// The largest `n` for which `2 ^ n` is computed. Beyond it the power stays symbolic.
pub const MAX_EXPONENT: i64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Bool,
    /// An uninterpreted predicate. It appears only as the first operand of [`Op::Apply`].
    Predicate,
    /// The same, for an uninterpreted function whose result is an integer.
    Function,
}

/// A logical variable: a number and a sort. Its name is kept by whoever made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub const fn new(index: usize, sort: Sort) -> Var {
        Var((index as u32) << 2 | sort as u32)
    }

    pub fn index(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub fn sort(self) -> Sort {
        match self.0 & 3 {
            0 => Sort::Int,
            1 => Sort::Bool,
            2 => Sort::Predicate,
            _ => Sort::Function,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Add,
    Sub,
    Mul,
    /// Euclidean. Nothing is known of a division by zero.
    Div,
    Mod,
    Neg,
    Abs,
    /// `2 ^ n`. For negative `n`, all that is known is that it is not negative.
    Pow2,
    /// `if c then a else b`, of either sort.
    Ite,
    /// On two integers or two booleans.
    Eq,
    Ne,
    Le,
    Lt,
    Ge,
    Gt,
    /// The first operand is one of the rest, which are constants.
    In,
    Not,
    /// Of any number of operands.
    And,
    Or,
    /// A predicate or function variable, then its arguments.
    Apply,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Bool(bool),
    Int(Int),
    Var(Var),
    Node(Arc<Node>),
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node {
    size: u32,
    pub op: Op,
    pub args: Args,
}

type Args = SmallVec<[Term; 2]>;

impl Term {
    pub const TRUE: Term = Term::Bool(true);
    pub const FALSE: Term = Term::Bool(false);

    pub fn int(value: i64) -> Term {
        Term::Int(Int::from(value))
    }

    /// `op` on `args`, with constants folded.
    pub fn new(op: Op, args: impl IntoIterator<Item = Term>) -> Term {
        Term::folded(op, args.into_iter().collect())
    }

    fn folded(op: Op, mut args: Args) -> Term {
        if matches!(op, Op::And | Op::Or) {
            let unit = op == Op::And;
            if (args.iter()).any(|arg| matches!(arg, Term::Bool(value) if *value != unit)) {
                return Term::Bool(!unit);
            }
            if args.iter().any(|arg| matches!(arg, Term::Bool(_))) {
                args.retain(|arg| !matches!(arg, Term::Bool(_)));
            }
            return match args.len() {
                0 | 1 => args.pop().unwrap_or(Term::Bool(unit)),
                _ => Term::node(op, args),
            };
        }
        fold(op, &args).unwrap_or_else(|| Term::node(op, args))
    }

    /// `op` on `args` exactly, for showing a requirement such as `8 < 8`.
    pub fn verbatim(op: Op, args: impl IntoIterator<Item = Term>) -> Term {
        Term::node(op, args.into_iter().collect())
    }

    #[inline]
    fn node(op: Op, args: Args) -> Term {
        let size = (args.iter()).fold(1u32, |size, arg| size.saturating_add(arg.size()));
        Term::Node(Arc::new(Node { size, op, args }))
    }

    pub fn binary(op: Op, left: &Term, right: &Term) -> Term {
        match (op, left, right) {
            (Op::And, Term::Bool(true), other)
            | (Op::Or, Term::Bool(false), other)
            | (Op::And, other, Term::Bool(true))
            | (Op::Or, other, Term::Bool(false)) => other.clone(),
            _ => Term::folded(op, Args::from_buf([left.clone(), right.clone()])),
        }
    }

    pub fn negated(&self) -> Term {
        let mut args = Args::new();
        args.push(self.clone());
        Term::folded(Op::Not, args)
    }

    pub fn and(&self, other: &Term) -> Term {
        Term::binary(Op::And, self, other)
    }

    pub fn implies(&self, other: &Term) -> Term {
        match other {
            Term::Bool(true) => Term::TRUE,
            _ => Term::binary(Op::Or, &self.negated(), other),
        }
    }

    pub fn equals(&self, other: &Term) -> Term {
        Term::binary(Op::Eq, self, other)
    }

    /// The number of nodes, were the term written out as a tree.
    pub fn size(&self) -> u32 {
        match self {
            Term::Node(node) => node.size,
            _ => 1,
        }
    }

    pub fn as_int(&self) -> Option<&Int> {
        match self {
            Term::Int(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_node(&self) -> Option<(Op, &[Term])> {
        match self {
            Term::Node(node) => Some((node.op, &node.args)),
            _ => None,
        }
    }

    pub fn sort(&self) -> Sort {
        use Op::*;
        match self {
            Term::Bool(_) => Sort::Bool,
            Term::Int(_) => Sort::Int,
            Term::Var(var) => var.sort(),
            Term::Node(node) => match node.op {
                Add | Sub | Mul | Div | Mod | Neg | Abs | Pow2 => Sort::Int,
                Ite => node.args[1].sort(),
                Apply if node.args[0].sort() == Sort::Function => Sort::Int,
                _ => Sort::Bool,
            },
        }
    }

    /// Whether `test` holds of some variable. It is asked from left to right.
    pub fn any_var(&self, test: &mut impl FnMut(Var) -> bool) -> bool {
        match self {
            Term::Var(var) => test(*var),
            Term::Node(node) => node.args.iter().any(|arg| arg.any_var(test)),
            _ => false,
        }
    }

    pub fn each_var(&self, mut visit: impl FnMut(Var)) {
        self.any_var(&mut |var| {
            visit(var);
            false
        });
    }

    /// The operands of nested conjunctions, from left to right.
    pub fn conjuncts(&self) -> SmallVec<[&Term; 8]> {
        let (mut found, mut pending) = (SmallVec::new(), SmallVec::<[&Term; 8]>::new());
        pending.push(self);
        while let Some(term) = pending.pop() {
            match term.as_node() {
                Some((Op::And, args)) => args.iter().rev().for_each(|it| pending.push(it)),
                _ if matches!(term, Term::Bool(true)) => {}
                _ => found.push(term),
            }
        }
        found
    }

    /// Replaces variables all at once, and folds.
    #[inline]
    pub fn substitute(&self, lookup: &impl Fn(Var) -> Option<Term>) -> Term {
        match self {
            Term::Var(var) => lookup(*var).unwrap_or(Term::Var(*var)),
            Term::Node(node) => node.substitute(lookup),
            _ => self.clone(),
        }
    }

    /// As [`Term::substitute`], but folds arithmetic only, so a false comparison keeps its operands.
    pub fn substitute_verbatim(&self, lookup: &impl Fn(Var) -> Option<Term>) -> Term {
        match self {
            Term::Node(node) if self.sort() == Sort::Bool => Term::verbatim(
                node.op,
                node.args.iter().map(|arg| arg.substitute_verbatim(lookup)),
            ),
            _ => self.substitute(lookup),
        }
    }
}

impl Node {
    /// The hottest code of the checker. Most nodes have two operands, and many fold away.
    fn substitute(&self, lookup: &impl Fn(Var) -> Option<Term>) -> Term {
        if let [left, right] = &self.args[..] {
            let args = [left.substitute(lookup), right.substitute(lookup)];
            return Term::folded(self.op, Args::from_buf(args));
        }
        let mut args = Args::new();
        for arg in &self.args {
            match (self.op, arg.substitute(lookup)) {
                (Op::And, Term::Bool(true)) => {}
                (Op::In, value @ Term::Int(_))
                    if args.is_empty() && self.args[1..].contains(&value) =>
                {
                    return Term::TRUE;
                }
                (_, arg) => args.push(arg),
            }
        }
        Term::folded(self.op, args)
    }
}

fn fold(op: Op, args: &[Term]) -> Option<Term> {
    use Term::{Bool, Int as Num};
    Some(match (op, args) {
        (Op::Add, [Num(a), Num(b)]) => Num(a + b),
        (Op::Sub, [Num(a), Num(b)]) => Num(a - b),
        // Repeated squaring would otherwise exhaust memory.
        (Op::Mul, [Num(a), Num(b)]) if a.bits() + b.bits() <= 4 * MAX_EXPONENT as u64 => Num(a * b),
        (Op::Div, [Num(a), Num(b)]) => Num(a.div_euclid(b)?),
        (Op::Mod, [Num(a), Num(b)]) => Num(a.rem_euclid(b)?),
        (Op::Neg, [Num(a)]) => Num(-a),
        (Op::Abs, [Num(a)]) => Num(a.abs()),
        (Op::Pow2, [Num(a)]) => Num(Int::pow2(
            a.to_i64().filter(|n| (0..=MAX_EXPONENT).contains(n))? as u32,
        )),
        (Op::Add | Op::Sub, [a, Num(zero)]) | (Op::Add, [Num(zero), a]) if zero.is_zero() => {
            a.clone()
        }
        (Op::Add | Op::Sub, [Term::Node(inner), Num(outer)])
            if matches!(inner.op, Op::Add | Op::Sub) =>
        {
            let signed = |op, value: &Int| if op == Op::Add { value.clone() } else { -value };
            let offset = &signed(inner.op, inner.args[1].as_int()?) + &signed(op, outer);
            let op = if offset.is_negative() {
                Op::Sub
            } else {
                Op::Add
            };
            Term::new(op, [inner.args[0].clone(), Num(offset.abs())])
        }
        (Op::Add, [a, Num(b)]) if b.is_negative() => Term::new(Op::Sub, [a.clone(), Num(-b)]),
        (Op::Mul, [a, Num(one)] | [Num(one), a]) if *one == Int::ONE => a.clone(),
        (Op::Ite, [Bool(test), yes, no]) => if *test { yes } else { no }.clone(),
        (Op::Ite, [_, yes, no]) if yes == no => yes.clone(),
        (Op::Eq | Op::Ne, [Num(a), Num(b)]) => Bool((a == b) == (op == Op::Eq)),
        (Op::Eq | Op::Ne, [Bool(a), Bool(b)]) => Bool((a == b) == (op == Op::Eq)),
        (Op::Le, [Num(a), Num(b)]) => Bool(a <= b),
        (Op::Lt, [Num(a), Num(b)]) => Bool(a < b),
        (Op::Ge, [Num(a), Num(b)]) => Bool(a >= b),
        (Op::Gt, [Num(a), Num(b)]) => Bool(a > b),
        (Op::In, [value @ Num(_), members @ ..]) => Bool(members.contains(value)),
        (Op::In, [_]) => Bool(false),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::Not, [Term::Node(inner)]) if inner.op == Op::Not => inner.args[0].clone(),
        _ => return None,
    })
}

impl From<Var> for Term {
    fn from(var: Var) -> Term {
        Term::Var(var)
    }
}
