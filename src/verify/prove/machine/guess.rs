//! The first candidates for an invariant. Each need only be plausible: none is believed.

use crate::refine::env::{FunctionId, TypeKind};
use crate::refine::lowered::Call;
use crate::source::Symbol;
use crate::verify::execute::{Executor, Run, State};
use crate::verify::prove::candidate::Candidate;
use crate::verify::prove::harness::truth_of;
use crate::verify::prove::invariant::{Invariant, Saved};
use crate::verify::symbolic::{Bits, FALSE, Formula, Id, Op, Sort, TRUE, Terms, Value};
use indexmap::IndexSet;

/// A field this narrow, or an integer with so few values, may never have some value.
const MAX_SMALL_WIDTH: u32 = 4;
const MAX_SMALL_VALUES: i64 = 32;
/// A wider word is taken for data or an address: only its alignment and its size are guessed at.
const MAX_CONTROL_WIDTH: u32 = 16;
/// In a machine with no more leaves than this, all bits are guessed at, and all pairs of leaves.
const MAX_SMALL_MACHINE: usize = 24;
/// A longer vector gets only guesses about all its elements, and a much longer one gets none.
const MAX_SHORT: usize = 4;
const MAX_LENGTH: usize = 256;

/// A part of a register that is one term.
#[derive(Clone)]
struct Leaf {
    term: Id,
    register: Symbol,
    /// The narrow fields in it, or itself if it is narrow.
    fields: Vec<Id>,
    is_bitfield: bool,
    /// It lies in an element of a vector that holds more than words.
    is_in_table: bool,
}

pub struct Guesser<'x, 'e> {
    pub executor: &'x mut Executor<'e>,
    /// The state after reset.
    pub boot: &'x State,
}

impl Guesser<'_, '_> {
    /// That each of `registers` keeps its value, if it has one that can be written down.
    pub fn frozen(&mut self, registers: &[Symbol]) -> Invariant {
        let terms = &self.executor.path.terms;
        let saved = registers
            .iter()
            .filter_map(|it| Some((*it, Saved::of(self.boot.registers.get(it)?, terms))));
        let frozen = saved.filter(|it| it.1.formula().variables().all(|it| it.is_setting()));
        Invariant {
            frozen: frozen.map(|it| (it.0, it.1.into())).collect(),
            facts: Vec::new(),
        }
    }

    /// The conjuncts of what `predicates` say.
    pub fn written(&mut self, predicates: &[FunctionId]) -> Run<IndexSet<Candidate>> {
        let mut found = Vec::new();
        for &predicate in predicates {
            let mut holds = FALSE;
            self.executor.attempt(|it| {
                truth_of(it, predicate)
                    .map(|truth| holds = truth)
                    .map(|()| Value::Unit)
            })?;
            found.extend(self.executor.path.terms.conjuncts(holds));
        }
        self.plausible(found, true)
    }

    /// The facts of each usual form.
    pub fn usual(&mut self, registers: &[Symbol]) -> Run<IndexSet<Candidate>> {
        let (leaves, mut found) = (self.leaves(registers)?, Vec::new());
        let is_small = leaves.len() <= MAX_SMALL_MACHINE;
        for leaf in &leaves {
            let first = self.at_boot(leaf.term)?;
            found.extend(about(&mut self.executor.path.terms, leaf, first, is_small));
        }
        for (at, a) in leaves.iter().enumerate().filter(|_| is_small) {
            for b in &leaves[..at] {
                found.extend(between(&mut self.executor.path.terms, a.term, b.term));
            }
        }
        self.plausible(found, false)
    }

