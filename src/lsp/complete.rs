//! Completion.
//!
//! The text at the cursor seldom parses. So the definition is cut off at the statement that is being
//! written, its brackets are closed, and that draft is read to learn what is in scope.

use super::analysis::{Analysis, holds};
use super::insight::{self, Insight};
use super::{describe, resolve, tokens};
use crate::refine::env::{Entry, Role, TypeKind, Value, Viewpoint};
use crate::sail::report::Notation;
use crate::sail::{Tok, Token};
use crate::source::{Name, Span, Symbol};
use lsp_types::{self as lsp, CompletionItemKind as Kind};

/// A longer list is cut, and the client then asks again as the word grows.
const MAX_ITEMS: usize = 400;

/// One of so many declarations is sure to add something to the environment.
const MAX_LOOKAHEAD: usize = 16;

/// What binds the expression of a draft.
const PROBE: &str = "keel_probe = ";

const KEYWORDS: &str = "assert bitfield bitone bitzero catch clause constraint else enum exit false forall foreach \
    function let mapping match overload private register repeat return scattered sizeof struct then throw true try type \
    undefined union until val var while";

const BUILT_IN_TYPES: &str =
    "bit bitvector bool implicit int list nat range real string unit vector";

struct Offer {
    name: String,
    kind: Kind,
}

fn offer(name: impl ToString, kind: Kind) -> Offer {
    let name = name.to_string();
    Offer { name, kind }
}

pub fn complete(analysis: &Analysis, at: Span) -> lsp::CompletionList {
    let line = analysis.text(Span { start: 0, ..at });
    let word = Span {
        start: line.trim_end_matches(tokens::is_name_part).len() as u32,
        ..at
    };
    let (typed, start) = (
        analysis.text(word).to_lowercase(),
        Span {
            end: word.start,
            ..word
        },
    );
    let before = tokens::before(analysis, start)
        .filter(|_| !typed.starts_with(|it: char| it.is_ascii_digit()));
    let mut offers = before
        .map(|it| offers(analysis, &it, start, &typed))
        .unwrap_or_default();
    let mut seen = rustc_hash::FxHashSet::default();
    offers.retain(|it| {
        let mut letters = it.name.chars().map(|it| it.to_ascii_lowercase());
        typed.chars().all(|wanted| letters.any(|it| it == wanted))
            && !it.name.contains('#')
            && seen.insert(it.name.clone())
    });
    offers.sort_by_key(|it| !it.name.to_lowercase().starts_with(&typed));
    let range = analysis.range(word);
    let item = |(rank, Offer { name, kind }): (usize, Offer)| lsp::CompletionItem {
        kind: Some(kind),
        detail: detail(analysis, &name, kind),
        sort_text: Some(format!("{rank:04}")),
        text_edit: Some(lsp::TextEdit::new(range, name.clone()).into()),
        label: name,
        ..lsp::CompletionItem::default()
    };
    lsp::CompletionList {
        is_incomplete: offers.len() > MAX_ITEMS || !typed.is_empty(),
        items: offers
            .into_iter()
            .take(MAX_ITEMS)
            .enumerate()
            .map(item)
            .collect(),
    }
}

fn detail(analysis: &Analysis, name: &str, kind: Kind) -> Option<String> {
    let (env, name) = (analysis.env(), Symbol::new(name));
    match kind {
        Kind::FUNCTION | Kind::CONSTRUCTOR => {
            Some(describe::signature(analysis, *env.functions.get(&name)?))
        }
        Kind::CONSTANT | Kind::PROPERTY | Kind::ENUM_MEMBER => {
            Some(match &env.values.get(&name)?.item {
                Value::Let { ty, .. } | Value::Register { ty, .. } => {
                    Notation::new(env, analysis.sources(), None).ty(ty)
                }
                Value::Member { enumeration, .. } => enumeration.to_string(),
            })
        }
        _ => None,
    }
}

