//! Saying what to write, from the code around a failure.

use super::Renderer;
use crate::base::Con;
use crate::logic::Term;
use crate::refine::env::{Body, Entry, Role, TypeDef, TypeKind, Value, Work};
use crate::refine::known;
use crate::refine::term::{Expr, ExprKind, Literal, Pattern, PlaceKind, Statement};
use crate::refine::ty::Type;
use crate::refine::walk::Node;
use crate::refine::{Failure, Problem, Space, Unproved};
use crate::solve::Purpose;
use crate::source::{Code, Diagnostic, Span, Symbol, spelling};

/// What models call these two operations.
const ZERO_EXTEND: [&str; 3] = ["zero_extend", "ZeroExtend", "EXTZ"];
const SIGN_EXTEND: [&str; 3] = ["sign_extend", "SignExtend", "EXTS"];

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// The expressions around a failure, innermost first.
pub(super) struct Surroundings<'p> {
    pub span: Span,
    around: Vec<&'p Expr>,
    /// The patterns around it, likewise.
    pub patterns: Vec<&'p Pattern>,
}

impl<'p> Surroundings<'p> {
    /// The expression that failed, if the failure is of a whole one.
    pub fn expr(&self) -> Option<&'p Expr> {
        self.around
            .first()
            .copied()
            .filter(|it| it.span == self.span)
    }

    pub fn parent(&self) -> Option<&'p Expr> {
        self.around.iter().copied().find(|it| it.span != self.span)
    }
}

/// An infix operator's sign and operands.
pub(super) fn infix(expr: &Expr) -> Option<(&'static str, Span, &[Expr; 2])> {
    let ExprKind::Call(name, operands) = &expr.kind else {
        return None;
    };
    let operands: &[Expr; 2] = operands[..].try_into().ok()?;
    let sign = Some(name.symbol.as_str())
        .filter(|it| *it != known::APPEND)
        .unwrap_or("@");
    (operands[0].span.end <= name.span.start).then_some((sign, name.span, operands))
}

/// A statement `a <= b`, which is an assignment in Verilog.
fn on_lost_assignment(place: &Surroundings<'_>, failure: &Failure) -> Option<String> {
    let call = place
        .parent()
        .filter(|it| infix(it).is_some_and(|it| it.0 == "<="))?;
    let is_call = |it: &Statement| matches!(it, Statement::Do(it) if std::ptr::eq(it, call));
    let drops_it = |it: &&Expr| matches!(&it.kind, ExprKind::Block(all) if all.iter().rev().skip(1).any(is_call));
    let is_of_types = matches!(
        failure.problem,
        Problem::Mismatch { .. } | Problem::NoOverload { .. }
    );
    (is_of_types && place.around.iter().any(drops_it))
        .then(|| "`<=` compares; to assign, write `=`".into())
}

impl<'a> Renderer<'a> {
    pub(super) fn body_at(&self, span: Span) -> Option<&'a Body<'a>> {
        (self.revised.into_iter().chain(self.env.bodies())).find(|it| contains(it.span, span))
    }

