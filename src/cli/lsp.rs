//! `keel lsp`. The server reads a model's arguments as `keel check` does.

use super::{Cli, Command, Ended, Status, manifest, spelling};
use crate::lsp::{self, Call, Level};
use crate::sail::CallError;
use crate::source::overlay::Overlay;
use crate::source::{Code, Diagnostic, Severity};
use clap::{Args, CommandFactory, Parser};
use std::ffi::OsString;
use std::path::Path;

#[derive(Args)]
pub struct Arguments {
    /// Use standard input and output, as it always does
    #[arg(long, hide = true)]
    stdio: bool,
    /// End when this process does
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
}

pub fn main(arguments: &Arguments) -> Ended {
    // The protocol sets these statuses.
    let has_shut_down = lsp::serve(call, arguments.client_process_id)?;
    Ok(if has_shut_down {
        Status::Clean
    } else {
        Status::Errors
    })
}

fn call(root: &Path, overlay: &Overlay) -> Result<Call, CallError> {
    let words = if root.ends_with(lsp::MANIFEST) {
        manifest::arguments(root, "lsp", overlay)?
    } else {
        vec!["--".into(), root.into()]
    };
    let words = ["keel", "check"]
        .map(OsString::from)
        .into_iter()
        .chain(words);
    let refuse = |reason: &str| CallError(reason.trim_start_matches("error: ").to_owned());
    let words = spelling::normalise(words, &spelling::flags_of_environment(), &Cli::command())?;
    let parsed = Cli::try_parse_from(words)
        .map_err(|error| refuse(error.to_string().lines().next().unwrap_or_default()))?;
    let Some(Command::Check(arguments)) = parsed.command else {
        return Err(refuse("these arguments check nothing"));
    };
    let flags = arguments.flags;
    let mut request = flags.request()?;
    let asked = std::mem::replace(
        &mut request.options.optional_warnings,
        Code::OPTIONAL.to_vec(),
    );
    let judge = move |it: &Diagnostic| {
        if it.is_error() {
            return Some(Level::Error);
        }
        Some(match flags.report.severity_of_warning(it.code)? {
            _ if Code::OPTIONAL.contains(&it.code) && !asked.contains(&it.code) => Level::Hint,
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
        })
    };
    let judge = Box::new(judge);
    Ok(Call { request, judge })
}
