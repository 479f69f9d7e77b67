//! Walks over the graph: what a term is made of, its value in a model, and why it has that value.

use super::{Constant, FALSE, Id, Inputs, Node, Op, Sort, TRUE, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The values of some inputs of one graph. Each other input is as small as it can be.
pub type Model = FxHashMap<Id, Constant>;

/// The constant that each of some terms is.
pub type Values = FxHashMap<Id, Id>;

impl Terms {
    /// Everything that `roots` are made of, operands first.
    pub fn reachable(&self, roots: &[Id]) -> Vec<Id> {
        self.reachable_within(roots, usize::MAX).unwrap_or_default()
    }

    /// The same, unless there are more than `most`.
    pub fn reachable_within(&self, roots: &[Id], most: usize) -> Option<Vec<Id>> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id)
                && let Some((_, operands)) = self.as_apply(id)
            {
                (seen.len() <= most).then_some(())?;
                pending.extend(operands);
            }
        }
        let mut found: Vec<Id> = seen.into_iter().collect();
        found.sort_unstable();
        Some(found)
    }

    /// The booleans whose conjunction `condition` is, oldest first on a path.
    pub fn conjuncts(&self, condition: Id) -> Vec<Id> {
        let (mut seen, mut pending, mut found) =
            (FxHashSet::default(), vec![condition], Vec::new());
        while let Some(id) = pending.pop() {
            match self.operands(id, Op::And) {
                _ if id == TRUE || !seen.insert(id) => {}
                Some([a, b]) => pending.extend([b, a]),
                None => found.push(id),
            }
        }
        found
    }

    /// The constants that `roots` are in `model`.
    pub fn evaluate(&mut self, roots: &[Id], model: &Model) -> Vec<Id> {
        let values = self.values(&self.reachable(roots), model);
        roots.iter().map(|it| values[it]).collect()
    }

    /// `nodes` must hold the operands of each, before it.
    pub fn values(&mut self, nodes: &[Id], model: &Model) -> Values {
        let mut values = FxHashMap::with_capacity_and_hasher(nodes.len(), FxBuildHasher);
        for &id in nodes {
            let value = match self.stored(id).map(|it| it.0) {
                None | Some(Node::Constant(_)) => id,
                Some(&Node::Input(_, sort)) => {
                    let given = model.get(&id).cloned();
                    self.constant(given.unwrap_or_else(|| Constant::least(sort, &self.range(id))))
                }
                Some(Node::Apply(op, operands)) => {
                    let operands: SmallVec<[Id; 3]> =
                        operands.iter().map(|it| values[it]).collect();
                    self.apply(*op, &operands)
                }
            };
            values.insert(id, value);
        }
        values
    }

    /// A model by the keys of its inputs. Of those with one key, the oldest counts.
    pub fn inputs_of(&self, model: &Model) -> Inputs {
        let mut pairs: Vec<_> = model.iter().collect();
        pairs.sort_unstable_by_key(|it| std::cmp::Reverse(*it.0));
        pairs
            .into_iter()
            .filter_map(|(id, value)| Some((self.key(*id)?.clone(), value.clone())))
            .collect()
    }

    /// Inputs that are enough to give `roots` their `values`, oldest first. Of a choice it follows
    /// the branch taken, and of a false conjunction one false part: the one for which `cost` is least.
    /// It does not look into a term that has no value.
    pub fn justification(
        &self,
        roots: &[Id],
        values: &Values,
        cost: impl Fn(Id) -> u32,
    ) -> Vec<Id> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), roots.to_vec(), Vec::new());
        while let Some(id) = pending.pop() {
            match self.as_apply(id) {
                _ if !seen.insert(id) || !values.contains_key(&id) => {}
                None => found.extend(self.key(id).map(|_| id)),
                Some((Op::Ite, &[test, yes, no])) => pending.extend([
                    test,
                    if values.get(&test) == Some(&TRUE) {
                        yes
                    } else {
                        no
                    },
                ]),
                Some((Op::And, parts)) if self.sort(id) == Sort::Bool && values[&id] == FALSE => {
                    let false_parts = parts.iter().filter(|it| values.get(*it) == Some(&FALSE));
                    pending.extend(false_parts.min_by_key(|it| (!seen.contains(*it), cost(**it))));
                }
                Some((_, operands)) => pending.extend(operands),
            }
        }
        found.sort_unstable();
        found
    }

    /// `roots`, with some of their parts replaced.
    pub fn replaced(&mut self, roots: &[Id], parts: &FxHashMap<Id, Id>) -> Vec<Id> {
        let mut new = parts.clone();
        for id in self.reachable(roots) {
            if let Some((op, old)) = self.as_apply(id)
                && !new.contains_key(&id)
                && old.iter().any(|it| new.contains_key(it))
            {
                let operands: SmallVec<[Id; 3]> =
                    old.iter().map(|it| *new.get(it).unwrap_or(it)).collect();
                new.insert(id, self.apply(op, &operands));
            }
        }
        roots.iter().map(|it| *new.get(it).unwrap_or(it)).collect()
    }
}
