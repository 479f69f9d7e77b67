//! Comparing one subject: both revisions run from one arbitrary start, and a solver looks for a way
//! to tell them apart.

use super::edits::Edits;
use super::host::Method;
use super::pairing::Compared;
use super::rounds;
use super::subject::{Subject, Target};
use super::twin::{NEW, OLD, Observed, Twin};
use crate::refine::env::{FunctionId, Scheme};
use crate::refine::lowered::Call;
use crate::source::Symbol;
use crate::verify::budget::Limits;
use crate::verify::execute::{Executor, Maker, Path, Run, Scope, Stop};
use crate::verify::inquiry::Setting;
use crate::verify::specification::Specification;
use crate::verify::specification::written::parameter_names;
use crate::verify::symbolic::{
    Constant, FALSE, Id, Inputs, Key, Origin, Part, TRUE, Typing, Value,
};
use indexmap::IndexSet;

/// What can tell two runs apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// Whether they return, throw or fail, and with what.
    Ending,
    /// Their loops do not match round for round, which is no difference by itself.
    Rounds,
    Register(Symbol),
    /// With the two values of the byte.
    Memory(Origin, [Id; 2]),
    Effects,
}

impl Aspect {
    /// All bytes of memory count as one aspect.
    pub fn is_like(&self, other: &Aspect) -> bool {
        self == other || matches!((self, other), (Aspect::Memory(..), Aspect::Memory(..)))
    }
}

pub struct Differences {
    /// Each way in which the runs may differ, and when they do.
    pub ways: Vec<(Aspect, Id)>,
    /// Whether the text in their exceptions may differ too, which is no difference by itself.
    pub ignores_text: bool,
    /// When each side returns.
    pub returns: [Id; 2],
    /// A register that the old side writes and the new one lacks, and the reverse, if there are both.
    pub strays: Option<[Symbol; 2]>,
}

/// Why two runs cannot be compared.
pub enum Halt {
    Stop(Stop),
    /// These do not pair, as a noun phrase.
    Unpaired(String),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

#[derive(Clone, Copy)]
pub struct Comparison<'c, 'e> {
    pub subject: &'c Subject,
    pub targets: [Target; 2],
    pub specs: [&'e Specification<'e>; 2],
    /// Of the new revision.
    pub setting: Setting<'e>,
    pub limits: &'c Limits,
    pub edits: &'c Edits<'e>,
    /// The function that runs an instruction.
    pub executes: Option<[FunctionId; 2]>,
    /// For each side, the functions that give `true` at the start.
    pub assumed: [&'c [FunctionId]; 2],
    /// The bodies are known to be the same, so only the parameters are paired.
    pub skips_bodies: bool,
}

impl<'e> Comparison<'_, 'e> {
    pub fn twin(&self, new_path: impl Fn() -> Path<'e>, method: Method<'e>) -> Twin<'e> {
        let executes = self.executes;
        Twin::new(
            self.specs,
            new_path,
            self.limits,
            Method { executes, ..method },
        )
    }

