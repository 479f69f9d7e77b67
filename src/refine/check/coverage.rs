//! Whether the cases of a match take every value, and whether each takes some.
//!
//! Each case is lowered to tests on the parts of the value (`lower`). The space of values is then
//! split until the first case left has no tests (`search`), as in Maranget's compilation to
//! decision trees. Bitvectors are split as cubes. Integers, booleans and guards become facts, and
//! the prover says whether a branch holds any value.
//!
//! Two kinds of unreachable case are not reported, since models write them on purpose: one that
//! the types alone rule out, which another configuration may need, and a default that follows
//! literals or guards, which theorem provers need. Nor is any case of a match that is incomplete.

mod lower;
mod search;
mod unmatched;

use super::Inference;
use crate::refine::env::{Body, FunctionId, Viewpoint, Work};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::finding::Finding;
use crate::refine::term::{Arm, Expr, Pattern};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Span, Symbol};
use lower::{Row, Test};
use search::{Explored, Question, explore};

/// The part of an arm that chooses values.
#[derive(Clone, Copy)]
struct Case<'p> {
    pattern: &'p Pattern,
    guard: Option<&'p Expr>,
    /// Where its names are looked up.
    view: Viewpoint,
}

impl<'p> Case<'p> {
    fn of(arm: &'p Arm, view: Viewpoint) -> Self {
        Self {
            pattern: &arm.pattern,
            guard: arm.guard.as_ref(),
            view,
        }
    }
}

/// What the cases belong to.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Match,
    Let,
    Function(Symbol),
    Scattered(Symbol),
}

/// It types patterns and guards again, and leaves nothing behind but warnings and findings.
pub struct Coverage<'c, 'e, 's> {
    inference: &'c mut Inference<'e, 's>,
}

impl<'c, 'e, 's> Coverage<'c, 'e, 's> {
    pub fn new(inference: &'c mut Inference<'e, 's>) -> Self {
        Self { inference }
    }

    /// `declared` is the author's word on whether the arms are complete, which is taken.
    pub(super) fn cover_arms(
        &mut self,
        arms: &[Arm],
        scrutinee: &Type,
        declared: Option<bool>,
        (owner, span): (Owner, Span),
    ) {
        if self.wants_coverage(declared, span) {
            let cases: Vec<_> = arms
                .iter()
                .map(|arm| Case::of(arm, self.inference.view))
                .collect();
            self.cover(&cases, scrutinee, owner, span);
        }
    }

    pub(super) fn cover_let(&mut self, pattern: &Pattern, value: &Type) {
        if self.inference.keep.warnings && !self.is_plainly_irrefutable(pattern) {
            let case = Case {
                pattern,
                guard: None,
                view: self.inference.view,
            };
            self.cover(&[case], value, Owner::Let, pattern.span);
        }
    }

    /// The last clause of a scattered function answers for all of them.
    pub(super) fn cover_scattered(&mut self, id: FunctionId, body: &Body<'_>, parameter: &Type) {
        let env = self.inference.env;
        let bodies = &env.signature(id).bodies;
        let is_last = (bodies.last()).is_some_and(|last| env.body(*last).place == body.place);
        let Some(scattered) = env.scattered.get(&body.name).filter(|_| is_last) else {
            return;
        };
        if self.wants_coverage(scattered.complete, scattered.span) {
            let case = |id: &_| match env.body(*id).work {
                Work::Clause(_, arm) => Some(Case::of(arm, env.body(*id).view)),
                _ => None,
            };
            let cases: Vec<_> = bodies.iter().filter_map(case).collect();
            let owner = Owner::Scattered(body.name);
            self.cover(&cases, parameter, owner, scattered.span);
        }
    }

    fn wants_coverage(&mut self, declared: Option<bool>, span: Span) -> bool {
        if declared == Some(false) && self.inference.keep.partial_matches {
            self.inference.notes.find(Finding::PartialMatch(span));
        }
        declared.is_none() && (self.inference.keep.warnings || self.inference.keep.partial_matches)
    }

