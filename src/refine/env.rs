//! Everything declared at the top level. Entries are only added, and each carries the time of its
//! arrival, so a body can be checked later against the environment as it stood at its place.

use super::failure::{Checked, Failure, Problem, Space};
use super::term::{
    self, Access, Arm, Dialect, Expr, External, MappingClause, Marks, Module, Order, Pattern,
};
use super::ty::{Ghost, Index, Substitution, Type};
use crate::base::{Con, Shape, TypeVar, Variance};
use crate::logic::{Term, Var};
use crate::solve::Fact;
use crate::source::{Name, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The number of entries that had been added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock(pub(super) u32);

/// Where something stands: what had been declared by then, and which modules it sees.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewpoint {
    pub clock: Clock,
    /// How many of the global facts hold here.
    pub facts: usize,
    pub access: Access,
}

#[derive(Debug)]
pub struct Entry<T> {
    pub item: T,
    pub span: Span,
    pub access: Access,
    pub clock: Clock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BodyId(pub(super) u32);

impl BodyId {
    /// Its place in [`Env::bodies`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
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
    pub has_undefined: bool,
    /// Whether a register reference lies inside, which makes the type arguments invariant.
    pub holds_register: bool,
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
    /// `body` is a [`Work::Let`] whose pattern binds this name.
    Let {
        ty: Type,
        body: BodyId,
    },
    Register {
        ty: Type,
    },
    Member {
        enumeration: Symbol,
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
    Let(&'p Pattern, &'p Expr),
    Initial(Type, &'p Expr),
    /// An implementation inside an outcome.
    Implementation(Box<Setting>, &'p Arm),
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
    /// Indexed by [`Var::index`]. A body numbers its own ghosts after these.
    pub ghosts: Vec<Ghost>,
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

    pub fn body(&self, id: BodyId) -> &Body<'p> {
        &self.bodies[id.0 as usize]
    }

    pub fn signature(&self, id: FunctionId) -> &Signature<'p> {
        &self.function_entry(id).item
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

    pub fn can_see(&self, access: Access, view: Viewpoint) -> bool {
        let Some(owner) = access.module else {
            return !access.private || view.access.module.is_none() || view.access.sees_all;
        };
        view.access.sees_all
            || view.access.module.is_some_and(|user| {
                user == owner
                    || !access.private && self.modules[user.0 as usize].requires.contains(&owner)
            })
    }

    /// The entry if it exists at `view`, and a failure if it exists but is hidden.
    fn admit<'a, T>(
        &self,
        entry: Option<&'a Entry<T>>,
        name: Name,
        view: Viewpoint,
    ) -> Checked<Option<&'a T>> {
        match entry.filter(|entry| entry.clock < view.clock) {
            Some(entry) if !self.can_see(entry.access, view) => Err(hidden(name, entry)),
            entry => Ok(entry.map(|entry| &entry.item)),
        }
    }

    pub fn value(&self, name: Name, view: Viewpoint) -> Checked<Option<&Value>> {
        self.admit(self.values.get(&name.symbol), name, view)
    }

    pub fn type_def(&self, name: Name, view: Viewpoint) -> Checked<&TypeDef> {
        self.admit(self.types.get(&name.symbol), name, view)?
            .ok_or_else(|| self.unknown(name, Space::Type))
    }

    pub fn function(&self, name: Name, view: Viewpoint) -> Checked<Option<FunctionId>> {
        let id = self.functions.get(&name.symbol).copied();
        Ok(self
            .admit(id.map(|id| self.function_entry(id)), name, view)?
            .and(id))
    }

    pub fn unknown(&self, name: Name, space: Space) -> Failure {
        let problem = match self.broken.contains(&name.symbol) {
            true => Problem::Broken,
            false => Problem::Unknown {
                name: name.symbol,
                space,
                locals: Vec::new(),
            },
        };
        Failure::new(name.span, problem).settled()
    }

