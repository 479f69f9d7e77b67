//! Takes each statement through elaboration, typing, refinement checking and evaluation.

use super::elaborate::{Elaborator, Statement, Stop};
use super::formula::Refinements;
use super::parse::{Parsed, Program};
use super::print::{Level, Printer};
use super::{Options, report};
use crate::base::{
    self, Assumption, Con, Context, Definitions, Derivation, Judgement, Machine, Plain, Shape,
    Variable,
};
use crate::refine::calculus::{self, Annotation, Checker, DataDeclaration, Expression, Inferred};
use crate::refine::ty::Type;
use crate::solve::Solver;
use crate::source::{Code, Diagnostic, Sources, Span, Symbol};
use std::io::{self, Write};

type Term = base::Term<Plain>;

/// The most bytes in a result. A longer one is an error, since a part of it would mislead.
const MAX_RESULT: usize = 1 << 22;

/// A line of a trace or a derivation is cut short after this many bytes.
const MAX_LINE: usize = 2_000;

/// How many term nodes evaluation may build for each step of its limit.
const WORK_PER_STEP: u64 = 10;

enum Failure {
    Statement(Stop),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Failure::Statement(diagnostic.into())
    }
}

/// A type, with its refinements if the program has any.
struct Typed {
    shape: base::Type<Plain>,
    refined: Option<Type>,
}

pub struct Session<'a> {
    sources: &'a Sources,
    options: &'a Options,
    solver: &'a Solver,
    out: &'a mut dyn Write,
    elaborator: Elaborator,
    context: Context,
    checker: Option<Checker<'a>>,
    definitions: Definitions,
}

impl<'a> Session<'a> {
    pub fn new(
        program: &Program,
        sources: &'a Sources,
        options: &'a Options,
        solver: &'a Solver,
        out: &'a mut dyn Write,
    ) -> Self {
        let is_refined = program.is_refined;
        let number = if is_refined {
            Con::Int
        } else {
            Con::Named(Symbol::new("Nat"))
        };
        Self {
            sources,
            options,
            solver,
            out,
            elaborator: Elaborator::new(is_refined),
            context: Context::new(base::Type::atom(number)),
            checker: (is_refined && !options.untyped)
                .then(|| Checker::new(solver, program.reflects_data)),
            definitions: Definitions::default(),
        }
    }

    pub fn run(&mut self, parsed: Parsed) -> io::Result<Option<Diagnostic>> {
        let elaborated = (parsed.statement.map_err(Stop::Error))
            .and_then(|statement| self.elaborator.statement(&statement));
        let outcome = elaborated
            .map_err(Failure::Statement)
            .and_then(|statement| self.execute(statement, parsed.span));
        match outcome {
            Ok(()) => Ok(None),
            Err(Failure::Output(error)) => Err(error),
            Err(Failure::Statement(stop)) => {
                self.elaborator.lose(&parsed.declared);
                Ok(match stop {
                    Stop::Error(diagnostic) => Some(*diagnostic),
                    Stop::Lost => None,
                })
            }
        }
    }

    fn execute(&mut self, statement: Statement, span: Span) -> Result<(), Failure> {
        match statement {
            Statement::Evaluate(term) => {
                let (ty, value) = self.evaluate(&term, None)?;
                self.result(span, ty.as_ref(), |printer| printer.value(&value))
            }
            Statement::Define(variable, term) => {
                let (ty, value) = self.evaluate(&term, Some(variable.name))?;
                self.result(span, ty.as_ref(), |printer| match ty {
                    Some(_) => printer.put(variable.name.as_str()),
                    None => printer.put(variable.name.as_str()).put(" = ").term(
                        &value,
                        Level::Any,
                        true,
                    ),
                })?;
                // Only now: the type of a term that gives no value may well say `false`.
                self.definitions.insert(variable, value);
                self.declare(variable, ty, span);
                Ok(())
            }
            Statement::Declare(variable, None) if !self.options.untyped => {
                let message = format!("`{}` is declared without a type", variable.name);
                let error = Diagnostic::error(Code::CannotInfer, span, message);
                Err(error.help("write `x : T;`, or run with `--untyped`").into())
            }
            Statement::Declare(variable, annotation) => {
                let ty = annotation
                    .map(|ty| self.annotation(&ty, span))
                    .transpose()?;
                self.result(span, ty.as_ref(), |printer| {
                    printer.put(variable.name.as_str())
                })?;
                self.declare(variable, ty, span);
                Ok(())
            }
            Statement::Abbreviate(name, annotation) => {
                self.annotation(&annotation, span)?;
                Ok(writeln!(self.out, "{name} :: *")?)
            }
            Statement::DeclareType(var, bound) => {
                let bound = self.annotation(&bound, span)?;
                match bound.shape.shape() {
                    Shape::Top => writeln!(self.out, "{}", var.name)?,
                    _ => writeln!(self.out, "{} <: {}", var.name, self.show(&bound))?,
                }
                self.context.bounds.insert(var, bound.shape);
                if let Some((checker, bound)) = self.checker.as_mut().zip(bound.refined) {
                    checker.bound(var, bound);
                }
                Ok(())
            }
            Statement::Data(declaration) => self.data(&declaration),
            Statement::Measure(measure) => {
                self.refine(|checker| checker.measure(&measure))?;
                let ty = self.annotation(&measure.signature, span)?;
                self.result(span, Some(&ty), |printer| {
                    printer.put(measure.variable.name.as_str())
                })
            }
        }
    }

