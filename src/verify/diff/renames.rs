//! Finding what was renamed: a name that only the old revision has, and one that only the new has
//! in the same places. A pairing is a guess, so it is printed, and the revisions are compared through it.

use super::edits::{Edits, words};
use crate::refine::env::{FunctionId, Role, TypeKind};
use crate::source::Symbol;
use crate::verify::specification::Specification;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// More edited words in one place than this are not aligned.
const MAX_ALIGNED: usize = 20_000;
/// The share of their words that two functions must have in common: if they stand in the same
/// places but have other types, and if they have the same type but stand elsewhere.
const SIMILAR: f64 = 0.5;
const VERY_SIMILAR: f64 = 0.85;
/// What the functions that a mapping implies add to its name.
const DIRECTIONS: [&str; 4] = [
    "_forwards",
    "_backwards",
    "_forwards_matches",
    "_backwards_matches",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Function,
    Mapping,
    Register,
    Constructor,
    Member,
    Field,
    Key,
}

/// A name that only one revision has.
#[derive(Clone, Copy, Debug)]
pub struct Lone {
    pub kind: Kind,
    pub name: Symbol,
    /// The type that it is a part of.
    pub owner: Option<Symbol>,
}

#[derive(Default)]
pub struct Renames {
    /// The old name and the new, and whether `--rename` gave them.
    pub pairs: Vec<(Lone, Lone, bool)>,
    /// What is left over, in the old revision and in the new.
    pub lone: [Vec<Lone>; 2],
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Kind::Function => "function",
            Kind::Mapping => "mapping",
            Kind::Register => "register",
            Kind::Constructor => "constructor",
            Kind::Member => "member",
            Kind::Field => "field",
            Kind::Key => "config",
        }
    }
}

impl Lone {
    /// As `--rename` may spell it: a field also as `STRUCT.FIELD`.
    fn answers_to(&self, name: &str) -> bool {
        self.name.as_str() == name || self.to_string() == name
    }

    /// As [`words`] gives it.
    fn word(&self) -> String {
        match self.kind {
            Kind::Key => format!("config {}", self.name),
            _ => self.name.to_string(),
        }
    }
}

impl std::fmt::Display for Lone {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.kind, self.owner) {
            (Kind::Field, Some(owner)) => write!(f, "{owner}.{}", self.name),
            _ => self.name.fmt(f),
        }
    }
}

type Both<'a, 'e> = [&'a Specification<'e>; 2];

impl Renames {
    /// The error is a sentence about one of the `given` pairs.
    pub fn find(
        specs: Both<'_, '_>,
        edits: &Edits<'_>,
        given: &[(String, String)],
    ) -> Result<Self, String> {
        let keys = edits.texts.each_ref().map(|it| keys_in(it));
        let lone = [0, 1].map(|side| {
            let mut all = lone_names(specs[side], specs[1 - side]);
            all.extend(keys[side].difference(&keys[1 - side]).map(|it| Lone {
                kind: Kind::Key,
                name: Symbol::new(it),
                owner: None,
            }));
            all
        });
        let mut renames = Self {
            pairs: Vec::new(),
            lone,
        };
        for (old, new) in given {
            renames.take_given(specs, old, new)?;
        }
        renames.guess(specs, edits);
        Ok(renames)
    }

    fn take_given(&mut self, specs: Both<'_, '_>, old: &str, new: &str) -> Result<(), String> {
        let find = |side: usize, name: &str| -> Vec<usize> {
            let all = &self.lone[side];
            (0..all.len())
                .filter(|it| all[*it].answers_to(name))
                .collect()
        };
        let (olds, news) = (find(0, old), find(1, new));
        let pairs = olds.iter().flat_map(|a| news.iter().map(move |b| (*a, *b)));
        let mut pairs =
            pairs.filter(|it| may_pair(specs, &self.lone[0][it.0], &self.lone[1][it.1]));
        let Some((a, b)) = pairs.next() else {
            let why = match (olds.is_empty(), news.is_empty()) {
                (true, _) => format!("`{old}` is not a name that only the old revision has"),
                (_, true) => format!("`{new}` is not a name that only the new revision has"),
                _ => "they name different kinds of thing, or parts of different types".to_owned(),
            };
            return Err(format!("cannot rename `{old}` to `{new}`: {why}"));
        };
        let pair = (self.lone[0].remove(a), self.lone[1].remove(b), true);
        self.pairs.push(pair);
        Ok(())
    }

