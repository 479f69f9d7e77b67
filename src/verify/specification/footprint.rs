//! What a function may touch, with all that it calls. It is read off the lowered form.

use super::primitive::{Effect, Primitive};
use super::{Clause, Specification};
use crate::base::Con;
use crate::refine::env::{BodyId, FunctionId, Role, Value};
use crate::refine::lowered::{Atom, Cell, Constant, Operation, Step};
use crate::refine::term::Literal;
use crate::source::{Span, Symbol};
use crate::verify::site::Site;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A function of more statements than this is no mere way to fail.
const MAX_HELPER: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// With those that it writes.
    pub reads: IndexSet<Symbol, FxBuildHasher>,
    /// With those that it makes a reference to.
    pub writes: IndexSet<Symbol, FxBuildHasher>,
    /// The functions with bodies that it may call.
    pub callees: IndexSet<FunctionId, FxBuildHasher>,
    pub uses_memory: bool,
    /// It writes memory, calls an external function that has effects, or makes an `undefined`.
    pub has_effects: bool,
    pub has_loops: bool,
    pub catches: bool,
    /// Its statements, each counted once.
    pub size: usize,
}

impl Footprint {
    fn add(&mut self, more: &Footprint) {
        self.reads.extend(&more.reads);
        self.writes.extend(&more.writes);
        self.callees.extend(&more.callees);
        self.uses_memory |= more.uses_memory;
        self.has_effects |= more.has_effects;

        self.has_loops |= more.has_loops;
        self.catches |= more.catches;
        self.size += more.size;
    }
}

