//! Patterns become tests and projections.
//!
//! As in Sail, the shape of the value is matched first. Then every mapping in the pattern is asked
//! whether it matches, then each is applied, and their results are matched in the same way.

use super::{Local, Lowering};
use crate::refine::env::Role;
use crate::refine::lowered::{Atom, Call, Constant, Operands, Operation, Otherwise, Step, Test};
use crate::refine::term::Literal;
use crate::refine::typed::{ExprId, Level, Pattern, PatternKind};
use crate::source::Span;

/// What is left to do once the shape has matched.
struct Pending<'t> {
    otherwise: Otherwise,
    mappings: Vec<(&'t Call, &'t Pattern, Atom, Span)>,
    late: Vec<(&'t Pattern, Atom)>,
    comparisons: Vec<(ExprId, Atom)>,
    pieces: Vec<(u32, Atom)>,
    gathered: &'t [(Level, Vec<u32>)],
}

impl Lowering<'_> {
    /// Matches `values`, which are one tuple if there are several.
    pub(super) fn match_all(&mut self, pattern: &Pattern, values: &[Atom], otherwise: Otherwise) {
        let mut pending = Pending {
            otherwise,
            mappings: Vec::new(),
            late: Vec::new(),
            comparisons: Vec::new(),
            pieces: Vec::new(),
            gathered: &[],
        };
        match (&pattern.kind, values) {
            (_, []) => {}
            (_, [value]) => drop(self.pattern(pattern, *value, &mut pending)),
            (PatternKind::Tuple(parts), _) if pattern.opens.is_empty() => {
                for (part, value) in parts.iter().zip(values) {
                    self.pattern(part, *value, &mut pending);
                }
            }
            _ => {
                let tuple = Step::Apply(Operation::Tuple, Operands::from_slice(values));
                let tuple = self.name(tuple, pattern.span);
                self.pattern(pattern, tuple, &mut pending);
            }
        }
        self.finish_mappings(&mut pending);
        // Each may need those that are written before it.
        while let Some(first) = (0..pending.late.len()).min_by_key(|at| pending.late[*at].0.span) {
            let (late, value) = pending.late.swap_remove(first);
            self.pattern(late, value, &mut pending);
            self.finish_mappings(&mut pending);
        }
        for &(comparison, value) in &pending.comparisons {
            self.matched = value;
            let holds = self.expr(comparison);
            let test = Operation::Test(Test::True, otherwise);
            self.perform(test, [holds], self.tree[comparison].span);
        }
        pending.pieces.sort_by_key(|it| it.0);
        for (level, numbers) in pending.gathered {
            let pieces = numbers.iter().map(|it| pending.pieces[*it as usize].1);
            let whole = Step::Apply(Operation::Concat, pieces.collect());
            let whole = self.name(whole, pattern.span);
            self.bind_local(*level, Local::Value(whole));
        }
    }

    fn finish_mappings(&mut self, pending: &mut Pending<'_>) {
        while !pending.mappings.is_empty() {
            self.apply_mappings(pending);
        }
    }

    fn apply_mappings(&mut self, pending: &mut Pending<'_>) {
        let mappings = std::mem::take(&mut pending.mappings);
        for &(call, _, value, span) in &mappings {
            let mut asking = call.clone();
            if let Role::Direction { matches, .. } = self.env.signature(call.function).role {
                asking.function = matches;
            }
            let holds = self.apply(Operation::Call(asking), [value], span);
            self.perform(
                Operation::Test(Test::True, pending.otherwise),
                [holds],
                span,
            );
        }
        let results: Operands = (mappings.iter())
            .map(|&(call, _, value, span)| self.apply(Operation::Call(call.clone()), [value], span))
            .collect();
        for ((_, inner, ..), result) in mappings.into_iter().zip(results) {
            self.pattern(inner, result, pending);
        }
    }

    /// Gives the value again, at the type that the pattern leaves it with.
    fn pattern<'t>(&mut self, pattern: &'t Pattern, value: Atom, todo: &mut Pending<'t>) -> Atom {
        let (span, otherwise) = (pattern.span, todo.otherwise);
        let value = self.open(value, &pattern.opens, span);
        let test = |test| Operation::Test(test, otherwise);
        match &pattern.kind {
            PatternKind::Wild | PatternKind::Constant(Constant::Literal(Literal::Unit)) => {}
            PatternKind::Variable(level) => self.bind_local(*level, Local::Value(value)),
            PatternKind::Constant(constant) => {
                let constant = self.constant(constant);
                self.perform(test(Test::Equal), [value, constant], span);
            }
            PatternKind::Compare(comparison) => todo.comparisons.push((*comparison, value)),
            PatternKind::Ascribe(inner, ty) => {
                let value = self.apply(Operation::Ascribe(ty.clone()), [value], span);
                return self.pattern(inner, value, todo);
            }
            PatternKind::Late(inner) if self.test_early(inner, value, otherwise) => {
                todo.late.push((inner, value))
            }
            PatternKind::Late(inner) => return self.pattern(inner, value, todo),
            PatternKind::As(inner, level) => {
                let value = self.pattern(inner, value, todo);
                self.bind_local(*level, Local::Value(value));
                return value;
            }
            PatternKind::Case(constructor, inner) => {
                let payload = self.apply(test(Test::Case(*constructor)), [value], span);
                self.pattern(inner, payload, todo);
            }
            PatternKind::Mapping(call, inner) => todo.mappings.push((call, inner, value, span)),
            PatternKind::Tuple(parts) => self.parts(parts, value, todo),
            PatternKind::Vector(parts) => {
                let elements = self.apply(Operation::Elements(parts.len() as u32), [value], span);
                self.parts(parts, elements, todo);
            }
            PatternKind::Concat(parts) => {
                let widths = parts.iter().map(|it| self.expr(it.1));
                let operands = std::iter::once(value).chain(widths).collect();
                let pieces = self.name(Step::Apply(Operation::Split, operands), span);
                self.parts(parts.iter().map(|it| &it.0), pieces, todo);
            }
            PatternKind::Piece(number) => todo.pieces.push((*number, value)),
            PatternKind::Gather(inner, variables) => {
                todo.gathered = variables;
                return self.pattern(inner, value, todo);
            }
            PatternKind::List(heads, tail) => {
                let mut rest = value;
                for head in heads {
                    let cell = self.apply(test(Test::Cons), [rest], span);
                    self.parts([head], cell, todo);
                    rest = self.apply(Operation::Project(1), [cell], span);
                }
                match tail {
                    Some(tail) => drop(self.pattern(tail, rest, todo)),
                    None => self.perform(test(Test::Nil), [rest], span),
                }
            }
            PatternKind::Append(parts) => {
                let pieces = self.apply(test(Test::Pieces(parts.len() as u32)), [value], span);
                self.parts(parts, pieces, todo);
            }
            PatternKind::Struct(fields) => {
                for (field, part) in fields {
                    self.part(part, Operation::Field(*field), value, todo);
                }
            }
        }
        value
    }

    /// A pattern may wait for the mappings only if it cannot fail then, since they may have effects.
    /// Makes those of its tests now that need no type, and tells whether those were all.
    fn test_early(&mut self, pattern: &Pattern, value: Atom, otherwise: Otherwise) -> bool {
        match &pattern.kind {
            PatternKind::Ascribe(inner, _)
            | PatternKind::As(inner, _)
            | PatternKind::Late(inner) => self.test_early(inner, value, otherwise),
            PatternKind::Constant(constant) => {
                let constant = self.constant(constant);
                self.perform(
                    Operation::Test(Test::Equal, otherwise),
                    [value, constant],
                    pattern.span,
                );
                true
            }
            PatternKind::Case(constructor, inner) => {
                let test = Operation::Test(Test::Case(*constructor), otherwise);
                let payload = self.apply(test, [value], pattern.span);
                self.test_early(inner, payload, otherwise)
            }
            _ => is_irrefutable(pattern),
        }
    }

    fn parts<'t>(
        &mut self,
        parts: impl IntoIterator<Item = &'t Pattern>,
        tuple: Atom,
        todo: &mut Pending<'t>,
    ) {
        for (at, part) in parts.into_iter().enumerate() {
            self.part(part, Operation::Project(at as u32), tuple, todo);
        }
    }

    fn part<'t>(&mut self, part: &'t Pattern, take: Operation, of: Atom, todo: &mut Pending<'t>) {
        if !matches!(part.kind, PatternKind::Wild) || !part.opens.is_empty() {
            let value = self.apply(take, [of], part.span);
            self.pattern(part, value, todo);
        }
    }
}

fn is_irrefutable(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Wild | PatternKind::Variable(_) => true,
        PatternKind::Ascribe(inner, _) | PatternKind::As(inner, _) | PatternKind::Late(inner) => {
            is_irrefutable(inner)
        }
        PatternKind::Tuple(parts) => parts.iter().all(is_irrefutable),
        PatternKind::Struct(fields) => fields.iter().all(|it| is_irrefutable(&it.1)),
        _ => false,
    }
}
