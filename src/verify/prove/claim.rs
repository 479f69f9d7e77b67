//! What a search is about.

use super::candidate::Candidate;
use super::goal::Goal;
use crate::source::Name;
use crate::verify::execute::{Event, Executor, Host, Options, Path, Run};
use crate::verify::symbolic::{Id, Inputs};
use std::rc::Rc;

/// Something to prove of one run.
pub trait Claim<'e> {
    fn name(&self) -> Name;

    /// The inputs that it fixes.
    fn fixed(&self) -> Inputs {
        Inputs::default()
    }

    /// A new executor for it, whose host passes on to `inner` what it does not care about.
    fn executor(
        &self,
        path: Path<'e>,
        inner: Rc<dyn Host<'e> + 'e>,
        options: Options,
    ) -> Executor<'e>;

    /// Gives its goals, besides the faults and the cut-offs.
    fn run(&self, executor: &mut Executor<'e>) -> Run<Vec<(Goal, Id)>>;

    /// When an event of its run counts against it.
    fn counts(&self, event: &Event, _: &mut Path<'e>) -> Id {
        event.when
    }

    /// What it knows of the state at the start, and may need later on.
    fn candidates(&self) -> &[Candidate] {
        &[]
    }

    /// Whether candidates are wanted that would rule out what is found.
    fn suggests(&self) -> bool {
        false
    }

    /// Whether it is about one instruction, for which what is fetched may as well be arbitrary.
    fn is_focused(&self) -> bool {
        false
    }

    /// Whether it asks only which candidates are kept, of a model that is large enough to have instructions.
    fn is_screening(&self) -> bool {
        false
    }

    /// Whether a candidate is not worth a more precise run.
    fn is_expendable(&self, _: &Goal) -> bool {
        false
    }

    /// Whether a failure need only be possible, so that a replay may take the word of an early summary.
    fn allows_stubs(&self) -> bool {
        false
    }

    /// Whether a candidate that a callee does not keep counts as broken, with no look inside.
    fn trusts_callees(&self) -> bool {
        false
    }
}
