//! Asking the solvers whether two runs can differ, in each case that the executor splits them into.

use super::compare::{Aspect, Comparison, Differences, Halt};
use super::host::Method;
use super::twin::{NEW, OLD, Twin};
use super::witness::{self, Witness};
use crate::verify::budget::Budget;
use crate::verify::execute::{Evaluation, EventKind, Stop};
use crate::verify::inquiry::{Case, Doubt, Example, Inquiry, Question};
use crate::verify::symbolic::{Id, Inputs, Origin, TRUE, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::time::Duration;

/// Differences of more terms than this are asked about one by one.
const MAX_LIGHT: usize = 3000;
/// How many witnesses one subject may have, and how long each but the first is looked for.
const MAX_WITNESSES: usize = 4;
const FURTHER_TRY: Duration = Duration::from_secs(1);

/// What a comparison came to.
pub enum Outcome {
    /// With whether the text in exceptions may differ.
    Same {
        ignores_text: bool,
    },
    Differs(Box<Witness>),
    /// These do not pair, as a noun phrase.
    Signature(String),
    Undecided(Doubt),
}

pub struct Search<'s, 'c, 'e> {
    pub comparison: &'s Comparison<'c, 'e>,
    pub budget: Budget,
    pub method: Method<'e>,
    /// How long the solvers may take over one case, before the next is looked at.
    pub patience: Duration,
}

/// One case, after both revisions have run.
pub struct Trial<'t, 'c, 'e> {
    comparison: &'t Comparison<'c, 'e>,
    twin: Twin<'e>,
    inquiry: Rc<Inquiry<'e>>,
    /// The inputs that were constants in the run.
    given: Inputs,
}

impl Search<'_, '_, '_> {
    pub fn run(&self) -> Outcome {
        let (comparison, name) = (self.comparison, self.comparison.subject.name);
        if let Some(what) = comparison.unpaired() {
            return Outcome::Signature(what.to_owned());
        }
        let (mut cases, mut doubt, mut is_met, mut ignores_text) =
            (vec![Case::default()], None, false, false);
        let mut strays = None;
        while let Some(case) = cases.pop() {
            let inquiry = Inquiry::new(
                comparison.setting,
                name,
                comparison.fixed(),
                Evaluation::Exact,
            );
            let mut twin =
                comparison.twin(|| inquiry.path(self.budget.clone()), self.method.clone());
            case.begin(twin.path(), true);
            let ran = comparison
                .run(&mut twin, |_, _| ())
                .and_then(|it| comparison.differences(&mut twin, &it));
            let found = match ran {
                Ok(differences) => {
                    ignores_text |= differences.ignores_text;
                    twin.path().budget = self.budget.part(self.patience);
                    strays = strays.or(differences.strays);
                    Trial::new(comparison, twin, inquiry, Inputs::default())
                        .search(&differences, &mut is_met)
                }
                Err(Halt::Stop(Stop::Split(conditions))) => {
                    cases.extend(case.split(twin.path(), &conditions));
                    continue;
                }
                Err(Halt::Stop(stop)) => {
                    Err(Doubt::of_stop(&stop, twin.executor(), comparison.limits)
                        .dumped(inquiry.dump_stop(twin.path(), name)))
                }
                Err(Halt::Unpaired(what)) => return Outcome::Signature(what),
            };
            match found {
                Ok(None) => {}
                Ok(Some(error)) => return Outcome::Differs(error.into()),
                Err(mut last) if self.budget.is_spent() || self.method.opaque.is_some() => {
                    last.notes.extend(
                        (!cases.is_empty())
                            .then(|| format!("{} more cases of a split were left", cases.len())),
                    );
                    return Outcome::Undecided(last);
                }
                // A case that ran out of patience is worth another try, so its doubt counts first.
                Err(new) => {
                    doubt = doubt
                        .filter(|old: &Doubt| old.limit.is_some() || new.limit.is_none())
                        .or(Some(new))
                }
            }
        }
        match (doubt, strays) {
            (Some(doubt), _) => Outcome::Undecided(doubt),
            (None, Some([old, new])) => Outcome::Undecided(Doubt {
                help: vec![format!(
                    "if they are one register, say `--rename {old}={new}`"
                )],
                ..Doubt::general(
                    format!("it wrote `{old}`, which is gone, and writes `{new}`, which is new"),
                    None,
                )
            }),
            _ if is_met => Outcome::Same { ignores_text },
            _ if comparison.assumed[NEW].is_empty() => {
                Outcome::Signature("its parameters".to_owned())
            }
            _ => Outcome::Undecided(Doubt::general("no start meets what `--assume` asks", None)),
        }
    }
}

