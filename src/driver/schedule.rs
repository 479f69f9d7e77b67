//! Sharing the threads and the time of a run among its results.

use super::Progress;
use crate::verify::{Limit, Limits, Spent};
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Under a budget, the first tries of all results take at most this part of it.
const FIRST_SHARE: u32 = 4;
const SHORTEST_TRY: Duration = Duration::from_millis(100);
/// Each try is so many times as long as the one before.
const GROWTH: u32 = 4;

/// What one try of a result gives.
pub trait Tried: Send {
    /// The limit that left it undecided, if one did.
    fn limit(&self) -> Option<Limit>;
    fn spent(&mut self) -> &mut Spent;
}

/// `work` on each item, with the results in the order given.
pub fn in_turn<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    // A bridge hands out one at a time, so that no item waits behind a slow one.
    let numbered = items.iter().enumerate().par_bridge();
    let mut results: Vec<_> = numbered.map(|(at, item)| (at, work(item))).collect();
    results.sort_by_key(|it| it.0);
    results.into_iter().map(|it| it.1).collect()
}

/// The results that are final, and how many of them have been handed on.
struct Outbox<R, F> {
    results: Vec<Option<R>>,
    sent: usize,
    on_ready: F,
}

impl<R, F: FnMut(usize, R)> Outbox<R, F> {
    fn put(&mut self, at: usize, result: R) {
        self.results[at] = Some(result);
        while let Some(result) = self.results.get_mut(self.sent).and_then(Option::take) {
            (self.on_ready)(self.sent, result);
            self.sent += 1;
        }
    }
}

/// Works on `count` results, and hands each to `on_ready` as soon as it and those before it are
/// final. If the whole run has a budget, every result gets a short try before any gets a longer one.
pub fn schedule<R: Tried>(
    count: usize,
    (limits, progress): (&Limits, &Progress),
    work: impl Fn(usize, &Limits) -> R + Sync,
    on_ready: impl FnMut(usize, R) + Send,
) {
    let outbox = Mutex::new(Outbox {
        results: (0..count).map(|_| None).collect(),
        sent: 0,
        on_ready,
    });
    let threads = rayon::current_num_threads();
    let left = || {
        limits
            .end
            .map(|it| it.saturating_duration_since(Instant::now()))
    };
    let mut pending: Vec<(usize, Mutex<Option<R>>)> =
        (0..count).map(|at| (at, Mutex::new(None))).collect();
    let mut slice = left()
        .map(|it| (it * threads as u32 / FIRST_SHARE / count.max(1) as u32).max(SHORTEST_TRY));
    progress.start(count);
    while !pending.is_empty() {
        let slice_now = slice.filter(|_| pending.len() > threads);
        let is_final = in_turn(&pending, |(at, earlier)| {
            let mut earlier = earlier.lock().unwrap_or_else(PoisonError::into_inner);
            let spent = earlier.as_mut().map(|it| *it.spent()).unwrap_or_default();
            let end = slice_now
                .map(|it| Instant::now() + it)
                .into_iter()
                .chain(limits.end)
                .min();
            // What an earlier try has found out is more than one with no time would.
            let result = earlier
                .take()
                .filter(|_| limits.run_is_over().is_some())
                .unwrap_or_else(|| {
                    let mut result = work(
                        *at,
                        &Limits {
                            end,
                            spent,
                            ..limits.clone()
                        },
                    );
                    *result.spent() += spent;
                    result
                });
            if result.limit() == Some(Limit::WholeRun)
                && slice_now.is_some()
                && limits.run_is_over().is_none()
            {
                *earlier = Some(result);
                return false;
            }
            progress.advance();
            outbox
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .put(*at, result);
            true
        });
        let mut is_final = is_final.into_iter();
        pending.retain(|_| is_final.next() == Some(false));
        slice = slice.map(|it| it * GROWTH);
    }
}
