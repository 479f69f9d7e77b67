//! Changes to the text of a specification.

use super::analysis::Analysis;
use crate::source::Span;
use lsp_types::{TextEdit, Uri, WorkspaceEdit};

/// A text, and what it replaces.
pub type Edit = (Span, String);

/// A title, and the edits that it stands for.
pub type Fix = (String, Vec<Edit>);

pub fn start_of(span: Span) -> Span {
    Span {
        end: span.start,
        ..span
    }
}

pub fn end_of(span: Span) -> Span {
    Span {
        start: span.end,
        ..span
    }
}

/// `edits` are in order, and do not overlap.
pub fn applied<'e>(
    text: &str,
    edits: impl IntoIterator<Item = (std::ops::Range<u32>, &'e str)>,
) -> String {
    let (mut new, mut copied) = (String::new(), 0);
    for (range, replacement) in edits {
        new.extend([&text[copied..range.start as usize], replacement]);
        copied = range.end as usize;
    }
    new + &text[copied..]
}

/// `None` if an edit would touch the library.
pub fn workspace_edit(analysis: &Analysis, edits: Vec<Edit>) -> Option<WorkspaceEdit> {
    let located = |(span, text): Edit| {
        let uri =
            (!analysis.sources().file(span.file).is_library).then(|| analysis.uri(span.file))??;
        Some((uri, TextEdit::new(analysis.range(span), text)))
    };
    Some(gathered(
        edits.into_iter().map(located).collect::<Option<_>>()?,
    ))
}

#[expect(
    clippy::mutable_key_type,
    reason = "the protocol's own type, whose hash is that of its text"
)]
pub fn gathered(edits: Vec<(Uri, TextEdit)>) -> WorkspaceEdit {
    let mut changes = std::collections::HashMap::<_, Vec<_>>::new();
    for (uri, edit) in edits {
        changes.entry(uri).or_default().push(edit);
    }
    WorkspaceEdit::new(changes)
}
