//! Terms and patterns.

use super::{Elaborated, Elaborator, Meaning, Stop, distinct, fail, labels};
use crate::base::{
    Arm, Con, Constant, Form, ListOp, Pattern, Primitive, Recursion, Variable, is_injection,
};
use crate::lambda::ast::{self, Argument, Connective, Prefix, TermKind};
use crate::refine::calculus::{Annotation, Binder, Expression, Written};
use crate::source::{Code, Name, Symbol};
use std::rc::Rc;

impl Elaborator {
    pub(super) fn term(&mut self, term: &ast::Term) -> Elaborated<Expression> {
        self.nested(term.span, |this| this.term_kind(term))
    }

    /// A term in which predicate variables may be applied.
    pub(super) fn formula(&mut self, formula: &ast::Term) -> Elaborated<Expression> {
        let outer = std::mem::replace(&mut self.in_formula, true);
        let formula = self.term(formula);
        self.in_formula = outer;
        formula
    }

    fn terms<'a>(
        &mut self,
        terms: impl IntoIterator<Item = &'a ast::Term>,
    ) -> Elaborated<Vec<Expression>> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    fn term_kind(&mut self, term: &ast::Term) -> Elaborated<Expression> {
        let span = term.span;
        if let Some(built_in) = self.built_in_call(term)? {
            return Ok(built_in);
        }
        let (form, parts) = match &*term.kind {
            TermKind::Var(name) => (Form::Var(self.variable(*name)?), Vec::new()),
            TermKind::Constructor(name) => match self.constructors.get(&name.symbol) {
                Some(Some(position)) => (Form::Constructor(name.symbol, *position), Vec::new()),
                Some(None) => return Err(Stop::Lost),
                None => {
                    return fail(
                        Code::UnknownName,
                        span,
                        format!("unknown constructor `{name}`"),
                    );
                }
            },
            TermKind::Constant(constant) => (Form::Constant(constant.clone()), Vec::new()),
            TermKind::Prefixed(prefix, last) => self.prefixed(prefix, last)?,
            TermKind::Apply(function, argument) => (Form::Apply, self.terms([function, argument])?),
            TermKind::Instantiate(function, argument) => {
                let parts = self.terms([function])?;
                let form = match argument {
                    Argument::Type(ty) => Form::TypeApply(self.annotation(ty)?),
                    Argument::Name(name) if name.symbol.as_str() == "_" => {
                        Form::GhostApply(Vec::new())
                    }
                    _ => Form::GhostApply(vec![self.predicate(argument)?]),
                };
                (form, parts)
            }
            TermKind::Ascribe(inner, ty) => match &*inner.kind {
                TermKind::Tag(label, payload) => {
                    let parts = self.terms([payload])?;
                    (Form::Tag(label.symbol, Some(self.annotation(ty)?)), parts)
                }
                _ => {
                    let parts = self.terms([inner])?;
                    (Form::Ascribe(self.annotation(ty)?), parts)
                }
            },
            TermKind::Record(fields) => {
                let labels = labels(fields, span)?
                    .iter()
                    .map(|label| label.symbol)
                    .collect();
                (
                    Form::Record(labels),
                    self.terms(fields.iter().map(|(_, term)| term))?,
                )
            }
            TermKind::Project(record, label) => {
                (Form::Project(label.symbol), self.terms([record])?)
            }
            TermKind::Tag(label, payload) => {
                (Form::Tag(label.symbol, None), self.terms([payload])?)
            }
            TermKind::Case(scrutinee, arms) => self.case(scrutinee, arms)?,
            TermKind::Fix(function) => (Form::Fix(Recursion::Fix), self.terms([function])?),
            // t1; t2 = (lambda _:Unit. t2) t1
            TermKind::Sequence(first, second) => {
                let first = self.term(first)?;
                let unused = Variable::fresh(Symbol::new("_"));
                let lambda = Form::Lambda(unused, Some(Annotation::atom(Con::Unit)));
                (
                    Form::Apply,
                    vec![Expression::new(lambda, self.terms([second])?, span), first],
                )
            }
            TermKind::Primitive(primitive, operands) => {
                (Form::Primitive(*primitive), self.terms(operands)?)
            }
            // Each is a conditional, so the left operand is a fact for the right one.
            TermKind::Connective(connective, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                let truth = |value| Expression::constant(Constant::Bool(value), left.span());
                let (yes, no) = match connective {
                    Connective::And => (right, truth(false)),
                    Connective::Or => (truth(true), right),
                    Connective::Implies => (right, truth(true)),
                };
                (Form::If, vec![left, yes, no])
            }
        };
        Ok(Expression::new(form, parts, span))
    }

    fn variable(&self, name: Name) -> Elaborated<Variable> {
        match self.meaning(name)? {
            Some(Meaning::Value(variable)) => Ok(variable),
            Some(Meaning::Predicate(variable) | Meaning::Measure(variable)) if self.in_formula => {
                Ok(variable)
            }
            Some(Meaning::Measure(_)) => {
                let message = format!("`{name}` is a measure, which only a refinement may mention");
                fail(Code::UnknownName, name.span, message)
            }
            Some(Meaning::Predicate(_)) => {
                let message =
                    format!("`{name}` is a predicate, which only a refinement may mention");
                fail(Code::UnknownName, name.span, message)
            }
            _ => match built_in_usage(name.symbol) {
                Some(usage) => {
                    let message = format!("`{name}` needs all its arguments: `{name}{usage}`");
                    fail(Code::ArgumentCount, name.span, message)
                }
                None => fail(
                    Code::UnknownName,
                    name.span,
                    format!("unknown variable `{name}`"),
                ),
            },
        }
    }

    /// `inl t`, `cons[T] h t` and the like. Their names are not reserved, because programs for
    /// Pierce's checkers are free to bind them.
    fn built_in_call(&mut self, term: &ast::Term) -> Elaborated<Option<Expression>> {
        let (mut head, mut operands, mut element) = (term, Vec::new(), None);
        while let TermKind::Apply(function, operand) = &*head.kind
            && operands.len() < 2
        {
            operands.insert(0, operand);
            head = function;
        }
        if let TermKind::Instantiate(function, Argument::Type(ty)) = &*head.kind {
            (head, element) = (function, Some(ty));
        }
        let TermKind::Var(name) = &*head.kind else {
            return Ok(None);
        };
        if self.meaning(*name)?.is_some() {
            return Ok(None);
        }
        let form = match (name.symbol.as_str(), element, &operands[..]) {
            ("not", None, [_]) => Form::Primitive(Primitive::Not),
            (_, None, [payload]) if is_injection(name.symbol) => match &*payload.kind {
                TermKind::Ascribe(inner, ty) if !is_parenthesised(payload, inner) => {
                    operands = vec![inner];
                    Form::Tag(name.symbol, Some(self.annotation(ty)?))
                }
                _ => Form::Tag(name.symbol, None),
            },
            ("nil", Some(ty), []) => Form::List(ListOp::Nil, self.annotation(ty)?),
            ("cons", Some(ty), [_, _]) => Form::List(ListOp::Cons, self.annotation(ty)?),
            ("isnil", Some(ty), [_]) => Form::List(ListOp::IsNil, self.annotation(ty)?),
            ("head", Some(ty), [_]) => Form::List(ListOp::Head, self.annotation(ty)?),
            ("tail", Some(ty), [_]) => Form::List(ListOp::Tail, self.annotation(ty)?),
            _ => return Ok(None),
        };
        Ok(Some(Expression::new(
            form,
            self.terms(operands)?,
            term.span,
        )))
    }

    fn prefixed(
        &mut self,
        prefix: &Prefix,
        last: &ast::Term,
    ) -> Elaborated<(Form<Written>, Vec<Expression>)> {
        let (form, mut parts) = match prefix {
            Prefix::Lambda(name, ty) => {
                let ty = self.optional(ty.as_ref())?;
                (
                    Form::Lambda(self.bind(*name, Meaning::Value), ty),
                    Vec::new(),
                )
            }
            Prefix::TypeLambda(name, bound) => {
                let bound = self.bound(bound.as_ref())?;
                (Form::TypeLambda(self.bind_type(*name), bound), Vec::new())
            }
            Prefix::PredicateLambda(name, signature) => {
                let (predicate, signature) = self.bind_predicate(*name, signature)?;
                (
                    Form::GhostLambda(Binder::Predicate(predicate, signature)),
                    Vec::new(),
                )
            }
            Prefix::If(condition, yes) => (Form::If, self.terms([condition, yes])?),
            Prefix::Let(pattern, bound) => {
                let parts = self.terms([bound])?;
                let mut bound = Vec::new();
                let pattern = self.pattern(pattern, &mut bound)?;
                distinct("variable", bound.iter().map(|(name, _)| *name))?;
                for (name, variable) in bound {
                    self.bind(name, |_| Meaning::Value(variable));
                }
                (Form::Let(Rc::new(pattern)), parts)
            }
            // letrec x:T = t1 in t2 = let x = fix (lambda x:T. t1) in t2
            Prefix::LetRec(name, ty, bound) => {
                let ty = self.optional(ty.as_ref())?;
                let span = name.span.to(bound.span);
                let function = self.nested(span, |this| {
                    let lambda = Form::Lambda(this.bind(*name, Meaning::Value), ty);
                    Ok(Expression::new(lambda, this.terms([bound])?, span))
                })?;
                let pattern = Pattern::Var(self.bind(*name, Meaning::Value), None);
                (
                    Form::Let(Rc::new(pattern)),
                    vec![Expression::new(
                        Form::Fix(Recursion::LetRec),
                        vec![function],
                        span,
                    )],
                )
            }
        };
        parts.push(self.term(last)?);
        Ok((form, parts))
    }

    /// Its variables are added to `bound`, and are not in scope in each other's annotations.
    fn pattern(
        &mut self,
        pattern: &ast::Pattern,
        bound: &mut Vec<(Name, Variable)>,
    ) -> Elaborated<Pattern<Written>> {
        match pattern {
            ast::Pattern::Var(name, ty) => {
                let variable = Variable::fresh(name.symbol);
                bound.push((*name, variable));
                Ok(Pattern::Var(variable, self.optional(ty.as_ref())?))
            }
            ast::Pattern::Record(span, fields) => self.nested(*span, |this| {
                let labelled = labels(fields, *span)?.into_iter().zip(fields);
                let fields =
                    labelled.map(|(label, (_, inner))| Ok((label, this.pattern(inner, bound)?)));
                Ok(Pattern::Record(fields.collect::<Elaborated<_>>()?))
            }),
        }
    }

    fn case(
        &mut self,
        scrutinee: &ast::Term,
        arms: &[ast::Arm],
    ) -> Elaborated<(Form<Written>, Vec<Expression>)> {
        let mut parts = self.terms([scrutinee])?;
        let (heads, bodies) = self.arms(arms, Self::term)?;
        parts.extend(bodies);
        Ok((Form::Case(heads.into()), parts))
    }

    pub(super) fn arms(
        &mut self,
        arms: &[ast::Arm],
        elaborate: fn(&mut Self, &ast::Term) -> Elaborated<Expression>,
    ) -> Elaborated<(Vec<Arm>, Vec<Expression>)> {
        distinct("arm", arms.iter().map(|arm| arm.label))?;
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for ast::Arm {
            label,
            variables,
            body,
        } in arms
        {
            distinct("variable", variables.iter().copied())?;
            self.nested(body.span, |this| {
                let variables = variables
                    .iter()
                    .map(|name| this.bind(*name, Meaning::Value));
                heads.push(Arm {
                    label: *label,
                    variables: variables.collect(),
                });
                bodies.push(elaborate(this, body)?);
                Ok(())
            })?;
        }
        Ok((heads, bodies))
    }
}

/// Tells `inl (t as A)` from `inl t as A+B`.
fn is_parenthesised(ascription: &ast::Term, inner: &ast::Term) -> bool {
    ascription.span.start != inner.span.start
}

fn built_in_usage(name: Symbol) -> Option<&'static str> {
    match name.as_str() {
        "inl" | "inr" | "not" => Some(" t"),
        "nil" => Some("[T]"),
        "cons" => Some("[T] h t"),
        "isnil" | "head" | "tail" => Some("[T] t"),
        _ => None,
    }
}
