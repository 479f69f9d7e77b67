//! Visiting every node of a core term, in source order.

use super::term::{Arm, Expr, ExprKind, Pattern, PatternKind, Place, PlaceKind, Statement};

#[derive(Clone, Copy)]
pub enum Node<'p> {
    Expr(&'p Expr),
    Place(&'p Place),
    Pattern(&'p Pattern),
}

impl<'p> Node<'p> {
    pub fn of_arm(arm: &'p Arm) -> impl Iterator<Item = Self> {
        let guard = arm.guard.iter().map(Node::Expr);
        let pattern = std::iter::once(Node::Pattern(&arm.pattern));
        pattern.chain(guard).chain([Node::Expr(&arm.body)])
    }

    /// This node and all that lie inside it.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            let first = pending.len();
            match node {
                Node::Expr(expr) => push_inside_expr(expr, &mut pending),
                Node::Place(place) => push_inside_place(place, &mut pending),
                Node::Pattern(pattern) => push_inside_pattern(pattern, &mut pending),
            }
            pending[first..].reverse();
            Some(node)
        })
    }
}

fn push_inside_expr<'p>(expr: &'p Expr, nodes: &mut Vec<Node<'p>>) {
    let mut push = |expr| nodes.push(Node::Expr(expr));
    match &expr.kind {
        ExprKind::Literal(_)
        | ExprKind::Undefined
        | ExprKind::Name(_)
        | ExprKind::Reference(_)
        | ExprKind::SizeOf(_)
        | ExprKind::Constraint(_)
        | ExprKind::Config(_)
        | ExprKind::Probe(_) => {}
        ExprKind::Ascribe(inner, _)
        | ExprKind::Field(inner, _)
        | ExprKind::Return(inner)
        | ExprKind::Throw(inner)
        | ExprKind::Exit(inner) => push(inner),
        ExprKind::Call(_, parts)
        | ExprKind::Assemble(_, parts)
        | ExprKind::Tuple(parts)
        | ExprKind::Vector(parts) => parts.iter().for_each(push),
        ExprKind::Index(parts) => parts.iter().for_each(push),
        ExprKind::Update(parts) | ExprKind::If(parts) => parts.iter().for_each(push),
        ExprKind::List(parts, tail) => parts.iter().chain(tail.as_deref()).for_each(push),
        ExprKind::Struct(_, fields) => fields.iter().for_each(|(_, value)| push(value)),
        ExprKind::StructUpdate(base, fields) => {
            push(base);
            fields.iter().for_each(|(_, value)| push(value));
        }
        ExprKind::Assert(condition, message) => {
            push(condition);
            message.as_deref().into_iter().for_each(push);
        }
        ExprKind::Loop(looping) => [&looping.condition, &looping.body]
            .into_iter()
            .chain(&looping.measure)
            .for_each(push),
        ExprKind::For(looping) => [&looping.from, &looping.to, &looping.step, &looping.body]
            .into_iter()
            .for_each(push),
        ExprKind::Assign(place, value) => nodes.extend([Node::Place(place), Node::Expr(value)]),
        ExprKind::Match(matching) => {
            push(&matching.scrutinee);
            nodes.extend(matching.arms.iter().flat_map(Node::of_arm));
        }
        ExprKind::Try(body, arms) => {
            push(body);
            nodes.extend(arms.iter().flat_map(Node::of_arm));
        }
        ExprKind::Block(statements) => {
            for statement in statements {
                match statement {
                    Statement::Let(pattern, value) => {
                        nodes.extend([Node::Pattern(pattern), Node::Expr(value)])
                    }
                    Statement::Var(place, value) => {
                        nodes.extend([Node::Place(place), Node::Expr(value)])
                    }
                    Statement::Do(expr) => nodes.push(Node::Expr(expr)),
                }
            }
        }
    }
}

fn push_inside_place<'p>(place: &'p Place, nodes: &mut Vec<Node<'p>>) {
    match &place.kind {
        PlaceKind::Name(_) | PlaceKind::Ascribed(..) => {}
        PlaceKind::Deref(reference) => nodes.push(Node::Expr(reference)),
        PlaceKind::Field(base, _) => nodes.push(Node::Place(base)),
        PlaceKind::Index(base, index) => nodes.extend([Node::Place(base), Node::Expr(index)]),
        PlaceKind::Slice(base, ends) => {
            nodes.push(Node::Place(base));
            nodes.extend(ends.iter().map(Node::Expr));
        }
        PlaceKind::Tuple(parts) | PlaceKind::Concat(parts) => {
            nodes.extend(parts.iter().map(Node::Place))
        }
    }
}

fn push_inside_pattern<'p>(pattern: &'p Pattern, nodes: &mut Vec<Node<'p>>) {
    let mut push = |pattern| nodes.push(Node::Pattern(pattern));
    match &pattern.kind {
        PatternKind::Wild
        | PatternKind::Literal(_)
        | PatternKind::Name(_)
        | PatternKind::Slice(..) => {}
        PatternKind::Ascribe(inner, _)
        | PatternKind::As(inner, _)
        | PatternKind::BindTypes(inner, _)
        | PatternKind::Apply(_, inner) => push(inner),
        PatternKind::Tuple(parts)
        | PatternKind::Vector(parts)
        | PatternKind::Concat(parts)
        | PatternKind::Append(parts) => parts.iter().for_each(push),
        PatternKind::List(parts, tail) => parts.iter().chain(tail.as_deref()).for_each(push),
        PatternKind::Struct { fields, .. } => fields.iter().for_each(|(_, part)| push(part)),
    }
}
