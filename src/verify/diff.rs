//! Comparing two revisions of a specification.
//!
//! `graph` finds what lowers to the same code, with all that it uses. `compare` executes the rest,
//! and `witness` shows a difference on constants.

mod compare;
mod digest;
mod graph;
mod revision;
mod sample;
mod subject;
mod witness;

pub use graph::Graph;
pub use subject::Subject;

use super::budget::Limits;
use super::inquiry::{Doubt, Setting};
use super::machine::{NEW, OLD, Summaries};
use super::pairing;
use super::specification::Specification;
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic, Sources};
use compare::Comparison;
use revision::Revision;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::time::Duration;
use subject::Target;

/// How long a real run is tried before callees are left unknown.
const FIRST_TRY: Duration = Duration::from_secs(1);
/// How long Z3 has for one case, until all cases have been looked at.
const PATIENCE: Duration = Duration::from_millis(700);
/// A callee that reaches fewer statements than this, and no memory, is always executed.
const MIN_SUMMARISED: usize = 1500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Differs,
    Signature,
    Undecided,
    Added,
    Removed,
    Same,
}

/// What is tried, in order, if a short real run does not settle a subject.
#[derive(Clone, Copy)]
enum Stage {
    /// Leaves large callees unknown.
    Summarise,
    /// Runs on constants.
    Sample,
    /// Gives each case a little time.
    Survey,
    Solve,
}

/// What a comparison came to.
enum Finding {
    Same,
    Differs(Box<Diagnostic>),
    /// These do not pair, as a noun phrase.
    Signature(String),
    Undecided(Doubt),
}

/// Makes two specifications number their constructors alike.
pub fn pair(old: &mut Specification<'_>, new: &mut Specification<'_>) {
    [old.numberings, new.numberings] = pairing::numberings(old.env, new.env);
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
    pub fn new(
        specs: [&'e Specification<'e>; 2],
        sources: &Sources,
        splits: impl Fn(&str) -> bool,
    ) -> Self {
        let both = specs.map(Revision::new);
        let subjects = subject::all(&both, sources, splits);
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

    /// Executes a subject in both revisions, for at most `share` of the limit. Those that are not
    /// `in_doubt` may be left unknown. `setting` is that of the new revision.
    pub fn compare(
        &'e self,
        number: usize,
        in_doubt: &[bool],
        setting: Setting<'e>,
        share: Duration,
    ) -> (Verdict, Option<Diagnostic>) {
        let subject = &self.subjects[number];
        let (name, Some(targets)) = (subject.name, subject.both()) else {
            return (self.one_sided(number).unwrap_or(Verdict::Undecided), None);
        };
        let _span = tracing::info_span!("compare", %name).entered();
        let in_doubt = in_doubt.to_vec();
        let summaries = move |side: usize, function| {
            let is_same = self
                .subjects_of
                .get(&(side, function))?
                .iter()
                .all(|it| !in_doubt[*it]);
            let generics = &self.both[side].spec.env.signature(function).scheme.generics;
            let footprint = (is_same && generics.type_vars().next().is_none())
                .then(|| self.both[side].footprint(function))?;
            (footprint.uses_memory || footprint.size >= MIN_SUMMARISED).then_some(footprint)
        };
        let mut comparison = Comparison {
            subject,
            targets,
            specs: [self.both[OLD].spec, self.both[NEW].spec],
            setting,
            is_apart: false,
            patience: PATIENCE,
            was_hasty: false,
        };
        let whole = setting.limits.budget().part(share);
        let (mut finding, mut budget) =
            comparison.decide(whole.part(FIRST_TRY.min(whole.left() / 3)), None);
        let mut may_go_on = budget.is_spent() || comparison.was_hasty;
        let summaries: Summaries<'e> = Rc::new(summaries);
        for (stage, parts) in [
            (Stage::Summarise, 3),
            (Stage::Sample, 3),
            (Stage::Survey, 3),
            (Stage::Solve, 1),
        ] {
            let left = whole.after(&budget);
            let is_real = matches!(stage, Stage::Survey | Stage::Solve);
            if !matches!(finding, Finding::Undecided(_)) || is_real && !may_go_on {
                continue;
            }
            budget = left.part(left.left() / parts);
            if let Stage::Sample = stage {
                budget = budget.part(if may_go_on {
                    Limits::NONE.time
                } else {
                    FIRST_TRY / 4
                });
                finding = sample::search(&comparison, &mut budget)
                    .map_or(finding, |it| Finding::Differs(it.into()));
                continue;
            }
            comparison.patience = if let Stage::Survey = stage {
                PATIENCE
            } else {
                Limits::NONE.time
            };
            comparison.was_hasty = false;
            let found;
            (found, budget) = comparison.decide(budget, (!is_real).then(|| summaries.clone()));
            may_go_on &= !is_real || budget.is_spent() || comparison.was_hasty;
            if is_real || matches!(found, Finding::Same | Finding::Differs(_)) {
                finding = found;
            }
        }
        match finding {
            Finding::Same => (Verdict::Same, None),
            Finding::Differs(error) => (Verdict::Differs, Some(*error)),
            Finding::Signature(what) => {
                let message = format!("`{name}` cannot be compared, because {what} no longer pair");
                let warning = Diagnostic::warning(Code::Undecided, name.span, message);
                let before = subject.spans[OLD].unwrap_or(name.span);
                (
                    Verdict::Signature,
                    Some(warning.also(before, "the old revision")),
                )
            }
            Finding::Undecided(doubt) => (
                Verdict::Undecided,
                Some(doubt.diagnostic(name, format!("`{name}` is undecided"))),
            ),
        }
    }
}
