//! The flags that bound and share out proofs, for `verify` and `diff`.

use crate::driver::verify::Shard;
use crate::verify::Limits;
use clap::Args;
use std::time::Duration;

const DEFAULT_TIME: Duration = Duration::from_secs(60);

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
    /// How far to unroll a loop or a recursion whose end depends on the inputs
    #[arg(long, value_name = "N", default_value_t = 256)]
    unroll: usize,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        let default = self.max_work.map_or(DEFAULT_TIME, |_| Limits::NONE.time);
        Limits {
            time: self.timeout.unwrap_or(default),
            work: self.max_work,
            unroll: self.unroll,
        }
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
        Limits::NONE.time
    } else {
        time.min(Limits::NONE.time)
    })
}

fn units(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|it| *it > 0.0 && *it <= 1e9);
    number.ok_or("expected a number above 0, such as `30` or `0.5`")
}