/// The likeliest first.
fn offers(analysis: &Analysis, before: &[Token], at: Span, typed: &str) -> Vec<Offer> {
    let words = |kind: fn(Tok) -> bool| {
        before
            .iter()
            .rev()
            .filter(move |it| kind(it.kind))
            .map(|it| analysis.text(it.span))
    };
    let last = before.last().map(|it| it.kind);
    let receiver = before.split_last().and_then(|(_, rest)| receiver(rest));
    if typed.starts_with('\'') {
        let function = words(|it| it == Tok::Id)
            .next_back()
            .and_then(|it| analysis.env().functions.get(&Symbol::new(it)));
        let declared = function
            .map(|it| describe::quantifier(analysis, *it))
            .unwrap_or_default();
        let declared = declared.split(|it| !tokens::is_name_part(it));
        return words(|it| it == Tok::TypeVar)
            .chain(declared)
            .map(|it| offer(it, Kind::TYPE_PARAMETER))
            .collect();
    }
    if let Some(receiver) = receiver.filter(|_| last == Some(Tok::Dot) && !ends_quantifier(before))
    {
        return fields(analysis, before, receiver, false);
    }
    let mut found = match receiver.filter(|_| last == Some(Tok::LSquare)) {
        Some(receiver) => fields(analysis, before, receiver, true),
        None => Vec::new(),
    };
    if !found.is_empty() {
        return found;
    }
    let wants_type = matches!(last, Some(Tok::Colon | Tok::Arrow));
    if !wants_type {
        match draft(analysis, before, at, "()")
            .and_then(|(it, probe)| resolve::locals_at(&it, probe))
        {
            Some(locals) => found.extend(locals.iter().rev().map(|it| offer(it, Kind::VARIABLE))),
            None => found.extend(
                words(|it| it == Tok::Id)
                    .filter(|it| !is_global(analysis, it))
                    .map(|it| offer(it, Kind::TEXT)),
            ),
        }
    }
    let mut global = globals(analysis, at);
    global.extend(BUILT_IN_TYPES.split(' ').map(|it| offer(it, Kind::STRUCT)));
    global.retain(|it| !wants_type || matches!(it.kind, Kind::STRUCT | Kind::ENUM));
    global.sort_by(|a, b| {
        (a.name.starts_with('_'), &a.name).cmp(&(b.name.starts_with('_'), &b.name))
    });
    found.extend(global);
    found.extend(
        KEYWORDS
            .split(' ')
            .filter(|_| !wants_type)
            .map(|it| offer(it, Kind::KEYWORD)),
    );
    found
}

/// Whether the last token is the first dot after a `forall`.
fn ends_quantifier(before: &[Token]) -> bool {
    let earlier = before.iter().rev().skip(1).map(|it| it.kind);
    earlier
        .into_iter()
        .find(|it| matches!(it, Tok::Dot | Tok::Forall))
        == Some(Tok::Forall)
}

fn is_global(analysis: &Analysis, word: &str) -> bool {
    let (env, name) = (analysis.env(), Symbol::new(word));
    env.values.contains_key(&name)
        || env.functions.contains_key(&name)
        || env.overloads.contains_key(&name)
        || env.types.contains_key(&name)
}

/// What the definition at `at` sees: the modules that it requires, as they stand there.
pub fn viewpoint(analysis: &Analysis, at: Span) -> Viewpoint {
    let env = analysis.env();
    let in_file = || analysis.decls().filter(|it| it.span.file == at.file);
    let own = in_file()
        .take_while(|it| it.span.start <= at.start)
        .last()
        .or(in_file().next());
    let Some(own) = own else {
        return env.final_view();
    };
    let next = analysis.place(own).unwrap_or(0) + usize::from(own.span.start <= at.start);
    let later: Vec<_> = analysis
        .all_decls()
        .skip(next)
        .take(MAX_LOOKAHEAD)
        .collect();
    let next_body = env.bodies().iter().find(|body| body.place >= next);
    let view = next_body.map_or(env.final_view(), |body| body.view);
    // Before that body, other things may be declared.
    let is_next = |span: &Span| later.iter().any(|it| holds(it.span, *span));
    let functions = env.function_ids().map(|id| env.function_entry(id));
    let entries = (env.values.values().map(|it| (it.span, it.clock)))
        .chain(env.types.values().map(|it| (it.span, it.clock)))
        .chain(functions.map(|it| (it.span, it.clock)));
    let clocks = entries.filter(|it| is_next(&it.0)).map(|it| it.1);
    Viewpoint {
        clock: clocks.fold(view.clock, Ord::min),
        access: own.access,
        ..view
    }
}

