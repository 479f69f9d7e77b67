//! What a compiled model finds in a register that has no value yet: zeros, and vectors that are empty.
//!
//! To read that is safe only if it has the register's type. `range(0, 7)` and `bits(32)` allow it,
//! and `range(1, 8)` and `vector(32, bits(64))` do not.

use crate::base::{Con, Shape};
use crate::logic::{Int, Term};
use crate::refine::env::{Env, Search};
use crate::refine::kernel;
use crate::refine::ty::Type;
use crate::solve::Prover;
use crate::source::Name;

/// A bitvector of a constant width up to this is a machine word. Any other carries its width with it.
const WORD: i64 = 64;

/// Whether the kernel proves that, from the facts that `prover` holds.
pub fn allows_blank(env: &Env<'_>, prover: &mut Prover<'_>, register: Name, ty: &Type) -> bool {
    let misfit = env.find_part(ty, register.span, |part| {
        let blank = match (part.con(), part.shape()) {
            (Some(Con::Int), _) => Type::exactly(Term::int(0)),
            (Some(Con::Bool), _) => Type::exactly(Term::FALSE),
            (Some(Con::Bits), _) if is_word(part) => return Search::Skip,
            (Some(Con::Bits), _) => Type::indexed(Con::Bits, Term::int(0)),
            (Some(Con::Vector), _) => Type::vector(Term::int(0), Type::new(Shape::Bot)),
            (Some(Con::List), _) => Type::container(Con::List, Type::new(Shape::Bot)),
            (Some(Con::Unit | Con::Bit | Con::Real | Con::String), Shape::Con(..)) => {
                return Search::Skip;
            }
            // Nothing says which constructor a union starts with, so each must allow it.
            (Some(Con::Named(_)), Shape::Con(..)) | (_, Shape::Tuple(_)) => return Search::Enter,
            _ => return Search::Found,
        };
        if kernel::is_subtype(env, prover, register, &blank, part) {
            Search::Skip
        } else {
            Search::Found
        }
    });
    matches!(misfit, Ok(None))
}

fn is_word(ty: &Type) -> bool {
    let width = ty.index_of(Con::Bits).and_then(Term::as_int);
    width.is_some_and(|it| (Int::ZERO..=Int::from(WORD)).contains(it))
}
