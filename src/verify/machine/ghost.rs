//! The run-time values of type-level terms, found by matching types against values.

use super::call::Ghosts;
use super::{Machine, Run};
use crate::base::{Con, Shape};
use crate::logic::{Op as Logic, Term, Var};
use crate::refine::env::{FunctionId, Role, TypeKind, Value as Declared};
use crate::refine::ty::Type;
use crate::refine::typing::Instance;
use crate::verify::term::{FALSE, Id, Op, Range, Sort, TRUE};
use crate::verify::value::Value;
use num_bigint::BigInt;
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
        match term {
            Term::Bool(truth) => Ok(Some(if *truth { TRUE } else { FALSE })),
            Term::Int(value) => Ok(Some(self.terms.int(value.to_big()))),
            Term::Var(var) => self.ghost(*var),
            Term::Node(node) => {
                let operands = node.args.iter().map(|it| self.evaluate(it));
                match operands.collect::<Run<Option<Vec<Id>>>>()? {
                    Some(operands) => self.operate(node.op, &operands),
                    None => Ok(self.held(term)),
                }
            }
        }
    }

    fn operate(&mut self, op: Logic, operands: &[Id]) -> Run<Option<Id>> {
        let terms = &mut self.terms;
        Ok(Some(match (op, operands) {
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
            _ => return Ok(None),
        }))
    }

    fn ghost(&mut self, var: Var) -> Run<Option<Id>> {
        let term = Term::Var(var);
        let generics = self.frame.typing.iter().flat_map(|it| &it.generics.terms);
        let declared = generics.into_iter().find(|it| it.1 == term).map(|it| it.0);
        let bound = self
            .frame
            .ghosts
            .iter()
            .rev()
            .find(|it| it.0 == var || Some(it.0) == declared);
        if let Some((_, value)) = bound {
            return Ok(Some(*value));
        }
        if self.spec.abstract_types.iter().any(|it| it.0 == var) {
            return self.abstract_value(var);
        }
        let env = self.spec.env;
        let holder = self
            .spec
            .holders
            .get(&var)
            .and_then(|name| Some((*name, &env.values.get(name)?.item)));
        let Some((name, Declared::Let { ty, body })) = holder else {
            return Ok(self.held(&term));
        };
        let value = self.top_level(name, *body)?;
        Ok(self.find(&term, ty, &value))
    }

    /// The value of `term`, if something that a pattern has matched shows it.
    fn held(&mut self, term: &Term) -> Option<Id> {
        (0..self.frame.matched.len()).rev().find_map(|at| {
            let (ty, value) = self.frame.matched[at].clone();
            self.find(term, ty, &value)
        })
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
                let (definition, instance) = self.spec.env.definition_of(ty)?;
                let TypeKind::Struct { fields, .. } = &definition.kind else {
                    return None;
                };
                fields
                    .iter()
                    .zip(values.iter())
                    .find_map(|(field, value)| self.find(term, &instance.ty(&field.1), value))
            }
            _ => None,
        }
    }

    /// The callee's quantified variables, from its argument or else from the caller's types.
    pub(super) fn callee_ghosts(
        &mut self,
        function: FunctionId,
        instance: &Instance,
        argument: &Value,
    ) -> Run<Ghosts> {
        let signature = self.spec.env.signature(function);
        let scheme = &signature.scheme;
        let arguments = match argument {
            Value::Tuple(parts)
                if scheme.parameters.len() > 1
                    && !matches!(signature.role, Role::Direction { .. }) =>
            {
                &parts[..]
            }
            only => std::slice::from_ref(only),
        };
        let mut ghosts = Ghosts::new();
        for var in scheme.generics.vars() {
            let mut pairs = scheme.parameters.iter().zip(arguments);
            let value = match (
                pairs.find_map(|(ty, value)| self.find(&var.into(), ty, value)),
                instance.arguments.term_for(var),
            ) {
                (None, Some(term)) => self.evaluate(term)?,
                (found, _) => found,
            };
            ghosts.extend(value.map(|it| (var, it)));
        }
        Ok(ghosts)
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
                        own.entry(*var).and_modify(|it| *it = it.join(range));
                    }
                    joined = Some(own);
                }
                ranges.extend(joined.into_iter().flatten());
            }
            Some((Logic::In, [value, first, rest @ ..])) => {
                let first = self.interval(first, ranges)?;
                let all = rest
                    .iter()
                    .try_fold(first, |all, it| Ok(all.join(&self.interval(it, ranges)?)))?;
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
                    low: Some(u8::from(matches!(op, Logic::Lt | Logic::Gt)).into()),
                    high: (op == Logic::Eq).then_some(BigInt::ZERO),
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
            return Ok(value.map_or(Range::ALL, |it| self.terms.range(it).clone()));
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
            (Logic::Pow2, [a]) if a.is_natural() => a.pow2(),
            (Logic::Ite, [_, a, b]) => a.join(b),
            _ => Range::ALL,
        })
    }
}

fn confine(term: &Term, range: &Range, ranges: &mut Ranges) {
    if let Term::Var(var) = term {
        ranges.entry(*var).and_modify(|it| *it = it.meet(range));
    }
}
