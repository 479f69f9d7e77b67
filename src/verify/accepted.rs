//! The file in which a team records the findings that it has accepted.
//!
//! A line is a comment, or one finding as `CODE MAPPING: CLAUSES` or `CODE STEP: FUNCTION: TEXT`,
//! perhaps with a comment after it.

use crate::source::{Code, Diagnostic, Severity};

const CODES: [Code; 8] = [
    Code::ReachableFault,
    Code::PossibleFault,
    Code::AmbiguousText,
    Code::OneWayEncoding,
    Code::UnprintableEncoding,
    Code::OverlappingEncoding,
    Code::UnreachableEncoding,
    Code::BrokenRoundTrip,
];
const HEADING: &str =
    "# Findings of `keel verify` that are accepted. Say why in comments like this one.";

/// A diagnostic that can be accepted.
pub struct Keyed {
    pub diagnostic: Diagnostic,
    /// Its line in the file, which outlives edits elsewhere. `None` if it says that something is undecided.
    pub key: Option<String>,
}

pub struct Accepted {
    lines: Vec<Line>,
}

struct Line {
    text: String,
    /// Its mapping has been audited, and no finding matched it.
    is_stale: bool,
}

/// The mapping that a line records a finding of, if that has one of these codes.
fn mapping_of<'l>(line: &'l str, codes: &[Code]) -> Option<&'l str> {
    let (code, rest) = line.trim().split_once(' ')?;
    codes
        .iter()
        .any(|it| it.as_str() == code)
        .then_some(rest.split_once(':')?.0.trim())
}

/// The finding, and the comment that a `#` after a blank starts, unless that is in a string.
fn split_comment(line: &str) -> (&str, &str) {
    let (mut in_string, mut previous) = (false, 'a');
    let start = line.find(|c: char| {
        in_string ^= c == '"' && previous != '\\';
        std::mem::replace(&mut previous, c).is_whitespace() && c == '#' && !in_string
    });
    line.split_at(start.unwrap_or(line.len()))
}

/// Spacing is no part of a finding, so that a model can be reformatted.
fn is_same(line: &str, key: &str) -> bool {
    // Nor is it part of a fault whether a run to it has been found.
    let packed = |text: &str| {
        text.replacen(
            Code::PossibleFault.as_str(),
            Code::ReachableFault.as_str(),
            1,
        )
        .split_whitespace()
        .collect::<String>()
    };
    [line, split_comment(line).0]
        .into_iter()
        .any(|it| packed(it) == packed(key))
}

impl Accepted {
    pub fn empty() -> Self {
        Self {
            lines: vec![Line {
                text: HEADING.into(),
                is_stale: false,
            }],
        }
    }

    /// The error is the number of a line that is neither a comment nor a finding.
    pub fn parse(text: &str) -> Result<Self, usize> {
        let is_bad = |line: &str| {
            !line.trim().is_empty()
                && !line.trim().starts_with('#')
                && mapping_of(line, &CODES).is_none()
        };
        match text.lines().position(is_bad) {
            Some(at) => Err(at + 1),
            None => Ok(Self {
                lines: text
                    .lines()
                    .map(|it| Line {
                        text: it.into(),
                        is_stale: false,
                    })
                    .collect(),
            }),
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.lines.iter().any(|it| is_same(&it.text, key))
    }

    /// Notes which of the recorded faults of `step` are among `found`, and with `records`, records the others.
    pub fn sift_faults(&mut self, step: &str, found: &[String], is_complete: bool, records: bool) {
        for line in &mut self.lines {
            let is_own = mapping_of(&line.text, &CODES[..2]) == Some(step);
            line.is_stale =
                is_complete && is_own && !found.iter().any(|it| is_same(&line.text, it));
        }
        for key in found.iter().filter(|_| records) {
            if !self.has(key) {
                self.lines.push(Line {
                    text: key.clone(),
                    is_stale: false,
                });
            }
        }
    }

    /// Takes the recorded findings with these `codes` out of those of `subject`, and makes errors of the rest, or
    /// with `records`, records them too. Gives the number accepted.
    pub fn sift(
        &mut self,
        (subject, codes): (&str, &[Code]),
        findings: &mut Vec<Keyed>,
        records: bool,
    ) -> usize {
        // An incomplete audit may have missed a finding that is still there.
        let (is_complete, before) = (findings.iter().all(|it| it.key.is_some()), findings.len());

        let mut unused: Vec<usize> = (0..self.lines.len())
            .filter(|at| mapping_of(&self.lines[*at].text, codes) == Some(subject))
            .collect();
        findings.retain_mut(|Keyed { diagnostic, key }| {
            let Some(key) = key else { return true };
            match unused
                .iter()
                .position(|at| is_same(&self.lines[*at].text, key))
            {
                Some(found) => drop(unused.remove(found)),
                None if records => self.lines.push(Line {
                    text: key.clone(),
                    is_stale: false,
                }),
                None => {
                    diagnostic.severity = Severity::Error;
                    diagnostic.helps.push(
                        "this finding is new; if it is meant, record it with `--update-accepted`"
                            .into(),
                    );
                    return true;
                }
            }
            false
        });
        unused
            .into_iter()
            .for_each(|at| self.lines[at].is_stale = is_complete);
        before - findings.len()
    }

    /// The numbers of the lines whose findings are gone.
    pub fn stale_lines(&self) -> impl Iterator<Item = usize> {
        (1..)
            .zip(&self.lines)
            .filter(|it| it.1.is_stale)
            .map(|it| it.0)
    }

    /// The file, with nothing left of a stale line but its comment.
    pub fn render(&self) -> String {
        let kept = self.lines.iter().filter_map(|it| {
            if it.is_stale {
                Some(split_comment(&it.text).1).filter(|it| !it.is_empty())
            } else {
                Some(&it.text)
            }
        });
        kept.flat_map(|line| [line, "\n"]).collect()
    }
}
