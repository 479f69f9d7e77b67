//! The type of each operation, from the types of its operands. An arm that is a MiniSail rule
//! names it.

use super::{Kernel, malformed};
use crate::base::{Con, Shape};
use crate::logic::{Op, Sort, Term};
use crate::refine::env::{Role, Value};
use crate::refine::failure::{Checked, Failure, Problem};
use crate::refine::lowered::{Cell, Operation, Test};
use crate::refine::term::Order;
use crate::refine::ty::{Type, slice_width};
use crate::solve::{Origin, Purpose};
use crate::source::Span;

impl Kernel<'_, '_> {
    pub(super) fn operation(
        &mut self,
        op: &Operation,
        types: &[Type],
        span: Span,
    ) -> Checked<Type> {
        let misfit = || malformed(span, "an operation does not suit its operands");
        Ok(match (op, types) {
            (Operation::Copy, [value]) => value.clone(),
            // CHECK_V_V, CHECK_PATM_TYP
            (Operation::Ascribe(ty), [_]) => self.all_have(types, ty, span).map(|()| ty.clone())?,
            (Operation::Pack(ty, witnesses), [value]) => {
                self.premises.require_formed(ty, span)?;
                self.premises.pack(value, ty, witnesses, span)?;
                ty.clone()
            }
            // INFER_E_APP, INFER_V_CONSTR
            (Operation::Call(call), _) => self.call(call, types, span)?,

            (Operation::Global(name), []) => match self.env.values.get(name).map(|it| &it.item) {
                Some(Value::Let { ty, .. }) => ty.clone(),
                _ => return Err(misfit()),
            },
            (Operation::Fixed(ghost), []) if self.premises.is_global(*ghost) => {
                Type::exactly((*ghost).into())
            }
            (Operation::Undefined(ty, sizes), _) => self.undefined(ty, sizes, types, span)?,
            (Operation::Config(config), _) => self.config(config, types, span)?,

            // TYPING_LEXP_MVAR_NOT_BOUND, TYPING_LEXP_CAST_NOT_BOUND
            (Operation::Declare(ty), [_]) => {
                self.all_have(types, ty, span)?;
                self.variables.push(ty.clone());
                Type::unit()
            }
            // INFER_E_MVAR
            (Operation::Read(cell), _) => self.content(*cell, types).ok_or_else(misfit)?,
            // TYPING_LEXP_MVAR_BOUND
            (Operation::Write(cell), [reference @ .., value]) => {
                let content = self.content(*cell, reference).ok_or_else(misfit)?;
                self.premises.subtype(value, &content, span)?;
                Type::unit()
            }
            (Operation::Reference(name), []) => {
                let content = self.content(Cell::Register(*name), &[]);
                Type::container(Con::Register, content.ok_or_else(misfit)?)
            }

            // INFER_E_SIZEOF, INFER_E_CONSTRAINT
            (Operation::Compute(op), _) => Type::exactly(computed(*op, types).ok_or_else(misfit)?),
            (Operation::Length, [whole]) => {
                Type::exactly(whole.length().ok_or_else(misfit)?.clone())
            }

            // INFER_V_TUPLE
            (Operation::Tuple, _) => tuple(types.iter().cloned()),
            // CHECK_PATM_TUPLE
            (Operation::Project(at), [whole]) => match whole.shape() {
                Shape::Tuple(parts) => parts.get(*at as usize).ok_or_else(misfit)?.clone(),
                _ => return Err(misfit()),
            },
            // CHECK_E_RECORD
            (Operation::Struct(ty, fields), _) => {
                self.premises.require_formed(ty, span)?;
                let count = self.env.fields(ty).ok_or_else(misfit)?.len() as u32;
                let mut given = fields.to_vec();
                given.sort_unstable();
                if !given.into_iter().eq(0..count) {
                    return Err(misfit());
                }
                self.fill(ty, fields, types, span)?
            }
            // INFER_E_FIELD_ACCESS
            (Operation::Field(field), [whole]) => {
                self.env.field_type(whole, *field).ok_or_else(misfit)?
            }
            // INFER_E_RECORD_UPDATE, TYPING_LEXP_FIELD
            (Operation::WithFields(fields), [whole, values @ ..]) => {
                self.fill(whole, fields, values, span)?
            }
            // INFER_V_BITVEC
            (Operation::Bits, _) => {
                self.all_have(types, &self.env.bit(), span)?;
                Type::indexed(Con::Bits, count(types))
            }
            (Operation::Vector(element), _) => {
                self.all_have(types, element, span)?;
                Type::vector(count(types), element.clone())
            }
            // INFER_V_LIST_CONS
            (Operation::List(element, has_tail), _) => {
                let list = Type::container(Con::List, element.clone());
                let heads = types.len().checked_sub(usize::from(*has_tail));
                let (heads, tail) = types.split_at(heads.ok_or_else(misfit)?);
                self.all_have(heads, element, span)?;
                self.all_have(tail, &list, span)?;
                list
            }
            // The length of a concatenation is the sum of the lengths.
            (Operation::Concat, [first, ..]) => {
                let mut total = Term::int(0);
                for part in types {
                    let length = part.length().ok_or_else(misfit)?;
                    (self.premises).subtype(part, &first.with_length(length.clone()), span)?;
                    total = Term::binary(Op::Add, &total, length);
                }
                first.with_length(total)
            }
            (Operation::Append, _) => {
                self.all_have(types, &Type::string(), span)?;
                Type::string()
            }
            (Operation::Element, [whole, at]) => self.element(whole, at, span)?,
            (Operation::WithElement, [whole, at, value]) => {
                let element = self.element(whole, at, span)?;
                self.premises.subtype(value, &element, span)?;
                whole.clone()
            }
            (Operation::Slice, [whole, first, last]) => self.slice(whole, first, last, span)?,
            (Operation::WithSlice, [whole, first, last, value]) => {
                let slice = self.slice(whole, first, last, span)?;
                self.premises.subtype(value, &slice, span)?;
                whole.clone()
            }
            (Operation::Split, [whole, widths @ ..]) => {
                let (mut total, mut pieces) = (Term::int(0), Vec::new());
                for width in widths {
                    let width = integer(width, span)?;
                    self.require_width(width, span);
                    total = Term::binary(Op::Add, &total, width);
                    pieces.push(whole.with_length(width.clone()));
                }
                (self.premises).subtype(whole, &whole.with_length(total), span)?;
                tuple(pieces)
            }
            (Operation::Elements(count), [whole]) => {
                let exact = whole.with_length(Term::int(i64::from(*count)));
                self.premises.subtype(whole, &exact, span)?;
                tuple((0..*count).map(|_| self.env.element_type(whole)))
            }

            (Operation::Test(test, _), _) => self.test(*test, types, span)?,
            (Operation::Assert, [condition, message @ ..]) => {
                self.all_have(message, &Type::string(), span)?;
                let holds = truth(condition, span)?.clone();
                self.premises.assume(holds, Origin::Assertion, span);
                Type::unit()
            }
            (Operation::Assume(fact), []) if fact.sort() == Sort::Bool => {
                self.premises.require_known(fact, span)?;
                self.premises.assume(fact.clone(), Origin::Assertion, span);
                Type::unit()
            }
            // CHECK_E_RETURN
            (Operation::Return, [value]) => {
                let result = self.result.clone().ok_or_else(misfit)?;
                self.leave_with(value, &result, span)?
            }
            (Operation::Throw, [value]) => {
                self.leave_with(value, &self.exception_type(span)?, span)?
            }
            // CHECK_E_EXIT
            (Operation::Exit, [value]) => self.leave_with(value, &Type::unit(), span)?,
            (Operation::Unreachable, []) => {
                (self.premises).require(&Term::FALSE, Purpose::Contradiction, span)?;
                Type::new(Shape::Bot)
            }
            _ => return Err(misfit()),
        })
    }

