//! The kernel against the executor. Lowered bodies are damaged at random, with inference out of
//! the way, and the kernel must refuse each that some run shows to be unsafe.

use super::execute::{self, Executor, Mode, Plain};
use super::inquiry::Constants;
use super::specification::Clause;
use super::symbolic::{Id, Value};
use super::{Code, Limits, Specification};
use crate::driver;
use crate::logic::{Op, Sort, Term};
use crate::refine::env::{Body, FunctionId, Work};
use crate::refine::lowered::{Arm, Atom, Block, Call, Lowered, Operation, Statement, Step, Test};
use crate::refine::{Checker, Keep, declare};
use crate::sail::{Input, Request};
use crate::solve::{Options, Solver};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use std::collections::BTreeMap;

/// Each `safe_` function takes two integers, and must give one from 0 to 7.
const PROGRAM: &str = r#"
default Order dec
$include <prelude.sail>
$include <option.sail>

let table : vector(4, range(0, 7)) = [7, 5, 2, 0]
val pick : forall 'i, 0 <= 'i < 4. int('i) -> range(0, 7)
function pick(i) = table[i]
val low : forall 'n, 'n >= 3. bits('n) -> range(0, 7)
function low(v) = unsigned(v[2 .. 0])

function safe_if(i : int, j : int) -> range(0, 7) =
  if 0 <= i & i < 4 then pick(i) else if j > 0 then (if j < 8 then j else 1) else 0
function safe_assert(i : int, j : int) -> range(0, 7) = {
  assert(i >= 0);
  assert(i < 4);
  let a = table[i];
  assert(0 <= j & j <= 7);
  if a > 3 then j else a
}
function safe_return(i : int, j : int) -> range(0, 7) = {
  if i < 1 then return 0;
  if i > 4 then return 1;
  pick(i - 1)
}
function safe_match(i : int, j : int) -> range(0, 7) = match (i, j) {
  (3, _) => pick(i),
  (a, b) if a >= 0 & a < b & b <= 4 => pick(a),
  (_, 7) => j,
  _ => 2,
}
function safe_loop(i : int, j : int) -> range(0, 7) = {
  var found : range(0, 7) = 0;
  foreach (k from 0 to 3) if k == i then found = pick(k);
  if j >= 0 & j < 8 then found = j;
  found
}
function safe_widths(i : int, j : int) -> range(0, 7) = {
  assert(i >= 3);
  assert(i <= 8);
  low(sail_zero_extend(0b101, i))
}
function safe_option(i : int, j : int) -> range(0, 7) = {
  let known : option(range(0, 3)) = if i >= 0 & i <= 3 then Some(i) else None();
  match known { Some(k) => pick(k), None() => 6 }
}
"#;

const ROUNDS: usize = 150;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Damage {
    /// A variable of the callee gets another value.
    Instance,
    /// The instance stays, and the argument that it spoke of changes.
    Operand,
    DroppedGuard,
    Swap,
}

/// Damages the `countdown`th place where it can be done, and counts the others.
struct Vandal<'r> {
    damage: Damage,
    countdown: isize,
    dice: &'r mut TestRng,
}

impl Vandal<'_> {
    fn is_due(&mut self) -> bool {
        self.countdown -= 1;
        self.countdown == -1
    }

    fn arm(&mut self, arm: &mut Arm) {
        self.statements(&mut arm.tests);
        self.block(&mut arm.body);
    }

    fn block(&mut self, block: &mut Block) {
        self.statements(&mut block.statements);
    }

    fn statements(&mut self, statements: &mut [Statement]) {
        for at in 0..statements.len() {
            if self.damage == Damage::Swap && at > 0 && self.is_due() {
                statements.swap(self.dice.next_u32() as usize % at, at);
            }
            self.step(&mut statements[at].step);
        }
    }

    fn step(&mut self, step: &mut Step) {
        let nothing = Step::Apply(Operation::Copy, [Atom::Unit].into_iter().collect());
        match (self.damage, &mut *step) {
            (Damage::Instance, Step::Apply(Operation::Call(call), _)) => {
                let mut instance = call.instance().clone();
                for (_, term) in &mut instance.terms {
                    if term.sort() == Sort::Int && self.is_due() {
                        *term = Term::binary(Op::Add, term, &Term::int(1));
                    }
                }
                *call = Call::new(call.function, instance);
            }
            (Damage::Operand, Step::Apply(Operation::Call(_), operands)) => {
                for operand in operands {
                    if self.is_due() {
                        *operand =
                            Atom::Slot(crate::refine::lowered::Slot(self.dice.next_u32() % 2));
                    }
                }
            }
            (
                Damage::DroppedGuard,
                Step::Apply(Operation::Assert | Operation::Test(Test::True | Test::Equal, _), _),
            ) if self.is_due() => *step = nothing,
            (Damage::DroppedGuard, Step::If(choice)) if choice.ty.is_some() && self.is_due() => {
                let kept = [&choice.yes, &choice.no][self.dice.next_u32() as usize % 2];
                *step = Step::Block((kept.clone(), choice.ty.clone().unwrap()).into());
            }
            (_, Step::If(choice)) => {
                self.block(&mut choice.yes);
                self.block(&mut choice.no);
            }
            (_, Step::Match(matching)) => matching.arms.iter_mut().for_each(|it| self.arm(it)),
            (_, Step::Block(block)) => self.block(&mut block.0),
            (_, Step::For(looping)) => self.block(&mut looping.body),
            _ => {}
        }
    }
}

