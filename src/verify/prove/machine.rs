//! Verifying every state that a reset and any number of steps reach.
//!
//! An invariant is inferred: candidates are guessed, and those that do not hold are dropped. Each
//! result is then proved of the states that the invariant allows. A fault in such a state suggests more
//! candidates. If it outlives them, a run from reset is looked for that confirms it.

mod guess;
mod houdini;
mod print;
mod report;
mod trace;

use super::abstraction::Precision;
use super::candidate::Candidate;
use super::counterexample;
use super::goal::Goal;
use super::harness::is_predicate;
use super::invariant::Invariant;
use super::outcome::{Proof, Verdict};
use super::proof::{Verifier, conclude, refusal, undecided};
use super::property::{Focus, Property, Role};
use super::scenario::{Aim, Start};
use super::search::Search;
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic, FileId, Symbol};
use crate::verify::budget::{Limit, Limits};
use crate::verify::execute::{Evaluation, Plain, Run};
use crate::verify::inquiry::{Doubt, Inquiry};
use guess::Guesser;
use houdini::{Houdini, Transition};
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;
use report::Cause;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;
use std::time::{Duration, Instant};
use trace::Tracer;

/// How often faults may suggest candidates, and how often in each such round those that fall may suggest more.
const MAX_ROUNDS: usize = 4;
const MAX_CAUSES: usize = 3;
/// How long a run from reset to one fault is looked for.
const TRACE_LIMIT: Duration = Duration::from_secs(5);

pub struct Machine<'e> {
    verifier: Verifier<'e>,
    reset: Property,
    step: Property,
    /// Reset, and then each case of a step.
    transitions: Vec<Transition>,
    invariant: Invariant,
    precision: Precision,
    /// The registers that have no value after reset.
    unset: FxHashSet<Symbol>,
    /// What the results came to under the invariant, by name.
    examined: FxHashMap<Symbol, Examined>,
    too_long: AtomicUsize,
}

/// A result for the states that an invariant allows. Its faults are only possible so far.
#[derive(Clone)]
struct Examined {
    proof: Proof,
    /// For each diagnostic of a fault.
    suspects: Vec<Suspect>,
    suggestions: IndexSet<Candidate>,
}

#[derive(Clone)]
struct Suspect {
    goal: Goal,
    /// Without its code.
    key: Option<String>,
    cause: Cause,
}

impl<'e> Machine<'e> {
    /// The error is a sentence about the call.
    pub fn new(verifier: Verifier<'e>, reset: &str, step: &str) -> Result<Self, String> {
        let spec = verifier.setting.spec;
        let (reset, step) = (
            Property::new(spec, spec.function_named(reset)?, Role::Reset),
            Property::new(spec, spec.function_named(step)?, Role::Step),
        );
        if reset.function == step.function {
            return Err("`--reset` and `--step` must name two functions".into());
        }
        let mut cases = step
            .by_instruction(spec, verifier.harness)
            .unwrap_or(vec![step]);
        let instructions = verifier.harness.instructions.as_ref();
        if let Some(instructions) = instructions.filter(|_| cases.len() == 1) {
            return Err(format!(
                "`{}` never calls `{}`",
                step.name,
                spec.env.signature(instructions.function).name
            ));
        }
        let weights = instructions.map(|it| it.weights(spec)).unwrap_or_default();
        let weight = |it: &Property| {
            if let Focus::Instruction(at) = it.focus {
                weights[at]
            } else {
                (false, usize::MAX)
            }
        };
        // Those that write most break most, and each candidate that falls late makes all run again.
        cases.sort_by_key(|it| std::cmp::Reverse(weight(it).1));
        let transitions = std::iter::once(reset)
            .chain(cases)
            .map(|it| Transition::new(it, weight(&it).0))
            .collect();
        Ok(Self {
            verifier,
            reset,
            step,
            transitions,
            invariant: Invariant::default(),
            precision: Precision::default(),
            unset: FxHashSet::default(),
            examined: FxHashMap::default(),
            too_long: usize::MAX.into(),
        })
    }

