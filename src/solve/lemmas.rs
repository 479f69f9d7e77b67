//! True statements about non-linear terms, instantiated for the terms of one query.
//!
//! `2 ^ n` is 0 for negative `n`. Z3 knows it only as a function that obeys these lemmas.

use crate::logic::{Int, Knowledge, Op, Term};
use indexmap::IndexSet;
use std::collections::BTreeSet;

/// The largest exponent whose power a lemma spells out.
const LARGEST_POINT: i64 = 4096;
/// An exponent with at most this many values is tabulated in full; any other up to `SHORT_TABLE`.
const LONGEST_TABLE: i64 = 260;
const SHORT_TABLE: i64 = 64;
/// Lemmas relate each two of this many powers.
const MOST_RELATED: usize = 12;
const MOST_CONSTANTS: usize = 24;

fn is(left: &Term, op: Op, right: &Term) -> Term {
    Term::binary(op, left, right)
}

fn natural(term: &Term) -> Term {
    is(term, Op::Ge, &Term::int(0))
}

fn power(exponent: &Term) -> Term {
    Term::verbatim(Op::Pow2, [exponent.clone()])
}

fn either(test: &Term, yes: Term, no: Term) -> Term {
    Term::new(Op::Or, [test.and(&yes), test.negated().and(&no)])
}

/// What an atom of a normal form means, in terms of its operands.
pub fn meaning(atom: &Term) -> Term {
    match atom.as_node() {
        Some((Op::Ite, [test, yes, no])) => either(test, atom.equals(yes), atom.equals(no)),
        Some((Op::Abs, [operand])) => {
            let opposite = Term::new(Op::Neg, [operand.clone()]);
            either(
                &natural(operand),
                atom.equals(operand),
                atom.equals(&opposite),
            )
        }
        Some((Op::Div | Op::Mod, [dividend, divisor])) => {
            let [quotient, remainder] = [Op::Div, Op::Mod].map(|op| is(dividend, op, divisor));
            let whole = is(&is(divisor, Op::Mul, &quotient), Op::Add, &remainder);
            let size = Term::new(Op::Abs, [divisor.clone()]);
            let laws = [
                dividend.equals(&whole),
                natural(&remainder),
                is(&remainder, Op::Lt, &size),
            ];
            is(divisor, Op::Ne, &Term::int(0)).implies(&Term::new(Op::And, laws))
        }
        Some((Op::Pow2, [exponent])) => either(
            &natural(exponent),
            is(atom, Op::Gt, exponent),
            natural(atom),
        ),
        _ => Term::TRUE,
    }
}

/// How `2 ^ a` and `2 ^ b` compare.
pub fn relate_powers(a: &Term, b: &Term) -> Term {
    let gap = Knowledge::default().linear(&is(b, Op::Sub, a));
    let one_way = |small: &Term, large: &Term, gap: Option<i64>| {
        let times = |factor: Int| is(&Term::Int(factor), Op::Mul, &power(small));
        match gap {
            Some(..0) => Term::TRUE,
            Some(gap @ ..=LARGEST_POINT) => {
                natural(small).implies(&power(large).equals(&times(Int::pow2(gap as u32))))
            }
            _ => {
                let twice = times(Int::from(2));
                let is_next = large.equals(&is(small, Op::Add, &Term::int(1)));
                let grows = (natural(small).and(&is(small, Op::Lt, large))).implies(&is(
                    &twice,
                    Op::Le,
                    &power(large),
                ));
                grows.and(&(natural(small).and(&is_next)).implies(&twice.equals(&power(large))))
            }
        }
    };
    let gap = gap.as_constant().and_then(Int::to_i64);
    let backwards = gap.and_then(i64::checked_neg);
    let ordered = |op| match gap {
        Some(gap) if gap != 0 => Term::TRUE,
        _ => {
            let has_meaning = natural(a).and(&natural(b));
            (has_meaning.and(&is(a, op, b))).implies(&is(&power(a), op, &power(b)))
        }
    };
    let growth = [one_way(a, b, gap), one_way(b, a, backwards)];
    Term::new(
        Op::And,
        [ordered(Op::Le), ordered(Op::Ge)].into_iter().chain(growth),
    )
}

/// For each two products `a * w` and `b * w`, that they are ordered as `a` and `b` are.
/// Z3 finds this out for itself only sometimes, and in some versions.
pub fn product_order(assertions: &[Term]) -> Vec<Term> {
    let products: IndexSet<[&Term; 2]> = subterms(assertions)
        .filter_map(|term| match term.as_node()? {
            (Op::Mul, [a, b]) if a.as_int().is_none() && b.as_int().is_none() => Some([a, b]),
            _ => None,
        })
        .collect();
    let both_ways = products
        .iter()
        .take(MOST_RELATED)
        .flat_map(|&[a, b]| [[a, b], [b, a]]);
    let products: Vec<[&Term; 2]> = both_ways.collect();
    let mut lemmas = Vec::new();
    for [a, w] in &products {
        for [b, _] in products.iter().filter(|[b, other]| other == w && b != a) {
            let next = is(&is(a, Op::Mul, w), Op::Add, w);
            let in_order = natural(w).and(&is(a, Op::Lt, b));
            lemmas.push(in_order.implies(&is(&next, Op::Le, &is(b, Op::Mul, w))));
        }
    }
    lemmas
}

fn subterms(terms: &[Term]) -> impl Iterator<Item = &Term> {
    let mut pending: Vec<&Term> = terms.iter().collect();
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        pending.extend(term.as_node().into_iter().flat_map(|(_, args)| args));
        Some(term)
    })
}

/// The powers of two in a query.
pub struct Powers {
    exponents: Vec<Exponent>,
    /// Whether the query divides, so that divisibility is worth stating.
    divides: bool,
}

