//! A thread for the queries on which Z3 may ignore its limit, so that it can be given up on.

use std::cell::RefCell;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

/// How long after its deadline Z3 has to heed the interruption.
const GRACE: Duration = Duration::from_millis(500);
const STACK: usize = 64 << 20;

type Job = Box<dyn FnOnce() + Send>;

thread_local! {
    /// It lives as long as its owner, so that Z3 starts once. One that is stuck is left behind.
    static WORKER: RefCell<Option<Sender<Job>>> = const { RefCell::new(None) };
}

fn start() -> Option<Sender<Job>> {
    let (sender, jobs) = mpsc::channel::<Job>();
    let thread = std::thread::Builder::new()
        .name("keel-z3".into())
        .stack_size(STACK);
    (thread
        .spawn(move || jobs.into_iter().for_each(|job| job()))
        .ok())
    .map(|_| sender)
}

/// The result of `work`, unless it is still running a moment after `deadline`.
pub fn until<T: Send + 'static>(
    deadline: Instant,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let left = deadline.checked_duration_since(Instant::now())?;
    let worker = WORKER.take().or_else(start)?;
    let (sender, result) = mpsc::channel();
    worker
        .send(Box::new(move || drop(sender.send(work()))))
        .ok()?;
    let result = result.recv_timeout(left + GRACE).ok()?;
    WORKER.set(Some(worker));
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_ends_is_left_behind() {
        let (release, stuck) = mpsc::channel::<()>();
        let soon = Instant::now() + Duration::from_millis(50);
        assert_eq!(until(soon, move || stuck.recv().is_ok()), None);
        assert_eq!(until(soon + Duration::from_secs(600), || 7), Some(7));
        drop(release);
    }
}
