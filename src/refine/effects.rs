//! Side effects. A top-level `let` may have none, even through the functions that it calls.
//!
//! Few functions are reached from a `let`, so those are typed a second time, which says what each
//! overloaded call means. The other bodies pay nothing.

mod executable;

pub use executable::unexecutable_functions;

use super::check::{Checker, Keep};
use super::env::{Accessor, Body, Env, FunctionId, Role, Value, Work};
use super::failure::{Failure, Phrase, Report, failure, phrase};
use super::finding::Finding;
use super::term::{ExprKind, PatternKind, PlaceKind};
use super::typing::Typing;
use super::walk::Node;
use crate::solve::Solver;
use crate::source::{Name, Span, Symbol};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// What one body does, apart from what its callees do.
#[derive(Default)]
struct Summary {
    effect: Option<Effect>,
    /// The functions that it calls and that have bodies.
    calls: Vec<(FunctionId, Span)>,
}

#[derive(Clone)]
struct Effect {
    span: Span,
    /// Completes "this ...".
    what: Phrase,
}

/// `reports` are those of the bodies. A `let` that has an error already gets no other.
pub fn impure_lets(env: &Env<'_>, reports: &[(&Body<'_>, Report)], solver: &Solver) -> Vec<Report> {
    let failed = reports
        .iter()
        .filter(|(_, report)| !report.errors.is_empty());
    let failed: FxHashSet<usize> = failed.map(|(body, _)| body.place).collect();
    let summarise = |bodies: &[&Body<'_>]| -> Vec<Summary> {
        let new_checker = || Checker::new(env, solver);
        (bodies.par_iter())
            .map_init(new_checker, |checker, body| summarise(env, checker, body))
            .collect()
    };
    let is_let =
        |body: &&Body<'_>| matches!(body.work, Work::Let(..)) && !failed.contains(&body.place);
    let lets: Vec<_> = env.bodies().iter().filter(is_let).collect();
    let of_lets = summarise(&lets);

    let mut of_functions: Vec<(FunctionId, Summary)> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut called: Vec<_> = of_lets.iter().flat_map(|it| it.calls.clone()).collect();
    while !called.is_empty() {
        let new = called
            .drain(..)
            .map(|(id, _)| id)
            .filter(|id| seen.insert(*id));
        let (owners, bodies): (Vec<_>, Vec<_>) = new
            .flat_map(|id| (env.signature(id).bodies.iter()).map(move |body| (id, env.body(*body))))
            .unzip();
        for (owner, summary) in owners.into_iter().zip(summarise(&bodies)) {
            called.extend(&summary.calls);
            of_functions.push((owner, summary));
        }
    }

    let effects = spread(&of_functions);
    let fault = |(body, summary): (&&Body<'_>, &Summary)| {
        Some(Report::rejecting(
            body,
            blame(env, body, summary, &effects)?,
        ))
    };
    lets.iter().zip(&of_lets).filter_map(fault).collect()
}

/// The nearest effect of each function that has one.
fn spread(summaries: &[(FunctionId, Summary)]) -> FxHashMap<FunctionId, &Effect> {
    let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    let mut pending = VecDeque::new();
    for (id, summary) in summaries {
        for (callee, _) in &summary.calls {
            callers.entry(*callee).or_default().push(*id);
        }
        pending.extend(summary.effect.as_ref().map(|effect| (*id, effect)));
    }
    let mut effects = FxHashMap::default();
    while let Some((id, effect)) = pending.pop_front() {
        effects.entry(id).or_insert(effect);
        pending.extend(
            callers
                .remove(&id)
                .into_iter()
                .flatten()
                .map(|caller| (caller, effect)),
        );
    }
    effects
}

fn blame(
    env: &Env<'_>,
    body: &Body<'_>,
    summary: &Summary,
    effects: &FxHashMap<FunctionId, &Effect>,
) -> Option<Failure> {
    let Work::Let(pattern, _) = body.work else {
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

fn summarise(env: &Env<'_>, checker: &mut Checker<'_>, body: &Body<'_>) -> Summary {
    let roots: Vec<Node<'_>> = match body.work {
        Work::Let(_, value) => vec![Node::Expr(value)],
        Work::Function(_, function) => function.clauses.iter().flat_map(Node::of_arm).collect(),
        Work::Clause(_, clause) => Node::of_arm(clause).collect(),
        _ => Vec::new(),
    };
    let nodes = || roots.iter().flat_map(|root| root.descendants());
    let mut scan = Scan {
        env,
        body,
        summary: Summary::default(),
    };
    let mut typing = Typing::default();
    if !matches!(body.work, Work::Let(..)) || nodes().any(|node| scan.needs_types(node)) {
        let keep = Keep {
            typing: true,
            partial_matches: !env.dialect.modern,
            ..Keep::default()
        };
        let report = checker.check_body(body, keep);
        for finding in report.findings {
            if let Finding::PartialMatch(span) = finding {
                scan.note(span, phrase!("this may fail to match"));
            }
        }
        typing = report.typing;
    }
    nodes().for_each(|node| scan.visit(node, &typing));
    scan.summary
}

struct Scan<'a> {
    env: &'a Env<'a>,
    body: &'a Body<'a>,
    summary: Summary,
}

