//! Carrying a difference from a callee up to its caller, where the whole caller is too large to solve.
//!
//! The search starts from the callee's witness, with every register, setting and argument pinned to
//! a constant. It frees as many of them as leave the run cheap, and asks the solver for the rest of
//! a witness: the word in memory that decodes to the instruction, say. It proves nothing.

use super::compare::Comparison;
use super::host::{Focus, Method};
use super::search::Trial;
use super::witness::Witness;
use crate::refine::env::FunctionId;
use crate::verify::budget::Budget;
use crate::verify::execute::{Evaluation, Path, Possibility, Source};
use crate::verify::inquiry::{Case, Constants, Inquiry};
use crate::verify::symbolic::{Constant, Id, Inputs, Key, Origin, Range, Sort, Terms};
use indexmap::IndexSet;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

/// The work that one run may take, in each round, and that its query may.
const RUN_LIMITS: [Duration; 3] = [
    Duration::from_millis(60),
    Duration::from_millis(240),
    Duration::from_millis(960),
];
const QUERY_FACTOR: u32 = 8;

/// A callee that differs, and the inputs on which it does.
pub struct Lead<'a> {
    pub functions: [FunctionId; 2],
    pub inputs: &'a Inputs,
}

struct Pinned<'e> {
    inquiry: Rc<Inquiry<'e>>,
    constants: Rc<Constants>,
    free: IndexSet<Origin>,
    /// Those that the run has found pinned, in order.
    met: RefCell<IndexSet<Origin>>,
}

impl Source for Pinned<'_> {
    fn evaluation(&self) -> Evaluation {
        Evaluation::Exact
    }

    fn value(&self, key: &Key, sort: Sort, range: &Range) -> Option<Constant> {
        let origin = &key.origin;
        let may_pin = origin.is_lasting() && !matches!(origin, Origin::Byte(..));
        self.inquiry.value(key, sort, range).or_else(|| {
            (may_pin && !self.free.contains(origin)).then_some(())?;
            if !matches!(origin, Origin::Argument(_, name) if *name == Focus::argument()) {
                self.met.borrow_mut().insert(origin.clone());
            }
            self.constants.value(key, sort, range)
        })
    }

    fn satisfy(&self, terms: &mut Terms, assertions: &[Id], budget: &Budget) -> Possibility {
        self.inquiry.satisfy(terms, assertions, budget)
    }
}

struct Narrowing<'a, 'c, 'e> {
    comparison: &'a Comparison<'c, 'e>,
    budget: &'a Budget,
    focus: Focus,
    start: Inputs,
    /// Every origin that a run has found pinned.
    met: IndexSet<Origin>,
}

enum Step {
    Found(Box<Witness>),
    Same,
    TooCostly,
}

pub fn search(
    comparison: &Comparison<'_, '_>,
    lead: &Lead<'_>,
    budget: &Budget,
) -> Option<Witness> {
    let as_callees = |(key, value): (&Key, &Constant)| {
        let mut key = key.clone();
        if let Origin::Argument(_, name) = &mut key.origin {
            *name = Focus::argument();
        }
        (key, value.clone())
    };
    let mut narrowing = Narrowing {
        comparison,
        budget,
        focus: Focus {
            functions: lead.functions,
        },
        start: lead.inputs.iter().map(as_callees).collect(),
        met: IndexSet::new(),
    };
    narrowing.run()
}

impl Narrowing<'_, '_, '_> {
    /// A group that costs too much is halved, and a single origin waits for the next round.
    fn run(&mut self) -> Option<Witness> {
        let mut free = IndexSet::new();
        for limit in RUN_LIMITS {
            let (mut groups, mut queued) = (VecDeque::from([Vec::new()]), 0);
            while let Some(group) = groups.pop_front().filter(|_| !self.budget.is_spent()) {
                let mut more: IndexSet<Origin> = free.clone();
                more.extend(group.iter().cloned());
                match self.step(&more, limit) {
                    Step::Found(witness) => return Some(*witness),
                    Step::Same => free = more,
                    Step::TooCostly if group.is_empty() => break,
                    Step::TooCostly if group.len() == 1 => {}
                    Step::TooCostly => {
                        groups.extend(group.chunks(group.len().div_ceil(2)).map(<[_]>::to_vec))
                    }
                }
                let new = self
                    .met
                    .iter()
                    .skip(queued)
                    .filter(|it| !free.contains(*it));
                groups.extend(Some(Vec::from_iter(new.cloned())).filter(|it| !it.is_empty()));
                queued = self.met.len();
            }
        }
        None
    }

    fn step(&mut self, free: &IndexSet<Origin>, limit: Duration) -> Step {
        let (comparison, name) = (self.comparison, self.comparison.subject.name);
        let inquiry = Inquiry::new(
            comparison.setting,
            name,
            comparison.fixed(),
            Evaluation::Exact,
        );
        let source = Rc::new(Pinned {
            inquiry: inquiry.clone(),
            constants: Constants::new(self.start.clone(), None),
            free: free.clone(),
            met: RefCell::default(),
        });
        let [running, asking] = [limit, limit * QUERY_FACTOR].map(|it| self.budget.separate(it));
        let method = Method {
            focus: Some(self.focus),
            ..Method::default()
        };
        let mut twin = comparison.twin(
            || Path::new(source.clone(), running.clone(), name.span),
            method,
        );
        Case::default().begin(twin.path(), false);
        let ran = comparison.run(&mut twin, |_, _| ());
        let ran = ran.and_then(|it| comparison.differences(&mut twin, &it));
        twin.path().budget = asking.clone();
        let found = ran.ok().and_then(|differences| {
            let mut trial = Trial::new(comparison, twin, inquiry, self.start.clone());
            trial.any_witness(&differences).ok()
        });
        self.budget
            .spend(running.spent().steps + asking.spent().steps);
        tracing::debug!(free = free.len(), ran = running.spent().steps, asked = asking.spent().steps, found = ?found.as_ref().map(Option::is_some), "narrow");
        if found.is_some() {
            self.met.extend(source.met.take());
        }
        match found {
            Some(Some(witness)) => Step::Found(witness.into()),
            Some(None) => Step::Same,
            None => Step::TooCostly,
        }
    }
}
