//! The names in Sail's library that mean something to Keel itself. Those of the built-in types are
//! in `resolve`, and those that primitives are bound to in `verify::machine::primitive`.

// The functions that notation stands for.
pub const APPEND: &str = "append";
pub const DEREFERENCE: &str = "__deref";
pub const NEGATE: &str = "negate";
pub const POW2: &str = "pow2";
pub const VECTOR_ACCESS: &str = "vector_access";
pub const VECTOR_UPDATE: &str = "vector_update";
pub const VECTOR_SUBRANGE: &str = "vector_subrange";
pub const VECTOR_UPDATE_SUBRANGE: &str = "vector_update_subrange";

// The functions that run their right operand only when they must.
pub const AND_BOOL: &str = "and_bool";
pub const OR_BOOL: &str = "or_bool";

/// Where a compiled model starts.
pub const MAIN: &str = "main";

/// The type of what is thrown.
pub const EXCEPTION: &str = "exception";
/// A register of this type needs no initial value: it starts as [`NONE`].
pub const OPTION: &str = "option";
pub const NONE: &str = "None";
/// Like `option`, only the library may declare it.
pub const RESULT: &str = "result";
/// The one union that may hold itself.
pub const REGISTER_VALUE: &str = "register_value";
/// An integer that is known only by its type.
pub const ITSELF: &str = "itself";

// What external functions are bound to. Models copy their declarations under other names.
pub const REG_DEREF: &str = "reg_deref";
pub const TMOD_INT: &str = "tmod_int";
pub const UNDEFINED_RANGE: &str = "undefined_range";
