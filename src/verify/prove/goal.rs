//! What a proof must rule out, and the search for which of many goals can happen.

use crate::source::{Name, Span};
use crate::verify::budget::Budget;
use crate::verify::execute::{Cut, EventKind, Path};
use crate::verify::inquiry::{Inquiry, Question, Reply};
use crate::verify::query::Unknown;
use crate::verify::site::Site;
use crate::verify::specification::Specification;
use crate::verify::symbolic::{Id, TRUE};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use std::collections::VecDeque;
use std::time::Duration;

/// How long a group of goals may take before it is halved.
const PATIENCE: Duration = Duration::from_millis(1200);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// A fault that stands at this place.
    Fault(Span),
    Cut(Cut, Span),
    /// The property gives `false`.
    False,
    /// The candidate with this number is false at the end.
    Breaks(usize),
    /// What the run is about happens at all.
    Reached,
    /// The instruction with this number runs after the first.
    HandsOver(usize),
}

/// For each goal, the conditions under which it happens, each with its place.
pub type Goals = IndexMap<Goal, Vec<(Id, Span)>, FxBuildHasher>;

impl Goal {
    pub fn of_event(
        kind: &EventKind,
        span: Span,
        site: &Site,
        spec: &Specification<'_>,
    ) -> Option<Goal> {
        match kind {
            EventKind::Fault(..) => Some(Goal::Fault(spec.place_of(span, site))),
            EventKind::Cut(cut) => Some(Goal::Cut(cut.clone(), span)),
            _ => None,
        }
    }

    /// What it shows that the goal cannot happen.
    pub fn purpose(&self) -> &'static str {
        match self {
            Goal::Fault(_) => "nothing fails here",
            Goal::Cut(..) => "this cut-off cannot be reached",
            Goal::False => "the property is never false",
            Goal::Breaks(_) => "this part of the invariant is kept",
            Goal::Reached => "no input gets as far as the claim",
            Goal::HandsOver(_) => "the instruction hands over to no other",
        }
    }
}

/// Asks about many goals at once, since most cannot happen, and halves a group that is hard.
pub struct Sieve {
    /// Groups of places in the goals, each with the time that it may take next.
    pending: VecDeque<(Vec<usize>, Duration)>,
}

/// What has become of some goals.
pub struct Sifted {
    /// Several only if they are all impossible.
    pub goals: Vec<usize>,
    pub cases: Vec<(Id, Span)>,
    pub purpose: &'static str,
    pub reply: Reply,
}

impl Sifted {
    pub fn question(&self, subject: Name) -> Question<'_> {
        Question {
            subject,
            purpose: self.purpose,
            cases: &self.cases,
        }
    }
}

impl Sieve {
    /// Goals of different kinds have little in common, so each kind is a group.
    pub fn new(goals: &Goals) -> Self {
        let kind = |goal: &Goal| match goal {
            Goal::Reached | Goal::HandsOver(_) => 0,
            Goal::Fault(_) | Goal::Cut(..) => 1,
            Goal::False => 2,
            Goal::Breaks(_) => 3,
        };
        let group = |wanted| {
            (
                (0..goals.len())
                    .filter(|at| goals.get_index(*at).is_some_and(|it| kind(it.0) == wanted))
                    .collect(),
                PATIENCE,
            )
        };
        Self {
            pending: (0..4).map(group).collect(),
        }
    }

    /// Settles at least one more goal that `is_open`, unless none is left.
    pub fn next(
        &mut self,
        (inquiry, path): (&Inquiry<'_>, &mut Path<'_>),
        (subject, goals): (Name, &Goals),
        is_open: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Option<Sifted> {
        loop {
            self.pending
                .iter_mut()
                .for_each(|it| it.0.retain(|at| is_open(*at)));
            self.pending.retain(|it| !it.0.is_empty());
            let (mut group, patience) = self.pending.pop_front()?;
            let is_last = self.pending.is_empty() && group.len() == 1;
            let share = if is_last {
                budget.clone()
            } else {
                budget.part(patience.min(budget.left() / 2))
            };
            let purpose = |group: &[usize]| match (goals.get_index(group[0]), group.len()) {
                (Some((Goal::Fault(_) | Goal::Cut(..), _)), 2..) => {
                    "nothing fails, and no cut-off can be reached"
                }
                (goal, _) => goal.map_or("", |it| it.0.purpose()),
            };
            let cases_of = |group: &[usize]| {
                group
                    .iter()
                    .flat_map(|it| goals[*it].iter().copied())
                    .collect::<Vec<_>>()
            };
            let (cases, about) = (cases_of(&group), purpose(&group));
            let reply = inquiry.ask(
                path,
                &Question {
                    subject,
                    purpose: about,
                    cases: &cases,
                },
                &share,
            );
            let answer = reply.found.as_ref().map(Option::is_some);
            tracing::debug!(goals = group.len(), first = %inquiry.line_of(cases[0].1), ?answer, time = ?reply.time, "sifted");
            match &reply.found {
                Ok(None) => {
                    return Some(Sifted {
                        goals: group,
                        cases,
                        purpose: about,
                        reply,
                    });
                }
                Ok(Some(example)) => {
                    let conditions: Vec<Id> = cases.iter().map(|it| it.0).collect();
                    let mut values = path.terms.evaluate(&conditions, &example.model).into_iter();
                    let happens = |at: &usize| {
                        let own: Vec<Id> = values.by_ref().take(goals[*at].len()).collect();
                        own.contains(&TRUE)
                    };
                    // A model with an irrational number, say, cannot be evaluated.
                    match group
                        .iter()
                        .position(happens)
                        .or((group.len() == 1).then_some(0))
                    {
                        Some(found) => {
                            let one = vec![group.remove(found)];
                            match goals.get_index(one[0]) {
                                Some((Goal::Fault(place), _)) => {
                                    tracing::debug!(place = %inquiry.line_of(*place), "possible")
                                }
                                Some((Goal::Cut(cut, place), _)) => {
                                    tracing::debug!(place = %inquiry.line_of(*place), ?cut, "possible")
                                }
                                _ => {}
                            }
                            self.pending.push_front((group, patience));
                            return Some(Sifted {
                                cases: cases_of(&one),
                                purpose: purpose(&one),
                                goals: one,
                                reply,
                            });
                        }
                        None => self.halve(group, patience),
                    }
                }
                Err(_) if group.len() > 1 => self.halve(group, patience),
                Err(Unknown::OutOfBudget)
                    if !is_last && !budget.is_spent() && budget.left() > patience / 8 =>
                {
                    self.pending.push_back((group, 4 * patience))
                }
                Err(_) => {
                    return Some(Sifted {
                        goals: group,
                        cases,
                        purpose: about,
                        reply,
                    });
                }
            }
        }
    }

    fn halve(&mut self, mut group: Vec<usize>, patience: Duration) {
        self.pending
            .push_front((group.split_off(group.len() / 2), patience));
        self.pending.push_front((group, patience));
    }
}
