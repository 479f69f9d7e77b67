//! The typed core: what checking learned of each node, kept beside the terms on request.

use super::env::FunctionId;
use super::term::{Expr, For, Pattern, Place};
use super::ty::{Substitution, Type};
use crate::logic::Term;
use rustc_hash::FxHashMap;

/// A node of a program, known by its address. Programs do not move once they are declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeId {
    Expr(usize),
    Pattern(usize),
    Place(usize),
    /// The variable of a `foreach`.
    Counter(usize),
}

impl From<&Expr> for NodeId {
    fn from(expr: &Expr) -> Self {
        Self::Expr(std::ptr::from_ref(expr).addr())
    }
}

impl From<&Pattern> for NodeId {
    fn from(pattern: &Pattern) -> Self {
        Self::Pattern(std::ptr::from_ref(pattern).addr())
    }
}

impl From<&Place> for NodeId {
    fn from(place: &Place) -> Self {
        Self::Place(std::ptr::from_ref(place).addr())
    }
}

impl From<&For> for NodeId {
    fn from(looping: &For) -> Self {
        Self::Counter(std::ptr::from_ref(looping).addr())
    }
}

/// A resolved call.
#[derive(Clone, Debug)]
pub struct Instance {
    pub function: FunctionId,
    /// The callee's quantified variables, in the caller's terms.
    pub arguments: Substitution,
    /// The values of the leading parameters that the call leaves out. If that is all of them,
    /// the call's `()` is no argument.
    pub implicits: Vec<Term>,
}

/// Terms here mention the body's ghosts. Each ghost gets its value from `generics` or from a node
/// whose type has it as an index: matching [`Typing::types`] against values finds them all.
#[derive(Debug, Default)]
pub struct Typing {
    /// The function's quantified variables, as the ghosts that its body knows them by.
    pub generics: Substitution,
    /// Of every expression, pattern, counter and place.
    pub types: FxHashMap<NodeId, Type>,
    /// Of every call, index and update, of a literal pattern that matches by a call of `==`, and of each pattern that applies a constructor or a
    /// mapping. For a mapping, it is the direction that takes the matched value. Several
    /// operands of a constructor or a mapping make one tuple.
    pub calls: FxHashMap<NodeId, Instance>,
}
