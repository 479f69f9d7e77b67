//! Asking Z3 whether terms can all be true, and reading back the inputs that make them so.

use super::term::{self, Constant, FALSE, Id, Inputs, Node, Op, Rational, Sort, TRUE, Terms};
use num_bigint::BigInt;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};
use z3::{SatResult, Tactic, ast};

/// How long a form of the query that is seldom the better one may take first.
const FIRST_TRY: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub enum Answer {
    Possible(Inputs),
    Impossible,
    /// Time ran out, or Z3 gave up.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Z3's own choice. Its rewriting settles some queries at once, and stalls on others.
    General,
    /// Straight to propositional logic, for a query of booleans and bitvectors only.
    Circuit,
}

/// An answer, with the SMT-LIB that gave it. The script is empty if Z3 was not needed.
pub struct Reply {
    pub answer: Answer,
    pub script: String,
}

pub fn ask(terms: &mut Terms, assertions: &[Id], deadline: Instant) -> Reply {
    let assertions: Vec<Id> = assertions
        .iter()
        .copied()
        .filter(|it| *it != TRUE)
        .collect();
    if assertions.is_empty() || assertions.contains(&FALSE) {
        let answer = if assertions.is_empty() {
            Answer::Possible(Inputs::default())
        } else {
            Answer::Impossible
        };
        return Reply {
            answer,
            script: String::new(),
        };
    }
    let nodes = terms.reachable(&assertions);
    let has_bits = nodes.iter().any(|it| terms.width(*it) > 0);
    let is_product = |id: &Id| {
        terms.sort(*id) == Sort::Int
            && terms.operands::<2>(*id, Op::Mul).is_some_and(|factors| {
                factors.iter().all(|it| {
                    terms.as_constant(*it).is_none() && terms.operands::<1>(*it, Op::Pow2).is_none()
                })
            })
    };
    let has_products = nodes.iter().any(is_product);
    let lowered = term::lower(terms, &assertions);
    if lowered.contains(&FALSE) {
        return Reply {
            answer: Answer::Impossible,
            script: String::new(),
        };
    }
    let left = deadline.saturating_duration_since(Instant::now());
    let brief = FIRST_TRY.min(left / 8);
    let is_finite = |id: &Id| matches!(terms.sort(*id), Sort::Bool | Sort::Bits(_));
    let is_circuit = terms.reachable(&lowered).iter().all(is_finite);
    let (plain, packed) = ((&assertions, Method::General), (&lowered, Method::General));
    let direct = (
        &lowered,
        if is_circuit {
            Method::Circuit
        } else {
            Method::General
        },
    );
    // Algebra is easy over the integers and hard over their bits; for the rest it is the reverse.
    let mut plan = match (has_bits, has_products) {
        (false, _) => vec![(plain, brief), (direct, left / 2), (plain, left)],
        (true, true) => vec![
            (direct, brief),
            (plain, brief),
            (packed, brief),
            (direct, left),
        ],
        (true, false) => vec![(direct, brief), (packed, brief), (direct, left)],
    };
    if plan.iter().all(|it| it.0 == plan[0].0) {
        plan = vec![(plan[0].0, left)];
    }
    let mut reply = Reply {
        answer: Answer::Unknown,
        script: String::new(),
    };
    for ((form, method), share) in plan {
        reply = ask_as(
            terms,
            form,
            &nodes,
            method,
            share.min(deadline.saturating_duration_since(Instant::now())),
        );
        if !matches!(reply.answer, Answer::Unknown) {
            break;
        }
    }
    reply
}

