//! Which ghosts exist, what is known of them, and what follows.
//!
//! A ghost is introduced once, and nothing may mention it before. So a fact that is assumed of a
//! new ghost constrains nothing else. A variable that some type binds is never a ghost as well, so
//! substitution cannot capture. Ghosts need no end of scope: once their facts are retracted they
//! are numbers of which nothing is known.

use super::malformed;
use crate::base::Shape;
use crate::logic::{Sort, Term, Var};
use crate::refine::env::{Env, Generics};
use crate::refine::failure::{Checked, Failure, Problem, Unproved, failure, phrase};
use crate::refine::ghosts::GhostTable;
use crate::refine::ty::{Ghost, GhostRole, Substitution, Type};
use crate::solve::{Fact, Origin, Prover, Purpose, Verdict};
use crate::source::{Span, Symbol};
use smallvec::SmallVec;

/// What one of a body's own variables has been used as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Unused,
    Ghost,
    Bound,
}

/// Something that Sail takes for granted, and that may be false here.
struct Doubt {
    /// A boolean ghost that stands for taking it for granted too.
    granted: Term,
    /// Given once, if a proof needs it.
    warning: Option<Failure>,
}

pub struct Premises<'k, 's> {
    pub env: &'k Env<'k>,
    prover: &'k mut Prover<'s>,
    ghosts: GhostTable<'k>,
    definition: Symbol,
    uses: Vec<Use>,
    /// The parameters of the outcome that is being implemented.
    admitted: Vec<Var>,
    doubts: Vec<Doubt>,
    pub warnings: Vec<Failure>,
}

