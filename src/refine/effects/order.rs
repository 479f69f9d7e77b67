//! An initial value may use only what has its own value by then.
//!
//! A function is checked knowing the types of all the `let`s before it. If one of those calls it,
//! that would be circular, so the kernel checks it again with what is known when the call is made.

use super::blank::allows_blank;
use super::{Summaries, bodies_of};
use crate::refine::env::{Body, Env, FunctionId, Phase, Value, Work};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::report::Report;
use crate::refine::summary::{Read, Summary};
use crate::refine::{Checker, Keep, kernel};
use crate::solve::{Prover, Solver};
use crate::source::{Name, Span, Symbol};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// A summary, and whether its code is sure to run.
type Reached<'a> = (&'a Summary, bool);

/// `initialisers` are in the order that they run, so each function is met first at its earliest call.
pub fn early_uses(
    env: &Env<'_>,
    initialisers: &[(&Body<'_>, &Summary)],
    functions: &Summaries,
    solver: &Solver,
) -> Vec<Report> {
    let (mut reports, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut checker, mut registers) = (Checker::new(env, solver), Registers::new(env, solver));
    for &(initialiser, own) in initialisers {
        let reached = reach(own, functions, &mut seen, |callee| {
            let again = |body| checker.check_as_of(body, initialiser);
            reports.extend(bodies_of(env, callee).filter_map(again));
        });
        (registers.referenced).extend(reached.iter().flat_map(|it| &it.0.references));
        let early = (registers.read_by_name(&reached, initialiser))
            .or_else(|| registers.read_by_reference(own, functions, initialiser));
        reports.extend(early.map(|(name, at)| {
            Report::warning(initialiser, early_read(env, initialiser, name, at))
        }));
    }
    reports
}

/// What `own` calls, and so on, but for what has been `seen`. `meet` is told of each new function.
fn reach<'a>(
    own: &'a Summary,
    functions: &'a Summaries,
    seen: &mut FxHashSet<(FunctionId, bool)>,
    mut meet: impl FnMut(FunctionId),
) -> Vec<Reached<'a>> {
    let (mut reached, mut next) = (vec![(own, true)], 0);
    while let Some(&(summary, is_sure)) = reached.get(next) {
        next += 1;
        for &(callee, at) in &summary.calls {
            let is_sure = is_sure && summary.unavoidable.contains(&at);
            let is_new = seen.insert((callee, false));
            if is_sure && seen.insert((callee, true)) || is_new {
                reached.extend(functions.get(&callee).map(|it| (it, is_sure)));
            }
            if is_new {
                meet(callee);
            }
        }
    }
    reached
}

/// Which reads are too early.
struct Registers<'e> {
    env: &'e Env<'e>,
    /// It holds the premises.
    prover: Prover<'e>,
    allows_blank: FxHashMap<Symbol, bool>,
    /// The registers to which a reference has been taken so far.
    referenced: IndexSet<Symbol>,
}

impl<'e> Registers<'e> {
    fn new(env: &'e Env<'e>, solver: &'e Solver) -> Self {
        let mut prover = Prover::new(solver);
        let premises = env.facts.iter().filter(|it| env.is_premise(it));
        premises.for_each(|it| prover.assume(it.clone()));
        Self {
            env,
            prover,
            allows_blank: FxHashMap::default(),
            referenced: IndexSet::new(),
        }
    }

