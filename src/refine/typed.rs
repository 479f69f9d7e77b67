//! What inference chose for a body: its terms with every name, overload and instantiation settled.
//!
//! It still has the shape of the source. Nothing here is trusted: `lower` spells it out, and the
//! kernel checks that. Nodes lie in an arena, so that the memo of operands can share them, and an
//! abandoned attempt leaves only nodes that nothing points to.

use super::env::FunctionId;
use super::lowered::{Binder, Call, ClauseSource, Constant, Operation};
use super::term::{Literal, Order};
use super::ty::{Substitution, Type};
use crate::logic::{Term, Var};
use crate::source::{Span, Symbol};
use smallvec::SmallVec;
use std::ops::{Index, Range};

#[derive(Debug, Default)]
pub struct Tree {
    pub generics: Substitution,
    pub clauses: Vec<Clause>,
    exprs: Vec<Expr>,
}

#[derive(Clone, Copy, Debug)]
pub struct ExprId(u32);

/// A local variable, known by how many were in scope where it was bound.
#[derive(Clone, Copy, Debug)]
pub struct Level(pub u32);

pub type Operands = SmallVec<[ExprId; 4]>;

#[derive(Debug)]
pub struct Clause {
    /// The ghosts that each argument is opened to. Several arguments are matched as one tuple.
    pub parameters: Vec<Range<u32>>,
    pub arm: Arm,
    pub source: ClauseSource,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Constant(Constant),
    Local(Level),
    /// The value that the enclosing [`PatternKind::Compare`] is matching.
    Matched,
    Bind(ExprId, Binder),
    /// The operands are evaluated from left to right.
    Apply(Operation, Operands),
    Ascribe(ExprId, Type),
    /// An operand whose type mentions a ghost of a later one, as `None()` may in `f(None(), g())`.
    /// What it only puts together is put together after the others have run.
    Late(ExprId),
    /// The statements, and then the value.
    Block(Vec<Statement>, Option<ExprId>),
    Assign(Box<Assign>),
    /// With the type of both branches, or with none as for [`super::lowered::If::ty`].
    If([ExprId; 3], Option<Type>),
    Match(ExprId, Vec<Arm>, Type),
    Try(ExprId, Vec<Arm>, Type),
    Loop(Box<Loop>),
    For(Box<For>),
}

#[derive(Debug)]
pub enum Statement {
    Let(Pattern, ExprId),
    Var(Declared, ExprId),
    /// What it establishes is not needed afterwards.
    Do(ExprId),
    /// What it establishes holds for the rest of the block.
    Establish(ExprId),
}

/// New mutable variables.
#[derive(Debug)]
pub enum Declared {
    Variable(Level, Packed),
    Tuple(Vec<Declared>),
}

/// A type and, if it was made by binding ghosts, those ghosts.
#[derive(Debug)]
pub struct Packed {
    pub ty: Type,
    pub witnesses: Box<[Term]>,
}

#[derive(Debug)]
pub struct Assign {
    pub place: Place,
    pub value: ExprId,
    /// After `(x : T) = v`, a new variable of the narrower type stands for `x`.
    pub narrowed: Option<Level>,
}

#[derive(Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub span: Span,
}

/// Sail evaluates an expression in a place once to write, and once more for each projection
/// outside it, to read. Each evaluation has ghosts of its own, so each has a copy. The last copy
/// serves for those that are left out.
pub type Copies = SmallVec<[ExprId; 2]>;

#[derive(Debug)]
pub enum PlaceKind {
    Variable(Level),
    Register(Symbol),
    Ascribed(Box<Place>, Type),
    Referenced(Copies),
    Field(Box<Place>, u32),
    Bitrange(Box<Place>, Accessors),
    Element(Box<Place>, Copies),
    Slice(Box<Place>, [Copies; 2]),
    Tuple(Vec<Place>),
    /// Each part with its width, if that can be had without reading the part.
    Concat(Vec<(Place, Option<ExprId>)>),
}

#[derive(Clone, Copy, Debug)]
pub struct Accessors {
    pub getter: FunctionId,
    pub updater: FunctionId,
    pub is_one_slice: bool,
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Debug)]
pub struct Loop {
    pub until: bool,
    pub condition: ExprId,
    pub body: ExprId,
    pub measure: Option<ExprId>,
}

#[derive(Debug)]
pub struct For {
    pub counter: Level,
    pub ghost: Var,
    /// The first value, the last and the step.
    pub range: [ExprId; 3],
    pub order: Order,
    pub body: ExprId,
    pub header: Span,
}

#[derive(Debug)]
pub struct Pattern {
    /// The ghosts that the value is opened to first.
    pub opens: Range<u32>,
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wild,
    Variable(Level),
    Constant(Constant),
    /// Matches if this boolean is true.
    Compare(ExprId),
    Ascribe(Box<Pattern>, Type),
    /// It mentions a ghost of an earlier mapping's result, so it waits until that has been applied.
    Late(Box<Pattern>),
    As(Box<Pattern>, Level),
    Case(FunctionId, Box<Pattern>),
    /// The direction of a mapping that takes the value, and a pattern for its result.
    Mapping(Call, Box<Pattern>),
    Tuple(Vec<Pattern>),
    Vector(Vec<Pattern>),
    /// Each part with its width.
    Concat(Vec<(Pattern, ExprId)>),
    /// One piece of a variable, by its number in the enclosing [`PatternKind::Gather`].
    Piece(u32),
    /// Matches, and then binds each variable to its pieces end to end.
    Gather(Box<Pattern>, Vec<(Level, Vec<u32>)>),
    List(Vec<Pattern>, Option<Box<Pattern>>),
    Append(Vec<Pattern>),
    Struct(Vec<(u32, Pattern)>),
}

impl Tree {
    pub fn reserve(&mut self, nodes: usize) {
        self.exprs.reserve(nodes);
    }

    pub fn size(&self) -> usize {
        self.exprs.len()
    }

    pub fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span });
        ExprId(self.exprs.len() as u32 - 1)
    }

    pub fn apply(
        &mut self,
        operation: Operation,
        operands: impl IntoIterator<Item = ExprId>,
        span: Span,
    ) -> ExprId {
        self.add(
            ExprKind::Apply(operation, operands.into_iter().collect()),
            span,
        )
    }

    pub fn literal(&mut self, literal: Literal, span: Span) -> ExprId {
        let kind = ExprKind::Constant(Constant::Literal(literal));
        self.add(kind, span)
    }

    pub fn ascribe(&mut self, id: ExprId, ty: &Type) -> ExprId {
        let kind = ExprKind::Ascribe(id, ty.clone());
        self.add(kind, self[id].span)
    }

    /// Lets `ghost` stand for the index of the value `id`.
    pub fn define(&mut self, id: ExprId, ghost: Var) -> ExprId {
        let kind = ExprKind::Bind(id, Binder::Define(ghost));
        self.add(kind, self[id].span)
    }

    /// Stands where no code is wanted: after an error, or where none can run.
    pub fn unreachable(&mut self, span: Span) -> ExprId {
        self.apply(Operation::Unreachable, [], span)
    }

    pub fn pack(&mut self, value: ExprId, packed: Packed) -> ExprId {
        match packed.witnesses.is_empty() {
            true => value,
            false => {
                let pack = Operation::Pack(packed.ty, packed.witnesses);
                self.apply(pack, [value], self[value].span)
            }
        }
    }
}

impl Index<ExprId> for Tree {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize]
    }
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Self {
        Self {
            opens: 0..0,
            kind,
            span,
        }
    }
}

/// An expression as inference read it, and its type.
#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Type,
    pub id: ExprId,
}
