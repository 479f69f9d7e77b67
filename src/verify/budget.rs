//! What a proof may spend: time, work and memory. Work is counted in the steps of the executor and
//! of the solvers, so a verdict that only work limits is the same on any machine under any load.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The steps in a unit of work, which takes about a second.
const STEPS_IN_UNIT: f64 = 2_000_000.0;
/// A year, which is no limit in practice and cannot overflow a clock.
pub const FOREVER: Duration = Duration::from_secs(365 * 24 * 3600);
/// How often the size of the process is looked at.
const MEMORY_INTERVAL: Duration = Duration::from_millis(25);
/// A proof is not blamed for the size of the process unless that has grown by this much under it.
const MIN_GROWTH: usize = 48 << 20;

#[derive(Clone, Debug)]
pub struct Limits {
    /// For one result, or for one question about an encoding.
    pub time: Duration,
    /// Likewise, in units.
    pub work: Option<f64>,
    /// How many rounds of a loop, or nested calls of a function, the inputs may decide on.
    pub unroll: usize,
    /// The bytes that the process may hold.
    pub memory: usize,
    /// When the whole run must end.
    pub end: Option<Instant>,
    /// Another thread, or a signal, sets this to end all work.
    pub interrupt: Arc<AtomicBool>,
    /// What earlier tries of the same result have used of `time` and `work`.
    pub spent: Spent,
}

/// Which limit was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Time,
    Work,
    Memory,
    WholeRun,
    Interrupt,
}

impl Default for Limits {
    /// Those of `keel verify`, when it is given none.
    fn default() -> Self {
        Self {
            time: Duration::from_secs(60),
            unroll: 256,
            memory: 1800 << 20,
            ..Self::none()
        }
    }
}

impl Limits {
    pub fn none() -> Self {
        Self {
            time: FOREVER,
            work: None,
            unroll: usize::MAX,
            memory: usize::MAX,
            end: None,
            interrupt: Arc::default(),
            spent: Spent::default(),
        }
    }

    /// The clock starts now.
    pub fn budget(&self) -> Budget {
        let now = Instant::now();
        Budget {
            deadline: now + self.time.saturating_sub(self.spent.time),
            most_steps: self
                .work
                .map(|it| to_steps(it).saturating_sub(self.spent.steps)),
            meter: Rc::new(Meter {
                limits: self.clone(),
                start: now,
                spent: Cell::default(),
                memory: Cell::new(MemoryWatch {
                    next_look: now + MEMORY_INTERVAL,
                    least: usize::MAX,
                    is_full: false,
                }),
            }),
        }
    }

    /// The limit that ends the whole run, if one has been reached.
    pub fn run_is_over(&self) -> Option<Limit> {
        if self.interrupt.load(Relaxed) {
            return Some(Limit::Interrupt);
        }
        self.end
            .filter(|it| *it <= Instant::now())
            .map(|_| Limit::WholeRun)
    }
}

fn to_steps(units: f64) -> u64 {
    (units * STEPS_IN_UNIT) as u64
}

/// A view of a meter with a limit of its own. Its clones and its parts all spend from that meter.
#[derive(Clone)]
pub struct Budget {
    meter: Rc<Meter>,
    deadline: Instant,
    /// The count of steps at which work runs out.
    most_steps: Option<u64>,
}

struct Meter {
    limits: Limits,
    start: Instant,
    spent: Cell<Spent>,
    memory: Cell<MemoryWatch>,
}

#[derive(Clone, Copy)]
struct MemoryWatch {
    next_look: Instant,
    least: usize,
    is_full: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub time: Duration,
    pub steps: u64,
    pub solver_time: Duration,
    pub solver_steps: u64,
}

impl std::ops::AddAssign for Spent {
    fn add_assign(&mut self, more: Spent) {
        self.time += more.time;
        self.steps += more.steps;
        self.solver_time += more.solver_time;
        self.solver_steps += more.solver_steps;
    }
}

impl Meter {
    fn is_out_of_memory(&self, now: Instant) -> bool {
        let mut watch = self.memory.get();
        if !watch.is_full && now >= watch.next_look && self.limits.memory != usize::MAX {
            let held = memory_stats::memory_stats().map_or(0, |it| it.physical_mem);
            watch.least = watch.least.min(held);
            watch.is_full = held > self.limits.memory && held - watch.least > MIN_GROWTH;
            watch.next_look = now + MEMORY_INTERVAL;
            self.memory.set(watch);
        }
        watch.is_full
    }
}

