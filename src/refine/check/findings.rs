//! The part that one body plays in the checks that span the whole program.

use super::Inference;
use super::context::Note;
use crate::base::Con;
use crate::logic::Term;
use crate::refine::Checker;
use crate::refine::env::{Clock, FunctionId, Role, TypeKind, Value, Viewpoint};
use crate::refine::failure::{Checked, Report, failure, phrase};
use crate::refine::finding::Finding;
use crate::refine::term::TypeExpr;
use crate::refine::ty::{Substitution, Type};
use crate::solve::{Origin, Purpose, Verdict};
use crate::source::{Name, Span, Symbol};

impl Inference<'_, '_> {
    pub(super) fn note_finding(&mut self, finding: Finding) {
        self.notes.push(Note::Finding(finding));
    }

    pub(super) fn note_string_split(&mut self, span: Span) {
        if self.result.is_some() {
            self.note_finding(Finding::SplitsString(span));
        }
    }

    pub(super) fn note_callee(&mut self, callee: FunctionId, call: Span) {
        let signature = self.env.signature(callee);
        if matches!(signature.role, Role::Direction { .. })
            || self.env.non_executable.contains(&signature.name.symbol)
        {
            self.note_finding(Finding::SuspectCall(callee, call));
        }
    }

    /// Gathering scattered definitions moves a type's cases up to its head, and a function's
    /// clauses down to its last. A variable must not meet a global of its name on the way.
    pub(super) fn require_no_gathered_clash(
        &mut self,
        name: Name,
        ty: &Type,
        mutable: bool,
    ) -> Checked<()> {
        let (env, now) = (self.env, self.view.clock);
        let is_hoisted =
            |owner: Symbol| env.scattered.get(&owner).is_some_and(|it| it.opened <= now);
        let is_passed = |clock: Clock| {
            let own = env
                .functions
                .get(&self.definition)
                .filter(|_| is_hoisted(self.definition));
            let last = own.and_then(|id| env.signature(*id).bodies.last());
            last.is_some_and(|last| clock < env.body(*last).view.clock)
        };
        let function = env
            .functions
            .get(&name.symbol)
            .map(|id| env.function_entry(*id));
        let (what, declared, is_fatal) = match (function, env.values.get(&name.symbol)) {
            (Some(entry), _) if entry.clock >= now && env.can_see(entry.access, self.view) => {
                match entry.item.role {
                    Role::Constructor { union } if is_hoisted(union) => {
                        ("a constructor", entry.span, true)
                    }
                    _ if is_passed(entry.clock) => ("a function", entry.span, true),
                    _ => return Ok(()),
                }
            }
            (_, Some(entry)) if entry.clock >= now && env.can_see(entry.access, self.view) => {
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
                    _ => return Ok(()),
                }
            }
            _ => return Ok(()),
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
        if is_fatal {
            return Err(clash.settled());
        }
        self.warn(clash);
        Ok(())
    }

    /// Adds the value of one abstract type to `values`, and holds it against the global facts.
    fn fix_abstract(
        &mut self,
        name: Name,
        written: &TypeExpr,
        values: &mut Substitution,
    ) -> Checked<()> {
        let env = self.env;
        let Some(&TypeKind::Abstract(var)) = env.types.get(&name.symbol).map(|it| &it.item.kind)
        else {
            return Ok(());
        };
        let value = values.term(&self.resolve_term(written, var.sort())?);
        let mark = self.mark();
        self.assume(value.equals(&var.into()), Origin::Global, name.span);
        if self.verdict(&Term::FALSE, Purpose::Contradiction, name.span) == Verdict::Refuted {
            values.terms.push((var, value));
            return Ok(());
        }
        self.leave(mark);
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
}

impl Checker<'_> {
    /// Gives abstract types their values. What was proved of them holds for any values that meet
    /// the global constraints, so nothing else needs checking again.
    pub fn fix_abstract_types(
        &mut self,
        given: &[(Name, &TypeExpr)],
    ) -> (Substitution, Option<Report>) {
        let mut values = Substitution::default();
        let Some((first, _)) = given.first() else {
            return (values, None);
        };
        let view = Viewpoint {
            facts: 0,
            ..self.env.final_view()
        };
        let mut context =
            Inference::new(self.env, &mut self.prover, view, first.symbol, first.span);
        // A `let` is evaluated under these values, so what it promises cannot vouch for them.
        for fact in self
            .env
            .facts
            .iter()
            .filter(|it| it.origin == Origin::Global)
        {
            context.assume(fact.term.clone(), fact.origin, fact.span);
        }
        for (name, written) in given {
            if let Err(failure) = context.fix_abstract(*name, written, &mut values) {
                context.notes.push(Note::Error(failure));
            }
        }
        (values, Some(context.finish(None)))
    }
}
