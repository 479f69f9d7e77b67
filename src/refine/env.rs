//! Everything declared at the top level. Entries are only added, and each carries the time of its
//! arrival, so a body can be checked later against the environment as it stood at its place.

mod implied;
mod lookup;
mod parts;
mod roots;
mod types;

pub use super::position::{BodyId, Clock, FunctionId, Viewpoint};
pub use implied::{Implied, ImpliedCode};
pub(super) use lookup::hidden;
pub use parts::Search;

use super::term::{
    self, Access, Arm, Dialect, Expr, External, MappingClause, Marks, Module, Order, Pattern,
};
use super::ty::{Ghost, Index, Substitution, Type};
use crate::base::{Con, Shape, TypeVar};
use crate::logic::{Term, Var};
use crate::solve::{Fact, Origin};
use crate::source::{Name, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Debug)]
pub struct Entry<T> {
    pub item: T,
    pub span: Span,
    pub access: Access,
    pub clock: Clock,
}

/// What a type variable stands for, or what a type constructor is applied to.
#[derive(Clone, Debug)]
pub enum Argument {
    Term(Term),
    Type(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    Term(Var),
    Type(TypeVar),
}

/// A checked quantifier.
#[derive(Clone, Debug)]
pub struct Generics {
    pub parameters: Vec<Parameter>,
    pub constraint: Term,
    /// Where the constraint was written.
    pub span: Span,
}

impl Generics {
    pub fn none(span: Span) -> Self {
        Self {
            parameters: Vec::new(),
            constraint: Term::TRUE,
            span,
        }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.parameters
            .iter()
            .filter_map(|parameter| match parameter {
                Parameter::Term(var) => Some(*var),
                Parameter::Type(_) => None,
            })
    }

    pub fn type_vars(&self) -> impl Iterator<Item = TypeVar> + '_ {
        self.parameters
            .iter()
            .filter_map(|parameter| match parameter {
                Parameter::Type(var) => Some(*var),
                Parameter::Term(_) => None,
            })
    }

    /// The named type, applied to these parameters.
    pub fn applied(&self, name: Symbol) -> Type {
        let types = self.type_vars().map(Type::var).collect();
        Type::new(Shape::Con(
            Con::Named(name),
            types,
            self.vars().map(Term::from).collect(),
        ))
    }

    /// Sends these parameters to the arguments of a named type.
    pub fn instantiation(&self, types: &[Type], index: &Index) -> Substitution {
        Substitution {
            terms: self.vars().zip(index.iter().cloned()).collect(),
            types: self.type_vars().zip(types.iter().cloned()).collect(),
        }
    }
}

#[derive(Debug)]
pub struct TypeDef {
    pub generics: Generics,
    pub kind: TypeKind,
    /// Whether Sail allows `undefined` of it.
    pub has_undefined: bool,
    /// It has a value for all arguments that meet its constraint. The kernel has proved that, or
    /// an implied body holds the author to it.
    pub is_inhabited: bool,
    /// Whether a reference to a register lies inside.
    pub holds_register: bool,
    /// The numbers of the type arguments that such a reference depends on.
    pub invariant: Vec<usize>,
}

#[derive(Debug)]
pub enum TypeKind {
    Synonym(Argument),
    Abstract(Var),
    /// A bitfield is a struct with the one field `bits`, and with `ranges`.
    Struct {
        fields: Vec<(Name, Type)>,
        ranges: Option<Vec<Bitrange>>,
    },
    Union(Vec<FunctionId>),
    Enum(Vec<(Symbol, Clock)>),
}

#[derive(Debug)]
pub struct Bitrange {
    pub name: Name,
    /// `(first, last)` as written, most significant slice first.
    pub slices: Vec<(Term, Term)>,
    pub width: Term,
    pub getter: FunctionId,
    pub updater: FunctionId,
}

/// A function's type: `forall generics. parameters -> result`.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub generics: Generics,
    pub parameters: Vec<Type>,
    /// How many leading parameters a caller may leave out.
    pub implicits: usize,
    pub result: Type,
    pub span: Span,
}

#[derive(Debug)]
pub struct Signature<'p> {
    pub name: Name,
    pub scheme: Scheme,
    pub role: Role,
    pub external: Option<&'p External>,
    /// Its definition: one body, or one for each scattered clause.
    pub bodies: Vec<BodyId>,
    pub measure: Option<BodyId>,
    pub is_property: bool,
    /// It is marked `$[invariant]`. Nothing has been checked of its type.
    pub is_invariant: bool,
    /// It is marked `$[test]`.
    pub is_test: bool,
    /// Its body comes from `--splice`.
    pub is_spliced: bool,
    /// The widths in its result that may be negative, for all that the rest of its type says.
    pub open_widths: Vec<Term>,
    pub caveat: Option<Caveat>,
    /// For an outcome, what it does in an emulator.
    pub emulation: Option<BodyId>,
    /// For a function that an outcome requires, the one that the instantiation gives.
    pub stands_for: Option<FunctionId>,
    /// The implied bodies that say what a call does, if it has no body of its own.
    pub implied: Vec<BodyId>,
}

