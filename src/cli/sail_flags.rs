//! Sail's own checking flags, offered to clap from the table that `$option` also reads.

use crate::sail::{Flag, Options};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

/// The flags that `--help` shows: name, name of the value, description.
#[rustfmt::skip]
const DESCRIBED: &[(&str, &str, &str)] = &[
    ("D", "SYMBOL", "Define a symbol for `$ifdef`"),
    ("project", "FILE", "Read this project file"),
    ("variable", "NAME=VALUE", "Set a project variable"),
    ("all-modules", "", "Select every module of the project, as when none is named"),
    ("list-files", "", "Print the files of the selected modules, and stop"),
    ("config", "FILE", "Take the values of `config` from this JSON file"),
    ("splice", "FILE", "Replace or supply function bodies with those in this file"),
    ("instantiate", "NAME=VALUE", "Fix an abstract type"),
    ("require-version", "VERSION", "Fail unless the language is at least this version"),
    ("strict-var", "", "Let only `var` declare a mutable variable"),
    ("strict-bitvector", "", "Require proof that no width is negative"),
    ("strict-exponentials", "", "Require proof that no exponent is negative"),
    ("non-lexical-flow", "", "Use the flow typing that models derived from ASL need"),
    ("no-lexp-bounds-check", "", "Skip the bounds check where part of a vector is assigned"),
    ("string-literal-type", "", "Give string literals the type `string_literal`"),
    ("no-core", "", "Declare no integer comparisons until the library is included"),
    ("no-warn", "", "Print no warnings"),
];

/// Flags that change only how `sail` itself prints, and whether each takes a value.
const WITHOUT_EFFECT: &[(&str, bool)] = &[
    ("verbose", true),
    ("dtc-verbose", true),
    ("dbacktrace", true),
    ("dsmt-verbose", false),
    ("dprofile", false),
    ("dno-error-filenames", false),
];

pub struct SailFlags(pub Options);

/// Each flag's name, with what it does.
fn flags() -> impl Iterator<Item = (&'static str, Flag)> {
    let checking = Flag::names().filter_map(|name| Some((name, Flag::find(&format!("-{name}"))?)));
    let printing = WITHOUT_EFFECT
        .iter()
        .filter(|(name, _)| Flag::names().all(|known| known != *name))
        .map(|&(name, valued)| match valued {
            true => (name, Flag::Valued(|_, _| ())),
            false => (name, Flag::Switch(|_| ())),
        });
    checking.chain(printing)
}

fn argument((name, flag): (&'static str, Flag)) -> Arg {
    let argument = match name {
        "D" => Arg::new(name).short('D'),
        _ => Arg::new(name).long(name),
    };
    let argument = argument.help_heading("Sail's flags (also spelled as in `-strict_var`)");
    let argument = match flag {
        Flag::Switch(_) => argument.action(ArgAction::SetTrue),
        Flag::Valued(_) => argument.action(ArgAction::Append),
    };
    match DESCRIBED.iter().position(|it| it.0 == name) {
        None => argument.hide(true),
        Some(index) => {
            let (_, value, help) = DESCRIBED[index];
            let value = Some(value).filter(|it| !it.is_empty());
            argument
                .help(help)
                .value_names(value)
                .display_order(100 + index)
        }
    }
}

impl Args for SailFlags {
    fn augment_args(command: Command) -> Command {
        command.args(flags().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SailFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut parsed = Self(Options::default());
        parsed.update_from_arg_matches(matches)?;
        Ok(parsed)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for (name, flag) in flags() {
            match flag {
                Flag::Switch(apply) if matches.get_flag(name) => apply(&mut self.0),
                Flag::Switch(_) => {}
                Flag::Valued(apply) => {
                    for value in matches.get_many::<String>(name).into_iter().flatten() {
                        apply(&mut self.0, value);
                    }
                }
            }
        }
        Ok(())
    }
}
