//! Running a program from its start, on constants, in memory that does not grow with its length.

use super::{Console, EventKind, Fault, Machine, Mode, Reach, Run, Stop};
use crate::base::Con;
use crate::refine::env::{FunctionId, Value as Declared, Work};
use crate::refine::known;
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};
use crate::verify::Limits;
use crate::verify::specification::Specification;
use crate::verify::term::{Id, Inputs};
use crate::verify::value::Value;
use rustc_hash::FxHashSet;

/// Deeper calls are taken to have no end.
const MAX_DEPTH: usize = 50_000;
/// How many large constants may be made before the dead ones are first dropped.
const FIRST_SWEEP: usize = 1 << 12;

impl<'e> Machine<'e> {
    pub fn running(spec: &'e Specification<'e>, console: Console, span: Span) -> Self {
        Self {
            console: Some(console),
            reach: Reach {
                unroll: usize::MAX,
                rounds: usize::MAX,
                depth: MAX_DEPTH,
            },
            next_sweep: FIRST_SWEEP,
            ..Self::concrete(spec, Limits::NONE, Inputs::default(), span)
        }
    }

    /// Gives the `let`s their values and then the registers, as Sail's C back end does, and calls
    /// `entry`. What goes wrong is left in the events.
    pub fn start(&mut self, entry: FunctionId) -> Run<()> {
        let env = self.spec.env;
        let run = |this: &mut Self| {
            for id in env
                .body_ids()
                .filter(|it| matches!(env.body(*it).work, Work::Let(..)))
            {
                // One that cannot be evaluated matters only if it is used.
                let events = this.evaluated_let(id)?.events.clone();
                if events
                    .iter()
                    .any(|it| matches!(it.kind, EventKind::Fault(_)))
                {
                    this.top_level(id)?;
                }
            }
            let mut initials: Vec<_> = (env.values.iter())
                .filter_map(|(name, entry)| match entry.item {
                    Declared::Register { initial, .. } => Some((initial?, *name)),
                    _ => None,
                })
                .collect();
            initials.sort_by_key(|it| it.0);
            for (body, name) in initials {
                let value = this.initial(body)?;
                this.write_register(name, value)?;
            }
            let clauses = this.spec.clauses(entry).unwrap_or_default();
            this.invoke(entry, clauses, &[Value::Unit], Mode::Total)
        };
        let outcome = self.attempt(run).map(drop);
        let flushed = self
            .console
            .iter_mut()
            .try_for_each(|it| it.out.flush().and(it.error.flush()));
        outcome.and(flushed.map_err(Stop::Unwritable))
    }

    /// What a register holds in a running program, if nothing has given it a value.
    pub(super) fn unset_register(&mut self, ty: &Type) -> Option<Value> {
        let none = self.spec.env.functions.get(&Symbol::new(known::NONE));
        let is_option = ty.con() == Some(Con::Named(Symbol::new(known::OPTION)));
        let none = none.filter(|_| is_option && self.console.is_some())?;
        Some(Value::constructed(*none, Value::Unit))
    }

    /// Frees the constants that no value holds. Between two statements of the outermost attempt,
    /// every value that is still needed is in one of these places.
    pub(super) fn sweep(&mut self) {
        if self.attempts > 1 {
            return;
        }
        let mut live = FxHashSet::default();
        let variables = self.waiting.iter().chain([&self.state.variables]).flatten();
        let lets = self.lets.values().flatten();
        let events = lets
            .clone()
            .flat_map(|it| &it.events)
            .chain(self.globals.events());
        let faults = events.filter_map(|it| match &it.kind {
            EventKind::Fault(Fault::Assertion(Some(value)) | Fault::Uncaught(value)) => Some(value),
            _ => None,
        });
        let mut leaves = 0;
        let mut keep = |id: Id| {
            leaves += 1;
            live.extend(id.number());
        };
        (self
            .slots
            .iter()
            .chain(variables)
            .chain(self.state.registers.values()))
        .chain(
            lets.map(|it| &it.value)
                .chain(self.globals.values())
                .chain(faults),
        )
        .for_each(|value| value.each_leaf(&mut keep));
        self.sizes.iter().for_each(|it| keep(it.1));
        self.shown.clear();
        self.terms.keep_only(&live);
        // The work of one sweep is paid for by what is made before the next.
        self.next_sweep = live.len() + FIRST_SWEEP.max(leaves / 4);
    }
}
