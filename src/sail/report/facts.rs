//! Which of the facts behind a failed proof are worth showing.

use crate::refine::Unproved;
use crate::solve::{Fact, Origin};
use crate::source::Diagnostic;

/// A fact of the whole model that is about other things, and only touches the goal.
fn is_remote(fact: &Fact, unproved: &Unproved) -> bool {
    let goal = &unproved.obligation.goal;
    fact.origin == Origin::Global
        && fact
            .term
            .any_var(&mut |var| !goal.any_var(&mut |it| it == var))
}

/// Explains `unproved` with `explain`, which shows the last facts first, and has room for few.
/// Remote facts go to the back, and are shown only if there are no others.
pub fn by_relevance(
    unproved: &Unproved,
    explain: impl FnOnce(&Unproved) -> Diagnostic,
) -> Diagnostic {
    let mut ranked = unproved.clone();
    (ranked.obligation.facts).sort_by_key(|it| !is_remote(it, unproved));
    let mut diagnostic = explain(&ranked);
    let facts = &ranked.obligation.facts;
    let is_near = |span| {
        facts
            .iter()
            .any(|it| it.span == span && !is_remote(it, unproved))
    };
    let is_far = |span| facts.iter().any(|it| it.span == span) && !is_near(span);
    if diagnostic.secondary.iter().any(|it| is_near(it.span)) {
        diagnostic.secondary.retain(|it| !is_far(it.span));
    }
    diagnostic
}
