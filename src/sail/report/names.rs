//! Explaining a name that is unknown or out of reach.

use super::Renderer;
use crate::refine::Space;
use crate::refine::term::Access;
use crate::source::{Code, Diagnostic, Span, Symbol};

impl Renderer<'_> {
    pub(super) fn unknown(
        &self,
        name: Symbol,
        space: Space,
        locals: &[Symbol],
        span: Span,
    ) -> Diagnostic {
        let message = match space {
            Space::Value => format!("unknown variable `{name}`"),
            Space::Function => format!("unknown function `{name}`"),
            Space::Constructor => format!("unknown constructor or mapping `{name}`"),
            Space::Signature => format!("`{name}` has no `val` to give it a type"),
            Space::Type => format!("unknown type `{name}`"),
            Space::TypeVariable => format!("unknown type variable `{name}`"),
            Space::Field(owner) => format!("`{owner}` has no field `{name}`"),
        };
        let diagnostic = Diagnostic::error(Code::UnknownName, span, message);
        let globals: Vec<Symbol> = match space {
            Space::Value => self.env.values.keys().copied().collect(),
            Space::Type => self.env.types.keys().copied().collect(),
            Space::TypeVariable | Space::Field(_) => Vec::new(),
            _ => self
                .env
                .functions
                .keys()
                .chain(self.env.overloads.keys())
                .copied()
                .collect(),
        };
        let distances = locals.iter().chain(&globals).map(|other| {
            (
                strsim::damerau_levenshtein(name.as_str(), other.as_str()),
                other.as_str(),
            )
        });
        match distances
            .filter(|(distance, _)| (1..=name.as_str().len() / 3).contains(distance))
            .min()
        {
            Some((_, nearest)) => diagnostic.help(format!("did you mean `{nearest}`?")),
            None => diagnostic,
        }
    }

    pub(super) fn hidden(
        &self,
        name: Symbol,
        declared: Span,
        access: Access,
        span: Span,
    ) -> Diagnostic {
        let module = |access: Access| access.module.map(|id| self.env.modules[id.0 as usize].name);
        let error = |message: String| {
            Diagnostic::error(Code::NotInScope, span, message).also(declared, "declared here")
        };
        match (module(access), module(self.report.view.access)) {
            (Some(owner), _) if access.private => {
                error(format!("`{name}` is private to the module `{owner}`"))
            }
            (Some(owner), Some(user)) => error(format!(
                "`{name}` is in the module `{owner}`, which `{user}` does not require"
            ))
            .also(user.span, format!("add `requires {owner}` to this module")),
            (Some(owner), None) => error(format!(
                "`{name}` is in the module `{owner}`, and this file is in none"
            )),
            (None, _) => error(format!("`{name}` is private")),
        }
    }
}
