//! Declaring types: synonyms, abstract types, structs, unions and enums.

use super::{Declarer, already_declared};
use crate::base::Con;
use crate::logic::{Op, Sort, Term};
use crate::refine::env::{
    Argument, Generics, Holder, Implied, Parameter, Role, Scheme, TypeDef, TypeKind, Value,
    Viewpoint,
};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::resolve::is_built_in_type;
use crate::refine::term::{Case, Decl, DeclKind, Kind, Quantifier, TypeExpr};
use crate::refine::ty::{Ghost, GhostRole, Type};
use crate::refine::{kernel, known};
use crate::solve::{Origin, Purpose};
use crate::source::{Name, Symbol};

impl Declarer<'_, '_> {
    pub(super) fn add_type(
        &mut self,
        name: Name,
        generics: Generics,
        kind: TypeKind,
    ) -> Checked<&mut TypeDef> {
        if let Some(earlier) = self.env.types.get(&name.symbol) {
            return Err(already_declared(name, "a type", earlier.span));
        }
        if is_built_in_type(&self.env, name.symbol) {
            return Err(failure!(
                Duplicate,
                name.span,
                "`{}` is a built-in type",
                name
            ));
        }
        let entry = self.entry(
            TypeDef {
                generics,
                kind,
                has_undefined: false,
                is_inhabited: false,
                holds_register: false,
                invariant: Vec::new(),
            },
            name.span,
        );
        Ok(&mut self.env.types.entry(name.symbol).or_insert(entry).item)
    }

    fn type_mut(&mut self, name: Symbol) -> Option<&mut TypeDef> {
        self.env.types.get_mut(&name).map(|entry| &mut entry.item)
    }

    pub(super) fn synonym(
        &mut self,
        name: Name,
        quantifier: &Quantifier,
        kind: Kind,
        body: &TypeExpr,
    ) -> Checked<()> {
        let (generics, body) = self
            .resolving(name.symbol, |resolver| {
                let generics =
                    resolver.enter_quantifier(quantifier, Origin::Signature, name.span)?;
                let body = match kind {
                    Kind::Type => Argument::Type(resolver.resolve_type(body)?),
                    Kind::Bool => Argument::Term(resolver.resolve_term(body, Sort::Bool)?),
                    Kind::Int | Kind::Nat => {
                        Argument::Term(resolver.resolve_term(body, Sort::Int)?)
                    }
                };
                Ok((generics, body))
            })
            .map_err(|failure| explain_recursion(failure, name))?;
        self.add_type(name, generics, TypeKind::Synonym(body))
            .map(drop)
    }

    pub(super) fn abstract_type(&mut self, name: Name, kind: Kind) -> Checked<()> {
        let sort = match kind {
            Kind::Type => {
                return Err(failure!(
                    KindMismatch,
                    self.decl.span,
                    "an abstract type must be of kind `Int`, `Nat` or `Bool`"
                ));
            }
            Kind::Bool => Sort::Bool,
            Kind::Int | Kind::Nat => Sort::Int,
        };
        let ghost = Ghost {
            name: name.symbol,
            role: GhostRole::Written,
            span: name.span,
        };
        let var = self.resolving(name.symbol, |it| it.reasoner.fresh(sort, ghost));
        self.add_type(name, Generics::none(name.span), TypeKind::Abstract(var))?;
        self.env.fixed.insert(var, Holder::Abstract(name.symbol));
        if kind == Kind::Nat {
            self.assume(Term::new(Op::Ge, [var.into(), Term::int(0)]));
        }
        Ok(())
    }

    pub(super) fn constraint(&mut self, written: &TypeExpr) -> Checked<()> {
        let (name, span) = (Symbol::new("constraint"), self.decl.span);
        let term = self.resolving(name, |resolver| {
            let term = resolver.resolve_term(written, Sort::Bool)?;
            let term = resolver
                .reasoner
                .with_signs_of_exponents(term, |_| true, span);
            if resolver
                .reasoner
                .holds(&term.negated(), Purpose::Contradiction, span)
            {
                return Err(failure!(
                    BadDefinition,
                    span,
                    "this constraint cannot hold, given those before it"
                ));
            }
            Ok(term)
        })?;
        // Abstract types are held to their constraints when they get values. A `let` is not.
        if self.env.mentions_let(&term) {
            let claim = Implied::claim(term.clone(), Default::default(), Purpose::Requested, span);
            self.imply(name, span, claim);
        }
        self.assume(term);
        Ok(())
    }

