//! From the definitions that the preprocessor chose to core declarations.
//!
//! Reading a definition takes the fixities and kinds declared before it. So the few definitions
//! that declare those go first, in order. Signatures follow, and then bodies, each lot in parallel.

mod broken;
mod declarations;
mod enums;
mod expressions;
mod functions;
mod kinds;
mod notes;
mod patterns;
mod statements;
mod types;

use super::fixity::Fixity;
use super::history::{History, Turn};
use super::limits::{self, MAX_DEPTH};
use super::outline::Piece;
use super::parse::parse;
use super::preprocess::{Job, Plan};
use super::token::{Tok, Token};
use super::tree::Builder;
use super::{Options, Version};
use crate::refine::term::{Access, Decl, DeclKind, Expr, Kind, Marks, Quantifier};
use crate::source::{Code, Diagnostic, Name, Sources, Span, Symbol};
use bumpalo::Bump;
use kinds::{Constructor, Inference};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub struct Elaborated {
    pub decls: Vec<Decl>,
    pub diagnostics: Vec<Diagnostic>,
    /// The abstract types that take their value from the configuration, and their keys.
    pub configured: Vec<(Name, Vec<Symbol>)>,
}

type Outcome<T> = Result<T, Box<Diagnostic>>;

fn refuse<T>(code: Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Diagnostic::error(code, span, message)))
}

/// What every definition may consult.
struct Context<'a> {
    plan: &'a Plan,
    sources: &'a Sources,
    options: &'a Options,
    version: Version,
    fixities: History<Fixity>,
    constructors: History<Constructor>,
    scattered_unions: History<Quantifier>,
    /// The type variables of each `val`.
    signatures: History<Vec<(Name, Kind)>>,
    enum_members: FxHashSet<Symbol>,
}

/// What one definition tells those after it.
enum Lesson {
    Fixity(Symbol, Fixity),
    Constructor(Symbol, Constructor),
    ScatteredUnion(Symbol, Quantifier),
    Signature(Symbol, Vec<(Name, Kind)>),
    Member(Symbol),
}

/// What became of one definition.
#[derive(Default)]
struct Output {
    decls: Vec<Decl>,
    lessons: Vec<Lesson>,
    /// Declarations to be left out if the user has a `val` of their name.
    offers: Vec<(Name, [Decl; 2])>,
    configured: Option<Box<(Name, Vec<Symbol>)>>,
    /// What `$[enum_vector]` on a scattered enum names.
    member_vector: Option<Name>,
    error: Option<Box<Diagnostic>>,
    is_unparsed: bool,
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
        Val => Stage::Signatures,
        _ => Stage::Bodies,
    }
}

pub fn elaborate(
    plan: &Plan,
    sources: &Sources,
    options: &Options,
    version: Version,
) -> Elaborated {
    let mut context = Context {
        plan,
        sources,
        options,
        version,
        fixities: History::default(),
        constructors: kinds::built_in(),
        scattered_unions: History::default(),
        signatures: History::default(),
        enum_members: FxHashSet::default(),
    };
    let mut outputs: Vec<Output> = plan.jobs.iter().map(|_| Output::default()).collect();
    for (number, job) in plan.jobs.iter().enumerate() {
        if stage(job) == Stage::Types {
            outputs[number] = context.run(Turn(number));
            context.learn(Turn(number), &mut outputs[number]);
        }
    }
    for current in [Stage::Signatures, Stage::Bodies] {
        // Definitions differ a thousandfold in size, so the shares must be small.
        outputs
            .par_iter_mut()
            .enumerate()
            .with_max_len(32)
            .for_each(|(number, output)| {
                if stage(&plan.jobs[number]) == current {
                    *output = context.run(Turn(number));
                }
            });
        for (number, output) in outputs.iter_mut().enumerate() {
            context.learn(Turn(number), output);
        }
    }
    assemble(plan, sources, outputs)
}

