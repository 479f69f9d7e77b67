//! Prints a query as SMT-LIB. A dump is the text that Z3 reads, but for how it spells conversions.

use super::{Constant, Id, Node, Notation, Op, Sort, Terms};
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use std::collections::BTreeSet;

/// The symbol of an input: its name, made plain, and its number.
pub fn input_name(terms: &Terms, input: Id) -> String {
    let Node::Input(number, sort) = &*terms.node(input) else {
        return String::new();
    };
    let plain = (terms.name(input).unwrap_or_default())
        .replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    format!(
        "{}_{plain}!{number}",
        if let Sort::Bits(_) = sort { 'b' } else { 'v' }
    )
}

/// The declarations and the assertions, for Z3.
pub fn script(terms: &Terms, assertions: &[Id]) -> String {
    print(terms, assertions, &mut Conversions::OfZ3)
}

/// The same as a whole file, in nothing but standard SMT-LIB.
pub fn standard_script(terms: &Terms, assertions: &[Id]) -> String {
    let mut conversions = Conversions::Defined(BTreeSet::new());
    let script = print(terms, assertions, &mut conversions);
    let definitions = conversions.definitions();
    format!("(set-logic ALL)\n{definitions}{script}(check-sat)\n")
}

/// How to write conversions between bitvectors and integers, which SMT-LIB 2.6 lacks.
enum Conversions {
    OfZ3,
    /// By functions of the script's own, for these widths.
    Defined(BTreeSet<u32>),
}

impl Conversions {
    fn name(&mut self, of_z3: String, own: &str, width: u32) -> String {
        let Self::Defined(widths) = self else {
            return of_z3;
        };
        let mut pending = vec![width];
        while let Some(width) = pending.pop() {
            if widths.insert(width) && width > 1 {
                pending.extend([width / 2, width.div_ceil(2)]);
            }
        }
        format!("{own}!{width}")
    }

    fn unsigned(&mut self, width: u32) -> String {
        self.name("bv2nat".into(), "unsigned", width)
    }

    fn bits(&mut self, width: u32) -> String {
        self.name(format!("(_ int2bv {width})"), "bits", width)
    }

    /// Each width is defined by its halves.
    fn definitions(&self) -> String {
        let Self::Defined(widths) = self else {
            return String::new();
        };
        let define = |&width: &u32| {
            let (low, high, top) = (width / 2, width.div_ceil(2), width - 1);
            let scale = BigInt::one() << low;
            let (unsigned, bits) = match width {
                1 => (
                    "(ite (= b #b1) 1 0)".into(),
                    "(ite (= (mod n 2) 1) #b1 #b0)".into(),
                ),
                _ => (
                    format!(
                        "(+ (* {scale} (unsigned!{high} ((_ extract {top} {low}) b))) (unsigned!{low} ((_ extract {} 0) b)))",
                        low - 1
                    ),
                    format!("(concat (bits!{high} (div n {scale})) (bits!{low} n))"),
                ),
            };
            let sort = sort_name(Sort::Bits(width));
            format!(
                "(define-fun unsigned!{width} ((b {sort})) Int {unsigned})\n(define-fun bits!{width} ((n Int)) {sort} {bits})\n"
            )
        };
        widths.iter().map(define).collect()
    }
}

/// Each shared term is bound once.
fn print(terms: &Terms, assertions: &[Id], conversions: &mut Conversions) -> String {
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
                        declarations +=
                            &format!("(assert ({relation} {name} {}))\n", integer(&end.to_big()));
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
                    application(terms, *op, operands, conversions)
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

fn application(terms: &Terms, op: Op, operands: &[Id], conversions: &mut Conversions) -> String {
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
        Op::Unsigned => return format!("({} {a})", conversions.unsigned(width)),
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
        Op::ToBits(to) => return format!("({} {a})", conversions.bits(to)),
        Op::Signed => {
            return format!(
                "(- ({} {a}) (ite (bvslt {a} (_ bv0 {width})) {} 0))",
                conversions.unsigned(width),
                BigInt::one() << width
            );
        }
        Op::Pow2 => {
            let most = terms
                .range(operands[0])
                .high
                .as_ref()
                .and_then(|it| it.to_big().to_usize())
                .unwrap_or(0);
            let steps: String = (0..most)
                .map(|n| format!("(ite (<= {a} {n}) {} ", BigInt::one() << n))
                .collect();
            return format!("{steps}{}{}", BigInt::one() << most, ")".repeat(most));
        }
    };
    format!("({head} {})", atoms.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defined_conversions_agree_with_those_of_z3() {
        let mut conversions = Conversions::Defined(BTreeSet::new());
        let (unsigned, bits) = (conversions.unsigned(5), conversions.bits(5));
        let differences: String = (-40..40)
            .map(|n| integer(&n.into()))
            .map(|n| format!("(distinct ({bits} {n}) ((_ int2bv 5) {n})) "))
            .collect();
        let answer = |claim: &str| {
            let solver = z3::Solver::new();
            let definitions = conversions.definitions();
            solver.from_string(format!(
                "{definitions}(declare-const x (_ BitVec 5))(assert {claim})"
            ));
            solver.check()
        };
        let differ = format!("(or {differences}(distinct ({unsigned} x) (bv2nat x)))");
        assert_eq!(answer(&differ), z3::SatResult::Unsat);
        assert_eq!(
            answer(&format!("(= ({unsigned} x) 31)")),
            z3::SatResult::Sat
        );
    }
}
