//! Adds the cases that a `match` lacks, or the clauses that a scattered function does.

use crate::base::Con;
use crate::lsp::analysis::{Analysis, holds};
use crate::lsp::edits::{Fix, end_of};
use crate::lsp::tokens;
use crate::refine::env::{Body, Role, Signature, TypeKind, Value, Viewpoint};
use crate::refine::term::{Arm, Case, Decl, DeclKind, Expr, ExprKind, Pattern, PatternKind};
use crate::refine::walk::Node;
use crate::sail::Tok;
use crate::source::{Diagnostic, Span, Symbol};
use indexmap::IndexMap;

/// It has any type, and fails as the `match` did.
const UNWRITTEN: &str = "{ assert(false, \"TODO\"); exit() }";

pub fn add_missing(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Fix> {
    let (owner, example) = diagnostic.message.strip_suffix('`')?.split_once(" for `")?;
    if let Some(function) = owner.strip_suffix(" has no clause") {
        return add_clauses(analysis, Symbol::new(function.trim_matches('`')), example);
    }
    let at = diagnostic.primary.span;
    let fix = |body: &Body<'_>| {
        let (span, arms) = match_at(body, at)?;
        let patterns = missing(analysis, body.view, &Vec::from_iter(arms), example);
        Some((
            title("case", &patterns),
            insertion(analysis, span, arms, &patterns)?,
        ))
    };
    analysis
        .decls_at(at)
        .find_map(|decl| analysis.with_body(decl, fix)?)
}

fn title(what: &str, patterns: &[String]) -> String {
    match patterns {
        [only] => format!("Add a {what} for `{only}`"),
        all => format!("Add the {} missing {what}s", all.len()),
    }
}

/// To a scattered function. Each follows the last clause, or its constructor if that comes later.
fn add_clauses(analysis: &Analysis, function: Symbol, example: &str) -> Option<Fix> {
    let clauses = analysis.decls().filter_map(|decl| match &decl.kind {
        DeclKind::FunctionClause { name, clause } if name.symbol == function => {
            Some((decl, &**clause))
        }
        _ => None,
    });
    let (decls, arms): (Vec<&Decl>, Vec<_>) = clauses.unzip();
    let last = *decls.last()?;
    let later: Vec<_> = analysis.all_decls().skip(analysis.place(last)?).collect();
    let patterns = missing(analysis, analysis.env().final_view(), &arms, example);
    let mut texts = IndexMap::<Span, String>::new();
    for pattern in &patterns {
        let declares = |decl: &&&Decl| match &decl.kind {
            DeclKind::UnionCase {
                case: Case { name, .. },
                ..
            }
            | DeclKind::EnumMember { member: name, .. } => {
                tokens::mentions(pattern, name.symbol.as_str())
            }
            _ => false,
        };
        let anchor = analysis.current(later.iter().rfind(declares).unwrap_or(&last).span);
        let rest = analysis.text(Span {
            start: anchor.end,
            ..analysis.whole(anchor.file)
        });
        // A comment stays on the line of its definition.
        let comment = rest
            .lines()
            .next()
            .filter(|it| it.trim_start().starts_with("//"));
        let at = anchor.end as usize + comment.map_or(0, str::len);
        let bare = pattern
            .strip_prefix('(')
            .and_then(|it| it.strip_suffix(')'));
        *texts.entry(Span::new(anchor.file, at, at)).or_default() += &format!(
            "\n\nfunction clause {function}({}) = {UNWRITTEN}",
            bare.unwrap_or(pattern)
        );
    }
    Some((title("clause", &patterns), texts.into_iter().collect()))
}

/// The innermost that holds `at`.
fn match_at<'b>(body: &Body<'b>, at: Span) -> Option<(Span, &'b [Arm])> {
    let matches = body
        .roots()
        .into_iter()
        .flat_map(Node::descendants)
        .filter_map(|node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Match(it),
                span,
            }) if holds(*span, at) => Some((*span, &it.arms[..])),
            _ => None,
        });
    matches.min_by_key(|it| it.0.length())
}

