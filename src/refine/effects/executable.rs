//! A pattern `a ^ b` says how a string is built, but no back end can take one apart by it.
//! A function that would have to must be marked as not executable.

use crate::refine::env::{Body, Env, FunctionId, Role, Work};
use crate::refine::failure::{failure, phrase};
use crate::refine::finding::Finding;
use crate::refine::report::Report;
use crate::refine::term::{MappingClause, MappingClauseKind, Pattern, PatternKind};
use crate::refine::walk::Node;
use crate::source::Span;
use rustc_hash::FxHashMap;

/// `reports` are those of the bodies that have findings.
pub fn unexecutable_functions(env: &Env<'_>, reports: &[(&Body<'_>, Report)]) -> Vec<Report> {
    let mut splits = Splits {
        env,
        reached: FxHashMap::default(),
        directions: FxHashMap::default(),
    };
    let mut faults = Vec::new();
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for (body, report) in reports {
            let (Work::Function(id, _) | Work::Clause(id, _) | Work::Mapping(id, _)) = body.work
            else {
                continue;
            };
            if splits.reached.contains_key(&id) {
                continue;
            }
            let Some((at, split)) = report.findings.iter().find_map(|it| splits.behind(it)) else {
                continue;
            };
            splits.reached.insert(id, split);
            is_growing = true;
            if matches!(body.work, Work::Mapping(..)) || env.non_executable.contains(&body.name) {
                continue;
            }
            let name = match body.work {
                Work::Function(_, function) => function.name.span,
                _ => at,
            };
            let mut fault = failure!(
                NotExecutable,
                name,
                "`{}` takes a string apart with `^`, which cannot be executed",
                body.name
            );
            if at != split {
                fault = fault.also(at, phrase!("through this call"));
            }
            let fault = fault
                .also(split, phrase!("the pattern is here"))
                .help(phrase!(
                    "if it is only a specification, put `$non_exec {}` before it",
                    body.name
                ));
            faults.push(Report::rejecting(body, fault));
        }
    }
    faults
}

/// Where functions and mappings come to split a string.
struct Splits<'a> {
    env: &'a Env<'a>,
    reached: FxHashMap<FunctionId, Span>,
    /// What is known of the patterns of one direction of a mapping.
    directions: FxHashMap<FunctionId, Option<Span>>,
}

impl Splits<'_> {
    /// The place of the finding, and that of the pattern that it leads to.
    fn behind(&mut self, finding: &Finding) -> Option<(Span, Span)> {
        let (callee, call) = match *finding {
            Finding::SplitsString(span) => return Some((span, span)),
            Finding::SuspectCall(callee, call) => (callee, call),
            _ => return None,
        };
        let env = self.env;
        let Role::Direction {
            mapping,
            forwards,
            test,
            ..
        } = env.signature(callee).role
        else {
            return Some((call, *self.reached.get(&callee)?));
        };
        let own = *self.directions.entry(callee).or_insert_with(|| {
            let bodies = env.signature(mapping).bodies.iter().filter(|_| !test);
            let mut clauses = bodies.flat_map(|body| match env.body(*body).work {
                Work::Mapping(_, clauses) => clauses,
                _ => &[],
            });
            clauses.find_map(|clause| split_in(matched_side(clause, forwards)?))
        });
        Some((call, own.or_else(|| self.reached.get(&mapping).copied())?))
    }
}

fn matched_side(clause: &MappingClause, forwards: bool) -> Option<&Pattern> {
    match (&clause.kind, forwards) {
        (MappingClauseKind::Both(side, _), true) | (MappingClauseKind::Both(_, side), false) => {
            Some(&side.pattern)
        }
        (MappingClauseKind::Forwards(arm), true) | (MappingClauseKind::Backwards(arm), false) => {
            Some(&arm.pattern)
        }
        _ => None,
    }
}

fn split_in(pattern: &Pattern) -> Option<Span> {
    Node::Pattern(pattern)
        .descendants()
        .find_map(|node| match node {
            Node::Pattern(Pattern {
                kind: PatternKind::Append(_),
                span,
            }) => Some(*span),
            _ => None,
        })
}
