//! Patterns.

use super::{Parsed, Parser, habits};
use crate::sail::surface::{Pat, PatKind, TypeKind};
use crate::sail::token::Tok;
use crate::source::{Code, Diagnostic, Name, Span};

impl<'a> Parser<'a, '_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pat<'a>> {
        self.nested(|this| {
            if this.peek() == Tok::Attribute {
                let span = this.attributes()?[0].span;
                return Ok(this.b.leaf(span, PatKind::Attributed(this.pattern()?)));
            }
            let inner = this.joined_pattern()?;
            if !this.skip(Tok::As) && !this.skip(Tok::Match) {
                return Ok(inner);
            }
            let ty = this.ty()?;
            Ok(this.b.node(inner.span, ty.span, PatKind::As(inner, ty)))
        })
    }

    /// One side of a mapping clause, where only a name may follow `as`.
    pub(super) fn mapping_pattern(&mut self) -> Parsed<Pat<'a>> {
        let inner = self.joined_pattern()?;
        if !self.skip(Tok::As) {
            return Ok(inner);
        }
        let name = self.name()?;
        let ty = self.b.leaf(name.span, TypeKind::Named(name, &[]));
        Ok(self.b.node(inner.span, ty.span, PatKind::As(inner, ty)))
    }

    fn joined_pattern(&mut self) -> Parsed<Pat<'a>> {
        let is_joiner = |kind| matches!(kind, Tok::At | Tok::Cons | Tok::Caret);
        let first = self.ascribed_pattern()?;
        let joiner = self.current();
        if !is_joiner(joiner.kind) {
            return Ok(first);
        }
        let mut parts = self.b.list(first);
        while is_joiner(self.peek()) {
            let sign = self.take();
            if sign.kind != joiner.kind && self.b.is_active {
                let (a, b) = (self.text(joiner), self.text(sign));
                let message = format!("a pattern cannot mix `{a}` and `{b}` without parentheses");
                let mut error =
                    Diagnostic::error(Code::Syntax, sign.span, message).also(joiner.span, "");
                if ![joiner.kind, sign.kind].contains(&Tok::Cons) {
                    error
                        .helps
                        .push(self.advice_on_joiners(parts[0].span).into());
                }
                return Err(self.fail(error));
            }
            parts.push(self.ascribed_pattern()?);
        }
        let last = parts[parts.len() - 1].span;
        let kind = PatKind::Joined(joiner, parts.into_bump_slice());
        Ok(self.b.node(first.span, last, kind))
    }

    /// For the pattern that starts at `first`. Its first literal shows what it is made of.
    fn advice_on_joiners(&self, first: Span) -> &'static str {
        let rest = (self.tokens.all.iter()).skip_while(|it| it.span.start < first.start);
        let mut own = rest
            .map(|it| it.kind)
            .take_while(|it| !matches!(it, Tok::BothWays | Tok::FatArrow));
        match own.find(|it| matches!(it, Tok::String | Tok::Binary | Tok::Hex)) {
            Some(Tok::String) => "this is text, so write `^` between all its parts",
            Some(_) => "these are bits, so write `@` between all the parts",
            None => "bits are joined with `@`, and text is joined with `^`",
        }
    }

    fn ascribed_pattern(&mut self) -> Parsed<Pat<'a>> {
        let mut pattern = self.pattern_atom()?;
        while self.skip(Tok::Colon) {
            let ty = self.type_chain(false)?;
            pattern = (self.b).node(pattern.span, ty.span, PatKind::Ascribe(pattern, ty));
        }
        Ok(pattern)
    }

    fn pattern_atom(&mut self) -> Parsed<Pat<'a>> {
        let (b, mut first) = (self.b, self.current().span);
        let kind = match self.peek() {
            Tok::Id | Tok::OperatorWord => {
                let name = self.name()?;
                first = name.span;
                self.named_pattern(name)?
            }
            Tok::Underscore => {
                self.take();
                PatKind::Wild
            }
            Tok::TypeVar => PatKind::TypeVar(b.name(self.take())),
            Tok::LParen => {
                self.take();
                let inner = self.pattern()?;
                if self.skip(Tok::Comma) {
                    PatKind::Tuple(b.prepend(inner, self.until(Tok::RParen, Self::pattern)?.0))
                } else {
                    self.expect(Tok::RParen, "`,` or `)`")?;
                    PatKind::Group(inner)
                }
            }
            Tok::LSquare => {
                self.take();
                PatKind::Vector(self.until(Tok::RSquare, Self::pattern)?.0)
            }
            Tok::LList => {
                self.take();
                match self.skip(Tok::RList) {
                    true => PatKind::List(&[]),
                    false => PatKind::List(self.until(Tok::RList, Self::pattern)?.0),
                }
            }
            Tok::Struct => {
                let name = self.struct_name()?;
                PatKind::Struct(name, self.until(Tok::RBrace, Self::field_pattern)?.0)
            }
            kind if kind.is_literal() => PatKind::Literal(self.take()),
            _ => return Err(self.unexpected(habits::PATTERN)),
        };
        Ok(b.node(first, self.previous().span, kind))
    }

    fn named_pattern(&mut self, name: Name) -> Parsed<PatKind<'a>> {
        let b = self.b;
        Ok(if let Some(unit) = self.eat(Tok::Unit) {
            PatKind::Apply(name, b.keep([b.leaf(unit.span, PatKind::Literal(unit))]))
        } else if self.skip(Tok::LParen) {
            PatKind::Apply(name, self.until(Tok::RParen, Self::pattern)?.0)
        } else if self.skip(Tok::LSquare) {
            let first = self.expect(Tok::Number, "a number")?;
            let last = match self.skip(Tok::DotDot) {
                true => self.expect(Tok::Number, "a number")?,
                false => first,
            };
            self.expect(Tok::RSquare, habits::END_OF_INDEX)?;
            PatKind::Slice(name, b.keep([first, last]))
        } else {
            PatKind::Name(name)
        })
    }

    /// From `struct` to the `{`, with the name between them if there is one.
    pub(super) fn struct_name(&mut self) -> Parsed<Option<Name>> {
        self.take();
        let name = self.at_name().then(|| self.name()).transpose()?;
        self.expect(Tok::LBrace, "`{`")?;
        if let Some(name) = name {
            self.since_0_20(name.span, "a name after `struct`");
        }
        Ok(name)
    }

    fn field_pattern(&mut self) -> Parsed<(Option<Name>, Pat<'a>)> {
        if let Some(rest) = self.eat(Tok::Underscore) {
            return Ok((None, self.b.leaf(rest.span, PatKind::Wild)));
        }
        let name = self.name()?;
        let pattern = match self.has_field_value()? {
            true => self.pattern()?,
            false => self.b.leaf(name.span, PatKind::Name(name)),
        };
        Ok((Some(name), pattern))
    }

    /// Takes the `=` after a field's name. Without one, the field stands for a variable.
    pub(super) fn has_field_value(&mut self) -> Parsed<bool> {
        match self.peek() {
            Tok::Colon | Tok::FatArrow | Tok::Dot | Tok::LSquare => Err(self.unexpected("`=`")),
            _ => Ok(self.skip(Tok::Eq)),
        }
    }
}