    /// `view` is where its fields' types are looked up.
    pub(super) fn structure(
        &mut self,
        name: Name,
        quantifier: &Quantifier,
        fields: &[(Name, TypeExpr)],
        view: Viewpoint,
    ) -> Checked<()> {
        let (generics, fields) = self
            .resolving_at(view, name.symbol, |resolver| {
                let generics =
                    resolver.enter_quantifier(quantifier, Origin::Signature, name.span)?;
                let fields = fields
                    .iter()
                    .map(|(field, written)| Ok((*field, resolver.resolve_type(written)?)))
                    .collect::<Checked<Vec<_>>>()?;
                Ok((generics, fields))
            })
            .map_err(|failure| explain_recursion(failure, name))?;
        let marks = self.decl.marks;
        let undefinable =
            self.consulting(name.symbol, |it| it.require_undefinable(&generics, &fields));
        let has_undefined = match marks.undefined {
            Some(true) => undefinable.map(|()| true)?,
            Some(false) => false,
            None => undefinable.is_ok(),
        };
        let members: Vec<Type> = fields.iter().map(|it| it.1.clone()).collect();
        let promise = (marks.own_undefined && !has_undefined)
            .then(|| type_of_undefined(name, generics.clone()));
        let is_inhabited = promise.is_some()
            || has_undefined
                && kernel::is_inhabited(&self.env, &mut self.premises, name, &generics, &members);
        let kind = TypeKind::Struct {
            fields,
            ranges: None,
        };
        self.add_type(name, generics, kind)?.is_inhabited = is_inhabited;
        self.gain_members(name.symbol, &members);
        if has_undefined || marks.own_undefined {
            self.allow_undefined(name, promise);
        }
        Ok(())
    }

    /// Also declares `undefined_T`, unless the author does. With a `promise`, that must have this type.
    pub(super) fn allow_undefined(&mut self, name: Name, promise: Option<Scheme>) {
        let Some(definition) = self.type_mut(name.symbol) else {
            return;
        };
        definition.has_undefined = true;
        let generics = definition.generics.clone();
        if self.decl.marks.own_undefined {
            return self.promised.push((name, promise));
        }
        self.add_derived(
            Name::new(&format!("undefined_{name}"), name.span),
            type_of_undefined(name, generics),
            Role::Undefined,
        );
    }

    pub(super) fn union(
        &mut self,
        name: Name,
        quantifier: &Quantifier,
        cases: &[Case],
        open: bool,
    ) -> Checked<()> {
        let generics = self.resolving(name.symbol, |resolver| {
            resolver.enter_quantifier(quantifier, Origin::Signature, name.span)
        })?;
        self.add_type(name, generics, TypeKind::Union(Vec::new()))?;
        if open {
            self.open_scattered(name);
        }
        cases.iter().try_for_each(|case| {
            self.add_case(name, case)
                .map_err(|failure| explain_recursion(failure, name))
        })
    }

    /// Where a union's cases look types up: just before the union, so that no type is recursive.
    /// Theorem-prover libraries rely on `register_value` being the one exception.
    fn view_of_union(&self, union: Name) -> Viewpoint {
        match self
            .env
            .types
            .get(&union.symbol)
            .filter(|_| union.symbol.as_str() != known::REGISTER_VALUE)
        {
            Some(entry) => Viewpoint {
                clock: entry.clock,
                ..self.view()
            },
            None => self.view(),
        }
    }

    fn add_case(&mut self, union: Name, case: &Case) -> Checked<()> {
        self.require_unused_function_name(case.name)?;
        let generics = self.env.type_def(union, self.view())?.generics.clone();
        let payload = self.resolving_at(self.view_of_union(union), union.symbol, |resolver| {
            resolver.rebind(&generics);
            resolver.resolve_type(&case.payload)
        })?;
        let span = case.name.span.to(case.payload.span);
        let scheme = Scheme {
            result: generics.applied(union.symbol),
            generics,
            parameters: vec![payload.clone()],
            implicits: 0,
            span,
        };
        let id = self.add_function(
            case.name,
            scheme,
            Role::Constructor {
                union: union.symbol,
            },
            case.access,
        );
        if let Some(TypeDef {
            kind: TypeKind::Union(cases),
            ..
        }) = self.type_mut(union.symbol)
        {
            cases.push(id);
        }
        self.gain_members(union.symbol, &[payload]);
        Ok(())
    }

