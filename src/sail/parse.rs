//! Parses one definition by recursive descent, for either edition of Sail.
//!
//! Parsing gives a tree and errors. An error costs the statement, case or body that it stands in,
//! which becomes [`ExpKind::Broken`](super::surface::ExpKind::Broken).

mod brackets;
mod definitions;
mod expressions;
mod group;
mod habits;
mod notes;
mod operands;
mod patterns;
mod recover;
mod type_definitions;
mod types;

pub use brackets::closed_early;

use super::lexer::{self, Tokens};
use super::limits;
use super::relic::Relic;
use super::surface::Def;
use super::token::{Tok, Token};
use super::tree::Builder;
use crate::source::{Diagnostic, Name, Span};
use bumpalo::collections::Vec as Growing;

/// What was made of one definition.
pub struct Parse<'a> {
    /// `None` if not even its heading could be read.
    pub definition: Option<Def<'a>>,
    pub errors: Vec<Diagnostic>,
    /// The text that was skipped, which may have declared any name in it.
    pub skipped: Vec<Span>,
    pub relics: Vec<(Relic, Span)>,
    /// Whether an error left the end of the definition in doubt.
    pub is_cut_off: bool,
}

/// Parsing of a phrase has ended, and the error is recorded.
pub(super) struct Stop;

type Parsed<T> = Result<T, Stop>;

struct Parser<'a, 't> {
    b: &'t Builder<'a>,
    /// The last is [`Tok::Eof`].
    tokens: &'t mut Tokens,
    at: usize,
    /// How many more phrases may be entered, one inside another.
    room: u32,
    /// Whether the brackets pair up, once an error has made that matter.
    is_balanced: Option<bool>,
    /// Keywords that were used as names, and have had their error.
    misused: Vec<Tok>,
    result: Parse<'a>,
}

/// Parses the definition at `span`. `tokens` is only room to work in.
pub fn parse<'a>(b: &Builder<'a>, span: Span, allow_hash: bool, tokens: &mut Tokens) -> Parse<'a> {
    tokens.read(b.source, span, b.version, allow_hash);
    let mut parser = Parser {
        b,
        tokens,
        at: 0,
        room: limits::depth(),
        is_balanced: None,
        misused: Vec::new(),
        result: Parse {
            definition: None,
            errors: Vec::new(),
            skipped: Vec::new(),
            relics: Vec::new(),
            is_cut_off: false,
        },
    };
    parser.result.definition = parser.whole_definition().ok();
    parser.result.is_cut_off |= parser.result.definition.is_none();
    if parser.tokens.was_mended {
        parser.result.errors.clear();
    }
    parser.result
}

/// Moving through the tokens.
impl<'a> Parser<'a, '_> {
    #[inline]
    fn token(&self, index: usize) -> Token {
        let all = &self.tokens.all;
        all[index.min(all.len() - 1)]
    }

    #[inline]
    fn peek(&self) -> Tok {
        self.tokens.all[self.at].kind
    }

    fn ahead(&self, count: usize) -> Tok {
        self.token(self.at + count).kind
    }

    #[inline]
    fn current(&self) -> Token {
        self.tokens.all[self.at]
    }

    fn previous(&self) -> Token {
        self.token(self.at.saturating_sub(1))
    }

    /// Takes a token that is known not to be the end.
    #[inline]
    fn take(&mut self) -> Token {
        self.at += 1;
        self.tokens.all[self.at - 1]
    }

    #[inline]
    fn eat(&mut self, kind: Tok) -> Option<Token> {
        (self.peek() == kind).then(|| self.take())
    }

    #[inline]
    fn skip(&mut self, kind: Tok) -> bool {
        self.eat(kind).is_some()
    }

    /// `wanted` says in words all that could stand here.
    #[inline]
    fn expect(&mut self, kind: Tok, wanted: &str) -> Parsed<Token> {
        match self.eat(kind) {
            Some(token) => Ok(token),
            None => Err(self.unexpected(wanted)),
        }
    }

    fn text(&self, token: Token) -> &'a str {
        self.b.text(token.span)
    }

    /// Takes a word that is a keyword only where the grammar wants it, such as `from`.
    fn eat_word(&mut self, word: &str) -> Option<Token> {
        (self.peek() == Tok::Id && self.text(self.current()) == word).then(|| self.take())
    }

    /// Whether one of `kinds` stands directly inside the bracket that opens here.
    fn bracket_holds(&self, kinds: &[Tok]) -> bool {
        let mut depth = 0;
        for token in &self.tokens.all[self.at..] {
            match token.kind {
                kind if kind.opens() => depth += 1,
                kind if kind.closes() && depth == 1 => break,
                kind if kind.closes() => depth -= 1,
                kind if depth == 1 && kinds.contains(&kind) => return true,
                _ => {}
            }
        }
        false
    }

    /// Does `work` one level further down. All recursion passes through here.
    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.room == 0 {
            let stop = self.fail(limits::too_deep(self.current().span));
            self.result.is_cut_off = true;
            return Err(stop);
        }
        self.room -= 1;
        let result = work(self);
        self.room += 1;
        result
    }

    fn is_modern(&self) -> bool {
        self.b.version >= super::Version::V0_20
    }

    fn since_0_20(&mut self, span: Span, what: &str) {
        if !self.is_modern() && self.b.is_active {
            let error = lexer::needs_0_20(span, what);
            if (self.result.errors.iter()).all(|it| it.message != error.message) {
                self.note(error);
            }
        }
    }

    fn relic(&mut self, relic: Relic, span: Span) {
        self.result.relics.push((relic, span));
    }
}

/// Names and lists.
impl<'a> Parser<'a, '_> {
    fn at_name(&self) -> bool {
        matches!(self.peek(), Tok::Id | Tok::OperatorWord)
    }

    /// A word, or `operator` and a sign.
    #[inline]
    fn name(&mut self) -> Parsed<Name> {
        if !self.skip(Tok::OperatorWord) {
            return self.word();
        }
        match self.peek().is_sign() {
            true => Ok(self.b.name(self.take())),
            false => Err(self.unexpected("an operator")),
        }
    }

    #[inline]
    fn word(&mut self) -> Parsed<Name> {
        let token = self.expect(Tok::Id, habits::NAME)?;
        Ok(self.b.name(token))
    }

    fn type_variable(&mut self) -> Parsed<Name> {
        let token = self.expect(Tok::TypeVar, "a type variable such as `'n`")?;
        Ok(self.b.name(token))
    }

    fn quoted(&mut self) -> Parsed<Name> {
        let token = self.expect(Tok::String, "a string")?;
        Ok(self.b.quoted(token))
    }

    /// One or more items, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: Tok,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = self.b.list(item(self)?);
        while self.skip(separator) {
            items.push(item(self)?);
        }
        Ok(items.into_bump_slice())
    }

    /// One or more items with commas between them and perhaps after, and then the bracket `close`.
    fn until<T>(
        &mut self,
        close: Tok,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<(&'a [T], Token)> {
        let first = item(self)?;
        self.rest_until(self.b.list(first), close, item)
    }

    /// The rest of such a list, of which `items` are read.
    fn rest_until<T>(
        &mut self,
        mut items: Growing<'a, T>,
        close: Tok,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<(&'a [T], Token)> {
        loop {
            let has_comma = self.skip(Tok::Comma);
            if let Some(last) = self.eat(close) {
                return Ok((items.into_bump_slice(), last));
            }
            if !has_comma {
                self.missing_comma(close)?;
            }
            if self.peek() != close {
                items.push(item(self)?);
            }
        }
    }
}