impl<'t, 'c, 'e> Trial<'t, 'c, 'e> {
    pub fn new(
        comparison: &'t Comparison<'c, 'e>,
        twin: Twin<'e>,
        inquiry: Rc<Inquiry<'e>>,
        given: Inputs,
    ) -> Self {
        Self {
            comparison,
            twin,
            inquiry,
            given,
        }
    }

    /// When any of the chosen ways holds, on a path that was followed to its end.
    fn differs(&mut self, differences: &Differences, is_chosen: impl Fn(&Aspect) -> bool) -> Id {
        let path = self.twin.path();
        let is_left_out = path.happens(|it| it.is_cut() || matches!(it.kind, EventKind::Empty));
        let ways = differences.ways.iter().filter(|it| is_chosen(&it.0));
        let differs = path.terms.any(ways.map(|it| it.1));
        path.terms.and_not(differs, is_left_out)
    }

    /// Asks one question, and proves nothing.
    pub fn any_witness(&mut self, differences: &Differences) -> Result<Option<Witness>, Doubt> {
        let (differs, budget) = (
            self.differs(differences, |_| true),
            self.twin.path().budget.clone(),
        );
        Ok(self
            .find(differs)?
            .map(|it| self.improved(it, differences, &budget)))
    }

    /// Prefers a witness on which both revisions return. Adds one for each way that it does not show,
    /// and one on which only the new revision fails, since a bug may hide behind an intended change.
    fn improved(&mut self, first: Witness, differences: &Differences, budget: &Budget) -> Witness {
        let find = |this: &mut Self, shown: &[Aspect], when: Id| {
            let differs =
                this.differs(differences, |it| !shown.iter().any(|seen| seen.is_like(it)));
            let path = this.twin.path();
            path.budget = budget.part(FURTHER_TRY);
            let differs = path.terms.and(differs, when);
            this.find(differs).ok().flatten()
        };
        let (terms, returns) = (&mut self.twin.path().terms, differences.returns);
        let (both_return, new_fails) = (
            terms.all(returns),
            terms.and_not(returns[OLD], returns[NEW]),
        );
        let mut best = match first.returns {
            [true, true] => first,
            _ => find(self, &[], both_return).unwrap_or(first),
        };
        if best.returns != [true, false]
            && let Some(failure) = find(self, &[], new_fails)
        {
            best.diagnostics.extend(failure.diagnostics);
        }
        while best.returns == [true, true]
            && best.diagnostics.len() < MAX_WITNESSES
            && let Some(more) = find(self, &best.aspects, both_return)
        {
            best.aspects.extend(more.aspects);
            best.diagnostics.extend(more.diagnostics);
        }
        best
    }