impl Scan<'_> {
    /// Most `let`s hold only literals and arithmetic.
    fn needs_types(&self, node: Node<'_>) -> bool {
        let Node::Expr(expr) = node else { return true };
        let is_inert = |id: &FunctionId| {
            self.env.signature(*id).bodies.is_empty() && self.effect_of_calling(*id).is_none()
        };
        match &expr.kind {
            ExprKind::Call(name, _) => (self.env.candidates(*name, self.body.view))
                .is_ok_and(|candidates| !candidates.iter().all(is_inert)),
            ExprKind::Index(_) | ExprKind::Update(_) | ExprKind::Match(_) => true,
            _ => false,
        }
    }

    fn note(&mut self, span: Span, what: Phrase) {
        self.summary.effect.get_or_insert(Effect { span, what });
    }

    fn is_register(&self, symbol: Symbol, span: Span) -> bool {
        let value = self.env.value(Name { symbol, span }, self.body.view);
        matches!(value, Ok(Some(Value::Register { .. })))
    }

    fn visit(&mut self, node: Node<'_>, typing: &Typing) {
        let (span, call) = match node {
            Node::Expr(expr) => (expr.span, typing.calls.get(&expr.into())),
            Node::Pattern(pattern) => (pattern.span, typing.calls.get(&pattern.into())),
            Node::Place(place) => (place.span, None),
        };
        let callee = call.map(|call| call.function);
        if let Some(what) = (self.own_effect(node)).or_else(|| self.effect_of_calling(callee?)) {
            self.note(span, what);
        } else if let Some(id) = callee.filter(|id| !self.env.signature(*id).bodies.is_empty()) {
            self.summary.calls.push((id, span));
        }
    }

    fn own_effect(&self, node: Node<'_>) -> Option<Phrase> {
        Some(match node {
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Name(name) if self.is_register(*name, expr.span) => {
                    phrase!("this reads the register `{}`", name)
                }
                ExprKind::Call(name, _) if name.symbol.as_str() == "__deref" => {
                    phrase!("this reads a register")
                }
                ExprKind::Undefined => phrase!("this has no fixed value"),
                ExprKind::Throw(_) => phrase!("this throws an exception"),
                // In Sail 0.20 a constant may stop the model, as when it checks its configuration.
                ExprKind::Exit(_) | ExprKind::Assert(..) if !self.env.dialect.modern => {
                    phrase!("this may stop the model")
                }
                _ => return None,
            },
            Node::Place(place) => match place.kind {
                PlaceKind::Name(symbol) | PlaceKind::Ascribed(Name { symbol, .. }, _)
                    if self.is_register(symbol, place.span) =>
                {
                    phrase!("this writes the register `{}`", symbol)
                }
                PlaceKind::Deref(_) => phrase!("this writes a register"),
                _ => return None,
            },
            Node::Pattern(pattern) => match pattern.kind {
                PatternKind::Append(_) => phrase!("this pattern cannot be executed"),
                _ => return None,
            },
        })
    }

    /// The effect that a function has whatever its body does.
    fn effect_of_calling(&self, id: FunctionId) -> Option<Phrase> {
        let signature = self.env.signature(id);
        let name = signature.name;
        Some(match signature.role {
            _ if signature.external.is_some_and(|external| !external.pure) => {
                phrase!("this calls `{}`, which is declared `impure`", name)
            }
            Role::Direction { mapping, .. }
                if !self.env.dialect.modern && !self.env.signature(mapping).bodies.is_empty() =>
            {
                phrase!(
                    "this uses the mapping `{}`, and any mapping may fail to match",
                    self.env.signature(mapping).name
                )
            }
            Role::Accessor {
                kind: Accessor::Set,
                ..
            } => phrase!("this writes a register"),
            Role::Undefined => phrase!("this has no fixed value"),
            Role::Outcome => phrase!("this calls the outcome `{}`", name),
            _ => return None,
        })
    }
}
