//! Expressions, places and patterns. Operators are shown as the calls that they have become.

use super::Printer;
use super::types::type_pattern;
use crate::refine::term::{
    Arm, Expr, ExprKind, Literal, Order, Pattern, PatternKind, Place, PlaceKind, Probe, Statement,
    TypeExpr,
};
use crate::source::Name;
use std::fmt::Display;

impl Printer<'_> {
    /// `before` and the expression, or nothing if there is none.
    pub(super) fn after(&mut self, before: &str, expr: Option<&Expr>) {
        if let Some(expr) = expr {
            self.put(before);
            self.expr(expr);
        }
    }

    pub(super) fn binding(&mut self, pattern: &Pattern, value: &Expr) {
        self.put("let ");
        self.pattern(pattern);
        self.after(" = ", Some(value));
    }

    pub(super) fn arm(&mut self, arm: &Arm) {
        self.pattern(&arm.pattern);
        self.after(" if ", arm.guard.as_ref());
        self.after(" => ", Some(&arm.body));
    }

    fn enclosed<T>(
        &mut self,
        open: impl Display,
        items: &[T],
        close: &str,
        print: fn(&mut Self, &T),
    ) {
        self.put(open);
        self.list(items, ", ", print);
        self.put(close);
    }

    fn call(&mut self, function: impl Display, arguments: &[Expr]) {
        self.enclosed(format_args!("{function}("), arguments, ")", Self::expr);
    }

    fn call_on(&mut self, function: &str, argument: &Expr) {
        self.call(function, std::slice::from_ref(argument));
    }

    fn ascription(&mut self, ty: &TypeExpr) {
        self.put(format!(" : {}", self.types.show(ty)));
    }

    fn field(&mut self, (name, value): &(Name, Expr)) {
        self.put(name);
        self.after(" = ", Some(value));
    }

    fn struct_head(name: &Option<Box<Name>>) -> String {
        name.as_ref()
            .map_or("struct { ".into(), |it| format!("struct {it} {{ "))
    }

    fn literal(&mut self, literal: &Literal) {
        self.put(literal_text(literal));
    }

    /// An expression that something follows, in parentheses if it would swallow that.
    fn operand(&mut self, expr: &Expr) {
        match expr.kind {
            ExprKind::If(_) | ExprKind::Assign(..) | ExprKind::Loop(_) | ExprKind::For(_) => {
                self.call_on("", expr);
            }
            _ => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Undefined => self.put("undefined"),
            ExprKind::Name(name) => self.put(name),
            ExprKind::Reference(name) => self.put(format_args!("ref {name}")),
            ExprKind::Ascribe(value, ty) => {
                self.put("(");
                self.operand(value);
                self.ascription(ty);
                self.put(")");
            }
            ExprKind::Call(name, arguments) => {
                let is_word = |c: char| c.is_alphabetic() || c == '_';
                let arguments = match &arguments[..] {
                    [
                        Expr {
                            kind: ExprKind::Literal(Literal::Unit),
                            ..
                        },
                    ] => &[],
                    all => all,
                };
                match name.symbol.as_str().starts_with(is_word) {
                    true => self.call(name, arguments),
                    false => self.call(format_args!("({name})"), arguments),
                }
            }
            ExprKind::Index(parts) => {
                self.operand(&parts[0]);
                self.enclosed("[", &parts[1..], "]", Self::expr);
            }
            ExprKind::Update(parts) => {
                for (before, part) in ["[", " with ", " = "].into_iter().zip(&**parts) {
                    self.after(before, Some(part));
                }
                self.put("]");
            }
            ExprKind::Field(record, field) => {
                self.operand(record);
                self.put(format_args!(".{field}"));
            }
            ExprKind::Tuple(parts) | ExprKind::Assemble(_, parts) => self.call("", parts),
            ExprKind::Vector(parts) => self.enclosed("[", parts, "]", Self::expr),
            ExprKind::List(parts, None) => self.enclosed("[|", parts, "|]", Self::expr),
            ExprKind::List(parts, Some(tail)) => {
                self.put("(");
                self.list(parts, " :: ", Self::operand);
                self.after(" :: ", Some(tail));
                self.put(")");
            }
            ExprKind::Struct(name, fields) => {
                self.enclosed(Self::struct_head(name), fields, " }", Self::field);
            }
            ExprKind::StructUpdate(record, fields) => {
                self.after("{ ", Some(record));
                self.enclosed(" with ", fields, " }", Self::field);
            }
            ExprKind::Block(statements) => self.braced(statements, ";", Self::statement),
            ExprKind::Assign(place, value) => {
                self.place(place);
                self.after(" = ", Some(value));
            }
            ExprKind::If(parts) => {
                for (before, part) in ["if ", " then ", " else "].into_iter().zip(&**parts) {
                    self.after(before, Some(part));
                }
            }
            ExprKind::Match(matching) => {
                self.after("match ", Some(&matching.scrutinee));
                self.put(" ");
                self.braced(&matching.arms, ",", Self::arm);
            }
            ExprKind::Try(body, arms) => {
                self.after("try ", Some(body));
                self.put(" catch ");
                self.braced(arms, ",", Self::arm);
            }
            ExprKind::Loop(looping) => {
                let (first, second) = match looping.until {
                    true => (("repeat ", &looping.body), (" until ", &looping.condition)),
                    false => (("while ", &looping.condition), (" do ", &looping.body)),
                };
                self.put(first.0);
                if let Some(measure) = &looping.measure {
                    self.after("termination_measure { ", Some(measure));
                    self.put(" } ");
                }
                self.expr(first.1);
                self.after(second.0, Some(second.1));
            }
            ExprKind::For(counting) => {
                self.put(format_args!("foreach ({}", counting.variable));
                self.after(" from ", Some(&counting.from));
                let direction = match counting.order {
                    Order::Increasing => " to ",
                    Order::Decreasing => " downto ",
                };
                self.after(direction, Some(&counting.to));
                self.after(" by ", Some(&counting.step));
                self.after(") ", Some(&counting.body));
            }
            ExprKind::Return(value) => self.call_on("return", value),
            ExprKind::Throw(value) => self.call_on("throw", value),
            ExprKind::Exit(value) => self.call_on("exit", value),
            ExprKind::Assert(condition, message) => {
                self.after("assert(", Some(condition));
                self.after(", ", message.as_deref());
                self.put(")");
            }
            ExprKind::SizeOf(ty) => self.put(format!("sizeof({})", self.types.show(ty))),
            ExprKind::Constraint(ty) => self.put(format!("constraint({})", self.types.show(ty))),
            ExprKind::Config(path) => {
                self.put("config ");
                self.list(path, ".", |this, it| this.put(it));
            }
            ExprKind::Probe(probe) => self.probe(probe),
        }
    }

    fn probe(&mut self, probe: &Probe) {
        let not = |holds: &bool| if *holds { "" } else { "_not" };
        match probe {
            Probe::Proves(holds, ty) => {
                self.put(format!("{}_prove({})", not(holds), self.types.show(ty)))
            }
            Probe::Assume(ty) => self.put(format!("_assume({})", self.types.show(ty))),
            Probe::Checks(holds, value, ty) => {
                self.after(&format!("{}_check(", not(holds)), Some(value));
                self.ascription(ty);
                self.put(")");
            }
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(pattern, value) => self.binding(pattern, value),
            Statement::Var(place, value) => {
                self.put("var ");
                self.place(place);
                self.after(" = ", Some(value));
            }
            Statement::Do(expr) => self.expr(expr),
        }
    }

    fn place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Name(name) => self.put(name),
            PlaceKind::Ascribed(name, ty) => {
                self.put(name);
                self.ascription(ty);
            }
            PlaceKind::Deref(reference) => self.call_on("*", reference),
            PlaceKind::Field(record, field) => {
                self.place(record);
                self.put(format_args!(".{field}"));
            }
            PlaceKind::Index(vector, index) => {
                self.place(vector);
                self.after("[", Some(index));
                self.put("]");
            }
            PlaceKind::Slice(vector, bounds) => {
                self.place(vector);
                self.after("[", Some(&bounds[0]));
                self.after(" .. ", Some(&bounds[1]));
                self.put("]");
            }
            PlaceKind::Tuple(parts) => self.enclosed("(", parts, ")", Self::place),
            PlaceKind::Concat(parts) => self.list(parts, " @ ", Self::place),
        }
    }

    /// The arguments of a function or a constructor.
    pub(super) fn in_parentheses(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Tuple(_) | PatternKind::Literal(Literal::Unit) => self.pattern(pattern),
            _ => self.enclosed("(", std::slice::from_ref(pattern), ")", Self::pattern),
        }
    }

    /// An operand of `@`, `^` or `::`.
    fn piece(&mut self, pattern: &Pattern) {
        match pattern.kind {
            PatternKind::Ascribe(..)
            | PatternKind::As(..)
            | PatternKind::BindTypes(..)
            | PatternKind::Concat(_)
            | PatternKind::Append(_)
            | PatternKind::List(_, Some(_)) => self.in_parentheses(pattern),
            _ => self.pattern(pattern),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wild => self.put("_"),
            PatternKind::Literal(literal) => self.literal(literal),
            PatternKind::Name(name) => self.put(name),
            PatternKind::Ascribe(inner, ty) => {
                self.piece(inner);
                self.ascription(ty);
            }
            PatternKind::As(inner, name) => {
                self.piece(inner);
                self.put(format_args!(" as {name}"));
            }
            PatternKind::BindTypes(inner, types) => {
                self.piece(inner);
                self.put(format_args!(" as {}", type_pattern(types)));
            }
            PatternKind::Apply(name, argument) => {
                self.put(name);
                self.in_parentheses(argument);
            }
            PatternKind::Tuple(parts) => self.enclosed("(", parts, ")", Self::pattern),
            PatternKind::Vector(parts) => self.enclosed("[", parts, "]", Self::pattern),
            PatternKind::Concat(parts) => self.list(parts, " @ ", Self::piece),
            PatternKind::Append(parts) => self.list(parts, " ^ ", Self::piece),
            PatternKind::Slice(name, bounds) => {
                self.put(format_args!("{name}[{} .. {}]", bounds.0, bounds.1));
            }
            PatternKind::List(parts, None) => self.enclosed("[|", parts, "|]", Self::pattern),
            PatternKind::List(parts, Some(tail)) => {
                self.list(parts, " :: ", Self::piece);
                self.put(" :: ");
                self.piece(tail);
            }
            PatternKind::Struct { name, fields, rest } => {
                let close = if *rest { ", _ }" } else { " }" };
                self.enclosed(
                    Self::struct_head(name),
                    fields,
                    close,
                    |this, (name, inner)| {
                        this.put(format_args!("{name} = "));
                        this.pattern(inner);
                    },
                );
            }
        }
    }
}

pub fn literal_text(literal: &Literal) -> String {
    match literal {
        Literal::Unit => "()".into(),
        Literal::Bool(value) => value.to_string(),
        Literal::Bit(true) => "bitone".into(),
        Literal::Bit(false) => "bitzero".into(),
        Literal::Int(value) => value.to_string(),
        Literal::Bits { width, value } => {
            let (prefix, radix, digits) = match width % 4 {
                0 => ("0x", 16, width / 4),
                _ => ("0b", 2, *width),
            };
            let shown = value.to_big().to_str_radix(radix).to_uppercase();
            let padding = "0".repeat((digits as usize).saturating_sub(shown.len()));
            format!("{prefix}{padding}{shown}")
        }
        Literal::Real(digits) => digits.to_string(),
        Literal::String(text) => format!("{text:?}"),
    }
}
