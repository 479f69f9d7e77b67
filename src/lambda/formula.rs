//! Refinement types and formulas as text, in the syntax that programs use.

use super::print::{Decorate, Level, Printer};
use crate::base::{Con, Shape};
use crate::logic::{Op, Term, Var};
use crate::refine::calculus::{Vars, View, parameters, unboxed, view};
use crate::refine::ty::{Refined, Type};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// Names logical variables, so that no two in one text look alike.
pub struct Refinements<'v> {
    vars: &'v Vars,
    names: FxHashMap<Var, String>,
}

/// Binding strengths, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Any,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

impl<'v> Refinements<'v> {
    pub fn new(vars: &'v Vars) -> Self {
        let names = FxHashMap::default();
        Self { vars, names }
    }

    fn unused(&self, wish: &str) -> String {
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        let mut names = std::iter::once(wish.to_owned()).chain(numbered);
        names
            .find(|name| !self.names.values().any(|taken| taken == name))
            .unwrap_or_default()
    }

    pub fn name(&mut self, var: Var) -> String {
        if !self.names.contains_key(&var) {
            self.names
                .insert(var, self.unused(self.vars.symbol(var).as_str()));
        }
        self.names[&var].clone()
    }

    /// Runs `inside` with `var` bound to a name like `wish`.
    fn binding<T>(&mut self, var: Var, wish: &str, inside: impl FnOnce(&mut Self, &str) -> T) -> T {
        let name = self.unused(wish);
        let outer = self.names.insert(var, name.clone());
        let result = inside(self, &name);
        self.names.remove(&var);
        self.names.extend(outer.map(|name| (var, name)));
        result
    }

    /// Whether a program could have written `formula`.
    pub fn can_write(&self, formula: &Term) -> bool {
        !formula.any_var(&mut |var| self.vars.is_internal(var))
    }

    pub fn formula(&mut self, formula: &Term) -> String {
        self.term(formula, Strength::Any)
    }

    /// `{u, v | formula}`, or the predicate variable that it only applies.
    pub fn predicate(&mut self, arity: usize, formula: &Term) -> String {
        let formals = parameters(arity);
        match formula.as_application() {
            Some((predicate, arguments))
                if arguments
                    .iter()
                    .cloned()
                    .eq(formals.iter().map(|var| Term::from(*var))) =>
            {
                self.name(predicate)
            }
            _ => format!("{{{}}}", self.abstraction(&formals, formula)),
        }
    }

    fn abstraction(&mut self, formals: &[Var], formula: &Term) -> String {
        match formals {
            [] => self.formula(formula),
            [last] => self.binding(*last, "v", |this, name| {
                format!("{name} | {}", this.formula(formula))
            }),
            [first, rest @ ..] => self.binding(*first, "u", |this, name| {
                format!("{name}, {}", this.abstraction(rest, formula))
            }),
        }
    }

    fn term(&mut self, term: &Term, needed: Strength) -> String {
        let (strength, text) = match term {
            Term::Bool(value) => (Strength::Atom, value.to_string()),
            Term::Int(value) if value.is_negative() => (Strength::Product, value.to_string()),
            Term::Int(value) => (Strength::Atom, value.to_string()),
            Term::Var(var) => (Strength::Atom, self.name(*var)),
            Term::Node(node) => match (node.op, &node.args[..]) {
                (Op::Eq, [encoded, one]) if *one == Term::int(1) && decoded(encoded) != encoded => {
                    return self.term(decoded(encoded), needed);
                }
                (op, operands) => self.operation(op, operands),
            },
        };
        if strength < needed {
            format!("({text})")
        } else {
            text
        }
    }

    fn operation(&mut self, op: Op, operands: &[Term]) -> (Strength, String) {
        use Strength::*;
        let (sign, own, left, right) = match op {
            Op::Ite => {
                let [condition, yes, no] = [0, 1, 2].map(|at| self.formula(&operands[at]));
                return (Any, format!("if {condition} then {yes} else {no}"));
            }
            Op::Not => {
                return (
                    Application,
                    format!("not {}", self.term(&operands[0], Atom)),
                );
            }
            Op::Neg => {
                return (
                    Product,
                    format!("-{}", self.term(&operands[0], Application)),
                );
            }
            Op::Apply => {
                let parts: Vec<_> = operands
                    .iter()
                    .map(|part| self.term(decoded(part), Atom))
                    .collect();
                let strength = if parts.len() == 1 { Atom } else { Application };
                return (strength, parts.join(" "));
            }
            Op::Or => ("||", Or, Or, Or),
            Op::And => ("&&", And, And, And),
            Op::Eq => ("==", Comparison, Sum, Sum),
            Op::Ne => ("!=", Comparison, Sum, Sum),
            Op::Le => ("<=", Comparison, Sum, Sum),
            Op::Lt => ("<", Comparison, Sum, Sum),
            Op::Ge => (">=", Comparison, Sum, Sum),
            Op::Gt => (">", Comparison, Sum, Sum),
            Op::Add => ("+", Sum, Sum, Product),
            Op::Sub => ("-", Sum, Sum, Product),
            Op::Mul => ("*", Product, Product, Application),
            Op::Div => ("/", Product, Product, Application),
            Op::Mod => ("%", Product, Product, Application),
            // The calculi have no syntax for the rest, and never build them.
            _ => {
                let whole = Term::verbatim(op, operands.iter().cloned());
                return (Any, whole.render(&|var| self.vars.symbol(var).to_string()));
            }
        };
        let are_encoded = own == Comparison && operands.iter().all(|part| decoded(part) != part);
        let mut parts: Vec<_> = (operands.iter().enumerate())
            .map(|(at, part)| {
                self.term(
                    if are_encoded { decoded(part) } else { part },
                    if at == 0 { left } else { right },
                )
            })
            .collect();
        if op == Op::And {
            // Two candidates may come to the same thing, once their variables have values.
            parts = IndexSet::<_>::from_iter(parts).into_iter().collect();
        }
        (own, parts.join(&format!(" {sign} ")))
    }

