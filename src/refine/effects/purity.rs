//! A top-level `let` may have no side effect, even through the functions that it calls.

use super::Summaries;
use crate::refine::env::{Body, Env, FunctionId, Work};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::report::Report;
use crate::refine::summary::{Effect, Summary};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub fn impure_lets(
    env: &Env<'_>,
    initialisers: &[(&Body<'_>, &Summary)],
    functions: &Summaries,
) -> Vec<Report> {
    let effects = spread(functions);
    let fault = |&(body, summary): &(&Body<'_>, &Summary)| {
        Some(Report::rejecting(
            body,
            blame(env, body, summary, &effects)?,
        ))
    };
    initialisers.iter().filter_map(fault).collect()
}

/// The nearest effect of each function that has one.
fn spread(summaries: &Summaries) -> FxHashMap<FunctionId, &Effect> {
    let mut in_order: Vec<_> = summaries.iter().collect();
    in_order.sort_by_key(|it| it.0);
    let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    let mut pending = VecDeque::new();
    for (id, summary) in in_order {
        for (callee, _) in &summary.calls {
            callers.entry(*callee).or_default().push(*id);
        }
        pending.extend(summary.effect.as_ref().map(|effect| (*id, effect)));
    }
    let mut effects = FxHashMap::default();
    while let Some((id, effect)) = pending.pop_front() {
        effects.entry(id).or_insert(effect);
        let callers = callers.remove(&id).into_iter().flatten();
        pending.extend(callers.map(|caller| (caller, effect)));
    }
    effects
}

fn blame(
    env: &Env<'_>,
    body: &Body<'_>,
    summary: &Summary,
    effects: &FxHashMap<FunctionId, &Effect>,
) -> Option<Failure> {
    let Work::Let(pattern, ..) = body.work else {
        return None;
    };
    let mut first = None;
    pattern.each_name(&mut |name| first = first.or(Some(name)));
    let name = first?;
    let mut failure = failure!(
        SideEffect,
        name.span,
        "`{}` is a top-level `let`, so its value may have no side effect",
        name
    );
    let effect = match &summary.effect {
        Some(effect) => effect,
        None => {
            let (callee, span) = summary
                .calls
                .iter()
                .find(|(id, _)| effects.contains_key(id))?;
            failure = failure.also(
                *span,
                phrase!(
                    "this calls `{}`, which has one",
                    env.signature(*callee).name
                ),
            );
            effects[callee]
        }
    };
    Some(failure.also(effect.span, effect.what.clone()).help(phrase!(
        "make it a function, or a register with this as its initial value"
    )))
}
