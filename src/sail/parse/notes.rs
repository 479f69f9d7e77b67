//! Attributes, documentation comments and `private`.

use super::{Parsed, Parser};
use crate::sail::surface::{Attribute, Data, Note, Notes};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Name, Span};
use bumpalo::collections::Vec as Growing;

impl<'a> Parser<'a, '_> {
    pub(super) fn notes(&mut self) -> Parsed<Notes<'a>> {
        let mut notes = Growing::new_in(self.b.arena);
        loop {
            // Alone, such a comment can break no rule.
            if !notes.is_empty() || matches!(self.peek(), Tok::Private | Tok::Doc | Tok::Attribute)
            {
                notes.extend(self.line_documentation().map(Note::Doc));
            }
            match self.peek() {
                Tok::Private => notes.push(Note::Private(self.take().span)),
                Tok::Doc => notes.push(Note::Doc(self.take().span)),
                Tok::Attribute => notes.extend(self.attributes()?.iter().map(Note::Attribute)),
                _ => return Ok(notes.into_bump_slice()),
            }
        }
    }

    /// The `///` on the line above the next token, which is documentation since Sail 0.20.
    fn line_documentation(&self) -> Option<Span> {
        let next = self.current().span;
        let before = self.b.source[..next.start as usize].trim_end_matches([' ', '\t']);
        let above = before.strip_suffix('\n').filter(|_| self.is_modern())?;
        let line = above.rsplit('\n').next()?.trim_start();
        let is_documentation = line.starts_with("///") && !line.starts_with("////");
        is_documentation.then(|| Span::new(next.file, above.len() - line.len(), above.len()))
    }

    /// Passes the notes on a field or an enum member, none of which means anything to checking.
    pub(super) fn member_notes(&mut self) -> Parsed<()> {
        let mut is_documented = false;
        for note in self.notes()? {
            match *note {
                Note::Doc(span) if std::mem::replace(&mut is_documented, true) => {
                    let message = "a field or member can have only one documentation comment";
                    self.note(Diagnostic::error(Code::Syntax, span, message));
                }
                Note::Private(span) => {
                    let message = "a field or member cannot be `private`";
                    self.note(Diagnostic::error(Code::Syntax, span, message));
                }
                Note::Doc(span) => self.since_0_20(span, "documentation on a field or member"),
                Note::Attribute(it) => {
                    self.since_0_20(it.span, "an attribute on a field or member")
                }
            }
        }
        Ok(())
    }

    /// `$[a]`, `$[a data]`, or several of them in one pair of brackets.
    pub(super) fn attributes(&mut self) -> Parsed<&'a [Attribute<'a>]> {
        let open = self.take();
        let mut name = &self.text(open)[2..];
        let mut all = Growing::new_in(self.b.arena);
        loop {
            let data = match self.peek() {
                Tok::RSquare | Tok::Comma => None,
                _ => Some(self.data()?),
            };
            let span = open.span.to(self.current().span);
            all.push(Attribute { name, data, span });
            if let Some(comma) = self.eat(Tok::Comma) {
                self.since_0_20(comma.span, "a list of attributes");
                if let Some(next) = self.eat(Tok::Id) {
                    name = self.text(next);
                    continue;
                }
            }
            self.expect(Tok::RSquare, "`]`")?;
            return Ok(all.into_bump_slice());
        }
    }

    fn data(&mut self) -> Parsed<&'a Data<'a>> {
        self.nested(|this| match this.peek() {
            Tok::Id | Tok::String => Ok(this.b.keep(Data::Text(this.key()?))),
            Tok::Number | Tok::True | Tok::False => {
                this.take();
                Ok(&Data::Other)
            }
            Tok::LBrace => {
                this.take();
                Ok(this.b.keep(Data::Object(this.entries()?)))
            }
            Tok::LSquare => {
                this.take();
                this.data_until(Tok::RSquare, Self::data)?;
                Ok(&Data::Other)
            }
            _ => Err(this.unexpected("the attribute's data or `]`")),
        })
    }

    fn key(&mut self) -> Parsed<Name> {
        match self.peek() {
            Tok::String => self.quoted(),
            _ => self.word(),
        }
    }

    /// What follows the `{` of an object.
    pub(super) fn entries(&mut self) -> Parsed<&'a [(Name, &'a Data<'a>)]> {
        self.data_until(Tok::RBrace, |this| {
            let key = this.key()?;
            this.expect(Tok::Eq, "`=`")?;
            Ok((key, this.data()?))
        })
    }

    fn data_until<T>(
        &mut self,
        close: Tok,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        if self.skip(close) {
            return Ok(&[]);
        }
        let (items, _) = self.until(close, item)?;
        if let Some(comma) = self.last_comma() {
            self.since_0_20(comma.span, "a comma after the last part of an attribute");
        }
        Ok(items)
    }

    /// The comma before the bracket that was just closed.
    pub(super) fn last_comma(&self) -> Option<Token> {
        Some(self.token(self.at - 2)).filter(|it| it.kind == Tok::Comma)
    }
}
