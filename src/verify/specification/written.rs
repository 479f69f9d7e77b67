//! What is read off a function as it was written: its parameters' names, and its precondition.

use crate::refine::env::{Env, FunctionId, Work};
use crate::refine::term::{Arm, Expr, ExprKind, Literal, Pattern, PatternKind, Statement};
use crate::source::{Name, Span, Symbol};

/// `None` if it has several clauses.
pub fn only_clause<'e>(env: &Env<'e>, function: FunctionId) -> Option<&'e Arm> {
    let [body] = env.definition(function) else {
        return None;
    };
    match env.body(*body).work {
        Work::Function(_, function) if function.clauses.len() == 1 => function.clauses.first(),
        Work::Clause(_, clause) => Some(clause),
        _ => None,
    }
}

/// The condition that guards a claim.
#[derive(Clone, Copy)]
pub struct Premise {
    /// The `if` or the call whose first operand it is.
    pub statement: Span,
    pub condition: Span,
    /// The value that lets inputs through to the claim.
    pub wanted: bool,
}

fn premise(statement: &Expr, condition: &Expr, wanted: bool) -> Option<Premise> {
    Some(Premise {
        statement: statement.span,
        condition: condition.span,
        wanted,
    })
}

/// Finds the last of `if p then claim else true`, `if p then claim`, `p ==> claim` and `if p then return true`.
pub fn premise_of(expr: &Expr) -> Option<Premise> {
    match &expr.kind {
        ExprKind::Block(statements) => {
            statements
                .iter()
                .rev()
                .enumerate()
                .find_map(|(from_end, statement)| match statement {
                    Statement::Do(last) if from_end == 0 => premise_of(last),
                    Statement::Do(
                        early @ Expr {
                            kind: ExprKind::If(parts),
                            ..
                        },
                    ) if returns_true(&parts[1]) => premise(early, &parts[0], false),
                    _ => None,
                })
        }
        ExprKind::If(parts) => match (gives_true(&parts[1]), gives_true(&parts[2])) {
            (false, true) => premise(expr, &parts[0], true),
            (true, false) if !matches!(parts[2].kind, ExprKind::Literal(_)) => {
                premise(expr, &parts[0], false)
            }
            _ => None,
        },
        ExprKind::Call(name, operands)
            if matches!(name.symbol.as_str(), "==>" | "-->" | "implies") =>
        {
            premise(expr, operands.first()?, true)
        }
        _ => None,
    }
}

fn returns_true(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Return(value) => gives_true(value),
        ExprKind::Block(statements) => {
            matches!(&statements[..], [Statement::Do(only)] if returns_true(only))
        }
        _ => false,
    }
}

/// Whether it is `true`, or the `()` that a property gives in its place.
fn gives_true(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(Literal::Bool(truth)) => *truth,
        ExprKind::Literal(Literal::Unit) => true,
        ExprKind::Return(value) => gives_true(value),
        ExprKind::Block(statements) => {
            matches!(&statements[..], [Statement::Do(only)] if gives_true(only))
        }
        _ => false,
    }
}

/// What to call each parameter: its variable if it has one, and otherwise its position.
pub fn parameter_names(env: &Env<'_>, function: FunctionId) -> Vec<Symbol> {
    let (clause, count) = (
        only_clause(env, function),
        env.signature(function).scheme.parameters.len(),
    );
    let patterns = match clause.map(|it| (&it.pattern, &it.pattern.kind)) {
        Some((_, PatternKind::Tuple(parts))) if count > 1 => &parts[..],
        Some((only, _)) if count == 1 => std::slice::from_ref(only),
        _ => &[],
    };
    let mut names = Vec::new();
    for at in 0..count {
        let own = patterns
            .get(at)
            .and_then(variable_of)
            .filter(|it| !names.contains(it));
        names.push(own.unwrap_or_else(|| format!("argument {}", at + 1)));
    }
    names.iter().map(|it| Symbol::new(it)).collect()
}

fn variable_of(pattern: &Pattern) -> Option<String> {
    match &pattern.kind {
        PatternKind::Name(name) | PatternKind::As(_, Name { symbol: name, .. }) => {
            Some(name.to_string())
        }
        PatternKind::Ascribe(inner, _) | PatternKind::BindTypes(inner, _) => variable_of(inner),
        _ => None,
    }
}