    /// `None` if they are the same in this case.
    fn search(
        &mut self,
        differences: &Differences,
        is_met: &mut bool,
    ) -> Result<Option<Witness>, Doubt> {
        let (path, name) = (self.twin.path(), self.comparison.subject.name);
        let is_empty = path.happens(|it| matches!(it.kind, EventKind::Empty));
        let is_cut = path.happens(|it| it.is_cut());
        let is_left_out = path.terms.or(is_cut, is_empty);
        let mut questions: Vec<Id> = differences.ways.iter().map(|it| it.1).collect();
        if path.terms.reachable_within(&questions, MAX_LIGHT).is_some() {
            questions = vec![path.terms.any(questions)];
        } else {
            questions.sort_by_cached_key(|it| path.terms.reachable(&[*it]).len());
        }
        let (whole, mut doubt) = (path.budget.clone(), None);
        for (at, differs) in questions.iter().enumerate() {
            let path = self.twin.path();
            let differs = path.terms.and_not(*differs, is_left_out);
            // A hard question leaves something for the next, which may have an easy answer.
            path.budget = if at + 1 < questions.len() {
                whole.part(whole.left() / 2)
            } else {
                whole.clone()
            };
            match self.find(differs) {
                Ok(None) => {}
                Ok(Some(found)) => return Ok(Some(self.improved(found, differences, &whole))),
                Err(new) => doubt = doubt.or(Some(new)),
            }
        }
        doubt.map_or(Ok(()), Err)?;
        if !self.comparison.skips_bodies {
            self.inquiry
                .require_no_cut(self.twin.executor(), name, self.comparison.limits)?;
        }
        if !*is_met {
            let is_kept = self.twin.path().terms.not(is_empty);
            let question = Question {
                subject: name,
                purpose: "no arguments suit both revisions",
                cases: &[(is_kept, name.span)],
            };
            let reply = self.inquiry.ask(self.twin.path(), &question, &whole);
            *is_met = reply
                .found
                .map_err(|why| Doubt::of_query(why, &whole, self.comparison.limits))?
                .is_some();
        }
        Ok(None)
    }

    /// A run on constants gives every `undefined` of one type one value, so that is tried first.
    fn find(&mut self, differs: Id) -> Result<Option<Witness>, Doubt> {
        let terms = &mut self.twin.path().terms;
        let is_uniform = uniformity(terms, differs);
        let shows = terms.and(differs, is_uniform);
        if let Some(example) = self.ask(shows)? {
            // An arbitrary round of a loop is no start to run from.
            if self
                .twin
                .hosts
                .iter()
                .any(|it| !it.loops.borrow().is_empty())
            {
                return Err(Doubt::of_replay());
            }
            let inputs = self.given.clone().into_iter().chain(example.inputs);
            return witness::replay(self.comparison, inputs.collect()).map(Some);
        }
        if is_uniform != TRUE && self.ask(differs)?.is_some() {
            return Err(Doubt::general(
                "it depends on which `undefined` values are taken to be the same",
                None,
            ));
        }
        Ok(None)
    }

    fn ask(&mut self, condition: Id) -> Result<Option<Example>, Doubt> {
        let (subject, specs, unknowns) = (
            self.comparison.subject.name,
            self.twin.specs(),
            self.twin.unknowns.clone(),
        );
        let question = Question {
            subject,
            purpose: "the revisions agree",
            cases: &[(condition, subject.span)],
        };
        loop {
            let mut found =
                self.inquiry
                    .decide(self.twin.executor(), &question, self.comparison.limits)?;
            if found
                .as_mut()
                .is_none_or(|it| unknowns.borrow_mut().settle(it, self.twin.path(), specs))
            {
                return Ok(found);
            }
        }
    }
}

/// That all `undefined`s with one key in `condition` are equal.
fn uniformity(terms: &mut Terms, condition: Id) -> Id {
    let (mut firsts, mut holds) = (FxHashMap::default(), TRUE);
    for id in terms.reachable(&[condition]) {
        if let Some(key) = terms
            .key(id)
            .filter(|it| matches!(it.origin, Origin::Undefined(..)))
        {
            let first = *firsts.entry((key.clone(), terms.sort(id))).or_insert(id);
            let is_same = terms.eq(first, id);
            holds = terms.and(holds, is_same);
        }
    }
    holds
}
