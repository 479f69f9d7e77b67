//! A stack of facts that goals are proved against.

use super::dump::Decision;
use super::fact_index::{FactIndex, Slice};
use super::memo::Key;
use super::search::search;
use super::witness::{LONG_CONTEXT, Witness};
use super::{Answer, Fact, Method, Obligation, Purpose, Site, Solver, Verdict, smt};
use crate::logic::{Formula, Int, Term};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::time::Instant;

/// In a long body most goals follow from this many of the nearest facts.
const NEARBY: usize = 32;

/// One thread's view of the solver. Variables may be reused once their facts are retracted.
pub struct Prover<'s> {
    solver: &'s Solver,
    context: FactIndex,
    witness: Witness,
    /// The dearest method that the current goal needed, had there been no memo.
    needed: Method,
    /// The dearest method that ran for it.
    used: Method,
    /// When its non-linear queries must end, once it has asked Z3 one.
    deadline: Cell<Option<Instant>>,
}

impl<'s> Prover<'s> {
    pub fn new(solver: &'s Solver) -> Self {
        Self {
            solver,
            context: FactIndex::default(),
            witness: Witness::default(),
            needed: Method::Constant,
            used: Method::Constant,
            deadline: Cell::new(None),
        }
    }

    /// Pushes exactly one fact, in constant time: most facts never meet a goal.
    pub fn assume(&mut self, fact: Fact) {
        self.context.push(fact);
    }

    pub fn facts(&self) -> &[Fact] {
        self.context.facts()
    }

    /// Keeps the first `depth` facts.
    #[inline]
    pub fn retract(&mut self, depth: usize) {
        if depth < self.facts().len() {
            self.context.truncate(depth);
            self.witness.truncate(self.context.clause_count());
        }
    }

    /// Whether the facts imply `goal`. Contradictory facts imply everything.
    pub fn prove(&mut self, goal: &Term, site: Site<'_>) -> Verdict {
        let outcome = self.timed(|prover| prover.decide(goal));
        self.count(site, outcome);
        self.dump(goal, site, outcome);
        outcome.verdict
    }

    /// The one value that the facts leave to an integer term.
    pub fn value_of(&mut self, term: &Term, site: Site<'_>) -> Option<Int> {
        if let Some(value) = term.as_int() {
            return Some(value.clone());
        }
        let mut value = None;
        let outcome = self.timed(|prover| {
            prover.note(Method::Bounds);
            value = prover.unique_value(term);
            Verdict::Refuted
        });
        let Some(value) = value else {
            self.count(site, outcome);
            return None;
        };
        // Proved like any other goal, so that `solver_only` checks it and a dump shows it.
        let goal = term.equals(&Term::Int(value.clone()));
        (self.prove(&goal, site) == Verdict::Proved).then_some(value)
    }

    /// A value that the facts connected to `term` allow it.
    pub fn sample(&mut self, term: &Term) -> Option<Term> {
        self.deadline.set(None);
        self.context.index();
        let term = self.context.known().simplify(term);
        let seed = Formula::Literal(term.clone(), true);
        let slice = self.context.slice(&seed, usize::MAX);
        let clauses = slice.clauses.iter().map(|at| self.context.formula(*at));
        let (answer, method) = self.satisfy(&clauses.collect::<Vec<_>>());
        self.note(method);
        match answer {
            Answer::Sat(model) => model.evaluate(&term),
            _ => None,
        }
    }

    /// `goal` with the facts connected to it, to explain a failure later.
    pub fn obligation(&mut self, goal: &Term, site: Site<'_>) -> Obligation {
        let mut dump = None;
        if self.solver.is_dumping() {
            let outcome = self.timed(|prover| prover.decide(goal));
            dump = self.dump(goal, site, outcome);
        }
        self.context.index();
        Obligation {
            facts: self.context.relevant_facts(goal),
            goal: goal.clone(),
            dump,
        }
    }

    /// Reads the clock only if the time will be shown.
    fn timed(&mut self, decide: impl FnOnce(&mut Self) -> Verdict) -> Decision {
        (self.needed, self.used) = (Method::Constant, Method::Constant);
        self.deadline.set(None);
        let start = (self.solver.options.stats || self.solver.is_dumping()).then(Instant::now);
        Decision {
            verdict: decide(self),
            method: self.needed,
            time: start.map(|start| start.elapsed()).unwrap_or_default(),
        }
    }

    fn count(&self, site: Site<'_>, Decision { verdict, time, .. }: Decision) {
        if self.solver.options.stats {
            (self.solver.stats_mut()).record(site, verdict, self.used, time);
        }
    }

    fn dump(&self, goal: &Term, site: Site<'_>, outcome: Decision) -> Option<String> {
        if *goal == Term::TRUE || !self.solver.is_dumping() {
            return None;
        }
        // A verdict that rests on the whole context is shown with all of it.
        let rests_on_all = self.solver.options.solver_only
            || site.purpose == Purpose::Contradiction && outcome.verdict != Verdict::Proved;
        let facts = || match rests_on_all {
            true => self.facts().to_vec(),
            false => self.context.relevant_facts(goal),
        };
        self.solver.dump.add_obligation(facts, goal, site, outcome)
    }

