//! Prints a query as SMT-LIB. Z3 reads this same text, so a dump is exactly what was asked.

use super::{Constant, Id, Node, Notation, Op, Sort, Terms};
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use std::collections::BTreeSet;

/// The symbol of an input: its name, made plain, and its number.
pub fn input_name(terms: &Terms, input: Id) -> String {
    let Node::Input(number, sort) = &*terms.node(input) else {
        return String::new();
    };
    let plain = terms.names[*number].replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    format!(
        "{}_{plain}!{number}",
        if let Sort::Bits(_) = sort { 'b' } else { 'v' }
    )
}

/// The declarations and the assertions, with each shared term bound once.
pub fn script(terms: &Terms, assertions: &[Id]) -> String {
    let (mut declarations, mut functions) = (String::new(), BTreeSet::new());
    let (mut bindings, mut depth) = (String::new(), 0);
    for id in terms.reachable(assertions) {
        match &*terms.node(id) {
            Node::Constant(_) => {}
            Node::Input(_, sort) => {
                let (name, range) = (input_name(terms, id), terms.range(id));
                declarations += &format!("(declare-const {name} {})\n", sort_name(*sort));
                for (relation, end) in [(">=", &range.low), ("<=", &range.high)] {
                    if let Some(end) = end {
                        declarations += &format!("(assert ({relation} {name} {}))\n", integer(end));
                    }
                }
            }
            Node::Apply(op, operands) => {
                if let Op::Format(notation) = op {
                    let sorts = vec!["Int"; operands.len()].join(" ");
                    functions.insert(format!(
                        "(declare-fun {} ({sorts}) String)\n",
                        formatter(*notation)
                    ));
                }
                bindings += &format!(
                    " (let ((t{} {}))\n",
                    id.number().unwrap_or(0),
                    application(terms, *op, operands)
                );
                depth += 1;
            }
        }
    }
    declarations.extend(functions);
    let all: Vec<String> = assertions.iter().map(|it| atom(terms, *it)).collect();
    format!(
        "{declarations}(assert\n{bindings} (and true {}){})\n",
        all.join(" "),
        ")".repeat(depth)
    )
}

fn formatter(notation: Notation) -> &'static str {
    match notation {
        Notation::Decimal => "dec_str",
        Notation::Hex => "hex_str",
        Notation::UpperHex => "hex_str_upper",
        Notation::Literal => "bits_str",
    }
}

fn sort_name(sort: Sort) -> String {
    match sort {
        Sort::Bool => "Bool".into(),
        Sort::Int => "Int".into(),
        Sort::Real => "Real".into(),
        Sort::Text => "String".into(),
        Sort::Bits(width) => format!("(_ BitVec {width})"),
    }
}

fn integer(value: &BigInt) -> String {
    if value.is_negative() {
        format!("(- {})", -value)
    } else {
        value.to_string()
    }
}

fn atom(terms: &Terms, id: Id) -> String {
    match &*terms.node(id) {
        Node::Apply(..) => format!("t{}", id.number().unwrap_or(0)),
        Node::Input(..) => input_name(terms, id),
        Node::Constant(Constant::Bool(value)) => value.to_string(),
        Node::Constant(Constant::Int(value)) => integer(value),
        Node::Constant(Constant::Bits(width, value)) => format!("(_ bv{value} {width})"),
        Node::Constant(Constant::Real(value)) => {
            let size = format!("(/ {}.0 {}.0)", value.numer().abs(), value.denom());
            if value.is_negative() {
                format!("(- {size})")
            } else {
                size
            }
        }
        Node::Constant(Constant::Text(text)) => {
            let escape = |&c: &char| match c {
                ' '..='~' if c != '"' && c != '\\' => c.to_string(),
                _ => format!("\\u{{{:x}}}", c as u32),
            };
            format!("\"{}\"", text.iter().map(escape).collect::<String>())
        }
    }
}

fn application(terms: &Terms, op: Op, operands: &[Id]) -> String {
    let atoms: Vec<String> = operands.iter().map(|it| atom(terms, *it)).collect();
    let (a, sort, width) = (&atoms[0], terms.sort(operands[0]), terms.width(operands[0]));
    let by_sort = |on_bits, otherwise| if width > 0 { on_bits } else { otherwise };
    let head = match op {
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Le => by_sort("bvule", "<="),
        Op::SignedLe => "bvsle",
        Op::Not => by_sort("bvnot", "not"),
        Op::And => by_sort("bvand", "and"),
        Op::Or => "bvor",
        Op::Xor => "bvxor",
        Op::Add => by_sort("bvadd", "+"),
        Op::Sub => by_sort("bvsub", "-"),
        Op::Mul => by_sort("bvmul", "*"),
        Op::Div if sort == Sort::Real => "/",
        Op::Div => by_sort("bvudiv", "div"),
        Op::Mod => by_sort("bvurem", "mod"),
        Op::ShiftLeft => "bvshl",
        Op::ShiftRight => "bvlshr",
        Op::ShiftRightSigned => "bvashr",
        Op::Concat => by_sort("concat", "str.++"),
        Op::Unsigned => "bv2nat",
        Op::ToReal => "to_real",
        Op::Floor => "to_int",
        Op::Length => "str.len",
        Op::Substring => "str.substr",
        Op::Format(notation) => formatter(notation),
        Op::StartsWith => return format!("(str.prefixof {} {a})", atoms[1]),
        Op::Min => return format!("(ite (<= {a} {b}) {a} {b})", b = atoms[1]),
        Op::Max => return format!("(ite (<= {a} {b}) {b} {a})", b = atoms[1]),
        Op::Extract { low, width } => {
            return format!("((_ extract {} {low}) {a})", low + width - 1);
        }
        Op::SignExtend(to) => return format!("((_ sign_extend {}) {a})", to - width),
        Op::ToBits(to) => return format!("((_ int2bv {to}) {a})"),
        Op::Signed => {
            return format!(
                "(- (bv2nat {a}) (ite (bvslt {a} (_ bv0 {width})) {} 0))",
                BigInt::one() << width
            );
        }
        Op::Pow2 => {
            let most = terms
                .range(operands[0])
                .high
                .as_ref()
                .and_then(ToPrimitive::to_usize)
                .unwrap_or(0);
            let steps: String = (0..most)
                .map(|n| format!("(ite (<= {a} {n}) {} ", BigInt::one() << n))
                .collect();
            return format!("{steps}{}{}", BigInt::one() << most, ")".repeat(most));
        }
    };
    format!("({head} {})", atoms.join(" "))
}
