//! The order in which the ways to decide one subject are tried: the cheap ones first.

use super::compare::Comparison;
use super::host::Method;
use super::narrow::{self, Lead};
use super::sample;
use super::search::{Outcome, Search};
use crate::verify::budget::{Budget, FOREVER};
use std::time::Duration;

/// How long a real run is tried before anything else is, and how long constants are at first.
const FIRST_TRY: Duration = Duration::from_millis(700);
const FIRST_DRAW: Duration = Duration::from_millis(250);
/// How long the solvers have for one case, until all cases have been looked at.
const PATIENCE: Duration = Duration::from_millis(700);

pub struct Strategy<'a, 'e> {
    /// The methods that leave the same code unknown in both revisions, coarsest first.
    pub abstractions: Vec<Method<'e>>,
    pub leads: Vec<Lead<'a>>,
    /// Only the signature has changed.
    pub has_same_code: bool,
}

impl<'e> Strategy<'_, 'e> {
    pub fn decide(&self, comparison: &Comparison<'_, 'e>, whole: &Budget) -> Outcome {
        let search = |comparison, budget, method, patience| {
            Search {
                comparison,
                budget,
                method,
                patience,
            }
            .run()
        };
        let share = |parts: u32| whole.part(whole.left() / parts);
        // The same code gives the same on equal arguments, whatever types they are declared with.
        let parameters = Comparison {
            skips_bodies: true,
            ..*comparison
        };
        if self.has_same_code
            && let same @ Outcome::Same { .. } =
                search(&parameters, share(3), Method::default(), FOREVER)
        {
            return same;
        }
        let first = search(
            comparison,
            share(3).part(FIRST_TRY),
            Method::default(),
            PATIENCE,
        );
        let Outcome::Undecided(doubt) = &first else {
            return first;
        };
        let may_go_on = doubt.limit.is_some();
        if let Some(witness) = sample::search(comparison, &share(4).part(FIRST_DRAW)) {
            return Outcome::Differs(witness.into());
        }
        for lead in &self.leads {
            if let Some(witness) = narrow::search(comparison, lead, &share(2)) {
                return Outcome::Differs(witness.into());
            }
        }
        for method in &self.abstractions {
            if let found @ (Outcome::Same { .. } | Outcome::Differs(_)) =
                search(comparison, share(4), method.clone(), FOREVER)
            {
                return found;
            }
        }
        if !may_go_on {
            return first;
        }
        if let Some(witness) = sample::search(comparison, &share(3)) {
            return Outcome::Differs(witness.into());
        }
        match search(comparison, share(3), Method::default(), PATIENCE) {
            Outcome::Undecided(doubt) if doubt.limit.is_some() => {
                search(comparison, whole.clone(), Method::default(), FOREVER)
            }
            found => found,
        }
    }
}
