//! Cuts a file into statements of tokens, so that a mistake costs only the statement it is in.
//!
//! `<` and `>` both bracket variants and compare numbers. `<` is a bracket when `label=` or
//! `label:` follows it, and `>` is one when the innermost open bracket is a `<`.

use crate::source::{Code, Diagnostic, FileId, Span};
use logos::{Filter, Lexer, Logos};

/// Syntax trees are dropped recursively, so a statement's length is bounded.
const MAX_TOKENS: usize = 1_000_000;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
pub enum Token<'s> {
    #[regex(r"[a-z_][A-Za-z0-9_']*")]
    Lower(&'s str),
    #[regex(r"[A-Z][A-Za-z0-9_']*")]
    Upper(&'s str),
    #[regex(r"[0-9]+")]
    Numeral(&'s str),
    #[regex(r"[0-9]+\.[0-9]+")]
    Float(&'s str),
    #[regex(r#""([^"\\]|\\[^\n])*""#)]
    String(&'s str),
    /// A keyword or a sign.
    #[regex(r"==>|=>|->|<:|<=|==|!=|&&|\|\||[-+*/%()\[\]{}<>.,;:=|]")]
    Word(&'s str),
    /// A comment that is closed is skipped.
    #[token("/*", comment)]
    OpenComment,
    VariantStart,
    VariantEnd,
    /// The `/` of `x/;`.
    Unbound,
}

const KEYWORDS: &[&str] = &[
    "All",
    "as",
    "case",
    "else",
    "false",
    "fix",
    "if",
    "in",
    "iszero",
    "lambda",
    "let",
    "letrec",
    "of",
    "pred",
    "succ",
    "then",
    "timesfloat",
    "true",
    "unit",
];

/// Comments nest.
fn comment<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Filter<()> {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        match &rest[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    if depth == 0 {
        Filter::Skip
    } else {
        Filter::Emit(())
    }
}

pub type Located<'s> = (usize, Token<'s>, usize);

/// The tokens of one statement, with its `;` if it has one.
#[derive(Default)]
pub struct Chunk<'s> {
    pub tokens: Vec<Located<'s>>,
    pub error: Option<Diagnostic>,
}

impl<'s> Chunk<'s> {
    /// The names that the statement would declare, as far as its tokens tell.
    pub fn declared(&self) -> Vec<&'s str> {
        use Token::*;
        match self.tokens[..] {
            [
                (_, Lower(name) | Upper(name), _),
                (_, Word("=" | ":" | "<:") | Unbound, _),
                ..,
            ] => vec![name],
            [(_, Word("measure"), _), (_, Lower(name), _), ..] => vec![name],
            [(_, Word("data"), _), ..] => (self.tokens.windows(2))
                .filter_map(|pair| match (pair[0].1, pair[1].1) {
                    (Word("data" | "=" | "|"), Upper(name)) => Some(name),
                    _ => None,
                })
                .collect(),
            _ => Vec::new(),
        }
    }
}

pub fn statements(file: FileId, text: &str) -> Vec<Chunk<'_>> {
    use Token::*;
    let lexed = Token::lexer(text).spanned();
    let raw: Vec<_> = lexed.map(|(token, at)| (token.ok(), at)).collect();
    let peek = |at: usize| raw.get(at).and_then(|(token, _)| *token);
    let (mut chunks, mut chunk, mut open) = (Vec::new(), Chunk::default(), Vec::new());
    let mut list_is_declared = false;
    for (at, (token, range)) in raw.iter().enumerate() {
        let span = Span::new(file, range.start, range.end);
        let token = match *token {
            Some(OpenComment) | None => {
                chunk.error.get_or_insert_with(|| unreadable(text, span));
                continue;
            }
            Some(token) => token,
        };
        let (first, ahead) = (chunk.tokens.is_empty(), (peek(at + 1), peek(at + 2)));
        let is_existential = matches!(
            (token, ahead),
            (
                Word("{"),
                (Some(Word("*")), _) | (Some(Upper("Some")), Some(Upper(_)))
            ) | (Lower("let"), (Some(Word("{")), Some(Upper(_))))
        );
        if is_existential {
            let message = "existential types and packages are not supported";
            chunk
                .error
                .get_or_insert(Diagnostic::error(Code::Unsupported, span, message));
        }
        let token = match (token, ahead) {
            (Lower(word) | Upper(word), _) if KEYWORDS.contains(&word) => Word(word),
            (Lower("data"), (Some(Upper(_)), _)) if first => Word("data"),
            (Lower("measure"), (Some(Lower(_)), Some(Word(":")))) if first => Word("measure"),
            // Pierce's checkers have no lists, so programs for them define their own.
            (Upper("List"), (Some(Word("=" | ";" | "<:")), _)) if first => {
                list_is_declared = true;
                token
            }
            (Upper("List"), _) if !list_is_declared => Word("List"),
            (Word("/"), (Some(Word(";")), _)) => Unbound,
            (Word("<"), (Some(Lower(_)), Some(Word("=" | ":"))) | (Some(Word(">")), _)) => {
                VariantStart
            }
            (Word(">"), _) if open.last() == Some(&VariantStart) => VariantEnd,
            _ => token,
        };
        match token {
            Word("(" | "[" | "{") | VariantStart => open.push(token),
            Word(")" | "]" | "}") | VariantEnd => drop(open.pop()),
            _ => {}
        }
        match chunk.tokens.last_mut() {
            // `>=` is two tokens at first, for the sake of `let x:<a:T>= t`.
            Some((_, sign @ Word(">"), end)) if token == Word("=") && *end == range.start => {
                (*sign, *end) = (Word(">="), range.end);
            }
            _ => chunk.tokens.push((range.start, token, range.end)),
        }
        if chunk.tokens.len() == MAX_TOKENS {
            let message = format!("this statement has more than {MAX_TOKENS} tokens");
            chunk
                .error
                .get_or_insert(Diagnostic::error(Code::LimitExceeded, span, message));
        }
        if token == Word(";") && open.last() != Some(&Word("(")) {
            open.clear();
            chunks.push(std::mem::take(&mut chunk));
        }
    }
    if !chunk.tokens.is_empty() || chunk.error.is_some() {
        chunks.push(chunk);
    }
    chunks
}

fn unreadable(text: &str, span: Span) -> Diagnostic {
    let rest = text.get(span.start as usize..).unwrap_or("");
    let (message, length) = match rest.chars().next() {
        Some('/') => ("this comment is never closed".to_owned(), 2),
        Some('"') => ("this string is never closed".to_owned(), 1),
        Some(other) => (format!("unexpected character {other:?}"), other.len_utf8()),
        None => ("unexpected end of file".to_owned(), 0),
    };
    let end = span.start + length as u32;
    Diagnostic::error(Code::Syntax, Span { end, ..span }, message)
}
