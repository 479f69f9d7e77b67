//! Well-formedness: from a written type to a refinement type, if its formulas make sense.

use super::scope::{Class, constructor};
use super::view::{self, MAX_ARITY, parameters};
use super::{
    Annotation, Binder, Checked, Checker, Expression, Predicate, RefinementFault, fail, ill_formed,
};
use crate::base::{Con, Constant, Form, Primitive, Shape, Variable};
use crate::logic::{Int, Op, Sort, Term, Var};
use crate::refine::ty::Type;
use crate::solve::Qualifier;
use crate::source::{Span, Symbol};

/// Inference tries this many of the formulas that the program has used last.
const MAX_QUALIFIERS: usize = 32;

impl Checker<'_> {
    pub(super) fn well_formed(&mut self, written: &Annotation, span: Span) -> Checked<Type> {
        let mut ty = match written.shape() {
            Shape::Top => Type::new(Shape::Top),
            Shape::Bot => Type::new(Shape::Bot),
            Shape::Var(var, _) => self.any_of_var(*var),
            _ if written.is_ordered_class() => Type::ordered_class(),
            // WF-Con
            Shape::Con(con, arguments, predicates) => {
                let arguments = self.all_well_formed(arguments, span)?;
                let mut definitions = Vec::new();
                if let Con::Named(name) = con {
                    for at in 0..self.data.get(name).map_or(0, |data| data.predicates.len()) {
                        let signature = self.predicate_signature(*name, at, &arguments);
                        definitions.push(match predicates.get(at) {
                            Some(predicate) => self.predicate(predicate, &signature)?,
                            None => Term::TRUE,
                        });
                    }
                }
                self.any_of(*con, arguments, definitions)
            }
            Shape::Tuple(parts) => Type::new(Shape::Tuple(self.all_well_formed(parts, span)?)),
            Shape::Record(fields) => Type::new(Shape::Record(self.fields(fields, span)?)),
            Shape::Variant(cases) => Type::new(Shape::Variant(self.fields(cases, span)?)),
            Shape::Arrow(from, to) => {
                self.function(Variable::fresh(Symbol::new("x")), from, to, span)?
            }
            // WF-All
            Shape::All(var, bound, body) => {
                let bound = self.well_formed(bound, span)?;
                self.bound(*var, bound.clone());
                Type::new(Shape::All(*var, bound, self.well_formed(body, span)?))
            }
            Shape::Exists(binder, body) | Shape::Forall(binder, body) => {
                match (binder, body.shape()) {
                    (Binder::Value(value, formula), _) => self.refinement(*value, body, formula)?,
                    (Binder::Parameter(parameter), Shape::Arrow(from, to)) => {
                        self.function(*parameter, from, to, span)?
                    }
                    (Binder::Parameter(_), _) => self.well_formed(body, span)?,
                    (Binder::Predicate(variable, signature), _) => {
                        let predicate = self.bind_predicate(*variable, signature, span)?;
                        view::for_all(predicate, Term::TRUE, self.well_formed(body, span)?)
                    }
                }
            }
        };
        ty.alias = written.alias;
        Ok(ty)
    }

    fn all_well_formed(&mut self, written: &[Annotation], span: Span) -> Checked<Vec<Type>> {
        written
            .iter()
            .map(|ty| self.well_formed(ty, span))
            .collect()
    }

    fn fields(
        &mut self,
        fields: &[(Symbol, Annotation)],
        span: Span,
    ) -> Checked<Vec<(Symbol, Type)>> {
        fields
            .iter()
            .map(|(label, ty)| Ok((*label, self.well_formed(ty, span)?)))
            .collect()
    }

    /// Lets formulas mention `variable`, if values of `ty` have an index.
    pub(super) fn binder(&mut self, variable: Variable, ty: &Type) -> Option<Var> {
        let var = view::sort(ty).map(|sort| self.vars.fresh(variable.name, sort));
        let exact = var.map_or_else(|| ty.clone(), |var| view::specialise(ty, &var.into()).1);
        self.variables.insert(variable, exact);
        var
    }

    // WF-Fun
    fn function(
        &mut self,
        parameter: Variable,
        from: &Annotation,
        to: &Annotation,
        span: Span,
    ) -> Checked<Type> {
        let domain = self.well_formed(from, span)?;
        let parameter = self.binder(parameter, &domain);
        Ok(view::function(
            parameter,
            &domain,
            self.well_formed(to, span)?,
        ))
    }

    // WF-Base
    fn refinement(
        &mut self,
        value: Variable,
        base: &Annotation,
        formula: &Expression,
    ) -> Checked<Type> {
        let base = self.well_formed(base, formula.span())?;
        let value = self.binder(value, &base);
        let formula = self.formula_of(formula, &Class::atom(Con::Bool))?;
        let Some(value) = value else {
            return Ok(view::guarded(formula, &base));
        };
        self.mine(&formula, value);
        let (inherited, base) = view::specialise(&base, &value.into());
        Ok(view::refined(value, inherited.and(&formula), &base))
    }

    /// What the program says of one value is worth trying on others.
    fn mine(&mut self, formula: &Term, value: Var) {
        for conjunct in formula.conjuncts() {
            let is_slot = |var: Var| var.index() >= self.statement.first_var;
            if !conjunct.any_var(&mut |var| {
                is_slot(var) && matches!(var.sort(), Sort::Predicate | Sort::Function)
            }) {
                let kind = |var: Var| {
                    let own = if var.sort() == Sort::Bool {
                        Con::Bool
                    } else {
                        Con::Int
                    };
                    let class = self.statement.classes.get(&var);
                    is_slot(var).then(|| class.map_or(Some(own), constructor))
                };
                if let Some(qualifier) = Qualifier::mine(conjunct, value, kind) {
                    self.qualifiers.shift_remove(&qualifier);
                    self.qualifiers.insert(qualifier);
                }
                if self.qualifiers.len() > MAX_QUALIFIERS {
                    self.qualifiers.shift_remove_index(0);
                }
            }
        }
    }

    pub(super) fn bind_predicate(
        &mut self,
        variable: Variable,
        signature: &[Annotation],
        span: Span,
    ) -> Checked<Var> {
        if signature.len() > MAX_ARITY {
            return ill_formed(
                span,
                format!("a predicate takes at most {MAX_ARITY} arguments"),
            );
        }
        let signature = self.all_well_formed(signature, span)?;
        let predicate = self.vars.predicate(variable.name, signature);
        self.predicates.insert(variable, predicate);
        Ok(predicate)
    }

    /// WF-Pred: the definition of a predicate over values of the types in `signature`.
    pub(super) fn predicate(&mut self, predicate: &Predicate, signature: &[Type]) -> Checked<Term> {
        let arity = signature.len();
        match predicate {
            Predicate::Named(variable, span) => {
                let predicate = self.predicates[variable];
                let classes =
                    |types: &[Type]| types.iter().map(|ty| self.class(ty)).collect::<Vec<_>>();
                if classes(self.vars.signature(predicate)) != classes(signature) {
                    let message = format!(
                        "`{}` is a predicate over other types than are needed here",
                        variable.name
                    );
                    return ill_formed(*span, message);
                }
                Ok(view::forward(predicate, arity))
            }
            Predicate::Literal(variables, formula) => {
                if variables.len() != arity {
                    let message = format!(
                        "this predicate needs {arity} variables, but has {}",
                        variables.len()
                    );
                    return ill_formed(formula.span(), message);
                }
                let bound: Vec<_> = variables
                    .iter()
                    .zip(signature)
                    .map(|(x, ty)| self.binder(*x, ty))
                    .collect();
                let formula = self.formula_of(formula, &Class::atom(Con::Bool))?;
                bound
                    .iter()
                    .flatten()
                    .for_each(|value| self.mine(&formula, *value));
                let formals = parameters(arity);
                Ok(formula.substitute(&|var| {
                    let at = bound.iter().position(|other| *other == Some(var))?;
                    Some(view::decode(&formals[at].into(), var.sort()))
                }))
            }
        }
    }

    pub(super) fn formula_of(&mut self, formula: &Expression, expected: &Class) -> Checked<Term> {
        let (term, class) = self.formula(formula)?;
        if class != *expected {
            return fail(
                formula.span(),
                RefinementFault::WrongOperand(class, expected.clone()),
            );
        }
        Ok(term)
    }

    pub(super) fn formula(&mut self, formula: &Expression) -> Checked<(Term, Class)> {
        let (span, parts) = (formula.span(), formula.parts());
        let (number, truth) = (Class::atom(Con::Int), Class::atom(Con::Bool));
        let (head, arguments) = formula.operands();
        if let Form::Constructor(name, _) = formula.spine().0.form() {
            return self.construction(*name, formula);
        }
        if let Form::Var(head) = head.form()
            && let Some(measure) = self.measures.get(head).cloned()
        {
            return match arguments[..] {
                [operand] => self.measurement(&measure, operand),
                _ => ill_formed(span, format!("`{}` takes one argument", head.name)),
            };
        }
        if let Form::Var(head) = head.form()
            && let Some(predicate) = self.predicates.get(head).copied()
        {
            let signature = self.vars.signature(predicate).to_vec();
            if arguments.len() != signature.len() {
                let (name, arity, given) = (head.name, signature.len(), arguments.len());
                return ill_formed(
                    span,
                    format!("`{name}` takes {arity} arguments, but has {given}"),
                );
            }
            let arguments = arguments.iter().zip(&signature);
            let indices =
                arguments.map(|(argument, ty)| self.formula_of(argument, &self.class(ty)));
            return Ok((
                view::apply(predicate, &indices.collect::<Checked<Vec<_>>>()?),
                truth,
            ));
        }
        Ok(match formula.form() {
            Form::Constant(Constant::Bool(value)) => (Term::Bool(*value), truth),
            Form::Constant(Constant::Number(value)) => {
                (Term::Int(Int::from(value.clone())), number)
            }
            Form::Var(variable) => {
                let ty = &self.variables[variable];
                let Some(index) = view::index(ty) else {
                    let message = format!(
                        "a formula cannot mention `{}`: it is a function, a record or a variant, or is still being defined",
                        variable.name
                    );
                    return ill_formed(span, message);
                };
                let (index, class) = (index.clone(), self.class(ty));
                if let Term::Var(var) = index {
                    self.statement.classes.insert(var, class.clone());
                }
                (index, class)
            }
            Form::If => {
                let condition = self.formula_of(&parts[0], &truth)?;
                let (yes, class) = self.formula(&parts[1])?;
                (
                    conditional(condition, yes, self.formula_of(&parts[2], &class)?),
                    class,
                )
            }
            Form::Primitive(primitive) if *primitive != Primitive::TimesFloat => {
                let (first, class) = match primitive {
                    _ if primitive.is_comparison() => self.formula(&parts[0])?,
                    Primitive::Not => (self.formula_of(&parts[0], &truth)?, truth.clone()),
                    _ => (self.formula_of(&parts[0], &number)?, number.clone()),
                };
                let needs_order = primitive.is_comparison()
                    && !matches!(primitive, Primitive::Equal | Primitive::Unequal);
                if needs_order && !self.shapes.is_ordered(&class) {
                    return fail(
                        parts[0].span(),
                        RefinementFault::WrongOperand(class, Class::ordered_class()),
                    );
                }
                self.spoken_of.extend(constructor(&class));
                let second = parts
                    .get(1)
                    .map(|part| self.formula_of(part, &class))
                    .transpose()?;
                let term = operation(*primitive, first, second);
                let class = if term.sort() == Sort::Bool {
                    truth
                } else {
                    number
                };
                (term, class)
            }
            _ => {
                let message = "a formula is made of variables, numerals, operators, `if`, predicate variables, constructors and measures";
                return ill_formed(span, message);
            }
        })
    }
}

