//! Counts of obligations by what decided them, and the slowest ones.

use super::obligation::{Site, Verdict, describe_purpose};
use crate::source::{Span, Symbol};
use std::time::Duration;

const SLOWEST_KEPT: usize = 10;

/// A query of a proof, which its maker encodes and decides itself.
pub struct Script<'a> {
    pub span: Span,
    pub definition: Symbol,
    /// What `unsat` shows, as a clause such as "the property holds".
    pub purpose: &'a str,
    pub verdict: Verdict,
    pub method: Method,
    pub time: Duration,
}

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
    /// Bit-blasting and a SAT solver. Only proofs use it, as they do `Prover`.
    Circuit,
    Z3,
    Prover,
}

impl Method {
    pub const ALL: [Method; 7] = [
        Self::Constant,
        Self::Bounds,
        Self::Memo,
        Self::Search,
        Self::Circuit,
        Self::Z3,
        Self::Prover,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Method::Constant => "constant",
            Method::Bounds => "bounds",
            Method::Memo => "memo",
            Method::Search => "search",
            Method::Circuit => "circuit",
            Method::Z3 => "z3",
            Method::Prover => "prover",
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
    pub purpose: String,
    pub verdict: Verdict,
    pub method: Method,
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    by_method: [Tally; Method::ALL.len()],
    of_proofs: [Tally; Method::ALL.len()],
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
        let all = Method::ALL.into_iter().zip(self.by_method);
        all.filter(|it| !matches!(it.0, Method::Circuit | Method::Prover))
    }

    /// The queries of `verify` and `diff`, for the methods that decided any.
    pub fn proof_queries(&self) -> impl Iterator<Item = (Method, Tally)> {
        Method::ALL
            .into_iter()
            .zip(self.of_proofs)
            .filter(|it| it.1.count > 0)
    }

    pub(super) fn record_script(&mut self, script: &Script<'_>) {
        let Script {
            span,
            definition,
            verdict,
            method,
            time,
            ..
        } = *script;
        let tally = &mut self.of_proofs[method as usize];
        tally.count += 1;
        tally.time += time;
        self.rank(method, time, || SlowQuery {
            time,
            span,
            definition,
            purpose: script.purpose.to_owned(),
            verdict,
            method,
        });
    }

    fn rank(&mut self, method: Method, time: Duration, query: impl FnOnce() -> SlowQuery) {
        let rank = self.slowest.partition_point(|other| other.time >= time);
        if rank < SLOWEST_KEPT && method != Method::Constant {
            self.slowest.insert(rank, query());
            self.slowest.truncate(SLOWEST_KEPT);
        }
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
        self.rank(method, time, || SlowQuery {
            time,
            span: site.span,
            definition: site.definition,
            purpose: describe_purpose(site.purpose),
            verdict,
            method,
        });
    }
}
