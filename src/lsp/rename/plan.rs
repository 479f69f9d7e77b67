//! Finds every place to change, or the reason why that cannot be known.

mod unlisted;

use super::members::Member;
use super::survey::{Key, Mention, Names, Survey};
use super::texts::{Site, Snapshot};
use super::words::{Sense, Word};
use crate::driver::Progress;
use crate::lsp::recipe::Recipe;
use crate::lsp::resolve::Entity;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::path::PathBuf;

pub const OF_LIBRARY: &str = "belongs to the library";

pub fn refusal(name: &str, obstacle: &str) -> String {
    format!("`{name}` {obstacle}, so it cannot be renamed")
}

pub struct Plan {
    /// What replaces the old name at each offset of each file.
    pub changes: BTreeMap<PathBuf, BTreeMap<u32, String>>,
    /// Those in which the name was found.
    pub configurations: Vec<Recipe>,
}

/// A site, and whether the field is meant there. In `struct { x }`, one word is a field and a variable.
type Place = (Site, bool);

fn place(mention: &Mention) -> Place {
    (mention.site.clone(), mention.key.is_field())
}

/// A specification that reads a file which changes.
struct Reached<'m> {
    member: &'m Member,
    survey: Survey,
    /// What is renamed in it.
    keys: FxHashSet<Key>,
}

impl Reached<'_> {
    fn renamed(&self) -> impl Iterator<Item = &Mention> {
        self.survey
            .mentions
            .iter()
            .filter(|it| self.keys.contains(&it.key))
    }
}

struct Planner<'p> {
    names: Names<'p>,
    snapshot: &'p Snapshot,
    progress: &'p Progress,
    reached: Vec<Reached<'p>>,
    others: Vec<&'p Member>,
    places: IndexSet<Place>,
}

impl Plan {
    /// `start` is under the cursor, and is a field or not if that is known.
    pub fn new(
        members: &[Member],
        (start, is_field): (Site, Option<bool>),
        names: Names<'_>,
        snapshot: &Snapshot,
        progress: &Progress,
    ) -> Result<Self, String> {
        let mut planner = Planner {
            names,
            snapshot,
            progress,
            reached: Vec::new(),
            others: members.iter().collect(),
            places: IndexSet::from([(start.clone(), is_field == Some(true))]),
        };
        planner.spread()?;
        if is_field.is_none() && planner.renamed().next().is_none() {
            planner.places = IndexSet::from([(start, true)]);
            planner.spread()?;
        }
        if let Some(obstacle) = planner.obstacle()? {
            return Err(refusal(names.old, &obstacle));
        }
        if planner.reached.iter().any(is_taken) {
            return Err(format!("`{}` is already in use", names.new));
        }
        let changes = planner.changes();
        let surveys = planner.reached.into_iter().filter(|it| !it.keys.is_empty());
        let configurations = surveys.flat_map(|it| it.survey.configurations).collect();
        Ok(Self {
            changes,
            configurations,
        })
    }
}

fn is_unowned(key: &Key) -> bool {
    matches!(key, Key::Global(Entity::Field(None, _)))
}

