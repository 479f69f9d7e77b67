//! A small decision procedure for the queries that are too easy to be worth a call to Z3.
//!
//! It propagates values and bounds, eliminates the linear part, and tries the resulting guess.
//! A formula that the guess violates is split into cases. `Unsat` rests only on equivalences,
//! consequences and exhaustive splits; `Sat` is confirmed by evaluating the query itself.

use super::eliminate::System;
use super::{Answer, lemmas};
use crate::logic::{
    Contradiction, Formula, Int, Knowledge, Linear, Model, Op, Relation, Sort, Term, Var,
};

/// Steps of normalisation. It is a count, so the answer does not depend on the machine.
const BUDGET: u64 = 60_000;
const BUDGET_PER_FORMULA: u64 = 200;
/// Bounds can creep towards each other for ever.
const MOST_ROUNDS: usize = 6;
const MOST_DEPTH: usize = 200;
/// Elimination is quadratic at best, so it looks at no more formulas than this.
const MOST_ELIMINATED: usize = 128;
/// A variable with fewer values than this is enumerated before any lemma is tried.
const FEW_VALUES: i64 = 8;
/// One with more than this is only guessed at, and `MOST_GUESSES` times on a path.
const MANY_VALUES: i64 = 130;
const MOST_GUESSES: usize = 4;

pub fn search(query: &[&Formula]) -> Answer {
    let mut search = Search {
        query,
        known: Knowledge::with_budget(BUDGET + BUDGET_PER_FORMULA * query.len() as u64),
        explained: Vec::new(),
        depth: 0,
        guesses: 0,
    };
    search.solve(query.iter().copied().cloned().collect())
}

struct Search<'q> {
    query: &'q [&'q Formula],
    known: Knowledge,
    /// The atoms whose lemmas were added on this path.
    explained: Vec<Term>,
    depth: usize,
    guesses: usize,
}

