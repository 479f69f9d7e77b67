//! The host of one claim. It watches for what the claim is about, and passes all else on.
//!
//! Whether that has happened is kept in the path's world, so it is merged as the state is, and
//! every event knows it.

use crate::refine::lowered::Call;
use crate::source::Span;
use crate::verify::execute::{Executor, Host, Observation, Path, Progress, Rounds, Run};
use crate::verify::specification::written::Premise;
use crate::verify::symbolic::{FALSE, Id, Value};
use std::rc::Rc;

pub struct Watch<'e> {
    pub inner: Rc<dyn Host<'e> + 'e>,
    pub premise: Option<Premise>,
    /// The calls of `sail_assume` that are to have no effect.
    pub ignored: Vec<Span>,
}

impl<'e> Host<'e> for Watch<'e> {
    fn call(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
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
        let path = &mut executor.path;
        if let (Observation::Operand(Value::Bool(truth)), Some(premise)) =
            (observation, &self.premise)
            && premise.statement == path.span
        {
            let is_met = path.terms.eq(*truth, Id::Bool(premise.wanted));
            path.world = Some(path.terms.or(path.world.unwrap_or(FALSE), is_met));
        }
        Ok(())
    }
}
