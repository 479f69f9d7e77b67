//! Folding ranges: definitions, brackets, comments, runs of `$include`, and conditionals.

use super::analysis::Analysis;
use super::tokens;
use crate::sail::{self, Tok};
use crate::source::{FileId, Span};
use lsp_types::{FoldingRange, FoldingRangeKind as Kind};

/// They are of whole lines, and one at most starts on each. A closing bracket stays in view.
pub fn ranges(analysis: &Analysis, file: FileId, most: usize) -> Vec<FoldingRange> {
    let whole = analysis.whole(file);
    let (text, lines) = (analysis.text(whole), analysis.lines(whole.file));
    let all = tokens::within(analysis, whole);
    let starts_line = |at: u32| {
        let before = text[..at as usize].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    };
    let mut found: Vec<(u32, u32, Option<Kind>)> = Vec::new();
    let line_before = |at: u32| lines.line(at).saturating_sub(1);

    let (mut brackets, mut branches) = (Vec::new(), Vec::new());
    for token in &all {
        let line = lines.line(token.span.start);
        if token.kind.opens() {
            brackets.push(line);
        } else if token.kind.closes() {
            found.extend(
                brackets
                    .pop()
                    .map(|first| (first, line_before(token.span.start), None)),
            );
        } else if let Some(directive) = tokens::directive(text, *token) {
            if matches!(directive.name, "else" | "endif") {
                found.extend(
                    branches
                        .pop()
                        .map(|first| (first, line_before(token.span.start), Some(Kind::Region))),
                );
            }
            if directive.name == "else" || directive.test().is_some() {
                branches.push(line);
            }
        }
    }
    for piece in sail::outline(text, whole.file, analysis.version()).pieces {
        let Span { start, end, .. } = piece.definition;
        let closers = text[start as usize..end as usize].trim_end_matches([')', ']', '}']);
        let last = start + closers.len() as u32;
        let last = if starts_line(last) {
            line_before(last)
        } else {
            lines.line(last)
        };
        found.push((lines.line(start), last, None));
    }

    let is_include =
        |it: &&sail::Token| tokens::directive(text, **it).is_some_and(|it| it.name == "include");
    let includes = all.iter().filter(is_include).map(|it| it.span).collect();
    let mut comments = tokens::comments(analysis, whole);
    comments.extend(
        all.iter()
            .filter(|it| it.kind == Tok::Doc)
            .map(|it| it.span),
    );
    comments.retain(|it| starts_line(it.start) || analysis.text(*it).contains('\n'));
    comments.sort();
    for (spans, kind) in [(includes, Kind::Imports), (comments, Kind::Comment)] {
        let spans: Vec<Span> = spans;
        for run in spans.chunk_by(|a, b| lines.line(a.end) + 1 == lines.line(b.start)) {
            let last = run[run.len() - 1].end;
            found.push((
                lines.line(run[0].start),
                lines.line(last),
                Some(kind.clone()),
            ));
        }
    }

    found.retain(|it| it.0 < it.1);
    found.sort_by_key(|it| (it.0, std::cmp::Reverse(it.1)));
    found.dedup_by_key(|it| it.0);
    // The longest are of the most use.
    if found.len() > most {
        found.sort_by_key(|it| std::cmp::Reverse(it.1 - it.0));
        found.truncate(most);
        found.sort_by_key(|it| it.0);
    }
    let range = |(start_line, end_line, kind)| FoldingRange {
        start_line,
        end_line,
        kind,
        ..FoldingRange::default()
    };
    found.into_iter().map(range).collect()
}
