//! Terms and types as text, spaced as Pierce's checkers space them: loosely at the outermost
//! level, and tightly inside.

use crate::base::{
    Con, Constant, Decoration, Form, ListOp, Pattern, Plain, Primitive, Shape, Term, Type,
    Variable, is_injection, positional,
};
use crate::source::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

/// A name that would need more is numbered instead.
const MAX_PRIMES: usize = 8;

/// Binding strengths, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Any,
    Arrow,
    Comparison,
    Sum,
    Product,
    Application,
    Atom,
}

/// Prints what a decoration adds to a type.
pub trait Decorate<D: Decoration> {
    /// Prints `ty` and returns `true`, or leaves it to the printer.
    fn print(&mut self, printer: &mut Printer, ty: &Type<D>, level: Level, loose: bool) -> bool;
}

impl Decorate<Plain> for () {
    fn print(&mut self, _: &mut Printer, _: &Type<Plain>, _: Level, _: bool) -> bool {
        false
    }
}

pub struct Printer<'a> {
    pub text: String,
    /// Shared parts can make a text of any length, so printing stops here.
    limit: usize,
    is_declared: &'a dyn Fn(Symbol) -> bool,
    /// The names of the binders in scope, primed where they would hide another name.
    names: FxHashMap<u32, Vec<Symbol>>,
    taken: FxHashSet<Symbol>,
}

