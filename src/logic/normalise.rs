//! From terms to normal forms. Each result equals its source wherever the knowledge holds.

use super::{Formula, Int, Knowledge, Linear, MAX_EXPONENT, Op, Relation, Sort, Term};
use smallvec::SmallVec;

/// Limits past which a product or an equivalence is left whole, since expanding it can explode.
const MOST_MONOMIALS: usize = 64;
const LARGEST_MONOMIAL: u32 = 256;
const LARGEST_EQUIVALENCE: u32 = 1024;

impl Knowledge {
    /// The normal form of a term of either sort, as a term.
    pub fn simplify(&self, term: &Term) -> Term {
        match term.sort() {
            Sort::Int => self.linear(term).to_term(),
            Sort::Bool => self.formula(term).to_term(),
            Sort::Predicate | Sort::Function => term.clone(),
        }
    }

    pub fn linear(&self, term: &Term) -> Linear {
        let mut sum = Linear::zero();
        self.add(&mut sum, term, &Int::ONE);
        sum
    }

    /// Adds `factor * term` to `sum`.
    fn add(&self, sum: &mut Linear, term: &Term, factor: &Int) {
        self.spend(1);
        let (op, args) = match term {
            Term::Int(value) => return sum.add_constant(&(value * factor)),
            Term::Node(node) => (node.op, &node.args[..]),
            Term::Var(var) => match self.value(*var) {
                Some(value) => return self.add(sum, value, factor),
                None => return sum.add_atom(term.clone(), factor),
            },
            Term::Bool(_) => return sum.add_atom(term.clone(), factor),
        };
        match op {
            Op::Add => args.iter().for_each(|arg| self.add(sum, arg, factor)),
            Op::Sub => {
                self.add(sum, &args[0], factor);
                self.add(sum, &args[1], &-factor);
            }
            Op::Neg => self.add(sum, &args[0], &-factor),
            Op::Mul => {
                let factors = args[1..].iter().map(|arg| self.linear(arg));
                let whole = factors.fold(self.linear(&args[0]), product);
                self.spend(weight(&whole));
                sum.add_scaled(&whole, factor);
            }
            Op::Div | Op::Mod => {
                let (dividend, divisor) = (self.linear(&args[0]), self.linear(&args[1]));
                sum.add_scaled(&self.division(op, dividend, divisor), factor);
            }
            Op::Abs => {
                let operand = self.linear(&args[0]);
                let range = self.range_of_sum(&operand, None);
                if range.is_at_least(0) {
                    sum.add_scaled(&operand, factor);
                } else if range.is_at_most(0) {
                    sum.add_scaled(&operand, &-factor);
                } else {
                    sum.add_atom(Term::verbatim(op, [operand.to_term()]), factor);
                }
            }
            Op::Pow2 => match Term::new(op, [self.linear(&args[0]).to_term()]) {
                Term::Int(power) => sum.add_constant(&(&power * factor)),
                power => sum.add_atom(power, factor),
            },
            Op::Ite => match self.formula(&args[0]) {
                Formula::Const(test) => self.add(sum, &args[if test { 1 } else { 2 }], factor),
                test => match (self.linear(&args[1]), self.linear(&args[2])) {
                    (yes, no) if yes == no => sum.add_scaled(&yes, factor),
                    (yes, no) => {
                        let parts = [test.to_term(), yes.to_term(), no.to_term()];
                        sum.add_atom(Term::verbatim(op, parts), factor);
                    }
                },
            },
            _ => {
                let operands = args.iter().map(|arg| self.simplify(arg));
                sum.add_atom(Term::verbatim(op, operands), factor);
            }
        }
    }

    fn division(&self, op: Op, dividend: Linear, divisor: Linear) -> Linear {
        let atom = |dividend: &Linear| Term::verbatim(op, [dividend.to_term(), divisor.to_term()]);
        let Some(by) = divisor.as_constant().filter(|by| !by.is_zero()) else {
            let mut result = Linear::zero();
            result.add_atom(atom(&dividend), &Int::ONE);
            return result;
        };
        // div(by * whole + rest, by) = whole + div(rest, by), and the remainder is that of rest.
        let (whole, rest) = dividend.split_multiples(by);
        let range = self.range_of_sum(&rest, None);
        let is_reduced = range.is_at_least(0) && range.high.is_some_and(|high| high < by.abs());
        match (op, is_reduced) {
            (Op::Div, true) => whole,
            (_, true) => rest,
            _ => {
                let mut result = if op == Op::Div { whole } else { Linear::zero() };
                result.add_atom(atom(&rest), &Int::ONE);
                result
            }
        }
    }

