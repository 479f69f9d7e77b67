//! Rules on declarations that can only be judged when all of them are in.

use super::Declarer;
use crate::base::Con;
use crate::refine::env::{Env, Implied, ImpliedCode, TypeKind};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::known;
use crate::refine::term::{Decl, DeclKind};
use crate::refine::ty::Type;
use crate::source::{Name, Symbol};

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

    /// Only a fitting `undefined_T` shows that a type under `$[undefined_gen skip]` has a value.
    pub(super) fn find_own_undefined(&mut self) {
        for (name, wanted) in std::mem::take(&mut self.promised) {
            let function = Name::new(&format!("undefined_{name}"), name.span);
            let found = self.env.functions.get(&function.symbol).copied();
            self.env
                .own_undefined
                .extend(found.map(|it| (name.symbol, it)));
            let Some(wanted) = wanted else { continue };
            let doubt = failure!(
                UnprovedAssumption,
                name.span,
                "`{}` is taken to have an `undefined` value, but no `{}` makes one",
                name,
                function
            )
            .help(phrase!(
                "write that function, for all arguments of the type, or use `$[undefined_gen forbid]`"
            ));
            match found {
                Some(found) => {
                    let mut call = Implied::new(wanted, ImpliedCode::StandIn(found, function));
                    call.doubt = Some(doubt);
                    self.imply(function.symbol, name.span, call);
                }
                None if self.env.broken.contains(&function.symbol) => {}
                None => self.warnings.push(doubt),
            }
        }
    }

    /// A compiled model calls `main`, and Sail proves nothing of that call.
    pub(super) fn call_main(&mut self) {
        let Some(&main) = self.env.functions.get(&Symbol::new(known::MAIN)) else {
            return;
        };
        let signature = self.env.signature(main);
        let name = signature.name;
        let takes_unit =
            matches!(&signature.scheme.parameters[..], [only] if only.con() == Some(Con::Unit));
        if signature.bodies.is_empty() || !takes_unit {
            return;
        }
        let doubt = failure!(
            UnprovedAssumption,
            name.span,
            "a run starts at `{}`, and nothing shows that its precondition holds then",
            name
        );
        let mut call = Implied::value(Type::unit(), ImpliedCode::Entry(main), name.span);
        call.doubt = Some(doubt.help(phrase!(
            "remove the constraint, and `assert` it in the body"
        )));
        self.imply(name.symbol, name.span, call);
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
