//! The lowered form: MiniSail, with nothing left to choose. It is what a body means.
//!
//! Statements run in order, and each names its value. Calls are resolved and instantiated,
//! variables are numbered, and existentials are opened and packed by name. Patterns have become
//! tests and projections, and l-values have become reads, updates and writes. Ghosts are never
//! evaluated: a type-level number that is needed at run time is computed by statements.

use super::env::FunctionId;
use super::term::{Literal, Order};
use super::ty::{Substitution, Type};
use crate::logic::{Op, Term, Var};
use crate::source::{Span, Symbol};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

/// One definition, or one clause of a scattered one.
#[derive(Clone, Debug, Default)]
pub struct Lowered {
    /// The quantified variables of its signature, and the ghosts that it knows them by.
    pub generics: Substitution,
    pub constants: Vec<Constant>,
    pub clauses: Vec<Clause>,
}

/// A case of a function, or of one direction of a mapping. The first slots hold the arguments.
#[derive(Clone, Debug)]
pub struct Clause {
    pub arm: Arm,
    pub slots: u32,
    pub source: ClauseSource,
}

/// What a clause was written as.
#[derive(Clone, Copy, Debug)]
pub struct ClauseSource {
    /// False for the direction of a mapping that runs from right to left.
    pub is_forwards: bool,
    pub is_two_way: bool,
    pub whole: Span,
    pub pattern: Span,
    /// Only for a mapping.
    pub guard: Option<Span>,
    pub result: Span,
}

#[derive(Clone, Debug)]
pub enum Constant {
    Literal(Literal),
    /// An enum, and the number of a member.
    Member(Symbol, u32),
}

/// The name of an immutable value. It is in scope to the end of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Unit,
    Slot(Slot),
    /// An index into [`Lowered::constants`].
    Constant(u32),
}

pub type Operands = SmallVec<[Atom; 3]>;

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub result: Atom,
    /// That of the result.
    pub span: Span,
}

/// The body runs if no test sends control to the next arm. It sees the tests' slots and facts.
#[derive(Clone, Debug)]
pub struct Arm {
    pub tests: Vec<Statement>,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub target: Option<Slot>,
    pub binder: Binder,
    pub step: Step,
    pub span: Span,
}

/// The ghosts that a statement brings into being.
#[derive(Clone, Debug)]
pub enum Binder {
    None,
    /// These, by number, stand for the existential variables of the value's type, in order.
    Open(Range<u32>),
    /// This stands for the one index of the value's type.
    Define(Var),
}

#[derive(Clone, Debug)]
pub enum Step {
    Apply(Operation, Operands),
    /// Nothing that is learned inside is known afterwards, but that the value has the type.
    Block(Box<(Block, Type)>),
    If(Box<If>),
    Match(Box<Match>),
    Loop(Box<Loop>),
    For(Box<For>),
}

#[derive(Clone, Debug)]
pub struct If {
    pub test: Atom,
    pub test_span: Span,
    pub yes: Block,
    pub no: Block,
    /// The type of both branches. With none they give integers or booleans, and the result is
    /// known exactly.
    pub ty: Option<Type>,
}

/// The first arm whose tests pass gives the value.
#[derive(Clone, Debug)]
pub struct Match {
    /// For a `try`: its body, and the slot that holds what that throws. The arms run only then,
    /// and what none of them takes is thrown on.
    pub attempt: Option<(Block, Slot)>,
    pub arms: Vec<Arm>,
    pub ty: Type,
}

/// Runs `head` and, for as long as that gives `goes_on`, `body` and `head` again.
#[derive(Clone, Debug)]
pub struct Loop {
    pub head: Block,
    pub goes_on: bool,
    pub body: Block,
    /// An integer that is typed, and never evaluated.
    pub measure: Option<Block>,
}

#[derive(Clone, Debug)]
pub struct For {
    pub counter: Slot,
    pub ghost: Var,
    pub from: Atom,
    pub to: Atom,
    pub step: Atom,
    pub order: Order,
    pub body: Block,
    /// From the counter's name to the last value.
    pub header: Span,
    pub step_span: Span,
}

/// What is done with some operands, which have all been evaluated.
#[derive(Clone, Debug)]
pub enum Operation {
    Copy,
    Ascribe(Type),
    /// Gives the operand an existential type, whose variables are these terms.
    Pack(Type, Box<[Term]>),
    Call(Call),

