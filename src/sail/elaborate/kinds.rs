//! Kind inference, by unification.
//!
//! `Nat` and `Int` agree with each other, and a variable that is used as both is a `Nat`.

use super::{Elaborator, Fallible, refuse};
use crate::logic::Op;
use crate::refine::term;
use crate::sail::history::{History, Ordinal};
use crate::sail::lexer::needs_0_20;
use crate::sail::surface::{Binder, Quantifier, Type, TypeKind};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use smallvec::SmallVec;

/// A kind as it is written. The core has no `Order`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Int,
    Nat,
    Bool,
    Order,
}

impl Kind {
    pub fn of_core(kind: term::Kind) -> Kind {
        match kind {
            term::Kind::Type => Kind::Type,
            term::Kind::Int | term::Kind::Nat => Kind::Int,
            term::Kind::Bool => Kind::Bool,
        }
    }

    pub fn to_core(self, keeps_nat: bool) -> Option<term::Kind> {
        match self {
            Kind::Type => Some(term::Kind::Type),
            Kind::Nat if keeps_nat => Some(term::Kind::Nat),
            Kind::Int | Kind::Nat => Some(term::Kind::Int),
            Kind::Bool => Some(term::Kind::Bool),
            Kind::Order => None,
        }
    }

    fn meet(self, other: Kind) -> Option<Kind> {
        match (self, other) {
            (Kind::Int, Kind::Nat) | (Kind::Nat, Kind::Int) => Some(Kind::Nat),
            _ => (self == other).then_some(self),
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Kind::Type => "a type",
            Kind::Int | Kind::Nat => "an integer",
            Kind::Bool => "a constraint",
            Kind::Order => "a bit order",
        }
    }
}

/// The signature of a name in types.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub parameters: SmallVec<[Kind; 8]>,
    pub result: Kind,
    /// For a built-in function of the logic.
    pub op: Option<Op>,
}

impl Constructor {
    /// The kinds of `count` arguments. Bit orders may be left out.
    pub fn taking(&self, count: usize) -> Option<SmallVec<[Kind; 8]>> {
        let mut kinds = self.parameters.clone();
        if kinds.len() != count {
            kinds.retain(|kind| *kind != Kind::Order);
        }
        (kinds.len() == count).then_some(kinds)
    }
}

pub fn built_in() -> History<Constructor> {
    use Kind::*;
    let mut all = History::default();
    let mut add = |names: &str, parameters: &[Kind], result, op| {
        for name in names.split(' ') {
            all.set(
                Symbol::new(name),
                Ordinal(0),
                Constructor {
                    parameters: parameters.into(),
                    result,
                    op,
                },
            );
        }
    };
    add(
        "unit bit bool int nat real string string_literal",
        &[],
        Type,
        None,
    );
    add(
        "float16 float32 float64 float128 float_rounding_mode",
        &[],
        Type,
        None,
    );
    add("list register", &[Type], Type, None);
    add("atom implicit itself", &[Int], Type, None);
    add("atom_bool", &[Bool], Type, None);
    add("range", &[Int, Int], Type, None);
    add("bitvector", &[Nat, Order], Type, None);
    add("vector", &[Nat, Order, Type], Type, None);
    add("not", &[Bool], Bool, Some(Op::Not));
    add("ite", &[Bool, Int, Int], Int, Some(Op::Ite));
    add("abs", &[Int], Int, Some(Op::Abs));
    add("div", &[Int, Int], Int, Some(Op::Div));
    add("mod", &[Int, Int], Int, Some(Op::Mod));
    all
}

/// A kind, or the number of one that is still being inferred.
#[derive(Clone, Copy)]
pub enum Slot {
    Known(Kind),
    Unknown(usize),
}

#[derive(Clone, Copy)]
enum Unknown {
    Open,
    Excused,
    SameAs(usize),
    Found(Kind),
}

#[derive(Default)]
pub struct Inference {
    unknowns: Vec<Unknown>,
    /// The type variables in scope, innermost last.
    pub scope: Vec<(Name, Slot)>,
    /// Kinds that may stay open. The checker reports an unknown name, and that is error enough.
    excused: Vec<Slot>,
    /// Each `if` and `==`, which only some kinds have.
    restricted: Vec<(Token, Slot)>,
}

impl Inference {
    pub fn fresh(&mut self) -> Slot {
        self.unknowns.push(Unknown::Open);
        Slot::Unknown(self.unknowns.len() - 1)
    }

