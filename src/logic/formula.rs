//! The normal form of a boolean term: negation at the leaves, comparisons against zero.

use super::{Int, Linear, Op, Term, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    Const(bool),
    /// A boolean variable or a term that is not looked into, and the value that it must have.
    Literal(Term, bool),
    Compare(Relation, Linear),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    /// The conjunction of `parts` if `all`, else their disjunction, flattened and folded.
    pub fn join(all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Formula::Const(value) if value == all => {}
                Formula::Const(_) => return part,
                Formula::And(inner) if all => kept.extend(inner),
                Formula::Or(inner) if !all => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Formula::Const(all)),
            _ if all => Formula::And(kept),
            _ => Formula::Or(kept),
        }
    }

    pub fn negated(self) -> Formula {
        let each = |parts: Vec<Formula>| parts.into_iter().map(Formula::negated).collect();
        match self {
            Formula::Const(value) => Formula::Const(!value),
            Formula::Literal(term, value) => Formula::Literal(term, !value),
            Formula::Compare(Relation::Equal, sum) => Formula::Compare(Relation::Unequal, sum),
            Formula::Compare(Relation::Unequal, sum) => Formula::Compare(Relation::Equal, sum),
            Formula::Compare(Relation::AtMost, sum) => Formula::negative(sum.negated()),
            Formula::And(parts) => Formula::Or(each(parts)),
            Formula::Or(parts) => Formula::And(each(parts)),
        }
    }

    /// `sum < 0`
    pub fn negative(mut sum: Linear) -> Formula {
        sum.add_constant(&Int::ONE);
        Formula::Compare(Relation::AtMost, sum)
    }

    /// Visits each literal's term and each atom of a comparison.
    pub fn each_atom(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Formula::Const(_) => {}
            Formula::Literal(term, _) => visit(term),
            Formula::Compare(_, sum) => sum.terms().iter().for_each(|(atom, _)| visit(atom)),
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| part.each_atom(visit))
            }
        }
    }

    pub fn each_var(&self, mut visit: impl FnMut(Var)) {
        self.each_atom(&mut |atom| atom.each_var(&mut visit));
    }

    pub fn size(&self) -> u32 {
        let mut size = 0u32;
        self.each_atom(&mut |atom| size = size.saturating_add(atom.size()));
        size
    }

    pub fn to_term(&self) -> Term {
        match self {
            Formula::Const(value) => Term::Bool(*value),
            Formula::Literal(term, true) => term.clone(),
            Formula::Literal(term, false) => term.negated(),
            Formula::Compare(relation, sum) => {
                let op = match relation {
                    Relation::AtMost => Op::Le,
                    Relation::Equal => Op::Eq,
                    Relation::Unequal => Op::Ne,
                };
                Term::new(op, [sum.to_term(), Term::int(0)])
            }
            Formula::And(parts) => Term::new(Op::And, parts.iter().map(Formula::to_term)),
            Formula::Or(parts) => Term::new(Op::Or, parts.iter().map(Formula::to_term)),
        }
    }
}
