//! Diagnostics with their source lines, for people.

use super::text;
use crate::source::{Diagnostic, FileId, Label, SourceFile, Sources};
use annotate_snippets::renderer::{AnsiColor, DEFAULT_ERROR_STYLE, DEFAULT_TERM_WIDTH};
use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use anstream::{AutoStream, ColorChoice};
use indexmap::IndexMap;
use std::io;

const NARROWEST: usize = 60;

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
        let snippets = files
            .iter()
            .map(|(&file, labels)| snippet(sources.file(file), labels));
        let notes = diagnostic.notes.iter();
        let helps = diagnostic.helps.iter();
        let level = match diagnostic.is_error() {
            true => Level::ERROR,
            false => Level::WARNING,
        };
        let group = level
            .primary_title(text::one_line(&diagnostic.message))
            .id(diagnostic.code.as_str())
            .elements(snippets)
            .elements(notes.map(|it| Level::NOTE.message(text::lines(it))))
            .elements(helps.map(|it| Level::HELP.message(text::lines(it))));
        let renderer = match self.colour {
            true => Renderer::styled(),
            false => Renderer::plain(),
        };
        renderer.term_width(self.width).render(&[group])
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

/// The lines of `file` from the first label to the last, made safe to show.
fn snippet<'a>(
    file: &'a SourceFile,
    labels: &[(AnnotationKind, &'a Label)],
) -> Snippet<'a, Annotation<'a>> {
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

    let shown_offset = |offset: u32| visible(&source[start..boundary(offset)]).len();
    let annotations = labels.iter().map(|&(kind, label)| {
        let (from, to) = (label.span.start, label.span.end.max(label.span.start));
        let text = Some(text::one_line(&label.text)).filter(|it| !it.is_empty());
        kind.span(shown_offset(from)..shown_offset(to)).label(text)
    });
    Snippet::source(visible(&source[start..end]))
        .path(text::one_line(&file.path))
        .line_start(file.position(start as u32).line)
        .annotations(annotations)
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
