//! The values of the terms in a type, for making an arbitrary value of it.

use super::{Machine, Run};
use crate::base::{Con, Shape};
use crate::logic::{Op as Logic, Term, Var};
use crate::refine::env::{Holder, Scheme, Work};
use crate::refine::ty::Type;
use crate::verify::term::{Id, Op, Range, Sort};
use crate::verify::value::Value;
use rustc_hash::FxHashMap;

/// The largest exponent of a symbolic power of two.
pub const MAX_EXPONENT: u32 = 1 << 16;

/// What a constraint says of the integers that it binds.
pub type Ranges = FxHashMap<Var, Range>;

impl Machine<'_> {
    pub(super) fn known(&mut self, term: &Term) -> Run<Id> {
        self.evaluate(term)?
            .ok_or_else(|| self.unsupported("a type-level number that no value holds"))
    }

    pub(super) fn evaluate(&mut self, term: &Term) -> Run<Option<Id>> {
        if let Some((_, value)) = self.sizes.iter().rfind(|it| it.0 == *term) {
            return Ok(Some(*value));
        }
        match term {
            Term::Bool(truth) => Ok(Some(Id::Bool(*truth))),
            Term::Int(value) => Ok(Some(self.terms.integer(value))),
            Term::Var(var) => self.fixed(*var),
            Term::Node(node) => {
                let operands = node.args.iter().map(|it| self.evaluate(it));
                let operands = operands.collect::<Run<Option<Vec<Id>>>>()?;
                operands.map(|it| self.compute(node.op, &it)).transpose()
            }
        }
    }

    /// Runs `work` knowing that the `terms` are the `values`.
    pub(super) fn with_sizes<T>(
        &mut self,
        terms: &[Term],
        values: &[Value],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.sizes.len();
        let values = values.iter().filter_map(Value::as_scalar);
        self.sizes.extend(terms.iter().cloned().zip(values));
        let outcome = work(self);
        self.sizes.truncate(outer);
        outcome
    }

    pub(super) fn compute(&mut self, op: Logic, operands: &[Id]) -> Run<Id> {
        let terms = &mut self.terms;
        Ok(match (op, operands) {
            (Logic::Add, &[a, b]) => terms.add(a, b),
            (Logic::Sub, &[a, b]) => terms.sub(a, b),
            (Logic::Mul, &[a, b]) => self.multiply(a, b)?,
            (Logic::Div, &[a, b]) => self.divide(Op::Div, a, b)?,
            (Logic::Mod, &[a, b]) => self.divide(Op::Mod, a, b)?,
            (Logic::Neg, &[a]) => terms.negate(a),
            (Logic::Abs, &[a]) => terms.abs(a),
            (Logic::Pow2, &[a]) => self.pow2(a)?,
            (Logic::Ite, &[test, yes, no]) => terms.ite(test, yes, no),
            (Logic::Eq, &[a, b]) => terms.eq(a, b),
            (Logic::Ne, &[a, b]) => {
                let same = terms.eq(a, b);
                terms.not(same)
            }
            (Logic::Le, &[a, b]) | (Logic::Ge, &[b, a]) => terms.le(a, b),
            (Logic::Lt, &[a, b]) | (Logic::Gt, &[b, a]) => terms.lt(a, b),
            (Logic::In, [value, members @ ..]) => {
                let cases: Vec<Id> = members.iter().map(|it| terms.eq(*value, *it)).collect();
                terms.any(cases)
            }
            (Logic::Not, &[a]) => terms.not(a),
            (Logic::And, _) => terms.all(operands.iter().copied()),
            (Logic::Or, _) => terms.any(operands.iter().copied()),
            _ => return Err(self.ill_typed()),
        })
    }

    fn fixed(&mut self, var: Var) -> Run<Option<Id>> {
        let env = self.spec.env;
        match env.fixed.get(&var) {
            Some(Holder::Abstract(_)) => self.abstract_value(var),
            Some(&Holder::Let(body, binder)) => match (&env.body(body).work, self.top_level(body)?)
            {
                (Work::Let(_, _, ty), value) => {
                    Ok(self.find(&binder.into(), ty.skeleton(), &value))
                }
                _ => Ok(None),
            },
            None => env
                .outcome_arguments
                .get(&var)
                .map_or(Ok(None), |it| self.evaluate(it)),
        }
    }

    /// The value of `term`, if it is an index in the type of `value`.
    fn find(&mut self, term: &Term, ty: &Type, value: &Value) -> Option<Id> {
        match (ty.shape(), value) {
            (Shape::Tuple(types), Value::Tuple(values)) => types
                .iter()
                .zip(values.iter())
                .find_map(|(ty, value)| self.find(term, ty, value)),
            (
                Shape::Con(Con::Int | Con::Bool | Con::Named(_), _, index),
                Value::Int(id) | Value::Bool(id),
            ) => (index.first() == Some(term)).then_some(*id),
            (Shape::Con(Con::Bits, _, index), Value::Bits(bits)) => {
                (index.first() == Some(term)).then_some(bits.width)
            }
            (Shape::Con(Con::Vector, element, index), Value::Vector(elements)) => {
                match index.first() == Some(term) {
                    true => Some(self.terms.int(elements.len())),
                    false => self.find(term, element.first()?, elements.first()?),
                }
            }
            (Shape::Con(Con::Named(_), _, index), Value::Struct(_, values))
                if index.contains(term) =>
            {
                let env = self.spec.env;
                let mut fields = (0..).zip(values.iter());
                fields.find_map(|(at, value)| self.find(term, &env.field_type(ty, at)?, value))
            }
            _ => None,
        }
    }

    /// The values of those of a callee's quantified variables that its arguments show.
    pub(super) fn sizes_in(&mut self, scheme: &Scheme, arguments: &[Value]) -> Vec<(Term, Id)> {
        let shown = |var: Var| {
            let mut pairs = scheme.parameters.iter().zip(arguments);
            Some((
                var.into(),
                pairs.find_map(|(ty, value)| self.find(&var.into(), ty, value))?,
            ))
        };
        scheme.generics.vars().filter_map(shown).collect()
    }

    /// Bounds for `vars` that follow from `constraint`.
    pub(super) fn ranges(&mut self, vars: &[Var], constraint: &Term) -> Run<Ranges> {
        let mut ranges: Ranges = vars.iter().map(|var| (*var, Range::ALL)).collect();
        // One round passes a bound one link along a chain such as `'a <= 'b <= 64`.
        for _ in 0..=vars.len().min(8) {
            self.narrow(constraint, &mut ranges)?;
        }
        Ok(ranges)
    }

    fn narrow(&mut self, constraint: &Term, ranges: &mut Ranges) -> Run<()> {
        match constraint.as_node() {
            Some((Logic::And, parts)) => parts
                .iter()
                .try_for_each(|part| self.narrow(part, ranges))?,
            Some((Logic::Or, cases)) => {
                let mut joined: Option<Ranges> = None;
                for case in cases {
                    let mut own = ranges.clone();
                    self.narrow(case, &mut own)?;
                    for (var, range) in joined.iter().flatten() {
                        own.entry(*var).and_modify(|it| *it = it.hull(range));
                    }
                    joined = Some(own);
                }
                ranges.extend(joined.into_iter().flatten());
            }
            Some((Logic::In, [value, first, rest @ ..])) => {
                let first = self.interval(first, ranges)?;
                let all = rest
                    .iter()
                    .try_fold(first, |all, it| Ok(all.hull(&self.interval(it, ranges)?)))?;
                confine(value, &all, ranges);
            }
            Some((
                op @ (Logic::Eq | Logic::Le | Logic::Lt | Logic::Ge | Logic::Gt),
                [left, right],
            )) => {
                let (below, above) = if matches!(op, Logic::Ge | Logic::Gt) {
                    (right, left)
                } else {
                    (left, right)
                };
                let gap = Range {
                    low: Some(i64::from(matches!(op, Logic::Lt | Logic::Gt)).into()),
                    high: (op == Logic::Eq).then_some(0.into()),
                };
                let (low, high) = (self.interval(below, ranges)?, self.interval(above, ranges)?);
                confine(below, &high.combine(Op::Sub, &gap), ranges);
                confine(above, &low.combine(Op::Add, &gap), ranges);
            }
            _ => {}
        }
        Ok(())
    }

    fn interval(&mut self, term: &Term, ranges: &Ranges) -> Run<Range> {
        if !term.any_var(&mut |var| ranges.contains_key(&var)) {
            let value = self
                .evaluate(term)?
                .filter(|it| self.terms.sort(*it) == Sort::Int);
            return Ok(value.map_or(Range::ALL, |it| self.terms.range(it).into_owned()));
        }
        let Some((op, operands)) = term.as_node() else {
            return Ok(match term {
                Term::Var(var) => ranges[var].clone(),
                _ => Range::ALL,
            });
        };
        let parts: Vec<Range> = operands
            .iter()
            .map(|it| self.interval(it, ranges))
            .collect::<Run<_>>()?;
        Ok(match (op, &parts[..]) {
            (Logic::Add, [a, b]) => a.combine(Op::Add, b),
            (Logic::Sub, [a, b]) => a.combine(Op::Sub, b),
            (Logic::Mul, [a, b]) => a.combine(Op::Mul, b),
            (Logic::Neg, [a]) => Range::between(0, 0).combine(Op::Sub, a),
            (Logic::Pow2, [a]) if a.is_natural() => a.powers(),
            (Logic::Ite, [_, a, b]) => a.hull(b),
            _ => Range::ALL,
        })
    }
}

fn confine(term: &Term, range: &Range, ranges: &mut Ranges) {
    if let Term::Var(var) = term {
        ranges.entry(*var).and_modify(|it| *it = it.meet(range));
    }
}
