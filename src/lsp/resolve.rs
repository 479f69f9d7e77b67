//! What each name in a declaration stands for.
//!
//! Scopes decide most of it. Only the owner of a field that several types have takes the checker.

mod bodies;

use super::analysis::{Analysis, holds};
use super::insight::Insight;
use super::tokens;
use crate::refine::Env;
use crate::refine::env::{self, TypeKind};
use crate::refine::term::*;
use crate::source::{Name, Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    /// Known by where it is bound.
    Local(Span),
    /// A register, a top-level `let` or an enum member.
    Value(Symbol),
    /// Also an overload, a constructor or a mapping.
    Function(Symbol),
    Type(Symbol),
    /// With the type or the function that binds it. A function shares it with its `val`.
    TypeVariable(Option<Symbol>, Symbol),
    /// With its struct or bitfield, if that is known.
    Field(Option<Symbol>, Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// In a `val`.
    Signature,
    Definition,
    /// In the patterns of a scattered clause.
    Head,
    Use,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub entity: Entity,
    pub role: Role,
    /// Exactly that of the name.
    pub span: Span,
}

/// In the order that they are written, but for a bound value, which comes before its pattern.
pub fn occurrences(analysis: &Analysis, decl: &Decl) -> Vec<Occurrence> {
    let mut resolver = Resolver::new(analysis, None);
    resolver.decl(decl);
    let insight = std::cell::LazyCell::new(|| Insight::of(analysis, decl, decl.span));
    for it in &mut resolver.found {
        if let Entity::Field(owner @ None, _) = &mut it.entity {
            *owner = insight.as_ref().and_then(|insight| insight.owner(it.span));
        }
    }
    resolver.found
}

/// The name under the cursor, and the declaration that holds it.
pub fn occurrence_at(analysis: &Analysis, at: Span) -> Option<(Occurrence, &Decl)> {
    let within = |decl| {
        occurrences(analysis, decl)
            .into_iter()
            .map(move |it| (it, decl))
    };
    let touching = analysis
        .decls_at(at)
        .flat_map(within)
        .filter(|it| holds(it.0.span, at));
    // Between a name and a sign, the name is meant.
    touching.min_by_key(|(it, _)| !analysis.text(it.span).starts_with(tokens::is_name_part))
}

/// The variables in scope at the expression that starts at `at`, innermost last.
pub fn locals_at(analysis: &Analysis, at: Span) -> Option<Vec<Name>> {
    let mut resolver = Resolver::new(analysis, Some(at));
    analysis.decls_at(at).for_each(|decl| resolver.decl(decl));
    resolver.probed
}

/// The types that have a field called `field`.
pub fn owners(env: &Env<'_>, field: Symbol) -> Vec<Symbol> {
    let has_it = |kind: &TypeKind| match kind {
        TypeKind::Struct { fields, ranges } => {
            fields.iter().any(|it| it.0.symbol == field)
                || ranges.iter().flatten().any(|it| it.name.symbol == field)
        }
        _ => false,
    };
    env.types
        .iter()
        .filter(|(_, it)| has_it(&it.item.kind))
        .map(|(name, _)| *name)
        .collect()
}

struct Resolver<'a> {
    analysis: &'a Analysis,
    env: &'a Env<'a>,
    /// What the declaration declares or defines.
    subject: Option<Symbol>,
    locals: Vec<Name>,
    /// The locals from here on belong to the pattern that is being read.
    pattern_start: usize,
    in_head: bool,
    found: Vec<Occurrence>,
    probe: Option<Span>,
    probed: Option<Vec<Name>>,
}

impl<'a> Resolver<'a> {
    fn new(analysis: &'a Analysis, probe: Option<Span>) -> Self {
        Self {
            analysis,
            env: analysis.env(),
            subject: None,
            locals: Vec::new(),
            pattern_start: 0,
            in_head: false,
            found: Vec::new(),
            probe,
            probed: None,
        }
    }

    /// Where `name` is written in its span. The front end also makes names that nobody wrote.
    fn written(&self, name: Name) -> Option<Span> {
        let (text, word) = (self.analysis.text(name.span), name.symbol.as_str());
        let bare = text
            .trim_start_matches("operator ")
            .trim_start_matches(['(', ' ', '\n']);
        let bare = [text, bare, bare.trim_start_matches('\'')]
            .into_iter()
            .find(|it| {
                it.strip_prefix(word)
                    .is_some_and(|rest| !rest.starts_with(tokens::is_name_part))
            })?;
        let start = name.span.end as usize - bare.len();
        Some(Span::new(name.span.file, start, start + word.len()))
    }

