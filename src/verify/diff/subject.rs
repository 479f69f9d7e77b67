//! What is compared: each function, or each of its constructors, and each register's initial value.

use super::digest::Node;
use super::revision::Revision;
use crate::refine::env::{BodyId, FunctionId, Role, TypeKind, Value};
use crate::source::{Name, Sources, Span, Symbol};
use indexmap::IndexMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Function(FunctionId),
    /// A register, and the body of its initial value if it has one.
    Initial(Symbol, Option<BodyId>),
}

#[derive(Clone, Debug)]
pub struct Subject {
    /// With `/` and the constructor, if it has one. Its place is in the new revision if it can be.
    pub name: Name,
    /// The function or register, and for one direction of a mapping, the mapping.
    pub whole: [Symbol; 2],
    /// What the old revision calls those.
    former: [Symbol; 2],
    pub constructor: Option<Symbol>,
    /// False for what is compared only if it is asked for, or for the sake of its callers.
    pub is_listed: bool,
    /// In the old revision and in the new.
    pub(super) targets: [Option<Target>; 2],
    pub(super) spans: [Option<Span>; 2],
}

impl Subject {
    pub(super) fn both(&self) -> Option<[Target; 2]> {
        Some([self.targets[0]?, self.targets[1]?])
    }

    pub(super) fn functions(&self) -> Option<[FunctionId; 2]> {
        match self.both()? {
            [Target::Function(old), Target::Function(new)] => Some([old, new]),
            _ => None,
        }
    }

    pub(super) fn nodes(&self) -> Option<[Node; 2]> {
        Some(self.both()?.map(|it| match it {
            Target::Function(id) => Node::Function(id, self.constructor),
            Target::Initial(register, body) => body.map_or(Node::Register(register), Node::Body),
        }))
    }

    /// The nodes for the inputs that it is compared on.
    pub(super) fn signatures(&self) -> Option<[Node; 2]> {
        Some(
            self.functions()?
                .map(|it| Node::Signature(it, self.constructor)),
        )
    }

    /// Whether it is the initial value of a register.
    pub fn is_register(&self) -> bool {
        self.targets
            .iter()
            .any(|it| matches!(it, Some(Target::Initial(..))))
    }

    /// Whether `--only` or `--accept` means it by this name.
    pub fn answers_to(&self, name: &str) -> bool {
        let (whole, part) = name
            .split_once('/')
            .map_or((name, None), |it| (it.0, Some(it.1)));
        self.name.symbol.as_str() == name
            || self
                .whole
                .iter()
                .chain(&self.former)
                .any(|it| it.as_str() == whole)
                && part.is_none_or(|it| self.constructor.map(Symbol::as_str) == Some(it))
    }
}

/// In the order of the new revision, and then what only the old one has. `splits` says which
/// functions to compare for each constructor or member, besides those that match on a union.
pub fn all(
    revisions: &[Revision<'_>; 2],
    sources: &Sources,
    splits: impl Fn(&str) -> bool,
) -> Vec<Subject> {
    let mut subjects: IndexMap<Symbol, Subject> = IndexMap::new();
    for side in [1, 0] {
        let (revision, env) = (&revisions[side], revisions[side].spec.env);
        let mut add = |whole: [Symbol; 2],
                       constructor: Option<Symbol>,
                       target,
                       span: Span,
                       is_listed: bool| {
            let name =
                constructor.map_or(whole[0], |it| Symbol::new(&format!("{}/{it}", whole[0])));
            let subject = subjects.entry(name).or_insert(Subject {
                name: Name { symbol: name, span },
                whole,
                former: whole.map(|it| revisions[0].spec.aliases.original(it)),
                constructor,
                is_listed: false,
                targets: [None; 2],
                spans: [None; 2],
            });
            subject.is_listed |= is_listed && !sources.file(span.file).is_library;
            (subject.targets[side], subject.spans[side]) = (Some(target), Some(span));
        };
        for function in env.function_ids() {
            let signature = env.signature(function);
            let name = revision.alias_of(function);
            let both = revisions
                .each_ref()
                .map(|it| Some((it, it.function_called(name)?)));
            let is_defined =
                |(it, id): &(&Revision<'_>, FunctionId)| it.clauses(*id).next().is_some();
            let mapping = match signature.role {
                _ if revision.function_called(name) != Some(function)
                    || !both.iter().flatten().any(is_defined) =>
                {
                    continue;
                }
                Role::Direction { test: true, .. } | Role::Mapping { .. } => continue,
                Role::Direction { mapping, .. } => revision.alias_of(mapping),
                _ => name,
            };
            let bodies = env.definition(function).iter().map(|it| env.body(*it));
            let is_written = !bodies.clone().any(|it| it.marks.generated);
            let is_listed = is_written && revision.clauses(function).all(|it| it.is_executable);
            let is_split = both
                .iter()
                .flatten()
                .all(|(it, id)| !constructors(it, *id).is_empty())
                && (splits(name.as_str())
                    || splits(mapping.as_str())
                    || both
                        .iter()
                        .flatten()
                        .any(|(it, id)| matches_on_union(it, *id)));
            let span = bodies
                .clone()
                .next()
                .filter(|_| bodies.len() == 1)
                .map_or(signature.name.span, |it| it.span);
            let places = revision.places(function);
            if !is_split {
                add(
                    [name, mapping],
                    None,
                    Target::Function(function),
                    span,
                    is_listed,
                );
                continue;
            }
            for constructor in constructors(revision, function) {
                add(
                    [name, mapping],
                    Some(constructor),
                    Target::Function(function),
                    *places.get(&constructor).unwrap_or(&span),
                    is_listed,
                );
            }
        }
        // A register that has an initial value in neither revision has nothing to compare.
        let has_initial = |name: Symbol| {
            let mut entries = revisions
                .iter()
                .filter_map(|it| it.spec.env.values.get(&it.spec.aliases.original(name)));
            entries.any(|it| {
                matches!(
                    it.item,
                    Value::Register {
                        initial: Some(_),
                        ..
                    }
                )
            })
        };
        for (name, body) in revision
            .spec
            .registers()
            .into_iter()
            .filter(|it| has_initial(revision.spec.aliases.value(it.0)))
        {
            let span = body.map_or(env.values[&name].span, |it| env.body(it).span);
            let alias = revision.spec.aliases.value(name);
            add(
                [Symbol::new(&format!("register {alias}")), alias],
                None,
                Target::Initial(name, body),
                span,
                true,
            );
        }
    }
    subjects.into_values().collect()
}

fn constructors(revision: &Revision<'_>, function: FunctionId) -> Vec<Symbol> {
    let spec = revision.spec;
    spec.constructors(&spec.env.signature(function).scheme.parameters[0])
}

/// A generic union, such as `option`, says too little to be worth a line for each constructor.
fn matches_on_union(revision: &Revision<'_>, function: FunctionId) -> bool {
    let env = revision.spec.env;
    let first = &env.signature(function).scheme.parameters[0];
    env.definition_of(first).is_some_and(|(definition, _)| {
        matches!(&definition.kind, TypeKind::Union(cases) if cases.len() > 1)
            && definition.generics.parameters.is_empty()
            && revision.clauses(function).any(|it| it.first_tests > 0)
    })
}
