//! Asking Z3. It is bounded by its own count of work. On products of unknowns that count can stand
//! still for minutes, so there a clock stands behind it.

use super::Answer;
use super::engine::{self, Limits};
use super::lemmas::{Powers, product_order};
use crate::logic::{Int, Model, Op, Sort, Term, Var};
use indexmap::IndexSet;
use num_bigint::BigInt;
use std::cell::Cell;
use std::time::{Duration, Instant};
use z3::SatResult;
use z3::ast::{self, Ast, Bool, Dynamic};

/// One of Z3's arithmetic engines, and the work that it may spend on a query.
#[derive(Clone, Copy)]
struct Effort {
    engine: u32,
    limit: u64,
}

/// The long-lived solver remembers earlier queries. It gets so much less to spend than a clean one
/// that what it decides, a clean one would too.
const WARM_EFFORT: Effort = Effort {
    engine: 2,
    limit: 100_000,
};

/// The engines fail on different non-linear queries. The newer one gets little, because its
/// numbers can grow so fast that its count of work says nothing of its time.
const CLEAN_EFFORTS: [Effort; 2] = [
    Effort {
        engine: 2,
        limit: 2_000_000,
    },
    Effort {
        engine: 6,
        limit: 100_000,
    },
];

/// The time for all the non-linear queries of one goal.
pub const PATIENCE: Duration = Duration::from_secs(5);
/// The parts of a query, written out. Z3 is not asked a larger one.
const LARGEST_QUERY: u64 = 2_000_000;

thread_local! {
    /// When Z3 is to be interrupted, on a thread that runs non-linear queries.
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    static WARM: z3::Solver = new_solver(WARM_EFFORT);
}

/// The version of the Z3 library in use.
pub fn z3_version() -> String {
    let text = z3::full_version().trim_start_matches("Z3 ");
    text.split('.').take(3).collect::<Vec<_>>().join(".")
}

fn new_solver(Effort { engine, limit }: Effort) -> z3::Solver {
    let _span = tracing::debug_span!("start_z3").entered();
    let solver = z3::Solver::new();
    let mut params = z3::Params::new();

    params.set_u32("smt.arith.solver", engine);
    // The procedure for real polynomials ignores the limit.
    params.set_bool("smt.arith.nl.nra", false);
    // Z3 would pass an unknown on to tactics that watch the clock.
    params.set_u32("combined_solver.solver2_unknown", 0);
    solver.set_params(&params);
    Limits {
        steps: Some(limit),
        deadline: None,
    }
    .impose_on(&solver);
    solver
}

/// Asks `question` of the assertions, and gives up at `deadline` if they are not linear.
fn bounded<T: Send + 'static>(
    assertions: &[Term],
    deadline: Instant,
    question: fn(&[Term]) -> T,
) -> Option<T> {
    if assertions
        .iter()
        .map(|it| u64::from(it.size()))
        .sum::<u64>()
        > LARGEST_QUERY
    {
        return None;
    }
    if assertions.iter().all(is_linear) {
        return Some(question(assertions));
    }
    let assertions = assertions.to_vec();
    engine::until(deadline, move || {
        DEADLINE.set(Some(deadline));
        question(&assertions)
    })
}

fn is_linear(term: &Term) -> bool {
    term.as_node().is_none_or(|(op, args)| {
        let is_linear_here = match op {
            Op::Mul => args.iter().filter(|it| it.as_int().is_none()).count() < 2,
            Op::Div | Op::Mod => args[1].as_int().is_some(),
            _ => op != Op::Pow2,
        };
        is_linear_here && args.iter().all(is_linear)
    })
}

/// Whether the assertions can all hold. The model depends on what this thread asked before.
pub fn check(assertions: &[Term]) -> Answer {
    check_until(assertions, Instant::now() + PATIENCE)
}

/// As [`check`], for one of several queries that share their time.
pub fn check_until(assertions: &[Term], deadline: Instant) -> Answer {
    let _span = tracing::debug_span!("z3", assertions = assertions.len()).entered();
    let question = |assertions: &[Term]| match WARM.with(|solver| check_in(solver, assertions)) {
        Answer::Unknown => check_afresh(assertions),
        answer => answer,
    };
    bounded(assertions, deadline, question).unwrap_or(Answer::Unknown)
}

/// As [`check`], but slower, and the whole answer depends on the assertions alone.
pub fn check_clean(assertions: &[Term], deadline: Instant) -> Answer {
    bounded(assertions, deadline, check_afresh).unwrap_or(Answer::Unknown)
}

