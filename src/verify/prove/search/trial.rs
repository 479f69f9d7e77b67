//! One symbolic run of a search: what its goals lean on, and how the next run is to be more precise.

use crate::verify::execute::{Event, Executor};
use crate::verify::inquiry::{Case, Example, Inquiry};
use crate::verify::prove::abstraction::{Abstraction, Kind, Precision};
use crate::verify::prove::candidate::Candidate;
use crate::verify::prove::goal::Goal;
use crate::verify::prove::replay::Stubs;
use crate::verify::symbolic::{Constant, Id, Inputs, Model, Origin, TRUE};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How many words of one example are varied.
const MAX_VARIED: usize = 6;

#[derive(Clone, Default)]
pub struct Task {
    pub case: Case,
    pub precision: Precision,
    /// The goals that a coarser run has ruled out in this case.
    pub settled: FxHashSet<Goal>,
    /// The goals for whose sake it runs, if it is a refinement.
    pub wanted: Option<Vec<Goal>>,
    pub refinements: u32,
    /// The goal of each refinement so far.
    pub asked: Vec<Goal>,
}

/// One symbolic run, while its goals are looked at.
pub struct Trial<'e> {
    pub executor: Executor<'e>,
    pub inquiry: Rc<Inquiry<'e>>,
    pub host: Rc<Abstraction<'e>>,
    /// The run that follows it, if one is needed.
    pub next: Task,
}

