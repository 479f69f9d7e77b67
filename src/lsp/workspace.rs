//! The open documents, the specifications that they belong to, and which of those are stale.

use super::analysis::{Analysis, Recipe, Texts, library_copies};
use super::diagnostics::{self, ByFile};
use super::proofs::Proofs;
use super::{Caller, discover, text};
use crate::driver::Progress;
use crate::source::overlay::{Overlay, Stamp};
use indexmap::{IndexMap, IndexSet};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use rustc_hash::FxHashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    text: Arc<str>,
    /// The root of its specification, once that is known.
    home: Option<PathBuf>,
}

pub struct Specification {
    /// Or why it could not be checked.
    pub analysis: Result<Analysis, String>,
    pub proofs: Proofs,
    /// Tells this text of it from those before and after.
    pub edition: u64,
    /// The files that it read, or tried to.
    asked: FxHashMap<PathBuf, Stamp>,
    pub state: State,
    pub confirmation: Confirmation,
}

#[derive(PartialEq)]
pub enum State {
    Fresh,
    /// All that has happened since it was checked is that this document was edited.
    Edited(PathBuf),
    Stale,
}

/// The full check that follows the check of one body.
pub enum Confirmation {
    Needless,
    Due,
    Running,
    /// It met a syntax error. The next edit is better checked against the analysis without that.
    Gave(ByFile),
}

/// Paths are identities.
pub struct Workspace {
    caller: Caller,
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
}