    pub(super) fn union_case(
        &mut self,
        union: Name,
        case: &Case,
        payload: Option<&Decl>,
    ) -> Checked<()> {
        let is_union = matches!(
            self.env.type_def(union, self.view())?.kind,
            TypeKind::Union(_)
        );
        self.require_open(union, is_union, "union")?;
        let view = self.view_of_union(union);
        let declared_payload = match payload.map(|payload| &payload.kind) {
            Some(DeclKind::Struct {
                name,
                quantifier,
                fields,
            }) => self.structure(*name, quantifier, fields, view).map(|()| {
                // The case must see it, and sees only what came before the union.
                self.env
                    .types
                    .entry(name.symbol)
                    .and_modify(|entry| entry.clock.0 = view.clock.0.saturating_sub(1));
            }),
            _ => Ok(()),
        };
        declared_payload
            .and_then(|()| self.add_case(union, case))
            .map_err(|failure| match failure.problem {
                Problem::Unknown {
                    name,
                    space: Space::Type,
                    ..
                } if name != union.symbol && self.env.types.contains_key(&name) => failure!(
                    BadScattered,
                    failure.span,
                    "`{}` is declared after the scattered union `{}`, so its cases cannot use it",
                    name,
                    union
                )
                .also(
                    self.env.types[&union.symbol].span,
                    phrase!("the union is declared here"),
                ),
                _ => explain_recursion(failure, union),
            })
    }

    fn require_open(&mut self, name: Name, is_right_sort: bool, sort: &str) -> Checked<()> {
        match self
            .env
            .scattered
            .get(&name.symbol)
            .filter(|_| is_right_sort)
        {
            Some(_) => {
                self.warn_if_ended(name);
                Ok(())
            }
            None => Err(failure!(
                BadScattered,
                self.decl.span,
                "`{}` is not a scattered {}, so no clause can be added to it",
                name,
                sort.to_owned()
            )
            .also(self.env.types[&name.symbol].span, phrase!("declared here"))),
        }
    }

    pub(super) fn enumeration(&mut self, name: Name, members: &[Name], open: bool) -> Checked<()> {
        self.add_type(name, Generics::none(name.span), TypeKind::Enum(Vec::new()))?;
        members
            .iter()
            .try_for_each(|member| self.add_member(name, *member))?;
        if open {
            self.open_scattered(name);
        } else if self.decl.marks.undefined != Some(false) {
            self.allow_undefined(name, None);
        }
        Ok(())
    }

    pub(super) fn enum_clause(&mut self, enumeration: Name, member: Name) -> Checked<()> {
        let is_enum = matches!(
            self.env.type_def(enumeration, self.view())?.kind,
            TypeKind::Enum(_)
        );
        self.require_open(enumeration, is_enum, "enum")?;
        self.add_member(enumeration, member)
    }

    fn add_member(&mut self, enumeration: Name, member: Name) -> Checked<()> {
        self.require_unused_function_name(member)?;
        // A member is seen wherever its enum is.
        let access = self.env.types[&enumeration.symbol].access;
        let clock = self.env.clock;
        let number = match &self.env.types[&enumeration.symbol].item.kind {
            TypeKind::Enum(members) => members.len() as u32,
            _ => 0,
        };
        self.add_value(
            member,
            Value::Member {
                enumeration: enumeration.symbol,
                number,
            },
            access,
        )?;
        if let Some(TypeDef {
            kind: TypeKind::Enum(members),
            ..
        }) = self.type_mut(enumeration.symbol)
        {
            members.push((member.symbol, clock));
        }
        Ok(())
    }
}

fn explain_recursion(failure: Failure, declared: Name) -> Failure {
    match failure.problem {
        Problem::Unknown {
            name,
            space: Space::Type,
            ..
        } if name == declared.symbol => {
            failure!(
                IllFormedType,
                failure.span,
                "`{}` cannot contain itself: types may not be recursive",
                declared
            )
        }
        _ => failure,
    }
}

/// `undefined_T` takes the type's arguments as values.
fn type_of_undefined(name: Name, generics: Generics) -> Scheme {
    let value_of = |parameter: &Parameter| match *parameter {
        Parameter::Term(var) => Type::indexed(
            if var.sort() == Sort::Int {
                Con::Int
            } else {
                Con::Bool
            },
            var.into(),
        ),
        Parameter::Type(var) => Type::var(var),
    };
    let mut parameters: Vec<Type> = generics.parameters.iter().map(value_of).collect();
    if parameters.is_empty() {
        parameters.push(Type::atom(Con::Unit));
    }
    Scheme {
        result: generics.applied(name.symbol),
        generics,
        parameters,
        implicits: 0,
        span: name.span,
    }
}
