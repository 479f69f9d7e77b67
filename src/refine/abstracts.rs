//! Giving abstract types their values. What was proved of them holds for any values that meet the
//! global constraints, so nothing else needs checking again.

use super::env::{Env, TypeKind, Viewpoint};
use super::failure::{Checked, failure, phrase};
use super::report::Report;
use super::resolve::{Resolver, resolving};
use super::term::TypeExpr;
use super::ty::Substitution;
use crate::logic::Term;
use crate::solve::{Origin, Prover, Purpose, Solver, Verdict};
use crate::source::Name;

/// Gives the values that the constraints allow, and a report of the others.
pub fn fix_abstract_types(
    env: &Env<'_>,
    given: &[(Name, &TypeExpr)],
    solver: &Solver,
) -> (Substitution, Option<Report>) {
    let mut values = Substitution::default();
    let Some((first, _)) = given.first() else {
        return (values, None);
    };
    let view = Viewpoint {
        facts: 0,
        ..env.final_view()
    };
    let mut prover = Prover::new(solver);
    let (faults, mut report) = resolving(env, &mut prover, view, first.symbol, |resolver| {
        // A `let` is evaluated under these values, so what it promises cannot vouch for them.
        for fact in env.facts.iter().filter(|it| it.origin == Origin::Global) {
            (resolver.reasoner).assume(fact.term.clone(), fact.origin, fact.span);
        }
        let fault =
            |(name, written): &(Name, &TypeExpr)| fix(resolver, *name, written, &mut values).err();
        given.iter().filter_map(fault).collect::<Vec<_>>()
    });
    report.errors.extend(faults);
    (values, Some(report))
}

/// Adds the value of one abstract type to `values`, and holds it against the global facts.
fn fix(
    resolver: &mut Resolver<'_, '_, '_>,
    name: Name,
    written: &TypeExpr,
    values: &mut Substitution,
) -> Checked<()> {
    let env = resolver.reasoner.env;
    let Some(&TypeKind::Abstract(var)) = env.types.get(&name.symbol).map(|it| &it.item.kind) else {
        return Ok(());
    };
    let value = values.term(&resolver.resolve_term(written, var.sort())?);
    let point = resolver.reasoner.point();
    resolver
        .reasoner
        .assume(value.equals(&var.into()), Origin::Global, name.span);
    if resolver
        .reasoner
        .verdict(&Term::FALSE, Purpose::Contradiction, name.span)
        == Verdict::Refuted
    {
        values.terms.push((var, value));
        return Ok(());
    }
    resolver.reasoner.retract(point);
    let mut failure = failure!(
        BadConfig,
        name.span,
        "`{}` cannot be `{}`, because of the constraints on it",
        name,
        value
    );
    let mut trial = values.clone();
    trial.terms.push((var, value));
    if let Some(broken) = env
        .facts
        .iter()
        .find(|it| trial.term(&it.term) == Term::FALSE)
    {
        failure = failure.also(broken.span, phrase!("this requires `{}`", broken.term));
    }
    Err(failure)
}
