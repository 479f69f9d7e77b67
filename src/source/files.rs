//! The text of every loaded file, and places in it.

use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Self {
            file,
            start: start as u32,
            end: end as u32,
        }
    }

    pub fn length(self) -> usize {
        (self.end - self.start) as usize
    }

    /// Room for the tokens or the nodes of this text. Growing a long list would touch new memory
    /// for each copy, which costs more than all that is done with it.
    pub fn likely_parts(self) -> usize {
        (self.length() / 4).min(1 << 18)
    }

    /// The smallest span that holds both, or `self` if they lie in different files.
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span {
            file: self.file,
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

/// A line and a column, from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The path as it is shown to the user.
    pub path: String,
    pub text: Arc<str>,
    /// Whether the file belongs to Sail's library rather than to the user.
    pub is_library: bool,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    pub fn position(&self, offset: u32) -> Position {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let before = self
            .text
            .get(starts[line - 1] as usize..offset as usize)
            .unwrap_or("");
        Position {
            line,
            column: before.chars().count() + 1,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(
        &mut self,
        path: impl Into<String>,
        text: impl Into<Arc<str>>,
        is_library: bool,
    ) -> FileId {
        self.files.push(SourceFile {
            path: path.into(),
            text: text.into(),
            is_library,
            line_starts: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    /// Puts `prefix` before the paths of the user's files, but for the `first` so many.
    pub fn relabel(&mut self, first: usize, prefix: &str) {
        let files = self.files[first..].iter_mut().filter(|it| !it.is_library);
        files.for_each(|it| it.path.insert_str(0, prefix));
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span.file)
            .text
            .get(span.start as usize..span.end as usize)
            .unwrap_or("")
    }

    pub fn position(&self, span: Span) -> Position {
        self.file(span.file).position(span.start)
    }
}
