//! Inference for one body: the parts that it is made of, and going back to an earlier state of them.

use super::gathering::clash_when_gathered;
use super::leeway::Leeway;
use super::memo::{Frame, Memo};
use super::runtime::RunTime;
use super::trial::Trial;
use crate::base::Shape;
use crate::refine::env::{Env, Viewpoint};
use crate::refine::failure::{Checked, Failure, failure, phrase};
use crate::refine::finding::Seen;
use crate::refine::notes::Notes;
use crate::refine::reasoner::{Point, Reasoner};
use crate::refine::report::Report;
use crate::refine::resolve::Resolver;
use crate::refine::scope::{Extent, Scope};
use crate::refine::ty::Type;
use crate::refine::typed::{Level, Tree};
use crate::solve::Prover;
use crate::source::{Name, Span, Symbol};

/// What to find out beside the errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Keep {
    pub warnings: bool,
    /// Which matches may fail, as findings. It takes the place of warnings about them.
    pub partial_matches: bool,
    /// Asks for observations, and for the facts that hold at this place.
    pub focus: Option<Span>,
}

/// The judgements on expressions, patterns and places are its methods. Every other job has a type of its own.
pub struct Inference<'e, 's> {
    pub env: &'e Env<'e>,
    pub view: Viewpoint,
    pub keep: Keep,
    pub reasoner: Reasoner<'e, 's>,
    pub scope: Scope,
    pub tree: Tree,
    pub trial: Trial,
    pub(super) notes: Notes,
    pub(super) memo: Memo,
    pub(super) leeway: Leeway,
    /// What `return` must give, and where that was written.
    pub(super) result: Option<(Type, Span)>,
}

/// A state to return to.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub point: Point,
    pub(super) extent: Extent,
    pub(super) notes: usize,
    excuses: usize,
    frame: Frame,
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
        Self {
            env,
            view,
            keep: Keep::default(),
            reasoner: Reasoner::new(env, prover, view, definition),
            scope: Scope::default(),
            tree: Tree::default(),
            trial: Trial::default(),
            notes: Notes::default(),
            memo: Memo::default(),
            leeway: Leeway::new(env, view, span),
            result: None,
        }
    }

    pub fn finish(self, failure: Option<Failure>) -> Report {
        let mut report = self.reasoner.finish(self.view);
        self.notes.file_in(&mut report);
        report
            .errors
            .extend(failure.map(|it| self.leeway.excused(it)));
        report
    }

    pub fn resolver(&mut self) -> Resolver<'_, 'e, 's> {
        Resolver::new(
            self.view,
            &mut self.reasoner,
            &mut self.scope,
            &mut self.notes,
        )
    }

    pub fn run_time(&mut self) -> RunTime<'_, 'e, 's> {
        RunTime::new(&mut self.reasoner, self.scope.locals(), &mut self.tree)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            point: self.reasoner.point(),
            extent: self.scope.extent(),
            notes: self.notes.count(),
            excuses: self.leeway.excuses.len(),
            frame: self.memo.frame,
        }
    }

    /// Forgets the names bound since `mark`, but not what is known of their ghosts.
    #[inline]
    pub(super) fn unbind(&mut self, mark: Mark) {
        self.scope.shrink(mark.extent);
        self.leeway.excuses.truncate(mark.excuses);
        self.memo.frame = mark.frame;
    }

    /// Forgets the names and the facts since `mark`.
    #[inline]
    pub(super) fn leave(&mut self, mark: Mark) {
        self.unbind(mark);
        self.reasoner.retract(mark.point);
    }

    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let outcome = work(self);
        self.leave(mark);
        outcome
    }

    /// Runs `work`, and leaves no trace of it if it fails.
    pub fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.mark();
        self.leeway.attempts += 1;
        let outcome = work(self);
        self.leeway.attempts -= 1;
        if outcome.is_err() {
            self.leave(mark);
            self.notes.truncate(mark.notes);
        }
        outcome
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
        match clash_when_gathered(
            self.env,
            self.view,
            self.reasoner.definition,
            name,
            &ty,
            mutable,
        ) {
            Some(clash) if clash.is_settled => return Err(clash),
            Some(clash) => self.notes.warn(clash),
            None => {}
        }
        if !mutable {
            self.reasoner.name_ghost_after(&ty, name);
        }
        self.observe(name.span, &ty, Seen::Variable);
        self.memo.enter_binding(name.span, &ty);
        Ok(self.scope.add(name, ty, mutable))
    }

    pub(super) fn add_lost_local(&mut self, name: Name) {
        self.memo.enter_binding(name.span, &Type::new(Shape::Bot));
        self.scope.add_lost(name);
    }
}
