//! What a compiled model finds in a register that has no value yet: zeros, and vectors that are empty.
//!
//! To read that is safe only if it has the register's type. `range(0, 7)` and `bits(32)` allow it,
//! and `range(1, 8)` and `vector(32, bits(64))` do not.

use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::refine::env::{Env, Search};
use crate::refine::kernel;
use crate::refine::ty::Type;
use crate::solve::Prover;
use crate::source::Name;

/// A bitvector that is no wider than this lies in a machine word. A wider one has no memory yet.
const WORD: i64 = 64;

/// Whether the kernel proves that, from the facts that `prover` holds.
pub fn allows_blank(env: &Env<'_>, prover: &mut Prover<'_>, register: Name, ty: &Type) -> bool {
    let word = Type::range(Term::int(0), Term::int(WORD));
    let mut has_type =
        |found: &Type, ty: &Type| kernel::is_subtype(env, prover, register, found, ty);
    let misfit = env.find_part(ty, register.span, |part| {
        let blank = match (part.con(), part.shape()) {
            (Some(Con::Int), _) => Type::exactly(Term::int(0)),
            (Some(Con::Bool), _) => Type::exactly(Term::FALSE),
            (_, Shape::Con(Con::Bits, _, width))
                if has_type(&Type::exactly(width[0].clone()), &word) =>
            {
                return Search::Skip;
            }
            (Some(Con::Bits), _) => Type::indexed(Con::Bits, Term::int(0)),
            (Some(Con::Vector), _) => Type::vector(Term::int(0), Type::new(Shape::Bot)),
            (Some(Con::List), _) => Type::container(Con::List, Type::new(Shape::Bot)),
            (Some(Con::Unit | Con::Bit | Con::Real | Con::String), Shape::Con(..)) => {
                return Search::Skip;
            }
            // Nothing says which constructor a union starts with, so each must allow it.
            _ if env.definition_of(part).is_some() => return Search::Enter,
            (_, Shape::Tuple(_)) => return Search::Enter,
            _ => return Search::Found,
        };
        if has_type(&blank, part) {
            Search::Skip
        } else {
            Search::Found
        }
    });
    matches!(misfit, Ok(None))
}
