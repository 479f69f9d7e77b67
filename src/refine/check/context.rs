//! The typing context of one body: its variables, ghosts and facts.

use super::Keep;
use super::operand::Memo;
use super::propose::Trial;
use crate::base::{Con, Shape, TypeVar};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::env::{Argument, Env, FunctionId, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem, Report, Unproved, failure, phrase};
use crate::refine::finding::Finding;
use crate::refine::term::{Expr, ExprKind};
use crate::refine::ty::{ANY_BOOL, Form, Ghost, GhostRole, Substitution, Type};
use crate::refine::typing::{Instance, NodeId, Typing};
use crate::solve::{Fact, Naming, Origin, Prover, Purpose, Site, Verdict};
use crate::source::{Name, Span, Symbol};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub fn reserved_ghosts(span: Span) -> Vec<Ghost> {
    ["'n", "'p"]
        .map(|name| Ghost {
            name: Symbol::new(name),
            role: GhostRole::Written,
            span,
        })
        .into()
}

/// Types that nearly every body needs. Each thread has its own, so that none fights over counts.
pub(super) struct Common {
    pub unit: Type,
    pub int: Type,
    pub bool: Type,
    pub string: Type,
    pub vector_access: Symbol,
    pub vector_update: Symbol,
    pub value: Symbol,
}

thread_local! {
    static COMMON: Rc<Common> = Rc::new(Common {
        unit: Type::atom(Con::Unit),
        int: Type::some_int(Term::TRUE, Form::Any),
        bool: Type::exists([ANY_BOOL], Term::TRUE, Form::Any, Type::indexed(Con::Bool, ANY_BOOL.into())),
        string: Type::atom(Con::String),
        vector_access: Symbol::new("vector_access"),
        vector_update: Symbol::new("vector_update"),
        value: Symbol::new("value"),
    });
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub mutable: bool,
    /// The local of the same name that this one hides.
    shadows: Option<usize>,
}

/// Something learned on the way. An abandoned attempt takes its notes with it.
#[derive(Clone, Debug)]
pub(super) enum Note {
    Error(Failure),
    Warning(Failure),
    Type(NodeId, Type),
    Call(NodeId, Box<Instance>),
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
    ghosts: usize,
    replays: usize,
    scope: u32,
}

/// The ghosts of the environment, followed by those of one body.
struct GhostTable<'e> {
    global: &'e [Ghost],
    own: Vec<Ghost>,
}

impl GhostTable<'_> {
    fn get(&self, var: Var) -> &Ghost {
        self.global
            .get(var.index())
            .unwrap_or_else(|| &self.own[var.index() - self.global.len()])
    }
}

impl Naming for GhostTable<'_> {
    fn name(&self, var: Var) -> String {
        let ghost = self.get(var);
        match ghost.role {
            GhostRole::Written | GhostRole::Value | GhostRole::Result => ghost.name.to_string(),
            GhostRole::Length | GhostRole::ResultLength => format!("length_of_{}", ghost.name),
        }
    }
}

pub struct Context<'e, 's> {
    pub env: &'e Env<'e>,
    pub view: Viewpoint,
    pub(super) prover: &'e mut Prover<'s>,
    pub(super) keep: Keep,
    pub(super) common: Rc<Common>,
    pub(super) definition: Symbol,
    ghosts: GhostTable<'e>,
    pub locals: Vec<Local>,
    local_index: FxHashMap<Symbol, usize>,
    pub type_vars: Vec<(Symbol, Argument)>,
    /// The functions that an outcome requires, inside its implementations.
    pub(super) local_functions: Vec<(Symbol, FunctionId)>,
    pub(super) notes: Vec<Note>,
    last_error: Option<usize>,
    /// What `return` must give, and where that was written.
    pub(super) result: Option<(Type, Span)>,
    pub(super) generics: Substitution,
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

impl<'e, 's> Context<'e, 's> {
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
            common: COMMON.with(Rc::clone),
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
            last_error: None,
            result: None,
            generics: Substitution::default(),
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

    pub fn any_bool() -> Type {
        COMMON.with(|common| common.bool.clone())
    }

