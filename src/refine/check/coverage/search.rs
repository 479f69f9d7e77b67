//! Splitting the values of a type until it is plain which case takes each part.

use super::lower::{Cube, Maker, Row, Test};
use super::unmatched::Unmatched;
use crate::base::{Con, Shape};
use crate::logic::{Op, Term};
use crate::refine::env::Clock;
use crate::refine::env::TypeKind;
use crate::refine::reasoner::Reasoner;
use crate::refine::ty::Type;
use crate::solve::{Origin, Purpose, Verdict};
use crate::source::{Span, Symbol};
use indexmap::IndexMap;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::Hash;
use std::ops::Range;

/// The work allowed, in cases looked at. Coverage is NP-hard, so some bound is needed.
const BASE_FUEL: usize = 100_000;
const FUEL_PER_CASE: usize = 100;
/// The price of a proof, and of each fact that it may have to read.
const PROOF_FUEL: usize = 50;
const FACT_FUEL: usize = 20;
const MAX_DEPTH: usize = 1_000;

#[derive(Clone, Copy)]
pub struct Question {
    /// When scattered types are looked at. With none, they have all the cases that they will ever have.
    pub now: Option<Clock>,
    /// Whether to find out which cases are reached, as well as what is unmatched.
    pub asks_reach: bool,
}

pub struct Explored {
    pub unmatched: Option<Unmatched>,
    /// For each case, whether a value may reach it.
    pub is_reached: Vec<bool>,
    /// If not, `is_reached` may lack cases, and `unmatched` may have been missed.
    pub is_finished: bool,
}

/// A part of the matched value. The whole is the first.
pub struct Part {
    pub ty: Type,
    pub known: Known,
}

/// What the current branch has settled of a part.
#[derive(Clone)]
pub enum Known {
    Nothing,
    /// How it is made, and of which parts.
    Made(Maker, Range<usize>),
    NoneOf(Vec<Maker>),
    Bits(Cube),
}

/// A case, with the tests on parts that it has yet to pass.
#[derive(Clone)]
struct Pending<'r> {
    row: usize,
    tests: SmallVec<[(usize, &'r Test); 2]>,
}

impl<'r> Pending<'r> {
    fn next_test(&self) -> Option<(usize, &'r Test)> {
        (self.tests.iter().copied()).find(|(_, test)| !matches!(test, Test::Alias(_)))
    }

    fn test_on(&self, part: usize) -> Option<&'r Test> {
        let found = self.tests.iter().find(|(on, _)| *on == part);
        found
            .map(|(_, test)| *test)
            .filter(|test| !matches!(test, Test::Alias(_)))
    }

    /// Puts `inner` in the place of the test on `part`.
    fn replace(&mut self, part: usize, inner: impl Iterator<Item = (usize, &'r Test)>) {
        if let Some(at) = self.tests.iter().position(|(on, _)| *on == part) {
            self.tests.remove(at);
            (self.tests).insert_many(at, inner.filter(|(_, test)| !matches!(test, Test::Any)));
        }
    }
}

/// Cases grouped by what they ask of one part.
struct Groups<'r, K> {
    asking: IndexMap<K, Vec<Pending<'r>>, FxBuildHasher>,
    /// Those that ask nothing, and so belong to every group.
    indifferent: Vec<Pending<'r>>,
}

impl<'r, K: Hash + Eq> Groups<'r, K> {
    fn of(cases: Vec<Pending<'r>>, key: impl Fn(&Pending<'r>) -> Option<K>) -> Self {
        let mut groups = Self {
            asking: IndexMap::default(),
            indifferent: Vec::new(),
        };
        for case in cases {
            match key(&case) {
                Some(key) => groups.asking.entry(key).or_default().push(case),
                None => groups.indifferent.push(case),
            }
        }
        groups
    }
}

/// `None` from a step means that the search has given up.
pub struct Search<'a, 'e, 's> {
    pub reasoner: &'a mut Reasoner<'e, 's>,
    pub parts: Vec<Part>,
    pub span: Span,
    rows: &'a [Row],
    question: Question,
    found: Explored,
    fuel: usize,
    depth: usize,
    /// How many facts the current branch adds, and how many of those say what a value is not.
    facts: usize,
    denials: usize,
}