    /// Reset and the step, which come before the properties among the results.
    pub fn subjects(&self) -> [Property; 2] {
        [self.reset, self.step]
    }

    /// An error for each `$[invariant]` that cannot be one, and for whatever else in `file` could change
    /// what the model means. That file holds an invariant, and is not to be believed.
    pub fn bad_hints(&self, file: Option<FileId>) -> Vec<Diagnostic> {
        let (spec, env) = (self.verifier.setting.spec, self.verifier.setting.spec.env);
        let error = |span, message| Diagnostic::error(Code::BadDefinition, span, message);
        let is_bad = |it: &FunctionId| !is_predicate(spec, *it) || env.definition(*it).is_empty();
        let names = self.hints().filter(is_bad).map(|it| env.signature(it).name);
        let mut errors: Vec<_> = names
            .map(|it| {
                error(
                    it.span,
                    format!("the invariant `{it}` must have a body, and the type `unit -> bool`"),
                )
            })
            .collect();
        let constraints = env.facts.iter().filter(|it| Some(it.span.file) == file);
        errors.extend(constraints.map(|it| {
            error(
                it.span,
                "this is no invariant, so it cannot stand in this file".into(),
            )
        }));
        let is_run = |id| {
            self.subjects()
                .iter()
                .any(|it| it.function == id || spec.footprint(it.function).callees.contains(&id))
        };
        for id in env.function_ids() {
            let (signature, mut spans) = (
                env.signature(id),
                env.definition(id).iter().map(|it| env.body(*it).span),
            );
            let own = spans
                .find(|it| Some(it.file) == file)
                .filter(|_| !signature.is_invariant || is_run(id));
            errors.extend(own.map(|it| {
                error(
                    it,
                    format!(
                        "`{}` is no invariant, so it cannot be defined in this file",
                        signature.name
                    ),
                )
            }));
        }
        errors
    }

    fn hints(&self) -> impl Iterator<Item = FunctionId> {
        let env = self.verifier.setting.spec.env;
        env.function_ids()
            .filter(|it| env.signature(*it).is_invariant)
    }

    /// Does `work` with the state after reset at hand. If that cannot be had, there is nothing to guess from.
    fn guessing<T: Default>(
        &self,
        limits: &Limits,
        work: impl FnOnce(&mut Guesser<'_, 'e>) -> Run<T>,
    ) -> T {
        let (setting, scenario) = (
            self.verifier.setting,
            self.verifier
                .scenario(self.reset, Start::PowerOn, Aim::NoFault),
        );
        let inquiry = Inquiry::new(
            setting,
            self.reset.name,
            Default::default(),
            Evaluation::Exact,
        );
        let mut executor = setting.executor(inquiry.path(limits.budget()), Rc::new(Plain), limits);
        let boot = scenario.boot(&mut executor);
        boot.and_then(|boot| {
            work(&mut Guesser {
                executor: &mut executor,
                boot: &boot,
            })
        })
        .unwrap_or_default()
    }

    fn houdini(
        &mut self,
        (open, guessed): (Invariant, Vec<Candidate>),
        explains: bool,
        (limits, on_run): (&Limits, &(dyn Fn() + Sync)),
    ) -> IndexSet<Candidate> {
        let search = Houdini {
            verifier: self.verifier,
            limits,
            transitions: &mut self.transitions,
            precision: &mut self.precision,
            explains,
            on_run,
        };
        let (invariant, suggestions) = search.run(&self.invariant, open, guessed);
        self.invariant = invariant;
        suggestions
    }

