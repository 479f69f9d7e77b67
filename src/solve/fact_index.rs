//! The stack of facts, with an index that is built only when a goal needs it.
//!
//! Each conjunct becomes a clause, normalised by what the earlier ones say of single variables.
//! An equation for a variable that nothing has mentioned is a definition: it is substituted away.

use super::Fact;
use crate::logic::{Formula, Knowledge, Op, Relation, Sort, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// A larger value is not substituted, so that chains of definitions cannot explode.
const LARGEST_DEFINITION: u32 = 48;

type Vars = SmallVec<[Var; 4]>;

struct Clause {
    fact: usize,
    source: Term,
    /// `true` for a definition.
    normal: Formula,
    /// Those of `normal`, or of the value that is defined.
    vars: Vars,
    defines: Option<Var>,
    /// The state of the knowledge before this clause.
    mark: usize,
}

#[derive(Default)]
struct Uses {
    clauses: Vec<usize>,
    definition: Option<usize>,
    /// How many definitions have this variable in their value.
    in_values: usize,
}

#[derive(Default)]
pub struct FactIndex {
    facts: Vec<Fact>,
    /// How many facts have been turned into clauses.
    indexed: usize,
    clauses: Vec<Clause>,
    uses: FxHashMap<Var, Uses>,
    known: Knowledge,
    /// A clause that contradicts those before it.
    pub contradiction: Option<usize>,
    /// This many clauses, from the first, are known to have a model.
    pub consistent: usize,
}

/// Clauses by number, nearest first.
pub struct Slice {
    pub clauses: Vec<usize>,
    /// Whether no other clause shares a variable with these.
    pub is_closed: bool,
}

impl FactIndex {
    pub fn push(&mut self, fact: Fact) {
        self.facts.push(fact);
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn known(&self) -> &Knowledge {
        &self.known
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn formula(&self, clause: usize) -> &Formula {
        &self.clauses[clause].normal
    }

    pub fn clauses_with(&self, var: Var) -> &[usize] {
        self.uses.get(&var).map_or(&[], |uses| &uses.clauses)
    }

    pub fn truncate(&mut self, depth: usize) {
        self.facts.truncate(depth);
        if self.indexed <= depth {
            return;
        }
        self.indexed = depth;
        while let Some(clause) = self.clauses.pop_if(|clause| clause.fact >= depth) {
            self.known.undo(clause.mark);
            for var in clause.vars {
                let uses = self.uses.entry(var).or_default();
                match clause.defines {
                    Some(_) => uses.in_values -= 1,
                    None => drop(uses.clauses.pop()),
                }
            }
            if let Some(var) = clause.defines {
                self.uses.entry(var).or_default().definition = None;
            }
        }
        self.contradiction = self.contradiction.filter(|at| *at < self.clauses.len());
        self.consistent = self.consistent.min(self.clauses.len());
    }

    /// Brings the index up to date.
    pub fn index(&mut self) {
        while let Some(fact) = self.facts.get(self.indexed) {
            let term = fact.term.clone();
            match term.as_node() {
                Some((Op::And, _)) => term.conjuncts().into_iter().for_each(|it| self.add(it)),
                _ => self.add(&term),
            }
            self.indexed += 1;
        }
    }

    fn add(&mut self, source: &Term) {
        let mut normal = self.known.formula(source);
        if normal == Formula::Const(true) {
            return;
        }
        let (at, mark) = (self.clauses.len(), self.known.mark());
        let mut vars = Vars::new();
        let definition = self.as_definition(source, &normal);
        match &definition {
            Some((_, value)) => value.each_var(|var| vars.push(var)),
            None => normal.each_var(|var| vars.push(var)),
        }
        vars.sort_unstable();
        vars.dedup();
        for var in &vars {
            let uses = self.uses.entry(*var).or_default();
            match definition {
                Some(_) => uses.in_values += 1,
                None => uses.clauses.push(at),
            }
        }
        let defines = definition.as_ref().map(|(var, _)| *var);
        if let Some((var, value)) = definition {
            self.uses.entry(var).or_default().definition = Some(at);
            self.known.define(var, value);
            normal = Formula::Const(true);
        } else if self.known.learn(&normal).is_err() {
            self.contradiction.get_or_insert(at);
        }
        self.clauses.push(Clause {
            fact: self.indexed,
            source: source.clone(),
            normal,
            vars,
            defines,
            mark,
        });
    }

    fn as_definition(&self, source: &Term, normal: &Formula) -> Option<(Var, Term)> {
        let is_fresh = |var: &Var| {
            self.uses.get(var).is_none_or(|uses| {
                uses.clauses.is_empty() && uses.definition.is_none() && uses.in_values == 0
            })
        };
        let (var, value) = match (source.as_node(), normal) {
            (Some((Op::Eq, [Term::Var(var), value])), _)
                if var.sort() == Sort::Bool && is_fresh(var) =>
            {
                (*var, self.known.simplify(value))
            }
            (_, Formula::Compare(Relation::Equal, sum)) => {
                sum.terms().iter().rev().find_map(|(atom, _)| match atom {
                    Term::Var(var) if is_fresh(var) => {
                        Some((*var, sum.solved_for(atom)?.to_term()))
                    }
                    _ => None,
                })?
            }
            _ => return None,
        };
        let fits = value.size() <= LARGEST_DEFINITION && !value.any_var(&mut |other| other == var);
        fits.then_some((var, value))
    }

    /// The clauses connected to `seed` by shared variables, or about `limit` of the nearest.
    pub fn slice(&self, seed: &Formula, limit: usize) -> Slice {
        let mut slice = Slice {
            clauses: Vec::new(),
            is_closed: true,
        };
        let (mut taken, mut reached) = (FxHashSet::default(), FxHashSet::default());
        let mut queue = Vec::new();
        seed.each_var(|var| queue.extend(reached.insert(var).then_some(var)));
        let mut next = 0;
        while let Some(var) = queue.get(next) {
            next += 1;
            let all = self.clauses_with(*var);
            if slice.clauses.len() >= limit {
                slice.is_closed = false;
                break;
            }
            // Of a much-used variable, the first facts say what it is and the last where we are.
            let (first, last) = if all.len() > limit {
                slice.is_closed = false;
                (&all[..limit / 4], &all[all.len() - limit / 4..])
            } else {
                (all, &[][..])
            };
            for &at in first.iter().chain(last).filter(|at| taken.insert(**at)) {
                slice.clauses.push(at);
                let vars = self.clauses[at].vars.iter();
                queue.extend(vars.filter(|var| reached.insert(**var)));
            }
        }
        slice
    }

    /// The conjuncts, as they were written, that bear on `goal` or make the context contradictory.
    pub fn relevant_facts(&self, goal: &Term) -> Vec<Fact> {
        let mut taken: FxHashSet<usize> = self.contradiction.into_iter().collect();
        let mut pending = vec![goal];
        pending.extend(self.contradiction.map(|at| &self.clauses[at].source));
        let mut reached = FxHashSet::default();
        while let Some(term) = pending.pop() {
            term.each_var(|var| {
                if let Some(uses) = self.uses.get(&var).filter(|_| reached.insert(var)) {
                    let clauses = uses.clauses.iter().chain(&uses.definition);
                    let new = clauses.filter(|at| taken.insert(**at));
                    pending.extend(new.map(|at| &self.clauses[*at].source));
                }
            });
        }
        let mut taken: Vec<usize> = taken.into_iter().collect();
        taken.sort_unstable();
        let fact = |clause: &Clause| Fact {
            term: clause.source.clone(),
            ..self.facts[clause.fact]
        };
        taken.iter().map(|at| fact(&self.clauses[*at])).collect()
    }
}
