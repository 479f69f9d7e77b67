//! Running Z3 within limits, for the checker and the executor alike. Some of its procedures ignore
//! theirs, so such a query runs on a thread that can be given up on.

use std::cell::RefCell;
use std::ffi::CStr;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long after its deadline Z3 has to heed the interruption.
const GRACE: Duration = Duration::from_secs(1);
/// How often a waiting thread looks at its limits.
const POLL: Duration = Duration::from_millis(10);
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

/// The result of `work`, in a new context. Z3 is interrupted once `must_stop` says so, and is left
/// behind if it takes no notice.
pub fn supervised<T: Send + Sync + 'static>(
    must_stop: impl Fn() -> bool,
    work: impl FnOnce() -> T + Send + Sync + 'static,
) -> Option<T> {
    let worker = WORKER.take().or_else(start)?;
    let (sender, result) = mpsc::channel();
    let running = Arc::new(Running::default());
    let own = running.clone();
    let job = move || {
        let outcome = afresh(|| {
            let _registered = own.register(z3::Context::thread_local());
            work()
        });
        drop(sender.send(outcome));
    };
    worker.send(Box::new(job)).ok()?;
    let mut stopped: Option<Instant> = None;
    loop {
        match result.recv_timeout(POLL) {
            Ok(outcome) => {
                WORKER.set(Some(worker));
                return Some(outcome);
            }
            Err(RecvTimeoutError::Disconnected) => return None,
            Err(_) if stopped.is_some_and(|it| it.elapsed() > GRACE) => return None,
            Err(_) if stopped.is_some() || must_stop() => {
                stopped.get_or_insert_with(Instant::now);
                running.interrupt();
            }
            Err(_) => {}
        }
    }
}

/// The context that a worker is using, for another thread to interrupt.
#[derive(Default)]
struct Running(Mutex<Option<RawContext>>);

struct RawContext(z3_sys::Z3_context);

// SAFETY: it is only ever given to `Z3_interrupt`, which any thread may call.
unsafe impl Send for RawContext {}

/// Keeps a context alive for as long as it can be interrupted.
struct Registered<'r>(&'r Running, #[expect(dead_code)] z3::Context);

impl Running {
    fn slot(&self) -> MutexGuard<'_, Option<RawContext>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn register(&self, context: z3::Context) -> Registered<'_> {
        *self.slot() = Some(RawContext(context.get_z3_context()));
        Registered(self, context)
    }

    fn interrupt(&self) {
        if let Some(RawContext(context)) = &*self.slot() {
            // SAFETY: `Registered` empties the slot, under this lock, before the context is freed.
            unsafe { z3_sys::Z3_interrupt(*context) }
        }
    }
}

impl Drop for Registered<'_> {
    fn drop(&mut self) {
        *self.0.slot() = None;
    }
}

/// The error of the last call on `solver`, if it had one. The binding does not look.
pub fn last_error(solver: &z3::Solver) -> Result<(), String> {
    let context = solver.get_context().get_z3_context();
    // SAFETY: the context lives as long as the solver, and the message until its next call.
    unsafe {
        let code = z3_sys::Z3_get_error_code(context);
        if code == z3_sys::ErrorCode::Ok {
            return Ok(());
        }
        let message = CStr::from_ptr(z3_sys::Z3_get_error_msg(context, code));
        Err(message
            .to_string_lossy()
            .lines()
            .next()
            .unwrap_or_default()
            .to_owned())
    }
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
