//! The life of the server: its loop, and what it does on each message.

mod requests;

use super::Caller;
use super::capabilities::Capabilities;
use super::client::Client;
use super::lenses::Lenses;
use super::publish::Publisher;
use super::specification::{Confirmation, Specification, State};
use super::transport::{self, Event, Inbox};
use super::uri::{self, Naming};
use super::workspace::Workspace;
use crate::driver::Progress;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{self as lsp, Uri};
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

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Serving,
    ShutDown,
}

pub struct Server {
    inbox: Inbox<Self>,
    stage: Stage,
    client: Client,
    workspace: Workspace,
    publisher: Publisher,
    lenses: Lenses,
}

/// Why a request has no result.
struct Refusal(ErrorCode, String);

impl Refusal {
    fn overtaken() -> Self {
        Self(
            ErrorCode::ContentModified,
            "the text has changed".to_owned(),
        )
    }
}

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
    uri::to_path(uri.as_str())
}

impl Server {
    pub fn new(inbox: Inbox<Self>, caller: Caller, parent: Option<u32>) -> Self {
        let mut client = Client::default();
        client.watch(parent);
        Self {
            inbox,
            stage: Stage::New,
            client,
            workspace: Workspace::new(caller),
            publisher: Publisher::default(),
            lenses: Lenses::default(),
        }
    }

    /// Tells whether the client asked for a shutdown.
    pub fn run(mut self) -> bool {
        let (mut glanced, mut searched) = (Instant::now(), Instant::now());
        let mut edited = Instant::now();
        loop {
            let (events, progress) = self.inbox.take(GLANCE);
            let cancelled: Vec<_> = events.iter().filter_map(cancellation).collect();
            let is_edit =
                |it: &Event<_>| matches!(it, Event::Message(it) if transport::is_edit(it));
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
                    Event::Message(Message::Response(it)) => {
                        self.lenses.bars.heed(&it, &self.client)
                    }
                    Event::Delivery(deliver) => deliver(&mut self),
                }
            }
            if self.client.has_gone() {
                return self.end();
            }
            self.lenses.report(&self.client);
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
            if let Confirmation::Due = it.confirmation {
                let (recipe, progress) = (it.recipe.clone(), Arc::clone(progress));
                let (root, edition) = (root.clone(), it.edition);
                let check = move || Specification::check(recipe, &progress);
                let deliver = move |this: &mut Self, full: Option<Option<_>>| {
                    this.workspace.confirm(&root, edition, full.flatten())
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
        // A check may be long, and should not share the machine with a proof that nobody wants.
        self.lenses.drop_stale(&self.workspace, &self.client);
        if self.stage != Stage::Serving || !self.workspace.refresh(progress) {
            return false;
        }
        self.lenses.drop_stale(&self.workspace, &self.client);
        let client = &self.client;
        if std::mem::take(&mut self.workspace.has_news) {
            self.publisher
                .publish(&self.workspace, &self.lenses, client);
        }
        if std::mem::take(&mut self.workspace.is_reread) {
            if client.capabilities.refreshes("semanticTokens") {
                client.ask::<request::SemanticTokensRefresh>(());
            }
            if client.capabilities.refreshes("inlayHint") {
                client.ask::<request::InlayHintRefreshRequest>(());
            }
        }
        true
    }

    fn heed(&mut self, Notification { method, mut params }: Notification) -> Option<()> {
        fn parse<N: notice::Notification>(params: Value) -> Option<N::Params> {
            serde_json::from_value(params).ok()
        }
        let workspace = Some(&mut self.workspace).filter(|_| self.stage == Stage::Serving)?;
        let naming = match &*method {
            notice::DidOpenTextDocument::METHOD => Naming::Opened,
            notice::DidChangeWorkspaceFolders::METHOD => Naming::Folders,
            _ => Naming::Other,
        };
        self.client.spellings.read(&mut params, naming);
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
            notice::WorkDoneProgressCancel::METHOD => {
                let token = parse::<notice::WorkDoneProgressCancel>(params)?.token;
                self.lenses.cancel(&token, &self.client);
            }
            _ => return None,
        }
        workspace.has_news = true;
        Some(())
    }

    fn respond(
        &mut self,
        Request {
            id,
            method,
            mut params,
        }: Request,
        is_cancelled: bool,
        progress: &Progress,
    ) {
        let refuse = |code, reason: &str| Err(Refusal(code, reason.to_owned()));
        let naming = if self.stage == Stage::New && method == request::Initialize::METHOD {
            Naming::Folders
        } else {
            Naming::Other
        };
        self.client.spellings.read(&mut params, naming);
        if self.stage == Stage::Serving && requests::rests_on_disk(&method) {
            self.workspace.look_at_disk(false);
        }
        // A command acts on the whole specification.
        if method == request::ExecuteCommand::METHOD {
            self.workspace.distrust_revisions();
        }
        let outcome = match (self.stage, &*method) {
            (Stage::New, request::Initialize::METHOD) => self.initialise(params),
            (Stage::New, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (_, request::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.lenses.cancel_all(&self.client);
                Ok(Value::Null)
            }
            _ if is_cancelled => refuse(ErrorCode::RequestCanceled, "the request was cancelled"),
            _ if !self.catch_up(progress) => Err(Refusal::overtaken()),
            _ => catch_unwind(AssertUnwindSafe(|| self.answer(&method, params, progress)))
                .unwrap_or_else(|_| {
                    refuse(ErrorCode::InternalError, "Keel failed: please report this")
                }),
        };
        match outcome {
            Ok(result) => self.client.answer(id, result),
            Err(Refusal(code, reason)) => {
                transport::send(Response::new_err(id, code as i32, reason))
            }
        }
    }

    fn initialise(&mut self, params: Value) -> Result<Value, Refusal> {
        // Each part is read alone, so that one which the crate does not know costs only itself.
        let part = |name: &str| params.get(name).cloned().unwrap_or_default();
        self.client.capabilities = Capabilities(part("capabilities"));
        self.client
            .watch(serde_json::from_value(part("processId")).ok());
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
            "capabilities": requests::offered(&self.client.capabilities),
        }))
    }
}

fn cancellation(event: &Event<Server>) -> Option<RequestId> {
    match event {
        Event::Message(Message::Notification(it)) if it.method == notice::Cancel::METHOD => {
            serde_json::from_value(it.params.get("id")?.clone()).ok()
        }
        _ => None,
    }
}
