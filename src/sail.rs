//! The Sail front end: from files to the refinement core.

/// The edition of the language and its library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V0_19,
    #[default]
    V0_20,
}
