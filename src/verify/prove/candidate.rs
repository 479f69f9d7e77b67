//! Predicates on the registers, which may or may not hold: what a summary needs of the state, and
//! the parts of a machine's invariant. Nothing is assumed of one until a solver has shown it.

use crate::refine::env::{FunctionId, Role, TypeKind};
use crate::source::Symbol;
use crate::verify::execute::{Executor, Run, State};
use crate::verify::specification::Specification;
use crate::verify::symbolic::{
    Constant, FALSE, Formula, Id, Key, Model, Op, Origin, Part, Sort, TRUE, Terms, Value,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How many conditions before a fault may make up one candidate, and how many terms each may have.
const MAX_CONDITIONS: usize = 6;
const MAX_TERMS: usize = 120;
/// A word of so many bits may be an address, with up to so many zeros at its low end.
const MIN_ADDRESS_BITS: u32 = 32;
const MAX_ALIGNMENT: u32 = 3;
/// How many nested choices are moved outside a candidate.
const MAX_LIFTED: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Candidate {
    /// One root, over the inputs of registers. It holds trivially where it speaks of the payload of
    /// a constructor that a register does not have.
    pub formula: Arc<Formula>,
    /// The formula speaks of element 0 of this vector, and holds of each of so many elements.
    pub each: Option<(Key, u32)>,
}

/// The part of a value that a key names.
pub enum Found {
    /// Its term, and when the value has that part.
    Leaf(Id, Id),
    /// The value has another constructor, or is shorter.
    Missing,
    /// No part of the value shows it.
    Hidden,
}

pub fn find(spec: &Specification<'_>, terms: &mut Terms, value: &Value, parts: &[Part]) -> Found {
    let Some((part, rest)) = parts.split_first() else {
        return match value {
            Value::Struct(name, only) if spec.is_bitfield(*name) => {
                find(spec, terms, &only[0], parts)
            }
            Value::Absent => Found::Missing,
            leaf => leaf
                .as_leaf()
                .map_or(Found::Hidden, |it| Found::Leaf(it, TRUE)),
        };
    };
    let inner = match (part, value) {
        (_, Value::Absent) => None,
        (Part::Tag, Value::Enum(_, number)) => return Found::Leaf(*number, TRUE),
        (Part::Tag, Value::Union(cases)) => {
            let numbers = cases
                .iter()
                .map(|it| (it.1, Id::Small(number_of(spec, it.0) as i64)));
            let tag =
                numbers.reduce(|others, (when, number)| (TRUE, terms.ite(when, number, others.1)));
            return tag.map_or(Found::Missing, |it| Found::Leaf(it.1, TRUE));
        }
        (Part::Length, Value::Bits(bits)) => return Found::Leaf(bits.width, TRUE),
        (Part::Length, Value::Vector(elements)) => {
            return Found::Leaf(terms.int(elements.len()), TRUE);
        }
        (Part::Length, Value::List(cells)) => {
            let length = (1..)
                .zip(cells.iter())
                .fold(Id::Small(0), |shorter, (count, cell)| {
                    terms.ite(cell.0, Id::Small(count), shorter)
                });
            return Found::Leaf(length, TRUE);
        }
        (Part::Component(at), Value::Tuple(parts)) | (Part::Element(at), Value::Vector(parts)) => {
            parts.get(*at as usize).map(|it| (TRUE, it))
        }
        (Part::Element(at), Value::List(cells)) => cells.get(*at as usize).map(|it| (it.0, &it.1)),
        (Part::Field(field), Value::Struct(name, parts)) => {
            let Some(TypeKind::Struct { fields, .. }) = spec.kind_of(*name) else {
                return Found::Hidden;
            };
            fields
                .iter()
                .position(|it| it.0.symbol == *field)
                .map(|at| (TRUE, &parts[at]))
        }
        (Part::Case(name), Value::Union(cases)) => cases
            .iter()
            .find(|it| spec.env.signature(it.0).name.symbol == *name)
            .map(|it| (it.1, &it.2)),
        _ => return Found::Hidden,
    };
    match inner.map(|(when, part)| (when, find(spec, terms, part, rest))) {
        Some((when, Found::Leaf(leaf, deeper))) => Found::Leaf(leaf, terms.and(when, deeper)),
        Some((_, other)) => other,
        None => Found::Missing,
    }
}

fn number_of(spec: &Specification<'_>, constructor: FunctionId) -> usize {
    let Role::Constructor { union } = spec.env.signature(constructor).role else {
        return 0;
    };
    let Some(TypeKind::Union(all)) = spec.kind_of(union) else {
        return 0;
    };
    spec.number_of(
        union,
        all.iter().position(|it| *it == constructor).unwrap_or(0),
    )
}

impl Candidate {
    pub fn registers(&self) -> impl Iterator<Item = Symbol> {
        self.formula
            .variables()
            .filter_map(|it| match it.key.origin {
                Origin::Register(name) => Some(name),
                _ => None,
            })
    }

    /// Whether it speaks only of registers and of what is fixed for a whole run. Anything else would
    /// be one value where it is assumed and another where it is shown.
    pub fn is_of_state(&self) -> bool {
        self.formula.variables().all(|it| {
            matches!(it.key.origin, Origin::Register(_))
                && !it.key.parts.iter().any(|it| matches!(it, Part::Ghost(..)))
                || it.is_setting()
        })
    }

    /// Whether it says that the high bits of one register are zero, or something else as short about it alone.
    pub fn bounds(&self, register: Symbol) -> bool {
        self.each.is_none() && self.registers().eq([register]) && self.formula.size() <= 5
    }

    /// Whether the two states may differ in what it speaks of.
    pub fn is_touched(&self, before: &State, after: &State) -> bool {
        self.registers()
            .any(|it| before.registers.get(&it) != after.registers.get(&it))
    }

    /// When it holds in `state`.
    pub fn holds(&self, executor: &mut Executor<'_>, state: &State) -> Run<Id> {
        let mut rows = Vec::new();
        for element in 0..self.each.as_ref().map_or(1, |it| it.1) {
            rows.extend(self.row(executor, state, element)?);
        }
        Ok(self.of_rows(
            &mut executor.path.terms,
            rows,
            if self.each.is_some() { MAX_LIFTED } else { 0 },
        ))
    }

    /// The value of its formula in `state`, of whatever sort, if that has the parts that it names.
    pub fn value(&self, executor: &mut Executor<'_>, state: &State) -> Run<Option<Id>> {
        Ok(self
            .row(executor, state, 0)?
            .map(|row| self.formula.instantiate(&mut executor.path.terms, &row)[0]))
    }

    /// The values of the formula's variables for one element, and last when the formula applies to it.
    fn row(
        &self,
        executor: &mut Executor<'_>,
        state: &State,
        element: u32,
    ) -> Run<Option<Vec<Id>>> {
        let (mut values, mut applies) = (Vec::new(), TRUE);
        for variable in self.formula.variables() {
            let Origin::Register(name) = variable.key.origin else {
                values.push(executor.path.input(
                    &variable.key,
                    variable.typing,
                    variable.sort,
                    variable.range.clone(),
                ));
                continue;
            };
            let mut parts = variable.key.parts.clone();
            if let Some((vector, _)) = self
                .each
                .as_ref()
                .filter(|it| is_inside(&variable.key, &it.0))
            {
                parts[vector.parts.len()] = Part::Element(element);
            }
            let value = executor.register_in(state, name)?;
            values.push(
                match find(executor.spec, &mut executor.path.terms, &value, &parts) {
                    Found::Leaf(leaf, when) => {
                        applies = executor.path.terms.and(applies, when);
                        leaf
                    }
                    Found::Missing => return Ok(None),
                    // Nothing is known of it here, so nothing can be proved or assumed.
                    Found::Hidden => executor.path.fresh(
                        Origin::Auxiliary("hidden"),
                        variable.sort,
                        variable.range.clone(),
                    ),
                },
            );
        }
        values.push(applies);
        Ok(Some(values))
    }

    /// Moves choices outside, so that a solver need not look at each element. After a branch, all
    /// elements choose by its test, and the arms become the very terms that are known to hold. After a
    /// write at an unknown index, all elements share one term for what holds of the new value.
    fn of_rows(&self, terms: &mut Terms, mut rows: Vec<Vec<Id>>, depth: usize) -> Id {
        rows.retain(|it| it.last() != Some(&FALSE));
        let tests_of = |row: &Vec<Id>| {
            row.iter()
                .filter_map(|it| Some(terms.operands::<3>(*it, Op::Ite)?[0]))
                .collect::<Vec<Id>>()
        };
        let [first, last] =
            [rows.first(), rows.last()].map(|it| it.map(tests_of).unwrap_or_default());
        match (
            first.into_iter().find(|it| depth > 0 && last.contains(it)),
            &rows[..],
        ) {
            (Some(test), _) => {
                let [yes, no] = [TRUE, FALSE].map(|truth| {
                    let arm = rows
                        .iter()
                        .map(|row| {
                            row.iter()
                                .map(|it| cofactor(terms, *it, (test, truth), 3))
                                .collect()
                        })
                        .collect();
                    self.of_rows(terms, arm, depth - 1)
                });
                terms.ite(test, yes, no)
            }
            (None, [row]) => {
                let holds = self.formula.instantiate(terms, row)[0];
                terms.implies(row[row.len() - 1], holds)
            }
            (None, _) => {
                let each: Vec<Id> = rows
                    .into_iter()
                    .map(|it| self.of_rows(terms, vec![it], depth.min(MAX_LIFTED / 2)))
                    .collect();
                terms.all(each)
            }
        }
    }

    /// Candidates that would rule out an event, which happens `when` and in `model`: that its own test does not
    /// hold, that this and the condition before it do not both hold, and so on. Inputs that are no
    /// part of the state get their values from the model, which also picks one element of a vector.
    pub fn against(
        (when, test): (Id, Id),
        model: &Model,
        executor: &mut Executor<'_>,
    ) -> Vec<Candidate> {
        let (mut conditions, mut earlier) = (
            executor.path.terms.conjuncts(test),
            executor.path.terms.conjuncts(when),
        );
        earlier.retain(|it| !conditions.contains(it) && !executor.path.is_assumption(*it));
        let terms = &mut executor.path.terms;
        [&mut conditions, &mut earlier]
            .into_iter()
            .for_each(|it| it.sort_unstable_by(|a, b| b.cmp(a)));
        conditions.extend(earlier);
        conditions.truncate(8 * MAX_CONDITIONS);
        let mut fixed = FxHashMap::default();
        for id in terms.reachable(&conditions) {
            let is_state = |key: &Key| {
                key.origin.is_lasting()
                    && !matches!(key.origin, Origin::Argument(..) | Origin::Byte(..))
            };
            if terms.key(id).is_some_and(|it| !is_state(it)) {
                let value = model
                    .get(&id)
                    .cloned()
                    .unwrap_or_else(|| Constant::least(terms.sort(id), &terms.range(id)));
                fixed.insert(id, terms.constant(value));
            }
        }
        let mut conditions = terms.replaced(&conditions, &fixed);
        conditions.retain(|it| {
            it.number().is_some() && terms.reachable_within(&[*it], MAX_TERMS).is_some()
        });
        let (mut bad, mut found) = (TRUE, Vec::new());
        // What is most often known of an address is that it is aligned.
        let words = terms.reachable(&conditions[..conditions.len().min(1)]);
        let words: Vec<Id> = words
            .into_iter()
            .filter(|it| terms.key(*it).is_some() && terms.width(*it) >= MIN_ADDRESS_BITS)
            .collect();
        for (word, zeros) in words
            .into_iter()
            .flat_map(|word| (1..=MAX_ALIGNMENT).map(move |zeros| (word, zeros)))
        {
            let low = executor.path.terms.extract(word, 0, zeros);
            let is_aligned = executor.path.terms.is_zero(low);
            found.extend(Self::generalised(is_aligned, executor));
        }
        for condition in conditions.into_iter().take(MAX_CONDITIONS) {
            bad = executor.path.terms.and(bad, condition);
            let holds = executor.path.terms.not(bad);
            found.extend(
                Some(holds)
                    .filter(|it| *it != FALSE)
                    .and_then(|it| Self::generalised(it, executor)),
            );
        }
        found.dedup();
        found
    }

    /// `holds`, of every element where it speaks of just one. `None` if it speaks of no register.
    pub fn generalised(holds: Id, executor: &mut Executor<'_>) -> Option<Candidate> {
        let terms = &executor.path.terms;
        let formula = Formula::of(terms, &[holds]);
        let keys: Vec<&Key> = formula
            .variables()
            .map(|it| &it.key)
            .filter(|it| matches!(it.origin, Origin::Register(_)))
            .collect();
        if keys.is_empty()
            || keys
                .iter()
                .flat_map(|it| &it.parts)
                .any(|it| matches!(it, Part::Ghost(..)))
        {
            return None;
        }
        let element_of = |key: &&Key| {
            let at = key
                .parts
                .iter()
                .position(|it| matches!(it, Part::Element(_)))?;
            Some(Key {
                origin: key.origin.clone(),
                parts: key.parts[..=at].into(),
            })
        };
        let elements: Vec<Key> = keys.iter().filter_map(element_of).collect();
        let Some(mut vector) = elements
            .first()
            .filter(|first| elements.iter().all(|it| it == *first))
            .cloned()
        else {
            return Some(Candidate {
                formula: formula.into(),
                each: None,
            });
        };
        vector.parts.pop();
        let Origin::Register(name) = vector.origin else {
            return None;
        };
        let (whole, length) = (
            executor.initial_value(name).ok()?,
            vector.clone().with(Part::Length),
        );
        let Found::Leaf(Id::Small(length), _) = find(
            executor.spec,
            &mut executor.path.terms,
            &whole,
            &length.parts,
        ) else {
            return None;
        };
        let formula = formula.with_keys(|key| {
            if is_inside(key, &vector) {
                key.parts[vector.parts.len()] = Part::Element(0);
            }
        });
        Some(Candidate {
            formula: formula.into(),
            each: Some((vector, length as u32)),
        })
    }
}

/// What `id` is where `test` has the value `truth`, as far as its top `depth` levels show.
fn cofactor(terms: &mut Terms, id: Id, (test, truth): (Id, Id), depth: usize) -> Id {
    match terms.as_apply(id) {
        _ if id == test => truth,
        Some((Op::Ite, &[own, yes, no])) if own == test => {
            if truth == TRUE {
                yes
            } else {
                no
            }
        }
        Some((op @ (Op::And | Op::Not), operands)) if depth > 0 && terms.sort(id) == Sort::Bool => {
            let mut operands = operands.to_vec();
            for operand in &mut operands {
                *operand = cofactor(terms, *operand, (test, truth), depth - 1);
            }
            terms.apply(op, &operands)
        }
        _ => id,
    }
}

fn is_inside(key: &Key, vector: &Key) -> bool {
    key.origin == vector.origin
        && key.parts.starts_with(&vector.parts)
        && matches!(key.parts.get(vector.parts.len()), Some(Part::Element(_)))
}
