//! Choosing among overloads: in order, and the first that checks wins.

use super::Inference;
use super::call::{CallSite, Passing, wrong_count};
use super::operand::Operand;
use crate::base::Con;
use crate::logic::{Op, Term};
use crate::refine::env::{Candidates, FunctionId, Role, hidden};
use crate::refine::failure::{Checked, Failure, Problem, phrase};
use crate::refine::term::Literal;
use crate::refine::ty::Type;
use crate::refine::typed::ExprKind;
use crate::refine::typed::Typed;
use crate::solve::Origin;
use crate::source::{Name, Span};
use smallvec::SmallVec;

impl Inference<'_, '_> {
    pub(super) fn call(
        &mut self,
        call: CallSite,
        name: Name,
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
    ) -> Checked<Typed> {
        self.trial.reorder(operands);
        if let Some(&(_, id)) = self
            .scope
            .functions
            .iter()
            .find(|(symbol, _)| *symbol == name.symbol)
        {
            return self.call_one_of(call, name, &[id], operands, expected);
        }
        let candidates = self
            .env
            .candidates(name, self.view)
            .map_err(|failure| self.scope.with_locals(failure))?;
        self.call_one_of(call, name, &candidates, operands, expected)
            .map_err(|failure| {
                // The member that could not be declared may be the one that was meant.
                let lacks_member = self.env.broken.contains(&name.symbol)
                    && self.env.overloads.contains_key(&name.symbol);
                if lacks_member && !failure.is_settled {
                    Failure::new(call.span, Problem::Broken).settled()
                } else {
                    failure
                }
            })
    }

    pub(super) fn call_one_of(
        &mut self,
        call: CallSite,
        name: Name,
        candidates: &[FunctionId],
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
    ) -> Checked<Typed> {
        let mark = self.mark();
        let value =
            self.memoising(|this| this.choose(call, name, candidates, operands, expected))?;
        if self.reasoner.prover.facts().len() > mark.point.facts
            && !self.reasoner.mentions_new_ghost(&value.ty, mark.point)
        {
            self.leave(mark);
        }
        Ok(value)
    }

    fn choose(
        &mut self,
        call: CallSite,
        name: Name,
        candidates: &[FunctionId],
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
    ) -> Checked<Typed> {
        let env = self.env;
        if let [only] = *candidates {
            return self.apply_candidate(call, only, operands, expected);
        }
        let gives_expected = |id: &FunctionId| {
            expected.is_none_or(|ty| !ty.clashes_with(&env.signature(*id).scheme.result))
        };
        let mut fitting = SmallVec::<[(FunctionId, &[Type]); 8]>::new();
        for id in candidates.iter().filter(|id| gives_expected(id)) {
            if let Some(passing) = Passing::of(env.signature(*id), operands) {
                fitting.push((*id, passing.parameters()));
            }
        }

        let is_lazy = |id: &FunctionId| matches!(env.signature(*id).role, Role::ShortCircuit(_));
        // The right operand of `&` and `|` is checked knowing the left, so it must not be seen early.
        for (at, operand) in operands.iter_mut().enumerate() {
            if fitting.len() < 2 || at == 1 && is_lazy(&fitting[0].0) {
                break;
            }
            match self.synth_operand(operand) {
                Ok(found) => fitting.retain(|(_, parameters)| {
                    parameters
                        .get(at)
                        .is_none_or(|it| !found.value.ty.clashes_with(it))
                }),
                Err(failure) if failure.is_settled => return Err(failure),
                Err(_) => {}
            }
        }

        let mut best: Option<Failure> = None;
        for &(id, _) in &fitting {
            match self.attempt(|this| this.apply_candidate(call, id, operands, expected)) {
                // Nothing else takes a boolean on the left, so a fault inside the right is final.
                Err(failure)
                    if fitting.len() == 1
                        && is_lazy(&id)
                        && is_inside_right(&failure, operands) =>
                {
                    return Err(failure.settled());
                }
                Err(failure) if !failure.is_settled => best = Some(likelier(best, failure)),
                outcome => return outcome,
            }
        }
        let takes_count = |id: &FunctionId| Passing::of(env.signature(*id), operands).is_some();
        let by_count: Candidates = candidates.iter().copied().filter(takes_count).collect();
        // An operand that is itself overloaded may have another shape when one is expected of it.
        for id in by_count
            .iter()
            .copied()
            .filter(|id| gives_expected(id) && fitting.iter().all(|it| it.0 != *id))
        {
            if self
                .clashing_operands(id, operands)
                .all(|at| operands[at].is_flexible())
                && let Ok(ty) =
                    self.attempt(|this| this.apply_candidate(call, id, operands, expected))
            {
                return Ok(ty);
            }
        }
        Err(self.explain_no_overload(
            call,
            name,
            (candidates, &by_count),
            operands,
            expected,
            best,
        ))
    }

    fn apply_candidate(
        &mut self,
        call: CallSite,
        id: FunctionId,
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
    ) -> Checked<Typed> {
        let signature = self.env.signature(id);
        match (signature.role, &mut *operands) {
            (Role::ShortCircuit(is_and), [left, right]) => {
                let Typed { mut ty, mut id } =
                    self.short_circuit(is_and, left, right, call.span)?;
                if signature.scheme.result.is_packed() {
                    ty = Type::any_bool();
                    id = self.tree.ascribe(id, &ty);
                }
                if let Some(expected) = expected {
                    self.reasoner.subsume(&ty, expected, call.span)?;
                }
                Ok(Typed { ty, id })
            }
            _ => self.apply(call, id, operands, expected),
        }
    }