    pub(super) fn advise(&self, failure: &Failure, diagnostic: &mut Diagnostic) {
        let span = failure.span;
        let body = self.body_at(span);
        let nodes = body
            .into_iter()
            .flat_map(Body::roots)
            .flat_map(Node::descendants);
        let mut place = Surroundings {
            span,
            around: Vec::new(),
            patterns: Vec::new(),
        };
        for node in nodes {
            match node {
                Node::Expr(it) if contains(it.span, span) => place.around.push(it),
                Node::Pattern(it) if contains(it.span, span) => place.patterns.push(it),
                _ => {}
            }
        }
        place.patterns.reverse();
        place.around.reverse();
        place.around.sort_by_key(|it| it.span.end - it.span.start);
        let help = match &failure.problem {
            Problem::Mismatch {
                found,
                expected,
                unproved,
            } => (self.on_precedence(&place))
                .or_else(|| self.on_statement(&place, found, expected))
                .or_else(|| self.on_sides(&place, body?, found, expected))
                .or_else(|| self.on_mapping(&place, found, Some(expected)))
                .or_else(|| self.on_text(&place, found))
                .or_else(|| self.on_needless_call(&place, found, expected))
                .or_else(|| self.on_tested_var(&place, unproved.as_ref()?))
                .or_else(|| self.on_width(&place, found, expected)),
            Problem::BadPart {
                found,
                of_bits: true,
            } => self.on_mapping(&place, found, None),
            Problem::NoOverload { operands, .. } => (self.on_precedence(&place))
                .or_else(|| {
                    self.on_text(&place, operands[0].as_ref()?)
                        .filter(|_| operands.len() == 2)
                })
                .or_else(|| self.on_operands(&place, operands)),
            Problem::Unknown {
                name,
                space: Space::Value,
                ..
            } => self.on_field(&place, *name),
            Problem::Unknown {
                name,
                space: Space::Function,
                ..
            } if diagnostic.secondary.is_empty() => {
                let alike = [ZERO_EXTEND, SIGN_EXTEND]
                    .into_iter()
                    .find(|it| it.contains(&name.as_str()));
                alike
                    .and_then(|it| self.own_or(&it))
                    .map(|it| format!("did you mean `{it}`?"))
            }
            Problem::Unproved(_) => self.on_slice(&place),
            Problem::Rule(Code::BadPattern, _) => self.on_stray_variable(span),
            Problem::Rule(Code::BadAssignment, _) => {
                self.on_undeclared(&place).or_else(|| self.on_setter(span))
            }
            _ => None,
        };
        let help = on_lost_assignment(&place, failure).or(help);
        // Advice on an operator's operands is general, so a conversion may stand beside it.
        let is_general = match &failure.problem {
            Problem::NoOverload { operands, .. } if help.is_some() => {
                help == self.on_operands(&place, operands)
            }
            _ => help.is_none(),
        };
        if let Some(help) = help {
            // What is said of the failure in general would now only distract.
            diagnostic.notes.retain(|it| !it.contains("meanings here"));
            diagnostic.helps = vec![help];
            let is_proposal = matches!(
                failure.problem,
                Problem::Mismatch { .. } | Problem::Unproved(_)
            );
            let proposal = failure.help.as_ref().filter(|_| is_proposal);
            diagnostic
                .helps
                .extend(proposal.map(|it| self.notation.phrase(it)));
        }
        if let Some((found, expected)) = self.clash_in(failure).filter(|_| is_general) {
            let named = self.on_conversion(&place, found, expected);
            diagnostic.helps.splice(..0, named);
            if diagnostic.helps.is_empty() {
                diagnostic.helps.extend(self.on_constructors(expected));
            }
        }
    }

