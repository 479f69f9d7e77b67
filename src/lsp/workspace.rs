//! The open documents, the specifications that they belong to, and which of those are stale.

mod homes;

use super::analysis::Analysis;
use super::recipe::Texts;
use super::specification::{Confirmation, Specification, State};
use super::{Caller, diagnostics, discover, text};
use crate::driver::Progress;
use crate::source::overlay::Stamp;
use indexmap::{IndexMap, IndexSet};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Document {
    pub version: i32,
    text: Arc<str>,
    /// The root of its specification, once that is known.
    home: Option<PathBuf>,
}

/// Paths are identities.
pub struct Workspace {
    pub caller: Caller,
    pub folders: Vec<PathBuf>,
    pub documents: IndexMap<PathBuf, Document>,
    /// By root.
    pub specifications: IndexMap<PathBuf, Specification>,
    /// The manifests and projects below the folders, and those above the documents.
    lists_below: Vec<(PathBuf, Stamp)>,
    lists_above: Vec<(PathBuf, Stamp)>,
    /// Old analyses. Freeing one takes time, so that waits until the new one has been published.
    pub retired: Vec<Specification>,
    /// Whether the diagnostics may have changed. Whoever publishes them clears it.
    pub has_news: bool,
    /// Whether what names mean may have changed outside the edited file. Whoever says so clears it.
    pub is_reread: bool,
}

/// Whether a check of the saved file holds for `text`, to the column.
fn is_as_read(path: &Path, text: &str) -> bool {
    !text::has_mark(text) && std::fs::read(path).is_ok_and(|saved| saved == text.as_bytes())
}

impl Workspace {
    pub fn new(caller: Caller) -> Self {
        Self {
            caller,
            folders: Vec::new(),
            documents: IndexMap::new(),
            specifications: IndexMap::new(),
            lists_below: Vec::new(),
            lists_above: Vec::new(),
            retired: Vec::new(),
            has_news: false,
            is_reread: false,
        }
    }

    pub fn open(&mut self, path: PathBuf, item: TextDocumentItem) {
        // Once a file is open, a change that it had on disk is no longer looked for.
        self.look_at_disk(false);
        if !is_as_read(&path, &item.text) || self.documents.contains_key(&path) {
            self.touch(&path, false);
        }
        let document = Document {
            version: item.version,
            text: item.text.into(),
            home: None,
        };
        self.documents.insert(path, document);
        self.look_at_disk(true);
    }

    pub fn change(
        &mut self,
        path: &Path,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        if let Some(document) = self.documents.get_mut(path) {
            for change in changes {
                document.text = text::changed(&document.text, change).into();
            }
            document.version = version;
            self.touch(path, true);
        }
    }

    pub fn close(&mut self, path: &Path) {
        if let Some(Document { text, .. }) = self.documents.shift_remove(path)
            && !is_as_read(path, &text)
        {
            self.touch(path, false);
        }
    }

    fn touch(&mut self, path: &Path, is_edit: bool) {
        for (root, specification) in &mut self.specifications {
            if root == path || specification.asked.contains_key(path) {
                let edited = State::Edited(path.to_owned());
                let is_only_edit =
                    is_edit && [&State::Fresh, &edited].contains(&&specification.state);
                specification.state = if is_only_edit { edited } else { State::Stale };
            }
        }
        if discover::is_list(path) {
            self.forget_homes();
        }
    }

    /// Notes what has changed there. Searching for new lists `everywhere` costs far more.
    pub fn look_at_disk(&mut self, everywhere: bool) {
        for specification in self.specifications.values_mut() {
            // The editor's text counts, whatever is saved.
            let mut saved =
                (specification.asked.iter()).filter(|it| !self.documents.contains_key(it.0));
            if saved.any(|(path, stamp)| Stamp::of(path) != *stamp) {
                specification.state = State::Stale;
            }
        }
        let below = if everywhere {
            discover::below(&self.folders)
        } else {
            self.lists_below.iter().map(|it| it.0.clone()).collect()
        };
        let above: IndexSet<_> = self
            .documents
            .keys()
            .flat_map(|it| discover::above(it))
            .collect();
        let stamped = |path: PathBuf| (path.clone(), Stamp::of(&path));
        let below: Vec<_> = below.into_iter().map(stamped).collect();
        let above: Vec<_> = above.into_iter().map(stamped).collect();
        if below != self.lists_below || above != self.lists_above {
            (self.lists_below, self.lists_above) = (below, above);
            self.forget_homes();
        }
    }

