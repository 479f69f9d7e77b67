//! One check of one specification, and places in its files.

use super::text::Lines;
use super::{Call, Caller, Judge, uri};
use crate::driver::{self, Checked, Model, Progress, Revision};
use crate::refine::env::Body;
use crate::refine::term::{Decl, DeclKind};
use crate::refine::{self, Env};
use crate::sail::CallError;
use crate::solve::Solver;
use crate::source::overlay::{Overlay, identity};
use crate::source::{Diagnostic, FileId, Sources, Span, decode};
use lsp_types::{Location, Position, Range, Uri};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

pub type Texts = FxHashMap<PathBuf, Arc<str>>;

/// All that it takes to read a specification as the editor has it.
#[derive(Clone)]
pub struct Recipe {
    /// A manifest, a project file, or a Sail file that stands alone.
    pub root: PathBuf,
    pub caller: Caller,
    pub texts: Texts,
}

/// A specification that has been read.
pub struct Reading {
    pub model: Model,
    pub solver: Solver,
    pub judge: Judge,
}

self_cell::self_cell!(
    struct Kept {
        owner: Reading,
        #[covariant]
        dependent: Checked,
    }
);

pub struct Analysis {
    kept: Arc<Kept>,
    /// An edit since that check, and the diagnostics that it leaves.
    revision: Option<(Revision, Vec<Diagnostic>)>,
    pub recipe: Recipe,
    files: FxHashMap<FileId, Arc<File>>,
}

struct File {
    /// Its identity. A file of the built-in library has a copy there, once somebody goes to it.
    path: PathBuf,
    is_built_in: bool,
    lines: OnceLock<Lines>,
}

impl Recipe {
    fn folder(&self) -> &Path {
        self.root.parent().unwrap_or(&self.root)
    }

    /// Does `work` in the root's folder. Paths in flags and in `$option` start from the current folder,
    /// and a process has but one, so work in another folder waits. Calls must not nest.
    pub fn in_folder<T>(&self, work: impl FnOnce() -> T) -> T {
        static CURRENT: RwLock<Option<PathBuf>> = RwLock::new(None);
        loop {
            let current = CURRENT.read().unwrap_or_else(PoisonError::into_inner);
            if current.as_deref() == Some(self.folder()) {
                // If the folder is gone, reading says so.
                let _ = std::env::set_current_dir(self.folder());
                return work();
            }
            drop(current);
            *CURRENT.write().unwrap_or_else(PoisonError::into_inner) =
                Some(self.folder().to_owned());
        }
    }

    /// Reads it as `keel check` would in the root's folder. `overlay` learns which files that takes.
    pub fn read_with(&self, overlay: &Overlay, only_lists: bool) -> Result<Reading, CallError> {
        self.in_folder(|| self.read_here(overlay, only_lists))
    }

    fn read_here(&self, overlay: &Overlay, only_lists: bool) -> Result<Reading, CallError> {
        let name = self.root.file_name().filter(|_| self.folder().is_dir());
        let name = name.map_or(&*self.root, Path::new);
        let Call { mut request, judge } = (self.caller)(name, overlay)?;
        request.overlay = overlay.clone();
        request.options.list_files = only_lists;
        Ok(Reading {
            model: driver::load(&request)?,
            solver: Solver::default(),
            judge,
        })
    }

    pub fn read(&self) -> Result<Reading, CallError> {
        self.read_with(&Overlay::new(self.texts.clone()), false)
    }

    /// The identity of a file that the specification calls `shown`.
    pub fn path_of(&self, shown: &str) -> PathBuf {
        identity(&self.folder().join(shown))
    }
}

/// Where the server keeps files that exist only to be shown.
pub fn cache() -> PathBuf {
    let set = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|it| it.is_absolute())
    };
    let base = set("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache")));
    base.unwrap_or_else(std::env::temp_dir).join("keel")
}

pub fn library_copies() -> PathBuf {
    let folder = cache().join("library");
    folder.canonicalize().unwrap_or(folder)
}

