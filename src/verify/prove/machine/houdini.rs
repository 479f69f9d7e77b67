//! Finding the candidates that hold for ever, by dropping each that reset or a step can break until
//! none falls (Flanagan and Leino, "Houdini, an Annotation Assistant for ESC/Java", FME 2001).
//!
//! It ends when reset and every case of a step have been run from the very candidates that are left, and
//! have broken none. Those runs are the proof, and owe nothing to the ones before them.

use crate::source::Symbol;
use crate::verify::budget::Limits;
use crate::verify::inquiry::Doubt;
use crate::verify::prove::abstraction::Precision;
use crate::verify::prove::candidate::Candidate;
use crate::verify::prove::goal::Goal;
use crate::verify::prove::invariant::{Conjunct, Invariant};
use crate::verify::prove::proof::Verifier;
use crate::verify::prove::property::{Property, Role};
use crate::verify::prove::scenario::{Aim, Start};
use crate::verify::prove::search::Search;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What is known of reset, or of one case of a step, from its last run.
pub struct Transition {
    pub property: Property,
    /// The registers that it may change. `None` before its first run.
    pub written: Option<FxHashSet<Symbol>>,
    pub is_reached: bool,
    /// Whether it is likely to take long.
    pub is_dear: bool,
    /// The instructions that it may run after its first.
    pub hands_over: Vec<usize>,
    /// Why it is not known to keep the invariant.
    pub doubt: Option<Doubt>,
    /// The [`Pool::version`] that it has been shown to keep.
    version: Option<usize>,
}

/// The candidates that have not fallen.
struct Pool {
    /// They are assumed and need no proof.
    established: Invariant,
    open: Invariant,
    /// Facts that follow from a frozen register. They are candidates once it has thawed.
    dormant: Vec<Candidate>,
    /// Counts the changes.
    version: usize,
    /// The open ones, and all that are assumed.
    current: Arc<[Invariant; 2]>,
    precision: Precision,
    suggestions: IndexSet<Candidate>,
}

pub struct Houdini<'a, 'e> {
    pub verifier: Verifier<'e>,
    pub limits: &'a Limits,
    /// Reset comes first.
    pub transitions: &'a mut [Transition],
    pub precision: &'a mut Precision,
    /// Whether to suggest candidates that would have saved those that fall.
    pub explains: bool,
    pub on_run: &'a (dyn Fn() + Sync),
}

impl Transition {
    pub fn new(property: Property, is_dear: bool) -> Self {
        Self {
            property,
            is_dear,
            written: None,
            is_reached: false,
            hands_over: Vec::new(),
            doubt: None,
            version: None,
        }
    }
}

fn joined(first: &Invariant, second: &Invariant) -> Invariant {
    let mut both = first.clone();
    both.frozen.extend(second.frozen.clone());
    both.facts.extend(second.facts.iter().cloned());
    both
}

fn locked(pool: &Mutex<Pool>) -> MutexGuard<'_, Pool> {
    pool.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn remove(&mut self, fallen: &FxHashSet<Conjunct>) {
        let before = self.open.len();
        self.open
            .facts
            .retain(|it| !fallen.contains(&Conjunct::Fact(it.clone())));
        self.open
            .frozen
            .retain(|name, _| !fallen.contains(&Conjunct::Frozen(*name)));
        if self.open.len() < before {
            self.settle();
        }
    }

    /// Makes a new version, with the facts awake that no longer follow from frozen registers.
    fn settle(&mut self) {
        let is_constant = |name| {
            [&self.established, &self.open].iter().any(|it| {
                it.frozen
                    .get(&name)
                    .is_some_and(|it| it.formula().variables().next().is_none())
            })
        };
        let (dormant, awake): (Vec<_>, Vec<_>) = std::mem::take(&mut self.dormant)
            .into_iter()
            .partition(|it| it.registers().all(is_constant));
        self.dormant = dormant;
        self.open.facts.extend(awake);
        self.current = Arc::new([self.open.clone(), joined(&self.established, &self.open)]);
        self.version += 1;
    }
}

