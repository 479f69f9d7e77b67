//! Declaring registers and top-level `let`s.

use super::{Declarer, already_declared};
use crate::base::Con;
use crate::refine::env::{Argument, Value, Work};
use crate::refine::failure::{Checked, Problem, phrase};
use crate::refine::term::{Access, Expr, Pattern, PatternKind, TypeExpr};
use crate::source::{Code, Name, Symbol};

impl<'p> Declarer<'p, '_> {
    pub(super) fn add_value(&mut self, name: Name, value: Value, access: Access) -> Checked<()> {
        if let Some(earlier) = self.env.values.get(&name.symbol) {
            let what = match earlier.item {
                Value::Let { .. } => "a top-level `let`",
                Value::Register { .. } => "a register",
                Value::Member { .. } => "an enum member",
            };
            return Err(already_declared(name, what, earlier.span));
        }
        let entry = self.entry_for(value, name.span, access);
        self.env.values.insert(name.symbol, entry);
        Ok(())
    }

    pub(super) fn register(
        &mut self,
        name: Name,
        written: &TypeExpr,
        initial: Option<&'p Expr>,
    ) -> Checked<()> {
        let view = self.view();
        let ty = self.here(name.symbol, |context| context.resolve_type(written))?;
        if let Some(value) = initial {
            self.set_aside(name.symbol, view, Work::Initial(ty.clone(), value));
        }
        self.add_value(name, Value::Register { ty: ty.clone() }, self.decl.access)?;
        // An optional register starts as `None()`.
        if initial.is_some()
            || self.decl.marks.initialized_elsewhere
            || ty.con() == Some(Con::Named(Symbol::new("option")))
        {
            return Ok(());
        }
        self.here(name.symbol, |context| context.require_default(&ty, written.span)).map_err(|mut failure| {
            if matches!(failure.problem, Problem::Rule(Code::BadUndefined, _)) {
                failure.problem = Problem::Rule(Code::BadUndefined, phrase!("the register `{}` needs an initial value, because `{}` has no `undefined` one", name, ty));
            }
            failure
        })
    }

    /// With an annotation the value can wait. Without one, what follows needs its type now.
    pub(super) fn top_level_let(&mut self, pattern: &'p Pattern, value: &'p Expr) -> Checked<()> {
        let view = self.view();
        let mut first = None;
        pattern.each_name(&mut |name| first = first.or(Some(name.symbol)));
        let name = first.unwrap_or_else(|| Symbol::new("let"));
        let (locals, type_vars, facts) = self.here(name, |context| {
            let mark = context.mark();
            match &pattern.kind {
                PatternKind::Ascribe(inner, written) => {
                    let ty = context.resolve_type(written)?;
                    context.bind_pattern(inner, &ty)?;
                }
                _ => context.bind_let(pattern, value)?,
            }
            Ok((
                context.locals.clone(),
                context.type_vars.clone(),
                context.facts_since(mark).to_vec(),
            ))
        })?;
        let body = self.set_aside(name, view, Work::Let(pattern, value));
        self.env.facts.extend(facts);
        for (symbol, argument) in type_vars {
            if let Argument::Term(term) = argument {
                let clock = self.tick();
                self.env
                    .type_vars
                    .entry(symbol)
                    .or_default()
                    .push((term, clock));
            }
        }
        locals.into_iter().try_for_each(|local| {
            self.add_value(
                local.name,
                Value::Let { ty: local.ty, body },
                self.decl.access,
            )
        })
    }
}
