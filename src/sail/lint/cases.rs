//! A name in a pattern that was meant to test the value, and binds a variable instead.

use super::slip_of;
use crate::base::{Con, Shape};
use crate::refine::Env;
use crate::refine::env::{FunctionId, Role, TypeKind, Value, Work};
use crate::refine::term::{Arm, ExprKind, Pattern, PatternKind};
use crate::refine::ty::Type;
use crate::refine::walk::Node;
use crate::source::{Code, Diagnostic, Symbol};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// The patterns that stand at one place of a value, each with its arm.
type Column<'p> = Vec<(&'p Pattern, &'p Arm)>;

/// Suspects cost a search of all names, so one match has no more than this many.
const MOST_SUSPECTS: usize = 100;

struct Cases<'a, 'e> {
    env: &'e Env<'e>,
    found: &'a mut Vec<Diagnostic>,
    suspects: usize,
}

pub fn lint_scattered(env: &Env<'_>, id: FunctionId, found: &mut Vec<Diagnostic>) {
    let signature = env.signature(id);
    let arms = signature
        .bodies
        .iter()
        .flat_map(|id| match env.body(*id).work {
            Work::Clause(_, arm) => std::slice::from_ref(arm),
            Work::Function(_, function) => &function.clauses[..],
            _ => &[],
        });
    if arms.clone().nth(1).is_some() {
        let parameter = match &signature.scheme.parameters[..] {
            [only] => only.clone(),
            several => Type::new(Shape::Tuple(several.to_vec())),
        };
        lint(env, arms, Some(&parameter), found);
    }
}

/// `ty` is that of the value, if that is known without inference.
pub fn lint<'p>(
    env: &Env<'_>,
    arms: impl Iterator<Item = &'p Arm>,
    ty: Option<&Type>,
    found: &mut Vec<Diagnostic>,
) {
    let mut cases = Cases {
        env,
        found,
        suspects: 0,
    };
    cases.column(arms.map(|arm| (&arm.pattern, arm)).collect(), ty);
}

impl Cases<'_, '_> {
    fn enumeration_of(&self, pattern: &Pattern) -> Option<Symbol> {
        let PatternKind::Name(name) = &pattern.kind else {
            return None;
        };
        match self.env.values.get(name)?.item {
            Value::Member { enumeration, .. } => Some(enumeration),
            _ => None,
        }
    }

    fn members(&self, enumeration: Symbol) -> Option<impl Iterator<Item = Symbol>> {
        match &self.env.types.get(&enumeration)?.item.kind {
            TypeKind::Enum(members) => Some(members.iter().map(|it| it.0)),
            _ => None,
        }
    }

    fn column(&mut self, column: Column<'_>, ty: Option<&Type>) {
        let shown = column.iter().find_map(|it| self.enumeration_of(it.0));
        let declared = match ty.and_then(Type::con) {
            Some(Con::Named(name)) => self.members(name).map(|_| name),
            _ => None,
        };
        let is_literal = |it: &(&Pattern, &Arm)| matches!(it.0.kind, PatternKind::Literal(_));
        let is_tested = shown.is_some() || column.iter().any(is_literal);
        let mut parts: Vec<Column<'_>> = Vec::new();
        let mut payloads: IndexMap<Symbol, Column<'_>> = IndexMap::new();
        for (at, &(pattern, arm)) in column.iter().enumerate() {
            match &pattern.kind {
                PatternKind::Name(name) if self.enumeration_of(pattern).is_none() => {
                    let is_tested = is_tested || std::ptr::eq(pattern, &arm.pattern);
                    self.variable(*name, &column, at, (shown.or(declared), is_tested));
                }
                PatternKind::Tuple(inner) => {
                    parts.resize_with(parts.len().max(inner.len()), Vec::new);
                    (parts.iter_mut().zip(inner)).for_each(|(part, it)| part.push((it, arm)));
                }
                PatternKind::Apply(name, inner) => {
                    payloads.entry(name.symbol).or_default().push((inner, arm));
                }
                _ => {}
            }
        }
        for (at, part) in parts.into_iter().enumerate() {
            let ty = ty.and_then(|it| match it.shape() {
                Shape::Tuple(types) => types.get(at),
                _ => None,
            });
            self.column(part, ty);
        }
        for (name, payload) in payloads {
            let signature = self
                .env
                .functions
                .get(&name)
                .map(|id| self.env.signature(*id));
            let constructor = signature.filter(|it| matches!(it.role, Role::Constructor { .. }));
            self.column(payload, constructor.map(|it| &it.scheme.parameters[0]));
        }
    }

