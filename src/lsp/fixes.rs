//! Code actions: the edits that a diagnostic's advice describes.

mod cases;
mod syntax;

use super::analysis::{Analysis, holds};
use super::edits::{Edit, end_of, start_of, workspace_edit};
use super::resolve::{self, Entity};
use super::{diagnostics, query, tokens};
use crate::logic::Op;
use crate::refine::term::{Decl, DeclKind, Quantifier, TypeExprKind};
use crate::sail::Tok;
use crate::source::{Code, Diagnostic, Span};
use lsp_types::{self as lsp, CodeActionKind};
use serde_json::json;

/// Makes the edits for one form of advice, from the words that it quotes.
type Mend = fn(&Analysis, Span, &[&str]) -> Option<Vec<Edit>>;

/// Each form of advice, with `{}` where it quotes.
const ADVICE: [(&str, Mend); 5] = [
    ("did you mean `{}`?", respell),
    ("it is in the library: add `{}`", include),
    ("add `{}` to the constraint in the type of `{}`", constrain),
    ("declare it as `{}`", annotate),
    ("add `{}` to this module", require),
];

pub fn actions(
    analysis: &Analysis,
    at: Span,
    only: Option<&[CodeActionKind]>,
) -> Vec<lsp::CodeAction> {
    if only.is_some_and(|kinds| {
        !kinds.contains(&CodeActionKind::QUICKFIX) && !kinds.contains(&CodeActionKind::EMPTY)
    }) {
        return Vec::new();
    }
    let overlaps =
        |span: Span| span.file == at.file && span.start <= at.end && at.start <= span.end;
    let near = analysis
        .diagnostics()
        .iter()
        .filter(|it| overlaps(analysis.current(it.primary.span)));
    near.flat_map(|it| actions_for(analysis, it)).collect()
}

fn actions_for(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<lsp::CodeAction> {
    let Some(shown) = diagnostics::convert(analysis, diagnostic) else {
        return Vec::new();
    };
    let action = |title: String| lsp::CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![shown.clone()]),
        ..lsp::CodeAction::default()
    };
    let helps = diagnostic
        .helps
        .iter()
        .map(|text| (diagnostic.primary.span, text));
    let labels = diagnostic.secondary.iter().map(|it| (it.span, &it.text));
    let fix = |(span, advice): (Span, &String)| {
        // Other words may stand around a question.
        let question = advice.find("did you mean").map(|at| &advice[at..]);
        let advice = question
            .and_then(|it| it.split_inclusive("`?").next())
            .unwrap_or(advice);
        let quoted: Vec<_> = advice.split('`').skip(1).step_by(2).collect();
        let form = advice
            .split('`')
            .step_by(2)
            .collect::<Vec<_>>()
            .join("`{}`");
        let (_, mend) = ADVICE.iter().find(|it| it.0 == form)?;
        let title = match advice.strip_prefix("did you mean") {
            Some(_) => format!("change to `{}`", quoted[0]),
            None => advice.rsplit("library: ").next()?.to_owned(),
        };
        Some((
            title[..1].to_uppercase() + &title[1..],
            mend(analysis, span, &quoted)?,
        ))
    };
    let mut fixes: Vec<_> = helps.chain(labels).filter_map(fix).collect();
    if fixes.is_empty() {
        fixes = match diagnostic.code {
            Code::IncompleteMatch => Vec::from_iter(cases::add_missing(analysis, diagnostic)),
            _ => syntax::fixes(analysis, diagnostic),
        };
    }
    let is_only = fixes.len() == 1;
    let with_edit = |(title, edits)| {
        Some(lsp::CodeAction {
            edit: Some(workspace_edit(analysis, edits)?),
            is_preferred: Some(is_only),
            ..action(title)
        })
    };
    let mut found: Vec<_> = fixes.into_iter().filter_map(with_edit).collect();
    if query::may_have_one(diagnostic) {
        let title = "Show the SMT query".to_owned();
        let place = json!({"textDocument": {"uri": analysis.uri(diagnostic.primary.span.file)}, "position": shown.range.start});
        found.push(lsp::CodeAction {
            command: Some(lsp::Command::new(
                title.clone(),
                query::COMMAND.to_owned(),
                Some(vec![place]),
            )),
            ..action(title)
        });
    }
    found
}

/// Replaces the word in `span` that is most like the one advised, if any is like it.
fn respell(analysis: &Analysis, span: Span, quoted: &[&str]) -> Option<Vec<Edit>> {
    let (text, meant) = (analysis.text(span), quoted[0]);
    let is_part = |it: char| tokens::is_name_part(it) || meant.contains(it);
    let words = text
        .split(|it| !is_part(it))
        .filter(|it| !it.is_empty() && *it != meant);
    let word = words.min_by_key(|it| strsim::osa_distance(it, meant))?;
    if 2 * strsim::osa_distance(&word.to_lowercase(), &meant.to_lowercase()) > meant.len().max(2) {
        return None;
    }
    let start = span.start as usize + tokens::find_word(text, word)?;
    Some(vec![(
        Span::new(span.file, start, start + word.len()),
        meant.to_owned(),
    )])
}