impl Context<'_> {
    fn learn(&mut self, turn: Turn, output: &mut Output) {
        for lesson in output.lessons.drain(..) {
            match lesson {
                Lesson::Fixity(sign, fixity) => self.fixities.set(sign, turn, fixity),
                Lesson::Constructor(name, it) => self.constructors.set(name, turn, it),
                Lesson::ScatteredUnion(name, it) => self.scattered_unions.set(name, turn, it),
                Lesson::Signature(name, it) => self.signatures.set(name, turn, it),
                Lesson::Member(name) => drop(self.enum_members.insert(name)),
            }
        }
    }

    fn run(&self, turn: Turn) -> Output {
        let job = &self.plan.jobs[turn.0];
        let span = job.piece.span;
        let size = (span.end - span.start) as usize;
        let arena = Bump::with_capacity(size.min(1 << 16) * 16);
        let builder = Builder {
            arena: &arena,
            source: &self.sources.file(span.file).text,
            version: self.version,
            fixities: &self.fixities,
            turn,
            fault: Default::default(),
        };
        let is_internal =
            self.options.allow_internal || self.plan.internal_files.contains(&span.file);
        let parsed = parse(&builder, span, is_internal || !job.is_active);
        let is_unparsed = parsed.is_err();
        if !job.is_active {
            return Output {
                error: parsed.err(),
                is_unparsed,
                ..Output::default()
            };
        }
        let mut elaborator = Elaborator {
            context: self,
            source: builder.source,
            turn,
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
            depth: 0,
            nodes_left: size * 16,
            negations: None,
            output: Output::default(),
        };
        let done = parsed.and_then(|definition| match builder.fault.into_inner() {
            Some(fault) => Err(fault),
            None => elaborator.definition(&definition),
        });
        if let Err(error) = done {
            elaborator.output = Output {
                error: Some(error),
                is_unparsed,
                ..Output::default()
            };
            elaborator.declare(DeclKind::Broken(broken::names(
                elaborator.source,
                &job.piece,
            )));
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
) -> Outcome<DeclKind> {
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
    let mut all = elaborate(&plan, sources, options, version);
    match all.diagnostics.pop() {
        Some(error) => Err(Box::new(error)),
        None => Ok(all
            .decls
            .pop()
            .map_or(DeclKind::Broken(Vec::new()), |decl| decl.kind)),
    }
}

/// Strings the outputs together, and settles what depends on the whole program.
fn assemble(plan: &Plan, sources: &Sources, outputs: Vec<Output>) -> Elaborated {
    let (mut anywhere, mut by_unit) = (FxHashSet::default(), FxHashSet::default());
    for (job, output) in plan.jobs.iter().zip(&outputs) {
        if let (Some(unit), Some(DeclKind::Val { name, .. })) =
            (job.unit, output.decls.first().map(|it| &it.kind))
        {
            anywhere.insert(name.symbol);
            by_unit.insert((unit, name.symbol));
        }
    }
    let count = outputs
        .iter()
        .map(|it| it.decls.len() + 2 * it.offers.len())
        .sum();
    let mut all = Elaborated {
        decls: Vec::with_capacity(count),
        diagnostics: Vec::new(),
        configured: Vec::new(),
    };
    let (mut in_wreck, mut open_enums) = (false, enums::OpenEnums::default());
    for (job, mut output) in plan.jobs.iter().zip(outputs) {
        // After a syntax error, what does not start at the margin is the rest of that definition.
        let before = Span {
            start: 0,
            end: job.piece.span.start,
            ..job.piece.span
        };
        let is_indented = before.end > 0 && !sources.text(before).ends_with('\n');
        in_wreck &= is_indented;
        if in_wreck && (output.is_unparsed || job.piece.head.kind == Tok::Let) {
            all.decls.extend(
                output
                    .decls
                    .into_iter()
                    .filter(|it| matches!(it.kind, DeclKind::Broken(_))),
            );
            continue;
        }
        if is_indented && output.is_unparsed && job.piece.head.kind == Tok::Let {
            all.decls.last_mut().into_iter().for_each(broken::distrust);
        }
        in_wreck |= output.is_unparsed;
        all.diagnostics.extend(output.error.map(|error| *error));
        all.configured.extend(output.configured.map(|it| *it));
        match job.unit {
            None => output.decls.retain_mut(|decl| {
                decl.marks.generated = true;
                !matches!(&decl.kind, DeclKind::Val { name, .. } if anywhere.contains(&name.symbol))
            }),
            Some(unit) => {
                let offers = output.offers.into_iter();
                let taken = offers.filter(|(name, _)| !by_unit.contains(&(unit, name.symbol)));
                output.decls.extend(taken.flat_map(|(_, decls)| decls));
            }
        }
        let vector = output
            .decls
            .first()
            .and_then(|decl| open_enums.follow(decl, output.member_vector));
        all.decls.extend(output.decls.into_iter().chain(vector));
    }
    all
}

/// The state of elaborating one definition. The first error ends it.
struct Elaborator<'a> {
    context: &'a Context<'a>,
    /// The whole file.
    source: &'a str,
    turn: Turn,
    is_internal: bool,
    access: Access,
    marks: Marks,
    span: Span,
    inference: Inference,
    depth: u32,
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
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth == MAX_DEPTH {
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
        (self.depth, self.nodes_left) = (self.depth + 1, self.nodes_left - 1);
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Elaborates each item, into a list with no room to spare.
    fn each<S, T>(
        &mut self,
        items: &[S],
        mut work: impl FnMut(&mut Self, &S) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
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