pub fn explore(
    reasoner: &mut Reasoner<'_, '_>,
    rows: &[Row],
    ty: &Type,
    question: Question,
    span: Span,
) -> Explored {
    let mut search = Search {
        reasoner,
        parts: Vec::new(),
        span,
        rows,
        question,
        found: Explored {
            unmatched: None,
            is_reached: vec![false; rows.len()],
            is_finished: true,
        },
        fuel: BASE_FUEL + FUEL_PER_CASE * rows.len(),
        depth: 0,
        facts: 0,
        denials: 0,
    };
    search.add_parts([ty.clone()]);
    let cases = rows
        .iter()
        .enumerate()
        .map(|(row, Row { test, .. })| Pending {
            row,
            tests: (*test != Test::Any)
                .then_some((0, test))
                .into_iter()
                .collect(),
        });
    let outcome = search.branch(0, Known::Nothing, |search| search.descend(cases.collect()));
    search.found.is_finished &= outcome.is_some();
    search.found
}

impl<'a> Search<'a, '_, '_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(work)?;
        Some(())
    }

    pub(super) fn add_parts(&mut self, types: impl IntoIterator<Item = Type>) -> Range<usize> {
        let first = self.parts.len();
        for ty in types {
            let (ty, known) = (self.reasoner.open(&ty, self.span), Known::Nothing);
            self.parts.push(Part { ty, known });
        }
        first..self.parts.len()
    }

    /// Runs `work` knowing more of `part`, and then forgets all that it learned.
    fn branch(
        &mut self,
        part: usize,
        known: Known,
        work: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let before = (self.facts, self.denials, self.depth);
        let (point, parts) = (self.reasoner.point(), self.parts.len());
        let earlier = std::mem::replace(&mut self.parts[part].known, known);
        self.depth += 1;
        let outcome = if self.depth < MAX_DEPTH {
            work(self)
        } else {
            None
        };
        self.parts.truncate(parts);
        self.parts[part].known = earlier;
        self.reasoner.retract(point);
        (self.facts, self.denials, self.depth) = before;
        outcome
    }

    fn assume(&mut self, fact: Term) {
        self.facts += 1;
        self.reasoner.assume(fact, Origin::Pattern, self.span);
    }

    fn deny(&mut self, fact: &Term) {
        self.denials += 1;
        self.assume(fact.negated());
    }

    /// Whether `condition` is false throughout the current branch.
    fn refutation(&mut self, condition: &Term) -> Option<Verdict> {
        self.spend(PROOF_FUEL + FACT_FUEL * self.facts)?;
        Some((self.reasoner).verdict(&condition.negated(), Purpose::Coverage, self.span))
    }

    fn takes_all(&self, case: &Pending<'_>) -> bool {
        case.tests.is_empty() && self.rows[case.row].is_plain()
    }

    /// Follows the values of the current branch, which only `cases` can take.
    fn descend(&mut self, mut cases: Vec<Pending<'a>>) -> Option<()> {
        self.spend(1 + cases.len())?;
        let default = cases.iter().position(|case| self.takes_all(case));
        cases.truncate(default.map_or(cases.len(), |at| at + 1));
        let default = default.map(|at| cases[at].row);
        let is_settled = |case: &Pending<'_>| self.found.is_reached[case.row];
        if default.is_some() && (!self.question.asks_reach || cases.iter().all(is_settled)) {
            return Some(());
        }
        for at in 0..cases.len() {
            let Some((part, test)) = cases[at].next_test() else {
                if self.offer(&cases[at], default)? {
                    return Some(());
                }
                continue;
            };
            cases.drain(..at);
            is_native(test, &self.parts[part].ty).then_some(())?;
            if matches!(test, Test::Bits(_) | Test::Made(Maker::Int(_), _)) {
                self.excuse(default);
            }
            return match test {
                Test::Bits(cube) => self.split_bits(cases, part, cube),
                Test::Made(maker, inner) => self.split(cases, part, maker, inner.len()),
                _ => self.split_fields(cases, part),
            };
        }
        self.fall_through()
    }

    /// A default that follows literals or guards is never called redundant.
    fn excuse(&mut self, default: Option<usize>) {
        if let Some(row) = default.filter(|row| !matches!(self.rows[*row].test, Test::Bits(_))) {
            self.found.is_reached[row] = true;
        }
    }

    /// Offers the values to a case whose pattern matches them. Gives whether it takes them all.
    fn offer(&mut self, case: &Pending<'_>, default: Option<usize>) -> Option<bool> {
        let row = &self.rows[case.row];
        for (part, test) in &case.tests {
            if let (Test::Alias(ghost), Some(value)) = (test, self.parts[*part].ty.value()) {
                self.assume(value.equals(&Term::Var(*ghost)));
            }
        }
        if !self.found.is_reached[case.row] {
            let is_in_doubt = self.denials > 0 || self.facts > 0 && row.guard != Term::TRUE;
            self.found.is_reached[case.row] = !is_in_doubt
                || !self.question.asks_reach
                || self.refutation(&row.guard)? != Verdict::Proved;
        }
        if !row.is_opaque && row.guard != Term::TRUE {
            self.excuse(default);
            self.deny(&row.guard);
        }
        Some(row.is_plain())
    }

    /// No case is left, so any value of the current branch is unmatched.
    fn fall_through(&mut self) -> Option<()> {
        if self.found.unmatched.is_some() {
            return Some(());
        }
        match self.facts {
            0 => self.found.unmatched = Some(self.example(0)),
            _ => match self.refutation(&Term::TRUE)? {
                Verdict::Proved => {}
                Verdict::Refuted => self.found.unmatched = Some(self.example(0)),
                Verdict::Unknown => self.found.is_finished = false,
            },
        }
        Some(())
    }

    /// Splits on how `part` is made. `first` is the way that the first case asks for.
    fn split(
        &mut self,
        cases: Vec<Pending<'a>>,
        part: usize,
        first: &Maker,
        arity: usize,
    ) -> Option<()> {
        let groups = Groups::of(cases, |case| match case.test_on(part)? {
            Test::Made(maker, _) => Some(maker),
            _ => None,
        });
        let ty = self.parts[part].ty.clone();
        let ways = match first {
            Maker::Int(_) | Maker::Text(_) => None,
            Maker::Bool(_) | Maker::Nil | Maker::Cons => Some(2),
            Maker::Parts => Some(1),
            Maker::Case(_) => Some(self.case_count(&ty)).filter(|_| !self.is_open(&ty)),
        };
        if ways.is_none_or(|ways| groups.asking.len() < ways) {
            let asked: Vec<Maker> = groups.asking.keys().map(|it| (*it).clone()).collect();
            let among = is_among(&ty, &asked);
            self.branch(part, Known::NoneOf(asked), |this| {
                match among {
                    // A constant is not held against a later case: it may be a setting.
                    Some(Term::Bool(holds)) => this.assume(Term::Bool(!holds)),
                    Some(among) => this.deny(&among),
                    None => {}
                }
                this.descend(groups.indifferent.clone())
            })?;
        }
        for (maker, mut cases) in groups.asking {
            self.branch(part, Known::Nothing, |this| {
                let inner = this.inner_types(&ty, maker, arity)?;
                let inner = this.add_parts(inner);
                for case in &mut cases {
                    match case.test_on(part)? {
                        Test::Made(_, tests) if tests.len() == inner.len() => {
                            case.replace(part, inner.clone().zip(tests))
                        }
                        _ => return None,
                    }
                }
                this.parts[part].known = Known::Made(maker.clone(), inner);
                if let Some(fact) = is_among(&ty, std::slice::from_ref(maker)) {
                    this.assume(fact);
                }
                this.descend_with(cases, &groups.indifferent)
            })?;
        }
        Some(())
    }

    fn descend_with(&mut self, mut cases: Vec<Pending<'a>>, others: &[Pending<'a>]) -> Option<()> {
        let default = cases.iter().find(|case| self.takes_all(case));
        let last = default.map_or(usize::MAX, |case| case.row);
        cases.extend(others.iter().take_while(|case| case.row < last).cloned());
        cases.sort_by_key(|case| case.row);
        self.descend(cases)
    }

    fn inner_types(&self, ty: &Type, maker: &Maker, arity: usize) -> Option<Vec<Type>> {
        let env = self.reasoner.env;
        Some(match (maker, ty.shape()) {
            (Maker::Parts, Shape::Tuple(parts)) => parts.clone(),
            (Maker::Parts, _) => vec![ty.element_of(Con::Vector)?.clone(); arity],
            (Maker::Cons, _) => vec![ty.element_of(Con::List)?.clone(), ty.clone()],
            (Maker::Case(name), _) => match env.definition_of(ty)? {
                (definition, arguments) if matches!(definition.kind, TypeKind::Union(_)) => {
                    let constructor = env.signature(*env.functions.get(name)?);
                    vec![arguments.ty(&constructor.scheme.parameters[0])]
                }
                _ => Vec::new(),
            },
            _ => Vec::new(),
        })
    }

    fn split_fields(&mut self, mut cases: Vec<Pending<'a>>, part: usize) -> Option<()> {
        let (definition, arguments) = self.reasoner.env.definition_of(&self.parts[part].ty)?;
        let TypeKind::Struct { fields, .. } = &definition.kind else {
            return None;
        };
        self.branch(part, Known::Nothing, |this| {
            let inner = this.add_parts(fields.iter().map(|(_, ty)| arguments.ty(ty)));
            let part_of = |field: &Symbol| {
                Some(inner.start + fields.iter().position(|(name, _)| name.symbol == *field)?)
            };
            for case in &mut cases {
                if let Some(Test::Fields(tests)) = case.test_on(part) {
                    let tests = tests.iter();
                    case.replace(
                        part,
                        tests.filter_map(|(field, test)| Some((part_of(field)?, test))),
                    );
                }
            }
            this.parts[part].known = Known::Made(Maker::Parts, inner);
            this.descend(cases)
        })
    }

    /// Splits on the open bits that all cubes fix, or else on one that the first fixes.
    fn split_bits(&mut self, cases: Vec<Pending<'a>>, part: usize, first: &Cube) -> Option<()> {
        let cube_of = |case: &Pending<'a>| match case.test_on(part)? {
            Test::Bits(cube) => Some(cube),
            _ => None,
        };
        let settled = match &self.parts[part].known {
            Known::Bits(cube) => cube.clone(),
            _ => Cube::default(),
        };
        let open = &first.mask ^ (&first.mask & &settled.mask);
        let mut chosen = open.clone();
        for cube in cases.iter().filter_map(cube_of) {
            (cube.width == first.width).then_some(())?;
            chosen &= &cube.mask;
        }
        if chosen == BigUint::ZERO {
            chosen.set_bit(open.bits().checked_sub(1)?, true);
        }
        let mask = &settled.mask | &chosen;
        let known = |value: &BigUint| {
            Known::Bits(Cube {
                width: first.width,
                mask: mask.clone(),
                value: &settled.value | value,
            })
        };
        let groups = Groups::of(cases, |case| {
            let cube = cube_of(case).filter(|cube| &cube.mask & &chosen == chosen)?;
            Some(&cube.value & &chosen)
        });
        if let Some(value) = values_within(&chosen).find(|it| !groups.asking.contains_key(it)) {
            self.branch(part, known(&value), |this| {
                this.descend(groups.indifferent.clone())
            })?;
        }
        for (value, mut cases) in groups.asking {
            for case in &mut cases {
                if cube_of(case).is_some_and(|cube| &cube.mask & &mask == cube.mask) {
                    case.replace(part, std::iter::empty());
                }
            }
            self.branch(part, known(&value), |this| {
                this.descend_with(cases, &groups.indifferent)
            })?;
        }
        Some(())
    }

    /// How many constructors or members `ty` has here.
    pub fn case_count(&self, ty: &Type) -> usize {
        let env = self.reasoner.env;
        let exists = |clock| self.question.now.is_none_or(|now| clock < now);
        match env
            .definition_of(ty)
            .map(|(definition, _)| &definition.kind)
        {
            Some(TypeKind::Enum(members)) => members.partition_point(|(_, clock)| exists(*clock)),
            Some(TypeKind::Union(cases)) => {
                cases.partition_point(|id| exists(env.function_entry(*id).clock))
            }
            _ => 0,
        }
    }

    fn is_open(&self, ty: &Type) -> bool {
        let (Some(Con::Named(name)), Some(now)) = (ty.con(), self.question.now) else {
            return false;
        };
        let scattered = self.reasoner.env.scattered.get(&name);
        scattered.is_some_and(|it| it.ended.is_none_or(|(ended, _)| ended >= now))
    }
}

