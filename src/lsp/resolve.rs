//! What each name in a declaration stands for.
//!
//! `refine::names` decides most of it. Only the owner of a field that several types have takes the checker.

mod bodies;
pub mod derived;

use super::analysis::{Analysis, holds};
use super::insight::Insight;
use super::tokens;
use crate::refine::Env;
use crate::refine::env::{self, Viewpoint};
use crate::refine::names::Walk;
use crate::refine::term::*;
use crate::source::{Name, Span, Symbol};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// It is assigned to, in whole or in part.
    Write,
    Use,
}

impl Role {
    pub fn declares(self) -> bool {
        matches!(self, Self::Signature | Self::Definition)
    }
}

impl Entity {
    /// `None` for a variable.
    pub fn name(self) -> Option<Symbol> {
        use Entity::*;
        match self {
            Local(_) => None,
            Value(name) | Function(name) | Type(name) | TypeVariable(_, name) | Field(_, name) => {
                Some(name)
            }
        }
    }

    pub fn is_field(self) -> bool {
        matches!(self, Self::Field(..))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    pub entity: Entity,
    pub role: Role,
    /// Exactly that of the name.
    pub span: Span,
}

/// In the order that they are written. In `struct { x }`, the variable comes before the field.
pub fn occurrences(analysis: &Analysis, decl: &Decl) -> Vec<Occurrence> {
    let mut resolver = Resolver::new(analysis, None);
    resolver.decl(decl);
    let insight = std::cell::LazyCell::new(|| Insight::of(analysis, decl, decl.span));
    for it in &mut resolver.found {
        let is_in_doubt = match it.entity {
            Entity::Field(owner, _) => owner.is_none(),
            _ => resolver.subscripts.contains(&it.span),
        };
        if is_in_doubt && let Some(owner) = insight.as_ref().and_then(|all| all.owner(it.span)) {
            it.entity = Entity::Field(Some(owner), Symbol::new(analysis.text(it.span)));
        }
    }
    resolver
        .found
        .sort_by_key(|it| (it.span.start, it.entity.is_field()));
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

struct Resolver<'a> {
    analysis: &'a Analysis,
    env: &'a Env<'a>,
    /// What the declaration declares or defines.
    subject: Option<Symbol>,
    view: Viewpoint,
    /// The names in square brackets that may be fields.
    subscripts: FxHashSet<Span>,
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
            view: analysis.env().final_view(),
            subscripts: FxHashSet::default(),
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
        if let Some(span) = self.written(name) {
            self.found.push(Occurrence { entity, role, span });
        }
    }

    fn define(&mut self, name: Name, entity: fn(Symbol) -> Entity, role: Role) {
        self.subject = self.subject.or(Some(name.symbol));
        self.note(name, entity(name.symbol), role);
    }

    fn walk(&mut self) -> Walk<'_, Self> {
        Walk::new(self.env, self.view, self)
    }

    fn arm(&mut self, arm: &Arm) {
        self.walk().arm(arm, 0);
    }

    /// Marks the uses in a pattern of a scattered clause.
    fn head(&mut self, pattern: &Pattern) {
        let inside = self
            .found
            .iter_mut()
            .filter(|it| holds(pattern.span, it.span));
        inside
            .filter(|it| it.role == Role::Use)
            .for_each(|it| it.role = Role::Head);
    }

    fn decl(&mut self, decl: &Decl) {
        use Role::*;
        let view = self.analysis.with_body(decl, |it| it.view);
        (self.subject, self.view) = (None, view.unwrap_or(self.env.final_view()));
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
                self.arm(clause);
                self.head(&clause.pattern);
            }
            DeclKind::Mapping {
                name,
                scheme,
                clauses,
                ..
            } => {
                self.define(*name, Entity::Function, Definition);
                scheme.iter().for_each(|it| self.scheme(it));
                clauses.iter().for_each(|it| self.walk().mapping_clause(it));
            }
            DeclKind::MappingClause { name, clause, .. } => {
                self.define(*name, Entity::Function, Definition);
                self.walk().mapping_clause(clause);
                match &clause.kind {
                    MappingClauseKind::Both(left, right) => {
                        self.head(&left.pattern);
                        self.head(&right.pattern);
                    }
                    MappingClauseKind::Forwards(arm) | MappingClauseKind::Backwards(arm) => {
                        self.head(&arm.pattern)
                    }
                }
            }
            DeclKind::Overload { name, members, .. } => {
                self.define(*name, Entity::Function, Definition);
                members.iter().for_each(|it| self.function(*it));
            }
            DeclKind::Let { pattern, value, .. } => {
                self.walk().expr(value);
                let first = self.found.len();
                self.walk().lone_pattern(pattern);
                for it in &mut self.found[first..] {
                    if let Entity::Local(_) = it.entity {
                        it.entity = Entity::Value(Symbol::new(self.analysis.text(it.span)));
                    }
                }
            }
            DeclKind::Register {
                name, ty, initial, ..
            } => {
                self.define(*name, Entity::Value, Definition);
                self.ty(ty);
                initial.iter().for_each(|it| self.walk().expr(it));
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
                for (name, scheme) in &outcome.required {
                    self.define(*name, Entity::Function, Signature);
                    self.scheme(scheme);
                }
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
                for (parameter, ty) in arguments {
                    self.type_variable(*parameter, Use);
                    self.ty(ty);
                }
                let names = functions.iter().flat_map(|it| [it.0, it.1]);
                names.for_each(|it| self.function(it));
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

    /// `Mk_Flags` counts as a use of the bitfield, and `code_forwards` as one of the mapping.
    fn function(&mut self, name: Name) {
        let role = (self.env.functions.get(&name.symbol)).map(|id| self.env.signature(*id).role);
        if let Some(env::Role::Direction { .. } | env::Role::MakeBitfield(_)) = role
            && let Some(whole) = self.written(name)
            && let [(at, entity @ (Entity::Function(part) | Entity::Type(part)))] =
                derived::parts(self.analysis, name.symbol)[..]
        {
            let start = whole.start as usize + at;
            let span = Span::new(whole.file, start, start + part.as_str().len());
            return self.found.push(Occurrence {
                entity,
                role: Role::Use,
                span,
            });
        }
        self.note(name, Entity::Function(name.symbol), Role::Use);
    }
}