    /// `is_tested` if other cases tell values apart at this place.
    fn variable(
        &mut self,
        name: Symbol,
        column: &Column<'_>,
        at: usize,
        (enumeration, is_tested): (Option<Symbol>, bool),
    ) {
        let (pattern, arm) = column[at];
        if enumeration.is_none() && !is_tested || self.suspects == MOST_SUSPECTS {
            return;
        }
        let text = name.as_str();
        let has_capital = text.bytes().any(|it| it.is_ascii_uppercase());
        if text.starts_with('_') || !(has_capital || is_tested) || is_used(name, arm) {
            return;
        }
        self.suspects += 1;
        let values = &self.env.values;
        let is_constant = |it: &Symbol| !matches!(values[it].item, Value::Member { .. });
        let member = enumeration.and_then(|it| slip_of(name, self.members(it)?));
        let help = if let Some(member) = member {
            format!("did you mean `{member}`?")
        } else if is_tested && values.contains_key(&name) {
            format!(
                "a pattern cannot test for the constant `{name}`: write `x if x == {name} => ...`"
            )
        } else if is_tested
            && has_capital
            && let Some(meant) = slip_of(name, values.keys().copied().filter(is_constant))
        {
            format!("to test for `{meant}`, write `x if x == {meant} => ...`")
        } else if let Some(enumeration) = enumeration.filter(|it| self.looks_like_member(text, *it))
        {
            format!("`{enumeration}` has no such member; for every other value, write `_`")
        } else if let Some(enumeration) =
            enumeration.filter(|it| self.is_misplaced(text, *it, column, at))
            && let missing = self.missing_members(enumeration, column)
            // With no member to offer, `redundant-case` says it all.
            && (!missing.is_empty() || arm.guard.is_some() || !std::ptr::eq(pattern, &arm.pattern))
        {
            on_missing_members(enumeration, &missing)
        } else {
            return;
        };
        let message = format!("`{name}` is a new variable here, so it matches every value");
        (self.found)
            .push(Diagnostic::warning(Code::MisspeltName, pattern.span, message).help(help));
    }

    /// A case for every other value comes last. Inside a pattern an unused name may only label its
    /// place, as in `(mode, true)`, so there it must also start as a member would.
    fn is_misplaced(
        &self,
        text: &str,
        enumeration: Symbol,
        column: &Column<'_>,
        at: usize,
    ) -> bool {
        let (pattern, arm) = column[at];
        let has_capital = |text: &str| text.starts_with(char::is_uppercase);
        let mut members = self.members(enumeration).into_iter().flatten();
        at + 1 < column.len()
            && (std::ptr::eq(pattern, &arm.pattern)
                || has_capital(text) && members.any(|it| has_capital(it.as_str())))
    }

    fn missing_members(&self, enumeration: Symbol, column: &Column<'_>) -> Vec<Symbol> {
        let named = column.iter().filter_map(|it| match it.0.kind {
            PatternKind::Name(name) => Some(name),
            _ => None,
        });
        let named: FxHashSet<Symbol> = named.collect();
        let members = self.members(enumeration).into_iter().flatten();
        members.filter(|it| !named.contains(it)).collect()
    }

    /// Whether it has the prefix that all the members have, such as `Ext_`.
    fn looks_like_member(&self, text: &str, enumeration: Symbol) -> bool {
        let prefix = text.find('_').map(|end| &text[..=end]);
        let members = self.members(enumeration);
        (prefix.zip(members))
            .is_some_and(|(prefix, mut all)| all.all(|it| it.as_str().starts_with(prefix)))
    }
}

fn on_missing_members(enumeration: Symbol, missing: &[Symbol]) -> String {
    let no_member = format!("`{enumeration}` has no such member");
    match missing {
        [only] => format!("{no_member}: did you mean `{only}`?"),
        few if (2..=4).contains(&few.len()) => {
            let few: Vec<String> = few.iter().map(|it| format!("`{it}`")).collect();
            format!("{no_member}; those with no case are {}", few.join(", "))
        }
        _ => format!("{no_member}; for any value, write `_`"),
    }
}

fn is_used(name: Symbol, arm: &Arm) -> bool {
    let mut nodes = Node::of_arm(arm).flat_map(Node::descendants);
    nodes.any(|node| matches!(node, Node::Expr(it) if matches!(it.kind, ExprKind::Name(it) if it == name)))
}
