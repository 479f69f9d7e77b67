//! Names that nearly every body needs, interned once.

use crate::refine::known;
use crate::source::Symbol;
use std::sync::LazyLock;

pub struct Common {
    pub vector_access: Symbol,
    pub vector_update: Symbol,
    pub value: Symbol,
}

pub static COMMON: LazyLock<Common> = LazyLock::new(|| Common {
    vector_access: Symbol::new(known::VECTOR_ACCESS),
    vector_update: Symbol::new(known::VECTOR_UPDATE),
    value: Symbol::new("value"),
});
