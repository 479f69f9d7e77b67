//! Blocks and assignments.

use super::expressions::{bare, call, literal_at, right_spine};
use super::{Elaborator, Fallible, refuse};
use crate::logic::Int;
use crate::refine::term::{
    self, Expr, ExprKind, Literal, Pattern, PatternKind, Place, PlaceKind, TypeExpr, TypeExprKind,
};
use crate::sail::surface::{Exp, ExpKind, HeadKind, Node, Statement};
use crate::sail::token::{Tok, Token};
use crate::sail::tree::intern;
use crate::source::{Code, Name, Span, Symbol};

impl Elaborator<'_> {
    /// A flat block. A last statement such as `let a = 1 in let b = 2 in c` adds three to it.
    pub fn block(&mut self, statements: &[Statement]) -> Fallible<ExprKind> {
        let mut block = Vec::with_capacity(statements.len());
        let mut excluded = Vec::new();
        for (index, &written) in statements.iter().enumerate() {
            let (mut statement, mut follows_in) = (written, false);
            while index + 1 == statements.len()
                && let Statement::Do(exp) = statement
                && let ExpKind::Headed(
                    &Node {
                        kind: HeadKind::Bind(binding),
                        ..
                    },
                    rest,
                ) = bare(exp).kind
            {
                self.statement(binding, &mut block, &mut excluded)?;
                (statement, follows_in) = (Statement::Do(rest), true);
            }
            match statement {
                // What follows `in` is no statement, so an assignment there declares nothing.
                Statement::Do(exp)
                    if follows_in
                        && matches!(
                            bare(exp).kind,
                            ExpKind::Headed(
                                Node {
                                    kind: HeadKind::Assign(_),
                                    ..
                                },
                                _
                            )
                        ) =>
                {
                    block.push(term::Statement::Do(Expr {
                        kind: as_unit(self.expr(exp)?),
                        span: exp.span,
                    }));
                }
                _ => self.statement(statement, &mut block, &mut excluded)?,
            }
        }
        Ok(ExprKind::Block(block))
    }

    /// `excluded` holds the values that bitvectors are known not to have, since the last binding.
    fn statement(
        &mut self,
        statement: Statement,
        block: &mut Vec<term::Statement>,
        excluded: &mut Vec<(Symbol, Int)>,
    ) -> Fallible<()> {
        match statement {
            Statement::Do(exp) => {
                if self.context.options.non_lexical_flow {
                    excluded.extend(self.exclusion(exp));
                }
                block.push(term::Statement::Do(self.contained(exp)?));
            }
            Statement::Let(pattern, value) => {
                let Some(pattern) = self.attempt(pattern.span, |this| this.pattern(pattern))?
                else {
                    block.push(term::Statement::Do(self.broken(pattern.span, &[])));
                    return Ok(());
                };
                let value = self.contained(value)?;
                let facts = excluded
                    .drain(..)
                    .filter_map(|it| exclusion_fact(it, &pattern, &value));
                let facts: Vec<_> = facts.map(term::Statement::Do).collect();
                block.push(term::Statement::Let(pattern, value));
                block.extend(facts);
            }
            Statement::Var(place, value) => {
                excluded.clear();
                block.push(match self.attempt(place.span, |this| this.place(place))? {
                    Some(place) => term::Statement::Var(place, self.contained(value)?),
                    None => term::Statement::Do(self.broken(place.span, &[])),
                });
            }
        }
        Ok(())
    }

    /// Non-lexical flow: after `if x == 0b11 then throw e`, the bitvector `x` is not 3.
    fn exclusion(&self, statement: Exp) -> Option<(Symbol, Int)> {
        let ExpKind::If(test, mut exit, _) = bare(statement).kind else {
            return None;
        };
        while let ExpKind::Block(&[ref earlier @ .., Statement::Do(last)]) = bare(exit).kind
            && earlier.iter().all(|it| matches!(it, Statement::Do(_)))
        {
            exit = last;
        }
        let ExpKind::Infix(left, sign, right) = bare(test).kind else {
            return None;
        };
        let throws = matches!(
            bare(exit).kind,
            ExpKind::Headed(
                Node {
                    kind: HeadKind::Throw,
                    ..
                },
                _
            )
        );
        match (&bare(left).kind, &bare(right).kind) {
            _ if !throws || self.text(sign.span) != "==" => None,
            (ExpKind::Name(name), &ExpKind::Literal(token))
            | (&ExpKind::Literal(token), ExpKind::Name(name)) => match self.literal(token) {
                Ok(Some(Literal::Bits { value, .. })) => Some((name.symbol, value)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn assignment(&mut self, target: Exp, value: Exp, span: Span) -> Fallible<ExprKind> {
        let ExpKind::Call(setter, written) = bare(target).kind else {
            return Ok(ExprKind::Assign(
                Box::new(self.place(target)?),
                self.boxed(value)?,
            ));
        };
        // `f(a, b) = v` is `f(a, b, v)`, which must give `()`.
        let written = match written {
            [only] => match bare(only).kind {
                ExpKind::Literal(Token {
                    kind: Tok::Unit, ..
                }) => &[],
                ExpKind::Tuple(parts) => parts,
                _ => written,
            },
            _ => written,
        };
        let arguments = self.exprs(&[written, &[value]].concat())?;
        Ok(as_unit(Expr {
            kind: ExprKind::Call(setter, arguments),
            span,
        }))
    }

    fn place(&mut self, exp: Exp) -> Fallible<Place> {
        let exp = bare(exp);
        self.nested(exp.span, |this| {
            Ok(Place {
                kind: this.place_here(exp)?,
                span: exp.span,
            })
        })
    }

    fn place_here(&mut self, exp: Exp) -> Fallible<PlaceKind> {
        Ok(match exp.kind {
            ExpKind::Name(name) => PlaceKind::Name(name.symbol),
            ExpKind::Ascribe(inner, ty) => match bare(inner).kind {
                ExpKind::Name(name) => PlaceKind::Ascribed(name, self.annotation(ty)?),
                _ => {
                    return refuse(
                        Code::BadAssignment,
                        exp.span,
                        "left of `=`, only a variable can be given a type",
                    );
                }
            },
            ExpKind::Prefix(
                Token {
                    kind: Tok::Star, ..
                },
                reference,
            ) => PlaceKind::Deref(self.boxed(reference)?),
            ExpKind::Field(inner, field) => PlaceKind::Field(Box::new(self.place(inner)?), field),
            ExpKind::Index(inner, index) => {
                PlaceKind::Index(Box::new(self.place(inner)?), Box::new(self.index(index)?))
            }
            ExpKind::Slice(inner, first, last) => PlaceKind::Slice(
                Box::new(self.place(inner)?),
                Box::new([self.expr(first)?, self.expr(last)?]),
            ),
            ExpKind::Tuple(parts) => {
                let parts = self.each(parts, |this, part| this.place(part))?;
                if let Some(part) = parts
                    .iter()
                    .find(|it| matches!(it.kind, PlaceKind::Deref(_)))
                {
                    return refuse(
                        Code::BadAssignment,
                        part.span,
                        "a reference cannot be assigned through as part of a tuple",
                    );
                }
                PlaceKind::Tuple(parts)
            }
            ExpKind::Infix(_, Token { kind: Tok::At, .. }, _) => PlaceKind::Concat(
                self.each(&right_spine(exp, Tok::At), |this, part| this.place(part))?,
            ),
            ExpKind::Call(..) => {
                return refuse(
                    Code::BadAssignment,
                    exp.span,
                    "a call can be assigned to only as a whole, as in `f(x) = v`",
                );
            }
            _ => {
                let message = "this cannot be assigned to: it is no variable, register, field, element or slice";
                return refuse(Code::BadAssignment, exp.span, message);
            }
        })
    }
}

fn as_unit(expr: Expr) -> ExprKind {
    let span = expr.span;
    let kind = TypeExprKind::Named(
        Name {
            symbol: intern("unit"),
            span,
        },
        Vec::new(),
    );
    ExprKind::Ascribe(Box::new(expr), Box::new(TypeExpr { kind, span }))
}

/// For `let n = unsigned(x)`, the assertion that `n` is not a value that `x` is known not to have.
fn exclusion_fact(
    (bits, excluded): (Symbol, Int),
    mut pattern: &Pattern,
    value: &Expr,
) -> Option<Expr> {
    let ExprKind::Call(function, arguments) = &value.kind else {
        return None;
    };
    let is_conversion = matches!(function.symbol.as_str(), "unsigned" | "UInt")
        && matches!(arguments[..], [Expr { kind: ExprKind::Name(it), .. }] if it == bits);
    while let PatternKind::BindTypes(inner, _) = &pattern.kind {
        pattern = inner;
    }
    let number = match pattern.kind {
        PatternKind::Name(symbol) | PatternKind::As(_, Name { symbol, .. }) if is_conversion => {
            symbol
        }
        _ => return None,
    };
    let span = value.span;
    let operands = vec![
        Expr {
            kind: ExprKind::Name(number),
            span,
        },
        literal_at(Literal::Int(excluded), span),
    ];
    let test = Expr {
        kind: call("!=", span, operands),
        span,
    };
    Some(Expr {
        kind: ExprKind::Assert(Box::new(test), None),
        span,
    })
}
