//! The names in patterns, places and expressions. `refine::names` says which are variables.

use super::{Entity, Resolver, Role};
use crate::refine::names::{Listener, Variable};
use crate::refine::term::*;
use crate::refine::walk::Node;
use crate::source::{Name, Symbol};

impl Listener for Resolver<'_> {
    fn enter(&mut self, node: Node<'_>, scope: &[Variable]) {
        match node {
            Node::Pattern(pattern) => self.pattern(pattern),
            Node::Place(place) => self.place(place),
            Node::Expr(expr) => {
                if self.probe.is_some_and(|it| it.start == expr.span.start) {
                    self.probed = Some(scope.iter().map(|it| it.name).collect());
                }
                self.expr(expr)
            }
        }
    }

    fn mention(&mut self, name: Name, variable: Option<&Variable>, is_write: bool) {
        let is_known = variable.is_some() || self.env.values.contains_key(&name.symbol);
        if !is_known && self.subscripts.contains(&name.span) {
            return self.field(name);
        }
        let entity = variable.map_or(Entity::Value(name.symbol), |it| self.local(it));
        let role = if is_write { Role::Write } else { Role::Use };
        self.note(name, entity, role);
    }

    fn release(&mut self, variable: &Variable, _: &[Variable]) {
        self.note(variable.name, self.local(variable), Role::Definition);
    }
}

impl Resolver<'_> {
    fn local(&self, variable: &Variable) -> Entity {
        Entity::Local(self.written(variable.name).unwrap_or(variable.name.span))
    }

    fn field(&mut self, name: Name) {
        let owner = match self.analysis.owners(name.symbol) {
            [only] => Some(*only),
            _ => None,
        };
        self.note(name, Entity::Field(owner, name.symbol), Role::Use);
    }

    fn fields<T>(&mut self, owner: Option<&Name>, fields: &[(Name, T)]) {
        if let Some(owner) = owner {
            self.note(*owner, Entity::Type(owner.symbol), Role::Use);
        }
        fields.iter().for_each(|it| self.field(it.0));
    }

    /// What stands in square brackets is an index, or the field of a bitfield.
    fn subscript(&mut self, index: &Expr) {
        if matches!(index.kind, ExprKind::Name(it) if !self.analysis.owners(it).is_empty()) {
            self.subscripts.insert(index.span);
        }
    }

    /// `r.F()` is a call of `_mod_F`, which reads the field of a bitfield.
    fn call(&mut self, name: Name) {
        match name.symbol.as_str().strip_prefix("_mod_").map(Symbol::new) {
            Some(symbol)
                if self.analysis.text(name.span) == symbol.as_str()
                    && !self.analysis.owners(symbol).is_empty() =>
            {
                self.field(Name { symbol, ..name })
            }
            _ => self.function(name),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Ascribe(_, ty) => self.ty(ty),
            PatternKind::BindTypes(_, types) => self.type_pattern(types),
            PatternKind::Apply(name, _) => self.function(*name),
            PatternKind::Struct { name, fields, .. } => self.fields(name.as_deref(), fields),
            _ => {}
        }
    }

    fn place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Ascribed(_, ty) => self.ty(ty),
            PlaceKind::Field(_, name) => self.field(*name),
            PlaceKind::Index(_, index) => self.subscript(index),
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Ascribe(_, ty) | ExprKind::SizeOf(ty) | ExprKind::Constraint(ty) => {
                self.ty(ty)
            }
            ExprKind::Call(name, _) => self.call(*name),
            ExprKind::Index(parts) => self.subscript(&parts[1]),
            ExprKind::Update(parts) => self.subscript(&parts[1]),
            ExprKind::Field(_, name) => self.field(*name),
            ExprKind::Struct(name, fields) => self.fields(name.as_deref(), fields),
            ExprKind::StructUpdate(_, fields) => self.fields(None, fields),
            ExprKind::Probe(probe) => {
                let (Probe::Proves(_, ty) | Probe::Assume(ty) | Probe::Checks(_, _, ty)) = &**probe;
                self.ty(ty)
            }
            _ => {}
        }
    }
}
