//! Declaring registers and top-level `let`s.

use super::{Declarer, already_declared};
use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::refine::env::{Argument, Holder, Value, Work};
use crate::refine::failure::{Checked, Problem, failure, phrase};
use crate::refine::known;
use crate::refine::term::{Access, Expr, Pattern, TypeExpr};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Code, Name, Span, Symbol};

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
        let ty = self.resolving(name.symbol, |resolver| resolver.resolve_type(written))?;
        let initial =
            initial.map(|it| self.set_aside(name.symbol, view, Work::Initial(ty.clone(), it)));
        let register = Value::Register {
            ty: ty.clone(),
            initial,
        };
        self.add_value(name, register, self.decl.access)?;
        if initial.is_none() {
            self.warn_of_negative_widths(name, &ty, written.span);
        }
        // An optional register starts as `None()`.
        if initial.is_some()
            || self.decl.marks.initialized_elsewhere
            || ty.con() == Some(Con::Named(Symbol::new(known::OPTION)))
        {
            return Ok(());
        }
        let made = self.within(self.view(), name.symbol, |inference| {
            inference
                .run_time()
                .require_default(&ty, written.span, &mut Vec::new())
        });
        made.map_err(|mut failure| {
            if matches!(failure.problem, Problem::Rule(Code::BadUndefined, _)) {
                let text = phrase!(
                    "the register `{}` needs an initial value, because `{}` has no `undefined` one",
                    name,
                    ty
                );
                failure.problem = Problem::Rule(Code::BadUndefined, text);
            }
            failure
        })
    }

    fn warn_of_negative_widths(&mut self, name: Name, ty: &Type, span: Span) {
        let proved = self.within(self.view(), name.symbol, |inference| {
            inference.run_time().require_lengths(ty, span)
        });
        if proved.is_err() {
            let warning = failure!(
                UnprovedAssumption,
                span,
                "the register `{}` may have a negative width",
                name
            );
            let help = phrase!("no such value exists, so what its type says of it may be false");
            self.warnings.push(warning.help(help));
        }
    }

    /// With an annotation the value can wait. Without one, what follows needs its type now.
    pub(super) fn top_level_let(&mut self, pattern: &'p Pattern, value: &'p Expr) -> Checked<()> {
        let view = self.view();
        let mut first = None;
        pattern.each_name(&mut |name| first = first.or(Some(name.symbol)));
        let name = first.unwrap_or_else(|| Symbol::new("let"));
        let (locals, type_vars, facts, packed) = self.within(view, name, |inference| {
            let point = inference.reasoner.point();
            let (_, packed) = inference.bind_global(pattern, value, false)?;
            let facts = inference.reasoner.facts_since(point).to_vec();
            let (locals, type_vars) = (inference.scope.locals().to_vec(), inference.scope.type_vars.clone());
            // Every later definition would be accepted.
            if !facts.is_empty() && inference.reasoner.holds(&Term::FALSE, Purpose::Contradiction, pattern.span) {
                return Err(failure!(
                    BadDefinition,
                    pattern.span,
                    "no value has the type of `{}` and matches this, so the model could never start",
                    name
                ));
            }
            Ok((locals, type_vars, facts, packed))
        })?;
        let body = self.set_aside(name, view, Work::Let(pattern, value, packed.ty.clone()));
        if let Shape::Exists(binders, _) = packed.ty.shape() {
            for (ghost, binder) in packed.witnesses.iter().zip(&binders.vars) {
                ghost.each_var(|var| self.env.fixed.extend([(var, Holder::Let(body, *binder))]));
            }
        }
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
        locals
            .into_iter()
            .enumerate()
            .try_for_each(|(part, local)| {
                let ty = local.ty;
                self.add_value(local.name, Value::Let { ty, body, part }, self.decl.access)
            })
    }
}
