//! Strings the definitions together, and settles what depends on the whole program.

use super::enums::OpenEnums;
use super::{Elaborated, Output, broken};
use crate::refine::term::{Access, Decl, DeclKind, Marks};
use crate::sail::parse::closed_early;
use crate::sail::preprocess::{Job, Plan};
use crate::sail::token::Tok;
use crate::source::{Code, Diagnostic, Name, Sources, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn assemble(plan: &Plan, sources: &Sources, mut outputs: Vec<Output>) -> Elaborated {
    merge_wrecks(plan, sources, &mut outputs);
    supply_clause_words(&mut outputs);
    trim_core(plan, &mut outputs);
    let (mut anywhere, mut by_unit) = (FxHashSet::default(), FxHashSet::default());
    for (job, output) in plan.jobs.iter().zip(&outputs) {
        if let (Some(unit), Some(DeclKind::Val { name, .. })) = (job.unit, first_kind(output)) {
            anywhere.insert(name.symbol);
            by_unit.insert((unit, name.symbol));
        }
    }
    let count = (outputs.iter()).map(|it| it.decls.len() + 2 * it.conversions.len());
    let mut all = Elaborated {
        decls: Vec::with_capacity(count.sum()),
        diagnostics: Vec::new(),
        configured: Vec::new(),
        relics: Vec::new(),
    };
    let mut open_enums = OpenEnums::default();
    for (job, mut output) in plan.jobs.iter().zip(outputs) {
        all.diagnostics.append(&mut output.errors);
        all.relics.append(&mut output.relics);
        all.configured
            .extend(output.configured.take().map(|it| *it));
        if output.is_damaged {
            all.decls.push(excuse(&mut output, job.piece.definition));
        }
        match job.unit {
            None => output.decls.retain_mut(|decl| {
                decl.marks.generated = true;
                !matches!(&decl.kind, DeclKind::Val { name, .. } if anywhere.contains(&name.symbol))
            }),
            Some(unit) => {
                let conversions = output.conversions.into_iter();
                let taken = conversions.filter(|(name, _)| !by_unit.contains(&(unit, name.symbol)));
                output.decls.extend(taken.flat_map(|(_, decls)| decls));
            }
        }
        let vector =
            (output.decls.first()).and_then(|it| open_enums.follow(it, output.member_vector));
        all.decls.extend(output.decls.into_iter().chain(vector));
    }
    all
}

fn first_kind(output: &Output) -> Option<&DeclKind> {
    output.decls.first().map(|it| &it.kind)
}

/// Models and libraries from before Sail 0.20.3 declare the names of the core library themselves.
/// Such a name is left to the program, unless an overload has taken the core's by then.
fn trim_core(plan: &Plan, outputs: &mut [Output]) {
    let is_core = |job: &Job| job.unit.is_some() && job.unit == plan.core;
    let end = plan.jobs.iter().rposition(is_core).map_or(0, |it| it + 1);
    let (core, program) = outputs.split_at_mut(end);
    let own = (plan.jobs.iter().zip(core)).filter(|it| is_core(it.0));
    let core: Vec<&mut Output> = own.map(|it| it.1).collect();
    let names = core.iter().filter_map(|it| function_name(first_kind(it)?));
    let mut open: Vec<Symbol> = names.collect();
    let mut taken = Vec::new();
    for decl in program.iter().flat_map(|it| &it.decls) {
        taken.extend(function_name(&decl.kind).filter(|it| open.contains(it)));
        if let DeclKind::Overload { members, .. } = &decl.kind {
            open.retain(|name| members.iter().all(|it| it.symbol != *name));
        }
    }
    for output in core {
        output.decls.retain(|decl| {
            let members = match &decl.kind {
                DeclKind::Overload { members, .. } => &members[..],
                _ => &[],
            };
            let mut names = members
                .iter()
                .map(|it| it.symbol)
                .chain(function_name(&decl.kind));
            names.all(|it| !taken.contains(&it))
        });
    }
}

/// The function, overload or mapping that a declaration gives a type or a body.
fn function_name(kind: &DeclKind) -> Option<Symbol> {
    match kind {
        DeclKind::Val { name, .. }
        | DeclKind::Mapping { name, .. }
        | DeclKind::Overload { name, .. } => Some(name.symbol),
        DeclKind::Function(function) => Some(function.name.symbol),
        _ => None,
    }
}

/// Declares as broken the names that the skipped parts of a definition may have bound.
fn excuse(output: &mut Output, span: Span) -> Decl {
    let mut names = std::mem::take(&mut output.skipped);
    if let Some(DeclKind::Function(function)) = first_kind(output) {
        names.retain(|it| *it != function.name.symbol);
    }
    names.push(broken::unreadable());
    Decl {
        kind: DeclKind::Broken(names),
        span,
        access: Access::default(),
        marks: Marks::default(),
    }
}

/// After a syntax error, what does not start at the margin is the rest of that definition.
fn merge_wrecks(plan: &Plan, sources: &Sources, outputs: &mut [Output]) {
    let mut in_wreck = false;
    for (at, job) in plan.jobs.iter().enumerate() {
        let is_cut_off = outputs[at].is_cut_off;
        if !in_wreck && !is_cut_off {
            continue;
        }
        let source = plan.text(job.piece.span.file, sources);
        let before = &source[..job.piece.span.start as usize];
        in_wreck &= !before.is_empty() && !before.ends_with('\n');
        if in_wreck && (is_cut_off || job.piece.head.kind == Tok::Let) {
            abandon(&mut outputs[at], job, source);
            outputs[at].errors.clear();
            continue;
        }
        let is_local = job.piece.head.kind == Tok::Let && before.ends_with([' ', '\t']);
        let earlier = at.checked_sub(1).map(|at| plan.jobs[at].piece);
        if let Some(earlier) =
            earlier.filter(|it| is_cut_off && is_local && it.head.kind == Tok::Function)
            && earlier.span.file == job.piece.span.file
        {
            outputs[at - 1].decls.iter_mut().for_each(broken::distrust);
            abandon(&mut outputs[at], job, source);
            outputs[at].errors =
                vec![closed_early(source, earlier.definition).unwrap_or_else(|| {
                    let message = "this `let` stands outside the function before it";
                    Diagnostic::error(Code::Syntax, job.piece.head.span, message)
                        .help("a body with several statements needs `{` and `}` around them all")
                })];
        }
        in_wreck |= is_cut_off;
    }
}

fn abandon(output: &mut Output, job: &Job, source: &str) {
    *output = Output {
        errors: std::mem::take(&mut output.errors),
        skipped: broken::words(source, job.piece.definition).collect(),
        is_damaged: true,
        ..Output::default()
    };
}

/// A whole function or enum among the clauses of a scattered one lacks the word `clause`.
fn supply_clause_words(outputs: &mut [Output]) {
    let (mut has_clauses, mut open) = (FxHashSet::default(), FxHashMap::<Symbol, Span>::default());
    for kind in outputs.iter().filter_map(first_kind) {
        if let DeclKind::FunctionClause { name, .. }
        | DeclKind::EnumMember {
            enumeration: name, ..
        } = kind
        {
            has_clauses.insert(name.symbol);
        }
    }
    for output in outputs {
        let Some(decl) = output.decls.first_mut() else {
            continue;
        };
        let opening = |name: &Name| {
            open.get(&name.symbol)
                .filter(|_| has_clauses.contains(&name.symbol))
        };
        let (keyword, name, opened, clause) = match &mut decl.kind {
            DeclKind::Scattered(name)
            | DeclKind::FunctionClause { name, .. }
            | DeclKind::Enum {
                name, open: true, ..
            } => {
                open.entry(name.symbol).or_insert(name.span);
                continue;
            }
            DeclKind::Function(function) if function.clauses.len() == 1 => {
                let (name, Some(&opened)) = (function.name, opening(&function.name)) else {
                    continue;
                };
                let clause = Box::new(function.clauses.remove(0));
                (
                    "function",
                    name,
                    opened,
                    DeclKind::FunctionClause { name, clause },
                )
            }
            DeclKind::Enum { name, members, .. } if members.len() == 1 => {
                let (enumeration, member, Some(&opened)) = (*name, members[0], opening(name))
                else {
                    continue;
                };
                (
                    "enum",
                    *name,
                    opened,
                    DeclKind::EnumMember {
                        enumeration,
                        member,
                    },
                )
            }
            _ => continue,
        };
        decl.kind = clause;
        output.conversions.clear();
        let message = format!("`{name}` is scattered, so this cannot be its whole definition");
        let error = Diagnostic::error(Code::Duplicate, name.span, message);
        let help = format!("to add a case, write `{keyword} clause {name}`");
        output
            .errors
            .push(error.also(opened, "scattered from here").help(help));
    }
}
