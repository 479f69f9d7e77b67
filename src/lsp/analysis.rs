//! One check of one specification, and places in its files.

use super::recipe::{Reading, Recipe};
use super::text::{self, Lines};
use super::uri;
use crate::driver::{self, Checked, Progress, Revision};
use crate::refine::env::{Body, BodyId, TypeKind};
use crate::refine::term::{Decl, DeclKind, ExprKind};
use crate::refine::{self, Env};
use crate::sail::{Branch, Version};
use crate::source::{Diagnostic, FileId, Sources, Span, Symbol, decode};
use lsp_types::{Location, Position, Range, Uri};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

self_cell::self_cell!(
    struct Kept {
        owner: Reading,
        #[covariant]
        dependent: Checked,
    }
);

pub struct Analysis {
    kept: Arc<Kept>,
    tables: Arc<OnceLock<Tables>>,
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

/// What is looked up in the environment for many names. It is made when a question first needs it.
struct Tables {
    /// The first body of each declaration, by the declaration's place.
    bodies: FxHashMap<usize, BodyId>,
    /// The structs and bitfields that have each field.
    owners: FxHashMap<Symbol, Vec<Symbol>>,
}

impl Tables {
    fn of(env: &Env<'_>) -> Self {
        let (mut bodies, mut owners) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for id in env.body_ids().filter(|id| !env.body(*id).marks.generated) {
            bodies.entry(env.body(id).place).or_insert(id);
        }
        for (owner, entry) in &env.types {
            if let TypeKind::Struct { fields, ranges } = &entry.item.kind {
                let ranges = ranges.iter().flatten().map(|it| it.name);
                for field in fields.iter().map(|it| it.0).chain(ranges) {
                    let known = owners.entry(field.symbol).or_default();
                    known.extend(Some(*owner).filter(|it| known.last() != Some(it)));
                }
            }
        }
        Self { bodies, owners }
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
            tables: Arc::default(),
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
            tables: Arc::clone(&self.tables),
            revision: Some((revision, Vec::new())),
            recipe: self.recipe.clone(),
            files,
        })
    }

    /// Checks the one body in which the text of `recipe` for `path` is new, if there is just one.
    pub fn revise(&self, path: &Path, recipe: Recipe) -> Option<Self> {
        let text = decode::decode(recipe.texts.get(path)?.as_bytes().to_vec());
        let has_mark = |it: &Recipe| it.texts.get(path).is_some_and(|it| text::has_mark(it));
        if has_mark(&recipe) != has_mark(&self.recipe) {
            return None;
        }
        let checked = &self.reading().model.sources;
        if self.revision().is_some_and(|it| {
            self.path(it.reread.old.file) == path && *checked.file(it.reread.old.file).text == text
        }) {
            let mut files = self.files.clone();
            files.retain(|id, _| self.revision().is_none_or(|it| *id != it.reread.new.file));
            let (kept, revision) = (Arc::clone(&self.kept), None);
            return Some(Self {
                kept,
                tables: Arc::clone(&self.tables),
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
        if let Some(revision) = self
            .revision()
            .filter(|it| std::ptr::eq(&it.reread.decl, decl))
        {
            return Some(revision.place);
        }
        let (all, decl) = (
            self.reading().model.loaded.program.decls.as_ptr_range(),
            &raw const *decl,
        );
        all.contains(&decl)
            .then(|| (decl.addr() - all.start.addr()) / size_of::<Decl>())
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
        self.decls().filter(move |decl| holds(extent(decl), at))
    }

    /// Does `work` on the body of `decl`, if it has one.
    pub fn with_body<T>(&self, decl: &Decl, work: impl FnOnce(&Body<'_>) -> T) -> Option<T> {
        if let Some(revision) = self
            .revision()
            .filter(|it| it.reread.decl.span == decl.span)
        {
            return revision.body(self.env()).as_ref().map(work);
        }
        let id = self.tables().bodies.get(&self.place(decl)?)?;
        Some(work(self.env().body(*id)))
    }

    fn tables(&self) -> &Tables {
        self.tables.get_or_init(|| Tables::of(self.env()))
    }

    /// The types that have a field called `field`.
    pub fn owners(&self, field: Symbol) -> &[Symbol] {
        self.tables().owners.get(&field).map_or(&[], |it| it)
    }

    pub fn branches(&self) -> Vec<Branch> {
        let model = &self.reading().model;
        model.loaded.branches(&model.sources)
    }

    pub fn version(&self) -> Version {
        if self.env().dialect.modern {
            Version::V0_20
        } else {
            Version::V0_19
        }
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

    pub fn lines(&self, file: FileId) -> &Lines {
        let File { path, lines, .. } = &*self.files[&file];
        let text = &self.sources().file(file).text;
        lines.get_or_init(|| Lines::of_source(text.clone(), self.recipe.texts.get(path)))
    }

    /// All of the text that the editor now has for `file`.
    pub fn whole(&self, file: FileId) -> Span {
        let file = self.current(Span::new(file, 0, 0)).file;
        Span::new(file, 0, self.sources().file(file).text.len())
    }

    /// Where `span` is in the text that the editor now has.
    pub fn current(&self, span: Span) -> Span {
        self.revision().map_or(span, |it| it.forwards(span))
    }

    pub fn range(&self, span: Span) -> Range {
        let span = self.current(span);
        self.lines(span.file).range(span.start, span.end)
    }

    pub fn point(&self, file: FileId, position: Position) -> Span {
        let file = self.whole(file).file;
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

/// The text that has the names of `decl`. A function after the `with` of an enum is declared at its
/// name, and its cases stand among the members.
pub fn extent(decl: &Decl) -> Span {
    if let DeclKind::Function(function) = &decl.kind
        && function.name.span == decl.span
        && let Some(ExprKind::Match(cases)) = function.clauses.first().map(|it| &it.body.kind)
    {
        let last = cases.arms.last().map(|it| it.body.span);
        return decl.span.to(last.unwrap_or(decl.span));
    }
    decl.span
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
