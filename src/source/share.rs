//! Sharing definitions out among threads. They differ a thousandfold in size.

use super::Span;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A definition of so many bytes that starts late would leave the other threads idle.
const LARGE: usize = 32 << 10;
/// How many small ones a thread takes at once.
const BATCH: usize = 16;

/// What `work` gives for the items, in their order. Each thread has a state of its own, and the
/// largest items start first.
pub fn share_out<'i, I: Sync, S, T: Send>(
    items: &'i [I],
    text: impl Fn(&I) -> Span,
    start: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, &'i I) -> Option<T> + Sync,
) -> Vec<T> {
    let (mut large, small): (Vec<usize>, Vec<usize>) =
        (0..items.len()).partition(|at| text(&items[*at]).length() >= LARGE);
    large.sort_by_key(|at| std::cmp::Reverse(text(&items[*at]).length()));
    let batches: Vec<&[usize]> = large.chunks(1).chain(small.chunks(BATCH)).collect();
    let next = AtomicUsize::new(0);
    let thread = |_| {
        let (mut state, mut done) = (start(), Vec::new());
        while let Some(batch) = batches.get(next.fetch_add(1, Relaxed)) {
            done.extend(
                batch
                    .iter()
                    .filter_map(|&at| Some((at, work(&mut state, &items[at])?))),
            );
        }
        done
    };
    let threads = rayon::current_num_threads().min(batches.len());
    let mut done: Vec<(usize, T)> = (0..threads).into_par_iter().flat_map_iter(thread).collect();
    done.sort_by_key(|it| it.0);
    done.into_iter().map(|it| it.1).collect()
}
