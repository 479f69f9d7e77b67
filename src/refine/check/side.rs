//! A side of a two-way clause as the result of the other direction. It is then an expression, and
//! is checked as one.

use super::Inference;
use crate::base::Con;
use crate::logic::{Int, Op, Term};
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::lowered::Operation;
use crate::refine::term::{Assembly, Expr, ExprKind, Literal, Pattern, PatternKind};
use crate::refine::ty::{Type, slice_width};
use crate::refine::typed::Typed;
use crate::source::Span;

pub fn as_expression(pattern: &Pattern) -> Checked<Expr> {
    let span = pattern.span;
    let each = |parts: &[Pattern]| parts.iter().map(as_expression).collect::<Checked<Vec<_>>>();
    let boxed = |part: &Pattern| as_expression(part).map(Box::new);
    let kind = match &pattern.kind {
        PatternKind::Wild | PatternKind::Struct { rest: true, .. } => {
            let unbuildable = failure!(BadPattern, span, "no value can be made from `_`");
            return Err(unbuildable.help(phrase!("use a `forwards` or a `backwards` clause")));
        }
        PatternKind::Literal(literal) => ExprKind::Literal(literal.clone()),
        PatternKind::Name(name) => ExprKind::Name(*name),
        PatternKind::As(_, name) => ExprKind::Name(name.symbol),
        PatternKind::Ascribe(inner, ty) => ExprKind::Ascribe(boxed(inner)?, ty.clone()),
        PatternKind::BindTypes(inner, _) => return as_expression(inner),
        PatternKind::Apply(name, inner) => match &inner.kind {
            PatternKind::Tuple(parts) => ExprKind::Call(*name, each(parts)?),
            _ => ExprKind::Call(*name, vec![as_expression(inner)?]),
        },
        PatternKind::Tuple(parts) => ExprKind::Tuple(each(parts)?),
        PatternKind::Vector(parts) => ExprKind::Vector(each(parts)?),
        PatternKind::Concat(parts) => ExprKind::Assemble(Assembly::Concat, each(parts)?),
        PatternKind::Append(parts) => ExprKind::Assemble(Assembly::Append, each(parts)?),
        PatternKind::Slice(name, ends) => {
            let end = |end: &Int| ExprKind::Literal(Literal::Int(end.clone()));
            let parts = [ExprKind::Name(*name), end(&ends.0), end(&ends.1)];
            ExprKind::Assemble(
                Assembly::Slice,
                parts.map(|kind| Expr { kind, span }).into(),
            )
        }
        PatternKind::List(parts, tail) => {
            ExprKind::List(each(parts)?, tail.as_deref().map(boxed).transpose()?)
        }
        PatternKind::Struct { name, fields, .. } => {
            let fields = fields
                .iter()
                .map(|(name, part)| Ok((*name, as_expression(part)?)));
            ExprKind::Struct(name.clone(), fields.collect::<Checked<_>>()?)
        }
    };
    Ok(Expr { kind, span })
}

impl Inference<'_, '_> {
    /// What patterns take apart is put together by the language, whatever the overloads are.
    pub(super) fn assemble(
        &mut self,
        assembly: Assembly,
        parts: &[Expr],
        expected: Option<&Type>,
        span: Span,
    ) -> Checked<Typed> {
        let (ty, operation, operands) = match (assembly, parts) {
            (Assembly::Slice, [whole, first, last]) => {
                let whole = self.synth_open(whole)?;
                let (first, last) = (self.number(first)?, self.number(last)?);
                let (low, high) = self.env.in_order(self.view, &first.0, &last.0, span)?;
                let length = self.part_length(&whole.ty, None, span)?;
                self.reasoner.prove_slice(low, high, &length, span)?;
                let ty = Type::indexed(Con::Bits, slice_width(low, high));
                (ty, Operation::Slice, vec![whole.id, first.1, last.1])
            }
            (Assembly::Append, _) => {
                let parts = parts.iter().map(|it| self.check(it, &Type::string()));
                (
                    Type::string(),
                    Operation::Append,
                    parts.collect::<Checked<_>>()?,
                )
            }
            _ => {
                let values = self.concatenated(parts, expected)?;
                let types = parts
                    .iter()
                    .zip(&values)
                    .map(|it| (it.0.span, it.1.ty.clone()));
                let ty = self.concatenation(&types.collect::<Vec<_>>())?;
                (
                    ty,
                    Operation::Concat,
                    values.iter().map(|it| it.id).collect(),
                )
            }
        };
        let id = self.tree.apply(operation, operands, span);
        Ok(Typed { ty, id })
    }

    /// One part may take the width that the others leave.
    fn concatenated(&mut self, parts: &[Expr], expected: Option<&Type>) -> Checked<Vec<Typed>> {
        let mut found: Vec<_> = (parts.iter())
            .map(|part| self.attempt(|this| this.synth_open(part)))
            .collect();
        let mut untold = (0..parts.len()).filter(|at| found[*at].is_err());
        if let (Some(at), None, Some(whole)) = (untold.next(), untold.next(), expected)
            && let Some(length) = whole.length()
        {
            let known = found.iter().flatten().filter_map(|it| it.ty.length());
            let rest = known.fold(length.clone(), |rest, it| Term::binary(Op::Sub, &rest, it));
            let ty = whole.with_length(rest);
            let id = self.check(&parts[at], &ty)?;
            let id = self.tree.ascribe(id, &ty);
            found[at] = Ok(Typed { ty, id });
        }
        found.into_iter().collect()
    }
}