impl Planner<'_> {
    fn survey(&self, member: &Member) -> Result<Survey, String> {
        Survey::of(member, self.names, self.snapshot, self.progress)
    }

    /// What stands at a place that changes is renamed, and so all its other places change.
    fn spread(&mut self) -> Result<(), String> {
        loop {
            let (count, places) = (self.places.len(), &self.places);
            let paths: FxHashSet<_> = places.iter().map(|it| &*it.0.path).collect();
            let is_reached = |it: &mut &Member| paths.iter().any(|path| it.files.contains(*path));
            for member in Vec::from_iter(self.others.extract_if(.., is_reached)) {
                let (survey, keys) = (self.survey(member)?, FxHashSet::default());
                self.reached.push(Reached {
                    member,
                    survey,
                    keys,
                });
            }
            for it in &mut self.reached {
                let here = it
                    .survey
                    .mentions
                    .iter()
                    .filter(|it| self.places.contains(&place(it)));
                it.keys
                    .extend(here.map(|it| it.key.clone()).filter(|it| !is_unowned(it)));
                self.places
                    .extend(it.renamed().filter(|it| !it.is_library).map(place));
            }
            if self.places.len() == count {
                return Ok(());
            }
        }
    }

    fn renamed(&self) -> impl Iterator<Item = &Mention> {
        self.reached.iter().flat_map(Reached::renamed)
    }

    fn mentions(&self) -> impl Iterator<Item = &Mention> {
        self.reached.iter().flat_map(|it| &it.survey.mentions)
    }

    /// Completes "the name ...".
    fn obstacle(&self) -> Result<Option<String>, String> {
        let at = |site: &Site| self.snapshot.place(site);
        let resolved = self.mentions().filter(|it| !is_unowned(&it.key));
        let explained: FxHashSet<_> = resolved.map(place).collect();
        let has_field = self.places.iter().any(|it| it.1);
        let mut unowned = self
            .mentions()
            .filter(|it| has_field && is_unowned(&it.key) && !it.is_library);
        let is_configured = |it: &Reached<'_>| {
            it.survey
                .configured
                .iter()
                .any(|own| it.keys.contains(&Key::Global(*own)))
        };
        Ok(if self.renamed().any(|it| it.is_library) {
            Some(OF_LIBRARY.to_owned())
        } else if let Some(it) = unowned.find(|it| !explained.contains(&place(it))) {
            Some(format!(
                "is a field of several types, and Keel cannot tell which is meant at {}",
                at(&it.site)
            ))
        } else if !self.renamed().any(|it| it.declares) {
            Some("is not defined in this specification".to_owned())
        } else if self.reached.iter().any(is_configured) {
            Some("is spelt in configuration files too, since `config` reads its type".to_owned())
        } else if let Some((site, word)) = self.unexplained() {
            let reason = match word.sense {
                Sense::Code => {
                    "in text that Keel cannot read, such as a definition that has a syntax error"
                }
                Sense::LoopMeasure => "in the measure of a loop, which Keel does not resolve",
                _ => "in an attribute or a directive whose meaning Keel does not know",
            };
            Some(format!("stands at {}, {reason}", at(site)))
        } else {
            let stray = self.in_unlisted_file()?;
            stray.map(|it| {
                format!(
                    "stands at {}, in a file that no `.sail_project` or `keel.toml` lists",
                    at(&it)
                )
            })
        })
    }

    /// A word that may be the name, and that no configuration has resolved.
    fn unexplained(&self) -> Option<&(Site, Word)> {
        let explained: FxHashSet<_> = self.mentions().map(|it| &it.site).collect();
        let sites: FxHashSet<_> = self.places.iter().map(|it| &it.0).collect();
        self.reached.iter().find_map(|reached| {
            let own: Vec<_> = reached
                .survey
                .words
                .iter()
                .filter(|it| sites.contains(&it.0))
                .collect();
            let may_be_it = |(site, word): &(Site, Word), key: &Key| {
                let is_near = || {
                    own.iter().any(|(other, it)| {
                        other.path == site.path && it.definition == word.definition
                            || word.sense == Sense::LoopMeasure && it.subject == word.subject
                    })
                };
                match key {
                    Key::Local(_) => !word.is_type_variable && is_near(),
                    Key::Global(Entity::TypeVariable(owner, _)) => {
                        word.is_type_variable
                            && (owner.is_none_or(|it| it.as_str() == word.subject) || is_near())
                    }
                    Key::Global(_) => !word.is_type_variable,
                }
            };
            // A specification that cannot be read at a place that changes may need the name for anything.
            let is_blind = reached.keys.is_empty() && !own.is_empty();
            let sources = if is_blind {
                &self.reached[..]
            } else {
                std::slice::from_ref(reached)
            };
            let keys: Vec<_> = sources.iter().flat_map(|it| &it.keys).collect();
            let mut open = reached
                .survey
                .words
                .iter()
                .filter(|it| !explained.contains(&it.0));
            open.find(|word| keys.iter().any(|key| may_be_it(word, key)))
        })
    }

    fn changes(&self) -> BTreeMap<PathBuf, BTreeMap<u32, String>> {
        let Names { old, new } = self.names;
        let is_pun = |site| self.reached.iter().any(|it| it.survey.puns.contains(site));
        let mut changes = BTreeMap::<_, BTreeMap<_, _>>::new();
        for (site, is_field) in &self.places {
            let twin = (site.clone(), !is_field);
            let text = if !is_pun(site) || self.places.contains(&twin) {
                new.to_owned()
            } else if *is_field {
                format!("{new} = {old}")
            } else {
                format!("{old} = {new}")
            };
            changes
                .entry(site.path.to_path_buf())
                .or_default()
                .insert(site.offset, text);
        }
        changes
    }
}

/// The new name could capture another, or be captured, and leave a program that still checks.
fn is_taken(reached: &Reached<'_>) -> bool {
    let survey = &reached.survey;
    let definitions: FxHashSet<_> = reached.renamed().map(|it| &it.definition).collect();
    let clashes = |own: &Key, other: &Key, is_near: bool| {
        use Entity::{Field, Type, TypeVariable};
        use Key::{Global, Local};
        match (own, other) {
            (Global(TypeVariable(a, _)), Global(TypeVariable(b, _))) => {
                is_near || a == b || a.is_none()
            }
            (Global(Field(a, _)), Global(Field(b, _))) => a == b,
            (Global(Type(_)), Global(Type(_))) => true,
            (Global(TypeVariable(..) | Field(..) | Type(_)), _)
            | (_, Global(TypeVariable(..) | Field(..) | Type(_))) => false,
            (Local(_), _) => is_near,
            _ => true,
        }
    };
    reached.keys.iter().any(|key| {
        matches!(key, Key::Local(_)) && survey.is_new_unbindable
            || survey
                .taken
                .iter()
                .any(|it| clashes(key, &Key::Global(*it), false))
            || survey
                .rivals
                .iter()
                .any(|it| clashes(key, &it.key, definitions.contains(&it.definition)))
    })
}
