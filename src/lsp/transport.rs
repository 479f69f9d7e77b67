//! Messages on standard input and output.

use crate::driver::{self, Progress};
use crate::sail::CallError;
use lsp_server::{ErrorCode, Message};
use lsp_types::notification::{self as notice, Notification as _};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const MAX_HEADER: u64 = 1 << 12;

/// After one, nobody wants a check of the text as it was before.
pub fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(it) if it.method == notice::DidChangeTextDocument::METHOD)
}

/// `S` is the server.
pub enum Event<S> {
    Message(Message),
    /// What a background job has for the server, which runs it between two messages.
    Delivery(Box<dyn FnOnce(&mut S) + Send>),
    /// The client has gone.
    End,
}

pub struct Inbox<S> {
    events: Receiver<Event<S>>,
    sender: Sender<Event<S>>,
    /// That of the work on the events which were taken last.
    progress: Arc<Mutex<Arc<Progress>>>,
}

impl<S: 'static> Inbox<S> {
    pub fn start() -> Result<Self, CallError> {
        let (sender, events) = mpsc::channel();
        let progress = Arc::new(Mutex::default());
        let (reader, shared) = (sender.clone(), Arc::clone(&progress));
        let listen = move || {
            listen(&reader, &shared);
            let _ = reader.send(Event::End);
        };
        (std::thread::Builder::new().spawn(listen))
            .map_err(|error| CallError(format!("cannot start a thread: {error}")))?;
        Ok(Self {
            events,
            sender,
            progress,
        })
    }

    /// All that arrives within `patience`, and a progress that the next edit stops.
    pub fn take(&self, patience: Duration) -> (Vec<Event<S>>, Arc<Progress>) {
        let first = self.events.recv_timeout(patience).ok();
        let mut progress = lock(&self.progress);
        let all: Vec<_> = first.into_iter().chain(self.events.try_iter()).collect();
        if progress.is_stopped() {
            *progress = Arc::default();
        }
        (all, Arc::clone(&progress))
    }

    /// Does `job` on threads of its own. `deliver` then gets its result, or `None` if it failed.
    pub fn in_background<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
        deliver: impl FnOnce(&mut S, Option<T>) + Send + 'static,
    ) -> Result<(), String> {
        let sender = self.sender.clone();
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(|| driver::in_pool(None, job).ok()))
                .ok()
                .flatten();
            let _ = sender.send(Event::Delivery(Box::new(|server| deliver(server, result))));
        };
        let started = std::thread::Builder::new().spawn(run);
        started
            .map(drop)
            .map_err(|error| format!("cannot start a thread: {error}"))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The crate's own reader ends at the first message that it cannot parse. This one goes on.
fn listen<S>(sender: &Sender<Event<S>>, progress: &Mutex<Arc<Progress>>) {
    let mut input = io::stdin().lock();
    while let Some(body) = read_body(&mut input) {
        let parsed =
            serde_json::from_slice::<Value>(&body).map_err(|it| (ErrorCode::ParseError, it));
        let message = parsed.and_then(|it| {
            serde_json::from_value(it).map_err(|it| (ErrorCode::InvalidRequest, it))
        });
        match message {
            Ok(message) => {
                let progress = lock(progress);
                if is_edit(&message) {
                    progress.stop();
                }
                if sender.send(Event::Message(message)).is_err() {
                    return;
                }
            }
            Err((code, error)) => refuse(code, &error),
        }
    }
}

/// Passes over whatever stands before a `Content-Length`. `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        let read = input.by_ref().take(MAX_HEADER).read_until(b'\n', &mut line);
        read.ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.by_ref().take(length).read_to_end(&mut body).ok()?;
            return Some(body);
        }
    }
}

/// The answer to a message whose id is not known, which the crate's types cannot express.
fn refuse(code: ErrorCode, error: &serde_json::Error) {
    let error = json!({"code": code as i32, "message": error.to_string()});
    let text = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    let mut out = io::stdout().lock();
    let _ = write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush());
}

pub fn send(message: impl Into<Message>) {
    // A client that has gone closes the input too, which ends the server.
    let _ = message.into().write(&mut io::stdout().lock());
}