    fn read_by_name(&mut self, reached: &[Reached<'_>], now: &Body<'_>) -> Option<(Symbol, Span)> {
        reached.iter().find_map(|&(summary, is_sure)| {
            summary.reads.iter().find_map(|&(read, at)| match read {
                Read::Let(own) => {
                    let own = self.env.body(own);
                    let is_early = now.phase() == Some(Phase::Lets) && own.place >= now.place;
                    is_early.then_some((own.name, at))
                }
                Read::Register(name) => {
                    let is_sure = is_sure && summary.unavoidable.contains(&at);
                    self.is_early(name, is_sure, now).then_some((name, at))
                }
                Read::Referenced => None,
            })
        })
    }

    /// A function that was harmless before may now be given a new reference, so none is left out.
    fn read_by_reference(
        &mut self,
        own: &Summary,
        functions: &Summaries,
        now: &Body<'_>,
    ) -> Option<(Symbol, Span)> {
        // A register that is safe to read now stays so.
        let mut referenced = std::mem::take(&mut self.referenced);
        referenced.retain(|it| self.is_unsafe(*it, false, now));
        self.referenced = referenced;
        let name = *self.referenced.first().filter(|_| !must_be_pure(now))?;
        let reached = reach(own, functions, &mut FxHashSet::default(), |_| ());
        let mut reads = reached.iter().flat_map(|it| &it.0.reads);
        Some((name, reads.find(|it| matches!(it.0, Read::Referenced))?.1))
    }

    fn is_early(&mut self, name: Symbol, is_sure: bool, now: &Body<'_>) -> bool {
        !must_be_pure(now) && self.is_unsafe(name, is_sure, now)
    }

    /// Whether the register has no value while `now` runs, and that matters. If its type allows what
    /// it holds then, it matters only for a read that `is_sure` to miss its initial value.
    fn is_unsafe(&mut self, name: Symbol, is_sure: bool, now: &Body<'_>) -> bool {
        let (env, entry) = (self.env, &self.env.values[&name]);
        let Value::Register { ty, initial } = &entry.item else {
            return false;
        };
        let phase = initial.map_or(Phase::Defaults, |_| Phase::InitialValues);
        // A register's own body sees it, if that is a default.
        let is_earlier = entry.clock < now.view.clock && name != now.name;
        if Some(phase) < now.phase() || Some(phase) == now.phase() && is_earlier {
            return false;
        }
        let register = Name {
            symbol: name,
            span: entry.span,
        };
        let prove = || allows_blank(env, &mut self.prover, register, ty);
        is_sure && initial.is_some() && now.phase() == Some(Phase::InitialValues)
            || !*self.allows_blank.entry(name).or_insert_with(prove)
    }
}

/// Any read of a register is then an error of its own.
fn must_be_pure(body: &Body<'_>) -> bool {
    let mut has_name = false;
    if let Work::Let(pattern, ..) = body.work {
        pattern.each_name(&mut |_| has_name = true);
    }
    has_name
}

fn early_read(env: &Env<'_>, initialiser: &Body<'_>, name: Symbol, at: Span) -> Failure {
    let help = match (
        env.values.get(&name).map(|it| &it.item),
        initialiser.phase(),
    ) {
        (Some(Value::Register { .. }), Some(Phase::Lets)) => {
            phrase!("every `let` runs before any register is set")
        }
        (Some(Value::Register { initial: None, .. }), Some(Phase::InitialValues)) => phrase!(
            "registers with no initial value are set last, so give `{}` one, and declare it earlier",
            name
        ),
        _ => phrase!(
            "values are set in the order of declaration, so give `{}` its own earlier",
            name
        ),
    };
    failure!(
        UninitialisedRead,
        initialiser.span,
        "the initial value of `{}` may read `{}` before that has its own",
        initialiser.name,
        name
    )
    .also(at, phrase!("`{}` is read here", name))
    .help(help)
}

impl Checker<'_> {
    /// The faults of `body` when it runs for the sake of `initialiser`, if it has any only then.
    fn check_as_of(&mut self, body: &Body<'_>, initialiser: &Body<'_>) -> Option<Report> {
        let (env, known) = (self.env, initialiser.view.facts);
        let later = env.facts.get(known..body.view.facts)?;
        if !matches!(initialiser.work, Work::Let(..)) || later.iter().all(|it| env.is_premise(it)) {
            return None;
        }
        let warnings = Keep {
            warnings: true,
            ..Keep::default()
        };
        let (usual, lowered) = self.check_body(body, warnings);
        let (mut report, lowered) = lowered.map(|_| self.infer(body, Keep::default()))?;
        self.prover.retract(known);
        for fact in later.iter().filter(|it| env.is_premise(it)) {
            self.prover.assume(fact.clone());
        }
        kernel::check(&lowered?, body, env, &mut self.prover, &mut report);
        self.prover.retract(known);
        report.view.facts = known;
        (report.warnings).retain(|new| usual.warnings.iter().all(|it| it.span != new.span));
        for failure in report.errors.iter_mut().chain(&mut report.warnings) {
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
