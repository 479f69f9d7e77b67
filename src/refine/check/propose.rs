//! Proposing a mend for a failed function: a precondition, or a wider type for a `var`.
//!
//! Guesses are free to be wrong. One is offered only if the whole definition checks with it,
//! and it is only ever help on an error: no verdict changes.

use super::Inference;
use crate::base::Con;
use crate::logic::{Int, Op, Sort, Term, Var};
use crate::refine::Checker;
use crate::refine::env::{Body, Generics, Work};
use crate::refine::failure::{Checked, Failure, Problem, Report, Unproved, phrase};
use crate::refine::ty::{ANY_INT, Form, Type};
use crate::solve::{Clause, Fact, Horn, Naming, Owner, Premises, Prover, Purpose, Solver};
use crate::source::{Name, Span};

/// How many faults of one definition a proposal may mend.
const MAX_ROUNDS: usize = 4;
const MAX_GUESSES: usize = 8;

/// The changes that a definition is checked again with.
#[derive(Clone, Default)]
pub(super) struct Trial {
    /// Over the ghosts of the function's quantifier, which have the same numbers in every run.
    pub precondition: Vec<Term>,
    /// By where each `var` is declared. `None` leaves its refinement unknown, to be inferred.
    annotations: Vec<(Span, Option<Type>)>,
    unknowns: Vec<(Span, Var)>,
    /// The goals about unknown refinements, which are collected and not proved.
    clauses: Vec<(Vec<Fact>, Term, Span)>,
}

impl Inference<'_, '_> {
    /// The type of an unannotated `var` whose first value has type `first`, if a trial changes it.
    pub(super) fn trial_annotation(&mut self, name: Name, first: &Type) -> Checked<Option<Type>> {
        let Some((_, chosen)) = self
            .trial
            .annotations
            .iter()
            .find(|(span, _)| *span == name.span)
        else {
            return Ok(None);
        };
        let ty = chosen.clone().unwrap_or_else(|| {
            let unknown = self.fresh_result(Sort::Predicate, name.span);
            self.trial.unknowns.push((name.span, unknown));
            Type::some_int(applied(unknown), Form::General)
        });
        self.subsume(first, &ty, name.span).map(|()| Some(ty))
    }

    /// Keeps `goal` as a Horn clause, if it speaks of an unknown refinement.
    pub(super) fn defer_to_inference(&mut self, goal: &Term, span: Span) -> bool {
        let is_deferred = !self.trial.unknowns.is_empty()
            && goal.any_var(&mut |var| var.sort() == Sort::Predicate);
        if is_deferred {
            self.trial
                .clauses
                .push((self.prover.facts().to_vec(), goal.clone(), span));
        }
        is_deferred
    }
}

fn applied(unknown: Var) -> Term {
    Term::new(Op::Apply, [unknown.into(), ANY_INT.into()])
}

struct Search<'a> {
    checker: Checker<'a>,
    solver: &'a Solver,
    body: &'a Body<'a>,
}

impl Checker<'_> {
    /// Adds help to the errors in `report` that a checked proposal mends.
    pub fn propose(&self, body: &Body<'_>, report: &mut Report, solver: &Solver) {
        let (Work::Function(id, _) | Work::Clause(id, _)) = body.work else {
            return;
        };
        if report.errors.is_empty()
            || report
                .errors
                .iter()
                .any(|failure| failure.unproved().is_none())
        {
            return;
        }
        let solver = solver.unobserved();
        let mut search = Search {
            checker: Checker {
                env: self.env,
                prover: Prover::new(&solver),
            },
            solver: &solver,
            body,
        };
        if let Some(annotations) = search.annotations(report) {
            let mut offered = Vec::new();
            for failure in &mut report.errors {
                let name = failure
                    .variable
                    .filter(|name| !offered.contains(&name.span));
                if let Some((name, ty)) = name.and_then(|name| {
                    annotations
                        .iter()
                        .find(|(other, _)| other.span == name.span)
                }) {
                    offered.push(name.span);
                    failure.help = Some(phrase!("declare it as `var {} : {}`", name, ty));
                }
            }
            for (name, ty) in annotations
                .iter()
                .filter(|(name, _)| !offered.contains(&name.span))
            {
                report.errors[0].related.push((
                    name.span,
                    phrase!("and declare this as `var {} : {}`", name, ty),
                ));
            }
        } else if let Some(precondition) =
            search.precondition(report, &self.env.signature(id).scheme.generics)
        {
            let first = &mut report.errors[0];
            first.help = Some(phrase!(
                "add `{}` to the constraint in the type of `{}`",
                precondition,
                body.name
            ));
            let declared = self.env.signature(id).scheme.span;
            if first.related.iter().all(|(span, _)| *span != declared) {
                first.related.push((
                    declared,
                    phrase!("`{}` could require `{}` here", body.name, precondition),
                ));
            }
        }
    }
}

