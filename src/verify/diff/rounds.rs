//! Matching two loops round for round, so that neither is unrolled.
//!
//! The nth loop that one revision meets is paired with the nth of the other. Each forgets what it
//! may write, takes the same arbitrary values for that, and runs one round. A path that leaves the
//! loop goes on, and one that would start another round ends. The revisions must agree on when the
//! loop is reached, on what it writes as that is then, on when it goes round again, and on what it
//! writes as that is then. By induction they agree at the start of every round, so the arbitrary
//! round stands for the last (cut points: Floyd, "Assigning Meanings to Programs", 1967).
//!
//! What a loop may write is read off its code, and a round that writes more is a cut-off.

use super::pairing::{Compared, Comparer};
use super::unknown::{Hidden, WORLD_BITS};
use crate::base::Con;
use crate::refine::lowered::{Cell, Operation, Step};
use crate::refine::term::Order;
use crate::source::Symbol;
use crate::verify::execute::{EventKind, Executor, Run, Scope, State};
use crate::verify::specification::Specification;
use crate::verify::symbolic::{
    FALSE, Id, Key, Origin, Part, Range, Sort, TRUE, Terms, Typing, Value,
};
use indexmap::IndexSet;
use std::cell::RefCell;

/// A `foreach` between constants that are no further apart is unrolled.
const MAX_UNROLLED: i64 = 64;

/// One loop, as one revision has met it.
pub struct Cutpoint {
    entry: Point,
    /// `None` if it never goes round again.
    again: Option<Point>,
}

/// What a loop may write, at the start of a round.
struct Point {
    when: Id,
    variables: Vec<Value>,
    /// By alias.
    registers: Vec<(Symbol, Value)>,
    world: Id,
}

#[derive(Default)]
struct Writes {
    variables: IndexSet<usize>,
    registers: IndexSet<Symbol>,
    /// By a callee.
    memory: bool,
}

impl Writes {
    fn of(step: &Step, executor: &Executor<'_>) -> Self {
        let (spec, mut writes, mut pending) = (executor.spec, Self::default(), vec![step]);
        while let Some(step) = pending.pop() {
            pending.extend(step.inner().into_iter().flatten().map(|it| &it.step));
            match step {
                Step::Apply(Operation::Write(Cell::Variable(at)), _) => {
                    let is_outer = |it: &usize| *it < executor.state.variables.len();
                    writes.variables.extend(Some(*at as usize).filter(is_outer));
                }
                Step::Apply(
                    Operation::Write(Cell::Register(name)) | Operation::Reference(name),
                    _,
                ) => _ = writes.registers.insert(*name),
                Step::Apply(Operation::Call(call), _) => {
                    let given = spec.env.signature(call.function).stands_for;
                    let footprint = spec.footprint(given.unwrap_or(call.function));
                    writes.registers.extend(&footprint.writes);
                    writes.memory |= footprint.uses_memory && footprint.has_effects;
                }
                _ => {}
            }
        }
        writes.variables.sort();
        writes
    }

    fn point(&self, executor: &mut Executor<'_>) -> Run<Point> {
        let (spec, state) = (executor.spec, executor.snapshot());
        let mut registers = Vec::new();
        for &name in &self.registers {
            registers.push((
                spec.aliases.value(name),
                executor.register_in(&state, name)?,
            ));
        }
        let variables = self.variables.iter().map(|it| state.variables[*it].clone());
        Ok(Point {
            when: executor.path.condition(),
            variables: variables.collect(),
            registers,
            world: executor.path.expect(state.world)?,
        })
    }

    /// Whether a round from `start` to `end` has written no more, and has kept the sizes of variables.
    fn covers(&self, start: &State, end: &State) -> bool {
        let mut variables = start.variables.iter().zip(&end.variables).enumerate();
        let is_covered = |(name, value)| {
            self.registers.contains(name) || start.registers.get(name) == Some(value)
        };
        variables.all(|(at, (a, b))| a == b || self.variables.contains(&at) && have_one_form(a, b))
            && end.registers.iter().all(is_covered)
            && start.memory.is(&end.memory)
    }
}

