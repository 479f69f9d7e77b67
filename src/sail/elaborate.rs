//! From the definitions that the preprocessor chose to core declarations.
//!
//! Reading a definition takes the fixities and kinds declared before it. So the few definitions
//! that declare those go first, in order. Signatures follow, and then bodies, each lot in parallel.

mod assemble;
mod broken;
mod declarations;
mod enums;
mod expressions;
mod functions;
mod kinds;
mod notes;
mod patterns;
mod reread;
mod statements;
mod types;

pub use broken::{names as guess_names, unreadable};
pub use reread::{Memory, Reread};

use super::fixity::Fixity;
use super::history::{History, Ordinal};
use super::lexer::Tokens;
use super::limits;
use super::outline::Piece;
use super::parse::parse;
use super::preprocess::{Job, Plan};
use super::relic::Relic;
use super::token::{Tok, Token};
use super::tree::Builder;
use super::{Options, Version};
use crate::refine::term::{Access, Decl, DeclKind, Expr, Kind, Marks, Quantifier};
use crate::source::{Code, Diagnostic, Name, Sources, Span, Symbol, share_out};
use bumpalo::Bump;
use kinds::{Constructor, Inference};

use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;

pub struct Elaborated {
    pub decls: Vec<Decl>,
    pub diagnostics: Vec<Diagnostic>,
    /// The abstract types that take their value from the configuration, and their keys.
    pub configured: Vec<(Name, Vec<Symbol>)>,
    pub relics: Vec<(Relic, Span)>,
}

/// A thread keeps this much of its arena from one definition to the next.
const MOST_KEPT: usize = 1 << 20;

type Fallible<T> = Result<T, Box<Diagnostic>>;

fn refuse<T>(code: Code, span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Box::new(Diagnostic::error(code, span, message)))
}

/// What every definition may consult.
struct Surroundings<'a> {
    plan: &'a Plan,
    sources: &'a Sources,
    options: &'a Options,
    version: Version,
    introduced: Introduced,
}

/// What the definitions have told those after them.
#[derive(Default)]
pub struct Introduced {
    fixities: History<Fixity>,
    constructors: History<Constructor>,
    scattered_unions: History<Quantifier>,
    /// The type variables of each `val`.
    signatures: History<Vec<(Name, Kind)>>,
    enum_members: FxHashSet<Symbol>,
    /// For an outcome and the name that one of its parameters once had, the name that it has now.
    former_names: FxHashMap<(Symbol, Symbol), Symbol>,
}

/// What one definition tells those after it.
enum Introduction {
    Fixity(Symbol, Fixity),
    Constructor(Symbol, Constructor),
    ScatteredUnion(Symbol, Quantifier),
    Signature(Symbol, Vec<(Name, Kind)>),
    Member(Symbol),
    FormerName(Symbol, Symbol, Symbol),
}

/// What became of one definition.
#[derive(Default)]
struct Output {
    decls: Vec<Decl>,
    introductions: Vec<Introduction>,
    /// Declarations to be left out if the user has a `val` of their name.
    conversions: Vec<(Name, [Decl; 2])>,
    configured: Option<Box<(Name, Vec<Symbol>)>>,
    /// What `$[enum_vector]` on a scattered enum names.
    member_vector: Option<Name>,
    /// Warnings too.
    errors: Vec<Diagnostic>,
    relics: Vec<(Relic, Span)>,
    /// The names in the parts that were skipped for an error.
    skipped: Vec<Symbol>,
    /// Whether something stands in for a part.
    is_damaged: bool,
    /// Whether a syntax error left its end in doubt.
    is_cut_off: bool,
}

#[derive(PartialEq)]
enum Stage {
    Types,
    Signatures,
    Bodies,
}

fn stage(job: &Job) -> Stage {
    use Tok::*;
    match job.piece.head.kind {
        Fixity | Type | Struct | Union | Newtype | Enum | Bitfield | Scattered if job.is_active => {
            Stage::Types
        }
        Val | Outcome => Stage::Signatures,
        _ => Stage::Bodies,
    }
}

