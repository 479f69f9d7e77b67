//! What a proof may spend: time, and work. Work is counted in the steps of the executor and of Z3,
//! so a verdict that only work limits is the same on any machine under any load.

use std::time::{Duration, Instant};

/// The steps in a unit of work, which takes about a second.
const STEPS_IN_UNIT: f64 = 2_000_000.0;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For one property, or for one question about an encoding.
    pub time: Duration,
    /// Likewise, in units.
    pub work: Option<f64>,
    /// How many rounds of a loop, or nested calls of a function, the inputs may decide on.
    pub unroll: usize,
}

impl Limits {
    /// A year, which is no limit in practice and cannot overflow a clock.
    pub const NONE: Limits = Limits {
        time: Duration::from_secs(365 * 24 * 3600),
        work: None,
        unroll: usize::MAX,
    };

    /// The clock starts now.
    pub fn budget(&self) -> Budget {
        Budget {
            deadline: Instant::now() + self.time,
            most_steps: self.work.map(|it| (it * STEPS_IN_UNIT) as u64),
            spent: Spent::default(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Budget {
    deadline: Instant,
    /// The value of `spent.steps` at which work runs out.
    most_steps: Option<u64>,
    pub spent: Spent,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub steps: u64,
    pub queries: u32,
    pub solver_steps: u64,
    pub solver_time: Duration,
}

impl Budget {
    pub fn steps_left(&self) -> Option<u64> {
        (self.most_steps).map(|it| it.saturating_sub(self.spent.steps))
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Z3 stops a little early.
    pub fn is_spent(&self) -> bool {
        self.steps_left() == Some(0) || self.time_left() < Duration::from_millis(2)
    }

    /// What is left, as a time. If work is limited, the clock has no say in it.
    pub fn left(&self) -> Duration {
        let as_time = |steps| Duration::from_secs_f64(steps as f64 / STEPS_IN_UNIT);
        self.steps_left().map_or_else(|| self.time_left(), as_time)
    }

    /// At most `share` of what is left, in the measure of [`Self::left`].
    pub fn part(&self, share: Duration) -> Budget {
        let steps = (self.spent.steps).saturating_add((share.as_secs_f64() * STEPS_IN_UNIT) as u64);
        match self.most_steps {
            Some(most) => Budget {
                most_steps: Some(most.min(steps)),
                ..*self
            },
            None => Budget {
                deadline: self.deadline.min(Instant::now() + share),
                ..*self
            },
        }
    }

    /// What is left when a part has been spent so far.
    pub fn after(&self, part: &Budget) -> Budget {
        Budget {
            spent: part.spent,
            ..*self
        }
    }

    /// `share`, in the same measure, however much is left.
    pub fn afresh(&self, share: Duration) -> Budget {
        let unlimited = Budget {
            most_steps: self.most_steps.map(|_| u64::MAX),
            ..Limits::NONE.budget()
        };
        unlimited.part(share)
    }

    /// Runs `work` on a part of the budget.
    pub fn within<T>(&mut self, share: Duration, work: impl FnOnce(&mut Budget) -> T) -> T {
        let mut part = self.part(share);
        let outcome = work(&mut part);
        self.spent = part.spent;
        outcome
    }
}