fn globals(analysis: &Analysis, at: Span) -> Vec<Offer> {
    let (env, view) = (analysis.env(), viewpoint(analysis, at));
    fn sees<T>(env: &crate::refine::Env<'_>, view: Viewpoint, entry: &Entry<T>) -> bool {
        entry.clock < view.clock && env.can_see(entry.access, view)
    }
    let values = env
        .values
        .iter()
        .filter(|it| sees(env, view, it.1))
        .map(|(name, it)| match it.item {
            Value::Let { .. } => offer(name, Kind::CONSTANT),
            Value::Register { .. } => offer(name, Kind::PROPERTY),
            Value::Member { .. } => offer(name, Kind::ENUM_MEMBER),
        });
    let functions = env
        .functions
        .iter()
        .map(|(name, id)| (name, env.function_entry(*id)));
    let functions = functions
        .filter(|it| sees(env, view, it.1))
        .filter_map(|(name, it)| match it.item.role {
            Role::Constructor { .. } => Some(offer(name, Kind::CONSTRUCTOR)),
            Role::Accessor { .. } | Role::Undefined => None,
            _ => Some(offer(name, Kind::FUNCTION)),
        });
    let is_offered = |name: &&Symbol| {
        env.candidates(
            Name {
                symbol: **name,
                span: at,
            },
            view,
        )
        .is_ok()
    };
    let overloads = env
        .overloads
        .keys()
        .filter(is_offered)
        .map(|name| offer(name, Kind::OPERATOR));
    let types = env
        .types
        .iter()
        .filter(|it| sees(env, view, it.1))
        .map(|(name, it)| match it.item.kind {
            TypeKind::Enum(_) | TypeKind::Union(_) => offer(name, Kind::ENUM),
            _ => offer(name, Kind::STRUCT),
        });
    let all = values.chain(functions).chain(overloads).chain(types);
    all.filter(|it| it.name.starts_with(tokens::is_name_part))
        .collect()
}

/// The span of the operand that ends `tokens`, such as `f(x).y[0]`.
fn receiver(tokens: &[Token]) -> Option<Span> {
    let mut rest = tokens;
    loop {
        let (last, earlier) = rest.split_last()?;
        if last.kind.closes() {
            rest = &earlier[..*tokens::open_brackets(earlier).last()?];
        } else if last.kind == Tok::Unit {
            rest = earlier;
        } else if last.kind != Tok::Id {
            break;
        } else if earlier.last().is_some_and(|it| it.kind == Tok::Dot) {
            rest = &earlier[..earlier.len() - 1];
        } else {
            rest = earlier;
            break;
        }
    }
    Some(tokens.get(rest.len())?.span.to(tokens.last()?.span))
}

/// The fields of the type of `receiver`, or those of every type if that is not known.
/// In square brackets, only the ranges of a bitfield.
fn fields(analysis: &Analysis, before: &[Token], receiver: Span, in_brackets: bool) -> Vec<Offer> {
    let env = analysis.env();
    let owner = || {
        let earlier = &before[..before.partition_point(|it| it.span.start < receiver.start)];
        let (draft, probe) = draft(analysis, earlier, receiver, analysis.text(receiver))?;
        let binder = Span::new(
            probe.file,
            probe.start as usize - PROBE.len(),
            probe.start as usize - PROBE.len(),
        );
        let insight = Insight::of(&draft, draft.decls_at(probe).last()?, probe)?;
        Some(insight::named(insight.variable(binder)?))
    };
    let owners: Vec<Symbol> = match owner() {
        None if !in_brackets => env.types.keys().copied().collect(),
        known => known.flatten().into_iter().collect(),
    };
    let of = |owner: &Symbol| match env.types.get(owner).map(|it| &it.item.kind) {
        Some(TypeKind::Struct { ranges, .. }) if in_brackets => {
            ranges.iter().flatten().map(|it| it.name).collect()
        }
        Some(TypeKind::Struct { fields, .. }) => fields.iter().map(|it| it.0).collect(),
        _ => Vec::new(),
    };
    owners
        .iter()
        .flat_map(of)
        .map(|it| offer(it, Kind::FIELD))
        .collect()
}