    pub fn formula(&self, term: &Term) -> Formula {
        self.spend(1);
        let (op, args) = match term {
            Term::Bool(value) => return Formula::Const(*value),
            Term::Node(node) => (node.op, &node.args[..]),
            Term::Var(var) => match self.value(*var) {
                Some(value) => return self.formula(value),
                None => return Formula::Literal(term.clone(), true),
            },
            Term::Int(_) => return Formula::Literal(term.clone(), true),
        };
        let compare = |relation, left: usize, gap: i64| {
            let mut sum = Linear::constant(Int::from(gap));
            self.add(&mut sum, &args[left], &Int::ONE);
            self.add(&mut sum, &args[1 - left], &Int::from(-1));
            self.compare(relation, sum)
        };
        let at = |index: usize| self.formula(&args[index]);
        match op {
            Op::Not => at(0).negated(),
            Op::And => Formula::join(true, term.conjuncts().iter().map(|it| self.formula(it))),
            Op::Or => Formula::join(false, args.iter().map(|arg| self.formula(arg))),
            Op::Eq if args[0].sort() == Sort::Bool => equivalence(at(0), at(1)),
            Op::Ne if args[0].sort() == Sort::Bool => equivalence(at(0), at(1).negated()),
            Op::Eq => compare(Relation::Equal, 0, 0),
            Op::Ne => compare(Relation::Unequal, 0, 0),
            Op::Le => compare(Relation::AtMost, 0, 0),
            Op::Lt => compare(Relation::AtMost, 0, 1),
            Op::Ge => compare(Relation::AtMost, 1, 0),
            Op::Gt => compare(Relation::AtMost, 1, 1),
            Op::In => {
                let value = self.linear(&args[0]);
                let members = args[1..].iter().map(|member| {
                    let mut sum = value.clone();
                    self.add(&mut sum, member, &Int::from(-1));
                    self.compare(Relation::Equal, sum)
                });
                Formula::join(false, members)
            }
            Op::Ite => match at(0) {
                Formula::Const(test) => at(if test { 1 } else { 2 }),
                test if test.size() > LARGEST_EQUIVALENCE => {
                    let parts = [test.to_term(), at(1).to_term(), at(2).to_term()];
                    Formula::Literal(Term::verbatim(op, parts), true)
                }
                test => choice(test, at(1), at(2)),
            },
            _ => {
                let operands = args.iter().map(|arg| self.simplify(arg));
                Formula::Literal(Term::verbatim(op, operands), true)
            }
        }
    }

    /// Normalises a formula again, with what has been learnt since.
    pub fn reduce(&self, formula: Formula) -> Formula {
        self.spend(1);
        let each = |parts: Vec<Formula>| parts.into_iter().map(|part| self.reduce(part));
        match formula {
            Formula::Const(_) => formula,
            Formula::Literal(term, true) => self.formula(&term),
            Formula::Literal(term, false) => self.formula(&term).negated(),
            Formula::Compare(relation, old) => {
                let mut sum = Linear::constant(old.constant.clone());
                for (atom, coefficient) in old.terms() {
                    self.add(&mut sum, atom, coefficient);
                }
                self.compare(relation, sum)
            }
            Formula::And(parts) => Formula::join(true, each(parts)),
            Formula::Or(parts) => Formula::join(false, each(parts)),
        }
    }

    /// `sum` against zero.
    fn compare(&self, relation: Relation, mut sum: Linear) -> Formula {
        let exact = sum.tighten();
        let range = self.range_of_sum(&sum, None);
        if relation == Relation::AtMost {
            if range.is_at_most(0) || range.is_at_least(1) {
                return Formula::Const(range.is_at_most(0));
            }
        } else if !exact || range.is_at_least(1) || range.is_at_most(-1) {
            return Formula::Const(relation == Relation::Unequal);
        } else if range.as_point().is_some() {
            return Formula::Const(relation == Relation::Equal);
        } else if sum.terms()[0].1.is_negative() {
            sum = sum.negated();
        }
        Formula::Compare(relation, sum)
    }
}

fn choice(test: Formula, yes: Formula, no: Formula) -> Formula {
    let otherwise = Formula::join(true, [test.clone().negated(), no]);
    Formula::join(false, [Formula::join(true, [test, yes]), otherwise])
}

fn equivalence(left: Formula, right: Formula) -> Formula {
    if left == right {
        Formula::Const(true)
    } else if left.size().saturating_add(right.size()) > LARGEST_EQUIVALENCE {
        let sides = [left.to_term(), right.to_term()];
        Formula::Literal(Term::verbatim(Op::Eq, sides), true)
    } else {
        choice(left, right.clone(), right.negated())
    }
}

/// What a product has cost beyond a step: little, unless its atoms or its numbers are huge.
fn weight(sum: &Linear) -> usize {
    let terms = sum.terms().iter();
    let each = terms.map(|(atom, factor)| u64::from(atom.size()) / 8 + factor.bits() / 256);
    (each.sum::<u64>() + sum.constant.bits() / 256) as usize
}

fn product(left: Linear, right: Linear) -> Linear {
    let bits = |sum: &Linear| {
        let coefficients = sum.terms().iter().map(|(_, factor)| factor.bits());
        coefficients.fold(sum.constant.bits(), u64::max)
    };
    let size = |sum: &Linear| sum.terms().last().map_or(0, |(atom, _)| atom.size());
    let pairs = left.terms().len() * right.terms().len();
    let mut result = Linear::zero();
    if bits(&left) + bits(&right) > 4 * MAX_EXPONENT as u64
        || pairs > MOST_MONOMIALS
        || pairs > 0 && size(&left).saturating_add(size(&right)) > LARGEST_MONOMIAL
    {
        let whole = Term::verbatim(Op::Mul, [left.to_term(), right.to_term()]);
        result.add_atom(whole, &Int::ONE);
        return result;
    }
    result.add_scaled(&right, &left.constant);
    for (a, factor) in left.terms() {
        result.add_atom(a.clone(), &(factor * &right.constant));
        for (b, other) in right.terms() {
            result.add_atom(monomial(a, b), &(factor * other));
        }
    }
    result
}

/// The product of two atoms, with its factors in order.
fn monomial(a: &Term, b: &Term) -> Term {
    let mut factors = SmallVec::<[Term; 4]>::new();
    for atom in [a, b] {
        match atom.as_node() {
            Some((Op::Mul, inner)) => factors.extend(inner.iter().cloned()),
            _ => factors.push(atom.clone()),
        }
    }
    factors.sort();
    Term::verbatim(Op::Mul, factors)
}
