//! Prints a query as SMT-LIB, with the source's names for its inputs.

use crate::verify::symbolic::{Constant, Id, Node, Notation, Op, Sort, Terms};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A term that is used once is written in place, unless its text is longer than this.
const MAX_INLINE: usize = 72;

/// Words of SMT-LIB that are also likely names of arguments. Quoting does not set a symbol apart from them.
const RESERVED: &str = "abs and as concat distinct div exp extract false is ite let mod not or par select store true xor";

pub struct Printer<'t> {
    terms: &'t Terms,
    conversions: Conversions,
    /// The symbol of each input, without its bars.
    pub inputs: IndexMap<Id, String>,
    texts: FxHashMap<Id, String>,
    /// The terms that have names of their own, operands first: each with its name and its text.
    pub definitions: Vec<(Id, String, String)>,
    functions: BTreeSet<String>,
}

impl<'t> Printer<'t> {
    /// With `is_standard`, it uses nothing that only Z3 knows.
    pub fn new(terms: &'t Terms, roots: &[Id], is_standard: bool) -> Self {
        let mut printer = Printer {
            terms,
            conversions: if is_standard {
                Conversions::Defined(BTreeSet::new())
            } else {
                Conversions::OfZ3
            },
            inputs: IndexMap::new(),
            texts: FxHashMap::default(),
            definitions: Vec::new(),
            functions: BTreeSet::new(),
        };
        let nodes = terms.reachable(roots);
        let (mut used, mut shared) = (FxHashSet::default(), FxHashSet::<Id>::default());
        for (op, operands) in nodes.iter().filter_map(|it| terms.as_apply(*it)) {
            let repeats = matches!(op, Op::Min | Op::Max | Op::Signed | Op::Pow2);
            shared.extend(operands.iter().filter(|it| !used.insert(**it) || repeats));
        }
        let mut namesakes = FxHashMap::default();
        for id in nodes {
            let text = printer.text_of(id, shared.contains(&id), &mut namesakes);
            printer.texts.insert(id, text);
        }
        printer
    }

    fn text_of(
        &mut self,
        id: Id,
        is_shared: bool,
        namesakes: &mut FxHashMap<String, usize>,
    ) -> String {
        match &*self.terms.node(id) {
            Node::Constant(constant) => literal(constant),
            Node::Input(..) => {
                let key = self
                    .terms
                    .key(id)
                    .map(ToString::to_string)
                    .unwrap_or_default();
                let mut name = key.replace(
                    |c: char| !(' '..='~').contains(&c) || "|\\!".contains(c),
                    "_",
                );
                let count = namesakes.entry(name.clone()).or_default();
                *count += 1;
                let is_theory = name.starts_with("bv")
                    || name.contains("_str")
                    || name.contains("_extend")
                    || name.starts_with("to_");
                if *count > 1 || is_theory || RESERVED.split(' ').any(|it| it == name) {
                    name += &format!(" #{count}");
                }
                self.inputs.insert(id, name.clone());
                format!("|{name}|")
            }
            Node::Apply(op, operands) => {
                if let Op::Format(notation) = op {
                    let sorts = vec!["Int"; operands.len()].join(" ");
                    self.functions.insert(format!(
                        "(declare-fun {} ({sorts}) String)\n",
                        formatter(*notation)
                    ));
                }
                let atoms: Vec<&str> = operands.iter().map(|it| &*self.texts[it]).collect();
                let text = application(self.terms, *op, operands, &atoms, &mut self.conversions);
                if !is_shared && text.len() <= MAX_INLINE {
                    return text;
                }
                let name = format!("t!{}", self.definitions.len() + 1);
                self.definitions.push((id, name.clone(), text));
                name
            }
        }
    }

    /// For a root, or a part of one.
    pub fn text(&self, id: Id) -> &str {
        &self.texts[&id]
    }

    /// The inputs with their bounds, and the functions.
    pub fn declarations(&self) -> String {
        let mut text = self.conversions.definitions();
        for (&id, name) in &self.inputs {
            text += &format!(
                "(declare-const |{name}| {})\n",
                sort_name(self.terms.sort(id))
            );
            let range = self.terms.range(id);
            for (relation, end) in [(">=", &range.low), ("<=", &range.high)] {
                if let Some(end) = end {
                    text += &format!(
                        "(assert ({relation} |{name}| {}))\n",
                        integer(&end.to_big())
                    );
                }
            }
        }
        text.extend(self.functions.iter().cloned());
        text
    }

    /// One of [`Self::definitions`] as a command.
    pub fn define(&self, (id, name, text): &(Id, String, String)) -> String {
        format!(
            "(define-fun {name} () {} {text})\n",
            sort_name(self.terms.sort(*id))
        )
    }

    /// The declarations and one assertion of all `roots`. Solvers read `let` faster than `define-fun`.
    pub fn script(&self, roots: &[Id]) -> String {
        let bindings: String = self
            .definitions
            .iter()
            .map(|(_, name, text)| format!(" (let (({name} {text}))\n"))
            .collect();
        let all: Vec<&str> = roots.iter().map(|it| self.text(*it)).collect();
        let ends = ")".repeat(self.definitions.len());
        format!(
            "{}(assert\n{bindings} (and true true {}){ends})\n",
            self.declarations(),
            all.join(" ")
        )
    }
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

pub fn literal(constant: &Constant) -> String {
    match constant {
        Constant::Bool(value) => value.to_string(),
        Constant::Int(value) => integer(value),
        Constant::Bits(width, value) => Constant::literal(*width, value).replacen('0', "#", 1),
        Constant::Real(value) => {
            let size = format!("(/ {}.0 {}.0)", value.numer().abs(), value.denom());
            if value.is_negative() {
                format!("(- {size})")
            } else {
                size
            }
        }
        Constant::Text(text) => {
            let escape = |&c: &char| match c {
                ' '..='~' if c != '"' && c != '\\' => c.to_string(),
                _ => format!("\\u{{{:x}}}", c as u32),
            };
            format!("\"{}\"", text.iter().map(escape).collect::<String>())
        }
    }
}

fn application(
    terms: &Terms,
    op: Op,
    operands: &[Id],
    atoms: &[&str],
    conversions: &mut Conversions,
) -> String {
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
