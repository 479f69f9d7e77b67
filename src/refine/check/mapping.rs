//! Clauses of a mapping. Each direction is a clause of an ordinary function: in a two-way clause
//! one side is its pattern, and the other its result.

use super::Inference;
use super::body::one_way;

use super::pattern::Binding;
use super::side::as_expression;
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::lowered::ClauseSource;
use crate::refine::term::{MappingClause, MappingClauseKind, Pattern, PatternKind, Side};
use crate::refine::ty::Type;
use crate::refine::typed::{self, ExprId};
use crate::refine::walk::Node;
use crate::source::{Code, Name};

/// A side that has been read as a pattern, and what came of building the other side from it.
struct Direction {
    pattern: typed::Pattern,
    guard: Option<ExprId>,
    result: Checked<ExprId>,
}

impl Inference<'_, '_> {
    pub(super) fn check_mapping_clause(
        &mut self,
        clause: &MappingClause,
        left_type: &Type,
        right_type: &Type,
    ) -> Checked<()> {
        let (arm, from, to, is_forwards) = match &clause.kind {
            MappingClauseKind::Forwards(arm) => (arm, left_type, right_type, true),
            MappingClauseKind::Backwards(arm) => (arm, right_type, left_type, false),
            MappingClauseKind::Both(left, right) => {
                return self.check_both_ways(clause, [(left, left_type), (right, right_type)]);
            }
        };
        let source = ClauseSource {
            is_forwards,
            guard: arm.guard.as_ref().map(|it| it.span),
            ..one_way(clause.span, arm.pattern.span, arm.body.span)
        };
        let arm = self.check_arm(arm, from, to)?;
        self.add_direction(arm, source);
        Ok(())
    }

    fn add_direction(&mut self, arm: typed::Arm, source: ClauseSource) {
        self.tree.clauses.push(typed::Clause {
            parameters: vec![Default::default()],
            arm,
            source,
        });
    }

    fn check_both_ways(
        &mut self,
        clause: &MappingClause,
        sides: [(&Side, &Type); 2],
    ) -> Checked<()> {
        let [left, right] = sides;
        let directions = [self.direction(left, right), self.direction(right, left)];
        // A variable on one side only is what leaves a width unknown, unless a slip doubled another.
        let mut failures = directions.iter().filter_map(|it| it.as_ref().err());
        if let Some(doubled) =
            failures.find(|it| matches!(it.problem, Problem::Rule(Code::Duplicate, _)))
        {
            return Err(doubled.clone());
        }
        self.require_same_names([left.0, right.0])?;
        let [forwards, backwards] = directions;
        let directions = [
            (forwards?, left, right, true),
            (backwards?, right, left, false),
        ];
        for (
            Direction {
                pattern,
                guard,
                result,
            },
            from,
            to,
            is_forwards,
        ) in directions
        {
            let source = ClauseSource {
                is_forwards,
                is_two_way: true,
                guard: from.0.guard.as_ref().map(|it| it.span),
                ..one_way(clause.span, from.0.pattern.span, to.0.pattern.span)
            };
            let body = result?;
            self.add_direction(
                typed::Arm {
                    pattern,
                    guard,
                    body,
                },
                source,
            );
        }
        Ok(())
    }

    fn direction(&mut self, from: (&Side, &Type), to: (&Side, &Type)) -> Checked<Direction> {
        let other_side = match has_bare_part(&from.0.pattern) {
            true => self.survey(to.0, to.1),
            false => Vec::new(),
        };
        self.scoped(|this| {
            let mut binding = Binding {
                other_side: &other_side,
                ..this.new_binding()
            };
            let (_, pattern) = this.bind_whole(&from.0.pattern, from.1, &mut binding)?;
            let guard = this.assume_guard(from.0.guard.as_ref())?;
            let mark = this.mark();
            let result = as_expression(&to.0.pattern)
                .and_then(|it| this.attempt(|this| this.check(&it, to.1)));
            // A finding speaks of the whole mapping, but a result belongs to one direction.
            this.notes.keep_only_warnings_since(mark.notes);
            Ok(Direction {
                pattern,
                guard,
                result,
            })
        })
    }

    fn require_same_names(&self, sides: [&Side; 2]) -> Checked<()> {
        let mut names = [Vec::new(), Vec::new()];
        for (side, names) in sides.iter().zip(&mut names) {
            side.pattern.each_name(&mut |name| names.push(name));
            names.retain(|name| !matches!(self.member(*name), Ok(Some(_)) | Err(_)));
        }
        for (at, side) in ["left", "right"].into_iter().enumerate() {
            if let Some(name) = names[at].iter().find(|name| {
                names[1 - at]
                    .iter()
                    .all(|other| other.symbol != name.symbol)
            }) {
                // It may be a member whose declaration failed.
                if self.env.broken.contains(&name.symbol) {
                    return Err(Failure::new(name.span, Problem::Broken));
                }
                return Err(failure!(BadPattern, name.span, "`{}` is bound on the {} of this clause, but not on the other side", name, side.to_owned())
                    .help(phrase!("a two-way clause needs each variable on both sides; `forwards` and `backwards` clauses do not")));
            }
        }
        Ok(())
    }

    /// The types that one side shows without help from the other.
    fn survey(&mut self, side: &Side, ty: &Type) -> Vec<(Name, Type)> {
        let mark = self.mark();
        let mut binding = Binding {
            first_local: self.scope.locals().len(),
            is_survey: true,
            ..Binding::default()
        };
        // Whatever is wrong here is found again when this side is bound in earnest.
        let _ = self.bind(&side.pattern, ty, &mut binding);
        let locals = self.scope.locals()[mark.extent.locals..].to_vec();
        let variables = (locals
            .iter()
            .map(|it| (it.name, self.reasoner.pack(&it.ty, mark.point).ty)))
        .collect();
        self.leave(mark);
        self.notes.truncate(mark.notes);
        variables
    }
}

/// Whether some part of a concatenation may have to take its width from the other side.
fn has_bare_part(pattern: &Pattern) -> bool {
    let is_bare = |part: &Pattern| {
        matches!(
            part.kind,
            PatternKind::Name(_) | PatternKind::As(..) | PatternKind::BindTypes(..)
        )
    };
    Node::Pattern(pattern).descendants().any(|node| {
        matches!(node, Node::Pattern(Pattern { kind: PatternKind::Concat(parts), .. }) if parts.iter().any(is_bare))
    })
}
