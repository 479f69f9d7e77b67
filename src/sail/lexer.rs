//! From text to tokens.

use super::limits::MAX_DIGITS;
use super::token::{LexFault, Tok, Token};
use super::{Version, literal, stray};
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

    /// That of the token that was read last.
    pub fn last_text(&self) -> &'a str {
        self.scanner.slice()
    }

    /// Goes on from `offset` in the file, which lies ahead.
    pub fn jump_to(&mut self, offset: usize) {
        let here = self.within.start as usize + self.scanner.span().end;
        self.scanner.bump(offset - here);
    }
}

impl Iterator for Scan<'_> {
    type Item = Result<Token, (LexFault, Span)>;

    #[inline]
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

/// The parser's input: the tokens of one definition.
#[derive(Default)]
pub struct Tokens {
    /// The last is [`Tok::Eof`].
    pub all: Vec<Token>,
    /// What is wrong with each [`Tok::Invalid`], in order, by where it starts.
    faults: Vec<(u32, Diagnostic)>,
    /// Whether text was taken out, for a fault that has had its error.
    pub was_mended: bool,
}

/// The parser gives up long before it meets so many.
const MOST_FAULTS: usize = 1000;

impl Tokens {
    /// Replaces the tokens by those at `within`.
    pub fn read(&mut self, source: &str, within: Span, version: Version, allow_hash: bool) {
        self.all.clear();
        self.all.reserve(within.likely_parts());
        self.faults.clear();
        self.was_mended = false;
        let text = |span: Span| &source[span.start as usize..span.end as usize];
        let checks_names = !allow_hash && text(within).as_bytes().contains(&b'#');
        for found in Scan::new(source, within) {
            let (span, fault) = match found {
                Ok(token) if !needs_look(token, checks_names) => {
                    self.all.push(token);
                    continue;
                }
                Ok(token) => match fault_in(token, text(token.span), version) {
                    Some(fault) => (token.span, fault),
                    None => {
                        self.all.push(token);
                        continue;
                    }
                },
                Err((fault, span)) => (span, describe(fault, span, &source[span.start as usize..])),
            };
            self.was_mended |= text(span) == stray::REPORTED;
            if self.faults.len() < MOST_FAULTS {
                self.faults.push((span.start, fault));
            }
            let kind = Tok::Invalid;
            self.all.push(Token { kind, span });
        }
        let (kind, start) = (Tok::Eof, within.end);
        let span = Span { start, ..within };
        self.all.push(Token { kind, span });
    }

    pub fn fault_at(&self, span: Span) -> Option<&Diagnostic> {
        let found = self.faults.binary_search_by_key(&span.start, |it| it.0);
        Some(&self.faults[found.ok()?].1)
    }
}

#[inline]
fn needs_look(Token { kind, span }: Token, checks_names: bool) -> bool {
    matches!(kind, Tok::String | Tok::Reserved | Tok::CommentEnd)
        || checks_names && kind == Tok::Id
        || (span.end - span.start) as usize > MAX_DIGITS
}

fn fault_in(Token { kind, span }: Token, text: &str, version: Version) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::error(Code::Syntax, span, message);
    Some(match kind {
        Tok::Id if text.contains('#') => error(format!(
            "`{text}` has a `#`, which is kept for Sail's own names"
        )),
        Tok::Number | Tok::Real | Tok::Binary | Tok::Hex => {
            let message = format!("this number has more than {MAX_DIGITS} digits");
            let end = span.start + 1;
            Diagnostic::error(Code::LimitExceeded, Span { end, ..span }, message)
        }
        Tok::String if literal::is_multiline(text) && version < Version::V0_20 => {
            needs_0_20(span, "a multi-line string")
        }
        Tok::String if text.contains(['\\', '\n']) => *literal::string(text, span).err()?,
        Tok::Reserved => error(format!("`{text}` is a reserved word"))
            .help("choose another name; modules are declared in a `.sail_project` file"),
        Tok::CommentEnd => error("this `*/` closes no comment".into()),
        _ => return None,
    })
}

/// The error for what is no token. `text` runs from there to the end of the file.
pub fn describe(fault: LexFault, span: Span, text: &str) -> Diagnostic {
    let first = text.chars().next().unwrap_or(' ');
    let start = |length: usize| Span {
        end: span.start + length as u32,
        ..span
    };
    let error = |length, message: &str| Diagnostic::error(Code::Syntax, start(length), message);
    let unexpected = || error(1, &format!("unexpected character `{first}`"));
    match (fault, first) {
        (LexFault::OpenComment, _) => error(2, "this comment is never closed")
            .help("end it with `*/`; comments nest, so each `/*` inside needs one too"),
        (LexFault::LastLine, _) => error(
            2,
            "Sail needs a newline after a comment on the last line of a file",
        ),
        (LexFault::OpenString, _) => error(1, "this string is never closed"),
        _ if stray::is_conflict_marker(text) => stray::conflict(start(7)),
        (_, '#' | '`') if text[1..].starts_with("define") => unexpected().help(
            "a constant is declared with `let`, and `$define NAME` sets a symbol for `$ifdef`",
        ),
        (_, '#') => unexpected().help("a comment starts with `//`, and a directive with `$`"),
        (_, '\'') => unexpected()
            .help("a string is written between `\"`, and a bitvector as `0b01` or `0xFF`"),
        (_, '\\') => unexpected().help("a line needs no mark to go on in the next"),
        _ if first.is_ascii_graphic() => unexpected(),
        _ => match stray::lookalike(first, start(first.len_utf8())) {
            Some((error, _)) => error,
            None => {
                let message = format!("unexpected character U+{:04X}", first as u32);
                error(first.len_utf8(), &message)
            }
        },
    }
}

pub fn needs_0_20(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, format!("{what} needs Sail 0.20"))
        .note("this program is being read as Sail 0.19")
}
