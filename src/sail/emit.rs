//! Prints elaborated definitions, with types in the `{z : b | φ}` notation of the core.

mod bodies;
mod lowered;
mod types;

pub use lowered::lowered;

use crate::refine::term::{
    Arm, Case, Decl, DeclKind, Function, MappingClause, MappingClauseKind, Order, Outcome, Program,
    Side,
};
use crate::source::{Name, Sources};
use std::fmt::{Display, Write};
use types::Types;

/// The definitions of `program`, other than the library's.
pub fn core(program: &Program, sources: &Sources) -> String {
    let is_library = |decl: &&Decl| sources.file(decl.span.file).is_library;
    let mut printer = Printer {
        out: String::new(),
        depth: 0,
        types: Types::expanding(program.decls.iter().filter(is_library)),
    };
    for decl in program.decls.iter().filter(|it| !is_library(it)) {
        if !printer.out.is_empty() {
            printer.put("\n");
        }
        printer.decl(decl);
        printer.put("\n");
    }
    printer.out
}

struct Printer<'p> {
    out: String,
    depth: usize,
    types: Types<'p>,
}

/// Deeper lines are indented no further, so that the output stays linear in the input.
const MAX_INDENT: usize = 40;

impl Printer<'_> {
    fn put(&mut self, text: impl Display) {
        write!(self.out, "{text}").expect("a string takes any text");
    }

    fn list<T>(&mut self, items: &[T], between: &str, print: impl Fn(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.put(between);
            }
            print(self, item);
        }
    }

    /// `items` in braces, each on its own line.
    fn braced<T>(&mut self, items: &[T], between: &str, print: impl Fn(&mut Self, &T)) {
        self.put("{");
        self.depth += 1;
        self.list(items, between, |this, item| {
            this.new_line();
            print(this, item);
        });
        self.depth -= 1;
        if !items.is_empty() {
            self.new_line();
        }
        self.put("}");
    }

    fn new_line(&mut self) {
        self.out.push('\n');
        self.out.push_str(&"  ".repeat(self.depth.min(MAX_INDENT)));
    }

    fn decl(&mut self, decl: &Decl) {
        if decl.marks.property {
            self.put("$property\n");
        }
        if decl.access.private {
            self.put("private ");
        }
        match &decl.kind {
            DeclKind::Order(Order::Increasing) => self.put("default Order inc"),
            DeclKind::Order(Order::Decreasing) => self.put("default Order dec"),
            DeclKind::Synonym {
                name,
                quantifier,
                kind,
                body,
            } => {
                let (parameters, body) = (self.types.parameters(quantifier), self.types.show(body));
                self.put(format_args!("type {name}{parameters} : {kind:?} = {body}"));
            }
            DeclKind::Abstract { name, kind } => self.put(format_args!("type {name} : {kind:?}")),
            DeclKind::Constraint(body) => self.put(format!("constraint {}", self.types.show(body))),
            DeclKind::Struct {
                name,
                quantifier,
                fields,
            } => {
                self.put(format!(
                    "struct {name}{} = ",
                    self.types.parameters(quantifier)
                ));
                self.braced(fields, ",", |this, (field, ty)| {
                    this.put(format!("{field} : {}", this.types.show(ty)));
                });
            }
            DeclKind::Union {
                name,
                quantifier,
                cases,
                open,
            } => {
                let head = format!("union {name}{}", self.types.parameters(quantifier));
                self.members(&head, *open, cases, Self::case);
            }
            DeclKind::UnionCase {
                union,
                case,
                payload,
            } => {
                if let Some(payload) = payload {
                    self.decl(payload);
                    self.new_line();
                }
                self.put(format_args!("union clause {union} = "));
                self.case(case);
            }
            DeclKind::Enum {
                name,
                members,
                open,
            } => {
                self.members(&format!("enum {name}"), *open, members, |this, it| {
                    this.put(it)
                });
            }
            DeclKind::EnumMember {
                enumeration,
                member,
            } => {
                self.put(format_args!("enum clause {enumeration} = {member}"));
            }
            DeclKind::Bitfield { name, bits, fields } => {
                self.put(format!("bitfield {name} : {} = ", self.types.show(bits)));
                self.braced(fields, ",", |this, field| {
                    this.put(format_args!("{} : ", field.name));
                    this.list(&field.slices, " @ ", |this, (first, last)| {
                        this.put(format!(
                            "{} .. {}",
                            this.types.show(first),
                            this.types.show(last)
                        ));
                    });
                });
            }
            DeclKind::Scattered(name) => self.put(format_args!("scattered {name}")),
            DeclKind::End(name) => self.put(format_args!("end {name}")),
            DeclKind::Val {
                name,
                scheme,
                external,
            } => {
                self.put(match external {
                    Some(external) if external.pure => "pure extern ",
                    Some(_) => "impure extern ",
                    None => "",
                });
                self.put(format!("val {name} : {}", self.types.scheme(scheme)));
            }
            DeclKind::Function(function) => self.function(function),
            DeclKind::FunctionClause { name, clause } => {
                self.clause("function clause", name, clause)
            }
            DeclKind::Mapping {
                name,
                scheme,
                clauses,
            } => {
                self.put(format_args!("mapping {name}"));
                if let Some(scheme) = scheme {
                    self.put(format!(" : {}", self.types.scheme(scheme)));
                }
                self.put(" = ");
                self.braced(clauses, ",", Self::mapping_clause);
            }
            DeclKind::MappingClause { name, clause } => {
                self.put(format_args!("mapping clause {name} = "));
                self.mapping_clause(clause);
            }
            DeclKind::Overload { name, members } => {
                self.put(format_args!("overload {name} = {{"));
                self.list(members, ", ", |this, it| this.put(it));
                self.put("}");
            }
            DeclKind::Let { pattern, value } => self.binding(pattern, value),
            DeclKind::Register { name, ty, initial } => {
                self.put(format!("register {name} : {}", self.types.show(ty)));
                self.after(" = ", initial.as_deref());
            }
            DeclKind::Measure { function, measure } => {
                self.clause("termination_measure", function, measure);
            }
            DeclKind::Outcome(outcome) => self.outcome(outcome),
            DeclKind::Instantiation {
                name,
                arguments,
                functions,
            } => {
                let types = arguments
                    .iter()
                    .map(|(it, ty)| format!("{it} = {}", self.types.show(ty)));
                let functions = functions.iter().map(|(it, by)| format!("{it} = {by}"));
                let fillings: Vec<String> = types.chain(functions).collect();
                self.put(format_args!("instantiation {name} with "));
                self.braced(&fillings, ",", |this, it| this.put(it));
            }
            DeclKind::Broken(_) => self.put("// a definition that could not be read"),
        }
    }

    fn members<T>(&mut self, head: &str, open: bool, all: &[T], print: impl Fn(&mut Self, &T)) {
        self.put(if open { "scattered " } else { "" });
        self.put(head);
        if !open || !all.is_empty() {
            self.put(" = ");
            self.braced(all, ",", print);
        }
    }

    fn case(&mut self, case: &Case) {
        self.put(format!(
            "{} : {}",
            case.name,
            self.types.show(&case.payload)
        ));
    }

    fn function(&mut self, function: &Function) {
        if let Some(measure) = &function.measure {
            self.clause("termination_measure", &function.name, measure);
            self.new_line();
        }
        self.put("function ");
        if let Some(quantifier) = &function.quantifier {
            self.put(self.types.forall(quantifier));
        }
        self.list(&function.clauses, "\nand ", |this, clause| {
            this.put(function.name);
            this.in_parentheses(&clause.pattern);
            this.after(" if ", clause.guard.as_ref());
            if let Some(result) = &function.result {
                this.put(format!(" -> {}", this.types.show(result)));
            }
            this.after(" = ", Some(&clause.body));
        });
    }

    fn clause(&mut self, keyword: &str, name: &Name, clause: &Arm) {
        self.put(format_args!("{keyword} {name}"));
        self.in_parentheses(&clause.pattern);
        self.after(" if ", clause.guard.as_ref());
        self.after(" = ", Some(&clause.body));
    }

    fn mapping_clause(&mut self, clause: &MappingClause) {
        match &clause.kind {
            MappingClauseKind::Both(left, right) => {
                self.list(&[left, right], " <-> ", |this, Side { pattern, guard }| {
                    this.pattern(pattern);
                    this.after(" if ", guard.as_ref());
                });
            }
            MappingClauseKind::Forwards(arm) => {
                self.put("forwards ");
                self.arm(arm);
            }
            MappingClauseKind::Backwards(arm) => {
                self.put("backwards ");
                self.arm(arm);
            }
        }
    }

    fn outcome(&mut self, outcome: &Outcome) {
        let parameters = self.types.parameters(&outcome.parameters);
        let scheme = self.types.scheme(&outcome.scheme);
        self.put(format_args!(
            "outcome {}{parameters} : {scheme}",
            outcome.name
        ));
        for (name, scheme) in &outcome.required {
            self.put(format!("\n  val {name} : {}", self.types.scheme(scheme)));
        }
        self.depth += 1;
        for (target, clause) in &outcome.implementations {
            self.new_line();
            self.clause("impl", target, clause);
        }
        self.depth -= 1;
    }
}
