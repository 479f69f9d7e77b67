//! What some code does, apart from what its callees do.

use crate::refine::env::{Accessor, BodyId, Env, FunctionId, Holder, Role, Search, Value};
use crate::refine::failure::{Phrase, phrase};
use crate::refine::known;
use crate::refine::lowered::{Cell, Lowered, Operation, Statement, Step, Test};
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};

#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub effect: Option<Effect>,
    /// The functions that it calls and that have bodies.
    pub calls: Vec<(FunctionId, Span)>,
    pub reads: Vec<(Read, Span)>,
    /// The registers that it takes references to.
    pub references: Vec<Symbol>,
    pub has_tests: bool,
    /// The calls and reads that no branch avoids.
    pub unavoidable: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub span: Span,
    /// Completes "this ...".
    pub what: Phrase,
}

#[derive(Clone, Copy, Debug)]
pub enum Read {
    Let(BodyId),
    Register(Symbol),
    /// Any register to which there is a reference.
    Referenced,
}

impl Summary {
    /// Of the clauses that run in one direction.
    pub fn of(env: &Env<'_>, lowered: &Lowered, is_forwards: bool) -> Self {
        let mut summary = Self::default();
        let clauses = (lowered.clauses.iter()).filter(|it| it.source.is_forwards == is_forwards);
        for statement in clauses.flat_map(|it| it.statements()) {
            if let Step::Apply(operation, _) = &statement.step {
                summary.visit(env, operation, statement.span);
            }
        }
        if let [only] = &lowered.clauses[..]
            && only
                .arm
                .tests
                .iter()
                .all(|it| !matches!(it.step, Step::Apply(Operation::Test(..), _)))
        {
            summary.note_unavoidable(&only.arm.body.statements);
        }
        summary
    }

    /// Gives whether control surely reaches the end of the statements.
    fn note_unavoidable(&mut self, statements: &[Statement]) -> bool {
        statements.iter().all(|statement| match &statement.step {
            Step::Apply(operation, _) => {
                let is_of_note = matches!(operation, Operation::Call(_) | Operation::Read(_));
                self.unavoidable
                    .extend(is_of_note.then_some(statement.span));
                true
            }
            Step::Block(block) => self.note_unavoidable(&block.0.statements),
            _ => false,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.effect.is_none() && self.calls.is_empty() && self.references.is_empty()
    }

    pub fn add(&mut self, other: Summary) {
        self.effect = self.effect.take().or(other.effect);
        self.calls.extend(other.calls);
        self.reads.extend(other.reads);
        self.unavoidable.extend(other.unavoidable);
        self.references.extend(other.references);
    }

    pub fn note_partial_match(&mut self, span: Span) {
        let what = phrase!("this may fail to match");
        self.effect.get_or_insert(Effect { span, what });
    }

    fn visit(&mut self, env: &Env<'_>, operation: &Operation, span: Span) {
        if let Some(what) = effect_of(env, operation) {
            self.effect.get_or_insert(Effect { span, what });
        }
        let read = match *operation {
            Operation::Call(ref call) => {
                let (id, role) = (call.function, env.signature(call.function).role);
                if env.bodies_behind(id).next().is_some() {
                    self.calls.push((id, span));
                } else if role == Role::Undefined {
                    let ty = call.instance().ty(&env.signature(id).scheme.result);
                    self.visit_undefined(env, &ty, span);
                }
                // Setting one field reads the others.
                let is_setter = matches!(
                    role,
                    Role::Accessor {
                        kind: Accessor::Set,
                        ..
                    }
                );
                if !is_setter && !reads_through(env, id) {
                    return;
                }
                Read::Referenced
            }
            Operation::Undefined(ref ty, _) => return self.visit_undefined(env, ty, span),
            Operation::Global(name) => match env.values[&name].item {
                Value::Let { body, .. } => Read::Let(body),
                _ => return,
            },
            Operation::Fixed(ghost) => match env.fixed.get(&ghost) {
                Some(&Holder::Let(body, _)) => Read::Let(body),
                _ => return,
            },
            Operation::Read(Cell::Register(name)) => Read::Register(name),
            Operation::Read(Cell::Referenced) => Read::Referenced,
            Operation::Reference(name) => return self.references.push(name),
            Operation::Test(..) => return self.has_tests = true,
            _ => return,
        };
        self.reads.push((read, span));
    }

    /// `undefined` calls the functions that the author has written for the parts of its type.
    fn visit_undefined(&mut self, env: &Env<'_>, ty: &Type, span: Span) {
        if env.own_undefined.is_empty() {
            return;
        }
        let mut called = Vec::new();
        let search = env.find_part(ty, span, |part| {
            called.extend(part.name().and_then(|it| env.own_undefined.get(&it)));
            Search::Enter
        });
        if search.is_err() {
            called.extend(env.own_undefined.values());
        }
        self.calls.extend(called.into_iter().map(|it| (it, span)));
    }
}

fn reads_through(env: &Env<'_>, id: FunctionId) -> bool {
    let mut bindings = env
        .signature(id)
        .external
        .iter()
        .flat_map(|it| &it.bindings);
    bindings.any(|it| it.1.as_str() == known::REG_DEREF)
}

fn effect_of(env: &Env<'_>, operation: &Operation) -> Option<Phrase> {
    Some(match operation {
        Operation::Call(call) => return effect_of_calling(env, call.function),
        Operation::Read(Cell::Register(name)) => phrase!("this reads the register `{}`", name),
        Operation::Read(Cell::Referenced) => phrase!("this reads a register"),
        Operation::Write(Cell::Register(name)) => phrase!("this writes the register `{}`", name),
        Operation::Write(Cell::Referenced) => phrase!("this writes a register"),
        Operation::Undefined(..) => phrase!("this has no fixed value"),
        Operation::Throw => phrase!("this throws an exception"),
        // In Sail 0.20 a constant may stop the model, as when it checks its configuration.
        Operation::Exit | Operation::Assert if !env.dialect.modern => {
            phrase!("this may stop the model")
        }
        Operation::Test(Test::Pieces(_), _) => phrase!("this pattern cannot be executed"),
        _ => return None,
    })
}

/// The effect that a function has whatever its body does.
fn effect_of_calling(env: &Env<'_>, id: FunctionId) -> Option<Phrase> {
    let signature = env.signature(id);
    let name = signature.name;
    Some(match signature.role {
        _ if signature.external.is_some_and(|it| !it.pure) => match reads_through(env, id) {
            true => phrase!("this reads a register"),
            false => phrase!("this calls `{}`, which is declared `impure`", name),
        },
        Role::Direction { mapping, .. }
            if !env.dialect.modern && !env.signature(mapping).bodies.is_empty() =>
        {
            phrase!(
                "this uses the mapping `{}`, and any mapping may fail to match",
                env.signature(mapping).name
            )
        }
        Role::Accessor {
            kind: Accessor::Set,
            ..
        } => phrase!("this writes a register"),
        Role::Undefined => phrase!("this has no fixed value"),
        Role::Outcome => phrase!("this calls the outcome `{}`", name),
        _ => return None,
    })
}
