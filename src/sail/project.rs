//! Projects: modules, their files, what each may see, and the order in which they are read.

mod find;
mod outline;
mod parse;
mod value;

pub use find::{entries, project_around, projects_in, projects_under};
pub use outline::ProjectOutline;

use super::Version;
use crate::refine::term::{self, ModuleId};
use crate::source::{Code, Diagnostic, Name, Sources, Span, Symbol, spelling};
use parse::{Item, List};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use value::{Value, Variables, evaluate, refuse};

type Parsed<T> = Result<T, Box<Diagnostic>>;

#[derive(Default)]
pub struct Project {
    /// In the order written, each before those inside it.
    modules: Vec<Module>,
    by_name: FxHashMap<Symbol, usize>,
    /// Each module, after all that must come before it.
    order: Vec<usize>,
    /// The variables that its files declare or read.
    pub variables: Vec<Symbol>,
    /// What the `implicit` lines so far have named.
    implicit: Vec<Mention>,
}

struct Module {
    name: Name,
    parent: Option<usize>,
    /// The modules inside this one have the numbers after it, up to here.
    end: usize,
    files: Vec<(PathBuf, Span)>,
    mentions: Vec<Mention>,
    requires: BTreeSet<usize>,
    follows: BTreeSet<usize>,
}

/// A module named after `requires`, `implicit`, `before` or `after`.
#[derive(Clone, Copy)]
struct Mention {
    list: List,
    name: Name,
    with_children: bool,
}

impl Mention {
    fn new(list: List, item: &Value, span: Span) -> Parsed<Self> {
        let (Value::Text(name) | Value::Only(name)) = item else {
            return refuse(span, "expected the names of modules");
        };
        Ok(Self {
            list,
            name: Name::new(name, span),
            with_children: matches!(item, Value::Text(_)),
        })
    }
}

/// A file of a project.
pub struct Entry<'a> {
    pub module: ModuleId,
    pub path: &'a Path,
    pub span: Span,
}

pub fn unknown_module(name: Name, modules: &[term::Module]) -> Diagnostic {
    let error = Diagnostic::error(
        Code::BadProject,
        name.span,
        format!("there is no module `{name}`"),
    );
    match nearest(name.symbol.as_str(), modules.iter().map(|it| it.name)) {
        Some(other) => error.help(format!("did you mean `{other}`?")),
        None => error,
    }
}

fn nearest(wanted: &str, names: impl Iterator<Item = Name>) -> Option<&'static str> {
    spelling::nearest(wanted, names.map(|it| it.symbol.as_str()))
}

impl Project {
    /// Reads project files, each with the folder that its paths start from. `assignments` override
    /// their variables.
    pub fn read(
        sources: &Sources,
        texts: &[(Span, &Path)],
        assignments: &[(&str, &str)],
        version: Version,
    ) -> Parsed<Self> {
        let given = assignments
            .iter()
            .map(|(name, text)| (Symbol::new(name), Value::from_command_line(text)));
        let mut variables: Variables = given.collect();
        let (mut project, mut declared) = (Project::default(), FxHashMap::default());
        for &(span, folder) in texts {
            let (items, read) = parse::parse(sources.text(span), span, version)?;
            project.variables.extend(read);
            for item in items {
                match item {
                    Item::Variable(name, exp) => {
                        let value = evaluate(&exp, &variables)?;
                        variables.entry(name.symbol).or_insert(value);
                        if let Some(first) = declared.insert(name.symbol, name.span) {
                            return Err(twice("variable", name, first));
                        }
                    }
                    Item::Module(module) => project.add(&module, None, folder, &variables)?,
                    Item::Implicit(exps) => project.add_implicit(&exps, &variables)?,
                }
            }
        }
        project.variables.extend(declared.into_keys());
        project.link(version)?;
        project.sort()?;
        Ok(project)
    }

    /// The project written in a `$project#` directive.
    pub fn inline(sources: &Sources, span: Span, version: Version) -> Parsed<Self> {
        Self::read(sources, &[(span, Path::new(""))], &[], version)
    }

