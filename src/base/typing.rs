//! Typing of plain terms. A term has its least type, unless its place expects one: that type is
//! pushed inwards, which is how a bare `inl t` or `lambda x. t` learns what it is.

use super::{
    Arm, Assumption, Con, Constant, Context, Derivation, Failure, Form, Judgement, ListOp, Pattern,
    Plain, Primitive, Shape, field, is_injection, is_tuple,
};
use crate::source::{Span, Symbol};

type Type = super::Type<Plain>;
type Term = super::Term<Plain>;

#[derive(Debug)]
pub struct TypeError {
    pub span: Span,
    pub fault: Fault,
}

#[derive(Debug)]
pub enum Fault {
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

fn fail<T>(span: Span, fault: Fault) -> Typed<T> {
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
        let ty = typing.term(term, expected)?;
        Ok((ty, typing.premises.pop()))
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
        self.term(term, Some(expected))
    }

    fn term(&mut self, term: &Term, expected: Option<&Type>) -> Typed {
        let first = self.premises.len();
        let (rule, found) = self.rule(term, expected)?;
        if found.bounded_size().is_none() {
            return fail(term.span(), Fault::TooLarge);
        }
        self.conclude(first, rule, term, &found);
        let Some(expected) = expected else {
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
                    Fault::NotSubtype {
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
        expected: Option<&Type>,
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

    fn rule(&mut self, term: &Term, expected: Option<&Type>) -> Typed<(&'static str, Type)> {
        let (span, parts) = (term.span(), term.parts());
        let wanted = expected.map(Type::shape);
        Ok(match term.form() {
            Form::Var(variable) => ("T-Var", self.context.variables[variable].clone()),
            Form::Constructor(name) => ("T-Con", self.context.constructors[name].clone()),
            Form::Constant(constant) => self.constant(constant),
            Form::Lambda(variable, annotation) => {
                let (from, to) = match wanted {
                    Some(Shape::Arrow(from, to)) => (Some(from), Some(to)),
                    _ => (None, None),
                };
                let Some(from) = annotation.as_ref().or(from) else {
                    return fail(span, Fault::NeedsAnnotation("parameter"));
                };
                let assumption = Assumption::Variable(*variable, from.clone());
                let to = self.under(vec![assumption], &parts[0], to)?;
                ("T-Abs", Type::arrow(from.clone(), to))
            }
            Form::Apply => ("T-App", self.apply(&parts[0], &parts[1], expected)?),
            Form::TypeLambda(var, bound) => {
                let body = match wanted {
                    Some(Shape::All(other, _, body)) => {
                        Some(body.substitute(*other, &Type::var(*var)))
                    }
                    _ => None,
                };
                let assumption = Assumption::Bound(*var, bound.clone());
                let body = self.under(vec![assumption], &parts[0], body.as_ref())?;
                ("T-TAbs", Type::new(Shape::All(*var, bound.clone(), body)))
            }
            Form::TypeApply(argument) => {
                let function = self.exposed(&parts[0])?;
                match function.shape() {
                    Shape::All(var, bound, body) => {
                        self.subtype(argument, bound, span)?;
                        ("T-TApp", body.substitute(*var, argument))
                    }
                    Shape::Bot => ("T-TApp", function),
                    _ => return fail(parts[0].span(), Fault::NotA("a polymorphic term", function)),
                }
            }
            Form::If => {
                self.check(&parts[0], &Type::atom(Con::Bool))?;
                let (yes, no) = (
                    self.term(&parts[1], expected)?,
                    self.term(&parts[2], expected)?,
                );
                let rule = if yes == no { "T-If" } else { "TA-If" };
                (rule, self.join(&yes, &no, span)?)
            }
            Form::Let(pattern) => {
                let bound = self.term(&parts[0], pattern.annotation().as_ref())?;
                let mut assumptions = Vec::new();
                self.pattern(pattern, &bound, parts[0].span(), &mut assumptions)?;
                ("T-Let", self.under(assumptions, &parts[1], expected)?)
            }
            Form::Ascribe(ty) => ("T-Ascribe", self.check(&parts[0], ty)?),
            Form::Record(labels) => {
                let mut fields = Vec::new();
                for (label, part) in labels.iter().zip(parts) {
                    let expected = match wanted {
                        Some(Shape::Record(fields)) => field(fields, *label),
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
            Form::Fix => ("T-Fix", self.fix(&parts[0])?),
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
            Less | AtMost | Greater | AtLeast => ("T-Compare", &number, &truth),
            Equal | Unequal => {
                let left = self.exposed(&operands[0])?;
                if *left.shape() == Shape::Bot {
                    return self.synth(&operands[1]).map(|_| ("T-Compare", truth));
                }
                let operand = if left == truth { &truth } else { &number };
                if left != *operand {
                    self.subtype(&left, operand, operands[0].span())?;
                }
                self.check(&operands[1], operand)?;
                return Ok(("T-Compare", truth));
            }
        };
        for part in operands {
            self.check(part, operand)?;
        }
        Ok((rule, result.clone()))
    }

    fn apply(&mut self, function: &Term, argument: &Term, expected: Option<&Type>) -> Typed {
        // `t1; t2` stands for such a redex, and `t2` is in the place of the whole.
        let known = match (function.form(), expected) {
            (Form::Lambda(_, Some(from)), Some(to)) => Some(Type::arrow(from.clone(), to.clone())),
            _ => None,
        };
        let ty = self.term(function, known.as_ref())?;
        let exposed = self.context.expose(&ty);
        match exposed.shape() {
            Shape::Arrow(from, to) => self.check(argument, from).map(|_| to.clone()),
            Shape::Bot => self.synth(argument).map(|_| exposed),
            _ => fail(function.span(), Fault::NotA("a function", ty)),
        }
    }

    fn fix(&mut self, function: &Term) -> Typed {
        let known = match function.form() {
            Form::Lambda(_, Some(ty)) => Some(Type::arrow(ty.clone(), ty.clone())),
            _ => None,
        };
        let ty = self.term(function, known.as_ref())?;
        let exposed = self.context.expose(&ty);
        match exposed.shape() {
            Shape::Arrow(from, to) => {
                if from != to {
                    self.subtype(to, from, function.span())?;
                }
                Ok(to.clone())
            }
            Shape::Bot => Ok(exposed),
            _ => fail(function.span(), Fault::NotA("a function", ty)),
        }
    }

    fn project(&self, record: &Type, label: Symbol, span: Span) -> Typed {
        let exposed = self.context.expose(record);
        match exposed.shape() {
            Shape::Record(fields) => match field(fields, label) {
                Some(ty) => Ok(ty.clone()),
                None => fail(span, Fault::NoField(label, record.clone())),
            },
            Shape::Bot => Ok(exposed),
            _ => fail(span, Fault::NotA("a record", record.clone())),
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
        expected: Option<&Type>,
    ) -> Typed {
        let payload = &term.parts()[0];
        if let Some(ty) = annotation.or(expected)
            && let Shape::Variant(cases) = ty.shape()
            && let Some(case) = field(cases, label)
        {
            return self.check(payload, case).map(|_| ty.clone());
        }
        match (annotation.or(expected), annotation) {
            (_, Some(ty)) if *ty.shape() != Shape::Top => {
                fail(term.span(), Fault::NoCase(label, ty.clone()))
            }
            (None, _) if is_injection(label) => fail(term.span(), Fault::NeedsAnnotation("sum")),
            _ => {
                let least = Type::new(Shape::Variant(vec![(label, self.synth(payload)?)]));
                Ok(annotation.cloned().unwrap_or(least))
            }
        }
    }

    fn case(&mut self, term: &Term, arms: &[Arm], expected: Option<&Type>) -> Typed {
        let scrutinee = &term.parts()[0];
        let ty = self.exposed(scrutinee)?;
        let (cases, is_data): (Vec<(Symbol, Vec<Type>)>, _) = match ty.shape() {
            Shape::Bot => (Vec::new(), false),
            Shape::Variant(cases) => (
                cases.iter().map(|(l, ty)| (*l, vec![ty.clone()])).collect(),
                false,
            ),
            Shape::Con(Con::Named(name), args, ()) if self.context.data.contains_key(name) => {
                let data = &self.context.data[name];
                // Parameters are in scope only in their declaration, so no argument mentions one.
                let instance = |field: &Type| {
                    let pairs = data.parameters.iter().zip(args);
                    pairs.fold(field.clone(), |ty, ((var, _), arg)| {
                        ty.substitute(*var, arg)
                    })
                };
                let cases = data.constructors.iter();
                (
                    cases
                        .map(|(l, fields)| (*l, fields.iter().map(instance).collect()))
                        .collect(),
                    true,
                )
            }
            _ => return fail(scrutinee.span(), Fault::NotA("a variant", ty)),
        };
        let has_arm = |label| arms.iter().any(|arm| arm.label.symbol == label);
        if let Some((label, _)) = cases.iter().find(|(label, _)| !has_arm(*label)) {
            return fail(term.span(), Fault::MissingArm(*label));
        }
        let bottom = Type::new(Shape::Bot);
        let mut result = bottom.clone();
        for (arm, body) in arms.iter().zip(&term.parts()[1..]) {
            let label = arm.label.symbol;
            let fields = match cases.iter().find(|(other, _)| *other == label) {
                Some((_, fields)) if fields.len() == arm.variables.len() => fields.clone(),
                Some((_, fields)) => {
                    return fail(arm.label.span, Fault::FieldCount(label, fields.len()));
                }
                None if is_data => return fail(arm.label.span, Fault::NoCase(label, ty)),
                // By S-VariantWidth the scrutinee has this case too, with any payload at all.
                None => vec![bottom.clone(); arm.variables.len()],
            };
            let bound = arm.variables.iter().zip(fields);
            let assumptions = bound.map(|(x, ty)| Assumption::Variable(*x, ty)).collect();
            let found = self.under(assumptions, body, expected)?;
            result = self.join(&result, &found, term.span())?;
        }
        Ok(result)
    }

    fn join(&self, a: &Type, b: &Type, span: Span) -> Typed {
        if a == b {
            return Ok(a.clone());
        }
        (self.context.join(a, b)).or_else(|_| fail(span, Fault::NoJoin(a.clone(), b.clone())))
    }
}
