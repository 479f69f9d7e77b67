//! Between byte offsets and the protocol's positions, whose columns count UTF-16 units.

use lsp_types::{Position, TextDocumentContentChangeEvent};
use std::sync::Arc;

pub struct Lines {
    text: Arc<str>,
    starts: Vec<u32>,
}

impl Lines {
    /// Of a text that Keel has read. Each `\r\n` is `\n` there, so a `\r` that is left ends a line.
    pub fn of_source(text: Arc<str>) -> Self {
        let ends = text
            .bytes()
            .zip(1..)
            .filter(|(byte, _)| matches!(byte, b'\n' | b'\r'));
        let starts = std::iter::once(0)
            .chain(ends.map(|(_, next)| next))
            .collect();
        Self { text, starts }
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        let before = self.text.get(self.starts[line] as usize..offset as usize);
        Position::new(
            line as u32,
            before.map_or(0, |it| it.encode_utf16().count() as u32),
        )
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> u32 {
        let start = self.starts.get(position.line as usize);
        let start = start.map_or(self.text.len(), |start| *start as usize);
        (start + column_offset(&self.text[start..], position.character)) as u32
    }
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