impl Trial<'_> {
    /// The example with other data in each word that it needs. A solver sets few bits, so its own
    /// example breaks few candidates.
    pub fn variants(&mut self, example: &Example, needed: &FxHashSet<Origin>) -> Vec<Example> {
        let path = &mut self.executor.path;
        let is_data = |id: &Id| {
            (32..=64).contains(&path.terms.width(*id))
                && path
                    .terms
                    .key(*id)
                    .is_some_and(|it| needed.contains(&it.origin))
        };
        let mut words: Vec<Id> = example.model.keys().copied().filter(is_data).collect();
        words.sort_unstable();
        let (assumptions, mut found) = (path.assuming(&[]), Vec::new());
        for (word, bits) in words
            .into_iter()
            .take(MAX_VARIED)
            .flat_map(|word| [u64::MAX, u64::MAX / 3, u64::MAX / 3 * 2].map(|it| (word, it)))
        {
            let mut model = example.model.clone();
            model.insert(word, Constant::bits(path.terms.width(word), bits.into()));
            if path
                .terms
                .evaluate(&assumptions, &model)
                .iter()
                .all(|it| *it == TRUE)
            {
                found.push(Example {
                    model,
                    inputs: Inputs::default(),
                });
            }
        }
        found
    }

    /// What the calls that were summarised before the instruction give in the model.
    pub fn stubs(&mut self, model: &Model) -> Stubs {
        let (mut stubs, terms) = (Stubs::default(), &mut self.executor.path.terms);
        for call in self.host.forgotten.borrow().iter().filter(|it| it.is_early) {
            if let Some(result) = call
                .result
                .as_ref()
                .filter(|_| terms.evaluate(&[call.entered], model)[0] == TRUE)
            {
                stubs.add(call.site.clone(), result, terms, model);
            }
        }
        stubs
    }

    /// The abstractions whose forgotten values make `happens` true in the example, and the other
    /// inputs that do so outside of assumptions.
    pub fn leaned_on(&mut self, happens: Id, example: &Example) -> (Vec<usize>, FxHashSet<Origin>) {
        let path = &mut self.executor.path;
        let nodes = path.terms.reachable(&[happens]);
        let (mut values, terms) = (path.terms.values(&nodes, &example.model), &path.terms);
        let mut is_vague = FxHashSet::default();
        for &id in &nodes {
            let is_forgotten =
                matches!(terms.key(id), Some(key) if matches!(key.origin, Origin::Forgotten(_)));
            if is_forgotten
                || terms
                    .as_apply(id)
                    .is_some_and(|it| it.1.iter().any(|it| is_vague.contains(it)))
            {
                is_vague.insert(id);
            }
        }
        let origins = |inputs: Vec<Id>| {
            inputs
                .into_iter()
                .filter_map(|it| Some(terms.key(it)?.origin.clone()))
        };
        let cost = |id: Id| u32::from(is_vague.contains(&id));
        let number = |origin: Origin| {
            if let Origin::Forgotten(number) = origin {
                Some(number as usize)
            } else {
                None
            }
        };
        let leaned_on: IndexSet<usize> = origins(terms.justification(&[happens], &values, cost))
            .filter_map(number)
            .collect();
        values.retain(|id, _| !path.is_assumption(*id));
        // The case of a split has put constants in the place of its inputs.
        let of_case = terms.reachable(path.case.conditions.as_deref().unwrap_or_default());
        (
            leaned_on.into_iter().collect(),
            origins(terms.justification(&[happens], &values, cost))
                .chain(origins(of_case))
                .collect(),
        )
    }

    /// Candidates that would rule out how `goal` happens in the model.
    pub fn against(&mut self, goal: &Goal, happens: Id, model: &Model) -> Vec<Candidate> {
        let (when, test) = self
            .event_of(goal, model)
            .map_or((happens, TRUE), |it| (it.when, it.test));
        Candidate::against((when, test), model, &mut self.executor)
    }

    /// The event of `goal` that happens in the model.
    pub fn event_of(&mut self, goal: &Goal, model: &Model) -> Option<Event> {
        let Executor { path, spec, .. } = &mut self.executor;
        let events =
            path.record.events.iter().filter(|it| {
                Goal::of_event(&it.kind, it.span, &it.site, spec).as_ref() == Some(goal)
            });
        let events: Vec<Event> = events.cloned().collect();
        let values = path
            .terms
            .evaluate(&events.iter().map(|it| it.when).collect::<Vec<_>>(), model);
        events
            .into_iter()
            .zip(values)
            .find(|it| it.1 == TRUE)
            .map(|it| it.0)
    }

    pub fn refine_all(&mut self, goal: Goal) {
        self.next.precision = Precision::exact();
        self.next.wanted.get_or_insert_default().push(goal);
    }

    /// Asks for a more precise run. Gives `false` if that could not help. If the model leaned on
    /// nothing and its replay `went_astray`, something that was forgotten on its way is to blame.
    /// With `enters_fault`, the calls that lead to the fault are run too.
    pub fn refine(
        &mut self,
        goal: &Goal,
        mut suspects: Vec<usize>,
        model: &Model,
        (went_astray, enters_fault): (bool, bool),
    ) -> bool {
        if self.host.is_exact() {
            return false;
        }
        let forgotten = self.host.forgotten.borrow().clone();
        // A cut-off may be the work of an abstraction that left no trace in its condition.
        if suspects.is_empty() && (went_astray || matches!(goal, Goal::Cut(..))) {
            let entered = self.executor.path.terms.evaluate(
                &forgotten.iter().map(|it| it.entered).collect::<Vec<_>>(),
                model,
            );
            suspects = (0..forgotten.len())
                .filter(|it| entered[*it] == TRUE && forgotten[*it].kind != Kind::Elements)
                .collect();
            if suspects.is_empty() || matches!(goal, Goal::Cut(..)) {
                self.refine_all(goal.clone());
                return true;
            }
        }
        if suspects.is_empty() {
            return false;
        }
        if *goal == Goal::False {
            self.refine_all(goal.clone());
            return true;
        }
        // Lengths multiply the runs, so they come last.
        if suspects
            .iter()
            .any(|it| forgotten[*it].kind != Kind::Elements)
        {
            suspects.retain(|it| forgotten[*it].kind != Kind::Elements);
        }
        let places = || {
            suspects
                .iter()
                .map(|it| {
                    forgotten[*it]
                        .site
                        .hops()
                        .next()
                        .map(|it| self.inquiry.line_of(it.span()))
                })
                .collect::<Vec<_>>()
        };
        tracing::debug!(suspects = ?places(), "refining");
        suspects
            .iter()
            .for_each(|it| self.next.precision.refine(&forgotten[*it]));
        if let Some(event) = self.event_of(goal, model).filter(|_| enters_fault) {
            self.next.precision.inline(&event.site);
        }
        self.next.wanted.get_or_insert_default().push(goal.clone());
        true
    }
}
