//! Diagnostics with their source lines, for people.

mod window;

use super::text;
use crate::source::{Diagnostic, FileId, Label, SourceFile, Sources};
use annotate_snippets::renderer::{AnsiColor, DEFAULT_ERROR_STYLE, DEFAULT_TERM_WIDTH};
use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use anstream::{AutoStream, ColorChoice};
use indexmap::IndexMap;
use std::io;

const NARROWEST: usize = 60;

/// Room for the number of a line and the bars beside it.
const MARGIN: usize = 16;

pub struct Style {
    colour: bool,
    /// Longer source lines are cut around their labels.
    width: usize,
}

impl Style {
    pub const PLAIN: Self = Self {
        colour: false,
        width: DEFAULT_TERM_WIDTH,
    };

    /// On a terminal, its width and, unless `NO_COLOR` is set, colour.
    pub fn for_stderr(may_colour: bool) -> Self {
        let size = terminal_size::terminal_size_of(io::stderr());
        Self {
            colour: may_colour && AutoStream::choice(&io::stderr()) != ColorChoice::Never,
            width: size.map_or(DEFAULT_TERM_WIDTH, |(width, _)| {
                usize::from(width.0).max(NARROWEST)
            }),
        }
    }

    pub fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        let mut files: IndexMap<FileId, Vec<(AnnotationKind, &Label)>> = IndexMap::new();
        let others = diagnostic.secondary.iter();
        let labels = std::iter::once((AnnotationKind::Primary, &diagnostic.primary))
            .chain(others.map(|it| (AnnotationKind::Context, it)));
        for (kind, label) in labels {
            let group = files.entry(label.span.file).or_default();
            group.push((kind, label));
        }
        let (snippets, corrections): (Vec<_>, Vec<_>) = files
            .iter()
            .map(|(&file, labels)| snippet(sources.file(file), labels, self.width))
            .unzip();
        let notes = diagnostic.notes.iter();
        let helps = diagnostic.helps.iter();
        let level = if diagnostic.is_error() {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let group = level
            .primary_title(text::one_line(&diagnostic.message))
            .id(diagnostic.code.as_str())
            .elements(snippets)
            .elements(notes.map(|it| Level::NOTE.message(text::lines(it))))
            .elements(helps.map(|it| Level::HELP.message(text::lines(it))));
        let renderer = if self.colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let rendered = renderer.term_width(self.width).render(&[group]);
        let corrections = corrections.iter().flatten();
        corrections.fold(rendered, |all, (shown, real)| all.replacen(shown, real, 1))
    }

    /// `word` in green or in red.
    pub fn verdict(&self, word: &str, is_good: bool) -> String {
        let style = match is_good {
            _ if !self.colour => return word.into(),
            true => AnsiColor::BrightGreen.on_default().bold(),
            false => DEFAULT_ERROR_STYLE,
        };
        format!("{style}{word}{style:#}")
    }
}

/// The renderer counts a column in what is left of a cut line. This has the place that it then gives,
/// and the true one.
type Correction = (String, String);

/// The lines of `file` from the first label to the last, made safe to show.
fn snippet<'a>(
    file: &'a SourceFile,
    labels: &[(AnnotationKind, &'a Label)],
    width: usize,
) -> (Snippet<'a, Annotation<'a>>, Option<Correction>) {
    let source = &*file.text;
    let boundary = |offset: u32| {
        let mut candidates = (0..=source.len().min(offset as usize)).rev();
        candidates
            .find(|&it| source.is_char_boundary(it))
            .unwrap_or(0)
    };
    let spans = || labels.iter().map(|(_, label)| label.span);
    let first = boundary(spans().map(|it| it.start).min().unwrap_or(0));
    let last = boundary(spans().map(|it| it.end.max(it.start)).max().unwrap_or(0));
    // At the very end of a file there is no line to point at but the one before.
    let before = source[..first]
        .strip_suffix('\n')
        .filter(|_| first == source.len());
    let start = (before.unwrap_or(&source[..first]).rfind('\n')).map_or(0, |it| it + 1);
    let end = (source[last..].find('\n')).map_or(source.len(), |it| last + it);

    let (lines, inside) = (&source[start..end], |offset| boundary(offset) - start);
    let mut points: Vec<_> = spans()
        .flat_map(|it| [it.start, it.end.max(it.start)])
        .map(|it| inside(it).min(lines.len()))
        .collect();
    points.sort_unstable();
    let gaps = if window::is_needed(lines, &points, width) {
        window::gaps(lines, &points, width - MARGIN)
    } else {
        Vec::new()
    };
    let shown_until = |offset: usize| {
        let (mut shown, mut from) = (String::new(), 0);
        for gap in gaps.iter().take_while(|it| it.end <= offset) {
            shown.extend([&visible(&lines[from..gap.start]), window::GAP]);
            from = gap.end;
        }
        shown + &visible(&source[start + from..start + offset])
    };
    let annotations = labels.iter().map(|&(kind, label)| {
        let [from, to] = [label.span.start, label.span.end.max(label.span.start)]
            .map(|it| shown_until(inside(it)).len());
        let text = Some(text::one_line(&label.text)).filter(|it| !it.is_empty());
        kind.span(from..to).label(text)
    });
    let path = text::one_line(&file.path);
    let correct = |(_, label): &(_, &Label)| {
        let (real, before) = (
            file.position(label.span.start),
            shown_until(inside(label.span.start)),
        );
        let shown = before.chars().rev().take_while(|it| *it != '\n').count() + 1;
        [shown, real.column]
            .map(|column| format!(" {path}:{}:{column}\n", real.line))
            .into()
    };
    // It names the place of the primary label, or else of the first.
    let corrections = labels.first().filter(|_| !gaps.is_empty()).map(correct);
    let snippet = Snippet::source(shown_until(lines.len()))
        .path(path)
        .line_start(file.position(start as u32).line)
        .annotations(annotations);
    (snippet, corrections)
}

/// Source text with one safe character for each unsafe one, so that columns stay true.
fn visible(source: &str) -> std::borrow::Cow<'_, str> {
    let must_go = |c| !matches!(c, '\n' | '\t') && text::is_unsafe(c);
    if !source.contains(must_go) {
        return source.into();
    }
    let shown = source.chars().map(|c| match c {
        '\r' => ' ',
        _ if must_go(c) => text::picture(c),
        _ => c,
    });
    shown.collect()
}
