//! What the tokens alone say, for code that may not parse.

use super::analysis::Analysis;
use crate::sail::{Directive, Scan, Tok, Token, comment_length};
use crate::source::Span;

pub fn is_name_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '?' | '\'' | '#')
}

/// Whether `word` stands in `text` as a whole name. An operator may stand anywhere.
pub fn mentions(text: &str, word: &str) -> bool {
    find_word(text, word).is_some()
}

pub fn find_word(text: &str, word: &str) -> Option<usize> {
    let is_whole = |at: &usize| {
        !word.starts_with(is_name_part)
            || !text[..*at].ends_with(is_name_part)
                && !text[at + word.len()..].starts_with(is_name_part)
    };
    text.match_indices(word).map(|(at, _)| at).find(is_whole)
}

pub fn within(analysis: &Analysis, span: Span) -> Vec<Token> {
    Scan::new(&analysis.sources().file(span.file).text, span)
        .flatten()
        .collect()
}

/// The comments in `span`, but for those that document.
pub fn comments(analysis: &Analysis, span: Span) -> Vec<Span> {
    let scan = Scan::new(&analysis.sources().file(span.file).text, span);
    let written = scan.map(|it| it.map_or_else(|fault| fault.1, |token| token.span));
    let (mut found, mut start) = (Vec::new(), span.start as usize);
    for next in written.chain([Span {
        start: span.end,
        ..span
    }]) {
        let mut rest = analysis
            .text(Span::new(span.file, start, next.start as usize))
            .trim_start();
        while !rest.is_empty() {
            let length = match rest.strip_prefix("/*") {
                Some(inside) => comment_length(inside).map(|it| it + 2),
                None => rest.find('\n'),
            };
            let (at, length) = (
                next.start as usize - rest.len(),
                length.unwrap_or(rest.len()),
            );
            found.push(Span::new(span.file, at, at + length));
            rest = rest[length..].trim_start();
        }
        start = next.end as usize;
    }
    found
}

/// `text` is the whole file.
pub fn directive(text: &str, token: Token) -> Option<Directive<'_>> {
    let is_one = matches!(token.kind, Tok::Directive | Tok::DirectiveBrace);
    is_one.then(|| Directive::read(text, token).ok())?
}

/// The tokens of the definition that is being written at `at`, up to there.
/// `None` in a comment or a string.
pub fn before(analysis: &Analysis, at: Span) -> Option<Vec<Token>> {
    let earlier = analysis
        .decls()
        .map(|it| it.span)
        .filter(|it| it.file == at.file && it.start < at.start);
    let start = earlier.map(|it| it.start).max().unwrap_or(0);
    let scan = Scan::new(&analysis.sources().file(at.file).text, Span { start, ..at });
    let scanned: Vec<_> = scan.collect();
    let last = scanned
        .last()
        .map_or(Some(start), |it| Some(it.as_ref().ok()?.span.end))?;
    let rest = analysis.text(Span { start: last, ..at });
    let in_comment = rest
        .rsplit('\n')
        .next()
        .is_some_and(|line| line.contains("//"));
    (!in_comment).then(|| scanned.into_iter().flatten().collect())
}

/// The positions of the brackets among `tokens` that are still open, outermost first.
pub fn open_brackets(tokens: &[Token]) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        if token.kind.opens() {
            open.push(at);
        } else if token.kind.closes() {
            open.pop();
        }
    }
    open
}

/// The positions of the tokens that no bracket among `tokens` holds. The brackets are left out.
pub fn outermost(tokens: &[Token]) -> Vec<usize> {
    let mut depth = 0usize;
    let is_outermost = |at: &usize| {
        let kind = tokens[*at].kind;
        depth = (depth + usize::from(kind.opens())).saturating_sub(kind.closes().into());
        depth == 0 && !kind.closes()
    };
    (0..tokens.len()).filter(is_outermost).collect()
}

pub fn closer(opener: Tok) -> &'static str {
    match opener {
        Tok::LParen => ")",
        Tok::LSquare | Tok::Attribute => "]",
        Tok::LList => "|]",
        Tok::LSet => "|}",
        _ => "}",
    }
}
