//! A property as a claim: where its run starts, and what counts against it.

use super::abstraction::Workshop;
use super::candidate::Candidate;
use super::claim::Claim;
use super::goal::Goal;
use super::harness::Harness;
use super::instructions::Kind;
use super::invariant::Invariant;
use super::property::{Focus, Property, Role};
use super::summaries::Summaries;
use super::watch::{Seen, Watch};
use crate::refine::env::{FunctionId, TypeKind};
use crate::refine::lowered::Call;
use crate::source::{Name, Span, Symbol};
use crate::verify::budget::Limits;
use crate::verify::execute::{
    Event, EventKind, Executor, Host, Maker, Options, Path, Run, Scope, State,
};
use crate::verify::inquiry::Setting;
use crate::verify::site::Hop;
use crate::verify::specification::Specification;
use crate::verify::specification::written::{Premise, only_clause, parameter_names, premise_of};
use crate::verify::symbolic::{
    Constant, FALSE, Id, Inputs, Key, Origin, Part, Range, Sort, TRUE, Typing, Value,
};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::Rc;

/// Of so many steps before the last, each is taken. Any further one may be left out.
pub const CERTAIN_STEPS: usize = 6;

#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// In any state that the harness assumes.
    Anywhere,
    /// Before reset.
    PowerOn,
    Within(&'a Invariant),
    /// After reset and some steps.
    After {
        reset: FunctionId,
        step: FunctionId,
        steps: &'a [Focus],
    },
}

