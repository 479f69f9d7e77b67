//! Questions about types alone, which are asked outside any body.
//!
//! `declare` records the answers to the first two, so that each use of a declaration is spared a
//! proof. A use may come before a `let` has its value, so its prover holds only the premises.

use super::Kernel;
use super::premises::Premises;
use crate::logic::{Op, Term};
use crate::refine::env::{Env, Generics, Scheme};
use crate::refine::ty::Type;
use crate::solve::{Prover, Purpose};
use crate::source::Name;

/// The widths in the result of `scheme` that may be negative, for all that the rest of it says.
pub fn open_widths(
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    name: Name,
    scheme: &Scheme,
) -> Vec<Term> {
    let natural = |width: &Term| Term::binary(Op::Ge, width, &Term::int(0));
    let (mut given, mut made) = (Vec::new(), Vec::new());
    scheme.result.each_width(&mut |width| {
        if natural(width) != Term::TRUE {
            made.push(width.clone());
        }
    });
    for parameter in scheme.parameters.iter().filter(|_| !made.is_empty()) {
        parameter.each_width(&mut |width| given.push(width.clone()));
    }
    made.retain(|it| !given.contains(it));
    if !made.is_empty() {
        let given: Vec<Term> = given.iter().map(natural).collect();
        ask(env, prover, name, |kernel| {
            kernel.premises.admit(&scheme.generics);
            made.retain(|it| {
                !(kernel.premises).follows(&given, &natural(it), Purpose::Probe, scheme.span)
            });
        });
    }
    made
}

/// Whether each field has a value, for all arguments of the struct that meet its constraint.
pub fn is_inhabited(
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    name: Name,
    generics: &Generics,
    fields: &[Type],
) -> bool {
    ask(env, prover, name, |kernel| {
        kernel.premises.admit(generics);
        fields
            .iter()
            .all(|it| kernel.require_value(it, name.span).is_ok())
            && kernel.premises.warnings.is_empty()
    })
}

pub fn is_subtype(
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    name: Name,
    found: &Type,
    expected: &Type,
) -> bool {
    ask(env, prover, name, |kernel| {
        kernel.premises.subtype(found, expected, name.span).is_ok()
    })
}

/// Leaves `prover` as it was.
fn ask<T>(
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    name: Name,
    question: impl FnOnce(&mut Kernel<'_, '_>) -> T,
) -> T {
    let mut findings = Vec::new();
    let premises = Premises::new(env, prover, Vec::new(), name.symbol);
    let mut kernel = Kernel::new(premises, &[], &mut findings);
    let answer = question(&mut kernel);
    kernel.premises.retract(kernel.global_facts);
    answer
}
