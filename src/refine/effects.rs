//! What runs before a model starts: its top-level `let`s, the initial values of its registers, and
//! then the defaults of the other registers, each in the order of declaration.
//!
//! Few functions are reached from those, so they are lowered a second time. The other bodies pay
//! nothing.

mod blank;
mod executable;
mod order;
mod purity;

pub use executable::unexecutable_functions;

use super::Checker;
use super::env::{Body, Env, FunctionId};
use super::finding::Finding;
use super::report::Report;
use super::summary::Summary;
use crate::solve::Solver;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

type Summaries = FxHashMap<FunctionId, Summary>;

/// `reports` are those of the bodies, in order. One that has an error already gets no other.
pub fn check_initialisers(
    env: &Env<'_>,
    reports: &[(&Body<'_>, Report)],
    solver: &Solver,
) -> Vec<Report> {
    let mut initialisers = Vec::new();
    for (body, report) in reports {
        initialisers.extend(report.findings.iter().filter_map(|finding| match finding {
            Finding::Initialiser(summary) => Some((*body, &**summary)),
            _ => None,
        }));
    }
    initialisers.sort_by_key(|it| it.0.phase());
    let functions = summarise_callees(env, &initialisers, solver);
    let mut faults = purity::impure_lets(env, &initialisers, &functions);
    faults.extend(order::early_uses(env, &initialisers, &functions, solver));
    faults
}

fn summarise_callees(
    env: &Env<'_>,
    initialisers: &[(&Body<'_>, &Summary)],
    solver: &Solver,
) -> Summaries {
    let mut summaries = Summaries::default();
    let calls = initialisers.iter().flat_map(|it| &it.1.calls);
    let mut called: Vec<FunctionId> = calls.map(|it| it.0).collect();
    while !called.is_empty() {
        called.sort_unstable();
        called.dedup();
        let work: Vec<_> = (called.drain(..))
            .flat_map(|id| bodies_of(env, id).map(move |body| (id, body)))
            .collect();
        let parts: Vec<Summary> = (work.par_iter())
            .map_init(
                || Checker::new(env, solver),
                |checker, (id, body)| checker.summarise(body, env.runs_forwards(*id)),
            )
            .collect();
        for ((id, _), mut part) in work.into_iter().zip(parts) {
            if env.definition(id).len() > 1 {
                part.unavoidable.clear();
            }
            called.extend(part.calls.iter().map(|it| it.0));
            summaries.entry(id).or_default().add(part);
        }
        called.retain(|id| !summaries.contains_key(id));
    }
    summaries
}

fn bodies_of<'e>(env: &'e Env<'_>, id: FunctionId) -> impl Iterator<Item = &'e Body<'e>> {
    env.bodies_behind(id).map(|it| env.body(it))
}
