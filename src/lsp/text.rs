//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use std::sync::Arc;

pub struct Lines {
    text: Arc<str>,
    starts: Vec<u32>,
    /// Whether the editor's text starts with a byte-order mark, which takes a column and is not read.
    has_mark: bool,
}

pub fn has_mark(text: &str) -> bool {
    text.starts_with('\u{FEFF}')
}

impl Lines {
    /// Of a text that Keel has read. Each `\r\n` is `\n` there, so a `\r` that is left ends a line.
    /// `unsaved` is what the editor has, if the file is open.
    pub fn of_source(text: Arc<str>, unsaved: Option<&Arc<str>>) -> Self {
        let ends = text
            .bytes()
            .zip(1..)
            .filter(|(byte, _)| matches!(byte, b'\n' | b'\r'));
        let starts = std::iter::once(0)
            .chain(ends.map(|(_, next)| next))
            .collect();
        let has_mark = unsaved.is_some_and(|it| has_mark(it));
        Self {
            text,
            starts,
            has_mark,
        }
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let before = self
            .text
            .get(self.starts[line as usize] as usize..offset as usize);
        let column = before.map_or(0, width) + self.margin(line);
        Position::new(line, column)
    }

    pub fn range(&self, start: u32, end: u32) -> Range {
        Range::new(self.position(start), self.position(end.max(start)))
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.starts.partition_point(|start| *start <= offset) as u32 - 1
    }

    fn margin(&self, line: u32) -> u32 {
        u32::from(self.has_mark && line == 0)
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> u32 {
        let start = self.starts.get(position.line as usize);
        let start = start.map_or(self.text.len(), |start| *start as usize);
        let column = position
            .character
            .saturating_sub(self.margin(position.line));
        (start + column_offset(&self.text[start..], column)) as u32
    }
}

/// The number of columns that `text` takes.
pub fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

fn column_offset(line: &str, column: u32) -> usize {
    let mut units = 0;
    let is_past = |next: char| {
        units += next.len_utf16();
        matches!(next, '\n' | '\r') || units > column as usize
    };
    line.find(is_past).unwrap_or(line.len())
}

/// The offset of `position` in a text as the editor has it.
fn offset_in(text: &str, position: Position) -> usize {
    let bytes = text.as_bytes();
    let mut start = 0;
    for _ in 0..position.line {
        let Some(length) = bytes[start..]
            .iter()
            .position(|it| matches!(it, b'\n' | b'\r'))
        else {
            return text.len();
        };
        start += length
            + if bytes[start + length..].starts_with(b"\r\n") {
                2
            } else {
                1
            };
    }
    start + column_offset(&text[start..], position.character)
}

pub fn changed(text: &str, change: &TextDocumentContentChangeEvent) -> String {
    let Some(range) = change.range else {
        return change.text.clone();
    };
    let (one, other) = (offset_in(text, range.start), offset_in(text, range.end));
    [
        &text[..one.min(other)],
        &change.text,
        &text[one.max(other)..],
    ]
    .concat()
}
