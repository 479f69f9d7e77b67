//! Whether a failure is final: it may end only an attempt, or follow from one that is on record.

use crate::logic::{Term, Var};
use crate::refine::env::{Env, TypeKind, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::source::Span;

/// The failed proofs that some code in error might have allowed.
#[derive(Clone, Copy, Debug)]
pub enum Excuse {
    About(Var),
    /// Those that are not plainly false. Unknown type variables too.
    Open,
    /// The code might have shown that this place is never reached.
    All,
}

pub struct Leeway {
    pub excuses: Vec<Excuse>,
    /// How many enclosing attempts could still be abandoned.
    pub attempts: u32,
    /// How many more nodes may be visited.
    fuel: u64,
}

impl Leeway {
    /// For the code at `span`. A top-level `constraint` that failed may have spoken of any abstract type.
    pub fn new(env: &Env<'_>, view: Viewpoint, span: Span) -> Self {
        let mut excuses = Vec::new();
        if env.lost_constraint.is_some_and(|it| it < view.clock) {
            excuses.extend(env.types.values().filter_map(|it| match it.item.kind {
                TypeKind::Abstract(var) => Some(Excuse::About(var)),
                _ => None,
            }));
        }
        Self {
            excuses,
            attempts: 0,
            fuel: 1_000_000 + 100 * u64::from(span.end - span.start),
        }
    }

    /// Whether a failure here may be recorded and passed.
    pub fn may_go_on(&self) -> bool {
        self.attempts == 0 && self.fuel > 0
    }

    pub fn spend_fuel(&mut self, span: Span) -> Checked<()> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 {
            return Err(failure!(
                LimitExceeded,
                span,
                "there are too many ways to read this definition's overloads"
            )
            .help(phrase!("give some of its parts a `let` with a type"))
            .settled());
        }
        Ok(())
    }

    /// Silences a failure that has an excuse.
    pub fn excused(&self, mut failure: Failure) -> Failure {
        let explains = |excuse: &Excuse| match (*excuse, failure.unproved()) {
            (Excuse::About(var), Some(why)) => {
                let facts = why.obligation.facts.iter().map(|fact| &fact.term);
                let mut terms = facts.chain([&why.obligation.goal]);
                terms.any(|term| term.any_var(&mut |it| it == var))
            }
            (Excuse::Open, Some(why)) => why.obligation.goal != Term::FALSE,
            (Excuse::All, Some(_)) => true,
            (Excuse::About(_), None) => false,
            (Excuse::Open | Excuse::All, None) => matches!(
                failure.problem,
                Problem::Unknown {
                    space: Space::TypeVariable,
                    ..
                }
            ),
        };
        if self.attempts == 0 && self.excuses.iter().any(explains) {
            failure.problem = Problem::Broken;
        }
        failure
    }
}