/// Asks of one form of a query, whose original form is made of `nodes`.
pub fn ask_as(terms: &Terms, form: &[Id], nodes: &[Id], method: Method, limit: Duration) -> Reply {
    let script = term::script(terms, form);
    let _span = tracing::debug_span!("z3", bytes = script.len()).entered();
    // In a context of its own, no answer depends on what else this thread has asked.
    let answer = z3::with_z3_config(&z3::Config::new(), || {
        let solver = match method {
            Method::General => z3::Solver::new(),
            Method::Circuit => Tactic::new("simplify")
                .and_then(&Tactic::new("bit-blast"))
                .and_then(&Tactic::new("sat"))
                .solver(),
        };
        let mut params = z3::Params::new();
        params.set_u32(
            "timeout",
            limit.as_millis().clamp(1, u128::from(u32::MAX - 1)) as u32,
        );
        // Ctrl-C must end the process, not one query.
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        solver.from_string(script.as_str());
        match solver.check() {
            SatResult::Unsat => Answer::Impossible,
            SatResult::Unknown => Answer::Unknown,
            SatResult::Sat => solver.get_model().map_or(Answer::Unknown, |model| {
                Answer::Possible(read_inputs(terms, form, nodes, &model))
            }),
        }
    });
    Reply {
        answer,
        script: script + "(check-sat)\n",
    }
}

fn read_inputs(terms: &Terms, form: &[Id], nodes: &[Id], model: &z3::Model) -> Inputs {
    let number = |id: &Id| match terms.node(*id) {
        Node::Input(number, _) => Some((*number, *id)),
        _ => None,
    };
    let originals: FxHashMap<usize, Id> = nodes.iter().filter_map(number).collect();
    let read = |(number, id): (usize, Id)| {
        let original = *originals.get(&number)?;
        let value = match read_input(terms, id, model)? {
            Constant::Bits(width, value) if id != original => {
                let is_negative =
                    !terms.range(original).is_natural() && value.bit(u64::from(width - 1));
                Constant::Int(value - (BigInt::from(u8::from(is_negative)) << width))
            }
            value => value,
        };
        Some((terms.name(id)?.to_owned(), value))
    };
    terms
        .reachable(form)
        .iter()
        .filter_map(number)
        .filter_map(read)
        .collect()
}

/// `None` for a value that has no constant, such as an irrational number.
fn read_input(terms: &Terms, input: Id, model: &z3::Model) -> Option<Constant> {
    let name = term::input_name(terms, input);
    Some(match terms.sort(input) {
        Sort::Bool => Constant::Bool(model.eval(&ast::Bool::new_const(name), true)?.as_bool()?),
        Sort::Int => Constant::Int(
            read_number(&model.eval(&ast::Int::new_const(name), true)?.to_string())?.to_integer(),
        ),
        Sort::Real => Constant::Real(read_number(
            &model.eval(&ast::Real::new_const(name), true)?.to_string(),
        )?),
        Sort::Text => Constant::Text(unescape(
            &model
                .eval(&ast::String::new_const(name), true)?
                .as_string()?,
        )),
        Sort::Bits(width) => {
            let text = model
                .eval(&ast::BV::new_const(name, width), true)?
                .to_string();
            let radix = if text.starts_with("#x") { 16 } else { 2 };
            Constant::Bits(
                width,
                BigInt::parse_bytes(text.get(2..)?.as_bytes(), radix)?,
            )
        }
    })
}

/// Reads `3`, `(- 3)` or `(- (/ 1.0 2.0))`.
fn read_number(text: &str) -> Option<Rational> {
    let words = text
        .split(|c: char| "()/-".contains(c) || c.is_whitespace())
        .filter(|it| !it.is_empty());
    let numbers: Option<Vec<BigInt>> = words
        .map(|it| it.strip_suffix(".0").unwrap_or(it).parse().ok())
        .collect();
    let size = match &numbers?[..] {
        [whole] => whole.clone().into(),
        [above, below] if !below.is_zero() => Rational::new(above.clone(), below.clone()),
        _ => return None,
    };
    Some(if text.contains('-') { -size } else { size })
}

fn unescape(mut text: &str) -> Vec<char> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        let coded = text
            .strip_prefix("\\u{")
            .and_then(|rest| rest.split_once('}'));
        let coded = coded.and_then(|(code, rest)| {
            Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest))
        });
        let (next, rest) = coded.unwrap_or((first, &text[first.len_utf8()..]));
        found.push(next);
        text = rest;
    }
    found
}
