//! Finds, reads and outlines Sail files, each one once.

use super::history::{History, Ordinal};
use super::lexer::Tokens;
use super::mend::mend;
use super::outline::{Piece, outline};
use super::parse::parse;
use super::tree::Builder;
use super::{CallError, Input, Request, Version, library};
use crate::source::{Diagnostic, FileId, Sources, decode, spelling};
use bumpalo::Bump;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    User(PathBuf),
    /// In the library of an installed Sail.
    Installed(PathBuf),
    /// In the built-in library.
    BuiltIn(String),
}

impl Origin {
    /// The file that `$include "name"` means here.
    pub fn beside(&self, name: &str) -> Origin {
        let beside = |path: &Path| path.parent().unwrap_or(path).join(name);
        match self {
            Origin::User(path) => Origin::User(beside(path)),
            Origin::Installed(path) => Origin::Installed(beside(path)),
            Origin::BuiltIn(path) => {
                Origin::BuiltIn(beside(Path::new(path)).to_string_lossy().replace('\\', "/"))
            }
        }
    }

    pub fn shown(&self) -> String {
        match self {
            Origin::User(path) | Origin::Installed(path) => path.display().to_string(),
            Origin::BuiltIn(path) => format!("<{path}>"),
        }
    }

    /// The same for every path to one file.
    fn identity(&self) -> Origin {
        match self {
            Origin::User(path) | Origin::Installed(path) => {
                Origin::User(path.canonicalize().unwrap_or_else(|_| path.clone()))
            }
            Origin::BuiltIn(_) => self.clone(),
        }
    }
}

pub struct File {
    pub id: FileId,
    pub origin: Origin,
    pub pieces: Vec<Piece>,
    /// The text to read, which differs from the file's own if it has `errors`.
    pub text: Arc<str>,
    pub errors: Vec<Diagnostic>,
}

impl File {
    fn new(id: FileId, origin: Origin, sources: &Sources, version: Version) -> Self {
        let (mut text, mut errors) = (sources.file(id).text.clone(), Vec::new());
        let mut found = outline(&text, id, version);
        if found.needs_mending {
            let mended = mend(&text, id, |text| count_errors(text, id, version));
            (text, errors) = (mended.text.into(), mended.errors);
            found = outline(&text, id, version);
        }
        File {
            id,
            origin,
            pieces: found.pieces,
            text,
            errors,
        }
    }
}

/// How far `text` is from fitting the grammar.
pub fn count_errors(text: &str, id: FileId, version: Version) -> usize {
    let (fixities, mut tokens) = (History::default(), Tokens::default());
    let in_piece = |piece: &Piece| {
        let builder = Builder {
            arena: &Bump::new(),
            source: text,
            version,
            fixities: &fixities,
            ordinal: Ordinal(0),
            is_active: false,
            allows_internal: true,
        };
        parse(&builder, piece.span, true, &mut tokens).errors.len()
    };
    outline(text, id, version).pieces.iter().map(in_piece).sum()
}

pub struct Files<'a> {
    pub sources: &'a mut Sources,
    request: &'a Request,
    known: FxHashMap<Origin, Rc<File>>,
}

/// The text of an input, from memory or from its file.
pub fn read_input(request: &Request, input: &Input) -> io::Result<String> {
    match &input.text {
        Some(text) => Ok(decode::decode(text.clone().into_bytes())),
        None => request.overlay.read(&input.path),
    }
}

/// Why a file could not be read, without the number that the system gives it.
pub fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::PermissionDenied => "permission is denied".into(),
        _ => error.to_string(),
    }
}

impl<'a> Files<'a> {
    pub fn new(request: &'a Request, sources: &'a mut Sources) -> Self {
        Self {
            sources,
            request,
            known: FxHashMap::default(),
        }
    }

    /// The file that `$include <name>` means.
    pub fn in_library(&self, name: &str) -> Origin {
        match &self.request.sail_dir {
            Some(folder) => Origin::Installed(folder.join("lib").join(name)),
            None => Origin::BuiltIn(name.into()),
        }
    }

    pub fn open(&mut self, origin: Origin) -> io::Result<Rc<File>> {
        if let Some(file) = self
            .known
            .get(&origin)
            .or_else(|| self.known.get(&origin.identity()))
        {
            return Ok(file.clone());
        }
        let text = read(self.request, &origin)?;
        let id = self
            .sources
            .add(origin.shown(), text, !matches!(origin, Origin::User(_)));
        Ok(self.remember(File::new(id, origin, self.sources, self.request.version)))
    }

    /// Opens the user's files in parallel.
    pub fn open_all(&mut self, paths: &[PathBuf]) -> Vec<io::Result<Rc<File>>> {
        let (request, version) = (self.request, self.request.version);
        let origins: Vec<Origin> = paths.iter().cloned().map(Origin::User).collect();
        let texts: Vec<io::Result<Arc<str>>> = origins
            .par_iter()
            .with_max_len(1)
            .map(|origin| read(request, origin).map(Into::into))
            .collect();
        let added = origins
            .iter()
            .zip(texts)
            .map(|(origin, text)| Ok(self.sources.add(origin.shown(), text?, false)));
        let ids: Vec<io::Result<FileId>> = added.collect();
        let sources = &*self.sources;
        let files: Vec<io::Result<File>> = (ids.into_par_iter().zip(origins).with_max_len(1))
            .map(|(id, origin)| id.map(|id| File::new(id, origin, sources, version)))
            .collect();
        files
            .into_iter()
            .map(|file| Ok(self.remember(file?)))
            .collect()
    }

    /// Text of Keel's own that is in no file.
    pub fn invent(&mut self, name: &str, text: &str, version: Version) -> File {
        let origin = Origin::BuiltIn(name.into());
        let id = self.sources.add(origin.shown(), text, true);
        File::new(id, origin, self.sources, version)
    }

    fn remember(&mut self, file: File) -> Rc<File> {
        let file = Rc::new(file);
        self.known.insert(file.origin.identity(), file.clone());
        self.known.insert(file.origin.clone(), file.clone());
        file
    }
}

fn read(request: &Request, origin: &Origin) -> io::Result<String> {
    let mut text = read_exactly(request, origin)?;
    // Sail 0.19 refuses a `//` comment that the end of the file cuts off, and Keel agrees there.
    if request.version >= Version::V0_20 && !text.ends_with('\n') {
        text.push('\n');
    }
    Ok(text)
}

fn read_exactly(request: &Request, origin: &Origin) -> io::Result<String> {
    match origin {
        Origin::User(path) | Origin::Installed(path) => {
            match request
                .inputs
                .iter()
                .find(|input| input.text.is_some() && input.path == *path)
            {
                Some(input) => read_input(request, input),
                None => request.overlay.read(path),
            }
        }
        Origin::BuiltIn(path) => library::lookup(path, request.version)
            .map(Into::into)
            .ok_or(io::ErrorKind::NotFound.into()),
    }
}

pub fn unreadable(path: &Path, error: &io::Error) -> CallError {
    CallError(format!(
        "cannot read `{}`: {}",
        path.display(),
        reason(error)
    ))
}

/// Suggests a file beside `path` whose name is nearly its own.
pub fn similar_file(path: &Path) -> Option<String> {
    let listing = std::fs::read_dir(Path::new(".").join(path.parent()?)).ok()?;
    let names: Vec<String> = listing
        .filter_map(|it| it.ok()?.file_name().into_string().ok())
        .collect();
    let nearest = spelling::nearest(
        path.file_name()?.to_str()?,
        names.iter().map(String::as_str),
    )?;
    Some(format!("did you mean `{nearest}`?"))
}
