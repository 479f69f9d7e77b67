//! How to read a specification as the editor has it.

use super::{Call, Caller, Judge};
use crate::driver::{self, Model};
use crate::sail::{CallError, Input, Supposition};
use crate::solve::Solver;
use crate::source::overlay::{Overlay, identity};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

/// Unsaved texts, by the identities of their files.
pub type Texts = FxHashMap<PathBuf, Arc<str>>;

#[derive(Clone)]
pub struct Recipe {
    /// What `keel check` is given: a manifest, a project file, or a Sail file that stands alone.
    pub input: PathBuf,
    /// Projects that are read after it, and need its modules.
    pub extensions: Vec<PathBuf>,
    pub variant: Variant,
    pub caller: Caller,
    pub texts: Texts,
}

/// How a configuration differs from the one that the input gives.
#[derive(Clone, Default, PartialEq)]
pub struct Variant {
    /// Project variables, as `name=value`.
    pub variables: Vec<String>,
    pub supposed: Vec<Supposition>,
}

/// A specification that has been read.
pub struct Reading {
    pub model: Model,
    pub solver: Solver,
    pub judge: Judge,
}

impl Recipe {
    pub fn new(input: PathBuf, caller: Caller, texts: Texts) -> Self {
        let (extensions, variant) = Default::default();
        Self {
            input,
            extensions,
            variant,
            caller,
            texts,
        }
    }

    /// Whether `other` differs only in its texts.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.input, &self.extensions, &self.variant)
            == (&other.input, &other.extensions, &other.variant)
    }

    pub fn folder(&self) -> &Path {
        self.input.parent().unwrap_or(&self.input)
    }

    pub fn overlay(&self) -> Overlay {
        Overlay::new(self.texts.clone())
    }

    /// Does `work` in the input's folder. Paths in flags and in `$option` start from the current folder,
    /// and a process has but one, so work in another folder waits. Calls must not nest.
    pub fn in_folder<T>(&self, work: impl FnOnce() -> T) -> T {
        static CURRENT: RwLock<Option<PathBuf>> = RwLock::new(None);
        loop {
            let current = CURRENT.read().unwrap_or_else(PoisonError::into_inner);
            if current.as_deref() == Some(self.folder()) {
                // If the folder is gone, reading says so.
                let _ = std::env::set_current_dir(self.folder());
                return work();
            }
            drop(current);
            *CURRENT.write().unwrap_or_else(PoisonError::into_inner) =
                Some(self.folder().to_owned());
        }
    }

    fn call(&self, overlay: &Overlay) -> Result<Call, CallError> {
        let name = self.input.file_name().filter(|_| self.folder().is_dir());
        let mut call = (self.caller)(name.map_or(&*self.input, Path::new), overlay)?;
        let request = &mut call.request;
        request.overlay = overlay.clone();
        request
            .inputs
            .extend(self.extensions.iter().map(Input::file));
        request.options.all_modules |= !self.extensions.is_empty();
        request
            .options
            .variables
            .extend_from_slice(&self.variant.variables);
        request.options.supposed = self.variant.supposed.clone();
        Ok(call)
    }

    /// Reads it as `keel check` would in the input's folder. `overlay` learns which files that takes.
    pub fn read_with(&self, overlay: &Overlay) -> Result<Reading, CallError> {
        self.in_folder(|| {
            let Call { request, judge } = self.call(overlay)?;
            let (model, solver) = (driver::load(&request)?, Solver::default());
            Ok(Reading {
                model,
                solver,
                judge,
            })
        })
    }

    pub fn read(&self) -> Result<Reading, CallError> {
        self.read_with(&self.overlay())
    }

    /// The project files that it reads.
    pub fn projects(&self) -> Vec<PathBuf> {
        let Ok(Call { request, .. }) = self.in_folder(|| self.call(&self.overlay())) else {
            return Vec::new();
        };
        let inputs = request.inputs.into_iter().filter(Input::is_project);
        let all = request
            .options
            .projects
            .into_iter()
            .chain(inputs.map(|it| it.path));
        all.map(|it| self.path_of(it)).collect()
    }

    /// The Sail files that it names, without what they include. `None` if a list has an error.
    pub fn listed(&self, overlay: &Overlay) -> Option<Vec<PathBuf>> {
        let mut request = self.in_folder(|| self.call(overlay)).ok()?.request;
        (request.options.list_files, request.options.all_modules) = (true, true);
        let loaded = self.in_folder(|| driver::load(&request)).ok()?.loaded;
        let files = loaded.files.iter().map(Path::new);
        let files = files.chain(request.options.splices.iter().map(|it| &**it));
        let is_broken =
            loaded.files.is_empty() && loaded.diagnostics.iter().any(|it| it.is_error());
        (!is_broken).then(|| files.map(|it| self.path_of(it)).collect())
    }

    /// The identity of a file that the specification calls `shown`.
    pub fn path_of(&self, shown: impl AsRef<Path>) -> PathBuf {
        identity(&self.folder().join(shown))
    }
}