/// After the last `$include` above the use, or else just before the definition that holds it.
fn include(analysis: &Analysis, span: Span, quoted: &[&str]) -> Option<Vec<Edit>> {
    let above = Span {
        start: 0,
        ..start_of(span)
    };
    let is_include = |it: &Span| analysis.text(*it).starts_with("$include");
    let earlier = tokens::within(analysis, above)
        .into_iter()
        .map(|it| it.span)
        .rfind(is_include);
    let edit = match earlier {
        Some(line) => {
            let rest = &analysis.sources().file(span.file).text[line.end as usize..];
            let end = line.end as usize + rest.find('\n')?;
            (Span::new(span.file, end, end), format!("\n{}", quoted[0]))
        }
        None => {
            let is_earlier = |it: &&Decl| it.span.file == span.file && it.span.end <= span.start;
            match analysis.decls().filter(is_earlier).last() {
                Some(decl) => (end_of(decl.span), format!("\n{}\n", quoted[0])),
                None => (start_of(above), format!("{}\n", quoted[0])),
            }
        }
    };
    Some(vec![edit])
}

fn constrain(analysis: &Analysis, _: Span, quoted: &[&str]) -> Option<Vec<Edit>> {
    let [condition, function] = quoted else {
        return None;
    };
    let mut quantifiers = analysis.decls().filter_map(|decl| match &decl.kind {
        DeclKind::Val { name, scheme, .. } if name.symbol.as_str() == *function => {
            Some((decl, &scheme.quantifier))
        }
        DeclKind::Function(it) if it.name.symbol.as_str() == *function => {
            Some((decl, it.quantifier.as_ref()?))
        }
        _ => None,
    });
    let (decl, Quantifier { constraint, .. }) = quantifiers.next()?;
    let written = tokens::within(analysis, decl.span);
    let from_forall = &written[written.iter().position(|it| it.kind == Tok::Forall)?..];
    let outermost = tokens::outermost(from_forall);
    let find = |kind| {
        outermost
            .iter()
            .copied()
            .find(|at| from_forall[*at].kind == kind)
    };
    let dot = find(Tok::Dot)?;
    let end = end_of(from_forall[dot - 1].span);
    let condition = if condition.contains('|') {
        format!("({condition})")
    } else {
        condition.to_string()
    };
    let is_loose = constraint
        .as_ref()
        .is_some_and(|it| matches!(it.kind, TypeExprKind::Op(Op::Or | Op::Ite, _)));
    Some(match find(Tok::Comma).filter(|comma| *comma < dot) {
        None => vec![(end, format!(", {condition}"))],
        Some(comma) if is_loose => {
            vec![
                (start_of(from_forall[comma + 1].span), "(".to_owned()),
                (end, format!(") & {condition}")),
            ]
        }
        Some(_) => vec![(end, format!(" & {condition}"))],
    })
}

/// The advice is `var x : T`.
fn annotate(analysis: &Analysis, span: Span, quoted: &[&str]) -> Option<Vec<Edit>> {
    let (name, ty) = quoted[0].strip_prefix("var ")?.split_once(" : ")?;
    let decl = analysis.decls_at(span).last()?;
    let is_its = |it: &resolve::Occurrence| {
        matches!(it.entity, Entity::Local(..))
            && !it.role.declares()
            && it.span.start <= span.start
            && analysis.text(it.span) == name
    };
    let Entity::Local(declared) = resolve::occurrences(analysis, decl)
        .into_iter()
        .rfind(is_its)?
        .entity
    else {
        return None;
    };
    let rest = tokens::within(
        analysis,
        Span {
            end: decl.span.end,
            ..end_of(declared)
        },
    );
    let equals = tokens::outermost(&rest)
        .into_iter()
        .find(|at| rest[*at].kind == Tok::Eq)?;
    let old = rest[..equals]
        .iter()
        .fold(end_of(declared), |all, it| all.to(it.span));
    let is_annotation = rest[..equals]
        .first()
        .is_none_or(|it| it.kind == Tok::Colon);
    (is_annotation && holds(decl.span, old)).then(|| vec![(old, format!(" : {ty}"))])
}

/// `span` is the name of a module, in its project file.
fn require(analysis: &Analysis, span: Span, quoted: &[&str]) -> Option<Vec<Edit>> {
    let text = &analysis.sources().file(span.file).text;
    let after = span.end as usize + text[span.end as usize..].find('{')? + 1;
    let line = text[..span.start as usize].rsplit('\n').next()?;
    let indent = &line[..line.len() - line.trim_start().len()];
    Some(vec![(
        Span::new(span.file, after, after),
        format!("\n{indent}  {}", quoted[0]),
    )])
}