    fn note(&mut self, method: Method) {
        self.needed = self.needed.max(method);
        self.used = self.used.max(method);
    }

    fn decide(&mut self, goal: &Term) -> Verdict {
        if *goal == Term::TRUE {
            return Verdict::Proved;
        }
        if self.solver.options.solver_only {
            self.note(Method::Z3);
            let facts = self.facts().iter().map(|fact| fact.term.clone());
            let verdict = smt::check(&facts.chain([goal.negated()]).collect::<Vec<_>>()).verdict();
            // A hard fact that has no bearing on the goal must not change the verdict.
            if verdict != Verdict::Unknown {
                return verdict;
            }
        }
        self.note(Method::Bounds);
        self.context.index();
        if self.context.contradiction.is_some() {
            return Verdict::Proved;
        }
        match self.refute(self.context.known().formula(goal).negated()) {
            Verdict::Proved => Verdict::Proved,
            Verdict::Refuted => self.refute_context(),
            Verdict::Unknown => match self.refute_context() {
                Verdict::Proved => Verdict::Proved,
                _ => Verdict::Unknown,
            },
        }
    }

    /// Proves that `denial` contradicts the facts connected to it.
    fn refute(&mut self, denial: Formula) -> Verdict {
        if let Formula::Const(holds) = denial {
            return if holds {
                Verdict::Refuted
            } else {
                Verdict::Proved
            };
        }
        let mut slice = self.context.slice(&denial, NEARBY);
        if !slice.is_closed {
            if self.refute_slice(Some(&denial), &slice) == Verdict::Proved {
                return Verdict::Proved;
            }
            if self.is_witnessed(&denial) {
                return Verdict::Refuted;
            }
            slice = self.context.slice(&denial, usize::MAX);
        }
        self.refute_slice(Some(&denial), &slice)
    }

    /// Proves that the facts contradict each other, looking only at those not yet found consistent.
    fn refute_context(&mut self) -> Verdict {
        self.is_witnessed(&Formula::Const(true));
        let mut verdict = Verdict::Refuted;
        let mut covered = FxHashSet::default();
        for at in self.context.consistent..self.context.clause_count() {
            let seed = self.context.formula(at);
            if *seed == Formula::Const(true) || covered.contains(&at) {
                continue;
            }
            let mut slice = self.context.slice(seed, usize::MAX);
            if slice.clauses.is_empty() {
                slice.clauses.push(at);
            }
            match self.refute_slice(None, &slice) {
                Verdict::Proved => {
                    self.context.contradiction = slice.clauses.into_iter().max();
                    return Verdict::Proved;
                }
                Verdict::Unknown => verdict = Verdict::Unknown,
                Verdict::Refuted => {}
            }
            covered.extend(slice.clauses);
        }
        if verdict == Verdict::Refuted {
            self.context.consistent = self.context.clause_count();
        }
        verdict
    }

    /// Whether a model of a long context, and of `extra`, is easily had.
    fn is_witnessed(&mut self, extra: &Formula) -> bool {
        let clauses = self.context.clause_count();
        let is_found = clauses >= LONG_CONTEXT
            && !self.solver.options.solver_only
            && self.witness.extends_to(&self.context, extra);
        if is_found {
            self.note(Method::Search);
            self.context.consistent = clauses;
        }
        is_found
    }

    fn refute_slice(&mut self, denial: Option<&Formula>, slice: &Slice) -> Verdict {
        let clauses = slice.clauses.iter().map(|at| self.context.formula(*at));
        let query: Vec<&Formula> = denial.into_iter().chain(clauses).collect();
        let key = Key::of(&query);
        if let Some((verdict, method)) = self.solver.memo.get(&key) {
            self.needed = self.needed.max(method);
            self.note(Method::Memo);
            return verdict;
        }
        let _span = tracing::trace_span!("query", formulas = query.len()).entered();
        let (answer, method) = self.satisfy(&query);
        self.solver.memo.insert(key, answer.verdict(), method);
        self.note(method);
        answer.verdict()
    }

    fn satisfy(&self, query: &[&Formula]) -> (Answer, Method) {
        if !self.solver.options.solver_only {
            match search(query) {
                Answer::Unknown => {}
                answer => return (answer, Method::Search),
            }
        }
        let assertions: Vec<Term> = query.iter().map(|formula| formula.to_term()).collect();
        let deadline = (self.deadline.get()).unwrap_or_else(|| Instant::now() + smt::PATIENCE);
        self.deadline.set(Some(deadline));
        (smt::check_until(&assertions, deadline), Method::Z3)
    }

    /// Uses only the facts connected to `term`, since in dead code every value is the only one.
    fn unique_value(&mut self, term: &Term) -> Option<Int> {
        self.context.index();
        let term = self.context.known().simplify(term);
        if let Some(value) = term.as_int() {
            return Some(value.clone());
        }
        let value = self.sample(&term)?;
        let denial = self.context.known().formula(&term.equals(&value)).negated();
        let is_unique = self.refute(denial) == Verdict::Proved;
        value.as_int().filter(|_| is_unique).cloned()
    }
}
