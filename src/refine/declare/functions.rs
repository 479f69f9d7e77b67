//! Declaring functions, mappings and overloads.

use super::{Declarer, already_declared};
use crate::base::Con;
use crate::logic::{Op, Term};
use crate::refine::env::{
    Caveat, Entry, FunctionId, Generics, Overloaded, Parameter, Role, Scheme, Signature, Value,
    Work,
};
use crate::refine::failure::{Checked, Problem, Space, failure, phrase};
use crate::refine::term::{
    self, Access, Arm, External, Function, Literal, MappingClause, Pattern, PatternKind,
    Quantifier, TypeExpr, TypeExprKind,
};
use crate::refine::ty::{ANY_INT, Type};
use crate::refine::{kernel, known};
use crate::source::{Name, Symbol};

impl<'p> Declarer<'p, '_> {
    pub(super) fn add_function(
        &mut self,
        name: Name,
        scheme: Scheme,
        role: Role,
        access: Access,
    ) -> FunctionId {
        let id = self.add_unnamed(name, scheme, role, access);
        self.env.functions.entry(name.symbol).or_insert(id);
        id
    }

    /// A function that its name does not find.
    pub(super) fn add_unnamed(
        &mut self,
        name: Name,
        scheme: Scheme,
        role: Role,
        access: Access,
    ) -> FunctionId {
        let id = FunctionId(self.env.signatures.len() as u32);
        let signature = Signature {
            open_widths: kernel::open_widths(&self.env, &mut self.premises, name, &scheme),
            caveat: None,
            emulation: None,
            stands_for: None,
            implied: Vec::new(),
            name,
            scheme,
            role,
            external: None,
            bodies: Vec::new(),
            measure: None,
            is_property: false,
            is_invariant: false,
            is_test: false,
            is_spliced: false,
        };
        let entry = self.entry_for(signature, name.span, access);
        self.env.signatures.push(entry);
        id
    }

    /// A function that a declaration implies. One of that name that is already declared stays.
    pub(super) fn add_derived(&mut self, name: Name, scheme: Scheme, role: Role) -> FunctionId {
        self.add_function(name, scheme, role, self.decl.access)
    }

    pub(super) fn signature_mut(&mut self, id: FunctionId) -> &mut Signature<'p> {
        &mut self.env.signatures[id.0 as usize].item
    }

    /// The functions that exist before any declaration.
    pub(super) fn declare_primitives(&mut self) {
        let span = self.decl.span;
        let any = ANY_INT;
        let (int, itself) = (
            Type::indexed(Con::Int, any.into()),
            Type::indexed(Con::Named(Symbol::new(known::ITSELF)), any.into()),
        );
        let over_ints = Generics {
            parameters: vec![Parameter::Term(any)],
            ..Generics::none(span)
        };
        for (name, generics, parameter, result, role) in [
            (
                "size_itself_int",
                over_ints.clone(),
                itself.clone(),
                int.clone(),
                Role::Identity,
            ),
            ("make_the_value", over_ints, int, itself, Role::Identity),
            (
                "sail_assume",
                Generics::none(span),
                Type::any_bool(),
                Type::atom(Con::Unit),
                Role::Assume,
            ),
        ] {
            let scheme = Scheme {
                generics,
                parameters: vec![parameter],
                implicits: 0,
                result,
                span,
            };
            self.add_function(Name::new(name, span), scheme, role, Access::default());
        }
    }

    pub(super) fn require_unused_function_name(&self, name: Name) -> Checked<()> {
        if let Some(&id) = self.env.functions.get(&name.symbol) {
            let earlier = self.env.signature(id);
            let what = if matches!(earlier.role, Role::Constructor { .. }) {
                "a constructor"
            } else {
                "a function"
            };
            return Err(already_declared(name, what, earlier.name.span));
        }
        match self.env.values.get(&name.symbol) {
            Some(Entry {
                item: Value::Member { .. },
                span,
                ..
            }) => Err(already_declared(name, "an enum member", *span)),
            _ => Ok(()),
        }
    }

    pub(super) fn val(
        &mut self,
        name: Name,
        written: &term::Scheme,
        external: Option<&'p External>,
    ) -> Checked<FunctionId> {
        let scheme = self.resolving(name.symbol, |resolver| resolver.resolve_scheme(written))?;
        let id = match self.env.functions.get(&name.symbol) {
            Some(&id) => {
                if !self.decl.marks.generated && !self.decl.marks.spliced {
                    let warning = failure!(
                        Duplicate,
                        name.span,
                        "`{}` already has a type, so this one is ignored",
                        name
                    );
                    self.warnings.push(warning.also(
                        self.env.signature(id).name.span,
                        phrase!("first declared here"),
                    ));
                }
                id
            }
            None if written.is_mapping => self.add_mapping(name, scheme)?,
            None => self.add_plain_function(name, scheme),
        };
        self.record_marks(id);
        let signature = self.signature_mut(id);
        signature.external = external.or(signature.external);
        signature.caveat = caveat_of(signature);
        Ok(id)
    }

    /// An attribute counts on the `val` and on the definition alike.
    fn record_marks(&mut self, id: FunctionId) {
        let marks = self.decl.marks;
        let signature = self.signature_mut(id);
        signature.is_property |= marks.property;
        signature.is_invariant |= marks.invariant;
        signature.is_test |= marks.test;
    }

    fn add_plain_function(&mut self, name: Name, scheme: Scheme) -> FunctionId {
        let role = match name.symbol.as_str() {
            known::AND_BOOL if is_connective(&scheme, Op::And) => Role::ShortCircuit(true),
            known::OR_BOOL if is_connective(&scheme, Op::Or) => Role::ShortCircuit(false),
            _ => Role::Function,
        };
        self.add_function(name, scheme, role, self.decl.access)
    }

    fn add_mapping(&mut self, name: Name, scheme: Scheme) -> Checked<FunctionId> {
        let (left, right) = (scheme.parameters[0].clone(), scheme.result.clone());
        if left == right && left.alias == right.alias {
            return Err(failure!(
                IllFormedType,
                scheme.span,
                "both sides of this mapping are `{}`, so a call could mean either direction",
                left
            ));
        }
        let mapping = self.add_function(name, scheme.clone(), Role::Function, self.decl.access);
        let mut direction = |suffix: &str, forwards: bool, test: bool| {
            // The two directions come first, and then their tests.
            let matches = FunctionId(mapping.0 + if forwards { 3 } else { 4 });
            let (from, to) = if forwards {
                (&left, &right)
            } else {
                (&right, &left)
            };
            let result = if test { Type::any_bool() } else { to.clone() };
            let scheme = Scheme {
                parameters: vec![from.clone()],
                result,
                ..scheme.clone()
            };
            let name = Name::new(&format!("{name}_{suffix}"), name.span);
            let id = self.add_derived(
                name,
                scheme,
                Role::Direction {
                    mapping,
                    forwards,
                    test,
                    matches,
                },
            );
            self.env.functions.insert(name.symbol, id);
            id
        };
        let (forwards, backwards) = (
            direction("forwards", true, false),
            direction("backwards", false, false),
        );
        direction("forwards_matches", true, true);
        direction("backwards_matches", false, true);
        self.signature_mut(mapping).role = Role::Mapping {
            forwards,
            backwards,
        };
        Ok(mapping)
    }

    pub(super) fn function(&mut self, function: &'p Function) -> Checked<()> {
        let name = function.name;
        let id = match self.env.function(name, self.view())? {
            Some(id) => {
                self.require_plain_definition(id, function.quantifier.as_ref(), name)?;
                self.require_function(id, name)?;
                id
            }
            None if self.env.broken.contains(&name.symbol) => {
                return Err(self.env.unknown(name, Space::Function));
            }
            None => {
                let scheme = self.scheme_of(function)?;
                self.add_plain_function(name, scheme)
            }
        };
        self.define(id, name, Work::Function(id, function))
    }

    /// A definition that has a `val` leaves quantifiers and `private` to it.
    fn require_plain_definition(
        &self,
        id: FunctionId,
        quantifier: Option<&Quantifier>,
        name: Name,
    ) -> Checked<()> {
        if self.decl.marks.spliced {
            return Ok(());
        }
        let val = self.env.signature(id).scheme.span;
        let failure = match quantifier.and_then(|quantifier| quantifier.binders.first()) {
            Some((binder, _)) => failure!(
                BadDefinition,
                binder.span,
                "`{}` has a `val`, so its type variables are bound there and not here",
                name
            ),
            None if self.decl.access.private => failure!(
                BadDefinition,
                name.span,
                "`{}` has a `val`, so `private` belongs there and not here",
                name
            ),
            None => return Ok(()),
        };
        Err(failure.also(val, phrase!("the `val` is here")))
    }

    fn require_function(&self, id: FunctionId, name: Name) -> Checked<()> {
        let signature = self.env.signature(id);
        match signature.role {
            Role::Mapping { .. } => Err(failure!(
                BadDefinition,
                name.span,
                "`{}` is declared as a mapping, but defined as a function",
                name
            )
            .also(signature.scheme.span, phrase!("declared here"))),
            Role::Constructor { .. } => {
                Err(already_declared(name, "a constructor", signature.name.span))
            }
            Role::MakeBitfield(_) | Role::Accessor { .. } => Err(already_declared(
                name,
                "defined by a bitfield",
                signature.name.span,
            )),
            _ => Ok(()),
        }
    }

    /// The type of a function without a `val`, read off its annotations.
    fn scheme_of(&mut self, function: &Function) -> Checked<Scheme> {
        let name = function.name;
        let untyped = |span| {
            failure!(CannotInfer, span, "`{}` has no type", name).help(phrase!(
                "declare it with `val`, or annotate every parameter and the result"
            ))
        };
        let (Some(result), [clause]) = (&function.result, &function.clauses[..]) else {
            let mut failure = untyped(name.span);
            if function.result.is_none() {
                failure.problem = Problem::Unknown {
                    name: name.symbol,
                    space: Space::Signature,
                    locals: Vec::new(),
                };
            }
            return Err(failure);
        };
        let whole = annotation_of(&clause.pattern).map_err(untyped)?;
        let parameters: Vec<&TypeExpr> = match &whole.kind {
            TypeExprKind::Tuple(parts) => parts.iter().collect(),
            _ => vec![&whole],
        };
        let quantifier = function.quantifier.clone().unwrap_or_default();
        self.resolving(name.symbol, |resolver| {
            resolver.resolve_signature(&quantifier, &parameters, result, name.span.to(result.span))
        })
    }

    fn define(&mut self, id: FunctionId, name: Name, work: Work<'p>) -> Checked<()> {
        let is_clause = matches!(
            self.decl.kind,
            term::DeclKind::FunctionClause { .. } | term::DeclKind::MappingClause { .. }
        );
        if self.decl.marks.spliced && !is_clause {
            let signature = self.signature_mut(id);
            if !std::mem::replace(&mut signature.is_spliced, true) {
                signature.bodies.clear();
            }
        }
        if let Some(&earlier) = self.env.signature(id).bodies.first()
            && !(is_clause
                && self.env.scattered.contains_key(&name.symbol)
                && !matches!(self.env.body(earlier).work, Work::Function(..)))
        {
            return Err(
                failure!(Duplicate, name.span, "`{}` is already defined", name)
                    .also(self.env.body(earlier).span, phrase!("first defined here")),
            );
        }
        if is_clause {
            self.warn_if_ended(name);
            self.open_scattered(name);
        }
        let body = self.set_aside(name.symbol, self.view(), work);
        self.record_marks(id);
        self.signature_mut(id).bodies.push(body);
        Ok(())
    }

    pub(super) fn declared_function(&self, name: Name) -> Checked<FunctionId> {
        self.env
            .function(name, self.view())?
            .ok_or_else(|| self.env.unknown(name, Space::Signature))
    }

    pub(super) fn function_clause(&mut self, name: Name, clause: &'p Arm) -> Checked<()> {
        let id = self.declared_function(name)?;
        self.require_function(id, name)?;
        self.define(id, name, Work::Clause(id, clause))
    }

    pub(super) fn mapping(
        &mut self,
        name: Name,
        written: Option<&term::Scheme>,
        clauses: &'p [MappingClause],
    ) -> Checked<()> {
        let id = match (self.env.function(name, self.view())?, written) {
            (Some(id), _) => {
                self.require_plain_definition(
                    id,
                    written.map(|written| &written.quantifier),
                    name,
                )?;
                written.map_or(Ok(()), |written| {
                    self.require_same_mapping(id, name, written)
                })?;
                id
            }
            (None, Some(written)) => self.val(name, written, None)?,
            (None, None) => return Err(self.env.unknown(name, Space::Signature)),
        };
        self.require_mapping(id, name)?;
        self.define(id, name, Work::Mapping(id, clauses))
    }

    fn require_same_mapping(
        &mut self,
        id: FunctionId,
        name: Name,
        written: &term::Scheme,
    ) -> Checked<()> {
        self.require_mapping(id, name)?;
        let declared = self.env.signature(id).scheme.clone();
        self.consulting(name.symbol, |it| {
            it.require_same_mapping(name, &declared, written)
        })
    }

    fn require_mapping(&self, id: FunctionId, name: Name) -> Checked<()> {
        let signature = self.env.signature(id);
        match signature.role {
            Role::Mapping { .. } => Ok(()),
            _ => Err(failure!(
                BadDefinition,
                name.span,
                "`{}` is defined as a mapping, so its type needs `<->`",
                name
            )
            .also(signature.scheme.span, phrase!("declared here"))),
        }
    }

    pub(super) fn mapping_clause(&mut self, name: Name, clause: &'p MappingClause) -> Checked<()> {
        let id = self.declared_function(name)?;
        self.require_mapping(id, name)?;
        self.define(id, name, Work::Mapping(id, std::slice::from_ref(clause)))
    }

    pub(super) fn measure(&mut self, function: Name, measure: &'p Arm) -> Checked<()> {
        let id = self.declared_function(function)?;
        self.require_function(id, function)?;
        let body = self.set_aside(function.symbol, self.view(), Work::Measure(id, measure));
        self.signature_mut(id).measure = Some(body);
        Ok(())
    }

    pub(super) fn overload(&mut self, name: Name, members: &[Name]) -> Checked<()> {
        self.require_unused_function_name(name)?;
        let mut outcome = Ok(());
        for member in members {
            let found = match self.env.functions.get(&member.symbol) {
                _ if self.env.overloads.contains_key(&member.symbol) => {
                    Overloaded::Overload(member.symbol)
                }
                Some(&id) => Overloaded::Function(id),
                None => {
                    outcome = outcome.and(Err(self.env.unknown(*member, Space::Function)));
                    continue;
                }
            };
            self.extend_overload(name.symbol, [found]);
        }
        outcome
    }

    pub(super) fn extend_overload(
        &mut self,
        name: Symbol,
        members: impl IntoIterator<Item = Overloaded>,
    ) {
        let clock = self.tick();
        self.env
            .overloads
            .entry(name)
            .or_default()
            .extend(members.into_iter().map(|member| (member, clock)));
    }
}

