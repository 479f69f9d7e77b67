//! Predicate templates, and their generalisation at `let` and `letrec`.
//!
//! Every `Int`, `Bool` and `X:Ord` in a function's type gets a predicate variable, and the function is
//! checked against that on trial. Subtyping splits the types into clauses, and a clause by which a
//! value passes unchanged from one variable to another unifies the two. A variable that receives a
//! computed value is `true`. Each class that links an input to an output is then quantified, and
//! the function is checked against the result in earnest: the trial only makes the proposal.

use super::scope::{Class, constructor};
use super::template::{Polarity, Position};
use super::view::{self, View, view};
use super::{Checked, Checker, Expression};
use crate::base::{Con, Form, Shape};
use crate::logic::{Op, Term, Var};
use crate::refine::ty::Type;
use crate::solve::{Checkpoint, Premises};
use crate::source::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function is checked up to three times, so only this many nested ones are generalised.
const MAX_NESTING: usize = 4;

/// A value reaches `target`, and `sources` are the variables known to hold of it.
struct Flow {
    target: Var,
    sources: Vec<Var>,
}

type Check<'f, 's> = &'f dyn Fn(&mut Checker<'s>, &Type) -> Checked<()>;

pub fn is_function(term: &Expression) -> bool {
    matches!(
        term.form(),
        Form::Lambda(..) | Form::TypeLambda(..) | Form::GhostLambda(_)
    )
}