    fn note(&mut self, name: Name, entity: Entity, role: Role) {
        let role = if self.in_head && role == Role::Use {
            Role::Head
        } else {
            role
        };
        if let Some(span) = self.written(name) {
            self.found.push(Occurrence { entity, role, span });
        }
    }

    fn define(&mut self, name: Name, entity: fn(Symbol) -> Entity, role: Role) {
        self.subject = self.subject.or(Some(name.symbol));
        self.note(name, entity(name.symbol), role);
    }

    fn decl(&mut self, decl: &Decl) {
        use Role::*;
        (self.subject, self.locals) = (None, Vec::new());
        match &decl.kind {
            DeclKind::Synonym {
                name,
                quantifier,
                body,
                ..
            } => {
                self.define(*name, Entity::Type, Definition);
                self.quantifier(quantifier);
                self.ty(body);
            }
            DeclKind::Abstract { name, .. } => self.define(*name, Entity::Type, Definition),
            DeclKind::Constraint(constraint) => self.ty(constraint),
            DeclKind::Struct {
                name,
                quantifier,
                fields,
                ..
            } => {
                self.define(*name, Entity::Type, Definition);
                self.quantifier(quantifier);
                for (field, ty) in fields {
                    self.note(
                        *field,
                        Entity::Field(Some(name.symbol), field.symbol),
                        Definition,
                    );
                    self.ty(ty);
                }
            }
            DeclKind::Union {
                name,
                quantifier,
                cases,
                ..
            } => {
                self.define(*name, Entity::Type, Definition);
                self.quantifier(quantifier);
                cases.iter().for_each(|case| self.case(case));
            }
            DeclKind::UnionCase {
                union,
                case,
                payload,
                ..
            } => {
                payload.iter().for_each(|it| self.decl(it));
                self.define(*union, Entity::Type, Use);
                self.case(case);
            }
            DeclKind::Enum { name, members, .. } => {
                self.define(*name, Entity::Type, Definition);
                members
                    .iter()
                    .for_each(|it| self.define(*it, Entity::Value, Definition));
            }
            DeclKind::EnumMember {
                enumeration,
                member,
                ..
            } => {
                self.define(*enumeration, Entity::Type, Use);
                self.define(*member, Entity::Value, Definition);
            }
            DeclKind::Bitfield {
                name, bits, fields, ..
            } => {
                self.define(*name, Entity::Type, Definition);
                self.ty(bits);
                for field in fields {
                    self.note(
                        field.name,
                        Entity::Field(Some(name.symbol), field.name.symbol),
                        Definition,
                    );
                    field
                        .slices
                        .iter()
                        .flat_map(|it| [&it.0, &it.1])
                        .for_each(|end| self.ty(end));
                }
            }
            DeclKind::End(name) if !self.env.functions.contains_key(&name.symbol) => {
                self.define(*name, Entity::Type, Use)
            }
            DeclKind::Scattered(name) | DeclKind::End(name) => {
                self.define(*name, Entity::Function, Use)
            }
            DeclKind::Val { name, scheme, .. } => {
                self.define(*name, Entity::Function, Signature);
                self.scheme(scheme);
            }
            DeclKind::Function(function) => {
                self.define(function.name, Entity::Function, Definition);
                function
                    .quantifier
                    .iter()
                    .for_each(|it| self.quantifier(it));
                function.result.iter().for_each(|it| self.ty(it));
                function
                    .clauses
                    .iter()
                    .chain(&function.measure)
                    .for_each(|it| self.arm(it));
                self.later_clauses(decl.span, function.name);
            }
            DeclKind::FunctionClause { name, clause, .. } => {
                self.define(*name, Entity::Function, Definition);
                self.in_head = true;
                self.arm(clause);
            }
            DeclKind::Mapping {
                name,
                scheme,
                clauses,
                ..
            } => {
                self.define(*name, Entity::Function, Definition);
                scheme.iter().for_each(|it| self.scheme(it));
                clauses.iter().for_each(|it| self.mapping_clause(it, false));
            }
            DeclKind::MappingClause { name, clause, .. } => {
                self.define(*name, Entity::Function, Definition);
                self.mapping_clause(clause, true);
            }
            DeclKind::Overload { name, members, .. } => {
                self.define(*name, Entity::Function, Definition);
                members.iter().for_each(|it| self.function(*it));
            }
            DeclKind::Let { pattern, value, .. } => {
                self.expr(value);
                self.bind(pattern);
                for it in self.found.iter_mut() {
                    let is_bound = |name: &&Name| it.entity == Entity::Local(name.span);
                    if let Some(name) = self.locals.iter().find(is_bound) {
                        it.entity = Entity::Value(name.symbol);
                    }
                }
            }
            DeclKind::Register {
                name, ty, initial, ..
            } => {
                self.define(*name, Entity::Value, Definition);
                self.ty(ty);
                initial.iter().for_each(|it| self.expr(it));
            }
            DeclKind::Measure {
                function, measure, ..
            } => {
                self.define(*function, Entity::Function, Use);
                self.arm(measure);
            }
            DeclKind::Outcome(outcome) => {
                self.define(outcome.name, Entity::Function, Signature);
                self.quantifier(&outcome.parameters);
                self.scheme(&outcome.scheme);
                outcome.required.iter().for_each(|it| self.scheme(&it.1));
                outcome
                    .implementations
                    .iter()
                    .for_each(|it| self.arm(&it.1));
            }
            DeclKind::Instantiation {
                name,
                arguments,
                functions,
                ..
            } => {
                self.define(*name, Entity::Function, Use);
                arguments.iter().for_each(|it| self.ty(&it.1));
                functions.iter().for_each(|it| self.function(it.1));
            }
            _ => {}
        }
    }

