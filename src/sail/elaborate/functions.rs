//! Signatures, functions, mappings and outcomes.

use super::expressions::both;
use super::kinds::{Kind, Slot};
use super::{Elaborator, Fallible, Introduction, notes, patterns, refuse};
use crate::refine::term::{self, DeclKind, Expr, MappingClauseKind, TypeExpr};
use crate::sail::directive::{Conditions, Directive};
use crate::sail::surface::{
    Arm, Clause, Data, Def, DefKind, External, MappingClause, Notes, PatKind, Quantifier, Rule,
    Scheme, Side, Substitution, Type, TypeKind,
};
use crate::sail::token::Tok;
use crate::source::{Code, Diagnostic, Name, Symbol};

impl Elaborator<'_> {
    pub fn val(
        &mut self,
        name: Name,
        external: Option<&External>,
        written: &Scheme,
    ) -> Fallible<()> {
        let scheme = self.scheme(written)?;
        if !scheme.quantifier.binders.is_empty() {
            self.output.introductions.push(Introduction::Signature(
                name.symbol,
                scheme.quantifier.binders.clone(),
            ));
        }
        let external = external.map(|it| term::External {
            pure: it
                .purity
                .map_or(!written.has_effects, |word| word.kind == Tok::Pure),
            bindings: it
                .bindings
                .iter()
                .map(|(target, name)| (target.symbol, name.symbol))
                .collect(),
        });
        self.declare(DeclKind::Val {
            name,
            scheme,
            external,
        });
        Ok(())
    }

    /// `clauses` is not empty, and only a lone clause has a signature.
    pub fn function(&mut self, measure: Option<&Arm>, clauses: &[&Clause]) -> Fallible<()> {
        let first = clauses[0];
        let name = first.name;
        if let Some(other) = clauses.iter().find(|it| it.name.symbol != name.symbol) {
            let message = format!(
                "this clause defines `{}`, but the first defines `{name}`",
                other.name
            );
            return Err(
                Diagnostic::error(Code::BadDefinition, other.name.span, message)
                    .also(name.span, "")
                    .into(),
            );
        }
        self.inference.scope.clear();
        let quantifier = first
            .quantifier
            .map(|it| self.own_quantifier(it, first))
            .transpose()?;
        let result = first
            .result
            .map(|it| self.of_kind(it, Kind::Type))
            .transpose()?;
        self.assume_signature(name)?;
        let measure = measure.map(|it| self.arm(it)).transpose()?;
        let clauses = self.each(clauses, |this, clause| this.clause(clause))?;
        self.declare(DeclKind::Function(Box::new(term::Function {
            name,
            quantifier,
            result,
            clauses,
            measure,
        })));
        Ok(())
    }

    /// A `forall` on a function itself, whose kinds come from its parameters' and result's types.
    fn own_quantifier(
        &mut self,
        quantifier: &Quantifier,
        clause: &Clause,
    ) -> Fallible<term::Quantifier> {
        let annotations = patterns::parts_of(clause.arm.pattern).filter_map(|pat| match pat.kind {
            PatKind::Ascribe(_, ty) => Some(ty),
            PatKind::As(_, ty) if matches!(ty.kind, TypeKind::Var(_)) && !self.is_modern() => {
                Some(ty)
            }
            _ => None,
        });
        let uses: Vec<Type> = clause.result.into_iter().chain(annotations).collect();
        self.quantifier(quantifier, uses)
    }

    /// Brings the type variables of a function's `val` into scope, beside the function's own.
    pub fn assume_signature(&mut self, function: Name) -> Fallible<()> {
        let Some(binders) = self
            .context
            .introduced
            .signatures
            .get(function.symbol, self.ordinal)
        else {
            return Ok(());
        };
        for &(own, slot) in &self.inference.scope {
            if let Slot::Known(kind) = slot
                && let Some(&(declared, other)) =
                    binders.iter().find(|(it, _)| it.symbol == own.symbol)
                && Kind::of_core(other) != kind
            {
                let (here, there) = (kind.in_words(), Kind::of_core(other).in_words());
                let message =
                    format!("`{own}` is {here} here, but {there} in the signature of `{function}`");
                return Err(Diagnostic::error(Code::KindMismatch, own.span, message)
                    .also(declared.span, "declared here")
                    .into());
            }
        }
        self.assume(binders);
        Ok(())
    }

    pub fn clause(&mut self, clause: &Clause) -> Fallible<term::Arm> {
        notes::check_on_clause(clause.notes)?;
        self.arm(&clause.arm)
    }

    pub fn mapping_clause(&mut self, clause: &MappingClause) -> Fallible<term::MappingClause> {
        notes::check_on_clause(clause.notes)?;
        let when = self.maybe(clause.when)?;
        let directed = |this: &mut Self, arm: &Arm| -> Fallible<term::Arm> {
            let arm = this.arm(arm)?;
            Ok(term::Arm {
                guard: both(arm.guard, when.clone()),
                ..arm
            })
        };
        let kind = match clause.rule.kind {
            Rule::Both(left, right) => {
                MappingClauseKind::Both(self.side(left, &when)?, self.side(right, &when)?)
            }
            Rule::Undirected(arm) => {
                let term::Side { pattern, guard } = self.side((arm.pattern, arm.guard), &when)?;
                MappingClauseKind::Forwards(term::Arm {
                    pattern,
                    guard,
                    body: self.expr(arm.body)?,
                })
            }
            Rule::Forwards(arm) => MappingClauseKind::Forwards(directed(self, &arm)?),
            Rule::Backwards(arm) => MappingClauseKind::Backwards(directed(self, &arm)?),
        };
        Ok(term::MappingClause {
            kind,
            span: clause.rule.span,
        })
    }

    fn side(&mut self, (pattern, guard): Side, when: &Option<Expr>) -> Fallible<term::Side> {
        Ok(term::Side {
            pattern: self.mapping_pattern(pattern)?,
            guard: both(self.maybe(guard)?, when.clone()),
        })
    }

    pub fn outcome(
        &mut self,
        name: Name,
        scheme: &Scheme,
        parameters: &Quantifier,
        parts: &[Def],
    ) -> Fallible<()> {
        let parameters = self.bare_parameters(parameters, self.is_modern())?;
        self.assume(&parameters.binders);
        let outer = self.inference.scope.len();
        let scheme = self.scheme(scheme)?;
        let (mut required, mut implementations) = (Vec::new(), Vec::new());
        let mut conditions = Conditions::default();
        let is_defined = |symbol: &str| {
            self.context
                .plan
                .symbols
                .get(Symbol::new(symbol), self.ordinal)
                .is_some()
        };
        let mut chosen = Vec::new();
        for part in parts {
            match *part.kind {
                DefKind::Directive(line) => {
                    let directive = Directive::read(self.source, line)?;
                    conditions.follow(&directive, is_defined);
                    if conditions.is_active()
                        && matches!(
                            directive.name,
                            "define" | "include" | "include_error" | "option"
                        )
                    {
                        let message =
                            format!("`${}` is not supported inside an `outcome`", directive.name);
                        return refuse(Code::BadDirective, directive.span, message);
                    }
                }
                _ if conditions.is_active() => chosen.push(part.kind),
                _ => {}
            }
        }
        conditions.finish()?;
        for part in chosen {
            self.inference.scope.truncate(outer);
            match *part {
                DefKind::Val(name, _, scheme) => required.push((name, self.scheme(scheme)?)),
                DefKind::Impl(clause) if !clause.notes.is_empty() => {
                    let message = "an attribute or documentation goes before `impl`, not after it";
                    return refuse(Code::BadDefinition, clause.name.span, message);
                }
                DefKind::Impl(clause) => implementations.push((clause.name, self.clause(clause)?)),
                _ => {}
            }
        }
        self.declare(DeclKind::Outcome(Box::new(term::Outcome {
            name,
            parameters,
            scheme,
            required,
            implementations,
        })));
        Ok(())
    }

    /// `$[formerly { new = old }]` lets an outcome's parameter `'new` be instantiated as `'old`.
    pub fn heed_former_names(&mut self, outcome: Name, notes: Notes) {
        let attribute = notes::find(notes, "formerly").filter(|_| self.is_internal);
        let Some(Data::Object(entries)) = attribute.and_then(|it| it.data) else {
            return;
        };
        for (new, old) in *entries {
            if let Data::Text(old) = old {
                let [old, new] = [old, new].map(|it| Symbol::new(&format!("'{it}")));
                (self.output.introductions).push(Introduction::FormerName(
                    outcome.symbol,
                    old,
                    new,
                ));
            }
        }
    }

    pub fn instantiation(&mut self, name: Name, substitutions: &[&Substitution]) -> Fallible<()> {
        let (mut arguments, mut functions) = (Vec::new(), Vec::new());
        for substitution in substitutions {
            match **substitution {
                Substitution::Type(variable, ty) => {
                    let former = self
                        .context
                        .introduced
                        .former_names
                        .get(&(name.symbol, variable.symbol));
                    let symbol = former.copied().unwrap_or(variable.symbol);
                    arguments.push((Name { symbol, ..variable }, self.outcome_argument(ty)?))
                }
                Substitution::Function(required, given) => functions.push((required, given)),
            }
        }
        self.declare(DeclKind::Instantiation {
            name,
            arguments,
            functions,
        });
        Ok(())
    }

    fn outcome_argument(&mut self, ty: Type) -> Fallible<TypeExpr> {
        if matches!(ty.kind, TypeKind::Order(_)) {
            return refuse(
                Code::KindMismatch,
                ty.span,
                "an outcome cannot take a bit order",
            );
        }
        let kind = if self.is_modern() {
            self.inference.fresh()
        } else {
            Slot::Known(Kind::Type)
        };
        self.infer(ty, kind)?;
        self.finish_inference()?;
        self.convert(ty)
    }
}
