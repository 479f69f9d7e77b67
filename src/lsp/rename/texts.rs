//! The files as they are when a rename starts. Every place is one in these texts.

use crate::lsp::recipe::Texts;
use crate::lsp::text::Lines;
use crate::source::overlay::Overlay;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Where a name starts, after any tick. Unlike a span, it means the same in every specification.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub path: Arc<Path>,
    pub offset: u32,
}

pub struct Snapshot {
    unsaved: Texts,
    overlay: Overlay,
    read: RefCell<Texts>,
}

fn changed(path: &Path) -> String {
    format!("`{}` has just changed on disk: try again", shown(path))
}

pub fn shown(path: &Path) -> String {
    let parts: Vec<_> = path.iter().collect();
    PathBuf::from_iter(&parts[parts.len().saturating_sub(2)..])
        .display()
        .to_string()
}

impl Snapshot {
    pub fn new(unsaved: Texts) -> Self {
        let (overlay, read) = (Overlay::new(unsaved.clone()), RefCell::default());
        Self {
            unsaved,
            overlay,
            read,
        }
    }

    /// A file that cannot be read is empty.
    pub fn text(&self, path: &Path) -> Arc<str> {
        let mut read = self.read.borrow_mut();
        let known = read.entry(path.to_owned());
        known
            .or_insert_with(|| self.overlay.read(path).unwrap_or_default().into())
            .clone()
    }

    pub fn lines(&self, path: &Path) -> Lines {
        Lines::of_source(self.text(path), self.unsaved.get(path))
    }

    /// As `folder/file:line`.
    pub fn place(&self, site: &Site) -> String {
        format!(
            "{}:{}",
            shown(&site.path),
            self.lines(&site.path).line(site.offset) + 1
        )
    }

    /// Fails unless a check has read the same text, to which it may have added a line end.
    pub fn compare(&self, path: &Path, read: &str) -> Result<(), String> {
        let rest = read.strip_prefix(&*self.text(path));
        rest.filter(|it| matches!(*it, "" | "\n"))
            .map(drop)
            .ok_or_else(|| changed(path))
    }

    /// Fails unless the client can still edit the file as it was read.
    pub fn confirm(&self, path: &Path) -> Result<(), String> {
        if !self.unsaved.contains_key(path)
            && path.metadata().is_ok_and(|it| it.permissions().readonly())
        {
            return Err(format!("`{}` has the name, and is read-only", shown(path)));
        }
        let is_same = self
            .overlay
            .read(path)
            .is_ok_and(|now| now == *self.text(path));
        is_same.then_some(()).ok_or_else(|| changed(path))
    }
}
