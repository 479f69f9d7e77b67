//! The values of the terms in a type, for making an arbitrary value of it.

use super::event::Run;
use super::path::Path;
use super::{Executor, primitive};
use crate::base::{Con, Shape};
use crate::logic::{Op as Logic, Term, Var};
use crate::refine::env::{Holder, Scheme, TypeKind, Work};
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::symbolic::{Bits, Id, Op, Range, Sort, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// What a constraint says of the integers that it binds.
pub type Ranges = FxHashMap<Var, Range>;

/// Knows the values of some type-level terms.
pub struct Scope<'x, 'e> {
    pub(super) executor: &'x mut Executor<'e>,
    pub(super) sizes: Vec<(Term, Id)>,
}

impl Executor<'_> {
    /// The ends of the slices of one range of a bitfield.
    pub(super) fn slices_of(
        &mut self,
        bitfield: Symbol,
        range: usize,
    ) -> Run<SmallVec<[[Id; 2]; 2]>> {
        let Some(TypeKind::Struct {
            ranges: Some(ranges),
            ..
        }) = self.spec.kind_of(bitfield)
        else {
            return Err(self.path.ill_typed());
        };
        let mut scope = Scope::new(self);
        ranges[range]
            .slices
            .iter()
            .map(|(first, last)| Ok([scope.known(first)?, scope.known(last)?]))
            .collect()
    }
}

impl<'x, 'e> Scope<'x, 'e> {
    pub fn new(executor: &'x mut Executor<'e>) -> Self {
        Self {
            executor,
            sizes: Vec::new(),
        }
    }

    /// One in which the `terms` are the `values`.
    pub(super) fn with_sizes(
        executor: &'x mut Executor<'e>,
        terms: &[Term],
        values: &[Value],
    ) -> Self {
        let pairs = terms
            .iter()
            .zip(values)
            .filter_map(|(term, value)| Some((term.clone(), value.as_scalar()?)));
        Self {
            executor,
            sizes: pairs.collect(),
        }
    }

    pub(super) fn path(&mut self) -> &mut Path<'e> {
        &mut self.executor.path
    }

    pub(super) fn known(&mut self, term: &Term) -> Run<Id> {
        self.evaluate(term)?.ok_or_else(|| {
            self.path()
                .unsupported("a type-level number that no value holds")
        })
    }

    pub(super) fn evaluate(&mut self, term: &Term) -> Run<Option<Id>> {
        if let Some((_, value)) = self.sizes.iter().rfind(|it| it.0 == *term) {
            return Ok(Some(*value));
        }
        match term {
            Term::Bool(truth) => Ok(Some(Id::Bool(*truth))),
            Term::Int(value) => Ok(Some(self.executor.path.terms.integer(value))),
            Term::Var(var) => self.fixed(*var),
            Term::Node(node) => {
                let operands = node.args.iter().map(|it| self.evaluate(it));
                let operands = operands.collect::<Run<Option<Vec<Id>>>>()?;
                operands
                    .map(|it| primitive::compute(self.path(), node.op, &it))
                    .transpose()
            }
        }
    }

    fn fixed(&mut self, var: Var) -> Run<Option<Id>> {
        let env = self.executor.spec.env;
        match env.fixed.get(&var) {
            Some(Holder::Abstract(_)) => self.executor.abstract_value(var),
            Some(&Holder::Let(body, binder)) => {
                match (&env.body(body).work, self.executor.top_level(body)?) {
                    (Work::Let(_, _, ty), value) => {
                        Ok(self.find(&binder.into(), ty.skeleton(), &value))
                    }
                    _ => Ok(None),
                }
            }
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
                if index.first() == Some(term) {
                    return Some(self.executor.path.terms.int(elements.len()));
                }
                self.find(term, element.first()?, elements.first()?)
            }
            (Shape::Con(Con::Vector, element, index), Value::Smashed(length, sample)) => {
                if index.first() == Some(term) {
                    return Some(*length);
                }
                // The sample has the sizes of the elements, but not their values.
                self.find(term, element.first()?, sample)
                    .filter(|_| !matches!(**sample, Value::Bool(_)))
            }
            (Shape::Con(Con::Named(_), _, index), Value::Struct(_, values))
                if index.contains(term) =>
            {
                let env = self.executor.spec.env;
                let mut fields = (0..).zip(values.iter());
                fields.find_map(|(at, value)| self.find(term, &env.field_type(ty, at)?, value))
            }
            _ => None,
        }
    }

    /// Learns the values of those of a callee's quantified variables that its arguments show.
    pub fn learn_arguments(&mut self, scheme: &Scheme, arguments: &[Value]) {
        for var in scheme.generics.vars() {
            let mut pairs = scheme.parameters.iter().zip(arguments);
            let shown = pairs.find_map(|(ty, value)| self.find(&var.into(), ty, value));
            self.sizes.extend(shown.map(|it| (var.into(), it)));
        }
    }

    /// Some of what a callee's signature says of its arguments: its constraint, and their sizes and ranges.
    pub fn precondition(&mut self, scheme: &Scheme, arguments: &[Value]) -> Run<Vec<Id>> {
        self.learn_arguments(scheme, arguments);
        let mut facts = Vec::new();
        self.add_facts(&scheme.generics.constraint, &mut facts)?;
        for (ty, value) in scheme.parameters.iter().zip(arguments) {
            self.add_facts_of(ty, value, &mut facts)?;
        }
        Ok(facts)
    }

    fn add_facts(&mut self, constraint: &Term, facts: &mut Vec<Id>) -> Run<()> {
        for part in constraint.conjuncts() {
            facts.extend(self.evaluate(part)?);
        }
        Ok(())
    }

    fn add_facts_of(&mut self, ty: &Type, value: &Value, facts: &mut Vec<Id>) -> Run<()> {
        match (ty.shape(), value) {
            (Shape::Exists(ghosts, body), _) => {
                let outer = self.sizes.len();
                for var in &ghosts.vars {
                    let shown = self.find(&(*var).into(), body, value);
                    self.sizes.extend(shown.map(|it| ((*var).into(), it)));
                }
                self.add_facts(&ghosts.constraint, facts)?;
                self.sizes.truncate(outer);
            }
            (
                Shape::Con(Con::Int | Con::Bits, _, index),
                Value::Int(own) | Value::Bits(Bits { width: own, .. }),
            ) => {
                if let Some(size) = index
                    .first()
                    .map(|it| self.evaluate(it))
                    .transpose()?
                    .flatten()
                {
                    facts.push(self.path().terms.eq(*own, size));
                }
            }
            _ => {}
        }
        Ok(())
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
                .filter(|it| self.executor.path.terms.sort(*it) == Sort::Int);
            return Ok(value.map_or(Range::ALL, |it| {
                self.executor.path.terms.range(it).into_owned()
            }));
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
