//! The dump folder. Each file of Keel's says so, and no other file is replaced or removed.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

pub const INDEX: &str = "index.jsonl";
/// The last field of each line of the index.
pub const INDEX_MARK: (&str, &str) = ("generator", "keel");

/// The first line of a query. It holds the file's name, so a copy belongs to whoever made it.
pub fn mark(name: &str) -> String {
    format!("; Keel wrote {name} and may replace it. Delete this line to keep it.\n")
}

/// Whether something that Keel did not write has this name.
pub fn is_foreign(folder: &Path, name: &str) -> bool {
    fs::symlink_metadata(folder.join(name)).is_ok() && !is_ours(folder, name)
}

fn is_ours(folder: &Path, name: &str) -> bool {
    let path = folder.join(name);
    if !fs::symlink_metadata(&path).is_ok_and(|entry| entry.is_file()) {
        return false;
    }
    if name == INDEX {
        let ending = format!("\"{}\":\"{}\"}}", INDEX_MARK.0, INDEX_MARK.1);
        let is_marked =
            |text: String| !text.is_empty() && text.lines().all(|it| it.ends_with(&ending));
        return fs::read_to_string(path).is_ok_and(is_marked);
    }
    let expected = mark(name).into_bytes();
    let mut start = vec![0; expected.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == expected
}

fn explained(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |cause| {
        let message = format!("cannot dump queries to `{}`: {cause}", path.display());
        io::Error::new(cause.kind(), message)
    }
}

/// Makes the folder if need be, and checks that the index may be written there.
pub fn prepare(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder).map_err(explained(folder))?;
    if is_foreign(folder, INDEX) {
        let cause = format!("it holds an `{INDEX}` that Keel did not write");
        return Err(explained(folder)(io::Error::new(
            io::ErrorKind::AlreadyExists,
            cause,
        )));
    }
    Ok(())
}

/// Removes the files of an earlier dump.
pub fn clear(folder: &Path) -> io::Result<()> {
    for entry in fs::read_dir(folder).map_err(explained(folder))? {
        let entry = entry.map_err(explained(folder))?;
        if let Some(name) = entry.file_name().to_str()
            && (name == INDEX || name.ends_with(".smt2"))
            && is_ours(folder, name)
        {
            fs::remove_file(entry.path()).map_err(explained(&entry.path()))?;
        }
    }
    Ok(())
}

/// Fails if the name is taken, even by a link.
pub fn create(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let path = folder.join(name);
    let mut file = File::create_new(&path).map_err(explained(&path))?;
    file.write_all(text.as_bytes()).map_err(|cause| {
        // A file cut short might lose its mark, and so block the next dump.
        let _ = fs::remove_file(&path);
        explained(&path)(cause)
    })
}
