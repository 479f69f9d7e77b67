//! The names that are bound inside one body.

use crate::base::Shape;
use crate::refine::env::{Argument, Env, FunctionId, Viewpoint};
use crate::refine::failure::{Checked, Failure, Problem};
use crate::refine::names::{Locals, Meaning};
use crate::refine::ty::Type;
use crate::refine::typed::Level;
use crate::source::{Name, Symbol};

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: Type,
    pub mutable: bool,
    /// Its declaration is in error, so its uses fail without a word.
    pub is_lost: bool,
}

#[derive(Default)]
pub struct Scope {
    locals: Locals<Local>,
    pub type_vars: Vec<(Symbol, Argument)>,
    /// The functions that an outcome requires, inside its implementations.
    pub functions: Vec<(Symbol, FunctionId)>,
}

/// How much was bound at some time.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub locals: usize,
    type_vars: usize,
}

impl Scope {
    /// By level.
    pub fn locals(&self) -> &[Local] {
        self.locals.all()
    }

    pub fn local(&self, name: Symbol) -> Option<(usize, &Local)> {
        self.locals.level(name).map(|at| (at, &self.locals()[at]))
    }

    #[inline]
    pub fn meaning<'e>(
        &self,
        name: Name,
        env: &'e Env<'_>,
        view: Viewpoint,
    ) -> Checked<Meaning<'e, &Local>> {
        self.locals.meaning(name, env, view)
    }

    pub fn add(&mut self, name: Name, ty: Type, mutable: bool) -> Level {
        self.push(name, ty, mutable, false)
    }

    pub fn add_lost(&mut self, name: Name) {
        self.push(name, Type::new(Shape::Bot), true, true);
    }

    fn push(&mut self, name: Name, ty: Type, mutable: bool, is_lost: bool) -> Level {
        let level = Level(self.locals().len() as u32);
        self.locals.push(
            name.symbol,
            Local {
                name,
                ty,
                mutable,
                is_lost,
            },
        );
        level
    }

    pub fn extent(&self) -> Extent {
        Extent {
            locals: self.locals().len(),
            type_vars: self.type_vars.len(),
        }
    }

    #[inline]
    pub fn shrink(&mut self, extent: Extent) {
        while self.locals().len() > extent.locals {
            self.locals.pop();
        }
        self.type_vars.truncate(extent.type_vars);
    }

    /// Adds the variables in scope to an unknown name, as things that may have been meant.
    pub fn with_locals(&self, mut failure: Failure) -> Failure {
        if let Problem::Unknown { locals, .. } = &mut failure.problem {
            locals.extend(self.locals().iter().map(|local| local.name.symbol));
        }
        failure
    }
}
