//! Functions that are called through a signature other than their own.
//!
//! They are checked after the last declaration, since any clause may make its union invariant.

use super::Declarer;
use crate::base::Shape;
use crate::refine::check::Resolver;
use crate::refine::env::{Scheme, Viewpoint};
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::guess::Goals;
use crate::refine::report::Report;
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Name, Span, Symbol};

/// Calls of `name` are checked against `wanted`, and served by a function of the type `found`.
pub(super) struct StandIn {
    pub name: Name,
    pub wanted: Scheme,
    pub found: Scheme,
    pub span: Span,
    pub view: Viewpoint,
}

impl Declarer<'_, '_> {
    pub(super) fn check_stand_ins(&mut self) -> Vec<Report> {
        let mut reports = Vec::new();
        for it in std::mem::take(&mut self.stand_ins) {
            let fits = self.within(it.view, it.name.symbol, |inference| {
                can_stand_for(&mut inference.resolver(), &it.found, &it.wanted, it.span)
            });
            let label = phrase!("`{}` is declared here", it.name);
            reports.extend(fits.err().map(|failure| Report {
                errors: vec![failure.also(it.wanted.span, label)],
                ..Report::at(it.view)
            }));
        }
        reports
    }

    /// Only a fitting `undefined_T` shows that a type under `$[undefined_gen skip]` has a value.
    pub(super) fn warn_of_broken_promises(&mut self) {
        for (name, wanted) in std::mem::take(&mut self.promised) {
            let function = Symbol::new(&format!("undefined_{name}"));
            let found = self.env.functions.get(&function);
            let found = found.map(|id| self.env.signature(*id).scheme.clone());
            let is_kept = found.is_some_and(|found| {
                self.resolving(function, |it| can_stand_for(it, &found, &wanted, name.span))
                    .is_ok()
            });
            if !is_kept && !self.env.broken.contains(&function) {
                let warning = failure!(
                    UnprovedAssumption,
                    name.span,
                    "`{}` is taken to have an `undefined` value, but no `{}` makes one",
                    name,
                    function
                );
                self.warnings.push(warning.help(phrase!(
                    "write that function, for all arguments of the type, or use `$[undefined_gen forbid]`"
                )));
            }
        }
    }
}

/// Whether every call that `wanted` allows is one that `found` serves.
fn can_stand_for(
    resolver: &mut Resolver<'_, '_, '_>,
    found: &Scheme,
    wanted: &Scheme,
    span: Span,
) -> Checked<()> {
    let (_, argument, result) = resolver.enter_scheme(wanted);
    let argument = resolver.reasoner.open(&argument, span);
    let parameter = match &found.parameters[..] {
        [only] => only.clone(),
        several => Type::new(Shape::Tuple(several.to_vec())),
    };
    let mut goals = Goals::of(&found.generics);
    resolver
        .reasoner
        .unify(&argument, &parameter, &mut goals, span)?;
    resolver
        .reasoner
        .unify(&found.result, &result, &mut goals, span)?;
    resolver.reasoner.prove_instance(
        &found.generics.constraint,
        &goals.solution,
        Purpose::Refinement,
        span,
    )
}