    /// A variable of a top-level `let`.
    Global(Symbol),
    /// The value of an abstract type, or of a ghost of a top-level `let`.
    Fixed(Var),
    /// The operands are the values of the terms, which the type's sizes need.
    Undefined(Type, Box<[Term]>),
    Config(Box<Config>),

    /// Adds a mutable variable, which lasts to the end of the block.
    Declare(Type),
    Read(Cell),
    /// The last operand is the value.
    Write(Cell),
    Reference(Symbol),

    /// An operator of the logic, on integers and booleans.
    Compute(Op),
    Length,

    Tuple,
    Project(u32),
    /// With the number of each operand's field.
    Struct(Type, Box<[u32]>),
    Field(u32),
    /// The first operand, with the others in these fields.
    WithFields(Box<[u32]>),
    /// A bitvector from its bits.
    Bits,
    /// A vector, with the type of its elements.
    Vector(Type),
    /// A list likewise. With `true`, the last operand is its tail.
    List(Type, bool),
    /// Bitvectors or vectors, end to end.
    Concat,
    /// Strings, end to end.
    Append,
    Element,
    WithElement,
    /// The ends are as written.
    Slice,
    WithSlice,
    /// A tuple of pieces of the first operand, as long as the others say.
    Split,
    /// A tuple of the elements of a vector or a bitvector, which has so many.
    Elements(u32),

    Test(Test, Otherwise),
    /// The condition, and perhaps a message.
    Assert,
    /// `_assume`, which is taken on trust.
    Assume(Term),
    Return,
    Throw,
    Exit,
    /// Stands for code that no value can reach.
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: FunctionId,
    instance: Option<Arc<Substitution>>,
    /// It was written with square brackets, so its precondition is a bounds check.
    pub is_indexing: bool,
}

#[derive(Clone, Debug)]
pub struct Config {
    pub key: Vec<Symbol>,
    pub ty: Type,
    /// As for [`Operation::Undefined`].
    pub sizes: Box<[Term]>,
}

/// Something that can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// Counted from the outermost one in scope.
    Variable(u32),
    Register(Symbol),
    /// The register that the first operand refers to.
    Referenced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    True,
    /// The operand equals a constant.
    Equal,
    /// Gives the payload of this constructor.
    Case(FunctionId),
    Nil,
    /// Gives the head and the tail.
    Cons,
    /// Gives so many pieces of a string. No back end can execute it.
    Pieces(u32),
}

/// What happens if a test fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Otherwise {
    /// Only directly among [`Arm::tests`].
    NextArm,
    Fault,
}

impl Call {
    pub fn new(function: FunctionId, instance: Substitution) -> Self {
        let is_generic = !instance.terms.is_empty() || !instance.types.is_empty();
        Self {
            function,
            instance: is_generic.then(|| Arc::new(instance)),
            is_indexing: false,
        }
    }

    /// The callee's quantified variables, in the caller's terms.
    pub fn instance(&self) -> &Substitution {
        static NONE: LazyLock<Substitution> = LazyLock::new(Substitution::default);
        self.instance.as_deref().unwrap_or(&NONE)
    }
}

impl Step {
    /// The lists of statements directly inside it that can run, in order.
    pub fn inner(&self) -> SmallVec<[&[Statement]; 2]> {
        fn of(block: &Block) -> &[Statement] {
            &block.statements
        }
        match self {
            Step::Apply(..) => SmallVec::new(),
            Step::Block(block) => [of(&block.0)].into_iter().collect(),
            Step::If(it) => [of(&it.yes), of(&it.no)].into(),
            Step::Match(it) => {
                let arms = it.arms.iter().flat_map(|arm| [&arm.tests, of(&arm.body)]);
                it.attempt.iter().map(|it| of(&it.0)).chain(arms).collect()
            }
            Step::Loop(it) => [of(&it.head), of(&it.body)].into(),
            Step::For(it) => [of(&it.body)].into_iter().collect(),
        }
    }
}

impl Clause {
    /// Every statement at any depth, each before those inside it.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        let mut pending = vec![self.arm.body.statements.iter(), self.arm.tests.iter()];
        std::iter::from_fn(move || {
            loop {
                match pending.last_mut()?.next() {
                    Some(statement) => {
                        let inner = statement.step.inner().into_iter().rev();
                        pending.extend(inner.map(<[Statement]>::iter));
                        return Some(statement);
                    }
                    None => drop(pending.pop()),
                }
            }
        })
    }
}
