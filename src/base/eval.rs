//! Small-step, call-by-value evaluation.
//!
//! The congruence rules are a stack of frames around the term in focus, so a step does not search
//! from the root again, and deep recursion in a program uses no native stack.

use super::order::compare;
use super::{
    Constant, Form, ListOp, Pattern, Plain, Primitive, TypeVar, Variable, is_injection, is_tuple,
};
use crate::source::Span;
use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

type Type = super::Type<Plain>;
type Term = super::Term<Plain>;

/// The values of the names that statements have defined.
pub type Definitions = FxHashMap<Variable, Term>;

/// Dropping a term recurses, so its depth is bounded.
const MAX_DEPTH: u32 = 400_000;
const MAX_NUMBER_BITS: u64 = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// `head` or `tail` of `nil`.
    EmptyList(Span),
    DivisionByZero(Span),
    /// A term, a type or a number has grown beyond what the machine holds.
    TooLarge,
    /// The allowance of term nodes is spent.
    OutOfWork,
}

/// A term with a hole at `parts[hole]`.
struct Frame {
    term: Term,
    parts: Vec<Term>,
    hole: usize,
}

pub struct Machine<'d> {
    definitions: &'d Definitions,
    frames: Vec<Frame>,
    focus: Term,
    /// How many more nodes may be built. A step alone bounds neither time nor memory.
    allowance: u64,
}

