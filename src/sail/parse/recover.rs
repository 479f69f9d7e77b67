//! Recording a syntax error, and finding the place to go on from.

use super::{Parsed, Parser, Stop, brackets, habits};
use crate::sail::lexer::Scan;
use crate::sail::surface::{Exp, ExpKind};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Span};

/// After so many errors in one definition, the text is taken to be no Sail at all.
const MOST_ERRORS: usize = 12;

impl<'a> Parser<'a, '_> {
    /// Records an error after which the meaning is still plain.
    #[cold]
    pub(super) fn note(&mut self, error: Diagnostic) {
        let errors = &mut self.result.errors;
        let is_repeat = (errors.last()).is_some_and(|it| it.primary.span == error.primary.span);
        if !is_repeat && !self.result.is_cut_off {
            errors.push(error);
            self.result.is_cut_off = errors.len() == MOST_ERRORS;
        }
    }

    /// Records an error that ends the phrase.
    #[cold]
    pub(super) fn fail(&mut self, error: Diagnostic) -> Stop {
        self.note(error);
        Stop
    }

    /// Reports the next token, where `wanted` should stand.
    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Stop {
        let found = self.current();
        if self.result.is_cut_off || self.misused.contains(&found.kind) {
            return Stop;
        }
        if let Some(error) = self.tokens.fault_at(found.span) {
            let error = error.clone();
            if self
                .result
                .errors
                .iter()
                .all(|it| it.message != error.message)
            {
                self.note(error);
            }
            return Stop;
        }
        let (error, is_understood) = self.explain(wanted);
        if self.is_balanced() || is_understood && wanted != habits::NEW_DEFINITION {
            return self.fail(error);
        }
        let (all, closer) = (&self.tokens.all, self.text(found));
        let open = brackets::innermost_open(&all[..self.at]);
        let error = match brackets::blame(self.b.source, all, self.at + 1) {
            Some(blamed) => blamed,
            None if is_understood => error,
            None if brackets::has_surplus(all, found.kind) => error.help(format!(
                "this `{closer}` closes nothing: remove it, or add the bracket that it was meant to close"
            )),
            None => open.into_iter().fold(error, |error, open| error.also(open, "this is still open")),
        };
        self.fail(error)
    }

    /// The error for the next token, and whether it names a known habit.
    fn explain(&mut self, wanted: &str) -> (Diagnostic, bool) {
        let error = self.expected(wanted);
        if let Some(error) = self.keyword_as_name(wanted) {
            return (error, true);
        }
        match habits::recognise(self.b.source, &self.tokens.all, self.at, wanted, &error) {
            Some(better) => (better, true),
            None if self.at > 0 && self.starts_line() && !wanted.ends_with("definition") => {
                (error.also(self.previous().span, "after this"), false)
            }
            None => (error, false),
        }
    }

    /// A definition that stops short is reported at the start of the next.
    fn expected(&self, wanted: &str) -> Diagnostic {
        let (source, here) = (self.b.source, self.current().span);
        let rest = Span::new(here.file, here.start as usize, source.len());
        let found = match self.peek() {
            Tok::Eof => Scan::new(source, rest).flatten().next(),
            _ => Some(self.current()),
        };
        let span = found.unwrap_or(self.previous()).span;
        let text = self.b.text(span);
        let shown = match found.map(|token| token.kind) {
            None => "the end of the file".into(),
            Some(Tok::String) => "a string".into(),
            Some(Tok::Doc) => "a documentation comment".into(),
            Some(Tok::Directive) => "a directive".into(),
            Some(_) if text.len() > 40 => format!("`{text:.40}...`"),
            Some(_) => format!("`{text}`"),
        };
        Diagnostic::error(
            Code::Syntax,
            span,
            format!("expected {wanted}, found {shown}"),
        )
    }

    fn keyword_as_name(&mut self, wanted: &str) -> Option<Diagnostic> {
        use Tok::*;
        let (found, next) = (self.current(), self.ahead(1));
        let text = self.text(found);
        let is_keyword = found.kind != Id && text.starts_with(|c: char| c.is_ascii_alphabetic());
        let is_used_as_name = match wanted {
            habits::NAME | habits::PATTERN => !self.starts_line() || matches!(next, Colon | Comma),
            habits::EXPRESSION | habits::TYPE => {
                found.kind != Else
                    && (next.closes() || matches!(next, Comma | Semi | Eq | Operator))
            }
            _ => false,
        };
        (is_keyword && is_used_as_name && !matches!(found.kind, If | Function | Clause)).then(
            || {
                self.misused.push(found.kind);
                let message = format!("`{text}` is a keyword, so it cannot be a name");
                Diagnostic::error(Code::Syntax, found.span, message)
                    .help(format!("choose another name, such as `{text}_`"))
            },
        )
    }

    fn is_balanced(&mut self) -> bool {
        *(self.is_balanced).get_or_insert_with(|| brackets::are_balanced(&self.tokens.all))
    }

    fn starts_line(&self) -> bool {
        brackets::starts_line(self.b.source, self.current().span)
    }

    fn indentation(&self, token: Token) -> usize {
        brackets::indentation(self.b.source, token.span)
    }

    /// Reports a separator that was left out before the next token, and tells whether it was.
    fn supplies(&mut self, separator: &str, wanted: &str) -> Parsed<()> {
        if self.result.is_cut_off
            || self.peek() == Tok::Invalid
            || !self.is_balanced()
            || self.explain(wanted).1
        {
            return Err(self.unexpected(wanted));
        }
        let label = format!("add `{separator}` after this");
        self.note(self.expected(wanted).also(self.previous().span, label));
        Ok(())
    }

    /// The statement that began at the token number `first` is followed by neither `;` nor `}`.
    #[cold]
    pub(super) fn missing_semicolon(&mut self, first: usize) -> Parsed<()> {
        let is_next_statement = self.starts_line()
            && self.indentation(self.current()) <= self.indentation(self.token(first))
            && self.peek().starts_expression();
        match is_next_statement {
            true => self.supplies(";", habits::END_OF_STATEMENT),
            false => Err(self.unexpected(habits::END_OF_STATEMENT)),
        }
    }

    /// An item of a list is followed by neither `,` nor `close`.
    #[cold]
    pub(super) fn missing_comma(&mut self, close: Tok) -> Parsed<()> {
        let wanted = match close {
            Tok::RParen => "`,` or `)`",
            Tok::RSquare => "`,` or `]`",
            Tok::RList => "`,` or `|]`",
            _ => "`,` or `}`",
        };
        match self.peek() {
            Tok::Semi if close == Tok::RBrace && self.is_balanced() => self.semicolon_for_comma(),
            Tok::Id | Tok::Doc | Tok::Attribute if self.starts_line() => self.supplies(",", wanted),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// Whoever writes one `;` for a `,` writes them all, and is told once.
    fn semicolon_for_comma(&mut self) -> Parsed<()> {
        let error = (self.expected("`,` or `}`")).help("these are separated by `,`, not by `;`");
        if (self.result.errors.iter()).all(|it| it.helps != error.helps) {
            self.note(error);
        }
        self.take();
        Ok(())
    }

    #[cold]
    pub(super) fn missing_comma_after_case(&mut self) -> Parsed<()> {
        let is_semicolon = self.peek() == Tok::Semi;
        let next = self.at + usize::from(is_semicolon);
        let is_arrow = |kind| matches!(kind, Tok::FatArrow | Tok::BothWays);
        let ends = |kind| is_arrow(kind) || matches!(kind, Tok::Comma | Tok::Semi);
        let end = self.end_of_part(next, ends);
        let is_case = end > next && is_arrow(self.token(end).kind);
        match is_semicolon && self.is_balanced() {
            true if is_case || self.ahead(1) == Tok::RBrace => self.semicolon_for_comma(),
            true => {
                let help = "a case with several statements needs braces around them";
                Err(self.fail(self.expected("`,` or `}`").help(help)))
            }
            false if is_case && self.starts_line() => self.supplies(",", "`,` or `}`"),
            false => Err(self.unexpected(habits::END_OF_CASE)),
        }
    }

    /// The first token from number `from` on that `ends` the part, or closes a bracket around it.
    fn end_of_part(&self, from: usize, ends: impl Fn(Tok) -> bool) -> usize {
        let mut depth = 0;
        let found = self.tokens.all[from..].iter().position(|token| {
            let is_end = depth == 0 && (token.kind.closes() || ends(token.kind));
            depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
            is_end
        });
        found.map_or(self.tokens.all.len() - 1, |count| from + count)
    }

    /// Gives up on the statement or case that began at the token number `first`, and goes to the
    /// `separator` after it. Where brackets do not pair up there is no telling where that is.
    #[cold]
    pub(super) fn skip_part(&mut self, first: usize, separator: Tok) -> Parsed<Exp<'a>> {
        if self.result.is_cut_off || !self.is_balanced() {
            return Err(Stop);
        }
        let mut end = self.end_of_part(first, |kind| kind == separator);
        while self.token(end).kind == separator
            && (end < self.at || self.token(end + 1).kind == Tok::Else)
        {
            end = self.end_of_part(end + 1, |kind| kind == separator);
        }
        self.at = end;
        Ok(self.skipped(first))
    }

    /// Gives up on all from the token number `first` on.
    #[cold]
    pub(super) fn skip_rest(&mut self, first: usize) -> Exp<'a> {
        self.at = self.tokens.all.len() - 1;
        self.result.is_cut_off = true;
        self.skipped(first)
    }

    fn skipped(&mut self, first: usize) -> Exp<'a> {
        let (b, tokens) = (self.b, &self.tokens.all[first..self.at]);
        let span = (self.token(first).span).to(tokens.last().unwrap_or(&self.current()).span);
        self.result.skipped.push(span);
        let gives_facts =
            |it: &Token| matches!(it.kind, Tok::Assert | Tok::Return | Tok::Throw | Tok::Exit);
        let mut tested = b.empty_list();
        if tokens.iter().any(gives_facts) {
            let names = (tokens.iter()).filter(|it| matches!(it.kind, Tok::Id | Tok::TypeVar));
            tested.extend(names.map(|it| b.name(*it)));
        }
        b.leaf(span, ExpKind::Broken(tested.into_bump_slice()))
    }

    /// Text follows a complete definition. The definition stands if that is plainly no part of it.
    #[cold]
    pub(super) fn after_definition(&mut self) -> Parsed<()> {
        let is_apart = match self.peek() {
            Tok::Semi => self.ahead(1) == Tok::Eof,
            kind => {
                matches!(kind, Tok::Id | Tok::Invalid | Tok::Clause | Tok::Var)
                    && self.starts_line()
                    && self.indentation(self.current()) == 0
            }
        };
        if !is_apart {
            return Err(self.unexpected(habits::NEW_DEFINITION));
        }
        self.unexpected(habits::DEFINITION);
        self.skip_rest(self.at);
        Ok(())
    }
}
