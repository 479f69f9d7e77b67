//! Rewrites a command line that was meant for `sail` into the one spelling that clap knows.

use crate::sail::{CallError, Flag};
use clap::{Arg, Command};
use std::ffi::{OsStr, OsString};
use std::path::Path;

/// The flags that Sail adds to every call. The encoded form lets a value have spaces.
pub fn flags_of_environment() -> Vec<OsString> {
    let split = |name, separator: fn(char) -> bool| {
        let text = std::env::var(name).ok()?;
        Some(
            text.split(separator)
                .filter(|it| !it.is_empty())
                .map(Into::into)
                .collect(),
        )
    };
    let encoded = split("SAIL_ENCODED_FLAGS", |c| c == '\u{1F}');
    (encoded.or_else(|| split("SAIL_FLAGS", char::is_whitespace))).unwrap_or_default()
}

/// As [`respell_all`], with `environment` before the other arguments of a command that reads Sail.
pub fn normalise(
    arguments: impl IntoIterator<Item = OsString>,
    environment: &[OsString],
    keel: &Command,
) -> Result<Vec<OsString>, CallError> {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    let is_just_check = |it: &OsString| {
        it.to_str()
            .and_then(Flag::bare_name)
            .is_some_and(|it| it == "just-check")
    };
    let only_checks = arguments.iter().chain(environment).any(is_just_check);
    let mut words = respell_all(arguments, only_checks, keel)?;
    let command = words.get(1).and_then(|it| keel.find_subcommand(it));
    if command.is_some_and(|it| {
        it.get_arguments()
            .any(|it| it.get_long() == Some("sail-version"))
    }) {
        // They are meant for every call of Sail, so some are for its back ends.
        let more = respell_all([&words[..2], environment].concat(), true, keel);
        let more = more.map_err(|error| CallError(format!("in SAIL_FLAGS, {error}")))?;
        words.splice(2..2, more.into_iter().skip(2));
    }
    Ok(words)
}

/// Puts the command first, `check` if there is none, and spells `-strict_var` as `--strict-var`.
/// Where the call `only_checks`, it drops the flags that tune a back end.
fn respell_all(
    arguments: Vec<OsString>,
    only_checks: bool,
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
                if let Some(takes_value) = tuning(text, keel).filter(|_| only_checks) {
                    takes_value.then(|| arguments.next());
                    continue;
                }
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

/// For a flag that only tunes a back end, whether the next word is its value.
fn tuning(word: &str, keel: &Command) -> Option<bool> {
    let name = Flag::bare_name(word.split('=').next()?)?;
    let mut flags = keel.get_subcommands().flat_map(Command::get_arguments);
    let is_valued = Flag::tuning(&name).filter(|_| flags.all(|it| it.get_long() != Some(&name)))?;
    Some(is_valued && !word.contains('='))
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
