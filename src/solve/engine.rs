//! Running Z3 within limits, for the checker and the executor alike. Some of its procedures ignore
//! theirs, so such a query runs on a thread that can be given up on.

use std::cell::RefCell;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

/// How long after its deadline Z3 has to heed the interruption.
const GRACE: Duration = Duration::from_secs(1);
const STACK: usize = 64 << 20;

/// Z3 gives up once it holds this much, over all threads.
const MAX_MEGABYTES: u32 = 8192;

/// What one query may spend.
#[derive(Clone, Copy, Default)]
pub struct Limits {
    /// By Z3's own count of work, which is the same on every run.
    pub steps: Option<u64>,
    pub deadline: Option<Instant>,
}

impl Limits {
    pub fn impose_on(self, solver: &z3::Solver) {
        let within = |count: u128| count.clamp(1, u128::from(u32::MAX - 1)) as u32;
        let mut params = z3::Params::new();
        if let Some(steps) = self.steps {
            params.set_u32("rlimit", within(steps.into()));
        }
        if let Some(deadline) = self.deadline {
            let left = deadline.saturating_duration_since(Instant::now());
            params.set_u32("timeout", within(left.as_millis() + 1));
        }
        params.set_u32("max_memory", MAX_MEGABYTES);
        // Ctrl-C must end the process, not one query.
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
    }
}

/// Runs `work` in a new context, so that its answer does not depend on what was asked before.
pub fn afresh<T: Send + Sync>(work: impl FnOnce() -> T + Send + Sync) -> T {
    z3::with_z3_config(&z3::Config::new(), work)
}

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
