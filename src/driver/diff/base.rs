//! Reading the old revision, from git or from a folder, by the paths of the new one. Nothing is
//! written, and only the files that the model asks for are read.

use crate::sail::CallError;
use crate::source::decode::{self, MAX_FILE_BYTES};
use crate::source::overlay::{Elsewhere, identity};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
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
}

#[derive(Debug)]
enum Place {
    /// It stands for the current folder.
    Folder(PathBuf),
    Git {
        top: PathBuf,
        commit: String,
        /// For the repository and each submodule, by folder: its commit, and a process that reads it.
        readers: Mutex<FxHashMap<PathBuf, (String, Reader)>>,
    },
}

#[derive(Debug)]
struct Reader(Child);

/// The first line that git prints, or why it failed.
fn git(folder: &Path, words: &[&str]) -> Result<String, String> {
    let output = Command::new("git")
        .current_dir(folder)
        .args(words)
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("cannot run `git`: {error}"))?;
    let first = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes)
            .lines()
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    match output.status.success() {
        true => Ok(first(&output.stdout)),
        false => Err(first(&output.stderr)
            .trim_start_matches("fatal: ")
            .to_owned()),
    }
}

/// As git writes a path.
fn spelt(path: &Path) -> String {
    let parts: Vec<_> = path.iter().map(|it| it.to_string_lossy()).collect();
    parts.join("/")
}

/// The same for every path to a file, also if its folder is gone from the work tree.
fn located(path: &Path) -> PathBuf {
    match (
        path.parent()
            .filter(|it| !it.as_os_str().is_empty() && !it.exists()),
        path.file_name(),
    ) {
        (Some(gone), Some(name)) => located(gone).join(name),
        (Some(gone), None) => located(gone)
            .parent()
            .map(Path::to_owned)
            .unwrap_or_default(),
        // A link may have led elsewhere then, so it is git that follows it.
        (None, Some(name)) => {
            identity(&Path::new(".").join(path.parent().unwrap_or(path))).join(name)
        }
        (None, None) => identity(path),
    }
}

impl Base {
    pub fn folder(folder: &Path, borrowed: Vec<PathBuf>) -> Result<Self, CallError> {
        if !folder.is_dir() {
            return Err(CallError(format!("`{}` is not a folder", folder.display())));
        }
        let label = folder.join("").display().to_string();
        Ok(Self::new(Place::Folder(folder.to_owned()), label, borrowed))
    }

    /// `inside` is a file of the repository.
    pub fn revision(
        revision: &str,
        inside: &Path,
        borrowed: Vec<PathBuf>,
    ) -> Result<Self, CallError> {
        let find_top = |folder: &Path| {
            git(folder, &["rev-parse", "--show-toplevel"]).map(|it| identity(Path::new(&it)))
        };
        let file = located(inside);
        let here = find_top(Path::new("."))
            .ok()
            .filter(|top| file.starts_with(top));
        let top = here.map_or_else(|| find_top(file.parent().unwrap_or(&file)), Ok);
        let top = top.map_err(|why| {
            CallError(format!(
                "`--base` needs a git repository, and `--base-dir` does not: {why}"
            ))
        })?;
        let name = format!("{revision}^{{commit}}");
        let commit = git(
            &top,
            &[
                "rev-parse",
                "--verify",
                "--quiet",
                "--end-of-options",
                &name,
            ],
        )
        .map_err(|_| {
            CallError(format!(
                "git knows no revision `{revision}`: in a shallow clone, fetch it first"
            ))
        })?;
        let readers = Mutex::default();
        Ok(Self::new(
            Place::Git {
                top,
                commit,
                readers,
            },
            format!("{revision}:"),
            borrowed,
        ))
    }

    fn new(place: Place, label: String, borrowed: Vec<PathBuf>) -> Self {
        let has_given = AtomicBool::new(false);
        Self {
            place,
            label,
            borrowed,
            has_given,
        }
    }

    /// Whether any file has come from the old revision. If none has, a model was compared with itself.
    pub fn has_given(&self) -> bool {
        self.has_given.load(Relaxed)
    }

