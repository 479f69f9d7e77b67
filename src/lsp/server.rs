//! The life of the server, and which function answers which message.

use super::analysis::{Analysis, holds};
use super::diagnostics::Publisher;
use super::proofs::{self, Attempt};
use super::transport::{self, Event, Inbox};
use super::workspace::{Confirmation, Specification, State, Workspace};
use super::{
    Caller, complete, describe, fixes, hints, navigate, query, rename, signature, symbols, uri,
};
use crate::driver::Progress;
use crate::source::overlay::identity;
use crate::source::{FileId, Span};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{self as lsp, TextDocumentPositionParams, Uri};
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Not every client watches files, so the server looks at those that it has read this often,
const GLANCE: Duration = Duration::from_millis(250);
/// and searches the workspace for new projects this often.
const SEARCH: Duration = Duration::from_secs(5);

/// After so long without an edit, what was only revised is checked in full.
const PAUSE: Duration = Duration::from_millis(250);

#[derive(PartialEq)]
enum Stage {
    New,
    Serving,
    ShutDown,
}

pub struct Server {
    inbox: Inbox,
    stage: Stage,
    client: lsp::ClientCapabilities,
    workspace: Workspace,
    publisher: Publisher,
}

/// Why a request has no result.
pub struct Refusal(ErrorCode, String);

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self(ErrorCode::RequestFailed, reason)
    }
}

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Self {
        Self(ErrorCode::InvalidParams, error.to_string())
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri::to_path(uri).map(|path| identity(&path))
}

impl Server {
    pub fn new(inbox: Inbox, caller: Caller) -> Self {
        Self {
            inbox,
            stage: Stage::New,
            client: lsp::ClientCapabilities::default(),
            workspace: Workspace::new(caller),
            publisher: Publisher::default(),
        }
    }

    /// Tells whether the client asked for a shutdown.
    pub fn run(mut self) -> bool {
        let (mut glanced, mut searched) = (Instant::now(), Instant::now());
        let mut edited = Instant::now();
        loop {
            let (events, progress) = self.inbox.take(GLANCE);
            let cancelled: Vec<_> = events.iter().filter_map(cancellation).collect();
            let is_edit = |it: &Event| matches!(it, Event::Message(it) if transport::is_edit(it));
            let (last_edit, overtaken) = (events.iter().rposition(is_edit), Progress::default());
            overtaken.stop();
            edited = last_edit.map_or(edited, |_| Instant::now());
            for (at, event) in events.into_iter().enumerate() {
                match event {
                    Event::End => return self.end(),
                    Event::Message(Message::Notification(it))
                        if it.method == notice::Exit::METHOD =>
                    {
                        return self.end();
                    }
                    // There is nobody to tell that a notification is malformed.
                    Event::Message(Message::Notification(it)) => drop(self.heed(it)),
                    Event::Message(Message::Request(it)) => {
                        let is_cancelled = cancelled.contains(&it.id);
                        let progress = if Some(at) < last_edit {
                            &overtaken
                        } else {
                            &*progress
                        };
                        self.respond(it, is_cancelled, progress);
                    }
                    Event::Message(Message::Response(_)) => {}
                    Event::Delivery(deliver) => deliver(&mut self.workspace),
                }
            }
            if glanced.elapsed() >= GLANCE
                && !self.workspace.has_news
                && self.stage == Stage::Serving
            {
                let everywhere = searched.elapsed() >= SEARCH;
                self.workspace.look_at_disk(everywhere);
                glanced = Instant::now();
                searched = if everywhere { glanced } else { searched };
            }
            if self.catch_up(&progress) && edited.elapsed() >= PAUSE {
                self.confirm_revisions(&progress);
            }
            if !self.workspace.retired.is_empty() {
                let retired = std::mem::take(&mut self.workspace.retired);
                // Another edit may be waiting, and reading it leaves a thread idle.
                rayon::spawn(move || drop(retired));
            }
        }
    }

