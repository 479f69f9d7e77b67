//! The language server. It is a client of the driver, and nothing else knows the protocol.
//!
//! One thread reads messages, and stops the check under way when one changes a text. Another takes
//! them in order, checks again what is stale, and answers. No index is kept: a question is answered
//! from the program and the environment of the last check. An edit in one body has only that body
//! checked, and a full check follows in the background once the typing pauses.

mod analysis;
mod calls;
mod capabilities;
mod client;
mod colours;
mod complete;
mod describe;
mod diagnostics;
mod discover;
mod edits;
mod fixes;
mod folding;
mod hints;
mod insight;
mod lenses;
mod navigate;
mod progress;
mod projects;
mod proofs;
mod publish;
mod query;
mod recipe;
mod rename;
mod resolve;
mod server;
mod signature;
mod specification;
mod symbols;
mod text;
mod tokens;
mod transport;
mod uri;
mod workspace;

use crate::driver;
use crate::sail::{CallError, Request};
use crate::source::Diagnostic;
use crate::source::overlay::Overlay;
use std::path::Path;

/// The file that gives a model's arguments.
pub const MANIFEST: &str = "keel.toml";

/// What a call of `keel check` asks for.
pub struct Call {
    pub request: Request,
    pub judge: Judge,
}

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    /// An optional warning that the call does not ask for.
    Hint,
}

/// The level that the call gives a diagnostic, or none if it drops it.
pub type Judge = Box<dyn Fn(&Diagnostic) -> Option<Level> + Send + Sync>;

/// Makes the call that checks a file of the current folder: a manifest, a project or Sail.
pub type Caller = fn(&Path, &Overlay) -> Result<Call, CallError>;

/// Serves standard input and output. Tells whether the client asked for a shutdown before it left.
/// It also ends with the process `parent`.
pub fn serve(caller: Caller, parent: Option<u32>) -> Result<bool, CallError> {
    let inbox = transport::Inbox::start()?;
    driver::in_pool(None, move || {
        server::Server::new(inbox, caller, parent).run()
    })
}
