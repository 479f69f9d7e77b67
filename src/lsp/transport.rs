//! Messages on standard input and output.

use crate::driver::Progress;
use crate::sail::CallError;
use lsp_server::{ErrorCode, Message, Notification};
use lsp_types::notification::{self as notice, Notification as _};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const MAX_HEADER: u64 = 1 << 12;

/// After one, nobody wants a check of the text as it was before.
pub fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(it) if it.method == notice::DidChangeTextDocument::METHOD)
}

pub struct Inbox {
    messages: Receiver<Message>,
    /// That of the work on the messages which were taken last.
    progress: Arc<Mutex<Arc<Progress>>>,
}

impl Inbox {
    pub fn start() -> Result<Self, CallError> {
        let (sender, messages) = mpsc::channel();
        let progress = Arc::new(Mutex::default());
        let shared = Arc::clone(&progress);
        std::thread::Builder::new()
            .spawn(move || listen(&sender, &shared))
            .map_err(|error| CallError(format!("cannot start a thread: {error}")))?;
        Ok(Self { messages, progress })
    }

    /// All that arrives within `patience`, and a progress that the next edit stops.
    /// `None` once the client has gone.
    pub fn take(&self, patience: Duration) -> Option<(Vec<Message>, Arc<Progress>)> {
        let first = match self.messages.recv_timeout(patience) {
            Err(RecvTimeoutError::Disconnected) => return None,
            received => received.ok(),
        };
        let mut progress = lock(&self.progress);
        *progress = Arc::default();
        let all = first.into_iter().chain(self.messages.try_iter());
        Some((all.collect(), Arc::clone(&progress)))
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The crate's own reader ends at the first message that it cannot parse. This one goes on.
fn listen(sender: &Sender<Message>, progress: &Mutex<Arc<Progress>>) {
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
                if sender.send(message).is_err() {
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

pub fn notify<N: notice::Notification>(parameters: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), parameters));
}

/// Asks something of the client, whose answer is not needed.
pub fn ask<R: lsp_types::request::Request>(parameters: R::Params) {
    use std::sync::atomic::{AtomicI32, Ordering};
    static NEXT: AtomicI32 = AtomicI32::new(0);
    let id = NEXT.fetch_add(1, Ordering::Relaxed).into();
    send(lsp_server::Request::new(
        id,
        R::METHOD.to_owned(),
        parameters,
    ));
}
