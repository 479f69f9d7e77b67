//! Assuming facts, and asking the prover about goals.

use super::context::{Inference, Mark};
use crate::logic::{Int, Op, Term, Var};
use crate::refine::failure::{Checked, Failure, Problem, Unproved};
use crate::refine::ty::Substitution;
use crate::solve::{Fact, Origin, Purpose, Site, Verdict};
use crate::source::Span;

impl Inference<'_, '_> {
    pub fn assume(&mut self, term: Term, origin: Origin, span: Span) {
        if term != Term::TRUE {
            self.prover.assume(Fact { term, origin, span });
        }
    }

    pub fn facts_since(&self, mark: Mark) -> &[Fact] {
        &self.prover.facts()[mark.facts..]
    }

    /// Takes the facts since `mark` off the stack, as one conjunction.
    pub(super) fn take_facts(&mut self, mark: Mark) -> Term {
        let all = Term::new(
            Op::And,
            self.facts_since(mark).iter().map(|fact| fact.term.clone()),
        );
        self.prover.retract(mark.facts);
        all
    }

    pub fn verdict(&mut self, goal: &Term, purpose: Purpose, span: Span) -> Verdict {
        if *goal == Term::TRUE || self.defer_to_inference(goal, span) {
            return Verdict::Proved;
        }
        self.prover.prove(
            goal,
            Site {
                span,
                purpose,
                definition: self.definition,
                naming: &self.ghosts,
            },
        )
    }

    pub fn holds(&mut self, goal: &Term, purpose: Purpose, span: Span) -> bool {
        self.verdict(goal, purpose, span) == Verdict::Proved
    }

    /// An author who writes `1 <= 2 ^ 'n` means `'n >= 0` too, though no back end need agree. So
    /// the constraint says it, of the variables that it is about, and whoever must meet it proves it.
    pub fn with_signs_of_exponents(
        &mut self,
        constraint: Term,
        is_own: impl Fn(Var) -> bool,
        span: Span,
    ) -> Term {
        let (mut pending, mut whole, zero) = (vec![&constraint], constraint.clone(), Term::int(0));
        while let Some(term) = pending.pop() {
            let Some((op, operands)) = term.as_node() else {
                continue;
            };
            pending.extend(operands);
            if let (Op::Pow2, [exponent]) = (op, operands)
                && exponent.any_var(&mut |it| is_own(it))
            {
                let is_natural = Term::binary(Op::Ge, exponent, &zero);
                let mut follows = |goal| self.holds(&whole.implies(goal), Purpose::Probe, span);
                if !follows(&is_natural) && follows(&Term::binary(Op::Gt, term, &zero)) {
                    whole = whole.and(&is_natural);
                }
            }
        }
        whole
    }

    /// Proves `goal` under `instance`.
    pub(super) fn try_prove(
        &mut self,
        goal: &Term,
        instance: &Substitution,
        purpose: Purpose,
        span: Span,
    ) -> Result<(), Box<Unproved>> {
        let folded = instance.term(goal);
        let verdict = self.verdict(&folded, purpose, span);
        if verdict == Verdict::Proved {
            return Ok(());
        }
        let site = Site {
            span,
            purpose,
            definition: self.definition,
            naming: &self.ghosts,
        };
        let obligation = self.prover.obligation(&folded, site);
        Err(Box::new(Unproved {
            general: goal.clone(),
            instance: instance.clone(),
            purpose,
            verdict,
            obligation,
        }))
    }

    pub fn prove_instance(
        &mut self,
        goal: &Term,
        instance: &Substitution,
        purpose: Purpose,
        span: Span,
    ) -> Checked<()> {
        self.try_prove(goal, instance, purpose, span)
            .map_err(|unproved| Failure::new(span, Problem::Unproved(*unproved)))
    }

    /// Proves a chain such as `0 <= low <= high < length`.
    pub fn prove_chain(
        &mut self,
        links: &[(&Term, Op, &Term)],
        purpose: Purpose,
        span: Span,
    ) -> Checked<()> {
        if links
            .iter()
            .all(|(left, op, right)| Term::binary(*op, left, right) == Term::TRUE)
        {
            return Ok(());
        }
        let link = |(left, op, right): &(&Term, Op, &Term)| {
            Term::verbatim(*op, [(*left).clone(), (*right).clone()])
        };
        self.prove_instance(
            &Term::new(Op::And, links.iter().map(link)),
            &Substitution::default(),
            purpose,
            span,
        )
    }

    /// The one value that the facts leave to `term`.
    pub(super) fn constant(&mut self, term: &Term, span: Span) -> Option<Int> {
        let site = Site {
            span,
            purpose: Purpose::Size,
            definition: self.definition,
            naming: &self.ghosts,
        };
        term.as_int()
            .cloned()
            .or_else(|| self.prover.value_of(term, site))
    }
}
