//! Splitting a run by case, so that a term that decides a size becomes a constant.

use super::event::{Run, Stop};
use super::path::{Path, Possibility};
use crate::verify::symbolic::{FALSE, Id, Op, Sort, TRUE};
use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// The most values of an input that are tried without asking which are possible.
const MAX_RANGE: u32 = 300;
/// The most values that a solver is asked to list.
const MAX_LISTED: usize = 32;
/// The most terms that are searched for the inputs that decide one.
const MAX_SEARCHED: usize = 2000;
/// The most cases that inputs may make for a length, and that fields of bits may make for a width.
const MAX_FOR_LENGTH: usize = 1 << 12;
const MAX_FIELDS_FOR_WIDTH: usize = 16;
/// The most times that one case is split again.
const MAX_NESTING: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// It can stay symbolic, at a cost.
    Width,
    Length,
}

impl Path<'_> {
    /// `term`, as a constant if the path or the case makes it one. Asks for a split if that would.
    pub(super) fn split_on(&mut self, term: Id, need: Need) -> Run<Id> {
        let term = self.knowledge.refined(&mut self.terms, term);
        if self.terms.is_constant(term) {
            return Ok(term);
        }
        self.case.has_open_sizes = true;
        let deciders = self.deciders(term);
        let mut fixed = FxHashMap::default();
        for &decider in deciders.iter().flatten() {
            let value = self.knowledge.refined(&mut self.terms, decider);
            fixed.extend((value != decider).then_some((decider, value)));
        }
        if !fixed.is_empty() {
            let settled = self.terms.replaced(&[term], &fixed)[0];
            let is_settled = self.terms.eq(term, settled);
            self.knowledge.learn(&mut self.terms, is_settled);
            return self.split_on(settled, need);
        }
        if self.case.cases_left == 0 && need == Need::Width
            || self
                .case
                .conditions
                .as_ref()
                .is_none_or(|it| it.len() >= MAX_NESTING)
        {
            return Ok(term);
        }
        // The next run would not make these inputs again.
        let is_passing = |id: &Id| {
            self.terms
                .key(*id)
                .is_some_and(|it| !it.origin.is_lasting())
        };
        if (need == Need::Length || deciders.is_some())
            && self.terms.reachable(&[term]).iter().any(is_passing)
        {
            return Ok(term);
        }
        let by_input = deciders.and_then(|it| self.cases_of_first(&it, need));
        match by_input.or_else(|| self.cases_of_value(term, need)) {
            Some(cases) if cases.is_empty() => Err(Stop::Gone),
            Some(mut cases) => {
                // The cases must cover all inputs by themselves, whatever was assumed to list them.
                let listed = self.terms.any(cases.clone());
                let rest = self.terms.not(listed);
                if !self.covers(&cases) {
                    cases.push(rest);
                }
                Err(Stop::Split(cases))
            }
            None => Ok(term),
        }
    }

    /// Whether the cases are those of all values of one term.
    fn covers(&self, cases: &[Id]) -> bool {
        let count = match self.terms.as_apply(cases[0]) {
            Some((Op::Eq, &[decider, _])) => match self.terms.sort(decider) {
                Sort::Bits(width) => 1usize.checked_shl(width),
                _ => self
                    .terms
                    .range(decider)
                    .width()
                    .and_then(|it| it.to_big().to_usize()?.checked_add(1)),
            },
            _ => None,
        };
        let first = self.terms.operands::<2>(cases[0], Op::Eq).map(|it| it[0]);
        let is_value = |case: &Id| {
            self.terms
                .operands(*case, Op::Eq)
                .is_some_and(|[a, b]| Some(a) == first && self.terms.is_constant(b))
        };
        count == Some(cases.len()) && cases.iter().all(is_value)
    }

    /// The inputs of `term`, oldest first. Of a bitvector, only the fields that it uses.
    fn deciders(&self, term: Id) -> Option<Vec<Id>> {
        let (mut seen, mut found) = (IndexSet::from([term]), Vec::new());
        for at in 0..MAX_SEARCHED {
            let Some(&id) = seen.get_index(at) else {
                found.sort_unstable();
                return Some(found);
            };
            match self.terms.as_apply(id) {
                Some((Op::Extract { .. }, &[whole])) if self.terms.key(whole).is_some() => {
                    found.push(id)
                }
                Some((_, operands)) => seen.extend(operands),
                None => found.extend(self.terms.key(id).map(|_| id)),
            }
        }
        None
    }

    /// A case for each value of the first decider, if all of them together have few.
    fn cases_of_first(&mut self, deciders: &[Id], need: Need) -> Option<Vec<Id>> {
        let has_fields = deciders.iter().any(|it| self.terms.width(*it) > 0);
        let most = match need {
            Need::Length => MAX_FOR_LENGTH,
            // Once a run is split many ways, more would cost more than a symbolic width.
            Need::Width if has_fields => MAX_FIELDS_FOR_WIDTH.min(self.case.cases_left / 32),
            Need::Width => self.case.cases_left,
        };
        // These need no solver, and may show that there are too many.
        let (fields, others): (Vec<Id>, _) =
            (deciders.iter()).partition(|it| self.terms.width(**it) > 0);
        let (mut count, mut first) = (1usize, None);
        for decider in fields.into_iter().chain(others) {
            let values = self.values_of(decider)?;
            count = Some(count * values.len()).filter(|it| *it <= most)?;
            if decider == deciders[0] {
                first = Some(values);
            }
        }
        let cases = first?.into_iter().map(|it| self.terms.eq(deciders[0], it));
        Some(cases.collect())
    }

    /// Every value that a decider may have, and perhaps some that it may not.
    fn values_of(&mut self, decider: Id) -> Option<Vec<Id>> {
        let range = self.terms.range(decider).into_owned();
        match (self.terms.sort(decider), range.ends()) {
            (Sort::Bool, _) => Some(vec![FALSE, TRUE]),
            (Sort::Bits(width @ ..=8), _) => {
                Some((0..1 << width).map(|it| Id::Word(width, it)).collect())
            }
            (Sort::Int, Some((low, high))) => {
                let low = low.to_big();
                match (high.to_big() - &low).to_u32().filter(|it| *it < MAX_RANGE) {
                    Some(steps) => Some((0..=steps).map(|it| self.terms.int(&low + it)).collect()),
                    None if self.case.too_many.contains(&decider) => None,
                    None => {
                        let values = self.possible_values(decider, TRUE);
                        self.case
                            .too_many
                            .extend(values.is_none().then_some(decider));
                        values
                    }
                }
            }
            _ => None,
        }
    }

    /// A case for each value that a length has on this path.
    fn cases_of_value(&mut self, term: Id, need: Need) -> Option<Vec<Id>> {
        let path = (need == Need::Length).then(|| self.condition())?;
        let values = self.possible_values(term, path)?;
        Some(
            values
                .into_iter()
                .map(|it| self.terms.eq(term, it))
                .collect(),
        )
    }

    /// Asks for the values of an integer where `path` holds. `None` if they are many.
    fn possible_values(&mut self, term: Id, path: Id) -> Option<Vec<Id>> {
        self.record.novelties += 1;
        let (mut assertions, mut values) = (self.assuming(&[path]), Vec::new());
        while values.len() <= MAX_LISTED {
            let value = match self
                .source
                .satisfy(&mut self.terms, &assertions, &self.budget)
            {
                Possibility::Impossible => {
                    values.sort_unstable();
                    return Some(values);
                }
                Possibility::Possible(inputs) => self.terms.evaluate(&[term], &inputs)[0],
                Possibility::Unknown => return None,
            };
            let is_same = self.terms.eq(term, value);
            assertions.push(self.terms.not(is_same));
            values.push(value);
        }
        None
    }
}
