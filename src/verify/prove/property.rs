//! What one result is about: a `$property`, a reset or a step, perhaps for one instruction only.

use super::harness::Harness;
use crate::refine::env::FunctionId;
use crate::source::Name;
use crate::verify::specification::Specification;

#[derive(Clone, Copy, Debug)]
pub struct Property {
    pub(super) function: FunctionId,
    /// With `/` and the constructor or the instruction, if it has one.
    pub name: Name,
    /// The number of the constructor or member that its first argument has.
    pub(super) constructor: Option<usize>,
    pub(super) focus: Focus,
    pub(super) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It must not give `false`.
    Property,
    Reset,
    Step,
}

/// Which runs count. Each run has one first instruction, or none, so the last two share them all out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Focus {
    #[default]
    Whole,
    /// Those whose first instruction has this number, from there on.
    Instruction(usize),
    /// All, until they come to an instruction.
    Outside,
}

impl Property {
    pub(super) fn new(spec: &Specification<'_>, function: FunctionId, role: Role) -> Self {
        Self {
            function,
            name: spec.env.signature(function).name,
            constructor: None,
            focus: Focus::Whole,
            role,
        }
    }

    /// In the order of their declaration.
    pub fn all(spec: &Specification<'_>) -> Vec<Property> {
        let marked = spec
            .env
            .function_ids()
            .filter(|it| spec.env.signature(*it).is_property);
        marked
            .map(|it| Self::new(spec, it, Role::Property))
            .collect()
    }

    fn part(self, name: impl std::fmt::Display) -> Self {
        Self {
            name: Name::new(&format!("{}/{name}", self.name), self.name.span),
            ..self
        }
    }

    /// One for each constructor or member that its first argument may have, or else itself.
    pub fn split(self, spec: &Specification<'_>) -> Vec<Property> {
        let constructors =
            spec.constructors(&spec.env.signature(self.function).scheme.parameters[0]);
        if constructors.is_empty() || self.role != Role::Property {
            return vec![self];
        }
        let part = |(number, constructor)| Property {
            constructor: Some(number),
            ..self.part(constructor)
        };
        constructors.into_iter().enumerate().map(part).collect()
    }

    /// One for what lies outside the instructions, and one for each of them. `None` if it runs none.
    pub fn by_instruction(
        self,
        spec: &Specification<'_>,
        harness: &Harness,
    ) -> Option<Vec<Property>> {
        let instructions = harness
            .instructions
            .as_ref()
            .filter(|_| self.role != Role::Reset)?;
        let runs_them = self.function == instructions.function
            || spec
                .footprint(self.function)
                .callees
                .contains(&instructions.function);
        let outside = Property {
            focus: Focus::Outside,
            ..self.part("(outside)")
        };
        let part = |(number, name)| Property {
            focus: Focus::Instruction(number),
            ..self.part(name)
        };
        runs_them.then(|| {
            std::iter::once(outside)
                .chain(instructions.names.iter().enumerate().map(part))
                .collect()
        })
    }
}