pub fn elaborate(
    plan: &Plan,
    sources: &Sources,
    options: &Options,
    version: Version,
) -> (Elaborated, Introduced) {
    let mut context = Surroundings {
        plan,
        sources,
        options,
        version,
        introduced: Introduced {
            constructors: kinds::built_in(),
            ..Introduced::default()
        },
    };
    let mut outputs: Vec<Output> = plan.jobs.iter().map(|_| Output::default()).collect();
    for (number, job) in plan.jobs.iter().enumerate() {
        if stage(job) == Stage::Types {
            outputs[number] = context.run(Ordinal(number));
            context.learn(Ordinal(number), &mut outputs[number]);
        }
    }
    for current in [Stage::Signatures, Stage::Bodies] {
        let turn: Vec<usize> = (0..outputs.len())
            .filter(|at| stage(&plan.jobs[*at]) == current)
            .collect();
        let text = |at: &usize| plan.jobs[*at].piece.span;
        let run = |(): &mut (), at: &usize| Some(context.run(Ordinal(*at)));
        for (output, at) in share_out(&turn, text, || (), run).into_iter().zip(&turn) {
            outputs[*at] = output;
        }
        for (number, output) in outputs.iter_mut().enumerate() {
            context.learn(Ordinal(number), output);
        }
    }
    (
        assemble::assemble(plan, sources, outputs),
        context.introduced,
    )
}

impl Surroundings<'_> {
    fn learn(&mut self, ordinal: Ordinal, output: &mut Output) {
        for introduction in output.introductions.drain(..) {
            match introduction {
                Introduction::Fixity(sign, fixity) => {
                    self.introduced.fixities.set(sign, ordinal, fixity)
                }
                Introduction::Constructor(name, it) => {
                    self.introduced.constructors.set(name, ordinal, it)
                }
                Introduction::ScatteredUnion(name, it) => {
                    self.introduced.scattered_unions.set(name, ordinal, it)
                }
                Introduction::Signature(name, it) => {
                    self.introduced.signatures.set(name, ordinal, it)
                }
                Introduction::Member(name) => drop(self.introduced.enum_members.insert(name)),
                Introduction::FormerName(outcome, old, new) => {
                    self.introduced.former_names.insert((outcome, old), new);
                }
            }
        }
    }

    fn run(&self, ordinal: Ordinal) -> Output {
        thread_local! {
            static ROOM: RefCell<(Bump, Tokens)> = RefCell::default();
        }
        ROOM.with_borrow_mut(|(arena, tokens)| {
            let output = self.run_in(ordinal, arena, tokens);
            arena.reset();
            if arena.allocated_bytes() > MOST_KEPT {
                (*arena, *tokens) = Default::default();
            }
            output
        })
    }

    fn run_in(&self, ordinal: Ordinal, arena: &Bump, tokens: &mut Tokens) -> Output {
        let job = &self.plan.jobs[ordinal.0];
        let span = job.piece.span;
        let builder = Builder {
            arena,
            source: self.plan.text(span.file, self.sources),
            version: self.version,
            fixities: &self.introduced.fixities,
            ordinal,
            is_active: job.is_active,
            allows_internal: self.options.allow_internal,
        };
        let is_internal =
            self.options.allow_internal || self.plan.internal_files.contains(&span.file);
        let parsed = parse(&builder, span, is_internal || !job.is_active, tokens);
        let mut output = Output {
            errors: parsed.errors,
            is_cut_off: parsed.is_cut_off,
            ..Output::default()
        };
        if !job.is_active {
            return output;
        }
        output.relics = parsed.relics;
        for &span in &parsed.skipped {
            output.is_damaged = true;
            output.skipped.extend(broken::words(builder.source, span));
        }
        let mut elaborator = Elaborator {
            context: self,
            source: builder.source,
            ordinal,
            is_internal,
            access: Access {
                module: job.module,
                ..Access::default()
            },
            marks: Marks {
                property: job.is_property,
                ..Marks::default()
            },
            span: job.piece.definition,
            inference: Inference::default(),
            room: limits::depth(),
            nodes_left: span.length() * 16,
            negations: None,
            output,
        };
        let done = parsed.definition.map(|it| elaborator.definition(&it));
        if !matches!(done, Some(Ok(()))) {
            let Output {
                mut errors,
                skipped,
                is_cut_off,
                ..
            } = elaborator.output;
            errors.extend(done.and_then(Result::err).map(|it| *it));
            elaborator.output = Output {
                errors,
                skipped,
                is_cut_off,
                ..Output::default()
            };
            let names = broken::names(elaborator.source, &job.piece);
            elaborator.declare(DeclKind::Broken(names));
            if job.piece.head.kind == Tok::Constraint {
                elaborator.output.is_damaged = true;
                elaborator.declare(broken::constraint(job.piece.definition));
            }
        }
        elaborator.output
    }
}