/// What a variable is replaced by. It is always closed, so nothing can be captured.
enum Replacement<'a> {
    Terms(&'a [(Variable, Term)]),
    Type(TypeVar, &'a Type),
}

impl<'d> Machine<'d> {
    pub fn new(term: Term, definitions: &'d Definitions, allowance: u64) -> Self {
        Self {
            definitions,
            frames: Vec::new(),
            focus: term,
            allowance,
        }
    }

    /// Takes one step and names its computation rule. `None` means a value or a stuck term.
    pub fn step(&mut self) -> Result<Option<&'static str>, Halt> {
        loop {
            if self.focus.is_value() {
                let Some(Frame {
                    term,
                    mut parts,
                    hole,
                }) = self.frames.pop()
                else {
                    return Ok(None);
                };
                parts[hole] = self.focus.clone();
                if let Some(next) = pending(&term, &parts, hole + 1) {
                    self.descend(term, parts, next);
                } else {
                    self.focus = self.rebuild(&term, parts)?;
                }
            } else if let Some(hole) = pending(&self.focus, self.focus.parts(), 0) {
                self.descend(self.focus.clone(), self.focus.parts().to_vec(), hole);
            } else if let Some(numeral) = successor(&self.focus) {
                self.focus = numeral;
            } else {
                let reduced = self.reduce(&self.focus.clone())?;
                return Ok(reduced.map(|(rule, result)| {
                    self.focus = result;
                    rule
                }));
            }
        }
    }

    /// The congruence rules that led to the last step, outermost first.
    pub fn congruences(&self) -> impl Iterator<Item = &'static str> {
        self.frames
            .iter()
            .map(|frame| congruence(frame.term.form(), frame.hole))
    }

    /// The whole term as it now stands.
    pub fn term(&mut self) -> Result<Term, Halt> {
        let mut whole = self.focus.clone();
        for at in (0..self.frames.len()).rev() {
            let Frame { term, parts, hole } = &self.frames[at];
            let (term, mut parts) = (term.clone(), parts.clone());
            parts[*hole] = whole;
            whole = self.rebuild(&term, parts)?;
            whole = successor(&whole).unwrap_or(whole);
        }
        Ok(whole)
    }

    fn descend(&mut self, term: Term, parts: Vec<Term>, hole: usize) {
        self.focus = parts[hole].clone();
        self.allowance = self.allowance.saturating_sub(1);
        self.frames.push(Frame { term, parts, hole });
    }

    fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.allowance = self
            .allowance
            .checked_sub(work as u64)
            .ok_or(Halt::OutOfWork)?;
        Ok(())
    }

    fn rebuild(&mut self, term: &Term, parts: Vec<Term>) -> Result<Term, Halt> {
        self.spend(1 + parts.len() / 8)?;
        let rebuilt = term.with_parts(parts);
        (rebuilt.depth() <= MAX_DEPTH)
            .then_some(rebuilt)
            .ok_or(Halt::TooLarge)
    }

    /// The computation rules. The parts that are evaluated first are values by now.
    fn reduce(&mut self, term: &Term) -> Result<Option<(&'static str, Term)>, Halt> {
        let (span, parts) = (term.span(), term.parts());
        let truth = |value| Term::constant(Constant::Bool(value), span);
        let Some(first) = parts.first() else {
            let Form::Var(name) = term.form() else {
                return Ok(None);
            };
            return Ok(self
                .definitions
                .get(name)
                .map(|value| ("E-Def", value.clone())));
        };
        let inner = first.parts();
        Ok(Some(match (term.form(), first.form()) {
            (Form::If, Form::Constant(Constant::Bool(true))) => ("E-IfTrue", parts[1].clone()),
            (Form::If, Form::Constant(Constant::Bool(false))) => ("E-IfFalse", parts[2].clone()),
            (Form::Apply, Form::Lambda(variable, _)) => (
                "E-AppAbs",
                self.bind(&inner[0], &[(*variable, parts[1].clone())])?,
            ),
            (Form::TypeApply(argument), Form::TypeLambda(var, _)) => {
                let replacement = Replacement::Type(*var, argument);
                (
                    "E-TappTabs",
                    self.substitute(&inner[0], var.id, &replacement)?,
                )
            }
            (Form::Fix(_), Form::Lambda(variable, _)) => (
                "E-FixBeta",
                self.bind(&inner[0], &[(*variable, term.clone())])?,
            ),
            (Form::Ascribe(_), _) => ("E-Ascribe", first.clone()),
            (Form::Let(pattern), _) => {
                let mut bindings = Vec::new();
                if matches(pattern, first, &mut bindings).is_none() {
                    return Ok(None);
                }
                ("E-LetV", self.bind(&parts[1], &bindings)?)
            }
            (Form::Project(label), Form::Record(labels)) => {
                let Some(at) = labels.iter().position(|other| other == label) else {
                    return Ok(None);
                };
                let rule = match (is_tuple(labels.iter().copied()), labels.len(), at) {
                    (true, 2, 0) => "E-PairBeta1",
                    (true, 2, _) => "E-PairBeta2",
                    (true, ..) => "E-ProjTuple",
                    (false, ..) => "E-ProjRcd",
                };
                (rule, inner[at].clone())
            }
            (Form::Case(arms), _) => {
                let (head, arguments) = first.spine();
                let (rule, label, fields) = match head.form() {
                    Form::Constructor(name, _) => ("E-CaseData", *name, arguments),
                    Form::Tag(label, _) if !is_injection(*label) => {
                        ("E-CaseVariant", *label, vec![&inner[0]])
                    }
                    Form::Tag(label, _) if label.as_str() == "inl" => {
                        ("E-CaseInl", *label, vec![&inner[0]])
                    }
                    Form::Tag(label, _) => ("E-CaseInr", *label, vec![&inner[0]]),
                    _ => return Ok(None),
                };
                let Some((arm, body)) = (arms.iter().zip(&parts[1..])).find(|(arm, _)| {
                    arm.label.symbol == label && arm.variables.len() == fields.len()
                }) else {
                    return Ok(None);
                };
                let values = fields.into_iter().cloned();
                let bindings: Vec<_> = arm.variables.iter().copied().zip(values).collect();
                (rule, self.bind(body, &bindings)?)
            }
            (Form::List(op, _), Form::List(list, _)) => match (op, list) {
                (ListOp::IsNil, ListOp::Nil) => ("E-IsNilNil", truth(true)),
                (ListOp::IsNil, _) => ("E-IsNilCons", truth(false)),
                (_, ListOp::Nil) => return Err(Halt::EmptyList(span)),
                (ListOp::Head, _) => ("E-HeadCons", inner[0].clone()),
                _ => ("E-TailCons", inner[1].clone()),
            },
            (Form::Primitive(primitive), _) if primitive.is_comparison() => {
                let mut spent = Ok(());
                let order = compare(first, &parts[1], || {
                    spent = self.spend(1);
                    spent.is_ok()
                });
                let Some(order) = spent.map(|()| order)? else {
                    return Ok(None);
                };
                ("E-Compare", truth(holds(*primitive, order)))
            }
            (Form::Primitive(primitive), Form::Constant(left)) => {
                let right = parts.get(1).and_then(Term::as_constant);
                let Some((rule, result)) = compute(*primitive, left, right, span)? else {
                    return Ok(None);
                };
                if let Constant::Number(number) = &result {
                    if number.bits() > MAX_NUMBER_BITS {
                        return Err(Halt::TooLarge);
                    }
                    self.spend(number.bits() as usize / 256)?;
                }
                (rule, Term::constant(result, span))
            }
            _ => return Ok(None),
        }))
    }

    fn bind(&mut self, body: &Term, bindings: &[(Variable, Term)]) -> Result<Term, Halt> {
        match bindings.last() {
            Some((last, _)) => self.substitute(body, last.id, &Replacement::Terms(bindings)),
            None => Ok(body.clone()),
        }
    }

    /// Replaces variables whose numbers are at most `youngest`.
    fn substitute(&mut self, term: &Term, youngest: u32, with: &Replacement) -> Result<Term, Halt> {
        if !term.mentions_up_to(youngest) {
            return Ok(term.clone());
        }
        if let (Form::Var(variable), Replacement::Terms(bindings)) = (term.form(), with) {
            let found = bindings.iter().find(|(other, _)| other == variable);
            return Ok(found.map_or(term, |(_, value)| value).clone());
        }
        let parts = term
            .parts()
            .iter()
            .map(|part| self.substitute(part, youngest, with));
        let parts = parts.collect::<Result<_, _>>()?;
        let Replacement::Type(var, argument) = with else {
            return self.rebuild(term, parts);
        };
        let mut size = Some(1);
        let form = term.form().map_types(|ty| {
            let ty = ty.substitute(*var, argument);
            size = size.zip(ty.bounded_size()).map(|(a, b)| a + b);
            ty
        });
        self.spend(size.ok_or(Halt::TooLarge)?)?;
        Ok(Term::new(
            form.unwrap_or_else(|| term.form().clone()),
            parts,
            term.span(),
        ))
    }
}

