//! What has become of one result.

use crate::source::{Diagnostic, Name, Span};
use crate::verify::budget::{Limit, Spent};
use crate::verify::execute::Trusted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Undecided,
    /// No run executes the instruction.
    Unreached,
    /// The invariant does not rule a fault out, and no run to it was found.
    Possible,
    /// All its faults are known.
    Accepted,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Undecided => "undecided",
            Verdict::Unreached => "unreached",
            Verdict::Possible => "possible",
            Verdict::Accepted => "accepted",
        }
    }

    pub fn severity(self) -> usize {
        use Verdict::*;
        [Unreached, Proved, Accepted, Undecided, Possible, Refuted]
            .iter()
            .position(|it| *it == self)
            .unwrap_or(0)
    }
}

#[derive(Clone)]
pub struct Proof {
    pub name: Name,
    pub verdict: Verdict,
    /// A fault has its place, by which other results may share it.
    pub diagnostics: Vec<(Diagnostic, Option<Span>)>,
    /// It holds only because no input gets as far as its claim.
    pub is_vacuous: bool,
    /// Whether every fault that it has was found.
    pub is_complete: bool,
    /// For a machine: what each fault is recorded as, in a file of accepted findings.
    pub keys: Vec<String>,
    pub trusted: Trusted,
    /// Whether `--prover` has ruled something out.
    pub used_prover: bool,
    /// Which of the trusted assumptions it cannot be proved without, if that was asked.
    pub needed: Option<Vec<Span>>,
    /// The limit that left it undecided, if one did.
    pub limit: Option<Limit>,
    pub spent: Spent,
}

impl Proof {
    pub fn new(name: Name, verdict: Verdict) -> Self {
        Self {
            name,
            verdict,
            diagnostics: Vec::new(),
            is_vacuous: false,
            is_complete: true,
            keys: Vec::new(),
            trusted: Trusted::default(),
            used_prover: false,
            needed: None,
            limit: None,
            spent: Spent::default(),
        }
    }
}
