//! A progress bar, for runs on a terminal that are long enough to need one.

use crate::driver::Progress;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(80);

/// The bar that is being drawn, if one is.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `print` with the bar out of its way.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match &*bar() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Runs `work`, and draws the progress that it records. The bar is gone when this returns.
pub fn show<T>(verb: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !io::stderr().is_terminal() {
        return work(progress);
    }
    std::thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        let draw = move || {
            let still_working = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !still_working(PATIENCE) {
                return;
            }
            let style =
                ProgressStyle::with_template("{prefix:.bold} [{bar:30}] {pos}/{len} {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
                    .progress_chars("=> ");
            let bar = ProgressBar::new(0).with_style(style).with_prefix(verb);
            *self::bar() = Some(bar.clone());
            while still_working(REDRAW) {
                let (done, total) = progress.position();
                bar.set_length(total.max(1) as u64);
                bar.set_position(done as u64);
            }
            bar.finish_and_clear();
            *self::bar() = None;
        };
        // Without a thread to spare, the work goes on with no bar.
        let _ = std::thread::Builder::new().spawn_scoped(scope, draw);
        work(progress)
    })
}