    /// Runs a judgement of the refinement checker, if the program has refinements.
    fn refine<T>(
        &mut self,
        judge: impl FnOnce(&mut Checker) -> Result<T, Box<calculus::Error>>,
    ) -> Result<Option<T>, Failure> {
        let Some(checker) = &mut self.checker else {
            return Ok(None);
        };
        match judge(checker) {
            Ok(result) => Ok(Some(result)),
            Err(error) => Err(report::ill_refined(*error, &checker.vars, self.solver).into()),
        }
    }

    fn annotation(&mut self, annotation: &Annotation, span: Span) -> Result<Typed, Failure> {
        let refined = self.refine(|checker| checker.annotation(annotation, span))?;
        Ok(Typed {
            shape: annotation.erased(),
            refined,
        })
    }

    fn declare(&mut self, variable: Variable, ty: Option<Typed>, span: Span) {
        if let Some(Typed { shape, refined }) = ty {
            self.context.variables.insert(variable, shape);
            if let Some((checker, ty)) = self.checker.as_mut().zip(refined) {
                checker.define(variable, &ty, span);
            }
        }
    }

    fn data(&mut self, declaration: &DataDeclaration) -> Result<(), Failure> {
        let Some((data, types)) = self.refine(|checker| checker.declare(declaration))? else {
            return Ok(());
        };
        self.context.data.insert(declaration.name.symbol, data);
        for ((name, _), ty) in declaration.constructors.iter().zip(types) {
            self.context.constructors.insert(name.symbol, ty.erased());
            let ty = Typed {
                shape: ty.erased(),
                refined: Some(ty),
            };
            self.result(name.span, Some(&ty), |printer| {
                printer.put(name.symbol.as_str())
            })?;
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        term: &Expression,
        name: Option<Symbol>,
    ) -> Result<(Option<Typed>, Term), Failure> {
        let erased = term.erased();
        if self.options.untyped {
            return Ok((None, self.reduce(erased)?));
        }
        let typing = self.context.type_of(&erased, None, self.options.derivation);
        let (shape, derivation) = typing.map_err(|error| report::ill_typed(*error))?;
        let (refined, inferred) = self.refine(|checker| checker.type_of(term, name))?.unzip();
        if let Some(derivation) = derivation {
            let is_declared = |name| self.elaborator.is_declared(name);
            print_derivation(
                &derivation,
                &mut Printer::new(MAX_LINE, &is_declared),
                "",
                0,
                self.out,
            )?;
        }
        if self.options.show_inferred {
            self.print_inferred(&inferred.unwrap_or_default())?;
        }
        Ok((Some(Typed { shape, refined }), self.reduce(erased)?))
    }

    fn reduce(&mut self, term: Term) -> Result<Term, Failure> {
        let (span, limit) = (term.span(), self.options.step_limit);
        let halted = |halt| report::halted(halt, span);
        let is_declared = |name| self.elaborator.is_declared(name);
        let line = |term: &Term| {
            Printer::new(MAX_LINE, &is_declared)
                .term(term, Level::Any, true)
                .take()
        };
        let allowance = limit
            .max(Options::DEFAULT_STEP_LIMIT)
            .saturating_mul(WORK_PER_STEP);
        let mut machine = Machine::new(term.clone(), &self.definitions, allowance);
        let mut steps = 0;
        while let Some(rule) = machine.step().map_err(halted)? {
            if steps == limit {
                return Err(report::out_of_steps(span, limit).into());
            }
            if self.options.steps {
                if steps == 0 {
                    writeln!(self.out, "   {}", line(&term))?;
                }
                let rules = machine.congruences().chain([rule]).collect::<Vec<_>>();
                let shown = &rules[rules.len().saturating_sub(MAX_LINE / 10)..];
                writeln!(
                    self.out,
                    "-> {}   [{}]",
                    line(&machine.term().map_err(halted)?),
                    shown.join(", ")
                )?;
            }
            steps += 1;
        }
        Ok(machine.term().map_err(halted)?)
    }

    fn print_type(&self, printer: &mut Printer, ty: &Typed) {
        match self.checker.as_ref().zip(ty.refined.as_ref()) {
            Some((checker, ty)) => {
                printer.ty(&mut Refinements::new(&checker.vars), ty, Level::Any, true)
            }
            None => printer.ty(&mut (), &ty.shape, Level::Any, true),
        }
    }

    fn show(&self, ty: &Typed) -> String {
        let mut printer = Printer::new(MAX_RESULT, &|_| false);
        self.print_type(&mut printer, ty);
        printer.take()
    }

    fn result(
        &mut self,
        span: Span,
        ty: Option<&Typed>,
        subject: impl for<'p, 'd> FnOnce(&'p mut Printer<'d>) -> &'p mut Printer<'d>,
    ) -> Result<(), Failure> {
        let is_declared = |name| self.elaborator.is_declared(name);
        let mut printer = Printer::new(MAX_RESULT, &is_declared);
        subject(&mut printer);
        if let Some(ty) = ty {
            self.print_type(printer.put(" : "), ty);
        }
        if printer.is_full() {
            let message = format!("the result is longer than {MAX_RESULT} bytes when written out");
            return Err(Diagnostic::error(Code::LimitExceeded, span, message).into());
        }
        Ok(writeln!(self.out, "{}", printer.take())?)
    }

    fn print_inferred(&mut self, inferred: &[(Span, Inferred)]) -> io::Result<()> {
        let Some(Checker { vars, .. }) = &self.checker else {
            return Ok(());
        };
        for (span, inferred) in inferred {
            let (names, mut printer) = (
                &mut Refinements::new(vars),
                Printer::new(MAX_LINE, &|_| false),
            );
            match inferred {
                Inferred::Binding(name, ty) => {
                    printer
                        .put(format!("{name} : "))
                        .ty(names, ty, Level::Any, true)
                }
                Inferred::TypeArgument(ty) => printer.put("type ").ty(names, ty, Level::Any, true),
                Inferred::Predicate(var, formula) => {
                    let predicate = names.predicate(vars.signature(*var).len(), formula);
                    printer.put(format!("predicate {} = {predicate}", vars.symbol(*var)));
                }
            }
            let at = self.sources.position(*span);
            writeln!(self.out, "  {}:{}: {}", at.line, at.column, printer.take())?;
        }
        Ok(())
    }
}

/// One line for each judgement: the conclusion, then its premises indented.
fn print_derivation(
    derivation: &Derivation,
    printer: &mut Printer,
    context: &str,
    depth: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    printer.put(context);
    for assumption in &derivation.assumptions {
        printer.put(if printer.text.is_empty() { "" } else { ", " });
        match assumption {
            Assumption::Variable(variable, ty) => {
                _ = printer
                    .bind(variable.id, variable.name)
                    .put(":")
                    .plain_type(ty, false)
            }
            Assumption::Bound(var, bound) => printer.bind(var.id, var.name).bound(&mut (), bound),
        }
    }
    let context = printer.take();
    match &derivation.judgement {
        Judgement::Typing(term, ty) => printer
            .term(term, Level::Any, true)
            .put(" : ")
            .plain_type(ty, true),
        Judgement::Subtype(sub, sup) => printer
            .plain_type(sub, true)
            .put(" <: ")
            .plain_type(sup, true),
    };
    let (indent, space) = (
        depth.min(MAX_LINE / 10) * 2,
        if context.is_empty() { "" } else { " " },
    );
    writeln!(
        out,
        "{:indent$}{context}{space}|- {}   [{}]",
        "",
        printer.take(),
        derivation.rule
    )?;
    for premise in &derivation.premises {
        print_derivation(premise, printer, &context, depth + 1, out)?;
    }
    for assumption in &derivation.assumptions {
        printer.unbind(match assumption {
            Assumption::Variable(variable, _) => variable.id,
            Assumption::Bound(var, _) => var.id,
        });
    }
    Ok(())
}