impl Analysis {
    /// `None` if `progress` was stopped.
    pub fn check(reading: Reading, recipe: Recipe, progress: &Progress) -> Option<Self> {
        let check = || Kept::new(reading, |it| driver::check(&it.model, &it.solver, progress));
        let kept = recipe.in_folder(check);
        (!progress.is_stopped()).then(|| Self::new(kept, recipe))
    }

    /// With its environment, but no body checked and no diagnostics.
    pub fn declare(reading: Reading, recipe: Recipe) -> Self {
        let kept = Kept::new(reading, |it| Checked {
            env: refine::declare(&it.model.loaded.program, &it.solver).0,
            diagnostics: Vec::new(),
            phases: Default::default(),
        });
        Self::new(kept, recipe)
    }

    fn new(kept: Kept, recipe: Recipe) -> Self {
        let copies = library_copies();
        let files = kept.borrow_owner().model.sources.files().map(|(id, file)| {
            let built_in = file
                .path
                .strip_prefix('<')
                .and_then(|it| it.strip_suffix('>'));
            let path = match built_in {
                // Two versions of Keel or of Sail then never share a copy.
                Some(name) => (copies.join(format!("{:016x}", FxBuildHasher.hash_one(&file.text))))
                    .join(Path::new(name).file_name().unwrap_or_default()),
                None => recipe.path_of(&file.path),
            };
            let (is_built_in, lines) = (built_in.is_some(), OnceLock::new());
            (
                id,
                File {
                    path,
                    is_built_in,
                    lines,
                },
            )
        });
        let files = files.map(|(id, file)| (id, Arc::new(file))).collect();
        Self {
            kept: Arc::new(kept),
            revision: None,
            recipe,
            files,
        }
    }

    /// With `text` for the file at `path`, and no diagnostics. `None` unless it changes one body only.
    pub fn redraft(&self, path: &Path, text: String) -> Option<Self> {
        let file = self.file(path)?;
        if self.revision().is_some_and(|it| it.reread.old.file != file) {
            return None;
        }
        let revision = Revision::read(&self.reading().model, file, text)?;
        let (mut files, path) = (self.files.clone(), path.to_owned());
        let (is_built_in, lines) = (false, OnceLock::new());
        files.insert(
            revision.reread.new.file,
            Arc::new(File {
                path,
                is_built_in,
                lines,
            }),
        );
        Some(Self {
            kept: Arc::clone(&self.kept),
            revision: Some((revision, Vec::new())),
            recipe: self.recipe.clone(),
            files,
        })
    }

    /// Checks the one body in which the text of `recipe` for `path` is new, if there is just one.
    pub fn revise(&self, path: &Path, recipe: Recipe) -> Option<Self> {
        let text = decode::decode(recipe.texts.get(path)?.as_bytes().to_vec());
        let checked = &self.reading().model.sources;
        if self.revision().is_some_and(|it| {
            self.path(it.reread.old.file) == path && *checked.file(it.reread.old.file).text == text
        }) {
            let mut files = self.files.clone();
            files.retain(|id, _| self.revision().is_none_or(|it| *id != it.reread.new.file));
            let (kept, revision) = (Arc::clone(&self.kept), None);
            return Some(Self {
                kept,
                revision,
                recipe,
                files,
            });
        }
        let mut revised = Self {
            recipe,
            ..self.redraft(path, text)?
        };
        let (revision, diagnostics) = revised.revision.as_mut()?;
        let check = || revision.check(&self.reading().model, self.kept.borrow_dependent());
        *diagnostics = revised.recipe.in_folder(check)?;
        Some(revised)
    }

    pub fn revision(&self) -> Option<&Revision> {
        self.revision.as_ref().map(|it| &it.0)
    }

    /// Whether some text could not be read.
    pub fn is_damaged(&self) -> bool {
        self.decls()
            .any(|it| matches!(it.kind, DeclKind::Broken(_)))
    }

