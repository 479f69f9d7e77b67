//! Every word of a file that is spelt like a name, and what its place alone says of it.

use crate::lsp::analysis::holds;
use crate::lsp::tokens;
use crate::sail::{self, Directive, Piece, Scan, Tok, Token, Version};
use crate::source::{Sources, Span};
use std::ops::Range;

/// Directives whose arguments are symbols, files, modules or labels.
const NAMELESS_DIRECTIVES: [&str; 12] = [
    "define",
    "ifdef",
    "ifndef",
    "iftarget",
    "else",
    "endif",
    "include",
    "include_error",
    "anchor",
    "span",
    "target_set",
    "target_name",
];
const NAMELESS_ATTRIBUTES: [&str; 3] = ["extension", "undefined_gen", "wavedrom"];
/// Keywords of a loop or a mapping, which may also be names.
const SOFT_KEYWORDS: [&str; 4] = ["from", "to", "downto", "when"];

#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    /// A name in code, which only resolving it explains.
    Code,
    /// In the measure of a loop that is given apart from its function. No check reads that.
    LoopMeasure,
    /// In an attribute or a directive that Keel does not know.
    Unknown,
    /// In `$[split x]`: a variable of the clause that follows.
    Parameter,
    /// As in `$non_exec f`.
    Function,
    /// In `$[enum_number_conversions]`.
    NewFunction,
    /// In `$[enum_vector]`.
    NewValue,
    /// In `$c_override { id = x }`: whatever has that name at the top level.
    Any,
}

pub struct Word {
    /// After any tick.
    pub offset: u32,
    pub is_type_variable: bool,
    pub sense: Sense,
    /// The definition that holds it, with its attributes.
    pub definition: Range<u32>,
    /// The first name of that definition.
    pub subject: String,
}

/// The name or type variable that `at` touches, in a file that holds `text`.
pub fn name_at(text: &str, at: Span) -> Option<Span> {
    let all = Scan::new(text, Span::new(at.file, 0, text.len())).flatten();
    let is_name = |it: &Token| matches!(it.kind, Tok::Id | Tok::TypeVar | Tok::Directive);
    let token = all.filter(is_name).find(|it| holds(it.span, at))?;
    let start = text[..at.start as usize]
        .trim_end_matches(tokens::is_name_part)
        .len();
    let end = text.len()
        - text[at.start as usize..]
            .trim_start_matches(tokens::is_name_part)
            .len();
    let is_argument = token.kind != Tok::Directive || start > token.span.start as usize + 1;
    (start < end && is_argument).then(|| Span::new(at.file, start, end))
}

/// It leaves out comments, and the words that cannot be names of the program.
pub fn words(text: &str, name: &str, version: Version) -> Vec<Word> {
    if !text.contains(name) {
        return Vec::new();
    }
    let pieces = sail::outline(text, Sources::default().add("", "", false), version).pieces;
    let has_it = |it: &&Piece| text[it.span.start as usize..it.span.end as usize].contains(name);
    pieces
        .iter()
        .filter(has_it)
        .flat_map(|it| in_piece(text, it, name))
        .collect()
}

fn in_piece(text: &str, piece: &Piece, name: &str) -> Vec<Word> {
    let all: Vec<_> = Scan::new(text, piece.span).flatten().collect();
    let written = |it: &Token| &text[it.span.start as usize..it.span.end as usize];
    let subject = all
        .iter()
        .position(|it| it.kind == Tok::Id && it.span.start >= piece.head.span.start);
    let mut found = Vec::new();
    let mut add = |offset: usize, is_type_variable, sense| {
        found.push(Word {
            offset: offset as u32,
            is_type_variable,
            sense,
            definition: piece.span.start..piece.span.end,
            subject: subject.map_or("", |at| written(&all[at])).to_owned(),
        })
    };
    // The numbers of the brackets that are open.
    let mut open: Vec<usize> = Vec::new();
    for (at, token) in all.iter().enumerate() {
        let (start, own) = (token.span.start as usize, written(token));
        match token.kind {
            kind if kind.opens() => open.push(at),
            kind if kind.closes() => drop(open.pop()),
            Tok::Directive => {
                let directive = tokens::directive(text, *token);
                directive
                    .iter()
                    .flat_map(|it| in_directive(it, name))
                    .for_each(|(at, sense)| add(at, false, sense));
            }
            Tok::Id | Tok::TypeVar | Tok::String
                if own.trim_start_matches('\'').trim_matches('"') == name =>
            {
                let mut notes = open.iter().map(|at| all[*at]);
                let sense = match notes
                    .rfind(|it| matches!(it.kind, Tok::Attribute | Tok::DirectiveBrace))
                {
                    Some(note) => in_data(written(&note), &all, at, text),
                    None if token.kind == Tok::String => None,
                    None => in_code(
                        piece.head.kind,
                        &all,
                        (at, subject),
                        open.last().copied(),
                        name,
                    ),
                };
                let offset = start + usize::from(token.kind != Tok::Id);
                sense
                    .into_iter()
                    .for_each(|it| add(offset, token.kind == Tok::TypeVar, it));
            }
            _ => {}
        }
    }
    found
}

