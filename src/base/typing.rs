//! Typing of plain terms. A term has its least type, unless its place expects one: that type is
//! pushed inwards, which is how a bare `inl t` or `lambda x. t` learns what it is.

use super::{
    Arm, Assumption, Con, Constant, Context, Derivation, Failure, Form, Judgement, ListOp, Pattern,
    Plain, Primitive, Recursion, Shape, TypeVar, field, is_injection, is_tuple,
};
use crate::source::{Span, Symbol};

type Type = super::Type<Plain>;
type Term = super::Term<Plain>;

#[derive(Debug)]
pub struct TypeError {
    pub span: Span,
    pub fault: TypeFault,
}

#[derive(Debug)]
pub enum TypeFault {
    NotSubtype {
        found: Type,
        expected: Type,
        failure: Failure,
    },
    /// The search for the join of the two types reached its limit.
    NoJoin(Type, Type),
    /// The term is used as the thing named, which its type is not.
    NotA(&'static str, Type),
    NoField(Symbol, Type),
    NoCase(Symbol, Type),
    MissingArm(Symbol),
    /// The constructor has this many fields, and its arm binds another number.
    FieldCount(Symbol, usize),
    /// The thing named has no annotation, and its place expects no type.
    NeedsAnnotation(&'static str),
    TooLarge,
}

type Typed<T = Type> = Result<T, Box<TypeError>>;

fn fail<T>(span: Span, fault: TypeFault) -> Typed<T> {
    Err(Box::new(TypeError { span, fault }))
}

impl Context {
    /// The type of `term`, with its derivation if `record` is set.
    pub fn type_of(
        &mut self,
        term: &Term,
        expected: Option<&Type>,
        record: bool,
    ) -> Typed<(Type, Option<Derivation>)> {
        let mut typing = Typing {
            context: self,
            record,
            premises: Vec::new(),
        };
        let ty = typing.term(term, expected.map(Expected::required))?;
        Ok((ty, typing.premises.pop()))
    }
}

/// The type that the place of a term expects.
#[derive(Clone, Copy)]
struct Expected<'t> {
    ty: &'t Type,
    /// A hint only stands in for missing annotations. The term keeps its own type, which is
    /// compared further out.
    is_hint: bool,
}

impl<'t> Expected<'t> {
    fn required(ty: &'t Type) -> Self {
        Self { ty, is_hint: false }
    }

    fn hint(ty: &'t Type) -> Self {
        Self { ty, is_hint: true }
    }

    /// The same kind of expectation, for a part of the term.
    fn of_part(self, ty: &Type) -> Expected<'_> {
        let is_hint = self.is_hint;
        Expected { ty, is_hint }
    }
}

struct Typing<'c> {
    context: &'c mut Context,
    record: bool,
    /// Derivations that await the rule whose premises they are.
    premises: Vec<Derivation>,
}

