//! Proposing a mend for a failed function: a precondition, a wider type for a `var`, or another order
//! of arguments.
//!
//! Guesses are free to be wrong. One is offered only if the whole definition checks with it,
//! and it is only ever help on an error: no verdict changes.

mod swap;

use super::check::{Inference, Trial, refinement};
use super::env::Env;
use crate::base::Con;
use crate::logic::{Int, Op, Sort, Term, Var};

use crate::refine::env::{Body, Generics, Work};
use crate::refine::failure::{Failure, Problem, Unproved, phrase};
use crate::refine::report::Report;
use crate::refine::ty::{ANY_INT, Form, Type};
use crate::solve::{Clause, Fact, Horn, Naming, Owner, Premises, Prover, Purpose, Solver};
use crate::source::{Name, Span};

/// How many faults of one definition a proposal may mend.
const MAX_ROUNDS: usize = 4;
const MAX_GUESSES: usize = 8;

/// What came of checking the definition again.
struct Tried {
    errors: Vec<Failure>,
    trial: Trial,
    /// The goals about unknown refinements, each with its facts.
    clauses: Vec<(Vec<Fact>, Term, Span)>,
}

struct Repair<'a> {
    env: &'a Env<'a>,
    prover: Prover<'a>,
    solver: &'a Solver,
    body: &'a Body<'a>,
}

/// Adds help to the errors in `report` that a checked proposal mends.
pub fn propose(env: &Env<'_>, body: &Body<'_>, report: &mut Report, solver: &Solver) {
    if report.errors.is_empty() {
        return;
    }
    let solver = solver.unobserved();
    let mut repair = Repair {
        env,
        prover: Prover::new(&solver),
        solver: &solver,
        body,
    };
    repair.swap_arguments(report);
    let (Work::Function(id, _) | Work::Clause(id, _)) = body.work else {
        return;
    };
    if (report.errors.iter()).any(|it| it.is_mended || it.unproved().is_none()) {
        return;
    }
    if let Some(annotations) = repair.annotations(report) {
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
        repair.precondition(report, &env.signature(id).scheme.generics)
    {
        let first = &mut report.errors[0];
        first.help = Some(phrase!(
            "add `{}` to the constraint in the type of `{}`",
            precondition,
            body.name
        ));
        let declared = env.signature(id).scheme.span;
        if first.related.iter().all(|(span, _)| *span != declared) {
            first.related.push((
                declared,
                phrase!("`{}` could require `{}` here", body.name, precondition),
            ));
        }
    }
}

impl Repair<'_> {
    fn run(&mut self, trial: Trial) -> Tried {
        let body = self.body;
        let mut inference =
            Inference::new(self.env, &mut self.prover, body.view, body.name, body.span);
        inference.trial = trial;
        let outcome = inference.check_work(body);
        let trial = std::mem::take(&mut inference.trial);
        let clauses = inference.reasoner.deferred.take().unwrap_or_default();
        Tried {
            errors: inference.finish(outcome.err()).errors,
            trial,
            clauses,
        }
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
                    .errors;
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
        let Tried { trial, clauses, .. } = self.run(Trial {
            annotations,
            ..Trial::default()
        });
        let (mut horn, mut constants) = (Horn::default(), vec![Int::ZERO]);
        trial
            .unknowns
            .iter()
            .for_each(|(_, unknown)| horn.declare(*unknown, vec![ANY_INT]));
        for (facts, goal, span) in clauses {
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
            let refinement = solution.apply(&refinement(*unknown));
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
                let Tried {
                    errors: remaining,
                    trial,
                    ..
                } = self.run(Trial {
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
