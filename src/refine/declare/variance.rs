//! Which type arguments are invariant: those that the content of a register reference depends on.
//!
//! A scattered union can gain such a reference after other types have been made of it. Bodies are
//! checked when all declarations are in, so they see the last word.

use super::Declarer;
use crate::base::{Shape, TypeVar, Variance};
use crate::refine::env::{Env, TypeKind};
use crate::refine::ty::Type;
use crate::source::Symbol;

impl Declarer<'_, '_> {
    /// Takes note that the type `name` has gained fields or cases of these types, and goes on to a
    /// fixed point: in `union U('a, 'b) = { Swap : U('b, 'a), Ref : register('a) }`, `'a` pins `'b`.
    pub(super) fn gain_members(&mut self, name: Symbol, members: &[Type]) {
        let mut has_changed = revise(&mut self.env, name, members);
        while std::mem::take(&mut has_changed) {
            // No other type can be made of this one yet, unless it is scattered.
            let users: Vec<Symbol> = if self.env.scattered.contains_key(&name) {
                self.env.types.keys().copied().collect()
            } else {
                vec![name]
            };
            for user in users {
                let members = members_of(&self.env, user);
                has_changed |= revise(&mut self.env, user, &members);
            }
        }
    }
}

fn members_of(env: &Env<'_>, name: Symbol) -> Vec<Type> {
    match &env.types[&name].item.kind {
        TypeKind::Struct { fields, .. } => fields.iter().map(|it| it.1.clone()).collect(),
        TypeKind::Union(cases) => (cases.iter())
            .flat_map(|it| env.signature(*it).scheme.parameters.clone())
            .collect(),
        _ => Vec::new(),
    }
}

/// Gives whether it changed anything.
fn revise(env: &mut Env<'_>, name: Symbol, members: &[Type]) -> bool {
    if !members.iter().any(|it| env.holds_register(it)) {
        return false;
    }
    let definition = &env.types[&name].item;
    let is_new = |(at, var): &(usize, TypeVar)| {
        !definition.invariant.contains(at) && members.iter().any(|it| is_pinned(env, it, *var))
    };
    let parameters = definition.generics.type_vars().enumerate();
    let pinned: Vec<usize> = parameters.filter(is_new).map(|it| it.0).collect();
    let has_changed = !pinned.is_empty() || !definition.holds_register;
    if let Some(entry) = env.types.get_mut(&name) {
        entry.item.holds_register = true;
        entry.item.invariant.extend(pinned);
    }
    has_changed
}

/// Whether `var` occurs in an invariant argument somewhere in `ty`.
fn is_pinned(env: &Env<'_>, ty: &Type, var: TypeVar) -> bool {
    let has_var = |ty: &Type| ty.any(&mut |it| matches!(it, Shape::Var(own, _) if *own == var));
    ty.any(&mut |shape| match shape {
        Shape::Con(con, arguments, _) => (arguments.iter().enumerate())
            .any(|(at, it)| env.variance(*con, at) == Variance::Invariant && has_var(it)),
        _ => false,
    })
}
