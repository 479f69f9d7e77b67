//! Patterns: the variables that they bind and the facts that they establish.

use super::Inference;
use super::call::CallSite;
use super::operand::Operand;
use crate::base::{Con, Shape};
use crate::logic::{Int, Op, Term};
use crate::refine::env::{Argument, FunctionId, Parameter, Role, Value};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::guess::Goals;
use crate::refine::lowered::{Call, Constant};
use crate::refine::names::Meaning;
use crate::refine::term::{Expr, ExprKind, Literal, Pattern, PatternKind, TypePattern};
use crate::refine::ty::{GhostRole, Type};
use crate::refine::typed::Typed;
use crate::refine::typed::{self, Level, PatternKind as Kind};
use crate::solve::{Origin, Purpose};
use crate::source::{Code, Name, Span, Symbol};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The state of binding one whole pattern.
#[derive(Default)]
pub(super) struct Binding<'a> {
    /// Locals from here on were bound by this pattern.
    pub first_local: usize,
    /// The pieces `x[high .. low]` met so far, as `(x, low, high)`.
    pub slices: Vec<(Name, Int, Int)>,
    /// In a mapping, the variables of the other side.
    pub other_side: &'a [(Name, Type)],
    /// Skip what cannot be typed yet. This is for a first look at one side of a mapping.
    pub is_survey: bool,
    pub part_types: Option<PartTypes>,
    /// The ghosts that exist only once a mapping has been applied.
    pub late_ghosts: Vec<Range<usize>>,
}

/// The type of each part of one pattern.
#[derive(Default)]
pub(super) struct PartTypes(FxHashMap<*const Pattern, Type>);

impl PartTypes {
    pub fn get(&self, part: &Pattern) -> Option<&Type> {
        self.0.get(&std::ptr::from_ref(part))
    }
}

/// A pattern as inference read it, after the type of the values that match it.
pub(super) type Bound = (Type, typed::Pattern);

impl Inference<'_, '_> {
    pub fn bind_pattern(&mut self, pattern: &Pattern, ty: &Type) -> Checked<Bound> {
        (self.bind_whole(pattern, ty, &mut self.new_binding())).map_err(Failure::settled)
    }

    pub(super) fn bind_parts(&mut self, pattern: &Pattern, ty: &Type) -> Checked<PartTypes> {
        let mut binding = self.new_binding();
        binding.part_types = Some(PartTypes::default());
        self.bind_whole(pattern, ty, &mut binding)?;
        Ok(binding.part_types.unwrap_or_default())
    }

    pub(super) fn new_binding<'a>(&self) -> Binding<'a> {
        Binding {
            first_local: self.scope.locals().len(),
            ..Binding::default()
        }
    }

    pub(super) fn bind_whole(
        &mut self,
        pattern: &Pattern,
        ty: &Type,
        binding: &mut Binding<'_>,
    ) -> Checked<Bound> {
        let (ty, mut bound) = self.bind(pattern, ty, binding)?;
        if !binding.slices.is_empty() {
            let gathered = Kind::Gather(Box::new(bound), self.bind_slices(binding)?);
            bound = typed::Pattern::new(gathered, pattern.span);
        }
        Ok((ty, bound))
    }

