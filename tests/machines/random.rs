//! Small random machines, held against an exhaustive search of their states.

use crate::harness::{folder, keel};
use crate::verify::{PRELUDE, verify_in};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::collections::BTreeSet;

const MACHINES: usize = 40;
/// Three registers and the step's operand, each of two bits.
const NAMES: [&str; 4] = ["a", "b", "c", "v"];

type State = [u8; 3];

enum Expr {
    Constant(u8),
    Name(usize),
    Add(Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
}

/// That two values are equal, or that they differ.
struct Test(Expr, Expr, bool);

enum Statement {
    Set(usize, Expr),
    Assert(Test),
    If(Test, Box<Statement>),
}

struct Machine {
    /// `None` for a register that reset leaves alone.
    reset: [Option<u8>; 3],
    /// What the step needs of the state to execute the last instruction.
    guard: Test,
    instructions: [Vec<Statement>; 4],
}

fn below(rng: &mut TestRng, count: u32) -> usize {
    (rng.next_u32() % count) as usize
}

impl Expr {
    fn random(rng: &mut TestRng, depth: usize) -> Expr {
        match below(rng, if depth == 0 { 4 } else { 6 }) {
            0 | 1 => Expr::Constant(below(rng, 4) as u8),
            2 | 3 => Expr::Name(below(rng, 4)),
            4 => Expr::Add(Expr::random(rng, 0).into(), Expr::random(rng, 0).into()),
            _ => Expr::And(Expr::random(rng, 0).into(), Expr::random(rng, 0).into()),
        }
    }

    fn value(&self, state: State, operand: u8) -> u8 {
        match self {
            Expr::Constant(value) => *value,
            Expr::Name(at) => state.get(*at).copied().unwrap_or(operand),
            Expr::Add(a, b) => (a.value(state, operand) + b.value(state, operand)) % 4,
            Expr::And(a, b) => a.value(state, operand) & b.value(state, operand),
        }
    }

    fn text(&self) -> String {
        match self {
            Expr::Constant(value) => format!("0b{value:02b}"),
            Expr::Name(at) => NAMES[*at].to_owned(),
            Expr::Add(a, b) => format!("({} + {})", a.text(), b.text()),
            Expr::And(a, b) => format!("({} & {})", a.text(), b.text()),
        }
    }
}

impl Test {
    fn random(rng: &mut TestRng, is_equality: bool) -> Test {
        Test(Expr::Name(below(rng, 3)), Expr::random(rng, 0), is_equality)
    }

    fn holds(&self, state: State, operand: u8) -> bool {
        (self.0.value(state, operand) == self.1.value(state, operand)) == self.2
    }

    fn text(&self) -> String {
        format!(
            "{} {} {}",
            self.0.text(),
            if self.2 { "==" } else { "!=" },
            self.1.text()
        )
    }
}

impl Statement {
    fn random(rng: &mut TestRng) -> Statement {
        match below(rng, 7) {
            0 | 1 => Statement::Set(below(rng, 3), Expr::random(rng, 1)),
            2 | 3 => Statement::Assert(Test(
                Expr::Name(below(rng, 3)),
                Expr::Constant(below(rng, 4) as u8),
                false,
            )),
            kind => Statement::If(Test::random(rng, kind > 4), Statement::random(rng).into()),
        }
    }

    /// `None` if it fails.
    fn run(&self, mut state: State, operand: u8) -> Option<State> {
        match self {
            Statement::Set(at, value) => state[*at] = value.value(state, operand),
            Statement::Assert(test) => return test.holds(state, operand).then_some(state),
            Statement::If(test, inner) if test.holds(state, operand) => {
                return inner.run(state, operand);
            }
            Statement::If(..) => {}
        }
        Some(state)
    }

    fn text(&self) -> String {
        match self {
            Statement::Set(at, value) => format!("{} = {}", NAMES[*at], value.text()),
            Statement::Assert(test) => format!("assert({})", test.text()),
            Statement::If(test, inner) => format!("if {} then {{ {} }}", test.text(), inner.text()),
        }
    }
}

impl Machine {
    fn random(rng: &mut TestRng) -> Machine {
        Machine {
            reset: [(); 3].map(|()| Some(below(rng, 5) as u8).filter(|it| *it < 4)),
            guard: Test::random(rng, true),
            instructions: [(); 4].map(|()| {
                (0..1 + below(rng, 2))
                    .map(|_| Statement::random(rng))
                    .collect()
            }),
        }
    }