    /// Facts that link the narrow fields of some registers, which a false alarm needed, to each other
    /// and to the size of a word. Such is the limit that a vector's shape puts on its length.
    pub fn linking(
        &mut self,
        registers: &[Symbol],
        is_bounded: impl Fn(Symbol) -> bool,
    ) -> Run<IndexSet<Candidate>> {
        const MAX_FIELDS: usize = 6;
        let (leaves, mut found) = (self.leaves(registers)?, Vec::new());
        let terms = &mut self.executor.path.terms;
        let mut cases = Vec::new();
        let fields: Vec<(Symbol, Id)> = leaves
            .iter()
            .filter(|it| !it.is_in_table && it.fields.len() <= MAX_FIELDS)
            .flat_map(|it| it.fields.iter().map(|field| (it.register, *field)))
            .collect();
        for (at, &(register, a)) in fields.iter().enumerate() {
            let own = values_of(terms, a);
            cases.extend(own.iter().map(|it| (register, *it)));
            for &(other, b) in fields[..at]
                .iter()
                .filter(|it| it.0 == register || fields.len() <= MAX_FIELDS)
            {
                for is_b in values_of(terms, b) {
                    cases.extend(own.iter().map(|is_a| (other, terms.and(*is_a, is_b))));
                }
            }
        }
        let words: Vec<&Leaf> = leaves
            .iter()
            .filter(|it| {
                !it.is_bitfield
                    && it.fields.is_empty()
                    && matches!(terms.sort(it.term), Sort::Bits(_))
                    && is_bounded(it.register)
            })
            .collect();
        for (register, case) in cases {
            found.push(terms.not(case));
            for word in words.iter().filter(|it| it.register != register) {
                let width = terms.width(word.term);
                for limit in (0..width.min(9)).map(|it| 1u64 << it).chain([0]) {
                    let limit = terms.bits(width, limit);
                    let is_within = terms.le(word.term, limit);
                    found.push(terms.implies(case, is_within));
                }
            }
        }
        self.plausible(found, false)
    }

    fn leaves(&mut self, registers: &[Symbol]) -> Run<Vec<Leaf>> {
        let mut found = Vec::new();
        for &register in registers {
            let (_, value) = self.executor.attempt(|it| it.initial_value(register))?;
            let blank = Leaf {
                term: TRUE,
                register,
                fields: Vec::new(),
                is_bitfield: false,
                is_in_table: false,
            };
            self.gather(&value, blank, &mut found);
        }
        found.retain(|it| it.term.number().is_some());
        Ok(found)
    }

    fn gather(&mut self, value: &Value, mut leaf: Leaf, found: &mut Vec<Leaf>) {
        match value {
            Value::Struct(name, only) if self.executor.spec.is_bitfield(*name) => {
                leaf.term = only[0].as_leaf().unwrap_or(TRUE);
                found.push(Leaf {
                    fields: self.fields(*name, value),
                    is_bitfield: true,
                    ..leaf
                });
            }
            Value::Tuple(parts) | Value::Struct(_, parts) => parts
                .iter()
                .for_each(|it| self.gather(it, leaf.clone(), found)),
            Value::Vector(elements) if elements.len() <= MAX_LENGTH => {
                let is_short = elements.len() <= MAX_SHORT;
                leaf.is_in_table |= !is_short && elements.iter().any(|it| it.as_leaf().is_none());
                let chosen = elements.iter().take(if is_short { MAX_SHORT } else { 1 });
                chosen.for_each(|it| self.gather(it, leaf.clone(), found));
            }
            Value::Union(cases) if cases.len() as i64 <= MAX_SMALL_VALUES => {
                for (_, when, payload) in cases.iter() {
                    found.push(Leaf {
                        term: *when,
                        ..leaf.clone()
                    });
                    self.gather(payload, leaf.clone(), found);
                }
            }
            Value::Bool(term)
            | Value::Int(term)
            | Value::Enum(_, term)
            | Value::Bits(Bits { term, .. }) => {
                let is_narrow = !values_of(&mut self.executor.path.terms, *term).is_empty();
                found.push(Leaf {
                    term: *term,
                    fields: is_narrow.then_some(*term).into_iter().collect(),
                    ..leaf
                });
            }
            _ => {}
        }
    }

    fn fields(&mut self, bitfield: Symbol, whole: &Value) -> Vec<Id> {
        let Some(TypeKind::Struct {
            ranges: Some(ranges),
            ..
        }) = self.executor.spec.kind_of(bitfield)
        else {
            return Vec::new();
        };
        let read = |getter| {
            let call = Call::new(getter, Default::default());
            let (_, field) = self
                .executor
                .attempt(|it| it.call(&call, std::slice::from_ref(whole)))
                .ok()?;
            field
                .as_leaf()
                .filter(|it| (2..=MAX_SMALL_WIDTH).contains(&self.executor.path.terms.width(*it)))
        };
        ranges.iter().map(|it| it.getter).filter_map(read).collect()
    }

    /// The constant that an integer is after reset.
    fn at_boot(&mut self, term: Id) -> Run<Option<Id>> {
        if self.executor.path.terms.sort(term) != Sort::Int {
            return Ok(None);
        }
        let reading = Candidate {
            formula: Formula::of(&self.executor.path.terms, &[term]).into(),
            each: None,
        };
        Ok(reading
            .value(self.executor, self.boot)?
            .filter(|it| it.number().is_none()))
    }