/// What must hold for the result of a primitive to have the type that Sail's library gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    NaturalDividend,
    OrderedBounds,
}

/// What gives a ghost of the environment its one value.
#[derive(Clone, Copy, Debug)]
pub enum Holder {
    Abstract(Symbol),
    /// With the variable that stands for it in the type of that [`Work::Let`].
    Let(BodyId, Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    /// `and_bool` (`true`) or `or_bool`, which evaluate their right operand only when they must.
    ShortCircuit(bool),
    Constructor {
        union: Symbol,
    },
    /// Its scheme runs from the left side to the right.
    Mapping {
        forwards: FunctionId,
        backwards: FunctionId,
    },
    /// One direction of a mapping or, with `test`, whether that direction matches.
    Direction {
        mapping: FunctionId,
        forwards: bool,
        test: bool,
        /// The test of this direction.
        matches: FunctionId,
    },
    /// `Mk_T`
    MakeBitfield(Symbol),
    /// An accessor of range number `range` of a bitfield.
    Accessor {
        bitfield: Symbol,
        range: usize,
        kind: Accessor,
    },
    /// `undefined_T`
    Undefined,
    /// An instantiated outcome: an effect that the model's host gives a meaning to.
    Outcome,
    /// `sail_assume`
    Assume,
    /// `size_itself_int` and `make_the_value`
    Identity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accessor {
    /// `T -> bits`
    Get,
    /// `(T, bits) -> T`
    Update,
    /// `(register(T), bits) -> unit`
    Set,
}

#[derive(Debug)]
pub enum Value {
    /// This part of the tuple that `body`, a [`Work::Let`], gives.
    Let {
        ty: Type,
        body: BodyId,
        part: usize,
    },
    Register {
        ty: Type,
        /// A [`Work::Initial`].
        initial: Option<BodyId>,
    },
    Member {
        enumeration: Symbol,
        number: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overloaded {
    Function(FunctionId),
    Overload(Symbol),
}

/// Code that can be checked apart from all other code.
#[derive(Debug)]
pub struct Body<'p> {
    pub name: Symbol,
    pub span: Span,
    /// The number of its declaration, which gives source order.
    pub place: usize,
    pub view: Viewpoint,
    pub marks: Marks,
    pub work: Work<'p>,
}

#[derive(Debug)]
pub enum Work<'p> {
    Function(FunctionId, &'p term::Function),
    Clause(FunctionId, &'p Arm),
    Mapping(FunctionId, &'p [MappingClause]),
    Measure(FunctionId, &'p Arm),
    /// It gives a tuple of its variables and its whole value. The type is all that the
    /// environment assumes of them.
    Let(&'p Pattern, &'p Expr, Type),
    Initial(Type, &'p Expr),
    /// An implementation inside an outcome.
    Implementation(Box<Setting>, &'p Arm),
    Implied(Box<Implied>),
}

/// The steps in which a model starts. Within each, things run in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Lets,
    InitialValues,
    /// The other registers get their values.
    Defaults,
}

impl Body<'_> {
    /// When it runs, if nobody has to call it.
    pub fn phase(&self) -> Option<Phase> {
        match &self.work {
            Work::Let(..) => Some(Phase::Lets),
            Work::Initial(..) => Some(Phase::InitialValues),
            Work::Implied(it) if matches!(it.code, ImpliedCode::Default) => Some(Phase::Defaults),
            _ => None,
        }
    }
}

/// What an outcome gives its implementations.
#[derive(Debug)]
pub struct Setting {
    pub parameters: Generics,
    pub scheme: Scheme,
    pub required: Vec<(Symbol, FunctionId)>,
}

/// A scattered definition's state.
#[derive(Clone, Copy, Debug)]
pub struct Scattered {
    pub opened: Clock,
    pub span: Span,
    pub ended: Option<(Clock, Span)>,
    /// The author has declared the clauses complete (`true`) or incomplete.
    pub complete: Option<bool>,
}

#[derive(Debug, Default)]
pub struct Env<'p> {
    pub dialect: Dialect,
    pub modules: &'p [Module],
    pub non_executable: &'p [Symbol],
    pub order: Option<Entry<Order>>,
    pub types: FxHashMap<Symbol, Entry<TypeDef>>,
    pub values: FxHashMap<Symbol, Entry<Value>>,
    pub functions: FxHashMap<Symbol, FunctionId>,
    pub overloads: FxHashMap<Symbol, Vec<(Overloaded, Clock)>>,
    /// Type variables that top-level `let`s bind. A later one shadows an earlier one.
    pub type_vars: FxHashMap<Symbol, Vec<(Term, Clock)>>,
    pub scattered: FxHashMap<Symbol, Scattered>,
    /// Names whose declarations failed. Their uses fail without a word.
    pub broken: FxHashSet<Symbol>,
    /// When a top-level `constraint` first failed. Proofs that may need it fail without a word.
    pub lost_constraint: Option<Clock>,
    /// Indexed by [`Var::index`]. A body numbers its own ghosts after these.
    pub ghosts: Vec<Ghost>,
    /// The ghosts that stand for one value each. The others are bound by some type.
    pub fixed: FxHashMap<Var, Holder>,
    /// The abstract types that take their values from the configuration, by key.
    pub configured: Vec<(Vec<Symbol>, Var)>,
    /// What instantiations have made of the integer and boolean parameters of outcomes.
    pub outcome_arguments: FxHashMap<Var, Term>,
    /// For each type under `$[undefined_gen skip]`, the function that makes its `undefined`.
    pub own_undefined: FxHashMap<Symbol, FunctionId>,
    pub facts: Vec<Fact>,
    pub(super) signatures: Vec<Entry<Signature<'p>>>,
    pub(super) bodies: Vec<Body<'p>>,
    pub(super) clock: Clock,
}

pub type Candidates = SmallVec<[FunctionId; 8]>;

impl<'p> Env<'p> {
    pub fn bodies(&self) -> &[Body<'p>] {
        &self.bodies
    }

    pub fn body_ids(&self) -> impl Iterator<Item = BodyId> + use<> {
        (0..self.bodies.len() as u32).map(BodyId)
    }

    pub fn body(&self, id: BodyId) -> &Body<'p> {
        &self.bodies[id.0 as usize]
    }

    pub fn signature(&self, id: FunctionId) -> &Signature<'p> {
        &self.function_entry(id).item
    }

    /// The bodies that a call runs: its own, or else those of its mapping or its outcome.
    pub fn definition(&self, id: FunctionId) -> &[BodyId] {
        let signature = self.signature(id);
        match signature.role {
            Role::Direction { mapping, .. } if signature.bodies.is_empty() => {
                &self.signature(mapping).bodies
            }
            Role::Outcome if signature.bodies.is_empty() => signature.emulation.as_slice(),
            _ => &signature.bodies,
        }
    }

    /// Those bodies, and the implied ones that the call rests on.
    pub fn bodies_behind(&self, id: FunctionId) -> impl Iterator<Item = BodyId> {
        let signature = self.signature(id);
        let implied = signature
            .implied
            .iter()
            .filter(|_| signature.bodies.is_empty());
        implied.chain(self.definition(id)).copied()
    }

    /// Whether a global fact holds from the start, before any `let` has its value.
    pub fn is_premise(&self, fact: &Fact) -> bool {
        fact.origin == Origin::Global && !self.mentions_let(&fact.term)
    }

    pub fn mentions_let(&self, term: &Term) -> bool {
        term.any_var(&mut |var| matches!(self.fixed.get(&var), Some(Holder::Let(..))))
    }

    /// Which direction of its definition a call runs.
    pub fn runs_forwards(&self, id: FunctionId) -> bool {
        let signature = self.signature(id);
        !signature.bodies.is_empty()
            || !matches!(
                signature.role,
                Role::Direction {
                    forwards: false,
                    ..
                }
            )
    }

    /// The name that a user knows a function by: for one that a mapping or a bitfield implies,
    /// that of the mapping or the field.
    pub fn written_name(&self, id: FunctionId) -> Symbol {
        let signature = self.signature(id);
        let field = |bitfield, range: usize| {
            Some(
                self.bitranges(&Type::atom(Con::Named(bitfield)))?
                    .get(range)?
                    .name,
            )
        };
        match signature.role {
            Role::Direction { mapping, .. } => self.signature(mapping).name,
            Role::Accessor {
                bitfield, range, ..
            } => field(bitfield, range).unwrap_or(signature.name),
            _ => signature.name,
        }
        .symbol
    }

    pub fn function_entry(&self, id: FunctionId) -> &Entry<Signature<'p>> {
        &self.signatures[id.0 as usize]
    }

    /// Every function, in the order of declaration.
    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.signatures.len() as u32).map(FunctionId)
    }

    /// The view from after the last declaration, into every module.
    pub fn final_view(&self) -> Viewpoint {
        Viewpoint {
            clock: self.clock,
            facts: self.facts.len(),
            access: Access {
                sees_all: true,
                ..Access::default()
            },
        }
    }
}
