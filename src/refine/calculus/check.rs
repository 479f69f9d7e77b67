//! The typing rules. `synth` finds the type of a term and `check` pushes a type into one. Facts
//! about a subterm stay in force until the function or the branch that holds it ends.

use super::generalise::is_function;
use super::scope::Entry;
use super::view::{self, View, view};
use super::well_formed::operation;
use super::{
    Annotation, Binder, Checked, Checker, Expression, Inferred, RefinementFault, Written, fail,
};
use crate::base::{self, Con, Constant, Form, ListOp, Pattern, Primitive, Shape, Variable, field};
use crate::logic::{Int, Op, Sort, Term};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Span, Symbol};

pub fn exactly(index: Term) -> Type {
    Type::indexed(
        if index.sort() == Sort::Bool {
            Con::Bool
        } else {
            Con::Int
        },
        index,
    )
}

pub fn bottom() -> Type {
    Type::new(Shape::Bot)
}

/// Whether `expected` is a box whose content should be pushed into `term`. The alternative is to
/// find the type of `term`, which may know its index.
fn fills_box(term: &Expression, expected: &Type) -> bool {
    view::unboxed(expected).is_some_and(|inner| match term.form() {
        Form::Var(_) | Form::Project(_) | Form::Constant(_) | Form::Ascribe(_) => false,
        Form::Apply if !matches!(term.parts()[0].form(), Form::Lambda(..)) => {
            matches!(view(inner), View::AllPredicates(..))
        }
        _ => true,
    })
}