    /// The right operand runs only on one answer of the left. It may assume that answer, and
    /// what it establishes holds only then.
    fn short_circuit(
        &mut self,
        is_and: bool,
        left: &mut Operand<'_>,
        right: &Operand<'_>,
        span: Span,
    ) -> Checked<Typed> {
        let (first, test) = self.truth_of(left)?;
        let goes_on = if is_and {
            first.clone()
        } else {
            first.negated()
        };
        let mark = self.mark();
        // An operand that a constant switches off is still held to account: in another
        // configuration of the model it runs.
        if goes_on != Term::FALSE {
            self.reasoner
                .assume(goes_on.clone(), Origin::LeftOperand, left.span());
        }
        let inside = self.mark();
        let mut right = self.under_assumption(right);
        let (second, rest) = self.truth_of(&mut right)?;
        let learned = self.reasoner.take_facts(inside.point);
        self.leave(mark);
        self.reasoner
            .assume(goes_on.implies(&learned), Origin::Type, right.span());
        let known = self.tree.literal(Literal::Bool(!is_and), span);
        let (op, parts) = match is_and {
            true => (Op::And, [test, rest, known]),
            false => (Op::Or, [test, known, rest]),
        };
        Ok(Typed {
            ty: Type::exactly(Term::binary(op, &first, &second)),
            id: self.tree.add(ExprKind::If(parts, None), span),
        })
    }

    fn clashing_operands<'a>(
        &'a self,
        id: FunctionId,
        operands: &'a [Operand<'_>],
    ) -> impl Iterator<Item = usize> {
        let parameters =
            Passing::of(self.env.signature(id), operands).map_or(&[][..], Passing::parameters);
        let clashes = |(operand, parameter): (&Operand<'_>, &Type)| {
            operand
                .known_type()
                .is_some_and(|ty| ty.clashes_with(parameter))
        };
        operands
            .iter()
            .zip(parameters)
            .enumerate()
            .filter(move |(_, pair)| clashes(*pair))
            .map(|(at, _)| at)
    }

    fn clashing_operand(&self, id: FunctionId, operands: &[Operand<'_>]) -> Option<usize> {
        self.clashing_operands(id, operands).next()
    }

    /// The one failure that best says why no candidate served.
    fn explain_no_overload(
        &mut self,
        call: CallSite,
        name: Name,
        (candidates, by_count): (&[FunctionId], &[FunctionId]),
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
        best: Option<Failure>,
    ) -> Failure {
        if let Some(failure) = best
            .as_ref()
            .filter(|failure| !matches!(failure.problem, Problem::Mismatch { unproved: None, .. }))
        {
            return failure.clone();
        }
        for operand in operands.iter_mut() {
            match self.synth_operand(operand) {
                Err(failure) if !failure.wants_context() => return best.unwrap_or(failure),
                _ => {}
            }
        }
        let fits = |id: &FunctionId| {
            Passing::of(self.env.signature(*id), operands).is_some()
                && self.clashing_operand(*id, operands).is_none()
        };
        let takes_operands = by_count.iter().copied().find(fits);
        if let (None, Some(id)) = (
            takes_operands,
            self.env
                .hidden_candidates(name.symbol, self.view)
                .into_iter()
                .find(fits),
        ) {
            return hidden(
                Name {
                    span: name.span,
                    ..self.env.signature(id).name
                },
                self.env.function_entry(id),
            );
        }
        if let Some(id) = takes_operands {
            // The operands suit it, so the fault lies deeper in them, or in its result.
            let retried = || {
                self.attempt(|this| this.apply_candidate(call, id, operands, expected))
                    .err()
            };
            if let Some(failure) = best.or_else(retried) {
                return failure;
            }
        }
        let distance = |id: &FunctionId| {
            let misses_result =
                expected.is_some_and(|ty| ty.clashes_with(&self.env.signature(*id).scheme.result));
            let first = self.clashing_operand(*id, operands).map(std::cmp::Reverse);
            (
                self.clashing_operands(*id, operands).count(),
                misses_result,
                first,
            )
        };
        let Some(nearest) = by_count.iter().copied().min_by_key(distance) else {
            let failure = wrong_count(self.env.signature(candidates[0]), operands.len(), call.span);
            return failure.help(phrase!(
                "no other meaning of `{}` takes {} either",
                name,
                operands.len()
            ));
        };
        let operand = self.clashing_operand(nearest, operands).unwrap_or(0);
        let types = operands
            .iter()
            .map(|operand| operand.known_type().cloned())
            .collect();
        let problem = Problem::NoOverload {
            name: name.symbol,
            operands: types,
            nearest,
            operand,
            candidates: candidates.len(),
        };
        Failure::new(operands[operand].span(), problem)
    }
}

fn is_inside_right(failure: &Failure, operands: &[Operand<'_>]) -> bool {
    let [left, right] = operands else {
        return false;
    };
    let whole = right.span();
    left.known_type().and_then(Type::con) == Some(Con::Bool)
        && failure.span != whole
        && whole.to(failure.span) == whole
}

/// A candidate that failed only a proof came nearer than one of the wrong shape. Of two whose
/// preconditions fail, the later is the more general, so its demand is the least to be met.
fn likelier(earlier: Option<Failure>, later: Failure) -> Failure {
    let nearness = |failure: &Failure| match &failure.problem {
        Problem::Unproved(_)
        | Problem::Mismatch {
            unproved: Some(_), ..
        } => 2,
        Problem::Mismatch { .. } | Problem::NoOverload { .. } => 0,
        _ => 1,
    };
    let Some(earlier) = earlier else { return later };
    let both_preconditions = matches!(
        (&earlier.problem, &later.problem),
        (Problem::Unproved(_), Problem::Unproved(_))
    );
    if both_preconditions || nearness(&later) > nearness(&earlier) {
        later
    } else {
        earlier
    }
}
