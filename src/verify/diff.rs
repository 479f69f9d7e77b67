//! Comparing two revisions of a specification.
//!
//! `graph` finds what lowers to the same code, with all that it uses. `compare` executes the rest,
//! `search` asks how it can differ, and `witness` shows a difference on constants.

mod compare;
mod digest;
mod graph;
mod host;
mod pairing;
mod revision;
mod sample;
mod search;
mod subject;
mod trail;
mod twin;
mod unknown;
mod witness;

pub use pairing::pair;
pub use subject::Subject;

use super::budget::{Budget, FOREVER, Limit, Limits, Spent};
use super::inquiry::Setting;
use super::specification::Specification;
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic};
use compare::Comparison;
use graph::Graph;
use host::Opaque;
use revision::Revision;
use rustc_hash::FxHashMap;
use search::{Outcome, Search};
use std::rc::Rc;
use std::time::Duration;
use subject::Target;
use twin::OLD;

/// How long a real run is tried before callees are left unknown.
const FIRST_TRY: Duration = Duration::from_secs(1);
/// How long the solvers have for one case, until all cases have been looked at.
const PATIENCE: Duration = Duration::from_millis(700);
/// A callee that reaches fewer statements than this, and no memory, is always executed.
const MIN_OPAQUE: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Differs,
    Signature,
    Undecided,
    Added,
    Removed,
    Same,
}

/// What executing a subject has shown.
pub struct Executed {
    pub verdict: Verdict,
    pub diagnostic: Option<Diagnostic>,
    /// It is the same but for the text in its exceptions.
    pub is_lenient: bool,
    /// The limit that left it undecided, if one did.
    pub limit: Option<Limit>,
    pub spent: Spent,
}

/// What is known so far, by subject.
#[derive(Clone)]
pub struct Standing {
    pub in_doubt: Vec<bool>,
    /// It may throw another text than it did.
    has_other_text: Vec<bool>,
}

/// Two revisions that have been [`pair`]ed.
pub struct Revisions<'e> {
    both: [Revision<'e>; 2],
    pub subjects: Vec<Subject>,
    pub graph: Graph,
    /// The subjects of each function of each revision.
    subjects_of: FxHashMap<(usize, FunctionId), Vec<usize>>,
}

impl<'e> Revisions<'e> {
    /// `splits` says which functions to compare for each constructor or member of their first
    /// argument, besides those that match on a union.
    pub fn new(specs: [&'e Specification<'e>; 2], splits: impl Fn(&str) -> bool) -> Self {
        let both = specs.map(Revision::new);
        let subjects = subject::all(&both, specs[OLD].sources, splits);
        let mut subjects_of = FxHashMap::<_, Vec<usize>>::default();
        for (number, subject) in subjects.iter().enumerate() {
            for (side, target) in subject.both().into_iter().flatten().enumerate() {
                if let Target::Function(id) = target {
                    subjects_of.entry((side, id)).or_default().push(number);
                }
            }
        }
        Self {
            graph: Graph::new(&both, &subjects),
            both,
            subjects,
            subjects_of,
        }
    }

    /// `Added` or `Removed`, if only one revision has the subject.
    pub fn one_sided(&self, subject: usize) -> Option<Verdict> {
        match self.subjects[subject].targets {
            [None, _] => Some(Verdict::Added),
            [_, None] => Some(Verdict::Removed),
            _ => None,
        }
    }

    /// What follows if some subjects are `proved` the same, and of those some only if text is ignored.
    pub fn standing(&self, proved: &[bool], lenient: &[bool]) -> Standing {
        Standing {
            in_doubt: self.graph.in_doubt(proved, lenient),
            has_other_text: self.graph.throws_text_of(lenient),
        }
    }