fn check_afresh(assertions: &[Term]) -> Answer {
    let mut answers = CLEAN_EFFORTS.into_iter().map(|effort| {
        let attempt = || check_in(&new_solver(effort), assertions);
        engine::afresh(attempt)
    });
    let decided = answers.find(|answer| !matches!(answer, Answer::Unknown));
    decided.unwrap_or(Answer::Unknown)
}

/// Whether the assertions contradict each other with no lemma added.
pub fn is_unsat_as_written(assertions: &[Term]) -> bool {
    let question = |assertions: &[Term]| {
        let attempt = |solver: &z3::Solver| {
            solver.push();
            let result = Encoder::default().assert_and_check(solver, assertions);
            solver.pop(1);
            result
        };
        let clean = || attempt(&new_solver(CLEAN_EFFORTS[0]));
        match WARM.with(attempt) {
            SatResult::Unknown => engine::afresh(clean),
            result => result,
        }
    };
    bounded(assertions, Instant::now() + PATIENCE, question) == Some(SatResult::Unsat)
}

/// Adds lemmas on powers in stages, until there is no model or one with true powers.
fn check_in(solver: &z3::Solver, assertions: &[Term]) -> Answer {
    let powers = Powers::of(assertions);
    let mut encoder = Encoder::default();
    let mut attempt = |more: &[Term]| match encoder.assert_and_check(solver, more) {
        SatResult::Unsat => Answer::Unsat,
        SatResult::Unknown => Answer::Unknown,
        SatResult::Sat => (solver.get_model())
            .and_then(|model| encoder.decode(&model, &powers))
            .map_or(Answer::Unknown, Answer::Sat),
    };
    solver.push();
    let mut answer = attempt(&[assertions, &powers.laws(), &product_order(assertions)].concat());
    if matches!(answer, Answer::Unknown) && powers.exponents().next().is_some() {
        answer = attempt(&powers.tables());
        if matches!(answer, Answer::Unknown)
            && let found @ Answer::Sat(_) = attempt(&powers.confinement())
        {
            answer = found;
        }
    }
    solver.pop(1);
    answer
}

/// Names variables by first appearance, so that Z3 sees the same query whatever their numbers.
#[derive(Default)]
struct Encoder {
    vars: IndexSet<Var>,
    /// The sorted factors of each product of unknowns. A product gets a name of its own, since
    /// some versions of Z3 otherwise fail to see that two occurrences of it are the same.
    products: IndexSet<Vec<Term>>,
    /// The equations of those products that are not yet asserted.
    definitions: Vec<Bool>,
}

impl Encoder {
    fn assert_and_check(&mut self, solver: &z3::Solver, assertions: &[Term]) -> SatResult {
        for assertion in assertions {
            solver.assert(self.boolean(assertion));
        }
        self.definitions.drain(..).for_each(|it| solver.assert(it));
        match DEADLINE.get() {
            Some(deadline) if deadline <= Instant::now() => return SatResult::Unknown,
            deadline @ Some(_) => Limits {
                steps: None,
                deadline,
            }
            .impose_on(solver),
            None => {}
        }
        solver.check()
    }

    fn name(&mut self, var: Var) -> u32 {
        self.vars.insert_full(var).0 as u32
    }

    fn integer(&mut self, term: &Term) -> ast::Int {
        let (op, args) = match term {
            Term::Int(value) => return numeral(value),
            Term::Var(var) => return ast::Int::new_const(self.name(*var)),
            Term::Node(node) => (node.op, &node.args[..]),
            Term::Bool(_) => unreachable!("terms are well sorted"),
        };
        if op == Op::Ite {
            let test = self.boolean(&args[0]);
            return test.ite(&self.integer(&args[1]), &self.integer(&args[2]));
        }
        if op == Op::Apply {
            let result = self.application(args, &z3::Sort::int());
            return result.as_int().expect("its range");
        }
        if op == Op::Mul && args.iter().all(|arg| arg.as_int().is_none()) {
            return self.product(args.to_vec());
        }
        let args: Vec<ast::Int> = args.iter().map(|arg| self.integer(arg)).collect();
        match op {
            Op::Add => ast::Int::add(&args),
            Op::Sub => ast::Int::sub(&args),
            Op::Mul => ast::Int::mul(&args),
            Op::Div => args[0].div(&args[1]),
            Op::Mod => args[0].modulo(&args[1]),
            Op::Neg => args[0].unary_minus(),
            Op::Abs => (args[0].ge(numeral(&Int::ZERO))).ite(&args[0], &args[0].unary_minus()),
            Op::Pow2 => {
                let function = z3::FuncDecl::new("pow2", &[&z3::Sort::int()], &z3::Sort::int());
                function.apply(&[&args[0]]).as_int().expect("its range")
            }
            _ => unreachable!("terms are well sorted"),
        }
    }

