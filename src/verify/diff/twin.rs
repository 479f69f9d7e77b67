//! Running two revisions in turn, from one start. Each has an executor, and they hand one path to and
//! fro, so they share its terms and each input that has one identity.

use super::host::{Method, RevisionHost};
use super::pairing::{Compared, Comparer};
use super::unknown::{Unknowns, WORLD_BITS};
use crate::source::Symbol;
use crate::verify::budget::Limits;
use crate::verify::execute::{
    ADDRESS_BITS, Ending, Event, EventKind, Executor, Fault, Options, Path, Run, Stop,
};
use crate::verify::specification::Specification;
use crate::verify::symbolic::{Id, Origin, Range, Sort, Space, TRUE, Value};
use std::cell::RefCell;
use std::rc::Rc;

pub const OLD: usize = 0;
pub const NEW: usize = 1;

pub struct Twin<'e> {
    executors: [Executor<'e>; 2],
    /// The one that has the path.
    side: usize,
    pub hosts: [Rc<RevisionHost<'e>>; 2],
    pub unknowns: Rc<RefCell<Unknowns>>,
}

/// All that can be seen of how one side ends.
pub struct Observed {
    pub ending: Ending,
    /// When it fails an assertion, fails a match, exits, and meets a false `sail_assume`.
    pub aborts: [Id; 4],
    /// Stands for its calls of external functions, however it ends.
    pub world: Id,
    pub events: Vec<Event>,
}

impl<'e> Twin<'e> {
    /// `new_path` is called twice, and the first path is the one that is used.
    pub fn new(
        specs: [&'e Specification<'e>; 2],
        new_path: impl Fn() -> Path<'e>,
        limits: &Limits,
        method: Method<'e>,
    ) -> Self {
        let unknowns = Rc::<RefCell<Unknowns>>::default();
        let hosts = [OLD, NEW]
            .map(|side| Rc::new(RevisionHost::new(side, unknowns.clone(), method.clone())));
        let options = Options {
            is_observed: method.has_trail || method.opaque.is_some(),
            borrows_meanings: false,
            has_opaque_types: true,
            ..Options::unrolling(limits.unroll)
        };
        let executors = [OLD, NEW]
            .map(|side| Executor::new(specs[side], new_path(), hosts[side].clone(), options));
        Self {
            executors,
            side: OLD,
            hosts,
            unknowns,
        }
    }

    pub fn side(&mut self, side: usize) -> &mut Executor<'e> {
        if std::mem::replace(&mut self.side, side) != side {
            let [old, new] = &mut self.executors;
            std::mem::swap(&mut old.path, &mut new.path);
        }
        &mut self.executors[side]
    }

    /// The executor that ran last.
    pub fn executor(&mut self) -> &mut Executor<'e> {
        &mut self.executors[self.side]
    }

    pub fn path(&mut self) -> &mut Path<'e> {
        &mut self.executor().path
    }

    pub fn specs(&self) -> [&'e Specification<'e>; 2] {
        self.executors.each_ref().map(|it| it.spec)
    }

    /// When a value of the old revision equals one of the new. `None` if their types do not pair.
    pub fn same(&mut self, how: Compared, old: &Value, new: &Value) -> Run<Option<Id>> {
        let specs = self.specs();
        self.path().traverse(old)?;
        Ok(Comparer {
            specs,
            terms: &mut self.path().terms,
            how,
        }
        .same(old, new))
    }

    /// Runs `work` on one side, from the initial state.
    pub fn observe(
        &mut self,
        side: usize,
        work: impl FnOnce(&mut Executor<'e>) -> Run<Value>,
    ) -> Run<Observed> {
        let (executor, start, mut ending) = (self.side(side), Id::Word(WORLD_BITS, 0), None);
        let first_event = executor.path.record.events.len();
        executor.attempt(|it| {
            it.path.world = Some(start);
            ending = Some(it.ending(work)?);
            Ok(Value::Unit)
        })?;
        let (ending, events) = (
            ending.ok_or(Stop::TooLarge)?,
            executor.path.record.events[first_event..].to_vec(),
        );
        let kind_of = |event: &Event| match event.kind {
            EventKind::Fault(Fault::Assertion, _) => Some(0),
            EventKind::Fault(Fault::Match, _) => Some(1),
            // A top-level `let` that throws ends the program.
            EventKind::Fault(Fault::Exit | Fault::Uncaught, _) => Some(2),
            EventKind::Assumed => Some(3),
            _ => None,
        };
        let terms = &mut executor.path.terms;
        let aborts = [0, 1, 2, 3].map(|kind| {
            terms.any(
                events
                    .iter()
                    .filter(|it| kind_of(it) == Some(kind))
                    .map(|it| it.when),
            )
        });
        let lives = terms.or(ending.returns, ending.throws);
        let mut world = terms.ite(lives, ending.state.world.unwrap_or(start), start);
        for event in events
            .iter()
            .filter(|it| it.fault().is_some() && it.world.is_some_and(|it| it != start))
        {
            world = terms.ite(event.when, event.world.unwrap_or(start), world);
        }
        Ok(Observed {
            ending,
            aborts,
            world,
            events,
        })
    }

    /// The value of the register with this alias at the start, or with `observed` at the end. `None` if that side has none.
    pub fn register_of(
        &mut self,
        side: usize,
        observed: Option<&Observed>,
        name: Symbol,
    ) -> Run<Option<Value>> {
        let executor = self.side(side);
        let name = executor.spec.aliases.original(name);
        match observed.and_then(|it| it.ending.state.registers.get(&name)) {
            Some(value) => Ok(Some(value.clone())),
            None if executor.spec.register_type(name).is_none() => Ok(None),
            None => Ok(Some(executor.attempt(|it| it.initial_value(name))?.1)),
        }
    }

    /// The aliases of the registers whose first values either side has needed.
    pub fn started_registers(&self) -> indexmap::IndexSet<Symbol> {
        self.executors
            .iter()
            .flat_map(|side| side.first_values().map(|it| side.spec.aliases.value(it.0)))
            .collect()
    }

    /// When the two sides read the same from the configuration, at whatever types.
    pub fn one_configuration(&mut self) -> Run<Id> {
        let [old, new] = self.executors.each_ref().map(|it| it.readings().clone());
        let mut agrees = TRUE;
        for (before, now) in old
            .iter()
            .filter_map(|(key, before)| Some((before, new.get(key)?)))
        {
            for (a, b) in before.iter().flat_map(|a| now.iter().map(move |b| (a, b))) {
                let is_same = self
                    .same(Compared::Input, &a.value, &b.value)?
                    .unwrap_or(TRUE);
                let terms = &mut self.path().terms;
                let are_read = [a, b].map(|it| terms.any(it.paths.iter().copied()));
                let are_read = terms.all(are_read);
                let here = terms.implies(are_read, is_same);
                agrees = terms.and(agrees, here);
            }
        }
        Ok(agrees)
    }

    /// Where the two memories may differ at the end: the byte's origin, and its value in each. Any
    /// address stands for all, but on constants those that were written are listed.
    pub fn memory_pairs(&mut self, both: &[Observed; 2]) -> Run<Vec<(Origin, [Id; 2])>> {
        let (memories, executor) = (
            both.each_ref().map(|it| &it.ending.state.memory),
            self.executor(),
        );
        let mut places: Vec<(Space, u64, Id)> = Vec::new();
        if executor.path.is_concrete() {
            places.extend(
                memories
                    .iter()
                    .flat_map(|it| it.written())
                    .map(|(space, at)| (space, at, Id::Word(ADDRESS_BITS, at))),
            );
            places.sort_unstable();
            places.dedup();
        } else if !memories[OLD].is(memories[NEW]) {
            let any = executor.path.fresh(
                Origin::Auxiliary("any address"),
                Sort::Bits(ADDRESS_BITS),
                Range::ALL,
            );
            places.extend([Space::Data, Space::Tags].map(|it| (it, 0, any)));
        }
        let pair = |(space, at, address): (Space, u64, Id)| {
            let bytes = [
                executor.byte_in(memories[OLD], space, address)?,
                executor.byte_in(memories[NEW], space, address)?,
            ];
            let width = if space == Space::Tags { 1 } else { 8 };
            Ok((
                Origin::Byte(space, at),
                bytes.map(|it| executor.path.terms.extract(it, 0, width)),
            ))
        };
        places.into_iter().map(pair).collect()
    }
}