    /// The CHECK_PATM rules: what is known, and what is had, once a test has passed.
    fn test(&mut self, test: Test, types: &[Type], span: Span) -> Checked<Type> {
        let misfit = || malformed(span, "a test does not suit its operands");
        match (test, types) {
            (Test::True, [guard]) => match guard.index_of(Con::Bool) {
                Some(holds) => self.premises.assume(holds.clone(), Origin::Guard, span),
                None => self.premises.subtype(guard, &Type::any_bool(), span)?,
            },
            // CHECK_PATM_LIT
            (Test::Equal, [value, constant]) => match value.value().zip(constant.value()) {
                Some((a, b)) if a.sort() == b.sort() => {
                    let fact = match b {
                        Term::Bool(true) => a.clone(),
                        Term::Bool(false) => a.negated(),
                        _ => a.equals(b),
                    };
                    self.premises.assume(fact, Origin::Pattern, span);
                }
                _ if constant.con() == Some(Con::String) => {
                    self.premises.subtype(value, &Type::string(), span)?
                }
                _ => self.premises.subtype(value, constant, span)?,
            },
            // CHECK_PATM_CTOR
            (Test::Case(constructor), [value]) => {
                let signature = self.env.signature(constructor);
                return match (signature.role, value.shape()) {
                    (Role::Constructor { union }, Shape::Con(Con::Named(own), types, index))
                        if union == *own =>
                    {
                        let instance = signature.scheme.generics.instantiation(types, index);
                        Ok(instance.ty(&signature.scheme.parameters[0]))
                    }
                    _ => Err(misfit()),
                };
            }
            (Test::Nil, [list]) if list.element_of(Con::List).is_some() => {}
            (Test::Cons, [list]) => {
                let head = list.element_of(Con::List).ok_or_else(misfit)?;
                return Ok(tuple([head.clone(), list.clone()]));
            }
            (Test::Pieces(count), [_]) => {
                self.all_have(types, &Type::string(), span)?;
                return Ok(tuple((0..count).map(|_| Type::string())));
            }
            _ => return Err(misfit()),
        }
        Ok(Type::unit())
    }

