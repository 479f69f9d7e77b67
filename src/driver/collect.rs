//! Puts diagnostics in source order, and drops those that would tell the reader nothing new.

use super::Model;
use crate::refine::term::Program;
use crate::source::{Code, Diagnostic, FileId, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn arrange(mut diagnostics: Vec<Diagnostic>, model: &Model) -> Vec<Diagnostic> {
    diagnostics.retain(|it| it.is_error() || wants_warnings(it.primary.span.file, model));
    if diagnostics.len() < 2 {
        return diagnostics;
    }
    let order = ReadingOrder::of(&model.loaded.program);
    diagnostics.sort_by_cached_key(|it| order.key(it.primary.span));
    let mut seen = FxHashSet::default();
    diagnostics.retain(|it| seen.insert((it.code, it.primary.span, it.message.clone())));
    merge_unknown_names(diagnostics)
}

fn wants_warnings(file: FileId, Model { sources, loaded }: &Model) -> bool {
    !loaded.options.no_warn && !loaded.quiet_files.contains(&file) && !sources.file(file).is_library
}

/// Keeps the first use of each name that is missing, and counts the others in a note.
fn merge_unknown_names(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut kept: Vec<(Diagnostic, usize)> = Vec::new();
    let mut first_use = FxHashMap::default();
    for diagnostic in diagnostics {
        if matches!(diagnostic.code, Code::UnknownName | Code::NotInScope) {
            let index = *first_use
                .entry(diagnostic.message.clone())
                .or_insert(kept.len());
            if let Some((_, repeats)) = kept.get_mut(index) {
                *repeats += 1;
                continue;
            }
        }
        kept.push((diagnostic, 0));
    }
    let noted = kept.into_iter().map(|(first, repeats)| match repeats {
        0 => first,
        1 => first.note("the same holds for 1 later use"),
        _ => first.note(format!("the same holds for {repeats} later uses")),
    });
    noted.collect()
}

/// Where each declaration starts in its file, and its number in the program. An included file
/// thus sorts at the place of its `$include`.
struct ReadingOrder(FxHashMap<FileId, Vec<(u32, usize)>>);

impl ReadingOrder {
    fn of(program: &Program) -> Self {
        let mut files: FxHashMap<FileId, Vec<(u32, usize)>> = FxHashMap::default();
        for (number, decl) in program.decls.iter().enumerate() {
            let starts = files.entry(decl.span.file).or_default();
            if starts.last().is_none_or(|it| it.0 < decl.span.start) {
                starts.push((decl.span.start, number));
            }
        }
        Self(files)
    }

    fn key(&self, span: Span) -> (usize, FileId, u32) {
        let number = self.0.get(&span.file).map_or(0, |starts| {
            let after = starts.partition_point(|it| it.0 <= span.start);
            starts[after.saturating_sub(1)].1
        });
        (number, span.file, span.start)
    }
}
