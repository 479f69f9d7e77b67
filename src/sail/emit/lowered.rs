//! Prints the lowered form. A slot is `%3`, a mutable variable is `$0`, and a ghost is `name#2`.

use super::MAX_INDENT;
use super::bodies::literal_text;
use crate::logic::{Sort, Term, Var};
use crate::refine::env::{Body, TypeKind, Work};
use crate::refine::lowered::{
    Arm, Atom, Binder, Block, Cell, Constant, Lowered, Operation, Otherwise, Statement, Step, Test,
};
use crate::refine::term::Order;
use crate::refine::{Env, Report};
use crate::sail::report::Notation;
use crate::source::Sources;

/// `report` has the names of the body's ghosts.
pub fn lowered(
    body: &Body<'_>,
    code: &Lowered,
    report: &Report,
    env: &Env<'_>,
    sources: &Sources,
) -> String {
    let mut printer = Printer {
        env,
        notation: Notation::new(env, sources, Some(report)).numbered(),
        constants: &code.constants,
        out: String::new(),
        depth: 0,
        variables: 0,
    };
    let generics = (code
        .generics
        .terms
        .iter()
        .map(|it| printer.notation.term(&it.1)))
    .chain(
        code.generics
            .types
            .iter()
            .map(|it| printer.notation.ty(&it.1)),
    );
    let generics = enclosed("[", generics.collect(), "]");
    for clause in &code.clauses {
        let (kind, suffix, function) = match body.work {
            Work::Mapping(id, _) if clause.source.is_forwards => {
                ("function", "_forwards", Some(id))
            }
            Work::Mapping(id, _) => ("function", "_backwards", Some(id)),
            Work::Function(id, _) | Work::Clause(id, _) => ("function", "", Some(id)),
            Work::Measure(id, _) => ("measure", "", Some(id)),
            Work::Implementation(..) => ("impl", "", None),
            Work::Let(..) => ("let", "", None),
            Work::Initial(..) => ("register", "", None),
            Work::Implied(..) => ("implied", "", None),
        };
        let count = match &body.work {
            Work::Implementation(setting, _) => setting.scheme.parameters.len(),
            _ => function.map_or(0, |it| env.signature(it).scheme.parameters.len()),
        };
        let parameters = enclosed("(", (0..count).map(|it| format!("%{it}")).collect(), ")");
        printer.line(&format!(
            "{kind} {}{suffix}{generics}{parameters}:",
            body.name
        ));
        printer.arm(&clause.arm);
    }
    printer.out
}

struct Printer<'a> {
    env: &'a Env<'a>,
    notation: Notation<'a>,
    constants: &'a [Constant],
    out: String,
    depth: usize,
    variables: usize,
}

fn enclosed(open: &str, items: Vec<String>, close: &str) -> String {
    match items.is_empty() {
        true => String::new(),
        false => format!("{open}{}{close}", items.join(", ")),
    }
}