    fn confirm_revisions(&mut self, progress: &Arc<Progress>) {
        for (root, it) in &mut self.workspace.specifications {
            if let (Confirmation::Due, Ok(analysis)) = (&it.confirmation, &it.analysis) {
                let (recipe, progress) = (analysis.recipe.clone(), Arc::clone(progress));
                let (root, edition) = (root.clone(), it.edition);
                let check = move || Specification::check(recipe, &progress);
                let deliver = move |workspace: &mut Workspace, full: Option<Option<_>>| {
                    workspace.confirm(&root, edition, full.flatten())
                };
                match self.inbox.in_background(check, deliver) {
                    Ok(()) => it.confirmation = Confirmation::Running,
                    Err(_) => it.state = State::Stale,
                }
            }
        }
    }

    fn end(self) -> bool {
        // The process is about to end, which frees a large model much more quickly.
        std::mem::forget(self.workspace);
        self.stage == Stage::ShutDown
    }

    /// Tells whether the analyses and the client's diagnostics are now those of the present text.
    fn catch_up(&mut self, progress: &Progress) -> bool {
        let is_fresh = self.stage == Stage::Serving && self.workspace.refresh(progress);
        if is_fresh && std::mem::take(&mut self.workspace.has_news) {
            self.publisher.publish(&self.workspace);
        }
        is_fresh
    }

    fn heed(&mut self, Notification { method, params }: Notification) -> Option<()> {
        fn parse<N: notice::Notification>(params: Value) -> Option<N::Params> {
            serde_json::from_value(params).ok()
        }
        let workspace = Some(&mut self.workspace).filter(|_| self.stage == Stage::Serving)?;
        match &*method {
            notice::DidOpenTextDocument::METHOD => {
                let item = parse::<notice::DidOpenTextDocument>(params)?.text_document;
                workspace.open(path_of(&item.uri)?, item);
            }
            notice::DidChangeTextDocument::METHOD => {
                let it = parse::<notice::DidChangeTextDocument>(params)?;
                let document = it.text_document;
                workspace.change(
                    &path_of(&document.uri)?,
                    document.version,
                    &it.content_changes,
                );
            }
            notice::DidCloseTextDocument::METHOD => {
                let document = parse::<notice::DidCloseTextDocument>(params)?.text_document;
                workspace.close(&path_of(&document.uri)?);
            }
            notice::DidSaveTextDocument::METHOD => workspace.look_at_disk(false),
            notice::DidChangeWatchedFiles::METHOD => workspace.look_at_disk(true),
            notice::DidChangeWorkspaceFolders::METHOD => {
                let event = parse::<notice::DidChangeWorkspaceFolders>(params)?.event;
                let removed: Vec<_> = event
                    .removed
                    .iter()
                    .filter_map(|it| path_of(&it.uri))
                    .collect();
                workspace.folders.retain(|it| !removed.contains(it));
                workspace
                    .folders
                    .extend(event.added.iter().filter_map(|it| path_of(&it.uri)));
                workspace.look_at_disk(true);
            }
            _ => return None,
        }
        workspace.has_news = true;
        Some(())
    }

