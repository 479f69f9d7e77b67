//! Tables that can be read as they stood at any definition, so that none waits for those before it.

use crate::source::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The number of a definition, in the order in which the preprocessor reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ordinal(pub usize);

#[derive(Debug)]
pub struct History<T>(FxHashMap<Symbol, SmallVec<[(Ordinal, T); 1]>>);

impl<T> Default for History<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T> History<T> {
    /// Gives `name` a value from `ordinal` on. Ordinals must not go back.
    pub fn set(&mut self, name: Symbol, ordinal: Ordinal, value: T) {
        self.0.entry(name).or_default().push((ordinal, value));
    }

    pub fn get(&self, name: Symbol, ordinal: Ordinal) -> Option<&T> {
        let values = self.0.get(&name)?;
        let known = values.partition_point(|(since, _)| *since <= ordinal);
        values[..known].last().map(|(_, value)| value)
    }

    /// The number of names that have ever had a value.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}