impl Houdini<'_, '_> {
    /// Gives `established` with those of the candidates that hold, and suggestions for more. The `guessed`
    /// ones hold after reset if their registers are constants there.
    pub fn run(
        mut self,
        established: &Invariant,
        open: Invariant,
        guessed: Vec<Candidate>,
    ) -> (Invariant, IndexSet<Candidate>) {
        let mut pool = Pool {
            established: established.clone(),
            open,
            dormant: guessed,
            version: 0,
            current: Arc::default(),
            precision: self.precision.clone(),
            suggestions: IndexSet::new(),
        };
        pool.settle();
        let (pool, transitions) = (Mutex::new(pool), std::mem::take(&mut self.transitions));
        transitions.iter_mut().for_each(|it| it.version = None);
        let is_first = transitions.iter().any(|it| it.written.is_none());
        let Some((reset, steps)) = transitions.split_first_mut() else {
            return Default::default();
        };
        loop {
            let version = locked(&pool).version;
            self.stabilise(reset, &pool, is_first);
            let stale = steps
                .iter_mut()
                .filter(|it| it.version != Some(locked(&pool).version));
            // The dear ones wait until the others have stopped dropping candidates.
            let (dear, cheap): (Vec<_>, Vec<_>) = stale.partition(|it| it.is_dear);
            let next = if cheap.is_empty() { dear } else { cheap };
            let is_done = next.is_empty();
            next.into_iter()
                .par_bridge()
                .for_each(|it| self.stabilise(it, &pool, is_first));
            if is_done && locked(&pool).version == version {
                break;
            }
        }
        let pool = pool.into_inner().unwrap_or_else(PoisonError::into_inner);
        *self.precision = pool.precision;
        (pool.current[1].clone(), pool.suggestions)
    }

    /// Runs one transition until it breaks nothing.
    fn stabilise(&self, transition: &mut Transition, pool: &Mutex<Pool>, is_first: bool) {
        loop {
            let (version, current, mut precision) = {
                let pool = locked(pool);
                (pool.version, pool.current.clone(), pool.precision.clone())
            };
            let ([open, assumed], is_reset) = (&*current, transition.property.role == Role::Reset);
            // What a step leaves alone under the established invariant, it leaves alone under a stronger one.
            let touches = |fact: &Candidate| {
                is_reset
                    || transition
                        .written
                        .as_ref()
                        .is_none_or(|all| fact.registers().any(|it| all.contains(&it)))
            };
            if transition.version == Some(version)
                || !is_first && (transition.doubt.is_some() || !open.facts.iter().any(touches))
            {
                return transition.version = Some(version);
            }
            let _span = tracing::debug_span!("keeps", name = %transition.property.name, version, open = open.len()).entered();
            let mut scenario = self.verifier.scenario(
                transition.property,
                if is_reset {
                    Start::PowerOn
                } else {
                    Start::Within(assumed)
                },
                Aim::Keeps(open),
            );
            scenario.suggests = self.explains && !is_reset;
            let workshop =
                scenario.workshop(self.verifier.setting, self.verifier.summaries, self.limits);
            let found = Search::run(&scenario, &workshop, &mut precision, self.limits.budget());
            let goals = found.possible.iter().chain(found.doubts.keys().flatten());
            let broken = goals.filter_map(|it| {
                if let Goal::Breaks(number) = it {
                    open.conjunct(*number)
                } else {
                    None
                }
            });
            let mut fallen: FxHashSet<Conjunct> = broken.collect();
            let doubts = found
                .doubts
                .iter()
                .filter(|it| !matches!(it.0, Some(Goal::Breaks(_))));
            let doubt = doubts.map(|it| it.1).min_by_key(|it| it.limit.is_some());
            tracing::debug!(fallen = fallen.len(), doubt = ?doubt.map(|it| &it.reason), "ran");
            if is_first {
                transition.is_reached = found.possible.contains(&Goal::Reached) || doubt.is_some();
                let handed = found.possible.iter().filter_map(|it| {
                    if let Goal::HandsOver(number) = it {
                        Some(*number)
                    } else {
                        None
                    }
                });
                (transition.written, transition.hands_over, transition.doubt) = (
                    Some(scenario.written.take()),
                    handed.collect(),
                    doubt.cloned(),
                );
            } else if doubt.is_some() {
                fallen.extend(
                    open.facts
                        .iter()
                        .filter(|it| touches(it))
                        .cloned()
                        .map(Conjunct::Fact),
                );
            }
            (self.on_run)();
            let mut pool = locked(pool);
            pool.precision.add(&precision);
            pool.suggestions.extend(
                found
                    .suggestions
                    .into_iter()
                    .chain(found.causes.into_values().flatten()),
            );
            pool.remove(&fallen);
            if fallen.is_empty() {
                return transition.version = Some(version);
            }
        }
    }
}
