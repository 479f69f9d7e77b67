//! What only inference knows of a definition. It is inferred again for each question.

use super::analysis::{Analysis, holds};
use crate::base::Con;
use crate::logic::{Term, Var};
use crate::refine::env::{FunctionId, Role};
use crate::refine::finding::{Finding, Observation, Seen};
use crate::refine::term::Decl;
use crate::refine::{Checker, Keep, Report};
use crate::sail::report::Notation;
use crate::source::{Span, Symbol};
use indexmap::IndexSet;

const MAX_FACTS: usize = 6;
const MAX_FACT_SIZE: u32 = 40;

pub struct Insight<'a> {
    analysis: &'a Analysis,
    report: Report,
}

impl<'a> Insight<'a> {
    /// With the facts that hold at `focus`. `None` if `decl` has no body.
    pub fn of(analysis: &'a Analysis, decl: &Decl, focus: Span) -> Option<Self> {
        let keep = Keep {
            focus: Some(focus),
            ..Keep::default()
        };
        let mut checker = Checker::new(analysis.env(), &analysis.reading().solver);
        let (report, _) = analysis.with_body(decl, |body| checker.infer(body, keep))?;
        Some(Self { analysis, report })
    }

    /// The last word on a place comes first.
    pub fn observations(&self) -> impl Iterator<Item = &Observation> {
        self.report.findings.iter().rev().filter_map(|it| match it {
            Finding::Observation(it) => Some(&**it),
            _ => None,
        })
    }

    pub fn notation(&self) -> Notation<'_> {
        Notation::new(
            self.analysis.env(),
            self.analysis.sources(),
            Some(&self.report),
        )
    }

    /// Of the variable that is bound or used at `name`.
    pub fn variable(&self, name: Span) -> Option<&Observation> {
        let mut variables = self
            .observations()
            .filter(|it| matches!(it.seen, Seen::Variable));
        variables.find(|it| holds(it.span, name))
    }

    /// The type that has the field which is written at `name`.
    pub fn owner(&self, name: Span) -> Option<Symbol> {
        let mut fields = self
            .observations()
            .filter(|it| matches!(it.seen, Seen::Field));
        if let Some(field) = fields.find(|it| it.span == name) {
            return named(field);
        }
        // In `r.F()`, the field is a call.
        let (env, field) = (self.analysis.env(), self.analysis.text(name));
        let accessors =
            self.calls_around(name)
                .filter_map(|(length, id)| match env.signature(id).role {
                    Role::Accessor { bitfield, .. } if env.written_name(id).as_str() == field => {
                        Some((length, bitfield))
                    }
                    _ => None,
                });
        Some(accessors.min_by_key(|it| it.0)?.1)
    }

    /// Each with the length of its text.
    fn calls_around(&self, name: Span) -> impl Iterator<Item = (usize, FunctionId)> {
        self.observations().filter_map(move |it| match it.seen {
            Seen::Call(function, _) if holds(it.span, name) => Some((it.span.length(), function)),
            _ => None,
        })
    }

    /// The function that was chosen for the call whose name or operator is written at `name`.
    pub fn callee(&self, name: Span) -> Option<FunctionId> {
        let calls = self.calls_around(name);
        // If that call failed, the innermost may be one around it.
        let overload = crate::source::Name::new(self.analysis.text(name), name);
        let candidates = self
            .analysis
            .env()
            .candidates(overload, self.report.view)
            .ok()?;
        Some(calls.min_by_key(|it| it.0)?.1).filter(|it| candidates.contains(it))
    }

    /// What is known there of the numbers in a type: first of them, then of what they depend on.
    pub fn known(&self, observation: &Observation) -> Vec<Term> {
        let mut vars = IndexSet::<Var>::new();
        observation.ty.any_var(&mut |var| {
            vars.extend((!observation.ty.is_packed()).then_some(var));
            false
        });
        let all = observation.facts.iter().flat_map(Term::conjuncts);
        let all: IndexSet<_> = all.filter(|it| it.size() <= MAX_FACT_SIZE).collect();
        let mut known = IndexSet::new();
        for _ in 0..2 {
            known.extend(
                all.iter()
                    .copied()
                    .filter(|it| it.any_var(&mut |var| vars.contains(&var))),
            );
            known
                .iter()
                .for_each(|it| it.each_var(|var| vars.extend([var])));
        }
        known.into_iter().take(MAX_FACTS).cloned().collect()
    }
}

/// The struct, bitfield, union or enum that is the type of what was seen.
pub fn named(observation: &Observation) -> Option<Symbol> {
    match observation.ty.con()? {
        Con::Named(name) => Some(name),
        _ => None,
    }
}