/// False if the body has no place for such damage.
fn damage(lowered: &mut Lowered, damage: Damage, dice: &mut TestRng) -> bool {
    let arm = &mut lowered.clauses[0].arm;
    let mut vandal = Vandal {
        damage,
        countdown: -1,
        dice,
    };
    vandal.arm(arm);
    let places = -1 - vandal.countdown;
    vandal.countdown = vandal.dice.next_u32() as isize % places.max(1);
    vandal.arm(arm);
    places > 0
}

/// Whether some run goes out of bounds, uses a value that is not there, or breaks the result's type.
fn goes_wrong<'e>(spec: &'e Specification<'e>, id: FunctionId, lowered: &'e Lowered) -> bool {
    let clauses = [Clause::new(&lowered.clauses[0], &lowered.constants)];
    let mut pairs = (-2..10).flat_map(|i| (-2..10).map(move |j| [i, j]));
    pairs.any(|pair| {
        let arguments = pair.map(|it| Value::Int(Id::Small(it)));
        let path = Constants::new(Default::default(), None)
            .path(Limits::none().budget(), clauses[0].span());
        let mut executor = Executor::new(
            spec,
            path,
            std::rc::Rc::new(Plain),
            execute::Options::unrolling(usize::MAX),
        );
        let run = || executor.attempt(|it| it.invoke(id, &clauses, &arguments, Mode::Total));
        // The executor trusts the kernel to have declared each variable.
        let Ok(outcome) = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)) else {
            return true;
        };
        let is_typed = matches!(
            outcome.unwrap().1,
            Value::Absent | Value::Int(Id::Small(0..=7))
        );
        !is_typed || executor.path.record.events.iter().any(|it| it.is_cut())
    })
}

fn subject<'b, 'e>(body: &'b Body<'e>) -> Option<(FunctionId, &'b Body<'e>)> {
    match body.work {
        Work::Function(id, _) if body.name.as_str().starts_with("safe_") => Some((id, body)),
        _ => None,
    }
}

#[test]
fn the_kernel_refuses_damage_that_makes_a_body_unsafe() {
    let request = Request {
        inputs: vec![Input {
            path: "damage.sail".into(),
            text: Some(PROGRAM.into()),
        }],
        ..Request::default()
    };
    let work = || {
        let (model, solver) = (
            driver::load(&request).unwrap(),
            Solver::new(Options::default()),
        );
        let (env, _) = declare(&model.loaded.program, &solver);
        let (code, mut checker) = (Code::new(&env), Checker::new(&env, &solver));
        let subjects: Vec<_> = env.bodies().iter().filter_map(subject).collect();
        assert_eq!(subjects.len(), PROGRAM.matches("function safe_").count());
        let mut dice = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
        let mut tally = BTreeMap::new();
        let kinds = [
            Damage::Instance,
            Damage::Operand,
            Damage::DroppedGuard,
            Damage::Swap,
        ];
        let damages = kinds.into_iter().flat_map(|it| [Some(it); ROUNDS]);
        let plan = subjects.iter().map(|_| None).chain(damages);
        for (kind, &(id, body)) in plan.zip(subjects.iter().cycle()) {
            let (mut report, lowered) = checker.infer(body, Keep::default());
            let mut lowered = lowered.unwrap();
            if kind.is_some_and(|kind| !damage(&mut lowered, kind, &mut dice)) {
                continue;
            }
            checker.confirm(body, &lowered, &mut report);
            let is_refused = !report.errors.is_empty();
            let is_unsafe = goes_wrong(
                &Specification::new(&code, &model.sources, None),
                id,
                &lowered,
            );
            assert!(
                is_refused || !is_unsafe,
                "{kind:?} in {}: {lowered:#?}",
                body.name
            );
            *tally.entry((kind, is_refused, is_unsafe)).or_insert(0) += 1;
        }
        let count = |key| tally.get(&key).copied().unwrap_or(0);
        assert_eq!(count((None, false, false)), subjects.len());
        for kind in &kinds[1..] {
            assert!(count((Some(*kind), true, true)) >= 20, "{tally:#?}");
        }
        // Harmless damage passes, so the kernel does not refuse whatever has changed.
        assert!(count((Some(Damage::Swap), false, false)) > 0, "{tally:#?}");
        // Ghosts never run, so no run shows a wrong instance. It is ill-typed all the same.
        assert!(
            count((Some(Damage::Instance), true, false)) >= 100,
            "{tally:#?}"
        );
        assert_eq!(
            count((Some(Damage::Instance), false, false)),
            0,
            "{tally:#?}"
        );
    };
    driver::in_pool(Some(1), work).unwrap();
}
