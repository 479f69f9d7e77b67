//! The names that a later specification gives to the things of this one.

use crate::source::Symbol;
use rustc_hash::FxHashMap;

/// Inputs and fingerprints go by these names, so a renamed register is one input in both.
#[derive(Default)]
pub struct Aliases {
    /// Of functions, registers, constructors and members.
    pub values: FxHashMap<Symbol, Symbol>,
    /// By struct and field.
    pub fields: FxHashMap<(Symbol, Symbol), Symbol>,
    /// Of the configuration.
    pub keys: FxHashMap<Symbol, Symbol>,
}

impl Aliases {
    pub fn value(&self, name: Symbol) -> Symbol {
        *self.values.get(&name).unwrap_or(&name)
    }

    pub fn field(&self, ty: Symbol, name: Symbol) -> Symbol {
        *self.fields.get(&(ty, name)).unwrap_or(&name)
    }

    pub fn key(&self, key: Symbol) -> Symbol {
        *self.keys.get(&key).unwrap_or(&key)
    }

    /// The inverse of [`Self::value`].
    pub fn original(&self, alias: Symbol) -> Symbol {
        let found = self.values.iter().find(|it| *it.1 == alias);
        found.map_or(alias, |it| *it.0)
    }
}