    /// The type of the values that match may be narrower than `ty`.
    pub(super) fn bind(
        &mut self,
        pattern: &Pattern,
        declared: &Type,
        binding: &mut Binding<'_>,
    ) -> Checked<Bound> {
        let span = pattern.span;
        let (mut ty, opens) = self.reasoner.open_to(declared, span);
        if let Some(types) = &mut binding.part_types {
            types.0.insert(pattern, ty.clone());
        }
        let kind = match &pattern.kind {
            PatternKind::Wild => Kind::Wild,
            PatternKind::Literal(literal) => self.bind_literal(literal, &mut ty, declared, span)?,
            PatternKind::Name(symbol) => {
                let name = Name {
                    symbol: *symbol,
                    span,
                };
                match self.member(name)? {
                    Some((enumeration, number)) => {
                        self.expect_pattern(declared, &Type::atom(Con::Named(enumeration)), span)?;
                        Kind::Constant(Constant::Member(enumeration, number))
                    }
                    None => Kind::Variable(self.bind_variable(name, &ty, binding)?),
                }
            }
            // Subtyping runs from the value's type to the annotation.
            PatternKind::Ascribe(inner, written) => {
                let annotation = self.resolver().resolve_type(written)?;
                self.reasoner.subsume(&ty, &annotation, span)?;
                let (late, first) = (&binding.late_ghosts, self.reasoner.next_ghost());
                let is_late = !late.is_empty()
                    && annotation
                        .any_var(&mut |var| late.iter().any(|it| it.contains(&var.index())));
                let (narrowed, inner) = self.bind(inner, &annotation, binding)?;
                ty = narrowed;
                let kind = Kind::Ascribe(Box::new(inner), annotation);
                if is_late {
                    binding.late_ghosts.push(first..self.reasoner.next_ghost());
                    Kind::Late(Box::new(typed::Pattern::new(kind, span)))
                } else {
                    kind
                }
            }
            PatternKind::As(inner, name) => {
                let (narrowed, inner) = self.bind(inner, &ty, binding)?;
                ty = narrowed;
                let level = self.bind_variable(*name, &ty, binding)?;
                match inner.kind {
                    // The name is for the value at its late type.
                    Kind::Late(inner) => {
                        Kind::Late(Box::new(typed::Pattern::new(Kind::As(inner, level), span)))
                    }
                    _ => Kind::As(Box::new(inner), level),
                }
            }
            PatternKind::BindTypes(inner, types) => {
                self.bind_types(types, &Argument::Type(ty.clone()), span)?;
                let (narrowed, inner) = self.bind(inner, &ty, binding)?;
                ty = narrowed;
                inner.kind
            }
            PatternKind::Apply(name, inner) => {
                self.bind_application(span, *name, inner, &ty, binding)?
            }
            PatternKind::Tuple(parts) => match ty.shape() {
                Shape::Tuple(types) if types.len() == parts.len() => {
                    Kind::Tuple(self.bind_each(parts.iter().zip(types), binding)?)
                }
                _ => {
                    return Err(failure!(
                        BadPattern,
                        span,
                        "this pattern has {} parts, but the value has type `{}`",
                        parts.len(),
                        declared
                    ));
                }
            },
            PatternKind::Vector(parts) => {
                let count = Term::int(parts.len() as i64);
                let (element, whole) = match ty.element_of(Con::Vector) {
                    Some(element) => (element.clone(), Type::vector(count, element.clone())),
                    None => (self.env.bit(), Type::indexed(Con::Bits, count)),
                };
                self.expect_pattern(&ty, &whole, span)?;
                let parts = self.bind_each(parts.iter().map(|part| (part, &element)), binding)?;
                unless_bottom(&ty, Kind::Vector(parts), whole, span)
            }
            PatternKind::Concat(parts) => self.bind_concatenation(parts, &ty, span, binding)?,
            PatternKind::Slice(symbol, ends) => {
                let (low, high, piece) = self.slice_piece(ends, span)?;
                self.expect_pattern(&ty, &piece, span)?;
                binding.slices.push((
                    Name {
                        symbol: *symbol,
                        span,
                    },
                    low,
                    high,
                ));
                unless_bottom(
                    &ty,
                    Kind::Piece(binding.slices.len() as u32 - 1),
                    piece,
                    span,
                )
            }
            PatternKind::List(parts, tail) => {
                let element = ty.element_of(Con::List).ok_or_else(|| {
                    failure!(
                        BadPattern,
                        span,
                        "this pattern matches a list, but the value has type `{}`",
                        declared
                    )
                })?;
                let heads = self.bind_each(parts.iter().map(|part| (part, element)), binding)?;
                let mut tail = self.bind_each(tail.iter().map(|it| (&**it, &ty)), binding)?;
                Kind::List(heads, tail.pop().map(Box::new))
            }
            PatternKind::Append(parts) => {
                self.note_string_split(span);
                let string = Type::string();
                self.expect_pattern(declared, &string, span)?;
                Kind::Append(self.bind_each(parts.iter().map(|part| (part, &string)), binding)?)
            }
            PatternKind::Struct { name, fields, rest } => {
                if let Some(name) = name
                    .as_deref()
                    .filter(|name| ty.con() != Some(Con::Named(name.symbol)))
                {
                    self.env.type_def(*name, self.view)?;
                    return Err(failure!(
                        BadPattern,
                        span,
                        "this pattern matches `{}`, but the value has type `{}`",
                        name,
                        declared
                    ));
                }
                let (numbers, types): (Vec<_>, Vec<_>) = fields
                    .iter()
                    .map(|(field, _)| self.field_type(&ty, *field, span))
                    .collect::<Checked<_>>()?;
                self.require_all_fields(&ty, fields.iter().map(|(field, _)| *field), *rest, span)?;
                let parts =
                    self.bind_each(fields.iter().map(|(_, part)| part).zip(&types), binding)?;
                Kind::Struct(numbers.into_iter().zip(parts).collect())
            }
        };
        Ok((ty, typed::Pattern { opens, kind, span }))
    }

