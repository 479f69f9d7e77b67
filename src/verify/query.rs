//! Asking Z3 whether terms can all be true, and reading back the inputs that make them so.

use super::budget::Budget;
use super::term::{
    self, Constant, FALSE, Id, Inputs, Node, Op, Rational, Sort, TRUE, Terms, relax,
};
use crate::solve::engine::{self, Limits};
use num_bigint::BigInt;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::time::{Duration, Instant};
use z3::{SatResult, StatisticsValue, Tactic, ast};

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

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        let script = String::new();
        Self { answer, script }
    }
}

pub fn ask(terms: &mut Terms, assertions: &[Id], budget: &mut Budget) -> Reply {
    if assertions.contains(&FALSE) {
        return Answer::Impossible.into();
    }
    let mut assertions = term::propagate(terms, assertions);
    assertions.retain(|it| *it != TRUE);
    match () {
        () if assertions.is_empty() => return Answer::Possible(Inputs::default()).into(),
        () if assertions.contains(&FALSE) => return Answer::Impossible.into(),
        () if budget.is_spent() => return Answer::Unknown.into(),
        () => {}
    }
    let nodes = terms.reachable(&assertions);
    if let Some(model) = term::guess(terms, &assertions, &nodes) {
        return Answer::Possible(model).into();
    }
    let brief = FIRST_TRY.min(budget.left() / 8);
    let finite = relax::without_unbounded(terms, &assertions, &nodes);
    let finite = finite.map(|it| {
        let nodes = terms.reachable(&it);
        relax::without_lookups(terms, &it, &nodes).unwrap_or(it)
    });
    for looser in [finite, relax::without_lookups(terms, &assertions, &nodes)]
        .into_iter()
        .flatten()
    {
        let among = terms.reachable(&looser);
        if term::guess(terms, &looser, &among).is_none()
            && let reply = budget.within(2 * brief, |part| ask_z3(terms, looser, part))
            && let Answer::Impossible = reply.answer
        {
            return reply;
        }
    }
    if nodes.iter().any(|it| terms.width(*it) > 0)
        && let Some(tighter) = relax::with_bounds(terms, &assertions, &nodes)
        && let reply = budget.within(brief, |part| ask_z3(terms, tighter, part))
        && let Answer::Possible(_) = reply.answer
    {
        return reply;
    }
    ask_z3(terms, assertions, budget)
}

/// Tries the forms of a query in turn.
fn ask_z3(terms: &mut Terms, assertions: Vec<Id>, budget: &mut Budget) -> Reply {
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
        return Answer::Impossible.into();
    }
    let left = budget.left();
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
    // A brief try that has no time to end only delays the long one.
    if brief < FIRST_TRY / 4 && has_bits || plan.iter().all(|it| it.0 == plan[0].0) {
        plan = vec![(plan[0].0, left)];
    }
    let mut reply = Reply::from(Answer::Unknown);
    for ((form, method), share) in plan {
        reply = budget.within(share, |part| ask_as(terms, form, &nodes, method, part));
        if !matches!(reply.answer, Answer::Unknown) || budget.is_spent() {
            break;
        }
    }
    reply
}

/// Asks of one form of a query, whose original form is made of `nodes`.
pub fn ask_as(
    terms: &Terms,
    form: &[Id],
    nodes: &[Id],
    method: Method,
    budget: &mut Budget,
) -> Reply {
    let (start, limit) = (Instant::now(), budget.time_left());
    let script = term::script(terms, form);
    let _span = tracing::debug_span!("z3", bytes = script.len(), ?method).entered();
    let mut inputs = terms.reachable(form);
    inputs.retain(|it| terms.name(*it).is_some());
    let deadline = Instant::now() + limit.max(Duration::from_millis(1));
    let job = Job {
        script,
        inputs: inputs
            .iter()
            .map(|it| (term::input_name(terms, *it), terms.sort(*it)))
            .collect(),
        method,
        limits: Limits {
            steps: budget.steps_left(),
            deadline: Some(deadline),
        },
    };
    let outcome = engine::until(deadline, || engine::afresh(|| job.run()));
    // Z3 has used up its steps if it gives no answer.
    let steps = match &outcome {
        Some((SatResult::Sat | SatResult::Unsat, _, steps)) => *steps,
        _ => budget.steps_left().unwrap_or(0),
    };
    let spent = &mut budget.spent;
    (spent.queries, spent.solver_time) = (spent.queries + 1, spent.solver_time + start.elapsed());
    (spent.steps, spent.solver_steps) = (spent.steps + steps, spent.solver_steps + steps);
    let answer = match outcome {
        Some((SatResult::Unsat, ..)) => Answer::Impossible,
        Some((SatResult::Sat, values, _)) => {
            Answer::Possible(name_inputs(terms, nodes, inputs.into_iter().zip(values)))
        }
        _ => Answer::Unknown,
    };
    Reply {
        answer,
        script: term::standard_script(terms, form),
    }
}

struct Job {
    script: String,
    inputs: Vec<(String, Sort)>,
    method: Method,
    limits: Limits,
}

impl Job {
    /// The result, the values of the inputs if there is a model, and the steps taken.
    fn run(self) -> (SatResult, Vec<Option<Constant>>, u64) {
        let solver = match self.method {
            Method::General => z3::Solver::new(),
            Method::Circuit => Tactic::new("simplify")
                .and_then(&Tactic::new("bit-blast"))
                .and_then(&Tactic::new("sat"))
                .solver(),
        };
        self.limits.impose_on(&solver);
        solver.from_string(self.script);
        let result = solver.check();
        let model = (result == SatResult::Sat)
            .then(|| solver.get_model())
            .flatten();
        let values = self
            .inputs
            .into_iter()
            .map(|(name, sort)| read_input(name, sort, model.as_ref()?));
        let steps = match solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(steps)) => steps.into(),
            Some(StatisticsValue::Double(steps)) => steps as u64,
            None => 0,
        };
        (result, values.collect(), steps)
    }
}

/// Gives the values of a form's inputs to the inputs among `nodes` that they stand for.
fn name_inputs(
    terms: &Terms,
    nodes: &[Id],
    values: impl Iterator<Item = (Id, Option<Constant>)>,
) -> Inputs {
    let number = |id: Id| match &*terms.node(id) {
        Node::Input(number, _) => Some(*number),
        _ => None,
    };
    let originals: FxHashMap<usize, Id> = nodes
        .iter()
        .filter_map(|id| Some((number(*id)?, *id)))
        .collect();
    let name = |(id, value): (Id, Option<Constant>)| {
        let original = *originals.get(&number(id)?)?;
        let value = match value? {
            Constant::Bits(width, value) if id != original => {
                let is_negative =
                    !terms.range(original).is_natural() && value.bit(u64::from(width - 1));
                Constant::Int(value - (BigInt::from(u8::from(is_negative)) << width))
            }
            value => value,
        };
        Some((terms.name(id)?.to_owned(), value))
    };
    values.filter_map(name).collect()
}

/// `None` for a value that has no constant, such as an irrational number.
fn read_input(name: String, sort: Sort, model: &z3::Model) -> Option<Constant> {
    Some(match sort {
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
