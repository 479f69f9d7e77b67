//! How much of its stack a thread has used. What a call takes depends on how deeply it stands in
//! its body, so a bound on the number of calls does not prevent an overflow.

use std::cell::Cell;

thread_local! {
    /// An address near the start of the stack, and how far from it execution may go.
    static ALLOWANCE: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

fn here() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

/// Call it as a thread starts. A quarter is kept for the body that runs between two looks.
pub fn note_stack_size(size: usize) {
    ALLOWANCE.set(Some((here(), size / 4 * 3)));
}

pub fn is_low() -> bool {
    ALLOWANCE
        .get()
        .is_some_and(|(start, most)| start.abs_diff(here()) > most)
}