/// The specification with `expression` in place of the statement that is being written, and where
/// the expression stands in it. `None` outside a body.
fn draft(
    analysis: &Analysis,
    before: &[Token],
    at: Span,
    expression: &str,
) -> Option<(Analysis, Span)> {
    let open = tokens::open_brackets(before);
    let (cut, depth) = (0..=open.len()).rev().find_map(|depth| {
        let first = depth.checked_sub(1).map_or(0, |outer| open[outer] + 1);
        Some((
            statement_start(before, first, open.get(depth).copied())?,
            depth,
        ))
    })?;
    let text = &analysis.sources().file(at.file).text;
    let head = format!(
        "{} {{ let {PROBE}",
        &text[..before[cut - 1].span.end as usize]
    );
    let closers: String = open[..depth]
        .iter()
        .rev()
        .map(|it| tokens::closer(before[*it].kind))
        .collect();
    let (path, drafted) = (
        analysis.path(at.file),
        format!("{head}{expression}; exit(()) }}{closers}\n"),
    );
    let own = analysis
        .decls()
        .find(|it| holds(it.span, before[cut - 1].span));
    let rest = own.and_then(|it| text[it.span.end as usize..].split_once('\n'));
    let quick = rest.and_then(|(_, rest)| analysis.redraft(path, format!("{drafted}{rest}")));
    let draft = quick.or_else(|| {
        let mut recipe = analysis.recipe.clone();
        recipe.texts.insert(path.to_owned(), drafted.into());
        Some(Analysis::declare(recipe.read().ok()?, recipe))
    })?;
    let file = draft.whole(draft.file(path)?).file;
    Some((
        draft,
        Span::new(file, head.len(), head.len() + expression.len()),
    ))
}

/// The last place in `tokens[first..end]` where a block could stand for all that follows, if those
/// tokens are a definition, a block or the arms of a `match`.
fn statement_start(tokens: &[Token], first: usize, end: Option<usize>) -> Option<usize> {
    let inside = &tokens[first..end.unwrap_or(tokens.len())];
    let kinds: Vec<_> = tokens::outermost(inside)
        .into_iter()
        .map(|at| (first + at, inside[at].kind))
        .collect();
    let last = |wanted: &[Tok]| {
        kinds
            .iter()
            .rfind(|it| wanted.contains(&it.1))
            .map(|it| it.0 + 1)
    };
    let Some(opener) = first.checked_sub(1) else {
        let equals = kinds.iter().find(|it| it.1 == Tok::Eq).map(|it| it.0 + 1);
        return last(&[Tok::FatArrow]).or(equals);
    };
    let earlier = &tokens[..opener];
    if tokens[opener].kind != Tok::LBrace {
        return None;
    }
    let is_list = last(&[Tok::FatArrow, Tok::Comma, Tok::With]).is_some() || follows_match(earlier);
    match is_list {
        true => last(&[Tok::FatArrow]).filter(|arrow| Some(*arrow) > last(&[Tok::Comma])),
        false => last(&[Tok::Semi]).or(Some(first)),
    }
}

/// Whether a brace after `tokens` opens arms or fields, and not a block.
fn follows_match(tokens: &[Token]) -> bool {
    let level = &tokens[tokens::open_brackets(tokens).last().map_or(0, |it| it + 1)..];
    let is_keyword = |kind: &Tok| {
        matches!(
            kind,
            Tok::Match
                | Tok::Catch
                | Tok::Struct
                | Tok::Semi
                | Tok::Then
                | Tok::Else
                | Tok::FatArrow
                | Tok::Eq
                | Tok::Try
                | Tok::Do
                | Tok::Foreach
        )
    };
    let keyword = tokens::outermost(level)
        .into_iter()
        .map(|at| level[at].kind)
        .rfind(is_keyword);
    matches!(keyword, Some(Tok::Match | Tok::Catch | Tok::Struct))
}