    /// The core keeps the name of a function once, though each `and f` repeats it.
    fn later_clauses(&mut self, span: Span, name: Name) {
        for pair in tokens::within(self.analysis, span).windows(2) {
            if pair[0].kind == crate::sail::Tok::And {
                self.note(
                    Name {
                        span: pair[1].span,
                        ..name
                    },
                    Entity::Function(name.symbol),
                    Role::Use,
                );
            }
        }
    }

    fn case(&mut self, case: &Case) {
        self.define(case.name, Entity::Function, Role::Definition);
        self.ty(&case.payload);
    }

    fn scheme(&mut self, scheme: &Scheme) {
        self.quantifier(&scheme.quantifier);
        scheme
            .parameters
            .iter()
            .chain([&scheme.result])
            .for_each(|it| self.ty(it));
    }

    fn quantifier(&mut self, quantifier: &Quantifier) {
        quantifier
            .binders
            .iter()
            .for_each(|it| self.type_variable(it.0, Role::Definition));
        quantifier.constraint.iter().for_each(|it| self.ty(it));
    }

    fn type_variable(&mut self, name: Name, role: Role) {
        let owner = self
            .subject
            .filter(|_| !self.env.type_vars.contains_key(&name.symbol));
        self.note(name, Entity::TypeVariable(owner, name.symbol), role);
    }

    fn ty(&mut self, ty: &TypeExpr) {
        match &ty.kind {
            TypeExprKind::Var(symbol) => self.type_variable(
                Name {
                    symbol: *symbol,
                    span: ty.span,
                },
                Role::Use,
            ),
            TypeExprKind::Named(name, parts) => {
                self.note(*name, Entity::Type(name.symbol), Role::Use);
                parts.iter().for_each(|it| self.ty(it));
            }
            TypeExprKind::Op(_, parts) | TypeExprKind::Tuple(parts) => {
                parts.iter().for_each(|it| self.ty(it))
            }
            TypeExprKind::Exists(quantifier, body) => {
                self.quantifier(quantifier);
                self.ty(body);
            }
            _ => {}
        }
    }

    fn type_pattern(&mut self, pattern: &TypePattern) {
        match pattern {
            TypePattern::Wild => {}
            TypePattern::Var(name) => self.type_variable(*name, Role::Definition),
            TypePattern::Named(name, parts) => {
                self.note(*name, Entity::Type(name.symbol), Role::Use);
                parts.iter().for_each(|it| self.type_pattern(it));
            }
        }
    }

    /// A name that is made from another, such as `Mk_Flags`, counts as a use of that one.
    fn function(&mut self, name: Name) {
        let id = self.env.functions.get(&name.symbol).copied();
        let source = id.and_then(|id| match self.env.signature(id).role {
            env::Role::Direction { .. } => {
                Some((self.env.written_name(id), Entity::Function as fn(_) -> _))
            }
            env::Role::MakeBitfield(bitfield) => Some((bitfield, Entity::Type)),
            _ => None,
        });
        let inside = source
            .zip(self.written(name))
            .and_then(|((symbol, entity), span)| {
                let whole = name.symbol.as_str();
                let at = if whole.starts_with(symbol.as_str()) && !whole.starts_with("Mk_") {
                    0
                } else {
                    whole.rfind(symbol.as_str())?
                };
                let start = span.start as usize + at;
                Some((
                    Name {
                        symbol,
                        span: Span::new(span.file, start, start + symbol.as_str().len()),
                    },
                    entity(symbol),
                ))
            });
        let (name, entity) = inside.unwrap_or((name, Entity::Function(name.symbol)));
        self.note(name, entity, Role::Use);
    }
}