    /// Forgets what a failed part of a body left unsettled. `scope` variables were in scope before it.
    pub fn recover(&mut self, scope: usize) {
        self.scope.truncate(scope);
        self.restricted.clear();
    }

    fn root(&mut self, start: usize) -> usize {
        let mut root = start;
        while let Unknown::SameAs(next) = self.unknowns[root] {
            root = next;
        }
        if root != start {
            self.unknowns[start] = Unknown::SameAs(root);
        }
        root
    }

    pub fn known(&mut self, slot: Slot) -> Option<Kind> {
        match slot {
            Slot::Known(kind) => Some(kind),
            Slot::Unknown(number) => {
                let root = self.root(number);
                match self.unknowns[root] {
                    Unknown::Found(kind) => Some(kind),
                    _ => None,
                }
            }
        }
    }

    /// As [`Inference::known`], but `fallback` for a kind that may stay open.
    pub fn known_or(&mut self, slot: Slot, fallback: Kind) -> Option<Kind> {
        if self.known(slot).is_none() {
            while let Some(excused) = self.excused.pop() {
                if let (None, Slot::Unknown(number)) = (self.known(excused), excused) {
                    let root = self.root(number);
                    self.unknowns[root] = Unknown::Excused;
                }
            }
        }
        match slot {
            Slot::Known(kind) => Some(kind),
            Slot::Unknown(number) => {
                let root = self.root(number);
                self.known(slot)
                    .or(matches!(self.unknowns[root], Unknown::Excused).then_some(fallback))
            }
        }
    }

    /// Fails with the two kinds.
    fn unify(&mut self, a: Slot, b: Slot) -> Result<(), (Kind, Kind)> {
        let both = match (self.known(a), self.known(b)) {
            (Some(a), Some(b)) => Some(a.meet(b).ok_or((a, b))?),
            (a, b) => a.or(b),
        };
        let root = match (a, b) {
            (Slot::Known(_), Slot::Known(_)) => return Ok(()),
            (Slot::Unknown(one), Slot::Known(_)) | (Slot::Known(_), Slot::Unknown(one)) => {
                self.root(one)
            }
            (Slot::Unknown(a), Slot::Unknown(b)) => {
                let (a, b) = (self.root(a), self.root(b));
                self.unknowns[a.max(b)] = Unknown::SameAs(a.min(b));
                a.min(b)
            }
        };
        self.unknowns[root] = both.map_or(Unknown::Open, Unknown::Found);
        Ok(())
    }
}

