//! The ghosts of one body, what is known of them, and what follows. It sees no expression.

use crate::base::TypeVar;
use crate::logic::{Int, Op, Sort, Term, Var};
use crate::refine::env::{Env, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem, Unproved};
use crate::refine::ghosts::GhostTable;
use crate::refine::report::Report;
use crate::refine::ty::{Ghost, GhostRole, Substitution};
use crate::solve::{Fact, Origin, Prover, Purpose, Verdict};
use crate::source::{Name, Span, Symbol};

pub struct Reasoner<'e, 's> {
    pub env: &'e Env<'e>,
    pub prover: &'e mut Prover<'s>,
    pub definition: Symbol,
    pub ghosts: GhostTable<'e>,
    /// The first ghost of each result that was taken from the memo.
    pub replays: Vec<usize>,
    /// If it is there, a goal about an unknown refinement is put in it, with its facts, and not proved.
    pub deferred: Option<Vec<(Vec<Fact>, Term, Span)>>,
}

/// How much was known at some time.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub facts: usize,
    pub ghosts: usize,
    pub replays: usize,
}

/// Those of `ANY_INT` and `ANY_BOOL`.
pub fn reserved_ghosts(span: Span) -> Vec<Ghost> {
    ["'n", "'p"]
        .map(|name| Ghost {
            name: Symbol::new(name),
            role: GhostRole::Written,
            span,
        })
        .into()
}

impl<'e, 's> Reasoner<'e, 's> {
    /// `prover` must hold nothing but a prefix of the global facts.
    pub fn new(
        env: &'e Env<'e>,
        prover: &'e mut Prover<'s>,
        view: Viewpoint,
        definition: Symbol,
    ) -> Self {
        let held = prover.facts().len().min(view.facts);
        prover.retract(held);
        (env.facts[held..view.facts].iter()).for_each(|fact| prover.assume(fact.clone()));
        Self {
            env,
            prover,
            definition,
            ghosts: GhostTable {
                global: &env.ghosts,
                own: Vec::new(),
            },
            replays: Vec::new(),
            deferred: None,
        }
    }

    /// Leaves the prover with the facts of `view`. The report has only the ghosts.
    pub fn finish(self, view: Viewpoint) -> Report {
        self.prover.retract(view.facts);
        Report {
            first_ghost: self.env.ghosts.len(),
            ghosts: self.ghosts.own,
            ..Report::at(view)
        }
    }

    pub fn next_ghost(&self) -> usize {
        self.ghosts.count()
    }

    pub fn ghost(&self, var: Var) -> &Ghost {
        self.ghosts.get(var)
    }

    pub fn fresh(&mut self, sort: Sort, ghost: Ghost) -> Var {
        self.ghosts.add(sort, ghost)
    }

    pub fn fresh_type_var(&mut self, name: Name) -> TypeVar {
        let var = self.fresh(
            Sort::Int,
            Ghost {
                name: name.symbol,
                role: GhostRole::Written,
                span: name.span,
            },
        );
        TypeVar {
            id: var.index() as u32,
            name: name.symbol,
        }
    }

    pub fn point(&self) -> Point {
        Point {
            facts: self.prover.facts().len(),
            ghosts: self.next_ghost(),
            replays: self.replays.len(),
        }
    }

    pub fn retract(&mut self, point: Point) {
        self.prover.retract(point.facts);
    }

    pub fn prove_slice(
        &mut self,
        low: &Term,
        high: &Term,
        length: &Term,
        span: Span,
    ) -> Checked<()> {
        self.prove_chain(
            &[
                (&Term::int(0), Op::Le, low),
                (low, Op::Le, high),
                (high, Op::Lt, length),
            ],
            Purpose::Bounds,
            span,
        )
    }

    pub fn assume(&mut self, term: Term, origin: Origin, span: Span) {
        if term != Term::TRUE {
            self.prover.assume(Fact { term, origin, span });
        }
    }

    pub fn facts_since(&self, point: Point) -> &[Fact] {
        &self.prover.facts()[point.facts..]
    }

    /// Takes the facts since `point` off the stack, as one conjunction.
    pub fn take_facts(&mut self, point: Point) -> Term {
        let all = Term::new(
            Op::And,
            self.facts_since(point).iter().map(|fact| fact.term.clone()),
        );
        self.prover.retract(point.facts);
        all
    }

    pub fn verdict(&mut self, goal: &Term, purpose: Purpose, span: Span) -> Verdict {
        if *goal == Term::TRUE {
            return Verdict::Proved;
        }
        if let Some(deferred) = &mut self.deferred
            && goal.any_var(&mut |var| var.sort() == Sort::Predicate)
        {
            deferred.push((self.prover.facts().to_vec(), goal.clone(), span));
            return Verdict::Proved;
        }
        self.prover
            .prove(goal, self.ghosts.site(self.definition, purpose, span))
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
    pub fn try_prove(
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
        let site = self.ghosts.site(self.definition, purpose, span);
        Err(Unproved::new(goal, instance, verdict, self.prover, site))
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
    pub fn constant(&mut self, term: &Term, span: Span) -> Option<Int> {
        let site = self.ghosts.site(self.definition, Purpose::Size, span);
        term.as_int()
            .cloned()
            .or_else(|| self.prover.value_of(term, site))
    }
}
