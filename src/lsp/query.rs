//! Shows the SMT query behind a failure.

use super::analysis::{Analysis, cache, holds};
use super::client::Client;
use super::uri;
use crate::driver::{self, Progress};
use crate::solve::{DumpOptions, Options, Solver};
use crate::source::{Code, Diagnostic, Span};
use lsp_types::{self as lsp, Uri};

pub const COMMAND: &str = "keel.showQuery";

pub fn may_have_one(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.code, Code::UnprovedConstraint | Code::Undecided)
}

/// Checks again with a solver that dumps, and opens the query of the failure that starts at `at`.
pub fn show(analysis: &Analysis, at: Span, client: &Client) -> Result<Uri, String> {
    let folder = cache().join("queries");
    let dump = DumpOptions {
        folder: folder.clone(),
        only_failed: true,
        ..DumpOptions::default()
    };
    let solver = Solver::new(Options {
        dump: Some(dump),
        ..Options::default()
    });
    let check = || driver::check(&analysis.reading().model, &solver, &Progress::default());
    let checked = analysis.recipe.in_folder(check);
    solver
        .dump
        .finish(analysis.sources())
        .map_err(|error| error.to_string())?;
    let prefix = folder.to_string_lossy();
    let path = (checked.diagnostics.iter())
        .filter(|it| holds(it.primary.span, at) && it.primary.span.start == at.start)
        .flat_map(|it| it.notes.iter().chain(&it.helps))
        .find_map(|note| Some(note[note.find(&*prefix)?..].trim_end_matches('`')))
        .ok_or("the solver was not needed to find this fault")?;
    let uri = uri::of_path(path.as_ref()).ok_or("the query's path has no URI")?;
    if client.capabilities.shows_documents() {
        client.ask::<lsp::request::ShowDocument>(lsp::ShowDocumentParams {
            uri: uri.clone(),
            external: None,
            take_focus: Some(true),
            selection: None,
        });
    } else {
        client.say(format!("The query is in {path}"));
    }
    Ok(uri)
}
