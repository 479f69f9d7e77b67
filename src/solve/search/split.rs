//! What to do about a guess that fails. The choice is free, but the cases must leave nothing out.

use super::{Guess, Search};
use crate::logic::{Formula, Int, Interval, Op, Relation, Sort, Term, Var};
use crate::solve::lemmas;

/// A variable with more values than this is only guessed at, and `MOST_GUESSES` times on a path.
const MANY_VALUES: i64 = 130;
const MOST_GUESSES: usize = 4;
/// How many inequalities on a factor are multiplied up.
const MOST_SCALED: usize = 4;

impl Search<'_> {
    /// Cases of which one must hold, and their place among the formulas.
    pub(super) fn split(
        &mut self,
        formulas: &mut Vec<Formula>,
        guess: &Guess,
    ) -> Option<(usize, Vec<Formula>)> {
        if let Some(found) = self.split_disjunction(formulas, guess) {
            return Some(found);
        }
        let Guess { model, atoms } = guess;
        let (mut mistaken, mut others) = (Vec::new(), Vec::new());
        for formula in formulas
            .iter()
            .filter(|it| model.satisfies(it) != Some(true))
        {
            formula.each_atom(&mut |atom| {
                let is_right = atoms
                    .get(atom)
                    .is_none_or(|it| model.evaluate(atom) == Some(Term::Int(it.clone())));
                if is_right { &mut others } else { &mut mistaken }.push(atom.clone());
            });
        }
        let cases = self.explain(&[&mistaken[..], &others].concat(), formulas);
        // With no mistaken atom, the guess fell in a gap between integers.
        let suspects = if mistaken.is_empty() {
            others
        } else {
            mistaken
        };
        let cases = cases.or_else(|| self.split_variable(&suspects, formulas, guess))?;
        Some((formulas.len(), cases))
    }

    /// The first disjunction or disequality that fails even with the atoms as they were guessed.
    fn split_disjunction(
        &mut self,
        formulas: &mut Vec<Formula>,
        guess: &Guess,
    ) -> Option<(usize, Vec<Formula>)> {
        let fails = |formula| guess.model.satisfies_with(formula, &guess.atoms) != Some(true);
        let (at, cases) = formulas
            .iter()
            .enumerate()
            .find_map(|(at, formula)| match formula {
                Formula::Or(parts) if fails(formula) => Some((at, parts.clone())),
                Formula::Compare(Relation::Unequal, sum) if fails(formula) => Some((
                    at,
                    [sum.clone().negated(), sum.clone()]
                        .map(Formula::negative)
                        .into(),
                )),
                _ => None,
            })?;
        formulas.remove(at);
        Some((at, cases))
    }

    /// The lemmas on those atoms that have had none on this path.
    fn explain(&mut self, atoms: &[Term], formulas: &[Formula]) -> Option<Vec<Formula>> {
        if let Some(cases) = atoms.iter().find_map(|atom| self.split_sign(atom)) {
            return Some(cases);
        }
        let mut found = Vec::new();
        for atom in atoms
            .iter()
            .flat_map(|atom| factors(atom).iter().chain([atom]))
        {
            if atom.as_node().is_some() && !self.explained.contains(atom) {
                found.push(lemmas::meaning(atom));
                found.extend(self.scaled_inequalities(factors(atom), formulas));
                // These come first, because comparing two powers is the usual need.
                let related = self
                    .explained
                    .iter()
                    .filter_map(|it| related_powers(it, atom));
                found.splice(..0, related);
                self.explained.push(atom.clone());
            }
        }
        let lemmas = self.known.formula(&Term::new(Op::And, found));
        (lemmas != Formula::Const(true)).then(|| vec![lemmas])
    }

    /// Cases that give a bound to a factor that has none.
    fn split_sign(&self, atom: &Term) -> Option<Vec<Formula>> {
        let is_free =
            |it: &&Term| matches!(it, Term::Var(_)) && self.known.range(it) == Interval::default();
        let factor = factors(atom).iter().find(is_free)?;
        let case = |op| self.known.formula(&Term::binary(op, factor, &Term::int(0)));
        Some(vec![case(Op::Gt), case(Op::Le)])
    }

    /// Each inequality on one factor, multiplied by the distance of the others' product from its
    /// bounds. From `i < n` and `w >= 0` this gives `(i + 1) * w <= n * w`.
    fn scaled_inequalities(&self, all: &[Term], formulas: &[Formula]) -> Vec<Term> {
        let has_no_product =
            |terms: &[(Term, Int)]| terms.iter().all(|(it, _)| factors(it).is_empty());
        let mut consequences = Vec::new();
        for (at, factor) in all.iter().enumerate() {
            let others = all[..at].iter().chain(&all[at + 1..]).cloned();
            let others = others.fold(Term::int(1), |a, b| Term::new(Op::Mul, [a, b]));
            let stated = formulas.iter().filter_map(|formula| match formula {
                Formula::Compare(Relation::AtMost, sum) if has_no_product(sum.terms()) => {
                    sum.coefficient(factor).map(|_| sum.to_term())
                }
                _ => None,
            });
            for excess in self.excesses(factor).chain(stated.take(MOST_SCALED)) {
                consequences.extend(self.excesses(&others).map(|other| {
                    let product = Term::binary(Op::Mul, &excess, &other);
                    Term::new(Op::Ge, [product, Term::int(0)])
                }));
            }
        }
        consequences
    }

    /// Terms that are at most zero, because `term` lies within its bounds.
    fn excesses(&self, term: &Term) -> impl Iterator<Item = Term> {
        let Interval { low, high } = self.known.range(term);
        let below = low.map(|low| Term::new(Op::Sub, [Term::Int(low), term.clone()]));
        let above = high.map(|high| Term::new(Op::Sub, [term.clone(), Term::Int(high)]));
        below.into_iter().chain(above)
    }

    /// The variable with the fewest values has the guessed one, or a greater or a smaller one.
    fn split_variable(
        &mut self,
        atoms: &[Term],
        formulas: &[Formula],
        guess: &Guess,
    ) -> Option<Vec<Formula>> {
        let mut candidates = Vec::new();
        for atom in atoms {
            atom.each_var(|var| candidates.extend(self.values(var, formulas).map(|it| (it, var))));
        }
        let (values, var) = candidates.into_iter().min()?;
        self.guesses += usize::from(values > MANY_VALUES);
        let value = guess
            .model
            .get(var)
            .filter(|_| self.guesses <= MOST_GUESSES)?;
        let ops = match var.sort() {
            Sort::Int => &[Op::Eq, Op::Gt, Op::Lt][..],
            _ => &[Op::Eq, Op::Ne],
        };
        let case = |op: &Op| self.known.formula(&Term::binary(*op, &var.into(), &value));
        let is_possible = |case: &Formula| *case != Formula::Const(false);
        Some(ops.iter().map(case).filter(is_possible).collect())
    }

    /// About how many values a variable can take, by its bounds and by any set that it lies in.
    fn values(&self, var: Var, formulas: &[Formula]) -> Option<i64> {
        if var.sort() != Sort::Int {
            return (var.sort() == Sort::Bool).then_some(2);
        }
        let atom = Term::Var(var);
        let fixes = |part: &Formula| match part {
            Formula::Compare(Relation::Equal, sum) => {
                matches!(sum.terms(), [(it, _)] if *it == atom)
            }
            _ => false,
        };
        let sets = formulas.iter().filter_map(|formula| match formula {
            Formula::Or(parts) if parts.iter().all(fixes) => Some(parts.len() as i64),
            _ => None,
        });
        let width = self.known.range(&atom).width().and_then(|it| it.to_i64());
        sets.chain([width.unwrap_or(i64::MAX).saturating_add(1)])
            .min()
    }
}

/// None, unless the atom is a product.
fn factors(atom: &Term) -> &[Term] {
    match atom.as_node() {
        Some((Op::Mul, factors)) => factors,
        _ => &[],
    }
}

fn related_powers(a: &Term, b: &Term) -> Option<Term> {
    match (a.as_node()?, b.as_node()?) {
        ((Op::Pow2, [a]), (Op::Pow2, [b])) => Some(lemmas::relate_powers(a, b)),
        _ => None,
    }
}
