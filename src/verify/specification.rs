//! A checked specification as execution needs it, shared by all threads.

use super::machine::Primitive;
use super::pairing::{self, Numberings};
use crate::base::{Con, Shape};
use crate::logic::Var;
use crate::refine::env::{BodyId, FunctionId, Holder, TypeKind, Value};
use crate::refine::lowered::{self, Atom, Constant, Lowered, Operation, Slot, Step, Test};
use crate::refine::term::Order;
use crate::refine::ty::Type;
use crate::refine::{Checker, Env, Keep};
use crate::solve::{Options, Solver};
use crate::source::{Span, Symbol};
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
    pub(super) code: &'e Code<'e>,
    pub(super) config: Option<&'e serde_json::Value>,
    pub(super) is_increasing: bool,
    pub(super) abstract_types: Vec<(Var, Symbol)>,
    /// Empty unless it is compared with another revision.
    pub(super) numberings: Numberings,
    /// By function.
    callees: Vec<Callee<'e>>,
}

/// What has been worked out about calling a function.
#[derive(Default)]
struct Callee<'e> {
    clauses: OnceLock<Option<Box<[Clause<'e>]>>>,
    primitives: OnceLock<Box<[Primitive]>>,
}

/// A clause of a function, or one direction of a clause of a mapping.
#[derive(Clone, Copy, Debug)]
pub struct Clause<'e> {
    pub code: &'e lowered::Clause,
    pub constants: &'e [Constant],
}

impl Clause<'_> {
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
    pub fn new(code: &'e Code<'e>, config: Option<&'e serde_json::Value>) -> Self {
        let env = code.env;
        let abstract_of = |(var, holder): (&Var, &Holder)| match holder {
            Holder::Abstract(name) => Some((*var, *name)),
            Holder::Let(..) => None,
        };
        let mut abstract_types: Vec<_> = env.fixed.iter().filter_map(abstract_of).collect();
        abstract_types.sort_by_key(|it| it.0);
        Self {
            env,
            code,
            config,
            is_increasing: (env.order.as_ref()).is_some_and(|it| it.item == Order::Increasing),
            abstract_types,
            numberings: Numberings::default(),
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
        Some(clauses.iter().map(|code| Clause { code, constants }))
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

    /// What a function without a body may be, in the order to try.
    pub(super) fn primitives(&self, function: FunctionId) -> &[Primitive] {
        let find = || Primitive::all_for(self.env.signature(function));
        self.callees[function.index()].primitives.get_or_init(find)
    }

    pub(super) fn kind_of(&self, name: Symbol) -> Option<&'e TypeKind> {
        Some(&self.env.types.get(&name)?.item.kind)
    }

    /// The constructors of a union or the members of an enum, in order. Other types have none.
    pub(super) fn constructors(&self, ty: &Type) -> Vec<Symbol> {
        ty.name()
            .map(|it| pairing::constructors(self.env, it))
            .unwrap_or_default()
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

    /// What both revisions call a type.
    pub(super) fn partner_of(&self, ty: Symbol) -> Symbol {
        self.numberings.get(&ty).map_or(ty, |it| it.partner)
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