    fn add_implicit(&mut self, exps: &[parse::Exp], variables: &Variables) -> Parsed<()> {
        for exp in exps {
            for item in evaluate(exp, variables)?.into_items() {
                self.implicit
                    .push(Mention::new(List::Implicit, &item, exp.span)?);
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        written: &parse::Module,
        parent: Option<usize>,
        folder: &Path,
        variables: &Variables,
    ) -> Parsed<()> {
        let (index, name) = (self.modules.len(), written.name);
        if let Some(first) = self.by_name.insert(name.symbol, index) {
            return Err(twice("module", name, self.modules[first].name.span));
        }
        let (mut files, mut mentions) = (Vec::new(), Vec::new());
        for (list, exp) in written
            .lists
            .iter()
            .flat_map(|(list, exps)| exps.iter().map(|exp| (*list, exp)))
        {
            for item in evaluate(exp, variables)?.into_items() {
                match (list, &item) {
                    // Sail reads this and does nothing with it.
                    (List::Directory, _) => {}
                    (List::Files, Value::Text(path)) => files.push((folder.join(path), exp.span)),
                    (List::Files, _) => return refuse(exp.span, "expected the names of files"),
                    _ => mentions.push(Mention::new(list, &item, exp.span)?),
                }
            }
        }
        if parent.is_none() {
            let others = self
                .implicit
                .iter()
                .filter(|it| it.name.symbol != name.symbol);
            mentions.extend(others);
        }
        let (requires, follows) = Default::default();
        self.modules.push(Module {
            name,
            parent,
            end: 0,
            files,
            mentions,
            requires,
            follows,
        });
        for child in &written.children {
            self.add(child, Some(index), folder, variables)?;
        }
        self.modules[index].end = self.modules.len();
        Ok(())
    }

    /// The numbers of the modules that a mention stands for.
    fn named(&self, mention: Mention, version: Version) -> Parsed<Range<usize>> {
        match self.by_name.get(&mention.name.symbol) {
            Some(&first) if mention.with_children => Ok(first..self.modules[first].end),
            Some(&only) => Ok(only..only + 1),
            // Sail's core library is a module. Here it is in none, and so is seen from all.
            None if version >= Version::V0_20 && mention.name.symbol.as_str() == "corelib" => {
                Ok(0..0)
            }
            None => {
                let mut known = Vec::new();
                self.add_modules_to(&mut known);
                Err(unknown_module(mention.name, &known).into())
            }
        }
    }

    /// Resolves what each module names. That holds for the modules inside it too, which also see it.
    fn link(&mut self, version: Version) -> Parsed<()> {
        // The last of these may have no module after it.
        for mention in &self.implicit {
            self.named(*mention, version)?;
        }
        for index in 0..self.modules.len() {
            let mut enclosing = Some(index);
            while let Some(outer) = enclosing {
                for mention in self.modules[outer].mentions.clone() {
                    let list = mention.list;
                    for other in self.named(mention, version)? {
                        let (earlier, later) = if list == List::Before {
                            (index, other)
                        } else {
                            (other, index)
                        };
                        self.modules[later].follows.insert(earlier);
                        if matches!(list, List::Requires | List::Implicit) {
                            self.modules[index].requires.insert(other);
                        }
                    }
                }
                enclosing = self.modules[outer].parent;
                self.modules[index].requires.extend(enclosing);
            }
            let module = &mut self.modules[index];
            module.follows.extend(module.parent);
        }
        Ok(())
    }

    /// A depth-first search, which keeps the written order wherever it may.
    fn sort(&mut self) -> Parsed<()> {
        let count = self.modules.len();
        let (mut entered, mut placed) = (vec![false; count], vec![false; count]);
        for root in 0..count {
            if std::mem::replace(&mut entered[root], true) {
                continue;
            }
            let mut path = vec![(root, self.modules[root].follows.iter())];
            while let Some((current, rest)) = path.last_mut() {
                match rest.find(|&&other| other != *current && !placed[other]) {
                    None => {
                        placed[*current] = true;
                        self.order.push(*current);
                        path.pop();
                    }
                    Some(&other) if entered[other] => {
                        let cycle = path
                            .iter()
                            .map(|(it, _)| *it)
                            .skip_while(|it| *it != other)
                            .chain([other]);
                        let names: Vec<String> = cycle
                            .map(|it| format!("`{}`", self.modules[it].name))
                            .collect();
                        let message = format!(
                            "modules depend on each other in a cycle: {}",
                            names.join(" needs ")
                        );
                        return refuse(self.modules[other].name.span, message);
                    }
                    Some(&other) => {
                        entered[other] = true;
                        path.push((other, self.modules[other].follows.iter()));
                    }
                }
            }
        }
        Ok(())
    }

    pub fn add_modules_to(&self, modules: &mut Vec<term::Module>) {
        let base = modules.len();
        let id = |index: &usize| ModuleId((base + index) as u32);
        modules.extend(self.modules.iter().map(|module| {
            term::Module {
                name: module.name,
                requires: module.requires.iter().map(id).collect(),
                requires_span: (module.mentions.iter())
                    .find(|it| it.list == List::Requires)
                    .map(|it| it.name.span),
                follows: module.follows.iter().map(id).collect(),
            }
        }));
    }

    /// Every file, in the order of reading.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.order.iter().flat_map(|&index| {
            let module = ModuleId(index as u32);
            self.modules[index]
                .files
                .iter()
                .map(move |(path, span)| Entry {
                    module,
                    path,
                    span: *span,
                })
        })
    }

    /// For each module, whether it is among `names` or required by one that is. With no names, all are.
    pub fn select(&self, names: &[String]) -> Result<Vec<bool>, String> {
        let mut selected = vec![names.is_empty(); self.modules.len()];
        let find = |name: &String| {
            self.by_name
                .get(&Symbol::new(name))
                .copied()
                .ok_or_else(
                    || match nearest(name, self.modules.iter().map(|it| it.name)) {
                        Some(other) => {
                            format!("the project has no module `{name}`: did you mean `{other}`?")
                        }
                        None => format!("the project has no module `{name}`"),
                    },
                )
        };
        let mut pending = names.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut selected[index], true) {
                pending.extend(&self.modules[index].requires);
            }
        }
        Ok(selected)
    }
}

fn twice(what: &str, name: Name, first: Span) -> Box<Diagnostic> {
    let message = format!("the {what} `{name}` is declared twice");
    Box::new(Diagnostic::error(Code::BadProject, name.span, message).also(first, "first here"))
}