/// Runs one arbitrary round of a loop. `None` if it is to be unrolled instead.
pub fn run<'e>(
    hidden: &RefCell<Hidden>,
    executor: &mut Executor<'e>,
    step: &'e Step,
    number: u32,
) -> Run<Option<(Cutpoint, Run<Value>)>> {
    if let Step::For(looping) = step
        && let (Value::Int(Id::Small(from)), Value::Int(Id::Small(to))) =
            (executor.atom(looping.from)?, executor.atom(looping.to)?)
        && from.abs_diff(to) <= MAX_UNROLLED as u64
    {
        return Ok(None);
    }
    let writes = Writes::of(step, executor);
    let mut variables = writes
        .variables
        .iter()
        .map(|it| &executor.state.variables[*it]);
    if !variables.all(|it| have_one_form(it, it))
        || writes.memory && !executor.state.memory.is_untouched()
    {
        return Ok(None);
    }
    let (entry, mut again) = (writes.point(executor)?, None);
    let ending = forget(hidden, executor, &writes, number)
        .and_then(|()| one_round(executor, step, &writes, number, &mut again));
    Ok(Some((Cutpoint { entry, again }, ending)))
}

fn key(number: u32, part: &str) -> Key {
    Key::from(Origin::Forgotten(number)).with(Part::Field(Symbol::new(part)))
}

/// Memory and lists have no arbitrary value, so they become part of the world.
fn forget(
    hidden: &RefCell<Hidden>,
    executor: &mut Executor<'_>,
    writes: &Writes,
    number: u32,
) -> Run<()> {
    let spec = executor.spec;
    hidden.borrow_mut().memory |= writes.memory;
    for &name in writes
        .registers
        .iter()
        .filter(|it| !hidden.borrow().registers.contains(*it))
    {
        let ty = executor.path.expect(spec.register_type(name))?;
        if ty.con() == Some(Con::List) {
            hidden.borrow_mut().registers.insert(name);
            continue;
        }
        let key = key(number, spec.aliases.value(name).as_str());
        let mut maker = Scope::new(executor).maker(key, Typing::Declared);
        let value = maker.arbitrary(ty)?;
        executor.write_register(name, value)?;
    }
    for (place, &at) in (0..).zip(&writes.variables) {
        let key = key(number, "#variable").with(Part::Component(place));
        let value = executor.state.variables[at].clone();
        executor.state.variables[at] = any_like(executor, &value, key)?;
    }
    let (path, sort) = (&mut executor.path, Sort::Bits(WORLD_BITS));
    path.world = Some(path.input(&key(number, "#world"), Typing::Declared, sort, Range::ALL));
    Ok(())
}

fn one_round<'e>(
    executor: &mut Executor<'e>,
    step: &'e Step,
    writes: &Writes,
    number: u32,
    again: &mut Option<Point>,
) -> Run<Value> {
    let start = executor.snapshot();
    let (goes_on, body) = match step {
        Step::Loop(looping) => {
            let test = executor.branch(TRUE, |it| it.block(&looping.head), |_| Ok(Value::Unit))?;
            let (test, wanted) = (executor.path.truth(&test)?, Id::Bool(looping.goes_on));
            (executor.path.terms.eq(test, wanted), &looping.body)
        }
        Step::For(looping) => {
            let mut number_of = |atom| {
                let value = executor.atom(atom)?.as_scalar();
                executor.path.expect(value)
            };
            let (from, to) = (number_of(looping.from)?, number_of(looping.to)?);
            let (stride, path) = (number_of(looping.step)?, &mut executor.path);
            let natural = Range {
                high: None,
                ..Range::between(0, 0)
            };
            let round = path.input(&key(number, "#round"), Typing::Declared, Sort::Int, natural);
            let (terms, is_up) = (&mut path.terms, looping.order == Order::Increasing);
            let moved = terms.mul(stride, round);
            let counter = if is_up {
                terms.add(from, moved)
            } else {
                terms.sub(from, moved)
            };
            let is_within = if is_up {
                terms.le(counter, to)
            } else {
                terms.le(to, counter)
            };
            executor.set(looping.counter, Value::Int(counter));
            (is_within, &looping.body)
        }
        _ => return Err(executor.path.ill_typed()),
    };
    let round = |executor: &mut Executor<'e>| {
        executor.block(body)?;
        if !writes.covers(&start, &executor.state) {
            return Err(executor
                .path
                .unsupported("a loop that writes more than its code shows"));
        }
        *again = Some(writes.point(executor)?);
        Err(executor.path.end(EventKind::Assumed))
    };
    executor.branch(goes_on, round, |_| Ok(Value::Unit))
}

/// Whether each is among the values that [`any_like`] gives for the other.
fn have_one_form(a: &Value, b: &Value) -> bool {
    use Value::*;
    match (a, b) {
        (Bits(a), Bits(b)) => a.width == b.width,
        (Tuple(a), Tuple(b)) | (Vector(a), Vector(b)) | (Struct(_, a), Struct(_, b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| have_one_form(a, b))
        }
        _ => matches!(a, Unit | Bool(_) | Int(_) | Real(_) | Text(_) | Enum(..)),
    }
}