impl Specification<'_> {
    pub fn footprint(&self, function: FunctionId) -> &Footprint {
        self.callees[function.index()].footprint.get_or_init(|| {
            let mut all = self.own_footprint(function).clone();
            for at in 0.. {
                let Some(&callee) = all.callees.get_index(at) else {
                    break;
                };
                if callee != function {
                    all.add(self.own_footprint(callee));
                }
            }
            all
        })
    }

    /// That of one clause.
    pub fn footprint_of(&self, clause: Clause<'_>) -> Footprint {
        let mut all = Footprint::default();
        self.add_clauses([clause].into_iter(), &mut all, &mut IndexSet::new());
        for callee in all.callees.clone() {
            all.add(self.footprint(callee));
        }
        all
    }

    /// That of its own statements.
    pub fn own_footprint(&self, function: FunctionId) -> &Footprint {
        self.callees[function.index()]
            .own_footprint
            .get_or_init(|| {
                let (mut own, mut lets) = (Footprint::default(), IndexSet::new());
                self.add_clauses(
                    self.clauses(function).unwrap_or_default().iter().copied(),
                    &mut own,
                    &mut lets,
                );
                // A `let` may hold references to registers.
                for at in 0.. {
                    let Some(&body) = lets.get_index(at) else {
                        break;
                    };
                    self.add_clauses(
                        self.clauses_of(body).into_iter().flatten(),
                        &mut own,
                        &mut lets,
                    );
                }
                own
            })
    }

    fn add_clauses<'c>(
        &self,
        clauses: impl Iterator<Item = Clause<'c>>,
        own: &mut Footprint,
        lets: &mut IndexSet<BodyId>,
    ) {
        for statement in clauses.flat_map(|it| it.code.statements()) {
            own.size += 1;
            match &statement.step {
                Step::Apply(Operation::Call(call), _) => self.add_call(call.function, own),
                Step::Apply(Operation::Read(Cell::Register(name)), _) => {
                    _ = own.reads.insert(*name)
                }
                Step::Apply(
                    Operation::Write(Cell::Register(name)) | Operation::Reference(name),
                    _,
                ) => {
                    own.reads.insert(*name);
                    own.writes.insert(*name);
                }
                Step::Apply(Operation::Global(name), _) => {
                    match self.env.values.get(name).map(|it| &it.item) {
                        Some(Value::Let { ty, body, .. }) if self.env.holds_register(ty) => {
                            _ = lets.insert(*body)
                        }
                        _ => {}
                    }
                }
                Step::Apply(Operation::Undefined(..), _) => own.has_effects = true,
                Step::Loop(_) | Step::For(_) => own.has_loops = true,
                Step::Match(matching) => own.catches |= matching.attempt.is_some(),
                _ => {}
            }
        }
    }

    fn add_call(&self, function: FunctionId, footprint: &mut Footprint) {
        use Effect::*;
        let signature = self.env.signature(function);
        if let Some(given) = signature.stands_for {
            return self.add_call(given, footprint);
        }
        if !self.env.definition(function).is_empty() {
            footprint.callees.insert(function);
            return;
        }
        let is_pure = signature.external.is_some_and(|it| it.pure)
            && signature.scheme.result.con() != Some(Con::Unit);
        let meaning = self.meaning(function);
        match (signature.role, meaning.primitives.first()) {
            (Role::Undefined, _) | (_, Some(Primitive::Effect(Undefined | Pick))) => {
                footprint.has_effects = true
            }
            (_, Some(Primitive::Effect(ReadMemory | ReadRam | ReadTagged | ReadTag))) => {
                footprint.uses_memory = true
            }
            (_, Some(Primitive::Effect(WriteMemory | WriteRam | WriteTagged | WriteTag))) => {
                (footprint.uses_memory, footprint.has_effects) = (true, true)
            }
            (
                _,
                Some(Primitive::Effect(
                    Dereference | Print | PrintLine | PrintCharacter | Complain | ComplainLine,
                )),
            ) => {}
            (Role::Function | Role::Outcome, _) => footprint.has_effects |= !is_pure,
            _ => {}
        }
        footprint.has_effects |= meaning.is_borrowed && !is_pure;
    }

    /// Where a fault at `span` stands for a reader: at the caller, if it lies in the library or in a
    /// function that never returns.
    pub fn place_of(&self, mut span: Span, site: &Site) -> Span {
        let mut calls = site.calls().peekable();
        while let Some((call, name)) = calls.next().filter(|_| calls.peek().is_some()) {
            let is_helper = self
                .env
                .functions
                .get(&name)
                .is_some_and(|it| self.never_returns(*it));
            // A function with no clause for its arguments already fails at its call.
            if span != call && !is_helper && !self.is_library(span) {
                break;
            }
            span = call;
        }
        span
    }

    /// Whether every call fails or throws, as one of `internal_error` does.
    pub fn never_returns(&self, function: FunctionId) -> bool {
        *self.callees[function.index()]
            .never_returns
            .get_or_init(|| self.never_returns_within(function, 4))
    }

    fn never_returns_within(&self, function: FunctionId, depth: usize) -> bool {
        let Some([clause]) = self
            .clauses(function)
            .filter(|_| depth > 0 && self.own_footprint(function).size <= MAX_HELPER)
        else {
            return false;
        };
        let is_false = |atom: &Atom| matches!(atom, Atom::Constant(at) if matches!(clause.constants[*at as usize], Constant::Literal(Literal::Bool(false))));
        let returns = clause
            .code
            .statements()
            .any(|it| matches!(it.step, Step::Apply(Operation::Return, _)));
        let mut pending = vec![&clause.code.arm.body];
        while let Some(block) = pending.pop().filter(|_| !returns) {
            for statement in &block.statements {
                match &statement.step {
                    Step::Apply(Operation::Throw | Operation::Exit, _) => return true,
                    Step::Apply(Operation::Assert, operands) if is_false(&operands[0]) => {
                        return true;
                    }
                    Step::Apply(Operation::Call(call), _)
                        if self.never_returns_within(call.function, depth - 1) =>
                    {
                        return true;
                    }
                    Step::Block(inner) => pending.push(&inner.0),
                    _ => {}
                }
            }
        }
        false
    }
}
