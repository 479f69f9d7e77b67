//! Typing derivations, as trees of named rules.

use super::{Plain, Term, Type, TypeVar, Variable};

#[derive(Debug)]
pub struct Derivation {
    pub rule: &'static str,
    pub judgement: Judgement,
    /// What this judgement's context adds to that of the conclusion below it.
    pub assumptions: Vec<Assumption>,
    pub premises: Vec<Derivation>,
}

#[derive(Debug)]
pub enum Judgement {
    Typing(Term<Plain>, Type<Plain>),
    Subtype(Type<Plain>, Type<Plain>),
}

#[derive(Clone, Debug)]
pub enum Assumption {
    Variable(Variable, Type<Plain>),
    Bound(TypeVar, Type<Plain>),
}
