//! Clauses of a mapping. In a two-way clause each side is a pattern one way and builds the
//! result the other way, so both must bind the same variables at the same types.

use super::Context;
use super::context::Mark;
use super::pattern::Binding;
use crate::logic::Term;
use crate::refine::failure::{Checked, Problem, failure, phrase};
use crate::refine::term::{MappingClause, MappingClauseKind, Side};
use crate::refine::ty::Type;
use crate::solve::{Fact, Origin, Purpose};
use crate::source::{Code, Name};

/// What one side binds.
struct Bound {
    /// Each variable's type, with its ghosts in scope and with them bound.
    variables: Vec<(Name, Type, Type)>,
    /// What the pattern and the guard establish.
    facts: Vec<Fact>,
}

impl Context<'_, '_> {
    pub(super) fn check_mapping_clause(
        &mut self,
        clause: &MappingClause,
        left_type: &Type,
        right_type: &Type,
    ) -> Checked<()> {
        let (left, right) = match &clause.kind {
            MappingClauseKind::Forwards(arm) => {
                return self.check_arms(std::slice::from_ref(arm), left_type, right_type);
            }
            MappingClauseKind::Backwards(arm) => {
                return self.check_arms(std::slice::from_ref(arm), right_type, left_type);
            }
            MappingClauseKind::Both(left, right) => (left, right),
        };
        let (left_survey, right_survey) =
            (self.survey(left, left_type), self.survey(right, right_type));
        let bound = [
            self.bind_side(left, left_type, &right_survey),
            self.bind_side(right, right_type, &left_survey),
        ];
        // A variable on one side only is what leaves a width unknown, unless a slip doubled another.
        let is_doubled = |outcome: &Checked<Bound>| {
            outcome
                .as_ref()
                .is_err_and(|failure| matches!(failure.problem, Problem::Rule(Code::Duplicate, _)))
        };
        if let Some(Err(doubled)) = bound.iter().find(|outcome| is_doubled(outcome)) {
            return Err(doubled.clone());
        }
        self.require_same_names([left, right])?;
        let [left, right] = bound;
        let (left, right) = (left?, right?);
        self.check_carried(&right, &left)?;
        self.check_carried(&left, &right)
    }

    fn require_same_names(&self, sides: [&Side; 2]) -> Checked<()> {
        let mut names = [Vec::new(), Vec::new()];
        for (side, names) in sides.iter().zip(&mut names) {
            side.pattern.each_name(&mut |name| names.push(name));
            names.retain(|name| !matches!(self.member_type(*name), Ok(Some(_)) | Err(_)));
        }
        for (at, side) in ["left", "right"].into_iter().enumerate() {
            if let Some(name) = names[at].iter().find(|name| {
                names[1 - at]
                    .iter()
                    .all(|other| other.symbol != name.symbol)
            }) {
                return Err(failure!(BadPattern, name.span, "`{}` is bound on the {} of this clause, but not on the other side", name, side.to_owned())
                    .help(phrase!("a two-way clause needs each variable on both sides; `forwards` and `backwards` clauses do not")));
            }
        }
        Ok(())
    }

    /// The types that one side shows without help from the other.
    fn survey(&mut self, side: &Side, ty: &Type) -> Vec<(Name, Type)> {
        let mark = self.mark();
        let mut binding = Binding {
            first_local: self.locals.len(),
            is_survey: true,
            ..Binding::default()
        };
        // Whatever is wrong here is found again when this side is bound in earnest.
        let _ = self.bind(&side.pattern, ty, &mut binding);
        let variables = self.locals[mark.locals..]
            .iter()
            .map(|local| (local.name, self.pack(&local.ty, mark)))
            .collect();
        self.leave(mark);
        self.notes.truncate(mark.notes);
        variables
    }

    fn bind_side(&mut self, side: &Side, ty: &Type, other_side: &[(Name, Type)]) -> Checked<Bound> {
        self.scoped(|this| {
            let mark = this.mark();
            let mut binding = Binding {
                first_local: this.locals.len(),
                other_side,
                ..Binding::default()
            };
            this.bind(&side.pattern, ty, &mut binding)?;
            this.bind_slices(&mut binding)?;
            this.require_buildable(mark, ty)?;
            let locals = this.locals[mark.locals..].iter();
            let variables = locals
                .map(|local| (local.name, local.ty.clone(), this.pack(&local.ty, mark)))
                .collect();
            this.assume_guard(side.guard.as_ref())?;
            Ok(Bound {
                variables,
                facts: this.facts_since(mark).to_vec(),
            })
        })
    }

    /// A side is also a result, so its literals must be values of its type.
    fn require_buildable(&mut self, mark: Mark, ty: &Type) -> Checked<()> {
        let literal = self
            .facts_since(mark)
            .iter()
            .rfind(|fact| fact.origin == Origin::Pattern)
            .map(|fact| fact.span);
        match literal {
            Some(span) if self.holds(&Term::FALSE, Purpose::Contradiction, span) => Err(failure!(
                UnprovedConstraint,
                span,
                "this clause would give a value that is not of type `{}`",
                ty
            )),
            _ => Ok(()),
        }
    }

    /// Whatever `from` binds must suit the place that it has in `to`.
    fn check_carried(&mut self, from: &Bound, to: &Bound) -> Checked<()> {
        self.scoped(|this| {
            // The other side is built only when its literals agree with the type variables.
            let literals = to
                .facts
                .iter()
                .filter(|fact| fact.origin == Origin::Pattern);
            from.facts
                .iter()
                .chain(literals)
                .for_each(|fact| this.assume(fact.term.clone(), fact.origin, fact.span));
            for (name, ty, _) in &from.variables {
                let Some((twin, _, wanted)) = to
                    .variables
                    .iter()
                    .find(|(other, ..)| other.symbol == name.symbol)
                else {
                    continue;
                };
                this.subsume(ty, wanted, name.span).map_err(|failure| {
                    failure.also(
                        twin.span,
                        phrase!("on this side `{}` has type `{}`", twin, wanted),
                    )
                })?;
            }
            Ok(())
        })
    }
}
