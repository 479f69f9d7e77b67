//! Random types, their subtypes and supertypes, and terms that have a given type by construction.

use crate::base::{
    Arm, Con, Constant, Context, Form, ListOp, Pattern, Plain, Primitive, Recursion, Shape,
    TypeVar, Variable,
};
use crate::source::{Name, Sources, Span, Symbol};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::rc::Rc;

type Type = crate::base::Type<Plain>;
type Term = crate::base::Term<Plain>;

pub struct Generator {
    pub context: Context,
    rng: TestRng,
    span: Span,
    type_variables: Vec<TypeVar>,
    variables: Vec<(Variable, Type)>,
}

fn nat() -> Type {
    Type::atom(Con::Named(Symbol::new("Nat")))
}

fn list(element: &Type) -> Type {
    Type::new(Shape::Con(Con::List, vec![element.clone()], ()))
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            context: Context::new(nat()),
            rng: TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)),
            span: Span::new(Sources::default().add("generated", "", false), 0, 0),
            type_variables: Vec::new(),
            variables: Vec::new(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    pub fn program(&mut self) -> (Type, Term) {
        let ty = self.ty(2);
        let term = self.term(&ty, 5);
        (ty, term)
    }

    /// A type that may mention two bounded variables.
    pub fn open_type(&mut self) -> Type {
        for _ in 0..2 {
            let bound = self.ty(1);
            self.bind_type(bound);
        }
        self.ty(3)
    }

    fn bind_type(&mut self, bound: Type) -> TypeVar {
        let var = Variable::fresh(Symbol::new("X")).into();
        self.context.bounds.insert(var, bound);
        self.type_variables.push(var);
        var
    }

    fn fields(&mut self, depth: usize) -> Vec<(Symbol, Type)> {
        let (first, count) = (self.below(3), 1 + self.below(2));
        let label = |at: usize| Symbol::new(["a", "b", "c"][(first + at) % 3]);
        (0..count).map(|at| (label(at), self.ty(depth))).collect()
    }

    fn ty(&mut self, depth: usize) -> Type {
        match self.below(if depth == 0 { 5 } else { 12 }) {
            0 => Type::new(Shape::Top),
            1 => Type::atom(Con::Bool),
            2 | 3 if !self.type_variables.is_empty() => {
                let at = self.below(self.type_variables.len());
                Type::var(self.type_variables[at])
            }
            2..=4 => nat(),
            5 => list(&self.ty(depth - 1)),
            6 | 7 => Type::new(Shape::Record(self.fields(depth - 1))),
            8 => Type::new(Shape::Variant(self.fields(depth - 1))),
            9 | 10 => Type::arrow(self.ty(depth - 1), self.ty(depth - 1)),
            _ => {
                let bound = self.ty(depth - 1);
                let var = self.bind_type(bound.clone());
                let result = match self.below(3) {
                    0 => bound.clone(),
                    _ => self.ty(depth - 1),
                };
                let body = Type::arrow(Type::var(var), result);
                self.type_variables.pop();
                Type::new(Shape::All(var, bound, body))
            }
        }
    }

    /// A supertype of `ty` if `up`, and otherwise a subtype, by the declarative rules.
    pub fn vary(&mut self, ty: &Type, up: bool) -> Type {
        if self.below(12) == 0 {
            return Type::new(if up { Shape::Top } else { Shape::Bot });
        }
        Type::new(match ty.shape() {
            Shape::Top if !up => return self.ty(1),
            Shape::Var(var, ()) if up && self.below(2) == 0 => {
                return self.context.bounds[var].clone();
            }
            Shape::Record(fields) => Shape::Record(self.vary_fields(fields, up, !up)),
            Shape::Variant(cases) => Shape::Variant(self.vary_fields(cases, up, up)),
            Shape::Arrow(from, to) => Shape::Arrow(self.vary(from, !up), self.vary(to, up)),
            Shape::All(var, bound, body) => {
                // The bodies are compared under the smaller bound, so only a larger one is used.
                let varied = self.vary(bound, !up);
                let outer = self.context.bounds.insert(*var, bound.clone());
                let body = self.vary(body, up);
                self.context.bounds.extend(outer.map(|bound| (*var, bound)));
                Shape::All(*var, varied, body)
            }
            _ => return ty.map_parts(|part| self.vary(part, up)),
        })
    }

    fn vary_fields(
        &mut self,
        fields: &[(Symbol, Type)],
        up: bool,
        widen: bool,
    ) -> Vec<(Symbol, Type)> {
        let mut varied: Vec<_> = fields
            .iter()
            .rev()
            .map(|(label, ty)| (*label, self.vary(ty, up)))
            .collect();
        let extra = Symbol::new(["d", "e"][self.below(2)]);
        if widen && varied.iter().all(|(label, _)| *label != extra) {
            varied.push((extra, self.ty(0)));
        } else if !widen && varied.len() > 1 {
            varied.pop();
        }
        varied
    }

    fn node(&self, form: Form<Plain>, parts: impl Into<Vec<Term>>) -> Term {
        Term::new(form, parts.into(), self.span)
    }

    /// A new variable of type `of`, and a term of type `ty` in its scope.
    fn under(&mut self, of: &Type, ty: &Type, depth: usize) -> (Variable, Term) {
        let variable = Variable::fresh(Symbol::new("x"));
        self.variables.push((variable, of.clone()));
        let body = self.term(ty, depth);
        self.variables.pop();
        (variable, body)
    }

    /// A term for a place that expects no type, so that it is sometimes ascribed one.
    fn eliminated(&mut self, ty: &Type, depth: usize) -> Term {
        let term = self.term(ty, depth);
        if self.below(2) == 0 {
            term
        } else {
            self.node(Form::Ascribe(ty.clone()), [term])
        }
    }

    fn term(&mut self, ty: &Type, depth: usize) -> Term {
        let fits = |(_, other): &&(Variable, Type)| self.context.is_subtype(other, ty);
        let fitting: Vec<_> = self
            .variables
            .iter()
            .filter(fits)
            .map(|(variable, _)| *variable)
            .collect();
        if !fitting.is_empty() && (depth == 0 || self.below(3) == 0) {
            let at = self.below(fitting.len());
            return self.node(Form::Var(fitting[at]), []);
        }
        if depth == 0 || self.below(4) == 0 {
            return self.introduction(ty, depth.saturating_sub(1));
        }
        let (depth, other, label) = (depth - 1, self.ty(1), Symbol::new("a"));
        let name = |symbol| Name {
            symbol,
            span: self.span,
        };
        let labels = [name(label), name(Symbol::new("b"))];
        let (form, parts) = match self.below(8) {
            0 => (
                Form::If,
                [&Type::atom(Con::Bool), ty, ty]
                    .map(|ty| self.term(ty, depth))
                    .into(),
            ),
            1 => (
                Form::Apply,
                vec![
                    self.eliminated(&Type::arrow(other.clone(), ty.clone()), depth),
                    self.term(&other, depth),
                ],
            ),
            2 => (
                Form::Project(label),
                vec![self.eliminated(&Type::new(Shape::Record(vec![(label, ty.clone())])), depth)],
            ),
            3 => {
                let bound = self.term(
                    &Type::new(Shape::Record(vec![(label, other.clone())])),
                    depth,
                );
                let (variable, body) = self.under(&other, ty, depth);
                let pattern =
                    Pattern::Record(vec![(labels[0], Pattern::Var(variable, Some(other)))]);
                (Form::Let(Rc::new(pattern)), vec![bound, body])
            }
            4 => {
                let cases = vec![(labels[0].symbol, other), (labels[1].symbol, nat())];
                let mut parts =
                    vec![self.eliminated(&Type::new(Shape::Variant(cases.clone())), depth)];
                let arms = labels.iter().zip(&cases).map(|(label, (_, payload))| {
                    let (variable, body) = self.under(payload, ty, depth);
                    parts.push(body);
                    Arm {
                        label: *label,
                        variables: vec![variable],
                    }
                });
                (Form::Case(arms.collect()), parts)
            }
            5 => {
                let bound = self.vary(&other, true);
                let var = self.bind_type(bound.clone());
                self.type_variables.pop();
                let all = Type::new(Shape::All(
                    var,
                    bound,
                    Type::arrow(Type::var(var), ty.clone()),
                ));
                let function = self.eliminated(&all, depth);
                (
                    Form::Apply,
                    vec![
                        self.node(Form::TypeApply(other.clone()), [function]),
                        self.term(&other, depth),
                    ],
                )
            }
            6 => (
                Form::List(ListOp::Head, ty.clone()),
                vec![self.term(&list(ty), depth)],
            ),
            _ => {
                let wider = self.vary(ty, true);
                let (variable, body) = self.under(&wider, ty, depth);
                (
                    Form::Fix(Recursion::Fix),
                    vec![self.node(Form::Lambda(variable, Some(wider)), [body])],
                )
            }
        };
        self.node(form, parts)
    }

    fn introduction(&mut self, ty: &Type, depth: usize) -> Term {
        let (form, parts) = match ty.shape() {
            Shape::Top => {
                let ty = self.ty(depth.min(1));
                return self.introduction(&ty, depth);
            }
            Shape::Con(Con::Bool, ..) if depth > 0 => (
                Form::Primitive(Primitive::IsZero),
                vec![self.term(&nat(), depth)],
            ),
            Shape::Con(Con::Bool, ..) => (
                Form::Constant(Constant::Bool(self.below(2) == 0)),
                Vec::new(),
            ),
            Shape::Con(Con::List, element, ()) => {
                let (op, parts) = match self.below(if depth == 0 { 1 } else { 8 }) {
                    0 => (
                        ListOp::Cons,
                        vec![
                            self.term(&element[0], depth),
                            self.node(Form::List(ListOp::Nil, element[0].clone()), []),
                        ],
                    ),
                    1 => (ListOp::Tail, vec![self.term(ty, depth)]),
                    _ => (
                        ListOp::Cons,
                        vec![self.term(&element[0], depth), self.term(ty, depth)],
                    ),
                };
                (Form::List(op, element[0].clone()), parts)
            }
            Shape::Con(..) if depth > 0 => (
                Form::Primitive([Primitive::Succ, Primitive::Pred][self.below(2)]),
                vec![self.term(ty, depth)],
            ),
            Shape::Con(..) => (
                Form::Constant(Constant::Number(self.below(3).into())),
                Vec::new(),
            ),
            Shape::Record(fields) => {
                let extra = (self.below(2) == 0).then(|| (Symbol::new("z"), nat()));
                let fields: Vec<_> = extra.into_iter().chain(fields.iter().cloned()).collect();
                let parts = fields.iter().map(|(_, ty)| self.term(ty, depth)).collect();
                (
                    Form::Record(fields.iter().map(|(label, _)| *label).collect()),
                    parts,
                )
            }
            Shape::Variant(cases) => {
                let (label, payload) = &cases[self.below(cases.len())];
                (
                    Form::Tag(*label, (self.below(2) == 0).then(|| ty.clone())),
                    vec![self.term(payload, depth)],
                )
            }
            Shape::Arrow(from, to) => {
                let from = self.vary(from, true);
                let (variable, body) = self.under(&from, to, depth);
                (Form::Lambda(variable, Some(from)), vec![body])
            }
            Shape::All(other, bound, body) => {
                // By SA-All the term's own bound may be wider, and its body may need the narrower
                // one to fit: there it gives the variable in place of that bound.
                let wider = self.vary(bound, true);
                let var = self.bind_type(wider.clone());
                let body = match body.substitute(*other, &Type::var(var)).shape() {
                    Shape::Arrow(from, to) if *from == Type::var(var) && to == bound => {
                        Type::arrow(from.clone(), from.clone())
                    }
                    shape => Type::new(shape.clone()),
                };
                let body = self.term(&body, depth);
                self.type_variables.pop();
                (Form::TypeLambda(var, wider), vec![body])
            }
            // Only a term that fails has the type `Bot`, or that of a variable with no value in scope.
            _ => (
                Form::List(ListOp::Head, ty.clone()),
                vec![self.node(Form::List(ListOp::Nil, ty.clone()), [])],
            ),
        };
        self.node(form, parts)
    }
}
