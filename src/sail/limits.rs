//! Bounds on the input, far above what real models need.

use crate::source::{Code, Diagnostic, Span};
use std::cell::Cell;

/// The depth of a syntax tree. Each operand of a chain such as `a + b + c` is a level.
const MAX_DEPTH: u32 = 25_000;
/// The most stack that any phase takes for one level.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) {
    32 << 10
} else {
    8 << 10
};
/// The stack that a thread needs for the deepest input.
pub const STACK: usize = MAX_DEPTH as usize * STACK_PER_LEVEL;
/// The characters of one number.
pub const MAX_DIGITS: usize = 20_000;
pub const MAX_INCLUDE_DEPTH: usize = 200;
/// The size of a program, where a file counts each time that it is included.
pub const MAX_PROGRAM_BYTES: usize = 256 << 20;
pub const MAX_INCLUDES: usize = 100_000;
/// The nesting of modules and expressions in a project file.
pub const MAX_PROJECT_DEPTH: u32 = 200;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(MAX_DEPTH) };
}

/// Lowers the limit on depth to what a stack of this size, which is this thread's, can hold.
pub fn fit_depth_to(stack: usize) {
    DEPTH.set((stack.min(STACK) / STACK_PER_LEVEL) as u32);
}

pub fn depth() -> u32 {
    DEPTH.get()
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more than {} levels deep", depth());
    let error = Diagnostic::error(Code::LimitExceeded, span, message)
        .note("each operator of a chain such as `a + b + c` counts as a level")
        .help("name some of the parts");
    match depth() < MAX_DEPTH {
        true => error.note(format!(
            "with more memory allowed, the limit is {MAX_DEPTH}"
        )),
        false => error,
    }
}
