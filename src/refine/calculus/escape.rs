//! The type of a value outside the scope of the variables that its type mentions.

use super::scope::Mark;
use super::template::Polarity;
use super::view::{self, View, view};
use super::{Checked, Checker};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::ty::Type;
use crate::source::Span;
use indexmap::IndexSet;

/// The largest formula that an existential type carries.
const MAX_HIDDEN_SIZE: u32 = 1_000;

impl Checker<'_> {
    /// The type of a value of `ty` once the scope that began at `mark` has ended.
    pub(super) fn close(&mut self, ty: &Type, mark: Mark, span: Span) -> Checked<Type> {
        if !ty.any_var(&mut |var| self.is_local(var, mark)) {
            return Ok(ty.clone());
        }
        if let Some(exact) = self.hide(ty, mark) {
            return Ok(exact);
        }
        let closed = self.outside(ty, mark, false);
        self.subtype(ty, &closed, span)?;
        Ok(closed)
    }

    /// R-Hide: `ty` for some values of its local variables, with what is known of them. It is used
    /// where a predicate variable speaks of an intermediate value, which no qualifier can express.
    fn hide(&mut self, ty: &Type, mark: Mark) -> Option<Type> {
        let mut locals = IndexSet::new();
        ty.any_var(&mut |var| {
            locals.extend(self.is_local(var, mark).then_some(var));
            false
        });
        let facts = self.horn.facts(mark.premises, self.premises);
        let mut others: Vec<_> = facts.flat_map(|fact| fact.term.conjuncts()).collect();
        let (mut known, mut size) = (Vec::new(), 0u32);
        while let Some(at) =
            (others.iter()).rposition(|fact| fact.any_var(&mut |var| locals.contains(&var)))
        {
            let fact = others.remove(at);
            fact.each_var(|var| locals.extend(self.is_local(var, mark).then_some(var)));
            size =
                Some(size.saturating_add(fact.size())).filter(|size| *size <= MAX_HIDDEN_SIZE)?;
            known.push(fact.clone());
        }
        let is_intermediate = |operand: &Term| {
            Some(operand) != view::index(ty) && operand.any_var(&mut |var| locals.contains(&var))
        };
        if !known
            .iter()
            .any(|fact| self.applies_predicate(fact, &is_intermediate))
            || locals.iter().any(|var| var.sort() == Sort::Predicate)
        {
            return None;
        }
        let locals: Vec<_> = locals.into_iter().collect();
        let fresh = |var: &Var| self.vars.fresh(self.vars.symbol(*var), var.sort());
        let binders: Vec<_> = locals.iter().map(fresh).collect();
        let renaming = view::renaming(&locals, &binders);
        let known = renaming.term(&Term::new(Op::And, known));
        Some(view::for_some(binders, known, renaming.ty(ty)))
    }

    /// Whether `fact` applies a predicate variable in scope to an operand of which `test` holds.
    fn applies_predicate(&self, fact: &Term, test: &impl Fn(&Term) -> bool) -> bool {
        match (fact.as_application(), fact.as_node()) {
            (Some((head, operands)), _) => self.vars.is_open(head) && operands.iter().any(test),
            (_, Some((_, parts))) => parts.iter().any(|part| self.applies_predicate(part, test)),
            _ => false,
        }
    }

    /// `ty` with a local variable for each that it hides, and nothing known of them.
    fn unhidden(&mut self, ty: &Type) -> Type {
        match view(ty) {
            View::Some(vars, _, body) => {
                let body = self.witnesses(vars).ty(body);
                self.unhidden(&body)
            }
            _ => ty.map_parts(|part| self.unhidden(part)),
        }
    }

    /// A supertype of `ty` that mentions no variable that came after `mark`, and is yet to be
    /// related to it. If `loosely`, all that it promises is left to inference.
    pub(super) fn outside(&mut self, ty: &Type, mark: Mark, loosely: bool) -> Type {
        let ty = &self.unhidden(ty);
        let inner = self.scope.split_off(mark.scope);
        let outside = self.map_formulas(ty, Polarity::Positive, &mut |this, position| {
            let conjuncts = position.formula.conjuncts();
            let is_kept = |conjunct: &&Term| {
                !(conjunct.any_var(&mut |var| this.is_local(var, mark))
                    || loosely && position.polarity == Polarity::Positive)
            };
            let kept: Vec<_> = conjuncts.iter().copied().filter(is_kept).cloned().collect();
            if kept.len() == conjuncts.len() && !loosely {
                return position.formula.clone();
            }
            Term::new(Op::And, kept).and(&this.unknown(&position.values))
        });
        self.scope.extend(inner);
        outside
    }
}
