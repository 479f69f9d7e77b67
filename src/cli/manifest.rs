//! `keel.toml`, which holds the arguments of a model.

use super::model::is_module_name;
use super::spelling;
use crate::lsp::MANIFEST;
use crate::sail::{self, CallError, Input, ProjectOutline};
use crate::source::overlay::Overlay;
use clap::{Arg, Command, ValueHint};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Sail's flags that take a path. Keel's own say so with a [`ValueHint`].
const PATH_FLAGS: [&str; 3] = ["project", "config", "splice"];

/// The commands that may have arguments of their own.
const COMMANDS: [&str; 4] = ["check", "verify", "diff", "run"];

/// If the command reads Sail and names a manifest, its folder, or nothing at all, puts the
/// manifest's arguments before its own. `words` have been through [`spelling::normalise`].
pub fn supply(mut words: Vec<OsString>, keel: &Command) -> Result<Vec<OsString>, CallError> {
    let command = words.get(1).and_then(|it| keel.find_subcommand(it));
    let reads_sail = |it: &&Command| it.get_arguments().any(|it| it.get_id() == "words");
    let Some(command) = command.filter(reads_sail) else {
        return Ok(words);
    };
    let values = values(&words, command);
    let manifest = match values.iter().find(|it| it.flag.is_none()) {
        _ if values.iter().any(Value::is_project_flag) => None,
        Some(first) => named_by(&first.path).map(|it| (it, Some(first.at))),
        None => named_by(Path::new(MANIFEST)).map(|it| (it, None)),
    };
    // Help, and a wrong flag, are the same whatever the manifest says.
    let is_call = || keel.clone().try_get_matches_from(&words).is_ok();
    let Some((manifest, at)) = manifest.filter(|_| is_call()) else {
        return Ok(words);
    };
    let given = [
        &words[..2],
        &arguments(&manifest, command.get_name(), &Overlay::default())?,
    ]
    .concat();
    at.map(|at| words.remove(at));
    let folder = manifest.parent().filter(|it| !it.as_os_str().is_empty());
    let given = match folder {
        Some(folder) => from_folder(spelling::normalise(given, &[], keel)?, folder, command),
        None => given,
    };
    words.splice(..2, given);
    spelling::normalise(words, &[], keel)
}

/// The manifest that `word` is, or that lies in it. A module of this folder's project comes first.
fn named_by(word: &Path) -> Option<PathBuf> {
    let manifest = if word.ends_with(MANIFEST) {
        word.to_owned()
    } else {
        word.join(MANIFEST)
    };
    (manifest.is_file() && !is_module_in(Path::new(""), word)).then_some(manifest)
}

fn is_module_in(folder: &Path, word: &Path) -> bool {
    let has_it = |project: &PathBuf| {
        let text = Overlay::default().read(project).ok();
        let outline = text.and_then(|it| ProjectOutline::of(&it));
        outline.is_some_and(|it| it.modules.iter().any(|it| word == Path::new(it.as_str())))
    };
    is_module_name(word) && sail::projects_in(folder).is_ok_and(|it| it.iter().any(has_it))
}

/// A free word of a command line, or the value of a flag.
struct Value<'c> {
    /// The number of the word that holds it.
    at: usize,
    flag: Option<&'c Arg>,
    /// What stands before it in that word: `--flag=`, or nothing.
    prefix: String,
    path: PathBuf,
}

impl Value<'_> {
    fn is_project_flag(&self) -> bool {
        self.flag.is_some_and(|it| it.get_id() == "project")
    }
}

fn values<'c>(words: &[OsString], command: &'c Command) -> Vec<Value<'c>> {
    let valued = |spelling: &str| {
        let is_it = |it: &&Arg| match spelling.strip_prefix("--") {
            Some(long) => it.get_long() == Some(long),
            None => it
                .get_short()
                .is_some_and(|it| spelling == format!("-{it}")),
        };
        let flag = command.get_arguments().find(is_it);
        flag.filter(|it| it.get_action().takes_values())
    };
    let (mut found, mut awaited, mut has_flags) = (Vec::new(), None, true);
    for (at, word) in words.iter().enumerate().skip(2) {
        let value = |flag, prefix: &str, path: PathBuf| Value {
            at,
            flag,
            prefix: prefix.to_owned(),
            path,
        };
        let is_flag = |it: &&str| has_flags && awaited.is_none() && it.starts_with('-');
        match word.to_str().filter(is_flag) {
            None => found.push(value(awaited.take(), "", word.into())),
            Some("--") => has_flags = false,
            Some(flag) => match flag.split_once('=') {
                Some((name, rest)) => found.extend(
                    valued(name).map(|it| value(Some(it), &flag[..=name.len()], rest.into())),
                ),
                None => awaited = valued(flag),
            },
        }
    }
    found
}

/// Has the paths among `words` start from `folder`, and names its project if they name no file.
fn from_folder(mut words: Vec<OsString>, folder: &Path, command: &Command) -> Vec<OsString> {
    let values = values(&words, command);
    let is_project = |it: &Value<'_>| it.is_project_flag() || Input::file(&it.path).is_project();
    let has_project = values.iter().any(is_project);
    let is_path = |it: &&Value<'_>| match it.flag {
        Some(flag) => {
            PATH_FLAGS.contains(&flag.get_id().as_str())
                || matches!(
                    flag.get_value_hint(),
                    ValueHint::AnyPath | ValueHint::FilePath | ValueHint::DirPath
                )
        }
        None => {
            !is_module_name(&it.path)
                || !has_project && folder.join(&it.path).exists() && !is_module_in(folder, &it.path)
        }
    };
    let mut names_files = has_project;
    for value in values.iter().filter(is_path) {
        let path = folder.join(&value.path);
        words[value.at] = [value.prefix.as_ref(), path.as_os_str()].join("".as_ref());
        names_files |= value.flag.is_none();
    }
    if !names_files {
        // With a `/` at its end, it cannot be taken for a module.
        words.insert(2, folder.join("").into());
    }
    words
}

/// Those for all commands, and then those for `command`.
pub fn arguments(
    path: &Path,
    command: &str,
    overlay: &Overlay,
) -> Result<Vec<OsString>, CallError> {
    let shown = path.display();
    let text = overlay
        .read(path)
        .map_err(|error| CallError(format!("cannot read `{shown}`: {error}")))?;
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let before = error
            .span()
            .and_then(|it| text.get(..it.start))
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        CallError(format!(
            "line {line} of `{shown}` is not TOML: {}",
            error.message()
        ))
    })?;
    if let Some(key) = table
        .keys()
        .find(|it| *it != "args" && !COMMANDS.contains(&it.as_str()))
    {
        return Err(CallError(format!(
            "`{shown}` has the key `{key}`, and the only ones are `args`, `{}`",
            COMMANDS.join("`, `")
        )));
    }
    let list = |key: &str| {
        let words = table.get(key).and_then(|it| it.as_array());
        let words: Option<Vec<OsString>> = words.and_then(|all| {
            all.iter()
                .map(|it| it.as_str().map(OsString::from))
                .collect()
        });
        let example = if key == "args" {
            "model.sail"
        } else {
            "--stats"
        };
        words.ok_or_else(|| {
            CallError(format!(
                "`{shown}` needs a list of strings, such as `{key} = [\"{example}\"]`"
            ))
        })
    };
    let mut words = list("args")?;
    for key in COMMANDS.into_iter().filter(|it| table.contains_key(*it)) {
        words.extend(list(key)?.into_iter().filter(|_| key == command));
    }
    Ok(words)
}
