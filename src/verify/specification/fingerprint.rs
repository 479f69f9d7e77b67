//! Hashes of types that are equal, also across specifications, only if the types have the same values.

use super::Specification;
use crate::base::{Con, Shape, TypeVar};
use crate::logic::{Term, Var};
use crate::refine::env::{Generics, Holder, Scheme, TypeKind};
use crate::refine::ty::Type;
use crate::source::Symbol;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

struct Fingerprint<'a, 'e> {
    spec: &'a Specification<'e>,
    hasher: DefaultHasher,
    /// Variables are numbered as they are met, so their names do not count.
    vars: Vec<Var>,
    type_vars: Vec<TypeVar>,
    /// Likewise for the named types, whose definitions are hashed after the type itself.
    names: Vec<Symbol>,
}

fn number_of<T: PartialEq>(all: &mut Vec<T>, item: T) -> usize {
    all.iter().position(|it| *it == item).unwrap_or_else(|| {
        all.push(item);
        all.len() - 1
    })
}

impl<'e> Specification<'e> {
    /// Of a type with the definitions of all types in it, and of the terms that give its sizes.
    pub fn fingerprint<'t>(&self, ty: &Type, sizes: impl IntoIterator<Item = &'t Term>) -> u64 {
        let mut print = Fingerprint::new(self);
        print.ty(ty);
        sizes.into_iter().for_each(|it| print.term(it));
        print.finish()
    }

    /// Of the quantifier and the parameters.
    pub fn fingerprint_of(&self, scheme: &Scheme) -> u64 {
        let mut print = Fingerprint::new(self);
        print.generics(&scheme.generics);
        scheme.parameters.iter().for_each(|it| print.ty(it));
        print.finish()
    }

    /// The aliases and types of the fields, constructors or members of a type.
    pub fn parts_of(&self, name: Symbol) -> Vec<(Symbol, Option<&'e Type>)> {
        match self.kind_of(name) {
            Some(TypeKind::Struct { fields, .. }) => fields
                .iter()
                .map(|it| (self.aliases.field(name, it.0.symbol), Some(&it.1)))
                .collect(),
            Some(TypeKind::Enum(members)) => members
                .iter()
                .map(|it| (self.aliases.value(it.0), None))
                .collect(),
            Some(TypeKind::Union(cases)) => {
                let signatures = cases.iter().map(|it| self.env.signature(*it));
                signatures
                    .map(|it| {
                        (
                            self.aliases.value(it.name.symbol),
                            it.scheme.parameters.first(),
                        )
                    })
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether a value of the type may hold another.
    pub fn is_recursive(&self, name: Symbol) -> bool {
        let recursive = self.recursive_types.get_or_init(|| {
            let holds_itself = |name: &Symbol| {
                let mut inner = Vec::new();
                for at in 0.. {
                    let Some(&next) = std::iter::once(name).chain(&inner).nth(at) else {
                        break;
                    };
                    let types = self.parts_of(next).into_iter().filter_map(|it| it.1);
                    types
                        .flat_map(names_in)
                        .for_each(|it| _ = number_of(&mut inner, it));
                }
                inner.contains(name)
            };
            let unions = self
                .env
                .types
                .iter()
                .filter(|it| matches!(it.1.item.kind, TypeKind::Union(_)));
            unions.map(|it| *it.0).filter(holds_itself).collect()
        });
        recursive.contains(&name)
    }
}

/// The named types that `ty` mentions.
pub fn names_in(ty: &Type) -> Vec<Symbol> {
    let mut names = Vec::new();
    ty.any(&mut |shape| {
        if let Shape::Con(Con::Named(name), ..) = shape {
            names.push(*name);
        }
        false
    });
    names
}

impl<'a, 'e> Fingerprint<'a, 'e> {
    fn new(spec: &'a Specification<'e>) -> Self {
        Self {
            spec,
            hasher: DefaultHasher::new(),
            vars: Vec::new(),
            type_vars: Vec::new(),
            names: Vec::new(),
        }
    }

    fn put(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn finish(mut self) -> u64 {
        for at in 0.. {
            let Some(&name) = self.names.get(at) else {
                break;
            };
            match self.spec.env.types.get(&name) {
                Some(entry) => self.generics(&entry.item.generics),
                None => self.put(name.as_str()),
            }
            let parts = self.spec.parts_of(name);
            self.put(parts.len());
            for (part, ty) in parts {
                self.put(part.as_str());
                ty.into_iter().for_each(|it| self.ty(it));
            }
        }
        self.hasher.finish()
    }

    fn generics(&mut self, generics: &Generics) {
        generics.vars().for_each(|it| self.term(&it.into()));
        generics
            .type_vars()
            .for_each(|it| _ = number_of(&mut self.type_vars, it));
        self.term(&generics.constraint);
    }

    fn ty(&mut self, ty: &Type) {
        ty.any(&mut |shape| {
            self.put(discriminant(shape));
            match shape {
                Shape::Con(con, parts, index) => {
                    let name = if let Con::Named(name) = con {
                        Some(number_of(&mut self.names, *name))
                    } else {
                        None
                    };
                    self.put((discriminant(con), name, parts.len(), index.len()));
                    index.iter().for_each(|it| self.term(it));
                }
                Shape::Exists(ghosts, _) => {
                    self.put(ghosts.vars.len());
                    ghosts.vars.iter().for_each(|it| self.term(&(*it).into()));
                    self.term(&ghosts.constraint);
                }
                Shape::Tuple(parts) => self.put(parts.len()),
                Shape::Var(var, _) => {
                    let number = number_of(&mut self.type_vars, *var);
                    self.put(number);
                }
                _ => {}
            }
            false
        });
    }

    fn term(&mut self, term: &Term) {
        let env = self.spec.env;
        self.put(discriminant(term));
        match term {
            Term::Bool(truth) => self.put(truth),
            Term::Int(value) => self.put(value),
            Term::Node(node) => {
                self.put((node.op, node.args.len()));
                node.args.iter().for_each(|it| self.term(it));
            }
            Term::Var(var) => match (env.fixed.get(var), env.outcome_arguments.get(var)) {
                (Some(Holder::Abstract(_)), _) => {
                    let own = self.spec.abstract_types.iter().find(|it| it.ghost == *var);
                    self.put(own.map(|it| it.origin().to_string()));
                }
                // Its value may differ between specifications, though its name does not.
                (Some(Holder::Let(..)), _) => {
                    self.put((env.ghosts[var.index()].name.as_str(), var, self.spec.serial))
                }
                (None, Some(term)) => self.term(term),
                (None, None) => {
                    let number = number_of(&mut self.vars, *var);
                    self.put(number);
                }
            },
        }
    }
}