    fn product(&mut self, mut factors: Vec<Term>) -> ast::Int {
        factors.sort();
        let (index, is_new) = self.products.insert_full(factors.clone());
        let name = ast::Int::new_const(format!("product{index}"));
        if is_new {
            let factors: Vec<ast::Int> = factors.iter().map(|it| self.integer(it)).collect();
            self.definitions.push(name.eq(ast::Int::mul(&factors)));
        }
        name
    }

    fn boolean(&mut self, term: &Term) -> Bool {
        let (op, args) = match term {
            Term::Bool(value) => return Bool::from_bool(*value),
            Term::Var(var) => return Bool::new_const(self.name(*var)),
            Term::Node(node) => (node.op, &node.args[..]),
            Term::Int(_) => unreachable!("terms are well sorted"),
        };
        match op {
            Op::Not => self.boolean(&args[0]).not(),
            Op::And => Bool::and(&self.booleans(term.conjuncts())),
            Op::Or => Bool::or(&self.booleans(args)),
            Op::Ite => {
                let parts = self.booleans(args);
                parts[0].ite(&parts[1], &parts[2])
            }
            Op::Eq => self.any(&args[0]).eq(self.any(&args[1])),
            Op::Ne => self.any(&args[0]).eq(self.any(&args[1])).not(),
            Op::Le => self.integer(&args[0]).le(self.integer(&args[1])),
            Op::Lt => self.integer(&args[0]).lt(self.integer(&args[1])),
            Op::Ge => self.integer(&args[0]).ge(self.integer(&args[1])),
            Op::Gt => self.integer(&args[0]).gt(self.integer(&args[1])),
            Op::In => {
                let value = self.integer(&args[0]);
                let cases = args[1..].iter().map(|it| value.eq(self.integer(it)));
                Bool::or(&cases.collect::<Vec<_>>())
            }
            Op::Apply => {
                let result = self.application(args, &z3::Sort::bool());
                result.as_bool().expect("its range")
            }
            _ => unreachable!("terms are well sorted"),
        }
    }

    fn booleans<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Bool> {
        terms.into_iter().map(|term| self.boolean(term)).collect()
    }

    fn any(&mut self, term: &Term) -> Dynamic {
        match term.sort() {
            Sort::Int => self.integer(term).into(),
            _ => self.boolean(term).into(),
        }
    }

    fn application(&mut self, args: &[Term], range: &z3::Sort) -> Dynamic {
        let [Term::Var(function), args @ ..] = args else {
            unreachable!("terms are well sorted")
        };
        let args: Vec<Dynamic> = args.iter().map(|arg| self.any(arg)).collect();
        let sorts: Vec<z3::Sort> = args.iter().map(Ast::get_sort).collect();
        let sorts: Vec<&z3::Sort> = sorts.iter().collect();
        let function = z3::FuncDecl::new(self.name(*function), &sorts, range);
        let args: Vec<&dyn Ast> = args.iter().map(|arg| arg as &dyn Ast).collect();
        function.apply(&args)
    }

    /// Z3's model, unless it gives some power a false value.
    fn decode(&mut self, found: &z3::Model, powers: &Powers) -> Option<Model> {
        let mut model = Model::default();
        for exponent in powers.exponents() {
            let claimed = self.value(found, &Term::verbatim(Op::Pow2, [exponent.clone()]))?;
            let exponent = self.value(found, exponent)?;
            if let Some(negative) = exponent.as_int().filter(|it| it.is_negative()) {
                model.set_negative_power(negative.clone(), claimed.clone());
            }
            let actual = Term::verbatim(Op::Pow2, [exponent]);
            if model.evaluate(&actual)? != claimed {
                return None;
            }
        }
        for var in self.vars.clone() {
            if matches!(var.sort(), Sort::Int | Sort::Bool) {
                model.set(var, self.value(found, &var.into())?);
            }
        }
        Some(model)
    }

    fn value(&mut self, found: &z3::Model, term: &Term) -> Option<Term> {
        if term.sort() == Sort::Bool {
            return found
                .eval(&self.boolean(term), true)?
                .as_bool()
                .map(Term::Bool);
        }
        let value = found.eval(&self.integer(term), true)?;
        if let Some(small) = value.as_i64() {
            return Some(Term::int(small));
        }
        let digits = value.to_string().replace(['(', ')', ' ', '\n'], "");
        Some(Term::Int(digits.parse::<BigInt>().ok()?.into()))
    }
}

fn numeral(value: &Int) -> ast::Int {
    match value.to_i64() {
        Some(small) => ast::Int::from_i64(small),
        None => value.to_string().parse().expect("a decimal numeral"),
    }
}