/// What is asked of the run.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    NoFault,
    /// That this holds at the end.
    Keeps(&'a Invariant),
    /// Only whether this can happen.
    Meets(&'a Goal),
}

/// One call in a run on constants.
pub struct Stage {
    pub function: FunctionId,
    pub arguments: Vec<(Symbol, Value)>,
    pub before: State,
    /// `None` for the one that fails.
    pub after: Option<State>,
    pub seen: Seen,
}

pub struct Scenario<'a, 'e> {
    pub property: Property,
    spec: &'e Specification<'e>,
    pub harness: &'e Harness,
    start: Start<'a>,
    aim: Aim<'a>,
    pub premise: Option<Premise>,
    /// The assumptions that it is to hold without.
    pub ignored: Vec<Span>,
    /// Whether candidates are wanted that would rule out what it finds.
    pub suggests: bool,
    seen: Rc<RefCell<Seen>>,
    /// The registers that some run has changed.
    pub written: RefCell<FxHashSet<Symbol>>,
    /// The calls of the last run on constants.
    pub stages: RefCell<Vec<Stage>>,
}

impl<'a, 'e> Scenario<'a, 'e> {
    pub fn new(
        spec: &'e Specification<'e>,
        harness: &'e Harness,
        property: Property,
        start: Start<'a>,
        aim: Aim<'a>,
    ) -> Self {
        let has_premise = property.role == Role::Property && property.focus == Focus::Whole;
        Self {
            property,
            spec,
            harness,
            start,
            aim,
            premise: only_clause(spec.env, property.function)
                .filter(|_| has_premise)
                .and_then(|it| premise_of(&it.body)),
            ignored: Vec::new(),
            suggests: false,
            seen: Rc::default(),
            written: RefCell::default(),
            stages: RefCell::default(),
        }
    }

    /// The code that tells the instructions apart is never summarised.
    pub fn workshop(
        &self,
        setting: Setting<'e>,
        summaries: &'e Summaries,
        limits: &Limits,
    ) -> Workshop<'e> {
        let is_union = |name: &Symbol| matches!(self.spec.kind_of(*name), Some(TypeKind::Union(cases)) if cases.len() > 2);
        let first = self
            .spec
            .env
            .signature(self.property.function)
            .scheme
            .parameters[0]
            .name();
        let instructions = self.harness.instructions.as_ref();
        let types = first
            .into_iter()
            .chain(instructions.and_then(|it| it.type_name()))
            .filter(is_union)
            .collect();
        let functions = instructions
            .map(|it| it.function)
            .into_iter()
            .chain([self.property.function]);
        let earlier = match self.start {
            Start::After { reset, step, .. } => vec![reset, step],
            _ => Vec::new(),
        };
        Workshop::new(
            setting,
            summaries,
            limits,
            (types, functions.chain(earlier).collect()),
        )
    }

    /// The state after a reset, as terms.
    pub fn boot(&self, executor: &mut Executor<'e>) -> Run<State> {
        let mut state = State::default();
        executor.attempt(|executor| {
            self.begin(executor)?;
            self.call(executor, self.property.function, None)?;
            state = executor.snapshot();
            Ok(Value::Unit)
        })?;
        Ok(state)
    }

    /// Calls a function on arbitrary arguments. Those of an earlier stage are told apart by its number.
    fn call(
        &self,
        executor: &mut Executor<'e>,
        function: FunctionId,
        earlier: Option<usize>,
    ) -> Run<Value> {
        let (signature, names) = (
            self.spec.env.signature(function),
            parameter_names(self.spec.env, function),
        );
        let label = |name: &Symbol| {
            earlier.map_or(*name, |it| Symbol::new(&format!("{name} at step {it}")))
        };
        let labels: Vec<Symbol> = names.iter().map(label).collect();
        executor.path.span = signature.name.span;
        executor.path.hops.push(Hop::Round(
            signature.name.span,
            earlier.map_or(u32::MAX, |it| it as u32),
        ));
        let outcome = Maker::arguments(
            Scope::new(executor),
            &signature.scheme,
            &labels,
            Typing::Declared,
        )
        .and_then(|arguments| {
            let before = executor.snapshot();
            let outcome = executor.call(&Call::new(function, Default::default()), &arguments);
            if executor.path.is_concrete() {
                let after = outcome.is_ok().then(|| executor.snapshot());
                let arguments = names.into_iter().zip(arguments).collect();
                self.stages.borrow_mut().push(Stage {
                    function,
                    arguments,
                    before,
                    after,
                    seen: self.seen.take(),
                });
            }
            outcome
        });
        executor.path.hops.pop();
        outcome
    }

    fn begin(&self, executor: &mut Executor<'e>) -> Run<()> {
        if let Start::Within(invariant) = self.start {
            self.harness.assume(executor, false)?;
            return invariant.impose(executor);
        }
        if !matches!(self.start, Start::Anywhere) {
            self.harness.power_on(executor)?;
        }
        self.harness.assume(executor, true)?;
        let Start::After { reset, step, steps } = self.start else {
            return Ok(());
        };
        executor.path.world = None;
        self.call(executor, reset, Some(0))?;
        for (number, focus) in (1..).zip(steps) {
            let key = Key::from(Origin::Argument(
                u32::MAX - number as u32,
                Symbol::new("taken"),
            ));
            let is_taken = if number > CERTAIN_STEPS {
                executor
                    .path
                    .input(&key, Typing::Declared, Sort::Bool, Range::ALL)
            } else {
                TRUE
            };
            let take = |executor: &mut Executor<'e>| {
                self.seen.borrow_mut().focus = *focus;
                executor.path.world = (*focus != Focus::Whole).then_some(FALSE);
                self.call(executor, step, Some(number))?;
                if let (Focus::Instruction(_), Some(has_begun)) = (focus, executor.path.world) {
                    executor.path.leave_unless(has_begun)?;
                }
                executor.path.world = None;
                Ok(Value::Unit)
            };
            executor.branch(is_taken, take, |_| Ok(Value::Unit))?;
        }
        // What has failed by now is another result's fault.
        executor
            .path
            .record
            .events
            .retain(|it| it.fault().is_none());
        Ok(())
    }

    /// Runs the property's own function. Gives the goals, each on the paths that end normally.
    fn finish(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>> {
        let (
            Property {
                function,
                focus,
                role,
                ..
            },
            start,
        ) = (self.property, executor.snapshot());
        self.seen.borrow_mut().focus = focus;
        executor.path.world = Some(Id::Bool(self.premise.is_none() && focus == Focus::Whole));
        let result = self.call(executor, function, None)?;
        let has_begun = executor.path.world.unwrap_or(TRUE);
        let mut goals = vec![(Goal::Reached, has_begun)];
        if let Focus::Instruction(_) = focus {
            executor.path.leave_unless(has_begun)?;
        }
        match (self.aim, result) {
            (Aim::Keeps(invariant), _) => {
                let is_changed = |it: &(&Symbol, &Value)| start.registers.get(it.0) != Some(it.1);
                self.written.borrow_mut().extend(
                    executor
                        .state
                        .registers
                        .iter()
                        .filter(is_changed)
                        .map(|it| *it.0),
                );
                let earlier = matches!(self.start, Start::Within(_)).then_some(&start);
                goals.extend(
                    invariant
                        .violations(executor, earlier)?
                        .into_iter()
                        .map(|it| (Goal::Breaks(it.0), it.1)),
                );
            }
            (_, Value::Bool(holds)) if role == Role::Property => {
                goals.push((Goal::False, executor.path.terms.not(holds)))
            }
            _ => {}
        }
        Ok(goals)
    }
}

