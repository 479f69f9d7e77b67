//! The host of one claim. It watches for what the claim is about, and passes all else on.
//!
//! Whether that has happened is kept in the path's world, so it is merged as the state is, and
//! every event knows it. While there is no world, nothing is watched for.

use super::instructions::{Instructions, Kind, address_of};
use super::property::Focus;
use crate::refine::lowered::Call;
use crate::source::Span;
use crate::verify::execute::{Executor, Host, Observation, Path, Progress, Rounds, Run};
use crate::verify::specification::written::Premise;
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Watch<'e> {
    pub inner: Rc<dyn Host<'e> + 'e>,
    pub premise: Option<Premise>,
    /// The calls of `sail_assume` that are to have no effect.
    pub ignored: Vec<Span>,
    pub instructions: Option<&'e Instructions>,
    pub seen: Rc<RefCell<Seen>>,
}

/// What a run has done about instructions.
#[derive(Default)]
pub struct Seen {
    /// What the present call of a step or a property may run first.
    pub focus: Focus,
    /// When it runs that.
    pub first: Vec<Id>,
    /// Those that it may run after the first, each with its condition.
    pub later: Vec<(usize, Id)>,
    /// For a run on constants: each instruction, as a number and perhaps as a value.
    pub executed: Vec<(usize, Option<Value>)>,
    /// For a run on constants: the word that was decoded last.
    pub word: Option<Value>,
    /// The argument of each running call that takes just a bitvector.
    arguments: Vec<Option<Value>>,
}

/// The instructions that a value may be, each with its condition and with the value as it is then.
fn cases_of(
    executor: &mut Executor<'_>,
    value: &Value,
    all: &Instructions,
) -> Vec<(usize, Id, Value)> {
    match value {
        Value::Union(cases) => {
            let number = |name| all.names.iter().position(|it| *it == name);
            let case = |it: &(_, Id, Value)| {
                Some((
                    number(executor.spec.env.signature(it.0).name.symbol)?,
                    it.1,
                    Value::constructed(it.0, it.2.clone()),
                ))
            };
            cases.iter().filter_map(case).collect()
        }
        Value::Enum(name, own) => {
            let member = |at: usize| {
                (
                    at,
                    executor.path.terms.eq(*own, Id::Small(at as i64)),
                    Value::Enum(*name, Id::Small(at as i64)),
                )
            };
            (0..all.names.len()).map(member).collect()
        }
        _ => Vec::new(),
    }
}

impl Watch<'_> {
    /// Ends the paths on which an instruction is about to run that is the first and is not the focus.
    fn admit(&self, path: &mut Path<'_>, cases: &[(usize, Id)]) -> Run<()> {
        let mut seen = self.seen.borrow_mut();
        let Some(has_begun) = path.world.filter(|_| seen.focus != Focus::Whole) else {
            return Ok(());
        };
        let is_focus = cases
            .iter()
            .find(|it| seen.focus == Focus::Instruction(it.0))
            .map_or(FALSE, |it| it.1);
        let here = path.condition();
        let (first, later) = (
            path.terms.and_not(here, has_begun),
            path.terms.and(here, has_begun),
        );
        seen.first.push(path.terms.and(first, is_focus));
        seen.later.extend(
            cases
                .iter()
                .map(|it| (it.0, path.terms.and(later, it.1)))
                .filter(|it| it.1 != FALSE),
        );
        let goes_on = path.terms.or(has_begun, is_focus);
        path.leave_unless(goes_on)?;
        path.world = Some(TRUE);
        Ok(())
    }

    fn enter(
        &self,
        executor: &mut Executor<'_>,
        instruction: &Value,
        all: &Instructions,
    ) -> Run<Option<Value>> {
        let (cases, is_first) = (
            cases_of(executor, instruction, all),
            executor.path.world == Some(FALSE),
        );
        self.admit(
            &mut executor.path,
            &cases.iter().map(|it| (it.0, it.1)).collect::<Vec<_>>(),
        )?;
        if executor.path.is_concrete() {
            self.seen.borrow_mut().executed.extend(
                cases
                    .iter()
                    .filter(|it| it.1 == TRUE)
                    .map(|it| (it.0, Some(it.2.clone()))),
            );
        }
        let focus = self.seen.borrow().focus;
        Ok(cases
            .into_iter()
            .find(|it| is_first && focus == Focus::Instruction(it.0))
            .map(|it| it.2))
    }
}

impl<'e> Host<'e> for Watch<'e> {
    fn call(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        if let Some(all) = self.instructions.filter(|it| {
            it.function == call.function && executor.is_outermost() && !executor.path.is_concrete()
        }) && let Kind::Constructors(at, _) = all.kind
            && let Some(narrowed) = self.enter(executor, &arguments[at], all)?
        {
            let mut arguments = arguments.to_vec();
            arguments[at] = narrowed;
            return executor.run_body(call.function, &arguments).map(Some);
        }
        self.inner.call(executor, call, arguments)
    }

    fn assumes(&self, place: Span) -> bool {
        !self.ignored.contains(&place)
    }

    fn takes_loop(&self, path: &mut Path<'e>, progress: &Progress) -> bool {
        self.inner.takes_loop(path, progress)
    }

    fn finish_loop(&self, executor: &mut Executor<'e>, rounds: &Rounds<'e>) -> Run<bool> {
        self.inner.finish_loop(executor, rounds)
    }

    fn observe(&self, executor: &mut Executor<'e>, observation: Observation<'_>) -> Run<()> {
        let all = self.instructions.filter(|_| executor.is_outermost());
        match (observation, &self.premise, all.map(|it| (it, &it.kind))) {
            (Observation::Operand(Value::Bool(truth)), Some(premise), _)
                if premise.statement == executor.path.span =>
            {
                let path = &mut executor.path;
                let is_met = path.terms.eq(*truth, Id::Bool(premise.wanted));
                path.world = path.world.map(|it| path.terms.or(it, is_met));
            }
            (Observation::Takes(arm), _, Some((_, Kind::Arms(numbers)))) => {
                if let Some(&number) = numbers.get(&address_of(arm)) {
                    self.admit(&mut executor.path, &[(number, TRUE)])?;
                    self.seen
                        .borrow_mut()
                        .executed
                        .extend(executor.path.is_concrete().then_some((number, None)));
                }
            }
            (Observation::Enters(name, arguments), _, Some((all, kind))) => {
                let word = match arguments {
                    [word @ Value::Bits(_)] => Some(word.clone()),
                    _ => None,
                };
                self.seen.borrow_mut().arguments.push(word);
                match kind {
                    _ if name != executor.spec.env.signature(all.function).name.symbol => {}
                    Kind::Constructors(at, _) => {
                        drop(self.enter(executor, &arguments[*at], all)?)
                    }
                    Kind::Arms(_) => {
                        self.seen.borrow_mut().word = arguments
                            .iter()
                            .rfind(|it| matches!(it, Value::Bits(_)))
                            .cloned()
                    }
                }
            }
            (Observation::Leaves(result), _, Some((all, _))) => {
                let is_decoded = result.is_some_and(|it| {
                    matches!(it, Value::Union(_)) && !cases_of(executor, it, all).is_empty()
                });
                let mut seen = self.seen.borrow_mut();
                if let Some(word) = seen.arguments.pop().flatten().filter(|_| is_decoded) {
                    seen.word = Some(word);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