    /// Those of `facts` that may hold after reset. Each is also tried of every element of its vector.
    fn plausible(&mut self, facts: Vec<Id>, are_written: bool) -> Run<IndexSet<Candidate>> {
        let (mut found, has_assumptions) = (
            IndexSet::new(),
            !self.executor.trusted.predicates.is_empty()
                || !self.executor.trusted.assumptions.is_empty(),
        );
        for fact in facts.into_iter().filter(|it| it.number().is_some()) {
            let own = Candidate {
                formula: Formula::of(&self.executor.path.terms, &[fact]).into(),
                each: None,
            };
            let general =
                Candidate::generalised(fact, self.executor).filter(|it| it.each.is_some());
            let is_short = general
                .as_ref()
                .and_then(|it| it.each.as_ref())
                .is_none_or(|it| it.1 as usize <= MAX_SHORT);
            for candidate in general
                .into_iter()
                .chain((is_short || are_written).then_some(own))
                .filter(Candidate::is_of_state)
            {
                let holds = candidate.holds(self.executor, self.boot)?;
                let is_set = candidate
                    .registers()
                    .all(|it| self.boot.registers.contains_key(&it));
                if holds == TRUE || holds != FALSE && (is_set || has_assumptions || are_written) {
                    found.insert(candidate);
                }
            }
        }
        Ok(found)
    }
}

/// That a narrow term has each of its values.
fn values_of(terms: &mut Terms, term: Id) -> Vec<Id> {
    let range = terms.range(term);
    let ends = [&range.low, &range.high]
        .map(|it| it.as_ref().and_then(|it| i64::try_from(it.to_big()).ok()));
    let values: Vec<Id> = match (terms.sort(term), ends) {
        (Sort::Bool, _) => vec![TRUE, FALSE],
        (Sort::Bits(width @ 1..=MAX_SMALL_WIDTH), _) => {
            (0..1 << width).map(|it| Id::Word(width, it)).collect()
        }
        (Sort::Int, [Some(low), Some(high)]) if high.saturating_sub(low) < MAX_SMALL_VALUES => {
            (low..=high).map(Id::Small).collect()
        }
        _ => Vec::new(),
    };
    values.into_iter().map(|it| terms.eq(term, it)).collect()
}

/// Facts about one leaf, which is `first` after reset if it is an integer.
fn about(terms: &mut Terms, leaf: &Leaf, first: Option<Id>, is_thorough: bool) -> Vec<Id> {
    let (term, mut found) = (leaf.term, Vec::new());
    for field in &leaf.fields {
        found.extend(
            values_of(terms, *field)
                .into_iter()
                .map(|it| terms.not(it))
                .collect::<Vec<_>>(),
        );
    }
    match terms.sort(term) {
        Sort::Bool => found.extend([term, terms.not(term)]),
        Sort::Int if leaf.fields.is_empty() => {
            for bound in first.into_iter().chain([Id::Small(0)]) {
                found.extend([terms.le(bound, term), terms.le(term, bound)]);
            }
        }
        Sort::Bits(width @ ..=64)
            if is_thorough
                || !leaf.is_in_table
                || leaf.is_bitfield && width <= MAX_CONTROL_WIDTH =>
        {
            let is_control = is_thorough || leaf.is_bitfield || width <= MAX_CONTROL_WIDTH;
            for at in 0..if is_control { width } else { 2 } {
                let is_set = terms.is_set(term, at);
                found.extend([is_set, terms.not(is_set)]);
            }
            if !is_control {
                let high = terms.extract(term, MAX_CONTROL_WIDTH, width - MAX_CONTROL_WIDTH);
                found.push(terms.is_zero(high));
            }
        }
        _ => {}
    }
    found
}

fn between(terms: &mut Terms, a: Id, b: Id) -> Vec<Id> {
    match terms.sort(a) {
        sort if sort != terms.sort(b) => Vec::new(),
        Sort::Bool => {
            let (not_a, not_b) = (terms.not(a), terms.not(b));
            [(a, b), (a, not_b), (not_a, b), (not_a, not_b)]
                .map(|(a, b)| terms.or(a, b))
                .into()
        }
        _ => {
            let is_same = terms.eq(a, b);
            vec![
                terms.apply(Op::Le, &[a, b]),
                terms.apply(Op::Le, &[b, a]),
                terms.not(is_same),
            ]
        }
    }
}