    /// `None` for a file that lies outside the revision.
    fn read_own(&self, path: &Path) -> Option<io::Result<String>> {
        match &self.place {
            // A path that leaves the current folder and comes back would lead to the new revision's file.
            Place::Folder(folder)
                if path.is_relative() && identity(&folder.join(path)) != identity(path) =>
            {
                Some(decode::read_text(&folder.join(path)))
            }
            Place::Folder(folder) => {
                let inside = located(path)
                    .strip_prefix(identity(Path::new(".")))
                    .ok()?
                    .to_owned();
                Some(decode::read_text(&folder.join(inside)))
            }
            Place::Git {
                top,
                commit,
                readers,
            } => {
                let path = Some(located(path)).filter(|it| it.starts_with(top))?;
                let mut readers = readers.lock().unwrap_or_else(PoisonError::into_inner);
                let text = read_committed(&mut readers, top, commit, &path);
                // What the build generates is in no revision.
                let is_ignored =
                    || git(top, &["check-ignore", "--", &path.to_string_lossy()]).is_ok();
                Some(text).filter(|it| it.is_ok() || !is_ignored())
            }
        }
    }
}

impl Elsewhere for Base {
    fn read(&self, path: &Path) -> io::Result<String> {
        let is_borrowed = self.borrowed.iter().any(|it| it == path);
        match self.read_own(path) {
            Some(Err(error)) if is_borrowed && error.kind() == io::ErrorKind::NotFound => {
                decode::read_text(path)
            }
            Some(text) => {
                self.has_given
                    .fetch_or(!is_borrowed && text.is_ok(), Relaxed);
                text
            }
            None => decode::read_text(path),
        }
    }
}

fn read_committed(
    readers: &mut FxHashMap<PathBuf, (String, Reader)>,
    top: &Path,
    commit: &str,
    path: &Path,
) -> io::Result<String> {
    let inside = |path: &Path, folder: &Path| spelt(path.strip_prefix(folder).unwrap_or(path));
    let is_submodule = |it: &&Path| it.starts_with(top) && *it != top && it.join(".git").exists();
    let submodules: Vec<&Path> = path.ancestors().filter(is_submodule).collect();
    let (mut folder, mut commit) = (top, commit.to_owned());
    for submodule in submodules.into_iter().rev() {
        let pinned = || {
            git(
                folder,
                &[
                    "rev-parse",
                    "--verify",
                    &format!("{commit}:{}", inside(submodule, folder)),
                ],
            )
        };
        commit = readers
            .get(submodule)
            .map_or_else(pinned, |it| Ok(it.0.clone()))
            .map_err(|_| io::ErrorKind::NotFound)?;
        folder = submodule;
    }
    let name = format!("{commit}:{}", inside(path, folder));
    let (_, reader) = match readers.entry(folder.to_owned()) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(new) => new.insert((commit, Reader::start(folder)?)),
    };
    reader.read(&name).map(decode::decode)
}

impl Reader {
    fn start(folder: &Path) -> io::Result<Self> {
        let mut command = Command::new("git");
        command
            .current_dir(folder)
            .args(["cat-file", "--batch", "--follow-symlinks"]);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Self)
    }

    fn read(&mut self, name: &str) -> io::Result<Vec<u8>> {
        let (Some(input), Some(output), false) =
            (&mut self.0.stdin, &mut self.0.stdout, name.contains('\n'))
        else {
            return Err(io::ErrorKind::NotFound.into());
        };
        writeln!(input, "{name}")?;
        // Git says no more than it was asked for, so the buffer holds nothing at the end.
        let (mut output, mut header) = (BufReader::new(output), String::new());
        output.read_line(&mut header)?;
        let mut words = header.split_whitespace().rev();
        let size: u64 = words
            .next()
            .and_then(|it| it.parse().ok())
            .ok_or(io::ErrorKind::NotFound)?;
        let (mut content, mut bytes) = (output.take(size + 1), Vec::new());
        (&mut content)
            .take(size.min(MAX_FILE_BYTES))
            .read_to_end(&mut bytes)?;
        io::copy(&mut content, &mut io::sink())?;
        match words.next() {
            Some("blob") if size <= MAX_FILE_BYTES => Ok(bytes),
            Some("blob") => Err(io::ErrorKind::FileTooLarge.into()),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // It ends when its input does, which waiting closes.
        let _ = self.0.wait();
    }
}
