//! Names that a configuration file spells too. Keel does not know every such file, so it edits none.

use crate::base::{Con, Shape};
use crate::lsp::analysis::Analysis;
use crate::lsp::resolve::Entity;
use crate::lsp::tokens;
use crate::refine::env::TypeKind;
use crate::refine::finding::Finding;
use crate::refine::ty::Type;
use crate::refine::{Checker, Keep};
use crate::source::Symbol;
use indexmap::IndexSet;

/// The fields, members and constructors called `name` of the types at which `config` is read.
pub fn configured(analysis: &Analysis, name: Symbol) -> Vec<Entity> {
    let env = analysis.env();
    let part_of = |owner: Symbol| {
        let (has_it, part) = match &env.types.get(&owner)?.item.kind {
            TypeKind::Struct { fields, .. } => (
                fields.iter().any(|it| it.0.symbol == name),
                Entity::Field(Some(owner), name),
            ),
            TypeKind::Enum(members) => (members.iter().any(|it| it.0 == name), Entity::Value(name)),
            TypeKind::Union(cases) => (
                cases
                    .iter()
                    .any(|it| env.signature(*it).name.symbol == name),
                Entity::Function(name),
            ),
            _ => return None,
        };
        has_it.then_some(part)
    };
    if env.types.keys().all(|it| part_of(*it).is_none()) {
        return Vec::new();
    }
    types_read(analysis)
        .into_iter()
        .filter_map(part_of)
        .collect()
}

/// With the types inside those.
fn types_read(analysis: &Analysis) -> IndexSet<Symbol> {
    let (env, mut read) = (analysis.env(), IndexSet::new());
    let mut checker = Checker::new(env, &analysis.reading().solver);
    let readers = analysis
        .decls()
        .filter(|it| tokens::mentions(analysis.text(it.span), "config"));
    for decl in readers {
        let check = analysis.with_body(decl, |body| checker.check_body(body, Keep::default()).0);
        for finding in check.iter().flat_map(|it| &it.findings) {
            if let Finding::Config(it) = finding {
                add_names(&it.ty, &mut read);
            }
        }
    }
    let mut next = 0;
    while let Some(owner) = read.get_index(next).copied() {
        next += 1;
        let inside: Vec<&Type> = match env.types.get(&owner).map(|it| &it.item.kind) {
            Some(TypeKind::Struct { fields, .. }) => fields.iter().map(|it| &it.1).collect(),
            Some(TypeKind::Union(cases)) => cases
                .iter()
                .flat_map(|it| &env.signature(*it).scheme.parameters)
                .collect(),
            _ => Vec::new(),
        };
        inside.into_iter().for_each(|it| add_names(it, &mut read));
    }
    read
}

fn add_names(ty: &Type, names: &mut IndexSet<Symbol>) {
    ty.any(&mut |shape| {
        if let Shape::Con(Con::Named(name), ..) = shape {
            names.insert(*name);
        }
        false
    });
}
