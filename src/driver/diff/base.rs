//! Reading the old revision, from git or from a folder, by the paths of the new one. Nothing is
//! written, and only the files that the model asks for are read.

use super::git::Commit;
use crate::sail::{CallError, Input};
use crate::source::decode;
use crate::source::overlay::{Elsewhere, identity};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

#[derive(Debug)]
pub struct Base {
    place: Place,
    /// What stands before the path of one of its files.
    pub label: String,
    /// The files that are taken as they are now, if the old revision lacks them.
    borrowed: Vec<PathBuf>,
    has_given: AtomicBool,
    /// The files that it could not give, and why.
    failures: Mutex<Vec<(PathBuf, io::ErrorKind, String)>>,
}

#[derive(Debug)]
enum Place {
    Folder(Folder),
    Git(Mutex<Commit>),
}

/// It stands for the current folder.
#[derive(Debug)]
struct Folder {
    path: PathBuf,
    /// The old tree and the new: the two folders, less the last parts that they have in common.
    trees: [PathBuf; 2],
}

impl Folder {
    fn new(path: &Path) -> Self {
        let mut trees = [path, Path::new(".")].map(identity);
        while trees[0] != trees[1] && trees[0].file_name() == trees[1].file_name() {
            trees.iter_mut().for_each(|it| _ = it.pop());
        }
        Self {
            path: path.to_owned(),
            trees,
        }
    }

    /// The path of a file from the top of the new tree, if it lies there. One tree may hold the other.
    fn in_new_tree(&self, file: &Path) -> Option<PathBuf> {
        let ([old, new], file) = (&self.trees, identity(file));
        let is_old = old.starts_with(new) && file.starts_with(old);
        Some(file.strip_prefix(new).ok().filter(|_| !is_old)?.to_owned())
    }

    /// `None` for a file that lies in neither tree.
    fn read(&self, path: &Path) -> Option<io::Result<String>> {
        let mut file = self.path.join(path);
        // A path may be absolute, or leave the folder and come back.
        if let Some(inside) = self.in_new_tree(&file) {
            file = self.trees[0].join(inside);
            if !file.exists() && !identity(path).starts_with(identity(Path::new("."))) {
                return None;
            }
        } else if identity(&file) == identity(path) && self.trees[0] != self.trees[1] {
            return None;
        }
        let is_link = self.in_new_tree(&file).is_some()
            || self.path.join(path).is_symlink()
                && self.in_new_tree(&self.path.join(path)).is_some();
        Some(if is_link {
            Err(io::Error::other(
                "a link leads from there into the new revision",
            ))
        } else {
            decode::read_text(&file)
        })
    }
}

impl Base {
    pub fn folder(folder: &Path, borrowed: Vec<PathBuf>) -> Result<Self, CallError> {
        if !folder.is_dir() {
            return Err(CallError(format!("`{}` is not a folder", folder.display())));
        }
        let label = folder.join("").display().to_string();
        Ok(Self::new(
            Place::Folder(Folder::new(folder)),
            label,
            borrowed,
        ))
    }

    /// `inside` is a file of the repository.
    pub fn revision(
        revision: &str,
        inside: &Path,
        borrowed: Vec<PathBuf>,
    ) -> Result<Self, CallError> {
        let commit = Commit::open(revision, inside).map_err(CallError)?;
        Ok(Self::new(
            Place::Git(commit.into()),
            format!("{revision}:"),
            borrowed,
        ))
    }

    fn new(place: Place, label: String, borrowed: Vec<PathBuf>) -> Self {
        Self {
            place,
            label,
            borrowed,
            has_given: AtomicBool::new(false),
            failures: Mutex::default(),
        }
    }

    /// Whether any file has come from the old revision. If none has, a model was compared with itself.
    pub fn has_given(&self) -> bool {
        self.has_given.load(Relaxed)
    }

    /// Names the cause, if one of the `inputs` is missing or a file is out of reach. To leave a
    /// missing one out would hide all that changed in a file that was renamed.
    pub fn check_reads(&self, inputs: &[Input]) -> Result<(), CallError> {
        let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
        failures.sort();
        let cause = failures.iter().find_map(|(path, kind, why)| match kind {
            io::ErrorKind::Other => Some(format!("cannot read `{}`: {why}", path.display())),
            io::ErrorKind::NotFound if inputs.iter().any(|it| it.path == *path) => Some(format!(
                "there is no `{}`: both revisions are read with the same arguments, so list the files in a project file, of which each has its own",
                path.display()
            )),
            _ => None,
        });
        cause.map_or(Ok(()), |it| {
            Err(CallError(format!("in the old revision, {it}")))
        })
    }
}

impl Elsewhere for Base {
    fn read(&self, path: &Path) -> io::Result<String> {
        let is_borrowed = self.borrowed.iter().any(|it| it == path);
        let own = match &self.place {
            Place::Folder(folder) => folder.read(path),
            Place::Git(commit) => commit
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .read(path),
        };
        match own {
            Some(Ok(text)) => {
                self.has_given.fetch_or(!is_borrowed, Relaxed);
                Ok(text)
            }
            Some(Err(error)) if !is_borrowed || error.kind() != io::ErrorKind::NotFound => {
                let mut failures = self.failures.lock().unwrap_or_else(PoisonError::into_inner);
                failures.push((path.to_owned(), error.kind(), error.to_string()));
                Err(error)
            }
            _ => decode::read_text(path),
        }
    }
}