/// Elaborates the one definition at `span`, which can use only what is built in.
pub fn elaborate_alone(
    span: Span,
    sources: &Sources,
    options: &Options,
    version: Version,
) -> Fallible<DeclKind> {
    let head = Token {
        kind: Tok::Type,
        span,
    };
    let piece = Piece {
        span,
        head,
        definition: span,
        is_cut_short: false,
    };
    let job = Job {
        piece,
        is_active: true,
        unit: None,
        module: None,
        is_property: false,
    };
    let plan = Plan {
        jobs: vec![job],
        ..Plan::default()
    };
    let (mut all, _) = elaborate(&plan, sources, options, version);
    match all.diagnostics.pop() {
        Some(error) => Err(Box::new(error)),
        None => Ok(all
            .decls
            .pop()
            .map_or(DeclKind::Broken(Vec::new()), |decl| decl.kind)),
    }
}

/// The state of elaborating one definition. An error outside its body ends it.
struct Elaborator<'a> {
    context: &'a Surroundings<'a>,
    /// The whole file.
    source: &'a str,
    ordinal: Ordinal,
    is_internal: bool,
    access: Access,
    marks: Marks,
    span: Span,
    inference: Inference,
    /// How many more levels may be entered.
    room: u32,
    /// `a < b < c` uses `b` twice, so nested chains could otherwise grow without bound.
    nodes_left: usize,
    /// While an arm's pattern is read: the tests that its negated parts add to the guard.
    negations: Option<Vec<Expr>>,
    output: Output,
}

impl<'a> Elaborator<'a> {
    fn text(&self, span: Span) -> &'a str {
        &self.source[span.start as usize..span.end as usize]
    }

    fn is_modern(&self) -> bool {
        self.context.version >= Version::V0_20
    }

    /// Does `work` one level further down the tree. All recursion passes through here.
    #[inline]
    fn nested<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        if self.room == 0 {
            return Err(Box::new(limits::too_deep(Span {
                end: span.start + 1,
                ..span
            })));
        }
        if self.nodes_left == 0 {
            return refuse(
                Code::LimitExceeded,
                span,
                "chains of comparisons are nested too deeply here",
            );
        }
        (self.room, self.nodes_left) = (self.room - 1, self.nodes_left - 1);
        let result = work(self);
        self.room += 1;
        result
    }

    /// Does `work` on the part of a body at `span`. If that fails, the error is recorded.
    #[inline]
    fn attempt<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<Option<T>> {
        let scope = self.inference.scope.len();
        match work(self) {
            Ok(done) => Ok(Some(done)),
            // What lies around the part would meet the limit again.
            Err(error) if error.code == Code::LimitExceeded => Err(error),
            Err(error) => {
                self.inference.recover(scope);
                self.negations = None;
                self.output.errors.push(*error);
                self.output.skipped.extend(broken::words(self.source, span));
                Ok(None)
            }
        }
    }

    /// Elaborates each item, into a list with no room to spare.
    fn each<S, T>(
        &mut self,
        items: &[S],
        mut work: impl FnMut(&mut Self, &S) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        let mut all = Vec::with_capacity(items.len());
        for item in items {
            all.push(work(self, item)?);
        }
        Ok(all)
    }

    fn declare(&mut self, kind: DeclKind) {
        let decl = Decl {
            kind,
            span: self.span,
            access: self.access,
            marks: self.marks,
        };
        self.output.decls.reserve_exact(1);
        self.output.decls.push(decl);
    }

    fn generated(&self, kind: DeclKind, span: Span) -> Decl {
        generated(kind, span, self.access)
    }
}

/// A declaration that the user did not write. It is public, whatever gave rise to it.
fn generated(kind: DeclKind, span: Span, access: Access) -> Decl {
    let access = Access {
        private: false,
        ..access
    };
    Decl {
        kind,
        span,
        access,
        marks: Marks {
            generated: true,
            ..Marks::default()
        },
    }
}
