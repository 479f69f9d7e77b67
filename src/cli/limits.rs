//! The flags that bound and share out proofs, for `verify` and `diff`.

use crate::driver::verify::Shard;
use crate::sail::CallError;
use crate::solve::Solver;
use crate::verify::{FOREVER, Limits, Prover, QueryOptions};
use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::time::{Duration, Instant};

/// The megabytes that each thread may hold by default, of which there count as at least two.
const MEGABYTES_FOR_THREAD: usize = 900;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Take only every Nth result, starting with the Ith, where I is from 1 to N
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// The time for each result, or for each question about an encoding; 0 is no limit [default: 60, or 0 with `--max-work`]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The same in units of work, each about a second, which do not depend on the machine or its load
    #[arg(long, value_name = "UNITS", value_parser = units)]
    max_work: Option<f64>,
    /// The time for the whole run, of which every result gets a little before any gets much; 0 is no limit
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
    /// Leave undecided what makes the process larger than this [default: 900 for each thread, and at least 1800]
    #[arg(long, value_name = "MEGABYTES", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,
    /// Also give hard queries to this SMT-LIB solver, which is run with a file as its last argument
    #[arg(long, value_name = "COMMAND")]
    prover: Option<String>,
    /// How far to unroll a loop or a recursion whose end depends on the inputs
    #[arg(long, value_name = "N", default_value_t = 256)]
    unroll: usize,
}

impl LimitFlags {
    /// `start` is when the command began. From now on a first interrupt only ends the work, so that
    /// what has been found is reported, and a second ends the process.
    pub fn limits(&self, start: Instant) -> Limits {
        let megabytes = self.max_memory.map_or(
            MEGABYTES_FOR_THREAD * rayon::current_num_threads().max(2),
            |it| it as usize,
        );
        let limits = Limits {
            time: self
                .timeout
                .or(self.max_work.map(|_| FOREVER))
                .unwrap_or(Limits::default().time),
            work: self.max_work,
            unroll: self.unroll,
            memory: megabytes.saturating_mul(1 << 20),
            end: self.budget.filter(|it| *it < FOREVER).map(|it| start + it),
            ..Limits::default()
        };
        for signal in [SIGINT, SIGTERM] {
            // Without a handler, an interrupt ends the process at once.
            let _ =
                signal_hook::flag::register_conditional_default(signal, limits.interrupt.clone())
                    .and_then(|_| signal_hook::flag::register(signal, limits.interrupt.clone()));
        }
        limits
    }

    pub fn queries(&self, solver: &Solver) -> Result<QueryOptions, CallError> {
        let prover = self
            .prover
            .as_deref()
            .map(Prover::start)
            .transpose()
            .map_err(CallError)?;
        Ok(QueryOptions {
            solver_only: solver.is_solver_only(),
            prover,
        })
    }
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, total)| index.parse().ok().zip(total.parse().ok()));
    parts
        .filter(|&(index, total)| (1..=total).contains(&index))
        .map(|(index, total)| Shard { index, total })
        .ok_or("expected I/N with I from 1 to N, such as `2/4`")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let time = number
        .and_then(|it| Duration::try_from_secs_f64(it).ok())
        .ok_or("expected a number of seconds, such as `30` or `0.5`")?;
    Ok(if time.is_zero() {
        FOREVER
    } else {
        time.min(FOREVER)
    })
}

fn units(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|it| *it > 0.0 && *it <= 1e9);
    number.ok_or("expected a number above 0, such as `30` or `0.5`")
}