/// `if`, or the connective that it was derived from.
pub fn conditional(condition: Term, yes: Term, no: Term) -> Term {
    match (&yes, &no) {
        (_, Term::Bool(false)) => condition.and(&yes),
        (Term::Bool(true), _) => Term::new(Op::Or, [condition, no]),
        (_, Term::Bool(true)) => condition.implies(&yes),
        _ => Term::new(Op::Ite, [condition, yes, no]),
    }
}

/// The meaning of a primitive, on the indices of its operands.
pub fn operation(primitive: Primitive, first: Term, second: Option<Term>) -> Term {
    let (zero, one) = (Term::int(0), Term::int(1));
    let op = match primitive {
        Primitive::Succ => return Term::binary(Op::Add, &first, &one),
        Primitive::Pred => {
            let is_positive = Term::binary(Op::Gt, &first, &zero);
            return conditional(is_positive, Term::binary(Op::Sub, &first, &one), zero);
        }
        Primitive::IsZero => return first.equals(&zero),
        Primitive::Not => Op::Not,
        Primitive::Negate => Op::Neg,
        Primitive::Add => Op::Add,
        Primitive::Subtract => Op::Sub,
        Primitive::Multiply | Primitive::TimesFloat => Op::Mul,
        Primitive::Divide => Op::Div,
        Primitive::Remainder => Op::Mod,
        Primitive::Equal => Op::Eq,
        Primitive::Unequal => Op::Ne,
        Primitive::Less => Op::Lt,
        Primitive::AtMost => Op::Le,
        Primitive::Greater => Op::Gt,
        Primitive::AtLeast => Op::Ge,
    };
    let operands: Vec<_> = std::iter::once(first).chain(second).collect();
    let are_booleans = operands.iter().all(|operand| operand.sort() == Sort::Bool);
    match op {
        Op::Not | Op::Eq | Op::Ne if are_booleans => Term::new(op, operands),
        _ => Term::new(op, operands.iter().map(view::encode)),
    }
}