impl<'a> Printer<'a> {
    pub fn new(limit: usize, is_declared: &'a dyn Fn(Symbol) -> bool) -> Self {
        Self {
            text: String::new(),
            limit,
            is_declared,
            names: FxHashMap::default(),
            taken: FxHashSet::default(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.text.len() > self.limit
    }

    /// The text so far, cut short if it is too long. Binders stay in scope.
    pub fn take(&mut self) -> String {
        if self.is_full() {
            let end = (0..=self.limit).rfind(|at| self.text.is_char_boundary(*at));
            self.text.replace_range(end.unwrap_or(0).., " ...");
        }
        std::mem::take(&mut self.text)
    }

    pub fn put(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.text.push_str(text.as_ref());
        self
    }

    /// Prints a binder, which is in scope until [`Self::unbind`].
    pub fn bind(&mut self, id: u32, name: Symbol) -> &mut Self {
        let (stem, mut name, mut primes) = (name, name, 0);
        while name.as_str() != "_" && ((self.is_declared)(name) || !self.taken.insert(name)) {
            primes += 1;
            name = Symbol::new(&match primes {
                ..=MAX_PRIMES => format!("{name}'"),
                _ => format!("{stem}'{}", self.taken.len() + primes),
            });
        }
        self.names.entry(id).or_default().push(name);
        self.put(name.as_str())
    }

    pub fn unbind(&mut self, id: u32) {
        if let Some(name) = self.names.get_mut(&id).and_then(Vec::pop) {
            self.taken.remove(&name);
        }
    }

    fn name(&mut self, id: u32, name: Symbol) -> &mut Self {
        let bound = self.names.get(&id).and_then(|names| names.last());
        self.put(bound.unwrap_or(&name).as_str())
    }

    pub fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.put(if needed { "(" } else { "" });
        inside(self);
        self.put(if needed { ")" } else { "" });
    }

    fn fields<'t, T: 't>(
        &mut self,
        (sign, loose): (&str, bool),
        fields: impl Iterator<Item = (Symbol, &'t T)>,
        mut each: impl FnMut(&mut Self, &T),
    ) {
        for (at, (label, field)) in fields.enumerate() {
            if at > 0 {
                self.put(if loose { ", " } else { "," });
            }
            if label.as_str().parse() != Ok(at + 1) {
                self.put(label.as_str()).put(sign);
            }
            each(self, field);
        }
    }

    pub fn plain_type(&mut self, ty: &Type<Plain>, loose: bool) -> &mut Self {
        self.ty(&mut (), ty, Level::Any, loose);
        self
    }

    pub fn ty<D: Decoration>(
        &mut self,
        with: &mut dyn Decorate<D>,
        ty: &Type<D>,
        level: Level,
        loose: bool,
    ) {
        if self.is_full() {
            return;
        }
        if let Some(alias) = ty.alias {
            self.put(alias.as_str());
        } else if !with.print(self, ty, level, loose) {
            self.shape(with, ty, level, loose);
        }
    }

    /// Prints the outermost structure of `ty`, whatever decorates it.
    pub fn shape<D: Decoration>(
        &mut self,
        with: &mut dyn Decorate<D>,
        ty: &Type<D>,
        level: Level,
        loose: bool,
    ) {
        let spaced = |sign: &str| {
            if loose {
                format!(" {sign} ")
            } else {
                sign.to_owned()
            }
        };
        let mut bracketed = |this: &mut Self, open, fields: &[(Symbol, Type<D>)], close| {
            let fields = fields.iter().map(|(label, ty)| (*label, ty));
            this.put(open).fields((":", loose), fields, |this, ty| {
                this.ty(with, ty, Level::Arrow, false)
            });
            this.put(close);
        };
        match ty.shape() {
            Shape::Top => _ = self.put("Top"),
            Shape::Bot => _ = self.put("Bot"),
            Shape::Var(var, _) => _ = self.name(var.id, var.name),
            Shape::Con(Con::List, element, _) => self.parenthesised(level == Level::Atom, |this| {
                this.put("List ").ty(with, &element[0], Level::Atom, false);
            }),
            Shape::Con(Con::Named(name), ..) => {
                self.put(name.as_str());
                self.arguments(with, ty, &[]);
            }
            Shape::Con(Con::Real, ..) => _ = self.put("Float"),
            Shape::Con(con, ..) => _ = self.put(format!("{con:?}")),
            Shape::Record(fields) => bracketed(self, "{", fields, "}"),
            Shape::Tuple(parts) => {
                let fields = parts
                    .iter()
                    .enumerate()
                    .map(|(at, ty)| (positional(at), ty.clone()));
                bracketed(self, "{", &fields.collect::<Vec<_>>(), "}");
            }
            Shape::Variant(cases) => match &cases[..] {
                [(inl, left), (inr, right)] if (inl.as_str(), inr.as_str()) == ("inl", "inr") => {
                    self.parenthesised(level > Level::Sum, |this| {
                        this.ty(with, left, Level::Product, false);
                        this.put("+").ty(with, right, Level::Sum, false);
                    });
                }
                _ => bracketed(self, "<", cases, ">"),
            },
            Shape::Arrow(from, to) => self.parenthesised(level > Level::Arrow, |this| {
                this.ty(with, from, Level::Sum, false);
                let is_quantified = to.alias.is_none() && matches!(to.shape(), Shape::All(..));
                this.put(spaced("->"))
                    .parenthesised(is_quantified, |this| this.ty(with, to, Level::Any, loose));
            }),
            Shape::All(var, bound, body) => self.parenthesised(level > Level::Arrow, |this| {
                this.put("All ").bind(var.id, var.name).bound(with, bound);
                this.put(". ").ty(with, body, Level::Any, loose);
                this.unbind(var.id);
            }),
            Shape::Exists(_, body) | Shape::Forall(_, body) => self.ty(with, body, level, loose),
        }
    }

    /// The type arguments of a data type, then `predicates`.
    pub fn arguments<D: Decoration>(
        &mut self,
        with: &mut dyn Decorate<D>,
        ty: &Type<D>,
        predicates: &[String],
    ) {
        let Shape::Con(_, types, _) = ty.shape() else {
            return;
        };
        let mut separator = "[";
        for ty in types {
            self.put(std::mem::replace(&mut separator, ", "))
                .ty(with, ty, Level::Any, false);
        }
        for predicate in predicates {
            self.put(std::mem::replace(&mut separator, ", "))
                .put(predicate);
        }
        self.put(if separator == "[" { "" } else { "]" });
    }

    pub fn bound<D: Decoration>(&mut self, with: &mut dyn Decorate<D>, bound: &Type<D>) {
        if bound.is_ordered_class() {
            self.put(":Ord");
        } else if *bound.shape() != Shape::Top {
            self.put("<:").ty(with, bound, Level::Any, false);
        }
    }

    fn binder(&mut self, variable: Variable, ty: Option<&Type<Plain>>) {
        self.bind(variable.id, variable.name);
        if let Some(ty) = ty {
            self.put(":").plain_type(ty, false);
        }
    }

    fn pattern(&mut self, pattern: &Pattern<Plain>) {
        match pattern {
            Pattern::Var(variable, ty) => self.binder(*variable, ty.as_ref()),
            Pattern::Record(fields) => {
                let fields = fields
                    .iter()
                    .map(|(label, pattern)| (label.symbol, pattern));
                self.put("{").fields(("=", false), fields, Self::pattern);
                self.put("}");
            }
        }
    }

    /// A result, which is between parentheses unless it is an atom or a tagged value.
    pub fn value(&mut self, term: &Term<Plain>) -> &mut Self {
        let is_data =
            term.is_value() && !matches!(term.form(), Form::Lambda(..) | Form::TypeLambda(..));
        self.term(term, if is_data { Level::Any } else { Level::Atom }, true)
    }

    pub fn term(&mut self, term: &Term<Plain>, level: Level, loose: bool) -> &mut Self {
        if !self.is_full() {
            self.parenthesised(level_of(term) < level, |this| this.form(term, loose));
        }
        self
    }

    fn inner(&mut self, term: &Term<Plain>) -> &mut Self {
        self.term(term, Level::Any, false)
    }

    fn operands(&mut self, operands: &[Term<Plain>]) -> &mut Self {
        operands.iter().fold(self, |this, operand| {
            this.put(" ").term(operand, Level::Atom, false)
        })
    }

    fn body(&mut self, id: u32, body: &Term<Plain>, loose: bool) -> &mut Self {
        let is_tight = !loose && matches!(body.form(), Form::Var(_));
        self.put(if is_tight { "." } else { ". " })
            .term(body, Level::Any, loose)
            .unbind(id);
        self
    }

    /// A chain of `succ`, which is a numeral if it ends in one.
    fn successor(&mut self, mut term: &Term<Plain>) -> &mut Self {
        let mut count = 0usize;
        while let Form::Primitive(Primitive::Succ) = term.form() {
            (term, count) = (&term.parts()[0], count + 1);
        }
        match term.as_constant() {
            Some(Constant::Number(n)) if *n >= 0.into() => self.put((n + count).to_string()),
            _ => self
                .put("(succ ".repeat(count))
                .term(term, Level::Atom, false)
                .put(")".repeat(count)),
        }
    }

    fn form(&mut self, term: &Term<Plain>, loose: bool) {
        let parts = term.parts();
        match term.form() {
            Form::Var(variable) => self.name(variable.id, variable.name),
            Form::Constant(value) => self.put(constant(value)),
            Form::Constructor(name, _) => self.put(name.as_str()),
            Form::Lambda(variable, ty) => {
                self.put("lambda ").binder(*variable, ty.as_ref());
                self.body(variable.id, &parts[0], loose)
            }
            Form::TypeLambda(var, bound) => {
                self.put("lambda ")
                    .bind(var.id, var.name)
                    .bound(&mut (), bound);
                self.body(var.id, &parts[0], loose)
            }
            Form::Apply => self
                .term(&parts[0], Level::Application, false)
                .operands(&parts[1..]),
            Form::TypeApply(ty) => {
                let is_constructor = matches!(parts[0].spine().0.form(), Form::Constructor(..));
                self.term(&parts[0], Level::Application, false);
                self.put(if is_constructor { "[" } else { " [" })
                    .plain_type(ty, false)
                    .put("]")
            }
            Form::If => {
                self.put("if ")
                    .inner(&parts[0])
                    .put(" then ")
                    .inner(&parts[1]);
                self.put(" else ").inner(&parts[2])
            }
            Form::Let(pattern) => {
                self.put("let ").pattern(pattern);
                self.put(" = ")
                    .inner(&parts[0])
                    .put(" in ")
                    .inner(&parts[1]);
                for (variable, _) in pattern.variables() {
                    self.unbind(variable.id);
                }
                self
            }
            Form::Ascribe(ty) => self
                .term(&parts[0], Level::Atom, false)
                .put(" as ")
                .plain_type(ty, false),
            Form::Record(labels) => {
                let fields = labels.iter().copied().zip(parts);
                self.put("{")
                    .fields(("=", loose), fields, |this, part| _ = this.inner(part));
                self.put("}")
            }
            Form::Project(label) => self
                .term(&parts[0], Level::Atom, false)
                .put(".")
                .put(label.as_str()),
            Form::Tag(label, ty) => {
                if is_injection(*label) {
                    self.put(label.as_str()).operands(parts);
                } else {
                    let compares = level_of(&parts[0]) == Level::Comparison;
                    self.put(format!("<{label}="))
                        .parenthesised(compares, |this| _ = this.inner(&parts[0]));
                    self.put(">");
                }
                ty.iter()
                    .fold(self, |this, ty| this.put(" as ").plain_type(ty, loose))
            }
            Form::Case(arms) => {
                self.put("case ").inner(&parts[0]).put(" of ");
                for (at, (arm, body)) in arms.iter().zip(&parts[1..]).enumerate() {
                    let label = arm.label.symbol;
                    let is_variant =
                        !is_injection(label) && !label.as_str().starts_with(char::is_uppercase);
                    self.put(if at > 0 { " | " } else { "" });
                    self.put(if is_variant {
                        format!("<{label}=")
                    } else {
                        label.to_string()
                    });
                    for variable in &arm.variables {
                        self.put(if is_variant { "" } else { " " })
                            .binder(*variable, None);
                    }
                    let level = if at + 1 < arms.len() {
                        Level::Arrow
                    } else {
                        Level::Any
                    };
                    self.put(if is_variant { ">==>" } else { " ==> " })
                        .term(body, level, false);
                    arm.variables
                        .iter()
                        .for_each(|variable| self.unbind(variable.id));
                }
                self
            }
            Form::Fix(_) => self.put("fix").operands(parts),
            Form::Primitive(Primitive::Succ) => self.successor(term),
            Form::Primitive(Primitive::Negate) => {
                self.put("-").term(&parts[0], Level::Application, false)
            }
            Form::Primitive(primitive) => match spelling(*primitive) {
                (word, Level::Application) => self.put(word).operands(parts),
                (sign, level) => {
                    let right = match level {
                        Level::Comparison => Level::Sum,
                        Level::Sum => Level::Product,
                        _ => Level::Application,
                    };
                    self.term(&parts[0], level.max(Level::Sum), false);
                    self.put(format!(" {sign} ")).term(&parts[1], right, false)
                }
            },
            Form::List(op, ty) => {
                let name = match op {
                    ListOp::Nil => "nil[",
                    ListOp::Cons => "cons[",
                    ListOp::IsNil => "isnil[",
                    ListOp::Head => "head[",
                    ListOp::Tail => "tail[",
                };
                self.put(name)
                    .plain_type(ty, false)
                    .put("]")
                    .operands(parts)
            }
            Form::GhostLambda(_) | Form::GhostApply(()) => self.inner(&parts[0]),
        };
    }
}

fn level_of(term: &Term<Plain>) -> Level {
    match term.form() {
        Form::Lambda(..) | Form::TypeLambda(..) | Form::If | Form::Let(_) | Form::Case(_) => {
            Level::Any
        }
        Form::Ascribe(_) | Form::Tag(_, Some(_)) => Level::Arrow,
        Form::Constant(Constant::Number(n)) if *n < 0.into() => Level::Product,
        Form::Primitive(primitive) => spelling(*primitive).1,
        Form::Apply | Form::TypeApply(_) | Form::Fix(_) | Form::List(..) => Level::Application,
        Form::Tag(label, None) if is_injection(*label) => Level::Application,
        _ => Level::Atom,
    }
}

fn spelling(primitive: Primitive) -> (&'static str, Level) {
    match primitive {
        Primitive::Succ => ("succ", Level::Atom),
        Primitive::Pred => ("pred", Level::Application),
        Primitive::IsZero => ("iszero", Level::Application),
        Primitive::TimesFloat => ("timesfloat", Level::Application),
        Primitive::Not => ("not", Level::Application),
        Primitive::Negate => ("-", Level::Product),
        Primitive::Add => ("+", Level::Sum),
        Primitive::Subtract => ("-", Level::Sum),
        Primitive::Multiply => ("*", Level::Product),
        Primitive::Divide => ("/", Level::Product),
        Primitive::Remainder => ("%", Level::Product),
        Primitive::Equal => ("==", Level::Comparison),
        Primitive::Unequal => ("!=", Level::Comparison),
        Primitive::Less => ("<", Level::Comparison),
        Primitive::AtMost => ("<=", Level::Comparison),
        Primitive::Greater => (">", Level::Comparison),
        Primitive::AtLeast => (">=", Level::Comparison),
    }
}

fn constant(constant: &Constant) -> String {
    match constant {
        Constant::Unit => "unit".to_owned(),
        Constant::Bool(value) => value.to_string(),
        Constant::Number(value) => value.to_string(),
        Constant::Float(value) => float(*value),
        Constant::String(text) => format!("{:?}", text.as_str()),
    }
}

/// Twelve significant digits, and a dot to tell `120.` from the numeral.
fn float(value: f64) -> String {
    let scientific = format!("{value:.11e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return value.to_string().to_lowercase();
    };
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..=11 => {
            let fixed = format!("{value:.*}", (11 - exponent) as usize);
            match fixed.contains('.') {
                true => fixed.trim_end_matches('0').to_owned(),
                false => fixed + ".",
            }
        }
        exponent => {
            let digits = digits.trim_end_matches('0').trim_end_matches('.');
            format!("{digits}e{exponent:+03}")
        }
    }
}
