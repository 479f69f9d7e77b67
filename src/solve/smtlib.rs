//! Queries as SMT-LIB text that a person can read, and that any solver takes.

use super::Naming;
use crate::logic::{Op, Sort, Term, Var};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

const LINE_WIDTH: usize = 100;
/// Past this indentation, breaking lines no longer helps.
const DEEPEST_INDENT: usize = 60;

/// Words that SMT-LIB, Z3 or cvc5 keep for themselves. Quoting does not free them.
const RESERVED: &str = "_ abs and as assert BINARY Bool char const DECIMAL default distinct div \
    divisible echo emp equals equiv exists exit false forall HEXADECIMAL iand if iff implies \
    include Int is is_int ite lambda let match mod not NUMERAL or par pop pow2 push Real rem \
    reset simplify STRING to_int to_real true tuple update xor";

pub struct Printer {
    /// Each variable's symbol and declaration.
    vars: IndexMap<Var, (String, String)>,
}

impl Printer {
    pub fn new(terms: &[Term], naming: &dyn Naming) -> Printer {
        let mut taken: FxHashSet<String> = RESERVED.split(' ').map(String::from).collect();
        let mut vars = IndexMap::new();
        let mut pending: Vec<&Term> = terms.iter().rev().collect();
        while let Some(term) = pending.pop() {
            let (var, operands) = match (term, term.as_node()) {
                (Term::Var(var), _) => (Some(var), &[][..]),
                (_, Some((Op::Apply, [Term::Var(var), operands @ ..]))) => (Some(var), operands),
                (_, node) => (None, node.map_or(&[][..], |(_, args)| args)),
            };
            pending.extend(operands.iter().rev());
            if let Some(var) = var {
                vars.entry(*var).or_insert_with(|| {
                    let symbol = symbol(&naming.name(*var), &mut taken);
                    let declaration = declaration(&symbol, var.sort(), operands);
                    (symbol, declaration)
                });
            }
        }
        Printer { vars }
    }

    /// In order of first appearance.
    pub fn declarations(&self) -> impl Iterator<Item = &str> {
        self.vars.values().map(|(_, declaration)| &declaration[..])
    }

    pub fn assertion(&self, term: &Term) -> String {
        let mut text = String::new();
        Expression::List("assert".into(), vec![self.expression(term)]).write(&mut text, 0);
        text
    }

    fn expression(&self, term: &Term) -> Expression {
        let (op, args) = match term {
            Term::Bool(value) => return Expression::Word(value.to_string()),
            Term::Int(n) if n.is_negative() => return Expression::Word(format!("(- {})", -n)),
            Term::Int(n) => return Expression::Word(n.to_string()),
            Term::Var(var) => return Expression::Word(self.vars[var].0.clone()),
            Term::Node(node) => (node.op, &node.args[..]),
        };
        let list = |head: &str, args: &mut dyn Iterator<Item = &Term>| {
            Expression::List(head.into(), args.map(|it| self.expression(it)).collect())
        };
        let head = match (op, args) {
            (Op::In, [value, members @ ..]) => {
                let cases = members
                    .iter()
                    .map(|it| Term::verbatim(Op::Eq, [value.clone(), it.clone()]));
                return self.expression(&Term::new(Op::Or, cases));
            }
            (Op::Apply, [predicate]) => return self.expression(predicate),
            (Op::Apply, [Term::Var(var), rest @ ..]) => {
                return list(&self.vars[var].0, &mut rest.iter());
            }
            (Op::Or, [first, second]) if matches!(first.as_node(), Some((Op::Not, _))) => {
                return list("=>", &mut [&first.negated(), second].into_iter());
            }
            (Op::And, _) => return list("and", &mut flattened(term, op).into_iter()),
            (Op::Or, _) => return list("or", &mut flattened(term, op).into_iter()),
            (Op::Add, _) => return list("+", &mut flattened(term, op).into_iter()),
            (Op::Sub | Op::Neg, _) => "-",
            (Op::Mul, _) => "*",
            (Op::Div, _) => "div",
            (Op::Mod, _) => "mod",
            (Op::Abs, _) => "abs",
            (Op::Pow2, _) => "pow2",
            (Op::Ite, _) => "ite",
            (Op::Eq, _) => "=",
            (Op::Ne, _) => "distinct",
            (Op::Le, _) => "<=",
            (Op::Lt, _) => "<",
            (Op::Ge, _) => ">=",
            (Op::Gt, _) => ">",
            (Op::Not, _) => "not",
            (Op::In | Op::Apply, _) => unreachable!("terms are well formed"),
        };
        list(head, &mut args.iter())
    }
}

fn flattened(term: &Term, op: Op) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match term.as_node() {
            Some((inner, args)) if inner == op => pending.extend(args.iter().rev()),
            _ => found.push(term),
        }
    }
    found
}

/// A symbol as close to `name` as is allowed, and not yet `taken`.
fn symbol(name: &str, taken: &mut FxHashSet<String>) -> String {
    let is_allowed = |c: char| (c.is_ascii_graphic() || c == ' ') && c != '|' && c != '\\';
    let mut stem = name.replace(|c| !is_allowed(c), "_");
    if !stem.starts_with(|c: char| c.is_ascii_alphabetic() || matches!(c, '_' | '\'')) {
        stem.insert(0, '_');
    }
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    let mut candidates = std::iter::once(stem.clone()).chain(numbered);
    let free = candidates
        .find(|it| taken.insert(it.clone()))
        .unwrap_or_default();
    if free.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        free
    } else {
        format!("|{free}|")
    }
}

fn declaration(symbol: &str, sort: Sort, operands: &[Term]) -> String {
    let name = |sort| match sort {
        Sort::Int | Sort::Function => "Int",
        Sort::Bool | Sort::Predicate => "Bool",
    };
    if operands.is_empty() {
        return format!("(declare-const {symbol} {})", name(sort));
    }
    let domain: Vec<&str> = operands.iter().map(|it| name(it.sort())).collect();
    let (domain, range) = (domain.join(" "), name(sort));
    format!("(declare-fun {symbol} ({domain}) {range})")
}

enum Expression {
    Word(String),
    List(String, Vec<Expression>),
}

impl Expression {
    /// The columns that are left of `room` after this is written on one line.
    fn fit(&self, room: usize) -> Option<usize> {
        match self {
            Expression::Word(word) => room.checked_sub(word.len()),
            Expression::List(head, parts) => {
                let room = room.checked_sub(head.len() + 2)?;
                parts
                    .iter()
                    .try_fold(room, |room, it| it.fit(room.checked_sub(1)?))
            }
        }
    }

    fn write(&self, text: &mut String, indent: usize) {
        match self {
            Expression::Word(word) => text.push_str(word),
            Expression::List(head, parts) => {
                let is_flat = indent > DEEPEST_INDENT || self.fit(LINE_WIDTH - indent).is_some();
                let inner = if is_flat { LINE_WIDTH } else { indent + 2 };
                text.push('(');
                text.push_str(head);
                for part in parts {
                    text.push(if is_flat { ' ' } else { '\n' });
                    text.extend(std::iter::repeat_n(' ', if is_flat { 0 } else { inner }));
                    part.write(text, inner);
                }
                text.push(')');
            }
        }
    }
}