    /// The type that was found and the one that was wanted, if their shapes differ.
    fn clash_in<'f>(&'f self, failure: &'f Failure) -> Option<(&'f Type, &'f Type)> {
        let (found, expected) = match &failure.problem {
            Problem::Mismatch {
                found, expected, ..
            } => (found, expected),
            Problem::NoOverload {
                operands,
                nearest,
                operand,
                ..
            } => {
                let parameters = &self.env.signature(*nearest).scheme.parameters;
                let wanted = &parameters[parameters.len().checked_sub(operands.len())? + operand];
                match (&operands[..], &parameters[..]) {
                    ([Some(left), Some(right)], _) if left == right => return None,
                    // In `a == b`, the first says more exactly what the second must be.
                    ([Some(left), Some(right)], [a, b]) if *operand == 1 && a == b => (right, left),
                    _ => (operands[*operand].as_ref()?, wanted),
                }
            }
            _ => return None,
        };
        found.clashes_with(expected).then_some((found, expected))
    }

    pub(super) fn source(&self, span: Span) -> &str {
        let text = self.sources.text(span);
        if text.len() > 40 || text.contains('\n') {
            "..."
        } else {
            text
        }
    }

    /// Whether parentheses stand between an operand and the sign of its operator.
    fn is_bracketed(&self, operand: &Expr, sign: Span) -> bool {
        let (start, end) = match operand.span.end <= sign.start {
            true => (operand.span.end, sign.start),
            false => (sign.end, operand.span.start),
        };
        self.sources
            .text(Span { start, end, ..sign })
            .contains(['(', ')'])
    }

    /// Two operators without parentheses, which other languages or mathematics group otherwise.
    fn on_precedence(&self, place: &Surroundings<'_>) -> Option<String> {
        let is_comparison = |sign: &str| {
            matches!(
                sign.trim_end_matches("_s").trim_end_matches("_u"),
                "==" | "!=" | "<" | "<=" | ">" | ">="
            )
        };
        let is_test = |expr: &Expr| {
            infix(expr).is_some_and(|it| is_comparison(it.0) || matches!(it.0, "&" | "|"))
        };
        place.around.iter().take(3).find_map(|expr| {
            let (outer, at, operands) = infix(expr)?;
            let is_direct = expr.span == place.span || operands.iter().any(|it| it.span == place.span);
            (0..2).find_map(|side| {
                let (inner, _, _) = infix(&operands[side])?;
                let surprises = match (outer, inner) {
                    ("&" | "|", _) if is_comparison(inner) => is_direct && !is_test(&operands[1 - side]) && self.may_be_bits(&operands[1 - side], place),
                    ("&" | "|", "@") | ("@", "+" | "-" | "<<" | ">>" | "^") => true,
                    ("+" | "-", "<<" | ">>" | "^") => is_direct,
                    _ => false,
                };
                (surprises && !self.is_bracketed(&operands[side], at)).then(|| {
                    let mut shown = operands.each_ref().map(|it| self.source(it.span).to_owned());
                    shown[side] = format!("({})", shown[side]);
                    let [left, right] = shown;
                    format!("`{inner}` binds more tightly than `{outer}`, so this is `{left} {outer} {right}`: add parentheses if that is not meant")
                })
            })
        })
    }

    /// Whether the operand beside a comparison is part of what failed.
    fn may_be_bits(&self, operand: &Expr, place: &Surroundings<'_>) -> bool {
        contains(place.span, operand.span) || operand.span.end <= place.span.start
    }

    /// A statement that gives a value.
    fn on_statement(
        &self,
        place: &Surroundings<'_>,
        found: &Type,
        expected: &Type,
    ) -> Option<String> {
        let expr = place.expr();
        let is_statement =
            |it: &Statement| matches!(it, Statement::Do(it) if it.span == place.span);
        match (&place.parent()?.kind, expected.con()?) {
            (ExprKind::Block(_) | ExprKind::If(_) | ExprKind::Match(_), Con::Unit) => {
                let (sign, _, [target, _]) = infix(expr?)?;
                let is_place = matches!(
                    target.kind,
                    ExprKind::Name(_)
                        | ExprKind::Index(_)
                        | ExprKind::Field(..)
                        | ExprKind::Call(..)
                );
                (is_place && matches!(sign, "==" | "<="))
                    .then(|| format!("`{sign}` compares; to assign, write `=`"))
            }
            (ExprKind::Block(all), _) if all.last().is_some_and(is_statement) => {
                let what = match expr?.kind {
                    ExprKind::Assign(..) => "an assignment",
                    ExprKind::Call(..) if found.con() == Some(Con::Unit) => "this call",
                    _ => return None,
                };
                Some(format!("{what} gives `()`: end the block with its value"))
            }
            (ExprKind::Return(_), Con::Unit) => {
                Some("write `return ()`, or change the function's type".into())
            }
            _ => None,
        }
    }

    /// A whole side of a mapping clause that has the type of the other side.
    fn on_sides(
        &self,
        place: &Surroundings<'_>,
        body: &Body<'_>,
        found: &Type,
        expected: &Type,
    ) -> Option<String> {
        let (Work::Mapping(id, _), [side], []) =
            (&body.work, &place.patterns[..], &place.around[..])
        else {
            return None;
        };
        let scheme = &self.env.signature(*id).scheme;
        let (left, right) = (&scheme.parameters[0], &scheme.result);
        (side.span == place.span
            && expected == left
            && left.clashes_with(right)
            && !found.clashes_with(right))
        .then(|| {
            format!(
                "the sides are in the wrong order: `{}` has `{}` on the left",
                body.name,
                self.notation.ty(left)
            )
        })
    }

    /// An assignment to a variable that the same file assigns through, as in `X(rd) = ...`.
    fn on_setter(&self, span: Span) -> Option<String> {
        let (text, name) = (&self.sources.file(span.file).text, self.source(span));
        let setter = text
            .match_indices(&format!("({name}) = "))
            .find_map(|(at, _)| {
                let word = text[..at]
                    .rsplit(|it: char| !it.is_alphanumeric() && it != '_')
                    .next()?;
                self.meanings_of(word)
                    .any(|it| it.parameters.len() == 2)
                    .then_some(word)
            })?;
        Some(format!(
            "`{name}` itself cannot change; to write to what it names, write `{setter}({name}) = ...`"
        ))
    }

    /// Strings that are joined by the wrong sign.
    fn on_text(&self, place: &Surroundings<'_>, found: &Type) -> Option<String> {
        let (sign, ..) = infix(place.parent()?)?;
        let has_caret = self
            .meanings_of("^")
            .any(|it| it.parameters[0].con() == Some(Con::String));
        let join = if has_caret {
            "write `^`"
        } else {
            "write `concat_str(a, b)`"
        };
        (matches!(sign, "@" | "+") && found.con() == Some(Con::String))
            .then(|| format!("`{sign}` does not join strings: {join}"))
    }

    /// A condition around the failure tests a variable that can change.
    fn on_tested_var(&self, place: &Surroundings<'_>, unproved: &Unproved) -> Option<String> {
        let mut read = Vec::new();
        (unproved.obligation.goal).each_var(|var| read.extend(self.notation.mutable_read(var)));
        let tests = place.around.iter().filter_map(|it| match &it.kind {
            ExprKind::If(parts) => Some(&parts[0]),
            ExprKind::Loop(looping) => Some(&looping.condition),
            _ => None,
        });
        let mut nodes = tests.flat_map(|it| Node::Expr(it).descendants());
        let name = nodes.find_map(|node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Name(name),
                ..
            }) if read.contains(name) => Some(name),
            _ => None,
        })?;
        (unproved.purpose == Purpose::Refinement).then(|| {
            format!("`{name}` can change, so the test of it says nothing of this read: copy it, as in `let old = {name}`, then test and use the copy")
        })
    }

    /// The model's own name for a function, or else the library's.
    fn own_or(&self, names: &[&'static str]) -> Option<&'static str> {
        let is_declared = |it: &&str| {
            let name = Symbol::new(it);
            self.env.functions.contains_key(&name) || self.env.overloads.contains_key(&name)
        };
        names.iter().copied().find(is_declared)
    }

    fn on_width(&self, place: &Surroundings<'_>, found: &Type, expected: &Type) -> Option<String> {
        let one = Term::int(1);
        let have = match found.con()? {
            Con::Bit => &one,
            _ => found.index_of(Con::Bits)?,
        };
        let want = expected.index_of(Con::Bits)?;
        let (text, width) = (self.source(place.span), self.notation.term(want));
        let is_narrow = match (have.as_int(), want.as_int()) {
            (Some(have), Some(want)) if have == want => return None,
            (Some(have), Some(want)) => have < want,
            (have, _) => have.is_some() || want.as_int().is_none(),
        };
        let is_literal = text.starts_with('0')
            && text
                .bytes()
                .all(|it| it.is_ascii_alphanumeric() || it == b'_');
        if is_literal && want.as_int().is_some() {
            return Some(format!(
                "a literal's digits give its width, 4 bits for each after `0x` and 1 after `0b`: write it with {width} bits"
            ));
        }
        place.expr()?;
        if !is_narrow {
            let high = Term::binary(crate::logic::Op::Sub, want, &one);
            return Some(format!(
                "to keep the low bits, take a slice: `[{} .. 0]`",
                self.notation.term(&high)
            ));
        }
        let text = if found.con() == Some(Con::Bit) {
            format!("[{text}]")
        } else {
            text.into()
        };
        let own = self.own_or(&ZERO_EXTEND).zip(self.own_or(&SIGN_EXTEND));
        let calls = match own {
            Some((zero, sign)) => format!("`{zero}({text})` or `{sign}({text})`"),
            None => format!(
                "`sail_zero_extend({text}, {width})` or `sail_sign_extend({text}, {width})`"
            ),
        };
        let condition = if have.as_int().is_some() && want.as_int().is_some() {
            ""
        } else {
            "if it is the narrower, "
        };
        Some(format!(
            "a bitvector is never widened by itself: {condition}write {calls}"
        ))
    }

    fn on_operands(&self, place: &Surroundings<'_>, types: &[Option<Type>]) -> Option<String> {
        let cons: Vec<_> = types.iter().map(|it| it.as_ref()?.con()).collect();
        let call = place
            .expr()
            .filter(|it| infix(it).is_some())
            .or(place.parent())?;
        let sign = infix(call).map(|it| it.0);
        if let (Some(sign @ ("<" | "<=" | ">" | ">=")), [Some(Con::Bits), Some(Con::Bits)]) =
            (sign, &cons[..])
            && let [unsigned, signed] = ["u", "s"].map(|it| format!("{sign}_{it}"))
            && [&unsigned, &signed]
                .iter()
                .all(|it| self.meanings_of(it).next().is_some())
        {
            return Some(format!(
                "say how the bits are to be read: write `{unsigned}` or `{signed}`"
            ));
        }
        Some(match (sign, &cons[..]) {
            (Some("==" | "!="), [Some(a @ Con::Named(_)), Some(b)]) if a == b => {
                "to compare values of any one type, add `$include <generic_equality.sail>`"
            }
            (Some(_), [Some(Con::Bits), Some(Con::Int)] | [Some(Con::Int), Some(Con::Bits)]) => {
                "an integer is no bitvector: write a literal with `0b` or `0x`, or read the bitvector with `unsigned(...)`"
            }
            (Some("<" | "<=" | ">" | ">=" | "*" | "/" | "%"), [Some(Con::Bits), Some(Con::Bits)]) => {
                "say how the bits are to be read, with `unsigned(...)` or `signed(...)` on both sides"
            }
            (Some("&" | "|"), [Some(Con::Bool), Some(Con::Bits | Con::Bit)] | [Some(Con::Bits | Con::Bit), Some(Con::Bool)]) => {
                "bits are no `bool`: compare them with `==`"
            }
            (Some(_), [Some(Con::Bit), Some(Con::Bits)] | [Some(Con::Bits), Some(Con::Bit)]) => {
                "under Sail 0.19 a `bit` is no `bits(1)`: its values are `bitzero` and `bitone`, and `[b]` makes a bitvector of it"
            }
            (None, [Some(Con::Bits | Con::Vector), Some(Con::Bits), ..]) if matches!(call.kind, ExprKind::Index(_) | ExprKind::Update(_)) => {
                "`unsigned(...)` reads a bitvector as an index"
            }
            _ => return None,
        }.into())
    }

    /// The name of a field, in the brackets of something that is no bitfield.
    fn on_field(&self, place: &Surroundings<'_>, name: Symbol) -> Option<String> {
        let index = match &place.parent()?.kind {
            ExprKind::Index(parts) => &parts[1],
            ExprKind::Update(parts) => &parts[1],
            _ => return None,
        };
        let owns = |(owner, entry): (&Symbol, &Entry<TypeDef>)| match &entry.item.kind {
            TypeKind::Struct { fields, .. } if fields.iter().any(|it| it.0.symbol == name) => {
                Some(format!("a struct's field is read as `.{name}`"))
            }
            TypeKind::Struct {
                ranges: Some(ranges),
                ..
            } if ranges.iter().any(|it| it.name.symbol == name) => Some(format!(
                "`{name}` is a field of a bitfield such as `{owner}`, and what is indexed here is none"
            )),
            _ => None,
        };
        self.env
            .types
            .iter()
            .filter(|_| index.span == place.span)
            .filter_map(owns)
            .min()
    }

    fn on_slice(&self, place: &Surroundings<'_>) -> Option<String> {
        let ExprKind::Call(name, operands) = &place.expr()?.kind else {
            return None;
        };
        let number = |at: usize| match &operands.get(at)?.kind {
            ExprKind::Literal(Literal::Int(value)) => Some(value),
            _ => None,
        };
        let (first, last) = (number(1)?, number(2)?);
        let is_decreasing = self.env.order.as_ref()?.item == crate::refine::term::Order::Decreasing;
        (name.symbol.as_str() == known::VECTOR_SUBRANGE
            && first != last
            && (first < last) == is_decreasing)
            .then(|| format!("write the ends the other way round: `[{last} .. {first}]`"))
    }

    /// A variable on one side of a mapping clause that is nearly a member.
    fn on_stray_variable(&self, span: Span) -> Option<String> {
        let members =
            (self.env.values.iter()).filter(|it| matches!(it.1.item, Value::Member { .. }));
        let typed = self.sources.text(span);
        let is_member_like = typed.starts_with(|c: char| c.is_ascii_uppercase())
            && !self.env.values.contains_key(&Symbol::new(typed));
        let meant =
            spelling::nearest(typed, members.map(|it| it.0.as_str())).filter(|_| is_member_like)?;
        Some(format!(
            "`{typed}` is no enum member, so it is a variable: did you mean `{meant}`?"
        ))
    }

    /// An assignment to a name that is unknown, and nearly that of something that can change.
    fn on_undeclared(&self, place: &Surroundings<'_>) -> Option<String> {
        let ExprKind::Assign(target, _) = &place.parent()?.kind else {
            return None;
        };
        let PlaceKind::Name(typed) = target.kind else {
            return None;
        };
        let (mut names, mut is_bound) = (Vec::new(), self.env.values.contains_key(&typed));
        let outermost = Node::Expr(place.around.last()?);
        for node in outermost.descendants() {
            match node {
                Node::Place(it) => match it.kind {
                    PlaceKind::Name(name) => names.push(name),
                    PlaceKind::Ascribed(name, _) => names.push(name.symbol),
                    _ => {}
                },
                Node::Pattern(it) => it.each_name(&mut |name| is_bound |= name.symbol == typed),
                Node::Expr(_) => {}
            }
        }
        let registers =
            (self.env.values.iter()).filter(|it| matches!(it.1.item, Value::Register { .. }));
        let names = names.into_iter().chain(registers.map(|it| *it.0));
        let meant =
            spelling::nearest(typed.as_str(), names.map(Symbol::as_str)).filter(|_| !is_bound)?;
        Some(format!(
            "did you mean `{meant}`? A new variable is declared with `var`"
        ))
    }

    /// Whether `name` is a constructor that carries nothing.
    pub(super) fn takes_unit(&self, name: Symbol) -> bool {
        self.env.functions.get(&name).is_some_and(|id| {
            let signature = self.env.signature(*id);
            matches!(signature.role, Role::Constructor { .. } | Role::Function)
                && signature.scheme.parameters[0].con() == Some(Con::Unit)
        })
    }
}