impl Elaborator<'_> {
    pub fn written_kind(&self, token: Token) -> Kind {
        match self.text(token.span) {
            "Type" => Kind::Type,
            "Nat" => Kind::Nat,
            "Bool" => Kind::Bool,
            "Order" => Kind::Order,
            _ => Kind::Int,
        }
    }

    /// Brings variables whose kinds are settled into scope.
    pub fn assume(&mut self, binders: &[(Name, term::Kind)]) {
        let settled = binders
            .iter()
            .map(|&(name, kind)| (name, Slot::Known(Kind::of_core(kind))));
        self.inference.scope.extend(settled);
    }

    /// Brings a quantifier's variables into scope, and learns what its constraint says of them.
    pub fn bind(&mut self, quantifier: &Quantifier) -> Fallible<()> {
        for binder in quantifier.binders {
            let number = self.inference.unknowns.len();
            let written = binder.kind.map(|kind| self.written_kind(kind));
            self.inference
                .unknowns
                .push(written.map_or(Unknown::Open, Unknown::Found));
            binder.unknown.set(number);
            self.inference.scope.extend(
                binder
                    .names
                    .iter()
                    .map(|&name| (name, Slot::Unknown(number))),
            );
        }
        quantifier
            .constraint
            .map_or(Ok(()), |it| self.infer(it, Slot::Known(Kind::Bool)))
    }

    /// Makes `Int` the kind of each of a quantifier's variables that is left with none.
    pub fn default_to_int(&mut self, quantifier: &Quantifier) {
        let slots = quantifier
            .binders
            .iter()
            .map(|binder| Slot::Unknown(binder.unknown.get()));
        self.inference.excused.extend(slots);
    }

    /// The kind of a binder, once all its uses have been seen.
    pub fn kind_of(&mut self, binder: &Binder) -> Fallible<Kind> {
        if let Some(written) = binder.kind {
            return Ok(self.written_kind(written));
        }
        let name = binder.names[0];
        self.inference
            .known_or(Slot::Unknown(binder.unknown.get()), Kind::Int)
            .ok_or_else(|| {
                let message = format!("cannot tell the kind of `{name}` from how it is used");
                let help = format!(
                    "remove it if it is not used, or give its kind, as in `({name} : Int)`"
                );
                Box::new(Diagnostic::error(Code::KindMismatch, name.span, message).help(help))
            })
    }

    /// Checks what had to wait until all kinds were known.
    pub fn finish_inference(&mut self) -> Fallible<()> {
        while let Some((token, slot)) = self.inference.restricted.pop() {
            match self.inference.known(slot) {
                None | Some(Kind::Int | Kind::Nat) => {}
                Some(Kind::Bool) if self.is_modern() => {}
                Some(Kind::Bool) if token.kind == Tok::If => {
                    return Err(
                        needs_0_20(token.span, "`if` that chooses between constraints").into(),
                    );
                }
                Some(kind) => {
                    let message = match token.kind {
                        Tok::If => format!(
                            "`if` in a type chooses between integers, and cannot give {}",
                            kind.in_words()
                        ),
                        _ => format!(
                            "`{}` compares integers, and cannot take {}",
                            self.text(token.span),
                            kind.in_words()
                        ),
                    };
                    return refuse(Code::KindMismatch, token.span, message);
                }
            }
        }
        Ok(())
    }

    /// Learns from `ty` having the kind `expected`.
    pub fn infer(&mut self, ty: Type, expected: Slot) -> Fallible<()> {
        self.nested(ty.span, |this| this.infer_here(ty, expected))
    }

    fn infer_here(&mut self, ty: Type, expected: Slot) -> Fallible<()> {
        let is = |this: &mut Self, kind| this.agree(ty, Slot::Known(kind), expected, None);
        match ty.kind {
            TypeKind::Wild => refuse(
                Code::IllFormedType,
                ty.span,
                "`_` cannot stand for part of a type here",
            ),
            TypeKind::Var(name) => {
                let bound = self
                    .inference
                    .scope
                    .iter()
                    .rfind(|(it, _)| it.symbol == name.symbol);
                match bound {
                    Some(&(binder, slot)) => self.agree(ty, slot, expected, Some(binder.span)),
                    None => {
                        self.inference.excused.push(expected);
                        Ok(())
                    }
                }
            }
            TypeKind::Literal(token) => match token.kind {
                Tok::Number => is(self, Kind::Int),
                Tok::True | Tok::False => is(self, Kind::Bool),
                Tok::Unit => refuse(
                    Code::IllFormedType,
                    ty.span,
                    "`()` is a value: its type is written `unit`",
                ),
                _ => refuse(
                    Code::IllFormedType,
                    ty.span,
                    "only decimal integers, `true` and `false` can be literals in a type",
                ),
            },
            TypeKind::Order(_) => is(self, Kind::Order),
            TypeKind::Named(name, arguments) => {
                self.infer_application(ty, name, arguments, expected)
            }
            TypeKind::Prefix(sign, operand) => {
                is(self, Kind::Int)?;
                match sign.kind {
                    Tok::Minus => self.infer(operand, expected),
                    Tok::TwoCaret => self.infer(operand, Slot::Known(Kind::Int)),
                    _ => refuse(Code::Syntax, sign.span, "expected a type, found `*`"),
                }
            }
            TypeKind::Infix(left, sign, right) => {
                self.infer_infix(ty, (left, sign, right), expected)
            }
            TypeKind::If(test, yes, no) => {
                let keyword = Token {
                    kind: Tok::If,
                    span: Span {
                        end: ty.span.start + 2,
                        ..ty.span
                    },
                };
                self.inference.restricted.push((keyword, expected));
                self.infer(test, Slot::Known(Kind::Bool))?;
                self.infer(yes, expected)?;
                self.infer(no, expected)
            }
            TypeKind::Group(inner) => self.infer(inner, expected),
            TypeKind::Tuple(parts) => {
                is(self, Kind::Type)?;
                parts
                    .iter()
                    .try_for_each(|part| self.infer(part, Slot::Known(Kind::Type)))
            }
            TypeKind::Set(_) => is(self, Kind::Type),
            TypeKind::Exists(quantifier, body) => {
                is(self, Kind::Type)?;
                let outer = self.inference.scope.len();
                self.bind(quantifier)?;
                self.infer(body, Slot::Known(Kind::Type))?;
                self.inference.scope.truncate(outer);
                Ok(())
            }
        }
    }

    fn infer_infix(
        &mut self,
        ty: Type,
        (left, sign, right): (Type, Token, Type),
        expected: Slot,
    ) -> Fallible<()> {
        let is_positive = |ty: Type| {
            matches!(ty.kind, TypeKind::Literal(it) if it.kind == Tok::Number)
                && self
                    .text(ty.span)
                    .trim_start_matches('0')
                    .starts_with(|c: char| c.is_ascii_digit())
        };
        let (int, bool) = (Slot::Known(Kind::Int), Slot::Known(Kind::Bool));
        let (result, operands) = match self.type_operator(sign) {
            // A positive multiple of `n` is a natural number just when `n` is.
            Some(Op::Mul) if is_positive(left) || is_positive(right) => (int, expected),
            Some(Op::Add | Op::Sub | Op::Mul) => (int, int),
            Some(Op::And | Op::Or) => (bool, bool),
            Some(Op::Eq | Op::Ne) => {
                let both = self.inference.fresh();
                self.inference.restricted.push((sign, both));
                (bool, both)
            }
            Some(Op::In) => {
                self.agree(ty, bool, expected, None)?;
                return self.infer(left, int);
            }
            Some(_) => (bool, int),
            None => {
                let name = Name::new(self.text(sign.span), sign.span);
                return self.infer_application(ty, name, &[left, right], expected);
            }
        };
        self.agree(ty, result, expected, None)?;
        self.infer(left, operands)?;
        self.infer(right, operands)
    }

    fn infer_application(
        &mut self,
        ty: Type,
        name: Name,
        arguments: &[Type],
        expected: Slot,
    ) -> Fallible<()> {
        let Some(constructor) = self
            .context
            .introduced
            .constructors
            .get(name.symbol, self.ordinal)
        else {
            self.inference.excused.push(expected);
            return arguments.iter().try_for_each(|argument| {
                let any = self.inference.fresh();
                self.inference.excused.push(any);
                self.infer(argument, any)
            });
        };
        let kinds = match (self.text(name.span), arguments.len()) {
            ("int", 1) => Some([Kind::Int][..].into()),
            ("bool", 1) => Some([Kind::Bool][..].into()),
            (_, count) => constructor.taking(count),
        };
        let Some(kinds) = kinds else {
            return Err(Box::new(wrong_count(
                ty.span,
                name,
                constructor,
                arguments.len(),
            )));
        };
        self.agree(ty, Slot::Known(constructor.result), expected, None)?;
        arguments
            .iter()
            .zip(kinds)
            .try_for_each(|(argument, kind)| self.infer(argument, Slot::Known(kind)))
    }

    fn agree(
        &mut self,
        ty: Type,
        found: Slot,
        expected: Slot,
        binder: Option<Span>,
    ) -> Fallible<()> {
        self.inference
            .unify(found, expected)
            .map_err(|(found, expected)| {
                let text = self.text(ty.span);
                let subject = if text.len() > 40 || text.contains('\n') {
                    "this".into()
                } else {
                    format!("`{text}`")
                };
                let message = format!(
                    "expected {}, but {subject} is {}",
                    expected.in_words(),
                    found.in_words()
                );
                let mut error = Diagnostic::error(Code::KindMismatch, ty.span, message);
                if let Some(binder) = binder {
                    error = error.also(binder, "bound here");
                }
                Box::new(match (found, expected) {
                    (Kind::Int | Kind::Nat, Kind::Type) if subject != "this" => {
                        error.help(format!("the type of exactly that integer is `int({text})`"))
                    }
                    _ => error,
                })
            })
    }
}

fn wrong_count(span: Span, name: Name, constructor: &Constructor, given: usize) -> Diagnostic {
    let kinds = constructor
        .parameters
        .iter()
        .filter(|kind| **kind != Kind::Order);
    let words: Vec<&str> = kinds.map(|kind| kind.in_words()).collect();
    let wanted = match words.len() {
        0 if matches!(name.symbol.as_str(), "int" | "bool") => "at most 1 argument".into(),
        0 => "no arguments".into(),
        1 => format!("1 argument ({})", words[0]),
        count => format!("{count} arguments ({})", words.join(", ")),
    };
    Diagnostic::error(
        Code::KindMismatch,
        span,
        format!("`{name}` takes {wanted}, but is given {given}"),
    )
}
