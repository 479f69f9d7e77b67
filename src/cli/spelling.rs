//! Rewrites a command line that was meant for `sail` into the one spelling that clap knows.

use crate::sail::{CallError, Flag};
use clap::{Arg, Command};
use std::ffi::{OsStr, OsString};
use std::path::Path;

/// Puts the command first, `check` if there is none, and spells `-strict_var` as `--strict-var`.
pub fn normalise(
    arguments: impl IntoIterator<Item = OsString>,
    keel: &Command,
) -> Result<Vec<OsString>, CallError> {
    let mut arguments = arguments.into_iter();
    let mut words = vec![arguments.next().unwrap_or_default()];
    let mut command = None;
    while let Some(word) = arguments.next() {
        match word.to_str() {
            Some("--") => {
                words.push(word);
                words.extend(arguments.by_ref());
            }
            Some(text) if text.len() > 1 && text.starts_with('-') => {
                let (flag, takes_value) = respell(text, keel)?;
                if matches!(&*flag, "--version" | "-V" | "-v") {
                    return Ok(vec![words.swap_remove(0), flag.into()]);
                }
                words.push(flag.into());
                if takes_value {
                    words.extend(arguments.next());
                }
            }
            _ if command.is_some() => words.push(word),
            _ if word == "help" || keel.find_subcommand(&word).is_some() => command = Some(word),
            _ => {
                refuse_mistyped_command(&word, keel)?;
                command = Some("check".into());
                words.push(word);
            }
        }
    }
    let only_help = matches!(&words[1..], [word] if word == "--help" || word == "-h");
    if command.is_some() || !only_help {
        words.insert(1, command.unwrap_or_else(|| "check".into()));
    }
    Ok(words)
}

/// A first word that names no file is taken for a module, unless it is nearly a command.
fn refuse_mistyped_command(word: &OsStr, keel: &Command) -> Result<(), CallError> {
    let text = word.to_string_lossy();
    let mut commands = keel.get_subcommands().map(Command::get_name);
    match commands.find(|it| strsim::damerau_levenshtein(it, &text) == 1) {
        Some(command) if !Path::new(word).exists() => Err(CallError(format!(
            "there is no command `{text}`: did you mean `{command}`? For a module, write `keel check {text}`"
        ))),
        _ => Ok(()),
    }
}

/// The flag as clap knows it, and whether the next word is its value.
fn respell(word: &str, keel: &Command) -> Result<(String, bool), CallError> {
    let (spelling, value) = word.split_at(word.find('=').unwrap_or(word.len()));
    let name = Flag::bare_name(spelling).unwrap_or_default();
    let flags = || keel.get_subcommands().flat_map(Command::get_arguments);
    let wants_value = |flag: &Arg| flag.get_action().takes_values() && value.is_empty();

    if let Some(flag) = flags().find(|it| it.get_long() == Some(&name)) {
        return Ok((format!("--{name}{value}"), wants_value(flag)));
    }
    if Flag::is_for_back_end(&name) {
        return Err(CallError(format!(
            "`{spelling}` is for one of Sail's back ends or tools, and Keel only checks and verifies: run `sail` for that"
        )));
    }
    let mut letters = spelling[1..].chars();
    let (first, rest) = (letters.next(), letters.as_str());
    let short = flags().find(|it| first.is_some() && it.get_short() == first);
    Ok(match short {
        Some(flag) if rest.is_empty() => (word.into(), wants_value(flag)),
        // `-j4` and `-DSYMBOL`, but not a mistyped `-just_chek`.
        Some(_) if first == Some('D') || rest.parse::<u32>().is_ok() => (word.into(), false),
        _ if rest.is_empty() => (word.into(), false),
        // As a long flag, an unknown one gets a suggestion.
        _ => (format!("--{name}{value}"), false),
    })
}
