//! The lints on one body: its variables, its matches and its updates.

use super::{cases, slip_of};
use crate::refine::Env;
use crate::refine::env::{Body, Value, Work};
use crate::refine::names::{Binder, Listener, Variable, Walk};
use crate::refine::term::{Expr, ExprKind, Literal, MappingClauseKind};
use crate::refine::walk::Node;
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use rustc_hash::FxHashMap;

struct Lints<'e> {
    env: &'e Env<'e>,
    optional: &'e [Code],
    /// The last `[v with ...]` that was looked at.
    update: Option<Span>,
    found: Vec<Diagnostic>,
}

/// Each warning may have cost a search of all names.
const MOST_SEARCHED: usize = 1000;

pub fn lint(env: &Env<'_>, body: &Body<'_>, optional: &[Code]) -> Vec<Diagnostic> {
    let (update, found) = Default::default();
    let mut lints = Lints {
        env,
        optional,
        update,
        found,
    };
    let mut walk = Walk::new(env, body.view, &mut lints);
    let implicits = |id| env.signature(id).scheme.implicits;
    match body.work {
        Work::Function(id, function) => {
            (function.clauses.iter()).for_each(|it| walk.arm(it, implicits(id)))
        }
        Work::Clause(id, arm) => walk.arm(arm, implicits(id)),
        Work::Implementation(_, arm) => walk.arm(arm, 0),
        Work::Mapping(_, clauses) => {
            let one_way = clauses
                .iter()
                .filter(|it| !matches!(it.kind, MappingClauseKind::Both(..)));
            one_way.for_each(|it| walk.mapping_clause(it))
        }
        Work::Let(_, value, _) | Work::Initial(_, value) => walk.expr(value),
        Work::Measure(..) | Work::Implied(_) => {}
    }
    lints.found
}

impl Listener for Lints<'_> {
    #[inline]
    fn enter(&mut self, node: Node<'_>, _: &[Variable]) {
        let Node::Expr(expr) = node else { return };
        match &expr.kind {
            ExprKind::Update(_) if self.update.replace(expr.span) != Some(expr.span) => {
                self.updates(expr)
            }
            ExprKind::StructUpdate(_, fields) => {
                self.repeated(fields.iter().map(|it| (it.0.to_string(), it.0.span)))
            }
            ExprKind::Match(it) if it.arms.len() > 1 => {
                cases::lint(self.env, it.arms.iter(), None, &mut self.found)
            }
            _ => {}
        }
    }

    #[inline]
    fn release(&mut self, local: &Variable, scope: &[Variable]) {
        if !local.is_read || local.binder == Binder::Var && !local.is_written {
            self.found.extend(self.judge(local, scope));
        }
    }
}

impl Lints<'_> {
    /// The warning for a variable that was never read, or never changed.
    fn judge(&self, local: &Variable, scope: &[Variable]) -> Option<Diagnostic> {
        let Name { symbol, span } = local.name;
        if local.binder == Binder::Implicit
            && !self.env.values.contains_key(&symbol)
            && scope.len() < MOST_SEARCHED
            && let Some(meant) = slip_of(symbol, self.assignable(scope))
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
        let (message, help) = if local.is_read {
            (
                format!("`{symbol}` is a `var`, but never changes"),
                "declare it with `let`".into(),
            )
        } else {
            (
                format!("`{symbol}` is never used"),
                format!("remove it, or name it `_{symbol}` if that is meant"),
            )
        };
        Some(Diagnostic::warning(code, span, message).help(help))
    }

    /// What an assignment may have been meant for. Unread names such as `dummy1` come in rows.
    fn assignable(&self, scope: &[Variable]) -> impl Iterator<Item = Symbol> {
        let globals = self.env.values.iter();
        let globals = globals.filter(|it| !matches!(it.1.item, Value::Member { .. }));
        let variables = scope
            .iter()
            .filter(|it| it.binder != Binder::Implicit || it.is_read);
        (variables.map(|it| it.name.symbol)).chain(globals.map(|it| *it.0))
    }

    /// The updates of one `[v with ...]` are nested, and all have its span.
    fn updates(&mut self, whole: &Expr) {
        let (mut base, mut indices) = (whole, Vec::new());
        while let ExprKind::Update(parts) = &base.kind
            && base.span == whole.span
        {
            indices.extend(match &parts[1].kind {
                ExprKind::Name(name) => Some((name.to_string(), parts[1].span)),
                ExprKind::Literal(Literal::Int(index)) => Some((index.to_string(), parts[1].span)),
                _ => None,
            });
            base = &parts[0];
        }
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
