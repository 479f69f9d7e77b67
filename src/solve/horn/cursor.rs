//! The questions that solving and verifying ask of the prover.

use super::{Clause, Horn, MAX_WORK, Owner, Premises, Solution};
use crate::logic::{Knowledge, Op, Sort, Term, Var};
use crate::solve::search::search;
use crate::solve::{Answer, Fact, Obligation, Origin, Prover, Site, Solver, Verdict, smt};
use rustc_hash::FxHashSet;

/// No clause has a variable with so large a number.
const FIRST_FLAG: usize = 1 << 29;

/// What a query to Z3 counts as, beyond one that Keel decides itself.
const Z3_WORK: usize = 16;

/// A prover that goes from clause to clause, and keeps the facts that they share.
pub struct Cursor<'a> {
    horn: &'a Horn,
    prover: Prover<'a>,
    owner: Owner<'a>,
    assumed: Vec<usize>,
    /// The total size of the first so many facts, for each fact that is assumed.
    sizes: Vec<usize>,
    pub work: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(horn: &'a Horn, solver: &'a Solver, owner: Owner<'a>) -> Self {
        Self {
            horn,
            prover: Prover::new(solver),
            owner,
            assumed: Vec::new(),
            sizes: Vec::new(),
            work: 0,
        }
    }

    fn site(&self, clause: &Clause) -> Site<'a> {
        Site {
            span: clause.span,
            purpose: clause.purpose,
            definition: self.owner.definition,
            naming: self.owner.naming,
        }
    }

    pub fn prove(&mut self, goal: &Term, clause: &Clause) -> Verdict {
        self.charge();
        self.with_laws(goal, clause, |prover, site| prover.prove(goal, site))
    }

    /// Asks about `goal`, given the laws of the functions that it applies.
    fn with_laws<T>(
        &mut self,
        goal: &Term,
        clause: &Clause,
        ask: impl FnOnce(&mut Prover<'a>, Site<'a>) -> T,
    ) -> T {
        let (term, site) = (self.horn.laws.about(goal), self.site(clause));
        if term == Term::TRUE {
            return ask(&mut self.prover, site);
        }
        let (origin, span) = (Origin::Type, clause.span);
        self.prover.assume(Fact { term, origin, span });
        let answer = ask(&mut self.prover, site);
        self.prover.retract(self.assumed.len());
        answer
    }

    pub fn obligation(&mut self, goal: &Term, clause: &Clause) -> Obligation {
        self.with_laws(goal, clause, |prover, site| prover.obligation(goal, site))
    }

    /// Which of `goals` follow from the facts. Most that do not are refuted by a model found for
    /// another, and many that do are facts themselves.
    pub fn implied(&mut self, goals: &[Term], clause: &Clause) -> Vec<bool> {
        let facts: Vec<_> = self
            .prover
            .facts()
            .iter()
            .flat_map(|fact| fact.term.conjuncts())
            .collect();
        let known: FxHashSet<_> = facts.iter().copied().chain([&Term::TRUE]).collect();
        let mut implied = vec![true; goals.len()];
        if known.contains(&Term::FALSE) {
            return implied;
        }
        let mut open: Vec<_> = (0..goals.len())
            .filter(|at| !known.contains(&goals[*at]))
            .collect();
        let is_function = &mut |var: Var| var.sort() == Sort::Function;
        if (facts.iter().copied().chain(goals)).any(|term| term.any_var(is_function)) {
            return self.implied_with_functions(goals, open);
        }
        // A model has no predicates, so they are taken to hold everywhere.
        let ground = |term: &Term| term.expand(&|_| Some((Vec::new(), Term::TRUE)));
        let grounded: Vec<_> = goals.iter().map(ground).collect();
        let all = |goals: &[Term], open: &[usize]| {
            Term::new(Op::And, open.iter().map(|at| goals[*at].clone()))
        };
        let nothing = Knowledge::default();
        let facts: Vec<_> = facts
            .iter()
            .map(|fact| nothing.formula(&ground(fact)))
            .collect();
        while !open.is_empty() && self.work <= MAX_WORK {
            let denial = nothing.formula(&all(&grounded, &open)).negated();
            let Answer::Sat(model) = search(&facts.iter().chain([&denial]).collect::<Vec<_>>())
            else {
                break;
            };
            let before = open.len();
            open.retain(|at| {
                implied[*at] = model.is_true(&grounded[*at]) != Some(false);
                implied[*at]
            });
            self.charge();
            if open.len() == before {
                break;
            }
        }
        let (applied, arithmetic): (Vec<_>, Vec<_>) =
            open.iter().partition(|at| goals[**at] != grounded[**at]);
        let are_proved = self.prove(&all(goals, &arithmetic), clause) == Verdict::Proved;
        for at in applied
            .into_iter()
            .chain(arithmetic.into_iter().filter(|_| !are_proved))
        {
            implied[at] =
                self.work <= MAX_WORK && self.prove(&goals[at], clause) == Verdict::Proved;
        }
        implied
    }

    /// The same, where only Z3 can find a model. A flag for each goal shows its value there.
    fn implied_with_functions(&mut self, goals: &[Term], mut open: Vec<usize>) -> Vec<bool> {
        let flag = |at: usize| Term::from(Var::new(FIRST_FLAG + at, Sort::Bool));
        let facts = self.prover.facts().iter().map(|fact| fact.term.clone());
        let (facts, mut implied): (Vec<_>, _) = (facts.collect(), vec![true; goals.len()]);
        while !open.is_empty() {
            self.charge();
            self.work += Z3_WORK + open.len() / 4;
            let flagged = open.iter().map(|at| flag(*at).equals(&goals[*at]));
            let flagged = Term::new(Op::And, flagged);
            let denial = Term::new(Op::And, open.iter().map(|at| flag(*at))).negated();
            let query = [self.horn.laws.about(&flagged), flagged, denial];
            let model = match smt::check(&[&facts[..], &query].concat()) {
                Answer::Unsat => break,
                Answer::Sat(model) => Some(model).filter(|_| self.work <= MAX_WORK),
                Answer::Unknown => None,
            };
            open.retain(|at| {
                implied[*at] = model.as_ref().and_then(|it| it.is_true(&flag(*at))) == Some(true);
                implied[*at]
            });
        }
        implied
    }

    /// Counts one query, which is dearer the more it assumes.
    fn charge(&mut self) {
        let size = self.sizes.last().unwrap_or(&0);
        self.work += 1 + size / 16 + (size / 128).saturating_pow(2).min(MAX_WORK);
    }

    fn keep(&mut self, count: usize) {
        self.assumed.truncate(count);
        self.sizes.truncate(count);
        self.prover.retract(count);
    }

    pub fn move_to(&mut self, premises: Premises, solution: &Solution) {
        // A fact comes after those that it extends, so `assumed` is sorted.
        let (mut missing, mut shared) = (Vec::new(), 0);
        for at in self.horn.positions(premises) {
            if let Ok(found) = self.assumed.binary_search(&at) {
                shared = found + 1;
                break;
            }
            missing.push(at);
        }
        self.keep(shared);
        for at in missing.into_iter().rev() {
            let fact = &self.horn.facts[at].0;
            let term = solution.apply(&fact.term);
            let term = term.and(&self.horn.laws.about(&term));
            self.sizes
                .push(self.sizes.last().unwrap_or(&0) + term.size() as usize);
            self.prover.assume(Fact { term, ..*fact });
            self.assumed.push(at);
        }
    }

    /// Retracts what was assumed of `unknown`, whose solution has changed.
    pub fn forget(&mut self, unknown: Var) {
        let is_stale = |at: &usize| {
            self.horn.facts[*at]
                .0
                .term
                .any_var(&mut |var| var == unknown)
        };
        if let Some(first) = self.assumed.iter().position(is_stale) {
            self.keep(first);
        }
    }

    pub fn drop_redundant(&mut self, conjuncts: &mut Vec<Term>, clause: &Clause) {
        self.keep(0);
        for at in (0..conjuncts.len()).rev() {
            let goal = conjuncts.remove(at);
            let rest = Term::new(Op::And, conjuncts.iter().cloned());
            if self.prove(&rest.implies(&goal), clause) != Verdict::Proved {
                conjuncts.insert(at, goal);
            }
        }
    }
}
