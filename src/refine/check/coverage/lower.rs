//! From patterns and guards to the tests that they make.

use super::{Case, Coverage};
use crate::base::Con;
use crate::logic::{Int, Term, Var};

use crate::refine::check::pattern::PartTypes;
use crate::refine::env::Role;
use crate::refine::term::{Expr, ExprKind, Literal, Pattern, PatternKind};
use crate::refine::ty::Type;
use crate::refine::walk::Node;
use crate::source::{Name, Span, Symbol};
use num_bigint::BigUint;

/// Wider bit patterns and longer list patterns are taken as ones that may fail.
const MAX_WIDTH: u64 = 1 << 16;
const MAX_LIST: usize = 256;

#[derive(Debug, PartialEq)]
pub enum Test {
    Any,
    /// Any integer or boolean. The guard knows it as this ghost.
    Alias(Var),
    /// One way to make a value, and tests on what it is made of.
    Made(Maker, Vec<Test>),
    Fields(Vec<(Symbol, Test)>),
    Bits(Cube),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Maker {
    Int(Int),
    Bool(bool),
    /// A string or a real number.
    Text(Box<str>),
    /// A constructor or an enum member.
    Case(Symbol),
    Nil,
    Cons,
    /// A tuple or a vector, which there is only one way to make.
    Parts,
}

/// The bitvectors that agree with `value` wherever `mask` is set.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cube {
    pub width: u64,
    pub mask: BigUint,
    pub value: BigUint,
}

/// One case.
pub struct Row {
    pub test: Test,
    /// What its guard is, in so far as types can tell.
    pub guard: Term,
    /// It may fail for a reason that neither `test` nor `guard` shows.
    pub is_opaque: bool,
    /// `guard` rests on results of which nothing is known.
    has_unknowns: bool,
    /// What the pattern and the guard establish.
    pub facts: Term,
    /// The variable that is its whole pattern.
    pub variable: Option<Symbol>,
    pub span: Span,
}

impl Row {
    /// Whether it takes every value that passes its test.
    pub fn is_plain(&self) -> bool {
        !self.is_opaque && self.guard == Term::TRUE
    }

    pub fn is_exact(&self) -> bool {
        !self.is_opaque && !self.has_unknowns
    }

    fn opaque(span: Span) -> Self {
        Self {
            test: Test::Any,
            guard: Term::TRUE,
            is_opaque: true,
            has_unknowns: false,
            facts: Term::TRUE,
            variable: None,
            span,
        }
    }
}

/// The state of lowering one pattern.
#[derive(Default)]
struct Lowering {
    /// Empty unless the pattern needs them.
    types: PartTypes,
    /// The guard's ghosts that belong to this case, and have not been met in the pattern.
    unknowns: Vec<Var>,
    is_opaque: bool,
}

