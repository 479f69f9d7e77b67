//! What all threads share: options, the memo, statistics and dumps.

use super::dump::Dump;
use super::memo::Memo;
use super::search::search;
use super::{Answer, DumpOptions, Obligation, Script, Stats, smt};
use crate::logic::{Formula, Int, Knowledge, Model, Op, Sort, Term, Var};
use indexmap::IndexSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Give every goal to Z3, with all the facts.
    pub solver_only: bool,
    /// Gather [`Stats`].
    pub stats: bool,
    pub dump: Option<DumpOptions>,
}

#[derive(Default)]
pub struct Solver {
    pub(super) options: Options,
    pub(super) memo: Memo,
    pub dump: Dump,
    stats: Mutex<Stats>,
}

impl Solver {
    /// Cheap: Z3 starts on a thread when a goal there first needs it.
    pub fn new(options: Options) -> Solver {
        Solver {
            dump: Dump::new(options.dump.clone()),
            options,
            ..Solver::default()
        }
    }

    /// Empty unless [`Options::stats`] is set.
    pub fn stats(&self) -> Stats {
        self.stats_mut().clone()
    }

    pub fn is_dumping(&self) -> bool {
        self.options.dump.is_some()
    }

    /// Counts a query of a proof in the statistics.
    pub fn count_script(&self, script: &Script<'_>) {
        if self.options.stats {
            self.stats_mut().record_script(script);
        }
    }

    pub fn is_solver_only(&self) -> bool {
        self.options.solver_only
    }

    pub(super) fn stats_mut(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Small values that make the facts true and the goal false, confirmed by evaluation.
    /// The goal's variables come first.
    pub fn counterexample(&self, obligation: &Obligation) -> Option<Vec<(Var, Term)>> {
        let mut assertions = vec![obligation.goal.negated()];
        assertions.extend(obligation.facts.iter().map(|fact| fact.term.clone()));
        let mut vars = IndexSet::new();
        for assertion in &assertions {
            assertion.each_var(|var| vars.extend([var]));
        }
        let model = small_model(&assertions, &vars)?;
        let values = vars.into_iter().filter_map(|it| Some((it, model.get(it)?)));
        Some(values.collect())
    }
}

fn small_model(assertions: &[Term], vars: &IndexSet<Var>) -> Option<Model> {
    let confirmed = |answer| match answer {
        Answer::Sat(model) if assertions.iter().all(|it| model.is_true(it) == Some(true)) => {
            Some(model)
        }
        _ => None,
    };
    let nothing = Knowledge::default();
    let formulas: Vec<Formula> = assertions.iter().map(|it| nothing.formula(it)).collect();
    match search(&formulas.iter().collect::<Vec<_>>()) {
        Answer::Unknown => {}
        answer => return confirmed(answer),
    }
    // The verdict does not rest on it, so it is not worth much waiting.
    let deadline = Instant::now() + smt::PATIENCE / 3;
    let within = |bits: u32| {
        let integers = vars.iter().filter(|var| var.sort() == Sort::Int);
        let sizes = integers.map(|var| Term::new(Op::Abs, [Term::Var(*var)]));
        let limits = sizes.map(|size| Term::new(Op::Le, [size, Term::Int(Int::pow2(bits))]));
        let bounded: Vec<Term> = assertions.iter().cloned().chain(limits).collect();
        confirmed(smt::check_clean(&bounded, deadline))
    };
    let small = [3, 8].into_iter().find_map(within);
    small.or_else(|| confirmed(smt::check_clean(assertions, deadline)))
}
