//! The lines that a change has edited. They steer guesses and place diagnostics, and prove nothing.

use crate::source::{FileId, SourceFile, Sources, Span};
use rustc_hash::FxHashSet;
use similar::{Algorithm, DiffTag, capture_diff_slices};

#[derive(Default)]
pub struct Edits<'s> {
    /// Lines count from 1. A deletion marks the line that now stands in its place.
    lines: FxHashSet<(FileId, usize)>,
    /// For each run of edited lines, the words that were removed and those that were added. The
    /// files of one revision only come last, as one.
    pub(super) changes: Vec<[Vec<&'s str>; 2]>,
    /// The texts of the user's files, in the old revision and in the new.
    pub(super) texts: [Vec<&'s str>; 2],
}

impl<'s> Edits<'s> {
    /// The first `new_files` of `sources` are the new revision's. The paths of the others start with `label`.
    pub fn new(sources: &'s Sources, new_files: usize, label: &str) -> Self {
        let is_users = |it: &(FileId, &SourceFile)| !it.1.is_library;
        let mut old: Vec<_> = sources.files().skip(new_files).filter(is_users).collect();
        let (mut edits, mut unpaired) = (Self::default(), [Vec::new(), Vec::new()]);
        edits.texts[0].extend(old.iter().map(|it| &*it.1.text));
        for (id, file) in sources.files().take(new_files).filter(is_users) {
            edits.texts[1].push(&file.text);
            let is_earlier =
                |it: &(FileId, &SourceFile)| it.1.path.strip_prefix(label) == Some(&file.path);
            match old.iter().position(is_earlier).map(|at| old.remove(at)) {
                Some(earlier) if earlier.1.text == file.text => {}
                Some(earlier) => edits.add([earlier, (id, file)]),
                None => {
                    let numbers = 1..=file.text.lines().count();
                    edits.lines.extend(numbers.map(|it| (id, it)));
                    unpaired[1].extend(words(&file.text));
                }
            }
        }
        unpaired[0].extend(old.iter().flat_map(|it| words(&it.1.text)));
        edits.changes.push(unpaired);
        edits
    }

    fn add(&mut self, files: [(FileId, &'s SourceFile); 2]) {
        let lines = files.map(|it| it.1.text.lines().map(str::trim).collect::<Vec<_>>());
        for step in capture_diff_slices(Algorithm::Patience, &lines[0], &lines[1]) {
            let (tag, removed, added) = step.as_tag_tuple();
            if tag == DiffTag::Equal {
                continue;
            }
            let mut change = [Vec::new(), Vec::new()];
            for (side, range) in [removed, added].into_iter().enumerate() {
                let numbers = range.start + 1..=range.end.max(range.start + 1);
                self.lines.extend(numbers.map(|it| (files[side].0, it)));
                change[side].extend(lines[side][range].iter().flat_map(|it| words(it)));
            }
            self.changes.push(change);
        }
    }

    /// Whether `span` starts on an edited line.
    pub(super) fn has(&self, span: Span, sources: &Sources) -> bool {
        self.lines
            .contains(&(span.file, sources.position(span).line))
    }

    /// The first edited line within `span`.
    pub(super) fn first_in(&self, span: Span, sources: &Sources) -> Option<Span> {
        let mut start = span.start as usize;
        sources.text(span).split_inclusive('\n').find_map(|line| {
            let (from, code) = (start + line.len() - line.trim_start().len(), line.trim());
            start += line.len();
            let place = Span::new(span.file, from, from + code.len());
            (words(code).next().is_some() && self.has(place, sources)).then_some(place)
        })
    }
}

/// Names, numbers and single signs, without `//` comments. `config a.b` is one word.
pub fn words(mut text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '?');
    std::iter::from_fn(move || {
        text = text.trim_start();
        while text.starts_with("//") {
            text = text.split_once('\n')?.1.trim_start();
        }
        let first = text.chars().next()?;
        let rest = match text.strip_prefix("config ") {
            Some(key) => key.trim_start_matches(|c| is_letter(c) || c == '.'),
            None if is_letter(first) => text.trim_start_matches(is_letter),
            None => &text[first.len_utf8()..],
        };
        let word = &text[..text.len() - rest.len()];
        text = rest;
        Some(word)
    })
}
