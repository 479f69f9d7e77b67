//! Chains of operators, and their operands.

use super::group::{Link, Operand};
use super::{Parsed, Parser, habits};
use crate::sail::relic::Relic;
use crate::sail::surface::{Exp, ExpKind, Node, Update};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Name, Span};
use smallvec::SmallVec;

impl<'a> Parser<'a, '_> {
    /// Operands with operators between them. `first` is one that is already read.
    #[inline]
    pub(super) fn chain<K: Operand<'a>>(
        &mut self,
        first: Option<&'a Node<K>>,
        is_infix: impl Fn(Tok) -> bool,
        operand: impl Fn(&mut Self) -> Parsed<&'a Node<K>>,
    ) -> Parsed<&'a Node<K>> {
        let is_prefix = |kind| matches!(kind, Tok::TwoCaret | Tok::Minus | Tok::Star);
        let first = match first {
            None if !is_prefix(self.peek()) => Some(operand(self)?),
            read => read,
        };
        if let Some(only) = first.filter(|_| !is_infix(self.peek()) && !self.at_subtraction()) {
            return Ok(only);
        }
        let mut links: SmallVec<[Link<&Node<K>>; 8]> = SmallVec::new();
        links.extend(first.map(Link::Operand));
        loop {
            if !links.is_empty() {
                links.push(Link::Infix(match self.peek() {
                    kind if is_infix(kind) => self.take(),
                    _ if self.at_subtraction() => self.take_sign(),
                    _ => break,
                }));
            }
            if is_prefix(self.peek()) {
                let sign = self.take();
                if sign.kind == Tok::Minus && !K::IS_TYPE {
                    self.negation(sign.span);
                }
                links.push(Link::Prefix(sign));
            }
            links.push(Link::Operand(operand(self)?));
        }
        self.b.group(&links).map_err(|error| self.fail(*error))
    }

    /// Whether the sign of the next number subtracts, as in `n-1`.
    #[inline]
    fn at_subtraction(&self) -> bool {
        matches!(self.peek(), Tok::Number | Tok::Real)
            && self.is_modern()
            && self.text(self.current()).starts_with('-')
    }

    fn take_sign(&mut self) -> Token {
        let number = &mut self.tokens.all[self.at].span;
        number.start += 1;
        let (start, end) = (number.start - 1, number.start);
        Token {
            kind: Tok::Minus,
            span: Span {
                start,
                end,
                ..*number
            },
        }
    }

    fn negation(&mut self, span: Span) {
        if !self.is_modern() && self.b.is_active {
            let error = crate::sail::lexer::needs_0_20(span, "`-` before an expression");
            self.note(error.help("write `negate(x)` or `0 - x`"));
        }
    }

    #[inline]
    pub(super) fn operation(&mut self, first: Option<Exp<'a>>) -> Parsed<Exp<'a>> {
        let is_infix = |kind: Tok| kind.is_sign() || matches!(kind, Tok::At | Tok::Cons);
        self.chain(first, is_infix, Self::atom)
    }

    pub(super) fn atom(&mut self) -> Parsed<Exp<'a>> {
        let (b, first) = (self.b, self.current());
        let primary = match first.kind {
            Tok::Id | Tok::OperatorWord => self.named()?,
            kind if kind.is_literal() => b.leaf(first.span, ExpKind::Literal(self.take())),
            Tok::LParen => {
                self.take();
                let kind = self.parenthesised()?;
                b.node(first.span, self.previous().span, kind)
            }
            _ => {
                let kind = self.keyword_operand()?;
                b.node(first.span, self.previous().span, kind)
            }
        };
        self.postfix(primary)
    }

    #[inline]
    fn named(&mut self) -> Parsed<Exp<'a>> {
        let (b, name) = (self.b, self.name()?);
        Ok(match self.peek() {
            Tok::LParen | Tok::Unit => {
                let kind = ExpKind::Call(name, self.arguments()?);
                b.node(name.span, self.previous().span, kind)
            }
            Tok::Arrow if self.ahead(1) == Tok::Id && self.starts_arguments(2) => {
                self.take();
                let field = self.name()?;
                self.accessor(b.leaf(name.span, ExpKind::Reference(name)), field)?
            }
            _ => b.leaf(name.span, ExpKind::Name(name)),
        })
    }

    fn starts_arguments(&self, ahead: usize) -> bool {
        matches!(self.ahead(ahead), Tok::LParen | Tok::Unit)
    }

    /// `f()` passes `()`.
    fn arguments(&mut self) -> Parsed<&'a [Exp<'a>]> {
        let (b, open) = (self.b, self.take());
        match open.kind {
            Tok::Unit => Ok(b.keep([b.leaf(open.span, ExpKind::Literal(open))])),
            _ => Ok(self.until(Tok::RParen, Self::exp)?.0),
        }
    }

    /// The old spelling of a bitfield's accessors: `x.F()` and `x->F(v)` call `_mod_F`.
    fn accessor(&mut self, subject: Exp<'a>, field: Name) -> Parsed<Exp<'a>> {
        let is_empty = self.peek() == Tok::Unit;
        let written = self.arguments()?;
        let all = self
            .b
            .prepend(subject, if is_empty { &[] } else { written });
        let function = Name::new(&format!("_mod_{field}"), field.span);
        let span = subject.span.to(self.previous().span);
        self.relic(Relic::Accessor, span);
        Ok(self.b.leaf(span, ExpKind::Call(function, all)))
    }

    fn parenthesised(&mut self) -> Parsed<ExpKind<'a>> {
        let (start, inner) = (self.at, self.exp()?);
        if self.skip(Tok::Comma) {
            let (rest, _) = self.until(Tok::RParen, Self::exp)?;
            return Ok(ExpKind::Tuple(self.b.prepend(inner, rest)));
        }
        self.expect(Tok::RParen, "`,` or `)`")?;
        let is_connective = |token: Token| matches!(self.text(token), "&" | "|");
        if matches!(inner.kind, ExpKind::Headed(..))
            && (is_connective(self.current()) || is_connective(self.token(start.wrapping_sub(2))))
        {
            self.refuse_assignment(inner, start)?;
        }
        Ok(ExpKind::Group(inner))
    }

    fn keyword_operand(&mut self) -> Parsed<ExpKind<'a>> {
        use Tok::*;
        let b = self.b;
        match self.peek() {
            Struct => {
                let name = self.struct_name()?;
                let (fields, _) = self.until(RBrace, Self::field_value)?;
                return Ok(ExpKind::Struct(name, fields));
            }
            LBrace if self.bracket_holds(&[With]) => {}
            TypeVar | Ref | Config | Exit | SizeOf | Constraint | Assert | LSquare | LList => {}
            _ => return Err(self.unexpected(habits::EXPRESSION)),
        }
        let first = self.take();
        Ok(match first.kind {
            TypeVar => ExpKind::TypeVar(b.name(first)),
            Ref => ExpKind::Reference(self.name()?),
            Config => ExpKind::Config(self.word()?),
            Exit => ExpKind::Exit(match self.eat(Unit) {
                Some(unit) => b.leaf(unit.span, ExpKind::Literal(unit)),
                None => self.in_parentheses(Self::exp)?,
            }),
            SizeOf => ExpKind::SizeOf(self.in_parentheses(Self::ty)?),
            Constraint => ExpKind::Constraint(self.in_parentheses(Self::ty)?),
            Assert => self.in_parentheses(|this| {
                let test = this.condition()?;
                let message = this.skip(Comma).then(|| this.exp()).transpose()?;
                Ok(ExpKind::Assert(test, message))
            })?,
            LBrace => {
                let base = self.exp()?;
                self.expect(With, "`with`")?;
                ExpKind::StructUpdate(base, self.until(RBrace, Self::field_value)?.0)
            }
            LList if self.skip(RList) => ExpKind::List(&[]),
            LList => ExpKind::List(self.until(RList, Self::exp)?.0),
            _ if self.skip(RSquare) => ExpKind::Vector(&[]),
            _ => {
                let vector = self.exp()?;
                match self.skip(With) {
                    true => ExpKind::VectorUpdate(vector, self.until(RSquare, Self::update)?.0),
                    false => {
                        ExpKind::Vector(self.rest_until(b.list(vector), RSquare, Self::exp)?.0)
                    }
                }
            }
        })
    }

    fn in_parentheses<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(Tok::LParen, "`(`")?;
        let inner = inner(self)?;
        self.expect(Tok::RParen, "`)`").map(|_| inner)
    }

    pub(super) fn field_value(&mut self) -> Parsed<(Name, Exp<'a>)> {
        let name = self.name()?;
        match self.has_field_value()? {
            true => Ok((name, self.exp()?)),
            false => Ok((name, self.b.leaf(name.span, ExpKind::Name(name)))),
        }
    }

    fn update(&mut self) -> Parsed<Update<'a>> {
        let first = self.nested(Self::atom)?;
        let is_alone = matches!(self.peek(), Tok::Comma | Tok::RSquare);
        if is_alone && matches!(first.kind, ExpKind::Name(_)) {
            let (last, value) = (None, first);
            return Ok(Update { first, last, value });
        }
        let is_slice = self.skip(Tok::DotDot);
        let last = is_slice.then(|| self.nested(Self::atom)).transpose()?;
        if self.peek().is_sign() && self.text(self.current()) != "==" {
            let message = "after `with`, an index that has operators needs parentheses";
            let error = Diagnostic::error(Code::Syntax, self.current().span, message);
            return Err(self.fail(error.help("write it as in `[v with (n - 1) .. 0 = x]`")));
        }
        self.expect(Tok::Eq, "`=`")?;
        let value = self.exp()?;
        Ok(Update { first, last, value })
    }

    #[inline]
    pub(super) fn postfix(&mut self, mut exp: Exp<'a>) -> Parsed<Exp<'a>> {
        while matches!(self.peek(), Tok::Dot | Tok::Colon | Tok::LSquare) {
            exp = self.suffixed(exp)?;
        }
        Ok(exp)
    }

    fn suffixed(&mut self, exp: Exp<'a>) -> Parsed<Exp<'a>> {
        let sign = self.take();
        let kind = match sign.kind {
            Tok::Colon => ExpKind::Ascribe(exp, self.type_atom()?),
            Tok::Dot => match self.name()? {
                field if self.starts_arguments(0) => return self.accessor(exp, field),
                field => ExpKind::Field(exp, field),
            },
            _ => {
                let index = self.exp()?;
                let kind = if self.skip(Tok::DotDot) {
                    ExpKind::Slice(exp, index, self.exp()?)
                } else if self.skip(Tok::Comma) {
                    let length = self.exp()?;
                    let slice = Name::new("slice", sign.span.to(self.current().span));
                    ExpKind::Call(slice, self.b.keep([exp, index, length]))
                } else {
                    ExpKind::Index(exp, index)
                };
                self.expect(Tok::RSquare, habits::END_OF_INDEX)?;
                kind
            }
        };
        Ok(self.b.node(exp.span, self.previous().span, kind))
    }
}
