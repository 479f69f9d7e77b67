//! Statements, and the expressions that cannot be operands without parentheses.

use super::{Parsed, Parser, habits};
use crate::sail::surface::{Arm, Exp, ExpKind, For, Head, HeadKind, Node, Statement};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Span};
use smallvec::SmallVec;

/// The start of an expression.
enum Start<'a> {
    /// Another expression follows, and reaches as far as it can.
    Head(Head<'a>),
    Whole(Exp<'a>),
}

impl<'a> Parser<'a, '_> {
    /// Heads are gathered in a loop, so that a long run of `let ... in` takes no stack.
    pub(super) fn exp(&mut self) -> Parsed<Exp<'a>> {
        self.nested(|this| {
            let mut heads = SmallVec::<[Head; 2]>::new();
            loop {
                match this.start()? {
                    Start::Head(head) => heads.push(head),
                    Start::Whole(last) => {
                        let heads = heads.iter();
                        return Ok(heads.rfold(last, |last, head| this.b.headed(head, last)));
                    }
                }
            }
        })
    }

    /// An expression that must be a `bool`.
    pub(super) fn condition(&mut self) -> Parsed<Exp<'a>> {
        let first = self.at;
        let exp = self.exp()?;
        self.refuse_assignment(exp, first).map(|()| exp)
    }

    /// `exp` starts at or after the token number `first`.
    pub(super) fn refuse_assignment(&mut self, mut exp: Exp<'a>, first: usize) -> Parsed<()> {
        while let ExpKind::Group(inner) = exp.kind {
            exp = inner;
        }
        let ExpKind::Headed(head, _) = exp.kind else {
            return Ok(());
        };
        if !matches!(head.kind, HeadKind::Assign(_)) || !self.b.is_active {
            return Ok(());
        }
        let mut later = self.tokens.all[first..].iter();
        let sign = later.find(|it| it.span.start >= head.span.end);
        let span = sign.map_or(exp.span, |it| it.span);
        let error = Diagnostic::error(Code::Syntax, span, "a condition cannot be an assignment");
        Err(self.fail(error.help("to compare, write `==`")))
    }

    #[inline]
    fn start(&mut self) -> Parsed<Start<'a>> {
        let (b, first) = (self.b, self.current());
        let operand = match first.kind {
            Tok::LBrace => match self.braces()? {
                block @ Node {
                    kind: ExpKind::Block(_),
                    ..
                } => return Ok(Start::Whole(block)),
                update => Some(self.postfix(update)?),
            },
            Tok::If => return self.conditional().map(Start::Whole),
            Tok::Let | Tok::Var | Tok::Match | Tok::Try | Tok::Return | Tok::Throw => {
                return self.after_keyword();
            }
            Tok::Foreach | Tok::While | Tok::Repeat => return self.looping(),
            Tok::Attribute | Tok::InternalLet | Tok::InternalReturn | Tok::InternalAssume => {
                return self.annotated().map(Start::Head);
            }
            _ => None,
        };
        let operation = self.operation(operand)?;
        Ok(match self.skip(Tok::Eq) {
            true => Start::Head(b.leaf(operation.span, HeadKind::Assign(operation))),
            false => Start::Whole(operation),
        })
    }

    /// An `else` belongs to the nearest `if`.
    fn conditional(&mut self) -> Parsed<Exp<'a>> {
        let first = self.take();
        let test = self.condition()?;
        self.expect(Tok::Then, habits::THEN)?;
        let yes = self.exp()?;
        if self.peek() == Tok::Semi && self.ahead(1) == Tok::Else {
            let error = Diagnostic::error(
                Code::Syntax,
                self.token(self.at + 1).span,
                "this `else` has no `if`, because a `;` ended it",
            );
            let semicolon = self.take().span;
            self.note(error.also(semicolon, "remove this `;`"));
        }
        let no = self.skip(Tok::Else).then(|| self.exp()).transpose()?;
        let last = no.unwrap_or(yes).span;
        Ok(self.b.node(first.span, last, ExpKind::If(test, yes, no)))
    }

    fn after_keyword(&mut self) -> Parsed<Start<'a>> {
        let (b, first) = (self.b, self.current());
        if matches!(first.kind, Tok::Let | Tok::Var) {
            let binding = self.binding()?;
            self.expect(Tok::In, habits::IN)?;
            return Ok(Start::Head(b.leaf(first.span, HeadKind::Bind(binding))));
        }
        self.take();
        let kind = match first.kind {
            Tok::Return => return Ok(Start::Head(b.leaf(first.span, HeadKind::Return))),
            Tok::Throw => return Ok(Start::Head(b.leaf(first.span, HeadKind::Throw))),
            Tok::Match => ExpKind::Match(self.exp()?, self.arms()?),
            _ => {
                let body = self.exp()?;
                self.expect(Tok::Catch, "`catch`")?;
                ExpKind::Try(body, self.arms()?)
            }
        };
        Ok(Start::Whole(b.node(first.span, self.previous().span, kind)))
    }

    fn annotated(&mut self) -> Parsed<Head<'a>> {
        let first = self.current();
        if first.kind == Tok::Attribute {
            let attributes = self.attributes()?;
            return Ok(self.b.leaf(first.span, HeadKind::Attributes(attributes)));
        }
        let kind = match self.take().kind {
            Tok::InternalReturn => return Ok(self.b.leaf(first.span, HeadKind::InternalReturn)),
            Tok::InternalAssume => HeadKind::InternalAssume(self.type_atom()?),
            _ => {
                let pattern = self.pattern()?;
                self.expect(Tok::Eq, "`=`")?;
                HeadKind::InternalLet(pattern, self.exp()?)
            }
        };
        self.expect(Tok::In, "`in`")?;
        Ok(self.b.leaf(first.span, kind))
    }

    fn looping(&mut self) -> Parsed<Start<'a>> {
        let first = self.take();
        let (kind, takes_any_body) = match first.kind {
            Tok::Repeat => {
                let (measure, body) = (self.loop_measure()?, self.exp()?);
                self.expect(Tok::Until, "`until`")?;
                (HeadKind::Repeat(measure, body), true)
            }
            Tok::While => {
                let (earlier, test) = (self.loop_measure()?, self.condition()?);
                let kind = HeadKind::While(self.loop_measure()?.or(earlier), test);
                if self.peek() == Tok::LBrace {
                    self.since_0_20(self.current().span, "`while` without `do`");
                }
                (kind, self.skip(Tok::Do))
            }
            _ => {
                let is_bracketed = self.skip(Tok::LParen);
                let range = self.range()?;
                match is_bracketed {
                    true => drop(self.expect(Tok::RParen, "`by` or `)`")?),
                    false => self.since_0_20(range.variable.span, "`foreach` without parentheses"),
                }
                let word = self.eat(Tok::Do);
                if let Some(word) = word.filter(|_| is_bracketed) {
                    self.since_0_20(word.span, "`do` after `foreach`");
                }
                (HeadKind::For(range), is_bracketed || word.is_some())
            }
        };
        let head = self.b.leaf(first.span, kind);
        match self.peek() {
            _ if takes_any_body => Ok(Start::Head(head)),
            Tok::LBrace => Ok(Start::Whole(self.b.headed(head, self.braces()?))),
            _ => Err(self.unexpected("`do` or `{`")),
        }
    }

    fn loop_measure(&mut self) -> Parsed<Option<Exp<'a>>> {
        let Some(word) = self.eat(Tok::Measure) else {
            return Ok(None);
        };
        let (close, wanted) = if self.skip(Tok::LBrace) {
            if !self.b.allows_internal && self.b.is_active {
                let message = "a measure in braces is only for Sail's own output";
                let help = "write `while c termination_measure(e) do ...`, or `repeat termination_measure(e) ...`";
                self.note(Diagnostic::error(Code::Syntax, word.span, message).help(help));
            }
            (Tok::RBrace, "`}`")
        } else {
            self.expect(Tok::LParen, "`(`")?;
            self.since_0_20(word.span, "a measure inside a loop");
            (Tok::RParen, "`)`")
        };
        let measure = self.exp()?;
        self.expect(close, wanted).map(|_| Some(measure))
    }

    fn range(&mut self) -> Parsed<&'a For<'a>> {
        let variable = self.name()?;
        if self.eat_word("from").is_none() {
            return Err(self.unexpected(habits::FROM));
        }
        let from = self.bound()?;
        let (kind, word) = match self.eat_word("to") {
            Some(word) => (Tok::Inc, Some(word)),
            None => (Tok::Dec, self.eat_word("downto")),
        };
        let word = word.ok_or_else(|| self.unexpected("`to` or `downto`"))?;
        let to = self.bound()?;
        let step = self.skip(Tok::By).then(|| self.bound()).transpose()?;
        let has_order = step.is_some() && self.skip(Tok::In);
        Ok(self.b.keep(For {
            variable,
            from,
            direction: Token { kind, ..word },
            to,
            step,
            order: has_order.then(|| self.ty()).transpose()?,
        }))
    }

    fn bound(&mut self) -> Parsed<Exp<'a>> {
        let bound = self.operation(None)?;
        if matches!(bound.kind, ExpKind::Prefix(..) | ExpKind::Infix(..)) {
            self.since_0_20(bound.span, "a loop bound with operators and no parentheses");
        }
        Ok(bound)
    }

    /// `let p = e` or `var x = e`. With a broken `e`, it still binds its names.
    fn binding(&mut self) -> Parsed<Statement<'a>> {
        let bind = self.binder_of_statement()?;
        Ok(bind(self.exp()?))
    }

    fn binder_of_statement(&mut self) -> Parsed<impl FnOnce(Exp<'a>) -> Statement<'a> + use<'a>> {
        let target = match self.take().kind {
            Tok::Let => Ok(self.pattern()?),
            _ => Err(self.atom()?),
        };
        self.expect(Tok::Eq, habits::VALUE)?;
        Ok(move |value| match target {
            Ok(pattern) => Statement::Let(pattern, value),
            Err(place) => Statement::Var(place, value),
        })
    }

    /// A block, or `{ e with f = v }`.
    pub(super) fn braces(&mut self) -> Parsed<Exp<'a>> {
        let (b, open) = (self.b, self.take());
        let mut statements = b.empty_list();
        let close = loop {
            let first = self.at;
            let statement = self.statement(statements.is_empty())?;
            if let (Statement::Do(base), true) = (statement, statements.is_empty())
                && self.skip(Tok::With)
            {
                let (fields, close) = self.until(Tok::RBrace, Self::field_value)?;
                return Ok(b.node(open.span, close.span, ExpKind::StructUpdate(base, fields)));
            }
            debug_assert!(self.at > first || matches!(self.peek(), Tok::Semi | Tok::RBrace));
            statements.push(statement);
            self.skip(Tok::Semi);
            if let Some(close) = self.eat(Tok::RBrace) {
                break close;
            }
        };
        let block = ExpKind::Block(statements.into_bump_slice());
        Ok(b.node(open.span, close.span, block))
    }

    /// Reads as far as the `;` or `}`, whatever stands before it.
    fn statement(&mut self, may_update: bool) -> Parsed<Statement<'a>> {
        let first = self.at;
        if !matches!(self.peek(), Tok::Let | Tok::Var) {
            let read = self.exp().and_then(|exp| match self.peek() {
                Tok::With if may_update => Ok(exp),
                _ => self.end_of_statement(first).map(|()| exp),
            });
            return (read.or_else(|_| self.skip_part(first, Tok::Semi))).map(Statement::Do);
        }
        let keyword = self.current().span;
        let Ok(bind) = self.binder_of_statement() else {
            return self.skip_part(first, Tok::Semi).map(Statement::Do);
        };
        let read = self.exp().and_then(|value| match self.peek() {
            Tok::In => Ok(value),
            _ => self.end_of_statement(first).map(|()| value),
        });
        let binding = bind(read.or_else(|_| self.skip_part(first, Tok::Semi))?);
        if !self.skip(Tok::In) {
            return Ok(binding);
        }
        let read = self.exp().and_then(|last| match self.peek() {
            Tok::With if may_update => Ok(last),
            _ => self.end_of_statement(first).map(|()| last),
        });
        let last = read.or_else(|_| self.skip_part(first, Tok::Semi))?;
        let head = self.b.leaf(keyword, HeadKind::Bind(binding));
        Ok(Statement::Do(self.b.headed(head, last)))
    }

    #[inline]
    fn end_of_statement(&mut self, first: usize) -> Parsed<()> {
        match self.peek() {
            Tok::Semi | Tok::RBrace => Ok(()),
            _ => self.missing_semicolon(first),
        }
    }

    fn arms(&mut self) -> Parsed<&'a [Arm<'a>]> {
        self.expect(Tok::LBrace, habits::CASES)?;
        self.cases(Self::arm, |this, body| {
            Some(Arm {
                pattern: this.b.wildcard(body.span),
                guard: None,
                body,
            })
        })
    }

    /// What follows the `{` of a `match` or a mapping. `stand_in` replaces a case that is broken.
    pub(super) fn cases<T>(
        &mut self,
        mut case: impl FnMut(&mut Self) -> Parsed<T>,
        stand_in: impl Fn(&Self, Exp<'a>) -> Option<T>,
    ) -> Parsed<&'a [T]> {
        let mut cases = self.b.empty_list();
        loop {
            let first = self.at;
            let read = case(self).and_then(|case| match self.peek() {
                Tok::Comma | Tok::RBrace => Ok(case),
                _ => self.missing_comma_after_case().map(|()| case),
            });
            match read {
                Ok(case) => cases.push(case),
                Err(_) => {
                    let broken = self.skip_part(first, Tok::Comma)?;
                    cases.extend(stand_in(self, broken));
                }
            }
            self.skip(Tok::Comma);
            if self.skip(Tok::RBrace) {
                return Ok(cases.into_bump_slice());
            }
        }
    }

    pub(super) fn arm(&mut self) -> Parsed<Arm<'a>> {
        let (first, mut attributes) = (self.at, SmallVec::<[Span; 2]>::new());
        while self.peek() == Tok::Attribute {
            attributes.push(self.attributes()?[0].span);
        }
        if !attributes.is_empty()
            && self.peek() == Tok::LParen
            && (self.ahead(1) == Tok::Attribute || self.bracket_holds(&[Tok::FatArrow]))
        {
            if let Some(&second) = attributes.get(1) {
                self.since_0_20(second, "a second attribute on a case");
            }
            self.take();
            let arm = self.nested(Self::arm)?;
            return self.expect(Tok::RParen, "`)`").map(|_| arm);
        }
        self.at = first;
        let (pattern, guard) = (self.pattern()?, self.guard()?);
        self.expect(Tok::FatArrow, habits::FAT_ARROW)?;
        Ok(Arm {
            pattern,
            guard,
            body: self.exp()?,
        })
    }

    pub(super) fn guard(&mut self) -> Parsed<Option<Exp<'a>>> {
        self.skip(Tok::If).then(|| self.condition()).transpose()
    }
}