impl<'e> Claim<'e> for Scenario<'_, 'e> {
    fn name(&self) -> Name {
        self.property.name
    }

    fn fixed(&self) -> Inputs {
        let first =
            || Origin::Argument(0, parameter_names(self.spec.env, self.property.function)[0]);
        let tag = |it: usize| (Key::from(first()).with(Part::Tag), Constant::Int(it.into()));
        self.property.constructor.map(tag).into_iter().collect()
    }

    fn executor(
        &self,
        path: Path<'e>,
        inner: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Executor<'e> {
        let instructions = self.harness.instructions.as_ref();
        let is_observed = self.premise.is_some()
            || instructions
                .is_some_and(|it| path.is_concrete() || matches!(it.kind, Kind::Arms(_)));
        let watch = Watch {
            inner,
            premise: self.premise,
            ignored: self.ignored.clone(),
            instructions,
            seen: self.seen.clone(),
        };
        Executor::new(
            self.spec,
            path,
            Rc::new(watch),
            Options {
                is_observed,
                ..options
            },
        )
    }

    fn run(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>> {
        let mut goals = Vec::new();
        self.seen.take();
        self.stages.take();
        let (ends, _) = executor.attempt(|executor| {
            self.begin(executor)?;
            goals = self.finish(executor)?;
            Ok(Value::Unit)
        })?;
        goals
            .iter_mut()
            .for_each(|it| it.1 = executor.path.terms.and(ends, it.1));
        let Seen { first, later, .. } = self.seen.take();
        if self.property.focus != Focus::Whole {
            // An instruction is reached even if it never ends normally.
            goals.retain(|it| it.0 != Goal::Reached);
            goals.extend(first.into_iter().map(|it| (Goal::Reached, it)));
            goals.extend(
                later
                    .into_iter()
                    .filter(|_| matches!(self.aim, Aim::Keeps(_)))
                    .map(|it| (Goal::HandsOver(it.0), it.1)),
            );
        }
        if let Aim::Meets(wanted) = self.aim {
            goals.retain(|it| it.0 == *wanted);
        }
        Ok(goals)
    }

    /// What lies beyond a cut-off is unknown, so one counts even before the instruction has begun.
    fn counts(&self, event: &Event, path: &mut Path<'e>) -> Id {
        let is_wanted = match self.aim {
            Aim::NoFault => true,
            Aim::Keeps(_) => event.is_cut(),
            Aim::Meets(wanted) => {
                Goal::of_event(&event.kind, event.span, &event.site, self.spec).as_ref()
                    == Some(wanted)
            }
        };
        match (&event.kind, self.property.focus) {
            _ if !is_wanted => FALSE,
            (EventKind::Fault(..), Focus::Instruction(_)) => {
                path.terms.and(event.when, event.world.unwrap_or(FALSE))
            }
            _ => event.when,
        }
    }

    fn candidates(&self) -> &[Candidate] {
        match self.start {
            Start::Within(invariant) => &invariant.facts,
            _ => &[],
        }
    }

    fn is_focused(&self) -> bool {
        matches!(self.property.focus, Focus::Instruction(_))
    }

    fn allows_stubs(&self) -> bool {
        self.is_focused() && matches!(self.start, Start::Within(_))
    }

    fn is_screening(&self) -> bool {
        matches!(self.aim, Aim::Keeps(_)) && self.property.focus != Focus::Whole
    }

    /// When a register thaws, the facts about its parts take over.
    fn is_expendable(&self, goal: &Goal) -> bool {
        self.is_screening()
            && matches!((self.aim, goal), (Aim::Keeps(all), Goal::Breaks(number)) if *number >= all.facts.len())
    }

    fn suggests(&self) -> bool {
        self.suggests
    }
}
