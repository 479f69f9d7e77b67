//! Reading one definition again after an edit, with all that the others introduced the first time.

use super::{Introduced, Surroundings, broken};
use crate::refine::term::Decl;
use crate::sail::history::Ordinal;
use crate::sail::outline::{Piece, outline};
use crate::sail::preprocess::Plan;
use crate::sail::relic::Relic;
use crate::sail::token::Token;
use crate::sail::{Options, Version};
use crate::source::{Code, Diagnostic, FileId, Sources, Span, Symbol};
use std::sync::{Mutex, PoisonError};

/// What is kept of reading a specification, for an editor only.
pub struct Memory {
    version: Version,
    state: Mutex<(Plan, Introduced)>,
}

pub struct Reread {
    pub decl: Decl,
    /// The definition with its attributes and the comments after it: as it was, and as it is.
    pub old: Span,
    pub new: Span,
    pub diagnostics: Vec<Diagnostic>,
    /// If a part was skipped for an error, the names whose uses then fail in silence.
    pub excused: Vec<Symbol>,
}

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Memory").finish_non_exhaustive()
    }
}

impl Memory {
    pub fn new(plan: Plan, introduced: Introduced, version: Version) -> Self {
        let state = Mutex::new((plan, introduced));
        Self { version, state }
    }

    /// See [`Plan::conditionals`].
    pub fn conditionals(&self) -> Vec<(Token, bool)> {
        let (plan, _) = &*self.state.lock().unwrap_or_else(PoisonError::into_inner);
        plan.conditionals.clone()
    }

    /// The definition at `definition`, from the new text `file`, which must differ only inside it.
    /// `None` unless it is still one definition, and the others still end where they did.
    pub fn reread(
        &self,
        definition: Span,
        file: FileId,
        sources: &Sources,
        options: &Options,
    ) -> Option<Reread> {
        let Self { version, state } = self;
        let (plan, introduced) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
        let mut turns =
            (0..plan.jobs.len()).filter(|at| plan.jobs[*at].piece.definition == definition);
        let (ordinal, None) = (turns.next()?, turns.next()) else {
            return None;
        };
        let old = plan.jobs[ordinal].piece;
        if plan.mended.contains_key(&old.span.file) || plan.internal_files.contains(&old.span.file)
        {
            return None;
        }
        let new = piece_in(
            old.span,
            &sources.file(old.span.file).text,
            file,
            sources,
            *version,
        )?;

        plan.jobs[ordinal].piece = new;
        let context = Surroundings {
            plan,
            sources,
            options,
            version: *version,
            introduced: std::mem::take(introduced),
        };
        let mut output = context.run(Ordinal(ordinal));
        *introduced = context.introduced;
        plan.jobs[ordinal].piece = old;

        let decl = output.decls.pop().filter(|_| output.decls.is_empty())?;
        if options.optional_warnings.contains(&Code::Deprecated) {
            let warning = |(relic, span): &(Relic, Span)| relic.warning(*span);
            output.errors.extend(output.relics.iter().map(warning));
        }
        output.skipped.push(broken::unreadable());
        output.skipped.retain(|_| output.is_damaged);
        Some(Reread {
            decl,
            old: old.span,
            new: new.span,
            diagnostics: output.errors,
            excused: output.skipped,
        })
    }
}

/// Where the piece at `old` lies in the new text.
fn piece_in(
    old: Span,
    old_text: &str,
    file: FileId,
    sources: &Sources,
    version: Version,
) -> Option<Piece> {
    let text = &sources.file(file).text;
    let (start, end) = (
        old.start as usize,
        text.len().checked_sub(old_text.len() - old.end as usize)?,
    );
    // The first line of the next piece shows whether that still starts one. After a syntax error it
    // does only at the margin.
    let beyond = text
        .get(end..)?
        .find("\n\n")
        .map_or(text.len(), |length| end + length + 1);
    let found = outline(text.get(start..beyond)?, file, version);
    let piece = found
        .pieces
        .first()
        .filter(|_| !found.needs_mending && text[..end].ends_with('\n'))?;
    let moved = |it: Span| Span::new(file, start + it.start as usize, start + it.end as usize);
    let moved = Piece {
        span: moved(piece.span),
        head: Token {
            span: moved(piece.head.span),
            ..piece.head
        },
        definition: moved(piece.definition),
        ..*piece
    };
    (moved.span == Span::new(file, start, end) && !piece.is_cut_short).then_some(moved)
}
