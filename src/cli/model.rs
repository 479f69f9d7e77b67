//! The flags that say what to load, for every command that reads Sail.

use super::sail_flags::SailFlags;
use crate::sail::{self, CallError, Input, Request, Version};
use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct ModelFlags {
    /// Sail files in order; a project file and any of its modules; a `keel.toml`, which holds arguments; or a folder with one of those two [default: this folder]
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    words: Vec<PathBuf>,
    /// The language and library; 0.19 also serves 0.18 models
    #[arg(long, env = "KEEL_SAIL_VERSION", value_name = "VERSION", default_value = "0.20", value_parser = version())]
    sail_version: Version,
    /// Use the library of the Sail installed there, not the built-in one
    #[arg(long, env = "SAIL_DIR", value_name = "DIR", value_hint = ValueHint::DirPath,
        value_parser = OsStringValueParser::new().map(PathBuf::from))]
    sail_dir: Option<PathBuf>,
    /// As `--list-files`, with this text between the files
    #[arg(long, value_name = "SEP")]
    pub list_files_separated: Option<String>,
    #[command(flatten)]
    sail: SailFlags,
}

fn version() -> impl TypedValueParser<Value = Version> {
    PossibleValuesParser::new(["0.19", "0.20"]).map(|text| match &*text {
        "0.19" => Version::V0_19,
        _ => Version::V0_20,
    })
}

impl ModelFlags {
    /// Makefiles leave `SAIL_DIR` empty when they find no Sail, and that means none.
    pub fn sail_dir(&self) -> Option<&Path> {
        (self.sail_dir.as_deref()).filter(|it| !it.as_os_str().is_empty())
    }

    /// The one file that is named, if it is not Sail's.
    pub fn foreign_file(&self) -> Option<&Path> {
        let [file] = &self.words[..] else { return None };
        let is_sail = file.extension().is_some_and(|it| it == "sail")
            || Input::file(file).is_project()
            || file.is_dir()
            || is_module_name(file) && !file.is_file();
        (!is_sail && self.sail.0.projects.is_empty()).then_some(file)
    }

    pub fn has_feature(&self, symbol: &str) -> bool {
        sail::features(self.sail_version).any(|it| it == symbol)
            || self.sail.0.symbols.iter().any(|it| it == symbol)
    }

    /// The free words, with the project file that they leave unsaid.
    fn inputs_and_modules(&self) -> Result<Vec<Input>, CallError> {
        let mut words: Vec<Input> = self.words.iter().map(Input::file).collect();
        if !self.sail.0.projects.is_empty() {
            return Ok(words);
        }
        let could_be_module = |it: &PathBuf| is_module_name(it) && !it.is_file();
        if self.words.iter().all(could_be_module) {
            match project_in(Path::new("")) {
                Ok(project) => {
                    words.push(Input::file(project));
                    return Ok(words);
                }
                Err(error) if words.is_empty() => return Err(error),
                Err(error)
                    if !self.words[0].exists()
                        && !sail::projects_under(Path::new("")).is_empty() =>
                {
                    return Err(error);
                }
                // With no project here, the words are paths.
                Err(_) => {}
            }
        }
        if let Some(first) = words.first_mut().filter(|it| it.path.is_dir()) {
            first.path = project_in(&first.path)?;
        }
        Ok(words)
    }

    pub fn request(&self) -> Result<Request, CallError> {
        let mut options = self.sail.0.clone();
        options.list_files |= self.list_files_separated.is_some();
        let words = self.inputs_and_modules()?;
        let has_project = !options.projects.is_empty() || words.iter().any(Input::is_project);
        let (inputs, modules): (Vec<_>, Vec<_>) = words
            .into_iter()
            .partition(|it| !has_project || it.is_project());
        if let Some(file) = modules.iter().find(|it| !is_module_name(&it.path)) {
            return Err(CallError(format!(
                "`{}` cannot be checked beside a project: add it to a module's `files`, or name only Sail files",
                file.path.display()
            )));
        }
        // Sail would check nothing and succeed, which nobody means.
        options.all_modules |= has_project && modules.is_empty();
        Ok(Request {
            inputs,
            modules: (modules.iter().map(|it| it.path.display().to_string())).collect(),
            version: self.sail_version,
            sail_dir: self.sail_dir().map(Path::to_path_buf),
            options,
            ..Request::default()
        })
    }
}

pub fn is_module_name(word: &Path) -> bool {
    word.to_str()
        .is_some_and(|it| !it.contains(['.', '/', '\\']))
}

/// The one project file in `folder`, where the empty path is the current folder.
fn project_in(folder: &Path) -> Result<PathBuf, CallError> {
    let shown = match folder.as_os_str().is_empty() {
        true => "this folder".into(),
        false => format!("`{}`", folder.display()),
    };
    let projects = sail::projects_in(folder)
        .map_err(|error| CallError(format!("cannot list {shown}: {error}")))?;
    match &projects[..] {
        [project] => Ok(project.clone()),
        [] => {
            let deeper = sail::projects_under(folder);
            let calls = deeper
                .iter()
                .take(3)
                .map(|it| format!("`keel check {}`", it.display()));
            let advice = match calls.collect::<Vec<_>>().join(" or ") {
                none if none.is_empty() => "name the Sail files in order".into(),
                calls => format!("name one, as in {calls}"),
            };
            Err(CallError(format!(
                "nothing to check: {shown} has no `.sail_project` file, so {advice}"
            )))
        }
        [first, second, ..] => Err(CallError(format!(
            "{shown} has several project files, such as `{}` and `{}`: name the one to check",
            first.display(),
            second.display()
        ))),
    }
}