impl Checker<'_> {
    pub(super) fn synth(&mut self, term: &Expression) -> Checked<Type> {
        let (span, parts) = (term.span(), term.parts());
        self.work(span)?;
        Ok(match term.form() {
            // R-Var: a variable's type has its index, so it is known to equal itself.
            Form::Var(variable) => self.variables[variable].clone(),
            Form::Constructor(name, _) => self.constructors[name].clone(),
            Form::Constant(constant) => match constant {
                Constant::Bool(value) => exactly(Term::Bool(*value)),
                Constant::Number(value) => {
                    let numeral = Term::Int(Int::from(value.clone()));
                    self.statement.numerals.insert(numeral.clone());
                    exactly(numeral)
                }
                Constant::Unit => self.any_of(Con::Unit, Vec::new(), Vec::new()),
                Constant::Float(_) => self.any_of(Con::Real, Vec::new(), Vec::new()),
                Constant::String(_) => self.any_of(Con::String, Vec::new(), Vec::new()),
            },
            Form::Lambda(variable, Some(annotation)) => {
                let domain = self.well_formed(annotation, span)?;
                self.scoped(|this| this.lambda(*variable, &domain, &parts[0]))?
            }
            Form::Lambda(_, None) => return fail(span, RefinementFault::CannotInfer("parameter")),
            Form::Apply => self.apply(&parts[0], &parts[1])?,
            // R-TAbs
            Form::TypeLambda(var, bound) => {
                let bound = self.well_formed(bound, span)?;
                self.bound(*var, bound.clone());
                Type::new(Shape::All(
                    *var,
                    bound,
                    self.scoped(|this| this.closed(&parts[0]))?,
                ))
            }
            Form::TypeApply(argument) => self.type_application(&parts[0], argument, span)?,
            // R-PAbs
            Form::GhostLambda(Binder::Predicate(variable, signature)) => self.scoped(|this| {
                let written = this.bind_predicate(*variable, signature, span)?;
                let predicate = this.arbitrary_predicate(written);
                this.predicates.insert(*variable, predicate);
                let body = this.closed(&parts[0]);
                this.vars.set_open(predicate, false);
                body.map(|body| view::for_all(predicate, Term::TRUE, body))
            })?,
            Form::GhostLambda(_) => self.synth(&parts[0])?,
            // R-PApp
            Form::GhostApply(argument) => {
                let mut function = self.value(&parts[0])?;
                function = view::unboxed(&function).unwrap_or(&function).clone();
                let View::AllPredicates(predicate, body) = view(&function) else {
                    return fail(
                        parts[0].span(),
                        RefinementFault::NoPredicateParameter(function),
                    );
                };
                let Some(argument) = argument.first() else {
                    return Ok(self.infer_predicate(predicate, body, span));
                };
                let signature = self.vars.signature(predicate).to_vec();
                let definition = self.predicate(argument, &signature)?;
                self.substitute_predicate(body, predicate, &definition)
            }
            Form::If | Form::Case(_) => self.branching(term)?,
            Form::Let(pattern) => {
                self.bind_pattern(pattern, &parts[0])?;
                self.synth(&parts[1])?
            }
            Form::Ascribe(annotation) => {
                let ty = self.well_formed(annotation, span)?;
                self.check(&parts[0], &ty)?;
                ty
            }
            Form::Record(labels) => {
                let fields = labels
                    .iter()
                    .zip(parts)
                    .map(|(label, part)| Ok((*label, self.synth(part)?)));
                Type::new(Shape::Record(fields.collect::<Checked<_>>()?))
            }
            Form::Project(label) => {
                let record = self.synth(&parts[0])?;
                self.project(&record, *label, span)?
            }
            Form::Tag(label, None) => {
                Type::new(Shape::Variant(vec![(*label, self.synth(&parts[0])?)]))
            }
            Form::Tag(label, Some(annotation)) => {
                let ty = self.well_formed(annotation, span)?;
                self.check(
                    &Expression::new(Form::Tag(*label, None), parts.to_vec(), span),
                    &ty,
                )?;
                ty
            }
            Form::Fix(_) => self.fix(&parts[0])?,
            Form::Primitive(primitive) => self.primitive(*primitive, parts)?,
            Form::List(op, element) => self.list(*op, element, term)?,
        })
    }

    pub(super) fn check(&mut self, term: &Expression, expected: &Type) -> Checked<()> {
        let (span, parts) = (term.span(), term.parts());
        self.work(span)?;
        match (term.form(), view(expected), expected.shape()) {
            // R-If, R-Case
            (Form::If | Form::Case(_), ..) => self
                .each_branch(term, |this, body| this.check(body, expected))
                .map(drop),
            (Form::Let(pattern), ..) => {
                self.bind_pattern(pattern, &parts[0])?;
                self.check(&parts[1], expected)
            }
            (Form::Apply, ..) if matches!(parts[0].form(), Form::Lambda(_, Some(_))) => {
                self.check_redex(&parts[0], &parts[1], expected)
            }
            _ if fills_box(term, expected) => {
                self.check(term, view::unboxed(expected).unwrap_or(expected))?;
                let index = self.ghost(Symbol::new("result"), Sort::Int);
                let (goal, _) = view::specialise(expected, &index.into());
                self.require(goal, Purpose::Refinement, span);
                Ok(())
            }
            (form, View::AllPredicates(predicate, body), _) => self.scoped(|this| {
                let arbitrary = this.arbitrary_predicate(predicate);
                let body = view::replace(body, predicate, arbitrary.into());
                let Form::GhostLambda(Binder::Predicate(variable, signature)) = form else {
                    return this.check(term, &body);
                };
                // The term's own predicate has to be over the same types.
                this.bind_predicate(*variable, signature, span)?;
                let signature = this.vars.signature(predicate).to_vec();
                this.predicate(&super::Predicate::Named(*variable, span), &signature)?;
                this.predicates.insert(*variable, arbitrary);
                this.check(&parts[0], &body)
            }),
            (
                Form::Lambda(..) | Form::TypeLambda(..) | Form::Record(_) | Form::Tag(..),
                View::Guarded(goal, body),
                _,
            ) => {
                self.check(term, body)?;
                self.require(goal.clone(), Purpose::Refinement, span);
                Ok(())
            }
            // R-Abs: the parameter has the expected type, which its annotation has to allow.
            (Form::Lambda(variable, annotation), View::Function(parameter, domain, result), _) => {
                self.scoped(|this| {
                    // One that only repeats the shape says nothing more.
                    let shape: Annotation = domain.undecorated();
                    let annotation = annotation.as_ref().filter(|ty| **ty != shape);
                    let annotation = annotation
                        .map(|ty| this.well_formed(ty, span))
                        .transpose()?;
                    let argument = this.bind(*variable, &domain, span);
                    let result = match parameter.zip(view::index(&argument)) {
                        Some((parameter, index)) => view::replace(result, parameter, index.clone()),
                        None => result.clone(),
                    };
                    if let Some(annotation) = annotation {
                        this.subtype(&argument, &annotation, span)?;
                        if annotation.erased() != argument.erased() {
                            this.bind(*variable, &annotation, span);
                        }
                    }
                    this.check(&parts[0], &result)
                })
            }
            (Form::TypeLambda(var, annotation), _, Shape::All(other, bound, body)) => {
                self.scoped(|this| {
                    let annotation = this.well_formed(annotation, span)?;
                    this.subtype(bound, &annotation, span)?;
                    this.bound(*var, bound.clone());
                    let opened = this.any_of_var(*var);
                    let body = this.substitute_type(body, *other, &opened);
                    this.check(&parts[0], &body)
                })
            }
            (Form::Record(labels), _, Shape::Record(fields)) => labels
                .iter()
                .zip(parts)
                .try_for_each(|(label, part)| match field(fields, *label) {
                    Some(ty) => self.check(part, ty),
                    None => self.synth(part).map(drop),
                }),
            (Form::Tag(label, None), _, Shape::Variant(cases)) => {
                self.check(&parts[0], field(cases, *label).unwrap_or(&bottom()))
            }
            // R-Sub
            _ => {
                let found = self.value(term)?;
                self.subtype(&found, expected, span)
            }
        }
    }

    /// The body of a function that is applied on the spot, as in `t1; t2`, is in the place of the whole.
    fn check_redex(
        &mut self,
        lambda: &Expression,
        argument: &Expression,
        expected: &Type,
    ) -> Checked<()> {
        if let Form::Lambda(variable, Some(annotation)) = lambda.form() {
            let (span, declared) = (
                argument.span(),
                self.well_formed(annotation, lambda.span())?,
            );
            let ty = match view::sort(&declared) {
                Some(_) => self
                    .argument(argument, &declared)
                    .map(|index| view::specialise(&declared, &index).1)?,
                None => self.check(argument, &declared).map(|()| declared)?,
            };
            self.bind(*variable, &ty, span);
        }
        self.check(&lambda.parts()[0], expected)
    }

    /// The index of an argument, which has to be of the type `domain`.
    fn argument(&mut self, argument: &Expression, domain: &Type) -> Checked<Term> {
        let span = argument.span();
        if fills_box(argument, domain) {
            self.check(argument, domain)?;
            let (index, _) = self.arbitrary(Symbol::new("result"), Sort::Int, domain, span);
            return Ok(index.into());
        }
        let found = self.synth(argument)?;
        let (found, index) = self.witness(&found, domain, span)?;
        self.subtype(&found, domain, span).map(|()| index)
    }

    /// The type of exactly the value of `term`.
    fn value(&mut self, term: &Expression) -> Checked<Type> {
        let ty = self.synth(term)?;
        Ok(self.open(&ty, term.span()))
    }

    pub(super) fn exposed(&mut self, term: &Expression) -> Checked<Type> {
        let ty = self.synth(term)?;
        self.expose(&ty, None, term.span())
    }

    /// The index of an integer or a boolean.
    pub(super) fn index(&mut self, term: &Expression, sort: Sort) -> Checked<Term> {
        let (ty, like) = (
            self.synth(term)?,
            if sort == Sort::Bool {
                Term::TRUE
            } else {
                Term::int(0)
            },
        );
        Ok(self.witness(&ty, &exactly(like), term.span())?.1)
    }

    /// The type of `body`, without the variables that it brings into the context.
    fn closed(&mut self, body: &Expression) -> Checked<Type> {
        let outside = self.mark();
        let ty = self.synth(body)?;
        self.close(&ty, outside, body.span())
    }

    // R-Abs
    fn lambda(&mut self, variable: Variable, domain: &Type, body: &Expression) -> Checked<Type> {
        let span = body.span();
        let parameter =
            view::sort(domain).map(|sort| self.arbitrary(variable.name, sort, domain, span));
        let outside = self.mark();
        self.bind(
            variable,
            parameter.as_ref().map_or(domain, |(_, exact)| exact),
            span,
        );
        let result = self.synth(body)?;
        let result = self.close(&result, outside, span)?;
        let parameter = parameter.map(|(var, _)| var);
        parameter
            .into_iter()
            .for_each(|var| self.vars.set_open(var, false));
        Ok(view::function(parameter, domain, result))
    }

    // R-App
    fn apply(&mut self, function: &Expression, argument: &Expression) -> Checked<Type> {
        let ty = self.exposed(function)?;
        match view(&ty) {
            View::Function(Some(parameter), domain, result) => {
                let index = self.argument(argument, &domain)?;
                if let View::Function(_, next, _) = view(result)
                    && next.any_var(&mut |var| var == parameter)
                {
                    self.scope
                        .push(Entry::Argument(index.clone(), self.class(&domain)));
                }
                Ok(view::replace(result, parameter, index))
            }
            View::Function(None, domain, result) => {
                self.check(argument, &domain).map(|()| result.clone())
            }
            _ => self
                .synth(argument)
                .and_then(|_| self.only_bottom(ty, "a function", function.span())),
        }
    }

    /// A type that is not of the kind `needed` will do if it is `Bot`.
    fn only_bottom(&self, ty: Type, needed: &'static str, span: Span) -> Checked<Type> {
        match ty.shape() {
            Shape::Bot => Ok(ty),
            _ => fail(
                span,
                RefinementFault::Shape(base::TypeFault::NotA(needed, ty.erased())),
            ),
        }
    }

    /// A type argument: what it leaves unrefined is inferred.
    fn type_argument(&mut self, annotation: &Annotation, span: Span) -> Checked<Type> {
        let written = self.well_formed(annotation, span)?;
        let template = self.template(&written);
        if template != written {
            self.statement
                .inferred
                .insert((span, None), Inferred::TypeArgument(template.clone()));
        }
        Ok(template)
    }

    // R-TApp
    fn type_application(
        &mut self,
        function: &Expression,
        argument: &Annotation,
        span: Span,
    ) -> Checked<Type> {
        let (ty, argument) = (self.exposed(function)?, self.type_argument(argument, span)?);
        let Shape::All(var, bound, body) = ty.shape() else {
            return self.only_bottom(ty, "a polymorphic term", span);
        };
        self.subtype(&argument, bound, span)?;
        Ok(self.substitute_type(body, *var, &argument))
    }

    fn project(&mut self, record: &Type, label: Symbol, span: Span) -> Checked<Type> {
        let record = self.expose(record, None, span)?;
        let found = match record.shape() {
            Shape::Record(fields) => field(fields, label).cloned(),
            _ => None,
        };
        found.map_or_else(|| self.only_bottom(record, "a record", span), Ok)
    }

    // R-Let
    fn bind_pattern(&mut self, pattern: &Pattern<Written>, bound: &Expression) -> Checked<()> {
        let span = bound.span();
        if let Some(annotation) = pattern.annotation() {
            let ty = self.well_formed(&annotation, span)?;
            self.check(bound, &ty)?;
            return self.destructure(pattern, &ty, span);
        }
        let ty = self.generalised(bound)?;
        if let Pattern::Var(variable, _) = pattern
            && (is_function(bound) || matches!(bound.form(), Form::Fix(_)))
        {
            self.statement
                .inferred
                .insert((span, None), Inferred::Binding(variable.name, ty.clone()));
        }
        self.destructure(pattern, &ty, span)
    }

    fn destructure(&mut self, pattern: &Pattern<Written>, ty: &Type, span: Span) -> Checked<()> {
        match pattern {
            Pattern::Var(variable, None) => drop(self.bind(*variable, ty, span)),
            Pattern::Var(variable, Some(annotation)) => {
                let declared = self.well_formed(annotation, span)?;
                self.subtype(ty, &declared, span)?;
                self.bind(*variable, &declared, span);
            }
            Pattern::Record(fields) => {
                let record = self.expose(ty, None, span)?;
                for (label, pattern) in fields {
                    let ty = self.project(&record, label.symbol, label.span)?;
                    self.destructure(pattern, &ty, label.span)?;
                }
            }
        }
        Ok(())
    }

    // R-LetRec
    fn fix(&mut self, function: &Expression) -> Checked<Type> {
        let span = function.span();
        let (Form::Lambda(variable, Some(annotation)), [body]) =
            (function.form(), function.parts())
        else {
            return self.fix_of_any(function);
        };
        let written = self.well_formed(annotation, span)?;
        let template = self.template(&written);
        // The variable stands for a term that may never give a value, so its type is not opened
        // here: what that says is learnt only where the variable is evaluated.
        let check = |this: &mut Self, ty: &Type| {
            this.variables.insert(*variable, ty.clone());
            this.scoped(|this| this.check(body, ty))
        };
        self.generalising(|this| {
            let general = if is_function(body) {
                this.generalise(&template, &check)?
            } else {
                None
            };
            let ty = general.unwrap_or(template);
            check(this, &ty).map(|()| ty)
        })
    }

    /// `function` was checked as if its argument were a value, which here it need not be. That is
    /// harmless only if having a value of the domain proves nothing.
    fn fix_of_any(&mut self, function: &Expression) -> Checked<Type> {
        fn says_nothing(ty: &Type) -> bool {
            match ty.shape() {
                Shape::Record(fields) => fields.iter().all(|(_, ty)| says_nothing(ty)),
                Shape::Exists(..) | Shape::Con(..) | Shape::Var(..) | Shape::Bot => false,
                _ => true,
            }
        }
        let (ty, span) = (self.exposed(function)?, function.span());
        match view(&ty) {
            View::Function(None, domain, result) if says_nothing(&domain) => {
                self.subtype(result, &domain, span).map(|()| result.clone())
            }
            // The argument is the result, whose index is not known.
            View::Function(Some(parameter), domain, result)
                if view::unboxed(&domain).is_some_and(says_nothing) =>
            {
                let index = Term::from(self.ghost(Symbol::new("result"), Sort::Int));
                let (goal, exact) = view::specialise(&domain, &index);
                self.require(goal, Purpose::Refinement, span);
                let result = view::replace(result, parameter, index);
                self.subtype(&result, view::unboxed(&exact).unwrap_or(&exact), span)?;
                Ok(result)
            }
            View::Function(..) => {
                let message =
                    "with refinements, `fix` takes a `lambda` unless it defines functions";
                fail(span, RefinementFault::IllFormed(message.to_owned()))
            }
            _ => self.only_bottom(ty, "a function", span),
        }
    }

    /// The index of a value of any ordered type.
    fn compared(&mut self, operand: &Expression) -> Checked<Term> {
        let value = self.value(operand)?;
        let exposed = self.expose(&value, None, operand.span())?;
        let known = view::index(&exposed).or(view::index(&value)).cloned();
        Ok(known.unwrap_or_else(|| self.ghost(Symbol::new("result"), Sort::Int).into()))
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Expression]) -> Checked<Type> {
        let first = match primitive {
            Primitive::TimesFloat => {
                operands
                    .iter()
                    .try_for_each(|operand| self.synth(operand).map(drop))?;
                return Ok(self.any_of(Con::Real, Vec::new(), Vec::new()));
            }
            _ if primitive.is_comparison() => self.compared(&operands[0])?,
            Primitive::Not => self.index(&operands[0], Sort::Bool)?,
            _ => self.index(&operands[0], Sort::Int)?,
        };
        let second = operands
            .get(1)
            .map(|operand| match primitive.is_comparison() {
                true => self.compared(operand),
                false => self.index(operand, Sort::Int),
            })
            .transpose()?;
        if let (Primitive::Divide | Primitive::Remainder, Some(divisor)) = (primitive, &second) {
            let goal = Term::verbatim(Op::Ne, [divisor.clone(), Term::int(0)]);
            self.require(
                goal,
                Purpose::Precondition(Symbol::new("/")),
                operands[1].span(),
            );
        }
        let result = operation(primitive, first.clone(), second.clone());
        if result.sort() == Sort::Bool {
            let numerals = second
                .into_iter()
                .chain([first])
                .filter(|operand| operand.as_int().is_some());
            self.statement.constants.extend(numerals);
        }
        Ok(exactly(result))
    }

    fn list(&mut self, op: ListOp, element: &Annotation, term: &Expression) -> Checked<Type> {
        let (span, parts) = (term.span(), term.parts());
        if matches!(op, ListOp::Nil | ListOp::Cons) {
            let element = self.type_argument(element, span)?;
            let list = self.any_of(Con::List, vec![element.clone()], Vec::new());
            parts
                .iter()
                .zip([&element, &list])
                .try_for_each(|(part, ty)| self.check(part, ty))?;
            return Ok(list);
        }
        let (found, written) = (self.exposed(&parts[0])?, self.well_formed(element, span)?);
        let list = self.any_of(Con::List, vec![written.clone()], Vec::new());
        self.subtype(&found, &list, parts[0].span())?;
        let known = found
            .element_of(Con::List)
            .filter(|known| known.erased() == written.erased());
        let element = known.cloned().unwrap_or(written);
        Ok(match op {
            ListOp::Head => element,
            ListOp::Tail => self.any_of(Con::List, vec![element], Vec::new()),
            _ => self.any_of(Con::Bool, Vec::new(), Vec::new()),
        })
    }
}
