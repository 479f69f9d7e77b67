//! Where to start a walk over the code of a body.

use super::{Body, Work};
use crate::refine::term::{Arm, MappingClauseKind};
use crate::refine::walk::Node;

impl<'p> Body<'p> {
    /// Its outermost nodes. The sides of a two-way clause are patterns.
    pub fn roots(&self) -> Vec<Node<'p>> {
        let arms = |arms: &'p [Arm]| arms.iter().flat_map(Node::of_arm).collect();
        match self.work {
            Work::Function(_, function) => arms(&function.clauses),
            Work::Clause(_, arm) | Work::Measure(_, arm) | Work::Implementation(_, arm) => {
                Node::of_arm(arm).collect()
            }
            Work::Let(_, value, _) | Work::Initial(_, value) => vec![Node::Expr(value)],
            Work::Implied(_) => Vec::new(),
            Work::Mapping(_, clauses) => {
                let mut nodes = Vec::new();
                for clause in clauses {
                    match &clause.kind {
                        MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                            nodes.extend(Node::of_arm(arm));
                        }
                        MappingClauseKind::Both(left, right) => {
                            nodes.extend([&left.pattern, &right.pattern].map(Node::Pattern));
                            nodes.extend(left.guard.iter().chain(&right.guard).map(Node::Expr));
                        }
                    }
                }
                nodes
            }
        }
    }
}
