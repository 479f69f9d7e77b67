//! Bounds on the input, far above what real models need.

use crate::source::{Code, Diagnostic, Span};

/// The depth of a syntax tree. Each operand of a chain such as `a + b + c` is a level.
pub const MAX_DEPTH: u32 = 25_000;
/// The characters of one number.
pub const MAX_DIGITS: usize = 20_000;
pub const MAX_INCLUDE_DEPTH: usize = 200;
/// The size of a program, where a file counts each time that it is included.
pub const MAX_PROGRAM_BYTES: usize = 256 << 20;
pub const MAX_INCLUDES: usize = 100_000;
/// The nesting of modules and expressions in a project file.
pub const MAX_PROJECT_DEPTH: u32 = 200;

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more than {MAX_DEPTH} levels deep");
    Diagnostic::error(Code::LimitExceeded, span, message)
        .note("each operator of a chain such as `a + b + c` counts as a level")
        .help("name some of the parts")
}
