//! `keel.toml`, which holds the arguments of a model.

use super::spelling;
use crate::lsp::MANIFEST;
use crate::sail::CallError;
use crate::source::overlay::Overlay;
use clap::{ArgMatches, Command};
use std::ffi::OsString;
use std::path::Path;

/// If the command reads Sail and names nothing to read, puts this folder's arguments before its own.
pub fn supply(mut words: Vec<OsString>, keel: &Command) -> Result<Vec<OsString>, CallError> {
    let is_bare = |(name, given): (&str, &ArgMatches)| {
        let mut known = keel
            .find_subcommand(name)
            .into_iter()
            .flat_map(Command::get_arguments);
        known.any(|it| it.get_id() == "words")
            && !given.contains_id("words")
            && !given.contains_id("project")
    };
    let parsed = || keel.clone().try_get_matches_from(&words);
    if !Path::new(MANIFEST).is_file()
        || !parsed().is_ok_and(|it| it.subcommand().is_some_and(is_bare))
    {
        return Ok(words);
    }
    words.splice(2..2, arguments(Path::new(MANIFEST), &Overlay::default())?);
    spelling::normalise(words, &[], keel)
}

pub fn arguments(path: &Path, overlay: &Overlay) -> Result<Vec<OsString>, CallError> {
    let shown = path.display();
    let text = overlay
        .read(path)
        .map_err(|error| CallError(format!("cannot read `{shown}`: {error}")))?;
    let mut table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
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
    let words = table.remove("args");
    if let Some(key) = table.keys().next() {
        return Err(CallError(format!(
            "`{shown}` has the key `{key}`, and the only one is `args`"
        )));
    }
    let words = words.as_ref().and_then(|it| it.as_array());
    let words = words.and_then(|all| {
        all.iter()
            .map(|it| it.as_str().map(OsString::from))
            .collect()
    });
    words.ok_or_else(|| {
        CallError(format!(
            "`{shown}` needs a list of strings, such as `args = [\"model.sail\"]`"
        ))
    })
}