impl<'k, 's> Premises<'k, 's> {
    pub fn new(
        env: &'k Env<'k>,
        prover: &'k mut Prover<'s>,
        own: Vec<Ghost>,
        name: Symbol,
    ) -> Self {
        Self {
            env,
            prover,
            uses: vec![Use::Unused; own.len()],
            ghosts: GhostTable {
                global: &env.ghosts,
                own,
            },
            definition: name,
            admitted: Vec::new(),
            doubts: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Gives the ghosts, with any that were added, and the warnings.
    pub fn finish(self) -> (Vec<Ghost>, Vec<Failure>) {
        (self.ghosts.own, self.warnings)
    }

    pub fn admit(&mut self, generics: &Generics) {
        self.admitted.extend(generics.vars());
        self.assume(
            generics.constraint.clone(),
            Origin::Signature,
            generics.span,
        );
    }

    fn use_of(&mut self, index: usize) -> Option<&mut Use> {
        self.uses.get_mut(index.checked_sub(self.env.ghosts.len())?)
    }

    pub fn introduce(&mut self, index: usize, span: Span) -> Checked<()> {
        let Some(entry @ Use::Unused) = self.use_of(index) else {
            return Err(malformed(span, "a type-level number is bound twice"));
        };
        *entry = Use::Ghost;
        Ok(())
    }

    /// A ghost that the body does not know of, for the value at `span`.
    pub fn fresh(&mut self, sort: Sort, span: Span) -> Var {
        self.uses.push(Use::Ghost);
        let ghost = Ghost {
            name: self.definition,
            role: GhostRole::Result,
            span,
        };
        self.ghosts.add(sort, ghost)
    }

    fn is_ghost(&mut self, var: Var) -> bool {
        match self.use_of(var.index()) {
            Some(used) => *used == Use::Ghost,
            None => self.is_global(var),
        }
    }

    pub fn is_global(&self, var: Var) -> bool {
        self.env.fixed.contains_key(&var) || self.admitted.contains(&var)
    }

    /// A term that the body supplies may mention only ghosts that exist.
    pub fn require_known(&mut self, term: &Term, span: Span) -> Checked<()> {
        self.require_closed(term, &[], span)
    }

    /// The same for a type.
    pub fn require_formed(&mut self, ty: &Type, span: Span) -> Checked<()> {
        self.require_formed_under(ty, &mut SmallVec::new(), span)
    }

    fn require_closed(&mut self, term: &Term, bound: &[Var], span: Span) -> Checked<()> {
        if term.any_var(&mut |var| !bound.contains(&var) && !self.is_ghost(var)) {
            let early = failure!(
                CannotInfer,
                span,
                "the type of this depends on a value that is computed after it"
            );
            return Err(early.help(phrase!("compute that value first, with `let`")));
        }
        Ok(())
    }

    fn require_formed_under(
        &mut self,
        ty: &Type,
        bound: &mut SmallVec<[Var; 4]>,
        span: Span,
    ) -> Checked<()> {
        let parts = match ty.shape() {
            Shape::Bot | Shape::Var(..) => return Ok(()),
            Shape::Con(_, parts, index) => {
                (index.iter()).try_for_each(|it| self.require_closed(it, bound, span))?;
                parts
            }
            Shape::Tuple(parts) => parts,
            Shape::Exists(binder, body) => {
                for &var in &binder.vars {
                    if self.is_ghost(var) {
                        return Err(malformed(span, "a type binds a number that is in use"));
                    }
                    self.use_of(var.index())
                        .into_iter()
                        .for_each(|it| *it = Use::Bound);
                }
                bound.extend_from_slice(&binder.vars);
                self.require_closed(&binder.constraint, bound, span)?;
                self.require_formed_under(body, bound, span)?;
                bound.truncate(bound.len() - binder.vars.len());
                return Ok(());
            }
            _ => return Err(malformed(span, "Sail has no such type")),
        };
        (parts.iter()).try_for_each(|it| self.require_formed_under(it, bound, span))
    }

    pub fn facts(&self) -> &[Fact] {
        self.prover.facts()
    }

    pub fn assume(&mut self, term: Term, origin: Origin, span: Span) {
        if term != Term::TRUE {
            self.prover.assume(Fact { term, origin, span });
        }
    }

    pub fn retract(&mut self, depth: usize) {
        self.prover.retract(depth);
    }

    /// The condition under which to believe a claim that is sure only where `reason` holds.
    /// A proof that needs more than `reason` gives `warning`.
    pub fn doubt(&mut self, reason: Term, warning: Failure) -> Term {
        let granted = Term::from(self.fresh(Sort::Bool, warning.span));
        self.doubts.push(Doubt {
            granted: granted.clone(),
            warning: Some(warning),
        });
        reason.negated().implies(&granted)
    }

    /// Whether `found` is a subtype of `expected` with no doubt granted.
    pub fn is_surely(&mut self, found: &Type, expected: &Type, span: Span) -> bool {
        let doubts = std::mem::take(&mut self.doubts);
        let holds = self.subtype(found, expected, span).is_ok();
        self.doubts = doubts;
        holds
    }

    fn verdict(&mut self, goal: &Term, purpose: Purpose, span: Span) -> Verdict {
        if *goal == Term::TRUE {
            return Verdict::Proved;
        }
        let site = self.ghosts.site(self.definition, purpose, span);
        self.prover.prove(goal, site)
    }

    /// Whether `goal` follows from the facts and `more`.
    pub fn follows(&mut self, more: &[Term], goal: &Term, purpose: Purpose, span: Span) -> bool {
        let depth = self.facts().len();
        for fact in more {
            self.assume(fact.clone(), Origin::Type, span);
        }
        let verdict = self.verdict(goal, purpose, span);
        self.retract(depth);
        verdict == Verdict::Proved
    }

    /// Emits the obligation `general`, under `instance`.
    pub fn prove(
        &mut self,
        general: &Term,
        instance: &Substitution,
        purpose: Purpose,
        span: Span,
    ) -> Result<(), Box<Unproved>> {
        let goal = instance.term(general);
        let verdict = self.verdict(&goal, purpose, span);
        if verdict == Verdict::Proved || self.rests_on_doubts(&goal, purpose, span) {
            return Ok(());
        }
        let site = self.ghosts.site(self.definition, purpose, span);
        Err(Unproved::new(general, instance, verdict, self.prover, site))
    }

    pub fn require(&mut self, goal: &Term, purpose: Purpose, span: Span) -> Checked<()> {
        self.prove(goal, &Substitution::default(), purpose, span)
            .map_err(|why| Failure::new(span, Problem::Unproved(*why)))
    }

    /// If `goal` follows once the doubts are granted, warns of those that it cannot do without.
    fn rests_on_doubts(&mut self, goal: &Term, purpose: Purpose, span: Span) -> bool {
        let mut granted: Vec<Term> = self.doubts.iter().map(|it| it.granted.clone()).collect();
        if granted.is_empty() || !self.follows(&granted, goal, purpose, span) {
            return false;
        }
        for at in 0..granted.len() {
            let own = std::mem::replace(&mut granted[at], Term::TRUE);
            if self.doubts[at].warning.is_none() || !self.follows(&granted, goal, purpose, span) {
                granted[at] = own;
                let warning = self.doubts[at].warning.take();
                let reliance = phrase!("the proof of this relies on it");
                self.warnings
                    .extend(warning.map(|it| it.also(span, reliance)));
            }
        }
        true
    }
}