    /// A constructor or a variable, without its own index.
    fn base(&mut self, printer: &mut Printer, base: &Type, level: Level) {
        match base.shape() {
            Shape::Con(Con::Named(name), _, index)
                if index[1..].iter().any(|formula| *formula != Term::TRUE) =>
            {
                let arities = self.vars.arities(*name);
                let predicates: Vec<_> = arities
                    .iter()
                    .zip(&index[1..])
                    .map(|(arity, formula)| self.predicate(*arity, formula))
                    .collect();
                printer
                    .put(name.as_str())
                    .arguments(self, base, &predicates);
            }
            _ => printer.shape(self, base, level, false),
        }
    }

    fn refinement(&mut self, printer: &mut Printer, value: Var, formula: &Term, base: &Type) {
        printer.put("{");
        // The other variables are named first, so that they keep their own names.
        formula.each_var(|var| {
            if var != value {
                self.name(var);
            }
        });
        let (name, formula) = self.binding(value, "v", |this, name| {
            (name.to_owned(), this.formula(formula))
        });
        match view(base) {
            View::Exactly(_) => self.base(printer.put(name).put(":"), base, Level::Any),
            _ => printer.put(name).put(":").ty(self, base, Level::Any, false),
        }
        printer.put(" | ").put(formula).put("}");
    }
}

/// The boolean that `term` turns into an integer, or else `term`.
fn decoded(term: &Term) -> &Term {
    match term.as_node() {
        Some((Op::Ite, [truth, yes, no])) if (yes, no) == (&Term::int(1), &Term::int(0)) => truth,
        _ => term,
    }
}

impl Decorate<Refined> for Refinements<'_> {
    fn print(&mut self, printer: &mut Printer, ty: &Type, level: Level, loose: bool) -> bool {
        // No type has a parameter of a predicate free, so one can stand for the value.
        let value = parameters(1)[0];
        match view(ty) {
            View::Refined(_, &Term::TRUE, base) if unboxed(base).is_some() => {
                printer.shape(self, base, level, loose)
            }
            View::Refined(_, &Term::TRUE, base) => self.base(printer, base, level),
            View::Refined(var, formula, base) => self.refinement(printer, var, formula, base),
            View::Exactly(index) => {
                let formula = Term::verbatim(Op::Eq, [value.into(), index.clone()]);
                self.refinement(printer, value, &formula, ty);
            }
            View::Guarded(&Term::TRUE, body) => printer.ty(self, body, level, loose),
            View::Guarded(formula, body) => self.refinement(printer, value, formula, body),
            View::Function(parameter, domain, result) => {
                printer.parenthesised(level > Level::Arrow, |printer| {
                    let rest = |this: &mut Self, printer: &mut Printer| {
                        printer.ty(this, &domain, Level::Sum, false);
                        printer.put(if loose { " -> " } else { "->" }).ty(
                            this,
                            result,
                            Level::Any,
                            loose,
                        );
                    };
                    match parameter.filter(|var| result.any_var(&mut |other| other == *var)) {
                        Some(var) => {
                            self.binding(var, self.vars.symbol(var).as_str(), |this, name| {
                                // In a record, `x:A -> B` would be a field.
                                printer.parenthesised(level == Level::Arrow, |printer| {
                                    rest(this, printer.put(name).put(":"))
                                });
                            })
                        }
                        None => rest(self, printer),
                    }
                })
            }
            View::AllPredicates(predicate, body) => {
                printer.parenthesised(level > Level::Arrow, |printer| {
                    self.binding(
                        predicate,
                        self.vars.symbol(predicate).as_str(),
                        |this, name| {
                            printer.put("All [").put(name).put(":");
                            for argument in this.vars.signature(predicate) {
                                printer.ty(&mut (), &argument.erased(), Level::Sum, false);
                                printer.put("->");
                            }
                            printer.put("Bool]. ").ty(this, body, Level::Any, loose);
                        },
                    );
                })
            }
            View::Some(vars, formula, body) => {
                printer.parenthesised(level > Level::Arrow, |printer| {
                    let names: Vec<_> = vars.iter().map(|var| self.name(*var)).collect();
                    let (names, formula) = (names.join(", "), self.formula(formula));
                    printer.put(format!("Some {{{names} | {formula}}}. "));
                    printer.ty(self, body, Level::Any, loose);
                })
            }
            View::Structure => return false,
        }
        true
    }
}
