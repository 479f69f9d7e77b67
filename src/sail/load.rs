//! Carries out a [`Request`].

use super::elaborate::{Memory, Reread, elaborate};
use super::files::{Files, read_input, similar_file, unreadable};
use super::preprocess::{Halt, Preprocessor};
use super::project::{Project, project_around};
use super::relic::Relic;
use super::{Branch, CallError, Input, Options, Request, Version, config};
use crate::refine::term::{Decl, DeclKind, ModuleId, Program, TypeExpr};
use crate::source::{Code, Diagnostic, FileId, Name, Sources, Span};
use rustc_hash::FxHashMap;
use std::mem::take;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What the front end made of a [`Request`].
#[derive(Debug, Default)]
pub struct Loaded {
    pub program: Program,
    /// Warnings are included even under `no_warn`.
    pub diagnostics: Vec<Diagnostic>,
    /// The files named on the command line, or those of the selected modules, in order.
    pub files: Vec<String>,
    /// The request's options, after every `$option` directive.
    pub options: Options,
    pub config: Option<serde_json::Value>,
    pub(super) config_file: Option<FileId>,
    /// Whether an `$option` named that file.
    pub has_own_config: bool,
    /// Files that asked for no warnings, with `$suppress_warnings`.
    pub quiet_files: Vec<FileId>,
    pub phases: Vec<(&'static str, Duration)>,
    /// The abstract types that have been given values: each one's place in the program, and its synonym.
    pub(super) fixed: Vec<(usize, DeclKind)>,
    /// For each module of the project, whether the request needs it.
    selected: Vec<bool>,
    /// The edition, if the request named files and no project.
    loose: Option<Version>,
    pub(super) relics: Vec<(Relic, Span)>,
    /// For each file of the library, the user's `$include` that first led to it.
    pub(super) included_at: FxHashMap<FileId, Span>,
    pub(super) memory: Option<Box<Memory>>,
}

impl Loaded {
    /// Whether [`Loaded::specialise`] would change the program.
    pub fn can_specialise(&self) -> bool {
        !self.fixed.is_empty() || self.selected.contains(&false)
    }

    /// Gives abstract types their values, and drops the modules that were not selected.
    ///
    /// Sail checks a program twice: as it is written, and then in this form.
    pub fn specialise(&mut self) {
        for (index, synonym) in self.fixed.drain(..) {
            self.program.decls[index].kind = synonym;
        }
        let selected = std::mem::take(&mut self.selected);
        let is_selected = |module: ModuleId| selected.get(module.0 as usize) != Some(&false);
        self.program
            .decls
            .retain(|decl| decl.access.module.is_none_or(is_selected));
    }

    /// For an editor: the definition at `definition`, from the new text `file`.
    pub fn reread(&self, definition: Span, file: FileId, sources: &Sources) -> Option<Reread> {
        self.memory
            .as_ref()?
            .reread(definition, file, sources, &self.options)
    }

    /// For an editor: the branches of the conditionals in the user's files.
    pub fn branches(&self, sources: &Sources) -> Vec<Branch> {
        let met = self.memory.as_ref().map(|it| it.conditionals());
        Branch::all(met.unwrap_or_default(), sources)
    }

    /// The values that abstract types are given, each at the place to blame for it.
    pub fn given_types(&self) -> Vec<(Name, &TypeExpr)> {
        let given = self.fixed.iter().filter_map(|(_, synonym)| match synonym {
            DeclKind::Synonym { name, body, .. } => {
                let is_configured = Some(body.span.file) == self.config_file;
                let span = if is_configured { body.span } else { name.span };
                Some((Name { span, ..*name }, body))
            }
            _ => None,
        });
        given.collect()
    }

    pub fn document<'a>(&'a self, sources: &'a Sources) -> Option<config::Document<'a>> {
        let (root, file) = self.config.as_ref().zip(self.config_file)?;
        Some(config::Document {
            root,
            file,
            sources,
        })
    }

    pub(super) fn is_project(&self) -> bool {
        self.loose.is_none()
    }

    /// The project that the files belong to, if they were named without what comes before them.
    pub(super) fn enclosing_project(&self) -> Option<PathBuf> {
        project_around(&self.files, self.loose?)
    }

