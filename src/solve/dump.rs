//! Queries as files.

use std::path::PathBuf;

/// Where to write queries, and which. A query must pass every filter that is set.
#[derive(Clone, Debug, Default)]
pub struct DumpOptions {
    pub folder: PathBuf,
    /// Only those that were not proved.
    pub only_failed: bool,
    /// Only those that no shortcut decided.
    pub only_z3: bool,
    pub definition: Option<String>,
    /// The end of a source file's path, and a line in that file.
    pub line: Option<(String, usize)>,
}
