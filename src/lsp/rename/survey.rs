//! What the old name and the new one stand for in one specification, in all its configurations.

use super::configured::configured;
use super::members::Member;
use super::texts::{Site, Snapshot, shown};
use super::variants::Variants;
use super::words::{self, Sense, Word};
use crate::driver::Progress;
use crate::lsp::analysis::{Analysis, extent};
use crate::lsp::recipe::{Recipe, Variant};
use crate::lsp::resolve::{self, Entity, Occurrence, derived};
use crate::refine::env::Value;
use crate::refine::term::Decl;
use crate::sail::{Supposition, Version};
use crate::source::{Span, Symbol};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::path::Path;
use std::sync::Arc;

const MOST_CONFIGURATIONS: usize = 256;

/// Without ticks.
#[derive(Clone, Copy)]
pub struct Names<'n> {
    pub old: &'n str,
    pub new: &'n str,
}

/// What a name stands for, in every configuration of a specification.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    /// Known by where it is bound.
    Local(Site),
    Global(Entity),
}

impl Key {
    pub fn is_field(&self) -> bool {
        matches!(self, Self::Global(it) if it.is_field())
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Mention {
    pub site: Site,
    pub key: Key,
    pub declares: bool,
    pub is_library: bool,
    /// The start of the definition that holds it.
    pub definition: Site,
}

#[derive(Default)]
pub struct Survey {
    pub configurations: Vec<Recipe>,
    /// Of the old name, also as a part of a name that is made from it.
    pub mentions: IndexSet<Mention>,
    /// Of the new name.
    pub rivals: IndexSet<Mention>,
    /// What has the new name at the top level, be that written anywhere or not.
    pub taken: FxHashSet<Entity>,
    /// The places where one word is both a field and a variable, as in `struct { x }`.
    pub puns: FxHashSet<Site>,
    pub is_new_unbindable: bool,
    /// Whatever has the old name and is spelt in a configuration file too.
    pub configured: FxHashSet<Entity>,
    /// Every word of its files that is spelt like the old name.
    pub words: Vec<(Site, Word)>,
}

/// What is gathered from one configuration for use in the others.
#[derive(Default)]
struct Loose {
    /// The uses of functions whose names hold the old one, and what such names are made from.
    calls: Vec<(Symbol, Mention)>,
    parts: IndexSet<(Symbol, usize, Entity)>,
    /// Variables that would be the member or the register of their name, if there were one.
    variables: Vec<Mention>,
    is_old_unbindable: bool,
    version: Version,
}

impl Survey {
    pub fn of(
        member: &Member,
        names: Names<'_>,
        snapshot: &Snapshot,
        progress: &Progress,
    ) -> Result<Self, String> {
        let (mut survey, mut loose) = (Self::default(), Loose::default());
        let mut variants = Variants::new(&member.variants);
        while let Some(variant) = variants.next().filter(|_| !progress.is_stopped()) {
            if survey.configurations.len() == MOST_CONFIGURATIONS {
                let root = shown(&member.root);
                return Err(format!(
                    "`{root}` has more than {MOST_CONFIGURATIONS} configurations to try"
                ));
            }
            let recipe = Recipe {
                variant,
                ..member.recipe.clone()
            };
            // The words of a specification that cannot be read stay unexplained.
            let Ok(reading) = recipe.read() else { continue };
            let analysis = Analysis::declare(reading, recipe.clone());
            survey.take_in(&analysis, names, &mut loose, snapshot)?;
            variants.learn(&analysis, [names.old, names.new]);
            survey.configurations.push(recipe);
        }
        survey.join(&loose, names.old);
        for path in &member.files {
            survey.read_words(path.as_path().into(), names.old, loose.version, snapshot);
        }
        Ok(survey)
    }

    fn take_in(
        &mut self,
        analysis: &Analysis,
        Names { old, new }: Names<'_>,
        loose: &mut Loose,
        snapshot: &Snapshot,
    ) -> Result<(), String> {
        let (env, mut files) = (analysis.env(), FxHashSet::default());
        let has_either = |decl: &&Decl| {
            [old, new]
                .iter()
                .any(|it| analysis.text(extent(decl)).contains(it))
        };
        let decls: Vec<_> = analysis.decls().filter(has_either).collect();
        let resolved = decls
            .par_iter()
            .map(|decl| resolve::occurrences(analysis, decl));
        let value = |name: &str| env.values.get(&Symbol::new(name)).map(|it| &it.item);
        for (decl, all) in decls.iter().zip(resolved.collect::<Vec<_>>()) {
            let source = analysis.sources().file(decl.span.file);
            if !source.is_library && files.insert(decl.span.file) {
                snapshot.compare(analysis.path(decl.span.file), &source.text)?;
            }
            let twins = all.windows(2).filter(|it| {
                it[0].span == it[1].span && it[0].entity.is_field() != it[1].entity.is_field()
            });
            self.puns.extend(twins.map(|it| site(analysis, it[0].span)));
            for it in all {
                let (written, mention) = (analysis.text(it.span).trim_start_matches('\''), || {
                    mention(analysis, decl, it)
                });
                match it.entity {
                    _ if written == new => drop(self.rivals.insert(mention())),
                    Entity::Local(_) if written == old && value(old).is_none() => {
                        loose.variables.push(mention())
                    }
                    Entity::Function(name) if written != old && written.contains(old) => {
                        loose.calls.push((name, mention()))
                    }
                    _ => {}
                }
                self.mentions.extend((written == old).then(mention));
            }
        }
        let functions = env.functions.keys().chain(env.overloads.keys());
        for name in functions.filter(|it| it.as_str().contains(old)) {
            let parts = derived::parts(analysis, *name).into_iter();
            let own = parts.filter(|it| it.1.name().is_some_and(|it| it.as_str() == old));
            loose
                .parts
                .extend(own.map(|(at, entity)| (*name, at, entity)));
        }
        loose.is_old_unbindable |= is_unbindable(value(old));
        loose.version = analysis.version();
        self.is_new_unbindable |= is_unbindable(value(new));
        let new = Symbol::new(new);
        let is_function = env.functions.contains_key(&new) || env.overloads.contains_key(&new);
        self.taken
            .extend(is_function.then_some(Entity::Function(new)));
        self.taken
            .extend(env.values.contains_key(&new).then_some(Entity::Value(new)));
        self.configured
            .extend(configured(analysis, Symbol::new(old)));
        Ok(())
    }

    /// One branch may declare what another uses, and no configuration that was tried have both.
    fn join(&mut self, loose: &Loose, old: &str) {
        for (name, call) in &loose.calls {
            let parts = loose.parts.iter().filter(|it| it.0 == *name);
            self.mentions.extend(parts.map(|&(_, at, entity)| Mention {
                site: Site {
                    offset: call.site.offset + at as u32,
                    ..call.site.clone()
                },
                key: Key::Global(entity),
                declares: false,
                ..call.clone()
            }));
        }
        let key = Key::Global(Entity::Value(Symbol::new(old)));
        let captured = loose
            .variables
            .iter()
            .filter(|it| loose.is_old_unbindable && !it.is_library);
        self.mentions.extend(captured.map(|it| Mention {
            key: key.clone(),
            declares: false,
            ..it.clone()
        }));
    }

    /// Also adds the mentions in attributes and directives.
    fn read_words(&mut self, path: Arc<Path>, old: &str, version: Version, snapshot: &Snapshot) {
        let name = Symbol::new(old);
        for word in words::words(&snapshot.text(&path), old, version) {
            let site = |offset| Site {
                path: Arc::clone(&path),
                offset,
            };
            let is_inside =
                |it: &&Mention| it.site.path == path && word.definition.contains(&it.site.offset);
            let (function, value) = (Entity::Function(name), Entity::Value(name));
            let keys: Vec<Key> = match word.sense {
                Sense::Code | Sense::LoopMeasure | Sense::Unknown => Vec::new(),
                Sense::Function | Sense::NewFunction => vec![Key::Global(function)],
                Sense::NewValue => vec![Key::Global(value)],
                Sense::Any => {
                    let keys = [function, value, Entity::Type(name)]
                        .map(Key::Global)
                        .into_iter();
                    keys.filter(|key| self.mentions.iter().any(|it| it.key == *key))
                        .collect()
                }
                Sense::Parameter => {
                    let locals = self
                        .mentions
                        .iter()
                        .filter(is_inside)
                        .filter(|it| matches!(it.key, Key::Local(_)));
                    Vec::from_iter(
                        locals
                            .min_by_key(|it| it.site.offset)
                            .map(|it| it.key.clone()),
                    )
                }
            };
            self.mentions.extend(keys.into_iter().map(|key| Mention {
                site: site(word.offset),
                key,
                declares: matches!(word.sense, Sense::NewFunction | Sense::NewValue),
                is_library: false,
                definition: site(word.definition.start),
            }));
            self.words.push((site(word.offset), word));
        }
    }
}

/// A pattern tests for a member, and an assignment writes a register: neither declares a variable.
fn is_unbindable(value: Option<&Value>) -> bool {
    matches!(value, Some(Value::Member { .. } | Value::Register { .. }))
}

fn site(analysis: &Analysis, span: Span) -> Site {
    let offset = span.start + u32::from(analysis.text(span).starts_with('\''));
    Site {
        path: analysis.path(span.file).into(),
        offset,
    }
}

fn mention(analysis: &Analysis, decl: &Decl, it: Occurrence) -> Mention {
    Mention {
        site: site(analysis, it.span),
        key: match it.entity {
            Entity::Local(binder) => Key::Local(site(analysis, binder)),
            entity => Key::Global(entity),
        },
        declares: it.role.declares(),
        is_library: analysis.sources().file(it.span.file).is_library,
        definition: site(analysis, decl.span),
    }
}

pub fn check(recipe: Recipe, progress: &Progress) -> Result<Analysis, String> {
    let reading = recipe.read().map_err(|error| error.0)?;
    Analysis::check(reading, recipe, progress).ok_or_else(|| "the text has changed".to_owned())
}

/// Such as " in `model/isa.sail_project` with RMEM=true".
pub fn described(recipe: &Recipe) -> String {
    let Variant {
        variables,
        supposed,
    } = &recipe.variant;
    let shown_test = |it: &Supposition| format!("{}{}", if it.holds { "" } else { "no " }, it.name);
    let choices: Vec<_> = variables
        .iter()
        .cloned()
        .chain(supposed.iter().map(shown_test))
        .collect();
    let with = if choices.is_empty() { "" } else { " with " };
    let root = recipe.extensions.last().unwrap_or(&recipe.input);
    format!(" in `{}`{with}{}", shown(root), choices.join(", "))
}
