//! Everything declared at the top level. Entries are only added, and each carries the time of its
//! arrival, so a body can be checked later against the environment as it stood at its place.

use super::failure::{Checked, Failure, Problem, Space};
use super::term::{
    self, Access, Arm, Dialect, Expr, External, Literal, MappingClause, Marks, Module, ModuleId,
    Order, Pattern,
};
use super::ty::{Ghost, Index, Substitution, Type};
use crate::base::{Con, Shape, TypeVar, Variance};
use crate::logic::{Term, Var};
use crate::refine::known;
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

impl FunctionId {
    /// Its place in [`Env::function_ids`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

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
    /// Its body comes from `--splice`.
    pub is_spliced: bool,
    /// The widths in its result that may be negative, for all that the rest of its type says.
    pub open_widths: Vec<Term>,
    pub caveat: Option<Caveat>,
    /// For an outcome, what it does in an emulator.
    pub emulation: Option<BodyId>,
    /// For a function that an outcome requires, the one that the instantiation gives.
    pub stands_for: Option<FunctionId>,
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
    pub configured: FxHashMap<Vec<Symbol>, Var>,
    /// What instantiations have made of the integer and boolean parameters of outcomes.
    pub outcome_arguments: FxHashMap<Var, Term>,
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

    /// Which direction of those bodies it runs.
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

    /// A public enum that `view` cannot see, but may name with a warning, as released models do.
    pub fn tolerated_enum(&self, name: Name, view: Viewpoint) -> Option<&TypeDef> {
        let entry = self.types.get(&name.symbol)?;
        let is_enum = matches!(entry.item.kind, TypeKind::Enum(_));
        let (owner, user) = (entry.access.module?, view.access.module?);
        let is_tolerated = is_enum
            && !entry.access.private
            && entry.clock < view.clock
            && (self.dialect.unscoped_enums || self.must_precede(owner, user));
        is_tolerated.then_some(&entry.item)
    }

    fn must_precede(&self, earlier: ModuleId, later: ModuleId) -> bool {
        let (mut pending, mut seen) = (vec![later], vec![false; self.modules.len()]);
        while let Some(module) = pending.pop() {
            let before = self.modules[module.0 as usize].follows.iter();
            pending.extend(before.filter(|it| !std::mem::replace(&mut seen[it.0 as usize], true)));
        }
        seen[earlier.0 as usize]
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

    /// The fields of a struct type, as declared.
    pub fn fields(&self, ty: &Type) -> Option<&[(Name, Type)]> {
        let Shape::Con(Con::Named(name), ..) = ty.shape() else {
            return None;
        };
        match &self.types.get(name)?.item.kind {
            TypeKind::Struct { fields, .. } => Some(fields),
            _ => None,
        }
    }

    pub fn field_type(&self, ty: &Type, field: u32) -> Option<Type> {
        let (definition, instance) = self.definition_of(ty)?;
        match &definition.kind {
            TypeKind::Struct { fields, .. } => Some(instance.ty(&fields.get(field as usize)?.1)),
            _ => None,
        }
    }

    /// That of a vector's elements, or else `bit`.
    pub fn element_type(&self, whole: &Type) -> Type {
        (whole.element_of(Con::Vector).cloned()).unwrap_or_else(|| self.bit())
    }

    /// A text that tells types apart, and does not depend on how ghosts are numbered.
    pub fn outline_of(&self, ty: &Type) -> String {
        let (mut text, mut bound) = (String::new(), Vec::new());
        ty.any(&mut |shape| {
            let terms = match shape {
                Shape::Con(_, _, index) => &index[..],
                Shape::Exists(ghosts, _) => {
                    bound.extend(ghosts.vars.iter().copied());
                    std::slice::from_ref(&ghosts.constraint)
                }
                _ => &[],
            };
            let name = |var: Var| match (
                bound.iter().rposition(|it| *it == var),
                self.fixed.get(&var),
            ) {
                (Some(at), _) => format!("#{at}"),
                (None, Some(_)) => self.ghosts[var.index()].name.to_string(),
                (None, None) => "_".to_owned(),
            };
            text += &match shape {
                Shape::Con(con, parts, _) => format!(" {con:?}/{}", parts.len()),
                Shape::Tuple(parts) => format!(" tuple/{}", parts.len()),
                Shape::Var(var, _) => format!(" {}", var.name),
                _ => " some".to_owned(),
            };
            terms
                .iter()
                .for_each(|it| text += &format!("[{}]", it.render(&name)));
            false
        });
        text
    }

    pub fn exception_type(&self) -> Option<Type> {
        let name = Symbol::new(known::EXCEPTION);
        let definition = &self.types.get(&name)?.item;
        match &definition.kind {
            _ if !definition.generics.parameters.is_empty() => None,
            TypeKind::Synonym(Argument::Type(ty)) => Some(ty.clone()),
            _ => Some(Type::atom(Con::Named(name))),
        }
    }

    pub fn variance(&self, con: Con, argument: usize) -> Variance {
        let is_invariant = match con {
            Con::Named(name) => {
                (self.types.get(&name)).is_some_and(|it| it.item.invariant.contains(&argument))
            }
            con => con == Con::Register,
        };
        match is_invariant {
            true => Variance::Invariant,
            false => Variance::Covariant,
        }
    }

    /// Whether `ty` refers to a register anywhere inside.
    pub fn holds_register(&self, ty: &Type) -> bool {
        ty.any(&mut |shape| match shape {
            Shape::Con(Con::Named(name), ..) => {
                (self.types.get(name)).is_some_and(|it| it.item.holds_register)
            }
            shape => matches!(shape, Shape::Con(Con::Register, ..)),
        })
    }

    pub fn literal_type(&self, literal: &Literal) -> Type {
        match literal {
            Literal::Unit => Type::unit(),
            Literal::Bool(value) => Type::indexed(Con::Bool, Term::Bool(*value)),
            Literal::Bit(_) => self.bit(),
            Literal::Int(value) => Type::indexed(Con::Int, Term::Int(value.clone())),
            Literal::Bits { width, .. } => Type::indexed(Con::Bits, Term::int(i64::from(*width))),
            Literal::Real(_) => Type::atom(Con::Real),
            Literal::String(_) if self.dialect.string_literal_type => {
                Type::indexed(Con::String, Term::TRUE)
            }
            Literal::String(_) => Type::string(),
        }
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
