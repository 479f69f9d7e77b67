//! One walk over a body, which follows its variables and looks at its matches and updates.

use super::{cases, slip_of};
use crate::refine::Env;
use crate::refine::env::{Body, Value, Work};
use crate::refine::term::{
    Arm, Expr, ExprKind, Literal, MappingClauseKind, Pattern, PatternKind, Place, PlaceKind, Probe,
    Statement,
};
use crate::refine::walk::Node;
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Constant,
    Var,
    /// Declared by a bare assignment.
    Implicit,
}

struct Local {
    name: Name,
    sort: Sort,
    is_read: bool,
    is_written: bool,
    /// The local of the same name that this one hides.
    shadows: Option<usize>,
}

struct Walk<'e> {
    env: &'e Env<'e>,
    optional: &'e [Code],
    locals: Vec<Local>,
    visible: FxHashMap<Symbol, usize>,
    found: Vec<Diagnostic>,
}

/// Each warning may have cost a search of all names.
const MOST_SEARCHED: usize = 1000;

pub fn lint(env: &Env<'_>, body: &Body<'_>, optional: &[Code]) -> Vec<Diagnostic> {
    let mut walk = Walk {
        env,
        optional,
        locals: Vec::new(),
        visible: FxHashMap::default(),
        found: Vec::new(),
    };
    let implicits = |id| env.signature(id).scheme.implicits;
    match body.work {
        Work::Function(id, function) => {
            (function.clauses.iter()).for_each(|it| walk.arm(it, implicits(id)))
        }
        Work::Clause(id, arm) => walk.arm(arm, implicits(id)),
        Work::Implementation(_, arm) => walk.arm(arm, 0),
        Work::Mapping(_, clauses) => clauses.iter().for_each(|clause| match &clause.kind {
            MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                walk.arm(arm, 0)
            }
            MappingClauseKind::Both(..) => {}
        }),
        Work::Let(_, value, _) | Work::Initial(_, value) => walk.expr(value),
        Work::Measure(..) => {}
    }
    walk.found
}