    pub fn scheme(&self, side: usize) -> Option<&'e Scheme> {
        match self.targets[side] {
            Target::Function(id) => Some(&self.specs[side].env.signature(id).scheme),
            Target::Initial(..) => None,
        }
    }

    fn parameters(&self) -> Vec<Symbol> {
        match self.targets[NEW] {
            Target::Function(id) => parameter_names(self.specs[NEW].env, id),
            Target::Initial(..) => Vec::new(),
        }
    }

    /// The inputs that the subject itself fixes.
    pub fn fixed(&self) -> Inputs {
        let number = || {
            let numbering = self.specs[NEW].numbering(self.scheme(NEW)?.parameters[0].name()?)?;
            numbering
                .names
                .iter()
                .position(|it| Some(*it) == self.subject.constructor)
        };
        let tag = |number: usize| {
            (
                Key::from(Origin::Argument(0, self.parameters()[0])).with(Part::Tag),
                Constant::Int(number.into()),
            )
        };
        number().map(tag).into_iter().collect()
    }

    /// What does not pair, as far as the signatures alone show.
    pub fn unpaired(&self) -> Option<&'static str> {
        let (old, new) = self.scheme(OLD).zip(self.scheme(NEW))?;
        let [before, now] = [old, new].map(|it| it.result.length().and_then(|it| it.as_int()));
        let is_numbered = self.subject.constructor.is_none() || !self.fixed().is_empty();
        if old.parameters.len() != new.parameters.len() || !is_numbered {
            return Some("its parameters");
        }
        before
            .zip(now)
            .is_some_and(|(a, b)| a != b)
            .then_some("its results")
    }

    /// Runs each side, and calls `on_end` after each.
    pub fn run(
        &self,
        twin: &mut Twin<'e>,
        mut on_end: impl FnMut(&mut Twin<'e>, usize),
    ) -> Result<[Observed; 2], Halt> {
        let (names, mut arguments) = (self.parameters(), [Value::Absent, Value::Absent]);
        for side in [OLD, NEW] {
            let make = |executor: &mut Executor<'e>| {
                let all = self
                    .scheme(side)
                    .map(|it| Maker::arguments(Scope::new(executor), it, &names, Typing::Declared));
                Ok(Value::Tuple(all.transpose()?.unwrap_or_default().into()))
            };
            arguments[side] = twin.side(side).attempt(make)?.1;
            on_end(twin, side);
        }
        // A size that is a constant in one case of a split may be another in the other revision.
        let is_generic = self
            .scheme(NEW)
            .is_some_and(|it| it.generics.vars().next().is_some());
        let how = if is_generic {
            Compared::Output
        } else {
            Compared::Input
        };
        let are_equal = twin.same(how, &arguments[OLD], &arguments[NEW])?;
        assume(
            twin,
            are_equal.ok_or_else(|| Halt::Unpaired("its parameters".to_owned()))?,
        );
        for side in [OLD, NEW] {
            for function in self.assumed[side] {
                require_true(twin, side, *function)?;
            }
        }
        let mut run = |side: usize| -> Run<Observed> {
            let observed = twin.observe(side, |executor| {
                match (self.targets[side], &arguments[side]) {
                    _ if self.skips_bodies => Ok(Value::Unit),
                    (Target::Function(id), Value::Tuple(all))
                        if !executor.spec.env.definition(id).is_empty() =>
                    {
                        executor.run_body(id, all)
                    }
                    (Target::Function(id), Value::Tuple(all)) => {
                        executor.call(&Call::new(id, Default::default()), all)
                    }
                    (Target::Initial(_, Some(body)), Value::Tuple(_)) => executor.initial(body),
                    (Target::Initial(register, None), Value::Tuple(_)) => {
                        let ty = executor
                            .path
                            .expect(executor.spec.register_type(register))?;
                        Scope::new(executor).undefined(ty)
                    }
                    _ => Err(Stop::Gone),
                }
            });
            on_end(twin, side);
            observed
        };
        Ok([run(OLD)?, run(NEW)?])
    }

    pub fn differences(
        &self,
        twin: &mut Twin<'e>,
        both: &[Observed; 2],
    ) -> Result<Differences, Halt> {
        let ([old, new], [before, now]) = (both, both.each_ref().map(|it| &it.ending));
        let unpaired = |what: &str| Halt::Unpaired(what.to_owned());
        let results = twin
            .same(Compared::Output, &before.result, &now.result)?
            .ok_or_else(|| unpaired("its results"))?;
        let exceptions = twin
            .same(Compared::Exception, &before.exception, &now.exception)?
            .ok_or_else(|| unpaired("its exceptions"))?;
        let ignores_text =
            twin.same(Compared::Output, &before.exception, &now.exception)? != Some(exceptions);
        let [old_effects, new_effects] = twin.hosts.each_ref().map(|it| {
            it.effects
                .borrow()
                .iter()
                .map(|it| it.0)
                .collect::<Vec<u64>>()
        });
        let (is_concrete, terms, mut agreements) = (
            twin.path().is_concrete(),
            &mut twin.path().terms,
            Vec::new(),
        );
        for (a, b, same) in [
            (before.returns, now.returns, results),
            (before.throws, now.throws, exceptions),
        ] {
            let both = terms.and(a, b);
            agreements
                .extend([terms.eq(a, b), terms.implies(both, same)].map(|it| (Aspect::Ending, it)));
        }
        agreements.extend(
            old.aborts
                .iter()
                .zip(new.aborts)
                .map(|(a, b)| (Aspect::Ending, terms.eq(*a, b))),
        );
        let effects = if is_concrete {
            Id::Bool(old_effects == new_effects)
        } else {
            terms.eq(old.world, new.world)
        };
        // What is assumed away has done nothing.
        agreements.push((Aspect::Effects, terms.or(effects, old.aborts[3])));
        // What a program leaves when it aborts is never seen.
        let lives = [before, now].map(|it| terms.or(it.returns, it.throws));
        let lives = terms.all(lives);
        let written: IndexSet<Symbol> = now
            .state
            .registers
            .keys()
            .copied()
            .chain(
                before
                    .state
                    .registers
                    .keys()
                    .map(|it| self.specs[OLD].aliases.value(*it)),
            )
            .collect();
        let mut strays = [None; 2];
        for name in written {
            match (
                twin.register_of(OLD, Some(old), name)?,
                twin.register_of(NEW, Some(new), name)?,
            ) {
                (Some(a), Some(b)) => {
                    let same = twin
                        .same(Compared::Input, &a, &b)?
                        .ok_or_else(|| unpaired(&format!("the types of `{name}`")))?;
                    let same = twin.path().terms.implies(lives, same);
                    agreements.push((Aspect::Register(name), same));
                }
                (a, _) => strays[usize::from(a.is_none())] = Some(name),
            }
        }
        let hosts = twin.hosts.clone();
        let loops = hosts.each_ref().map(|it| it.loops.borrow());
        let terms = &mut twin.path().terms;
        let in_step = rounds::agreement([&loops[OLD], &loops[NEW]], self.specs, terms);
        agreements.push((Aspect::Rounds, in_step));
        // The start must be one that both revisions allow, also where only one of them looks at it.
        for name in twin.started_registers() {
            if let (Some(a), Some(b)) = (
                twin.register_of(OLD, None, name)?,
                twin.register_of(NEW, None, name)?,
            ) {
                let same = twin
                    .same(Compared::Input, &a, &b)?
                    .filter(|it| *it != Id::Bool(false));
                assume(
                    twin,
                    same.ok_or_else(|| unpaired(&format!("the types of `{name}`")))?,
                );
            }
        }
        let is_one_configuration = twin.one_configuration()?;
        assume(twin, is_one_configuration);
        for (origin, [a, b]) in twin.memory_pairs(both)? {
            let terms = &mut twin.path().terms;
            let same = terms.eq(a, b);
            agreements.push((Aspect::Memory(origin, [a, b]), terms.implies(lives, same)));
        }
        agreements.retain(|it| it.1 != TRUE);
        let ways = agreements
            .into_iter()
            .map(|(aspect, it)| (aspect, twin.path().terms.not(it)))
            .collect();
        Ok(Differences {
            ways,
            ignores_text,
            returns: [before.returns, now.returns],
            strays: strays[OLD].zip(strays[NEW]).map(Into::into),
        })
    }
}

/// Leaves out the starts on which `function` gives `false` or fails. One on which it meets a cut-off stays.
fn require_true(twin: &mut Twin<'_>, side: usize, function: FunctionId) -> Run<()> {
    let executor = twin.side(side);
    let first = executor.path.record.events.len();
    // The inner attempt keeps the host from leaving anything in it unknown.
    let (_, holds) = executor.attempt(|it| {
        let (ends, value) = it.attempt(|it| it.run_body(function, &[Value::Unit]))?;
        Ok(Value::Bool(
            it.path.terms.and(ends, value.as_scalar().unwrap_or(FALSE)),
        ))
    })?;
    let path = &mut executor.path;
    let events = path.record.events.split_off(first);
    let cuts = events.iter().filter(|it| it.is_cut()).map(|it| it.when);
    let holds = path.terms.any(cuts.chain(holds.as_scalar()));
    assume(twin, holds);
    Ok(())
}

fn assume(twin: &mut Twin<'_>, fact: Id) {
    twin.path()
        .record
        .assumptions
        .extend(Some(fact).filter(|it| *it != TRUE));
}
