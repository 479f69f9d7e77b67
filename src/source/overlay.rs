//! Files that are not read as they are on disk: an editor's unsaved text, or another revision.

use super::decode;
use rustc_hash::FxHashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

/// By default it holds nothing, and only reads the disk.
#[derive(Clone, Debug, Default)]
pub struct Overlay(Option<Arc<Unsaved>>, Option<Arc<dyn Elsewhere>>);

/// Gives every file, in place of the disk.
pub trait Elsewhere: std::fmt::Debug + Send + Sync {
    fn read(&self, path: &Path) -> io::Result<String>;
}

#[derive(Debug)]
struct Unsaved {
    /// By [`identity`].
    texts: FxHashMap<PathBuf, Arc<str>>,
    asked: Mutex<FxHashMap<PathBuf, Stamp>>,
}

/// Tells one state of a file on disk from the next. A missing file has one too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(Option<(Option<SystemTime>, u64)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(
            path.metadata()
                .ok()
                .map(|it| (it.modified().ok(), it.len())),
        )
    }
}

/// The same for every path to one file, also if that is yet to be saved.
pub fn identity(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_folder = || {
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(absolute.file_name()?),
        )
    };
    (absolute.canonicalize().ok().or_else(in_folder)).unwrap_or(absolute)
}

impl Overlay {
    pub fn new(texts: FxHashMap<PathBuf, Arc<str>>) -> Self {
        let asked = Mutex::default();
        Self(Some(Arc::new(Unsaved { texts, asked })), None)
    }

    pub fn elsewhere(files: Arc<dyn Elsewhere>) -> Self {
        Self(None, Some(files))
    }

    pub fn is_of_editor(&self) -> bool {
        self.0.is_some()
    }

    pub fn read(&self, path: &Path) -> io::Result<String> {
        if let Some(Unsaved { texts, asked }) = self.0.as_deref() {
            let path = identity(path);
            // The stamp is taken first, so that a write during the read shows as a change.
            let (text, stamp) = (texts.get(&path), Stamp::of(&path));
            (asked.lock().unwrap_or_else(PoisonError::into_inner)).insert(path, stamp);
            if let Some(text) = text {
                return Ok(decode::decode(text.as_bytes().to_vec()));
            }
        }
        (self.1.as_ref()).map_or_else(|| decode::read_text(path), |it| it.read(path))
    }

    /// Every file that was asked for, by [`identity`], as it then was on disk.
    pub fn asked(&self) -> FxHashMap<PathBuf, Stamp> {
        let copy = |it: &Unsaved| {
            it.asked
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .clone()
        };
        self.0.as_deref().map(copy).unwrap_or_default()
    }
}