    /// Infers an invariant that serves `results`. Unless it `guesses`, the only candidates are those that
    /// are written. `on_run` is called after each run. Gives a warning if the machine does nothing.
    pub fn infer(
        &mut self,
        results: &[Property],
        guesses: bool,
        limits: &Limits,
        on_run: &(dyn Fn() + Sync),
    ) -> Option<Diagnostic> {
        // A quarter of the run is kept for the results.
        let end = limits
            .end
            .map(|it| it - it.saturating_duration_since(Instant::now()) / 4);
        let limits = &Limits {
            end,
            ..limits.clone()
        };
        let mut tried = FxHashSet::default();
        let mut needs = self.begin(guesses, &mut tried, (limits, on_run));
        let warning = self.loosen();
        if self.verifier.harness.loose.get().is_some() {
            self.transitions
                .iter_mut()
                .for_each(|it| *it = Transition::new(it.property, it.is_dear));
            (self.invariant, tried) = Default::default();
            needs = self.begin(guesses, &mut tried, (limits, on_run));
        }
        if guesses {
            self.strengthen(needs, &mut tried, 1, (limits, on_run));
            self.answer_alarms(results, &mut tried, (limits, on_run));
        }
        warning
    }

    /// A warning, if no step executes an instruction. An emulator may be meant to set the reset address,
    /// through a function that the model never calls. A register that is set in that way is then made arbitrary.
    fn loosen(&self) -> Option<Diagnostic> {
        let (spec, name) = (self.verifier.setting.spec, self.step.name);
        let instructions = self
            .transitions
            .iter()
            .filter(|it| matches!(it.property.focus, Focus::Instruction(_)));
        if instructions.map(|it| it.is_reached).max() != Some(false) {
            return None;
        }
        let [reset, step] = self.subjects().map(|it| spec.footprint(it.function));
        let mut setters = IndexMap::new();
        for function in spec
            .env
            .function_ids()
            .filter(|it| !spec.env.signature(*it).is_property && !spec.env.signature(*it).is_test)
        {
            let is_left = |it: &&Symbol| {
                reset.reads.contains(*it)
                    && !reset.writes.contains(*it)
                    && !step.writes.contains(*it)
            };
            setters.extend(
                spec.own_footprint(function)
                    .writes
                    .iter()
                    .filter(is_left)
                    .map(|it| (*it, spec.env.signature(function).name)),
            );
        }
        let mut warning = Diagnostic::warning(
            Code::VacuousProperty,
            name.span,
            format!("from the registers' initial values, `{name}` never executes an instruction"),
        );
        for (register, setter) in &setters {
            warning = warning.note(format!("`{}` reads `{register}`, which only a call of `{setter}` from outside sets, so the results are for any value of it", self.reset.name));
        }
        if !setters.is_empty() {
            self.verifier
                .harness
                .loose
                .get_or_init(|| setters.into_keys().collect());
        }
        Some(warning.help(
            "start the machine where it can fetch, in a reset of your own that calls the model's",
        ))
    }

    /// Finds which of the first candidates hold. Gives what the summaries need of the state.
    fn begin(
        &mut self,
        guesses: bool,
        tried: &mut FxHashSet<Candidate>,
        (limits, on_run): (&Limits, &(dyn Fn() + Sync)),
    ) -> IndexSet<Candidate> {
        let spec = self.verifier.setting.spec;
        let users = [self.step]
            .into_iter()
            .chain(Property::all(spec))
            .map(|it| it.function)
            .chain(self.hints());
        let mut used: FxHashSet<Symbol> = users
            .flat_map(|it| &spec.footprint(it).reads)
            .copied()
            .collect();
        let all: Vec<Symbol> = spec.registers().into_iter().map(|it| it.0).collect();
        used.extend(all.iter().filter(|_| self.stores_references()));
        let registers: Vec<Symbol> = all.into_iter().filter(|it| used.contains(it)).collect();
        let written: Vec<FunctionId> = self
            .hints()
            .chain(self.verifier.harness.assumed.iter().copied())
            .collect();
        let (open, guessed, unset): (Invariant, Vec<Candidate>, _) =
            self.guessing(limits, |guesser| {
                let open = Invariant {
                    facts: guesser.written(&written)?.into_iter().collect(),
                    ..guesser.frozen(&registers)
                };
                let mut guessed = if guesses {
                    guesser.usual(&registers)?
                } else {
                    IndexSet::new()
                };
                guessed.retain(|it| !open.facts.contains(it));
                let unset = registers
                    .iter()
                    .copied()
                    .filter(|it| !guesser.boot.registers.contains_key(it));
                Ok((open, guessed.into_iter().collect(), unset.collect()))
            });
        self.unset = unset;
        tried.extend(open.facts.iter().chain(&guessed).cloned());
        self.houdini((open, guessed), false, (limits, on_run))
    }

