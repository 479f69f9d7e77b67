//! Places in the environment: when something arrived, what it sees, and its number.

use super::term::Access;

/// The number of entries that had been added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock(pub(super) u32);

/// Where something stands: what had been declared by then, and which modules it sees.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewpoint {
    pub clock: Clock,
    /// How many of the global facts hold here.
    pub facts: usize,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BodyId(pub(super) u32);

impl FunctionId {
    /// Its place in `Env::function_ids`.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl BodyId {
    /// Its place in `Env::bodies`.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