    /// Checks again whatever is stale. Tells whether it got to the end before `progress` was stopped.
    pub fn refresh(&mut self, progress: &Progress) -> bool {
        // A check may show that a document is no longer where it was thought to be.
        for _ in 0..2 {
            self.find_homes();
            let roots: IndexSet<_> = self
                .documents
                .values()
                .filter_map(|it| it.home.clone())
                .collect();
            self.has_news |= self.specifications.keys().any(|root| !roots.contains(root));
            self.specifications.retain(|root, _| roots.contains(root));
            for root in roots {
                let known = self.specifications.get(&root);
                let revised = match known.map(|it| (it, &it.state)) {
                    Some((_, State::Fresh)) => continue,
                    _ if progress.is_stopped() => return false,
                    Some((it, State::Edited(path))) => it.revise(path, self.texts()),
                    _ => None,
                };
                self.is_reread |= known.is_some() && revised.is_none();
                let checked = || Specification::check(self.recipe(&root), progress);
                let Some(fresh) = revised.or_else(checked) else {
                    return false;
                };
                self.retired.extend(self.specifications.insert(root, fresh));
                self.has_news = true;
            }
            if !self.evict() {
                break;
            }
        }
        true
    }

    pub fn texts(&self) -> Texts {
        let texts = self.documents.iter();
        texts
            .map(|(path, it)| (path.clone(), it.text.clone()))
            .collect()
    }

    /// Whether the specification at `root` is still that edition.
    pub fn is_current(&self, root: &Path, edition: u64) -> bool {
        let found = self.specifications.get(root);
        found.is_some_and(|it| it.edition == edition && it.state == State::Fresh)
    }

    /// Takes the result of a full check of that edition, or learns that it was stopped.
    pub fn confirm(&mut self, root: &Path, edition: u64, full: Option<Specification>) {
        if !self.is_current(root, edition) {
            return self.retired.extend(full);
        }
        let revised = &mut self.specifications[root];
        let Some(mut full) = full else {
            revised.confirmation = Confirmation::Due;
            return;
        };
        match &full.analysis {
            Ok(it) if it.is_damaged() => {
                revised.confirmation =
                    Confirmation::Gave(diagnostics::by_file(it, it.diagnostics()))
            }
            _ => {
                full.edition = edition;
                std::mem::swap(revised, &mut full);
            }
        }
        self.retired.push(full);
        self.has_news = true;
    }

    /// Has the next refresh check in full whatever was only revised.
    pub fn distrust_revisions(&mut self) {
        for it in self.specifications.values_mut() {
            if it.state != State::Fresh || !matches!(it.confirmation, Confirmation::Needless) {
                it.state = State::Stale;
            }
        }
    }

    pub fn analyses(&self) -> impl Iterator<Item = &Analysis> {
        self.specifications
            .values()
            .filter_map(|it| it.analysis.as_ref().ok())
    }

    /// The analysis to ask about `path`, and its root: that of its home, or else any that has read it.
    pub fn analysis_of(&self, path: &Path) -> Option<(&Path, &Analysis)> {
        let home = self.documents.get(path).and_then(|it| it.home.as_ref());
        let own = home.and_then(|it| self.specifications.get_key_value(it));
        let all = own.into_iter().chain(&self.specifications);
        all.filter_map(|(root, it)| Some((&**root, it.analysis.as_ref().ok()?)))
            .find(|it| it.1.file(path).is_some())
    }

    /// The documents whose specification has this root.
    pub fn members<'w>(&'w self, root: &'w Path) -> impl Iterator<Item = &'w PathBuf> {
        let members = self
            .documents
            .iter()
            .filter(move |(_, it)| it.home.as_deref() == Some(root));
        members.map(|(path, _)| path)
    }
}
