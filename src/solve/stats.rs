//! Counts of obligations by what decided them, and the slowest ones.

use super::{Purpose, Site, Verdict};
use crate::source::{Span, Symbol};
use std::time::Duration;

const SLOWEST_KEPT: usize = 10;

/// What decided an obligation, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    /// The goal was `true` as it stood.
    Constant,
    /// Its normal form, with the definitions and bounds of its variables.
    Bounds,
    /// An earlier query with the same canonical form.
    Memo,
    /// Linear reasoning and case splits.
    Search,
    Z3,
}

impl Method {
    pub const ALL: [Method; 5] = [
        Self::Constant,
        Self::Bounds,
        Self::Memo,
        Self::Search,
        Self::Z3,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Method::Constant => "constant",
            Method::Bounds => "bounds",
            Method::Memo => "memo",
            Method::Search => "search",
            Method::Z3 => "z3",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub count: u64,
    /// Summed over all threads.
    pub time: Duration,
}

#[derive(Clone, Debug)]
pub struct SlowQuery {
    pub time: Duration,
    pub span: Span,
    pub definition: Symbol,
    pub purpose: Purpose,
    pub verdict: Verdict,
    pub method: Method,
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    by_method: [Tally; Method::ALL.len()],
    /// Most of these are overload candidates that do not apply, and code that is not dead.
    pub refuted: u64,
    pub undecided: u64,
    /// Slowest first.
    pub slowest: Vec<SlowQuery>,
}

impl Stats {
    pub fn obligations(&self) -> u64 {
        self.by_method.iter().map(|tally| tally.count).sum()
    }

    pub fn decided_by(&self) -> impl Iterator<Item = (Method, Tally)> {
        Method::ALL.into_iter().zip(self.by_method)
    }

    pub(super) fn record(
        &mut self,
        site: Site<'_>,
        verdict: Verdict,
        method: Method,
        time: Duration,
    ) {
        let tally = &mut self.by_method[method as usize];
        tally.count += 1;
        tally.time += time;
        self.refuted += u64::from(verdict == Verdict::Refuted);
        self.undecided += u64::from(verdict == Verdict::Unknown);
        let rank = self.slowest.partition_point(|other| other.time >= time);
        if rank < SLOWEST_KEPT && method != Method::Constant {
            let query = SlowQuery {
                time,
                span: site.span,
                definition: site.definition,
                purpose: site.purpose,
                verdict,
                method,
            };
            self.slowest.insert(rank, query);
            self.slowest.truncate(SLOWEST_KEPT);
        }
    }
}