    /// Takes the likeliest pairs first.
    fn guess(&mut self, specs: Both<'_, '_>, edits: &Edits<'_>) {
        let spelt = self
            .lone
            .each_ref()
            .map(|all| all.iter().map(Lone::word).collect::<Vec<_>>());
        let places = Places::new(edits, &spelt);
        let bags = [0, 1].map(|side| {
            let all = self.lone[side].iter();
            all.map(|it| bag_of(specs[side], it)).collect::<Vec<_>>()
        });
        let mut likely = Vec::new();
        for (a, old) in self.lone[0].iter().enumerate() {
            let news = self.lone[1].iter().enumerate();
            for (b, new) in news.filter(|it| may_pair(specs, old, it.1)) {
                let (votes, is_in_place) = places.votes([&spelt[0][a], &spelt[1][b]]);
                let overlap = overlap(&bags[0][a], &bags[1][b]);
                let is_likely = match old.kind {
                    Kind::Function | Kind::Mapping if is_in_place => {
                        overlap >= SIMILAR || have_one_type(specs, old, new)
                    }
                    Kind::Function | Kind::Mapping => {
                        overlap >= VERY_SIMILAR && have_one_type(specs, old, new)
                    }
                    Kind::Constructor => is_in_place && have_one_type(specs, old, new),
                    Kind::Register | Kind::Member | Kind::Field => is_in_place,
                    Kind::Key => has_moved(old.name.as_str(), new.name.as_str()),
                };
                let spelling = strsim::jaro(old.name.as_str(), new.name.as_str());
                likely.extend(is_likely.then_some(([votes as f64, overlap, spelling], [a, b])));
            }
        }
        likely.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(std::cmp::Ordering::Equal));
        let mut left =
            std::mem::take(&mut self.lone).map(|it| Vec::from_iter(it.into_iter().map(Some)));
        for (_, [a, b]) in likely {
            if let (Some(old), Some(new)) = (left[0][a], left[1][b]) {
                (left[0][a], left[1][b]) = (None, None);
                self.pairs.push((old, new, false));
            }
        }
        self.lone = left.map(|it| it.into_iter().flatten().collect());
    }

    /// Makes the old revision go by the names of the new.
    pub(super) fn apply(&self, spec: &mut Specification<'_>) {
        let aliases = &mut spec.aliases;
        for (old, new, _) in &self.pairs {
            match (old.kind, old.owner) {
                (Kind::Field, Some(owner)) => aliases.fields.insert((owner, old.name), new.name),
                (Kind::Key, _) => aliases.keys.insert(old.name, new.name),
                _ => aliases.values.insert(old.name, new.name),
            };
            for ending in DIRECTIONS.iter().filter(|_| old.kind == Kind::Mapping) {
                let [old, new] = [old, new].map(|it| Symbol::new(&format!("{}{ending}", it.name)));
                aliases.values.insert(old, new);
            }
        }
        for ty in &mut spec.abstract_types {
            ty.key = ty.key.map(|it| aliases.key(it));
        }
    }
}

/// Where the lone names stand in the edited lines.
#[derive(Default)]
struct Places<'s> {
    mentions: [FxHashMap<&'s str, usize>; 2],
    /// How often the new one stands where the old one stood.
    votes: FxHashMap<[&'s str; 2], usize>,
}

impl<'s> Places<'s> {
    /// Blanks out every lone name, and aligns what is left.
    fn new(edits: &Edits<'s>, names: &[Vec<String>; 2]) -> Self {
        let names = names
            .each_ref()
            .map(|it| it.iter().map(String::as_str).collect::<FxHashSet<_>>());
        let mut places = Self::default();
        for change in &edits.changes {
            let blanked = [0, 1].map(|side| {
                let blank = |word: &&'s str| {
                    if !names[side].contains(word) {
                        return Some(*word);
                    }
                    *places.mentions[side].entry(*word).or_default() += 1;
                    None
                };
                change[side].iter().map(blank).collect::<Vec<_>>()
            });
            if (blanked.iter()).any(|it| it.len() > MAX_ALIGNED || !it.contains(&None)) {
                continue;
            }
            for step in capture_diff_slices(Algorithm::Myers, &blanked[0], &blanked[1]) {
                let (tag, old, new) = step.as_tag_tuple();
                let is_vote =
                    |it: &(usize, usize)| tag == DiffTag::Equal && blanked[0][it.0].is_none();
                for (a, b) in old.zip(new).filter(is_vote) {
                    *places
                        .votes
                        .entry([change[0][a], change[1][b]])
                        .or_default() += 1;
                }
            }
        }
        places
    }

    /// With whether that is most of the mentions of one of them. One declaration that takes the
    /// place of another is not enough, if both are used.
    fn votes(&self, pair: [&'s str; 2]) -> (usize, bool) {
        let votes = self.votes.get(&pair).copied().unwrap_or(0);
        let [old, new] = [0, 1].map(|it| self.mentions[it].get(pair[it]).copied().unwrap_or(0));
        (votes, 2 * votes > old.min(new))
    }
}

fn keys_in<'s>(texts: &[&'s str]) -> IndexSet<&'s str> {
    let lines = texts.iter().flat_map(|it| it.lines());
    let all = lines.filter(|it| it.contains("config ")).flat_map(words);
    all.filter_map(|it| it.strip_prefix("config ")).collect()
}

