//! Expressions. Operators, slices and the like become calls.

use super::kinds::{Kind, Slot};
use super::{Elaborator, Fallible, broken, refuse};
use crate::logic::Int;
use crate::refine::known;
use crate::refine::term::{self, Expr, ExprKind, Literal, Probe, TypeExpr, TypeExprKind};
use crate::sail::literal;
use crate::sail::surface::{
    Arm, Exp, ExpKind, For, Head, HeadKind, Statement, Type, TypeKind, Update,
};
use crate::sail::token::{Tok, Token};
use crate::sail::tree::intern;
use crate::source::{Code, Diagnostic, Name, Span};

pub fn literal_at(literal: Literal, span: Span) -> Expr {
    Expr {
        kind: ExprKind::Literal(literal),
        span,
    }
}

pub fn call(function: &str, span: Span, arguments: Vec<Expr>) -> ExprKind {
    ExprKind::Call(
        Name {
            symbol: intern(function),
            span,
        },
        arguments,
    )
}

/// An expression without the parentheses around it.
pub fn bare(mut exp: Exp) -> Exp {
    while let ExpKind::Group(inner) = exp.kind {
        exp = inner;
    }
    exp
}

impl Elaborator<'_> {
    pub fn expr(&mut self, exp: Exp) -> Fallible<Expr> {
        let exp = bare(exp);
        self.nested(exp.span, |this| {
            Ok(Expr {
                kind: this.expr_here(exp)?,
                span: exp.span,
            })
        })
    }

    pub fn boxed(&mut self, exp: Exp) -> Fallible<Box<Expr>> {
        self.expr(exp).map(Box::new)
    }

    pub fn exprs(&mut self, exps: &[Exp]) -> Fallible<Vec<Expr>> {
        self.each(exps, |this, exp| this.expr(exp))
    }

    pub fn maybe(&mut self, exp: Option<Exp>) -> Fallible<Option<Expr>> {
        exp.map(|it| self.expr(it)).transpose()
    }

    pub fn arm(&mut self, arm: &Arm) -> Fallible<term::Arm> {
        let (pattern, negations) = self.guarded_pattern(arm.pattern)?;
        Ok(term::Arm {
            pattern,
            guard: both(negations, self.maybe(arm.guard)?),
            body: self.contained(arm.body)?,
        })
    }

    /// `None` for `undefined`.
    pub fn literal(&self, token: Token) -> Fallible<Option<Literal>> {
        let text = self.text(token.span);
        Ok(Some(match token.kind {
            Tok::Unit => Literal::Unit,
            Tok::True | Tok::False => Literal::Bool(token.kind == Tok::True),
            Tok::BitOne | Tok::BitZero => Literal::Bit(token.kind == Tok::BitOne),
            Tok::Number => Literal::Int(self.number(token)),
            Tok::Binary => literal::bits(text, 1),
            Tok::Hex => literal::bits(text, 4),
            Tok::Real => Literal::Real(text.into()),
            Tok::String => Literal::String(literal::string(text, token.span)?.into()),
            _ => return Ok(None),
        }))
    }

    fn expr_here(&mut self, exp: Exp) -> Fallible<ExprKind> {
        let span = exp.span;
        Ok(match exp.kind {
            ExpKind::Literal(token) => self
                .literal(token)?
                .map_or(ExprKind::Undefined, ExprKind::Literal),
            ExpKind::Name(name) => self
                .whereabouts(span)
                .map_or(ExprKind::Name(name.symbol), ExprKind::Literal),
            ExpKind::TypeVar(name) => ExprKind::SizeOf(Box::new(TypeExpr {
                kind: TypeExprKind::Var(name.symbol),
                span,
            })),
            ExpKind::Reference(name) => ExprKind::Reference(name),
            ExpKind::Config(key) => ExprKind::Config(vec![key.symbol]),
            ExpKind::Call(function, arguments) => self.call_or_probe(function, arguments)?,
            ExpKind::Prefix(sign, operand) => {
                let function = match sign.kind {
                    Tok::TwoCaret => known::POW2,
                    Tok::Star => known::DEREFERENCE,
                    _ => known::NEGATE,
                };
                call(function, sign.span, vec![self.expr(operand)?])
            }
            ExpKind::Infix(
                _,
                Token {
                    kind: Tok::Cons, ..
                },
                _,
            ) => {
                let mut heads = self.exprs(&right_spine(exp, Tok::Cons))?;
                let tail = heads.pop().map(Box::new);
                ExprKind::List(heads, tail)
            }
            ExpKind::Infix(left, sign, right) => {
                let function = match sign.kind {
                    Tok::At => known::APPEND,
                    Tok::And => "&",
                    _ => self.text(sign.span),
                };
                call(function, sign.span, self.exprs(&[left, right])?)
            }
            ExpKind::Ascribe(inner, ty) => {
                ExprKind::Ascribe(self.boxed(inner)?, self.annotation(ty)?)
            }
            ExpKind::Field(inner, field) => match self.expr(inner)? {
                Expr {
                    kind: ExprKind::Config(mut key),
                    ..
                } => {
                    key.push(field.symbol);
                    ExprKind::Config(key)
                }
                inner => ExprKind::Field(Box::new(inner), field),
            },
            ExpKind::Index(vector, index) => {
                ExprKind::Index(Box::new([self.expr(vector)?, self.index(index)?]))
            }
            ExpKind::Slice(vector, first, last) => call(
                known::VECTOR_SUBRANGE,
                span,
                self.exprs(&[vector, first, last])?,
            ),
            ExpKind::Group(inner) => self.expr(inner)?.kind,
            ExpKind::Tuple(parts) => ExprKind::Tuple(self.exprs(parts)?),
            ExpKind::Vector(parts) => ExprKind::Vector(self.exprs(parts)?),
            ExpKind::List(parts) => ExprKind::List(self.exprs(parts)?, None),
            ExpKind::VectorUpdate(..) => {
                let (vector, updates) = updates_in_order(exp);
                self.updated(vector, &updates, span)?.kind
            }
            ExpKind::Struct(name, fields) => {
                ExprKind::Struct(name.map(Box::new), self.field_values(fields)?)
            }
            ExpKind::StructUpdate(inner, fields) => {
                self.refuse_repeated(fields)?;
                ExprKind::StructUpdate(self.boxed(inner)?, self.field_values(fields)?)
            }
            ExpKind::SizeOf(ty) => ExprKind::SizeOf(Box::new(self.as_value(ty, Kind::Int)?)),
            ExpKind::Constraint(ty) => {
                ExprKind::Constraint(Box::new(self.as_value(ty, Kind::Bool)?))
            }
            ExpKind::Exit(inner) => ExprKind::Exit(self.boxed(inner)?),
            ExpKind::Assert(test, message) => {
                ExprKind::Assert(self.boxed(test)?, self.maybe(message)?.map(Box::new))
            }
            ExpKind::Block(statements) => self.block(statements)?,
            ExpKind::If(test, yes, no) => {
                let (test, yes) = (self.expr(test)?, self.expr(yes)?);
                let no = self
                    .maybe(no)?
                    .unwrap_or_else(|| literal_at(Literal::Unit, span));
                ExprKind::If(Box::new([test, yes, no]))
            }
            ExpKind::Match(scrutinee, arms) => {
                let (scrutinee, arms) = (self.expr(scrutinee)?, self.cases(arms)?);
                ExprKind::Match(Box::new(term::Match {
                    scrutinee,
                    arms,
                    complete: None,
                }))
            }
            ExpKind::Try(body, arms) => ExprKind::Try(self.boxed(body)?, self.cases(arms)?),
            ExpKind::Headed(head, last) => self.headed(exp, head, last)?,
            ExpKind::Broken(tested) => self.broken(span, tested).kind,
        })
    }

    /// Text that may have established something of `tested` is an assertion on them that fails.
    pub fn broken(&mut self, span: Span, tested: &[Name]) -> Expr {
        self.output.is_damaged = true;
        if tested.is_empty() {
            return broken::expr(span);
        }
        let named = tested.iter().map(|name| Expr {
            kind: ExprKind::Name(name.symbol),
            span: name.span,
        });
        let kind = ExprKind::Tuple([broken::expr(span)].into_iter().chain(named).collect());
        let kind = ExprKind::Assert(Box::new(Expr { kind, span }), None);
        Expr { kind, span }
    }

    /// An expression whose error costs nothing around it.
    pub fn contained(&mut self, exp: Exp) -> Fallible<Expr> {
        match self.attempt(exp.span, |this| this.expr(exp))? {
            Some(expr) => Ok(expr),
            None => Ok(self.broken(exp.span, &[])),
        }
    }

    fn cases(&mut self, arms: &[Arm]) -> Fallible<Vec<term::Arm>> {
        self.each(arms, |this, arm| {
            let span = arm.pattern.span.to(arm.body.span);
            let read = this.attempt(span, |this| this.arm(arm))?;
            Ok(read.unwrap_or_else(|| term::Arm {
                pattern: term::Pattern {
                    kind: term::PatternKind::Wild,
                    span,
                },
                guard: None,
                body: this.broken(span, &[]),
            }))
        })
    }

    /// `x[7 : 0]` reads as an index with a type. It is a slice if no type follows the `:`.
    pub fn index(&mut self, index: Exp) -> Fallible<Expr> {
        let mut pending = smallvec::SmallVec::<[Exp; 4]>::from_buf_and_len([index; 4], 1);
        while let Some(exp) = pending.pop() {
            match exp.kind {
                ExpKind::Infix(left, sign, right) if sign.kind != Tok::And => {
                    pending.extend([left, right])
                }
                ExpKind::Ascribe(inner, ty) if self.is_no_type(ty) => {
                    let (start, end) = (inner.span.end, ty.span.start);
                    let span = Span {
                        start,
                        end,
                        ..ty.span
                    };
                    let error = Diagnostic::error(Code::Syntax, span, "expected `..`, found `:`");
                    let help = "a slice is written with `..`, as in `x[7 .. 0]`";
                    return Err(error.help(help).into());
                }
                _ => {}
            }
        }
        self.expr(index)
    }

    fn is_no_type(&self, ty: Type) -> bool {
        match ty.kind {
            TypeKind::Named(name, _) => (self
                .context
                .introduced
                .constructors
                .get(name.symbol, self.ordinal))
            .is_none_or(|it| it.result != Kind::Type),
            TypeKind::Var(name) => !(self.inference.scope.iter())
                .any(|it| it.0.symbol == name.symbol && matches!(it.1, Slot::Known(Kind::Type))),
            TypeKind::Group(inner) => {
                matches!(inner.kind, TypeKind::Infix(..) | TypeKind::Literal(_))
            }
            _ => matches!(ty.kind, TypeKind::Literal(_)),
        }
    }

    /// The value of `__FILE__`, `__LINE__` or `__LOC__`.
    fn whereabouts(&self, span: Span) -> Option<Literal> {
        let sources = self.context.sources;
        let path = || &sources.file(span.file).path;
        Some(match self.text(span) {
            "__FILE__" | "__LOC__" if self.context.options.hides_places => {
                Literal::String("".into())
            }
            "__LINE__" if self.context.options.hides_places => Literal::Int(Int::from(0i64)),
            "__FILE__" => Literal::String(path().as_str().into()),
            "__LINE__" => Literal::Int(Int::from(sources.position(span).line as i64)),
            "__LOC__" => {
                let at = sources.position(span);
                Literal::String(format!("{}:{}.{}", path(), at.line, at.column - 1).into())
            }
            _ => return None,
        })
    }

    fn call_or_probe(&mut self, function: Name, arguments: &[Exp]) -> Fallible<ExprKind> {
        let only = match arguments {
            [only] => Some(&bare(only).kind),
            _ => None,
        };
        let probe = match (self.text(function.span), only) {
            (name @ ("_prove" | "_not_prove"), Some(ExpKind::Constraint(ty))) => {
                Probe::Proves(name == "_prove", self.as_value(ty, Kind::Bool)?)
            }
            (name @ ("_check" | "_not_check"), Some(ExpKind::Ascribe(inner, ty))) => Probe::Checks(
                name == "_check",
                self.expr(inner)?,
                self.of_kind(ty, Kind::Type)?,
            ),
            ("_assume", Some(ExpKind::Constraint(ty))) => {
                Probe::Assume(self.as_value(ty, Kind::Bool)?)
            }
            _ => return Ok(ExprKind::Call(function, self.exprs(arguments)?)),
        };
        Ok(ExprKind::Probe(Box::new(probe)))
    }

    /// Before Sail 0.20, the last value counts.
    fn refuse_repeated(&self, fields: &[(Name, Exp)]) -> Fallible<()> {
        let mut seen = rustc_hash::FxHashMap::default();
        for (name, _) in fields.iter().filter(|_| self.is_modern()) {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                let message = format!("this update sets `{name}` twice");
                let error = Diagnostic::error(Code::Duplicate, name.span, message);
                return Err(error.also(first, "first here").into());
            }
        }
        Ok(())
    }

    fn field_values(&mut self, fields: &[(Name, Exp)]) -> Fallible<Vec<(Name, Expr)>> {
        self.each(fields, |this, &(name, value)| Ok((name, this.expr(value)?)))
    }

    /// `[v with a, b]` is `[[v with a] with b]`.
    fn updated(&mut self, vector: Exp, updates: &[&Update], span: Span) -> Fallible<Expr> {
        let Some((update, earlier)) = updates.split_last() else {
            return self.expr(vector);
        };
        let vector = self.nested(span, |this| this.updated(vector, earlier, span))?;
        let (first, last) = (self.expr(update.first)?, self.maybe(update.last)?);
        let value = self.expr(update.value)?;
        let kind = match last {
            Some(last) => call(
                known::VECTOR_UPDATE_SUBRANGE,
                span,
                vec![vector, first, last, value],
            ),
            None => ExprKind::Update(Box::new([vector, first, value])),
        };
        Ok(Expr { kind, span })
    }

    fn headed(&mut self, whole: Exp, head: Head, last: Exp) -> Fallible<ExprKind> {
        Ok(match head.kind {
            HeadKind::Attributes(attributes) => {
                let mut inner = self.expr(last)?.kind;
                for attribute in attributes {
                    if let (ExprKind::Match(it), name @ ("complete" | "incomplete")) =
                        (&mut inner, attribute.name)
                    {
                        it.complete = Some(name == "complete");
                    }
                }
                inner
            }
            HeadKind::Assign(place) => self.assignment(place, last, whole.span)?,
            HeadKind::Bind(_) => self.block(&[Statement::Do(whole)])?,
            HeadKind::Return => ExprKind::Return(self.boxed(last)?),
            HeadKind::Throw => ExprKind::Throw(self.boxed(last)?),
            HeadKind::For(range) => self.for_loop(range, last)?,
            HeadKind::While(measure, condition) => {
                self.conditional_loop(false, measure, condition, last)?
            }
            HeadKind::Repeat(measure, body) => self.conditional_loop(true, measure, last, body)?,
            HeadKind::InternalReturn => {
                self.require_internal(head.span, "this keyword")?;
                self.expr(last)?.kind
            }
            HeadKind::InternalLet(pattern, value) => {
                self.require_internal(head.span, "this keyword")?;
                let binding = term::Statement::Let(self.pattern(pattern)?, self.expr(value)?);
                ExprKind::Block(vec![binding, term::Statement::Do(self.expr(last)?)])
            }
            HeadKind::InternalAssume(fact) => {
                self.require_internal(head.span, "this keyword")?;
                let kind =
                    ExprKind::Probe(Box::new(Probe::Assume(self.as_value(fact, Kind::Bool)?)));
                let both = [
                    Expr {
                        kind,
                        span: head.span,
                    },
                    self.expr(last)?,
                ];
                ExprKind::Block(both.map(term::Statement::Do).into())
            }
        })
    }

    fn require_internal(&self, span: Span, what: &str) -> Fallible<()> {
        match self.context.options.allow_internal {
            true => Ok(()),
            false => refuse(
                Code::Syntax,
                span,
                format!("{what} is only for Sail's own output"),
            ),
        }
    }

    fn conditional_loop(
        &mut self,
        until: bool,
        measure: Option<Exp>,
        condition: Exp,
        body: Exp,
    ) -> Fallible<ExprKind> {
        let (measure, condition, body) = (
            self.maybe(measure)?,
            self.expr(condition)?,
            self.expr(body)?,
        );
        Ok(ExprKind::Loop(Box::new(term::Loop {
            until,
            condition,
            body,
            measure,
        })))
    }

    fn for_loop(&mut self, range: &For, body: Exp) -> Fallible<ExprKind> {
        let mut direction = range.direction;
        if let Some(mut order) = range.order {
            while let TypeKind::Group(inner) = order.kind {
                order = inner;
            }
            direction = match (direction.kind, &order.kind) {
                (Tok::Inc, &TypeKind::Order(written)) => written,
                (Tok::Inc, _) => {
                    return refuse(Code::Syntax, order.span, "expected `inc` or `dec`");
                }
                _ => {
                    return refuse(
                        Code::Syntax,
                        direction.span,
                        "a loop that gives its order with `in` says `to`",
                    );
                }
            };
        }
        Ok(ExprKind::For(Box::new(term::For {
            variable: range.variable,
            from: self.expr(range.from)?,
            to: self.expr(range.to)?,
            step: (self.maybe(range.step)?)
                .unwrap_or_else(|| literal_at(Literal::Int(Int::ONE), direction.span)),
            order: order(direction),
            body: self.expr(body)?,
        })))
    }
}