fn in_directive(directive: &Directive<'_>, name: &str) -> Vec<(usize, Sense)> {
    let sense = match directive.name {
        "non_exec" => Sense::Function,
        it if it.contains('#') || NAMELESS_DIRECTIVES.contains(&it) => return Vec::new(),
        _ => Sense::Unknown,
    };
    // These join the words of a flag, or of a path.
    let is_part = |it: char| tokens::is_name_part(it) || matches!(it, '-' | '.' | '/');
    let (line, start) = (directive.argument, directive.argument_span.start as usize);
    let is_whole = |at: &usize| {
        !line[..*at].ends_with(is_part) && !line[at + name.len()..].starts_with(is_part)
    };
    let found = line.match_indices(name).map(|it| it.0).filter(is_whole);
    found.map(|at| (start + at, sense)).collect()
}

/// `opener` is the start of an attribute, or of a directive with braces.
fn in_data(opener: &str, all: &[Token], at: usize, text: &str) -> Option<Sense> {
    if all.get(at + 1).is_some_and(|it| it.kind == Tok::Eq) {
        return None;
    }
    let key = at.checked_sub(2).map(|at| all[at].span);
    let key = key.map(|it| &text[it.start as usize..it.end as usize]);
    Some(match opener.trim_matches(['$', '[', '{', ' ', '\t']) {
        "split" => Sense::Parameter,
        "enum_vector" => Sense::NewValue,
        "enum_number_conversions" => Sense::NewFunction,
        "c_override" if key == Some("id") => Sense::Any,
        it if it == "c_override" || NAMELESS_ATTRIBUTES.contains(&it) => return None,
        _ => Sense::Unknown,
    })
}

/// `open` is the number of the innermost bracket around the token number `at`.
fn in_code(
    head: Tok,
    all: &[Token],
    (at, subject): (usize, Option<usize>),
    open: Option<usize>,
    name: &str,
) -> Option<Sense> {
    let kind = |at: Option<usize>| Some(all.get(at?)?.kind);
    let mut before = all[..at]
        .rchunks(2)
        .map(|it| (it[0].kind, it[it.len() - 1].kind));
    let is_key = before
        .find(|it| *it != (Tok::Id, Tok::Dot))
        .is_some_and(|it| it.1 == Tok::Config);
    let is_target = kind(at.checked_sub(1)) == Some(Tok::Impl)
        || open.is_some()
            && [kind(Some(at + 1)), kind(Some(at + 2))] == [Some(Tok::Colon), Some(Tok::String)];
    let is_effect = kind(open.and_then(|it| it.checked_sub(1))) == Some(Tok::Effect);
    let is_keyword = SOFT_KEYWORDS.contains(&name)
        && kind(at.checked_sub(1)).is_some_and(Tok::can_end)
        && Some(at) != subject;
    let has_loops = head == Tok::Measure
        && matches!(
            kind(subject.map(|it| it + 1)),
            Some(Tok::While | Tok::Repeat | Tok::Until)
        );
    let sense = if !has_loops {
        Sense::Code
    } else if Some(at) == subject {
        Sense::Function
    } else {
        Sense::LoopMeasure
    };
    (!(is_key || is_target || is_effect || is_keyword)).then_some(sense)
}
