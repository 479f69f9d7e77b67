//! Checks again only the body that an edit lies in, against the environment of the last check.
//!
//! The new text is another file to the checker, so nothing that is kept has to move. What a body does
//! to others is not followed: its effects, and which mappings it uses. A full check sees those.

use super::{Checked, Model, collect, configuration};
use crate::refine::env::{Body, Work};
use crate::refine::term::{Decl, DeclKind};
use crate::refine::{Checker, Env, Keep, Problem, effects, propose};
use crate::sail::{self, Reread};
use crate::solve::Solver;
use crate::source::{Code, Diagnostic, FileId, Sources, Span};

/// A specification in which one body has a new text.
pub struct Revision {
    /// Those of the model, and then the new text of the file.
    pub sources: Sources,
    pub reread: Reread,
    /// The position of the definition among the declarations.
    pub place: usize,
    /// The old and the new text agree up to here.
    same_until: u32,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.start < outer.end
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const CHUNK: usize = 1 << 10;
    let chunks = a.chunks_exact(CHUNK).zip(b.chunks_exact(CHUNK));
    let skipped = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    skipped
        + a[skipped..]
            .iter()
            .zip(&b[skipped..])
            .take_while(|(a, b)| a == b)
            .count()
}

/// Where the signature and the patterns end, if `decl` is a function or a clause of one.
fn head_end(decl: &Decl, sources: &Sources) -> Option<u32> {
    let body = match &decl.kind {
        DeclKind::Function(function) => function.clauses.first()?.body.span,
        DeclKind::FunctionClause { clause, .. } => clause.body.span,
        _ => return None,
    };
    let head = sources.text(Span {
        end: body.start,
        ..decl.span
    });
    Some(decl.span.start + head.trim_end().len() as u32)
}

impl Revision {
    /// `None` unless `text` differs from that of `file` in one body only.
    pub fn read(model: &Model, file: FileId, text: String) -> Option<Self> {
        let (old, decls) = (model.sources.file(file), &model.loaded.program.decls);
        // Reading ends each file so, where the edition allows it.
        let is_cut = model.loaded.options.dialect.modern && !text.ends_with('\n');
        let text = if is_cut { text + "\n" } else { text };
        let same_until = common_prefix(old.text.as_bytes(), text.as_bytes()) as u32;
        let is_before =
            |it: &Decl| it.span.file == file && it.span.start < same_until && !it.marks.generated;
        let place = decls.iter().rposition(is_before)?;
        let is_unread = decls
            .iter()
            .any(|it| matches!(it.kind, DeclKind::Broken(_)));
        if is_unread || same_until < head_end(&decls[place], &model.sources)? {
            return None;
        }
        let mut sources = model.sources.clone();
        let new_file = sources.add(old.path.clone(), text, old.is_library);
        let reread = model.loaded.reread(decls[place].span, new_file, &sources)?;
        let is_confined = old.text[reread.old.end as usize..]
            == sources.file(new_file).text[reread.new.end as usize..];
        let is_alike =
            std::mem::discriminant(&reread.decl.kind) == std::mem::discriminant(&decls[place].kind);
        (is_confined && is_alike).then_some(Self {
            sources,
            reread,
            place,
            same_until,
        })
    }

    /// The place in the new text of one in the old. One in the edit itself goes to where that starts.
    pub fn forwards(&self, span: Span) -> Span {
        let Reread { old, new, .. } = self.reread;
        let moved = |at: u32| match at.checked_sub(old.end) {
            Some(beyond) => new.end + beyond,
            None => at.min(self.same_until),
        };
        match span.file == old.file {
            true => Span {
                file: new.file,
                start: moved(span.start),
                end: moved(span.end),
            },
            false => span,
        }
    }

    /// What the declarations call a point of the new text: outside the definition, its old place.
    pub fn backwards(&self, point: Span) -> Span {
        let Reread { old, new, .. } = self.reread;
        let at = match point.start {
            _ if point.file != new.file || holds(new, point) => return point,
            at if at < new.start => at,
            at => old.end + (at - new.end),
        };
        Span {
            file: old.file,
            start: at,
            end: at,
        }
    }

