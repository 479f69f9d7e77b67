//! Patterns, and the narrower sort that a mapping can also run backwards.

use super::expressions::{both, literal_at};
use super::{Elaborator, Fallible, refuse};
use crate::refine::term::{Arm, Expr, ExprKind, Literal, Match, Pattern, PatternKind, TypePattern};
use crate::sail::limits::{self, too_deep};
use crate::sail::surface::{Pat, PatKind, Type, TypeKind};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use rustc_hash::FxHashMap;

impl Elaborator<'_> {
    pub fn pattern(&mut self, pat: Pat) -> Fallible<Pattern> {
        self.nested(pat.span, |this| match pat.kind {
            PatKind::Group(inner) | PatKind::Attributed(inner) => this.pattern(inner),
            _ => Ok(Pattern {
                kind: this.pattern_here(pat)?,
                span: pat.span,
            }),
        })
    }

    fn patterns(&mut self, pats: &[Pat]) -> Fallible<Vec<Pattern>> {
        self.each(pats, |this, pat| this.pattern(pat))
    }

    fn pattern_here(&mut self, pat: Pat) -> Fallible<PatternKind> {
        Ok(match pat.kind {
            PatKind::Wild => PatternKind::Wild,
            PatKind::Literal(token) => match self.literal(token)? {
                Some(literal) => PatternKind::Literal(literal),
                None => {
                    return refuse(
                        Code::BadPattern,
                        pat.span,
                        "`undefined` cannot be a pattern",
                    );
                }
            },
            PatKind::Name(name) => PatternKind::Name(name.symbol),
            PatKind::TypeVar(name) => {
                let value = Name::new(&self.text(name.span)[1..], name.span);
                let value = Pattern {
                    kind: PatternKind::Name(value.symbol),
                    span: pat.span,
                };
                PatternKind::BindTypes(Box::new(value), Box::new(TypePattern::Var(name)))
            }
            PatKind::Apply(name, [only]) if self.text(name.span) == "~" => {
                self.negation(only, pat.span)?
            }
            PatKind::Apply(name, [only]) => PatternKind::Apply(name, Box::new(self.pattern(only)?)),
            PatKind::Apply(name, arguments) => {
                let kind = PatternKind::Tuple(self.patterns(arguments)?);
                PatternKind::Apply(
                    name,
                    Box::new(Pattern {
                        kind,
                        span: pat.span,
                    }),
                )
            }
            PatKind::Slice(name, &[first, last]) => PatternKind::Slice(
                name.symbol,
                Box::new((self.number(first), self.number(last))),
            ),
            PatKind::Ascribe(inner, ty) => {
                PatternKind::Ascribe(Box::new(self.pattern(inner)?), self.annotation(ty)?)
            }
            PatKind::As(inner, ty) => {
                let inner = Box::new(self.pattern(inner)?);
                match ty.kind {
                    TypeKind::Named(name, []) => PatternKind::As(inner, name),
                    _ => PatternKind::BindTypes(inner, Box::new(self.type_pattern(ty)?)),
                }
            }
            PatKind::Group(inner) | PatKind::Attributed(inner) => self.pattern(inner)?.kind,
            PatKind::Tuple(parts) => PatternKind::Tuple(self.patterns(parts)?),
            PatKind::Vector(parts) => PatternKind::Vector(self.patterns(parts)?),
            PatKind::List(parts) => PatternKind::List(self.patterns(parts)?, None),
            PatKind::Joined(Token { kind: Tok::At, .. }, parts) => {
                PatternKind::Concat(self.patterns(parts)?)
            }
            PatKind::Joined(
                Token {
                    kind: Tok::Caret, ..
                },
                parts,
            ) => PatternKind::Append(self.patterns(parts)?),
            PatKind::Joined(_, parts) => {
                let mut heads = self.patterns(parts)?;
                let tail = heads.pop().map(Box::new);
                PatternKind::List(heads, tail)
            }
            PatKind::Struct(name, fields) => self.struct_pattern(name, fields)?,
        })
    }

    /// `~(p)` is a new variable `x`, with the guard `match x { p => false, _ => true }`.
    fn negation(&mut self, negated: Pat, span: Span) -> Fallible<PatternKind> {
        if self.negations.is_none() {
            return refuse(
                Code::BadPattern,
                span,
                "a negated pattern can stand only in a case or a clause",
            );
        }
        let binds = |pat: &Pat| match pat.kind {
            PatKind::Name(name) => !self.context.introduced.enum_members.contains(&name.symbol),
            _ => matches!(
                pat.kind,
                PatKind::TypeVar(_) | PatKind::As(..) | PatKind::Slice(..)
            ),
        };
        if let Some(binding) = parts_of(negated).find(binds) {
            return refuse(
                Code::BadPattern,
                binding.span,
                "a negated pattern cannot bind a variable",
            );
        }
        let variable = Symbol::new(&format!("negated#{}", span.start));
        let (pattern, guard) = self.guarded_pattern(negated)?;
        let answer = |value| literal_at(Literal::Bool(value), span);
        let arms = vec![
            Arm {
                pattern,
                guard,
                body: answer(false),
            },
            Arm {
                pattern: Pattern {
                    kind: PatternKind::Wild,
                    span,
                },
                guard: None,
                body: answer(true),
            },
        ];
        let scrutinee = Expr {
            kind: ExprKind::Name(variable),
            span,
        };
        let kind = ExprKind::Match(Box::new(Match {
            scrutinee,
            arms,
            complete: Some(true),
        }));
        self.negations
            .get_or_insert_default()
            .push(Expr { kind, span });
        Ok(PatternKind::Name(variable))
    }

    /// A pattern that may fail to match, and the guard that its negated parts become.
    pub fn guarded_pattern(&mut self, pat: Pat) -> Fallible<(Pattern, Option<Expr>)> {
        let outer = self.negations.replace(Vec::new());
        let pattern = self.pattern(pat)?;
        let tests = std::mem::replace(&mut self.negations, outer).unwrap_or_default();
        if tests.len() > limits::depth() as usize {
            return Err(too_deep(pat.span).into());
        }
        Ok((
            pattern,
            tests
                .into_iter()
                .fold(None, |all, test| both(all, Some(test))),
        ))
    }

    fn struct_pattern(
        &mut self,
        name: Option<Name>,
        written: &[(Option<Name>, Pat)],
    ) -> Fallible<PatternKind> {
        let mut seen: FxHashMap<_, Span> = FxHashMap::default();
        let mut fields = Vec::with_capacity(written.len());
        for &(field, pat) in written {
            let span = field.map_or(pat.span, |it| it.span);
            if let Some(first) = seen.insert(field.map(|it| it.symbol), span) {
                let message = format!("this pattern has `{}` twice", self.text(span));
                return Err(Diagnostic::error(Code::Duplicate, span, message)
                    .also(first, "first here")
                    .into());
            }
            if let Some(field) = field {
                fields.push((field, self.pattern(pat)?));
            }
        }
        Ok(PatternKind::Struct {
            name: name.map(Box::new),
            fields,
            rest: seen.contains_key(&None),
        })
    }

    fn type_pattern(&mut self, ty: Type) -> Fallible<TypePattern> {
        self.nested(ty.span, |this| match ty.kind {
            TypeKind::Wild => Ok(TypePattern::Wild),
            TypeKind::Var(name) => Ok(TypePattern::Var(name)),
            TypeKind::Group(inner) => this.type_pattern(inner),
            TypeKind::Named(name, arguments) if !arguments.is_empty() => Ok(TypePattern::Named(
                name,
                this.each(arguments, |this, it| this.type_pattern(it))?,
            )),
            _ => refuse(
                Code::BadPattern,
                ty.span,
                "after `as`, a type can hold only type variables and `_`, as in `int('n)`",
            ),
        })
    }

    /// One side of a mapping clause.
    pub fn mapping_pattern(&mut self, side: Pat) -> Fallible<Pattern> {
        for pat in parts_of(side) {
            let (span, what) = match pat.kind {
                PatKind::Wild => (pat.span, "`_`"),
                PatKind::TypeVar(_) if self.text(pat.span).ends_with('\'') => {
                    return refuse(
                        Code::Syntax,
                        pat.span,
                        "a string is written between `\"`, not `'`",
                    );
                }
                PatKind::TypeVar(_) => (pat.span, "a type variable"),
                PatKind::Attributed(_) => (pat.span, "an attribute"),
                PatKind::As(_, ty) if !matches!(ty.kind, TypeKind::Named(_, [])) => {
                    (ty.span, "a type after `as`")
                }
                PatKind::As(inner, ty) if matches!(inner.kind, PatKind::Joined(..)) => {
                    (ty.span, "`as` after an operator without parentheses")
                }
                _ => continue,
            };
            let error = Diagnostic::error(
                Code::Syntax,
                span,
                format!("a side of a mapping cannot have {what}"),
            )
            .help("a clause that starts with `forwards` or `backwards` takes any pattern");
            return Err(error.into());
        }
        self.pattern(side)
    }
}

/// A pattern and all the patterns inside it, from left to right.
pub fn parts_of<'t>(pat: Pat<'t>) -> impl Iterator<Item = Pat<'t>> {
    let mut pending = vec![pat];
    std::iter::from_fn(move || {
        use PatKind::*;
        let next = pending.pop()?;
        match next.kind {
            Wild | Literal(_) | Name(_) | TypeVar(_) | Slice(..) => {}
            Ascribe(inner, _) | As(inner, _) | Attributed(inner) | Group(inner) => {
                pending.push(inner)
            }
            Apply(_, parts) | Tuple(parts) | Vector(parts) | List(parts) | Joined(_, parts) => {
                pending.extend(parts.iter().rev());
            }
            Struct(_, fields) => pending.extend(fields.iter().rev().map(|(_, it)| it)),
        }
        Some(next)
    })
}
