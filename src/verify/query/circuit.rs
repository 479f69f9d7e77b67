//! Bit-blasting, for an incremental SAT solver (CaDiCaL).
//!
//! Each term of booleans and bitvectors becomes wires, and a query is a set of assumptions on them,
//! so later queries reuse the clauses and all that the solver has learnt from them.
//!
//! Most of a query has no bearing on its answer, so the solver gets it on demand. A comparison or a
//! wide product starts with free wires, which can only add models. So "unsatisfiable" is always
//! right, and a model counts only once evaluation confirms it. If it does not, the terms that are to
//! blame get their circuits, and the solver goes on (Niemetz, Preiner and Biere, "Turbo-Charging
//! Lemmas on Demand with Don't Care Reasoning", FMCAD 2014). A term with an operand of another sort,
//! such as a string, keeps its free wires.

use super::gates::{Gate, Gates, HIGH, LOW, Wire};
use super::lower::Lowered;
use super::{Answer, Unknown};
use crate::verify::budget::Budget;
use crate::verify::symbolic::{Constant, FALSE, Id, Model, Node, Op, Sort, TRUE, Terms};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The gates that one circuit may have, and those of them that the solver may be given.
const MAX_GATES: usize = 8_000_000;
const MAX_VARIABLES: i32 = 1_500_000;
/// A product or a quotient of more gates than this starts as free wires.
const MAX_EAGER_GATES: usize = 600;
/// So does a comparison, unless it is of inputs with at most this many bits.
const MAX_EAGER_BITS: usize = 16;

/// After so many models that evaluation has denied, the solver gets all that is left.
const MAX_ROUNDS: usize = 60;

/// Stops the solver when the budget is spent. It is called after a fixed number of the solver's
/// rounds, so it counts work in the same way on every machine.
struct Watch {
    budget: Budget,
    steps_per_call: u64,
}

impl cadical::Callbacks for Watch {
    fn terminate(&mut self) -> bool {
        self.budget.spend(self.steps_per_call);
        self.budget.is_spent()
    }
}

#[derive(Default)]
pub struct Circuit {
    lowered: Lowered,
    gates: Gates,
    wires: FxHashMap<Id, Rc<[Wire]>>,
    /// The terms that have free wires so far, but can have circuits.
    deferred: FxHashSet<Id>,
    solver: cadical::Solver<Watch>,
    /// The solver's variable for each gate, or 0 if it has not been given the gate.
    variables: Vec<i32>,
    last_variable: i32,
}

impl Circuit {
    pub fn with_parities() -> Self {
        Self {
            lowered: Lowered::with_parities(),
            ..Self::default()
        }
    }

    /// How many terms have wires.
    pub fn size(&self) -> usize {
        self.wires.len()
    }