    /// Looks for faults, and strengthens the invariant against them for as long as that works.
    fn answer_alarms(
        &mut self,
        results: &[Property],
        tried: &mut FxHashSet<Candidate>,
        (limits, on_run): (&Limits, &(dyn Fn() + Sync)),
    ) {
        for _ in 0..MAX_ROUNDS {
            let is_open = |it: &&Property| {
                self.examined
                    .get(&it.name.symbol)
                    .is_none_or(|it| !it.suspects.is_empty() || it.proof.limit.is_some())
            };
            let examine = |it: &Property| {
                (
                    it.name.symbol,
                    self.examine(*it, &self.invariant, limits),
                    on_run(),
                )
            };
            let fresh: Vec<_> = results
                .iter()
                .filter(is_open)
                .par_bridge()
                .map(examine)
                .collect();
            self.examined
                .extend(fresh.into_iter().map(|it| (it.0, it.1)));
            let failing = || {
                results
                    .iter()
                    .filter_map(|it| self.examined.get(&it.name.symbol))
                    .filter(|it| !it.suspects.is_empty())
            };
            let suggestions: IndexSet<Candidate> =
                failing().flat_map(|it| &it.suggestions).cloned().collect();
            let mut blamed: IndexSet<Vec<Symbol>> = failing()
                .flat_map(|it| &it.suspects)
                .map(|it| it.cause.registers.clone())
                .collect();
            let before = self.invariant.facts.len();
            self.strengthen(suggestions, tried, MAX_CAUSES, (limits, on_run));
            blamed.retain(|all| {
                !self.invariant.facts[before..]
                    .iter()
                    .any(|it| it.registers().all(|it| all.contains(&it)))
            });
            let is_bounded = |name| self.invariant.facts.iter().any(|it| it.bounds(name));
            let links = self.guessing(limits, |guesser| {
                blamed
                    .iter()
                    .map(|it| guesser.linking(it, is_bounded))
                    .collect::<Run<Vec<_>>>()
            });
            self.strengthen(
                links.into_iter().flatten().collect(),
                tried,
                1,
                (limits, on_run),
            );
            if self.invariant.facts.len() == before {
                return;
            }
        }
        self.examined.retain(|_, it| it.suspects.is_empty());
    }

    /// Adds to the invariant those of `suggestions` that hold.
    fn strengthen(
        &mut self,
        mut suggestions: IndexSet<Candidate>,
        tried: &mut FxHashSet<Candidate>,
        tries: usize,
        limits: (&Limits, &(dyn Fn() + Sync)),
    ) {
        let mut facts = Vec::new();
        for left in (0..tries).rev() {
            suggestions.retain(|it| it.is_of_state() && tried.insert(it.clone()));
            if suggestions.is_empty() || limits.0.run_is_over().is_some() {
                break;
            }
            // One that fell may stand with the help of the new ones.
            facts.extend(suggestions);
            facts.retain(|it| !self.invariant.facts.contains(it));
            suggestions = self.houdini(
                (
                    Invariant {
                        facts: facts.clone(),
                        ..Invariant::default()
                    },
                    Vec::new(),
                ),
                left > 0,
                limits,
            );
        }
    }

    /// Whether a step may get a reference from a register, and so touch one that its code does not name.
    fn stores_references(&self) -> bool {
        let spec = self.verifier.setting.spec;
        spec.registers()
            .iter()
            .filter_map(|it| spec.register_type(it.0))
            .any(|it| spec.env.holds_register(it))
    }

