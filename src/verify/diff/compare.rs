//! Comparing one subject: both revisions run from one arbitrary start, and Z3 looks for a way to
//! tell them apart.

use super::subject::{Subject, Target};
use super::{Finding, witness};
use crate::refine::env::Scheme;
use crate::refine::lowered::Call;
use crate::source::{Name, Symbol};
use crate::verify::budget::Budget;
use crate::verify::cases::Cases;
use crate::verify::inquiry::{Doubt, Setting};
use crate::verify::machine::{Ending, EventKind, Machine, NEW, OLD, Run, Stop, Summaries};
use crate::verify::pairing::Compared;
use crate::verify::property::written::{only_clause, parameter_names};
use crate::verify::specification::Specification;
use crate::verify::term::{Constant, FALSE, Id, Inputs, TRUE};
use crate::verify::value::Value;
use std::time::Duration;

/// Starts the names of the old revision's arguments, where the two cannot share theirs.
const APART: &str = "old ";
/// Differences of more terms than this are asked about one by one.
const MAX_LIGHT: usize = 3000;

/// What can tell two runs apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// Whether they return, throw or fail, and with what.
    Ending,
    Register(Symbol),
    /// With the name of the byte, and its two values.
    Memory(String, [Id; 2]),
    Effects,
}

/// Why two runs cannot be compared.
pub enum Halt {
    Stop(Stop),
    /// Their arguments must be made apart, and then assumed equal.
    Apart,
    /// These do not pair, as a noun phrase.
    Unpaired(String),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

pub struct Comparison<'c, 'e> {
    pub subject: &'c Subject,
    pub targets: [Target; 2],
    pub specs: [&'e Specification<'e>; 2],
    /// Of the new revision.
    pub setting: Setting<'e>,
    pub is_apart: bool,
    /// How long Z3 may take over one case, before the next is looked at.
    pub patience: Duration,
    /// Whether that has been too short.
    pub was_hasty: bool,
}

impl<'e> Comparison<'_, 'e> {
    pub fn scheme(&self, side: usize) -> Option<&'e Scheme> {
        match self.targets[side] {
            Target::Function(id) => Some(&self.specs[side].env.signature(id).scheme),
            Target::Initial(_) => None,
        }
    }

    pub fn parameters(&self) -> Vec<String> {
        let (Target::Function(id), Some(scheme)) = (self.targets[NEW], self.scheme(NEW)) else {
            return Vec::new();
        };
        parameter_names(
            only_clause(self.specs[NEW].env, id),
            scheme.parameters.len(),
        )
    }

    /// The inputs that the subject itself fixes.
    pub fn given(&self) -> Inputs {
        let number = || {
            let numbering = self.specs[NEW]
                .numberings
                .get(&self.scheme(NEW)?.parameters[0].name()?)?;
            numbering
                .names
                .iter()
                .position(|it| Some(*it) == self.subject.constructor)
        };
        let named = |number: usize| {
            ["", APART].map(|it| {
                (
                    format!("{it}argument {}", self.parameters()[0]),
                    Constant::Int(number.into()),
                )
            })
        };
        number().into_iter().flat_map(named).collect()
    }

    /// What does not pair, as far as the signatures alone show.
    fn unpaired(&self) -> Option<&'static str> {
        let (old, new) = self.scheme(OLD).zip(self.scheme(NEW))?;
        let [before, now] = [old, new].map(|it| it.result.length().and_then(|it| it.as_int()));
        let is_numbered = self.subject.constructor.is_none() || !self.given().is_empty();
        match () {
            () if old.parameters.len() != new.parameters.len() || !is_numbered => {
                Some("its parameters")
            }
            () => before
                .zip(now)
                .is_some_and(|(a, b)| a != b)
                .then_some("its results"),
        }
    }

    /// With `summaries`, a difference is only a guess, until a run on constants shows it.
    pub fn decide(
        &mut self,
        budget: Budget,
        summaries: Option<Summaries<'e>>,
    ) -> (Finding, Budget) {
        if let Some(what) = self.unpaired() {
            return (Finding::Signature(what.to_owned()), budget);
        }
        let (mut cases, mut doubt, mut is_met) = (Cases::new(budget), None, false);
        let (limits, span) = (self.setting.limits, self.subject.name.span);
        while let Some(mut machine) = cases.next(
            Machine::new(self.specs[OLD], limits, self.given(), span)
                .twinned(self.specs, summaries.clone()),
        ) {
            let ran = self
                .run(&mut machine, |_, _| ())
                .and_then(|it| self.differences(&mut machine, &it));
            let outcome = match ran {
                Ok(differences) => {
                    let whole = machine.budget;
                    machine.budget = whole.part(self.patience);
                    let found = self.search(&mut machine, differences, &mut is_met);
                    self.was_hasty |= machine.budget.is_spent();
                    machine.budget = whole.after(&machine.budget);
                    found
                }
                Err(Halt::Stop(Stop::Split(conditions))) => {
                    cases.end(machine, &conditions);
                    continue;
                }
                Err(Halt::Stop(stop)) => Err(self.setting.doubt_of_stop(&machine, &stop)),
                Err(Halt::Apart) => {
                    self.is_apart = true;
                    return self.decide(machine.budget, summaries);
                }
                Err(Halt::Unpaired(what)) => Ok(Some(Finding::Signature(what))),
            };
            cases.end(machine, &[]);
            match outcome {
                Ok(None) => {}
                Ok(Some(finding)) => return (finding, cases.budget),
                Err(mut last) if cases.budget.is_spent() || summaries.is_some() => {
                    last.notes.extend(cases.progress());
                    return (Finding::Undecided(last), cases.budget);
                }
                Err(new) => drop(doubt.get_or_insert(new)),
            }
        }
        let finding = match doubt {
            Some(doubt) => Finding::Undecided(doubt),
            None if is_met => Finding::Same,
            None => Finding::Signature("its parameters".to_owned()),
        };
        (finding, cases.budget)
    }

    /// Runs each side, and calls `on_end` after each.
    pub fn run(
        &self,
        machine: &mut Machine<'e>,
        mut on_end: impl FnMut(&mut Machine<'e>, usize),
    ) -> Result<[Ending; 2], Halt> {
        let (names, mut arguments) = (self.parameters(), [Value::Absent, Value::Absent]);
        for side in [OLD, NEW] {
            machine.turn_to(side);
            let prefix = if self.is_apart && side == OLD {
                APART
            } else {
                ""
            };
            let make = |machine: &mut Machine<'e>| {
                machine.require_budget()?;
                let all = self
                    .scheme(side)
                    .map(|it| machine.arguments(it, &names, prefix));
                Ok(Value::Tuple(all.transpose()?.unwrap_or_default().into()))
            };
            arguments[side] = machine.attempt(make)?.1;
            on_end(machine, side);
        }
        // Apart, each side has its own sizes, and the cases in which they differ are left out.
        let is_generic = self
            .scheme(NEW)
            .is_some_and(|it| it.generics.vars().next().is_some());
        let how = if self.is_apart && is_generic {
            Compared::Output
        } else {
            Compared::Input
        };
        match machine.comparer(how).same(&arguments[OLD], &arguments[NEW]) {
            Some(TRUE) => {}
            _ if machine.is_replay() => {}
            _ if !self.is_apart => return Err(Halt::Apart),
            Some(are_equal) => machine.assumptions.push(are_equal),
            None => return Err(Halt::Unpaired("its parameters".to_owned())),
        }
        let mut run = |side: usize| -> Run<Ending> {
            machine.turn_to(side);
            let ending = machine.observe(|machine| match (self.targets[side], &arguments[side]) {
                (Target::Function(id), Value::Tuple(all)) => {
                    machine.call(&Call::new(id, Default::default()), all)
                }
                (Target::Initial(body), Value::Tuple(_)) => machine.initial(body),
                _ => Err(Stop::Gone),
            });
            on_end(machine, side);
            ending
        };
        Ok([run(OLD)?, run(NEW)?])
    }

    /// Each way in which the runs may differ, and when they do.
    pub fn differences(
        &self,
        machine: &mut Machine<'e>,
        both: &[Ending; 2],
    ) -> Result<Vec<(Aspect, Id)>, Halt> {
        let [old, new] = both;
        let unpaired = |what: &str| Halt::Unpaired(what.to_owned());
        let results = machine
            .comparer(Compared::Output)
            .same(&old.result, &new.result);
        let exceptions = machine
            .comparer(Compared::Exception)
            .same(&old.exception, &new.exception);
        let (results, exceptions) = (
            results.ok_or_else(|| unpaired("its results"))?,
            exceptions.ok_or_else(|| unpaired("its exceptions"))?,
        );
        let terms = &mut machine.terms;
        let mut agreements = Vec::new();
        for (a, b, same) in [
            (old.returns, new.returns, results),
            (old.throws, new.throws, exceptions),
        ] {
            let both = terms.and(a, b);
            agreements.extend(
                [terms.eq(a, b), terms.ite(both, same, TRUE)].map(|it| (Aspect::Ending, it)),
            );
        }
        let aborts = old.aborts.iter().zip(new.aborts);
        agreements.extend(aborts.map(|(a, b)| (Aspect::Ending, terms.eq(*a, b))));
        let effects = match (&old.trail, &new.trail) {
            (Some(a), Some(b)) => Id::Bool(
                a.effects
                    .iter()
                    .map(|it| &it.0)
                    .eq(b.effects.iter().map(|it| &it.0)),
            ),
            _ => terms.eq(old.world, new.world),
        };
        agreements.push((Aspect::Effects, effects));
        // What a program leaves when it aborts is never seen.
        let lives = [old, new].map(|it| terms.or(it.returns, it.throws));
        let lives = terms.all(lives);
        let written: indexmap::IndexSet<Symbol> = new
            .written_registers()
            .chain(old.written_registers())
            .collect();
        for name in written {
            let pair = (
                machine.register_of(OLD, Some(old), name)?,
                machine.register_of(NEW, Some(new), name)?,
            );
            if let (Some(before), Some(now)) = pair {
                let same = machine.comparer(Compared::Input).same(&before, &now);
                let same = same.ok_or_else(|| unpaired(&format!("the types of `{name}`")))?;
                agreements.push((Aspect::Register(name), machine.terms.ite(lives, same, TRUE)));
            }
        }
        for name in machine.started_by_both() {
            let pair = machine
                .register_of(OLD, None, name)?
                .zip(machine.register_of(NEW, None, name)?);
            if pair
                .is_some_and(|(a, b)| machine.comparer(Compared::Input).same(&a, &b) != Some(TRUE))
            {
                return Err(unpaired(&format!("the types of `{name}`")));
            }
        }
        for (name, [a, b]) in machine.memory_pairs(both) {
            let same = machine.terms.eq(a, b);
            agreements.push((
                Aspect::Memory(name, [a, b]),
                machine.terms.ite(lives, same, TRUE),
            ));
        }
        agreements.retain(|it| it.1 != TRUE);
        Ok(agreements
            .into_iter()
            .map(|(aspect, it)| (aspect, machine.terms.not(it)))
            .collect())
    }

    /// `None` if they are the same in this case.
    fn search(
        &self,
        machine: &mut Machine<'e>,
        differences: Vec<(Aspect, Id)>,
        is_met: &mut bool,
    ) -> Result<Option<Finding>, Doubt> {
        let (setting, name) = (self.setting, self.subject.name);
        let is_cut = machine.happens(|it| matches!(it, EventKind::Cut(_)));
        let is_ignored = machine.happens(|it| matches!(it, EventKind::Assumed));
        let is_left_out = machine.terms.or(is_cut, is_ignored);
        let mut questions: Vec<Id> = differences.into_iter().map(|it| it.1).collect();
        match machine.terms.reachable(&questions).len() <= MAX_LIGHT {
            true => questions = vec![machine.terms.any(questions)],
            false => questions.sort_by_cached_key(|it| machine.terms.reachable(&[*it]).len()),
        }
        let mut doubt = None;
        for (at, differs) in questions.iter().enumerate() {
            let (differs, whole) = (machine.terms.and_not(*differs, is_left_out), machine.budget);
            // A hard question leaves something for the next, which may have an easy answer.
            if at + 1 < questions.len() {
                machine.budget = whole.part(whole.left() / 2);
            }
            let found = self.find(machine, differs, name);
            machine.budget = whole.after(&machine.budget);
            match found {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(new) => doubt = doubt.or(Some(new)),
            }
        }
        doubt.map_or(Ok(()), Err)?;
        if let Some(inputs) =
            setting.ask(machine, is_cut, name, "the comparison rests on no cut-off")?
        {
            return Err(setting.doubt_under(machine, &inputs));
        }
        if !*is_met {
            let is_kept = machine.terms.not(is_ignored);
            *is_met = setting
                .ask(machine, is_kept, name, "no arguments suit both revisions")?
                .is_some();
        }
        Ok(None)
    }

    /// A run on constants gives every `undefined` of one type one value, so that is tried first.
    fn find(
        &self,
        machine: &mut Machine<'e>,
        differs: Id,
        name: Name,
    ) -> Result<Option<Finding>, Doubt> {
        let (setting, purpose) = (self.setting, "the revisions agree");
        let is_uniform = machine.terms.uniformity(differs);
        let shows = machine.terms.and(differs, is_uniform);
        if let Some(inputs) = setting.ask(machine, shows, name, purpose)? {
            let inputs = machine.shrunk(shows, inputs);
            return witness::replay(self, inputs).map(|it| Some(Finding::Differs(it.into())));
        }
        let rest = if is_uniform == TRUE { FALSE } else { differs };
        match setting.ask(machine, rest, name, purpose)? {
            Some(_) => Err(Doubt::general(
                "it depends on which `undefined` values are taken to be the same",
                None,
            )),
            None => Ok(None),
        }
    }
}