impl Budget {
    pub fn spent(&self) -> Spent {
        Spent {
            time: self.meter.start.elapsed(),
            ..self.meter.spent.get()
        }
    }

    pub fn spend(&self, steps: u64) {
        self.meter.spent.update(|it| Spent {
            steps: it.steps.saturating_add(steps),
            ..it
        });
    }

    /// Counts what `work` spends as the solvers' share.
    pub fn solving<T>(&self, work: impl FnOnce() -> T) -> T {
        let (before, outcome) = (self.spent(), work());
        let mut after = self.spent();
        after.solver_time = before.solver_time + (after.time - before.time);
        after.solver_steps = before.solver_steps + (after.steps - before.steps);
        self.meter.spent.set(after);
        outcome
    }

    pub fn steps_left(&self) -> Option<u64> {
        self.most_steps
            .map(|it| it.saturating_sub(self.meter.spent.get().steps))
    }

    pub fn deadline(&self) -> Instant {
        self.meter
            .limits
            .end
            .map_or(self.deadline, |end| end.min(self.deadline))
    }

    pub fn exhausted(&self) -> Option<Limit> {
        let now = Instant::now();
        if let Some(limit) = self.meter.limits.run_is_over() {
            Some(limit)
        } else if self.steps_left() == Some(0) {
            Some(Limit::Work)
        } else if self.meter.is_out_of_memory(now) {
            Some(Limit::Memory)
        } else {
            (self.deadline <= now).then(|| {
                if self.most_steps.is_some() {
                    Limit::Time
                } else {
                    self.nearest_limit()
                }
            })
        }
    }

    /// The limit that [`Self::left`] counts down to.
    pub fn nearest_limit(&self) -> Limit {
        let limits = &self.meter.limits;
        if self.most_steps.is_some() {
            Limit::Work
        } else if limits.end.is_some_and(|end| {
            end < self.meter.start + limits.time.saturating_sub(limits.spent.time)
        }) {
            Limit::WholeRun
        } else {
            Limit::Time
        }
    }

    pub fn is_spent(&self) -> bool {
        self.exhausted().is_some()
    }

    /// What is left, as a time. If work is limited, the clock has no say in it.
    pub fn left(&self) -> Duration {
        match self.steps_left() {
            Some(steps) => Duration::from_secs_f64(steps as f64 / STEPS_IN_UNIT),
            None => self.deadline().saturating_duration_since(Instant::now()),
        }
    }

    /// What the whole meter has spent, in the measure of [`Self::left`].
    pub fn used(&self) -> Duration {
        match self.most_steps {
            Some(_) => Duration::from_secs_f64(self.spent().steps as f64 / STEPS_IN_UNIT),
            None => self.spent().time,
        }
    }

    /// At most `share` of what is left, in the measure of [`Self::left`].
    pub fn part(&self, share: Duration) -> Budget {
        let mut part = self.clone();
        match &mut part.most_steps {
            Some(most) => {
                let steps = self.meter.spent.get().steps;
                *most = (*most).min(steps.saturating_add(to_steps(share.as_secs_f64())));
            }
            None => part.deadline = self.deadline.min(Instant::now() + share.min(FOREVER)),
        }
        part
    }

    /// The same, but with `share` left if there is less. Only an interrupt and memory still end it.
    pub fn at_least(&self, share: Duration) -> Budget {
        if self.left() >= share
            && self.deadline().saturating_duration_since(Instant::now()) >= share
        {
            return self.clone();
        }
        let work = self.most_steps.map(|_| share.as_secs_f64());
        let time = if work.is_some() { FOREVER } else { share };
        Limits {
            time,
            work,
            end: None,
            spent: Spent::default(),
            ..self.meter.limits.clone()
        }
        .budget()
    }

    /// A meter that starts from nothing, and is limited by work, so that what it allows does not depend
    /// on the machine. The clock of this budget still ends it.
    pub fn separate(&self, work: Duration) -> Budget {
        let limits = Limits {
            work: Some(work.as_secs_f64()),
            spent: Spent::default(),
            ..self.meter.limits.clone()
        };
        Budget {
            deadline: self.deadline,
            ..limits.budget()
        }
    }
}