impl Typing<'_> {
    fn synth(&mut self, term: &Term) -> Typed {
        self.term(term, None)
    }

    fn check(&mut self, term: &Term, expected: &Type) -> Typed {
        self.term(term, Some(Expected::required(expected)))
    }

    fn term(&mut self, term: &Term, expected: Option<Expected>) -> Typed {
        let first = self.premises.len();
        let (rule, found) = self.rule(term, expected)?;
        if found.bounded_size().is_none() {
            return fail(term.span(), TypeFault::TooLarge);
        }
        self.conclude(first, rule, term, &found);
        let Some(Expected {
            ty: expected,
            is_hint: false,
        }) = expected
        else {
            return Ok(found);
        };
        // T-Sub
        if found != *expected {
            self.subtype(&found, expected, term.span())?;
            self.conclude(first, "T-Sub", term, expected);
        }
        Ok(expected.clone())
    }

    fn conclude(&mut self, first: usize, rule: &'static str, term: &Term, ty: &Type) {
        if self.record {
            let premises = self.premises.split_off(first);
            self.premises.push(Derivation {
                rule,
                judgement: Judgement::Typing(term.clone(), ty.clone()),
                assumptions: Vec::new(),
                premises,
            });
        }
    }

    fn subtype(&mut self, found: &Type, expected: &Type, span: Span) -> Typed<()> {
        match self.context.subtype(found, expected, self.record) {
            Ok(derivation) => {
                self.premises.extend(derivation);
                Ok(())
            }
            Err(failure) => {
                let (found, expected) = (found.clone(), expected.clone());
                fail(
                    span,
                    TypeFault::NotSubtype {
                        found,
                        expected,
                        failure,
                    },
                )
            }
        }
    }

    /// Types `body` in a longer context.
    fn under(
        &mut self,
        assumptions: Vec<Assumption>,
        body: &Term,
        expected: Option<Expected>,
    ) -> Typed {
        let Context {
            variables, bounds, ..
        } = &mut *self.context;
        // Reduction can put a copy of a binder inside itself.
        let shadowed: Vec<_> = (assumptions.iter().cloned())
            .map(|assumption| match assumption {
                Assumption::Variable(variable, ty) => variables.insert(variable, ty),
                Assumption::Bound(var, bound) => bounds.insert(var, bound),
            })
            .collect();
        let ty = self.term(body, expected);
        let Context {
            variables, bounds, ..
        } = &mut *self.context;
        for pair in assumptions.iter().zip(shadowed) {
            match pair {
                (Assumption::Variable(variable, _), Some(old)) => variables.insert(*variable, old),
                (Assumption::Variable(variable, _), None) => variables.remove(variable),
                (Assumption::Bound(var, _), Some(old)) => bounds.insert(*var, old),
                (Assumption::Bound(var, _), None) => bounds.remove(var),
            };
        }
        if let Some(premise) = self.premises.last_mut() {
            premise.assumptions = assumptions;
        }
        ty
    }

    fn exposed(&mut self, term: &Term) -> Typed {
        let ty = self.synth(term)?;
        Ok(self.context.expose(&ty))
    }

    fn rule(&mut self, term: &Term, expected: Option<Expected>) -> Typed<(&'static str, Type)> {
        let (span, parts) = (term.span(), term.parts());
        let wanted = expected.map(|expected| expected.ty.shape());
        let inside = |ty| Some(expected?.of_part(ty));
        Ok(match term.form() {
            Form::Var(variable) => ("T-Var", self.context.variables[variable].clone()),
            Form::Constructor(name, _) => ("T-Con", self.context.constructors[name].clone()),
            Form::Constant(constant) => self.constant(constant),
            Form::Lambda(variable, annotation) => {
                let (from, to) = match wanted {
                    Some(Shape::Arrow(from, to)) => (Some(from), Some(to)),
                    _ => (None, None),
                };
                let Some(from) = annotation.as_ref().or(from) else {
                    return fail(span, TypeFault::NeedsAnnotation("parameter"));
                };
                let assumption = Assumption::Variable(*variable, from.clone());
                let to = self.under(vec![assumption], &parts[0], to.and_then(inside))?;
                ("T-Abs", Type::arrow(from.clone(), to))
            }
            Form::Apply => ("T-App", self.apply(&parts[0], &parts[1], expected)?),
            Form::TypeLambda(var, bound) => (
                "T-TAbs",
                self.type_lambda(*var, bound, &parts[0], expected)?,
            ),
            Form::TypeApply(argument) => {
                let function = self.exposed(&parts[0])?;
                match function.shape() {
                    Shape::All(var, bound, body) => {
                        self.subtype(argument, bound, span)?;
                        ("T-TApp", body.substitute(*var, argument))
                    }
                    Shape::Bot => ("T-TApp", function),
                    _ => {
                        return fail(
                            parts[0].span(),
                            TypeFault::NotA("a polymorphic term", function),
                        );
                    }
                }
            }
            Form::If => {
                self.check(&parts[0], &Type::atom(Con::Bool))?;
                let (yes, no) = (
                    self.term(&parts[1], expected)?,
                    self.term(&parts[2], expected)?,
                );
                let rule = if yes == no { "T-If" } else { "TA-If" };
                (rule, self.join(&yes, &no, expected, span)?)
            }
            Form::Let(pattern) => {
                let annotation = pattern.annotation();
                let bound = self.term(&parts[0], annotation.as_ref().map(Expected::required))?;
                let mut assumptions = Vec::new();
                self.pattern(pattern, &bound, parts[0].span(), &mut assumptions)?;
                ("T-Let", self.under(assumptions, &parts[1], expected)?)
            }
            Form::Ascribe(ty) => ("T-Ascribe", self.check(&parts[0], ty)?),
            Form::Record(labels) => {
                let mut fields = Vec::new();
                for (label, part) in labels.iter().zip(parts) {
                    let expected = match wanted {
                        Some(Shape::Record(fields)) => field(fields, *label).and_then(inside),
                        _ => None,
                    };
                    fields.push((*label, self.term(part, expected)?));
                }
                let rule = match is_tuple(labels.iter().copied()) {
                    true if labels.len() == 2 => "T-Pair",
                    true => "T-Tuple",
                    false => "T-Rcd",
                };
                (rule, Type::new(Shape::Record(fields)))
            }
            Form::Project(label) => {
                let record = self.synth(&parts[0])?;
                ("T-Proj", self.project(&record, *label, span)?)
            }
            Form::Tag(label, annotation) => {
                let rule = match label.as_str() {
                    "inl" => "T-Inl",
                    "inr" => "T-Inr",
                    _ => "T-Variant",
                };
                (rule, self.tag(term, *label, annotation.as_ref(), expected)?)
            }
            Form::Case(arms) => ("T-Case", self.case(term, arms, expected)?),
            Form::Fix(recursion) => ("T-Fix", self.fix(&parts[0], *recursion)?),
            Form::Primitive(primitive) => self.primitive(*primitive, parts)?,
            Form::List(op, element) => {
                let list = Type::new(Shape::Con(Con::List, vec![element.clone()], ()));
                for (part, ty) in parts.iter().rev().zip([&list, element]).rev() {
                    self.check(part, ty)?;
                }
                match op {
                    ListOp::Nil => ("T-Nil", list),
                    ListOp::Cons => ("T-Cons", list),
                    ListOp::IsNil => ("T-IsNil", Type::atom(Con::Bool)),
                    ListOp::Head => ("T-Head", element.clone()),
                    ListOp::Tail => ("T-Tail", list),
                }
            }
            Form::GhostLambda(never) => match *never {},
            Form::GhostApply(()) => return self.rule(&parts[0], expected),
        })
    }

    fn constant(&self, constant: &Constant) -> (&'static str, Type) {
        match constant {
            Constant::Unit => ("T-Unit", Type::atom(Con::Unit)),
            Constant::Bool(true) => ("T-True", Type::atom(Con::Bool)),
            Constant::Bool(false) => ("T-False", Type::atom(Con::Bool)),
            Constant::Number(n) if n.bits() == 0 => ("T-Zero", self.context.number.clone()),
            Constant::Number(_) => ("T-Numeral", self.context.number.clone()),
            Constant::Float(_) => ("T-Float", Type::atom(Con::Real)),
            Constant::String(_) => ("T-String", Type::atom(Con::String)),
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Term],
    ) -> Typed<(&'static str, Type)> {
        use Primitive::*;
        let number = self.context.number.clone();
        let (truth, float) = (Type::atom(Con::Bool), Type::atom(Con::Real));
        let (rule, operand, result) = match primitive {
            Succ => ("T-Succ", &number, &number),
            Pred => ("T-Pred", &number, &number),
            IsZero => ("T-IsZero", &number, &truth),
            TimesFloat => ("T-TimesFloat", &float, &float),
            Not => ("T-Not", &truth, &truth),
            Negate | Add | Subtract | Multiply | Divide | Remainder => {
                ("T-Arith", &number, &number)
            }
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                self.comparison(&operands[0], &operands[1])?;
                return Ok(("T-Compare", truth));
            }
        };
        for part in operands {
            self.check(part, operand)?;
        }
        Ok((rule, result.clone()))
    }

    fn apply(&mut self, function: &Term, argument: &Term, expected: Option<Expected>) -> Typed {
        // `t1; t2` stands for such a redex, and `t2` is in the place of the whole.
        let known = match (function.form(), expected) {
            (Form::Lambda(_, Some(from)), Some(to)) => {
                Some(Type::arrow(from.clone(), to.ty.clone()))
            }
            _ => None,
        };
        let known = expected.zip(known.as_ref());
        let ty = self.term(function, known.map(|(whole, ty)| whole.of_part(ty)))?;
        let exposed = self.context.expose(&ty);
        match exposed.shape() {
            Shape::Arrow(from, to) => self.check(argument, from).map(|_| to.clone()),
            Shape::Bot => self.synth(argument).map(|_| exposed),
            _ => fail(function.span(), TypeFault::NotA("a function", ty)),
        }
    }

    fn type_lambda(
        &mut self,
        var: TypeVar,
        bound: &Type,
        body: &Term,
        expected: Option<Expected>,
    ) -> Typed {
        let assumptions = vec![Assumption::Bound(var, bound.clone())];
        let body = match expected.map(|expected| (expected, expected.ty.shape())) {
            Some((whole, Shape::All(other, other_bound, wanted))) => {
                let ty = &wanted.substitute(*other, &Type::var(var));
                // SA-All compares the bodies under the expected bound, which may be the narrower.
                let is_hint = whole.is_hint || other_bound != bound;
                self.under(assumptions, body, Some(Expected { ty, is_hint }))?
            }
            _ => self.under(assumptions, body, None)?,
        };
        Ok(Type::new(Shape::All(var, bound.clone(), body)))
    }

    /// Both operands are of one ordered type.
    fn comparison(&mut self, left: &Term, right: &Term) -> Typed<()> {
        let (first, number) = (self.synth(left)?, self.context.number.clone());
        if self.context.expose(&first) == number {
            return self.check(right, &number).map(drop);
        }
        if !self.context.is_ordered(&first) {
            return fail(
                left.span(),
                TypeFault::NotA("a value of an ordered type", first),
            );
        }
        let second = self.synth(right)?;
        let both = self.join(&first, &second, None, right.span())?;
        match self.context.is_ordered(&both) {
            true => Ok(()),
            false => self.subtype(&second, &first, right.span()),
        }
    }

    fn fix(&mut self, function: &Term, recursion: Recursion) -> Typed {
        let Form::Lambda(_, Some(declared)) = function.form() else {
            let ty = self.synth(function)?;
            return self.fixed_point(function, ty);
        };
        let known = Type::arrow(declared.clone(), declared.clone());
        if recursion == Recursion::Fix {
            let first = self.premises.len();
            let ty = self.term(function, Some(Expected::hint(&known)))?;
            if self.context.is_subtype(&ty, &known) {
                let least = self.fixed_point(function, ty)?;
                let is_same = self.context.is_subtype(declared, &least);
                return Ok(if is_same { declared.clone() } else { least });
            }
            // Typing it again finds the part that is at fault.
            self.premises.truncate(first);
        }
        self.check(function, &known).map(|_| declared.clone())
    }

    fn fixed_point(&mut self, function: &Term, ty: Type) -> Typed {
        let exposed = self.context.expose(&ty);
        match exposed.shape() {
            Shape::Arrow(from, to) => {
                if from != to {
                    self.subtype(to, from, function.span())?;
                }
                Ok(to.clone())
            }
            Shape::Bot => Ok(exposed),
            _ => fail(function.span(), TypeFault::NotA("a function", ty)),
        }
    }

    fn project(&self, record: &Type, label: Symbol, span: Span) -> Typed {
        let exposed = self.context.expose(record);
        match exposed.shape() {
            Shape::Record(fields) => match field(fields, label) {
                Some(ty) => Ok(ty.clone()),
                None => fail(span, TypeFault::NoField(label, record.clone())),
            },
            Shape::Bot => Ok(exposed),
            _ => fail(span, TypeFault::NotA("a record", record.clone())),
        }
    }

    fn pattern(
        &mut self,
        pattern: &Pattern<Plain>,
        ty: &Type,
        span: Span,
        bound: &mut Vec<Assumption>,
    ) -> Typed<()> {
        match pattern {
            // Pat-Var
            Pattern::Var(variable, annotation) => {
                let declared = annotation.as_ref().unwrap_or(ty);
                if declared != ty {
                    self.subtype(ty, declared, span)?;
                }
                bound.push(Assumption::Variable(*variable, declared.clone()));
            }
            // Pat-Rcd
            Pattern::Record(fields) => {
                if fields.is_empty() {
                    self.subtype(ty, &Type::new(Shape::Record(Vec::new())), span)?;
                }
                for (label, pattern) in fields {
                    let ty = self.project(ty, label.symbol, label.span)?;
                    self.pattern(pattern, &ty, label.span, bound)?;
                }
            }
        }
        Ok(())
    }

    fn tag(
        &mut self,
        term: &Term,
        label: Symbol,
        annotation: Option<&Type>,
        expected: Option<Expected>,
    ) -> Typed {
        let payload = &term.parts()[0];
        let place = annotation.map(Expected::required).or(expected);
        if let Some(place) = place
            && let Shape::Variant(cases) = place.ty.shape()
            && let Some(case) = field(cases, label)
        {
            let found = self.term(payload, Some(place.of_part(case)))?;
            return Ok(match place.is_hint {
                true => Type::new(Shape::Variant(vec![(label, found)])),
                false => place.ty.clone(),
            });
        }
        match (place, annotation) {
            (_, Some(ty)) if *ty.shape() != Shape::Top => {
                fail(term.span(), TypeFault::NoCase(label, ty.clone()))
            }
            (None, _) if is_injection(label) => {
                fail(term.span(), TypeFault::NeedsAnnotation("sum"))
            }
            _ => {
                let least = Type::new(Shape::Variant(vec![(label, self.synth(payload)?)]));
                Ok(annotation.cloned().unwrap_or(least))
            }
        }
    }

    fn case(&mut self, term: &Term, arms: &[Arm], expected: Option<Expected>) -> Typed {
        let scrutinee = &term.parts()[0];
        let ty = self.exposed(scrutinee)?;
        let (cases, is_data): (Vec<(Symbol, Vec<Type>)>, _) = match ty.shape() {
            Shape::Bot => (Vec::new(), false),
            Shape::Variant(cases) => (
                cases.iter().map(|(l, ty)| (*l, vec![ty.clone()])).collect(),
                false,
            ),
            Shape::Con(Con::Named(name), args, ()) if self.context.data.contains_key(name) => {
                (self.context.data[name].instance(args), true)
            }
            _ => return fail(scrutinee.span(), TypeFault::NotA("a variant", ty)),
        };
        let has_arm = |label| arms.iter().any(|arm| arm.label.symbol == label);
        if let Some((label, _)) = cases.iter().find(|(label, _)| !has_arm(*label)) {
            return fail(term.span(), TypeFault::MissingArm(*label));
        }
        let bottom = Type::new(Shape::Bot);
        let mut result = bottom.clone();
        for (arm, body) in arms.iter().zip(&term.parts()[1..]) {
            let label = arm.label.symbol;
            let fields = match cases.iter().find(|(other, _)| *other == label) {
                Some((_, fields)) if fields.len() == arm.variables.len() => fields.clone(),
                Some((_, fields)) => {
                    return fail(arm.label.span, TypeFault::FieldCount(label, fields.len()));
                }
                None if is_data => return fail(arm.label.span, TypeFault::NoCase(label, ty)),
                // By S-VariantWidth the scrutinee has this case too, with any payload at all.
                None => vec![bottom.clone(); arm.variables.len()],
            };
            let bound = arm.variables.iter().zip(fields);
            let assumptions = bound.map(|(x, ty)| Assumption::Variable(*x, ty)).collect();
            let found = self.under(assumptions, body, expected)?;
            result = self.join(&result, &found, expected, term.span())?;
        }
        Ok(result)
    }

    fn join(&self, a: &Type, b: &Type, expected: Option<Expected>, span: Span) -> Typed {
        if a == b {
            return Ok(a.clone());
        }
        let Ok(joined) = self.context.join(a, b) else {
            return fail(span, TypeFault::NoJoin(a.clone(), b.clone()));
        };
        // Quantifiers may have no least upper bound, and the place may know a better one.
        let is_better = |ty: &&Type| {
            let fits = |found| self.context.is_subtype(found, ty);
            !fits(&joined) && fits(a) && fits(b)
        };
        let better = expected.map(|expected| expected.ty).filter(is_better);
        Ok(better.cloned().unwrap_or(joined))
    }
}
