//! One revision as a graph: the digest of each node.

use super::digest::{self, ClauseDigest, Digest, Digester, Node};
use crate::refine::env::{FunctionId, Role, TypeKind};
use crate::refine::ty::Type;
use crate::refine::{Checker, Keep};
use crate::solve::Origin;
use crate::source::{Span, Symbol};
use crate::verify::specification::{Primitive, Specification};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::mem::discriminant;

pub struct Revision<'e> {
    pub spec: &'e Specification<'e>,
    /// By body. `None` if it does not lower.
    bodies: Vec<Option<Vec<ClauseDigest>>>,
}

impl<'e> Revision<'e> {
    /// The kernel has accepted every body, so each is only lowered again, and dropped.
    pub fn new(spec: &'e Specification<'e>) -> Self {
        let (env, solver) = (spec.env, &spec.code.solver);
        let digest = |checker: &mut Checker<'_>, body| {
            let (_, lowered) = checker.infer(body, Keep::default());
            Some(digest::of_body(spec, body, &lowered?))
        };
        let bodies = env.bodies().par_iter();
        Self {
            spec,
            bodies: bodies
                .map_init(|| Checker::new(env, solver), digest)
                .collect(),
        }
    }

    /// The clauses that a call runs.
    pub fn clauses(&self, function: FunctionId) -> impl Iterator<Item = &ClauseDigest> {
        let env = self.spec.env;
        let all = env
            .definition(function)
            .iter()
            .flat_map(|it| &self.bodies[it.index()]);
        all.flatten()
            .filter(move |it| it.is_forwards == env.runs_forwards(function))
    }

    /// The first clause for each constructor or member that has one of its own.
    pub fn places(&self, function: FunctionId) -> FxHashMap<Symbol, Span> {
        let tagged: Vec<_> = self
            .clauses(function)
            .filter_map(|it| Some((it.tag?, it.span)))
            .collect();
        tagged.into_iter().rev().collect()
    }

    /// `None` if something in it does not lower.
    pub fn digest(&self, node: Node) -> Option<Digest> {
        let (spec, mut digester) = (self.spec, Digester::new(self.spec));
        match node {
            Node::Function(function, tag) => self.function(function, tag, &mut digester)?,
            Node::Body(body) => {
                let clauses = self.bodies[body.index()].as_ref()?;
                clauses.iter().for_each(|it| digester.include(&it.digest));
            }
            Node::Register(name) => {
                digester.put(spec.aliases.value(name));
                digester.input(spec.register_type(name)?);
            }
            Node::Signature(function, tag) => self.signature(function, tag, &mut digester),
            Node::Input(name) | Node::Fields(name) => {
                digester.put(spec.kind_of(name).map(discriminant))
            }
            Node::Constraints => {
                let is_on_abstract = |var| spec.abstract_types.iter().any(|it| it.ghost == var);
                let facts = spec.env.facts.iter().filter(|it| {
                    it.origin == Origin::Global && it.term.any_var(&mut &is_on_abstract)
                });
                facts.for_each(|it| digester.term(&it.term));
            }
            Node::Layout(name) | Node::Values(name) => {
                spec.env
                    .types
                    .get(&name)
                    .into_iter()
                    .for_each(|it| digester.generics(&it.item.generics));
                for (part, ty) in spec.parts_of(name) {
                    digester.put(part);
                    match node {
                        Node::Layout(_) => ty.into_iter().for_each(|it| digester.all_layouts(it)),
                        _ => ty.into_iter().for_each(|it| digester.values(it)),
                    }
                }
            }
        }
        Some(digester.finish())
    }

    /// The digest of one field or constructor of a type that an input has.
    pub fn part_of_input(&self, name: Symbol, ty: Option<&Type>) -> Digest {
        let mut digester = Digester::new(self.spec);
        self.spec
            .env
            .types
            .get(&name)
            .into_iter()
            .for_each(|it| digester.generics(&it.item.generics));
        ty.into_iter().for_each(|it| digester.input(it));
        digester.finish()
    }

    /// The digest of the numbers of the fields inside one field.
    pub fn fields_in(&self, ty: Option<&Type>) -> Digest {
        let mut digester = Digester::new(self.spec);
        ty.into_iter().for_each(|it| digester.layouts(it));
        digester.finish()
    }

    /// The function that goes by this alias.
    pub fn function_called(&self, alias: Symbol) -> Option<FunctionId> {
        let name = self.spec.aliases.original(alias);
        self.spec.env.functions.get(&name).copied()
    }

    pub fn alias_of(&self, function: FunctionId) -> Symbol {
        let spec = self.spec;
        spec.aliases.value(spec.env.signature(function).name.symbol)
    }

    /// Whether any body may write the register with this alias.
    pub fn writes(&self, register: Symbol) -> bool {
        let mut clauses = self.bodies.iter().flatten().flatten();
        clauses.any(|it| it.mentions.contains(&register))
    }

    fn signature(&self, function: FunctionId, tag: Option<Symbol>, digester: &mut Digester<'_>) {
        let (env, scheme) = (self.spec.env, &self.spec.env.signature(function).scheme);
        digester.generics(&scheme.generics);
        digester.outline(&scheme.result);
        for (at, ty) in scheme.parameters.iter().enumerate() {
            match ty.name().zip(tag).filter(|_| at == 0) {
                Some((name, tag)) => {
                    digester.outline(ty);
                    let payload = env
                        .functions
                        .get(&self.spec.aliases.original(tag))
                        .map(|it| &env.signature(*it).scheme.parameters[0]);
                    digester.include(&self.part_of_input(name, payload));
                }
                None => digester.input(ty),
            }
        }
    }

    fn function(
        &self,
        function: FunctionId,
        tag: Option<Symbol>,
        digester: &mut Digester<'_>,
    ) -> Option<()> {
        let env = self.spec.env;
        let signature = env.signature(function);
        let scheme = &signature.scheme;
        if let Some(given) = signature.stands_for {
            digester.refer(Node::Function(given, None));
            return Some(());
        }
        if !env.definition(function).is_empty() {
            let mut bodies = env.definition(function).iter();
            bodies
                .all(|it| self.bodies[it.index()].is_some())
                .then_some(())?;
            let is_test = signature.bodies.is_empty()
                && matches!(signature.role, Role::Direction { test: true, .. });
            digester.put((is_test, tag));
            for clause in self
                .clauses(function)
                .filter(|it| tag.zip(it.tag).is_none_or(|(a, b)| a == b))
            {
                digester.include(&clause.digest);
            }
            return Some(());
        }
        digester.put(discriminant(&signature.role));
        match signature.role {
            Role::Constructor { .. } => {
                digester.put(self.spec.aliases.value(signature.name.symbol))
            }
            Role::MakeBitfield(_) | Role::Assume | Role::Identity => {}
            Role::Accessor {
                bitfield,
                range,
                kind,
            } => {
                let Some(TypeKind::Struct {
                    ranges: Some(ranges),
                    ..
                }) = self.spec.kind_of(bitfield)
                else {
                    return None;
                };
                digester.put(discriminant(&kind));
                (ranges[range].slices.iter()).for_each(|(first, last)| {
                    [first, last].into_iter().for_each(|it| digester.term(it))
                });
            }
            _ => {
                let meaning = self.spec.meaning(function);
                digester.put((
                    meaning.bound,
                    &meaning.primitives,
                    meaning.is_borrowed,
                    signature.external.map(|it| it.pure),
                ));
                if meaning.is_borrowed
                    || !meaning
                        .primitives
                        .iter()
                        .any(|it| matches!(it, Primitive::Function(..)))
                {
                    digester.generics(&scheme.generics);
                    scheme.parameters.iter().for_each(|it| digester.outline(it));
                    digester.values(&scheme.result);
                }
            }
        }
        Some(())
    }
}
