//! What a name in a body stands for: a variable, or something declared at the top level.
//!
//! [`Locals`] holds the rules. Inference applies them as it goes, with a type for each variable.
//! [`Walk`] applies them without types, for the lints and for an editor, also to code in error.

use super::env::{Env, Value, Viewpoint};
use super::failure::Checked;
use super::term::{
    Arm, Expr, ExprKind, MappingClause, MappingClauseKind, Pattern, PatternKind, Place, PlaceKind,
    Probe, Statement,
};
use super::walk::Node;
use crate::source::{Name, Symbol};
use rustc_hash::FxHashMap;

pub enum Meaning<'e, T> {
    /// With its level.
    Local(usize, T),
    Global(&'e Value),
    /// An assignment would declare it.
    Unknown,
}

/// The variables in scope, each with a `T`. A variable's level is the number of those before it.
pub struct Locals<T> {
    all: Vec<T>,
    /// By level: the name, and the level of the variable that it hides.
    names: Vec<(Symbol, Option<u32>)>,
    levels: FxHashMap<Symbol, u32>,
}

impl<T> Default for Locals<T> {
    fn default() -> Self {
        Self {
            all: Vec::new(),
            names: Vec::new(),
            levels: FxHashMap::default(),
        }
    }
}

impl<T> Locals<T> {
    /// By level.
    pub fn all(&self) -> &[T] {
        &self.all
    }

    pub fn level(&self, name: Symbol) -> Option<usize> {
        self.levels.get(&name).map(|it| *it as usize)
    }

    pub fn push(&mut self, name: Symbol, local: T) {
        let hidden = self.levels.insert(name, self.all.len() as u32);
        self.names.push((name, hidden));
        self.all.push(local);
    }

    pub fn pop(&mut self) -> Option<T> {
        let (name, hidden) = self.names.pop()?;
        match hidden {
            Some(level) => self.levels.insert(name, level),
            None => self.levels.remove(&name),
        };
        self.all.pop()
    }

    /// The innermost variable, or else what was declared before `view`. It fails if that is in a
    /// module which `view` cannot see.
    #[inline]
    pub fn meaning<'e>(
        &self,
        name: Name,
        env: &'e Env<'_>,
        view: Viewpoint,
    ) -> Checked<Meaning<'e, &T>> {
        Ok(match self.level(name.symbol) {
            Some(level) => Meaning::Local(level, &self.all[level]),
            None => env
                .value(name, view)?
                .map_or(Meaning::Unknown, Meaning::Global),
        })
    }
}