impl<'s> Checker<'s> {
    /// The value at a position of `ty` that a predicate template covers.
    fn covered<'p>(&self, position: &'p Position, ty: &Type) -> Option<&'p (Term, Class)> {
        let value = position
            .values
            .first()
            .filter(|_| !position.is_predicate_argument)?;
        let is_covered = match value.1.shape() {
            // The predicate is bound outside `ty`, so its argument's type has to be as well.
            Shape::Var(var, ()) => {
                self.bounds.get(var).is_some_and(Type::is_ordered_class)
                    && !ty.any(&mut |shape| matches!(shape, Shape::All(bound, ..) if bound == var))
            }
            shape => matches!(shape, Shape::Con(Con::Int | Con::Bool, ..)),
        };
        is_covered.then_some(value)
    }

    /// The type of a term that a name is given to.
    pub(super) fn generalised(&mut self, term: &Expression) -> Checked<Type> {
        if !is_function(term) {
            return self.synth(term);
        }
        self.generalising(|this| {
            let ty = this.synth(term)?;
            let check: Check = &|this, ty| this.check(term, ty);
            match this.generalise(&ty, check)? {
                Some(general) => check(this, &general).map(|()| general),
                None => Ok(ty),
            }
        })
    }

    pub(super) fn generalising<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.statement.generalising += 1;
        let result = inside(self);
        self.statement.generalising -= 1;
        result
    }

    /// Gen: `ty` under the predicates that `check` suggests it preserves, if there are any.
    pub(super) fn generalise(&mut self, ty: &Type, check: Check<'_, 's>) -> Checked<Option<Type>> {
        // More quantifiers would change which one an explicit instantiation means.
        // And an existential type is exact already.
        let is_abstract = ty.any(&mut |shape| {
            matches!(
                view(&Type::new(shape.clone())),
                View::AllPredicates(..) | View::Some(..)
            )
        });
        if is_abstract || self.statement.generalising > MAX_NESTING {
            return Ok(None);
        }
        let (start, first_var) = (self.horn.checkpoint(), self.vars.len());
        let inferred = self.statement.inferred.clone();
        let mut slots = Vec::new();
        let marked = self.map_formulas(ty, Polarity::Positive, &mut |this, position| {
            let Some(value) = this.covered(&position, ty) else {
                return position.formula;
            };
            let marker = this.unknown(std::slice::from_ref(value));
            slots.extend(
                marker
                    .as_application()
                    .map(|(var, _)| (var, position.polarity)),
            );
            position.formula.and(&marker)
        });
        let has =
            |slots: &[(Var, Polarity)], side| slots.iter().any(|(_, polarity)| *polarity == side);
        let is_promising = has(&slots, Polarity::Positive) && has(&slots, Polarity::Negative);
        if is_promising {
            self.scoped(|this| check(this, &marked))?;
        }
        let classes = unify(&self.flows(start, first_var));
        self.horn.roll_back(start);
        self.statement.inferred = inferred;

        let class_of = |var| classes.get(&var).copied();
        let links = |class| {
            let members: Vec<_> = slots
                .iter()
                .copied()
                .filter(|(var, _)| class_of(*var) == Some(class))
                .collect();
            has(&members, Polarity::Positive) && has(&members, Polarity::Negative)
        };
        let (mut slots_left, mut predicates) = (slots.iter(), Vec::<(Var, Var)>::new());
        // ⟨template, type⟩ ⊨ the type with the template's predicates conjoined
        let body = self.map_formulas(ty, Polarity::Positive, &mut |this, position| {
            let Some((value, shape)) = this.covered(&position, ty) else {
                return position.formula;
            };
            let Some(class) = slots_left
                .next()
                .and_then(|(var, _)| class_of(*var))
                .filter(|class| links(*class))
            else {
                return position.formula;
            };
            let known = predicates.iter().find(|(other, _)| *other == class);
            let predicate = known.map(|(_, predicate)| *predicate).unwrap_or_else(|| {
                let name = ["p", "q", "r"]
                    .get(predicates.len())
                    .map_or(format!("p{}", predicates.len()), |name| name.to_string());
                let signature = vec![match shape.shape() {
                    Shape::Var(var, ()) => this.any_of_var(*var),
                    _ => this.any_of(
                        constructor(shape).unwrap_or(Con::Int),
                        Vec::new(),
                        Vec::new(),
                    ),
                }];
                let predicate = this.vars.predicate(Symbol::new(&name), signature);
                predicates.push((class, predicate));
                predicate
            });
            position.formula.and(&view::apply(predicate, [value]))
        });
        let quantify =
            |body, (_, predicate): &(Var, Var)| view::for_all(*predicate, Term::TRUE, body);
        Ok((!predicates.is_empty()).then(|| predicates.iter().rev().fold(body, quantify)))
    }

    /// Split: the flows between the unknowns that the trial made.
    fn flows(&self, start: Checkpoint, first_var: usize) -> Vec<Flow> {
        let subject = |term: &Term| {
            let (var, arguments) = term
                .as_application()
                .filter(|(var, _)| var.index() >= first_var)?;
            let own = self.statement.unknowns.get(&var)?.own;
            Some((var, arguments[own.checked_sub(1)?].clone()))
        };
        let mut flows = Vec::new();
        for clause in self.horn.clauses_since(start) {
            let Some((target, value)) = subject(&clause.goal) else {
                continue;
            };
            let facts = self.horn.facts(Premises::default(), clause.premises);
            let known: Vec<_> = facts
                .flat_map(|fact| fact.term.conjuncts())
                .filter_map(subject)
                .collect();
            let mut values = vec![&value];
            while let Some(value) = values.pop() {
                let of_value = known.iter().filter(|(_, other)| other == value);
                let sources: Vec<_> = of_value.map(|(source, _)| *source).collect();
                match value.as_node() {
                    Some((Op::Ite, [_, yes, no])) if sources.is_empty() => values.extend([yes, no]),
                    _ => flows.push(Flow { target, sources }),
                }
            }
        }
        flows
    }
}

/// The representative of each variable that can be more than `true`.
fn unify(flows: &[Flow]) -> FxHashMap<Var, Var> {
    let mut trivial = FxHashSet::default();
    loop {
        let before = trivial.len();
        for flow in flows {
            if flow.sources.iter().all(|source| trivial.contains(source)) {
                trivial.insert(flow.target);
            }
        }
        if trivial.len() == before {
            break;
        }
    }
    let mut neighbours: FxHashMap<Var, Vec<Var>> = FxHashMap::default();
    for Flow { target, sources } in flows.iter().filter(|flow| !trivial.contains(&flow.target)) {
        for source in sources.iter().filter(|source| !trivial.contains(source)) {
            neighbours.entry(*target).or_default().push(*source);
            neighbours.entry(*source).or_default().push(*target);
        }
    }
    let mut classes = FxHashMap::default();
    for representative in neighbours.keys() {
        let mut pending = vec![*representative];
        while let Some(var) = pending.pop() {
            classes.entry(var).or_insert_with(|| {
                pending.extend(&neighbours[&var]);
                *representative
            });
        }
    }
    classes
}
