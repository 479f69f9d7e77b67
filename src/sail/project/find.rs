//! Looking for the project file that a call should have named.

use super::Project;
use crate::sail::{Input, Version};
use crate::source::{Sources, Span, decode};
use std::path::{Path, PathBuf};

/// How many folders up or down a project is looked for.
const REACH: usize = 4;
const MOST_FOLDERS: usize = 500;

/// What lies in `folder`, in order and without hidden entries. The empty path is the current one.
pub fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let listing = std::fs::read_dir(Path::new(".").join(folder))?.flatten();
    let mut paths: Vec<PathBuf> = listing
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| folder.join(entry.file_name()))
        .collect();
    paths.sort();
    Ok(paths)
}

pub fn projects_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = entries(folder)?;
    paths.retain(|path| Input::file(path).is_project());
    Ok(paths)
}

/// The project files in the nearest layer of folders under `folder` that has any.
pub fn projects_under(folder: &Path) -> Vec<PathBuf> {
    let mut layer = vec![folder.to_owned()];
    for _ in 0..REACH {
        let inner = layer.iter().flat_map(|it| entries(it).unwrap_or_default());
        layer = inner.filter(|it| it.is_dir()).take(MOST_FOLDERS).collect();
        let found: Vec<_> = (layer
            .iter()
            .flat_map(|it| projects_in(it).unwrap_or_default()))
        .collect();
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

/// A project that has the first of `files`, and other files before that.
pub fn project_around(files: &[String], version: Version) -> Option<PathBuf> {
    let named: Vec<PathBuf> = (files
        .iter()
        .filter_map(|it| Path::new(it).canonicalize().ok()))
    .collect();
    let mut folder = Path::new(files.first()?).parent()?.to_owned();
    for _ in 0..REACH {
        let mut projects = projects_in(&folder).unwrap_or_default().into_iter();
        if let Some(found) = projects.find(|it| has_more_before(it, &named, version) == Some(true))
        {
            return Some(found);
        }
        if folder.file_name().is_none() || !folder.pop() {
            folder.push("..");
        }
    }
    None
}

fn has_more_before(path: &Path, named: &[PathBuf], version: Version) -> Option<bool> {
    let (text, mut sources) = (decode::read_text(path).ok()?, Sources::default());
    let span = Span::new(sources.add("", &*text, false), 0, text.len());
    let project = Project::read(&sources, &[(span, path.parent()?)], &[], version).ok()?;
    let files: Vec<_> = project
        .entries()
        .filter_map(|it| it.path.canonicalize().ok())
        .collect();
    Some(files.iter().position(|it| Some(it) == named.first())? > 0)
}
