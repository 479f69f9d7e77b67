//! Runs the `keel` binary as a user would, in a known environment.

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;
use tempfile::TempDir;

/// Long enough for any test on a loaded machine: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

const SETTINGS: [&str; 8] = [
    "SAIL_FLAGS",
    "SAIL_ENCODED_FLAGS",
    "SAIL_DIR",
    "KEEL_SAIL_VERSION",
    "KEEL_LOG",
    "NO_COLOR",
    "CLICOLOR_FORCE",
    "GITHUB_WORKSPACE",
];

pub struct Keel(assert_cmd::Command);

#[derive(Debug, PartialEq, Eq)]
pub struct Output {
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A call of `keel` in `folder`.
pub fn keel(folder: impl AsRef<Path>) -> Keel {
    Keel(assert_cmd::Command::from_std(command(
        env!("CARGO_BIN_EXE_keel"),
        folder,
    )))
}

/// A call of `program` in `folder`, with none of the variables that Keel reads.
pub fn command(program: &str, folder: impl AsRef<Path>) -> std::process::Command {
    let mut command = std::process::Command::new(program);
    command.current_dir(folder);
    for setting in SETTINGS {
        command.env_remove(setting);
    }
    command
}

/// A temporary folder that holds these files.
pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

impl Keel {
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.0.args(arguments);
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.0.env(name, value);
        self
    }

    pub fn run(mut self) -> Output {
        self.0.timeout(PATIENCE).output().unwrap().into()
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}