    /// `nodes` are all that `assertions` are made of.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        assertions: &[Id],
        nodes: &[Id],
        budget: &Budget,
    ) -> Answer {
        let lowered = self.lowered.lower(terms, assertions, nodes);
        if lowered.contains(&FALSE) {
            return Answer::Unsat;
        }
        let parts = terms.reachable(&lowered);
        self.search(terms, &lowered, &parts, budget, |this, terms, model| {
            let model = this.lowered.raise(terms, nodes, model);
            let values = terms.values(nodes, &model);
            assertions
                .iter()
                .all(|it| values[it] == TRUE)
                .then_some(model)
        })
        .unwrap_or_else(Answer::Unknown)
    }

    fn search(
        &mut self,
        terms: &mut Terms,
        assertions: &[Id],
        parts: &[Id],
        budget: &Budget,
        confirm: impl Fn(&Self, &mut Terms, &Model) -> Option<Model>,
    ) -> Result<Answer, Unknown> {
        for &id in parts {
            if !self.wires.contains_key(&id) {
                self.blast(terms, id, budget)?;
            }
        }
        let roots: Vec<Wire> = assertions.iter().map(|it| self.wires[it][0]).collect();
        if roots.contains(&LOW) {
            return Ok(Answer::Unsat);
        }
        let assumptions: Vec<i32> = roots
            .iter()
            .map(|it| self.literal(*it, budget))
            .collect::<Result<_, _>>()?;

        for round in 0.. {
            let steps_per_call = 3 + self.last_variable.isqrt() as u64 / 4;
            self.solver.set_callbacks(Some(Watch {
                budget: budget.clone(),
                steps_per_call,
            }));
            budget.spend(self.last_variable as u64 / 8);
            if !self
                .solver
                .solve_with(assumptions.iter().copied())
                .ok_or(Unknown::OutOfBudget)?
            {
                tracing::debug!(round, variables = self.last_variable, "unsatisfiable");
                return Ok(Answer::Unsat);
            }
            let model = self.model(terms, parts);
            let values = terms.values(parts, &model);
            budget.spend(parts.len() as u64);
            if assertions.iter().all(|it| values[it] == TRUE) {
                tracing::debug!(round, variables = self.last_variable, "satisfied");
                return confirm(self, terms, &model)
                    .map(Answer::Sat)
                    .ok_or(Unknown::GaveUp);
            }
            let mut culprits = self.culprits(terms, assertions, &values);
            if culprits.is_empty() || budget.is_spent() {
                break;
            } else if round >= MAX_ROUNDS {
                culprits = parts
                    .iter()
                    .copied()
                    .filter(|it| self.deferred.contains(it))
                    .collect();
            }
            culprits
                .into_iter()
                .try_for_each(|id| self.define(terms, id, budget))?;
            // The tests of one index would otherwise come one by one.
            for &id in parts {
                if self.deferred.contains(&id) && self.is_nearly_given(terms, id) {
                    self.define(terms, id, budget)?;
                }
            }
        }
        Err(if budget.is_spent() {
            Unknown::OutOfBudget
        } else {
            Unknown::GaveUp
        })
    }

    /// The deferred terms whose free wires make the solver take `assertions` to hold, though their `values` say otherwise.
    fn culprits(&self, terms: &Terms, assertions: &[Id], values: &FxHashMap<Id, Id>) -> Vec<Id> {
        let is_wrong = |id: &Id| self.is_wrong(terms, *id, values[id]);
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<Id> = assertions.iter().copied().filter(is_wrong).collect();
        while let Some(id) = pending.pop() {
            match terms.as_apply(id) {
                _ if !seen.insert(id) => {}
                _ if self.deferred.contains(&id) => found.push(id),
                Some((Op::Ite, &[test, yes, no])) if !is_wrong(&test) => {
                    pending.push(if values[&test] == TRUE { yes } else { no })
                }
                Some((Op::Ite, &[test, ..])) => pending.push(test),
                // The solver has it false, and one part is enough for that.
                Some((Op::And, parts)) if values[&id] == TRUE => pending.extend(
                    parts
                        .iter()
                        .rev()
                        .filter(|it| is_wrong(it))
                        .min_by_key(|it| !seen.contains(*it)),
                ),
                Some((_, operands)) => pending.extend(operands.iter().copied().filter(is_wrong)),
                None => {}
            }
        }
        found
    }

    /// Whether the solver's model has some wire of the term other than `value` has it.
    fn is_wrong(&self, terms: &Terms, id: Id, value: Id) -> bool {
        let bit = |at: usize| match value {
            Id::Bool(truth) => truth,
            Id::Word(_, word) => word >> at & 1 == 1,
            _ => {
                matches!(terms.as_constant(value).as_deref(), Some(Constant::Bits(_, word)) if word.bit(at as u64))
            }
        };
        let wires = self.wires.get(&id).map_or(&[][..], |it| it);
        wires
            .iter()
            .enumerate()
            .any(|(at, wire)| self.level(*wire).is_some_and(|it| it != bit(at)))
    }

    /// Whether it is a narrow comparison of wires that the solver has.
    fn is_nearly_given(&self, terms: &Terms, id: Id) -> bool {
        let is_given = |id: &Id| {
            self.wires[id].len() <= MAX_EAGER_BITS
                && self.wires[id]
                    .iter()
                    .all(|it| it.abs() == HIGH || self.variable(*it) != 0)
        };
        terms.sort(id) == Sort::Bool
            && is_given(&id)
            && terms
                .as_apply(id)
                .is_some_and(|it| it.1.iter().all(is_given))
    }

    /// `None` if the solver has not been given the wire.
    fn level(&self, wire: Wire) -> Option<bool> {
        match self.variable(wire) {
            _ if wire.abs() == HIGH => Some(wire == HIGH),
            0 => None,
            literal => Some(self.solver.value(literal.abs()).unwrap_or(true) == (literal > 0)),
        }
    }

    fn variable(&self, wire: Wire) -> i32 {
        wire.signum()
            * self
                .variables
                .get(wire.unsigned_abs() as usize)
                .copied()
                .unwrap_or(0)
    }

    fn model(&self, terms: &Terms, parts: &[Id]) -> Model {
        let is_high = |wire: &Wire| self.level(*wire) == Some(true);
        let value = |id: &Id| {
            let wires = terms.key(*id).and(self.wires.get(id))?;
            let constant = match terms.sort(*id) {
                Sort::Bool => Constant::Bool(is_high(&wires[0])),
                Sort::Bits(width) => {
                    let mut value = BigInt::ZERO;
                    (0..)
                        .zip(wires.iter())
                        .for_each(|(at, wire)| value.set_bit(at, is_high(wire)));
                    Constant::Bits(width, value)
                }
                _ => return None,
            };
            Some((*id, constant))
        };
        parts.iter().filter_map(value).collect()
    }

    fn blast(&mut self, terms: &Terms, id: Id, budget: &Budget) -> Result<(), Unknown> {
        let width = match terms.sort(id) {
            Sort::Bool => 1,
            Sort::Bits(width) => width as usize,
            _ => return Ok(()),
        };
        let level = |is_high: bool| if is_high { HIGH } else { LOW };
        let wires = match &*terms.node(id) {
            Node::Constant(Constant::Bool(truth)) => Some(vec![level(*truth)]),
            Node::Constant(Constant::Bits(_, value)) => {
                Some((0..width).map(|at| level(value.bit(at as u64))).collect())
            }
            Node::Apply(op, operands) => match self.operands(operands) {
                Some(words) if self.is_worth_deferring(terms, *op, operands, &words) => {
                    self.deferred.insert(id);
                    None
                }
                Some(words) => self.build(*op, &words, budget)?,
                None => None,
            },
            _ => None,
        };
        let wires = wires.unwrap_or_else(|| (0..width).map(|_| self.gates.free()).collect());
        self.wires.insert(id, wires.into());
        Ok(())
    }

    fn is_worth_deferring(
        &self,
        terms: &Terms,
        op: Op,
        operands: &[Id],
        words: &[Rc<[Wire]>],
    ) -> bool {
        match op {
            Op::Mul | Op::Div | Op::Mod => cost(op, words) > MAX_EAGER_GATES,
            Op::Eq | Op::Le | Op::SignedLe if terms.sort(operands[0]) != Sort::Bool => {
                let is_plain = |word: &Rc<[Wire]>| {
                    word.len() <= MAX_EAGER_BITS
                        && word.iter().all(|it| self.gates.gate(*it) == Gate::Free)
                };
                !words.iter().all(is_plain)
            }
            _ => false,
        }
    }

    fn operands(&self, operands: &[Id]) -> Option<Vec<Rc<[Wire]>>> {
        operands
            .iter()
            .map(|it| self.wires.get(it).cloned())
            .collect()
    }

    /// Ties the free wires of a deferred term to its circuit.
    fn define(&mut self, terms: &Terms, id: Id, budget: &Budget) -> Result<(), Unknown> {
        let (op, operands) = terms.as_apply(id).ok_or(Unknown::GaveUp)?;
        let words = self.operands(operands).ok_or(Unknown::GaveUp)?;
        let exact = self.build(op, &words, budget)?.ok_or(Unknown::GaveUp)?;
        for (free, exact) in self.wires[&id].clone().iter().zip(exact) {
            let (free, exact) = (self.literal(*free, budget)?, self.literal(exact, budget)?);
            self.solver.add_clause([free, -exact]);
            self.solver.add_clause([-free, exact]);
        }
        self.deferred.remove(&id);
        Ok(())
    }

    /// `None` for an operation that has no circuit.
    fn build(
        &mut self,
        op: Op,
        words: &[Rc<[Wire]>],
        budget: &Budget,
    ) -> Result<Option<Vec<Wire>>, Unknown> {
        let (before, gates) = (self.gates.count(), &mut self.gates);
        if before.saturating_add(cost(op, words)) > MAX_GATES {
            return Err(Unknown::TooLarge);
        }
        let mut bitwise = |gate: fn(&mut Gates, Wire, Wire) -> Wire| -> Vec<Wire> {
            words[0]
                .iter()
                .zip(words[1].iter())
                .map(|(a, b)| gate(gates, *a, *b))
                .collect()
        };
        let flip_sign =
            |word: &[Wire]| [&word[..word.len() - 1], &[-word[word.len() - 1]]].concat();
        let reversed = |word: &[Wire]| word.iter().rev().copied().collect::<Vec<Wire>>();
        let wires = match (op, words) {
            (Op::And, _) => bitwise(Gates::and),
            (Op::Or, _) => bitwise(Gates::or),
            (Op::Xor, _) => bitwise(Gates::xor),
            (Op::Not, [a]) => a.iter().map(|it| -it).collect(),
            (Op::Ite, [test, yes, no]) => gates.select(test[0], yes, no),
            (Op::Eq, [a, b]) => vec![gates.equal(a, b)],
            (Op::Le, [a, b]) => vec![gates.at_most(a, b)],
            (Op::SignedLe, [a, b]) => vec![gates.at_most(&flip_sign(a), &flip_sign(b))],
            (Op::Add, [a, b]) => gates.add(a, b, LOW).0,
            (Op::Sub, [a, b]) => gates.subtract(a, b).0,
            (Op::Mul, [a, b]) => gates.multiply(a, b),
            (Op::Div, [a, b]) => gates.divide(a, b).0,
            (Op::Mod, [a, b]) => gates.divide(a, b).1,
            (Op::ShiftLeft, [a, by]) => reversed(&gates.shift_down(&reversed(a), by, LOW)),
            (Op::ShiftRight, [a, by]) => gates.shift_down(a, by, LOW),
            (Op::ShiftRightSigned, [a, by]) => gates.shift_down(a, by, a[a.len() - 1]),
            (Op::Concat, [high, low]) => [&low[..], high].concat(),
            (Op::Extract { low, width }, [a]) => a[low as usize..][..width as usize].to_vec(),
            (Op::SignExtend(width), [a]) => {
                [&a[..], &vec![a[a.len() - 1]; width as usize - a.len()]].concat()
            }
            _ => return Ok(None),
        };
        let made = gates.count() - before;
        budget.spend(1 + (made + wires.len() / 8) as u64 / 4);
        if before / 4096 != gates.count() / 4096 && budget.is_spent() {
            return Err(Unknown::OutOfBudget);
        }
        Ok(Some(wires))
    }

    /// The solver's literal for a wire, once the solver has the clauses of all that it depends on.
    fn literal(&mut self, wire: Wire, budget: &Budget) -> Result<i32, Unknown> {
        self.variables.resize(self.gates.count(), 0);
        let mut pending = vec![wire.abs()];
        while let Some(&own) = pending.last() {
            if self.variable(own) != 0 {
                pending.pop();
                continue;
            }
            let gate = self.gates.gate(own);
            let inputs = match gate {
                Gate::Free => [0; 3],
                Gate::And(a, b) | Gate::Xor(a, b) => [a, b, 0],
                Gate::Mux(test, yes, no) => [test, yes, no],
            };
            let waiting = pending.len();
            pending.extend(
                inputs
                    .iter()
                    .filter(|it| **it != 0 && self.variable(**it) == 0)
                    .map(|it| it.abs()),
            );
            if pending.len() > waiting {
                continue;
            }
            if self.last_variable >= MAX_VARIABLES {
                return Err(Unknown::TooLarge);
            }
            self.last_variable += 1;
            // The solver tries a variable true first, and a model of zeros is easier to read.
            self.variables[own as usize] = -self.last_variable;
            let (out, [a, b, c]) = (-self.last_variable, inputs.map(|it| self.variable(it)));
            let clauses: &[&[i32]] = match gate {
                Gate::Free if own == HIGH => &[&[out]],
                Gate::Free => &[&[out, -out]],
                Gate::And(..) => &[&[-out, a], &[-out, b], &[out, -a, -b]],
                Gate::Xor(..) => &[&[-out, a, b], &[-out, -a, -b], &[out, -a, b], &[out, a, -b]],
                Gate::Mux(..) => &[
                    &[-out, -a, b],
                    &[-out, a, c],
                    &[out, -a, -b],
                    &[out, a, -c],
                    &[-out, b, c],
                    &[out, -b, -c],
                ],
            };
            clauses
                .iter()
                .for_each(|it| self.solver.add_clause(it.iter().copied()));
            budget.spend(2);
            if out % 4096 == 0 && budget.is_spent() {
                return Err(Unknown::OutOfBudget);
            }
        }
        Ok(self.variable(wire))
    }
}

/// About how many gates an operation takes.
fn cost(op: Op, words: &[Rc<[Wire]>]) -> usize {
    let live = |at: usize| words[at].iter().filter(|it| **it != LOW).count();
    let width = words.iter().map(|it| it.len()).max().unwrap_or(0);
    match op {
        Op::Mul => 3 * live(0) * live(1),
        Op::Div | Op::Mod => {
            4 * width
                * words[1]
                    .iter()
                    .rposition(|it| *it != LOW)
                    .map_or(1, |it| it + 2)
        }
        Op::ShiftLeft | Op::ShiftRight | Op::ShiftRightSigned => width * live(1).min(24),
        _ => 3 * width,
    }
}
