//! Constructors and measures as functions of the logic, with their laws.
//!
//! A constructor is an injective function of the indices of its fields, and no two agree. A measure
//! has one equation for each constructor and recurs only on fields, so the equations define it.

use super::scope::Class;
use super::view;
use super::{Checked, Checker, Expression, MeasureDeclaration, RefinementFault, fail, ill_formed};
use crate::base::{self, Con, Form, Shape, TypeVar};
use crate::logic::{Op, Sort, Term, Var};
use crate::refine::ty::Type;
use crate::solve::Purpose;
use crate::source::{Span, Symbol};

/// The laws of a value mention each of its parts, so they grow as the square of this.
const MAX_CONSTRUCTION: u32 = 400;

#[derive(Clone)]
pub struct Measure {
    function: Var,
    parameters: Vec<TypeVar>,
    domain: Class,
}

/// A constructor as a function, and the variables that its laws call its fields.
#[derive(Clone)]
pub struct Reflected {
    data: Symbol,
    pub function: Var,
    fields: Vec<Var>,
}

impl Reflected {
    fn value(&self) -> Term {
        let fields: Vec<_> = self.fields.iter().copied().map(Term::from).collect();
        view::apply(self.function, &fields)
    }
}

impl Checker<'_> {
    /// Makes functions of the constructors of `data`, given how many fields each has.
    pub(super) fn reflect(&mut self, data: Symbol, constructors: &[(Symbol, usize)]) {
        let tag = self.vars.internal(&format!("{data}.constructor"));
        for (position, (name, count)) in (0..).zip(constructors) {
            let reflected = Reflected {
                data,
                function: self.vars.fresh(*name, Sort::Function),
                fields: (0..*count).map(|_| self.vars.value(Sort::Int)).collect(),
            };
            let value = reflected.value();
            let mut laws = vec![view::apply(tag, [&value]).equals(&Term::int(position))];
            for (number, field) in (1..).zip(&reflected.fields) {
                let selector = self.vars.internal(&format!("{name}.{number}"));
                laws.push(view::apply(selector, [&value]).equals(&(*field).into()));
            }
            let (formals, laws) = (reflected.fields.clone(), Term::new(Op::And, laws));
            self.horn.laws.add(reflected.function, formals, laws);
            self.reflected.insert(*name, reflected);
        }
        self.spoken_of.insert(Con::Named(data));
    }

    /// WF-Data: `C[T] t u` in a formula.
    pub(super) fn construction(
        &mut self,
        name: Symbol,
        formula: &Expression,
    ) -> Checked<(Term, Class)> {
        let span = formula.span();
        let declared = self.reflected.get(&name).cloned();
        let Some((reflected, data)) = declared.and_then(|it| {
            let data = self.shapes.data.get(&it.data)?.clone();
            Some((it, data))
        }) else {
            return ill_formed(span, format!("`{name}` is still being declared"));
        };
        let ((mut head, operands), mut arguments) = (formula.operands(), Vec::new());
        while let Form::TypeApply(argument) = head.form() {
            arguments.insert(0, self.well_formed(argument, span)?.erased());
            head = &head.parts()[0];
        }
        let counts = (data.parameters.len(), reflected.fields.len());
        if !matches!(head.form(), Form::Constructor(..))
            || (arguments.len(), operands.len()) != counts
        {
            let (types, fields) = counts;
            let message =
                format!("in a formula `{name}` takes {types} type arguments, then {fields} fields");
            return ill_formed(span, message);
        }
        let fields = data
            .instance(&arguments)
            .into_iter()
            .find(|(other, _)| *other == name);
        let mut indices = Vec::new();
        for (operand, field) in operands
            .iter()
            .zip(fields.into_iter().flat_map(|(_, all)| all))
        {
            let (index, class) = self.formula(operand)?;
            if class != self.class(&field.undecorated()) && !self.shapes.is_subtype(&class, &field)
            {
                return fail(operand.span(), RefinementFault::WrongOperand(class, field));
            }
            indices.push(index);
        }
        let class = Class::new(Shape::Con(Con::Named(reflected.data), arguments, ()));
        match view::apply(reflected.function, &indices) {
            value if value.size() <= MAX_CONSTRUCTION => Ok((value, class)),
            _ => fail(span, RefinementFault::TooMuchWork),
        }
    }

    /// WF-Measure: `m t` in a formula.
    pub(super) fn measurement(
        &mut self,
        measure: &Measure,
        operand: &Expression,
    ) -> Checked<(Term, Class)> {
        let (index, class) = self.formula(operand)?;
        if !self.is_instance(&class, &measure.domain, &measure.parameters) {
            return fail(
                operand.span(),
                RefinementFault::WrongOperand(class, measure.domain.clone()),
            );
        }
        let term = view::apply(measure.function, [&index]);
        let con = if term.sort() == Sort::Bool {
            Con::Bool
        } else {
            Con::Int
        };
        Ok((term, Class::atom(con)))
    }

    fn is_instance(&self, class: &Class, pattern: &Class, parameters: &[TypeVar]) -> bool {
        match (self.shapes.expose(class).shape(), pattern.shape()) {
            (_, Shape::Var(var, ())) if parameters.contains(var) => true,
            (Shape::Con(a, found, ()), Shape::Con(b, wanted, ())) if a == b => {
                (found.iter().zip(wanted))
                    .all(|(class, pattern)| self.is_instance(class, pattern, parameters))
            }
            _ => self.shapes.is_subtype(class, pattern),
        }
    }

    /// Declares a measure. Its result type is proved by induction, and is then one of its laws.
    pub fn measure(&mut self, declaration: &MeasureDeclaration) -> Checked<()> {
        let laws = self.begin(|this| this.equations(declaration))?;
        self.solve(declaration.variable.name, declaration.span)?;
        for (constructor, law) in laws {
            self.horn
                .laws
                .add(constructor.function, constructor.fields, law);
        }
        Ok(())
    }

    fn equations(&mut self, declaration: &MeasureDeclaration) -> Checked<Vec<(Reflected, Term)>> {
        let span = declaration.span;
        let (measure, constructors, result) = self.measure_type(declaration)?;
        let (function, operand) = (measure.function, self.vars.value(Sort::Int));
        let domain = measure.domain.clone();
        self.measures.insert(declaration.variable, measure);
        let (invariant, _) = view::specialise(&result, &view::apply(function, [&operand.into()]));
        if self.builds_from(&invariant, &[operand]) {
            self.horn
                .laws
                .add_growing(function, vec![operand], invariant);
        } else {
            self.horn.laws.add(function, vec![operand], invariant);
        }

        let is_missing = |name: &&Symbol| {
            declaration
                .equations
                .iter()
                .all(|(arm, _)| arm.label.symbol != **name)
        };
        if let Some(name) = constructors.iter().map(|(name, _)| name).find(is_missing) {
            return fail(
                span,
                RefinementFault::Shape(base::TypeFault::MissingArm(*name)),
            );
        }
        let (mut laws, mut has_base) = (Vec::new(), false);
        for (arm, body) in &declaration.equations {
            let label = arm.label;
            let Some((_, fields)) = constructors.iter().find(|(name, _)| *name == label.symbol)
            else {
                return fail(
                    label.span,
                    RefinementFault::Shape(base::TypeFault::NoCase(label.symbol, domain)),
                );
            };
            if fields.len() != arm.variables.len() {
                let fault = base::TypeFault::FieldCount(label.symbol, fields.len());
                return fail(label.span, RefinementFault::Shape(fault));
            }
            let constructor = self.reflected[&label.symbol].clone();
            for (at, variable) in arm.variables.iter().enumerate() {
                self.bind_field(*variable, &fields[at], constructor.fields[at], span)?;
            }
            let value = self.formula_of(body, &self.class(&result))?;
            check_recursion(&value, function, &constructor.fields, body.span())?;
            if self.builds_from(&value, &constructor.fields) {
                return ill_formed(
                    body.span(),
                    "a measure may not apply a constructor to a field",
                );
            }
            has_base |= !value.any_var(&mut |var| var == function);
            self.statement.expected.insert(body.span(), result.clone());
            let (goal, _) = view::specialise(&result, &value);
            self.require(goal, Purpose::Refinement, body.span());
            let law = view::apply(function, [&constructor.value()]).equals(&value);
            laws.push((constructor, law));
        }
        // Otherwise induction proves anything, and the result type may have no value at all.
        if !has_base {
            return ill_formed(span, "a measure needs an arm that does not recur");
        }
        Ok(laws)
    }

    /// The measure, the constructors that it has to cover, and its result type.
    fn measure_type(
        &mut self,
        declaration: &MeasureDeclaration,
    ) -> Checked<(Measure, Constructors, Type)> {
        let (mut rest, mut parameters) = (&declaration.signature, Vec::new());
        while let Shape::All(var, bound, body) = rest.shape()
            && *bound.shape() == Shape::Top
        {
            parameters.push(*var);
            rest = body;
        }
        if let Shape::Arrow(from, to) = rest.shape()
            && *from == from.undecorated()
            && let domain = from.erased()
            && let Shape::Con(Con::Named(name), arguments, ()) = domain.shape()
            && let Some(constructors) = self
                .shapes
                .data
                .get(name)
                .map(|data| data.instance(arguments))
            && let result = self.well_formed(to, declaration.span)?
            && let Some(con @ (Con::Int | Con::Bool)) = result.con()
        {
            let sort = if con == Con::Bool {
                Sort::Predicate
            } else {
                Sort::Function
            };
            let measure = Measure {
                function: self.vars.fresh(declaration.variable.name, sort),
                parameters,
                domain: domain.clone(),
            };
            return Ok((measure, constructors, result));
        }
        let message = "the type of a measure is `All A. D[A] -> Int` or `-> Bool`, and only its result may be refined";
        ill_formed(declaration.span, message)
    }

    /// Nothing is assumed of a field, since a formula may build a value from any.
    fn bind_field(
        &mut self,
        variable: base::Variable,
        shape: &Class,
        field: Var,
        span: Span,
    ) -> Checked<()> {
        let ty = self.well_formed(&shape.undecorated(), span)?;
        let ty = self.indexed(&ty);
        let index = view::decode(&field.into(), view::sort(&ty).unwrap_or(Sort::Int));
        self.vars.rename(field, variable.name);
        self.variables
            .insert(variable, view::specialise(&ty, &index).1);
        Ok(())
    }

    /// Whether `term` applies a constructor to something that mentions one of `vars`. That value has
    /// laws of its own, which may bring this one again.
    fn builds_from(&self, term: &Term, vars: &[Var]) -> bool {
        let is_constructor = |function| self.reflected.values().any(|it| it.function == function);
        if term.as_application().is_some_and(|it| is_constructor(it.0)) {
            return term.any_var(&mut |var| vars.contains(&var));
        }
        let mut parts = term.as_node().into_iter().flat_map(|(_, parts)| parts);
        parts.any(|part| self.builds_from(part, vars))
    }
}

type Constructors = Vec<(Symbol, Vec<Class>)>;

/// Keeps the equations well founded.
fn check_recursion(term: &Term, measure: Var, fields: &[Var], span: Span) -> Checked<()> {
    if let Some((function, operands)) = term.as_application() {
        let is_field = |operand: &Term| fields.iter().any(|field| *operand == (*field).into());
        if function == measure && !operands.iter().all(is_field) {
            return ill_formed(span, "a measure may recur only on a field");
        }
    }
    let mut parts = term.as_node().into_iter().flat_map(|(_, parts)| parts);
    parts.try_for_each(|part| check_recursion(part, measure, fields, span))
}
