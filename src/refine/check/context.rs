//! The typing context of one body: its variables, their scopes, and what has been noted.

use super::operand::Memo;
use super::propose::Trial;
use super::recover::Doubt;
use crate::base::Shape;
use crate::refine::Keep;
use crate::refine::env::{Argument, Env, FunctionId, Viewpoint};
use crate::refine::failure::{Checked, Failure, Report, failure, phrase};
use crate::refine::finding::{Finding, Seen};
use crate::refine::ghosts::GhostTable;
use crate::refine::known;
use crate::refine::ty::Type;
use crate::refine::typed::{ExprId, Level, Tree};
use crate::solve::Prover;
use crate::source::{Name, Span, Symbol};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::LazyLock;

/// Names that nearly every body needs.
pub(super) struct Common {
    pub vector_access: Symbol,
    pub vector_update: Symbol,
    pub value: Symbol,
}

static COMMON: LazyLock<Common> = LazyLock::new(|| Common {
    vector_access: Symbol::new(known::VECTOR_ACCESS),
    vector_update: Symbol::new(known::VECTOR_UPDATE),
    value: Symbol::new("value"),
});

/// An expression as inference read it, and its type.
#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Type,
    pub id: ExprId,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub mutable: bool,
    /// Its declaration is in error, so its uses fail without a word.
    pub is_lost: bool,
    /// The local of the same name that this one hides.
    shadows: Option<usize>,
}

/// Something learned on the way. An abandoned attempt takes its notes with it.
#[derive(Clone, Debug)]
pub(super) enum Note {
    Error(Failure),
    Warning(Failure),
    Finding(Finding),
    Group(Rc<Vec<Note>>),
}

/// A point to return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub(super) facts: usize,
    pub(super) locals: usize,
    pub(super) notes: usize,
    type_vars: usize,
    doubts: usize,
    pub(super) ghosts: usize,
    pub(super) replays: usize,
    scope: u32,
}

pub struct Inference<'e, 's> {
    pub env: &'e Env<'e>,
    pub view: Viewpoint,
    pub(super) prover: &'e mut Prover<'s>,
    pub keep: Keep,
    pub(super) common: &'static Common,
    pub(super) definition: Symbol,
    pub(super) ghosts: GhostTable<'e>,
    pub locals: Vec<Local>,
    local_index: FxHashMap<Symbol, usize>,
    pub type_vars: Vec<(Symbol, Argument)>,
    /// The functions that an outcome requires, inside its implementations.
    pub(super) local_functions: Vec<(Symbol, FunctionId)>,
    pub(super) notes: Vec<Note>,
    pub(super) observed: Vec<Finding>,
    last_error: Option<usize>,
    pub(super) doubts: Vec<Doubt>,
    /// What `return` must give, and where that was written.
    pub(super) result: Option<(Type, Span)>,
    pub tree: Tree,
    pub(super) memo: Memo,
    pub(super) trial: Trial,
    /// Tells one set of local variables from another, for the memo.
    pub(super) scope: u32,
    scopes_made: u32,
    /// The first ghost of each result that was taken from the memo.
    pub(super) replays: Vec<usize>,
    /// How many enclosing attempts could still be abandoned.
    pub(super) speculation: u32,
    /// Ghosts numbered below this are known at run time, whether or not a variable holds them.
    pub(super) held_ghosts: usize,
    /// How many more nodes may be visited.
    pub(super) fuel: u64,
}

impl<'e, 's> Inference<'e, 's> {
    /// `prover` must hold nothing but a prefix of the global facts.
    pub fn new(
        env: &'e Env<'e>,
        prover: &'e mut Prover<'s>,
        view: Viewpoint,
        definition: Symbol,
        span: Span,
    ) -> Self {
        let held = prover.facts().len().min(view.facts);
        prover.retract(held);
        env.facts[held..view.facts]
            .iter()
            .for_each(|fact| prover.assume(fact.clone()));
        Self {
            env,
            view,
            prover,
            keep: Keep::default(),
            common: &COMMON,
            definition,
            ghosts: GhostTable {
                global: &env.ghosts,
                own: Vec::new(),
            },
            locals: Vec::new(),
            local_index: FxHashMap::default(),
            type_vars: Vec::new(),
            local_functions: Vec::new(),
            notes: Vec::new(),
            observed: Vec::new(),
            last_error: None,
            doubts: Doubt::of_program(env, view),
            result: None,
            tree: Tree::default(),
            memo: Memo::default(),
            trial: Trial::default(),
            scope: 0,
            scopes_made: 0,
            replays: Vec::new(),
            speculation: 0,
            held_ghosts: 0,
            fuel: 1_000_000 + 100 * u64::from(span.end - span.start),
        }
    }

