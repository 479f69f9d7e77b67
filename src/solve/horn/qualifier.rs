//! Qualifiers: the patterns from which an unknown's candidates are made.

use crate::logic::{Op, Term, Var};

/// A formula about a value, with slots for other variables. Each slot has a kind `K`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Qualifier<K = ()> {
    /// The value comes first.
    slots: Vec<Var>,
    kinds: Vec<K>,
    body: Term,
}

/// The instances grow as the scope to the power of this, less one.
const MAX_SLOTS: usize = 3;

impl<K> Qualifier<K> {
    /// Generalises `formula`, which must speak of `value`, over each variable that has a `kind`.
    pub fn mine(formula: &Term, value: Var, kind: impl Fn(Var) -> Option<K>) -> Option<Self> {
        let mut slots = vec![value];
        formula.each_var(|var| {
            if kind(var).is_some() && !slots.contains(&var) {
                slots.push(var);
            }
        });
        if slots.len() > MAX_SLOTS || !formula.any_var(&mut |var| var == value) {
            return None;
        }
        // Slots are renumbered, so that qualifiers which differ only in names are equal.
        let renamed = |at: usize| Var::new(usize::from(u16::MAX) << 13 | at, slots[at].sort());
        let position = |var| slots.iter().position(|slot| *slot == var);
        Some(Self {
            body: formula.substitute(&|var| Some(renamed(position(var)?).into())),
            slots: (0..slots.len()).map(renamed).collect(),
            kinds: slots
                .iter()
                .map(|slot| kind(*slot))
                .collect::<Option<_>>()?,
        })
    }

    /// Every way to say this of `value`, with distinct members of `others` in the other slots.
    pub fn instances(
        &self,
        value: Var,
        others: &[Var],
        is_a: impl Fn(Var, &K) -> bool,
    ) -> Vec<Term> {
        let suits = |var: Var, slot: usize| {
            var.sort() == self.slots[slot].sort() && is_a(var, &self.kinds[slot])
        };
        let mut choices = Vec::from_iter(suits(value, 0).then(|| vec![value]));
        for slot in 1..self.slots.len() {
            let extend = |chosen: &Vec<Var>| -> Vec<Vec<Var>> {
                let fits = |other: &&Var| suits(**other, slot) && !chosen.contains(other);
                let longer = |other: &Var| [&chosen[..], &[*other]].concat();
                others.iter().filter(fits).map(longer).collect()
            };
            choices = choices.iter().flat_map(extend).collect();
        }
        let fill = |chosen: Vec<Var>| {
            let actuals: Vec<_> = chosen.into_iter().map(Term::from).collect();
            super::instance(&self.body, &self.slots, &actuals)
        };
        choices.into_iter().map(fill).collect()
    }
}

impl Qualifier {
    /// The comparisons of `value` with each of `others`, strongest first.
    pub fn comparisons(value: &Term, others: &[Term]) -> Vec<Term> {
        let compare = |op| {
            others
                .iter()
                .map(move |other| Term::binary(op, value, other))
        };
        [Op::Eq, Op::Lt, Op::Gt, Op::Le, Op::Ge]
            .into_iter()
            .flat_map(compare)
            .collect()
    }
}
