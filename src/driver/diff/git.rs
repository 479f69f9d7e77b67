//! The files of one commit, read by the paths of the work tree. Links and submodules are taken as
//! they were in that commit.

use crate::source::decode::{self, MAX_FILE_BYTES};
use crate::source::overlay::identity;
use rustc_hash::FxHashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// As many links as a system follows in one path.
const MAX_LINKS: usize = 40;

#[derive(Debug)]
pub struct Commit {
    pub top: PathBuf,
    /// By absolute path. Those of a submodule are added when a path first enters it.
    entries: FxHashMap<PathBuf, Entry>,
    /// For the repository and each submodule.
    readers: Vec<Reader>,
}

/// Each with the name of its object, and the number of the reader that has it.
#[derive(Clone, Debug)]
enum Entry {
    File(String, usize),
    Link(String, usize),
    Submodule(String),
}

#[derive(Debug)]
struct Reader(Child);

/// Git sets `GIT_DIR` and its like for a hook, and they would make any folder the top of that
/// repository. They are kept only where they name a work tree that git could not find without them.
fn command(folder: &Path) -> Command {
    let mut command = Command::new("git");
    let is_named = std::env::var_os("GIT_WORK_TREE").is_some() && !folder.join(".git").exists();
    for name in [
        "GIT_DIR",
        "GIT_WORK_TREE",
        "GIT_COMMON_DIR",
        "GIT_INDEX_FILE",
    ] {
        match std::env::var_os(name).filter(|_| is_named) {
            Some(path) => command.env(name, identity(Path::new(&path))),
            None => command.env_remove(name),
        };
    }
    command.current_dir(folder).stdin(Stdio::null());
    command
}

/// What git prints, or why it failed.
fn git(folder: &Path, words: &[&str]) -> Result<String, String> {
    let output = command(folder).args(words).output();
    let output = output.map_err(|error| format!("cannot run `git`: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout)
            .trim_end_matches('\n')
            .to_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let first = complaint.lines().next().unwrap_or_default();
    Err(first.trim_start_matches("fatal: ").to_owned())
}

impl Commit {
    /// `inside` is a file of the repository. The error is a sentence about the call.
    pub fn open(revision: &str, inside: &Path) -> Result<Self, String> {
        let find_top = |folder: &Path| {
            git(folder, &["rev-parse", "--show-toplevel"]).map(|it| identity(Path::new(&it)))
        };
        let folder = identity(&Path::new(".").join(inside.parent().unwrap_or(inside)));
        let here = find_top(Path::new("."))
            .ok()
            .filter(|top| folder.starts_with(top));
        let top = here.map_or_else(|| find_top(&folder), Ok).map_err(|why| {
            format!("`--base` needs a git repository, and `--base-dir` does not: {why}")
        })?;
        let name = format!("{revision}^{{commit}}");
        let object = git(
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
            format!("git knows no revision `{revision}`: in a shallow clone, fetch it first")
        })?;
        let mut commit = Self {
            top: top.clone(),
            entries: FxHashMap::default(),
            readers: Vec::new(),
        };
        commit.list(&top, &object).map(|()| commit)
    }

    fn list(&mut self, folder: &Path, commit: &str) -> Result<(), String> {
        let listing = git(folder, &["ls-tree", "-r", "-z", "--full-tree", commit])?;
        let reader = Reader::start(folder).map_err(|error| format!("cannot run `git`: {error}"))?;
        for (about, path) in listing.split('\0').filter_map(|it| it.split_once('\t')) {
            let object = about.rsplit(' ').next().unwrap_or_default().to_owned();
            let entry = match about.split(' ').next() {
                Some("120000") => Entry::Link(object, self.readers.len()),
                Some("160000") => Entry::Submodule(object),
                _ => Entry::File(object, self.readers.len()),
            };
            self.entries.insert(folder.join(path), entry);
        }
        self.readers.push(reader);
        Ok(())
    }

    /// Where `path` led in this commit. Outside the repository, links are followed as they are now.
    fn resolve(&mut self, path: &Path, links: &mut usize) -> io::Result<PathBuf> {
        let mut place = PathBuf::new();
        for part in path.components() {
            if part == Component::ParentDir {
                place.pop();
                continue;
            }
            place.push(part);
            let target = match self.entries.get(&place).cloned() {
                Some(Entry::Link(object, reader)) => {
                    Some(decode::decode(self.readers[reader].read(&object)?).into())
                }
                Some(Entry::Submodule(commit)) => self.enter(&place, &commit).map(|()| None)?,
                _ if place.starts_with(&self.top) => None,
                _ => place.read_link().ok(),
            };
            if let Some(target) = target {
                *links += 1;
                if *links > MAX_LINKS {
                    return Err(io::Error::other("its links form a cycle"));
                }
                place.pop();
                place = self.resolve(&place.join::<PathBuf>(target), links)?;
            }
        }
        Ok(place)
    }

    fn enter(&mut self, folder: &Path, commit: &str) -> io::Result<()> {
        let name = folder
            .strip_prefix(&self.top)
            .unwrap_or(folder)
            .display()
            .to_string();
        if !folder.join(".git").exists() {
            return Err(io::Error::other(format!(
                "the submodule `{name}` is not checked out"
            )));
        }
        self.list(folder, commit).map_err(|_| {
            io::Error::other(format!(
                "the submodule `{name}` lacks the commit that was pinned then: in a shallow clone, run `git -C {name} fetch origin {commit}`"
            ))
        })?;
        self.entries.remove(folder);
        Ok(())
    }

    /// `None` for a file that is in no revision: outside the repository, or made by its build.
    pub fn read(&mut self, path: &Path) -> Option<io::Result<String>> {
        let place = match self.resolve(&identity(Path::new(".")).join(path), &mut 0) {
            Ok(place) => place,
            Err(error) => return Some(Err(error)),
        };
        match self.entries.get(&place) {
            Some(Entry::File(object, reader)) => {
                Some(self.readers[*reader].read(object).map(decode::decode))
            }
            _ if place.starts_with(&self.top)
                && git(&self.top, &["check-ignore", "--", &place.to_string_lossy()]).is_err() =>
            {
                Some(Err(io::ErrorKind::NotFound.into()))
            }
            // A link that has been turned since then leads to another file.
            _ if place != identity(path) => Some(decode::read_text(&place)),
            _ => None,
        }
    }
}

impl Reader {
    fn start(folder: &Path) -> io::Result<Self> {
        command(folder)
            .args(["cat-file", "--batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Self)
    }

    fn read(&mut self, object: &str) -> io::Result<Vec<u8>> {
        let missing = || io::Error::other("git does not have its contents");
        let (input, output) = self
            .0
            .stdin
            .as_mut()
            .zip(self.0.stdout.as_mut())
            .ok_or_else(missing)?;
        writeln!(input, "{object}")?;
        // Git says no more than it was asked for, so the buffer holds nothing at the end.
        let (mut output, mut header) = (BufReader::new(output), String::new());
        output.read_line(&mut header)?;
        let size = header
            .split_whitespace()
            .nth(2)
            .and_then(|it| it.parse::<u64>().ok());
        let size = size.ok_or_else(missing)?;
        let (mut content, mut bytes) = (output.take(size + 1), Vec::new());
        (&mut content)
            .take(size.min(MAX_FILE_BYTES))
            .read_to_end(&mut bytes)?;
        io::copy(&mut content, &mut io::sink())?;
        if size > MAX_FILE_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        Ok(bytes)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // It ends when its input does, which waiting closes.
        let _ = self.0.wait();
    }
}