    fn cover(&mut self, cases: &[Case<'_>], scrutinee: &Type, owner: Owner, span: Span) {
        if let [only] = cases
            && only.guard.is_none()
            && self.is_plainly_irrefutable(only.pattern)
        {
            return;
        }
        let mark = self.inference.mark();
        let scrutinee = self.inference.reasoner.open(scrutinee, span);
        if let Some(rows) = self.lower_cases(cases, &scrutinee) {
            // Sail 0.20 judges a scattered function when every scattered type has all its cases.
            let at_end = self.inference.env.dialect.modern && matches!(owner, Owner::Scattered(_));
            let question = Question {
                now: (!at_end).then_some(self.inference.view.clock),
                asks_reach: !self.inference.keep.partial_matches,
            };
            let explored = explore(
                &mut self.inference.reasoner,
                &rows,
                &scrutinee,
                question,
                span,
            );
            if self.inference.keep.partial_matches {
                if explored.unmatched.is_some() || !explored.is_finished {
                    self.inference.notes.find(Finding::PartialMatch(span));
                }
            } else if let Some(warning) = incompleteness(&rows, &explored, owner, span) {
                self.inference.notes.warn(warning);
            } else if explored.is_finished {
                self.warn_of_redundant(&rows, &explored);
            }
        }
        self.inference.leave(mark);
    }

    fn warn_of_redundant(&mut self, rows: &[Row], explored: &Explored) {
        let catch_all = (rows.iter()).position(|row| row.is_plain() && row.test == Test::Any);
        for (at, row) in rows.iter().enumerate() {
            let earlier = catch_all.filter(|first| *first < at);
            if explored.is_reached[at]
                || earlier.is_none()
                    && self.inference.reasoner.holds(
                        &row.facts.negated(),
                        Purpose::Coverage,
                        row.span,
                    )
            {
                continue;
            }
            let warning = failure!(RedundantCase, row.span, "this case is never used");
            self.inference
                .notes
                .warn(match earlier.map(|first| &rows[first]) {
                    Some(Row {
                        span,
                        variable: Some(name),
                        ..
                    }) => warning.also(
                        *span,
                        phrase!("`{}` is a new variable here, so it takes every value", name),
                    ),
                    Some(first) => warning.also(first.span, phrase!("this takes every value")),
                    None => warning.help(phrase!(
                        "the cases before it take every value that it would"
                    )),
                });
        }
    }
}

fn incompleteness(rows: &[Row], explored: &Explored, owner: Owner, span: Span) -> Option<Failure> {
    // Where every case has a condition that types cannot read, there is nothing to go by.
    let is_readable = rows.iter().all(Row::is_exact);
    let has_evidence = !rows.is_empty() && (is_readable || rows.iter().any(Row::is_plain));
    let unmatched = explored.unmatched.as_ref().filter(|_| has_evidence)?;
    let value = unmatched.to_string();
    let warning = match owner {
        Owner::Match => failure!(
            IncompleteMatch,
            span,
            "this `match` has no case for `{}`",
            value
        ),
        Owner::Let => failure!(
            IncompleteMatch,
            span,
            "this pattern does not match `{}`",
            value
        ),
        Owner::Function(name) | Owner::Scattered(name) => {
            failure!(
                IncompleteMatch,
                span,
                "`{}` has no clause for `{}`",
                name,
                value
            )
        }
    };
    let help = match (unmatched.open_type(), owner) {
        (_, Owner::Let) => phrase!("use a `match`, with a case for the other values"),
        (Some(name), _) => phrase!(
            "`{}` is not yet ended here, so it may gain more cases; add a case `_` for them",
            name
        ),
        _ if !is_readable => phrase!(
            "a case with a mapping, or with a guard that types say nothing of, may fail; add one that cannot"
        ),
        _ if !rows.iter().all(Row::is_plain) => {
            phrase!("the guards can all be false together; add a case that has none")
        }
        _ => phrase!("add a case, or mark it `$[incomplete]` if that is meant"),
    };
    Some(warning.help(help))
}
