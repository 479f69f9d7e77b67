//! A checked specification as execution needs it, shared by all threads.

mod aliases;
mod fingerprint;
mod footprint;
mod primitive;
pub mod written;

pub use fingerprint::names_in;
pub use footprint::Footprint;
pub use primitive::{Effect, Function, Meaning, Primitive};

use super::symbolic::{self, Origin};
use crate::base::{Con, Shape};
use crate::logic::Var;
use crate::refine::env::{BodyId, Entry, FunctionId, Holder, TypeKind, Value};
use crate::refine::lowered::{
    self, Atom, Call, Constant, Lowered, Operation, Otherwise, Slot, Step, Test,
};
use crate::refine::term::Order;
use crate::refine::ty::Type;
use crate::refine::{Checker, Env, Keep, known};
use crate::solve::{Options, Solver};
use crate::source::{Sources, Span, Symbol, spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::OnceLock;

/// The lowered bodies of an environment. Each is lowered when it is first asked for.
pub struct Code<'e> {
    pub env: &'e Env<'e>,
    bodies: Vec<OnceLock<Option<Lowered>>>,
    /// Apart from the checker's, so that lowering a body again adds nothing to dumps or statistics.
    pub(super) solver: Solver,
}

pub struct Specification<'e> {
    pub env: &'e Env<'e>,
    pub sources: &'e Sources,
    pub(super) code: &'e Code<'e>,
    config: Option<&'e serde_json::Value>,
    pub(super) is_increasing: bool,
    pub(super) abstract_types: Vec<AbstractType>,
    /// For the types whose constructors are not simply numbered in order.
    pub(super) numberings: FxHashMap<Symbol, Numbering>,
    pub(super) aliases: aliases::Aliases,
    /// Tells it from another specification that shares its terms.
    pub(super) serial: usize,
    /// By function.
    callees: Vec<Callee<'e>>,
    recursive_types: OnceLock<FxHashSet<Symbol>>,
}

pub struct AbstractType {
    pub ghost: Var,
    pub name: Symbol,
    /// The key of the configuration that gives its value.
    pub key: Option<Symbol>,
}

/// The numbers that a run gives to the constructors or members of a type.
pub struct Numbering {
    /// By number. Some may belong to no constructor of this specification.
    pub names: Vec<Symbol>,
    /// An argument or a register starts with one of the first so many.
    pub of_inputs: usize,
    /// By the order of declaration.
    pub numbers: Vec<usize>,
    /// The same for all types that are numbered alike.
    pub label: Symbol,
}

/// What has been worked out about calling a function.
#[derive(Default)]
struct Callee<'e> {
    clauses: OnceLock<Option<Box<[Clause<'e>]>>>,
    meaning: OnceLock<Meaning>,
    never_returns: OnceLock<bool>,
    own_footprint: OnceLock<Footprint>,
    footprint: OnceLock<Footprint>,
}

impl AbstractType {
    pub fn origin(&self) -> Origin {
        self.key
            .map_or(Origin::Type(self.name), |key| Origin::Config(key, 0))
    }
}

/// A key of the configuration, as it is written.
pub fn dotted(key: &[Symbol]) -> Symbol {
    Symbol::new(
        &key.iter()
            .map(|it| it.as_str())
            .collect::<Vec<_>>()
            .join("."),
    )
}

/// A clause of a function, or one direction of a clause of a mapping.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'e> {
    pub code: &'e lowered::Clause,
    pub constants: &'e [Constant],
    /// [`Self::constructor`], if nothing runs before that test.
    pub first_case: Option<FunctionId>,
}

impl<'e> Clause<'e> {
    pub(super) fn new(code: &'e lowered::Clause, constants: &'e [Constant]) -> Self {
        let first_case = match code.arm.tests.first().map(|it| &it.step) {
            Some(Step::Apply(Operation::Test(Test::Case(case), Otherwise::NextArm), operands)) => {
                (operands[..] == [Atom::Slot(Slot(0))]).then_some(*case)
            }
            _ => None,
        };
        Self {
            code,
            constants,
            first_case,
        }
    }

    pub fn span(&self) -> Span {
        self.code.source.whole
    }

    /// The constructor that its first argument must have, if its tests start with that.
    pub fn constructor(&self) -> Option<FunctionId> {
        let mut tests = self.code.arm.tests.iter().filter_map(|it| match &it.step {
            Step::Apply(Operation::Test(test, _), operands) => Some((test, &operands[..])),
            _ => None,
        });
        match tests.next()? {
            (Test::Case(constructor), [Atom::Slot(Slot(0))]) => Some(*constructor),
            _ => None,
        }
    }
}