/// Whether a key has only gained or lost a level, as `size` and `cache.size` have. Nothing in the
/// code tells any other change from reading another setting: `a.enabled` is not `b.enabled`.
fn has_moved(old: &str, new: &str) -> bool {
    let [a, b] = [old, new].map(|it| it.split(['.', '_']).collect::<Vec<_>>());
    let is_within = |few: &[&str], all: &[&str]| few.iter().all(|it| all.contains(it));
    let have_one_end = old.rsplit('.').next() == new.rsplit('.').next();
    a == b || have_one_end && (is_within(&a, &b) || is_within(&b, &a))
}

/// The user's names that `other` lacks, in a fixed order.
fn lone_names(spec: &Specification<'_>, other: &Specification<'_>) -> Vec<Lone> {
    let (env, mut all) = (spec.env, Vec::new());
    let is_lone =
        |name| !other.env.functions.contains_key(&name) && !other.env.values.contains_key(&name);
    let mut add = |kind, name, owner| all.push(Lone { kind, name, owner });
    for id in env.function_ids() {
        let signature = env.signature(id);
        let is_written = || bodies_of(spec, id).any(|it| !it.marks.generated);
        match signature.role {
            _ if !is_lone(signature.name.symbol) || spec.is_library(signature.name.span) => {}
            Role::Function if is_written() => add(Kind::Function, signature.name.symbol, None),
            Role::Mapping { .. } => add(Kind::Mapping, signature.name.symbol, None),
            _ => {}
        }
    }
    for (name, _) in spec.registers().into_iter().filter(|it| is_lone(it.0)) {
        add(Kind::Register, name, None);
    }
    let mut types: Vec<_> = env.types.iter().collect();
    types.sort_by_key(|it| it.0.as_str());
    let lone_types = (other.env.types.keys()).filter(|it| !env.types.contains_key(it));
    let parts_of_lone: FxHashSet<Symbol> = lone_types
        .flat_map(|it| other.parts_of(*it))
        .map(|it| it.0)
        .collect();
    for (&ty, entry) in types.into_iter().filter(|it| !spec.is_library(it.1.span)) {
        let kept: FxHashSet<Symbol> = other.parts_of(ty).into_iter().map(|it| it.0).collect();
        let kept = if kept.is_empty() {
            &parts_of_lone
        } else {
            &kept
        };
        let kind = match entry.item.kind {
            TypeKind::Struct { ranges: None, .. } => Kind::Field,
            TypeKind::Union(_) => Kind::Constructor,
            TypeKind::Enum(_) => Kind::Member,
            _ => continue,
        };
        for (part, _) in spec.parts_of(ty) {
            if !kept.contains(&part) && (kind == Kind::Field || is_lone(part)) {
                add(kind, part, Some(ty));
            }
        }
    }
    all
}

fn bodies_of<'e>(
    spec: &Specification<'e>,
    function: FunctionId,
) -> impl Iterator<Item = &'e crate::refine::env::Body<'e>> + use<'e> {
    let env = spec.env;
    let defined = match env.signature(function).role {
        Role::Mapping { forwards, .. } => forwards,
        _ => function,
    };
    env.definition(defined).iter().map(|it| env.body(*it))
}

/// They are of one kind, and parts of one type, which may have been renamed too.
fn may_pair([before, now]: Both<'_, '_>, old: &Lone, new: &Lone) -> bool {
    let is_renamed = |(a, b)| now.kind_of(a).is_none() && before.kind_of(b).is_none();
    old.kind == new.kind
        && (old.owner == new.owner || old.owner.zip(new.owner).is_some_and(is_renamed))
}

fn have_one_type(specs: Both<'_, '_>, old: &Lone, new: &Lone) -> bool {
    let [a, b] = [(specs[0], old), (specs[1], new)].map(|(spec, lone)| {
        let scheme = &spec
            .env
            .signature(*spec.env.functions.get(&lone.name)?)
            .scheme;
        let result = Some(&scheme.result).filter(|_| lone.kind != Kind::Constructor);
        let types = scheme.parameters.iter().chain(result);
        Some(types.map(|it| spec.env.outline_of(it)).collect::<Vec<_>>())
    });
    a == b
}

/// How often each word, other than its name, occurs in the definition of a function.
fn bag_of<'e>(spec: &Specification<'e>, lone: &Lone) -> FxHashMap<&'e str, usize> {
    let mut bag = FxHashMap::default();
    let is_code = matches!(lone.kind, Kind::Function | Kind::Mapping);
    let function = spec.env.functions.get(&lone.name).filter(|_| is_code);
    for body in function.into_iter().flat_map(|it| bodies_of(spec, *it)) {
        for word in words(spec.sources.text(body.span)).filter(|it| *it != lone.name.as_str()) {
            *bag.entry(word).or_default() += 1;
        }
    }
    bag
}

/// Dice's coefficient, from 0 to 1.
fn overlap(a: &FxHashMap<&str, usize>, b: &FxHashMap<&str, usize>) -> f64 {
    let shared = a
        .iter()
        .filter_map(|(word, count)| Some(count.min(b.get(word)?)));
    2.0 * shared.sum::<usize>() as f64 / a.values().chain(b.values()).sum::<usize>().max(1) as f64
}
