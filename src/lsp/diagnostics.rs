//! Diagnostics in the protocol's form.

use super::Level;
use super::analysis::Analysis;
use crate::source::{Code, Diagnostic};
use indexmap::IndexMap;
use lsp_types::{self as lsp, DiagnosticSeverity, NumberOrString};
use std::path::PathBuf;

pub type ByFile = IndexMap<PathBuf, Vec<lsp::Diagnostic>>;

pub fn by_file(analysis: &Analysis, diagnostics: &[Diagnostic]) -> ByFile {
    let mut found = ByFile::new();
    for diagnostic in diagnostics {
        let file = diagnostic.primary.span.file;
        // Asking for the URI makes the copy of a file of the library.
        let converted = convert(analysis, diagnostic).filter(|_| analysis.uri(file).is_some());
        found
            .entry(analysis.path(file).to_owned())
            .or_default()
            .extend(converted);
    }
    found.retain(|_, all| !all.is_empty());
    found
}

/// One about a whole file.
pub fn remark(severity: DiagnosticSeverity, message: String) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(severity),
        source: Some("keel".to_owned()),
        message,
        ..lsp::Diagnostic::default()
    }
}

/// `None` if the call drops it.
pub fn convert(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<lsp::Diagnostic> {
    let severity = match (analysis.reading().judge)(diagnostic)? {
        Level::Error => DiagnosticSeverity::ERROR,
        Level::Warning => DiagnosticSeverity::WARNING,
        Level::Hint => DiagnosticSeverity::HINT,
    };
    let tag = match diagnostic.code {
        Code::UnusedVariable => Some(lsp::DiagnosticTag::UNNECESSARY),
        Code::Deprecated => Some(lsp::DiagnosticTag::DEPRECATED),
        _ => None,
    };
    let label = Some(diagnostic.primary.text.clone()).filter(|it| !it.is_empty());
    let notes = diagnostic.notes.iter().map(|it| format!("note: {it}"));
    let helps = diagnostic.helps.iter().map(|it| format!("help: {it}"));
    let lines = [diagnostic.message.clone()]
        .into_iter()
        .chain(label)
        .chain(notes)
        .chain(helps);
    let related = diagnostic.secondary.iter().filter_map(|label| {
        Some(lsp::DiagnosticRelatedInformation {
            location: analysis.location(label.span)?,
            message: label.text.clone(),
        })
    });
    Some(lsp::Diagnostic {
        range: analysis.range(diagnostic.primary.span),
        code: Some(NumberOrString::String(diagnostic.code.as_str().to_owned())),
        tags: tag.map(|it| vec![it]),
        related_information: Some(related.collect()),
        ..remark(severity, lines.collect::<Vec<_>>().join("\n"))
    })
}