fn next_edition() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Specification {
    /// `None` if `progress` was stopped.
    pub fn check(recipe: Recipe, progress: &Progress) -> Option<Self> {
        let overlay = Overlay::new(recipe.texts.clone());
        let check = AssertUnwindSafe(|| match recipe.read_with(&overlay, false) {
            _ if progress.is_stopped() => None,
            Ok(reading) => Analysis::check(reading, recipe.clone(), progress).map(Ok),
            Err(error) => Some(Err(error.0)),
        });
        let crashed = |_| Some(Err("Keel failed on this text: please report it".to_owned()));
        let analysis =
            (!progress.is_stopped()).then(|| catch_unwind(check).unwrap_or_else(crashed))??;
        Some(Self::new(analysis, overlay.asked(), Confirmation::Needless))
    }

    fn new(
        analysis: Result<Analysis, String>,
        asked: FxHashMap<PathBuf, Stamp>,
        confirmation: Confirmation,
    ) -> Self {
        Self {
            analysis,
            proofs: Proofs::default(),
            edition: next_edition(),
            asked,
            state: State::Fresh,
            confirmation,
        }
    }

    /// Whether it failed before it could say which files are its own.
    fn is_broken(&self) -> bool {
        let is_empty = |it: &Analysis| it.decls().next().is_none() && !it.diagnostics().is_empty();
        self.analysis.as_ref().map_or(true, is_empty)
    }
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
        }
    }

    pub fn open(&mut self, path: PathBuf, item: TextDocumentItem) {
        let is_as_saved = std::fs::read(&path).is_ok_and(|saved| saved == item.text.as_bytes());
        if !is_as_saved || self.documents.contains_key(&path) {
            self.touch(&path, false);
        }
        let document = Document {
            uri: item.uri,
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
            && !std::fs::read(path).is_ok_and(|saved| saved == text.as_bytes())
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

    fn forget_homes(&mut self) {
        self.documents.values_mut().for_each(|it| it.home = None);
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
        let below = match everywhere {
            true => discover::below(&self.folders),
            false => self.lists_below.iter().map(|it| it.0.clone()).collect(),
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
                if self
                    .specifications
                    .get(&root)
                    .is_none_or(|it| it.state != State::Fresh)
                {
                    let checked = || Specification::check(self.recipe(&root), progress);
                    let revised = (!progress.is_stopped())
                        .then(|| self.revise(&root))
                        .flatten();
                    let Some(fresh) = revised.or_else(checked) else {
                        return false;
                    };
                    self.retired.extend(self.specifications.insert(root, fresh));
                    self.has_news = true;
                }
            }
            if !self.evict() {
                break;
            }
        }
        true
    }

    fn recipe(&self, root: &Path) -> Recipe {
        let texts = self
            .documents
            .iter()
            .map(|(path, it)| (path.clone(), it.text.clone()));
        Recipe {
            root: root.to_owned(),
            caller: self.caller,
            texts: texts.collect::<Texts>(),
        }
    }

    fn revise(&self, root: &Path) -> Option<Specification> {
        let Specification {
            analysis: Ok(analysis),
            state: State::Edited(path),
            asked,
            ..
        } = self.specifications.get(root)?
        else {
            return None;
        };
        let revised = catch_unwind(AssertUnwindSafe(|| {
            analysis.revise(path, self.recipe(root))
        }))
        .ok()??;
        Some(Specification::new(
            Ok(revised),
            asked.clone(),
            Confirmation::Due,
        ))
    }

    /// The specification at `root`, if it is still that edition.
    pub fn edition(&mut self, root: &Path, edition: u64) -> Option<&mut Specification> {
        let found = self.specifications.get_mut(root);
        found.filter(|it| it.edition == edition && it.state == State::Fresh)
    }

    /// Takes the result of a full check of that edition, or learns that it was stopped.
    pub fn confirm(&mut self, root: &Path, edition: u64, full: Option<Specification>) {
        let Some(revised) = self.edition(root, edition) else {
            return self.retired.extend(full);
        };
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
                (full.edition, full.proofs) = (edition, std::mem::take(&mut revised.proofs));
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

    fn find_homes(&mut self) {
        let (copies, mut seen) = (library_copies(), FxHashMap::default());
        for at in 0..self.documents.len() {
            if let Some((path, Document { home: None, .. })) = self.documents.get_index(at)
                && !path.starts_with(&copies)
            {
                let home = self
                    .home_of(path, &mut seen)
                    .unwrap_or_else(|| path.clone());
                self.documents[at].home = Some(home);
            }
        }
    }

    /// The first list that names `path`, where manifests come first. Failing that, the first above
    /// it that includes it, or that is too broken to tell.
    fn home_of(
        &self,
        path: &Path,
        seen: &mut FxHashMap<(PathBuf, bool), Reach>,
    ) -> Option<PathBuf> {
        let above = discover::above(path);
        let below = self.lists_below.iter().map(|it| &it.0);
        let mut lists: Vec<_> = IndexSet::<_>::from_iter(above.iter().chain(below))
            .into_iter()
            .collect();
        lists.sort_by_key(|it| !discover::is_manifest(it));
        let mut is_home = |list: &PathBuf, only_lists| {
            let reach = seen.entry((list.clone(), only_lists));
            let reach = reach.or_insert_with(|| self.reach(list, only_lists));
            reach.files.contains(path) || reach.is_broken && !only_lists && !discover::is_list(path)
        };
        if let Some(list) = lists.iter().find(|list| is_home(list, true)) {
            return Some((*list).clone());
        }
        lists.retain(|list| above.contains(list) || self.specifications.contains_key(*list));
        lists.into_iter().find(|list| is_home(list, false)).cloned()
    }

    fn reach(&self, root: &Path, only_lists: bool) -> Reach {
        if let Some(known) = self
            .specifications
            .get(root)
            .filter(|it| it.state == State::Fresh && !only_lists)
        {
            let (files, is_broken) = (known.asked.keys().cloned().collect(), known.is_broken());
            return Reach { files, is_broken };
        }
        let recipe = self.recipe(root);
        let overlay = Overlay::new(recipe.texts.clone());
        let reading = catch_unwind(AssertUnwindSafe(|| {
            recipe.read_with(&overlay, only_lists).ok()
        }));
        let reading = reading.ok().flatten();
        let loaded = reading.as_ref().map(|it| &it.model.loaded);
        let listed = loaded
            .iter()
            .flat_map(|it| &it.files)
            .map(|it| recipe.path_of(it));
        Reach {
            files: listed.chain(overlay.asked().into_keys()).collect(),
            is_broken: loaded
                .is_none_or(|it| it.program.decls.is_empty() && !it.diagnostics.is_empty()),
        }
    }

    /// Takes its home from each document that has left it, or that stands alone though some list now
    /// includes it. Tells whether there was one.
    fn evict(&mut self) -> bool {
        let mut has_evicted = false;
        for (path, document) in &mut self.documents {
            let reads = |it: &Specification| it.asked.contains_key(path);
            let mut lists = self
                .specifications
                .iter()
                .filter(|(root, _)| discover::is_list(root));
            let is_misplaced = match &document.home {
                Some(home) if discover::is_list(home) => self
                    .specifications
                    .get(home)
                    .is_some_and(|it| !reads(it) && !it.is_broken()),
                Some(_) => lists.any(|(_, it)| reads(it)),
                None => false,
            };
            if is_misplaced {
                (document.home, has_evicted) = (None, true);
            }
        }
        has_evicted
    }

    pub fn analyses(&self) -> impl Iterator<Item = &Analysis> {
        self.specifications
            .values()
            .filter_map(|it| it.analysis.as_ref().ok())
    }

    /// The analysis to ask about `path`: that of its home, or else any that has read it.
    pub fn analysis_of(&self, path: &Path) -> Option<&Analysis> {
        let home = self.documents.get(path).and_then(|it| it.home.as_ref());
        let own = home.and_then(|it| self.specifications.get(it)?.analysis.as_ref().ok());
        own.into_iter()
            .chain(self.analyses())
            .find(|it| it.file(path).is_some())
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

/// The files that a list leads to.
struct Reach {
    files: IndexSet<PathBuf>,
    is_broken: bool,
}