    fn respond(
        &mut self,
        Request { id, method, params }: Request,
        is_cancelled: bool,
        progress: &Progress,
    ) {
        let refuse = |code, reason: &str| Err(Refusal(code, reason.to_owned()));
        // These act on the whole specification.
        if [request::Rename::METHOD, request::ExecuteCommand::METHOD].contains(&&*method) {
            self.workspace.distrust_revisions();
        }
        let outcome = match (&self.stage, &*method) {
            (Stage::New, request::Initialize::METHOD) => self.initialise(params),
            (Stage::New, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, request::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ if is_cancelled => refuse(ErrorCode::RequestCanceled, "the request was cancelled"),
            _ => match self.catch_up(progress) {
                true => catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)))
                    .unwrap_or_else(|_| {
                        refuse(ErrorCode::InternalError, "Keel failed: please report this")
                    }),
                false => refuse(ErrorCode::ContentModified, "the text has changed"),
            },
        };
        transport::send(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, reason)) => Response::new_err(id, code as i32, reason),
        });
    }

    fn initialise(&mut self, params: Value) -> Result<Value, Refusal> {
        // Each part is read alone, so that one which the crate does not know costs only itself.
        let part = |name: &str| params.get(name).cloned().unwrap_or_default();
        self.client = serde_json::from_value(part("capabilities")).unwrap_or_default();
        let folders: Vec<lsp::WorkspaceFolder> =
            serde_json::from_value(part("workspaceFolders")).unwrap_or_default();
        let root: Option<Uri> = serde_json::from_value(part("rootUri"))
            .ok()
            .filter(|_| folders.is_empty());
        let uris = folders.iter().map(|it| &it.uri).chain(&root);
        self.workspace.folders = uris.filter_map(path_of).collect();
        self.stage = Stage::Serving;
        Ok(json!({
            "serverInfo": {"name": "keel", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": lsp::TextDocumentSyncKind::INCREMENTAL, "save": {}},
                "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
                "hoverProvider": true,
                "definitionProvider": true,
                "declarationProvider": true,
                "implementationProvider": true,
                "referencesProvider": true,
                "renameProvider": {"prepareProvider": true},
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "completionProvider": {"triggerCharacters": ["."]},
                "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
                "codeActionProvider": true,
                "inlayHintProvider": true,
                "codeLensProvider": {},
                "executeCommandProvider": {"commands": [query::COMMAND, proofs::COMMAND]},
            },
        }))
    }

    fn file(&self, uri: &Uri) -> Option<(&Analysis, FileId)> {
        let path = path_of(uri)?;
        let analysis = self.workspace.analysis_of(&path)?;
        Some((analysis, analysis.file(&path)?))
    }

    fn point(&self, place: &TextDocumentPositionParams) -> Option<(&Analysis, Span)> {
        let (analysis, file) = self.file(&place.text_document.uri)?;
        Some((analysis, analysis.point(file, place.position)))
    }

    fn range(&self, uri: &Uri, range: lsp::Range) -> Option<(&Analysis, Span)> {
        let (analysis, file) = self.file(uri)?;
        Some((
            analysis,
            analysis
                .current(analysis.point(file, range.start))
                .to(analysis.current(analysis.point(file, range.end))),
        ))
    }

    /// Starts to prove the property whose name stands at `place`.
    fn prove(&mut self, place: &TextDocumentPositionParams) -> Result<(), String> {
        let (analysis, at) = self.point(place).ok_or("that file is not open")?;
        let name = proofs::properties(analysis).find(|it| holds(it.span, at));
        let (name, recipe) = (
            name.ok_or("there is no property here")?.symbol,
            analysis.recipe.clone(),
        );
        let root = recipe.root.clone();
        let specification = &mut self.workspace.specifications[&root];
        if matches!(specification.proofs.get(&name), Some(Attempt::Running)) {
            return Ok(());
        }
        let lenses = self
            .client
            .workspace
            .as_ref()
            .and_then(|it| it.code_lens.as_ref());
        let refreshes = lenses.and_then(|it| it.refresh_support) == Some(true);
        let refresh = move || refreshes.then(|| transport::ask::<request::CodeLensRefresh>(()));
        let edition = specification.edition;
        let deliver = move |workspace: &mut Workspace, attempt: Option<Attempt>| {
            // A verdict is of the text that was proved, and no other.
            let Some(it) = workspace.edition(&root, edition) else {
                return;
            };
            let attempt = attempt.unwrap_or(Attempt::Ended {
                verdict: "undecided, because Keel failed: please report it".to_owned(),
                diagnostics: Default::default(),
            });
            if let Attempt::Ended { verdict, .. } = &attempt {
                transport::say(format!("`{name}` is {verdict}"));
            }
            it.proofs.insert(name, attempt);
            workspace.has_news = true;
            refresh();
        };
        self.inbox
            .in_background(move || proofs::prove(recipe, name), deliver)?;
        specification.proofs.insert(name, Attempt::Running);
        refresh();
        Ok(())
    }

    fn execute(&mut self, command: lsp::ExecuteCommandParams) -> Result<Value, Refusal> {
        let place =
            serde_json::from_value(command.arguments.into_iter().next().unwrap_or_default())?;
        match &*command.command {
            proofs::COMMAND => Ok(self.prove(&place).map(|()| Value::Null)?),
            query::COMMAND => {
                let (analysis, at) = self
                    .point(&place)
                    .ok_or("that file is not open".to_owned())?;
                Ok(json!(query::show(analysis, at, &self.client)?))
            }
            other => Err(Refusal(
                ErrorCode::InvalidParams,
                format!("there is no command `{other}`"),
            )),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        fn parse<R: request::Request>(params: &Value) -> Result<R::Params, Refusal> {
            Ok(serde_json::from_value(params.clone())?)
        }
        let point =
            || -> Result<_, Refusal> { Ok(self.point(&serde_json::from_value(params.clone())?)) };
        Ok(match method {
            request::HoverRequest::METHOD => {
                json!(point()?.and_then(|(it, at)| describe::hover(it, at)))
            }
            request::GotoDefinition::METHOD => {
                json!(point()?.map(|(it, at)| navigate::definitions(it, at)))
            }
            request::GotoDeclaration::METHOD => {
                json!(point()?.map(|(it, at)| navigate::declarations(it, at)))
            }
            request::GotoImplementation::METHOD => {
                json!(point()?.map(|(it, at)| navigate::clauses(it, at)))
            }
            request::References::METHOD => {
                let with_own = parse::<request::References>(&params)?
                    .context
                    .include_declaration;
                json!(point()?.map(|(it, at)| navigate::references(it, at, with_own)))
            }
            request::PrepareRenameRequest::METHOD => {
                json!(
                    point()?
                        .map(|(it, at)| rename::prepare(it, at))
                        .transpose()?
                )
            }
            request::Rename::METHOD => {
                let name = parse::<request::Rename>(&params)?.new_name;
                json!(
                    point()?
                        .map(|(it, at)| rename::rename(it, at, &name))
                        .transpose()?
                )
            }
            request::Completion::METHOD => {
                json!(point()?.map(|(it, at)| complete::complete(it, at)))
            }
            request::SignatureHelpRequest::METHOD => {
                json!(point()?.and_then(|(it, at)| signature::help(it, at)))
            }
            request::DocumentSymbolRequest::METHOD => {
                let uri = parse::<request::DocumentSymbolRequest>(&params)?
                    .text_document
                    .uri;
                let wishes = self
                    .client
                    .text_document
                    .as_ref()
                    .and_then(|it| it.document_symbol.as_ref());
                let nests =
                    wishes.and_then(|it| it.hierarchical_document_symbol_support) == Some(true);
                json!(
                    self.file(&uri)
                        .map(|(it, file)| symbols::of_document(it, file, nests))
                )
            }
            request::WorkspaceSymbolRequest::METHOD => {
                let query = parse::<request::WorkspaceSymbolRequest>(&params)?.query;
                json!(symbols::matching(self.workspace.analyses(), &query))
            }
            request::CodeActionRequest::METHOD => {
                let it = parse::<request::CodeActionRequest>(&params)?;
                let only = it.context.only.as_deref();
                json!(
                    self.range(&it.text_document.uri, it.range)
                        .map(|(it, at)| fixes::actions(it, at, only))
                )
            }
            request::InlayHintRequest::METHOD => {
                let it = parse::<request::InlayHintRequest>(&params)?;
                json!(
                    self.file(&it.text_document.uri)
                        .map(|(analysis, file)| hints::within(analysis, file, it.range))
                )
            }
            request::CodeLensRequest::METHOD => {
                let uri = parse::<request::CodeLensRequest>(&params)?
                    .text_document
                    .uri;
                let proofs = |it: &Analysis| &self.workspace.specifications[&it.recipe.root].proofs;
                json!(
                    self.file(&uri)
                        .map(|(it, file)| proofs::lenses(it, file, proofs(it)))
                )
            }
            request::ExecuteCommand::METHOD => {
                self.execute(parse::<request::ExecuteCommand>(&params)?)?
            }
            _ => {
                return Err(Refusal(
                    ErrorCode::MethodNotFound,
                    format!("there is no method `{method}`"),
                ));
            }
        })
    }
}

fn cancellation(event: &Event) -> Option<RequestId> {
    match event {
        Event::Message(Message::Notification(it)) if it.method == notice::Cancel::METHOD => {
            serde_json::from_value(it.params.get("id")?.clone()).ok()
        }
        _ => None,
    }
}