impl Coverage<'_, '_, '_> {
    /// A quick answer for the patterns of most `let`s and functions.
    pub(super) fn is_plainly_irrefutable(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Wild | PatternKind::Literal(Literal::Unit) => true,
            PatternKind::Name(symbol) => !self.is_member(*symbol, pattern.span),
            PatternKind::Ascribe(inner, _)
            | PatternKind::As(inner, _)
            | PatternKind::BindTypes(inner, _) => self.is_plainly_irrefutable(inner),
            PatternKind::Tuple(parts) => parts.iter().all(|it| self.is_plainly_irrefutable(it)),
            _ => false,
        }
    }

    fn is_member(&self, symbol: Symbol, span: Span) -> bool {
        matches!(self.inference.member(Name { symbol, span }), Ok(Some(_)))
    }

    /// `None` if a case is ill typed.
    pub(super) fn lower_cases(&mut self, cases: &[Case<'_>], scrutinee: &Type) -> Option<Vec<Row>> {
        let (view, keep) = (self.inference.view, self.inference.keep);
        let mut may_be_shadowed = false;
        let lower = |case: &Case<'_>| {
            let mark = self.inference.mark();
            self.inference.view = case.view;
            let guard = (case.guard)
                .filter(|guard| !keep.partial_matches && self.may_inform(guard, case.pattern));
            let is_opaque = guard.is_some() != case.guard.is_some();
            // Until some case is sure to take values, one that may fail changes nothing.
            if is_opaque && !may_be_shadowed {
                return Some(Row::opaque(case.pattern.span));
            }
            may_be_shadowed = true;
            let row = self.lower_case(case.pattern, guard, is_opaque, scrutinee);
            self.inference.leave(mark);
            self.inference.notes.truncate(mark.notes);
            row
        };
        let rows = cases.iter().map(lower).collect();
        self.inference.view = view;
        rows
    }

    /// Whether a guard is worth typing again: it must speak of a variable or of a type.
    fn may_inform(&self, guard: &Expr, pattern: &Pattern) -> bool {
        let mut informs = false;
        for node in Node::Expr(guard).descendants() {
            let Node::Expr(expr) = node else { return false };
            match expr.kind {
                ExprKind::SizeOf(_) | ExprKind::Constraint(_) => informs = true,
                ExprKind::Name(symbol) => match self.inference.scope.local(symbol) {
                    Some((_, local)) if !local.mutable && local.ty.value().is_some() => {
                        informs = true
                    }
                    _ => pattern.each_name(&mut |name| informs |= name.symbol == symbol),
                },
                _ => {}
            }
        }
        informs
    }

    fn lower_case(
        &mut self,
        pattern: &Pattern,
        guard: Option<&Expr>,
        is_opaque: bool,
        scrutinee: &Type,
    ) -> Option<Row> {
        let mut lowering = Lowering {
            is_opaque,
            ..Lowering::default()
        };
        let (mark, first_own) = (self.inference.mark(), self.inference.reasoner.next_ghost());
        if guard.is_some() || needs_types(pattern, scrutinee) {
            lowering.types = self.inference.bind_parts(pattern, scrutinee).ok()?;
        }
        let mut facts = self
            .inference
            .reasoner
            .facts_since(mark.point)
            .iter()
            .fold(Term::TRUE, |all, it| all.and(&it.term));
        let mut truth = Term::TRUE;
        let mut is_local = false;
        if let Some(guard) = guard {
            truth = self.inference.attempt(|this| this.condition(guard)).ok()?.0;
            facts = facts.and(&truth);
            truth.each_var(|var| match var.index() {
                index if index < first_own => is_local |= index >= self.inference.env.ghosts.len(),
                _ if lowering.unknowns.contains(&var) => {}
                _ => lowering.unknowns.push(var),
            });
        }
        let own_ghosts = lowering.unknowns.len();
        let test = self.lower(pattern, &mut lowering)?;
        // A guard on the configuration alone could go either way in another.
        if guard.is_some() && !is_local && lowering.unknowns.len() == own_ghosts {
            (truth, lowering.is_opaque) = (Term::TRUE, true);
        }
        Some(Row {
            test,
            guard: truth,
            is_opaque: lowering.is_opaque,
            has_unknowns: !lowering.unknowns.is_empty(),
            facts,
            variable: match pattern.kind {
                PatternKind::Name(symbol) => Some(symbol),
                _ => None,
            },
            span: pattern.span,
        })
    }

    fn lower(&mut self, pattern: &Pattern, lowering: &mut Lowering) -> Option<Test> {
        let atom = |maker| Test::Made(maker, Vec::new());
        let ty = lowering.types.get(pattern);
        let is_bits = ty.is_some_and(|ty| ty.con() == Some(Con::Bits));
        Some(match &pattern.kind {
            PatternKind::Name(symbol) if self.is_member(*symbol, pattern.span) => {
                atom(Maker::Case(*symbol))
            }
            PatternKind::Wild | PatternKind::Name(_) | PatternKind::Slice(..) => {
                let is_value = |var: &Var| ty.and_then(Type::value) == Some(&Term::Var(*var));
                let known = lowering.unknowns.iter().position(is_value);
                known.map_or(Test::Any, |at| {
                    Test::Alias(lowering.unknowns.swap_remove(at))
                })
            }
            // It matches by the program's own `==`, of which nothing is known.
            PatternKind::Literal(literal)
                if ty.is_some_and(|ty| {
                    ty.clashes_with(&self.inference.env.literal_type(literal))
                }) =>
            {
                lowering.may_fail()
            }
            PatternKind::Literal(literal) => match literal {
                Literal::Unit => Test::Any,
                Literal::Bool(value) => atom(Maker::Bool(*value)),
                Literal::Int(value) => atom(Maker::Int(value.clone())),
                Literal::String(text) | Literal::Real(text) => atom(Maker::Text(text.clone())),
                Literal::Bit(value) => exactly(1, BigUint::from(*value)),
                Literal::Bits { width, value } => {
                    exactly(u64::from(*width), value.to_big().to_biguint()?)
                }
            },
            PatternKind::Ascribe(inner, _)
            | PatternKind::As(inner, _)
            | PatternKind::BindTypes(inner, _) => self.lower(inner, lowering)?,
            PatternKind::Apply(name, inner) => {
                match self
                    .inference
                    .env
                    .signature(self.inference.applied_in_pattern(*name).ok()?)
                    .role
                {
                    Role::Constructor { .. } => {
                        Test::Made(Maker::Case(name.symbol), vec![self.lower(inner, lowering)?])
                    }
                    _ => lowering.may_fail(),
                }
            }
            PatternKind::Vector(parts) if is_bits => self.lower_bits(parts, true, lowering)?,
            PatternKind::Concat(parts) if is_bits => self.lower_bits(parts, false, lowering)?,
            PatternKind::Tuple(parts) | PatternKind::Vector(parts) => {
                match self.lower_each(parts, lowering)? {
                    parts if parts.iter().all(|part| *part == Test::Any) => Test::Any,
                    parts => Test::Made(Maker::Parts, parts),
                }
            }
            PatternKind::Concat(parts) | PatternKind::Append(parts) => {
                match self.lower_each(parts, lowering)? {
                    parts if parts.iter().all(|part| *part == Test::Any) => Test::Any,
                    _ => lowering.may_fail(),
                }
            }
            PatternKind::List(parts, _) if parts.len() > MAX_LIST => lowering.may_fail(),
            PatternKind::List(parts, tail) => {
                let tail = match tail {
                    Some(tail) => self.lower(tail, lowering)?,
                    None => atom(Maker::Nil),
                };
                let heads = self.lower_each(parts, lowering)?.into_iter();
                heads.rfold(tail, |tail, head| Test::Made(Maker::Cons, vec![head, tail]))
            }
            PatternKind::Struct { fields, .. } => {
                let mut tests = Vec::new();
                for (field, part) in fields {
                    tests.push((field.symbol, self.lower(part, lowering)?));
                }
                tests.retain(|(_, test)| *test != Test::Any);
                if tests.is_empty() {
                    Test::Any
                } else {
                    Test::Fields(tests)
                }
            }
        })
    }

    fn lower_each(&mut self, parts: &[Pattern], lowering: &mut Lowering) -> Option<Vec<Test>> {
        parts.iter().map(|it| self.lower(it, lowering)).collect()
    }

    /// The parts, most significant first, as one cube.
    fn lower_bits(
        &mut self,
        parts: &[Pattern],
        are_bits: bool,
        lowering: &mut Lowering,
    ) -> Option<Test> {
        let mut whole = Cube::default();
        for part in parts {
            let width = match are_bits {
                true => Some(1),
                false => lowering.types.get(part)?.length()?.as_int()?.to_i64(),
            };
            let Some(width) =
                (width.map(i64::unsigned_abs)).filter(|it| whole.width + it <= MAX_WIDTH)
            else {
                return Some(lowering.may_fail());
            };
            whole.width += width;
            whole.mask <<= width;
            whole.value <<= width;
            if let Test::Bits(cube) = self.lower(part, lowering)? {
                whole.mask |= cube.mask;
                whole.value |= cube.value;
            }
        }
        Some(if whole.mask == BigUint::ZERO {
            Test::Any
        } else {
            Test::Bits(whole)
        })
    }
}

impl Lowering {
    fn may_fail(&mut self) -> Test {
        self.is_opaque = true;
        Test::Any
    }
}

fn exactly(width: u64, value: BigUint) -> Test {
    if width == 0 {
        return Test::Any;
    }
    let mask = (BigUint::from(1u8) << width) - 1u8;
    Test::Bits(Cube { width, mask, value })
}

fn needs_types(pattern: &Pattern, scrutinee: &Type) -> bool {
    let asks = |pattern: &Pattern| match pattern.kind {
        PatternKind::Vector(_) | PatternKind::Concat(_) => true,
        PatternKind::Literal(Literal::Int(_)) => scrutinee.con() != Some(Con::Int),
        _ => false,
    };
    match &pattern.kind {
        PatternKind::Wild | PatternKind::Name(_) | PatternKind::Literal(_) => asks(pattern),
        _ => Node::Pattern(pattern)
            .descendants()
            .any(|node| matches!(node, Node::Pattern(it) if asks(it))),
    }
}
