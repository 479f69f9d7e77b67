//! The editor at the other end: what it supports, how it spells URIs, and whether it is still there.

use super::capabilities::Capabilities;
use super::transport;
use super::uri::Spellings;
use lsp_server::{Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notice, ShowMessage};
use lsp_types::{MessageType, ShowMessageParams};
use serde_json::{Value, json};
use std::cell::Cell;

#[derive(Default)]
pub struct Client {
    pub capabilities: Capabilities,
    pub spellings: Spellings,
    process: Option<u32>,
    requests: Cell<i32>,
}

impl Client {
    fn respelt(&self, mut value: Value) -> Value {
        self.spellings.write(&mut value);
        value
    }

    pub fn notify<N: notice::Notification>(&self, parameters: N::Params) {
        let parameters = self.respelt(json!(parameters));
        transport::send(Notification::new(N::METHOD.to_owned(), parameters));
    }

    pub fn say(&self, message: String) {
        let typ = MessageType::INFO;
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    /// It does not wait for the answer.
    pub fn ask<R: lsp_types::request::Request>(&self, parameters: R::Params) -> RequestId {
        let id = RequestId::from(self.requests.replace(self.requests.get().wrapping_add(1)));
        let parameters = self.respelt(json!(parameters));
        transport::send(Request::new(id.clone(), R::METHOD.to_owned(), parameters));
        id
    }

    pub fn answer(&self, id: RequestId, result: Value) {
        transport::send(Response::new_ok(id, self.respelt(result)));
    }

    /// A process that cannot be seen from the start is on another machine, or outside a container.
    pub fn watch(&mut self, process: Option<u32>) {
        self.process = self.process.or(process.filter(|it| is_running(*it)));
    }

    pub fn has_gone(&self) -> bool {
        self.process.is_some_and(|it| !is_running(it))
    }
}

#[cfg(unix)]
fn is_running(process: u32) -> bool {
    let Some(process) = libc::pid_t::try_from(process).ok().filter(|it| *it > 0) else {
        return false;
    };
    // SAFETY: signal 0 is never sent; the call only asks whether it could be.
    let is_ours = unsafe { libc::kill(process, 0) } == 0;
    is_ours || std::io::Error::last_os_error().raw_os_error() != Some(libc::ESRCH)
}

/// The end of the input is then the only sign that the client has gone.
#[cfg(not(unix))]
fn is_running(_: u32) -> bool {
    false
}
