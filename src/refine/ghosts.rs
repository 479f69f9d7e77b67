//! The table that numbers ghosts and remembers how to speak of them.

use super::ty::{Ghost, GhostRole};
use crate::logic::{Sort, Var};
use crate::solve::{Naming, Purpose, Site};
use crate::source::{Span, Symbol};

/// The ghosts of the environment, followed by those of one body.
pub struct GhostTable<'e> {
    pub global: &'e [Ghost],
    pub own: Vec<Ghost>,
}

impl GhostTable<'_> {
    pub fn get(&self, var: Var) -> &Ghost {
        self.global
            .get(var.index())
            .unwrap_or_else(|| &self.own[var.index() - self.global.len()])
    }

    /// The number that the next one will have.
    pub fn count(&self) -> usize {
        self.global.len() + self.own.len()
    }

    pub fn site(&self, definition: Symbol, purpose: Purpose, span: Span) -> Site<'_> {
        Site {
            span,
            purpose,
            definition,
            naming: self,
        }
    }

    pub fn add(&mut self, sort: Sort, ghost: Ghost) -> Var {
        self.own.push(ghost);
        Var::new(self.count() - 1, sort)
    }
}

impl Naming for GhostTable<'_> {
    fn name(&self, var: Var) -> String {
        let ghost = self.get(var);
        match ghost.role {
            GhostRole::Written | GhostRole::Value | GhostRole::Result => ghost.name.to_string(),
            GhostRole::Length | GhostRole::ResultLength => format!("length_of_{}", ghost.name),
        }
    }
}
