//! Types, quantifiers and signatures.

use super::{Parsed, Parser, habits};
use crate::sail::relic::Relic;
use crate::sail::surface::{Binder, Quantifier, Scheme, Type, TypeKind};
use crate::sail::token::{Tok, Token};
use crate::source::Name;

impl<'a> Parser<'a, '_> {
    pub(super) fn ty(&mut self) -> Parsed<Type<'a>> {
        self.nested(|this| {
            let Some(first) = this.eat(Tok::If) else {
                return this.type_chain(true);
            };
            let test = this.type_chain(true)?;
            this.expect(Tok::Then, "`then`")?;
            let yes = this.type_chain(true)?;
            this.expect(Tok::Else, "`else`")?;
            let no = this.ty()?;
            Ok((this.b).node(first.span, no.span, TypeKind::If(test, yes, no)))
        })
    }

    /// Types with operators between them. In a pattern `^` is none of those, as it joins strings.
    pub(super) fn type_chain(&mut self, takes_caret: bool) -> Parsed<Type<'a>> {
        let is_infix =
            |kind: Tok| kind == Tok::In || kind.is_sign() && (takes_caret || kind != Tok::Caret);
        self.chain(None, is_infix, Self::type_atom)
    }

    pub(super) fn type_atom(&mut self) -> Parsed<Type<'a>> {
        let (b, first) = (self.b, self.current());
        let kind = match first.kind {
            Tok::Id | Tok::OperatorWord => {
                let name = self.name()?;
                if !self.skip(Tok::LParen) {
                    return Ok(b.leaf(name.span, TypeKind::Named(name, &[])));
                }
                let (arguments, last) = self.until(Tok::RParen, Self::ty)?;
                self.heed_order(arguments, name.span.to(last.span));
                return Ok(b.node(name.span, last.span, TypeKind::Named(name, arguments)));
            }
            Tok::TypeVar => TypeKind::Var(b.name(self.take())),
            Tok::Inc | Tok::Dec => TypeKind::Order(self.take()),
            Tok::Underscore => {
                self.take();
                TypeKind::Wild
            }
            Tok::Register => {
                self.take();
                self.expect(Tok::LParen, "`(`")?;
                let held = self.ty()?;
                self.expect(Tok::RParen, "`)`")?;
                TypeKind::Named(b.name(first), b.keep([held]))
            }
            Tok::LParen => {
                self.take();
                let inner = self.ty()?;
                if self.skip(Tok::Comma) {
                    TypeKind::Tuple(b.prepend(inner, self.until(Tok::RParen, Self::ty)?.0))
                } else {
                    self.expect(Tok::RParen, "`,` or `)`")?;
                    TypeKind::Group(inner)
                }
            }
            Tok::LSet => {
                let set = self.set(Tok::RSet, "`,` or `|}`")?;
                self.relic(Relic::BarredSet, first.span.to(self.previous().span));
                set
            }
            Tok::LBrace if self.ahead(1) == Tok::Number => self.set(Tok::RBrace, "`,` or `}`")?,
            Tok::LBrace => {
                self.take();
                let quantifier = self.quantifier()?;
                let body = self.ty()?;
                self.expect(Tok::RBrace, "`}`")?;
                TypeKind::Exists(quantifier, body)
            }
            kind if kind.is_literal() => TypeKind::Literal(self.take()),
            _ => return Err(self.unexpected(habits::TYPE)),
        };
        Ok(b.node(first.span, self.previous().span, kind))
    }

    fn heed_order(&mut self, arguments: &[Type], whole: crate::source::Span) {
        let is_bit = |ty: Type| self.b.text(ty.span) == "bit";
        match *arguments {
            [_, order, element] if matches!(order.kind, TypeKind::Order(_)) && is_bit(element) => {
                self.relic(Relic::VectorOfBits, whole)
            }
            [_, order, ..] if matches!(order.kind, TypeKind::Order(_)) => {
                self.relic(Relic::OrderArgument, order.span)
            }
            _ => {}
        }
    }

    fn set(&mut self, close: Tok, wanted: &str) -> Parsed<TypeKind<'a>> {
        self.take();
        let members = self.separated(Tok::Comma, |this| this.expect(Tok::Number, "a number"))?;
        self.expect(close, wanted)?;
        Ok(TypeKind::Set(members))
    }

    pub(super) fn kind(&mut self) -> Parsed<Token> {
        self.expect(Tok::Kind, habits::KIND)
    }

    /// Binders, perhaps a constraint, and the `.` after them.
    pub(super) fn quantifier(&mut self) -> Parsed<&'a Quantifier<'a>> {
        let mut binders = self.b.list(self.binder()?);
        while matches!(self.peek(), Tok::TypeVar | Tok::LParen) {
            binders.push(self.binder()?);
        }
        let constraint = self.skip(Tok::Comma).then(|| self.ty()).transpose()?;
        self.expect(Tok::Dot, habits::END_OF_QUANTIFIER)?;
        Ok(self.b.quantifier(binders.into_bump_slice(), constraint))
    }

    fn binder(&mut self) -> Parsed<&'a Binder<'a>> {
        if !self.skip(Tok::LParen) {
            return Ok(self
                .b
                .binder(self.b.keep([self.type_variable()?]), None, false));
        }
        let constant = self.eat(Tok::Constant);
        if let Some(word) = constant {
            self.relic(Relic::Constant, word.span);
        }
        let mut names = self.b.list(self.type_variable()?);
        while self.peek() == Tok::TypeVar {
            names.push(self.type_variable()?);
        }
        self.expect(Tok::Colon, "`:`")?;
        let kind = self.kind()?;
        self.expect(Tok::RParen, "`)`")?;
        Ok((self.b).binder(names.into_bump_slice(), Some(kind), constant.is_some()))
    }

    /// `'n`, or `'n : Int`.
    pub(super) fn parameter(&mut self) -> Parsed<&'a Binder<'a>> {
        let name: &[Name] = self.b.keep([self.type_variable()?]);
        let kind = self.skip(Tok::Colon).then(|| self.kind()).transpose()?;
        Ok(self.b.binder(name, kind, false))
    }

    /// The parameters of a type that is being defined, if it has any.
    pub(super) fn parameters(&mut self) -> Parsed<&'a Quantifier<'a>> {
        if !self.skip(Tok::LParen) {
            return Ok(self.b.quantifier(&[], None));
        }
        let (binders, _) = self.until(Tok::RParen, Self::parameter)?;
        let is_constrained = self.skip(Tok::Comma) || self.skip(Tok::Constraint);
        let constraint = is_constrained.then(|| self.ty()).transpose()?;
        Ok(self.b.quantifier(binders, constraint))
    }

    pub(super) fn forall(&mut self) -> Parsed<Option<&'a Quantifier<'a>>> {
        (self.skip(Tok::Forall).then(|| self.quantifier())).transpose()
    }

    pub(super) fn scheme(&mut self) -> Parsed<&'a Scheme<'a>> {
        let first = self.current();
        let quantifier = self.forall()?;
        let from = self.ty()?;
        self.rest_of_scheme(first, quantifier, from)
    }

    pub(super) fn rest_of_scheme(
        &mut self,
        first: Token,
        quantifier: Option<&'a Quantifier<'a>>,
        from: Type<'a>,
    ) -> Parsed<&'a Scheme<'a>> {
        let is_mapping = self.skip(Tok::BothWays);
        if !is_mapping {
            self.expect(Tok::Arrow, habits::ARROW)?;
        }
        let to = self.ty()?;
        let mut has_effects = false;
        if let Some(word) = self.eat(Tok::Effect) {
            has_effects = self.effects()?;
            self.relic(Relic::Effects, word.span.to(self.previous().span));
        }
        Ok(self.b.keep(Scheme {
            quantifier: quantifier.unwrap_or_else(|| self.b.quantifier(&[], None)),
            from,
            to,
            is_mapping,
            has_effects,
            span: first.span.to(to.span),
        }))
    }

    /// `pure` or a set of effects, and whether it is the set.
    pub(super) fn effects(&mut self) -> Parsed<bool> {
        if self.skip(Tok::Pure) {
            return Ok(false);
        }
        self.expect(Tok::LBrace, "`{` or `pure`")?;
        self.separated(Tok::Comma, |this| match this.skip(Tok::Configuration) {
            true => Ok(()),
            false => this.name().map(drop),
        })?;
        self.expect(Tok::RBrace, "`,` or `}`")?;
        Ok(true)
    }
}
