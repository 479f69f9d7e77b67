//! Outcomes: effects with parameters, which become functions when they are instantiated.

use super::{Declarer, already_declared};
use crate::refine::env::{
    Argument, BodyId, FunctionId, Generics, Implied, ImpliedCode, Parameter, Role, Scheme, Setting,
    Work, hidden,
};
use crate::refine::failure::{Checked, Space, failure, phrase};
use crate::refine::term::{Outcome, TypeExpr};
use crate::refine::ty::Substitution;
use crate::solve::{Origin, Purpose};
use crate::source::{Name, Symbol};

#[derive(Clone)]
pub(super) struct Declared {
    parameters: Generics,
    scheme: Scheme,
    required: Vec<(Name, Scheme)>,
    /// The same functions, as the implementations know them.
    stand_ins: Vec<(Symbol, FunctionId)>,
    emulation: Option<BodyId>,
}

impl<'p> Declarer<'p, '_> {
    pub(super) fn outcome(&mut self, outcome: &'p Outcome) -> Checked<()> {
        let name = outcome.name;
        if let Some(earlier) = self.outcomes.get(&name.symbol) {
            return Err(already_declared(name, "an outcome", earlier.span));
        }
        let mut declared = self.resolving(name.symbol, |resolver| {
            let parameters =
                resolver.enter_quantifier(&outcome.parameters, Origin::Signature, name.span)?;
            let required = outcome
                .required
                .iter()
                .map(|(name, scheme)| Ok((*name, resolver.resolve_scheme(scheme)?)))
                .collect::<Checked<_>>()?;
            Checked::Ok(Declared {
                parameters,
                scheme: resolver.resolve_scheme(&outcome.scheme)?,
                required,
                stand_ins: Vec::new(),
                emulation: None,
            })
        })?;

        // The required functions are seen by the implementations, and by nothing after them.
        let required: Vec<_> = declared
            .required
            .iter()
            .map(|(name, scheme)| {
                (
                    name.symbol,
                    self.add_unnamed(*name, scheme.clone(), Role::Outcome, self.decl.access),
                )
            })
            .collect();
        for (target, clause) in &outcome.implementations {
            let setting = Setting {
                parameters: declared.parameters.clone(),
                scheme: declared.scheme.clone(),
                required: required.clone(),
            };
            let body = self.set_aside(
                name.symbol,
                self.view(),
                Work::Implementation(Box::new(setting), clause),
            );
            if target.symbol.as_str() == "c" || self.emulator_targets.contains(&target.symbol) {
                declared.emulation.get_or_insert(body);
            }
        }
        declared.stand_ins = required;
        let entry = self.entry(declared, name.span);
        self.outcomes.insert(name.symbol, entry);
        Ok(())
    }

    pub(super) fn instantiation(
        &mut self,
        name: Name,
        arguments: &[(Name, TypeExpr)],
        functions: &[(Name, Name)],
    ) -> Checked<()> {
        let span = self.decl.span;
        let entry = self.outcomes.get(&name.symbol).ok_or_else(|| {
            match self.env.broken.contains(&name.symbol) {
                true => self.env.unknown(name, Space::Function),
                false => failure!(
                    UnknownName,
                    name.span,
                    "there is no outcome named `{}`",
                    name
                ),
            }
        })?;
        if !self.env.can_see(entry.access, self.view()) {
            return Err(hidden(name, entry));
        }
        let declared = entry.item.clone();
        arguments
            .iter()
            .try_for_each(|(parameter, written)| self.fix_outcome_argument(*parameter, written))?;
        let instance = self.outcome_instance(name, &declared.parameters)?;
        let (constraint, purpose) = (
            &declared.parameters.constraint,
            Purpose::TypeConstraint(name.symbol),
        );
        let claim = Implied::claim(constraint.clone(), instance.clone(), purpose, span);
        let claim = self.imply(name.symbol, span, claim);

        if let Some((missing, _)) = declared.required.iter().find(|(required, _)| {
            functions
                .iter()
                .all(|(given, _)| given.symbol != required.symbol)
        }) {
            return Err(failure!(
                BadDefinition,
                span,
                "this instantiation must say which function `{}` is",
                missing
            )
            .also(missing.span, phrase!("required here")));
        }
        for (required, given) in functions {
            let wanted = declared
                .required
                .iter()
                .find(|(name, _)| name.symbol == required.symbol);
            let (_, wanted) = wanted.ok_or_else(|| {
                failure!(
                    UnknownName,
                    required.span,
                    "the outcome `{}` has no function `{}`",
                    name,
                    required
                )
            })?;
            let given_id = self.declared_function(*given)?;
            let call = ImpliedCode::StandIn(given_id, *required);
            let call = Implied::new(instantiated(wanted, &instance), call);
            let call = self.imply(required.symbol, required.span.to(given.span), call);
            for (_, id) in (declared.stand_ins.iter()).filter(|it| it.0 == required.symbol) {
                let signature = self.signature_mut(*id);
                signature.stands_for.get_or_insert(given_id);
                signature.implied.push(call);
            }
        }
        let id = self.add_derived(
            name,
            instantiated(&declared.scheme, &instance),
            Role::Outcome,
        );
        let signature = self.signature_mut(id);
        (signature.emulation, signature.implied) = (declared.emulation, vec![claim]);
        // An earlier `val` of the name keeps its type.
        let called = self.env.functions[&name.symbol];
        if self.env.signature(called).role != Role::Outcome {
            let wanted = self.env.signature(called).scheme.clone();
            let call = Implied::new(wanted, ImpliedCode::StandIn(id, name));
            let call = self.imply(name.symbol, span, call);
            self.signature_mut(called).implied.push(call);
        }
        self.env.outcome_arguments.extend(instance.terms);
        Ok(())
    }

    fn fix_outcome_argument(&mut self, parameter: Name, written: &TypeExpr) -> Checked<()> {
        let argument = self.resolving(parameter.symbol, |resolver| resolver.resolve(written))?;
        let entry = self.outcome_arguments.entry(parameter.symbol);
        let (earlier, place) = entry.or_insert((argument.clone(), written.span)).clone();
        if self.consulting(parameter.symbol, |it| {
            it.are_same(&argument, &earlier, written.span)
        }) {
            return Ok(());
        }
        let failure = failure!(
            BadDefinition,
            written.span,
            "`{}` was already instantiated differently",
            parameter
        );
        Err(failure.also(place, phrase!("instantiated here")))
    }

    fn outcome_instance(&self, outcome: Name, generics: &Generics) -> Checked<Substitution> {
        let mut instance = Substitution::default();
        for parameter in &generics.parameters {
            let name: Symbol = match parameter {
                Parameter::Term(var) => self.env.ghosts[var.index()].name,
                Parameter::Type(var) => var.name,
            };
            match (*parameter, self.outcome_arguments.get(&name)) {
                (Parameter::Type(var), Some((Argument::Type(ty), _))) => {
                    instance.types.push((var, ty.clone()))
                }
                (Parameter::Term(var), Some((Argument::Term(term), _)))
                    if term.sort() == var.sort() =>
                {
                    instance.terms.push((var, term.clone()))
                }
                (_, Some((_, span))) => {
                    return Err(failure!(
                        KindMismatch,
                        *span,
                        "this is of the wrong kind for `{}` of `{}`",
                        name,
                        outcome
                    ));
                }
                (_, None) => {
                    return Err(failure!(
                        BadDefinition,
                        self.decl.span,
                        "this instantiation of `{}` must say what `{}` is",
                        outcome,
                        name
                    ));
                }
            }
        }
        Ok(instance)
    }
}

fn instantiated(scheme: &Scheme, instance: &Substitution) -> Scheme {
    Scheme {
        generics: Generics {
            constraint: instance.term(&scheme.generics.constraint),
            ..scheme.generics.clone()
        },
        parameters: scheme.parameters.iter().map(|ty| instance.ty(ty)).collect(),
        result: instance.ty(&scheme.result),
        ..*scheme
    }
}
