//! Between URIs and paths. The server has one URI for each file; a client may spell it otherwise.

use crate::source::overlay::identity;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::Value;
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// Ends the name that a buffer gets if it has no file.
const UNTITLED: &str = ".untitled.sail";

/// It takes what editors send: raw brackets, spaces and letters, and a host or none.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let (_, rest) = uri
        .split_once(':')
        .filter(|it| it.0.eq_ignore_ascii_case("file"))?;
    let path = match rest.strip_prefix("//") {
        Some(host) => &host[host.find('/')?..],
        None => rest,
    };
    let path = percent_decode_str(path).decode_utf8().ok()?;
    let path = if cfg!(windows) {
        path.trim_start_matches('/')
    } else {
        &path
    };
    Some(PathBuf::from(path)).filter(|path| path.is_absolute())
}

pub fn of_path(path: &Path) -> Option<Uri> {
    let text = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = utf8_percent_encode(text.trim_start_matches('/'), ESCAPED);
    format!("file:///{escaped}").parse().ok()
}

pub fn is_untitled(path: &Path) -> bool {
    path.to_str().is_some_and(|it| it.ends_with(UNTITLED))
}

/// How the client spells URIs. An edit under another spelling would miss the buffer that is open.
#[derive(Default)]
pub struct Spellings {
    /// The client's for the server's, of each document that has been open.
    documents: FxHashMap<String, String>,
    /// The same for the workspace's folders, without a `/` at the end.
    folders: Vec<(String, String)>,
}

/// What the URIs of a message are.
#[derive(Clone, Copy)]
pub enum Naming {
    Folders,
    Opened,
    Other,
}

impl Spellings {
    /// Turns each URI in `message` into the server's own.
    pub fn read(&mut self, message: &mut Value, naming: Naming) {
        each_uri(message, &mut |theirs| {
            let Some(ours) = self.ours(theirs) else {
                return;
            };
            let theirs = std::mem::replace(theirs, ours.clone());
            match naming {
                Naming::Opened => drop(self.documents.insert(ours, theirs)),
                Naming::Folders if to_path(&theirs).is_some() => {
                    let bare = |it: &str| it.strip_suffix('/').unwrap_or(it).to_owned();
                    self.folders.push((bare(&ours), bare(&theirs)));
                }
                _ => {}
            }
        });
    }

    /// A buffer without a file is taken to lie in the workspace's first folder.
    fn ours(&self, theirs: &str) -> Option<String> {
        let path = match to_path(theirs) {
            Some(path) => path,
            None => {
                if let Some((ours, _)) = self.documents.iter().find(|it| it.1 == theirs) {
                    return Some(ours.clone());
                }
                let folder = self.folders.first().and_then(|it| to_path(&it.0));
                let name = utf8_percent_encode(theirs, NON_ALPHANUMERIC);
                folder
                    .unwrap_or_else(std::env::temp_dir)
                    .join(format!("{name}{UNTITLED}"))
            }
        };
        Some(of_path(&identity(&path))?.as_str().to_owned())
    }

    /// Turns each URI in `message` into the client's.
    pub fn write(&self, message: &mut Value) {
        each_uri(message, &mut |ours| {
            let in_folder = |(folder, theirs): &(String, String)| {
                let rest = ours.strip_prefix(folder).filter(|it| it.starts_with('/'))?;
                Some(format!("{theirs}{rest}"))
            };
            let open = self.documents.get(ours).cloned();
            if let Some(theirs) = open.or_else(|| self.folders.iter().rev().find_map(in_folder)) {
                *ours = theirs;
            }
        });
    }
}

fn each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|it| each_uri(it, visit)),
        Value::Object(entries) => {
            for (key, value) in entries {
                match (key.as_str(), value) {
                    ("uri" | "rootUri", Value::String(uri)) => visit(uri),
                    ("changes", Value::Object(by_uri)) => {
                        for (mut uri, edits) in std::mem::take(by_uri) {
                            visit(&mut uri);
                            by_uri.insert(uri, edits);
                        }
                    }
                    (_, value) => each_uri(value, visit),
                }
            }
        }
        _ => {}
    }
}