    pub fn finish(mut self, failure: Option<Failure>) -> Report {
        self.prover.retract(self.view.facts);
        let failure = failure.map(|it| self.excused(it));
        let mut report = Report {
            view: self.view,
            errors: Vec::new(),
            warnings: Vec::new(),
            findings: self.observed,
            first_ghost: self.ghosts.global.len(),
            ghosts: self.ghosts.own,
        };
        self.notes.extend(failure.map(Note::Error));
        file_notes(&self.notes, &mut report);
        report
    }
}

fn file_notes(notes: &[Note], report: &mut Report) {
    for note in notes {
        match note {
            Note::Error(failure) => report.errors.push(failure.clone()),
            Note::Warning(failure) => report.warnings.push(failure.clone()),
            Note::Finding(finding) => report.findings.push(finding.clone()),
            Note::Group(notes) => file_notes(notes, report),
        }
    }
}

/// Scopes.
impl Inference<'_, '_> {
    pub fn mark(&self) -> Mark {
        Mark {
            facts: self.prover.facts().len(),
            locals: self.locals.len(),
            notes: self.notes.len(),
            type_vars: self.type_vars.len(),
            doubts: self.doubts.len(),
            ghosts: self.next_ghost(),
            replays: self.replays.len(),
            scope: self.scope,
        }
    }

    /// Forgets the names bound since `mark`, but not what is known of their ghosts.
    pub(super) fn unbind(&mut self, mark: Mark) {
        for local in self.locals.drain(mark.locals..).rev() {
            match local.shadows {
                Some(earlier) => self.local_index.insert(local.name.symbol, earlier),
                None => self.local_index.remove(&local.name.symbol),
            };
        }
        self.type_vars.truncate(mark.type_vars);
        self.doubts.truncate(mark.doubts);
        self.scope = mark.scope;
    }

    /// Forgets the names and the facts since `mark`.
    pub fn leave(&mut self, mark: Mark) {
        self.unbind(mark);
        self.prover.retract(mark.facts);
    }

    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let outcome = work(self);
        self.leave(mark);
        outcome
    }

    /// Runs `work`, and leaves no trace of it if it fails.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.mark();
        self.speculation += 1;
        let outcome = work(self);
        self.speculation -= 1;
        if outcome.is_err() {
            self.leave(mark);
            self.notes.truncate(mark.notes);
        }
        outcome
    }

    pub(super) fn note_error(&mut self, failure: Failure) {
        self.last_error = Some(self.notes.len());
        self.notes.push(Note::Error(failure));
    }

    pub(super) fn has_errors_since(&self, mark: Mark) -> bool {
        self.last_error.is_some_and(|at| {
            at >= mark.notes && matches!(self.notes.get(at), Some(Note::Error(_)))
        })
    }

    pub(super) fn amend_errors_since(&mut self, mark: Mark, amend: impl Fn(Failure) -> Failure) {
        if self.last_error.is_some() {
            for note in &mut self.notes[mark.notes..] {
                if let Note::Error(failure) = note {
                    *failure = amend(failure.clone());
                }
            }
        }
    }

    pub fn warn(&mut self, failure: Failure) {
        self.notes.push(Note::Warning(failure));
    }

    pub(super) fn new_scope(&mut self) -> u32 {
        self.scopes_made += 1;
        self.scopes_made
    }

    pub(super) fn local(&self, name: Symbol) -> Option<(usize, &Local)> {
        self.local_index
            .get(&name)
            .map(|&at| (at, &self.locals[at]))
    }

    pub(super) fn add_local(&mut self, name: Name, ty: Type, mutable: bool) -> Checked<Level> {
        if let Some(&id) = self.env.functions.get(&name.symbol)
            && let function = self.env.function_entry(id)
            && function.clock < self.view.clock
        {
            return Err(failure!(
                Duplicate,
                name.span,
                "a variable cannot be named `{}`, because a function is",
                name
            )
            .also(function.span, phrase!("the function is declared here"))
            .settled());
        }
        self.require_no_gathered_clash(name, &ty, mutable)?;
        if !mutable {
            self.name_ghost_after(&ty, name);
        }
        self.observe(name.span, &ty, Seen::Variable);
        Ok(self.push_local(name, ty, mutable, false))
    }

    pub(super) fn add_lost_local(&mut self, name: Name) {
        self.push_local(name, Type::new(Shape::Bot), true, true);
    }

    fn push_local(&mut self, name: Name, ty: Type, mutable: bool, is_lost: bool) -> Level {
        self.enter_binding(name.span, &ty);
        let shadows = self.local_index.insert(name.symbol, self.locals.len());
        self.locals.push(Local {
            name,
            ty,
            mutable,
            is_lost,
            shadows,
        });
        Level(self.locals.len() as u32 - 1)
    }
}
