//! Finds the files that may say how a Sail file is checked: manifests and projects.

use super::MANIFEST;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The search below the workspace's roots stops after this many entries.
const MAX_ENTRIES: usize = 50_000;
const PASSED_OVER: [&str; 3] = ["target", "node_modules", "_build"];

pub fn is_manifest(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == MANIFEST)
}

/// Whether `path` lists files, and is not itself Sail.
pub fn is_list(path: &Path) -> bool {
    is_manifest(path) || path.extension().is_some_and(|it| it == "sail_project")
}

/// The lists in the folders above `file`, nearest first.
pub fn above(file: &Path) -> Vec<PathBuf> {
    let entries = file.ancestors().skip(1).flat_map(entries);
    entries.map(|it| it.0).filter(|it| is_list(it)).collect()
}

/// The lists anywhere below `roots`, shallowest first. It follows no link.
pub fn below(roots: &[PathBuf]) -> Vec<PathBuf> {
    let (mut found, mut seen) = (Vec::new(), 0);
    let mut pending = VecDeque::from(roots.to_vec());
    while let Some(folder) = pending.pop_front().filter(|_| seen < MAX_ENTRIES) {
        for (path, is_folder) in entries(&folder) {
            seen += 1;
            if is_folder && !PASSED_OVER.iter().any(|name| path.ends_with(name)) {
                pending.push_back(path);
            } else if is_list(&path) {
                found.push(path);
            }
        }
    }
    found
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
