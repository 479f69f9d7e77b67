//! Definitions of types.

use super::{Parsed, Parser, habits};
use crate::sail::surface::{Case, DefKind, Exp, Fields, Payload, Type};
use crate::sail::token::Tok;
use crate::source::Name;
use bumpalo::collections::Vec as Growing;

impl<'a> Parser<'a, '_> {
    pub(super) fn type_definition(&mut self) -> Parsed<DefKind<'a>> {
        let first = self.take();
        if first.kind == Tok::Type && self.skip(Tok::Constraint) {
            self.since_0_20(first.span.to(self.previous().span), "`type constraint`");
            return Ok(DefKind::Constraint(self.ty()?));
        }
        let is_clause = matches!(first.kind, Tok::Union | Tok::Enum) && self.skip(Tok::Clause);
        let name = self.name()?;
        if is_clause {
            self.expect(Tok::Eq, "`=`")?;
            return Ok(match first.kind {
                Tok::Union => DefKind::UnionClause(name, self.case()?),
                _ => DefKind::EnumClause(name, self.name()?),
            });
        }
        match first.kind {
            Tok::Type => return self.synonym(name),
            Tok::Enum => return self.enumeration(name),
            Tok::Bitfield => return self.bitfield(name),
            _ => {}
        }
        let parameters = self.parameters()?;
        if first.kind == Tok::Newtype {
            self.expect(Tok::Eq, "`=`")?;
            return Ok(DefKind::Union(
                name,
                parameters,
                self.b.keep([self.case()?]),
            ));
        }
        self.equals_before_members()?;
        if first.kind == Tok::Union && self.lacks_clause_word("union", name) {
            return Ok(DefKind::UnionClause(name, self.case()?));
        }
        self.expect(Tok::LBrace, "`{`")?;
        Ok(match first.kind {
            Tok::Struct => DefKind::Struct(name, parameters, self.fields()?),
            _ => DefKind::Union(name, parameters, self.until(Tok::RBrace, Self::case)?.0),
        })
    }

    fn equals_before_members(&mut self) -> Parsed<()> {
        let read = self.expect(Tok::Eq, habits::MEMBERS).map(drop);
        if self.peek() == Tok::LBrace {
            Ok(())
        } else {
            read
        }
    }

    fn synonym(&mut self, name: Name) -> Parsed<DefKind<'a>> {
        let parameters = self.parameters()?;
        let is_plain = parameters.binders.is_empty();
        let has_kind = self.skip(if is_plain { Tok::Colon } else { Tok::Arrow });
        let kind = has_kind.then(|| self.kind()).transpose()?;
        let abstract_kind = kind.filter(|_| is_plain);
        if let Some(kind) = abstract_kind.filter(|_| self.peek() != Tok::Eq) {
            return Ok(DefKind::Abstract(name, kind, &[]));
        }
        self.expect(Tok::Eq, "`=`")?;
        match abstract_kind {
            Some(kind) if self.skip(Tok::Config) => {
                let key = self.separated(Tok::Dot, Self::word)?;
                if self.peek().is_sign() {
                    let error = habits::config_in_type(self.current().span);
                    return Err(self.fail(error));
                }
                Ok(DefKind::Abstract(name, kind, key))
            }
            _ => Ok(DefKind::Synonym(name, parameters, kind, self.ty()?)),
        }
    }

    /// What follows the `{` of a struct.
    fn fields(&mut self) -> Parsed<Fields<'a>> {
        let field = |this: &mut Self| Ok((this.member_name()?, this.ty()?));
        Ok(self.until(Tok::RBrace, field)?.0)
    }

    /// A field's notes, its name and the `:`.
    fn member_name(&mut self) -> Parsed<Name> {
        self.member_notes()?;
        let name = self.name()?;
        self.expect(Tok::Colon, habits::TYPE_OF_NAME).map(|_| name)
    }

    fn case(&mut self) -> Parsed<&'a Case<'a>> {
        let (notes, name) = (self.notes()?, self.name()?);
        self.expect(Tok::Colon, habits::PAYLOAD)?;
        let is_type = matches!(self.ahead(1), Tok::Number | Tok::TypeVar | Tok::LParen);
        let payload = match !is_type && self.skip(Tok::LBrace) {
            true => Payload::Fields(self.fields()?),
            false => Payload::Type(self.ty()?),
        };
        Ok(self.b.keep(Case {
            notes,
            name,
            payload,
            span: name.span.to(self.previous().span),
        }))
    }

    fn enumeration(&mut self, name: Name) -> Parsed<DefKind<'a>> {
        let mut functions = self.b.empty_list();
        if self.skip(Tok::With) {
            while functions.is_empty() || self.skip(Tok::Comma) && self.peek() != Tok::Eq {
                let function = self.name()?;
                self.expect(Tok::Arrow, "`->`")?;
                functions.push((function, self.ty()?));
            }
        }
        self.equals_before_members()?;
        let members = if functions.is_empty() && self.peek() != Tok::LBrace {
            self.separated(Tok::Bar, |this| Ok((this.name()?, None)))?
        } else {
            self.expect(Tok::LBrace, "`{`")?;
            self.until(Tok::RBrace, Self::member)?.0
        };
        Ok(DefKind::Enum(name, functions.into_bump_slice(), members))
    }

    fn member(&mut self) -> Parsed<(Name, Option<Exp<'a>>)> {
        self.member_notes()?;
        let name = self.name()?;
        Ok((
            name,
            self.skip(Tok::FatArrow).then(|| self.exp()).transpose()?,
        ))
    }

    fn bitfield(&mut self, name: Name) -> Parsed<DefKind<'a>> {
        self.expect(Tok::Colon, habits::TYPE_OF_NAME)?;
        let bits = self.ty()?;
        self.equals_before_members()?;
        self.expect(Tok::LBrace, "`{`")?;
        if let Some(close) = self.eat(Tok::RBrace) {
            self.since_0_20(close.span, "a bitfield with no fields");
            return Ok(DefKind::Bitfield(name, bits, &[]));
        }
        let (fields, _) = self.until(Tok::RBrace, |this| {
            let (name, mut slices) = (this.member_name()?, this.b.empty_list());
            this.slices(&mut slices)?;
            Ok((name, slices.into_bump_slice()))
        })?;
        Ok(DefKind::Bitfield(name, bits, fields))
    }

    /// Slices joined by `@`, in any parentheses.
    fn slices(&mut self, all: &mut Growing<'a, (Type<'a>, Type<'a>)>) -> Parsed<()> {
        loop {
            if self.peek() == Tok::LParen && self.bracket_holds(&[Tok::DotDot, Tok::At]) {
                self.take();
                self.nested(|this| this.slices(all))?;
                self.expect(Tok::RParen, "`@` or `)`")?;
            } else {
                let first = self.ty()?;
                let is_range = self.skip(Tok::DotDot);
                all.push((first, if is_range { self.ty()? } else { first }));
                if self.peek() == Tok::Colon {
                    return Err(self.unexpected(habits::END_OF_BITRANGE));
                }
            }
            if !self.skip(Tok::At) {
                return Ok(());
            }
        }
    }
}
