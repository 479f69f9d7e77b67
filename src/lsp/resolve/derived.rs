//! Names that Sail makes from others, such as `Mk_Flags` and `num_of_colour`.

use super::Entity;
use crate::lsp::analysis::Analysis;
use crate::refine::env::{FunctionId, Overloaded, Role, TypeKind};
use crate::source::Symbol;

/// What the name of a function or an overload is made from, each with where it starts in that name.
pub fn parts(analysis: &Analysis, name: Symbol) -> Vec<(usize, Entity)> {
    let env = analysis.env();
    if let Some(id) = env.functions.get(&name) {
        return of_function(analysis, *id);
    }
    let field = |(member, _): &(Overloaded, _)| match *member {
        Overloaded::Function(id) => of_function(analysis, id).pop(),
        Overloaded::Overload(_) => None,
    };
    let in_name = |(_, entity)| match (entity, name.as_str()) {
        (Entity::Field(_, field), name) => {
            let prefix = name.strip_suffix(field.as_str())?;
            matches!(prefix, "update_" | "_mod_").then_some((prefix.len(), entity))
        }
        _ => None,
    };
    let members = env.overloads.get(&name).into_iter().flatten();
    members.filter_map(field).filter_map(in_name).collect()
}

fn of_function(analysis: &Analysis, id: FunctionId) -> Vec<(usize, Entity)> {
    let (env, signature) = (analysis.env(), analysis.env().signature(id));
    let (name, source) = (signature.name.symbol.as_str(), env.written_name(id));
    let last = |part: Symbol| name.len() - part.as_str().len();
    match signature.role {
        Role::Direction { .. } => vec![(0, Entity::Function(source))],
        Role::MakeBitfield(bitfield) => vec![(last(bitfield), Entity::Type(bitfield))],
        // As in `_get_Flags_Carry`.
        Role::Accessor { bitfield, .. } => vec![
            (
                last(source) - 1 - bitfield.as_str().len(),
                Entity::Type(bitfield),
            ),
            (last(source), Entity::Field(Some(bitfield), source)),
        ],
        _ => {
            let kind = |it: &str| Some(&env.types.get(&Symbol::new(it))?.item.kind);
            let undefined = name
                .strip_prefix("undefined_")
                .filter(|it| kind(it).is_some());
            // A function that comes with an enum is declared at a word which is only a part of its name.
            let word = analysis.text(signature.name.span);
            let after = name.strip_prefix("num_of_").filter(|it| *it == word);
            let before = (name.strip_suffix("_of_num").filter(|it| *it == word))
                .or_else(|| name.strip_suffix(word)?.strip_suffix('_'));
            let is_enum = |it: &&str| matches!(kind(it), Some(TypeKind::Enum(_)));
            let at_end = undefined
                .or(after.filter(is_enum))
                .map(|it| (name.len() - it.len(), it));
            let found = at_end.or(before.filter(is_enum).map(|it| (0, it)));
            Vec::from_iter(found.map(|(at, it)| (at, Entity::Type(Symbol::new(it)))))
        }
    }
}
