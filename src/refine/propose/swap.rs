//! An argument of the wrong type may only be in the wrong place.

use super::{MAX_GUESSES, Repair};
use crate::refine::check::Trial;
use crate::refine::failure::{Failure, Problem, phrase};
use crate::refine::report::Report;
use crate::refine::term::{Expr, ExprKind};
use crate::refine::walk::Node;
use crate::source::Span;

impl<'a> Repair<'a> {
    pub(super) fn swap_arguments(&mut self, report: &mut Report) {
        let (mut guesses, count) = (MAX_GUESSES, report.errors.len());
        let is_of_type = |it: &&mut Failure| {
            matches!(
                it.problem,
                Problem::Mismatch { .. } | Problem::NoOverload { .. }
            )
        };
        for failure in report
            .errors
            .iter_mut()
            .filter(is_of_type)
            .take(MAX_GUESSES)
        {
            let Some((call, arguments)) = self.call_around(failure.span) else {
                continue;
            };
            let others = arguments
                .iter()
                .map(|it| it.span)
                .filter(|it| *it != failure.span);
            let partner = others.take(guesses).find(|other| {
                guesses -= 1;
                let swapped = Some([failure.span, *other]);
                let errors = self
                    .run(Trial {
                        swapped,
                        ..Trial::default()
                    })
                    .errors;
                errors.len() < count && errors.iter().all(|it| call.to(it.span) != call)
            });
            if let Some(partner) = partner {
                failure
                    .related
                    .push((partner, phrase!("this would fit in its place")));
                failure.help = Some(phrase!(
                    "these two arguments are in the wrong order: swap them"
                ));
                failure.is_mended = true;
            }
        }
    }

    /// The call, written with a name and parentheses, that has an argument at `span`.
    fn call_around(&self, span: Span) -> Option<(Span, &'a [Expr])> {
        let mut nodes = self.body.roots().into_iter().flat_map(Node::descendants);
        nodes.find_map(|node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Call(name, arguments),
                span: call,
            }) if arguments.iter().any(|it| it.span == span)
                && arguments
                    .iter()
                    .all(|it| name.span.end <= it.span.start && it.span.end < call.end) =>
            {
                Some((*call, &arguments[..]))
            }
            _ => None,
        })
    }
}