/// A literal of another type than the value's is compared by the model's own `==`.
fn is_native(test: &Test, ty: &Type) -> bool {
    match test {
        Test::Bits(cube) => {
            ty.con() == Some(Con::Bit) && cube.width == 1 || ty.con() == Some(Con::Bits)
        }
        Test::Made(Maker::Int(_), _) => ty.con() == Some(Con::Int),
        Test::Made(Maker::Bool(_), _) => ty.con() == Some(Con::Bool),
        Test::Made(Maker::Text(_), _) => matches!(ty.con(), Some(Con::String | Con::Real)),
        _ => true,
    }
}

/// That an integer or a boolean is made in one of these ways.
fn is_among(ty: &Type, makers: &[Maker]) -> Option<Term> {
    let value = ty.value()?;
    let number = |maker: &Maker| match maker {
        Maker::Int(number) => Some(Term::Int(number.clone())),
        _ => None,
    };
    Some(match makers {
        [Maker::Bool(true)] => value.clone(),
        [Maker::Bool(false)] => value.negated(),
        [only] => value.equals(&number(only)?),
        _ => Term::new(
            Op::In,
            [value.clone()]
                .into_iter()
                .chain(makers.iter().filter_map(number)),
        ),
    })
}

/// The numbers that have no bit outside `mask`, from zero up.
fn values_within(mask: &BigUint) -> impl Iterator<Item = BigUint> {
    let holes = ((BigUint::from(1u8) << mask.bits()) - 1u8) ^ mask;
    std::iter::successors(Some(BigUint::ZERO), move |value| {
        (value != mask).then(|| ((value | &holes) + 1u8) & mask)
    })
}