/// The vector of `[v with a, b]`, and its updates in the order that Sail makes them. Of neighbours
/// that each set one element or field, that is the last first.
fn updates_in_order<'a>(mut vector: Exp<'a>) -> (Exp<'a>, Vec<&'a Update<'a>>) {
    let mut all = Vec::new();
    while let ExpKind::VectorUpdate(inner, updates) = bare(vector).kind {
        all.extend(updates.iter().rev());
        vector = inner;
    }
    all.reverse();
    (all.chunk_by_mut(|a, b| a.last.is_none() && b.last.is_none())).for_each(<[_]>::reverse);
    (vector, all)
}

/// The order that `inc`, `dec`, `to` or `downto` names.
pub fn order(word: Token) -> term::Order {
    match word.kind {
        Tok::Inc => term::Order::Increasing,
        _ => term::Order::Decreasing,
    }
}

/// The operands of `a @ b @ c` or `a :: b :: c`.
pub fn right_spine(mut exp: Exp, joiner: Tok) -> Vec<Exp> {
    let mut operands = Vec::new();
    while let ExpKind::Infix(left, sign, right) = exp.kind
        && sign.kind == joiner
    {
        operands.push(left);
        exp = right;
    }
    operands.push(exp);
    operands
}

/// The conjunction of two guards, either of which may be missing. No overload of `&` affects it.
pub fn both(first: Option<Expr>, second: Option<Expr>) -> Option<Expr> {
    match (first, second) {
        (Some(first), Some(second)) => {
            let span = first.span.to(second.span);
            Some(Expr {
                kind: call(known::AND_BOOL, span, vec![first, second]),
                span,
            })
        }
        (first, second) => first.or(second),
    }
}
