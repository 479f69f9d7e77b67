//! The instructions of a model, as the cases of the function that `--instructions` names.

use crate::refine::env::{FunctionId, TypeKind};
use crate::refine::lowered::{Arm, Operation, Step};
use crate::source::Symbol;
use crate::verify::specification::Specification;
use rustc_hash::FxHashMap;

pub struct Instructions {
    pub function: FunctionId,
    pub names: Vec<Symbol>,
    pub kind: Kind,
}

pub enum Kind {
    /// The constructors or members of a type, which the parameter at this position has.
    Constructors(usize, Symbol),
    /// Clauses or cases of a match. Each has its number under its address.
    Arms(FxHashMap<usize, usize>),
}

pub fn address_of(arm: &Arm) -> usize {
    std::ptr::from_ref(arm).addr()
}

impl Instructions {
    /// The error is a sentence about the call.
    pub fn find(spec: &Specification<'_>, name: &str) -> Result<Self, String> {
        let function = spec.function_named(name)?;
        let parameters = &spec.env.signature(function).scheme.parameters;
        let is_union = |at: &usize| matches!(parameters[*at].name().and_then(|it| spec.kind_of(it)), Some(TypeKind::Union(cases)) if cases.len() > 2);
        let is_split = |at: &usize| !spec.constructors(&parameters[*at]).is_empty();
        let position = Some(0)
            .filter(is_split)
            .or_else(|| (0..parameters.len()).find(is_union));
        if let Some((at, ty)) = position.and_then(|at| Some((at, parameters[at].name()?))) {
            return Ok(Self {
                function,
                names: spec.constructors(&parameters[at]),
                kind: Kind::Constructors(at, ty),
            });
        }
        let mut arms: Vec<&Arm> = spec
            .clauses(function)
            .unwrap_or_default()
            .iter()
            .map(|it| &it.code.arm)
            .collect();
        if let [only] = arms[..] {
            arms = widest_match(only).iter().collect();
        }
        if arms.is_empty() {
            return Err(format!(
                "`{name}` has no cases: it takes no union or enum, and has one clause, with no `match` at its top level"
            ));
        }
        let numbers = arms
            .iter()
            .enumerate()
            .map(|(at, arm)| (address_of(arm), at))
            .collect();
        Ok(Self {
            function,
            names: names_of(&arms, name, spec),
            kind: Kind::Arms(numbers),
        })
    }

    /// The type that a decoder gives, if there is one.
    pub fn type_name(&self) -> Option<Symbol> {
        match self.kind {
            Kind::Constructors(_, name) => Some(name),
            Kind::Arms(_) => None,
        }
    }

    /// For each, whether it uses memory, and about how many registers it may write.
    pub fn weights(&self, spec: &Specification<'_>) -> Vec<(bool, usize)> {
        let mut weights = vec![(false, 0); self.names.len()];
        for clause in spec.clauses(self.function).unwrap_or_default() {
            let name = clause
                .constructor()
                .map(|it| spec.env.signature(it).name.symbol);
            let number = match &self.kind {
                Kind::Constructors(..) => self.names.iter().position(|it| Some(*it) == name),
                Kind::Arms(numbers) => numbers.get(&address_of(&clause.code.arm)).copied(),
            };
            if let Some(at) = number {
                let own = spec.footprint_of(*clause);
                weights[at] = (
                    weights[at].0 || own.uses_memory,
                    weights[at].1 + own.writes.len(),
                );
            }
        }
        weights
    }
}

/// The cases of the largest `match` that no branch or loop encloses.
fn widest_match(clause: &Arm) -> &[Arm] {
    let (mut pending, mut widest) = (vec![&clause.body], &[][..]);
    while let Some(block) = pending.pop() {
        for statement in &block.statements {
            match &statement.step {
                Step::Block(inner) => pending.push(&inner.0),
                Step::Match(matching) => match (&matching.attempt, &matching.arms[..]) {
                    (Some((body, _)), _) => pending.push(body),
                    (None, [only]) => pending.push(&only.body),
                    (None, arms) if arms.len() > widest.len() => widest = arms,
                    _ => {}
                },
                _ => {}
            }
        }
    }
    widest
}

/// An arm is called after the function that it ends in, which outlives edits, or else by its number.
fn names_of(arms: &[&Arm], whole: &str, spec: &Specification<'_>) -> Vec<Symbol> {
    let last_callee = |arm: &&Arm| {
        let mut block = &arm.body;
        loop {
            match &block.statements.last()?.step {
                Step::Block(inner) => block = &inner.0,
                Step::Apply(Operation::Call(call), _) => {
                    let name = spec.env.signature(call.function).name;
                    let is_own = !spec.env.definition(call.function).is_empty()
                        && !spec.is_library(name.span);
                    return is_own.then_some(name.symbol);
                }
                _ => return None,
            }
        }
    };
    let callees: Vec<Option<Symbol>> = arms.iter().map(last_callee).collect();
    let (mut totals, mut seen) = (
        FxHashMap::<_, usize>::default(),
        FxHashMap::<_, usize>::default(),
    );
    callees
        .iter()
        .for_each(|it| *totals.entry(*it).or_default() += 1);
    let name = |(number, callee): (usize, &Option<Symbol>)| match callee {
        Some(only) if totals[callee] == 1 => *only,
        Some(shared) => {
            let count = seen.entry(*shared).or_default();
            *count += 1;
            Symbol::new(&format!("{shared}#{count}"))
        }
        None => Symbol::new(&format!("{whole}#{number}")),
    };
    (1..).zip(&callees).map(name).collect()
}
