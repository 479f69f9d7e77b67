//! Terms are written as S-expressions. `a` to `o` and `x`, `y`, `z` are integers, `p` and `q` are
//! booleans, and `P` is a predicate.

mod agreement;
mod dumps;
mod verdicts;

use super::{Fact, Naming, Options, Origin, Prover, Purpose, Site, Solver, Verdict};
use crate::logic::{Op, Sort, Term, Var};
use crate::source::{Sources, Span, Symbol};

struct Letters;

impl Naming for Letters {
    fn name(&self, var: Var) -> String {
        char::from(var.index() as u8).to_string()
    }
}

fn site() -> Site<'static> {
    Site {
        span: Span::new(Sources::default().add("test.sail", "", false), 0, 0),
        purpose: Purpose::Requested,
        definition: Symbol::new("test"),
        naming: &Letters,
    }
}

fn fact(term: Term) -> Fact {
    Fact {
        term,
        origin: Origin::Assertion,
        span: site().span,
    }
}

fn solver(solver_only: bool) -> Solver {
    Solver::new(Options {
        solver_only,
        stats: true,
        dump: None,
    })
}

fn prover<'s>(solver: &'s Solver, facts: &[&str]) -> Prover<'s> {
    let mut prover = Prover::new(solver);
    facts.iter().for_each(|it| prover.assume(fact(term(it))));
    prover
}

fn term(text: &str) -> Term {
    let spaced = format!("( {text} )")
        .replace('(', " ( ")
        .replace(')', " ) ");
    let mut words = spaced.split_whitespace();
    read(&mut words).expect("a term")
}

/// `None` at a closing parenthesis.
fn read<'t>(words: &mut impl Iterator<Item = &'t str>) -> Option<Term> {
    use Op::*;
    let var = |word: &str, sort| Term::Var(Var::new(usize::from(word.as_bytes()[0]), sort));
    Some(match words.next()? {
        ")" => return None,
        "(" => {
            let names = "+ - * div mod neg abs ^ if = != <= < >= > in not and or apply";
            let ops = [
                Add, Sub, Mul, Div, Mod, Neg, Abs, Pow2, Ite, Eq, Ne, Le, Lt, Ge, Gt, In, Not, And,
                Or, Apply,
            ];
            let head = words.next()?;
            match names.split(' ').position(|name| name == head) {
                Some(at) => Term::new(ops[at], std::iter::from_fn(|| read(words))),
                None => read(&mut [head].into_iter())?,
            }
        }
        "false" => Term::FALSE,
        word @ ("p" | "q") => var(word, Sort::Bool),
        word @ "P" => var(word, Sort::Predicate),
        word => match word.parse::<num_bigint::BigInt>() {
            Ok(number) => Term::Int(number.into()),
            Err(_) => var(word, Sort::Int),
        },
    })
}

/// The verdict, which must be the same with and without the shortcuts.
#[track_caller]
fn verdict(facts: &[&str], goal: &str) -> Verdict {
    let [quick, slow] =
        [false, true].map(|it| prover(&solver(it), facts).prove(&term(goal), site()));
    assert_eq!(quick, slow, "{facts:?} => {goal}");
    quick
}