    /// Executes a subject in both revisions, for at most `share` of the limit. Callees that are not
    /// in doubt may be left unknown. `setting` is that of the new revision.
    pub fn compare(
        &'e self,
        number: usize,
        standing: &Standing,
        (setting, limits): (Setting<'e>, &Limits),
        share: Duration,
    ) -> Executed {
        let (subject, budget) = (&self.subjects[number], limits.budget().part(share));
        let mut executed = Executed {
            verdict: Verdict::Undecided,
            diagnostic: None,
            is_lenient: false,
            limit: None,
            spent: Spent::default(),
        };
        let (name, Some(targets)) = (subject.name, subject.both()) else {
            return Executed {
                verdict: self.one_sided(number).unwrap_or(Verdict::Undecided),
                ..executed
            };
        };
        let _span = tracing::info_span!("compare", %name).entered();
        let comparison = Comparison {
            subject,
            targets,
            specs: self.both.each_ref().map(|it| it.spec),
            setting,
            limits,
        };
        let opaque =
            (!setting.solver.is_solver_only()).then(|| self.opaque(targets, standing.clone()));
        match decide(&comparison, opaque, &budget) {
            Outcome::Same { ignores_text } => {
                (executed.verdict, executed.is_lenient) = (Verdict::Same, ignores_text)
            }
            Outcome::Differs(error) => {
                (executed.verdict, executed.diagnostic) = (Verdict::Differs, Some(*error))
            }
            Outcome::Signature(what) => {
                let message = format!("`{name}` cannot be compared, because {what} no longer pair");
                let warning = Diagnostic::warning(Code::Undecided, name.span, message);
                executed.diagnostic =
                    Some(warning.also(subject.spans[OLD].unwrap_or(name.span), "the old revision"));
                executed.verdict = Verdict::Signature;
            }
            Outcome::Undecided(doubt) => {
                (executed.diagnostic, executed.limit) = (
                    Some(doubt.diagnostic(name, format!("`{name}` is undecided"))),
                    doubt.limit,
                )
            }
        }
        Executed {
            spent: budget.spent(),
            ..executed
        }
    }

    /// A callee that is the same may stay unknown, unless the text that it throws is not, and may be read.
    fn opaque(&'e self, targets: [Target; 2], standing: Standing) -> Opaque<'e> {
        let catches = |(revision, target): (&Revision<'_>, Target)| !matches!(target, Target::Function(id) if !revision.spec.footprint(id).catches);
        let may_read_text = self.both.iter().zip(targets).any(catches);
        Rc::new(move |side, function| {
            let spec = self.both[side].spec;
            let is_same = |subject: &usize| {
                !(standing.in_doubt[*subject] || may_read_text && standing.has_other_text[*subject])
            };
            self.subjects_of
                .get(&(side, function))
                .is_some_and(|it| it.iter().all(is_same))
                && spec
                    .env
                    .signature(function)
                    .scheme
                    .generics
                    .type_vars()
                    .next()
                    .is_none()
                && (spec.footprint(function).uses_memory
                    || spec.footprint(function).size >= MIN_OPAQUE)
        })
    }
}

/// Tries a short real run, then one with large callees unknown, then constants, and then the real run in full.
fn decide<'e>(
    comparison: &Comparison<'_, 'e>,
    opaque: Option<Opaque<'e>>,
    whole: &Budget,
) -> Outcome {
    let search = |budget: Budget, opaque, patience| {
        Search {
            comparison,
            budget,
            opaque,
            patience,
        }
        .run()
    };
    let third = || whole.part(whole.left() / 3);
    let first = search(third().part(FIRST_TRY), None, PATIENCE);
    let Outcome::Undecided(doubt) = &first else {
        return first;
    };
    let may_go_on = doubt.limit.is_some();
    if opaque.is_some()
        && let found @ (Outcome::Same { .. } | Outcome::Differs(_)) =
            search(third(), opaque, FOREVER)
    {
        return found;
    }
    if let Some(error) = sample::search(
        comparison,
        &third().part(if may_go_on { FOREVER } else { FIRST_TRY / 4 }),
    ) {
        return Outcome::Differs(error.into());
    }
    if !may_go_on {
        return first;
    }
    match search(third(), None, PATIENCE) {
        Outcome::Undecided(doubt) if doubt.limit.is_some() => search(whole.clone(), None, FOREVER),
        found => found,
    }
}