    fn text(&self) -> String {
        let set =
            |(name, value): (&&str, &Option<u8>)| Some(format!("{name} = 0b{:02b}; ", (*value)?));
        let arm = |(at, body): (usize, &Vec<Statement>)| {
            format!(
                "  0b{at:02b} => {{ {} }},\n",
                body.iter()
                    .map(Statement::text)
                    .collect::<Vec<_>>()
                    .join("; ")
            )
        };
        format!(
            "register a : bits(2)\nregister b : bits(2)\nregister c : bits(2)\n\
             function reset() -> unit = {{ {}() }}\n\
             function execute(op : bits(2), v : bits(2)) -> unit = match op {{\n{}}}\n\
             function step(op : bits(2), v : bits(2)) -> unit = if op != 0b11 | {} then execute(op, v)\n",
            NAMES
                .iter()
                .zip(&self.reset)
                .filter_map(set)
                .collect::<String>(),
            self.instructions
                .iter()
                .enumerate()
                .map(arm)
                .collect::<String>(),
            self.guard.text()
        )
    }

    /// The states that are reached, and what is true of each instruction.
    fn explore(&self) -> (BTreeSet<State>, [&'static str; 4]) {
        let all = (0..64).map(|it| [it & 3, it >> 2 & 3, it >> 4]);
        let mut pending: Vec<State> = all
            .filter(|state| {
                state
                    .iter()
                    .zip(self.reset)
                    .all(|it| it.1.is_none_or(|own| own == *it.0))
            })
            .collect();
        let (mut reached, mut truths) = (BTreeSet::new(), ["unreached"; 4]);
        while let Some(state) = pending.pop() {
            if !reached.insert(state) {
                continue;
            }
            for (at, operand) in (0..16)
                .map(|it| (it / 4, it as u8 % 4))
                .filter(|it| it.0 < 3 || self.guard.holds(state, it.1))
            {
                let next = self.instructions[at]
                    .iter()
                    .try_fold(state, |state, it| it.run(state, operand));
                truths[at] = if next.is_none() || truths[at] == "refuted" {
                    "refuted"
                } else {
                    "proved"
                };
                pending.extend(next);
            }
        }
        (reached, truths)
    }
}

#[test]
fn verdicts_and_invariants_agree_with_an_exhaustive_search() {
    let (mut rng, mut agreed) = (
        TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]),
        Vec::new(),
    );
    for _ in 0..MACHINES {
        let (machine, place) = (Machine::random(&mut rng), folder(&[]));
        let (text, (reached, truths)) = (machine.text(), machine.explore());
        let flags = "--reset reset --step step --instructions execute --max-work 0.3";
        let found = verify_in(place.path(), &text, flags);
        for (number, truth) in (1..).zip(truths) {
            let line = found
                .stdout
                .lines()
                .find(|it| it.ends_with(&format!(" step/execute#{number}")));
            let verdict = line
                .and_then(|it| it.split(' ').next())
                .unwrap_or(&found.stderr);
            // An invariant may allow more than is reached.
            let is_weaker = verdict == "possible" || (truth, verdict) == ("unreached", "proved");
            assert!(
                verdict == truth || is_weaker,
                "instruction {number} is {truth}, not {verdict}, in\n{text}"
            );
            agreed.extend((verdict == truth).then_some(truth));
        }

        let invariant = verify_in(place.path(), &text, &format!("{flags} --emit invariant")).stdout;
        let names = invariant
            .lines()
            .filter_map(|it| it.strip_prefix("function ")?.split('(').next());
        let checks: String = names.map(|it| format!("assert({it}()); ")).collect();
        let visit = |[a, b, c]: &State| {
            format!("  a = 0b{a:02b}; b = 0b{b:02b}; c = 0b{c:02b}; holds();\n")
        };
        let program = format!(
            "{PRELUDE}{text}{invariant}\nfunction holds() -> unit = {{ {checks}() }}\nfunction main() -> unit = {{\n{}}}\n",
            reached.iter().map(visit).collect::<String>()
        );
        let ran = keel(folder(&[("m.sail", &program)]).path())
            .args(["run", "m.sail"])
            .run();
        assert_eq!(ran.status, Some(0), "{}\n{program}", ran.stderr);
    }
    assert!(
        agreed.len() >= 4 * MACHINES * 9 / 10,
        "only {} verdicts are exact",
        agreed.len()
    );
    assert!(
        ["proved", "refuted", "unreached"]
            .iter()
            .all(|it| agreed.contains(it))
    );
}
