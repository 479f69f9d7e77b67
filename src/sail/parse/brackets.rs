//! Finding the bracket that is missing or extra. The grammar notices it late; indentation shows it.

use crate::sail::lexer::Scan;
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Span};
use std::cmp::Ordering;

/// No line is read further back than this, so that a huge one costs no more than a long one.
const LONGEST_LINE: usize = 1024;

fn line_before(source: &str, span: Span) -> &[u8] {
    let end = span.start as usize;
    let before = &source.as_bytes()[end.saturating_sub(LONGEST_LINE)..end];
    before
        .rsplit(|&byte| byte == b'\n')
        .next()
        .unwrap_or(before)
}

pub fn starts_line(source: &str, span: Span) -> bool {
    line_before(source, span)
        .iter()
        .all(u8::is_ascii_whitespace)
}

/// That of the line on which `span` starts.
pub fn indentation(source: &str, span: Span) -> usize {
    let blanks = (line_before(source, span).iter()).take_while(|it| it.is_ascii_whitespace());
    blanks.map(|&it| if it == b'\t' { 8 } else { 1 }).sum()
}

pub fn are_balanced(tokens: &[Token]) -> bool {
    let mut expected = Vec::new();
    let pairs = tokens.iter().all(|token| match token.kind.closer() {
        Some(closer) => {
            expected.push(closer);
            true
        }
        None => !token.kind.closes() || expected.pop() == Some(token.kind),
    });
    pairs && expected.is_empty()
}

/// Whether there are more of this closing bracket than it has partners.
pub fn has_surplus(tokens: &[Token], closer: Tok) -> bool {
    let opened = tokens.iter().filter(|it| it.kind.closer() == Some(closer));
    closer.closes() && opened.count() < tokens.iter().filter(|it| it.kind == closer).count()
}

pub fn innermost_open(tokens: &[Token]) -> Option<Span> {
    let mut closed = 0;
    let open = tokens.iter().rfind(|token| {
        closed += i32::from(token.kind.closes()) - i32::from(token.kind.opens());
        closed < 0
    });
    open.map(|token| token.span)
}

/// A bracket that is open.
struct Open {
    span: Span,
    /// That of its own line, and that of the statement that it belongs to.
    indentations: [usize; 2],
    ends_line: bool,
}

/// The error for a `}` too few or too many, or a `]` too few, among `tokens`, if it lies in the first `read` of them.
pub fn blame(source: &str, tokens: &[Token], read: usize) -> Option<Diagnostic> {
    let balance = |closer| {
        let opened = tokens.iter().filter(|it| it.kind.closer() == Some(closer));
        (opened.count()).cmp(&tokens.iter().filter(|it| it.kind == closer).count())
    };
    let (closer, lacks_closer) = match (balance(Tok::RBrace), balance(Tok::RSquare)) {
        (Ordering::Equal, Ordering::Greater) => (Tok::RSquare, true),
        (Ordering::Equal, _) => return None,
        (braces, _) => (Tok::RBrace, braces.is_gt()),
    };
    first_misfit(source, &tokens[..read], closer, lacks_closer)
}

/// The error for a definition that a `}` seems to have ended before its time.
pub fn closed_early(source: &str, definition: Span) -> Option<Diagnostic> {
    let tokens: Vec<Token> = Scan::new(source, definition).flatten().collect();
    first_misfit(source, &tokens, Tok::RBrace, false)
}

fn first_misfit(
    source: &str,
    tokens: &[Token],
    closer: Tok,
    lacks_closer: bool,
) -> Option<Diagnostic> {
    let (mut open, mut statement) = (Vec::<Open>::new(), 0);
    for (at, token) in tokens.iter().enumerate() {
        let is_end = token.kind == Tok::Eof;
        let is_first = is_end || starts_line(source, token.span);
        let here = if is_end {
            0
        } else {
            indentation(source, token.span)
        };
        let previous = at.checked_sub(1).map(|at| tokens[at]);
        if is_first
            && previous.is_none_or(|it| matches!(it.kind, Tok::Semi | Tok::LBrace | Tok::Comma))
        {
            statement = here;
        }
        if let (Some(brace), Some(previous)) = (open.last(), previous) {
            let [own, outer] = brace.indentations;
            let closes = token.kind == closer;
            let is_outside = is_first && here < own.min(outer) + usize::from(!closes || is_end);
            if lacks_closer && is_outside && previous.span != brace.span {
                // Indentation says little of a `[` in the middle of a line.
                return match closer {
                    Tok::RBrace => Some(unclosed(source, brace, previous.span, '}')),
                    _ => (brace.ends_line).then(|| unclosed(source, brace, previous.span, ']')),
                };
            }
            let is_inside = if is_first {
                here > own.max(outer)
            } else {
                brace.ends_line
            };
            if !lacks_closer && closes && is_inside {
                return Some(stray(source, &tokens[..=at], brace.span));
            }
        }
        match token.kind {
            kind if kind.closer() == Some(closer) => open.push(Open {
                span: token.span,
                indentations: [here, statement],
                ends_line: (tokens.get(at + 1)).is_some_and(|it| starts_line(source, it.span)),
            }),
            kind if kind == closer => statement = open.pop().map_or(0, |it| it.indentations[1]),
            _ => {}
        }
    }
    None
}

/// The last of `tokens` is a `}`, and closes the `{` at `open` although it is indented more.
fn stray(source: &str, tokens: &[Token], open: Span) -> Diagnostic {
    let close = tokens[tokens.len() - 1].span;
    let depth = indentation(source, close);
    let inner = tokens
        .windows(2)
        .rev()
        .skip(1)
        .filter(|pair| starts_line(source, pair[1].span));
    let heading = inner
        .map(|pair| pair[0])
        .find(|it| indentation(source, it.span) <= depth);
    let lacks_brace = |it: &Token| {
        matches!(
            it.kind,
            Tok::Then | Tok::Else | Tok::Do | Tok::FatArrow | Tok::Eq | Tok::RParen | Tok::Id
        )
    };
    match heading.filter(|it| lacks_brace(it) && starts_line(source, close)) {
        Some(heading) => {
            Diagnostic::error(Code::Syntax, heading.span, "a `{` is missing after this")
                .also(close, "by the indentation, this is meant to close it")
        }
        None => Diagnostic::error(
            Code::Syntax,
            close,
            "this `}` closes a `{` that it does not line up with",
        )
        .also(open, "it closes this")
        .help("remove this `}`, or add the `{` that it was meant to close"),
    }
}

/// Points to where `closer` belongs: after `last`, on a line of its own if its partner ends one.
fn unclosed(source: &str, brace: &Open, last: Span, closer: char) -> Diagnostic {
    let rest = &source[last.end as usize..];
    let next_line = (rest.find('\n')).filter(|at| brace.ends_line && at + 1 < rest.len());
    let skipped = next_line.map_or(0, |at| {
        rest.len() - rest[at + 1..].trim_start_matches([' ', '\t']).len()
    });
    let at = last.end as usize + skipped;
    Diagnostic::error(
        Code::Syntax,
        Span::new(last.file, at, at),
        format!("a `{closer}` is missing"),
    )
    .labelled("by the indentation, it belongs here")
    .also(brace.span, "this is still open")
}
