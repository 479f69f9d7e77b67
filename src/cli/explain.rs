//! `keel explain`: the page of a diagnostic code.

use super::{Ended, print};
use crate::sail::CallError;
use crate::source::Code;
use clap::Args;
use include_dir::{Dir, include_dir};

/// `CODE.md` for each code. Its first line is a heading that sums it up.
static PAGES: Dir = include_dir!("$CARGO_MANIFEST_DIR/docs/codes");

#[derive(Args)]
pub struct Arguments {
    /// The word in brackets in a diagnostic, such as `width-mismatch` [default: list them all]
    #[arg(value_parser = code)]
    code: Option<Code>,
}

pub fn main(arguments: &Arguments) -> Ended {
    let Some(code) = arguments.code else {
        let line = |&code: &Code| format!("{:<24}{}\n", code.as_str(), summary(code));
        return print(Code::ALL.iter().map(line).collect::<String>());
    };
    print(page(code).ok_or_else(|| CallError(format!("`{code}` has no page")))?)
}

pub fn page(code: Code) -> Option<&'static str> {
    PAGES.get_file(format!("{code}.md"))?.contents_utf8()
}

pub fn summary(code: Code) -> &'static str {
    let heading = page(code).and_then(|it| it.lines().next());
    heading.map_or(code.as_str(), |it| it.trim_start_matches("# "))
}

/// Reads a code, also as pasted from a diagnostic: `error[width-mismatch]`.
pub fn code(word: &str) -> Result<Code, String> {
    let inner = word.split(['[', ']']).nth(1).unwrap_or(word);
    let name = inner.to_lowercase().replace('_', "-");
    let likeness = |code: &Code| strsim::jaro(code.as_str(), &name);
    let codes = Code::ALL.iter().copied();
    match codes.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(code) if code.as_str() == name => Ok(code),
        Some(code) if likeness(&code) > 0.75 => Err(format!("did you mean `{code}`?")),
        _ => Err("there is no such code; `keel explain` lists them".into()),
    }
}
