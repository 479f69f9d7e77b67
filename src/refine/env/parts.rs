//! Searching the types of all that a value may hold, through structs and unions.

use super::{Env, TypeKind};
use crate::base::Shape;
use crate::refine::failure::{Checked, too_large};
use crate::refine::ty::{MAX_TYPE_SIZE, Type};
use crate::source::{Span, Symbol};
use rustc_hash::FxHashSet;

/// What to do at one part of a type.
pub enum Search {
    Found,
    Skip,
    Enter,
}

impl Env<'_> {
    /// The fields of a struct or the constructors of a union, with their types.
    pub fn members(&self, ty: &Type) -> Vec<(Symbol, Type)> {
        let Some((definition, arguments)) = self.definition_of(ty) else {
            return Vec::new();
        };
        match &definition.kind {
            TypeKind::Struct { fields, .. } => (fields.iter())
                .map(|(name, ty)| (name.symbol, arguments.ty(ty)))
                .collect(),
            TypeKind::Union(cases) => (cases.iter().map(|id| self.signature(*id)))
                .map(|case| (case.name.symbol, arguments.ty(&case.scheme.parameters[0])))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Visits each distinct part once. That may have no end, as in `union T('a) = { A : T(list('a)) }`,
    /// so it fails when the parts together pass the limit on the size of a type.
    pub fn find_part(
        &self,
        ty: &Type,
        span: Span,
        mut visit: impl FnMut(&Type) -> Search,
    ) -> Checked<Option<Type>> {
        let (mut pending, mut seen, mut size) = (vec![ty.clone()], FxHashSet::default(), 0u32);
        while let Some(part) = pending.pop() {
            let is_large = part.any(&mut |shape| {
                if let Shape::Con(_, _, index) = shape {
                    size = (index.iter()).fold(size, |sum, it| sum.saturating_add(it.size()));
                }
                size = size.saturating_add(1);
                size > MAX_TYPE_SIZE
            });
            if is_large {
                return Err(too_large(span));
            }
            if !seen.insert(part.clone()) {
                continue;
            }
            match (visit(&part), part.shape()) {
                (Search::Found, _) => return Ok(Some(part)),
                (Search::Skip, _) => {}
                (_, Shape::Exists(_, body)) => pending.push(body.clone()),
                _ if part.name().is_some() => {
                    pending.extend(self.members(&part).into_iter().map(|it| it.1))
                }
                (_, Shape::Con(_, inner, _) | Shape::Tuple(inner)) => {
                    pending.extend_from_slice(inner)
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
