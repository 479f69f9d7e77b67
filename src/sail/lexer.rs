//! From text to tokens: plainly, and with the refinements that the grammar needs.

use super::limits::{self, MAX_DEPTH, MAX_DIGITS};
use super::token::{Fault, Tok, Token};
use super::{Version, literal};
use crate::source::{Code, Diagnostic, Span};
use logos::Logos;

/// The tokens in part of a file, without comments. Text that is no token is an `Err`.
#[derive(Clone)]
pub struct Scan<'a> {
    scanner: logos::Lexer<'a, Tok>,
    within: Span,
}

impl<'a> Scan<'a> {
    pub fn new(text: &'a str, within: Span) -> Self {
        let scanner = Tok::lexer(&text[within.start as usize..within.end as usize]);
        Self { scanner, within }
    }

    fn text(&self) -> &'a str {
        self.scanner.slice()
    }
}

impl Iterator for Scan<'_> {
    type Item = Result<Token, (Fault, Span)>;

    fn next(&mut self) -> Option<Self::Item> {
        let found = self.scanner.find(|found| *found != Ok(Tok::Comment))?;
        let (range, base) = (self.scanner.span(), self.within.start as usize);
        let span = Span::new(self.within.file, base + range.start, base + range.end);
        Some(
            found
                .map(|kind| Token { kind, span })
                .map_err(|fault| (fault, span)),
        )
    }
}

/// The parser's input: one definition's tokens, checked, with contextual keywords resolved.
pub struct Lexer<'a> {
    scan: Scan<'a>,
    version: Version,
    allow_hash: bool,
    /// The digits of a negative number whose sign was taken for a subtraction.
    pending: Option<Token>,
    after_operand: bool,
    in_mapping: bool,
    /// The `foreach` loops that have yet to reach their `to`.
    open_loops: u32,
    depth: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(scan: Scan<'a>, version: Version, allow_hash: bool) -> Self {
        Self {
            scan,
            version,
            allow_hash,
            pending: None,
            after_operand: false,
            in_mapping: false,
            open_loops: 0,
            depth: 0,
        }
    }

    fn refine(&mut self, mut token: Token) -> Result<Token, Box<Diagnostic>> {
        let (span, text) = (token.span, self.scan.text());
        let fail = |message: String| Diagnostic::error(Code::Syntax, span, message);
        let modern = self.version >= Version::V0_20;
        match token.kind {
            Tok::Id if !self.allow_hash && text.bytes().any(|byte| byte == b'#') => {
                let message = format!("`{text}` has a `#`, which is kept for Sail's own names");
                return Err(fail(message).into());
            }
            Tok::Number | Tok::Real | Tok::Binary | Tok::Hex if text.len() > MAX_DIGITS => {
                let message = format!("this number has more than {MAX_DIGITS} digits");
                let span = Span {
                    end: span.start + 1,
                    ..span
                };
                return Err(Diagnostic::error(Code::LimitExceeded, span, message).into());
            }
            Tok::Number | Tok::Real if modern && self.after_operand && text.starts_with('-') => {
                let start = span.start + 1;
                self.pending = Some(Token {
                    span: Span { start, ..span },
                    ..token
                });
                token = Token {
                    kind: Tok::Minus,
                    span: Span { end: start, ..span },
                };
            }
            Tok::String if literal::is_multiline(text) && !modern => {
                return Err(needs_0_20(span, "a multi-line string").into());
            }
            Tok::String if text.contains(['\\', '\n']) => drop(literal::string(text, span)?),
            Tok::Reserved => return Err(fail(format!("`{text}` is a reserved word")).into()),
            Tok::CommentEnd => return Err(fail("this `*/` closes no comment".into()).into()),
            Tok::Mapping => self.in_mapping = true,
            Tok::Foreach => self.open_loops += 1,
            Tok::When if self.in_mapping && self.after_operand => {}
            Tok::From if self.open_loops > 0 && self.after_operand => {}
            Tok::To | Tok::DownTo if self.open_loops > 0 && self.after_operand => {
                self.open_loops -= 1
            }
            kind if kind.is_word() => token.kind = Tok::Id,
            kind if kind.closes() => self.depth = self.depth.saturating_sub(1),
            kind if kind.opens() && self.depth == MAX_DEPTH => {
                return Err(limits::too_deep(span).into());
            }
            kind if kind.opens() => self.depth += 1,
            _ => {}
        }
        self.after_operand = token.kind.can_end() || self.pending.is_some();
        Ok(token)
    }
}

impl Iterator for Lexer<'_> {
    type Item = Result<Token, Box<Diagnostic>>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(token) = self.pending.take() {
            return Some(Ok(token));
        }
        Some(match self.scan.next()? {
            Ok(token) => self.refine(token),
            Err((fault, span)) => Err(describe(fault, span, self.scan.text()).into()),
        })
    }
}

/// The error for `text`, which stands at `span` and is no token.
pub fn describe(fault: Fault, span: Span, text: &str) -> Diagnostic {
    let first = text.chars().next().unwrap_or(' ');
    let (length, message) = match fault {
        Fault::OpenComment => (2, "this comment is never closed".into()),
        Fault::LastLine => (
            2,
            "Sail needs a newline after a comment on the last line of a file".into(),
        ),
        Fault::OpenString => (1, "this string is never closed".into()),
        Fault::Character if first.is_ascii_graphic() => {
            (1, format!("unexpected character `{first}`"))
        }
        Fault::Character => (
            first.len_utf8(),
            format!("unexpected character U+{:04X}", first as u32),
        ),
    };
    Diagnostic::error(
        Code::Syntax,
        Span {
            end: span.start + length as u32,
            ..span
        },
        message,
    )
}

pub fn needs_0_20(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("{what} needs Sail 0.20"))
        .note("this program is being read as Sail 0.19")
}
