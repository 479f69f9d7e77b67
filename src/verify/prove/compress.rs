//! Making the terms of a callee's run small enough for a summary. A large term becomes a new input,
//! which may have the value that the term had, and a large part of a condition is dropped.

use super::template::{Leaves, Template};
use crate::refine::env::FunctionId;
use crate::verify::execute::Path;
use crate::verify::symbolic::{Bits, FALSE, Id, Op, Origin, Range, Sort, TRUE, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most terms in a part of a result that is kept, in one condition, and in all conditions of one fault.
const MAX_RESULT: usize = 60;
const MAX_CONDITION: usize = 120;
const MAX_HAZARD: usize = 1200;
/// How many nested disjunctions, of how many cases each, are weakened and not dropped.
const MAX_DEPTH: usize = 1;
const MAX_CASES: usize = 6;
/// The most values that a large choice may have, for those to be kept.
const MAX_CHOICES: usize = 6;

pub struct Compressor<'p, 'e> {
    pub path: &'p mut Path<'e>,
    pub leaves: Leaves,
    /// What each large term has become.
    small: FxHashMap<Id, Id>,
    is_kept: FxHashMap<Id, bool>,
    /// What each large disjunction has become.
    weaker: FxHashMap<Id, Id>,
    /// When the part that is being compressed is used.
    when: Id,
}

impl<'p, 'e> Compressor<'p, 'e> {
    pub fn new(path: &'p mut Path<'e>) -> Self {
        Self {
            path,
            leaves: Leaves::default(),
            small: FxHashMap::default(),
            is_kept: FxHashMap::default(),
            weaker: FxHashMap::default(),
            when: TRUE,
        }
    }

    /// The place among the leaves of a small condition that holds whenever one of `cases` does.
    pub fn condition(&mut self, cases: &[Id]) -> usize {
        let condition = self.any_of(cases, MAX_DEPTH);
        self.leaves.insert_full(condition).0
    }

    /// What all cases share stays outside the disjunction, so that a caller's summary can keep it too.
    fn any_of(&mut self, cases: &[Id], depth: usize) -> Id {
        let mut kept: Vec<Vec<Id>> = Vec::new();
        for case in cases {
            let weaker: Vec<Id> = self
                .path
                .terms
                .conjuncts(*case)
                .into_iter()
                .map(|it| self.weakened(it, depth))
                .collect();
            let mut parts: Vec<Id> = weaker
                .into_iter()
                .flat_map(|it| self.path.terms.conjuncts(it))
                .collect();
            parts.sort_unstable();
            parts.dedup();
            kept.extend((!kept.contains(&parts)).then_some(parts));
        }
        let (terms, first) = (
            &mut self.path.terms,
            kept.first().cloned().unwrap_or_default(),
        );
        let mut shared: Vec<Id> = first
            .into_iter()
            .rev()
            .filter(|part| kept.iter().all(|it| it.binary_search(part).is_ok()))
            .collect();
        let rests: Vec<Id> = kept
            .iter()
            .map(|it| terms.all(it.iter().copied().filter(|it| !shared.contains(it))))
            .collect();
        shared.push(terms.any(rests));
        while terms.reachable_within(&shared, MAX_HAZARD).is_none() {
            shared.pop();
        }
        terms.all(shared)
    }

    /// A small condition that holds whenever this one does.
    fn weakened(&mut self, condition: Id, depth: usize) -> Id {
        if self.keeps(condition) {
            return condition;
        }
        let terms = &mut self.path.terms;
        let denied = terms.not(condition);
        let cases: Vec<Id> = terms
            .conjuncts(denied)
            .into_iter()
            .map(|it| terms.not(it))
            .collect();
        if depth == 0 || !(2..=MAX_CASES).contains(&cases.len()) {
            return TRUE;
        }
        if let Some(known) = self.weaker.get(&condition) {
            return *known;
        }
        let weaker = self.any_of(&cases, depth - 1);
        *self.weaker.entry(condition).or_insert(weaker)
    }

    /// Whether a condition is small, and says something of what the caller gives.
    fn keeps(&mut self, condition: Id) -> bool {
        let terms = &self.path.terms;
        *self.is_kept.entry(condition).or_insert_with(|| {
            let is_given = |id: &Id| {
                terms.key(*id).is_some_and(|it| {
                    it.origin.is_lasting() && !matches!(it.origin, Origin::Byte(..))
                })
            };
            terms
                .reachable_within(&[condition], MAX_CONDITION)
                .is_some_and(|it| it.iter().any(is_given))
        })
    }

    /// For a value that is used only where `when` holds.
    pub fn template(&mut self, value: &Value, when: Id) -> Template {
        self.when = when;
        let value = self.value(value, false);
        Template::of(&value, &mut self.leaves)
    }

    /// The elements of a vector are many, so what has changed in them `is_forgotten` outright.
    fn value(&mut self, value: &Value, is_forgotten: bool) -> Value {
        use Value::*;
        let mut leaf = |id: &Id| self.term(*id, is_forgotten);
        match value {
            Absent | Unit => value.clone(),
            Bool(id) => Bool(leaf(id)),
            Int(id) => Int(self.integer(*id, is_forgotten)),
            Real(id) => Real(leaf(id)),
            Text(id) => Text(leaf(id)),
            Enum(name, id) => Enum(*name, leaf(id)),
            Reference(targets) => Reference(
                targets
                    .iter()
                    .map(|it| (it.0, leaf(&it.1)))
                    .collect::<Vec<_>>()
                    .into(),
            ),
            Smashed(length, sample) => Smashed(leaf(length), self.value(sample, false).into()),
            Bits(bits) => {
                let small = self::Bits {
                    term: leaf(&bits.term),
                    width: self.term(bits.width, false),
                };
                let size = self.path.terms.size_of(small);
                Bits(if small == *bits {
                    small
                } else {
                    self.path.terms.fit(small.term, size)
                })
            }
            Tuple(parts) => Tuple(
                parts
                    .iter()
                    .map(|it| self.value(it, is_forgotten))
                    .collect(),
            ),
            Struct(name, parts) => Struct(
                *name,
                parts
                    .iter()
                    .map(|it| self.value(it, is_forgotten))
                    .collect(),
            ),
            Vector(parts) => Vector(parts.iter().map(|it| self.value(it, true)).collect()),
            List(cells) => List(
                cells
                    .iter()
                    .map(|it| {
                        (
                            self.term(it.0, is_forgotten),
                            self.value(&it.1, is_forgotten),
                        )
                    })
                    .collect(),
            ),
            Union(cases) => {
                let cases: Vec<_> = cases.iter().filter(|it| it.1 != FALSE).collect();
                let conditions: Vec<Id> = cases.iter().map(|it| it.1).collect();
                let is_small = self
                    .path
                    .terms
                    .reachable_within(&conditions, if is_forgotten { 8 } else { MAX_RESULT })
                    .is_some();
                let tag =
                    (!is_small).then(|| self.forget(Sort::Int, Range::between(0, cases.len() - 1)));
                let case =
                    |(number, (constructor, when, payload)): (i64, &(FunctionId, Id, Value))| {
                        let outer = self.when;
                        self.when = self.path.terms.and(outer, *when);
                        let payload = self.value(payload, is_forgotten);
                        self.when = outer;
                        (
                            *constructor,
                            tag.map_or(*when, |tag| self.path.terms.eq(tag, Id::Small(number))),
                            payload,
                        )
                    };
                Union((0..).zip(cases).map(case).collect())
            }
        }
    }

    /// The range of a term takes no account of its path, but that a count is not negative often matters.
    fn integer(&mut self, id: Id, is_forgotten: bool) -> Id {
        let small = self.term(id, is_forgotten);
        let is_negative = self.path.terms.is_negative(id);
        let is_negative = self.path.terms.and(self.when, is_negative);
        if self.path.terms.as_apply(id).is_none() || self.path.may_hold(is_negative) {
            small
        } else {
            self.path.terms.max(small, Id::Small(0))
        }
    }

    fn forget(&mut self, sort: Sort, range: Range) -> Id {
        self.path.fresh(Origin::Auxiliary("large"), sort, range)
    }

    fn term(&mut self, id: Id, is_forgotten: bool) -> Id {
        let terms = &self.path.terms;
        if terms.as_apply(id).is_none()
            || !is_forgotten && terms.reachable_within(&[id], MAX_RESULT).is_some()
        {
            return id;
        }
        if let Some(known) = self.small.get(&id) {
            return *known;
        }
        let (sort, range) = (terms.sort(id), terms.range(id).into_owned());
        let small = match (
            terms.operands(id, Op::Concat),
            self.choices(id).filter(|_| !is_forgotten),
        ) {
            (Some([high, low]), _) if sort != Sort::Text => {
                let (high, low) = (self.term(high, is_forgotten), self.term(low, is_forgotten));
                self.path.terms.concat(high, low)
            }
            (_, Some(choices)) => choices[1..].iter().fold(choices[0], |others, choice| {
                let is_chosen = self.forget(Sort::Bool, Range::ALL);
                self.path.terms.ite(is_chosen, *choice, others)
            }),
            _ => self.forget(sort, range),
        };
        *self.small.entry(id).or_insert(small)
    }

    /// The values that nested choices choose among, if they are few and small.
    fn choices(&self, id: Id) -> Option<Vec<Id>> {
        let terms = &self.path.terms;
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            match terms.operands(id, Op::Ite) {
                _ if !seen.insert(id) => {}
                Some([_, yes, no]) => pending.extend([yes, no]),
                None => found.push(
                    terms
                        .reachable_within(&[id], MAX_RESULT)
                        .map(|_| id)
                        .filter(|_| found.len() < MAX_CHOICES)?,
                ),
            }
        }
        Some(found)
    }
}
