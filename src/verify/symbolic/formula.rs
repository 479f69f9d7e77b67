//! Terms outside any graph, to be carried from one run to another, or to another thread.

use super::{Constant, Id, Key, Node, Op, Origin, Part, Range, Sort, Terms, Typing};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Formula {
    /// Operands first.
    entries: Vec<Entry>,
    roots: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Entry {
    Constant(Constant),
    Variable(Box<Variable>),
    Apply(Op, SmallVec<[u32; 3]>),
}

/// An input of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub key: Key,
    pub typing: Typing,
    pub sort: Sort,
    pub range: Range,
}

impl Formula {
    pub fn of(terms: &Terms, roots: &[Id]) -> Formula {
        let (mut formula, mut numbers) = (Formula::default(), FxHashMap::default());
        // Depth first, so that the result does not depend on when each term was made.
        let mut pending: Vec<(Id, bool)> = roots.iter().rev().map(|it| (*it, false)).collect();
        while let Some((id, is_ready)) = pending.pop() {
            if numbers.contains_key(&id) {
                continue;
            }
            let entry = match terms.node(id).into_owned() {
                Node::Apply(_, operands) if !is_ready => {
                    pending.push((id, true));
                    pending.extend(operands.iter().rev().map(|it| (*it, false)));
                    continue;
                }
                Node::Apply(op, operands) => {
                    Entry::Apply(op, operands.iter().map(|it| numbers[it]).collect())
                }
                Node::Constant(constant) => Entry::Constant(constant),
                Node::Input(number, sort) => {
                    let (key, typing) = terms.inputs[number].clone();
                    let range = terms.range(id).into_owned();
                    Entry::Variable(Box::new(Variable {
                        key,
                        typing,
                        sort,
                        range,
                    }))
                }
            };
            numbers.insert(id, formula.entries.len() as u32);
            formula.entries.push(entry);
        }
        formula.roots = roots.iter().map(|it| numbers[it]).collect();
        formula
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Variable(variable) => Some(&**variable),
            _ => None,
        })
    }

    /// The same formula of other inputs.
    pub fn with_keys(mut self, change: impl Fn(&mut Key)) -> Formula {
        for entry in &mut self.entries {
            if let Entry::Variable(variable) = entry {
                change(&mut variable.key);
            }
        }
        self
    }

    /// The roots as terms, given a term for each of [`Self::variables`], in order.
    pub fn instantiate(&self, terms: &mut Terms, values: &[Id]) -> Vec<Id> {
        let (mut made, mut values) = (Vec::with_capacity(self.entries.len()), values.iter());
        for entry in &self.entries {
            made.push(match entry {
                Entry::Constant(constant) => terms.constant(constant.clone()),
                Entry::Variable(variable) => variable.confine(terms, values.next().copied()),
                Entry::Apply(op, operands) => {
                    let operands: SmallVec<[Id; 3]> =
                        operands.iter().map(|it| made[*it as usize]).collect();
                    terms.apply(*op, &operands)
                }
            });
        }
        self.roots.iter().map(|it| made[*it as usize]).collect()
    }

    /// The roots as terms, over the inputs that they had.
    pub fn restore(&self, terms: &mut Terms) -> Vec<Id> {
        let values: Vec<Id> = self.variables().map(|it| it.input(terms)).collect();
        self.instantiate(terms, &values)
    }
}

impl Variable {
    /// Whether it is one value for a whole run of the model, and has that name in every run.
    pub fn is_setting(&self) -> bool {
        self.typing == Typing::Declared
            && matches!(
                self.key.origin,
                Origin::Config(..) | Origin::Type(_) | Origin::Setting(..)
            )
            && !self
                .key
                .parts
                .iter()
                .any(|it| matches!(it, Part::Ghost(..)))
    }

    pub fn input(&self, terms: &mut Terms) -> Id {
        terms.input(&self.key, self.typing, self.sort, self.range.clone())
    }

    /// The formula was simplified within the variable's range, so a value must not leave it, even
    /// on a path where the value is never used.
    fn confine(&self, terms: &mut Terms, value: Option<Id>) -> Id {
        match (value, self.sort) {
            (Some(value), Sort::Bits(width)) if matches!(terms.sort(value), Sort::Bits(_)) => {
                terms.resize(value, width)
            }
            (Some(mut value), sort) if terms.sort(value) == sort => {
                for (op, end) in [(Op::Max, &self.range.low), (Op::Min, &self.range.high)] {
                    if let Some(end) = end {
                        let end = terms.integer(end);
                        value = terms.apply(op, &[value, end]);
                    }
                }
                value
            }
            _ => terms.constant(Constant::least(self.sort, &self.range)),
        }
    }
}