    fn time(&mut self, phase: &'static str, start: &mut Instant) {
        self.phases
            .push((phase, std::mem::replace(start, Instant::now()).elapsed()));
    }
}

/// Reads, parses and elaborates everything that `request` names. It uses the current rayon pool,
/// whose threads must have large stacks, and must be called on one of them.
pub fn load(request: &Request, sources: &mut Sources) -> Result<Loaded, CallError> {
    let mut clock = Instant::now();
    let mut loaded = Loaded {
        options: request.options.clone(),
        ..Loaded::default()
    };
    loaded.options.dialect.modern = request.version >= Version::V0_20;
    check_call(request)?;
    let required = required_version(request)?;
    loaded.options.dialect.unscoped_enums =
        request.version < Version::V0_20 || required.is_some_and(|it| it[..] < [0, 20, 2][..]);

    let project = match read_project(request, sources)? {
        Ok(project) => project,
        Err(error) => {
            return Ok(Loaded {
                diagnostics: vec![*error],
                ..loaded
            });
        }
    };
    loaded.diagnostics = unknown_variables(request, project.as_ref(), sources);
    loaded.loose = project.is_none().then_some(request.version);
    let mut listed: Vec<(PathBuf, Option<_>)> = Vec::new();
    if let Some(project) = &project {
        let wanted = if request.options.all_modules {
            &[]
        } else {
            &request.modules[..]
        };
        project.select(&request.modules).map_err(CallError)?;
        loaded.selected = project.select(wanted).map_err(CallError)?;
        for entry in project.entries() {
            if loaded.selected[entry.module.0 as usize] {
                loaded.files.push(entry.path.display().to_string());
            }
            listed.push((entry.path.into(), Some((entry.module, entry.span))));
        }
        if let Some((file, _)) = sources.files().next().filter(|_| listed.is_empty()) {
            let message = "this project has no files, so nothing is checked";
            let warning = Diagnostic::warning(Code::BadProject, Span::new(file, 0, 0), message);
            (loaded.diagnostics)
                .push(warning.help("list them in a module, as in `core { files a.sail, b.sail }`"));
        }
    } else {
        listed.extend(
            request
                .inputs
                .iter()
                .map(|input| (input.path.clone(), None)),
        );
        loaded
            .files
            .extend(listed.iter().map(|(path, _)| path.display().to_string()));
    }
    if request.options.list_files {
        return Ok(loaded);
    }

    let mut files = Files::new(request, sources);
    let paths: Vec<PathBuf> = listed.iter().map(|(path, _)| path.clone()).collect();
    let mut units = Vec::new();
    for (file, (path, entry)) in files.open_all(&paths).into_iter().zip(&listed) {
        match (file, entry) {
            (Ok(file), _) => units.push((file, entry.map(|(module, _)| module))),
            (Err(error), None) => return Err(unreadable(path, &error)),
            (Err(error), Some((_, span))) => {
                let mut error =
                    Diagnostic::error(Code::BadProject, *span, unreadable(path, &error).0);
                error.helps.extend(similar_file(path));
                loaded.diagnostics.push(error);
            }
        }
    }
    let mut splices = Vec::new();
    for (file, path) in files
        .open_all(&request.options.splices)
        .into_iter()
        .zip(&request.options.splices)
    {
        splices.push(file.map_err(|error| unreadable(path, &error))?);
    }
    if loaded.diagnostics.iter().any(Diagnostic::is_error) {
        return Ok(loaded);
    }
    let mut preprocessor = Preprocessor::new(&mut files, loaded.options.clone(), request.version);
    if let Some(project) = &project {
        project.add_modules_to(&mut preprocessor.plan.modules);
    }
    let read: Result<(), Halt> = preprocessor.core().and_then(|()| {
        units.iter().try_for_each(|(file, module)| {
            preprocessor.module = module.or(preprocessor.module);
            preprocessor.unit(file)
        })
    });
    preprocessor.module = None;
    let read = read.and_then(|()| splices.iter().try_for_each(|it| preprocessor.unit(it)));
    let Preprocessor {
        mut plan,
        options,
        diagnostics,
        ..
    } = preprocessor;
    loaded.time("read", &mut clock);

    let (mut elaborated, introduced) = elaborate(&plan, sources, &options, request.version);
    let introduced = Some(introduced).filter(|_| request.overlay.is_of_editor());
    for file in &splices {
        for decl in elaborated
            .decls
            .iter_mut()
            .filter(|it| it.span.file == file.id)
        {
            (decl.marks.spliced, decl.access.sees_all) = (true, true);
        }
    }
    loaded
        .diagnostics
        .extend([diagnostics, elaborated.diagnostics].concat());
    if let Some(last) = elaborated.decls.last().filter(|_| read.is_err()) {
        // What was not read may have completed any scattered definition.
        let kind = DeclKind::Broken(vec![super::elaborate::unreadable()]);
        elaborated.decls.push(Decl { kind, ..*last });
    }
    if read.is_ok() {
        let settings = config::Settings {
            version: request.version,
            directive: plan.config_directive,
            options: &options,
        };
        let config = settings.read(&request.overlay, sources, &mut loaded.diagnostics)?;
        (loaded.config, loaded.config_file) = config.unzip();
        loaded.has_own_config = plan.config_directive.is_some();
        let fixed = settings.fix(
            sources,
            &elaborated.decls,
            &elaborated.configured,
            loaded.config.as_ref().zip(loaded.config_file),
        );
        loaded.fixed = fixed.values;
        loaded.diagnostics.extend(fixed.diagnostics);
    }
    loaded.program = Program {
        decls: elaborated.decls,
        configured: elaborated.configured,
        modules: plan.modules.clone(),
        non_executable: take(&mut plan.non_executable),
        emulator_targets: take(&mut plan.emulator_targets),
        dialect: options.dialect,
    };
    (loaded.options, loaded.quiet_files) = (options, take(&mut plan.quiet_files));
    (loaded.relics, loaded.included_at) = (elaborated.relics, take(&mut plan.included_at));
    loaded.memory = introduced.map(|it| Box::new(Memory::new(plan, it, request.version)));
    loaded.time("elaborate", &mut clock);
    Ok(loaded)
}

fn unknown_variables(
    request: &Request,
    project: Option<&Project>,
    sources: &mut Sources,
) -> Vec<Diagnostic> {
    let known = project
        .map_or(&[][..], |it| &it.variables)
        .iter()
        .map(|it| it.as_str());
    let given = (&request.options.variables[..], "--variable");
    config::unknown_names(
        given,
        known,
        (Code::BadProject, "the project has no variable"),
        sources,
    )
}

fn check_call(request: &Request) -> Result<(), CallError> {
    if let Some(folder) = &request.sail_dir
        && !folder.join("lib").is_dir()
    {
        return Err(CallError(format!(
            "`{}` is no Sail installation: it has no `lib` folder",
            folder.display()
        )));
    }
    if let Some(bad) = request
        .options
        .instantiations
        .iter()
        .find(|it| !it.contains('='))
    {
        return Err(CallError(format!(
            "`--instantiate` takes NAME=VALUE, not `{bad}`"
        )));
    }
    Ok(())
}

/// The numbers of `--require-version`, which this run must meet.
fn required_version(request: &Request) -> Result<Option<Vec<u32>>, CallError> {
    let Some(required) = &request.options.require_version else {
        return Ok(None);
    };
    let parts: Option<Vec<u32>> = required.split('.').map(|part| part.parse().ok()).collect();
    let Some(parts) = parts.filter(|it| it.len() <= 3) else {
        return Err(CallError(format!(
            "`--require-version` takes a version such as 0.19, not `{required}`"
        )));
    };
    let offered = match request.version {
        Version::V0_19 => [0, 19, 1],
        Version::V0_20 => [0, 20, 3],
    };
    if parts[..] > offered[..] {
        let offered = offered.map(|part| part.to_string()).join(".");
        return Err(CallError(format!(
            "Sail {required} is required, but this run reads Sail {offered}"
        )));
    }
    Ok(Some(parts))
}

/// The project, if the request names one, or the error in its text.
fn read_project(
    request: &Request,
    sources: &mut Sources,
) -> Result<Result<Option<Project>, Box<Diagnostic>>, CallError> {
    let mut inputs: Vec<Input> = request.options.projects.iter().map(Input::file).collect();
    inputs.extend(
        request
            .inputs
            .iter()
            .filter(|input| input.is_project())
            .cloned(),
    );
    if inputs.is_empty() {
        return match request.modules.first() {
            Some(module) => Err(CallError(format!(
                "there is no project to find the module `{module}` in"
            ))),
            None => Ok(Ok(None)),
        };
    }
    if let Some(file) = request.inputs.iter().find(|input| !input.is_project()) {
        return Err(CallError(format!(
            "`{}` cannot be checked beside a project",
            file.path.display()
        )));
    }
    let mut texts = Vec::new();
    for input in &inputs {
        let text = read_input(request, input).map_err(|error| unreadable(&input.path, &error))?;
        let length = text.len();
        let file = sources.add(input.path.display().to_string(), text, false);
        texts.push((
            Span::new(file, 0, length),
            input.path.parent().unwrap_or(Path::new("")),
        ));
    }
    let assignments =
        request
            .options
            .variables
            .iter()
            .map(|assignment| match assignment.split_once('=') {
                Some((name, value)) => Ok((name.trim(), value.trim())),
                None => Err(CallError(format!(
                    "`--variable` takes NAME=VALUE, not `{assignment}`"
                ))),
            });
    let assignments = assignments.collect::<Result<Vec<_>, _>>()?;
    Ok(Project::read(sources, &texts, &assignments, request.version).map(Some))
}