    /// `expected` may come from the body.
    fn all_have(&mut self, types: &[Type], expected: &Type, span: Span) -> Checked<()> {
        self.premises.require_formed(expected, span)?;
        (types.iter()).try_for_each(|it| self.premises.subtype(it, expected, span))
    }

    /// Each new field is checked against its declared type.
    fn fill(&mut self, whole: &Type, fields: &[u32], values: &[Type], span: Span) -> Checked<Type> {
        let misfit = || malformed(span, "these fields do not suit their struct");
        (fields.len() == values.len())
            .then_some(())
            .ok_or_else(misfit)?;
        for (field, value) in fields.iter().zip(values) {
            let declared = self.env.field_type(whole, *field).ok_or_else(misfit)?;
            self.premises.subtype(value, &declared, span)?;
        }
        Ok(whole.clone())
    }

    fn content(&self, cell: Cell, operands: &[Type]) -> Option<Type> {
        match (cell, operands) {
            (Cell::Variable(number), []) => self.variables.get(number as usize),
            (Cell::Register(name), []) => match &self.env.values.get(&name)?.item {
                Value::Register { ty, .. } => Some(ty),
                _ => None,
            },
            (Cell::Referenced, [reference]) => reference.element_of(Con::Register),
            _ => None,
        }
        .cloned()
    }

    fn element(&mut self, whole: &Type, at: &Type, span: Span) -> Checked<Type> {
        let at = integer(at, span)?;
        self.require_within(whole, at, at, span)?;
        Ok(self.env.element_type(whole))
    }

    fn slice(&mut self, whole: &Type, first: &Type, last: &Type, span: Span) -> Checked<Type> {
        let (first, last) = (integer(first, span)?, integer(last, span)?);
        let (low, high) = match self.env.order.as_ref().map(|it| it.item) {
            Some(Order::Increasing) => (first, last),
            _ => (last, first),
        };
        self.require_within(whole, low, high, span)?;
        Ok(whole.with_length(slice_width(low, high)))
    }

    fn require_within(&mut self, whole: &Type, low: &Term, high: &Term, span: Span) -> Checked<()> {
        let length = whole.length();
        let length = length.ok_or_else(|| malformed(span, "this has no length"))?;
        let zero = Term::int(0);
        let links = [
            (&zero, Op::Le, low),
            (low, Op::Le, high),
            (high, Op::Lt, length),
        ];
        let is_open = |(a, op, b): &(&Term, Op, &Term)| {
            (*op == Op::Lt || a != b) && Term::binary(*op, a, b) != Term::TRUE
        };
        let links = links.into_iter().filter(is_open);
        let links = links.map(|(a, op, b)| Term::verbatim(op, [a.clone(), b.clone()]));
        match self.env.dialect.no_lexp_bounds_check {
            true => Ok(()),
            false => (self.premises).require(&Term::new(Op::And, links), Purpose::Bounds, span),
        }
    }

    fn leave_with(&mut self, value: &Type, expected: &Type, span: Span) -> Checked<Type> {
        self.premises.subtype(value, expected, span)?;
        self.has_left = true;
        Ok(Type::new(Shape::Bot))
    }
}

fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
    Type::new(Shape::Tuple(parts.into_iter().collect()))
}

fn count(types: &[Type]) -> Term {
    Term::int(types.len() as i64)
}

fn computed(op: Op, types: &[Type]) -> Option<Term> {
    use Sort::{Bool, Int};
    let terms: Vec<Term> = types
        .iter()
        .map(|it| it.value().cloned())
        .collect::<Option<_>>()?;
    let sorts: Vec<Sort> = terms.iter().map(Term::sort).collect();
    let is_sorted = match (op, &sorts[..]) {
        (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod, [Int, Int]) => true,
        (Op::Le | Op::Lt | Op::Ge | Op::Gt, [Int, Int]) => true,
        (Op::Neg | Op::Abs | Op::Pow2, [Int]) | (Op::Not, [Bool]) => true,
        (Op::Eq | Op::Ne, [a, b]) | (Op::Ite, [Bool, a, b]) => a == b,
        (Op::In, [Int, ..]) => terms[1..].iter().all(|it| it.as_int().is_some()),
        (Op::And | Op::Or, _) => sorts.iter().all(|it| *it == Bool),
        _ => false,
    };
    is_sorted.then(|| Term::new(op, terms))
}

pub fn integer(ty: &Type, span: Span) -> Checked<&Term> {
    (ty.index_of(Con::Int)).ok_or_else(|| unexpected(ty, Type::any_int(), span))
}

pub fn truth(ty: &Type, span: Span) -> Checked<&Term> {
    (ty.index_of(Con::Bool)).ok_or_else(|| unexpected(ty, Type::any_bool(), span))
}

fn unexpected(found: &Type, expected: Type, span: Span) -> Failure {
    let problem = Problem::Mismatch {
        found: found.clone(),
        expected,
        unproved: None,
    };
    Failure::new(span, problem)
}
