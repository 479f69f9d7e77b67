//! What has become of one result.

use crate::source::{Diagnostic, Name, Span};
use crate::verify::budget::{Limit, Spent};
use crate::verify::execute::Trusted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Refuted,
    Undecided,
}

pub struct Proof {
    pub name: Name,
    pub verdict: Verdict,
    /// A fault has its place, by which other results may share it.
    pub diagnostics: Vec<(Diagnostic, Option<Span>)>,
    /// It holds only because no input gets as far as its claim.
    pub is_vacuous: bool,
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
            trusted: Trusted::default(),
            used_prover: false,
            needed: None,
            limit: None,
            spent: Spent::default(),
        }
    }
}
