//! What a run has taken on trust, beyond the specification's own code.

use crate::source::{Sources, Span, Symbol};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug, Default)]
pub struct Trusted {
    /// Those that were taken to change no register and no memory.
    pub externals: IndexSet<Symbol, FxBuildHasher>,
    /// Those whose bodies came from `--splice`.
    pub spliced: IndexSet<Symbol, FxBuildHasher>,
    /// External functions that got their meanings from the names that other back ends know them by.
    pub borrowed: IndexSet<Symbol, FxBuildHasher>,
    /// The functions that `--assume` names.
    pub predicates: IndexSet<Symbol, FxBuildHasher>,
    pub memory: bool,
    /// The calls of `sail_assume`.
    pub assumptions: IndexSet<Span, FxBuildHasher>,
}

impl Trusted {
    pub fn add(&mut self, more: &Trusted) {
        self.externals.extend(&more.externals);
        self.spliced.extend(&more.spliced);
        self.borrowed.extend(&more.borrowed);
        self.predicates.extend(&more.predicates);
        self.memory |= more.memory;
        self.assumptions.extend(&more.assumptions);
    }

    /// A phrase for each kind of thing that was trusted.
    pub fn phrases(&self, sources: &Sources) -> Vec<String> {
        let names = |all: &IndexSet<Symbol, _>| all.iter().map(|it| format!("`{it}`")).collect();
        let mut places: IndexMap<&str, Vec<String>> = IndexMap::new();
        for span in &self.assumptions {
            let file = sources.file(span.file);
            let line = sources.position(*span).line.to_string();
            let lines = places.entry(&file.path).or_default();
            lines.extend(Some(line).filter(|it| !lines.contains(it)));
        }
        let places = places
            .iter()
            .map(|(file, lines)| format!("{file}:{}", lines.join(",")));
        let kinds: [(&str, Vec<String>); 5] = [
            ("the external", names(&self.externals)),
            ("another back end's meaning of", names(&self.borrowed)),
            ("the spliced", names(&self.spliced)),
            ("the assumed", names(&self.predicates)),
            ("the assumptions at", places.collect()),
        ];
        let kinds = kinds.into_iter().filter(|it| !it.1.is_empty());
        let phrases = kinds.map(|(kind, all)| format!("{kind} {}", all.join(", ")));
        phrases
            .chain(self.memory.then(|| "plain memory".to_owned()))
            .collect()
    }
}