impl Walk<'_> {
    fn bind(&mut self, name: Name, sort: Sort) {
        let shadows = self.visible.insert(name.symbol, self.locals.len());
        self.locals.push(Local {
            name,
            sort,
            is_read: false,
            is_written: false,
            shadows,
        });
    }

    fn local(&mut self, name: Symbol) -> Option<&mut Local> {
        Some(&mut self.locals[*self.visible.get(&name)?])
    }

    fn scoped(&mut self, work: impl FnOnce(&mut Self)) {
        let outer = self.locals.len();
        work(self);
        while self.locals.len() > outer
            && let Some(local) = self.locals.pop()
        {
            match local.shadows {
                Some(earlier) => self.visible.insert(local.name.symbol, earlier),
                None => self.visible.remove(&local.name.symbol),
            };
            if !local.is_read || local.sort == Sort::Var && !local.is_written {
                self.found.extend(self.judge(&local));
            }
        }
    }

    /// The warning for a variable that was never read, or never changed.
    fn judge(&self, local: &Local) -> Option<Diagnostic> {
        let Name { symbol, span } = local.name;
        if local.sort == Sort::Implicit
            && self.locals.len() < MOST_SEARCHED
            && let Some(meant) = slip_of(symbol, self.assignable())
        {
            let message = format!("this declares a new variable `{symbol}`, which is never read");
            let warning = Diagnostic::warning(Code::MisspeltName, span, message);
            return Some(warning.help(format!("did you mean `{meant}`?")));
        }
        let code = if local.is_read {
            Code::UnchangedVar
        } else {
            Code::UnusedVariable
        };
        if !self.optional.contains(&code)
            || symbol.as_str().starts_with('_')
            || symbol.as_str().contains('#')
        {
            return None;
        }
        let (message, help) = match local.is_read {
            true => (
                format!("`{symbol}` is a `var`, but never changes"),
                "declare it with `let`".into(),
            ),
            false => (
                format!("`{symbol}` is never used"),
                format!("remove it, or name it `_{symbol}` if that is meant"),
            ),
        };
        Some(Diagnostic::warning(code, span, message).help(help))
    }

    /// What an assignment may have been meant for. Unread names such as `dummy1` come in rows.
    fn assignable(&self) -> impl Iterator<Item = Symbol> {
        let globals = self.env.values.iter();
        let globals = globals.filter(|it| !matches!(it.1.item, Value::Member { .. }));
        let variables = self
            .locals
            .iter()
            .filter(|it| it.sort != Sort::Implicit || it.is_read);
        (variables.map(|it| it.name.symbol)).chain(globals.map(|it| *it.0))
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let first = self.locals.len();
        pattern.each_name(&mut |name| {
            let is_member = matches!(
                self.env.values.get(&name.symbol).map(|it| &it.item),
                Some(Value::Member { .. })
            );
            // The slices of one variable each name it.
            if !is_member && self.visible.get(&name.symbol).is_none_or(|at| *at < first) {
                self.bind(name, Sort::Constant);
            }
        });
        if self.optional.is_empty() {
            return;
        }
        // A variable that names a type variable is used through that.
        for node in Node::Pattern(pattern).descendants() {
            if let Node::Pattern(Pattern {
                kind: PatternKind::BindTypes(inner, _),
                ..
            }) = node
            {
                inner.each_name(&mut |name| self.read(name.symbol));
            }
        }
    }

    fn read(&mut self, name: Symbol) {
        if let Some(local) = self.local(name) {
            local.is_read = true;
        }
    }

    /// Callers do not write the first `implicits` parameters, so bodies need not use them.
    fn arm(&mut self, arm: &Arm, implicits: usize) {
        self.scoped(|this| {
            let first = this.locals.len();
            this.pattern(&arm.pattern);
            (this.locals[first..].iter_mut().take(implicits)).for_each(|it| it.is_read = true);
            this.exprs(arm.guard.iter().chain([&arm.body]));
        });
    }

    fn exprs<'p>(&mut self, all: impl IntoIterator<Item = &'p Expr>) {
        all.into_iter().for_each(|it| self.expr(it));
    }

    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        match &expr.kind {
            Name(name) => self.read(*name),
            Literal(_) | Undefined | Reference(_) | SizeOf(_) | Constraint(_) | Config(_) => {}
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
            If(parts) => self.exprs(&**parts),
            Update(_) => self.updates(expr),
            List(parts, tail) => self.exprs(parts.iter().chain(tail.as_deref())),
            Struct(_, fields) => self.exprs(fields.iter().map(|it| &it.1)),
            StructUpdate(base, fields) => {
                self.expr(base);
                self.exprs(fields.iter().map(|it| &it.1));
                self.repeated(fields.iter().map(|it| (it.0.to_string(), it.0.span)));
            }
            Assert(test, message) => self.exprs([&**test].into_iter().chain(message.as_deref())),
            Assign(place, value) => {
                self.expr(value);
                self.write(place, None);
            }
            Block(statements) => {
                self.scoped(|this| statements.iter().for_each(|it| this.statement(it)))
            }
            Match(matching) => {
                self.expr(&matching.scrutinee);
                matching.arms.iter().for_each(|it| self.arm(it, 0));
                if matching.arms.len() > 1 {
                    cases::lint(self.env, matching.arms.iter(), None, &mut self.found);
                }
            }
            Try(body, arms) => {
                self.expr(body);
                arms.iter().for_each(|it| self.arm(it, 0));
            }
            Loop(it) => self.exprs([&it.condition, &it.body].into_iter().chain(&it.measure)),
            For(it) => {
                self.exprs([&it.from, &it.to, &it.step]);
                self.scoped(|this| {
                    this.bind(it.variable, Sort::Constant);
                    this.expr(&it.body);
                });
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, value) => {
                self.expr(value);
                self.pattern(pattern);
            }
            Statement::Var(place, value) => {
                self.expr(value);
                self.write(place, Some(Sort::Var));
            }
            Statement::Do(Expr {
                kind: ExprKind::Assign(place, value),
                ..
            }) => {
                self.expr(value);
                self.write(place, Some(Sort::Implicit));
            }
            Statement::Do(expr) => self.expr(expr),
        }
    }

    /// `declares` is what a name that is new would be.
    fn write(&mut self, place: &Place, declares: Option<Sort>) {
        let (symbol, span, declares) = match &place.kind {
            PlaceKind::Name(symbol) => (*symbol, place.span, declares),
            // With a type, it is declared on purpose.
            PlaceKind::Ascribed(name, _) => (name.symbol, name.span, declares.map(|_| Sort::Var)),
            PlaceKind::Deref(reference) => return self.expr(reference),
            PlaceKind::Field(base, _) => return self.write(base, None),
            PlaceKind::Index(base, index) => {
                self.expr(index);
                return self.write(base, None);
            }
            PlaceKind::Slice(base, ends) => {
                self.exprs(&**ends);
                return self.write(base, None);
            }
            PlaceKind::Tuple(parts) | PlaceKind::Concat(parts) => {
                return parts.iter().for_each(|it| self.write(it, declares));
            }
        };
        if let Some(local) = self.local(symbol) {
            local.is_written = true;
        } else if let Some(sort) = declares.filter(|_| !self.env.values.contains_key(&symbol)) {
            self.bind(Name { symbol, span }, sort);
        }
    }

    /// The updates of one `[v with ...]` are nested, and all have its span.
    fn updates(&mut self, whole: &Expr) {
        let (mut base, mut indices) = (whole, Vec::new());
        while let ExprKind::Update(parts) = &base.kind
            && base.span == whole.span
        {
            self.exprs(&parts[1..]);
            indices.extend(match &parts[1].kind {
                ExprKind::Name(name) => Some((name.to_string(), parts[1].span)),
                ExprKind::Literal(Literal::Int(index)) => Some((index.to_string(), parts[1].span)),
                _ => None,
            });
            base = &parts[0];
        }
        self.expr(base);
        self.repeated(indices.into_iter().rev());
    }

    fn repeated(&mut self, targets: impl Iterator<Item = (String, Span)>) {
        let mut seen = FxHashMap::default();
        for (target, span) in targets {
            if let Some(first) = seen.insert(target.clone(), span) {
                let message = format!("this update sets `{target}` twice");
                let warning = Diagnostic::warning(Code::Duplicate, span, message);
                let mut warning = warning.also(first, "this value is lost");
                if first.start > span.start {
                    warning = warning.note("Sail makes these updates from last to first");
                }
                self.found.push(warning);
            }
        }
    }
}
