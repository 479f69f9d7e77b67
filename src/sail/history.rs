//! Tables that can be read as they stood at any definition, so that definitions need no turn.

use crate::source::Symbol;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The number of a definition, in the order in which the preprocessor reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn(pub usize);

#[derive(Debug)]
pub struct History<T>(FxHashMap<Symbol, SmallVec<[(Turn, T); 1]>>);

impl<T> Default for History<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T> History<T> {
    /// Gives `name` a value from `turn` on. Turns must not go back.
    pub fn set(&mut self, name: Symbol, turn: Turn, value: T) {
        self.0.entry(name).or_default().push((turn, value));
    }

    pub fn get(&self, name: Symbol, turn: Turn) -> Option<&T> {
        let values = self.0.get(&name)?;
        let known = values.partition_point(|(since, _)| *since <= turn);
        values[..known].last().map(|(_, value)| value)
    }

    /// The number of names that have ever had a value.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}
