//! Finds the files that may say how a Sail file is checked: manifests and projects.

use super::MANIFEST;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The search below the workspace's roots stops after this many entries.
const MAX_ENTRIES: usize = 50_000;
/// A rename must see every file, so it looks further.
const MAX_ENTRIES_FOR_ALL: usize = 2_000_000;
const PASSED_OVER: [&str; 4] = ["target", "node_modules", "_build", "_opam"];

pub fn is_manifest(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == MANIFEST)
}

pub fn is_project(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "sail_project")
}

/// Whether `path` lists files, and is not itself Sail.
pub fn is_list(path: &Path) -> bool {
    is_manifest(path) || is_project(path)
}

/// The lists in the folders above `file`, nearest first.
pub fn above(file: &Path) -> Vec<PathBuf> {
    let entries = file.ancestors().skip(1).flat_map(entries);
    entries.map(|it| it.0).filter(|it| is_list(it)).collect()
}

fn is_sail(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "sail")
}

pub fn sail_files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = entries(folder).into_iter().map(|it| it.0);
    paths.filter(|it| is_sail(it)).collect()
}

/// The lists anywhere below `roots`, shallowest first.
pub fn below(roots: &[PathBuf]) -> Vec<PathBuf> {
    search(roots, is_list, MAX_ENTRIES).0
}

/// The lists and the Sail files below `roots`. `None` if there is too much to look through.
pub fn all_below(roots: &[PathBuf]) -> Option<Vec<PathBuf>> {
    let is_wanted = |path: &Path| is_list(path) || is_sail(path);
    let (found, is_whole) = search(roots, is_wanted, MAX_ENTRIES_FOR_ALL);
    is_whole.then_some(found)
}

/// It follows no link. Also tells whether it got to the end within `most` entries.
fn search(roots: &[PathBuf], is_wanted: fn(&Path) -> bool, most: usize) -> (Vec<PathBuf>, bool) {
    let (mut found, mut seen) = (Vec::new(), 0);
    let mut pending = VecDeque::from(roots.to_vec());
    while seen < most
        && let Some(folder) = pending.pop_front()
    {
        for (path, is_folder) in entries(&folder) {
            seen += 1;
            if is_folder && !PASSED_OVER.iter().any(|name| path.ends_with(name)) {
                pending.push_back(path);
            } else if is_wanted(&path) {
                found.push(path);
            }
        }
    }
    (found, pending.is_empty())
}

/// What is not hidden, in order of name, each with whether it is a folder.
fn entries(folder: &Path) -> Vec<(PathBuf, bool)> {
    let mut entries: Vec<_> = (folder.read_dir().into_iter().flatten().flatten())
        .filter(|it| !it.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|it| (it.path(), it.file_type().is_ok_and(|kind| kind.is_dir())))
        .collect();
    entries.sort();
    entries
}
