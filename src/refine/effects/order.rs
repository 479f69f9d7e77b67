//! An initial value may use only what has its own value by then.
//!
//! A function is checked knowing the types of all the `let`s before it. If one of those calls it,
//! that would be circular, so the kernel checks it again with what is known when the call is made.

use super::{Summaries, bodies_of};
use crate::base::{Con, Shape};
use crate::logic::{Sort, Term};
use crate::refine::env::{Body, Env, Holder, Value, Work};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::report::Report;
use crate::refine::summary::{Read, Summary};
use crate::refine::ty::Type;
use crate::refine::{Checker, Keep, kernel};
use crate::solve::{Fact, Origin, Solver};
use crate::source::{Span, Symbol};
use rustc_hash::FxHashSet;

/// `initialisers` are in the order that they run, so each function is met first at its earliest call.
pub fn early_uses(
    env: &Env<'_>,
    initialisers: &[(&Body<'_>, &Summary)],
    functions: &Summaries,
    solver: &Solver,
) -> Vec<Report> {
    let (mut reports, mut seen, mut referenced) = (Vec::new(), FxHashSet::default(), Vec::new());
    let mut checker = Checker::new(env, solver);
    for &(initialiser, own) in initialisers {
        let (mut reached, mut next) = (vec![(own, true)], 0);
        while let Some(&(summary, is_sure)) = reached.get(next) {
            next += 1;
            referenced.extend(&summary.references);
            for &(callee, at) in &summary.calls {
                let is_sure = is_sure && summary.unavoidable.contains(&at);
                let is_new = seen.insert((callee, false));
                if is_sure && seen.insert((callee, true)) || is_new {
                    reached.extend(functions.get(&callee).map(|it| (it, is_sure)));
                }
                let again = |body| checker.check_as_of(body, initialiser);
                reports.extend(bodies_of(env, callee).filter(|_| is_new).filter_map(again));
            }
        }
        let early = reached.iter().find_map(|&(summary, is_sure)| {
            summary.reads.iter().find_map(|&(read, at)| {
                let is_sure = is_sure && summary.unavoidable.contains(&at);
                Some((
                    unset(
                        env,
                        read,
                        is_sure && !matches!(read, Read::Referenced),
                        initialiser,
                        &referenced,
                    )?,
                    at,
                ))
            })
        });
        reports.extend(
            early.map(|(name, at)| Report::warning(initialiser, early_read(initialiser, name, at))),
        );
    }
    reports
}

/// What `read` may find without a value, while `now` runs. A register is then all zeros. If its
/// type allows that, it is named only for a read that `is_sure` to miss its initial value.
fn unset(
    env: &Env<'_>,
    read: Read,
    is_sure: bool,
    now: &Body<'_>,
    referenced: &[Symbol],
) -> Option<Symbol> {
    let is_unset = |name: &Symbol| match &env.values[name].item {
        Value::Register {
            initial: Some(own),
            ty,
        } => env.body(*own).place >= now.place && (is_sure || !allows_zeros(env, ty)),
        // These get their values last.
        Value::Register { ty, .. } => !allows_zeros(env, ty),
        _ => false,
    };
    match (read, &now.work) {
        (Read::Let(own), Work::Let(..)) => Some(env.body(own))
            .filter(|it| it.place >= now.place)
            .map(|it| it.name),
        (Read::Register(name), Work::Initial(..)) => Some(name).filter(is_unset),
        (Read::Referenced, Work::Initial(..)) => referenced.iter().copied().find(is_unset),
        _ => None,
    }
}

fn allows_zeros(env: &Env<'_>, ty: &Type) -> bool {
    match ty.shape() {
        Shape::Exists(ghosts, _) => {
            let zero =
                |var| (ghosts.vars[..] == [var] && var.sort() == Sort::Int).then(|| Term::int(0));
            ghosts.constraint.substitute(&zero) == Term::TRUE
        }
        Shape::Con(Con::Int | Con::Bool | Con::Register, ..) => false,
        Shape::Con(_, parts, _) | Shape::Tuple(parts) => {
            let fields = (0..).map_while(|at| env.field_type(ty, at));
            parts
                .iter()
                .cloned()
                .chain(fields)
                .all(|it| allows_zeros(env, &it))
        }
        _ => false,
    }
}

fn early_read(initialiser: &Body<'_>, name: Symbol, at: Span) -> Failure {
    failure!(
        UninitialisedRead,
        initialiser.span,
        "the initial value of `{}` may read `{}` before that has its own",
        initialiser.name,
        name
    )
    .also(at, phrase!("`{}` is read here", name))
    .help(phrase!(
        "values are set in the order of declaration, so give `{}` its own earlier",
        name
    ))
}

impl Checker<'_> {
    /// The faults of `body` when it runs for the sake of `initialiser`, if it has any only then.
    fn check_as_of(&mut self, body: &Body<'_>, initialiser: &Body<'_>) -> Option<Report> {
        let (env, known) = (self.env, initialiser.view.facts);
        let holds_from_the_start = |fact: &Fact| {
            let mut is_let = |var| matches!(env.fixed.get(&var), Some(Holder::Let(..)));
            fact.origin == Origin::Global && !fact.term.any_var(&mut is_let)
        };
        let later = env.facts.get(known..body.view.facts)?;
        if !matches!(initialiser.work, Work::Let(..)) || later.iter().all(holds_from_the_start) {
            return None;
        }
        let (_, lowered) = self.check_body(body, Keep::default());
        let (mut report, lowered) = lowered.map(|_| self.infer(body, Keep::default()))?;
        self.prover.retract(known);
        for fact in later.iter().filter(|it| holds_from_the_start(it)) {
            self.prover.assume(fact.clone());
        }
        kernel::check(&lowered?, body, env, &mut self.prover, &mut report);
        self.prover.retract(known);
        report.view.facts = known;
        report.warnings.clear();
        for failure in &mut report.errors {
            failure.related.push((
                initialiser.span,
                phrase!(
                    "it runs to give `{}` its value, so nothing is yet known of that or of any later `let`",
                    initialiser.name
                ),
            ));
        }
        Some(report)
    }
}
