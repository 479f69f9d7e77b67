//! Tells the client what the checks found, file by file.

use super::client::Client;
use super::diagnostics::{ByFile, by_file, remark};
use super::lenses::Lenses;
use super::specification::Confirmation;
use super::workspace::Workspace;
use super::{discover, uri};
use indexmap::IndexMap;
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{self as lsp, DiagnosticSeverity};
use std::path::{Path, PathBuf};

const ALONE: &str = "no `.sail_project` or `keel.toml` lists this file, so it is checked alone";

/// What the client was last told of each file.
#[derive(Default)]
pub struct Publisher(IndexMap<PathBuf, lsp::PublishDiagnosticsParams>);

impl Publisher {
    /// Sends what has changed. Each new version of a document is answered, and after the other files.
    pub fn publish(&mut self, workspace: &Workspace, lenses: &Lenses, client: &Client) {
        let mut found = gather(workspace, lenses);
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
            let Some(uri) = uri::of_path(&path) else {
                continue;
            };
            let news =
                lsp::PublishDiagnosticsParams::new(uri, diagnostics, document.map(|it| it.version));
            if told.as_ref() != Some(&news) {
                client.notify::<PublishDiagnostics>(client.capabilities.fit_news(news.clone()));
            }
            if document.is_some() || !news.diagnostics.is_empty() {
                self.0.insert(path, news);
            }
        }
    }
}

fn gather(workspace: &Workspace, lenses: &Lenses) -> ByFile {
    let mut found = ByFile::new();
    for (root, specification) in &workspace.specifications {
        let mut own = match (&specification.confirmation, &specification.analysis) {
            (Confirmation::Gave(diagnostics), _) => diagnostics.clone(),
            (_, Ok(analysis)) => by_file(analysis, analysis.diagnostics()),
            (_, Err(_)) => ByFile::new(),
        };
        let mut add = |path: &Path, it| own.entry(path.to_owned()).or_default().push(it);
        for (path, all) in lenses.diagnostics(root) {
            all.iter().for_each(|it| add(path, it.clone()));
        }
        if let Err(reason) = &specification.analysis {
            add(root, remark(DiagnosticSeverity::ERROR, reason.clone()));
            for member in workspace.members(root).filter(|it| *it != root) {
                let message = format!("not checked, because of `{}`: {reason}", root.display());
                add(member, remark(DiagnosticSeverity::ERROR, message));
            }
        }
        if !discover::is_list(root) {
            let note = match &specification.recipe.variant.variables[..] {
                [] => ALONE.to_owned(),
                values => format!(
                    "its project lists this file only with `{}`, so it is checked with that",
                    values.join(" ")
                ),
            };
            add(root, remark(DiagnosticSeverity::INFORMATION, note));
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
