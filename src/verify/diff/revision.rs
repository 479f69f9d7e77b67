//! One revision as a graph: the digest of each node, and what a function can touch through it.

use super::digest::{self, ClauseDigest, Digest, Digester, Node};
use crate::base::Con;
use crate::refine::env::{FunctionId, Role, TypeKind};
use crate::refine::{Checker, Keep};
use crate::source::{Span, Symbol};
use crate::verify::machine::{Effect, Footprint, Primitive};
use crate::verify::specification::Specification;
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::mem::discriminant;
use std::sync::OnceLock;

pub struct Revision<'e> {
    pub spec: &'e Specification<'e>,
    /// By body. `None` if it does not lower.
    bodies: Vec<Option<Vec<ClauseDigest>>>,
    /// By function.
    footprints: Vec<OnceLock<Footprint>>,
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
            footprints: env.function_ids().map(|_| OnceLock::new()).collect(),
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
                digester.put(name);
                digester.outline(spec.register_type(name)?);
            }
            Node::Layout(name) | Node::Values(name) => {
                let parts: Vec<_> = match spec.kind_of(name) {
                    Some(TypeKind::Struct { fields, .. }) => {
                        fields.iter().map(|it| (it.0.symbol, Some(&it.1))).collect()
                    }
                    Some(TypeKind::Enum(members)) => {
                        members.iter().map(|it| (it.0, None)).collect()
                    }
                    Some(TypeKind::Union(cases)) => {
                        let signatures = cases.iter().map(|it| spec.env.signature(*it));
                        signatures
                            .map(|it| (it.name.symbol, it.scheme.parameters.first()))
                            .collect()
                    }
                    _ => Vec::new(),
                };
                for (part, ty) in parts {
                    digester.put(part);
                    match node {
                        Node::Layout(_) => ty.into_iter().for_each(|it| digester.layouts(it)),
                        _ => ty.into_iter().for_each(|it| digester.values(it)),
                    }
                }
            }
        }
        Some(digester.finish())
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
            let payload = tag
                .and_then(|it| env.functions.get(&it))
                .map(|it| &env.signature(*it).scheme.parameters[..]);
            let types = scheme
                .parameters
                .iter()
                .chain(payload.unwrap_or_default())
                .chain([&scheme.result]);
            types.for_each(|it| digester.outline(it));
            return Some(());
        }
        digester.put(discriminant(&signature.role));
        match signature.role {
            Role::Constructor { .. } => digester.put(signature.name.symbol),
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
                let primitives = self.spec.primitives(function);
                digester.put((
                    signature.name.symbol,
                    signature.external.map(|it| (it.pure, &it.bindings)),
                ));
                if !primitives
                    .iter()
                    .any(|it| matches!(it, Primitive::Function(..)))
                {
                    digester.values(&scheme.result);
                }
                let is_undefined = |it: &Primitive| {
                    matches!(it, Primitive::Effect(Effect::Undefined | Effect::Pick))
                };
                if signature.role == Role::Undefined || primitives.iter().any(is_undefined) {
                    digester.makes_undefined();
                }
            }
        }
        Some(())
    }

    pub fn footprint(&self, function: FunctionId) -> &Footprint {
        self.footprints[function.index()].get_or_init(|| {
            let (mut all, mut nodes) = (
                Footprint::default(),
                IndexSet::from([Node::Function(function, None)]),
            );
            for at in 0.. {
                let Some(&node) = nodes.get_index(at) else {
                    break;
                };
                let digest = self.digest(node).unwrap_or_default();
                match node {
                    Node::Register(name) => drop(all.reads.insert(name)),
                    Node::Function(callee, _) => self.add_effects(callee, &mut all),
                    _ => {}
                }
                all.writes.extend(digest.writes);
                all.moves_world |= digest.has_undefined;
                all.size += digest.size;
                nodes.extend(digest.uses);
            }
            all
        })
    }

    fn add_effects(&self, function: FunctionId, footprint: &mut Footprint) {
        use Effect::*;
        let signature = self.spec.env.signature(function);
        let has_code =
            signature.stands_for.is_some() || !self.spec.env.definition(function).is_empty();
        if has_code || !matches!(signature.role, Role::Function | Role::Outcome) {
            return;
        }
        let is_pure = signature.external.is_some_and(|it| it.pure)
            && signature.scheme.result.con() != Some(Con::Unit);
        let (uses_memory, moves_world) = match self.spec.primitives(function).first() {
            Some(Primitive::Effect(ReadMemory | ReadRam | ReadTagged | ReadTag)) => (true, false),
            Some(Primitive::Effect(WriteMemory | WriteRam | WriteTagged | WriteTag)) => {
                (true, true)
            }
            Some(Primitive::Effect(
                Dereference | Print | PrintLine | PrintCharacter | Complain | ComplainLine,
            )) => (false, false),
            _ => (false, !is_pure),
        };
        footprint.uses_memory |= uses_memory;
        footprint.moves_world |= moves_world;
    }
}