impl Printer<'_> {
    fn line(&mut self, text: &str) {
        self.out += &"  ".repeat(self.depth.min(MAX_INDENT));
        self.out += text;
        self.out.push('\n');
    }

    fn nested(&mut self, print: impl FnOnce(&mut Self)) {
        let variables = self.variables;
        self.depth += 1;
        print(self);
        self.depth -= 1;
        self.variables = variables;
    }

    fn arm(&mut self, arm: &Arm) {
        self.nested(|this| arm.tests.iter().for_each(|it| this.statement(it)));
        self.block(&arm.body);
    }

    fn block(&mut self, block: &Block) {
        self.nested(|this| {
            block.statements.iter().for_each(|it| this.statement(it));
            this.line(&this.atom(block.result));
        });
    }

    fn titled(&mut self, title: &str, block: &Block) {
        self.line(title);
        self.block(block);
    }

    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Unit => "()".into(),
            Atom::Slot(slot) => format!("%{}", slot.0),
            Atom::Constant(at) => match &self.constants[at as usize] {
                Constant::Literal(literal) => literal_text(literal),
                Constant::Member(name, number) => match &self.env.types[name].item.kind {
                    TypeKind::Enum(members) => members[*number as usize].0.to_string(),
                    _ => format!("{name}.{number}"),
                },
            },
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let target = statement
            .target
            .map_or(String::new(), |it| format!("%{} = ", it.0));
        let ghost = |index: u32| self.notation.var(Var::new(index as usize, Sort::Int));
        let head = match &statement.binder {
            Binder::None => target,
            Binder::Open(ghosts) => {
                enclosed("open ", ghosts.clone().map(ghost).collect(), ", ") + &target
            }
            Binder::Define(var) => format!("define {}, {target}", self.notation.var(*var)),
        };
        match &statement.step {
            Step::Apply(operation, operands) => {
                let operands =
                    enclosed("(", operands.iter().map(|it| self.atom(*it)).collect(), ")");
                let (name, tail) = self.operation(operation);
                self.line(&format!("{head}{name}{operands}{tail}"));
                self.variables += usize::from(matches!(operation, Operation::Declare(_)));
            }
            Step::Block(it) => {
                self.titled(&format!("{head}block : {}", self.notation.ty(&it.1)), &it.0)
            }
            Step::If(it) => {
                let ty = it
                    .ty
                    .as_ref()
                    .map_or(String::new(), |it| format!(" : {}", self.notation.ty(it)));
                self.titled(&format!("{head}if {}{ty}", self.atom(it.test)), &it.yes);
                self.titled("else", &it.no);
            }
            Step::Match(it) => {
                let ty = self.notation.ty(&it.ty);
                match &it.attempt {
                    Some((body, _)) => self.titled(&format!("{head}try : {ty}"), body),
                    None => self.line(&format!("{head}match : {ty}")),
                }
                let title = it
                    .attempt
                    .as_ref()
                    .map_or("arm".into(), |it| format!("catch %{}", it.1.0));
                for arm in &it.arms {
                    self.line(&title);
                    self.arm(arm);
                }
            }
            Step::Loop(it) => {
                it.measure.iter().for_each(|it| self.titled("measure", it));
                self.titled(
                    &format!("{head}{}", if it.goes_on { "while" } else { "until" }),
                    &it.head,
                );
                self.titled("do", &it.body);
            }
            Step::For(it) => {
                let [from, to, step] = [it.from, it.to, it.step].map(|it| self.atom(it));
                let way = if it.order == Order::Increasing {
                    "to"
                } else {
                    "downto"
                };
                let counter = format!("{}, %{}", self.notation.var(it.ghost), it.counter.0);
                self.titled(
                    &format!("{head}foreach {counter} from {from} {way} {to} by {step}"),
                    &it.body,
                );
            }
        }
    }

    /// What stands before the operands, and what after.
    fn operation(&self, operation: &Operation) -> (String, String) {
        let notation = &self.notation;
        let terms =
            |terms: &[Term]| enclosed("[", terms.iter().map(|it| notation.term(it)).collect(), "]");
        let typed = |name: String, ty| (name, format!(" : {}", notation.ty(ty)));
        let numbers =
            |fields: &[u32]| enclosed("[", fields.iter().map(u32::to_string).collect(), "]");
        let cell = |verb: &str, cell: &Cell| match cell {
            Cell::Variable(number) => format!("{verb} ${number}"),
            Cell::Register(name) => format!("{verb} {name}"),
            Cell::Referenced => format!("{verb} through"),
        };
        let name = match operation {
            Operation::Ascribe(ty) => return typed("ascribe".into(), ty),
            Operation::Pack(ty, witnesses) => {
                return typed(format!("pack{}", terms(witnesses)), ty);
            }
            Operation::Undefined(ty, sizes) => {
                return typed(format!("undefined{}", terms(sizes)), ty);
            }
            Operation::Config(it) => {
                let key: Vec<&str> = it.key.iter().map(|it| it.as_str()).collect();
                return typed(
                    format!("config {}{}", key.join("."), terms(&it.sizes)),
                    &it.ty,
                );
            }
            Operation::Declare(ty) => return typed(format!("declare ${}", self.variables), ty),
            Operation::Struct(ty, fields) => {
                return typed(format!("struct{}", numbers(fields)), ty);
            }
            Operation::Vector(element) => {
                return ("vector".into(), format!(" of {}", notation.ty(element)));
            }
            Operation::List(element, has_tail) => {
                let name = if *has_tail { "cons" } else { "list" };
                return (name.into(), format!(" of {}", notation.ty(element)));
            }
            Operation::Test(test, otherwise) => {
                let name = match test {
                    Test::Case(id) => self.env.signature(*id).name.to_string(),
                    Test::Pieces(count) => format!("pieces[{count}]"),
                    plain => format!("{plain:?}").to_lowercase(),
                };
                let otherwise = if *otherwise == Otherwise::NextArm {
                    "next"
                } else {
                    "fail"
                };
                return (format!("test {name}"), format!(" else {otherwise}"));
            }
            Operation::Call(call) => {
                let (signature, instance) = (self.env.signature(call.function), call.instance());
                let generics = &signature.scheme.generics;
                let arguments = (generics
                    .vars()
                    .filter_map(|it| instance.term_for(it))
                    .map(|it| notation.term(it)))
                .chain(
                    generics
                        .type_vars()
                        .filter_map(|it| instance.type_for(it))
                        .map(|it| notation.ty(it)),
                );
                format!(
                    "call {}{}",
                    signature.name,
                    enclosed("[", arguments.collect(), "]")
                )
            }
            Operation::Global(name) => format!("global {name}"),
            Operation::Fixed(ghost) => format!("fixed {}", notation.var(*ghost)),
            Operation::Read(place) => cell("read", place),
            Operation::Write(place) => cell("write", place),
            Operation::Reference(name) => format!("ref {name}"),
            Operation::Compute(op) => format!("compute {op:?}").to_lowercase(),
            Operation::Project(at) => format!("project[{at}]"),
            Operation::Field(at) => format!("field[{at}]"),
            Operation::WithFields(fields) => format!("with_fields{}", numbers(fields)),
            Operation::Elements(count) => format!("elements[{count}]"),
            Operation::Assume(fact) => format!("assume {}", notation.term(fact)),
            Operation::WithElement => "with_element".into(),
            Operation::WithSlice => "with_slice".into(),
            plain => format!("{plain:?}").to_lowercase(),
        };
        (name, String::new())
    }
}
