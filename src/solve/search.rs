//! A small decision procedure for the queries that are too easy to be worth a call to Z3.
//!
//! It propagates values and bounds, eliminates the linear part, and tries the resulting guess.
//! A formula that the guess violates is split into cases. `Unsat` rests only on equivalences,
//! consequences and exhaustive splits; `Sat` is confirmed by evaluating the query itself.

mod split;

use super::Answer;
use super::eliminate::System;
use crate::logic::{Contradiction, Formula, Int, Knowledge, Model, Op, Relation, Sort, Term, Var};
use std::collections::BTreeMap;

/// Steps of normalisation. It is a count, so the answer does not depend on the machine.
const BUDGET: u64 = 60_000;
const BUDGET_PER_FORMULA: u64 = 200;
/// Bounds can creep towards each other for ever.
const MOST_ROUNDS: usize = 6;
const MOST_DEPTH: usize = 200;
/// Elimination is quadratic at best, so it looks at no more formulas than this.
const MOST_ELIMINATED: usize = 128;

pub fn search(query: &[&Formula]) -> Answer {
    let mut search = Search {
        query,
        known: Knowledge::with_budget(BUDGET + BUDGET_PER_FORMULA * query.len() as u64),
        explained: Vec::new(),
        depth: 0,
        guesses: 0,
    };
    let answer = search.solve(query.iter().copied().cloned().collect());
    tracing::trace!(steps = search.known.steps(), verdict = ?answer.verdict(), "searched");
    answer
}

struct Search<'q> {
    query: &'q [&'q Formula],
    known: Knowledge,
    /// The atoms whose lemmas were added on this path.
    explained: Vec<Term>,
    depth: usize,
    /// How often this path has branched on a variable that has too many values to try.
    guesses: usize,
}

struct Guess {
    model: Model,
    /// What elimination chose for each atom. For a non-linear one, the model may say otherwise.
    atoms: BTreeMap<Term, Int>,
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
        let guess = self.guess(&formulas)?;
        if (self.query.iter()).all(|it| guess.model.satisfies(it) == Some(true)) {
            return Ok(Answer::Sat(guess.model));
        }
        let Some((at, cases)) = self.split(&mut formulas, &guess) else {
            return Ok(Answer::Unknown);
        };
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
    fn guess(&self, formulas: &[Formula]) -> Result<Guess, Contradiction> {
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
        let atoms = system.solve(&self.known)?;
        let mut model = Model::default();
        for var in self
            .known
            .latest_first()
            .filter(|it| it.sort() == Sort::Int)
        {
            model.set(var, Term::Int(self.known.range(&var.into()).nearest_zero()));
        }
        for (atom, value) in &atoms {
            if let Term::Var(var) = atom {
                model.set(*var, Term::Int(value.clone()));
            }
        }
        for (var, value) in self.known.definitions() {
            if let Some(value) = model.evaluate(value) {
                model.set(var, value);
            }
        }
        Ok(Guess { model, atoms })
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