    /// The functions that a call of `name` may mean, in the order to try them.
    pub fn candidates(&self, name: Name, view: Viewpoint) -> Checked<Candidates> {
        let (mut found, mut hidden_ones) = (Candidates::new(), Candidates::new());
        self.gather(
            name.symbol,
            view,
            &mut SmallVec::new(),
            &mut found,
            &mut hidden_ones,
        );
        if found.is_empty() {
            match (self.function(name, view)?, hidden_ones.first()) {
                (Some(id), _) => self.push_directions(id, &mut found),
                (None, Some(&id)) => return Err(hidden(name, self.function_entry(id))),
                (None, None) => return Err(self.unknown(name, Space::Function)),
            }
        }
        Ok(found)
    }

    /// The members of an overload that `view` would have, were it to see into every module.
    pub fn hidden_candidates(&self, name: Symbol, view: Viewpoint) -> Candidates {
        let mut hidden_ones = Candidates::new();
        self.gather(
            name,
            view,
            &mut SmallVec::new(),
            &mut Candidates::new(),
            &mut hidden_ones,
        );
        hidden_ones
    }

    fn gather(
        &self,
        name: Symbol,
        view: Viewpoint,
        visited: &mut SmallVec<[Symbol; 4]>,
        found: &mut Candidates,
        hidden_ones: &mut Candidates,
    ) {
        let Some(members) = self
            .overloads
            .get(&name)
            .filter(|_| !visited.contains(&name))
        else {
            return;
        };
        visited.push(name);
        for (member, _) in members.iter().take_while(|(_, clock)| *clock < view.clock) {
            match *member {
                Overloaded::Overload(inner) => {
                    self.gather(inner, view, visited, found, hidden_ones)
                }
                Overloaded::Function(id) if self.can_see(self.function_entry(id).access, view) => {
                    self.push_directions(id, found);
                }
                Overloaded::Function(id) => hidden_ones.push(id),
            }
        }
    }

    fn push_directions(&self, id: FunctionId, found: &mut Candidates) {
        match self.signature(id).role {
            Role::Mapping {
                forwards,
                backwards,
            } => found.extend([forwards, backwards]),
            _ => found.push(id),
        }
    }

    /// The definition of a named type, and its arguments. Visibility is not asked.
    pub fn definition_of(&self, ty: &Type) -> Option<(&TypeDef, Substitution)> {
        let Shape::Con(Con::Named(name), types, index) = ty.shape() else {
            return None;
        };
        let definition = &self.types.get(name)?.item;
        Some((definition, definition.generics.instantiation(types, index)))
    }

    pub fn bitranges(&self, ty: &Type) -> Option<&[Bitrange]> {
        match &self.definition_of(ty)?.0.kind {
            TypeKind::Struct { ranges, .. } => ranges.as_deref(),
            _ => None,
        }
    }

    pub fn variance(&self, con: Con) -> Variance {
        let invariant = match con {
            Con::Named(name) => self
                .types
                .get(&name)
                .is_some_and(|entry| entry.item.holds_register),
            con => con == Con::Register,
        };
        if invariant {
            Variance::Invariant
        } else {
            Variance::Covariant
        }
    }

    /// Whether `ty` refers to a register anywhere inside.
    pub fn holds_register(&self, ty: &Type) -> bool {
        ty.any(&mut |shape| matches!(shape, Shape::Con(con, ..) if self.variance(*con) == Variance::Invariant))
    }

    pub fn bit(&self) -> Type {
        if self.dialect.modern {
            Type::indexed(Con::Bits, Term::int(1))
        } else {
            Type::atom(Con::Bit)
        }
    }
}

pub(super) fn hidden<T>(name: Name, entry: &Entry<T>) -> Failure {
    Failure::new(
        name.span,
        Problem::Hidden {
            name: name.symbol,
            declared: entry.span,
            access: entry.access,
        },
    )
    .settled()
}