/// Models copy these signatures from the library, so each is known by what it is bound to.
fn caveat_of(signature: &Signature<'_>) -> Option<Caveat> {
    let claims_something = signature.scheme.result != Type::any_int();
    let caveat = |(_, name): &(Symbol, Symbol)| match name.as_str() {
        known::TMOD_INT => Some(Caveat::NaturalDividend),
        known::UNDEFINED_RANGE => Some(Caveat::OrderedBounds),
        _ => None,
    };
    (signature.external?.bindings.iter().find_map(caveat)).filter(|_| claims_something)
}

/// Whether `scheme` takes any two booleans, and promises nothing of its result but `op` of them.
fn is_connective(scheme: &Scheme, op: Op) -> bool {
    let truths: Vec<Term> = scheme.generics.vars().map(Term::from).collect();
    let of = |truth: &Term| Type::indexed(Con::Bool, truth.clone());
    let (parameters, result) = match &truths[..] {
        [p, q] => ([of(p), of(q)], of(&Term::binary(op, p, q))),
        _ => ([Type::any_bool(), Type::any_bool()], Type::any_bool()),
    };
    scheme.generics.constraint == Term::TRUE
        && scheme.parameters == parameters
        && scheme.result == result
}

/// The type that a parameter pattern spells out, or else the part that does not.
fn annotation_of(pattern: &Pattern) -> Result<TypeExpr, crate::source::Span> {
    let span = pattern.span;
    let named = |name: &str, arguments: Vec<TypeExprKind>| {
        TypeExprKind::Named(
            Name::new(name, span),
            arguments
                .into_iter()
                .map(|kind| TypeExpr { kind, span })
                .collect(),
        )
    };
    let kind = match &pattern.kind {
        PatternKind::Ascribe(_, written) => return Ok((**written).clone()),
        PatternKind::Tuple(parts) => {
            TypeExprKind::Tuple(parts.iter().map(annotation_of).collect::<Result<_, _>>()?)
        }
        PatternKind::Literal(literal) => match literal {
            Literal::Unit => named("unit", Vec::new()),
            Literal::Bit(_) => named("bit", Vec::new()),
            Literal::Real(_) => named("real", Vec::new()),
            Literal::String(_) => named("string", Vec::new()),
            Literal::Bool(value) => named("bool", vec![TypeExprKind::Bool(*value)]),
            Literal::Int(value) => named("int", vec![TypeExprKind::Int(value.clone())]),
            Literal::Bits { width, .. } => named(
                "bitvector",
                vec![TypeExprKind::Int(i64::from(*width).into())],
            ),
        },
        _ => return Err(span),
    };
    Ok(TypeExpr { kind, span })
}
