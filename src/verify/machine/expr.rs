//! Evaluating expressions.

use super::{EventKind, Exit, Fault, Machine, Mode, Run, Stop};
use crate::base::Con;
use crate::refine::env::Value as Declared;
use crate::refine::term::{Arm, Expr, ExprKind, Literal, Probe, Statement};
use crate::refine::ty::Type;
use crate::source::{Name, Symbol};
use crate::verify::specification::Clause;
use crate::verify::term::{Constant, FALSE, Id, TRUE};
use crate::verify::value::Value;
use std::rc::Rc;

impl<'e> Machine<'e> {
    pub(super) fn eval(&mut self, expr: &'e Expr) -> Run<Value> {
        self.step()?;
        let outer = std::mem::replace(&mut self.span, expr.span);
        let value = self.eval_kind(expr);
        self.span = outer;
        if let (Some((node, wanted, before)), Ok(Value::Bool(truth))) = (self.watched, &value)
            && node == expr.into()
        {
            let (path, met) = (
                self.path_from(0),
                if wanted {
                    *truth
                } else {
                    self.terms.not(*truth)
                },
            );
            let now = self.terms.and(path, met);
            self.watched = Some((node, wanted, self.terms.or(before, now)));
        }
        value
    }

    fn eval_kind(&mut self, expr: &'e Expr) -> Run<Value> {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Undefined => {
                let ty = self.type_of(expr)?;
                self.at_site(expr.span, |this| this.undefined(ty))
            }
            ExprKind::Name(name) => self.variable(*name),
            ExprKind::Reference(name) => Ok(Value::Reference(vec![(name.symbol, TRUE)].into())),
            ExprKind::Ascribe(inner, _) => self.eval(inner),
            ExprKind::Call(_, operands) => self.call(expr, operands),
            ExprKind::Index(parts) => self.call(expr, &parts[..]),
            ExprKind::Update(parts) => self.call(expr, &parts[..]),
            ExprKind::Field(base, field) => {
                let base = self.eval(base)?;
                self.field(&base, field.symbol)
            }
            ExprKind::Tuple(parts) => Ok(Value::Tuple(self.eval_all(parts)?.into())),
            ExprKind::Vector(elements) => {
                let (ty, elements) = (self.type_of(expr)?, self.eval_all(elements)?);
                self.vector(ty, elements)
            }
            ExprKind::List(elements, tail) => {
                let elements = self.eval_all(elements)?;
                let tail = tail.as_deref().map(|it| self.eval(it)).transpose()?;
                self.list(elements, tail)
            }
            ExprKind::Struct(_, fields) => {
                let ty = self.type_of(expr)?;
                let blank = self.blank_struct(ty, fields.len())?;
                self.with_fields(blank, fields, Self::eval)
            }
            ExprKind::StructUpdate(base, fields) => {
                let base = self.eval(base)?;
                self.with_fields(base, fields, Self::eval)
            }
            ExprKind::Block(statements) => self.scoped(|this| {
                statements
                    .iter()
                    .try_fold(Value::Unit, |_, it| this.statement(it))
            }),
            ExprKind::Assign(place, value) => {
                let value = self.eval(value)?;
                self.assign(place, value).map(|()| Value::Unit)
            }
            ExprKind::If(parts) => {
                let test = self.truth(&parts[0])?;
                self.branch(
                    test,
                    |this| this.eval(&parts[1]),
                    |this| this.eval(&parts[2]),
                )
            }
            ExprKind::Match(matching) => {
                let value = self.eval(&matching.scrutinee)?;
                self.first_match(&clauses_of(&matching.arms), &value, Mode::Total)
            }
            ExprKind::Try(body, arms) => self.catch(body, arms),
            ExprKind::Loop(looping) => self.run_loop(looping),
            ExprKind::For(looping) => self.run_foreach(looping),
            ExprKind::Return(value) => {
                let value = self.eval(value)?;
                let exit = self.exit(self.frame.first_guard, value);
                self.frame.returns.push(exit);
                Err(Stop::Gone)
            }
            ExprKind::Throw(value) => {
                let value = self.eval(value)?;
                Err(self.throw(value))
            }
            ExprKind::Exit(value) => {
                self.eval(value)?;
                Err(self.end(EventKind::Fault(Fault::Exit)))
            }
            ExprKind::Assert(test, message) => {
                let holds = self.truth(test)?;
                let message = message.as_deref().map(|it| self.eval(it)).transpose()?;
                let fails = self.terms.not(holds);
                self.happen_if(fails, EventKind::Fault(Fault::Assertion(message)))
                    .map(|()| Value::Unit)
            }
            ExprKind::SizeOf(_) | ExprKind::Constraint(_) => {
                let ty = self.type_of(expr)?;
                match (ty.index_of(Con::Int), ty.index_of(Con::Bool)) {
                    (Some(term), _) => self.known(term).map(Value::Int),
                    (_, Some(term)) => self.known(term).map(Value::Bool),
                    _ => Err(self.ill_typed()),
                }
            }
            ExprKind::Config(key) => {
                let ty = self.type_of(expr)?;
                self.configured(key, ty)
            }
            // The checker took it on trust, so the types after it may be false.
            ExprKind::Probe(probe) if matches!(**probe, Probe::Assume(_)) => {
                Err(self.unsupported("`_assume`"))
            }
            ExprKind::Probe(_) => Ok(Value::Unit),
        }
    }

    pub(super) fn eval_all(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Run<Vec<Value>> {
        exprs.into_iter().map(|it| self.eval(it)).collect()
    }

    pub(super) fn truth(&mut self, expr: &'e Expr) -> Run<Id> {
        let value = self.eval(expr)?;
        self.as_truth(&value)
    }

    pub(super) fn as_truth(&mut self, value: &Value) -> Run<Id> {
        match value {
            Value::Bool(truth) => Ok(*truth),
            _ => Err(self.ill_typed()),
        }
    }

    pub(super) fn number(&mut self, expr: &'e Expr) -> Run<Id> {
        match self.eval(expr)? {
            Value::Int(number) => Ok(number),
            _ => Err(self.ill_typed()),
        }
    }

    fn statement(&mut self, statement: &'e Statement) -> Run<Value> {
        match statement {
            Statement::Let(pattern, value) => {
                let value = self.eval(value)?;
                self.bind(pattern, &value)?;
            }
            Statement::Var(place, value) => {
                let value = self.eval(value)?;
                self.declare(place, value)?;
            }
            Statement::Do(expr) => return self.eval(expr),
        }
        Ok(Value::Unit)
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Run<Value> {
        let mut bits = |width, value| {
            let term = self.terms.bits(width, value);
            Value::Bits(self.terms.whole(term))
        };
        Ok(match literal {
            Literal::Unit => Value::Unit,
            Literal::Bool(truth) => Value::Bool(if *truth { TRUE } else { FALSE }),
            Literal::Bit(bit) => bits(1, u8::from(*bit).into()),
            Literal::Bits { width, value } => bits(*width, value.to_big()),
            Literal::Int(value) => Value::Int(self.terms.int(value.to_big())),
            Literal::Real(digits) => {
                let constant = self.expect(Constant::real(digits))?;
                Value::Real(self.terms.constant(constant))
            }
            Literal::String(text) => Value::Text(self.terms.constant(Constant::text(text))),
        })
    }

    pub(super) fn variable(&mut self, name: Symbol) -> Run<Value> {
        if let Some(at) = self.local(name) {
            return Ok(self.state.locals[at].1.clone());
        }
        match self.global(name) {
            Some(Declared::Register { .. }) => self.read_register(name),
            Some(Declared::Let { body, .. }) => self.top_level(name, *body),
            Some(Declared::Member { enumeration }) => {
                let number = self.spec.members(*enumeration).position(|it| it == name);
                let number = self.expect(number)?;
                Ok(Value::Enum(*enumeration, self.terms.int(number)))
            }
            None => Err(self.ill_typed()),
        }
    }

    /// `[a, b, c]`
    pub(super) fn vector(&mut self, ty: &Type, mut elements: Vec<Value>) -> Run<Value> {
        if ty.con() == Some(Con::Bits) {
            return self.concatenate(&elements);
        }
        if !self.spec.is_increasing() {
            elements.reverse();
        }
        Ok(Value::Vector(elements.into()))
    }

    /// `a @ b @ c`, of bitvectors or of vectors.
    pub(super) fn concatenate(&mut self, parts: &[Value]) -> Run<Value> {
        let nothing = self.terms.bits(0, 0);
        let mut whole = match parts.first() {
            Some(Value::Vector(_)) => Value::Vector(Rc::default()),
            _ => Value::Bits(self.terms.whole(nothing)),
        };
        for part in parts {
            whole = match (&whole, part) {
                (Value::Bits(high), Value::Bits(low)) => {
                    self.require_room(
                        u64::from(self.terms.width(high.term))
                            + u64::from(self.terms.width(low.term)),
                    )?;
                    Value::Bits(self.terms.append(*high, *low))
                }
                (Value::Vector(a), Value::Vector(b)) => {
                    self.require_room((a.len() + b.len()) as u64)?;
                    let ordered = if self.spec.is_increasing() {
                        [&a[..], b]
                    } else {
                        [&b[..], a]
                    };
                    Value::Vector(ordered.concat().into())
                }
                _ => return Err(self.ill_typed()),
            };
        }
        Ok(whole)
    }

    pub(super) fn list(&mut self, elements: Vec<Value>, tail: Option<Value>) -> Run<Value> {
        let mut cells: Vec<_> = elements.into_iter().map(|it| (TRUE, it)).collect();
        match tail {
            Some(Value::List(tail)) => cells.extend(tail.iter().cloned()),
            Some(_) => return Err(self.ill_typed()),
            None => {}
        }
        Ok(Value::List(cells.into()))
    }

    pub(super) fn blank_struct(&mut self, ty: &Type, fields: usize) -> Run<Value> {
        match ty.con() {
            Some(Con::Named(name)) => Ok(Value::Struct(name, vec![Value::Absent; fields].into())),
            _ => Err(self.ill_typed()),
        }
    }

    pub(super) fn with_fields<T>(
        &mut self,
        base: Value,
        fields: &'e [(Name, T)],
        value_of: impl Fn(&mut Self, &'e T) -> Run<Value>,
    ) -> Run<Value> {
        fields.iter().try_fold(base, |base, (name, source)| {
            let value = value_of(self, source)?;
            self.with_field(base, name.symbol, value)
        })
    }

    fn exit(&mut self, first_guard: usize, value: Value) -> Exit {
        Exit {
            when: self.path_from(first_guard),
            state: self.state.clone(),
            value,
            span: self.span,
        }
    }

    pub(super) fn throw(&mut self, value: Value) -> Stop {
        let exit = self.exit(self.first_guard_of_try, value);
        self.throws.push(exit);
        Stop::Gone
    }

    fn catch(&mut self, body: &'e Expr, arms: &'e [Arm]) -> Run<Value> {
        let (scope, outer) = (self.scope(), std::mem::take(&mut self.throws));
        let first_guard = std::mem::replace(&mut self.first_guard_of_try, self.guards.len());
        let end = self.under(TRUE, |this| this.eval(body));
        self.first_guard_of_try = first_guard;
        let mut thrown = std::mem::replace(&mut self.throws, outer);
        let (stays, value) = end?.unwrap_or((FALSE, Value::Absent));
        if thrown.is_empty() {
            return self.restrict(stays).map(|()| value);
        }
        thrown
            .iter_mut()
            .for_each(|exit| exit.state.locals.truncate(scope.locals));
        let (unthrown, span) = (self.state.clone(), thrown[0].span);
        let (is_thrown, exception) = self.gather(None, thrown)?;
        let handle = |this: &mut Self| {
            this.span = span;
            this.first_match(&clauses_of(arms), &exception, Mode::Catch)
        };
        self.branch(is_thrown, handle, |this| {
            this.state = unthrown;
            this.restrict(stays).map(|()| value)
        })
    }
}

fn clauses_of(arms: &[Arm]) -> Vec<Clause<'_>> {
    arms.iter().map(|arm| Clause::of_arm(None, arm)).collect()
}
