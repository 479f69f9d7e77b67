//! The names in patterns, places and expressions, where variables come into scope.

use super::{Entity, Resolver, Role, owners};
use crate::refine::env::Value;
use crate::refine::term::*;
use crate::source::{Name, Symbol};

impl Resolver<'_> {
    fn local(&self, symbol: Symbol) -> Option<Name> {
        self.locals.iter().rfind(|it| it.symbol == symbol).copied()
    }

    fn value(&mut self, name: Name) {
        let entity = self
            .local(name.symbol)
            .map_or(Entity::Value(name.symbol), |it| Entity::Local(it.span));
        self.note(name, entity, Role::Use);
    }

    fn declare(&mut self, name: Name) {
        let name = Name {
            span: self.written(name).unwrap_or(name.span),
            ..name
        };
        self.locals.push(name);
        self.note(name, Entity::Local(name.span), Role::Definition);
    }

    fn is_known(&self, symbol: Symbol) -> bool {
        self.local(symbol).is_some() || self.env.values.contains_key(&symbol)
    }

    fn field(&mut self, name: Name) {
        let owner = match owners(self.env, name.symbol)[..] {
            [only] => Some(only),
            _ => None,
        };
        self.note(name, Entity::Field(owner, name.symbol), Role::Use);
    }

    /// What stands in square brackets: an index, or the field of a bitfield.
    fn subscript(&mut self, index: &Expr) {
        match index.kind {
            ExprKind::Name(symbol)
                if self.local(symbol).is_none() && !owners(self.env, symbol).is_empty() =>
            {
                self.field(Name {
                    symbol,
                    span: index.span,
                })
            }
            _ => self.expr(index),
        }
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let depth = self.locals.len();
        inside(self);
        self.locals.truncate(depth);
    }

    pub(super) fn arm(&mut self, arm: &Arm) {
        self.scoped(|this| {
            this.bind(&arm.pattern);
            this.in_head = false;
            arm.guard
                .iter()
                .chain([&arm.body])
                .for_each(|it| this.expr(it));
        });
    }

    pub(super) fn mapping_clause(&mut self, clause: &MappingClause, is_scattered: bool) {
        self.in_head = is_scattered;
        match &clause.kind {
            MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => self.arm(arm),
            // A variable on the right is the one on the left.
            MappingClauseKind::Both(left, right) => self.scoped(|this| {
                this.bind(&left.pattern);
                this.pattern(&right.pattern);
                this.in_head = false;
                left.guard
                    .iter()
                    .chain(&right.guard)
                    .for_each(|it| this.expr(it));
            }),
        }
    }

    pub(super) fn bind(&mut self, pattern: &Pattern) {
        self.pattern_start = self.locals.len();
        self.pattern(pattern);
    }

    fn pattern_name(&mut self, name: Name) {
        let is_member = matches!(
            self.env.values.get(&name.symbol).map(|it| &it.item),
            Some(Value::Member { .. })
        );
        match is_member
            || self.locals[self.pattern_start..]
                .iter()
                .any(|it| it.symbol == name.symbol)
        {
            true => self.value(name),
            false => self.declare(name),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Name(symbol) | PatternKind::Slice(symbol, _) => self.pattern_name(Name {
                symbol: *symbol,
                span,
            }),
            PatternKind::Ascribe(inner, ty) => {
                self.pattern(inner);
                self.ty(ty);
            }
            PatternKind::As(inner, name) => {
                self.pattern(inner);
                self.pattern_name(*name);
            }
            PatternKind::BindTypes(inner, types) => {
                self.pattern(inner);
                self.type_pattern(types);
            }
            PatternKind::Apply(name, inner) => {
                self.function(*name);
                self.pattern(inner);
            }
            PatternKind::Tuple(parts)
            | PatternKind::Vector(parts)
            | PatternKind::Concat(parts)
            | PatternKind::Append(parts) => parts.iter().for_each(|it| self.pattern(it)),
            PatternKind::List(parts, tail) => parts
                .iter()
                .chain(tail.as_deref())
                .for_each(|it| self.pattern(it)),
            PatternKind::Struct { name, fields, .. } => {
                name.iter()
                    .for_each(|it| self.note(**it, Entity::Type(it.symbol), Role::Use));
                for (field, inner) in fields {
                    self.pattern(inner);
                    self.field(*field);
                }
            }
            _ => {}
        }
    }

    /// After `var`, a name is always new. Otherwise it is only if nothing has it.
    fn place(&mut self, place: &Place, is_var: bool) {
        let mut assign = |name: Name| match is_var || !self.is_known(name.symbol) {
            true => self.declare(name),
            false => self.value(name),
        };
        match &place.kind {
            PlaceKind::Name(symbol) => assign(Name {
                symbol: *symbol,
                span: place.span,
            }),
            PlaceKind::Ascribed(name, ty) => {
                assign(*name);
                self.ty(ty);
            }
            PlaceKind::Deref(reference) => self.expr(reference),
            PlaceKind::Field(whole, name) => {
                self.place(whole, false);
                self.field(*name);
            }
            PlaceKind::Index(whole, index) => {
                self.place(whole, false);
                self.subscript(index);
            }
            PlaceKind::Slice(whole, ends) => {
                self.place(whole, false);
                self.exprs(&ends[..]);
            }
            PlaceKind::Tuple(parts) | PlaceKind::Concat(parts) => {
                parts.iter().for_each(|it| self.place(it, is_var))
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|it| self.expr(it));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, value) => {
                self.expr(value);
                self.bind(pattern);
            }
            Statement::Var(place, value) => {
                self.expr(value);
                self.place(place, true);
            }
            Statement::Do(expr) => self.expr(expr),
        }
    }

    fn field_values(&mut self, fields: &[(Name, Expr)]) {
        for (field, value) in fields {
            self.expr(value);
            self.field(*field);
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        let span = expr.span;
        if self.probe.is_some_and(|it| it.start == span.start) {
            self.probed = Some(self.locals.clone());
        }
        match &expr.kind {
            ExprKind::Name(symbol) => self.value(Name {
                symbol: *symbol,
                span,
            }),
            ExprKind::Reference(name) => self.value(*name),
            ExprKind::Ascribe(inner, ty) => {
                self.expr(inner);
                self.ty(ty);
            }
            ExprKind::Call(name, operands) => {
                self.function(*name);
                self.exprs(operands);
            }
            ExprKind::Index(parts) => {
                self.expr(&parts[0]);
                self.subscript(&parts[1]);
            }
            ExprKind::Update(parts) => {
                self.expr(&parts[0]);
                self.subscript(&parts[1]);
                self.expr(&parts[2]);
            }
            ExprKind::Field(whole, name) => {
                self.expr(whole);
                self.field(*name);
            }
            ExprKind::Tuple(parts) | ExprKind::Vector(parts) => self.exprs(parts),
            ExprKind::List(parts, tail) => self.exprs(parts.iter().chain(tail.as_deref())),
            ExprKind::Struct(name, fields) => {
                name.iter()
                    .for_each(|it| self.note(**it, Entity::Type(it.symbol), Role::Use));
                self.field_values(fields);
            }
            ExprKind::StructUpdate(whole, fields) => {
                self.expr(whole);
                self.field_values(fields);
            }
            ExprKind::Block(statements) => {
                self.scoped(|this| statements.iter().for_each(|it| this.statement(it)))
            }
            ExprKind::Assign(place, value) => {
                self.expr(value);
                self.place(place, false);
            }
            ExprKind::If(parts) => self.exprs(&parts[..]),
            ExprKind::Match(it) => {
                self.expr(&it.scrutinee);
                it.arms.iter().for_each(|arm| self.arm(arm));
            }
            ExprKind::Try(body, arms) => {
                self.expr(body);
                arms.iter().for_each(|arm| self.arm(arm));
            }
            ExprKind::Loop(it) => {
                self.exprs([&it.condition, &it.body].into_iter().chain(&it.measure))
            }
            ExprKind::For(it) => self.scoped(|this| {
                this.exprs([&it.from, &it.to, &it.step]);
                this.declare(it.variable);
                this.expr(&it.body);
            }),
            ExprKind::Return(inner) | ExprKind::Throw(inner) | ExprKind::Exit(inner) => {
                self.expr(inner)
            }
            ExprKind::Assert(condition, message) => {
                self.exprs([&**condition].into_iter().chain(message.as_deref()))
            }
            ExprKind::SizeOf(ty) | ExprKind::Constraint(ty) => self.ty(ty),
            ExprKind::Probe(probe) => match &**probe {
                Probe::Proves(_, ty) | Probe::Assume(ty) => self.ty(ty),
                Probe::Checks(_, inner, ty) => {
                    self.expr(inner);
                    self.ty(ty);
                }
            },
            _ => {}
        }
    }
}
