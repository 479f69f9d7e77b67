//! The configuration as a text with places, so that an error can point into it.

use crate::sail::json;
use crate::source::{Code, Diagnostic, FileId, Sources, Span, Symbol, spelling};
use serde_json::Value;

pub struct Document<'a> {
    pub root: &'a Value,
    pub file: FileId,
    pub sources: &'a Sources,
}

pub fn dotted(key: &[Symbol]) -> String {
    let parts: Vec<_> = key.iter().map(|part| part.as_str()).collect();
    parts.join(".")
}

impl<'a> Document<'a> {
    /// That of the value at `path`, or of its first line if it has several.
    pub fn span_of(&self, path: &str) -> Span {
        let text = &self.sources.file(self.file).text;
        let (value, _) = json::locate(text, path);
        let length = text[value.clone()].lines().next().map_or(0, str::len);
        Span::new(self.file, value.start, value.start + length)
    }

    /// The value that `key`, which is written at `read`, leads to. A key that is missing is only a
    /// warning, since its value can be given when the model runs.
    pub fn value(&self, key: &[Symbol], read: Span) -> Result<&'a Value, Box<Diagnostic>> {
        let mut json = self.root;
        for (depth, part) in key.iter().enumerate() {
            let outer = || dotted(&key[..depth]);
            let Value::Object(members) = json else {
                let place = match depth {
                    0 => "the configuration".to_owned(),
                    _ => format!("`{}` in the configuration", outer()),
                };
                let found = written_form(json);
                let message =
                    format!("{place} must be an object with the key `{part}`, but it is `{found}`");
                let error = Diagnostic::error(Code::BadConfig, self.span_of(&outer()), message);
                return Err(error.also(read, "read here").into());
            };
            json = members.get(part.as_str()).ok_or_else(|| {
                let message = format!("the configuration has no `{}`", dotted(&key[..=depth]));
                let warning = |span| Diagnostic::warning(Code::BadConfig, span, &message);
                match spelling::nearest(part.as_str(), members.keys().map(String::as_str)) {
                    Some(near) => {
                        let text = &self.sources.file(self.file).text;
                        let (_, at) = json::locate(text, &format!("{}.{near}", outer()));
                        (warning(Span::new(self.file, at.start, at.end)).also(read, "read here"))
                            .help(format!("it has `{near}`: did you mean `{part}`?"))
                    }
                    None => (warning(read)
                        .also(self.span_of(&outer()), "it would be a key of this"))
                    .note("its value is left to be given when the model runs"),
                }
            })?;
        }
        Ok(json)
    }
}

/// The start of a value, enough to know it by.
pub fn written_form(json: &Value) -> String {
    const SHOWN: usize = 60;
    let text = json.to_string();
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