impl Search<'_> {
    fn solve(&mut self, formulas: Vec<Formula>) -> Answer {
        if self.known.is_exhausted() || self.depth > MOST_DEPTH {
            return Answer::Unknown;
        }
        let (mark, explained, guesses) = (self.known.mark(), self.explained.len(), self.guesses);
        self.depth += 1;
        let answer = self.explore(formulas).unwrap_or(Answer::Unsat);
        self.depth -= 1;
        self.known.undo(mark);
        self.explained.truncate(explained);
        self.guesses = guesses;
        answer
    }

    fn explore(&mut self, formulas: Vec<Formula>) -> Result<Answer, Contradiction> {
        let mut formulas = self.propagate(formulas)?;
        let model = self.guess(&formulas)?;
        if self
            .query
            .iter()
            .all(|it| model.satisfies(it) == Some(true))
        {
            return Ok(Answer::Sat(model));
        }
        let Some((at, cases)) = self.split(&formulas, &model) else {
            return Ok(Answer::Unknown);
        };
        if matches!(formulas[at], Formula::Or(_)) {
            formulas.remove(at);
        }
        let mut answer = Answer::Unsat;
        for case in cases {
            if self.known.is_exhausted() {
                return Ok(Answer::Unknown);
            }
            let mut assumed = formulas.clone();
            assumed.insert(at, case);
            match self.solve(assumed) {
                Answer::Unsat => {}
                Answer::Unknown => answer = Answer::Unknown,
                found => return Ok(found),
            }
        }
        Ok(answer)
    }

    /// Moves what it can from the formulas into the knowledge.
    fn propagate(&mut self, mut formulas: Vec<Formula>) -> Result<Vec<Formula>, Contradiction> {
        for round in 1..=MOST_ROUNDS {
            let mark = self.known.mark();
            let mut pending = std::mem::take(&mut formulas);
            pending.reverse();
            while let Some(formula) = pending.pop() {
                match self.known.reduce(formula) {
                    Formula::Const(true) => {}
                    Formula::Const(false) => return Err(Contradiction),
                    Formula::And(parts) => pending.extend(parts.into_iter().rev()),
                    // The last round learns nothing, so that it leaves every formula up to date.
                    formula if round == MOST_ROUNDS || self.known.is_exhausted() => {
                        formulas.push(formula)
                    }
                    formula => match solved(&formula) {
                        Some((var, value)) => pending.push(self.define(var, value)),
                        None => {
                            self.known.learn(&formula)?;
                            formulas.push(formula);
                        }
                    },
                }
            }
            if self.known.mark() == mark {
                break;
            }
        }
        Ok(formulas)
    }

    /// Gives `var` a value, and returns its bounds as a formula, since the value must keep them.
    fn define(&mut self, var: Var, value: Term) -> Formula {
        let range = self.known.range(&var.into());
        let bounds = [(Op::Ge, range.low), (Op::Le, range.high)].into_iter();
        let bounds =
            bounds.filter_map(|(op, end)| Some(Term::binary(op, &value, &Term::Int(end?))));
        let bounds = Formula::join(true, bounds.map(|bound| self.known.formula(&bound)));
        self.known.define(var, value);
        bounds
    }

    /// Values that suit the linear part of the formulas.
    fn guess(&self, formulas: &[Formula]) -> Result<Model, Contradiction> {
        let mut system = System::default();
        for formula in formulas.iter().take(MOST_ELIMINATED) {
            match formula {
                Formula::Compare(Relation::AtMost, sum) => system.at_most_zero(sum.clone())?,
                Formula::Compare(Relation::Equal, sum) => system.zero(sum.clone()),
                Formula::Literal(..) if formulas.contains(&formula.clone().negated()) => {
                    return Err(Contradiction);
                }
                _ => {}
            }
        }
        let values = system.solve(&self.known)?;
        let mut model = Model::default();
        for var in self
            .known
            .latest_first()
            .filter(|it| it.sort() == Sort::Int)
        {
            model.set(var, Term::Int(self.known.range(&var.into()).nearest_zero()));
        }
        for (atom, value) in values {
            if let Term::Var(var) = atom {
                model.set(var, Term::Int(value));
            }
        }
        for (var, value) in self.known.definitions() {
            if let Some(value) = model.evaluate(value) {
                model.set(var, value);
            }
        }
        Ok(model)
    }

    /// A formula that `model` violates, and cases of which one must hold.
    fn split(&mut self, formulas: &[Formula], model: &Model) -> Option<(usize, Vec<Formula>)> {
        let violated =
            || (0..formulas.len()).filter(|at| model.satisfies(&formulas[*at]) != Some(true));
        for at in violated() {
            match &formulas[at] {
                Formula::Or(parts) => return Some((at, parts.clone())),
                Formula::Compare(relation, sum) => {
                    if let Some(cases) = self.split_comparison(*relation, sum, formulas, model) {
                        return Some((at, cases));
                    }
                }
                _ => {}
            }
        }
        // What is left to do is to branch on the value of a variable.
        let (width, at, var) = violated()
            .filter_map(|at| {
                self.narrowest(&formulas[at])
                    .map(|(width, var)| (width, at, var))
            })
            .min()?;
        if width > MANY_VALUES {
            self.guesses += 1;
        }
        (self.guesses <= MOST_GUESSES).then(|| (at, self.around(var, model)))
    }

    fn split_comparison(
        &mut self,
        relation: Relation,
        sum: &Linear,
        formulas: &[Formula],
        model: &Model,
    ) -> Option<Vec<Formula>> {
        let comparison = Formula::Compare(relation, sum.clone());
        if let Some((..FEW_VALUES, var)) = self.narrowest(&comparison) {
            return Some(self.around(var, model));
        }
        if relation == Relation::Unequal {
            let sides = [sum.clone().negated(), sum.clone()].map(Formula::negative);
            if !sides.iter().any(|side| formulas.contains(side))
                && self.is_new(&comparison.to_term())
            {
                return Some(sides.into());
            }
        }
        let mut lemmas = Vec::new();
        for (atom, _) in sum.terms() {
            if atom.as_node().is_some() && self.is_new(atom) {
                lemmas.push(lemmas::meaning(atom));
                lemmas.extend(self.related_powers(atom));
            }
        }
        let lemmas = Term::new(Op::And, lemmas);
        (lemmas != Term::TRUE).then(|| vec![self.known.formula(&lemmas)])
    }

    fn is_new(&mut self, term: &Term) -> bool {
        let is_new = !self.explained.contains(term);
        self.explained.extend(is_new.then(|| term.clone()));
        is_new
    }

    fn related_powers(&self, atom: &Term) -> Vec<Term> {
        let others = self.explained.iter().filter(|other| *other != atom);
        let relate = |other: &Term| match (other.as_node()?, atom.as_node()?) {
            ((Op::Pow2, [a]), (Op::Pow2, [b])) => Some(lemmas::relate_powers(a, b)),
            _ => None,
        };
        others.filter_map(relate).collect()
    }

    /// The variable with the fewest values inside a non-linear atom, or else in the formula.
    fn narrowest(&self, formula: &Formula) -> Option<(i64, Var)> {
        let mut candidates = Vec::new();
        formula.each_atom(&mut |atom| {
            atom.each_var(|var| {
                let width = match var.sort() {
                    Sort::Int => self
                        .known
                        .range(&var.into())
                        .width()
                        .and_then(|it| it.to_i64()),
                    Sort::Bool => Some(1),
                    Sort::Predicate => return,
                };
                candidates.push((atom.as_node().is_none(), width.unwrap_or(i64::MAX), var));
            })
        });
        let (_, width, var) = candidates.into_iter().min()?;
        Some((width, var))
    }

    /// `var` has the model's value, or a greater or a smaller one.
    fn around(&self, var: Var, model: &Model) -> Vec<Formula> {
        let value = model.get(var).unwrap_or(Term::Int(Int::ZERO));
        let ops = match var.sort() {
            Sort::Int => &[Op::Eq, Op::Gt, Op::Lt][..],
            _ => &[Op::Eq, Op::Ne],
        };
        let case = |op: &Op| self.known.formula(&Term::binary(*op, &var.into(), &value));
        let possible = |case: &Formula| *case != Formula::Const(false);
        ops.iter().map(case).filter(possible).collect()
    }
}

/// A variable that an equation gives in terms of the others.
fn solved(formula: &Formula) -> Option<(Var, Term)> {
    let Formula::Compare(Relation::Equal, sum) = formula else {
        return None;
    };
    sum.terms().iter().rev().find_map(|(atom, _)| {
        let Term::Var(var) = atom else { return None };
        let value = sum.solved_for(atom)?.to_term();
        (!value.any_var(&mut |other| other == *var)).then_some((*var, value))
    })
}