    pub fn finish(mut self, place: usize, failure: Option<Failure>) -> Report {
        self.prover.retract(self.view.facts);
        let mut report = Report {
            place,
            view: self.view,
            errors: Vec::new(),
            warnings: Vec::new(),
            findings: Vec::new(),
            first_ghost: self.ghosts.global.len(),
            ghosts: self.ghosts.own,
            typing: Typing {
                generics: self.generics,
                ..Typing::default()
            },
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
            Note::Type(node, ty) => drop(report.typing.types.insert(*node, ty.clone())),
            Note::Call(node, instance) => {
                drop(report.typing.calls.insert(*node, (**instance).clone()))
            }
            Note::Finding(finding) => report.findings.push(finding.clone()),
            Note::Group(notes) => file_notes(notes, report),
        }
    }
}

/// Scopes.
impl Context<'_, '_> {
    pub fn mark(&self) -> Mark {
        Mark {
            facts: self.prover.facts().len(),
            locals: self.locals.len(),
            notes: self.notes.len(),
            type_vars: self.type_vars.len(),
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

    /// Records a failure and goes on, so that one run finds more, unless this is only an attempt.
    pub(super) fn recover(&mut self, outcome: Checked<()>) -> Checked<()> {
        match outcome {
            Err(failure) if self.speculation == 0 && self.fuel > 0 => {
                self.last_error = Some(self.notes.len());
                self.notes.push(Note::Error(failure));
                Ok(())
            }
            outcome => outcome,
        }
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

    pub(super) fn note_type(&mut self, node: impl Into<NodeId>, ty: &Type) {
        if self.keep.typing {
            self.notes.push(Note::Type(node.into(), ty.clone()));
        }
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

    pub(super) fn add_local(&mut self, name: Name, ty: Type, mutable: bool) -> Checked<()> {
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
        self.scope = self.new_scope();
        let shadows = self.local_index.insert(name.symbol, self.locals.len());
        self.locals.push(Local {
            name,
            ty,
            mutable,
            shadows,
        });
        Ok(())
    }
}

/// Ghosts.
impl Context<'_, '_> {
    pub(super) fn next_ghost(&self) -> usize {
        self.ghosts.global.len() + self.ghosts.own.len()
    }

    pub fn ghost(&self, var: Var) -> &Ghost {
        self.ghosts.get(var)
    }

    pub fn fresh(&mut self, sort: Sort, ghost: Ghost) -> Var {
        self.ghosts.own.push(ghost);
        Var::new(self.next_ghost() - 1, sort)
    }

    pub(super) fn fresh_result(&mut self, sort: Sort, span: Span) -> Var {
        self.fresh(
            sort,
            Ghost {
                name: self.common.value,
                role: GhostRole::Result,
                span,
            },
        )
    }

    pub(super) fn fresh_type_var(&mut self, name: Name) -> TypeVar {
        let var = self.fresh(
            Sort::Int,
            Ghost {
                name: name.symbol,
                role: GhostRole::Written,
                span: name.span,
            },
        );
        TypeVar {
            id: var.index() as u32,
            name: name.symbol,
        }
    }

    /// Gives a ghost that has no name of the user's a better one.
    pub(super) fn rename_ghost(&mut self, term: &Term, name: Name, role: GhostRole) {
        if let Term::Var(var) = term
            && let Some(own) = var.index().checked_sub(self.ghosts.global.len())
            && matches!(
                self.ghosts.own[own].role,
                GhostRole::Result | GhostRole::ResultLength
            )
        {
            self.ghosts.own[own] = Ghost {
                name: name.symbol,
                role,
                span: name.span,
            };
        }
    }

    fn name_ghost_after(&mut self, ty: &Type, name: Name) {
        if let Some(value) = ty.index_of(Con::Int).or_else(|| ty.index_of(Con::Bool)) {
            self.rename_ghost(value, name, GhostRole::Value);
        } else if let Some(length) = ty.length() {
            self.rename_ghost(length, name, GhostRole::Length);
        }
    }

    /// The lowest number that a ghost made by the work since `mark` can have.
    pub(super) fn first_ghost_since(&self, mark: Mark) -> usize {
        self.replays[mark.replays..]
            .iter()
            .copied()
            .fold(mark.ghosts, usize::min)
    }

    pub(super) fn mentions_new_ghost(&self, ty: &Type, mark: Mark) -> bool {
        let first = self.first_ghost_since(mark);
        first < self.next_ghost() && ty.any_var(&mut |var| var.index() >= first)
    }

    /// Replaces the existential binders of a value's type by fresh ghosts, and assumes their constraints.
    pub fn open(&mut self, ty: &Type, span: Span) -> Type {
        self.open_as(
            ty,
            Name {
                symbol: self.common.value,
                span,
            },
        )
    }

    pub(super) fn open_value(&mut self, ty: &Type, expr: &Expr) -> Type {
        let symbol = match &expr.kind {
            ExprKind::Name(symbol) => *symbol,
            ExprKind::Call(name, _) | ExprKind::Field(_, name) => name.symbol,
            _ => self.common.value,
        };
        let opened = self.open_as(
            ty,
            Name {
                symbol,
                span: expr.span,
            },
        );
        self.note_type(expr, &opened);
        opened
    }

    fn open_as(&mut self, ty: &Type, hint: Name) -> Type {
        match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let mut renaming = Substitution::default();
                for &bound in &ghosts.vars {
                    let is = |term: Option<&Term>| term == Some(&Term::Var(bound));
                    let ghost = if is(body.index_of(Con::Int)) || is(body.index_of(Con::Bool)) {
                        Ghost {
                            name: hint.symbol,
                            role: GhostRole::Result,
                            span: hint.span,
                        }
                    } else if is(body.length()) {
                        Ghost {
                            name: hint.symbol,
                            role: GhostRole::ResultLength,
                            span: hint.span,
                        }
                    } else {
                        *self.ghost(bound)
                    };
                    renaming
                        .terms
                        .push((bound, self.fresh(bound.sort(), ghost).into()));
                }
                self.assume(renaming.term(&ghosts.constraint), Origin::Type, hint.span);
                self.open_as(&renaming.ty(body), hint)
            }
            Shape::Tuple(parts) if ty.is_packed() => Type::new(Shape::Tuple(
                parts.iter().map(|part| self.open_as(part, hint)).collect(),
            )),
            _ => ty.clone(),
        }
    }

    /// Binds the ghosts made since `mark` in an existential, with the facts that speak of them.
    pub(super) fn pack(&self, ty: &Type, mark: Mark) -> Type {
        let first = self.first_ghost_since(mark);
        let mut vars = Vec::new();
        let add = |var: Var, vars: &mut Vec<Var>| {
            if var.index() >= first && !vars.contains(&var) {
                vars.push(var);
            }
        };
        ty.any_var(&mut |var| {
            add(var, &mut vars);
            false
        });
        if vars.is_empty() {
            return ty.clone();
        }
        let mut facts: Vec<&Term> = self
            .facts_since(mark)
            .iter()
            .flat_map(|fact| fact.term.conjuncts())
            .collect();
        let mut kept = Vec::new();
        while let Some(at) = facts
            .iter()
            .position(|fact| fact.any_var(&mut |var| vars.contains(&var)))
        {
            let fact = facts.remove(at);
            fact.each_var(|var| add(var, &mut vars));
            kept.push(fact.clone());
        }
        Type::exists(vars, Term::new(Op::And, kept), Form::General, ty.clone())
    }
}

/// Facts and proofs.
impl Context<'_, '_> {
    pub fn assume(&mut self, term: Term, origin: Origin, span: Span) {
        if term != Term::TRUE {
            self.prover.assume(Fact { term, origin, span });
        }
    }

    pub fn facts_since(&self, mark: Mark) -> &[Fact] {
        &self.prover.facts()[mark.facts..]
    }

    /// Takes the facts since `mark` off the stack, as one conjunction.
    pub(super) fn take_facts(&mut self, mark: Mark) -> Term {
        let all = Term::new(
            Op::And,
            self.facts_since(mark).iter().map(|fact| fact.term.clone()),
        );
        self.prover.retract(mark.facts);
        all
    }

    pub fn verdict(&mut self, goal: &Term, purpose: Purpose, span: Span) -> Verdict {
        if *goal == Term::TRUE || self.defer_to_inference(goal, span) {
            return Verdict::Proved;
        }
        self.prover.prove(
            goal,
            Site {
                span,
                purpose,
                definition: self.definition,
                naming: &self.ghosts,
            },
        )
    }

    pub fn holds(&mut self, goal: &Term, purpose: Purpose, span: Span) -> bool {
        self.verdict(goal, purpose, span) == Verdict::Proved
    }

    /// Proves `goal` under `instance`.
    pub(super) fn try_prove(
        &mut self,
        goal: &Term,
        instance: &Substitution,
        purpose: Purpose,
        span: Span,
    ) -> Result<(), Box<Unproved>> {
        let folded = instance.term(goal);
        let verdict = self.verdict(&folded, purpose, span);
        if verdict == Verdict::Proved {
            return Ok(());
        }
        let site = Site {
            span,
            purpose,
            definition: self.definition,
            naming: &self.ghosts,
        };
        let obligation = self.prover.obligation(&folded, site);
        Err(Box::new(Unproved {
            general: goal.clone(),
            instance: instance.clone(),
            purpose,
            verdict,
            obligation,
        }))
    }

    pub fn prove_instance(
        &mut self,
        goal: &Term,
        instance: &Substitution,
        purpose: Purpose,
        span: Span,
    ) -> Checked<()> {
        self.try_prove(goal, instance, purpose, span)
            .map_err(|unproved| Failure::new(span, Problem::Unproved(*unproved)))
    }

    /// Proves a chain such as `0 <= low <= high < length`.
    pub fn prove_chain(
        &mut self,
        links: &[(&Term, Op, &Term)],
        purpose: Purpose,
        span: Span,
    ) -> Checked<()> {
        if links
            .iter()
            .all(|(left, op, right)| Term::binary(*op, left, right) == Term::TRUE)
        {
            return Ok(());
        }
        let link = |(left, op, right): &(&Term, Op, &Term)| {
            Term::verbatim(*op, [(*left).clone(), (*right).clone()])
        };
        self.prove_instance(
            &Term::new(Op::And, links.iter().map(link)),
            &Substitution::default(),
            purpose,
            span,
        )
    }

    /// The one value that the facts leave to `term`.
    pub(super) fn constant(&mut self, term: &Term, span: Span) -> Option<crate::logic::Int> {
        let site = Site {
            span,
            purpose: Purpose::Size,
            definition: self.definition,
            naming: &self.ghosts,
        };
        term.as_int()
            .cloned()
            .or_else(|| self.prover.value_of(term, site))
    }
}
