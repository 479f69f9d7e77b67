//! Evaluation of terms under values for their variables.

use super::{Formula, Int, Linear, Op, Relation, Sort, Term, Var};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Constants for variables. One that is not listed is 0 or `false`.
///
/// The logic leaves division by zero open, so a model may choose: both its results are 0. So is
/// `2 ^ n` for negative `n`, unless it is listed.
#[derive(Clone, Debug, Default)]
pub struct Model(FxHashMap<Var, Term>, Vec<(Int, Term)>);

impl Model {
    pub fn set(&mut self, var: Var, value: Term) {
        self.0.insert(var, value);
    }

    pub fn set_negative_power(&mut self, exponent: Int, value: Term) {
        self.1.push((exponent, value));
    }

    pub fn get(&self, var: Var) -> Option<Term> {
        self.0.get(&var).cloned().or(match var.sort() {
            Sort::Int => Some(Term::int(0)),
            Sort::Bool => Some(Term::FALSE),
            Sort::Predicate | Sort::Function => None,
        })
    }

    /// `None` if the value rests on a predicate variable or is too large to compute.
    pub fn evaluate(&self, term: &Term) -> Option<Term> {
        let (op, args) = match term {
            Term::Var(var) => return self.get(*var),
            Term::Node(node) => (node.op, &node.args[..]),
            _ => return Some(term.clone()),
        };
        let value = match op {
            Op::And | Op::Or => {
                let parts = args.iter().map(|arg| self.is_true(arg));
                Term::Bool(join(op == Op::And, parts)?)
            }
            Op::Ite => self.evaluate(&args[if self.is_true(&args[0])? { 1 } else { 2 }])?,
            Op::Add | Op::Mul => args[1..]
                .iter()
                .try_fold(self.evaluate(&args[0])?, |a, b| {
                    Some(Term::new(op, [a, self.evaluate(b)?]))
                })?,
            _ => {
                let values: Option<Vec<Term>> = args.iter().map(|it| self.evaluate(it)).collect();
                match (op, &values?[..]) {
                    (Op::Div | Op::Mod, [_, Term::Int(by)]) if by.is_zero() => Term::int(0),
                    (Op::Pow2, [Term::Int(exponent)]) if exponent.is_negative() => {
                        let chosen = self.1.iter().find(|it| it.0 == *exponent);
                        chosen.map_or(Term::int(0), |it| it.1.clone())
                    }
                    (_, values) => Term::new(op, values.iter().cloned()),
                }
            }
        };
        value.as_node().is_none().then_some(value)
    }

    pub fn is_true(&self, term: &Term) -> Option<bool> {
        Some(self.evaluate(term)? == Term::TRUE)
    }

    pub fn satisfies(&self, formula: &Formula) -> Option<bool> {
        self.satisfies_with(formula, &BTreeMap::new())
    }

    /// As [`Model::satisfies`], were these `atoms` to have these values.
    pub fn satisfies_with(&self, formula: &Formula, atoms: &BTreeMap<Term, Int>) -> Option<bool> {
        let part = |part| self.satisfies_with(part, atoms);
        match formula {
            Formula::Const(value) => Some(*value),
            Formula::Literal(term, value) => Some(self.is_true(term)? == *value),
            Formula::Compare(relation, sum) => Some(match (relation, self.sum(sum, atoms)?) {
                (Relation::AtMost, total) => total <= Int::ZERO,
                (Relation::Equal, total) => total.is_zero(),
                (Relation::Unequal, total) => !total.is_zero(),
            }),
            Formula::And(parts) => join(true, parts.iter().map(part)),
            Formula::Or(parts) => join(false, parts.iter().map(part)),
        }
    }

    fn sum(&self, sum: &Linear, atoms: &BTreeMap<Term, Int>) -> Option<Int> {
        let mut total = sum.constant.clone();
        for (atom, coefficient) in sum.terms() {
            let multiple = match atoms.get(atom) {
                Some(value) => value * coefficient,
                None => self.evaluate(atom)?.as_int()? * coefficient,
            };
            total = &total + &multiple;
        }
        Some(total)
    }
}

/// Three-valued conjunction if `all`, else disjunction.
fn join(all: bool, parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(all);
    for part in parts {
        match part {
            Some(value) if value != all => return part,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}
