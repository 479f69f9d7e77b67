//! Rules on declarations that can only be judged when all of them are in.

use super::Declarer;
use crate::base::Con;
use crate::refine::env::{Env, TypeKind};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::term::{Decl, DeclKind};
use crate::source::Name;

impl Declarer<'_, '_> {
    /// A clause after the `end` of its definition counts like any other, as it does for Sail.
    pub(super) fn warn_if_ended(&mut self, name: Name) {
        let scattered = self.env.scattered.get(&name.symbol);
        if let Some((_, end)) = scattered.and_then(|it| it.ended) {
            let late = failure!(
                BadScattered,
                name.span,
                "this clause comes after the `end` of `{}`",
                name
            );
            self.warnings.push(late.also(end, phrase!("ended here")));
        }
    }
}

pub fn late_fault(env: &Env<'_>, decl: &Decl) -> Option<Failure> {
    let is_test = decl.marks.test && env.dialect.modern;
    match &decl.kind {
        DeclKind::Union {
            name, open: true, ..
        }
        | DeclKind::Enum {
            name, open: true, ..
        } => empty_type(env, *name, decl),
        DeclKind::Val { name, .. } if is_test => misshapen_test(env, *name),
        DeclKind::Function(function) if is_test => misshapen_test(env, function.name),
        _ => None,
    }
}

fn empty_type(env: &Env<'_>, name: Name, decl: &Decl) -> Option<Failure> {
    let sort = match &env.types.get(&name.symbol)?.item.kind {
        TypeKind::Union(cases) if cases.is_empty() => "union",
        TypeKind::Enum(members) if members.is_empty() => "enum",
        _ => return None,
    };
    // A clause that failed has its own error.
    env.broken.is_empty().then(|| {
        failure!(
            BadScattered,
            decl.span,
            "the scattered {} `{}` has no clauses",
            sort.to_owned(),
            name
        )
        .help(phrase!(
            "add one with `{} clause {} = ...`",
            sort.to_owned(),
            name
        ))
    })
}

fn misshapen_test(env: &Env<'_>, name: Name) -> Option<Failure> {
    let signature = env.signature(*env.functions.get(&name.symbol)?);
    let scheme = &signature.scheme;
    if signature.name.span != name.span {
        let misplaced = failure!(
            BadDefinition,
            name.span,
            "`{}` has a `val`, so `$[test]` belongs there and not here",
            name
        );
        return Some(misplaced.also(scheme.span, phrase!("the `val` is here")));
    }
    let mut types = scheme.parameters.iter().chain([&scheme.result]);
    let is_test = scheme.parameters.len() == 1 && types.all(|ty| ty.con() == Some(Con::Unit));
    (!is_test).then(|| {
        failure!(
            BadDefinition,
            name.span,
            "`{}` is a test, so its type must be `unit -> unit`",
            name
        )
    })
}