impl Search<'_> {
    fn run(&mut self, trial: Trial) -> (Vec<Failure>, Trial) {
        let body = self.body;
        let mut context = Inference::new(
            self.checker.env,
            &mut self.checker.prover,
            body.view,
            body.name,
            body.span,
        );
        context.trial = trial;
        let outcome = context.check_work(body);
        let trial = std::mem::take(&mut context.trial);
        (context.finish(outcome.err()).errors, trial)
    }

    fn annotations(&mut self, report: &Report) -> Option<Vec<(Name, Type)>> {
        let (mut variables, mut errors): (Vec<(Name, Con)>, _) =
            (Vec::new(), report.errors.clone());
        for _ in 0..MAX_ROUNDS {
            let known = variables.len();
            for failure in &errors {
                if let (Some(name), Problem::Mismatch { expected, .. }) =
                    (failure.variable, &failure.problem)
                    && let Some(con @ (Con::Int | Con::Bool)) = expected.con()
                    && variables.iter().all(|(other, _)| other.span != name.span)
                {
                    variables.push((name, con));
                }
            }
            if variables.len() == known {
                return None;
            }
            let inferred = self.infer(&variables);
            let widest = variables.iter().map(|(name, con)| {
                (
                    *name,
                    if *con == Con::Int {
                        between(None, None)
                    } else {
                        Type::any_bool()
                    },
                )
            });
            for choice in inferred.into_iter().chain([widest.collect()]) {
                let annotations = choice
                    .iter()
                    .map(|(name, ty): &(Name, Type)| (name.span, Some(ty.clone())))
                    .collect();
                errors = self
                    .run(Trial {
                        annotations,
                        ..Trial::default()
                    })
                    .0;
                if errors.is_empty() {
                    return Some(choice);
                }
            }
        }
        None
    }

    /// The narrowest interval that each variable stays in, by a Horn fixpoint over the constants in sight.
    fn infer(&mut self, variables: &[(Name, Con)]) -> Option<Vec<(Name, Type)>> {
        let annotations = variables
            .iter()
            .map(|(name, con)| (name.span, (*con == Con::Bool).then(Type::any_bool)))
            .collect();
        let trial = self
            .run(Trial {
                annotations,
                ..Trial::default()
            })
            .1;
        let (mut horn, mut constants) = (Horn::default(), vec![Int::ZERO]);
        trial
            .unknowns
            .iter()
            .for_each(|(_, unknown)| horn.declare(*unknown, vec![ANY_INT]));
        for (facts, goal, span) in trial.clauses {
            let related = facts
                .iter()
                .map(|fact| &fact.term)
                .filter(|term| term.any_var(&mut |var| goal.any_var(&mut |other| other == var)));
            related
                .chain([&goal])
                .for_each(|term| gather_constants(term, &mut constants));
            let premises = facts
                .into_iter()
                .fold(Premises::default(), |premises, fact| {
                    horn.assume(premises, fact)
                });
            horn.require(Clause {
                premises,
                goal,
                span,
                purpose: Purpose::Refinement,
            });
        }
        let bounds = |_, _: &[Var]| {
            let bound = |op| {
                constants.iter().map(move |constant| {
                    Term::new(op, [ANY_INT.into(), Term::Int(constant.clone())])
                })
            };
            bound(Op::Ge).chain(bound(Op::Le)).collect()
        };
        let solution = horn.solve(
            self.solver,
            Owner {
                definition: self.body.name,
                naming: &Numbered,
            },
            bounds,
        )?;
        let inferred = variables.iter().map(|(name, _)| {
            let Some((_, unknown)) = trial.unknowns.iter().rfind(|(span, _)| *span == name.span)
            else {
                return (*name, Type::any_bool());
            };
            let refinement = solution.apply(&applied(*unknown));
            let limits = |wanted: Op| -> Vec<Int> {
                let parts = refinement.conjuncts().into_iter().filter_map(Term::as_node);
                parts
                    .filter(|(op, _)| *op == wanted)
                    .filter_map(|(_, args)| args[1].as_int().cloned())
                    .collect()
            };
            (
                *name,
                between(
                    limits(Op::Ge).into_iter().max(),
                    limits(Op::Le).into_iter().min(),
                ),
            )
        });
        Some(inferred.collect())
    }

    fn precondition(&mut self, report: &Report, generics: &Generics) -> Option<Term> {
        // They are the first ghosts of the body.
        let quantified = report.first_ghost..report.first_ghost + generics.parameters.len();
        let is_quantified = |var: Var| quantified.contains(&var.index());
        let (mut chosen, mut errors) = (Vec::new(), report.errors.clone());
        for _ in 0..MAX_ROUNDS {
            let failing = errors.first()?.clone();
            let guesses = guesses(failing.unproved()?, &is_quantified, report.first_ghost);
            (chosen, errors) = guesses.into_iter().take(MAX_GUESSES).find_map(|guess| {
                // A later guess about one bound replaces an earlier one.
                let same_bound = |other: &&Term| {
                    other.as_node().zip(guess.as_node()).is_some_and(|(a, b)| {
                        a.0 == b.0
                            && a.1[0] == b.1[0]
                            && a.1[1..].iter().all(|it| it.as_int().is_some())
                    })
                };
                let precondition: Vec<Term> = chosen
                    .iter()
                    .filter(|other| !same_bound(other))
                    .chain([&guess])
                    .cloned()
                    .collect();
                let (remaining, trial) = self.run(Trial {
                    precondition,
                    ..Trial::default()
                });
                // A precondition that cannot be met fails the definition as a whole.
                let is_mended = remaining
                    .iter()
                    .all(|other| other.span != failing.span && other.unproved().is_some());
                is_mended.then_some((trial.precondition, remaining))
            })?;
            if errors.is_empty() {
                return Some(Term::new(Op::And, chosen));
            }
        }
        None
    }
}

