//! What is learned of a body on the way: errors, warnings and findings.

use crate::refine::failure::Failure;
use crate::refine::finding::Finding;
use crate::refine::report::Report;
use std::rc::Rc;

/// An abandoned attempt takes its notes with it.
#[derive(Default)]
pub struct Notes {
    all: Vec<Note>,
    last_error: Option<usize>,
    /// These outlast a failed attempt.
    pub observed: Vec<Finding>,
}

/// Notes that were set aside, to be added again.
#[derive(Clone, Debug)]
pub struct Group(Rc<Vec<Note>>);

#[derive(Debug)]
enum Note {
    Error(Failure),
    Warning(Failure),
    Finding(Finding),
    Group(Group),
}

impl Notes {
    pub fn error(&mut self, failure: Failure) {
        self.last_error = Some(self.all.len());
        self.all.push(Note::Error(failure));
    }

    pub fn warn(&mut self, failure: Failure) {
        self.all.push(Note::Warning(failure));
    }

    pub fn find(&mut self, finding: Finding) {
        self.all.push(Note::Finding(finding));
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn truncate(&mut self, count: usize) {
        self.all.truncate(count);
    }

    pub fn keep_only_warnings_since(&mut self, count: usize) {
        let is_other = |note: &mut Note| !matches!(note, Note::Warning(_));
        self.all.extract_if(count.., is_other).for_each(drop);
    }

    pub fn take_since(&mut self, count: usize) -> Option<Group> {
        (self.all.len() > count).then(|| Group(Rc::new(self.all.split_off(count))))
    }

    pub fn restore(&mut self, group: &Group) {
        self.all.push(Note::Group(group.clone()));
    }

    pub fn has_errors_since(&self, count: usize) -> bool {
        (self.last_error)
            .is_some_and(|at| at >= count && matches!(self.all.get(at), Some(Note::Error(_))))
    }

    pub fn amend_errors_since(&mut self, count: usize, amend: impl Fn(Failure) -> Failure) {
        if self.last_error.is_some() {
            for note in &mut self.all[count..] {
                if let Note::Error(failure) = note {
                    *failure = amend(failure.clone());
                }
            }
        }
    }

    pub fn file_in(self, report: &mut Report) {
        report.findings.extend(self.observed);
        file(&self.all, report);
    }
}

fn file(notes: &[Note], report: &mut Report) {
    for note in notes {
        match note {
            Note::Error(failure) => report.errors.push(failure.clone()),
            Note::Warning(failure) => report.warnings.push(failure.clone()),
            Note::Finding(finding) => report.findings.push(finding.clone()),
            Note::Group(group) => file(&group.0, report),
        }
    }
}
