//! Subtyping, and opening and packing existentials. `base` walks the structure of two types; this
//! supplies the leaves, where indices must be proved equal.

use super::malformed;
use super::premises::Premises;
use crate::base::{Con, Relation, Shape, Variance, subtype};
use crate::logic::{Op, Term, Var};
use crate::refine::failure::{Checked, Failure, Problem, Unproved};
use crate::refine::guess;
use crate::refine::ty::{Ghosts, Index, Refined, Substitution, Type};
use crate::solve::{Origin, Purpose};
use crate::source::Span;
use std::ops::Range;

/// Why one type is not a subtype of another: for its shape, or for want of this proof.
type Unrelated = Option<Box<Unproved>>;

struct Subtyping<'a, 'k, 's> {
    premises: &'a mut Premises<'k, 's>,
    span: Span,
}

impl Premises<'_, '_> {
    /// SUBTYPE_SUBTYPE
    pub fn subtype(&mut self, found: &Type, expected: &Type, span: Span) -> Checked<()> {
        if found == expected {
            return Ok(());
        }
        let mut relation = Subtyping {
            premises: self,
            span,
        };
        subtype(&mut relation, found, expected).map_err(|why| mismatch(found, expected, why, span))
    }

    /// `found` is a subtype of the existential `packed`, with these values for its variables.
    pub fn pack(
        &mut self,
        found: &Type,
        packed: &Type,
        values: &[Term],
        span: Span,
    ) -> Checked<()> {
        let Shape::Exists(ghosts, body) = packed.shape() else {
            return Err(malformed(span, "only an existential type can be packed"));
        };
        let mut relation = Subtyping {
            premises: self,
            span,
        };
        (relation.pack(found, ghosts, body, values))
            .map_err(|why| mismatch(found, packed, why, span))
    }

    /// Opens the type of a value to the ghosts that the body names.
    pub fn open_to(&mut self, ty: &Type, mut ghosts: Range<u32>, span: Span) -> Checked<Type> {
        let misfit = || malformed(span, "a type is opened to the wrong number of ghosts");
        let opened = self.open(ty, span, &mut |this, bound| {
            let index = ghosts.next().ok_or_else(misfit)? as usize;
            this.introduce(index, span)?;
            Ok(Var::new(index, bound.sort()))
        })?;
        ghosts.is_empty().then_some(opened).ok_or_else(misfit)
    }

    /// A value exists, so some ghosts meet the constraints at the top of its type.
    fn open(
        &mut self,
        ty: &Type,
        span: Span,
        new_ghost: &mut impl FnMut(&mut Self, Var) -> Checked<Var>,
    ) -> Checked<Type> {
        match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let mut renaming = Substitution::default();
                for &bound in &ghosts.vars {
                    renaming.terms.push((bound, new_ghost(self, bound)?.into()));
                }
                self.assume(renaming.term(&ghosts.constraint), Origin::Type, span);
                self.open(&renaming.ty(body), span, new_ghost)
            }
            Shape::Tuple(parts) if ty.is_packed() => {
                let parts = parts.iter().map(|it| self.open(it, span, new_ghost));
                Ok(Type::new(Shape::Tuple(parts.collect::<Checked<_>>()?)))
            }
            _ => Ok(ty.clone()),
        }
    }

    /// Whether a value of the type would contradict facts that hold without it.
    pub fn is_empty(&mut self, ty: &Type, span: Span) -> bool {
        let is_absurd = |it: &mut Self| it.follows(&[], &Term::FALSE, Purpose::Contradiction, span);
        if let Some((low, high)) = ty.range_bounds() {
            return Term::binary(Op::Lt, high, low) == Term::TRUE;
        }
        let depth = self.facts().len();
        let opened = self.open(ty, span, &mut |it, var| Ok(it.fresh(var.sort(), span)));
        let contradicts = opened.is_ok() && self.facts().len() > depth && is_absurd(self);
        self.retract(depth);
        contradicts && !is_absurd(self)
    }

    /// Gives the index of `ty` a name.
    pub fn define(&mut self, ty: &Type, ghost: Var, span: Span) -> Checked<Type> {
        match ty.shape() {
            Shape::Con(con, types, index)
                if index.len() == 1 && index[0].sort() == ghost.sort() =>
            {
                self.introduce(ghost.index(), span)?;
                self.assume(
                    Term::from(ghost).equals(&index[0]),
                    Origin::Definition,
                    span,
                );
                Ok(Type::new(Shape::Con(
                    *con,
                    types.clone(),
                    [ghost.into()].into(),
                )))
            }
            _ => Err(malformed(span, "this type has no index to name")),
        }
    }
}

fn mismatch(found: &Type, expected: &Type, why: Unrelated, span: Span) -> Failure {
    let problem = Problem::Mismatch {
        found: found.clone(),
        expected: expected.clone(),
        unproved: why.map(|it| *it),
    };
    Failure::new(span, problem)
}