struct Exponent {
    term: Term,
    /// Values that the query's bounds and constants single out.
    landmarks: BTreeSet<i64>,
    table: std::ops::RangeInclusive<i64>,
}

impl Powers {
    pub fn of(assertions: &[Term]) -> Powers {
        let (mut exponents, mut constants) = (IndexSet::new(), IndexSet::new());
        let mut divides = false;
        for term in subterms(assertions) {
            if let Some((op, args)) = term.as_node() {
                exponents.extend((op == Op::Pow2).then(|| &args[0]));
                divides |= matches!(op, Op::Div | Op::Mod);
            }
            constants.extend(term.as_int().map(|value| value.bits() as i64));
        }
        let mut known = Knowledge::default();
        if !exponents.is_empty() {
            // Z3 could not see a bound that rests on a power until it had the lemmas.
            let is_power = |term: &Term| matches!(term.as_node(), Some((Op::Pow2, _)));
            let mut plain: Vec<&Term> = assertions.iter().flat_map(Term::conjuncts).collect();
            plain.retain(|it| !subterms(std::slice::from_ref(it)).any(is_power));
            for assertion in [&plain; 3].into_iter().flatten() {
                // The bounds only choose among true lemmas, so a contradiction does no harm.
                let _ = known.learn(&known.formula(assertion));
            }
        }
        let exponents = exponents.into_iter().map(|term| {
            let range = known.range_of_sum(&known.linear(term), None);
            let [low, high] = [range.low, range.high].map(|end| end?.to_i64());
            let first = low.unwrap_or(0).clamp(0, LARGEST_POINT);
            let last = match high {
                Some(high) if high <= first + LONGEST_TABLE => high,
                _ => first + SHORT_TABLE,
            };
            let near = constants.iter().take(MOST_CONSTANTS);
            let landmarks = near
                .flat_map(|bits| [bits - 1, *bits])
                .chain([first])
                .chain(high);
            let possible = first..=high.unwrap_or(LARGEST_POINT).min(LARGEST_POINT);
            Exponent {
                term: term.clone(),
                landmarks: landmarks.filter(|it| possible.contains(it)).collect(),
                table: first..=last.min(LARGEST_POINT),
            }
        });
        Powers {
            exponents: exponents.collect(),
            divides,
        }
    }

    pub fn exponents(&self) -> impl Iterator<Item = &Term> {
        self.exponents.iter().map(|exponent| &exponent.term)
    }

    /// Positivity, growth, sums of exponents, and the values at the landmarks.
    pub fn laws(&self) -> Vec<Term> {
        let mut laws = Vec::new();
        for Exponent {
            term, landmarks, ..
        } in &self.exponents
        {
            laws.push(meaning(&power(term)));
            laws.extend(landmarks.iter().map(|point| value_at(term, *point)));
        }
        let related: Vec<&Term> = self.exponents().take(MOST_RELATED).collect();
        for (index, a) in related.iter().enumerate() {
            laws.extend(related[..index].iter().map(|b| relate_powers(b, a)));
            for b in &related[..=index] {
                laws.extend(related.iter().filter_map(|sum| product_law(a, b, sum)));
            }
        }
        laws
    }

    /// The rest of what is known, which is dearer: tables of values, and divisibility.
    pub fn tables(&self) -> Vec<Term> {
        let mut lemmas = Vec::new();
        for Exponent {
            term,
            landmarks,
            table,
        } in &self.exponents
        {
            let rest = table.clone().filter(|point| !landmarks.contains(point));
            lemmas.extend(rest.map(|point| value_at(term, point)));
            let divisors = landmarks.iter().filter(|point| (1..=16).contains(*point));
            let divisors = divisors.map(|point| Term::int(*point));
            let others = self.exponents().take(MOST_RELATED).cloned();
            for small in divisors
                .chain(others)
                .filter(|it| self.divides && it != term)
            {
                let rest = is(&power(term), Op::Mod, &Term::new(Op::Pow2, [small.clone()]));
                let in_order = natural(&small).and(&is(&small, Op::Le, term));
                lemmas.push(in_order.implies(&rest.equals(&Term::int(0))));
            }
        }
        lemmas
    }

    /// Not lemmas: they confine each exponent to where the lemmas give its power exactly.
    pub fn confinement(&self) -> Vec<Term> {
        let confine = |Exponent {
                           term,
                           landmarks,
                           table,
                       }: &Exponent| {
            let from = is(term, Op::Ge, &Term::int(*table.start()));
            let tabulated = from.and(&is(term, Op::Le, &Term::int(*table.end())));
            let points = landmarks.iter().map(|it| term.equals(&Term::int(*it)));
            Term::new(Op::Or, points.chain([tabulated, natural(term).negated()]))
        };
        self.exponents.iter().map(confine).collect()
    }
}

/// `2 ^ exponent` lies on the same side of `2 ^ point` as `exponent` does of `point`.
fn value_at(exponent: &Term, point: i64) -> Term {
    let (at, value) = (Term::int(point), Term::Int(Int::pow2(point as u32)));
    let side = |op| is(exponent, op, &at).implies(&is(&power(exponent), op, &value));
    (natural(exponent).implies(&side(Op::Le))).and(&side(Op::Ge))
}

/// `2 ^ a * 2 ^ b = 2 ^ sum`, if `sum` is `a + b`.
fn product_law(a: &Term, b: &Term, sum: &Term) -> Option<Term> {
    let gap = Knowledge::default().linear(&is(&is(a, Op::Add, b), Op::Sub, sum));
    gap.as_constant().filter(|gap| gap.is_zero())?;
    let product = is(&power(a), Op::Mul, &power(b));
    Some((natural(a).and(&natural(b))).implies(&product.equals(&power(sum))))
}
