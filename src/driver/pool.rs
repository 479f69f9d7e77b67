//! The worker threads, whose stacks are deep enough for the most nested input that is accepted.

use crate::sail::{CallError, STACK, fit_depth_to};
use crate::verify::note_stack_size;
use rayon::ThreadPoolBuilder;
use std::num::NonZeroUsize;

pub const MAX_JOBS: usize = 256;

/// Only address space is reserved: a page costs memory once it is touched.
const LARGEST_STACK: usize = 1 << 30;
const SMALLEST_STACK: usize = 16 << 20;

/// Runs `work` in a pool of `jobs` threads, by default one for each core.
pub fn in_pool<T: Send>(
    jobs: Option<usize>,
    work: impl FnOnce() -> T + Send,
) -> Result<T, CallError> {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    // Under a cap on address space, most of it is left to the heap. Threads are given up before
    // depth is, so that the verdict does not depend on `--jobs`.
    let for_stacks = address_space() / 4;
    let mut threads = (jobs.unwrap_or_else(cores).min(for_stacks / STACK)).clamp(1, MAX_JOBS);
    let mut stack = (for_stacks / threads).clamp(SMALLEST_STACK, LARGEST_STACK);
    loop {
        let builder = ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(stack)
            .start_handler(move |_| {
                fit_depth_to(stack);
                note_stack_size(stack)
            })
            .thread_name(|index| format!("keel-{index}"));
        match builder.build() {
            Ok(pool) => return Ok(pool.install(work)),
            Err(_) if stack > STACK => stack = STACK,
            Err(_) if threads > 1 => threads /= 2,
            Err(_) if stack / 2 >= SMALLEST_STACK => stack /= 2,
            Err(error) => return Err(CallError(format!("cannot start a thread: {error}"))),
        }
    }
}

fn address_space() -> usize {
    #[cfg(unix)]
    if let Ok((limit, _)) = rlimit::Resource::AS.get() {
        return usize::try_from(limit).unwrap_or(usize::MAX);
    }
    usize::MAX
}