impl Subtyping<'_, '_, '_> {
    /// An existential on the left: whatever its ghosts are, the rest is a subtype.
    fn unpack(&mut self, sub: &Type, sup: &Type) -> Result<(), Unrelated> {
        let (depth, span) = (self.premises.facts().len(), self.span);
        let opened = (self.premises).open(sub, span, &mut |it, var| Ok(it.fresh(var.sort(), span)));
        let outcome = subtype(self, &opened.map_err(|_| None)?, sup);
        self.premises.retract(depth);
        outcome
    }

    /// An existential on the right, whose variables are `values`.
    fn pack(
        &mut self,
        sub: &Type,
        ghosts: &Ghosts,
        body: &Type,
        values: &[Term],
    ) -> Result<(), Unrelated> {
        let instance = self.instance(ghosts, values)?;
        subtype(self, sub, &instance.ty(body))?;
        self.prove(&ghosts.constraint, &instance, Purpose::Refinement)
    }

    /// An existential on the right, with no witnesses given. It may lie deep in a type, where a
    /// body has no place to give them. Any guess will do, because it is proved.
    fn pack_by_guess(&mut self, sub: &Type, ghosts: &Ghosts, body: &Type) -> Result<(), Unrelated> {
        // SUBTYPE_BASE_FINITE_SET_INT: in `int`, `bool`, a range or a set, the value is the witness.
        if let (Some(value), Some(Term::Var(bound))) = (sub.value(), body.value())
            && ghosts.vars[..] == [*bound]
            && value.sort() == bound.sort()
        {
            let mut instance = Substitution::default();
            instance.terms.push((*bound, value.clone()));
            return self.prove(&ghosts.constraint, &instance, Purpose::Refinement);
        }
        let guesses = guess::witnesses(ghosts, body, sub);
        if let [only] = &guesses[..] {
            return self.pack(sub, ghosts, body, only);
        }
        let mut cases = Vec::new();
        for values in &guesses {
            let instance = self.instance(ghosts, values)?;
            let body = instance.ty(body);
            let is_value = match sub.value().zip(body.value()) {
                Some((found, wanted)) if found.sort() == wanted.sort() => found.equals(wanted),
                _ => subtype(self, sub, &body).map(|()| Term::TRUE)?,
            };
            cases.push(is_value.and(&instance.term(&ghosts.constraint)));
        }
        let some_case = Term::new(Op::Or, cases);
        self.prove(&some_case, &Substitution::default(), Purpose::Refinement)
    }

    fn instance(&mut self, ghosts: &Ghosts, values: &[Term]) -> Result<Substitution, Unrelated> {
        let mut instance = Substitution::default();
        for (at, var) in ghosts.vars.iter().enumerate() {
            let value = values
                .get(at)
                .filter(|it| it.sort() == var.sort())
                .ok_or(None)?;
            (self.premises.require_known(value, self.span)).map_err(|_| None)?;
            instance.terms.push((*var, value.clone()));
        }
        Ok(instance)
    }

    fn prove(&mut self, goal: &Term, at: &Substitution, why: Purpose) -> Result<(), Unrelated> {
        self.premises.prove(goal, at, why, self.span).map_err(Some)
    }
}

impl Relation<Refined> for Subtyping<'_, '_, '_> {
    type Error = Unrelated;

    fn intercept(&mut self, sub: &Type, sup: &Type) -> Option<Result<(), Unrelated>> {
        match (sub.shape(), sup.shape()) {
            (Shape::Bot, _) => None,
            (Shape::Exists(..), _) if sub == sup => Some(Ok(())),
            (_, Shape::Exists(ghosts, body)) if !sub.is_packed() => {
                Some(self.pack_by_guess(sub, ghosts, body))
            }
            // SUBTYPE_BASE_FINITE_SET_SUBSET
            (Shape::Exists(..), _) | (_, Shape::Exists(..)) => Some(self.unpack(sub, sup)),
            _ => None,
        }
    }

    fn indices(&mut self, con: Option<Con>, sub: &Index, sup: &Index) -> Result<(), Unrelated> {
        // A `string_literal` has an index, and is a `string`, which has none.
        if sub.len() != sup.len() && (con != Some(Con::String) || sub.is_empty()) {
            return Err(None);
        }
        let purpose = match con {
            Some(Con::Bits | Con::Vector) => Purpose::Width,
            _ => Purpose::Refinement,
        };
        for (found, wanted) in sub.iter().zip(sup).filter(|it| it.0 != it.1) {
            let equation = Term::verbatim(Op::Eq, [found.clone(), wanted.clone()]);
            (found.sort() == wanted.sort()).then_some(()).ok_or(None)?;
            self.prove(&equation, &Substitution::default(), purpose)?;
        }
        Ok(())
    }

    fn variance(&self, con: Con, argument: usize) -> Variance {
        self.premises.env.variance(con, argument)
    }

    fn mismatch(&mut self, _sub: &Type, _sup: &Type) -> Unrelated {
        None
    }
}
