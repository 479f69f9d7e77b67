//! Operands run from left to right, but one that is marked as late is built last.
//!
//! In `f(Pair(g(), None()), h())` the calls run in their order, `g` and then `h`, and the two
//! constructors follow. Nobody can see the difference, since those have no effect and cannot fail.

use super::Lowering;
use crate::refine::env::Role;
use crate::refine::lowered::{Atom, Operands, Operation, Step};
use crate::refine::typed::{ExprId, ExprKind};
use crate::source::Span;

/// An operand of which all that may have an effect has run.
enum Staged {
    Done(Atom),
    Waiting(Operation, Vec<Staged>, Span),
}

impl Lowering<'_> {
    pub(super) fn operands(&mut self, operands: &[ExprId]) -> Operands {
        let tree = self.tree;
        if !(operands.iter()).any(|it| matches!(tree[*it].kind, ExprKind::Late(_))) {
            return operands.iter().map(|it| self.expr(*it)).collect();
        }
        let stage = |id: &ExprId| match tree[*id].kind {
            ExprKind::Late(inner) => self.stage(inner),
            _ => Staged::Done(self.expr(*id)),
        };
        let staged: Vec<Staged> = operands.iter().map(stage).collect();
        staged.into_iter().map(|it| self.build(it)).collect()
    }

    fn stage(&mut self, id: ExprId) -> Staged {
        let span = self.tree[id].span;
        match &self.tree[id].kind {
            ExprKind::Apply(operation, operands) if self.only_builds(operation) => {
                let parts = operands.iter().map(|it| self.stage(*it)).collect();
                Staged::Waiting(operation.clone(), parts, span)
            }
            ExprKind::Ascribe(inner, ty) => Staged::Waiting(
                Operation::Ascribe(ty.clone()),
                vec![self.stage(*inner)],
                span,
            ),
            ExprKind::Block(statements, Some(last)) => {
                statements.iter().for_each(|it| self.statement(it));
                self.stage(*last)
            }
            ExprKind::Late(inner) => self.stage(*inner),
            _ => Staged::Done(self.expr(id)),
        }
    }

    fn only_builds(&self, operation: &Operation) -> bool {
        use Operation::*;
        match operation {
            Call(call) => matches!(
                self.env.signature(call.function).role,
                Role::Constructor { .. }
            ),
            _ => matches!(
                operation,
                Tuple | Struct(..) | Vector(_) | List(..) | Pack(..)
            ),
        }
    }

    fn build(&mut self, staged: Staged) -> Atom {
        match staged {
            Staged::Done(value) => value,
            Staged::Waiting(operation, parts, span) => {
                let operands = parts.into_iter().map(|it| self.build(it)).collect();
                self.name(Step::Apply(operation, operands), span)
            }
        }
    }
}