    fn examine(&self, property: Property, invariant: &Invariant, limits: &Limits) -> Examined {
        let _span = tracing::info_span!("property", name = %property.name).entered();
        let (
            Verifier {
                setting, summaries, ..
            },
            budget,
        ) = (self.verifier, limits.budget());
        if let Some(proof) = refusal(property, setting.spec) {
            return Examined {
                proof,
                suspects: Vec::new(),
                suggestions: IndexSet::new(),
            };
        }
        let is_reset = property.role == Role::Reset;
        let mut scenario = self.verifier.scenario(
            property,
            if is_reset {
                Start::PowerOn
            } else {
                Start::Within(invariant)
            },
            Aim::NoFault,
        );
        scenario.suggests = !is_reset;
        let workshop = scenario.workshop(setting, summaries, limits);
        let mut found = Search::run(
            &scenario,
            &workshop,
            &mut self.precision.clone(),
            budget.clone(),
        );
        found.failures.sort_by_key(|goal, _| {
            if let Goal::Fault(place) = goal {
                (false, Some(*place))
            } else {
                (true, None)
            }
        });
        let (mut diagnostics, mut suspects) = (Vec::new(), Vec::new());
        for failure in &found.failures {
            let (diagnostic, cause) = if is_reset {
                (
                    report::reachable(&scenario, &workshop, failure, &budget),
                    Cause::default(),
                )
            } else {
                report::possible(&scenario, &workshop, failure, &budget, |it| {
                    self.unset.contains(&it)
                })
            };
            let key =
                counterexample::fault(&failure.1.replay).map(|it| report::key(&it, setting.spec));
            diagnostics.push(diagnostic);
            suspects.push(Suspect {
                goal: failure.0.clone(),
                key,
                cause,
            });
        }
        let proof = Proof {
            spent: budget.spent(),
            ..conclude(&scenario, &found, diagnostics, setting.spec)
        };
        Examined {
            proof,
            suspects,
            suggestions: found.suggestions,
        }
    }

    /// The result of one property. `is_known` says whether the fault with a key has been accepted.
    pub fn prove(
        &self,
        property: Property,
        limits: &Limits,
        is_known: &dyn Fn(&str) -> bool,
    ) -> Proof {
        let own = self.decide(property, limits, is_known);
        let Focus::Instruction(number) = property.focus else {
            return own;
        };
        // Where another instruction hands over to it, it has been run as a part of that one.
        let callers = self
            .transitions
            .iter()
            .filter(|it| property.role == Role::Step && it.hands_over.contains(&number));
        let part_of = |caller: &Transition| {
            let suspects = self.examination(caller.property, limits).suspects;
            let is_involved = suspects.is_empty()
                || suspects
                    .iter()
                    .any(|it| it.cause.executed.contains(&number));
            (is_involved || own.verdict == Verdict::Unreached)
                .then(|| self.decide(caller.property, limits, is_known))
        };
        let worse = callers
            .filter_map(part_of)
            .filter(|it| it.verdict.severity() > own.verdict.severity());
        match worse.max_by_key(|it| it.verdict.severity()) {
            Some(worst) => Proof {
                name: property.name,
                keys: own.keys,
                ..worst
            },
            None => own,
        }
    }

    fn examination(&self, property: Property, limits: &Limits) -> Examined {
        let known = self
            .examined
            .get(&property.name.symbol)
            .filter(|it| it.proof.limit != Some(Limit::WholeRun));
        known
            .cloned()
            .unwrap_or_else(|| self.examine(property, &self.invariant, limits))
    }