/// Any value with the same sizes. The fields of a struct go by name, as they are compared.
fn any_like(executor: &mut Executor<'_>, value: &Value, key: Key) -> Run<Value> {
    let (spec, path) = (executor.spec, &mut executor.path);
    let mut leaf = |id: Id| {
        let sort = path.terms.sort(id);
        path.input(&key, Typing::Declared, sort, Range::ALL)
    };
    let (parts, names) = match value {
        Value::Bool(id) => return Ok(Value::Bool(leaf(*id))),
        Value::Int(id) => return Ok(Value::Int(leaf(*id))),
        Value::Real(id) => return Ok(Value::Real(leaf(*id))),
        Value::Text(id) => return Ok(Value::Text(leaf(*id))),
        Value::Enum(name, _) => {
            let count = spec
                .numbering(*name)
                .map_or(spec.parts_of(*name).len(), |it| it.names.len());
            let range = Range::between(0, count.saturating_sub(1));
            let number = path.input(&key, Typing::Declared, Sort::Int, range);
            return Ok(Value::Enum(*name, number));
        }
        Value::Bits(bits) => {
            let size = path.size(bits.width)?;
            let term = path.input(&key, Typing::Declared, Sort::Bits(size.room), Range::ALL);
            return Ok(Value::Bits(path.terms.fit(term, size)));
        }
        Value::Struct(name, parts) => (parts, spec.parts_of(*name)),
        Value::Tuple(parts) | Value::Vector(parts) => (parts, Vec::new()),
        _ => return Ok(value.clone()),
    };
    let part_of = |(at, part): (usize, &Value)| {
        let place = names
            .get(at)
            .map_or(Part::Element(at as u32), |it| Part::Field(it.0));
        any_like(executor, part, key.clone().with(place))
    };
    let parts = parts.iter().enumerate().map(part_of).collect::<Run<_>>()?;
    Ok(match value {
        Value::Struct(name, _) => Value::Struct(*name, parts),
        Value::Tuple(_) => Value::Tuple(parts),
        _ => Value::Vector(parts),
    })
}

/// When the loops of two runs match.
pub fn agreement<'e>(
    [old, new]: [&[Option<Cutpoint>]; 2],
    specs: [&'e Specification<'e>; 2],
    terms: &mut Terms,
) -> Id {
    let how = Compared::Output;
    let mut comparer = Comparer { terms, specs, how };
    let mut all = vec![Id::Bool(old.len() == new.len())];
    for pair in old.iter().zip(new) {
        let (Some(a), Some(b)) = pair else {
            return FALSE;
        };
        all.push(points_agree(&mut comparer, &a.entry, &b.entry).unwrap_or(FALSE));
        all.push(match (&a.again, &b.again) {
            (Some(a), Some(b)) => points_agree(&mut comparer, a, b).unwrap_or(FALSE),
            (a, b) => Id::Bool(a.is_none() && b.is_none()),
        });
    }
    comparer.terms.all(all)
}

fn points_agree(comparer: &mut Comparer<'_, '_>, old: &Point, new: &Point) -> Option<Id> {
    // A register of one revision only is forgotten apart, so nothing is assumed of it.
    let is_paired = |name: Symbol| {
        let has = |it: &&Specification<'_>| it.register_type(it.aliases.original(name)).is_some();
        comparer.specs.iter().all(has)
    };
    let [before, now] = [old, new].map(|it| {
        let mut paired: Vec<_> = it.registers.iter().filter(|it| is_paired(it.0)).collect();
        paired.sort_by_key(|it| it.0.as_str());
        paired
    });
    let have_one_set = before.iter().map(|it| it.0).eq(now.iter().map(|it| it.0));
    (have_one_set && old.variables.len() == new.variables.len()).then_some(())?;
    let registers = before.iter().zip(&now).map(|(a, b)| (&a.1, &b.1));
    let same = comparer.all_same(old.variables.iter().zip(&new.variables).chain(registers))?;
    let terms = &mut *comparer.terms;
    let (is_one_world, are_both_there) =
        (terms.eq(old.world, new.world), terms.eq(old.when, new.when));
    let same = terms.and(same, is_one_world);
    let same = terms.implies(old.when, same);
    Some(terms.and(are_both_there, same))
}