    /// The position of `decl` among all the declarations.
    pub fn place(&self, decl: &Decl) -> Option<usize> {
        self.all_decls().position(|it| std::ptr::eq(it, decl))
    }

    pub fn all_decls(&self) -> impl Iterator<Item = &Decl> {
        let all = self.reading().model.loaded.program.decls.iter().enumerate();
        all.map(|(place, decl)| match self.revision() {
            Some(revision) if revision.place == place => &revision.reread.decl,
            _ => decl,
        })
    }

    pub fn reading(&self) -> &Reading {
        self.kept.borrow_owner()
    }

    pub fn sources(&self) -> &Sources {
        self.revision()
            .map_or(&self.reading().model.sources, |it| &it.sources)
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources().text(span)
    }

    pub fn env(&self) -> &Env<'_> {
        &self.kept.borrow_dependent().env
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.revision
            .as_ref()
            .map_or(&self.kept.borrow_dependent().diagnostics, |it| &it.1)
    }

    /// Those that the user wrote, in the order that they are read.
    pub fn decls(&self) -> impl Iterator<Item = &Decl> {
        self.all_decls().filter(|decl| !decl.marks.generated)
    }

    /// One definition may give several.
    pub fn decls_at(&self, at: Span) -> impl Iterator<Item = &Decl> {
        self.decls().filter(move |decl| holds(decl.span, at))
    }

    /// Does `work` on the body of `decl`, if it has one.
    pub fn with_body<T>(&self, decl: &Decl, work: impl FnOnce(&Body<'_>) -> T) -> Option<T> {
        if let Some(revision) = self
            .revision()
            .filter(|it| it.reread.decl.span == decl.span)
        {
            return revision.body(self.env()).as_ref().map(work);
        }
        let mut bodies = self.env().bodies().iter();
        bodies
            .find(|it| it.span == decl.span && !it.marks.generated)
            .map(work)
    }

    pub fn is_in(&self, span: Span, file: FileId) -> bool {
        span.file == file
            || self
                .revision()
                .is_some_and(|it| (it.reread.old.file, it.reread.new.file) == (file, span.file))
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        let found = self.files.iter().filter(|(_, file)| file.path == path);
        found.map(|(id, _)| *id).min()
    }

    pub fn path(&self, file: FileId) -> &Path {
        &self.files[&file].path
    }

    fn lines(&self, file: FileId) -> &Lines {
        let text = || self.sources().file(file).text.clone();
        self.files[&file]
            .lines
            .get_or_init(|| Lines::of_source(text()))
    }

    /// Where `span` is in the text that the editor now has.
    pub fn current(&self, span: Span) -> Span {
        self.revision().map_or(span, |it| it.forwards(span))
    }

    pub fn range(&self, span: Span) -> Range {
        let span = self.current(span);
        let lines = self.lines(span.file);
        Range::new(
            lines.position(span.start),
            lines.position(span.end.max(span.start)),
        )
    }

    pub fn point(&self, file: FileId, position: Position) -> Span {
        let file = self.current(Span::new(file, 0, 0)).file;
        let offset = self.lines(file).offset(position) as usize;
        let point = Span::new(file, offset, offset);
        self.revision().map_or(point, |it| it.backwards(point))
    }

    /// One that the editor can open.
    pub fn uri(&self, file: FileId) -> Option<Uri> {
        let File {
            path, is_built_in, ..
        } = &*self.files[&file];
        if *is_built_in && !path.exists() {
            write_read_only(path, &self.sources().file(file).text).ok()?;
        }
        uri::of_path(path)
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?, self.range(span)))
    }
}

/// Whether `inner` lies in `outer`, or at one of its ends.
pub fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

fn write_read_only(path: &Path, text: &str) -> std::io::Result<()> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;
    let draft = path.with_extension(std::process::id().to_string());
    std::fs::write(&draft, text)?;
    let mut permissions = draft.metadata()?.permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&draft, permissions)?;
    std::fs::rename(draft, path)
}