impl<'e> Code<'e> {
    pub fn new(env: &'e Env<'e>) -> Self {
        Self {
            env,
            bodies: env.bodies().iter().map(|_| OnceLock::new()).collect(),
            solver: Solver::new(Options::default()),
        }
    }

    /// `None` if the kernel does not accept it.
    pub fn lowered(&self, body: BodyId) -> Option<&Lowered> {
        let lower = || {
            let mut checker = Checker::new(self.env, &self.solver);
            checker.check_body(self.env.body(body), Keep::default()).1
        };
        self.bodies[body.index()].get_or_init(lower).as_ref()
    }
}

impl<'e> Specification<'e> {
    pub fn new(
        code: &'e Code<'e>,
        sources: &'e Sources,
        config: Option<&'e serde_json::Value>,
    ) -> Self {
        let env = code.env;
        let abstract_of = |(var, holder): (&Var, &Holder)| match holder {
            Holder::Abstract(name) => Some(AbstractType {
                ghost: *var,
                name: *name,
                key: env
                    .configured
                    .iter()
                    .find(|it| it.1 == *var)
                    .map(|it| dotted(&it.0)),
            }),
            Holder::Let(..) => None,
        };
        let mut abstract_types: Vec<_> = env.fixed.iter().filter_map(abstract_of).collect();
        abstract_types.sort_by_key(|it| it.ghost);
        Self {
            env,
            code,
            config,
            is_increasing: (env.order.as_ref()).is_some_and(|it| it.item == Order::Increasing),
            abstract_types,
            sources,
            numberings: FxHashMap::default(),
            aliases: Default::default(),
            serial: 0,
            recursive_types: OnceLock::new(),
            callees: env.function_ids().map(|_| Callee::default()).collect(),
        }
    }

    pub(super) fn clauses_of(
        &self,
        body: BodyId,
    ) -> Option<impl Iterator<Item = Clause<'e>> + use<'e>> {
        let Lowered {
            clauses, constants, ..
        } = self.code.lowered(body)?;
        Some(clauses.iter().map(|code| Clause::new(code, constants)))
    }

    /// The clauses that a call runs, in order. `None` if one does not check.
    pub(super) fn clauses(&self, function: FunctionId) -> Option<&[Clause<'e>]> {
        let gather = || {
            let is_forwards = self.env.runs_forwards(function);
            let mut found = Vec::new();
            for body in self.env.definition(function) {
                let all = self.clauses_of(*body)?;
                found.extend(all.filter(|it| it.code.source.is_forwards == is_forwards));
            }
            Some(found.into())
        };
        self.callees[function.index()]
            .clauses
            .get_or_init(gather)
            .as_deref()
    }

    pub(super) fn meaning(&self, function: FunctionId) -> &Meaning {
        self.callees[function.index()].meaning.get_or_init(|| {
            let signature = self.env.signature(function);
            Meaning::of(signature, self.is_library(signature.name.span))
        })
    }

    pub(super) fn is_library(&self, span: Span) -> bool {
        self.sources.file(span.file).is_library
    }

    /// The function with a body that a flag names. The error is a sentence about the call.
    pub fn function_named(&self, name: &str) -> Result<FunctionId, String> {
        let env = self.env;
        match env.functions.get(&Symbol::new(name)) {
            Some(&id) if env.definition(id).is_empty() => Err(format!("`{name}` has no body")),
            Some(&id) => Ok(id),
            None => {
                let hint = spelling::hint(
                    name,
                    env.function_ids()
                        .map(|it| env.signature(it).name.symbol.as_str()),
                );
                Err(format!("there is no function `{name}`{hint}"))
            }
        }
    }

    pub(super) fn gives_nothing(&self, call: &Call) -> bool {
        call.instance()
            .ty(&self.env.signature(call.function).scheme.result)
            .con()
            == Some(Con::Unit)
    }

    /// An external function that gives nothing is there for its effect, whatever it is declared as.
    pub(super) fn is_pure(&self, call: &Call) -> bool {
        self.env
            .signature(call.function)
            .external
            .is_some_and(|it| it.pure)
            && !self.gives_nothing(call)
    }

