//! Definitions, and those of functions, mappings and values in detail.

use super::{Parsed, Parser, habits};
use crate::sail::relic::Relic;
use crate::sail::surface::{
    Arm, Clause, Def, DefKind, Exp, External, MappingClause, Node, Rule, Scheme, Side, Substitution,
};
use crate::sail::token::Tok;
use crate::source::{Code, Diagnostic, Name};

impl<'a> Parser<'a, '_> {
    pub(super) fn whole_definition(&mut self) -> Parsed<Def<'a>> {
        let notes = self.notes()?;
        let kind = self.b.keep(self.definition()?);
        if self.peek() != Tok::Eof {
            self.after_definition()?;
        }
        Ok(Def { notes, kind })
    }

    fn definition(&mut self) -> Parsed<DefKind<'a>> {
        use Tok::*;
        match self.peek() {
            Val | Impl | Directive => return self.outcome_part(),
            Function if self.ahead(1) != Clause => return self.function(true),
            Type | Struct | Union | Newtype | Enum | Bitfield => return self.type_definition(),
            Function | DirectiveBrace | Fixity | Default | Constraint | Mutual | Mapping
            | Overload | Let | Register | Scattered | End | Measure | Outcome | Instantiation => {}
            _ => return Err(self.unexpected(habits::DEFINITION)),
        }
        let first = self.take();
        Ok(match first.kind {
            DirectiveBrace => self.entries().map(|_| DefKind::Directive(first))?,
            Fixity => DefKind::Fixity(first),
            Default => match (self.kind()?, self.peek()) {
                (kind, Inc | Dec) => DefKind::Default(kind, self.take()),
                _ => return Err(self.unexpected("`dec` or `inc`")),
            },
            Constraint => DefKind::Constraint(self.ty()?),
            Function => {
                self.take();
                DefKind::FunctionClause(self.clause(false, true)?)
            }
            Mutual => self.mutual()?,
            Mapping => self.mapping()?,
            Overload => self.overload()?,
            Let => {
                let pattern = self.pattern()?;
                self.expect(Eq, habits::VALUE)?;
                DefKind::Let(pattern, self.body(true))
            }
            Register => self.register()?,
            Scattered => self.scattered()?,
            End => DefKind::End(self.name()?),
            Measure => self.measure()?,
            Outcome => self.outcome()?,
            _ => self.instantiation()?,
        })
    }

    /// The body of a definition, with which the text must end if it `is_last`.
    /// If that is broken, the heading still counts.
    fn body(&mut self, is_last: bool) -> Exp<'a> {
        let first = self.at;
        let read = self.exp().and_then(|body| match self.peek() {
            Tok::Eof => Ok(body),
            Tok::And if self.starts_clause() => Ok(body),
            _ if is_last => self.after_definition().map(|()| body),
            _ => Ok(body),
        });
        read.unwrap_or_else(|_| self.skip_rest(first))
    }

    fn function(&mut self, is_last: bool) -> Parsed<DefKind<'a>> {
        self.expect(Tok::Function, "`function`")?;
        let mut measure = None;
        if self.skip(Tok::LBrace) {
            let pattern = self.pattern()?;
            self.expect(Tok::FatArrow, habits::FAT_ARROW)?;
            measure = Some(self.b.arm((pattern, None), self.exp()?));
            self.expect(Tok::RBrace, "`}`")?;
        }
        let mut clauses = self.b.list(self.clause(true, is_last)?);
        while self.peek() == Tok::And {
            if clauses[0].result.is_some() {
                return Err(self.unexpected(habits::NEW_DEFINITION));
            }
            self.take();
            clauses.push(self.clause(false, is_last)?);
        }
        Ok(DefKind::Function(measure, clauses.into_bump_slice()))
    }

    /// Whether the `and` here begins another clause, and is not meant for `&`.
    fn starts_clause(&self) -> bool {
        (self.tokens.all[self.at..].iter()).any(|token| token.kind == Tok::Eq)
    }

    fn clause(&mut self, may_have_type: bool, is_last: bool) -> Parsed<&'a Clause<'a>> {
        let (notes, name) = (self.notes()?, self.name()?);
        let quantifier = match may_have_type {
            true => self.forall()?,
            false => None,
        };
        let formals = self.formals()?;
        let has_type = may_have_type && (quantifier.is_some() || self.peek() == Tok::Arrow);
        let mut result = None;
        if has_type {
            self.expect(Tok::Arrow, habits::RESULT)?;
            result = Some(self.ty()?);
        }
        self.expect_before_body(name)?;
        let arm = self.b.arm(formals, self.body(is_last));
        Ok(self.b.keep(Clause {
            notes,
            name,
            quantifier,
            result,
            arm,
        }))
    }

    fn expect_before_body(&mut self, function: Name) -> Parsed<()> {
        let found = self.current();
        let error = |message: &str| Diagnostic::error(Code::Syntax, found.span, message);
        match found.kind {
            Tok::LBrace => self.note(
                error("expected `=`, found `{`")
                    .help("a body follows `=`, as in `function f(x) = { ... }`"),
            ),
            Tok::Arrow => {
                let help = format!("leave it out: the `val` of `{function}` gives the type");
                return Err(self.fail(error("a clause cannot have a result type").help(help)));
            }
            _ => drop(self.expect(Tok::Eq, habits::BODY)?),
        }
        Ok(())
    }

    fn formals(&mut self) -> Parsed<Side<'a>> {
        if self.peek() != Tok::LParen || !self.bracket_holds(&[Tok::If]) {
            return Ok((self.pattern()?, None));
        }
        self.take();
        let pattern = self.pattern()?;
        self.expect(Tok::If, habits::GUARD)?;
        let guard = self.condition()?;
        self.expect(Tok::RParen, "`)`")?;
        Ok((pattern, Some(guard)))
    }

    fn mutual(&mut self) -> Parsed<DefKind<'a>> {
        self.expect(Tok::LBrace, "`{`")?;
        let mut functions = self.b.empty_list();
        while functions.is_empty() || !self.skip(Tok::RBrace) {
            functions.push(self.b.keep(self.function(false)?));
        }
        Ok(DefKind::Mutual(functions.into_bump_slice()))
    }

    fn mapping(&mut self) -> Parsed<DefKind<'a>> {
        let is_clause = self.skip(Tok::Clause);
        let name = self.name()?;
        let has_type = !is_clause && self.skip(Tok::Colon);
        let scheme = has_type.then(|| self.scheme()).transpose()?;
        self.expect(Tok::Eq, "`=`")?;
        if is_clause || !has_type && self.lacks_clause_word("mapping", name) {
            let clause = self.mapping_clause()?;
            return Ok(DefKind::MappingClause(name, clause));
        }
        self.expect(Tok::LBrace, "`{`")?;
        let first = self.at;
        let clauses = self.cases(Self::mapping_clause, |_, _| None);
        let clauses = clauses.unwrap_or_else(|_| {
            self.skip_rest(first);
            &[]
        });
        Ok(DefKind::Mapping(name, scheme, clauses))
    }

    /// Reports one case where a list in braces should follow, as a forgotten `clause`.
    pub(super) fn lacks_clause_word(&mut self, keyword: &str, name: Name) -> bool {
        let closing = self.token(self.tokens.all.len().saturating_sub(2));
        let is_one_case = self.peek() != Tok::LBrace && closing.kind != Tok::RBrace;
        if is_one_case {
            let message = format!("expected `clause` before `{name}`, or `{{` after `=`");
            let help = format!("to add a case to `{name}`, write `{keyword} clause {name} = ...`");
            self.note(Diagnostic::error(Code::Syntax, name.span, message).help(help));
        }
        is_one_case
    }

    fn mapping_clause(&mut self) -> Parsed<&'a MappingClause<'a>> {
        let (notes, rule) = (self.notes()?, self.rule()?);
        let has_condition = self.eat_word("when").is_some();
        let when = has_condition.then(|| self.condition()).transpose()?;
        Ok(self.b.keep(MappingClause { notes, rule, when }))
    }

    fn rule(&mut self) -> Parsed<&'a Node<Rule<'a>>> {
        let first = self.current().span;
        let rule = if self.skip(Tok::Forwards) {
            Rule::Forwards(self.arm()?)
        } else if self.skip(Tok::Backwards) {
            Rule::Backwards(self.arm()?)
        } else {
            let left = (self.mapping_pattern()?, self.guard()?);
            if let Some(arrow) = self.eat(Tok::FatArrow) {
                self.relic(Relic::Undirected, arrow.span);
                Rule::Undirected(self.b.arm(left, self.exp()?))
            } else {
                self.expect(Tok::BothWays, habits::BOTH_WAYS)?;
                Rule::Both(left, (self.mapping_pattern()?, self.guard()?))
            }
        };
        Ok(self.b.node(first, self.previous().span, rule))
    }

    fn overload(&mut self) -> Parsed<DefKind<'a>> {
        let name = self.name()?;
        self.expect(Tok::Eq, "`=`")?;
        if !self.skip(Tok::LBrace) {
            return Ok(DefKind::Overload(
                name,
                self.separated(Tok::Bar, Self::name)?,
            ));
        }
        let (members, close) = self.until(Tok::RBrace, Self::name)?;
        if self.last_comma().is_some() {
            self.since_0_20(close.span, "a comma after the last overload");
        }
        Ok(DefKind::Overload(name, members))
    }

    fn register(&mut self) -> Parsed<DefKind<'a>> {
        let first = self.current();
        let needs_value = self.skip(Tok::Configuration);
        if !needs_value && matches!(first.kind, Tok::Pure | Tok::LBrace) {
            self.effects()?;
            self.effects()?;
            self.relic(Relic::Effects, first.span.to(self.previous().span));
        }
        let name = self.name()?;
        self.expect(Tok::Colon, habits::TYPE_OF_NAME)?;
        let ty = self.ty()?;
        let has_value = match needs_value {
            true => self.expect(Tok::Eq, "`=`").map(|_| true)?,
            false => self.skip(Tok::Eq),
        };
        Ok(DefKind::Register(
            name,
            ty,
            has_value.then(|| self.body(true)),
        ))
    }

    fn scattered(&mut self) -> Parsed<DefKind<'a>> {
        use Tok::*;
        if !matches!(self.peek(), Enum | Union | Function | Mapping) {
            return Err(self.unexpected("`function`, `mapping`, `union` or `enum`"));
        }
        let (sort, name) = (self.take().kind, self.name()?);
        Ok(match sort {
            Enum => DefKind::ScatteredEnum(name),
            Union => DefKind::ScatteredUnion(name, self.parameters()?),
            _ if !self.skip(Colon) => DefKind::Scattered(name, None),
            _ => {
                let (first, quantifier, from) = (self.current(), self.forall()?, self.ty()?);
                if sort == Mapping && self.peek() == Eof {
                    return Ok(DefKind::Scattered(name, None));
                }
                let scheme = self.rest_of_scheme(first, quantifier, from)?;
                self.since_0_20(scheme.span, "a signature on a scattered definition");
                DefKind::Scattered(name, Some(scheme))
            }
        })
    }

    fn measure(&mut self) -> Parsed<DefKind<'a>> {
        let name = self.name()?;
        let is_loop = |kind| matches!(kind, Tok::Until | Tok::Repeat | Tok::While);
        if is_loop(self.peek()) {
            let measures = self.separated(Tok::Comma, |this| match is_loop(this.peek()) {
                true => (this.take(), this.exp()).1,
                false => Err(this.unexpected("`while`, `repeat` or `until`")),
            });
            return measures.map(DefKind::LoopMeasures);
        }
        let pattern = self.pattern()?;
        self.expect(Tok::Eq, "`=`")?;
        let measure: Arm = self.b.arm((pattern, None), self.exp()?);
        Ok(DefKind::Measure(name, measure))
    }

    fn outcome(&mut self) -> Parsed<DefKind<'a>> {
        let name = self.name()?;
        self.expect(Tok::Colon, habits::TYPE_OF_NAME)?;
        let scheme = self.scheme()?;
        let (mut binders, mut constraint) = (&[][..], None);
        if self.skip(Tok::With) {
            let mut list = self.b.list(self.parameter()?);
            while let Some(comma) = self.eat(Tok::Comma) {
                match self.peek() {
                    Tok::TypeVar => list.push(self.parameter()?),
                    _ => {
                        self.since_0_20(comma.span, "a comma after the last parameter");
                        break;
                    }
                }
            }
            binders = list.into_bump_slice();
            constraint = self.skip(Tok::Constraint).then(|| self.ty()).transpose()?;
        }
        let mut parts = self.b.empty_list();
        if self.skip(Tok::Eq) {
            self.expect(Tok::LBrace, "`{`")?;
            while parts.is_empty() || !self.skip(Tok::RBrace) {
                let (notes, kind) = (self.notes()?, self.b.keep(self.outcome_part()?));
                parts.push(Def { notes, kind });
            }
        }
        let parameters = self.b.quantifier(binders, constraint);
        let parts = parts.into_bump_slice();
        Ok(DefKind::Outcome(name, scheme, parameters, parts))
    }

    fn outcome_part(&mut self) -> Parsed<DefKind<'a>> {
        match self.peek() {
            Tok::Directive => Ok(DefKind::Directive(self.take())),
            _ if self.skip(Tok::Impl) => Ok(DefKind::Impl(self.clause(false, false)?)),
            _ if self.skip(Tok::Val) => self.val(),
            _ => Err(self.unexpected("`val`, `impl` or `}`")),
        }
    }

    fn val(&mut self) -> Parsed<DefKind<'a>> {
        if self.peek() == Tok::String {
            let name = self.quoted()?;
            let external = self.b.external(None, name);
            return Ok(DefKind::Val(name, Some(external), self.signature()?));
        }
        if let Some(word) = self.eat(Tok::Cast) {
            self.relic(Relic::Cast, word.span);
        }
        let name = self.name()?;
        let (mut external, scheme) = (self.external()?, self.signature()?);
        if external.is_none() && self.peek() == Tok::Eq {
            let sign = self.current().span;
            external = self.external()?;
            self.since_0_20(sign, "an external name after the type");
        }
        Ok(DefKind::Val(name, external, scheme))
    }

    fn signature(&mut self) -> Parsed<&'a Scheme<'a>> {
        self.expect(Tok::Colon, habits::TYPE_OF_NAME)?;
        self.scheme()
    }

    fn external(&mut self) -> Parsed<Option<&'a External<'a>>> {
        let Some(sign) = self.eat(Tok::Eq) else {
            return Ok(None);
        };
        let purity = self.eat(Tok::Pure).or_else(|| self.eat(Tok::Impure));
        if purity.is_none() {
            self.relic(Relic::NoPurity, sign.span);
        }
        if self.peek() == Tok::String {
            return Ok(Some(self.b.external(purity, self.quoted()?)));
        }
        self.expect(Tok::LBrace, habits::EXTERNAL)?;
        let (bindings, _) = self.until(Tok::RBrace, |this| {
            let target = match this.eat(Tok::Underscore) {
                Some(any) => this.b.name(any),
                None => this.name()?,
            };
            this.expect(Tok::Colon, "`:`")?;
            Ok((target, this.quoted()?))
        })?;
        Ok(Some(self.b.keep(External { purity, bindings })))
    }

    fn instantiation(&mut self) -> Parsed<DefKind<'a>> {
        let name = self.name()?;
        if !self.skip(Tok::With) {
            return Ok(DefKind::Instantiation(name, &[]));
        }
        let substitutions = self.separated(Tok::Comma, |this| {
            let is_type = this.peek() == Tok::TypeVar;
            let target = match is_type {
                true => this.type_variable()?,
                false => this.name()?,
            };
            this.expect(Tok::Eq, "`=`")?;
            Ok(this.b.keep(match is_type {
                true => Substitution::Type(target, this.ty()?),
                false => Substitution::Function(target, this.name()?),
            }))
        })?;
        Ok(DefKind::Instantiation(name, substitutions))
    }
}