    fn decide(
        &self,
        property: Property,
        limits: &Limits,
        is_known: &dyn Fn(&str) -> bool,
    ) -> Proof {
        let Examined {
            mut proof,
            suspects,
            ..
        } = self.examination(property, limits);
        let budget = limits.budget();
        if !suspects.is_empty() {
            let tracer = Tracer {
                verifier: self.verifier,
                reset: self.reset.function,
                step: self.step.function,
                limits,
                too_long: &self.too_long,
            };
            for (suspect, possible) in suspects.iter().zip(std::mem::take(&mut proof.diagnostics)) {
                let key = |code: Code| {
                    suspect
                        .key
                        .as_ref()
                        .map(|it| format!("{} {}: {it}", code.as_str(), self.step.name))
                };
                if let Some(key) = key(Code::PossibleFault).filter(|it| is_known(it)) {
                    proof.keys.push(key);
                    continue;
                }
                let traced = (property.role != Role::Reset)
                    .then(|| tracer.find(property, &suspect.goal, &budget.part(TRACE_LIMIT)));
                let (diagnostic, place) = traced.flatten().unwrap_or(possible);
                proof.keys.extend(key(if diagnostic.is_error() {
                    Code::ReachableFault
                } else {
                    Code::PossibleFault
                }));
                proof.diagnostics.push((diagnostic, place));
            }
            proof.verdict = match &proof.diagnostics[..] {
                all if all.iter().any(|it| it.0.is_error()) => Verdict::Refuted,
                [] => Verdict::Accepted,
                _ => Verdict::Possible,
            };
        }
        proof.spent += budget.spent();
        if matches!(
            proof.verdict,
            Verdict::Proved | Verdict::Unreached | Verdict::Accepted
        ) && property.role != Role::Reset
        {
            return self.made_firm(property, proof, limits);
        }
        proof
    }

    /// A result stands only on what holds whatever the undecided steps do.
    fn made_firm(&self, property: Property, mut proof: Proof, limits: &Limits) -> Proof {
        let spec = self.verifier.setting.spec;
        let undecided_as = |mut proof: Proof, diagnostic| {
            proof.diagnostics = vec![diagnostic];
            Proof {
                verdict: Verdict::Undecided,
                is_complete: false,
                is_vacuous: false,
                ..proof
            }
        };
        if !proof.is_complete {
            let doubt = Doubt::general(
                "the search for faults beyond the accepted ones did not end",
                Some("raise the limit with `--timeout`"),
            );
            return undecided_as(proof, undecided(property, &doubt, spec));
        }
        let mut unsettled = self
            .transitions
            .iter()
            .filter_map(|it| Some((it.property, it.doubt.as_ref()?)));
        let Some((culprit, doubt)) = unsettled
            .clone()
            .find(|it| it.0.name.symbol == property.name.symbol)
            .or(unsettled.clone().next())
        else {
            return proof;
        };
        let may_write_all = self.stores_references()
            || unsettled.any(|it| {
                it.0.role == Role::Reset || it.1.limit.is_none() || it.1.external.is_some()
            });
        let is_safe = |name: &Symbol| {
            !may_write_all && !spec.footprint(self.step.function).writes.contains(name)
        };
        let mut firm = self.invariant.clone();
        firm.frozen.retain(|name, _| is_safe(name));
        firm.facts
            .retain(|it| !may_write_all && it.registers().all(|it| is_safe(&it)));
        if firm.len() == self.invariant.len() {
            return proof;
        }
        let alone = self
            .examine(
                property,
                &firm,
                &Limits {
                    time: limits.time.min(TRACE_LIMIT),
                    ..limits.clone()
                },
            )
            .proof;
        proof.spent += alone.spent;
        if matches!(alone.verdict, Verdict::Proved | Verdict::Unreached) {
            return Proof {
                spent: proof.spent,
                ..alone
            };
        }
        let mut doubt = doubt.clone();
        doubt.reason = format!(
            "it rests on the invariant, which `{}` is not known to keep: {}",
            culprit.name, doubt.reason
        );
        let (warning, place) = undecided(property, &doubt, spec);
        undecided_as(proof, (warning, place.or(Some(culprit.name.span))))
    }

    /// The invariant as Sail.
    pub fn invariant_text(&self, limits: &Limits) -> String {
        self.guessing(limits, |guesser| {
            print::invariant(&self.invariant, guesser.executor)
        })
    }

    /// A warning for each step that is not known to keep the invariant.
    pub fn doubts(&self) -> Vec<Diagnostic> {
        let doubt = |it: &Transition| {
            Some(it.doubt.as_ref()?.diagnostic(
                it.property.name,
                format!("`{}` is not known to keep the invariant", it.property.name),
            ))
        };
        self.transitions.iter().filter_map(doubt).collect()
    }
}
