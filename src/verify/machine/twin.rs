//! Running two revisions in turn, from one start. They share terms, memory, and each input that
//! has one name.

use super::input::Globals;
use super::trail::Trail;
use super::unknown::Unknowns;
use super::{Event, EventKind, Fault, Machine, Run, State, call};
use crate::refine::env::{BodyId, FunctionId};
use crate::source::Symbol;
use crate::verify::pairing::{Compared, Comparer};
use crate::verify::specification::Specification;
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub const OLD: usize = 0;
pub const NEW: usize = 1;

/// What a function may touch, with all that it calls.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    pub reads: IndexSet<Symbol>,
    pub writes: IndexSet<Symbol>,
    pub uses_memory: bool,
    /// It writes memory, calls an external function that has effects, or makes an `undefined`.
    pub moves_world: bool,
    /// Its statements, each counted once.
    pub size: usize,
}

/// Gives the footprint of a function of one side, if its calls are to stay unknown.
pub type Summaries<'e> = Rc<dyn Fn(usize, FunctionId) -> Option<&'e Footprint> + 'e>;

pub struct Twin<'e> {
    pub specs: [&'e Specification<'e>; 2],
    /// The one that is running.
    pub side: usize,
    /// What the other one has made.
    waiting: (Globals, FxHashMap<BodyId, Option<Rc<call::Global>>>),
    pub summaries: Option<Summaries<'e>>,
    pub unknowns: Unknowns,
    /// The registers whose first values each side has needed.
    pub started: [IndexSet<Symbol>; 2],
    /// When the running side fails, and the world then.
    pub last_worlds: Vec<(Id, Id)>,
    /// Only on constants.
    pub trail: Option<Trail>,
}

/// How one side ends.
pub struct Ending {
    pub returns: Id,
    pub result: Value,
    pub throws: Id,
    pub exception: Value,
    /// When it fails an assertion, fails a match, and exits.
    pub aborts: [Id; 3],
    /// Stands for its calls of external functions, however it ends.
    pub world: Id,
    pub events: Vec<Event>,
    pub trail: Option<Trail>,
    /// Where it returns or throws.
    state: State,
}

impl Ending {
    pub fn written_registers(&self) -> impl Iterator<Item = Symbol> {
        self.state.registers.keys().copied()
    }
}

impl<'e> Machine<'e> {
    /// The machine must be new, and of the old revision.
    pub fn twinned(
        mut self,
        specs: [&'e Specification<'e>; 2],
        summaries: Option<Summaries<'e>>,
    ) -> Self {
        self.twin = Some(Box::new(Twin {
            specs,
            side: OLD,
            waiting: Default::default(),
            summaries,
            unknowns: Unknowns::default(),
            started: Default::default(),
            last_worlds: Vec::new(),
            trail: None,
        }));
        self
    }

    pub fn turn_to(&mut self, side: usize) {
        if let Some(twin) = self.twin.as_deref_mut().filter(|it| it.side != side) {
            std::mem::swap(&mut twin.waiting.0, &mut self.globals);
            std::mem::swap(&mut twin.waiting.1, &mut self.lets);
            (twin.side, self.spec) = (side, twin.specs[side]);
        }
        self.terms.turn_to(side);
    }

    /// For a value of the old revision and one of the new.
    pub fn comparer(&mut self, how: Compared) -> Comparer<'_, 'e> {
        Comparer {
            specs: self.twin.as_ref().map_or([self.spec; 2], |it| it.specs),
            terms: &mut self.terms,
            how,
        }
    }

    /// Runs `work` from the initial state, and keeps all that can be seen of how it ends.
    pub fn observe(&mut self, work: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Ending> {
        let (first_event, is_concrete) = (self.events.len(), self.is_concrete);
        if let Some(twin) = &mut self.twin {
            twin.trail = is_concrete.then(|| Trail::new(self.dice.is_none()));
            twin.unknowns.start_side();
        }
        let (mut returned, mut thrown) = ((FALSE, Value::Absent), (FALSE, Value::Absent));
        let mut state = State::default();
        self.attempt(|this| {
            this.first_guard_of_try = this.guards.len();
            returned = this.under(TRUE, work)?.unwrap_or((FALSE, Value::Absent));
            let (unthrown, exits) = (this.state.clone(), std::mem::take(&mut this.throws));
            if !exits.is_empty() {
                thrown = this.gather(None, exits)?;
                if returned.0 != FALSE {
                    this.join(returned.0, &unthrown)?;
                }
            }
            state = this.state.clone();
            Ok(Value::Unit)
        })?;
        let events = self.events[first_event..].to_vec();
        let kinds: [fn(&Fault) -> bool; 3] = [
            |it| matches!(it, Fault::Assertion(_)),
            |it| matches!(it, Fault::Match),
            // A top-level `let` that throws ends the program.
            |it| matches!(it, Fault::Exit | Fault::Uncaught(_)),
        ];
        let aborts = kinds.map(|is_kind| {
            let wanted =
                |it: &&Event| matches!(&it.kind, EventKind::Fault(fault) if is_kind(fault));
            self.terms
                .any(events.iter().filter(wanted).map(|it| it.when))
        });
        let lives = self.terms.or(returned.0, thrown.0);
        let mut world = self
            .terms
            .ite(lives, state.world(), State::default().world());
        let twin = self.twin.as_deref_mut();
        let (last_worlds, trail) = twin.map_or_else(Default::default, |it| {
            (std::mem::take(&mut it.last_worlds), it.trail.take())
        });
        for (when, last) in last_worlds {
            world = self.terms.ite(when, last, world);
        }
        Ok(Ending {
            returns: returned.0,
            result: returned.1,
            throws: thrown.0,
            exception: thrown.1,
            aborts,
            world,
            events,
            trail,
            state,
        })
    }

    /// The value of a register at the start, or with `ending` at the end. `None` if that side has none.
    pub fn register_of(
        &mut self,
        side: usize,
        ending: Option<&Ending>,
        name: Symbol,
    ) -> Run<Option<Value>> {
        self.turn_to(side);
        match ending.and_then(|it| it.state.registers.get(&name)) {
            Some(value) => Ok(Some(value.clone())),
            None if self.spec.register_type(name).is_none() => Ok(None),
            None => Ok(Some(self.attempt(|this| this.initial_value(name))?.1)),
        }
    }

    /// The registers whose first values both sides have needed.
    pub fn started_by_both(&self) -> Vec<Symbol> {
        let both = |it: &Twin<'_>| {
            it.started[OLD]
                .intersection(&it.started[NEW])
                .copied()
                .collect()
        };
        self.twin.as_deref().map(both).unwrap_or_default()
    }

    /// Where the two memories may differ at the end: a name, and the byte in each.
    pub fn memory_pairs(&mut self, [old, new]: &[Ending; 2]) -> Vec<(String, [Id; 2])> {
        self.bytes_to_compare([&old.state.memory, &new.state.memory])
    }
}
