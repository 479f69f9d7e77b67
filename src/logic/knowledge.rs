//! What is known of single variables: values and bounds, with undo.

use super::{Formula, Int, Interval, Linear, Op, Relation, Term, Var};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Learning from a sum takes time quadratic in its length.
const LONGEST_SUM: usize = 8;

#[derive(Clone, Debug)]
enum Known {
    Value(Term),
    Within(Interval),
}

/// The formula that was learnt cannot hold together with what was known.
#[derive(Debug)]
pub struct Contradiction;

#[derive(Debug, Default)]
pub struct Knowledge {
    vars: FxHashMap<Var, Known>,
    trail: Vec<(Var, Option<Known>)>,
    /// The steps of normalisation so far.
    steps: Cell<u64>,
    /// Past this many steps values are no longer substituted, since chains of them can explode.
    budget: Option<u64>,
}

impl Knowledge {
    pub fn with_budget(steps: u64) -> Knowledge {
        Knowledge {
            budget: Some(steps),
            ..Knowledge::default()
        }
    }

    pub fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps as u64);
    }

    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    pub fn is_exhausted(&self) -> bool {
        self.budget.is_some_and(|budget| self.steps.get() > budget)
    }

    /// A point to [`Knowledge::undo`] to. It grows whenever something is learnt.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (var, before) in self.trail.drain(mark..).rev() {
            match before {
                Some(known) => self.vars.insert(var, known),
                None => self.vars.remove(&var),
            };
        }
    }

    fn set(&mut self, var: Var, known: Known) {
        let before = self.vars.insert(var, known);
        self.trail.push((var, before));
    }

    /// Replaces the bounds of `var` by a value, which is in normal form and does not mention it.
    pub fn define(&mut self, var: Var, value: Term) {
        self.set(var, Known::Value(value));
    }

    pub fn value(&self, var: Var) -> Option<&Term> {
        match self.vars.get(&var) {
            Some(Known::Value(value)) if !self.is_exhausted() => Some(value),
            _ => None,
        }
    }

    /// The variables that something is known of, latest first, and possibly more than once.
    pub fn latest_first(&self) -> impl Iterator<Item = Var> {
        self.trail.iter().rev().map(|(var, _)| *var)
    }

    /// The variables that have values, latest first. A value mentions no earlier one of them.
    pub fn definitions(&self) -> impl Iterator<Item = (Var, &Term)> {
        self.latest_first()
            .filter_map(|var| Some((var, self.value(var)?)))
    }

    /// Bounds on a term in normal form.
    pub fn range(&self, term: &Term) -> Interval {
        let (op, args) = match term {
            Term::Int(value) => return Interval::point(value),
            Term::Node(node) => (node.op, &node.args[..]),
            Term::Var(var) => match self.vars.get(var) {
                Some(Known::Within(range)) => return range.clone(),
                Some(Known::Value(Term::Int(value))) => return Interval::point(value),
                _ => return Interval::default(),
            },
            Term::Bool(_) => return Interval::default(),
        };
        let at = |index: usize| self.range(&args[index]);
        let rest = args[1..].iter().map(|arg| self.range(arg));
        match op {
            Op::Add => rest.fold(at(0), |sum, next| sum.plus(&next)),
            Op::Mul => rest.fold(at(0), |product, next| product.times(&next)),
            Op::Div => at(0).quotient(&at(1)),
            Op::Mod => at(1).remainders(),
            Op::Pow2 => at(0).pow2(),
            Op::Ite => at(1).hull(&at(2)),
            Op::Abs => {
                let operand = at(0);
                Interval {
                    low: Some(Int::ZERO),
                    high: operand.hull(&operand.clone().scaled(&Int::from(-1))).high,
                }
            }
            _ => Interval::default(),
        }
    }

    /// Bounds on `sum`, less its multiple of `except`.
    pub fn range_of_sum(&self, sum: &Linear, except: Option<&Term>) -> Interval {
        let terms = sum.terms().iter().filter(|(atom, _)| Some(atom) != except);
        terms.fold(Interval::point(&sum.constant), |total, (atom, factor)| {
            total.plus(&self.range(atom).scaled(factor))
        })
    }

    /// Records what a formula, freshly normalised, implies of single variables.
    pub fn learn(&mut self, formula: &Formula) -> Result<(), Contradiction> {
        match formula {
            Formula::Const(false) => return Err(Contradiction),
            Formula::And(parts) => return parts.iter().try_for_each(|part| self.learn(part)),
            Formula::Literal(Term::Var(var), value) => match self.value(*var) {
                None => self.define(*var, Term::Bool(*value)),
                Some(Term::Bool(known)) if known != value => return Err(Contradiction),
                Some(_) => {}
            },
            Formula::Compare(_, sum) if sum.terms().len() <= LONGEST_SUM => {
                for (atom, _) in sum.terms() {
                    if let Term::Var(var) = atom {
                        self.narrow(*var, self.implied_range(formula, atom))?;
                    }
                }
            }
            Formula::Or(parts) => {
                let mut vars = Vec::new();
                parts[0].each_atom(&mut |atom| match atom {
                    Term::Var(var) if vars.len() < LONGEST_SUM && !vars.contains(var) => {
                        vars.push(*var)
                    }
                    _ => {}
                });
                for var in vars {
                    self.narrow(var, self.implied_range(formula, &var.into()))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Bounds on `atom` that hold wherever `formula` does.
    fn implied_range(&self, formula: &Formula, atom: &Term) -> Interval {
        let (relation, sum) = match formula {
            Formula::Compare(relation, sum) => (relation, sum),
            Formula::And(parts) | Formula::Or(parts) => {
                let combine = match formula {
                    Formula::And(_) => Interval::meet,
                    _ => Interval::hull,
                };
                let ranges = parts.iter().map(|part| self.implied_range(part, atom));
                return ranges.reduce(|a, b| combine(&a, &b)).unwrap_or_default();
            }
            _ => return Interval::default(),
        };
        let Some(coefficient) = sum.coefficient(atom) else {
            return Interval::default();
        };
        let rest = self.range_of_sum(sum, Some(atom));
        let at_most = || match &rest.low {
            Some(low) => Interval::solving(coefficient, low),
            None => Interval::default(),
        };
        match (relation, &rest.high) {
            (Relation::Equal, Some(high)) => {
                at_most().meet(&Interval::solving(&-coefficient, &-high))
            }
            (Relation::AtMost | Relation::Equal, _) => at_most(),
            // An excluded value moves a bound that it lies on.
            (Relation::Unequal, _) => {
                let Interval { low, high } = self.range(atom);
                let excluded = |end: &Int| rest.as_point() == Some(&-&(coefficient * end));
                Interval {
                    low: low.filter(excluded).map(|low| &low + &Int::ONE),
                    high: high.filter(excluded).map(|high| &high - &Int::ONE),
                }
            }
        }
    }

    fn narrow(&mut self, var: Var, range: Interval) -> Result<(), Contradiction> {
        let before = self.range(&var.into());
        let after = before.meet(&range);
        if after.is_empty() {
            return Err(Contradiction);
        }
        if after != before && !matches!(self.vars.get(&var), Some(Known::Value(_))) {
            match after.as_point() {
                Some(value) => self.define(var, Term::Int(value.clone())),
                None => self.set(var, Known::Within(after)),
            }
        }
        Ok(())
    }
}
