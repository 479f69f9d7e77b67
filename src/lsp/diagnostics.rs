//! Tells the client what the checks found, file by file.

use super::analysis::Analysis;
use super::proofs::Attempt;
use super::workspace::{Confirmation, Workspace};
use super::{Level, discover, transport, uri};
use crate::source::{Code, Diagnostic};
use indexmap::IndexMap;
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{self as lsp, DiagnosticSeverity, NumberOrString, Uri};
use std::path::{Path, PathBuf};

const ALONE: &str = "no `.sail_project` or `keel.toml` lists this file, so it is checked alone";

pub type ByFile = IndexMap<PathBuf, Vec<lsp::Diagnostic>>;

/// What the client was last told of each file.
#[derive(Default)]
pub struct Publisher(IndexMap<PathBuf, lsp::PublishDiagnosticsParams>);

impl Publisher {
    /// Sends what has changed. Each new version of a document is answered, and after the other files.
    pub fn publish(&mut self, workspace: &Workspace) {
        let mut found = gather(workspace);
        for path in self.0.keys().chain(workspace.documents.keys()) {
            found.entry(path.clone()).or_default();
        }
        let is_edited = |path: &PathBuf| {
            let version = workspace.documents.get(path).map(|it| it.version);
            version.is_some() && version != self.0.get(path).and_then(|it| it.version)
        };
        found.sort_by_cached_key(|path, _| is_edited(path));
        for (path, diagnostics) in found {
            let document = workspace.documents.get(&path);
            let told = self.0.swap_remove(&path);
            let known: Option<&Uri> = document
                .map(|it| &it.uri)
                .or(told.as_ref().map(|it| &it.uri));
            let Some(uri) = known.cloned().or_else(|| uri::of_path(&path)) else {
                continue;
            };
            let news =
                lsp::PublishDiagnosticsParams::new(uri, diagnostics, document.map(|it| it.version));
            if told.as_ref() != Some(&news) {
                transport::notify::<PublishDiagnostics>(news.clone());
            }
            if document.is_some() || !news.diagnostics.is_empty() {
                self.0.insert(path, news);
            }
        }
    }
}

fn gather(workspace: &Workspace) -> ByFile {
    let mut found = ByFile::new();
    for (root, specification) in &workspace.specifications {
        let mut own = match (&specification.confirmation, &specification.analysis) {
            (Confirmation::Gave(diagnostics), _) => diagnostics.clone(),
            (_, Ok(analysis)) => by_file(analysis, analysis.diagnostics()),
            (_, Err(_)) => ByFile::new(),
        };
        let mut add = |path: &Path, it| own.entry(path.to_owned()).or_default().push(it);
        for attempt in specification.proofs.values() {
            if let Attempt::Ended { diagnostics, .. } = attempt {
                diagnostics
                    .iter()
                    .for_each(|(path, all)| all.iter().for_each(|it| add(path, it.clone())));
            }
        }
        if let Err(reason) = &specification.analysis {
            add(root, remark(DiagnosticSeverity::ERROR, reason.clone()));
            for member in workspace.members(root).filter(|it| *it != root) {
                let message = format!("not checked, because of `{}`: {reason}", root.display());
                add(member, remark(DiagnosticSeverity::ERROR, message));
            }
        }
        if !discover::is_list(root) {
            add(
                root,
                remark(DiagnosticSeverity::INFORMATION, ALONE.to_owned()),
            );
        }
        // Two specifications may share a file, and then mostly agree on it.
        for (path, mut diagnostics) in own {
            let known = found.entry(path).or_default();
            diagnostics.retain(|it| !known.contains(it));
            known.extend(diagnostics);
        }
    }
    found
}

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
fn remark(severity: DiagnosticSeverity, message: String) -> lsp::Diagnostic {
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
