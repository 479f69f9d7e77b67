//! Gathering scattered definitions moves a type's cases up to its head, and a function's clauses
//! down to its last. A variable must not meet a global of its name on the way.

use crate::base::Con;
use crate::refine::env::{Clock, Env, Role, Value, Viewpoint};
use crate::refine::failure::{Failure, failure, phrase};
use crate::refine::ty::Type;
use crate::source::{Name, Symbol};

/// A clash that is an error is settled. Any other is a warning.
pub fn clash_when_gathered(
    env: &Env<'_>,
    view: Viewpoint,
    definition: Symbol,
    name: Name,
    ty: &Type,
    mutable: bool,
) -> Option<Failure> {
    let now = view.clock;
    let is_hoisted = |owner: Symbol| env.scattered.get(&owner).is_some_and(|it| it.opened <= now);
    let is_passed = |clock: Clock| {
        let own = env
            .functions
            .get(&definition)
            .filter(|_| is_hoisted(definition));
        let last = own.and_then(|id| env.signature(*id).bodies.last());
        last.is_some_and(|last| clock < env.body(*last).view.clock)
    };
    let function = env
        .functions
        .get(&name.symbol)
        .map(|id| env.function_entry(*id));
    let (what, declared, is_fatal) = match (function, env.values.get(&name.symbol)) {
        (Some(entry), _) if entry.clock >= now && env.can_see(entry.access, view) => {
            match entry.item.role {
                Role::Constructor { union } if is_hoisted(union) => {
                    ("a constructor", entry.span, true)
                }
                _ if is_passed(entry.clock) => ("a function", entry.span, true),
                _ => return None,
            }
        }
        (_, Some(entry)) if entry.clock >= now && env.can_see(entry.access, view) => {
            match entry.item {
                Value::Member { enumeration, .. }
                    if is_hoisted(enumeration) || is_passed(entry.clock) =>
                {
                    let fits = !mutable && ty.con() == Some(Con::Named(enumeration));
                    ("an enum member", entry.span, !fits)
                }
                Value::Register { .. } if is_passed(entry.clock) => {
                    ("a register", entry.span, !mutable)
                }
                Value::Let { .. } if mutable && is_passed(entry.clock) => {
                    ("a top-level `let`", entry.span, true)
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    let clash = failure!(
        BadScattered,
        name.span,
        "`{}` is a new variable here, but it is {} once scattered definitions are gathered",
        name,
        what.to_owned()
    )
    .also(declared, phrase!("declared here"))
    .help(phrase!(
        "rename the variable, or move that declaration before it"
    ));
    Some(if is_fatal { clash.settled() } else { clash })
}
