//! What `declare` asks of inference. Each answer is a refusal, or a guess that the kernel checks.

use super::Inference;
use crate::base::Shape;
use crate::logic::Term;
use crate::refine::env::{Argument, Env, Generics, Scheme, Viewpoint};
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::report::Report;
use crate::refine::term::{self, Expr, Pattern};
use crate::refine::ty::Type;
use crate::solve::{Fact, Prover, Purpose};
use crate::source::{Name, Span, Symbol};

pub struct Consultant<'e, 's>(Inference<'e, 's>);

/// A guess at the type of a top-level `let`.
pub struct LetType {
    pub variables: Vec<Name>,
    /// A tuple of the variables and the whole value, under all that is known of them.
    pub ty: Type,
    /// New ghosts, to stand for the variables that `ty` binds.
    pub witnesses: Box<[Term]>,
    /// The constraint of `ty` over those ghosts, in parts that say where they come from.
    pub facts: Vec<Fact>,
    pub type_vars: Vec<(Symbol, Argument)>,
}

impl<'e, 's> Consultant<'e, 's> {
    pub fn new(
        env: &'e Env<'e>,
        prover: &'e mut Prover<'s>,
        view: Viewpoint,
        definition: Symbol,
        span: Span,
    ) -> Self {
        Self(Inference::new(env, prover, view, definition, span))
    }

    /// The report has the warnings, and the ghosts that the answers mention.
    pub fn finish(self) -> Report {
        self.0.finish(None)
    }

    /// With an annotation the value is not looked at.
    pub fn type_of_let(&mut self, pattern: &Pattern, value: &Expr) -> Checked<LetType> {
        self.0.attempt(|this| {
            let point = this.reasoner.point();
            let (_, packed) = this.bind_global(pattern, value, false)?;
            let facts = this.reasoner.facts_since(point).to_vec();
            // Every later definition would be accepted.
            if !facts.is_empty()
                && (this.reasoner).holds(&Term::FALSE, Purpose::Contradiction, pattern.span)
            {
                return Err(failure!(
                    BadDefinition,
                    pattern.span,
                    "no value has the type of `{}` and matches this, so the model could never start",
                    this.reasoner.definition
                ));
            }
            Ok(LetType {
                variables: this.scope.locals().iter().map(|it| it.name).collect(),
                ty: packed.ty,
                witnesses: packed.witnesses,
                facts,
                type_vars: this.scope.type_vars.clone(),
            })
        })
    }

    /// Whether Sail lets a struct with these fields be `undefined`.
    pub fn require_undefinable(
        &mut self,
        generics: &Generics,
        fields: &[(Name, Type)],
    ) -> Checked<()> {
        self.0.resolver().rebind(generics);
        let mut run_time = self.0.run_time();
        (fields.iter())
            .try_for_each(|(field, ty)| run_time.require_undefinable(ty, field.span).map(drop))
    }

    /// A mapping that has a `val` may repeat its type, and nothing uses the repetition.
    pub fn require_same_mapping(
        &mut self,
        name: Name,
        declared: &Scheme,
        written: &term::Scheme,
    ) -> Checked<()> {
        let (_, left, right) = self.0.resolver().enter_scheme(declared);
        let own = self.0.resolver().resolve_scheme(written)?;
        let found = Type::new(Shape::Tuple(vec![own.parameters[0].clone(), own.result]));
        let expected = Type::new(Shape::Tuple(vec![left, right]));
        if self
            .0
            .reasoner
            .same_type(&found, &expected, written.span)
            .is_ok()
        {
            return Ok(());
        }
        let failure = failure!(
            TypeMismatch,
            written.span,
            "this is not the type that the `val` of `{}` gives it",
            name
        );
        Err(failure.also(declared.span, phrase!("the `val` is here")))
    }

    pub fn are_same(&mut self, new: &Argument, old: &Argument, span: Span) -> bool {
        let reasoner = &mut self.0.reasoner;
        match (new, old) {
            (Argument::Type(new), Argument::Type(old)) => {
                reasoner.same_type(new, old, span).is_ok()
            }
            (Argument::Term(new), Argument::Term(old)) => {
                new.sort() == old.sort()
                    && reasoner.holds(&new.equals(old), Purpose::Refinement, span)
            }
            _ => false,
        }
    }
}