    pub(super) fn sees_registers(&self, call: &Call) -> bool {
        let parameters = &self.env.signature(call.function).scheme.parameters;
        parameters
            .iter()
            .any(|it| self.env.holds_register(&call.instance().ty(it)))
    }

    /// What `--config` has at a key.
    pub(super) fn configured(&self, key: &[Symbol]) -> Option<&'e serde_json::Value> {
        key.iter()
            .try_fold(self.config?, |it, part| it.get(part.as_str()))
    }

    pub(super) fn numbering(&self, ty: Symbol) -> Option<&Numbering> {
        self.numberings.get(&ty)
    }

    pub(super) fn kind_of(&self, name: Symbol) -> Option<&'e TypeKind> {
        Some(&self.env.types.get(&name)?.item.kind)
    }

    /// The constructors of a union or the members of an enum, in order. Other types have none.
    pub(super) fn constructors(&self, ty: &Type) -> Vec<Symbol> {
        let name = ty.name().filter(|it| {
            matches!(
                self.kind_of(*it),
                Some(TypeKind::Union(_) | TypeKind::Enum(_))
            )
        });
        name.into_iter()
            .flat_map(|it| self.parts_of(it))
            .map(|it| it.0)
            .collect()
    }

    /// The number that a run gives to the constructor or member at this place in its type.
    pub(super) fn number_of(&self, ty: Symbol, place: usize) -> usize {
        self.numberings
            .get(&ty)
            .map_or(place, |it| it.numbers[place])
    }

    pub(super) fn member(&self, enumeration: Symbol, number: usize) -> Option<Symbol> {
        match (
            self.numberings.get(&enumeration),
            self.kind_of(enumeration)?,
        ) {
            (Some(numbering), _) => numbering.names.get(number).copied(),
            (_, TypeKind::Enum(members)) => members.get(number).map(|it| it.0),
            _ => None,
        }
    }

    /// The same for all types that are numbered alike.
    pub(super) fn label_of(&self, ty: Symbol) -> Symbol {
        self.numberings.get(&ty).map_or(ty, |it| it.label)
    }

    pub(super) fn is_bitfield(&self, name: Symbol) -> bool {
        matches!(
            self.kind_of(name),
            Some(TypeKind::Struct {
                ranges: Some(_),
                ..
            })
        )
    }

    pub(super) fn register_type(&self, name: Symbol) -> Option<&'e Type> {
        match &self.env.values.get(&name)?.item {
            Value::Register { ty, .. } => Some(ty),
            _ => None,
        }
    }

    /// `None()`, if the register holds an option. That is what it starts with in an emulator.
    pub(super) fn unset_option(&self, register: Symbol) -> Option<symbolic::Value> {
        let is_option =
            self.register_type(register)?.con() == Some(Con::Named(Symbol::new(known::OPTION)));
        let none = self
            .env
            .functions
            .get(&Symbol::new(known::NONE))
            .filter(|_| is_option)?;
        Some(symbolic::Value::constructed(*none, symbolic::Value::Unit))
    }

    /// The registers in the order of their declaration, each with the body of its initial value.
    pub(super) fn registers(&self) -> Vec<(Symbol, Option<BodyId>)> {
        let register = |(name, entry): (&Symbol, &Entry<Value>)| match entry.item {
            Value::Register { initial, .. } => Some((entry.clock, *name, initial)),
            _ => None,
        };
        let mut all: Vec<_> = self.env.values.iter().filter_map(register).collect();
        all.sort_by_key(|it| (it.0, it.1.as_str()));
        all.into_iter().map(|it| (it.1, it.2)).collect()
    }

    /// About how many terms a value of the type has. One that may be large counts as very large.
    pub(super) fn leaves_of(&self, ty: &Type) -> usize {
        const MANY: usize = 1 << 20;
        let ty = ty.skeleton();
        let inner: Vec<Type> = match (ty.shape(), ty.name().and_then(|it| self.kind_of(it))) {
            (Shape::Con(Con::Vector | Con::List | Con::Register, ..), _) => return MANY,
            (_, Some(TypeKind::Union(cases))) if cases.len() > 2 => return MANY,
            (Shape::Con(_, parts, _), Some(TypeKind::Union(_))) | (Shape::Tuple(parts), _) => {
                parts.to_vec()
            }
            _ => (0..).map_while(|at| self.env.field_type(ty, at)).collect(),
        };
        inner
            .iter()
            .fold(1, |all, it| MANY.min(all + self.leaves_of(it)))
    }
}