/// If `example` is a member or a constructor, each of its type that no case takes in full.
/// Otherwise the example itself, or `_` where there may be any number more like it.
fn missing(analysis: &Analysis, view: Viewpoint, arms: &[&Arm], example: &str) -> Vec<String> {
    let env = analysis.env();
    let first = Symbol::new(example.split('(').next().unwrap_or_default());
    let owner = match (
        env.values.get(&first).map(|it| &it.item),
        env.functions.get(&first),
    ) {
        (Some(Value::Member { enumeration, .. }), _) => Some(*enumeration),
        (_, Some(id)) => match env.signature(*id).role {
            Role::Constructor { union } => Some(union),
            _ => None,
        },
        _ => None,
    };
    let all: Vec<(Symbol, &str)> = match owner
        .and_then(|it| env.types.get(&it))
        .map(|it| &it.item.kind)
    {
        Some(TypeKind::Enum(members)) => {
            let seen = members.iter().filter(|it| it.1 < view.clock);
            seen.map(|it| (it.0, "")).collect()
        }
        Some(TypeKind::Union(cases)) => {
            let seen = cases
                .iter()
                .map(|id| env.function_entry(*id))
                .filter(|it| it.clock < view.clock);
            let is_bare = |it: &Signature<'_>| it.scheme.parameters[0].con() == Some(Con::Unit);
            seen.map(|it| {
                (
                    it.item.name.symbol,
                    if is_bare(&it.item) { "()" } else { "(_)" },
                )
            })
            .collect()
        }
        _ => {
            let mut words = example.split(|it| !tokens::is_name_part(it));
            let is_one_of_many = example.contains(['"', '<'])
                || words.any(|it| it.starts_with(|it: char| it.is_ascii_digit()));
            return vec![if is_one_of_many { "_" } else { example }.to_owned()];
        }
    };
    let is_named = |name: Symbol| {
        arms.iter()
            .any(|it| it.guard.is_none() && head(&it.pattern) == Some(name))
    };
    // The checker's example shows that cases which name its constructor do not take all of it.
    let absent = all
        .into_iter()
        .filter(|it| it.0 == first || !is_named(it.0));
    absent
        .map(|(name, payload)| format!("{name}{payload}"))
        .collect()
}

fn head(pattern: &Pattern) -> Option<Symbol> {
    match &pattern.kind {
        PatternKind::Name(name) => Some(*name),
        PatternKind::Apply(name, _) => Some(name.symbol),
        PatternKind::Ascribe(inner, _) | PatternKind::As(inner, _) => head(inner),
        _ => None,
    }
}

/// After the last case, in its layout.
fn insertion(
    analysis: &Analysis,
    whole: Span,
    arms: &[Arm],
    patterns: &[String],
) -> Option<Vec<(Span, String)>> {
    let written = tokens::within(analysis, whole);
    let close = written.iter().rposition(|it| it.kind == Tok::RBrace)?;
    let last = written[close.checked_sub(1)?];
    let before = analysis.text(Span {
        start: 0,
        end: arms.last()?.pattern.span.start,
        ..whole
    });
    let line = before.rsplit('\n').next()?;
    let rest = analysis.text(Span {
        start: last.span.end,
        ..written[close].span
    });
    let cases = patterns.iter().map(|it| format!("{it} => {UNWRITTEN}"));
    let comma = if last.kind == Tok::Comma { "" } else { "," };
    let Some(line_end) = rest.find('\n') else {
        return Some(vec![(
            end_of(last.span),
            format!("{comma} {}", Vec::from_iter(cases).join(", ")),
        )]);
    };
    let margin = &line[..line.len() - line.trim_start().len()];
    let lines: String = cases.map(|it| format!("\n{margin}{it},")).collect();
    // A comment stays on the line of its case.
    let at = last.span.end as usize + line_end;
    Some(match rest[..line_end].trim_start() {
        comment if comment.starts_with("//") => vec![
            (end_of(last.span), comma.to_owned()),
            (Span::new(whole.file, at, at), lines),
        ],
        _ => vec![(end_of(last.span), format!("{comma}{lines}"))],
    })
}