/// The first part, from `from` on, that must be evaluated before `term` can be reduced.
fn pending(term: &Term, parts: &[Term], from: usize) -> Option<usize> {
    let strict = match term.form() {
        Form::If | Form::Let(_) | Form::Case(_) => 1,
        _ => parts.len(),
    };
    (from..strict).find(|at| !parts[*at].is_value())
}

/// `succ nv` is a value already. It is kept as a numeral.
fn successor(term: &Term) -> Option<Term> {
    match (term.form(), term.parts().first()?.as_constant()?) {
        (Form::Primitive(Primitive::Succ), Constant::Number(n)) => {
            Some(Term::constant(Constant::Number(n + 1), term.span()))
        }
        _ => None,
    }
}

fn matches(
    pattern: &Pattern<Plain>,
    value: &Term,
    bound: &mut Vec<(Variable, Term)>,
) -> Option<()> {
    match (pattern, value.form()) {
        // M-Var
        (Pattern::Var(variable, _), _) => bound.push((*variable, value.clone())),
        // M-Rcd
        (Pattern::Record(fields), Form::Record(labels)) => {
            for (label, pattern) in fields {
                let at = labels.iter().position(|other| *other == label.symbol)?;
                matches(pattern, &value.parts()[at], bound)?;
            }
        }
        _ => return None,
    }
    Some(())
}

fn compute(
    primitive: Primitive,
    left: &Constant,
    right: Option<&Constant>,
    span: Span,
) -> Result<Option<(&'static str, Constant)>, Halt> {
    use Constant::{Bool, Float, Number};
    use Primitive::*;
    Ok(Some(match (primitive, left, right) {
        (Pred, Number(n), _) if n.is_positive() => ("E-PredSucc", Number(n - 1)),
        (Pred, Number(_), _) => ("E-PredZero", Number(BigInt::ZERO)),
        (IsZero, Number(n), _) if n.is_zero() => ("E-IsZeroZero", Bool(true)),
        (IsZero, Number(_), _) => ("E-IsZeroSucc", Bool(false)),
        (TimesFloat, Float(a), Some(Float(b))) => ("E-TimesFloat", Float(a * b)),
        (Not, Bool(a), _) => ("E-Not", Bool(!a)),
        (Negate, Number(a), _) => ("E-Arith", Number(-a)),
        (Divide | Remainder, Number(_), Some(Number(b))) if b.is_zero() => {
            return Err(Halt::DivisionByZero(span));
        }
        (_, Number(a), Some(Number(b))) => match primitive {
            Add => ("E-Arith", Number(a + b)),
            Subtract => ("E-Arith", Number(a - b)),
            Multiply => ("E-Arith", Number(a * b)),
            Divide => ("E-Arith", Number(a.div_euclid(b))),
            Remainder => ("E-Arith", Number(a.rem_euclid(b))),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    }))
}

fn holds(comparison: Primitive, order: Ordering) -> bool {
    match comparison {
        Primitive::Equal => order.is_eq(),
        Primitive::Less => order.is_lt(),
        Primitive::AtMost => order.is_le(),
        Primitive::Greater => order.is_gt(),
        Primitive::AtLeast => order.is_ge(),
        _ => order.is_ne(),
    }
}

/// The rule that lets the part at `hole` take a step.
fn congruence(form: &Form<Plain>, hole: usize) -> &'static str {
    let numbered = |first, second| if hole == 0 { first } else { second };
    match form {
        Form::If => "E-If",
        Form::Apply => numbered("E-App1", "E-App2"),
        Form::TypeApply(_) => "E-TApp",
        Form::Let(_) => "E-Let",
        Form::Ascribe(_) => "E-Ascribe1",
        Form::Record(labels) if !is_tuple(labels.iter().copied()) => "E-Rcd",
        Form::Record(labels) if labels.len() == 2 => numbered("E-Pair1", "E-Pair2"),
        Form::Record(_) => "E-Tuple",
        Form::Project(_) => "E-Proj",
        Form::Tag(label, _) => match label.as_str() {
            "inl" => "E-Inl",
            "inr" => "E-Inr",
            _ => "E-Variant",
        },
        Form::Case(_) => "E-Case",
        Form::Fix(_) => "E-Fix",
        Form::Primitive(Primitive::Succ) => "E-Succ",
        Form::Primitive(Primitive::Pred) => "E-Pred",
        Form::Primitive(Primitive::IsZero) => "E-IsZero",
        Form::List(ListOp::Cons, _) => numbered("E-Cons1", "E-Cons2"),
        Form::List(ListOp::IsNil, _) => "E-IsNil",
        Form::List(ListOp::Head, _) => "E-Head",
        Form::List(ListOp::Tail, _) => "E-Tail",
        _ => "E-Operand",
    }
}