/// The parts of a failed goal, with each local ghost replaced by a bound that the facts put on it.
fn guesses(
    unproved: &Unproved,
    is_quantified: &impl Fn(Var) -> bool,
    first_own: usize,
) -> Vec<Term> {
    let is_local = |var: Var| var.index() >= first_own && !is_quantified(var);
    let facts: Vec<&Term> = unproved
        .obligation
        .facts
        .iter()
        .flat_map(|fact| fact.term.conjuncts())
        .collect();
    let mut pending: Vec<(Term, usize)> = unproved
        .obligation
        .goal
        .conjuncts()
        .into_iter()
        .map(|part| (part.clone(), 0))
        .collect();
    let mut found = Vec::new();
    while let Some((goal, depth)) = pending.pop() {
        let mut local = None;
        goal.each_var(|var| local = local.max(is_local(var).then_some(var)));
        let Some(local) = local else {
            let guess = as_bound(&goal).unwrap_or(goal);
            if guess.any_var(&mut |var| is_quantified(var)) && !found.contains(&guess) {
                found.push(guess);
            }
            continue;
        };
        for bound in facts
            .iter()
            .filter_map(|fact| extreme(fact, local))
            .filter(|_| depth < 3)
            .take(4)
        {
            pending.push((
                goal.substitute(&|var| (var == local).then(|| bound.clone())),
                depth + 1,
            ));
        }
    }
    found
}

/// The furthest value that a comparison lets `var` have.
fn extreme(fact: &Term, var: Var) -> Option<Term> {
    let (op, [left, right]) = fact.as_node()? else {
        return None;
    };
    let (other, step) = if *left == Term::Var(var) {
        (right, 1)
    } else {
        (left, -1)
    };
    let step = match op {
        _ if *left != Term::Var(var) && *right != Term::Var(var) => return None,
        Op::Le | Op::Ge | Op::Eq => 0,
        Op::Lt => -step,
        Op::Gt => step,
        _ => return None,
    };
    Some(Term::binary(Op::Add, other, &Term::int(step)))
}

/// `'n >= 8` for `7 < 'n`: a condition on one variable as the bound at which it turns, if it turns once.
fn as_bound(condition: &Term) -> Option<Term> {
    let mut only = None;
    if condition.any_var(&mut |var| *only.get_or_insert(var) != var || var.sort() != Sort::Int) {
        return None;
    }
    let holds = |value: i64| condition.substitute(&|_| Some(Term::int(value))) == Term::TRUE;
    let turns: Vec<i64> = (-1..=1024)
        .filter(|&value| holds(value) != holds(value - 1))
        .collect();
    match turns[..] {
        [turn] if holds(turn) => Some(Term::new(Op::Ge, [only?.into(), Term::int(turn)])),
        [turn] => Some(Term::new(Op::Le, [only?.into(), Term::int(turn - 1)])),
        _ => None,
    }
}

fn gather_constants(term: &Term, constants: &mut Vec<Int>) {
    match term {
        Term::Int(value) if constants.len() < 32 && !constants.contains(value) => {
            constants.push(value.clone())
        }
        Term::Node(node) => node
            .args
            .iter()
            .for_each(|arg| gather_constants(arg, constants)),
        _ => {}
    }
}

fn between(low: Option<Int>, high: Option<Int>) -> Type {
    match (low, high) {
        (Some(low), Some(high)) => Type::range(Term::Int(low), Term::Int(high)),
        (Some(low), None) if !low.is_negative() => Type::nat(),
        _ => Type::some_int(Term::TRUE, Form::Any),
    }
}

/// Guesses are never dumped, so their variables need no better names.
struct Numbered;

impl Naming for Numbered {
    fn name(&self, var: Var) -> String {
        format!("v{}", var.index())
    }
}
