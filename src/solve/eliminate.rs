//! Fourier-Motzkin elimination, with each atom as an unknown and each row tightened to integers.
//!
//! Every row is a consequence of the given ones, so a false row refutes them. Otherwise the values
//! are only a guess: they may fall in a gap between integers, or not suit a non-linear atom.

use crate::logic::{Contradiction, Int, Interval, Knowledge, Linear, Term};
use std::collections::BTreeMap;

/// An elimination that would make more rows than this, or larger numbers, forgets them instead.
const MOST_NEW_ROWS: usize = 100;
const LARGEST_COEFFICIENT_BITS: u64 = 4096;

#[derive(Default)]
pub struct System {
    /// Sums that are at most zero.
    rows: Vec<Linear>,
    /// Sums that are zero.
    equations: Vec<Linear>,
}

impl System {
    pub fn at_most_zero(&mut self, mut row: Linear) -> Result<(), Contradiction> {
        row.tighten();
        match row.as_constant() {
            Some(value) if *value > Int::ZERO => return Err(Contradiction),
            Some(_) => {}
            None => match self.rows.iter_mut().find(|old| old.terms() == row.terms()) {
                Some(old) if old.constant < row.constant => *old = row,
                Some(_) => {}
                None => self.rows.push(row),
            },
        }
        Ok(())
    }

    pub fn zero(&mut self, sum: Linear) {
        self.equations.push(sum);
    }

    /// A guess at small values for the atoms, within the bounds that are `known` for them.
    pub fn solve(mut self, known: &Knowledge) -> Result<BTreeMap<Term, Int>, Contradiction> {
        self.add_bounds(known)?;
        // Each atom in turn, with the rows that confine it once the later ones have values.
        let mut eliminated = Vec::new();
        while let Some(equation) = self.equations.pop() {
            known.spend(self.rows.len());
            eliminated.extend(self.substitute(equation)?);
        }
        while let Some(atom) = self.cheapest_atom() {
            known.spend(self.rows.len());
            eliminated.push((atom.clone(), self.eliminate(&atom)?));
            if known.is_exhausted() {
                break;
            }
        }
        let mut values = BTreeMap::new();
        for (atom, rows) in eliminated.into_iter().rev() {
            let limits = rows.iter().map(|row| limit(row, &atom, &values));
            let range = limits.fold(Interval::default(), |a, b| a.meet(&b));
            values.insert(atom, range.nearest_zero());
        }
        Ok(values)
    }

    fn add_bounds(&mut self, known: &Knowledge) -> Result<(), Contradiction> {
        let sums = self.rows.iter().chain(&self.equations);
        let terms = sums.flat_map(|sum| sum.terms());
        let mut atoms: Vec<Term> = terms.map(|(atom, _)| atom.clone()).collect();
        atoms.sort_unstable();
        atoms.dedup();
        for atom in atoms {
            let Interval { low, high } = known.range(&atom);
            for (end, sign) in [(low, Int::from(-1)), (high, Int::ONE)] {
                if let Some(end) = end {
                    let mut row = Linear::constant(-&(&end * &sign));
                    row.add_atom(atom.clone(), &sign);
                    self.at_most_zero(row)?;
                }
            }
        }
        Ok(())
    }

    /// Uses an equation to remove an atom exactly, or else keeps it as two rows.
    fn substitute(
        &mut self,
        mut sum: Linear,
    ) -> Result<Option<(Term, Vec<Linear>)>, Contradiction> {
        if !sum.tighten() {
            return Err(Contradiction);
        }
        let both_ways = vec![sum.clone(), sum.clone().negated()];
        let Some((atom, sign)) = sum.terms().iter().find(|(_, it)| it.abs() == Int::ONE) else {
            for row in both_ways {
                self.at_most_zero(row)?;
            }
            return Ok(None);
        };
        let cancel = |other: &mut Linear| {
            if let Some(factor) = other.coefficient(atom).map(|it| -&(it * sign)) {
                other.add_scaled(&sum, &factor);
            }
        };
        self.equations.iter_mut().for_each(cancel);
        for mut row in self.take_rows_with(atom) {
            cancel(&mut row);
            self.at_most_zero(row)?;
        }
        Ok(Some((atom.clone(), both_ways)))
    }

    fn take_rows_with(&mut self, atom: &Term) -> Vec<Linear> {
        let mentions = |row: &mut Linear| row.coefficient(atom).is_some();
        self.rows.extract_if(.., mentions).collect()
    }

    /// Prefers an atom whose coefficients are all 1 or -1, since no integer gap opens for it.
    fn cheapest_atom(&self) -> Option<Term> {
        let mut counts: BTreeMap<&Term, (bool, [usize; 2])> = BTreeMap::new();
        for (atom, coefficient) in self.rows.iter().flat_map(|row| row.terms()) {
            let (is_inexact, sides) = counts.entry(atom).or_default();
            *is_inexact |= coefficient.abs() != Int::ONE;
            sides[usize::from(coefficient.is_negative())] += 1;
        }
        let atoms = counts.into_iter().rev();
        let best = atoms.min_by_key(|(_, (is_inexact, [a, b]))| (*is_inexact && a * b > 0, a * b));
        best.map(|(atom, _)| atom.clone())
    }

    fn eliminate(&mut self, atom: &Term) -> Result<Vec<Linear>, Contradiction> {
        let rows = self.take_rows_with(atom);
        let (lower, upper): (Vec<_>, Vec<_>) = (rows.iter())
            .filter_map(|row| Some((row, row.coefficient(atom)?)))
            .filter(|(_, coefficient)| coefficient.bits() <= LARGEST_COEFFICIENT_BITS)
            .partition(|(_, coefficient)| coefficient.is_negative());
        if lower.len() * upper.len() <= MOST_NEW_ROWS {
            for (below, a) in &lower {
                for (above, b) in &upper {
                    let mut row = below.scaled(b);
                    row.add_scaled(above, &-*a);
                    self.at_most_zero(row)?;
                }
            }
        }
        Ok(rows)
    }
}

/// What `row <= 0` leaves to `atom` when the other atoms have `values`, or else are 0.
fn limit(row: &Linear, atom: &Term, values: &BTreeMap<Term, Int>) -> Interval {
    let valued = row
        .terms()
        .iter()
        .filter_map(|(other, coefficient)| values.get(other).map(|value| value * coefficient));
    let rest = valued.fold(row.constant.clone(), |sum, next| &sum + &next);
    let solving = |coefficient| Interval::solving(coefficient, &rest);
    row.coefficient(atom).map(solving).unwrap_or_default()
}