impl<T> Meaning<'_, T> {
    /// The enum and the number of the member that a pattern tests for. Any other name is bound.
    pub fn member(&self) -> Option<(Symbol, u32)> {
        match self {
            Self::Global(Value::Member {
                enumeration,
                number,
            }) => Some((*enumeration, *number)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binder {
    /// A pattern or a loop.
    Constant,
    Var,
    /// A bare assignment.
    Implicit,
}

pub struct Variable {
    pub name: Name,
    pub binder: Binder,
    pub is_read: bool,
    pub is_written: bool,
}

/// Hears what a [`Walk`] finds.
pub trait Listener {
    /// Comes before all that is inside `node`.
    fn enter(&mut self, node: Node<'_>, scope: &[Variable]);

    /// A use of `variable`, or else of a name from the top level.
    fn mention(&mut self, _name: Name, _variable: Option<&Variable>, _is_write: bool) {}

    /// `variable` goes out of scope, and `scope` remains.
    fn release(&mut self, variable: &Variable, scope: &[Variable]);
}

pub struct Walk<'w, L> {
    env: &'w Env<'w>,
    view: Viewpoint,
    locals: Locals<Variable>,
    listener: &'w mut L,
}

impl<'w, L: Listener> Walk<'w, L> {
    pub fn new(env: &'w Env<'w>, view: Viewpoint, listener: &'w mut L) -> Self {
        let locals = Locals::default();
        Self {
            env,
            view,
            locals,
            listener,
        }
    }

    /// Callers do not write the first `implicits` parameters, so those count as read.
    pub fn arm(&mut self, arm: &Arm, implicits: usize) {
        self.scoped(|this, first| {
            this.pattern(&arm.pattern, first);
            let implicit = this.locals.all[first..].iter_mut().take(implicits);
            implicit.for_each(|it| it.is_read = true);
            this.exprs(arm.guard.iter().chain([&arm.body]));
        });
    }

    pub fn mapping_clause(&mut self, clause: &MappingClause) {
        match &clause.kind {
            MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                self.arm(arm, 0)
            }
            // A variable on the right is the one on the left.
            MappingClauseKind::Both(left, right) => self.scoped(|this, first| {
                this.pattern(&left.pattern, first);
                this.pattern(&right.pattern, first);
                this.exprs(left.guard.iter().chain(&right.guard));
            }),
        }
    }

    /// That of a top-level `let`.
    pub fn lone_pattern(&mut self, pattern: &Pattern) {
        self.scoped(|this, first| this.pattern(pattern, first));
    }

    /// `inside` gets the level of its first variable.
    fn scoped(&mut self, inside: impl FnOnce(&mut Self, usize)) {
        let first = self.locals.all.len();
        inside(self, first);
        while self.locals.all.len() > first
            && let Some(variable) = self.locals.pop()
        {
            self.listener.release(&variable, &self.locals.all);
        }
    }

    fn bind(&mut self, name: Name, binder: Binder) {
        let (is_read, is_written) = (false, false);
        self.locals.push(
            name.symbol,
            Variable {
                name,
                binder,
                is_read,
                is_written,
            },
        );
    }

    fn read(&mut self, name: Name) {
        let level = self.locals.level(name.symbol);
        let variable = level.map(|it| {
            self.locals.all[it].is_read = true;
            &self.locals.all[it]
        });
        self.listener.mention(name, variable, false);
    }

    /// `binder` is that of a new variable, if one may be declared here.
    fn write(&mut self, name: Name, binder: Option<Binder>) {
        match (self.locals.meaning(name, self.env, self.view), binder) {
            (Ok(Meaning::Unknown), Some(binder)) => self.bind(name, binder),
            (Ok(Meaning::Local(level, _)), _) => {
                let variable = &mut self.locals.all[level];
                variable.is_written = true;
                self.listener.mention(name, Some(variable), true);
            }
            _ => self.listener.mention(name, None, true),
        }
    }

    /// The variables from the level `first` on are those of this pattern.
    fn pattern_name(&mut self, name: Name, first: usize) {
        match self.locals.meaning(name, self.env, self.view) {
            // The slices of one variable each name it.
            Ok(Meaning::Local(level, own)) if level >= first => {
                self.listener.mention(name, Some(own), false)
            }
            Ok(meaning) if meaning.member().is_none() => self.bind(name, Binder::Constant),
            _ => self.listener.mention(name, None, false),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, first: usize) {
        use PatternKind::*;
        self.listener
            .enter(Node::Pattern(pattern), &self.locals.all);
        match &pattern.kind {
            Wild | Literal(_) => {}
            Name(symbol) | Slice(symbol, _) => {
                let (symbol, span) = (*symbol, pattern.span);
                self.pattern_name(self::Name { symbol, span }, first)
            }
            Ascribe(inner, _) | Apply(_, inner) => self.pattern(inner, first),
            As(inner, name) => {
                self.pattern(inner, first);
                self.pattern_name(*name, first);
            }
            // A variable that names a type variable is used through that.
            BindTypes(inner, _) => {
                let own = self.locals.all.len();
                self.pattern(inner, first);
                self.locals.all[own..]
                    .iter_mut()
                    .for_each(|it| it.is_read = true);
            }
            Tuple(parts) | Vector(parts) | Concat(parts) | Append(parts) => {
                parts.iter().for_each(|it| self.pattern(it, first))
            }
            List(parts, tail) => {
                (parts.iter().chain(tail.as_deref())).for_each(|it| self.pattern(it, first))
            }
            Struct { fields, .. } => fields.iter().for_each(|it| self.pattern(&it.1, first)),
        }
    }

    fn place(&mut self, place: &Place, binder: Option<Binder>) {
        self.listener.enter(Node::Place(place), &self.locals.all);
        match &place.kind {
            PlaceKind::Name(symbol) => {
                let (symbol, span) = (*symbol, place.span);
                self.write(Name { symbol, span }, binder)
            }
            // With a type, it is declared on purpose.
            PlaceKind::Ascribed(name, _) => self.write(*name, binder.and(Some(Binder::Var))),
            PlaceKind::Deref(reference) => self.expr(reference),
            PlaceKind::Field(whole, _) => self.place(whole, None),
            PlaceKind::Index(whole, index) => {
                self.place(whole, None);
                self.expr(index);
            }
            PlaceKind::Slice(whole, ends) => {
                self.place(whole, None);
                self.exprs(&**ends);
            }
            PlaceKind::Tuple(parts) | PlaceKind::Concat(parts) => {
                parts.iter().for_each(|it| self.place(it, binder))
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, value) => {
                self.expr(value);
                self.pattern(pattern, self.locals.all.len());
            }
            Statement::Var(place, value) => {
                self.expr(value);
                self.place(place, Some(Binder::Var));
            }
            Statement::Do(expr) => self.expr_or_declaration(expr, Some(Binder::Implicit)),
        }
    }

    fn exprs<'p>(&mut self, all: impl IntoIterator<Item = &'p Expr>) {
        all.into_iter().for_each(|it| self.expr(it));
    }

    pub fn expr(&mut self, expr: &Expr) {
        self.expr_or_declaration(expr, None);
    }

    /// Only an assignment that is a statement has a `binder`.
    fn expr_or_declaration(&mut self, expr: &Expr, binder: Option<Binder>) {
        use ExprKind::*;
        self.listener.enter(Node::Expr(expr), &self.locals.all);
        match &expr.kind {
            Name(symbol) => {
                let (symbol, span) = (*symbol, expr.span);
                self.read(self::Name { symbol, span })
            }
            // No variable hides a register from `ref`.
            Reference(name) => self.listener.mention(*name, None, false),
            Literal(_) | Undefined | SizeOf(_) | Constraint(_) | Config(_) => {}
            Probe(probe) => {
                if let self::Probe::Checks(_, inner, _) = &**probe {
                    self.expr(inner);
                }
            }
            Ascribe(inner, _) | Field(inner, _) | Return(inner) | Throw(inner) | Exit(inner) => {
                self.expr(inner)
            }
            Call(_, parts) | Assemble(_, parts) | Tuple(parts) | Vector(parts) => self.exprs(parts),
            Index(parts) => self.exprs(&**parts),
            If(parts) | Update(parts) => self.exprs(&**parts),
            List(parts, tail) => self.exprs(parts.iter().chain(tail.as_deref())),
            Struct(_, fields) => self.exprs(fields.iter().map(|it| &it.1)),
            StructUpdate(whole, fields) => {
                self.expr(whole);
                self.exprs(fields.iter().map(|it| &it.1));
            }
            Assert(test, message) => self.exprs([&**test].into_iter().chain(message.as_deref())),
            Assign(place, value) => {
                self.expr(value);
                self.place(place, binder);
            }
            Block(statements) => {
                self.scoped(|this, _| statements.iter().for_each(|it| this.statement(it)))
            }
            Match(it) => {
                self.expr(&it.scrutinee);
                it.arms.iter().for_each(|arm| self.arm(arm, 0));
            }
            Try(body, arms) => {
                self.expr(body);
                arms.iter().for_each(|arm| self.arm(arm, 0));
            }
            Loop(it) => self.exprs([&it.condition, &it.body].into_iter().chain(&it.measure)),
            For(it) => {
                self.exprs([&it.from, &it.to, &it.step]);
                self.scoped(|this, _| {
                    this.bind(it.variable, Binder::Constant);
                    this.expr(&it.body);
                });
            }
        }
    }
}