    pub(super) fn bind_each<'a>(
        &mut self,
        parts: impl Iterator<Item = (&'a Pattern, &'a Type)>,
        binding: &mut Binding<'_>,
    ) -> Checked<Vec<typed::Pattern>> {
        let mut bound = Vec::with_capacity(parts.size_hint().0);
        for (part, ty) in parts {
            match self.bind(part, ty, binding) {
                Ok((_, part)) => bound.push(part),
                Err(failure) if !binding.is_survey => return Err(failure),
                Err(_) => {}
            }
        }
        Ok(bound)
    }

    /// The value must have the type that the pattern has on its own.
    fn expect_pattern(&mut self, value: &Type, pattern: &Type, span: Span) -> Checked<()> {
        self.reasoner
            .subsume(value, pattern, span)
            .map_err(|mut failure| {
                if let Problem::Mismatch {
                    found,
                    expected,
                    unproved,
                } = &mut failure.problem
                {
                    std::mem::swap(found, expected);
                    if let Some(why) = unproved
                        && let Some((Op::Eq, [value, pattern])) = why.general.as_node()
                    {
                        why.general = Term::verbatim(Op::Eq, [pattern.clone(), value.clone()]);
                    }
                }
                failure
            })
    }

    /// Narrows `ty` to the literal's own type.
    fn bind_literal(
        &mut self,
        literal: &Literal,
        ty: &mut Type,
        declared: &Type,
        span: Span,
    ) -> Checked<Kind> {
        let own = if matches!(literal, Literal::String(_)) {
            Type::string()
        } else {
            self.env.literal_type(literal)
        };
        let fact = match (literal, ty.index_of(Con::Int), ty.index_of(Con::Bool)) {
            (Literal::Int(value), Some(scrutinee), _) => {
                scrutinee.equals(&Term::Int(value.clone()))
            }
            (Literal::Bool(true), _, Some(scrutinee)) => scrutinee.clone(),
            (Literal::Bool(false), _, Some(scrutinee)) => scrutinee.negated(),
            _ => {
                let value = if ty.con() == own.con() {
                    &*ty
                } else {
                    declared
                };
                if let Err(failure) = self.expect_pattern(value, &own, span) {
                    return self
                        .compare_with_literal(ty, literal, span)
                        .or(Err(failure));
                }
                Term::TRUE
            }
        };
        self.reasoner.assume(fact, Origin::Pattern, span);
        *ty = own;
        Ok(Kind::Constant(Constant::Literal(literal.clone())))
    }

    /// A literal of another type than the value's matches by the program's own `==`.
    fn compare_with_literal(
        &mut self,
        value: &Type,
        literal: &Literal,
        span: Span,
    ) -> Checked<Kind> {
        let stand_in = Expr {
            kind: ExprKind::Literal(Literal::Unit),
            span,
        };
        let matched = self.tree.add(typed::ExprKind::Matched, span);
        let constant = self.tree.literal(literal.clone(), span);
        let mut operands = [
            (value.clone(), matched),
            (self.env.literal_type(literal), constant),
        ]
        .map(|(ty, id)| Operand::given(&stand_in, Typed { ty, id }));
        let (site, name, ty) = (
            CallSite::of(&stand_in),
            Name::new("==", span),
            Type::any_bool(),
        );
        let equal = self.attempt(|this| this.call(site, name, &mut operands, Some(&ty)))?;
        Ok(Kind::Compare(equal.id))
    }

    /// The enum and the number of `name` if a pattern means a member by it, and `None` if it binds it.
    pub(super) fn member(&self, name: Name) -> Checked<Option<(Symbol, u32)>> {
        match self.scope.meaning(name, self.env, self.view)? {
            Meaning::Global(Value::Register { .. }) => Err(failure!(
                BadPattern,
                name.span,
                "a pattern cannot bind `{}`, because that is a register",
                name
            )
            .also(
                self.env.values[&name.symbol].span,
                phrase!("the register is declared here"),
            )),
            meaning => Ok(meaning.member()),
        }
    }

    pub(super) fn bind_variable(
        &mut self,
        name: Name,
        ty: &Type,
        binding: &Binding<'_>,
    ) -> Checked<Level> {
        if let Some((_, first)) = self
            .scope
            .local(name.symbol)
            .filter(|(at, _)| *at >= binding.first_local)
        {
            return Err(failure!(
                Duplicate,
                name.span,
                "`{}` is bound twice in this pattern",
                name
            )
            .also(first.name.span, phrase!("first bound here")));
        }
        self.add_local(name, ty.clone(), false).map_err(|failure| {
            match self
                .env
                .functions
                .get(&name.symbol)
                .map(|&id| self.env.signature(id).role)
            {
                Some(Role::Constructor { .. }) => {
                    failure.help(phrase!("to match the constructor, write `{}(...)`", name))
                }
                Some(Role::Mapping { .. }) => {
                    failure.help(phrase!("to apply the mapping, write `{}(...)`", name))
                }
                _ => failure,
            }
        })
    }

    /// Type variables are aliases for the terms that they match.
    fn bind_types(
        &mut self,
        pattern: &TypePattern,
        argument: &Argument,
        span: Span,
    ) -> Checked<()> {
        match (pattern, argument) {
            (TypePattern::Wild, _) => Ok(()),
            (TypePattern::Var(name), Argument::Term(term)) => {
                self.reasoner.rename_ghost(term, *name, GhostRole::Written);
                self.memo
                    .enter_binding(name.span, &Type::indexed(Con::Int, term.clone()));
                self.scope.type_vars.push((name.symbol, argument.clone()));
                Ok(())
            }
            (TypePattern::Var(name), Argument::Type(ty)) => match &indices_in(ty)[..] {
                [only] => self.bind_types(pattern, &Argument::Term(only.clone()), span),
                [] => Err(failure!(
                    BadPattern,
                    span,
                    "`{}` has no number in it for `{}` to stand for",
                    ty,
                    name
                )),
                _ => Err(failure!(
                    BadPattern,
                    span,
                    "`{}` has several numbers in it that `{}` could stand for",
                    ty,
                    name
                )),
            },
            (TypePattern::Named(name, parts), Argument::Type(ty)) => {
                let arguments = self
                    .arguments_of(ty, name.symbol)
                    .filter(|arguments| arguments.len() == parts.len());
                let arguments = arguments.ok_or_else(|| {
                    failure!(
                        BadPattern,
                        span,
                        "the type `{}` does not match this `{}(...)`",
                        ty,
                        name
                    )
                })?;
                parts
                    .iter()
                    .zip(&arguments)
                    .try_for_each(|(part, argument)| self.bind_types(part, argument, span))
            }
            (TypePattern::Named(name, _), Argument::Term(term)) => Err(failure!(
                BadPattern,
                span,
                "`{}` is not a type, so it does not match `{}(...)`",
                term,
                name
            )),
        }
    }

    /// The arguments of `ty` in written order, if its constructor is `name`.
    fn arguments_of(&self, ty: &Type, name: Symbol) -> Option<Vec<Argument>> {
        let Shape::Con(con, types, index) = ty.shape() else {
            return None;
        };
        let (mut types, mut terms) = (
            types.iter().cloned().map(Argument::Type),
            index.iter().cloned().map(Argument::Term),
        );
        match (con, name.as_str()) {
            (Con::Int, "int" | "atom")
            | (Con::Bool, "bool" | "atom_bool")
            | (Con::Bits, "bits" | "bitvector") => {}
            (Con::Vector, "vector") | (Con::List, "list") | (Con::Register, "register") => {}
            (Con::Named(own), _) if *own == name => {
                let next = |parameter: &Parameter| match parameter {
                    Parameter::Term(_) => terms.next(),
                    Parameter::Type(_) => types.next(),
                };
                return self
                    .env
                    .definition_of(ty)?
                    .0
                    .generics
                    .parameters
                    .iter()
                    .map(next)
                    .collect();
            }
            _ => return None,
        }
        Some(terms.chain(types).collect())
    }

    /// The constructor or the mapping that a pattern applies.
    pub(super) fn applied_in_pattern(&self, name: Name) -> Checked<FunctionId> {
        match self
            .env
            .function(name, self.view)?
            .map(|id| (id, self.env.signature(id)))
        {
            Some((id, signature))
                if matches!(
                    signature.role,
                    Role::Constructor { .. } | Role::Mapping { .. }
                ) =>
            {
                Ok(id)
            }
            Some(_) if self.env.broken.contains(&name.symbol) => {
                Err(Failure::new(name.span, Problem::Broken))
            }
            Some((_, signature)) => Err(failure!(
                BadPattern,
                name.span,
                "`{}` is a function, and a pattern can apply only a constructor or a mapping",
                name
            )
            .also(signature.name.span, phrase!("declared here"))),
            None => Err(self.env.unknown(name, Space::Constructor)),
        }
    }

    fn bind_application(
        &mut self,
        span: Span,
        name: Name,
        inner: &Pattern,
        ty: &Type,
        binding: &mut Binding<'_>,
    ) -> Checked<Kind> {
        let id = self.applied_in_pattern(name)?;
        let signature = self.env.signature(id);
        let (left, right) = (&signature.scheme.parameters[0], &signature.scheme.result);
        let readings = match signature.role {
            Role::Mapping {
                forwards,
                backwards,
            } => &[(backwards, right, left), (forwards, left, right)][..],
            _ => &[(id, right, left)],
        };
        let mut nearest: Option<Failure> = None;
        for &(function, outer, payload) in readings {
            let generics = &signature.scheme.generics;
            let mut goals = Goals::of(generics);
            if let Err(mut failure) = self.reasoner.unify(ty, outer, &mut goals, span) {
                if let Problem::Mismatch {
                    found, expected, ..
                } = &mut failure.problem
                {
                    std::mem::swap(found, expected);
                }
                if nearest.is_none() || !ty.clashes_with(outer) {
                    nearest = Some(failure.also(
                        signature.scheme.span,
                        phrase!("`{}` is declared here", name),
                    ));
                }
                continue;
            }
            goals.follow_equations(&generics.constraint);
            if !goals.all_solved() {
                return Err(failure!(
                    CannotInfer,
                    span,
                    "the value's type `{}` does not say what type the inside of `{}` has",
                    ty,
                    name
                ));
            }
            self.reasoner.prove_instance(
                &generics.constraint,
                &goals.solution,
                Purpose::Precondition(name.symbol),
                span,
            )?;
            let blame = |failure: Failure| match failure.problem {
                Problem::Rule(Code::BadPattern, _)
                    if failure.span == inner.span && failure.related.is_empty() =>
                {
                    failure.also(
                        signature.scheme.span,
                        phrase!("`{}` is declared here", name),
                    )
                }
                _ => failure,
            };
            let first = self.reasoner.next_ghost();
            let bound = self.bind(inner, &goals.solution.ty(payload), binding);
            let ghosts = Some(first..self.reasoner.next_ghost());
            (binding.late_ghosts).extend(ghosts.filter(|it| function != id && !it.is_empty()));
            let inner = Box::new(bound.map_err(blame)?.1);
            return Ok(match function == id {
                true if ty.is_bottom() => {
                    unless_bottom(ty, Kind::Case(id, inner), goals.solution.ty(outer), span)
                }
                true => Kind::Case(id, inner),
                false => Kind::Mapping(Call::new(function, goals.solution), inner),
            });
        }
        nearest.map_or(Ok(Kind::Wild), Err)
    }
}

/// A value that does not exist has no parts, so it is first given the pattern's own type.
fn unless_bottom(value: &Type, kind: Kind, own: Type, span: Span) -> Kind {
    match value.is_bottom() {
        true => Kind::Ascribe(Box::new(typed::Pattern::new(kind, span)), own),
        false => kind,
    }
}

/// The indices in a type, but for those that mention a variable bound inside it.
fn indices_in(ty: &Type) -> Vec<Term> {
    let (mut terms, mut bound) = (Vec::new(), Vec::new());
    ty.any(&mut |shape| {
        match shape {
            Shape::Con(con, _, index) if *con != Con::String => terms.extend(index.iter().cloned()),
            Shape::Exists(ghosts, _) => bound.extend(ghosts.vars.iter().copied()),
            _ => {}
        }
        false
    });
    terms.retain(|term| !term.any_var(&mut |var| bound.contains(&var)));
    terms
}