    pub fn body<'r>(&'r self, env: &Env<'_>) -> Option<Body<'r>> {
        let decl = &self.reread.decl;
        let old = env.bodies().iter().find(|it| it.place == self.place)?;
        let work = match (&old.work, &decl.kind) {
            (Work::Function(id, _), DeclKind::Function(function)) => Work::Function(*id, function),
            (Work::Clause(id, _), DeclKind::FunctionClause { clause, .. }) => {
                Work::Clause(*id, clause)
            }
            _ => return None,
        };
        Some(Body {
            name: old.name,
            span: decl.span,
            place: old.place,
            view: old.view,
            marks: decl.marks,
            work,
        })
    }

    /// The diagnostics of the whole specification, or `None` if the edit may bear on those of other
    /// definitions. `before` is what checking `model` found.
    pub fn check(&self, model: &Model, before: &Checked<'_>) -> Option<Vec<Diagnostic>> {
        let Reread { old, excused, .. } = &self.reread;
        let own = self.check_body(model, &before.env)?;
        let head = Span {
            end: head_end(&model.loaded.program.decls[self.place], &model.sources)?,
            ..*old
        };
        let is_shared = |it: &Diagnostic| matches!(it.code, Code::UnknownName | Code::NotInScope);
        let is_optional = |it: &Diagnostic| Code::OPTIONAL.contains(&it.code);
        let mut all = Vec::new();
        for it in &before.diagnostics {
            let is_inside = holds(*old, it.primary.span);
            let is_entangled = match is_inside {
                // It may come of the other clauses, or of the callers.
                true => holds(head, it.primary.span) && !is_optional(it),
                false => {
                    let mut places = it.secondary.iter().map(|it| it.span);
                    places.any(|place| holds(*old, place))
                        || is_shared(it) && own.iter().any(is_shared)
                        // A syntax error silences some of these.
                        || !excused.is_empty() && !is_optional(it) && (is_shared(it) || !it.is_error())
                        || it.primary.span.file == old.file && it.message.contains("(at ")
                }
            };
            // One such diagnostic stands for every use of its name.
            if is_entangled || is_shared(it) && !it.notes.is_empty() {
                return None;
            }
            all.extend(
                (!is_inside && (excused.is_empty() || !is_optional(it))).then(|| it.clone()),
            );
        }
        all.extend(own);
        Some(all)
    }

    fn check_body(&self, Model { loaded, .. }: &Model, env: &Env<'_>) -> Option<Vec<Diagnostic>> {
        let (
            Reread {
                old,
                new,
                excused,
                diagnostics,
                ..
            },
            sources,
        ) = (&self.reread, &self.sources);
        let (body, solver) = (self.body(env)?, Solver::default());
        let warnings = !loaded.options.no_warn && !loaded.quiet_files.contains(&old.file);
        let mut checker = Checker::new(env, &solver);
        let (mut report, _) = checker.check_body(
            &body,
            Keep {
                warnings,
                ..Keep::default()
            },
        );
        for failure in &mut report.errors {
            if matches!(&failure.problem, Problem::Unknown { name, .. } if excused.contains(name)) {
                failure.problem = Problem::Broken;
            }
        }
        propose(env, &body, &mut report, &solver);
        let reports = [(&body, report)];
        if !effects::unexecutable_functions(env, &reports).is_empty() {
            return None;
        }
        let [(_, report)] = &reports;
        let mut found = diagnostics.clone();
        found.extend(sail::report::diagnostics_of(
            Some(&body),
            report,
            env,
            &solver,
            sources,
            true,
        ));
        let mut of_config =
            configuration::validate(loaded, env, [report].into_iter(), &solver, sources);
        of_config.retain(|it| {
            it.secondary
                .iter()
                .chain([&it.primary])
                .any(|it| it.span.file == new.file)
        });
        found.extend(of_config);
        match excused.is_empty() {
            true => found.extend(sail::lint_body(
                env,
                &body,
                &loaded.options.optional_warnings,
            )),
            false => found.retain(|it| {
                it.is_error()
                    || !matches!(
                        it.code,
                        Code::IncompleteMatch | Code::RedundantCase | Code::Deprecated
                    )
            }),
        }
        // The last clause also reports on the patterns of the others, which have not changed.
        found.retain(|it| it.is_error() || warnings && it.primary.span.file == new.file);
        Some(collect::settle(found, loaded, sources, env))
    }
}
